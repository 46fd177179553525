# Replicas behind nginx on 127.0.0.1:8000. Settings go in .env; see docs/deployment.md.

x-beamwright: &beamwright
  build: .
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  # A replica sizes its pool and its memory budget to fit.
  mem_limit: ${MEMORY_LIMIT:-5g}

services:
  api:
    <<: *beamwright
    env_file:
      - path: .env
        required: false
    deploy:
      replicas: 2
    # A little over BEAMWRIGHT_DEADLINE_S, so that running requests finish.
    stop_grace_period: 310s

  nginx:
    image: nginxinc/nginx-unprivileged:stable-alpine
    command: [nginx, -p, /tmp/, -c, /etc/nginx/nginx.conf, -g, "daemon off;"]
    restart: unless-stopped
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/nginx.conf:ro
    ports:
      - "${PUBLISH:-127.0.0.1:8000}:8080"
    stop_grace_period: 310s
    depends_on:
      api:
        condition: service_healthy
        restart: true

  # Dask runs whatever code reaches it: never publish these two services' ports.
  scheduler:
    <<: *beamwright
    profiles: [cluster]
    command: [dask, scheduler, --no-dashboard]
    healthcheck:
      disable: true

  worker:
    <<: *beamwright
    profiles: [cluster]
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    healthcheck:
      disable: true
    deploy:
      replicas: 2
    depends_on: [scheduler]

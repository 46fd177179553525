FROM python:3.11-slim-bookworm AS build
WORKDIR /src
COPY pyproject.toml constraints.txt LICENSE ./
COPY schemas schemas
COPY service service
# One image serves as replica, Dask scheduler and Dask worker, so their versions always match.
RUN python -m venv /opt/beamwright \
    && /opt/beamwright/bin/pip install --no-cache-dir -c constraints.txt ".[cluster]"

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --no-create-home beamwright
COPY --from=build /opt/beamwright /opt/beamwright
ENV PATH=/opt/beamwright/bin:$PATH \
    BEAMWRIGHT_HOST=0.0.0.0 \
    MPLCONFIGDIR=/tmp/matplotlib
USER 10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=3s --start-period=30s \
    CMD ["python", "-c", "import http.client as h, os; p = os.getenv('BEAMWRIGHT_PORT', ''); c = h.HTTPConnection('127.0.0.1', int(p) if p.isdecimal() else 8000); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
CMD ["beamwright", "serve"]

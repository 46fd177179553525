"""Request ids, JSON logs and Prometheus metrics.

Designs are confidential, so a log line holds no body, no query string, and no exception text,
which may quote a request.
"""

import json
import logging
import os
import re
import secrets
import time
from contextvars import ContextVar
from datetime import UTC, datetime
from pathlib import Path

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.exposition import generate_latest
from prometheus_client.multiprocess import MultiProcessCollector
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from beamwright.api.problems import as_refusal, failure_fields

CLIENT_GONE = "beamwright.client_gone"

_SAFE_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_BUCKETS_S = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 120, 300)

_request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
logger = logging.getLogger("beamwright")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage().strip(),
            "request_id": _request_id.get(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[1]:
            line |= failure_fields(record.exc_info[1])
        return json.dumps(line)


class Metrics:
    def __init__(self) -> None:
        self._registry = registry = CollectorRegistry()
        self.requests = Counter(
            "beamwright_requests", "Requests answered.", ["route", "status"], registry=registry
        )
        self.duration = Histogram(
            "beamwright_request_duration_seconds",
            "Time from the first byte of a request to the last of its reply.",
            ["route"],
            buckets=_BUCKETS_S,
            registry=registry,
        )
        self._load = [
            Gauge(f"beamwright_{name}", text, registry=registry, multiprocess_mode="livesum")
            for name, text in (
                ("running_requests", "Requests that are computing."),
                ("waiting_requests", "Requests that wait for a slot or for memory."),
                ("reserved_memory_bytes", "The part of the memory budget in use."),
                ("warm_workers", "Worker processes that are ready or computing."),
            )
        ]
        ProcessCollector(registry=registry)
        self.shared_folder = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
        """Where the processes of another server, such as gunicorn, add up their metrics."""

    def set_load(self, *load: float) -> None:
        for gauge, value in zip(self._load, load, strict=True):
            gauge.set(value)

    def exposition(self) -> bytes:
        if not self.shared_folder:
            return generate_latest(self._registry)
        # The load of a process that was killed would count for ever.
        for path in Path(self.shared_folder).glob("gauge_livesum_*.db"):
            try:
                if os.name == "posix":  # where signal 0 only asks
                    os.kill(int(path.stem.rpartition("_")[2]), 0)
            except OSError:
                path.unlink(missing_ok=True)
        everyone = CollectorRegistry()
        MultiProcessCollector(everyone, self.shared_folder)  # type: ignore[no-untyped-call]
        return generate_latest(everyone)


class Telemetry:
    """Middleware that gives each request an id, a log line and its share of the metrics."""

    def __init__(self, app: ASGIApp, metrics: Metrics, paths: frozenset[str]) -> None:
        self._app = app
        self._metrics = metrics
        self._paths = paths

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        request_id = offered if _SAFE_ID.fullmatch(offered) else secrets.token_hex(16)
        _request_id.set(request_id)
        started, status = time.perf_counter(), 0

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message["headers"],
                    (b"x-request-id", request_id.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
            await send(message)

        try:
            await self._app(scope, receive, send_marked)
            if not status:
                # Nobody hears this, but the server logs an error if nothing at all is sent.
                await send({"type": "http.response.start", "status": 499, "headers": []})
                await send({"type": "http.response.body"})
        except Exception as error:
            if not status:
                await as_refusal(error).response()(scope, receive, send_marked)
            raise
        finally:
            # 499 is nginx's status for a client that left.
            outcome = 499 if scope.get(CLIENT_GONE) else status
            self._record(scope, outcome, time.perf_counter() - started)

    def _record(self, scope: Scope, status: int, duration_s: float) -> None:
        path = scope["path"]
        route = path if path in self._paths else "other"
        self._metrics.requests.labels(route, status).inc()
        self._metrics.duration.labels(route).observe(duration_s)
        fields = {
            "method": scope["method"],
            "path": path[:200],
            "status": status,
            "duration_ms": round(duration_s * 1e3, 2),
        }
        logger.info("request", extra={"fields": fields})

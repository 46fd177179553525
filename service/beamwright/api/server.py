"""The service as a process: one event loop that moves bytes, and a pool of workers behind it."""

import logging
import signal
import socket
import sys
from typing import Any

import uvicorn

from beamwright.api.app import create_app
from beamwright.api.calls import discover
from beamwright.api.protocol import Protocol
from beamwright.api.settings import Settings, unknown_variables
from beamwright.api.shortcut import with_shortcut
from beamwright.api.telemetry import JsonFormatter
from beamwright.machine import reuse_heap, use_one_blas_thread

logger = logging.getLogger("beamwright")


def serve(settings: Settings, *, print_address: bool = False) -> None:
    """Serve until SIGTERM or Ctrl-C, then let running requests finish."""
    # Uvicorn raises the signal again once it has stopped, which would skip all cleaning up.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    use_one_blas_thread()
    reuse_heap()
    config = uvicorn.Config(
        lambda: with_shortcut(create_app(settings, may_fork=True), discover()),
        factory=True,
        host=settings.host,
        port=settings.port,
        http=Protocol,
        # uvloop accepts one connection a turn, so large uploads would keep new clients out.
        loop="asyncio",
        ws="none",
        access_log=False,
        server_header=False,
        log_config=_log_config(settings.log_level),
        # Longer than a proxy keeps an idle connection, so that the proxy closes first.
        timeout_keep_alive=75,
        timeout_graceful_shutdown=int(settings.deadline_s) + 5,
    )
    for warning in unknown_variables():
        logger.warning(warning)
    keys = "API keys are on" if settings.api_keys else "API keys are off, so anyone may compute"
    is_exposed = not settings.api_keys and settings.host not in ("127.0.0.1", "::1", "localhost")
    sizes = {"workers": settings.workers, "memory_budget_bytes": settings.memory_budget_bytes}
    logger.log(logging.WARNING if is_exposed else logging.INFO, keys, extra={"fields": sizes})

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            if self.started and print_address:
                host = f"[{settings.host}]" if ":" in settings.host else settings.host
                port = self.servers[0].sockets[0].getsockname()[1]
                print(f"Beamwright is at http://{host}:{port}\n{keys}", flush=True)

    server = Server(config)
    server.run()
    if not server.started:
        sys.exit(3)  # as uvicorn's own command does


def _log_config(level: str) -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": JsonFormatter}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {name: {"level": level.upper()} for name in ("beamwright", "uvicorn")},
    }

"""The service as a process."""

import ctypes
import os
import platform
import signal
import sys
from contextlib import ExitStack
from tempfile import TemporaryDirectory
from typing import Any

import uvicorn
from fastapi import FastAPI
from threadpoolctl import threadpool_limits

from beamwright.api.app import create_app
from beamwright.api.settings import Settings
from beamwright.api.telemetry import SHARED_METRICS_VARIABLE, JsonFormatter

_M_ARENA_MAX = -8  # from malloc.h
_M_MMAP_THRESHOLD = -3
_M_TRIM_THRESHOLD = -1


def serve(settings: Settings) -> None:
    """Serve until SIGTERM or Ctrl-C, then let running requests finish."""
    # Uvicorn raises the signal again once it has stopped, which would skip all cleaning up.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        if settings.workers > 1 and SHARED_METRICS_VARIABLE not in os.environ:
            directory = stack.enter_context(TemporaryDirectory(prefix="beamwright-"))
            os.environ[SHARED_METRICS_VARIABLE] = directory
            os.environ["TMPDIR"] = directory  # for the same reason, workers clean up nothing
        uvicorn.run(
            f"{__name__}:create_worker",
            factory=True,
            host=settings.host,
            port=settings.port,
            workers=settings.workers,
            # httptools drops the body of a request that offers `Upgrade: h2c`, as Java's does.
            http="h11",
            ws="none",
            access_log=False,
            server_header=False,
            log_config=_log_config(settings.log_level),
            # Longer than a proxy keeps an idle connection, so that the proxy closes first.
            timeout_keep_alive=75,
            timeout_graceful_shutdown=int(settings.deadline_s) + 5,
            timeout_worker_healthcheck=60,
        )


def create_worker() -> FastAPI:
    """The application, in a process set up to compute for many requests at once."""
    _share_one_heap()
    app = create_app(may_fork=True)
    use_one_blas_thread()
    # A short request takes the GIL back after every NumPy call. Beside a long request, each
    # of those would wait for the default 5 ms.
    sys.setswitchinterval(0.0002)
    return app


def use_one_blas_thread() -> None:
    """Requests run side by side, and sums in one order give one answer on every machine."""
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    threadpool_limits(1)  # for the libraries that are loaded already


def _share_one_heap() -> None:
    """glibc gives each thread a heap that keeps what it frees, and these add up past the budget."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_ARENA_MAX, 1)
        # Arrays of a few megabytes are reused instead of faulted in afresh for every request.
        mallopt(_M_MMAP_THRESHOLD, 8 << 20)
        mallopt(_M_TRIM_THRESHOLD, 64 << 20)


def _log_config(level: str) -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"json": {"()": JsonFormatter}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {name: {"level": level.upper()} for name in ("beamwright", "uvicorn")},
    }

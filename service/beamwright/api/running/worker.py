"""A worker process, which computes one request at a time.

The service sends a `Task`, the memory that it may take unasked, and its body. The worker answers
with any number of `admit` and `progress` messages, and then one of `reply`, `refusal` and
`stopped`. The service grants an `admit` with True, and can send None at any time to stop the work
at its next checkpoint.
"""

import gc
import importlib
import json
import os
import pickle
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from beamwright import machine
from beamwright.api.calls import discover
from beamwright.api.problems import Refusal, as_refusal, failure_fields
from beamwright.api.running.task import PIECE_BYTES, Task, cluster_at
from beamwright.api.settings import Settings
from beamwright.core.errors import InputError
from beamwright.core.work import Supervisor

_LISTEN_INTERVAL_S = 0.02
_INLINE_BYTES = 65_536
# Their examples load what is otherwise imported or built at first use.
_WARM_UP = ("/v1/analysis", "/v1/plots/layout/png")
# The core names these as attributes of `scipy`, which loads each at its first use.
_SCIPY_PARTS = ("interpolate", "linalg", "ndimage", "optimize", "spatial")
# Beyond the budget: address space that libraries and threads reserve and hardly touch.
_SLACK_BYTES = 500_000_000
# Work this long may have left a large heap, and does not notice the time taken to return it.
_TIDY_AFTER_S = 1.0


def send(pipe: Connection, message: tuple[Any, ...], data: bytes | bytearray = b"") -> None:
    """A message that ends with the length of the data, and holds it too if it is short."""
    inline = bytes(data) if len(data) <= _INLINE_BYTES else None
    # `pipe.send` would build a pickler with a table of its own for each message.
    pipe.send_bytes(pickle.dumps((*message, (len(data), inline))))
    if inline is None:
        for start in range(0, len(data), PIECE_BYTES):
            pipe.send_bytes(memoryview(data)[start : start + PIECE_BYTES])


def pieces(pipe: Connection, size: int, inline: bytes | None) -> Iterator[bytes]:
    if inline is not None:
        yield inline
    else:
        for _ in range(0, size, PIECE_BYTES):
            yield pipe.recv_bytes()


def _widen(pipe: Connection) -> None:
    """Where the pipe is a socket, let it hold a whole piece, so that one read takes it."""
    with suppress(OSError), socket.socket(fileno=socket.dup(pipe.fileno())) as end:
        end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 2 * PIECE_BYTES)


def work(pipe: Connection, lifeline: Connection, settings: Settings) -> None:
    # A signal to the whole process group must let the running request finish.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_die_with_the_service, args=[lifeline], daemon=True).start()
    _widen(pipe)
    _warm_up(settings)
    with suppress(EOFError, OSError):  # the service has gone
        pipe.send("warm")
        while True:
            if message := pipe.recv():  # or else it is a stop that came too late
                started = time.process_time()
                _answer(pipe, *message, settings=settings)
                if time.process_time() - started > _TIDY_AFTER_S:
                    gc.collect()
                    machine.release_heap()


def _die_with_the_service(lifeline: Connection) -> None:
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(0)


def _warm_up(settings: Settings) -> None:
    for part in _SCIPY_PARTS:
        importlib.import_module(f"scipy.{part}")
    machine.use_one_blas_thread()
    machine.reuse_heap()
    for call in discover():
        if call.route.path in _WARM_UP:
            call.run(json.dumps(call.route.example).encode(), {})
    if settings.dask_scheduler:
        cluster_at(settings.dask_scheduler, settings.dask_timeout_s)
    gc.freeze()  # so that collections pass over what was imported
    machine.limit_growth(settings.memory_budget_bytes + _SLACK_BYTES)


def _answer(
    pipe: Connection, task: Task, advance_bytes: int, data: tuple[int, bytes], *, settings: Settings
) -> None:
    body = b"".join(pieces(pipe, *data))
    try:
        reply, compressed = task.compute(body, settings, _Relay(pipe), advance_bytes)
    except _Stop:
        send(pipe, ("stopped",))
    except Exception as error:
        refusal = as_refusal(error)
        failure = None if isinstance(error, InputError | Refusal) else failure_fields(error)
        send(pipe, ("refusal", refusal.problem, refusal.headers, failure))
    else:
        send(pipe, ("reply", compressed), reply)


class _Stop(BaseException):
    pass


class _Relay(Supervisor):
    """Stands in for the `Job` at the other end of the pipe."""

    def __init__(self, pipe: Connection) -> None:
        super().__init__()
        self._pipe = pipe
        self._listened = time.monotonic()

    def admit(self, work_s: float, memory_bytes: float) -> None:
        send(self._pipe, ("admit", float(work_s), float(memory_bytes)))
        if not self._pipe.recv():
            raise _Stop

    def checkpoint(self) -> None:
        if time.monotonic() - self._listened > _LISTEN_INTERVAL_S:
            self._listened = time.monotonic()
            if self._pipe.poll():
                raise _Stop

    def progress(self, stage: str, done: int, total: int) -> None:
        send(self._pipe, ("progress", stage, done, total))

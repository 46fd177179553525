"""Warm worker processes, each of which can be killed without harm to the others.

loky starts them: afresh on every system, and without importing the program's main module. Its
executor is not used, because that fails all of its tasks when one process dies.
"""

import atexit
import logging
import multiprocessing
import os
import select
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection

from loky.backend import get_context

from beamwright.api.problems import Refusal, unavailable
from beamwright.api.running.capacity import Capacity
from beamwright.api.running.job import Job, NoRoom
from beamwright.api.running.task import Task
from beamwright.api.running.worker import pieces, send, work
from beamwright.api.settings import Settings
from beamwright.machine import ONE_THREAD

_POLL_S = 0.05
# A new worker costs seconds of imports, so work gets this long to stop at a checkpoint.
_GRACE_S = 0.4
# A worker that waits for admission is at a checkpoint already, however busy the machine is.
_RECALL_S = 10.0
_SPARE_LIFE_S = 60.0

logger = logging.getLogger("beamwright")


def _waiter(pipe: Connection) -> Callable[[], object]:
    """As `pipe.poll`, which would build a selector for each call."""
    if not hasattr(select, "poll"):
        return partial(pipe.poll, _POLL_S)
    poller = select.poll()
    poller.register(pipe, select.POLLIN)
    return partial(poller.poll, 1000 * _POLL_S)


class _Worker:
    def __init__(self, settings: Settings) -> None:
        context = get_context("loky")
        self.pipe, far_pipe = context.Pipe()
        far_lifeline, self._lifeline = context.Pipe(duplex=False)
        arguments = (far_pipe, far_lifeline, settings)
        self.process = context.Process(target=work, args=arguments, env=ONE_THREAD)
        with far_pipe, far_lifeline:
            self.process.start()
        self.is_free = True
        self.used_at = time.monotonic()
        self._has_message = _waiter(self.pipe)

    def run(self, task: Task, body: bytearray, job: Job) -> bytes:
        self.is_free = False
        send(self.pipe, (task, job.advance()), body)
        while True:
            job.checkpoint()
            match self.pipe.recv() if self._has_message() else None:
                case "admit", work_s, memory_bytes, _:
                    job.admit(work_s, memory_bytes)
                    self.pipe.send(True)
                case "progress", stage, done, total, _:
                    job.progress(stage, done, total)
                case "reply", compressed, (size, inline):
                    last = job.deliver(size, compressed, pieces(self.pipe, size, inline))
                    self.is_free = True
                    return last
                case "refusal", problem, headers, failure, _:
                    self.is_free = True
                    if failure:
                        logger.error("an operation failed", extra={"fields": failure})
                    detail, errors = problem.detail, problem.errors
                    raise Refusal(problem.status, detail, errors=errors, headers=headers)

    def stop(self, grace_s: float) -> None:
        """Ask the work to stop, and discard what it still sends."""
        give_up = time.monotonic() + grace_s
        with suppress(EOFError, OSError):
            self.pipe.send(None)
            while not self.is_free and self.pipe.poll(max(give_up - time.monotonic(), 0)):
                kind, *_, data = self.pipe.recv()
                for _piece in pieces(self.pipe, *data):
                    pass
                self.is_free = kind not in ("admit", "progress")

    def kill(self) -> None:
        """Without waiting, since a large process takes a while to give back its memory."""
        if self.process.is_alive():
            with suppress(OSError):  # on Windows, any signal ends a process
                os.kill(self.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


class Pool:
    """A thread keeps as many workers as the capacity wants, and tells it how many are warm."""

    def __init__(self, settings: Settings, capacity: Capacity) -> None:
        self._settings, self._capacity = settings, capacity
        self._changed = threading.Condition()
        self._starting: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._open()
        atexit.register(self.close)

    def _open(self) -> None:
        self._failed = self._closed = False
        self._capacity.warm_workers = 0
        self._keeper = threading.Thread(target=self._keep, daemon=True)
        self._keeper.start()

    def wait_until_warm(self) -> None:
        if self._closed:
            self._open()
        with self._changed:
            self._changed.wait_for(lambda: self._failed or self._is_ready())
        if self._failed:
            raise RuntimeError("a worker process could not start")

    def run(self, task: Task, body: bytearray, job: Job) -> bytes:
        with self._changed:
            while not self._changed.wait_for(self._has_idle, _POLL_S):
                job.checkpoint()
            worker = self._idle.pop()  # the last used, whose caches are the warmest
            self._busy.add(worker)
        try:
            return worker.run(task, body, job)
        except (EOFError, OSError):
            logger.error("a request's worker died")
            raise unavailable(
                "the worker process died; if this request does that again, it needs more memory "
                "than there is, and must be made smaller"
            ) from None
        except BaseException as error:
            if not worker.is_free:
                worker.stop(_RECALL_S if isinstance(error, NoRoom) else _GRACE_S)
            raise
        finally:
            if not worker.is_free:
                worker.kill()
            with self._changed:
                self._busy.remove(worker)
                worker.used_at = time.monotonic()
                self._idle += [worker] * worker.is_free
                self._changed.notify_all()

    def close(self) -> None:
        self._closed = True
        self._keeper.join()
        for worker in (*self._starting, *self._idle, *self._busy):
            worker.kill()
            worker.process.join()
        self._starting, self._idle = [], []

    def _is_ready(self) -> bool:
        """A request of any length can start once it leaves a worker for the short ones."""
        return self._capacity.warm_workers >= 2

    def _has_idle(self) -> bool:
        self._idle = [worker for worker in self._idle if worker.process.is_alive()]
        return bool(self._idle)

    def _keep(self) -> None:
        while not self._closed:
            try:
                self._adjust(self._capacity.workers_wanted())
            except (EOFError, OSError):
                logger.exception("a worker process could not start")
                self._failed = True
                time.sleep(1)
            with self._changed:
                self._capacity.warm_workers = len(self._idle) + len(self._busy)
                self._changed.notify_all()
            multiprocessing.active_children()  # reaps those that were killed
            time.sleep(2 * _POLL_S)

    def _adjust(self, wanted: int) -> None:
        with self._changed:
            for worker in [worker for worker in self._starting if worker.pipe.poll()]:
                self._starting.remove(worker)
                worker.pipe.recv()
                self._idle.insert(0, worker)
            is_stale = self._has_idle() and self._idle[0].used_at < time.monotonic() - _SPARE_LIFE_S
            missing = wanted - len(self._starting) - len(self._idle) - len(self._busy)
            if missing < 0 and is_stale:
                self._idle.pop(0).kill()
        # The spare starts last, or it would take the cores from those that the service waits for.
        for _ in range(missing if self._is_ready() else missing - 1):
            self._starting.append(_Worker(self._settings))

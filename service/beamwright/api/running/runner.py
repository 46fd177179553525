"""Where an application's requests are computed."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial

from beamwright.api.bodies import Body
from beamwright.api.problems import unavailable
from beamwright.api.running.capacity import Capacity
from beamwright.api.running.job import Job
from beamwright.api.running.task import PIECE_BYTES, Task, cluster_at
from beamwright.api.settings import Settings


class Runner:
    """Gives each request a thread, in which it waits for room and then for its worker.

    Without `processes` that thread also computes, and stops only at a checkpoint.
    """

    def __init__(self, settings: Settings, *, processes: bool = False) -> None:
        self.settings = settings
        self.capacity = Capacity(settings, settings.workers if processes else 1)
        self.pool = None
        if processes:
            from beamwright.api.running.pool import Pool

            self.pool = Pool(settings, self.capacity)
        self._threads = ThreadPoolExecutor(self.capacity.max_requests, "beamwright")
        self._started: set[asyncio.Future[bytes]] = set()

    def start(self, job: Job, task: Task, body: Body) -> asyncio.Future[bytes]:
        """The future is the last piece of the reply."""
        if len(self._started) >= self.capacity.max_requests:
            raise unavailable("the service has no room for more requests")
        attempt = partial(self.pool.run if self.pool else self._compute, task, body.data, job)
        future = asyncio.get_running_loop().run_in_executor(
            self._threads, copy_context().run, job.run, attempt, body.work_s, body.memory_bytes
        )
        self._started.add(future)
        future.add_done_callback(self._started.discard)
        return future

    def load(self) -> tuple[float, ...]:
        """The capacity's load, and the number of warm workers."""
        return *self.capacity.load(), self.capacity.warm_workers if self.pool else 0

    def close(self) -> None:
        if self.pool:
            self.pool.close()
        elif self.settings.dask_scheduler:
            cluster_at(self.settings.dask_scheduler, self.settings.dask_timeout_s).close()

    def _compute(self, task: Task, body: bytearray, job: Job) -> bytes:
        reply, compressed = task.compute(bytes(body), self.settings, job)
        starts = range(0, len(reply), PIECE_BYTES)
        return job.deliver(len(reply), compressed, (reply[n : n + PIECE_BYTES] for n in starts))

"""The threads that compute, beside the event loop that only moves bytes."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

from beamwright.api.problems import unavailable
from beamwright.api.running.capacity import Capacity
from beamwright.api.running.isolation import Isolation
from beamwright.api.running.job import Job
from beamwright.api.settings import Settings


class Runner:
    def __init__(self, settings: Settings, isolation: Isolation | None = None) -> None:
        self.isolation = isolation
        self.settings = settings
        self.capacity = Capacity(settings)
        # A waiting request keeps its thread, because it may wait in the middle of its work.
        self._threads = ThreadPoolExecutor(self.capacity.max_requests, "beamwright")
        self._started = 0
        self._cluster = None
        if settings.dask_scheduler:
            from beamwright.api.running.cluster import Cluster

            self._cluster = Cluster(settings.dask_scheduler, settings.dask_timeout_s)

    def new_job(self) -> Job:
        return Job(self.settings, self.capacity, self._cluster)

    def start(self, work: Callable[[], bytes]) -> asyncio.Future[bytes]:
        if self._started >= self.capacity.max_requests:
            raise unavailable("the service has no room for more requests")
        self._started += 1
        loop = asyncio.get_running_loop()
        future = loop.run_in_executor(self._threads, copy_context().run, work)
        future.add_done_callback(self._finished)
        return future

    def close(self) -> None:
        if self._cluster is not None:
            self._cluster.close()

    def _finished(self, _: asyncio.Future[bytes]) -> None:
        self._started -= 1

"""Chunks of a study on a Dask cluster. This module needs the `cluster` extra."""

import operator
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker
from threadpoolctl import threadpool_limits

from beamwright.core.errors import UnavailableError
from beamwright.core.work import Answer, Chunk, Limits, Supervisor, supervised
from beamwright.version import VERSION

_POLL_S = 0.2
# Enough to keep every worker busy, and few enough that finished answers do not pile up.
_CHUNKS_PER_THREAD = 4


class Cluster:
    """A connection to the scheduler, made at first use and again after it breaks."""

    def __init__(self, address: str, timeout_s: float) -> None:
        self.timeout_s = timeout_s
        self._address = address
        self._client: Client | None = None
        self._scheduler_id = ""
        self._failed_at = 0.0
        self._lock = threading.Lock()

    def map(
        self,
        function: Callable[[Chunk], Answer],
        chunks: Sequence[Chunk],
        limits: Limits,
        check: Callable[[], None],
    ) -> Iterator[Answer]:
        client = self._connect()
        pending: deque[Any] = deque()
        remaining = iter(chunks)
        try:
            window = _CHUNKS_PER_THREAD * self._threads(client)
            # Sent once, as a task: unlike scattered data, a task outlives the worker that held it.
            # Our code travels as bytes, or the scheduler would stall for seconds importing it.
            run = partial(_run_chunk, pickle.dumps((function, limits)), VERSION)
            shared = client.submit(pickle.loads, pickle.dumps(run), pure=False)
            while True:
                for chunk in islice(remaining, window - len(pending)):
                    task = (operator.call, shared, pickle.dumps(chunk))
                    pending.append(client.submit(*task, pure=False))
                if not pending:
                    return
                yield self._answer(client, pending[0], check)
                pending.popleft()
        except (OSError, CancelledError, KilledWorker):
            raise UnavailableError("the compute cluster lost this work") from None
        finally:
            for future in pending:
                future.release()

    def close(self) -> None:
        if self._client is not None:
            self._client.close(timeout=self.timeout_s)
            self._client = None

    def _connect(self) -> Client:
        asked_at = time.monotonic()
        with self._lock:
            if self._client is not None and self._identify(self._client) == self._scheduler_id:
                return self._client
            # Those who waited behind a failed attempt do not each wait for another.
            if self._failed_at < asked_at:
                try:
                    self.close()
                    self._client = Client(
                        self._address, timeout=self.timeout_s, set_as_default=False
                    )
                    self._scheduler_id = self._client.scheduler_info()["id"]
                    return self._client
                except OSError:
                    self._client, self._failed_at = None, time.monotonic()
            raise _unreachable()

    def _identify(self, client: Client) -> str | None:
        """Who answers at the address now. A client can outlive its scheduler without noticing."""
        scheduler = client.scheduler
        if client.status != "running" or scheduler is None:
            return None
        try:
            return str(client.sync(scheduler.identity, callback_timeout=self.timeout_s)["id"])
        except (OSError, CancelledError):
            return None

    def _threads(self, client: Client) -> int:
        """The cluster's thread count, after a short wait if a worker is being replaced."""
        give_up = time.monotonic() + self.timeout_s
        while True:
            scheduler = client.scheduler
            if client.status != "running" or scheduler is None:
                raise _unreachable()
            counts = client.sync(scheduler.ncores, callback_timeout=self.timeout_s)
            if counts:
                return int(sum(counts.values()))
            if time.monotonic() > give_up:
                raise UnavailableError("the compute cluster has no workers")
            time.sleep(_POLL_S)

    def _answer(self, client: Client, future: Any, check: Callable[[], None]) -> Any:
        while True:
            check()
            try:
                return future.result(timeout=_POLL_S)
            except TimeoutError:
                self._threads(client)


def _unreachable() -> UnavailableError:
    return UnavailableError("the compute cluster's scheduler cannot be reached")


def _run_chunk(shared: bytes, version: str, chunk: bytes) -> Any:
    if version != VERSION:
        raise RuntimeError(f"the service runs Beamwright {version} and this worker {VERSION}")
    function, limits = pickle.loads(shared)
    # One BLAS thread, as in the service: sums in another order would change the last digits.
    with supervised(Supervisor(limits)), threadpool_limits(1):
        return function(pickle.loads(chunk))

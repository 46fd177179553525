"""The computing of one request, in a worker process or in a thread."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from isal import igzip

from beamwright.api.calls import Call
from beamwright.api.problems import unavailable
from beamwright.api.running.capacity import SHORT_WORK_S
from beamwright.api.settings import Settings
from beamwright.core.errors import TooLargeError, UnavailableError
from beamwright.core.work import Answer, Chunk, Supervisor, supervised

if TYPE_CHECKING:
    from beamwright.cluster import Cluster

PIECE_BYTES = 2**20
_PROGRESS_INTERVAL_S = 0.1
_REVIEW_INTERVAL_S = 0.25
# Work that has run this many times longer than its lane allows moves on, declared or not.
_OVERRUN = 5
# A step may take this much without asking, so that most small requests never ask.
_FREE_BYTES = 8_000_000


@dataclass(frozen=True)
class Task:
    call: Call
    query: Mapping[str, str]
    may_compress: bool = False
    stream: bool = False

    def compute(
        self, body: bytes, settings: Settings, job: Supervisor, advance_bytes: int = 0
    ) -> tuple[bytes, bool]:
        """The reply, and whether it is compressed. `advance_bytes` are admitted already."""
        try:
            with supervised(_Watch(settings, job, advance_bytes, stream=self.stream)):
                reply = self.call.run(body, self.query)
            if self.may_compress and len(reply) >= settings.gzip_min_bytes:
                return igzip.compress(reply, 2, mtime=0), True
            return reply, False
        except UnavailableError as error:
            raise unavailable(str(error)) from None
        except (MemoryError, RuntimeError) as error:
            # FINUFFT reports a failed allocation as a RuntimeError.
            if isinstance(error, RuntimeError) and "alloc" not in str(error):
                raise
        raise TooLargeError("this needs more memory than the service has; make it smaller")


@cache
def cluster_at(address: str, timeout_s: float) -> "Cluster":
    """One connection for each process."""
    from beamwright.cluster import Cluster

    return Cluster(address, timeout_s)


class _Watch(Supervisor):
    """Hears every declaration and report, and passes on to the job those that are news."""

    def __init__(
        self, settings: Settings, job: Supervisor, advance_bytes: int = 0, *, stream: bool
    ) -> None:
        super().__init__(settings.limits)
        self._advance_bytes = advance_bytes
        self._settings, self._job, self._stream = settings, job, stream
        self._work_s, self._memory_bytes = SHORT_WORK_S, float(_FREE_BYTES)
        self._reviewed, self._cpu_started = time.monotonic(), time.thread_time()
        self._reported: dict[str, tuple[float, bool]] = {}

    def admit(self, work_s: float, memory_bytes: float) -> None:
        self._job.checkpoint()
        is_news = memory_bytes > max(self._memory_bytes, self._advance_bytes)
        self._memory_bytes = max(self._memory_bytes, memory_bytes)
        if is_news or work_s > self._work_s:
            # The job then holds what it is told, in place of the advance.
            self._work_s, self._advance_bytes = max(self._work_s, work_s), 0
            self._job.admit(self._work_s, self._memory_bytes)

    def checkpoint(self) -> None:
        self._job.checkpoint()
        if time.monotonic() - self._reviewed > _REVIEW_INTERVAL_S:
            self.admit((time.thread_time() - self._cpu_started) / _OVERRUN, 0)
            self._reviewed = time.monotonic()

    def progress(self, stage: str, done: int, total: int) -> None:
        now, finished = time.monotonic(), done >= total
        last, had_finished = self._reported.get(stage, (-_PROGRESS_INTERVAL_S, False))
        if self._stream and (now - last >= _PROGRESS_INTERVAL_S or finished > had_finished):
            self._reported[stage] = now, finished
            self._job.progress(stage, int(done), int(total))

    def map(self, function: Callable[[Chunk], Answer], chunks: Sequence[Chunk]) -> Iterator[Answer]:
        address, timeout_s = self._settings.dask_scheduler, self._settings.dask_timeout_s
        if not address:
            return super().map(function, chunks)
        # Waiting for a cluster takes no CPU time, and must not take a short request's slot.
        self.admit(timeout_s, 0)
        return cluster_at(address, timeout_s).map(function, chunks, self.limits, self.checkpoint)

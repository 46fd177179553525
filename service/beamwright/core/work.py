"""Limits, cost declarations, deadlines and progress for the running operation.

Numeric code calls the functions here. Whoever runs it (the service, the command line) installs
a Supervisor; with none, the default limits hold and nothing interrupts the work.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from beamwright.core.errors import TooLargeError

Chunk = TypeVar("Chunk")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Limits:
    max_element_count: int = 2_000_000
    max_grid_points: int = 4_200_000
    max_aperture_wavelengths: float = 2_000_000.0
    max_work_s: float = 120.0
    max_memory_bytes: int = 2_000_000_000


class Supervisor:
    """Runs work in process, to the end, in silence. Subclasses queue, interrupt and report."""

    def __init__(self, limits: Limits | None = None) -> None:
        self.limits = limits or Limits()

    def admit(self, work_s: float, memory_bytes: float) -> None:
        """Called before a step that is within the limits; may wait for room, or raise."""

    def checkpoint(self) -> None:
        """Called between chunks; raises to stop the work."""

    def progress(self, stage: str, done: int, total: int) -> None:
        """Called as long work advances."""

    def map(self, function: Callable[[Chunk], Answer], chunks: Sequence[Chunk]) -> Iterator[Answer]:
        """The answers to independent chunks, in order."""
        return map(function, chunks)


_DEFAULT = Supervisor()
_current: ContextVar[Supervisor] = ContextVar("supervisor", default=_DEFAULT)


@contextmanager
def supervised(supervisor: Supervisor) -> Iterator[None]:
    token = _current.set(supervisor)
    try:
        yield
    finally:
        _current.reset(token)


def is_supervised() -> bool:
    return _current.get() is not _DEFAULT


def limits() -> Limits:
    return _current.get().limits


def declare_cost(*, work_s: float, memory_bytes: float, remedy: str, location: str = "") -> None:
    """Refuse a step that exceeds the limits, before it allocates anything.

    `work_s` is an estimate in seconds of one core, computed from sizes and never from a clock,
    so that every replica decides alike. `remedy` says what to reduce, and if possible to what.
    """
    supervisor = _current.get()
    allowed = supervisor.limits
    if memory_bytes > allowed.max_memory_bytes:
        raise TooLargeError(
            f"this needs about {memory_bytes / 1e6:,.0f} MB of memory and the limit is "
            f"{allowed.max_memory_bytes / 1e6:,.0f} MB; {remedy}",
            location,
        )
    if work_s > allowed.max_work_s:
        raise TooLargeError(
            f"this needs about {work_s:,.0f} s of work and the limit is "
            f"{allowed.max_work_s:g} s; {remedy}",
            location,
        )
    supervisor.admit(work_s, memory_bytes)


def checkpoint() -> None:
    """Let a deadline or a departed client stop the work. Call it at least every half second."""
    _current.get().checkpoint()


def report_progress(stage: str, done: int, total: int) -> None:
    """Report progress; also a checkpoint."""
    supervisor = _current.get()
    supervisor.checkpoint()
    supervisor.progress(stage, done, total)


class _Counting(Supervisor):
    def __init__(self, outer: Supervisor, stage: str, typical: float) -> None:
        super().__init__(outer.limits)
        self._outer, self._stage, self._typical = outer, stage, typical
        self._count, self._percent = 0, -1

    def admit(self, work_s: float, memory_bytes: float) -> None:
        self._outer.admit(work_s, memory_bytes)

    def checkpoint(self) -> None:
        self._outer.checkpoint()
        percent = int(100 * self._count / (self._count + self._typical / 3))
        self._count += 1
        if percent > self._percent:
            self._percent = percent
            self._outer.progress(self._stage, percent, 100)

    def map(self, function: Callable[[Chunk], Answer], chunks: Sequence[Chunk]) -> Iterator[Answer]:
        return self._outer.map(function, chunks)


@contextmanager
def open_ended(stage: str, typical_checkpoints: float) -> Iterator[None]:
    """Progress in per cent, for a search whose length is not known in advance.

    It rises with the checkpoints passed, to 75 at the typical number and ever more slowly after.
    """
    with supervised(_Counting(_current.get(), stage, typical_checkpoints)):
        yield
    report_progress(stage, 100, 100)


def map_chunks(
    stage: str, function: Callable[[Chunk], Answer], chunks: Sequence[Chunk]
) -> Iterator[Answer]:
    """Run independent chunks, here or on a cluster, and yield their answers in order.

    The function, the chunks and the answers must pickle.
    """
    report_progress(stage, 0, len(chunks))
    for done, answer in enumerate(_current.get().map(function, chunks), start=1):
        report_progress(stage, done, len(chunks))
        yield answer


def blocks(count: int, size: int) -> Iterator[slice]:
    """Slices that cover range(count), with a checkpoint before each."""
    size = max(1, size)
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, min(start + size, count))


def size_remedy(
    count: int, work_s: float, memory_bytes: float, effort: float, *, dense: bool
) -> str:
    """The cost grows in step with the element count, or with its square if `dense`."""
    allowed = limits()
    if effort > 1 and memory_bytes <= allowed.max_memory_bytes:
        fitting = 0.9 * effort * allowed.max_work_s / work_s
        if fitting >= 1:
            return f"use an effort of at most {int(fitting)}"
    share = 0.8 * min(allowed.max_work_s / work_s, allowed.max_memory_bytes / memory_bytes)
    accepted = float(f"{count * share ** (0.5 if dense else 1):.2g}")
    if accepted < 2:
        return "bring the elements closer together"
    return f"use at most about {accepted:,.0f} elements at this spacing"

"""Who may compute now: three lanes by length of work, and one memory budget.

A request starts in the short lane and moves on when it declares, or turns out to need, more
work. Each lane has its own slots, so a request never waits for one of a longer kind. A request
that finds no room in the middle of its work starts again when there is, so that those who wait
hold neither a worker nor its memory.
"""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from beamwright.api.problems import Refusal, unavailable
from beamwright.api.settings import Settings

SHORT_WORK_S = 0.2
MEDIUM_WORK_S = 3.0
# One short request starts on each core, and another only when one has ended or run this long.
_HEAD_START_S = 0.05
_POLL_S = 0.05
# An eighth of the budget is kept for requests that need no more than a small plot or study.
_SMALL_BYTES = 256_000_000


@dataclass(frozen=True, eq=False)
class Lane:
    name: str
    max_work_s: float
    slots: int
    queue_length: int


@dataclass(eq=False)
class Ticket:
    """What one request holds and what it waits for."""

    work_s: float = 0.0
    held_bytes: float = 0.0
    wanted_bytes: float = 0.0
    granted_at: float = 0.0
    granted: threading.Event = field(default_factory=threading.Event)


class Capacity:
    def __init__(self, settings: Settings, cores: int = 1) -> None:
        # An operator who names a number of workers states the other sizes for each of them.
        given = settings.model_fields_set
        each = cores if "workers" in given else 1
        slots = max(each * settings.heavy_slots, 0 if "heavy_slots" in given else cores)
        self._lanes = (
            Lane("short", SHORT_WORK_S, cores + 3, each * settings.queue_length),
            Lane("medium", MEDIUM_WORK_S, slots, each * settings.heavy_queue_length),
            Lane("long", math.inf, slots, each * settings.heavy_queue_length),
        )
        self._budget_bytes = settings.memory_budget_bytes
        self._budget_bytes *= each if "memory_budget_bytes" in given else 1
        self._cores = cores
        self._wait_s = settings.queue_wait_s
        self._lock = threading.Lock()
        self._running: dict[Ticket, Lane] = {}
        self._waiting: dict[Ticket, Lane] = {}
        self._held_bytes = 0.0
        self.warm_workers = math.inf

    @property
    def max_requests(self) -> int:
        return sum(lane.slots + lane.queue_length for lane in self._lanes)

    def load(self) -> tuple[int, int, float]:
        """Requests running, requests waiting, and bytes reserved."""
        return len(self._running), len(self._waiting), self._held_bytes

    def workers_wanted(self) -> int:
        """One for each core and a spare, and always two beside the medium and long requests."""
        with self._lock:
            taken = [*self._running.values(), *self._waiting.values()]
        heavy = sum(min(taken.count(lane), lane.slots) for lane in self._lanes[1:])
        return max(self._cores + 1, heavy + 2, 3)

    def hold(self, ticket: Ticket, memory_bytes: float) -> None:
        """Reserve memory for a body that is arriving, or refuse at once."""
        with self._lock:
            if not self._fits(ticket, memory_bytes):
                raise unavailable("the service's memory is in use")
            self._set_held(ticket, memory_bytes)

    def lend(self, ticket: Ticket, memory_bytes: float) -> bool:
        """Reserve memory that a running request may never need, if there is plenty."""
        with self._lock:
            plenty = self._held_bytes + memory_bytes <= self._budget_bytes / 8
            if plenty:
                self._set_held(ticket, ticket.held_bytes + memory_bytes)
            return plenty

    def grow(self, ticket: Ticket, work_s: float, memory_bytes: float) -> bool:
        """Note what a request needs. True if it is running, and has that at once."""
        with self._lock:
            ticket.work_s = max(ticket.work_s, work_s)
            wanted = max(ticket.wanted_bytes, memory_bytes)
            ticket.wanted_bytes = min(wanted, self._ceiling(wanted))
            lane = self._lane_of(ticket)
            stays = self._running.get(ticket) is lane
            if ticket not in self._running or not self._may_run(ticket, lane, stays=stays):
                return False
            self._running[ticket] = lane
            self._set_held(ticket, ticket.wanted_bytes)
            self._dispatch()
            return True

    def enter(self, ticket: Ticket, check: Callable[[], None]) -> None:
        """Wait for a slot and for memory. `check` raises when the wait has lost its point."""
        with self._lock:
            ticket.granted.clear()
            self._waiting[ticket] = lane = self._lane_of(ticket)
            self._dispatch()
            if ticket in self._waiting:
                self._check_queue(ticket, lane)
        give_up = time.monotonic() + self._wait_s
        while not ticket.granted.wait(_POLL_S):
            check()
            with self._lock:
                self._dispatch()
                # With nothing running, the bodies of those who wait hold what they wait for.
                stuck = not (self._running or self._fits(ticket, ticket.wanted_bytes))
                if ticket in self._waiting and (stuck or time.monotonic() > give_up):
                    del self._waiting[ticket]
                    self._set_held(ticket, 0)
                    raise _full(lane, 0)

    def leave(self, ticket: Ticket, keep_bytes: float = 0.0) -> None:
        """Give up the slot, and all memory but `keep_bytes`."""
        with self._lock:
            self._running.pop(ticket, None)
            self._waiting.pop(ticket, None)
            self._set_held(ticket, keep_bytes)
            self._dispatch()

    def _lane_of(self, ticket: Ticket) -> Lane:
        return next(lane for lane in self._lanes if ticket.work_s <= lane.max_work_s)

    def _check_queue(self, ticket: Ticket, lane: Lane) -> None:
        ahead = [t for t, queue in self._waiting.items() if queue is lane and t is not ticket]
        # The first in the queue may have a slot already, and wait only for a worker to warm up.
        ahead = ahead[lane.slots - list(self._running.values()).count(lane) :]
        backlog_s = sum(other.work_s for other in ahead) / lane.slots
        if len(ahead) >= lane.queue_length or backlog_s > self._wait_s:
            del self._waiting[ticket]
            raise _full(lane, backlog_s)

    def _dispatch(self) -> None:
        for ticket, lane in list(self._waiting.items()):
            if self._may_run(ticket, lane):
                self._running[ticket] = self._waiting.pop(ticket)
                self._set_held(ticket, ticket.wanted_bytes)
                ticket.granted_at = time.monotonic()
                ticket.granted.set()

    def _may_run(self, ticket: Ticket, lane: Lane, *, stays: bool = False) -> bool:
        others = {other: taken for other, taken in self._running.items() if other is not ticket}
        # However little memory there is, a small request does not wait for a single large one.
        is_second = len(others) == 1 and ticket.wanted_bytes <= _SMALL_BYTES
        fits = is_second or self._fits(ticket, ticket.wanted_bytes)
        return fits and (stays or self._has_room(lane, others))

    def _has_room(self, lane: Lane, others: dict[Ticket, Lane]) -> bool:
        lanes, short = list(others.values()), self._lanes[0]
        if lanes.count(lane) >= lane.slots or len(lanes) >= self.warm_workers:
            return False
        if lane is not short:  # which never takes the last warm worker from the short lane
            return len(lanes) - lanes.count(short) + 1 < self.warm_workers
        recently = time.monotonic() - _HEAD_START_S
        return sum(t.granted_at > recently for t in others if others[t] is short) < self._cores

    def _ceiling(self, memory_bytes: float) -> float:
        small = memory_bytes <= min(_SMALL_BYTES, self._budget_bytes / 8)
        return self._budget_bytes if small else self._budget_bytes * 7 // 8

    def _fits(self, ticket: Ticket, memory_bytes: float) -> bool:
        more = math.ceil(memory_bytes) - ticket.held_bytes
        return more <= 0 or self._held_bytes + more <= self._ceiling(memory_bytes)

    def _set_held(self, ticket: Ticket, memory_bytes: float) -> None:
        # Whole bytes, so that the sum returns to exactly zero.
        self._held_bytes += math.ceil(memory_bytes) - ticket.held_bytes
        ticket.held_bytes = math.ceil(memory_bytes)


def _full(lane: Lane, backlog_s: float) -> Refusal:
    return unavailable(f"the service has no room for more {lane.name} requests", backlog_s)

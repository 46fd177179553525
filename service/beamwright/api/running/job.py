"""One HTTP request, from its admission to its reply, as the serving process sees it."""

import time
import traceback
from collections.abc import Callable, Iterable

from beamwright.api.problems import Refusal
from beamwright.api.running.capacity import Capacity, Ticket
from beamwright.api.settings import Settings
from beamwright.core.work import Supervisor
from beamwright_schemas.service import ProgressLine

# A step declares only its own memory. The results of earlier steps are still there, and the
# allocator keeps some of what they freed.
_MEMORY_MARGIN = 2
# Covers every step of a small analysis or pattern, whose worker then never waits for an answer.
_ADVANCE_BYTES = 48_000_000


class Abandoned(Exception):
    """The client has gone."""


class NoRoom(BaseException):
    """The work must wait for a slot or for memory, and then start again."""


class Job(Supervisor):
    def __init__(
        self, settings: Settings, capacity: Capacity, emit: Callable[[ProgressLine | bytes], object]
    ) -> None:
        """`emit` gets the progress lines, and every piece of the reply but the last."""
        super().__init__()
        self.ticket = Ticket()
        self.abandoned = False
        self.reply_bytes: int | None = None
        self.compressed = False
        self._capacity = capacity
        self._emit = emit
        self._deadline_s = settings.deadline_s
        self._started = time.monotonic()
        self._request_bytes = 0.0
        self._reached: dict[str, int] = {}
        self._repeating: dict[str, int] = {}

    def run(self, attempt: Callable[[], bytes], work_s: float, request_bytes: float) -> bytes:
        """Wait for room and make the attempt. The two costs are those of reading the request."""
        self._request_bytes, body_bytes = request_bytes, self.ticket.held_bytes
        self._capacity.grow(self.ticket, work_s, request_bytes)
        try:
            while True:
                self.checkpoint()
                self._capacity.enter(self.ticket, self.checkpoint)
                try:
                    return attempt()
                except NoRoom:
                    self._repeating = dict(self._reached)
                self._capacity.leave(self.ticket, keep_bytes=body_bytes)
        except Exception as error:
            # Its frames would keep the work's arrays until the next garbage collection.
            traceback.clear_frames(error.__traceback__)
            raise
        finally:
            self._capacity.leave(self.ticket, 0 if self.abandoned else self.reply_bytes or 0)

    def deliver(self, size: int, compressed: bool, pieces: Iterable[bytes]) -> bytes:
        """Pass the reply on as it comes, and return its last piece."""
        self.reply_bytes, self.compressed, last = size, compressed, b""
        for piece in pieces:
            if last:
                self._emit(last)
            last = piece
        return last

    def advance(self) -> int:
        """The memory that a step may take without asking, which is reserved from here on."""
        return _ADVANCE_BYTES * self._capacity.lend(self.ticket, _MEMORY_MARGIN * _ADVANCE_BYTES)

    def admit(self, work_s: float, memory_bytes: float) -> None:
        memory_bytes = self._request_bytes + _MEMORY_MARGIN * memory_bytes
        if not self._capacity.grow(self.ticket, work_s, memory_bytes):
            raise NoRoom

    def checkpoint(self) -> None:
        if self.abandoned:
            raise Abandoned
        if time.monotonic() - self._started > self._deadline_s:
            raise Refusal(
                504,
                f"the work was stopped at the deadline of {self._deadline_s:g} s; "
                "split the request or make it smaller",
            )

    def progress(self, stage: str, done: int, total: int) -> None:
        if done > self._repeating.get(stage, -1):
            self._reached[stage] = done
            self._emit(ProgressLine(type="progress", stage=stage, done=done, total=total))

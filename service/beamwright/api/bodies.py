"""Receiving a request's body within the limits and the memory budget."""

import asyncio
import re
from collections.abc import AsyncIterator, Callable

from starlette.datastructures import Headers
from starlette.types import Receive

from beamwright.api.problems import Refusal
from beamwright.api.running.job import Abandoned
from beamwright.api.settings import Settings
from beamwright.core.errors import InputError, TooLargeError
from beamwright.formats.models.parsing import MAX_JSON_VALUES, not_json
from beamwright.formats.packing import Unpacker

# Up to these, reading a body keeps the interpreter lock for only tens of milliseconds at a time.
_LARGE_BYTES = 4_000_000
_LARGE_VALUES = 400_000
# Matches unless the first character, after a byte-order mark and white space, rules out an object.
_OBJECT_START = re.compile(rb"[\0\xef\xbb\xbf\xfe\xff]{0,4}(?:[\s\0]{100}|[\s\0]*\{)")


class Body:
    """The bytes so far, and what it will take to turn them into a request."""

    def __init__(self, settings: Settings, hold: Callable[[float], None], *, is_json: bool) -> None:
        """`hold` sets how many bytes of the budget the request has, or raises."""
        self.data = bytearray()
        self._values = 0
        self._settings = settings
        self._hold = hold
        self._is_json = is_json

    @property
    def is_large(self) -> bool:
        return len(self.data) > _LARGE_BYTES or self._values > _LARGE_VALUES

    @property
    def work_s(self) -> float:
        return 3e-7 * self._values + 1e-8 * len(self.data)

    @property
    def memory_bytes(self) -> float:
        return 60.0 * self._values + 6.0 * len(self.data)

    async def receive(self, headers: Headers, receive: Receive) -> None:
        limit = self._settings.max_body_bytes
        announced, pieces = _announced_bytes(headers, limit), _pieces(receive, limit)
        content = _unpacked(pieces, limit) if _is_packed(headers) else pieces
        try:
            async with asyncio.timeout(self._settings.deadline_s):
                try:
                    async for piece in content:
                        self._add(piece, announced)
                except (InputError, Refusal):
                    self.data = bytearray()
                    self._hold(0)
                    # Closing on a client that is still sending would lose it the refusal.
                    async for _ in pieces:
                        pass
                    raise
        except TimeoutError:
            raise Refusal(408, "the body did not arrive before the deadline") from None

    def _add(self, piece: bytes, announced: int) -> None:
        self.data += piece
        values = self._values + piece.count(b",") + 4 * piece.count(b":")
        self._values, size = min(values, MAX_JSON_VALUES), len(self.data)
        allowed = self._settings.limits.max_memory_bytes
        if self.memory_bytes > allowed:
            raise TooLargeError(
                f"reading this body needs more memory than the limit of {allowed / 1e6:,.0f} MB; "
                "send fewer values"
            )
        if self._is_json and self.is_large and not _OBJECT_START.match(self.data):
            raise InputError(not_json("it does not begin with {"))
        # There must be room to read the whole, but a slow sender holds only what has arrived.
        self._hold(min(self.memory_bytes * max(announced / max(size, 1), 1), allowed))
        self._hold(self.memory_bytes if self.is_large else size)


async def _pieces(receive: Receive, limit: int) -> AsyncIterator[bytes]:
    size, more = 0, True
    while more:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise Abandoned
        piece, more = message.get("body", b""), message.get("more_body", False)
        size += len(piece)
        if size > limit:
            raise _too_large(limit)
        yield piece


async def _unpacked(pieces: AsyncIterator[bytes], limit: int) -> AsyncIterator[bytes]:
    size, unpacker = 0, Unpacker()
    async for packed in pieces:
        for piece in unpacker.feed(packed):
            size += len(piece)
            if size > limit:
                raise _too_large(limit, " once unpacked")
            yield piece
            await asyncio.sleep(0)  # a few kilobytes can unpack to the whole limit
    unpacker.finish()


def _is_packed(headers: Headers) -> bool:
    encoding = headers.get("content-encoding", "").lower()
    if encoding not in ("", "identity", "gzip", "x-gzip"):
        raise Refusal(415, "send the body plain, or with Content-Encoding: gzip")
    return "gzip" in encoding


def _announced_bytes(headers: Headers, limit: int) -> int:
    """The body's length, or 0 if it is sent in chunks."""
    if headers.get("content-type", "").startswith("multipart/"):
        raise Refusal(415, "send the bytes as the body (curl --data-binary @FILE), not a form")
    length = headers.get("content-length", "")
    announced = int(length) if length.isdecimal() else 0
    if announced > limit:
        raise _too_large(limit)
    return announced


def _too_large(limit: int, state: str = "") -> Refusal:
    return Refusal(413, f"the body is too large{state}; send at most {limit:,} bytes")

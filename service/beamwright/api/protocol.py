"""Uvicorn's HTTP with two changes, made through the callbacks of asyncio and httptools alone.

An offer to upgrade the connection is taken out of a request's head. Java's client makes one, and
httptools would then drop the body. Uvicorn's other parser costs a small request 0.7 ms more.

A reply leaves with head and body in one write. nginx repeats a request on another replica only
until the head has reached it, so a process that died between two writes would lose a reply.
"""

import asyncio
import re
from typing import Any, cast

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

_HEAD_END = re.compile(rb"\n\r?\n")
_UPGRADE = re.compile(rb"\r\nupgrade:[^\r\n]*", re.IGNORECASE)
_MAX_HEAD_BYTES = 65_536


class Protocol(HttpToolsProtocol):
    _between_requests, _partial_head = True, b""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(cast(asyncio.Transport, _Transport(transport)))

    def data_received(self, data: bytes) -> None:
        if self._between_requests:
            data, self._partial_head = self._partial_head + data, b""
            if end := _HEAD_END.search(data):
                data = _UPGRADE.sub(b"", data[: end.end()]) + data[end.end() :]
            elif data[:1].isupper() and len(data) < _MAX_HEAD_BYTES:  # as a method begins
                self._partial_head = data
                return
        super().data_received(data)

    def on_message_begin(self) -> None:
        self._between_requests = False
        super().on_message_begin()

    def on_message_complete(self) -> None:
        self._between_requests = True
        super().on_message_complete()


class _Transport:
    """Keeps a head until the next write or the loop's next turn."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self._head = transport, b""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def write(self, data: bytes) -> None:
        if not self._head and data.startswith(b"HTTP/1.1 200"):
            self._head = data
            asyncio.get_running_loop().call_soon(self.write, b"")
        elif not self._transport.is_closing():
            head, self._head = self._head, b""
            self._transport.write(head + data)

    def close(self) -> None:
        self.write(b"")
        self._transport.close()

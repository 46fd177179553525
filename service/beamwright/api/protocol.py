"""HTTP whose replies leave with head and body in one write.

nginx repeats a request on another replica only until the head has reached it, so a process that
died between two writes would lose a reply. This uses only asyncio's public interfaces.
"""

import asyncio
from typing import Any, cast

# The httptools protocol drops the body of a request that offers `Upgrade: h2c`, as Java's does.
from uvicorn.protocols.http.h11_impl import H11Protocol


class Protocol(H11Protocol):
    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(cast(asyncio.Transport, _Transport(transport)))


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

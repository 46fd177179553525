"""gzip (RFC 1952), unpacked a little at a time so that the caller can stop at its limit."""

import zlib
from collections.abc import Iterator

from beamwright.core.errors import InputError

# Deflate packs at most 1032 to 1, so a slice unpacks to at most 4.3 MB.
_SLICE_BYTES = 4096
# Parallel packers write a member for each block. Empty members take time and meet no size limit.
_MAX_MEMBERS = 10_000
_GZIP_FRAMING = 16 + zlib.MAX_WBITS


def is_gzip(data: bytes) -> bool:
    return data.startswith(b"\x1f\x8b")


class Unpacker:
    """One gzip stream, fed as it arrives."""

    def __init__(self) -> None:
        self._member = zlib.decompressobj(_GZIP_FRAMING)
        self._member_count = 1

    def feed(self, data: bytes) -> Iterator[bytes]:
        for start in range(0, len(data), _SLICE_BYTES):
            rest = data[start : start + _SLICE_BYTES]
            while rest:
                yield self._unpack(rest)
                rest = self._member.unused_data

    def finish(self) -> None:
        if not self._member.eof:
            raise InputError("the gzip data ends early; send all of it")

    def _unpack(self, data: bytes) -> bytes:
        if self._member.eof:
            self._member = zlib.decompressobj(_GZIP_FRAMING)
            self._member_count += 1
            if self._member_count > _MAX_MEMBERS:
                raise InputError(f"the gzip data has over {_MAX_MEMBERS:,} members; pack it as one")
        try:
            return self._member.decompress(data)
        except zlib.error:
            raise InputError("the data is not gzip, or is damaged; pack it again") from None


def unpack(data: bytes, max_bytes: int) -> bytes:
    whole, unpacker = bytearray(), Unpacker()
    for piece in unpacker.feed(data):
        whole += piece
        if len(whole) > max_bytes:
            raise InputError(f"the gzip data is too large; at most {max_bytes:,} bytes unpacked")
    unpacker.finish()
    return bytes(whole)

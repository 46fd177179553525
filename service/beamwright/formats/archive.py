"""Zip archives, read in memory. A member's path is only ever a label."""

import base64
import binascii
import io
import re
import struct
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from beamwright.core.errors import InputError, TooLargeError
from beamwright.core.work import checkpoint, declare_cost, limits
from beamwright.formats.port_names import shared_start

# The most patterns that an antenna holds, each with its macOS twin, and some to spare.
MAX_MEMBERS = 10_000
_MAX_PATH_LENGTH = 1000
_ENTRY_MARK = b"PK\x01\x02"
_ENCRYPTED = 0x1
_PIECE_BYTES = 4_000_000
# A solver's text takes about this many times its size while it is parsed.
PARSING_MEMORY = 13
_CLUTTER = re.compile(r"(?:^|/)(?:__macosx/|\.[^/]|~\$|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_DAMAGE = (BadZipFile, zlib.error, struct.error, EOFError, ValueError, OverflowError, RuntimeError)


@dataclass(frozen=True, eq=False)
class Member:
    """A file in an archive."""

    path: str
    """With forward slashes, and without the folders that all members share."""
    size: int
    """Unpacked, in bytes. No more than this is ever read."""
    head: Callable[[int], bytes]
    """The first so many bytes."""

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def ending(self) -> str:
        """In lower case, without the dot."""
        return self.name.rpartition(".")[2].lower() if "." in self.name else ""

    @property
    def label(self) -> str:
        """For messages."""
        return repr(self.path if len(self.path) <= 80 else "…" + self.path[-80:])

    def read(self) -> bytes:
        declare_cost(
            work_s=1e-8 * self.size,
            memory_bytes=PARSING_MEMORY * self.size,
            remedy=f"it unpacks to {self.size:,} bytes; export fewer frequencies or a coarser grid",
            location="body",
        )
        return self.head(self.size)


@contextmanager
def inside(member: Member) -> Iterator[None]:
    """Name the member in any refusal."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{member.label}: {error.message}", error.location or "body") from None


def read_archive(data: bytes) -> list[Member]:
    """The files of a zip, without what file managers add. Nothing is unpacked yet."""
    # Counted on the bytes, because the directory can lie about its length and parsing it is slow.
    _check_count(data.count(_ENTRY_MARK))
    try:
        archive = ZipFile(io.BytesIO(data))
    except _DAMAGE:
        cut_off = data.startswith(b"PK")
        problem = "the zip is cut off or damaged" if cut_off else "the body is not a zip"
        raise InputError(
            f"{problem}; pack the files as a .zip and send all of it", "body"
        ) from None
    _check_size(sum(entry.file_size for entry in archive.infolist()))
    paths = {entry: plain_path(entry.filename) for entry in archive.infolist()}
    files = {
        entry: path
        for entry, path in paths.items()
        if path and not entry.filename.endswith(("/", "\\")) and not _CLUTTER.search(path)
    }
    if not files:
        raise InputError("the zip holds no files; pack it again", "body")
    top = shared_start([path.split("/")[:-1] for path in files.values()])
    members = [
        Member(path.split("/", top)[-1], entry.file_size, partial(_unpacked, archive, entry))
        for entry, path in files.items()
    ]
    return sorted(members, key=lambda member: member.path)


def plain_path(path: str) -> str:
    """As any system would write it. macOS stores an accent apart from its letter."""
    parts = unicodedata.normalize("NFKC", path[-_MAX_PATH_LENGTH:]).replace("\\", "/").split("/")
    return "/".join(part for part in parts if part not in ("", ".", ".."))


def _check_count(count: int) -> None:
    if count > MAX_MEMBERS:
        raise TooLargeError(
            f"there are over {MAX_MEMBERS:,} files; send only those of one export", "body"
        )


def _check_size(size: int) -> None:
    if size > (most := limits().max_memory_bytes // 2):
        raise TooLargeError(
            f"the files hold {size:,} bytes unpacked and the limit is {most:,}; leave out the "
            "solver's project, or export fewer frequencies or a coarser grid",
            "body",
        )


def _unpacked(archive: ZipFile, entry: ZipInfo, count: int) -> bytes:
    if entry.flag_bits & _ENCRYPTED:
        raise InputError("it is encrypted; pack the zip without a password", "body")
    # For the other methods, zipfile unpacks without a bound.
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise InputError("it is packed by an unusual method; pack the zip with Deflate", "body")
    pieces = []
    try:
        with archive.open(entry) as file:
            for start in range(0, min(count, entry.file_size), _PIECE_BYTES):
                checkpoint()
                pieces.append(file.read(min(_PIECE_BYTES, count - start)))
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("it is damaged; pack the zip again", "body") from None
    return b"".join(pieces)


def write_archive(files: Iterable[tuple[str, bytes]]) -> bytes:
    """Without compression or dates, so the same files always give the same bytes."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for path, content in files:
            entry = ZipInfo(path)
            entry.create_system = 0
            archive.writestr(entry, content)
    return buffer.getvalue()


def archive_of_folder(folder: Path) -> bytes:
    """The zip that a user would make of a folder."""
    files: dict[str, Path] = {}
    for file in folder.rglob("*"):
        path = file.relative_to(folder).as_posix().encode(errors="replace").decode()
        if not _CLUTTER.search(path) and file.is_file():
            files[path] = file
            _check_count(len(files))
    _check_size(sum(file.stat().st_size for file in files.values()))
    return write_archive((path, file.read_bytes()) for path, file in files.items())


def as_text(archive: bytes) -> str:
    """Base64 (RFC 4648), for where only text can go, such as an example in OpenAPI."""
    return base64.b64encode(archive).decode()


def from_text(data: bytes) -> bytes:
    """The zip behind `as_text`. Any other file is returned as it is."""
    if not data[:100].lstrip().startswith(b"UEsDB"):
        return data
    try:
        return base64.b64decode(data)
    except binascii.Error:
        raise InputError("the zip in base64 is cut off; send all of it", "body") from None

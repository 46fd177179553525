"""Zips are read in memory, within limits, however they were packed."""

import struct
import tracemalloc
import zipfile

import pytest

from beamwright.core.errors import InputError, TooLargeError
from beamwright.core.work import Limits, Supervisor, supervised
from beamwright.formats.archive import (
    MAX_MEMBERS,
    archive_of_folder,
    as_text,
    from_text,
    read_archive,
)
from beamwright.formats.port_names import paired
from tests.operations.imports.exports import zipped


def contents(data):
    return {member.path: member.read() for member in read_archive(data)}


def with_entry_field(data, offset, layout, value):
    """Change a field of the first entry in the zip's directory."""
    data = bytearray(data)
    struct.pack_into(layout, data, data.index(b"PK\x01\x02") + offset, value)
    return bytes(data)


def test_paths_are_labels_without_shared_folders_or_clutter():
    files = {
        "top/": "",
        "top\\run\\a.txt": "a",
        "../../top/run/sub/./b.txt": "b",
        "/top/run/e\u0301.txt": "c",
        "__MACOSX/top/run/._a.txt": "x",
        "top/.DS_Store": "x",
        "top/run/Thumbs.db": "x",
        "top/run/~$layout.xlsx": "x",
    }
    assert contents(zipped(files)) == {"a.txt": b"a", "sub/b.txt": b"b", "é.txt": b"c"}


ONE = zipped({"a.txt": "1 2 3\n" * 100})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"x,y\n0,0\n", "not a zip"),
        (ONE[:-30], "cut off"),
        (zipped({"folder/": ""}), "no files"),
        (with_entry_field(ONE, 8, "<H", 1), "password"),
        (with_entry_field(ONE, 16, "<I", 1), "damaged"),
        (zipped({"a.txt": "1"}, zipfile.ZIP_BZIP2), "Deflate"),
        (with_entry_field(ONE, 24, "<I", 3 * 10**9), "3,000,000,000 bytes unpacked"),
        (with_entry_field(ONE, 24, "<I", 5 * 10**8), "MB of memory"),
        (ONE + b"PK\x01\x02" * MAX_MEMBERS, "over 10,000 files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_says_why(data, words):
    with pytest.raises(InputError, match=words):
        contents(data)


def test_a_member_that_understates_its_size_is_not_unpacked():
    data = with_entry_field(zipped({"a.txt": bytes(20_000_000)}), 24, "<I", 100)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="damaged"):
            contents(data)
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


def test_a_folder_is_packed_within_the_same_limits(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/b.txt").write_text("b" * 600)
    (tmp_path / "a.txt").write_text("a")
    (tmp_path / ".hidden").write_text("x")
    assert contents(archive_of_folder(tmp_path)) == {"a.txt": b"a", "sub/b.txt": b"b" * 600}
    with supervised(Supervisor(Limits(max_memory_bytes=1000))), pytest.raises(TooLargeError):
        archive_of_folder(tmp_path)


def test_base64_stands_for_a_zip_and_for_nothing_else():
    assert from_text(f" {as_text(ONE)}\n".encode()) == ONE
    assert from_text(b"eCx5") == b"eCx5"
    with pytest.raises(InputError, match="cut off"):
        from_text(as_text(ONE)[:21].encode())


@pytest.mark.parametrize(
    ("ports", "candidates", "partners", "guessed"),
    [
        (["P1", "p1"], ["p1", "P1"], [[1], [0]], False),
        (["x-1", "x1"], ["X1", "X-1"], [[1], [0]], False),
        (["Port 1", "Port 10"], ["port_010", "port_001"], [[1], [0]], False),
        (["A[1,11]", "A[11,1]"], ["a_11_1", "a_1_11"], [[1], [0]], False),
        (["1:1", "2:1"], ["2", "1"], [[1], [0]], False),
        (["1:1", "1:2"], ["1:2", "1:1"], [[1], [0]], False),
        (["p1", "p10"], ["run_p10_10GHz", "run_p1_10GHz"], [[1], [0]], False),
        (["1", "10"], ["farfield (f=10) [10]", "farfield (f=10) [1]"], [[1], [0]], True),
        (["port1", "port2"], ["port10", "port2"], [[], [1]], False),
    ],
)
def test_names_pair_as_words_and_whole_numbers(ports, candidates, partners, guessed):
    pairing = paired(ports, candidates)
    assert (pairing.partners, pairing.guessed) == (partners, guessed)

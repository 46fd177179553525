"""A beam table's control words as a C header and as packed binary (docs/beam-tables.md)."""

import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import orjson
from numpy.typing import NDArray

from beamwright.core.types import Floats
from beamwright.core.work import blocks
from beamwright.formats.arrays import write_json
from beamwright_schemas.base import Notice
from beamwright_schemas.studies.beam_grids import GridFigures
from beamwright_schemas.studies.wiring import BankLayout

_MAGIC, _VERSION = b"BWBT", 1
# Magic, byte order, version, bytes in a word, warnings; beams, words a beam, description, offset.
_FIXED = "4scBBB4I"
_ALIGNMENT = 8
# Not the quote and the backslash, nor `?`, which begins a trigraph.
_UNSAFE_IN_STRING = re.compile(rb'[^ -~]|["\\?]')


@dataclass(frozen=True, eq=False)
class WordFile:
    name: str
    words: NDArray[np.uint32]
    """Shape (beams, words), by bank, chip, channel and word."""
    banks: list[BankLayout]
    word_bits: int
    byte_order: Literal["little", "big"]
    figures: dict[str, Floats]
    """One value a beam under each name. NaN is one that does not exist."""
    grid: GridFigures | None
    warnings: list[Notice]


def word_headings(banks: Sequence[BankLayout]) -> Iterator[str]:
    for bank in banks:
        counts = range(bank.channels_per_chip), range(bank.words_per_channel)
        for chip, channel, word in product(bank.chips, *counts):
            yield f"{bank.name}_chip{chip}_channel{channel}_word{word}"


def write_binary(table: WordFile) -> bytes:
    little = table.byte_order == "little"
    order, size = "<" if little else ">", table.word_bits // 8
    description = write_json(
        {
            "name": table.name,
            "warnings": [notice.model_dump() for notice in table.warnings],
            "banks": [bank.model_dump() for bank in table.banks],
            "grid": table.grid and table.grid.model_dump(),
            **table.figures,
        }
    )
    end = struct.calcsize(order + _FIXED) + len(description)
    padding = bytes(-end % _ALIGNMENT)
    fixed = struct.pack(
        order + _FIXED,
        *(_MAGIC, b"L" if little else b"B", _VERSION, size, min(len(table.warnings), 255)),
        *(*table.words.shape, len(description), end + len(padding)),
    )
    octets = table.words.astype(f"{order}u4").reshape(-1, 1).view(np.uint8)
    words = octets[:, :size] if little else octets[:, -size:]
    body = b"".join([fixed, description, padding, words.tobytes()])
    return body + struct.pack(f"{order}I", zlib.crc32(body))


def write_header(table: WordFile) -> bytes:
    """Names and messages stand only in string literals, and never in a comment."""
    name = _identifier(table.name)
    macro, beams = name.upper(), f"[{name.upper()}_BEAM_COUNT]"
    word_type = f"uint{32 if table.word_bits == 24 else table.word_bits}_t"

    def constant(kind: str, declarator: str, value: str) -> str:
        return f"static const {kind} {name}_{declarator} {macro}_UNUSED = {value};"

    said = [f"{notice.code}: {notice.message}" for notice in table.warnings]
    lines = [
        "/* A beam table from Beamwright: control words by beam, chip, channel and word. */",
        *(f"/* WARNING {notice.code}: see {name}_warnings below. */" for notice in table.warnings),
        f"#ifndef {macro}_BEAM_TABLE_H\n#define {macro}_BEAM_TABLE_H\n\n#include <stdint.h>\n",
        f"#ifdef __GNUC__\n#define {macro}_UNUSED __attribute__((unused))",
        f"#else\n#define {macro}_UNUSED\n#endif\n",
        f"#define {macro}_BEAM_COUNT {len(table.words)}",
        f"#define {macro}_BANK_COUNT {len(table.banks)}",
        f"#define {macro}_WORD_BITS {table.word_bits}",
        f"#define {macro}_WARNING_COUNT {len(said)}\n",
        constant("char", "name[]", _string(table.name)),
        "/* A null pointer ends the list. */",
        constant("char *const", "warnings[]", _rows([*map(_string, said), "0"])),
        "/* Of each beam. A sidelobe that does not exist is -200 dB. */",
    ]
    for figure, values in table.figures.items():
        numbers = map(repr, np.nan_to_num(values, nan=-200.0).tolist())
        lines.append(constant("double", figure + beams, _rows(list(numbers))))
    for number, bank in enumerate(table.banks):
        own = f"{macro}_BANK{number}"
        shape = len(bank.chips), bank.channels_per_chip, bank.words_per_channel
        sizes = [
            f"{own}_{size}" for size in ("CHIP_COUNT", "CHANNELS_PER_CHIP", "WORDS_PER_CHANNEL")
        ]
        chips, channels, words = (f"[{size}]" for size in sizes)
        part = table.words[:, bank.first_word : bank.first_word + int(np.prod(shape))]
        sources = np.reshape(bank.sources, shape[:2])
        lines += [
            "",
            *(f"#define {size} {value}" for size, value in zip(sizes, shape, strict=True)),
            constant("char", f"bank{number}_name[]", _string(bank.name)),
            constant("uint32_t", f"bank{number}_chips{chips}", _array(np.array(bank.chips))),
            "/* The element, port or delay unit on each channel, or -1 for none. */",
            constant("int32_t", f"bank{number}_sources{chips}{channels}", _array(sources)),
            constant(
                word_type,
                f"bank{number}_words{beams}{chips}{channels}{words}",
                _array(part.reshape(-1, *shape)),
            ),
        ]
    return "\n".join([*lines, "", "#endif", ""]).encode("ascii")


def _identifier(name: str) -> str:
    """Always followed by a suffix, so it is never a keyword."""
    words = re.findall("[a-z0-9]+", name.encode("ascii", "replace").decode().lower())
    return "_".join(words if words and words[0][0].isalpha() else ["beam_table", *words])


def _string(text: str) -> str:
    """UTF-8. An octal escape ends after three digits, while a hexadecimal one would run on."""
    escaped = _UNSAFE_IN_STRING.sub(lambda m: b"\\%03o" % m[0][0], text.encode(errors="replace"))
    return f'"{escaped.decode()}"'


def _rows(items: list[str]) -> str:
    return "{\n" + ",\n".join(items) + "\n}"


def _array(values: NDArray[np.integer]) -> str:
    """With a line for each chip."""
    pieces = [
        orjson.dumps(np.ascontiguousarray(values[part]), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
        for part in blocks(len(values), (1 << 20) // values[0].size)
    ]
    chip_end = b"]" * (values.ndim // 2) + b","
    text = b",".join(pieces).replace(chip_end, chip_end + b"\n")
    return _rows([text.translate(bytes.maketrans(b"[]", b"{}")).decode()])

"""A zip with one Touchstone file a state. The files' names give the codes."""

import re
from collections.abc import Callable

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import SPEED_OF_LIGHT_M_S, field_to_db
from beamwright.core.work import declare_cost
from beamwright.formats.archive import Member, inside, read_archive
from beamwright.formats.frequencies import SAME_FREQUENCY
from beamwright.formats.states.headings import key_of_label
from beamwright.formats.states.readings import Readings, arranged, chosen_frequency, numbered
from beamwright.formats.text import listed, read_text
from beamwright.formats.touchstone import read_matrix, read_touchstone
from beamwright_schemas.base import Notice
from beamwright_schemas.states_import import StatesImportOptions
from beamwright_schemas.warning_codes import WarningCode

_TOUCHSTONE = re.compile("s[0-9]+p|ts")
_NUMBER = re.compile("(0x[0-9a-f]+|0b[01]+|[0-9]+)")
_LAST_WORD = re.compile("(?<![a-z0-9])[0-9a-f]{1,8}h?$")
# A delay is the slope of the phase over this many points about the chosen frequency.
_SLOPE_POINTS = 41


def read_states_zip(data: bytes, options: StatesImportOptions) -> Readings:
    members = read_archive(data)
    files = [member for member in members if _TOUCHSTONE.fullmatch(member.ending)]
    if not files:
        raise InputError(
            "the zip holds no Touchstone files; pack one .s2p a state, or send a table by itself",
            "body",
        )
    if options.holds == "corrections":
        raise InputError("S21 is what a part does, never a correction; leave this out", "holds")
    points = _SLOPE_POINTS if options.part == "delay_unit" else 1
    size = sum(member.size for member in files)
    declare_cost(
        work_s=1e-3 * len(files) * (1 + points) + 3e-7 * size,
        memory_bytes=0,
        remedy="export fewer frequencies",
        location="body",
    )

    def place(index: int) -> str:
        return files[index].label

    keys, order, notices = arranged(_numbers(files, place), np.arange(float(len(files))), place)
    read = [_transmission(member, options, points) for member in files]
    frequency_hz = float(read[0][0][0])
    for index, (band_hz, _, _) in enumerate(read):
        if abs(band_hz[0] - frequency_hz) > SAME_FREQUENCY * frequency_hz:
            raise InputError(
                f"{place(index)} is for {band_hz[0]:.9g} Hz and {place(0)} for {frequency_hz:.9g} "
                "Hz; measure every state at the same frequencies",
                "body",
            )
    sign, index_of = -1 if options.phase_sign == "lagging" else 1, order.astype(int)
    field = np.array([each[0] for _, each, _ in read])[index_of]
    values = {"gain_db": field_to_db(field), "phase_deg": sign * np.angle(field, deg=True)}
    if points > 1:
        delay_s = sign * np.array([_group_delay_s(*each[:2]) for each in read])[index_of]
        # The slope counts the whole turns, and the phase itself gives the fraction.
        turns = (delay_s - delay_s.flat[0]) * frequency_hz
        fraction = (values["phase_deg"].flat[0] - values.pop("phase_deg")) / 360
        turns = fraction + np.rint(turns - fraction)
        values["path_m"] = turns * SPEED_OF_LIGHT_M_S / frequency_hz
    if others := [member.label for member in members if not _TOUCHSTONE.fullmatch(member.ending)]:
        notices.append(WarningCode.file_unused.notice(f"{listed(others, 5)} was not read"))
    holds_errors = keys == ["channel"]
    notices += read[0][2]
    return Readings(keys, values, frequency_hz, "errors" if holds_errors else "states", notices)


def _numbers(files: list[Member], place: Callable[[int], str]) -> dict[str, Ints]:
    """A number after a word such as `ch`, `att` or `state` is that key. Otherwise the code is the
    last number that differs among the names."""
    stems = [member.path.rpartition(".")[0].casefold() for member in files]
    pieces = [_NUMBER.split(stem) for stem in stems]
    labelled = [
        {key_of_label(label): word for label, word in zip(each[::2], each[1::2], strict=False)}
        for each in pieces
    ]
    words = {
        key: [each[key] for each in labelled]
        for key in labelled[0]
        if key and all(key in each for each in labelled)
    }
    words = {key: each for key, each in words.items() if len(set(each)) > 1}
    if len(set(zip(*words.values(), strict=True))) < len(files):
        last = _last_numbers(stems, pieces, place)
        if last not in words.values():
            kept = {"channel": words["channel"]} if "channel" in words else {}
            words = words if len(words.keys() - {"channel"}) > 1 else kept | {"code": last}
    return {key: numbered(each, key, place) for key, each in words.items()}


def _last_numbers(
    stems: list[str], pieces: list[list[str]], place: Callable[[int], str]
) -> list[str]:
    endings = [found[0] for stem in stems if (found := _LAST_WORD.search(stem))]
    if len(endings) == len(stems) and len(set(endings)) > 1:
        return endings
    numbers = [each[1::2] for each in pieces]
    if [] in numbers:
        raise InputError(
            f"{place(numbers.index([]))} has no code in its name; name it as in state_5.s2p, or "
            "leave it out",
            "body",
        )
    from_the_end = [list(each) for each in zip(*(each[::-1] for each in numbers), strict=False)]
    return next((each for each in from_the_end if len(set(each)) > 1), from_the_end[0])


def _transmission(
    member: Member, options: StatesImportOptions, points: int
) -> tuple[Floats, Complexes, list[Notice]]:
    """Frequencies and S21, at the chosen frequency first and then at those nearest to it."""
    with inside(member):
        file = read_touchstone(read_text(member.read(), options.encoding).lines, member.name)
        if file.port_count != 2 or file.parameter != "s":
            raise InputError("a state is an S21; export the S-parameters of two ports", "body")
        band_hz = [record.frequency_hz for record in file.records]
        lines = [record.lines[0].number for record in file.records]
        index, notices = chosen_frequency(band_hz, lines, options.frequency_hz)
        if points > 1 and (len(set(band_hz)) < 2 or band_hz[index] < 1):
            raise InputError("a delay is the slope of the phase; export a band", "body")
        near = np.argsort(np.abs(np.subtract(band_hz, band_hz[index])), kind="stable")[:points]
        field = np.array([read_matrix(file, file.records[each])[1, 0] for each in near])
        if not abs(field[0]) > 1e-10:
            raise InputError("S21 is zero; measure from port 1 to port 2", "body")
    return np.array(band_hz)[near], field, notices


def _group_delay_s(band_hz: Floats, field: Complexes) -> float:
    order = np.argsort(band_hz)
    offset_hz, turns = (
        band_hz[order] - band_hz.mean(),
        np.unwrap(np.angle(field[order])) / 2 / np.pi,
    )
    return -float(offset_hz @ turns / (offset_hz @ offset_hz))

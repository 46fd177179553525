"""A zip with one Touchstone file a state. The files' names give the codes."""

import re

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import SPEED_OF_LIGHT_M_S, field_to_db
from beamwright.core.work import declare_cost
from beamwright.formats.archive import Member, inside, read_archive
from beamwright.formats.frequencies import SAME_FREQUENCY
from beamwright.formats.states.names import numbers_in_names
from beamwright.formats.states.readings import Readings, arranged, chosen_frequency
from beamwright.formats.text import listed, read_text
from beamwright.formats.touchstone import read_matrix, read_touchstone
from beamwright_schemas.base import Notice
from beamwright_schemas.states_import import StatesImportOptions
from beamwright_schemas.warning_codes import WarningCode

_TOUCHSTONE = re.compile("s[0-9]+p|ts")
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

    numbers, notices = numbers_in_names([member.path for member in files], place)
    keys, order, counted = arranged(numbers, np.arange(float(len(files))), place)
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
    notices += counted + read[0][2]
    return Readings(keys, values, frequency_hz, "errors" if holds_errors else "states", notices)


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

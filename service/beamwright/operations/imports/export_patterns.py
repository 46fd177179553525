"""The pattern files of an export as tables on one scale."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from beamwright.antenna.packed import form_for
from beamwright.antenna.tables import number_count, samples_of, table_element
from beamwright.core.elements.sphere_grid import SphereGrid
from beamwright.core.errors import InputError
from beamwright.core.work import declare_cost, report_progress
from beamwright.formats.archive import PARSING_MEMORY, Member, inside
from beamwright.formats.frequencies import SAME_FREQUENCY
from beamwright.formats.text import listed
from beamwright.operations.imports.element import import_element
from beamwright.operations.imports.export_list import ElementList
from beamwright_schemas.antenna.elements import TableElement
from beamwright_schemas.base import Notice
from beamwright_schemas.export_import import AntennaImportOptions
from beamwright_schemas.imports import DetectedElement, ElementImportOptions
from beamwright_schemas.warning_codes import WarningCode, prefixed

# What HFSS sends to a port of a modal design, and what PyAEDT assumes.
_HFSS_POWER_W = 1.0
_READING_S_PER_BYTE, _FILE_S = 1e-7, 5e-3
# For each real number: the array, its packed text, and the reply.
_BYTES_PER_NUMBER = 30


@dataclass(frozen=True)
class PortPattern:
    grids: list[SphereGrid]
    """One a frequency, on the file's own axes."""
    frequencies_hz: Sequence[float | None]
    """Ascending."""
    detected: DetectedElement
    notices: list[Notice]


def read_patterns(
    files: list[Member], ports: ElementList, options: AntennaImportOptions
) -> tuple[list[PortPattern], list[Notice]]:
    def declare(numbers: int) -> None:
        declare_cost(
            work_s=sum(_READING_S_PER_BYTE * file.size + _FILE_S for file in files),
            memory_bytes=PARSING_MEMORY * max(f.size for f in files) + _BYTES_PER_NUMBER * numbers,
            remedy="export fewer frequencies, or a coarser grid",
            location="body",
        )

    declare(0)
    powers_w = ports.incident_powers_w or [{}] * len(files)
    shared, notices = _common_scale(files[0], bool(all(powers_w)), options)
    patterns: list[PortPattern] = []
    numbers, declared = 0, 0
    for file, power_w in zip(files, powers_w, strict=True):
        report_progress("patterns", len(patterns), len(files))
        use_stated = all(powers_w) and shared.incident_power_w and not options.incident_power_w
        patterns.append(_read(file, shared, power_w if use_stated else {}))
        _check_alike(files[0], patterns[0], file, patterns[-1])
        own = number_count([grid.values for grid in patterns[-1].grids])
        if (numbers := numbers + own) > declared:
            declare(declared := numbers + own * (len(files) - len(patterns)))
    return patterns, notices + _gathered(files, patterns)


def _common_scale(
    first: Member, powers_stated: bool, options: AntennaImportOptions
) -> tuple[ElementImportOptions, list[Notice]]:
    """The options that keep the levels between the ports, by what the first file holds."""
    fields = options.model_dump(include=set(ElementImportOptions.model_fields))
    shared = ElementImportOptions.model_validate(fields | {"columns": options.pattern_columns})
    if options.incident_power_w or options.quantity == "field":
        return shared, []
    found = _read(first, shared.model_copy(update={"quantity": None}), {}).detected
    if found.format == "hfss_ffd":
        message = (
            "an .ffd file does not state its port's power, so 1 W incident was assumed; for "
            "another, as in a terminal design that is driven in volts, set incident_power_w"
        )
        notices = [] if powers_stated else [WarningCode.incident_power_assumed.notice(message)]
        return shared.model_copy(update={"incident_power_w": _HFSS_POWER_W}), notices

    doubt = None
    if not found.polarized:
        doubt = "the files hold no phase, so all ports are taken to radiate in phase"
    elif not options.quantity and found.quantity in ("gain", "directivity"):
        in_volts = shared.model_copy(update={"quantity": "field"})
        if _read(first, in_volts, {}).detected.unit == "V":
            shared = in_volts
            doubt = (
                f"each file's {found.quantity} refers to the power of its own run, so the volts "
                "were kept instead, which is right if every run had the same source; "
                "incident_power_w, that source's available power, would also give gains"
            )
        else:
            doubt = (
                f"each file's {found.quantity} refers to its own port's power, which hides how "
                "unequally the ports radiate; export realized gain, or the field in volts"
            )
    return shared, [WarningCode.port_levels_assumed.notice(doubt)] if doubt else []


@contextmanager
def _as_pattern_option() -> Iterator[None]:
    """Here `columns` is the element list's, so a pattern's advice must name the other option."""
    try:
        yield
    except InputError as error:
        location = "pattern_columns" if error.location == "columns" else error.location
        raise type(error)(_reworded(error.message), location) from None


def _reworded(message: str) -> str:
    return message.replace("columns=", "pattern_columns=")


def _read(file: Member, options: ElementImportOptions, power_w: dict[float, float]) -> PortPattern:
    """`power_w` is the incident power by frequency, in place of that of the options."""
    usual_w = next(iter(power_w.values()), options.incident_power_w)
    own = options.model_copy(update={"filename": file.name, "incident_power_w": usual_w})
    with inside(file), _as_pattern_option():
        result = import_element(file.read(), own)
    stated = result.element.frequencies_hz
    order = np.argsort(stated).tolist() or [0]
    grids = [samples_of(result.element, number) for number in order]
    if power_w and usual_w:
        listed_hz = sorted(power_w)
        at_w = np.interp(
            sorted(stated) or listed_hz[:1], listed_hz, [power_w[f] for f in listed_hz]
        )
        grids = [
            replace(grid, values=grid.values * np.sqrt(usual_w / watts))
            for grid, watts in zip(grids, at_w, strict=True)
        ]
    return PortPattern(grids, sorted(stated) or [None], result.detected, result.warnings)


def _check_alike(first_file: Member, first: PortPattern, file: Member, other: PortPattern) -> None:
    def kind(pattern: PortPattern) -> str:
        phase = "with" if pattern.detected.polarized else "without"
        return f"{pattern.detected.quantity} {phase} phase"

    def band(pattern: PortPattern) -> str:
        return listed(
            [f"{hz:.9g} Hz" if hz else "no frequency" for hz in pattern.frequencies_hz], 6
        )

    if kind(other) != kind(first):
        raise InputError(
            f"{file.label} holds {kind(other)} and {first_file.label} holds {kind(first)}; export "
            "every port in the same way",
            "body",
        )
    one, two = ([hz or 0 for hz in pattern.frequencies_hz] for pattern in (first, other))
    if len(one) != len(two) or not np.allclose(one, two, rtol=SAME_FREQUENCY):
        raise InputError(
            f"{file.label} is for {band(other)} and {first_file.label} for {band(first)}; export "
            "every port at the same frequencies",
            "body",
        )


def _gathered(files: list[Member], patterns: list[PortPattern]) -> list[Notice]:
    """Each kind of warning once, in the words of the first file that drew it."""
    drawn: dict[str, list[tuple[Member, Notice]]] = {}
    for file, pattern in zip(files, patterns, strict=True):
        for code, notice in {notice.code: notice for notice in pattern.notices}.items():
            reworded = Notice(code=code, message=_reworded(notice.message))
            drawn.setdefault(code, []).append((file, reworded))
    notices = []
    for (file, notice), *others in drawn.values():
        more = f" and {len(others):,} more" if others else ""
        notices += prefixed(f"{file.label}{more}: ", [notice])
    return notices


def tables_of_ports(patterns: list[PortPattern], design_hz: float | None) -> list[TableElement]:
    """In the form that keeps the whole antenna small enough for a request."""
    form = form_for(sum(number_count([grid.values for grid in p.grids]) for p in patterns))
    return [
        table_element(
            pattern.grids[0].theta_deg,
            pattern.grids[0].phi_deg,
            [grid.values for grid in pattern.grids],
            patterns[0].frequencies_hz,
            pattern.detected.quantity,
            design_hz=design_hz,
            form=form,
        )
        for pattern in patterns
    ]

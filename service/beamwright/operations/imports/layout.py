"""An array from a table of positions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.layouts import check_element_count
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.earth import east_north_up, geodetic, is_earth_centred
from beamwright.core.geometry.repeats import repeats
from beamwright.core.types import Floats, Ints
from beamwright.core.units import SPEED_OF_LIGHT_M_S
from beamwright.core.work import checkpoint
from beamwright.formats.layout import LayoutTable, label_key, read_layout
from beamwright.formats.layout_frames import METRES_PER_UNIT
from beamwright.formats.numbers import LARGEST
from beamwright.formats.text import fault, listed, paced, quoted, read_text
from beamwright.operations.imports.encodings import code_page_notices
from beamwright_schemas.antenna.arrays import CustomArray
from beamwright_schemas.antenna.hardware import Hardware, Insertion
from beamwright_schemas.antenna.orientation import Orientation
from beamwright_schemas.antenna.subarrays import Subarrays
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import (
    DetectedColumn,
    DetectedLayout,
    GeodeticOrigin,
    LayoutImportOptions,
    LayoutImportResult,
)
from beamwright_schemas.warning_codes import WarningCode

_ANTENNA_UNITS: dict[str, Literal["wavelength", "m", "mm"]] = {
    "wavelength": "wavelength",
    "mm": "mm",
}
_EARTH_FRAMES = ("etrs", "ecef", "itrf")


def import_layout(data: bytes, options: LayoutImportOptions) -> LayoutImportResult:
    """Read element positions from a table, such as an .xlsx workbook or our own excitations CSV.

    The body is the file's bytes. Coordinates or latitude and longitude, weights, normals, rolls,
    groups, on/off flags and calibration columns are found by their headings, or named with
    `columns`. The result's fields go into an antenna under the same names.
    """
    text = read_text(data, options.encoding)
    layout = read_layout(text.lines, options)
    with located("body"):
        check_element_count(len(layout.positions))
    stated = layout.unit or options.length_unit or _implied_unit(layout)
    unit = _ANTENNA_UNITS.get(options.length_unit or stated, "m")
    notices = [*frequency_notices(options), *text.notices, *layout.notices]
    if layout.unit and options.length_unit not in (None, layout.unit):
        message = f"the file states {layout.unit}; its positions were converted to {unit}"
        notices.append(WarningCode.unit_converted.notice(message))

    origin = None
    earth_centred = stated in METRES_PER_UNIT and is_earth_centred(
        layout.positions * METRES_PER_UNIT[stated]
    )
    if "latitude" in layout.roles:
        # The normals of such a table are in the local frame already.
        placed, origin = _in_local_frame(layout, 1.0)
        layout = replace(placed, normals=layout.normals)
    elif options.frame == "east_north_up":
        if not earth_centred:
            raise InputError(
                "the positions are not some 6,370 km from the origin, as Earth-centred ones are; "
                "check length_unit, or leave frame out",
                "frame",
            )
        layout, origin = _in_local_frame(layout, METRES_PER_UNIT[stated])
    elif earth_centred:
        message = (
            "the coordinates are Earth-centred, so +z is not the zenith; frame=east_north_up "
            "makes it so, and filter picks one array of several"
        )
        notices.append(WarningCode.earth_centred.notice(message))
    positions = layout.positions * _scale(stated, unit, options.frequency_hz) + 0.0
    if np.abs(positions).max() > LARGEST:
        raise InputError(f"positions exceed 1e15 {unit}; check the unit", "length_unit")

    active = np.full(len(positions), True) if layout.amplitude is None else layout.amplitude > 0
    groups, group_names = _numbered(layout.groups) if layout.groups else (None, None)
    notices += _coincidence_notices(layout, np.flatnonzero(active))
    notices += _spelling_notices(layout.groups or (), group_names or [])
    notices += code_page_notices(text, group_names or ())
    checkpoint()
    roles = {column.position: role for role, column in layout.roles.items()}
    return LayoutImportResult(
        array=_array(positions, layout.normals),
        length_unit=unit,
        frequency_hz=options.frequency_hz,
        orientation=None
        if layout.roll_deg is None
        else Orientation(roll_deg=_listed(layout.roll_deg)),
        weights=_weights(layout),
        subarrays=Subarrays(groups=groups) if groups else None,
        hardware=_hardware(layout),
        detected=DetectedLayout(
            format="table",
            unit=layout.unit,
            columns=[
                DetectedColumn(heading=column.label, role=roles.get(column.position))
                for column in layout.table.columns
            ],
            row_count=len(layout.table.line_numbers),
            element_count=int(active.sum()),
            extent=np.ptp(positions, axis=0).tolist(),
            group_names=group_names,
            origin=origin,
        ),
        warnings=notices,
    )


def _implied_unit(layout: LayoutTable) -> str:
    heading = layout.roles["x"].heading.casefold() if "x" in layout.roles else ""
    if any(frame in heading for frame in _EARTH_FRAMES) and is_earth_centred(layout.positions):
        return "m"
    raise fault(
        layout.table.header or layout.table.line_numbers[0],
        "the positions have no unit; set length_unit to m, mm, wavelength or another, or head the "
        "columns as in `x_mm`",
        "length_unit",
    )


def _scale(stated: str, unit: str, frequency_hz: float | None) -> float:
    if stated == unit:
        return 1.0
    metres = dict(METRES_PER_UNIT)
    if frequency_hz:
        metres["wavelength"] = SPEED_OF_LIGHT_M_S / frequency_hz
    elif "wavelength" in (stated, unit):
        raise InputError(
            f"the file is in {stated} and length_unit asks for {unit}; give frequency_hz, or "
            "leave length_unit out",
            "frequency_hz",
        )
    return metres[stated] / metres[unit]


def _in_local_frame(layout: LayoutTable, metres: float) -> tuple[LayoutTable, GeodeticOrigin]:
    centre = layout.positions.mean(axis=0)
    latitude_deg, longitude_deg, height_m = geodetic(centre * metres)
    turn = east_north_up(latitude_deg, longitude_deg).T
    normals = None if layout.normals is None else layout.normals @ turn
    return (
        replace(layout, positions=(layout.positions - centre) @ turn, normals=normals),
        GeodeticOrigin(latitude_deg=latitude_deg, longitude_deg=longitude_deg, height_m=height_m),
    )


def _array(positions: Floats, normals: Floats | None) -> CustomArray:
    lists = dict(zip("xyz", positions.T.tolist(), strict=True))
    if normals is not None:
        lists |= {f"normal_{axis}": v for axis, v in zip("xyz", normals.T.tolist(), strict=True)}
    return CustomArray(type="custom", **lists)


def _listed(values: Floats | None) -> list[float] | None:
    return None if values is None else list((values + 0.0).tolist())


def _weights(layout: LayoutTable) -> Weights | None:
    amplitude, phase_deg = _listed(layout.amplitude), _listed(layout.phase_deg)
    return Weights(amplitude=amplitude, phase_deg=phase_deg) if amplitude or phase_deg else None


def _hardware(layout: LayoutTable) -> Hardware | None:
    gain_db, phase_deg = _listed(layout.insertion_gain_db), _listed(layout.insertion_phase_deg)
    if not gain_db and not phase_deg:
        return None
    return Hardware(insertion=Insertion(gain_db=gain_db, phase_deg=phase_deg))


def _numbered(cells: Sequence[str]) -> tuple[list[int], list[str]]:
    """Numbers keep their order; names are numbered as they first appear."""
    keys = {cell: label_key(cell) for cell in paced(list(dict.fromkeys(cells)))}
    names: dict[str | float, str] = {}
    for cell, key in keys.items():
        names.setdefault(key, cell)
    order = sorted(names) if all(isinstance(key, float) for key in names) else list(names)
    numbers = {key: number for number, key in enumerate(order)}
    return [numbers[keys[cell]] for cell in cells], [names[key] for key in order]


def _spelling_notices(cells: Sequence[str], names: list[str]) -> list[Notice]:
    others = sorted(cell for cell in set(cells) - set(names) if isinstance(label_key(cell), str))
    message = (
        f"{listed([quoted(cell) for cell in others])} joined the group of the same name in "
        "another spelling"
    )
    return [WarningCode.groups_merged.notice(message)] if others else []


def _coincidence_notices(layout: LayoutTable, active: Ints) -> list[Notice]:
    normals = None if layout.normals is None else layout.normals[active]
    if layout.roll_deg is not None:
        roll = np.radians(layout.roll_deg[active])[:, None]
        normals = np.hstack([np.cos(roll), np.sin(roll), *([] if normals is None else [normals])])
    later, first = repeats(layout.positions[active], normals)
    if not later.size:
        return []
    lines = next(iter(layout.roles.values())).line_numbers
    message = (
        f"{len(later):,} active element(s) repeat another's position, as on lines "
        f"{lines[active[first[0]]]} and {lines[active[later[0]]]}; filter can leave rows out"
    )
    return [WarningCode.coincident_elements.notice(message)]

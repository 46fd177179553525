"""Between arrays of samples and the table model, in any of its forms and at any frequency."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from beamwright.antenna.complex_values import complex_array, matrix_of
from beamwright.antenna.frequency_notices import coarse_band_notices
from beamwright.antenna.lengths import band_place
from beamwright.antenna.packed import Form, form_for, packed, unpacked
from beamwright.core.band import middle_or_nearest
from beamwright.core.elements.between import fields_between
from beamwright.core.elements.sphere_grid import SphereGrid, folded
from beamwright.core.errors import InputError, located
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import FLOOR_DB, db_to_field, field_to_db
from beamwright.core.work import checkpoint, declare_cost
from beamwright_schemas.antenna.elements import TableAtFrequency, TableElement, TableQuantity
from beamwright_schemas.base import Notice

_LARGEST_LEVEL_DB = 300.0
# Tables that differ by this share of their field have a mean 0.2 dB weaker than either.
_COARSE_CHANGE = 0.42


def table_element(
    theta_deg: Floats,
    phi_deg: Floats,
    fields: Sequence[Complexes],
    frequencies_hz: Sequence[float | None],
    quantity: TableQuantity,
    *,
    design_hz: float | None = None,
    form: Form | None = None,
) -> TableElement:
    """The model of one field a frequency, each (theta, phi, 2), or (theta, phi, 1) for magnitude.

    The frequency nearest `design_hz`, or the band's middle, comes first. The form is by default
    that for this table alone; for one of many, pass `form_for` the sum of their `number_count`.
    """
    form = form or form_for(number_count(fields))
    stated = [hz for hz in frequencies_hz if hz is not None]
    first = middle_or_nearest(stated, design_hz) if len(fields) > 1 else 0
    values = [
        {"frequency_hz": hz and float(hz), **_stored(field, form)}
        for hz, field in zip(frequencies_hz, fields, strict=True)
    ]
    own = values.pop(first)
    return TableElement(
        type="table",
        theta_deg=theta_deg.tolist(),
        phi_deg=phi_deg.tolist(),
        quantity=quantity,
        other_frequencies=[TableAtFrequency(**other) for other in values] or None,
        **own,
    )


def number_count(fields: Sequence[Complexes]) -> int:
    """The real numbers that a table of these fields holds."""
    return sum(field.size * (2 if field.shape[-1] == 2 else 1) for field in fields)


def _stored(field: Complexes, form: Form) -> dict[str, Any]:
    checkpoint()
    if field.shape[-1] == 2:
        if form == "lists":
            return {"e_theta": matrix_of(field[..., 0]), "e_phi": matrix_of(field[..., 1])}
        return {"packed_fields": packed(field.astype(complex, copy=False), form)}
    level_db = field_to_db(field[..., 0]).round(6) + 0.0
    if form == "lists":
        return {"power_db": level_db.tolist()}
    return {"packed_power_db": packed(level_db, form)}


@dataclass(frozen=True)
class TablesAt:
    grids: list[SphereGrid]
    held_hz: list[float | None]
    """Where each grid holds: at the wanted frequency, unless that is outside its band."""
    warnings: list[Notice]


def grids_at(
    tables: Sequence[TableElement], locations: Sequence[str], frequency_hz: float | None
) -> TablesAt:
    """Tables that share their frequencies, or have one each, at the wanted frequency."""
    band_hz = tables[0].frequencies_hz
    place = band_place(band_hz, frequency_hz)
    between = place.lower != place.upper
    count = sum(len(table.theta_deg) * len(table.phi_deg) for table in tables)
    if between:
        declare_cost(
            work_s=2e-6 * count + 1e-3 * len(tables),
            memory_bytes=400 * count,
            remedy="use coarser tables",
        )
    ends = []
    for table, location in zip(tables, locations, strict=True):
        checkpoint()
        wanted = [0]
        if len(band_hz) > 1:
            # Each table may list the shared frequencies in an order of its own.
            own_hz = table.frequencies_hz
            wanted = [own_hz.index(band_hz[n]) for n in (place.lower, place.upper)[: 1 + between]]
        with located(location):
            ends.append([samples_of(table, number) for number in wanted])
    grids, held_hz, notices = [end[0] for end in ends], [t.frequency_hz for t in tables], []
    if between:
        grids, change = fields_between([(a, b) for a, b in ends], place.share)
        held_hz = [frequency_hz] * len(tables)
        if change > _COARSE_CHANGE:
            notices = coarse_band_notices("element table", band_hz, place)
    elif len(band_hz) > 1:
        held_hz = [band_hz[place.lower]] * len(tables)
    for number, location in enumerate(locations):
        checkpoint()
        with located(location):
            grids[number] = folded(grids[number])
    return TablesAt(grids, held_hz, notices)


def samples_of(model: TableElement, number: int) -> SphereGrid:
    """At the frequency of this place in `frequencies_hz`, on the grid as it was given."""
    shape = len(model.theta_deg), len(model.phi_deg)
    count = shape[0] * shape[1]
    declare_cost(work_s=5e-7 * count, memory_bytes=200 * count, remedy="use a coarser table")
    given: TableElement | TableAtFrequency = (model, *(model.other_frequencies or ()))[number]
    with located(f"other_frequencies.{number - 1}" if number else ""):
        values = _values(given).reshape(*shape, -1)
    return SphereGrid(np.array(model.theta_deg), np.array(model.phi_deg), values)


def _values(given: TableElement | TableAtFrequency) -> Complexes:
    if given.packed_fields is not None:
        return unpacked(given.packed_fields, "packed_fields").view(complex)
    if given.e_theta is not None and given.e_phi is not None:
        return np.stack([complex_array(given.e_theta), complex_array(given.e_phi)], axis=-1)
    if given.packed_power_db is None:
        name, level_db = "power_db", np.array(given.power_db)
    else:
        name, level_db = "packed_power_db", unpacked(given.packed_power_db, "packed_power_db")
    if level_db.max() > _LARGEST_LEVEL_DB:
        raise InputError(f"give decibels, up to {_LARGEST_LEVEL_DB:g}, not linear values", name)
    return np.where(level_db > FLOOR_DB, db_to_field(level_db), 0j)

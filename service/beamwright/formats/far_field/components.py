"""The field that the value columns of a pattern table describe."""

from dataclasses import dataclass, replace

import numpy as np

from beamwright.core.types import Complexes, Floats
from beamwright.core.units import FLOOR_DB, phasor, squared_magnitude
from beamwright.formats.cells import Column, angles_deg
from beamwright.formats.far_field.headings import MEASURE_ORDER, QUANTITIES, Meaning
from beamwright.formats.far_field.msi import DIPOLE_GAIN_DBI
from beamwright.formats.far_field.samples import (
    FarField,
    from_circular,
    from_ludwig3,
    power_from_db,
)
from beamwright.formats.text import Line, fault, listed, quoted
from beamwright_schemas.antenna.elements import TableQuantity
from beamwright_schemas.imports import ElementImportOptions
from beamwright_schemas.warning_codes import WarningCode

_BASES = (("theta", "phi"), ("x", "y"), ("right", "left"), ("co", "cross"))
_RICHNESS = ("field", *QUANTITIES.values())
# HFSS picks a prefix for each column.
_VOLTS = {"kv": 1e3, "v": 1.0, "mv": 1e-3, "uv": 1e-6, "μv": 1e-6, "nv": 1e-9, "pv": 1e-12}
_WRITTEN = {"db": "dB", "dbi": "dBi", "dbd": "dBd", "v": "V", "mv": "mV", "v/m": "V/m"}


@dataclass(frozen=True)
class Source:
    meaning: Meaning
    column: Column


@dataclass(frozen=True)
class Field:
    values: Complexes
    """Shape (rows, 2) in `basis`, or (rows, 1) for the root of the power."""
    basis: tuple[str, str] | None
    quantity: TableQuantity
    unit: str | None
    size: Source
    """The column that gives `values` their scale."""
    gain: Floats | None = None
    """A total that gives components in volts, or of a lesser quantity, their level."""

    @property
    def in_volts(self) -> bool:
        meaning = self.size.meaning
        unit = (meaning.unit or "linear").removesuffix("/m")
        plain = meaning.measure == "volts" and unit in ("linear", "db")
        return not meaning.normalized and (plain or unit in (*_VOLTS, "dbv"))


def field_of(sources: list[Source], header: Line, options: ElementImportOptions) -> Field:
    """A pair of complex components if the table has one, or else its total power."""
    sources = _paired(sources)

    def find(component: str, part: str) -> Source | None:
        return _richest(
            [s for s in sources if (s.meaning.component, s.meaning.part) == (component, part)],
            header,
        )

    def amplitude(source: Source) -> Floats:
        # CST names the quantity once, in the total's heading.
        if total and source.meaning.measure is None:
            meaning = source.meaning
            unit = meaning.unit or total.meaning.unit
            source = replace(source, meaning=replace(total.meaning, unit=unit))
        return _amplitude(source, header, options.gain_scale)

    def component(name: str) -> tuple[Source, Complexes] | None:
        real, imag, size, phase = (find(name, p) for p in ("real", "imag", "magnitude", "phase"))
        if real and imag:
            return real, np.asarray(_in_volts(real) + 1j * _in_volts(imag))
        if size and phase:
            column = replace(phase.column, unit=phase.meaning.unit)
            turns = angles_deg(column, options.angle_unit or phase_unit, header) / 360
            return size, np.asarray(amplitude(size) * phasor(turns))
        return None

    total = find("total", "magnitude")
    phases = [s.column for s in sources if s.meaning.part == "phase" and s.meaning.unit is None]
    phase_unit = "deg" if any(np.abs(column.numbers()).max() > 7 for column in phases) else None
    for basis in _BASES:
        first, second = map(component, basis)
        if first and second:
            _require_one_scale(first[0], second[0], header)
            values = np.stack([first[1], second[1]], axis=-1)
            if total and (first[0].meaning.measure, first[0].meaning.part) == (None, "magnitude"):
                values = _rounded_as(amplitude(total), values)
                return Field(values, basis, _quantity(total), _unit(first[0]), total)
            if total and _RICHNESS.index(_quantity(total)) > _RICHNESS.index(_quantity(first[0])):
                return Field(
                    values, basis, _quantity(total), "dBi", first[0], amplitude(total) ** 2
                )
            return Field(values, basis, _quantity(first[0]), _unit(first[0]), first[0])
    held = {(source.meaning.component, source.meaning.part) for source in sources}
    names = {name for name, _ in held}
    # One measured channel is the co-polar field, with no cross-polar one.
    channel = "total" if "total" in names else "co" if names == {"co"} else ""
    if (options.co_polar_axis or not total) and (only := component(channel)):
        values = np.stack([only[1], np.zeros_like(only[1])], axis=-1)
        return Field(values, ("co", "cross"), _quantity(only[0]), _unit(only[0]), only[0])
    dropped = ("total", "total") if any(part != "magnitude" for _, part in held) else None
    if ("total", "phase") in held:
        dropped = ("co", "cross")
    if total:
        return Field(amplitude(total)[:, None] + 0j, dropped, _quantity(total), _unit(total), total)
    for basis in _BASES:
        one, other = (find(name, "magnitude") for name in basis)
        if one and other:
            _require_one_scale(one, other, header)
            size = np.hypot(amplitude(one), amplitude(other))
            return Field(size[:, None] + 0j, dropped, _quantity(one), _unit(one), one)
    raise fault(
        header,
        f"{listed([source.column.label for source in sources])} hold(s) only part of the field; "
        "export the total or both components, or name one column as the total with "
        "columns=gain=…",
        "columns",
    )


def _paired(sources: list[Source]) -> list[Source]:
    """Without a component's sizes in a quantity that its partner lacks, if they share another."""
    sizes = [source.meaning for source in sources if source.meaning.part != "phase"]
    unpaired: set[Meaning] = set()
    for basis in _BASES:
        one, other = ({m.measure for m in sizes if m.component == name} for name in basis)
        if one & other:
            unpaired |= {m for m in sizes if m.component in basis and m.measure not in one & other}
    return [source for source in sources if source.meaning not in unpaired]


def _require_one_scale(first: Source, second: Source, header: Line) -> None:
    measures = {first.meaning.measure, second.meaning.measure}
    if len(measures - {None}) > 1:
        raise fault(
            header,
            f"{first.column.label} and {second.column.label} are different quantities; export "
            "both components of one",
        )
    if first.meaning.normalized or second.meaning.normalized:
        raise fault(
            header,
            f"{first.column.label} and {second.column.label} are not to one scale, as normalizing "
            "brings each to its own peak; export them with dB() or mag()",
        )


def _rounded_as(total: Floats, values: Complexes) -> Complexes:
    """Where components and total differ only by their printed digits, the total holds."""
    size = np.linalg.norm(values, axis=-1)
    agree = np.abs(total - size) < 0.002 * size
    return np.asarray(values * np.divide(total, size, out=np.ones(len(size)), where=agree)[:, None])


def _richest(sources: list[Source], header: Line) -> Source | None:
    """Realized gain before gain, directivity and field."""
    ranks = [MEASURE_ORDER.index(source.meaning.measure) for source in sources]
    best = [source for source, rank in zip(sources, ranks, strict=True) if rank == max(ranks)]
    if len(best) > 1:
        raise fault(
            header,
            f"{listed([source.column.label for source in best])} hold the same quantity; choose "
            f"one, as in columns=gain={best[0].column.position}",
            "columns",
        )
    return best[0] if best else None


def _quantity(source: Source) -> TableQuantity:
    meaning = source.meaning
    if meaning.normalized:
        return "field"
    if meaning.measure in (None, "power") and meaning.unit in ("dbi", "dbd"):
        return "gain" if meaning.component == "total" else "field"
    return QUANTITIES.get(meaning.measure, "field")


def _unit(source: Source) -> str | None:
    unit = source.meaning.unit
    return unit and _WRITTEN.get(unit, unit[:20])


def _in_volts(source: Source) -> Floats:
    unit, column = (source.meaning.unit or "linear").removesuffix("/m"), source.column
    if unit != "linear" and unit not in _VOLTS:
        raise fault(
            column.line_numbers[0],
            f"{column.label} is in {quoted(unit)}; give a field in V, mV or V/m, or without a unit",
        )
    return column.numbers() * _VOLTS.get(unit, 1)


def _amplitude(source: Source, header: Line, scale: str | None) -> Floats:
    """The root of the power, from decibels, a power ratio or a field strength."""
    unit, measure, column = source.meaning.unit or "", source.meaning.measure, source.column
    if unit.removesuffix("/m") in _VOLTS:
        scale = "field"
    elif unit.startswith("db"):
        scale = "db"
    elif unit == "linear" and measure in ("power", *QUANTITIES):
        scale = "power"
    elif scale is None and measure == "volts" and unit in ("", "linear"):
        scale = "field"
    values = column.numbers(minus_infinity=FLOOR_DB)
    # No power or field strength is negative.
    if scale == "db" or (scale is None and not unit and values.min() < 0):
        level_db = values * source.meaning.decibel_scale + (DIPOLE_GAIN_DBI if unit == "dbd" else 0)
        return np.sqrt(power_from_db(level_db) * (values > FLOOR_DB))
    if scale is None:
        raise fault(
            header,
            f"{column.label} has no known unit and could be decibels or a ratio; set gain_scale "
            "to db, power or field",
            "gain_scale",
        )
    if values.min() < 0:
        row = int(values.argmin())
        raise fault(
            column.line_numbers[row],
            f"{quoted(column.cells[row])} in {column.label} is negative, which a {scale} cannot "
            "be; if these are decibels, say so in the heading or with gain_scale",
            "gain_scale",
        )
    return np.sqrt(values) if scale == "power" else _in_volts(source)


def settled_basis(
    pattern: FarField, basis: tuple[str, str] | None, co_polar_axis: str | None
) -> FarField:
    """Eθ and Eφ where the table settles them, or else the power alone."""
    if basis is None or basis[0] == "theta":
        return pattern
    if basis[0] == "x":
        return replace(pattern, values=from_ludwig3(pattern.values, pattern.phi_deg))
    if basis[0] == "co" and co_polar_axis:
        along_x_and_y = pattern.values[..., :: 1 if co_polar_axis == "x" else -1]
        return replace(pattern, values=from_ludwig3(along_x_and_y, pattern.phi_deg))
    if basis[0] == "right" and 0 in pattern.theta_deg and len(pattern.phi_deg) > 2:
        # Circular components may rest on θ and φ or on Ludwig's axes. The field at the pole is
        # one vector, so on Ludwig's axes it is the same for every phi.
        linear = from_circular(pattern.values)
        pole = linear[pattern.theta_deg == 0][0]
        for at_pole, values in (
            (from_ludwig3(pole, -pattern.phi_deg), linear),
            (pole, from_ludwig3(linear, pattern.phi_deg)),
        ):
            spread = squared_magnitude(at_pole - at_pole.mean(axis=0)).sum()
            if spread < 0.01 * squared_magnitude(at_pole).sum():
                return replace(pattern, values=values)
    remedy = "set co_polar_axis to x or y, or " if basis[0] == "co" else ""
    message = (
        "the table does not settle the axes of its phase data, so only the total power was "
        f"kept; {remedy}export theta and phi components to keep phase and polarization"
    )
    power_only = replace(pattern, values=np.sqrt(pattern.power)[..., None] + 0j)
    return power_only.with_notices(WarningCode.polarization_dropped.notice(message))

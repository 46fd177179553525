"""From one table an element to patterns that refer to their own elements."""

from dataclasses import replace
from typing import Literal

import numpy as np

from beamwright.antenna.tables import grids_at
from beamwright.core.coupling.network import Network
from beamwright.core.elements.phase_centre import fitted_centre, moved_origin
from beamwright.core.elements.sphere_grid import SphereGrid
from beamwright.core.errors import InputError
from beamwright.core.types import Floats
from beamwright.core.units import squared_magnitude
from beamwright.core.work import checkpoint, declare_cost
from beamwright_schemas.antenna.elements import EmbeddedElement
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# So many patterns, spread through the array, are enough to check a stated origin.
_CHECKED_PATTERNS = 8
# Coupling alone scatters phase centres by about a tenth of a wavelength. This is its square.
_USUAL_SCATTER = 0.01
_PLACES = {"array": "the array's origin", "element": "each element"}


def embedded_grids(
    model: EmbeddedElement,
    positions: Floats,
    design_hz: float | None,
    used_hz: float | None,
    ports: Network | None,
) -> tuple[list[SphereGrid], list[Notice]]:
    """Per unit incident wave where the data allow. `positions` are in design wavelengths."""
    _check_patterns(model, len(positions))
    found = grids_at(model.patterns, [f"patterns.{n}" for n in range(len(positions))], used_hz)
    grids = found.grids
    if ports is not None and model.patterns[0].quantity == "gain":
        accepted = np.maximum(1 - squared_magnitude(ports.scattering).sum(axis=0), 0)
        grids = [
            replace(grid, values=grid.values * np.sqrt(max(share, 1e-12)))
            for grid, share in zip(grids, accepted, strict=True)
        ]
    if not model.patterns[0].polarized:
        return grids, found.warnings
    # The path in a table's phase is that at its own frequency, wherever it is used.
    ratios = [hz / design_hz if hz and design_hz else 1.0 for hz in found.held_hz]
    origins = positions * np.array(ratios)[:, None]
    if model.phase_origin is not None:
        notices = _contradiction_notices(model.phase_origin, grids, origins)
        stated = _moved(grids, origins) if model.phase_origin == "array" else grids
        return stated, found.warnings + notices
    origin, notice = likely_origin(grids, origins)
    return _moved(grids, origins) if origin == "array" else grids, [*found.warnings, notice]


def likely_origin(
    grids: list[SphereGrid], origins: Floats
) -> tuple[Literal["element", "array"], Notice]:
    """With the right origin, every pattern seems to come from the same point."""
    about_array = _scatter(_moved(grids, origins)) < _scatter(grids)
    origin: Literal["element", "array"] = "array" if about_array else "element"
    message = (
        f"by their phase centres, the patterns refer to {_PLACES[origin]}; "
        f"set phase_origin to {origin} to confirm it"
    )
    return origin, WarningCode.phase_origin_detected.notice(message)


def _contradiction_notices(stated: str, grids: list[SphereGrid], origins: Floats) -> list[Notice]:
    chosen = _spread(origins)
    few = [grids[number] for number in chosen]
    moved = _moved(few, origins[chosen])
    as_stated, otherwise = (moved, few) if stated == "array" else (few, moved)
    scatter = _scatter(as_stated)
    if scatter < _USUAL_SCATTER or scatter < 4 * _scatter(otherwise):
        return []
    other = "element" if stated == "array" else "array"
    message = (
        f"phase_origin is {stated}, but by their phase centres the patterns refer to "
        f"{_PLACES[other]}, so the beam and its gain are probably wrong; set phase_origin to "
        f"{other}, or check the elements' positions and order"
    )
    return [WarningCode.phase_origin_contradicted.notice(message)]


def _spread(positions: Floats) -> list[int]:
    """A few elements, each the farthest from those before it."""
    chosen, apart = [0], np.full(len(positions), np.inf)
    while len(chosen) < min(_CHECKED_PATTERNS, len(positions)):
        apart = np.minimum(apart, np.linalg.norm(positions - positions[chosen[-1]], axis=1))
        chosen.append(int(apart.argmax()))
    return chosen


def _moved(grids: list[SphereGrid], origins: Floats) -> list[SphereGrid]:
    moved = []
    for grid, origin in zip(grids, origins, strict=True):
        checkpoint()
        moved.append(moved_origin(grid, origin))
    return moved


def _scatter(grids: list[SphereGrid]) -> float:
    centres = []
    for grid in grids:
        checkpoint()
        centres.append(fitted_centre(grid))
    return float(np.var(centres, axis=0).sum())


def _check_patterns(model: EmbeddedElement, count: int) -> None:
    if len(model.patterns) != count:
        raise InputError(
            f"there are {len(model.patterns)} patterns for {count} elements; give exactly {count}",
            "patterns",
        )
    kinds = [(table.quantity, table.polarized) for table in model.patterns]
    for number, kind in enumerate(kinds):
        if kind != kinds[0]:
            raise InputError(
                "give every pattern the same quantity, and either fields or power_db in all",
                f"patterns.{number}",
            )
    bands = [set(t.frequencies_hz if t.other_frequencies else ()) for t in model.patterns]
    for number, band in enumerate(bands):
        if band != bands[0]:
            raise InputError(
                "this pattern and the first hold different frequencies; give all the same ones",
                f"patterns.{number}",
            )
    if model.phase_origin == "array" and not kinds[0][1]:
        raise InputError("power_db holds no phase; leave phase_origin out", "phase_origin")
    samples = sum(len(table.theta_deg) * len(table.phi_deg) for table in model.patterns)
    declare_cost(
        work_s=5e-6 * samples + 3e-3 * count,
        memory_bytes=300 * samples,
        remedy="use coarser tables",
    )

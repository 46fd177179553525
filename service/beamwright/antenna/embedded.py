"""From one table an element to patterns that refer to their own elements."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.elements import grid_of
from beamwright.core.coupling.network import Network
from beamwright.core.elements.phase_centre import fitted_centre, moved_origin
from beamwright.core.elements.sphere_grid import SphereGrid
from beamwright.core.errors import InputError, located
from beamwright.core.types import Floats
from beamwright.core.units import squared_magnitude
from beamwright.core.work import checkpoint, declare_cost
from beamwright_schemas.antenna.elements import EmbeddedElement
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode


def embedded_grids(
    model: EmbeddedElement, positions: Floats, design_hz: float | None, ports: Network | None
) -> tuple[list[SphereGrid], list[Notice]]:
    """Per unit incident wave where the data allow. `positions` are in design wavelengths."""
    _check_patterns(model, len(positions))
    grids = []
    for number, table in enumerate(model.patterns):
        checkpoint()
        with located(f"patterns.{number}"):
            grids.append(grid_of(table))
    if ports is not None and model.patterns[0].quantity == "gain":
        accepted = np.maximum(1 - squared_magnitude(ports.scattering).sum(axis=0), 0)
        grids = [
            replace(grid, values=grid.values * np.sqrt(max(share, 1e-12)))
            for grid, share in zip(grids, accepted, strict=True)
        ]
    if model.patterns[0].power_db is not None or model.phase_origin == "element":
        return grids, []
    moved = []
    for grid, position, table in zip(grids, positions, model.patterns, strict=True):
        checkpoint()
        # The path in a table's phase is that at its own frequency, wherever it is used.
        ratio = table.frequency_hz / design_hz if table.frequency_hz and design_hz else 1.0
        moved.append(moved_origin(grid, position * ratio))
    if model.phase_origin == "array":
        return moved, []
    # With the right origin, every pattern seems to come from the same point.
    about_array = _scatter(moved) < _scatter(grids)
    origin, place = ("array", "the array's origin") if about_array else ("element", "each element")
    message = (
        f"by their phase centres, the patterns refer to {place}; "
        f"set phase_origin to {origin} to confirm it"
    )
    return moved if about_array else grids, [WarningCode.phase_origin_detected.notice(message)]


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
    kinds = [(table.quantity, table.power_db is None) for table in model.patterns]
    for number, kind in enumerate(kinds):
        if kind != kinds[0]:
            raise InputError(
                "give every pattern the same quantity, and either fields or power_db in all",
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

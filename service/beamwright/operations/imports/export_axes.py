"""Patterns that were exported in each element's own axes, turned into the array's."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.core.elements.sphere_grid import SphereGrid, folded
from beamwright.core.elements.table import Table
from beamwright.core.errors import InputError, blamed_on
from beamwright.core.geometry.directions import from_theta_phi, tangents
from beamwright.core.types import Floats
from beamwright.core.work import checkpoint, declare_cost
from beamwright.operations.imports.export_patterns import PortPattern
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Notice
from beamwright_schemas.export_import import AntennaImportOptions
from beamwright_schemas.warning_codes import WarningCode

# The turned table keeps the file's step in theta, within these.
_FINEST_DEG, _COARSEST_DEG = 1.0, 5.0


def _frames(layout: Antenna) -> Floats | None:
    with blamed_on("body"):
        frames = build_antenna(layout).layout.frames
    return None if frames is None or (frames == np.eye(3)).all() else frames


def axes_notices(layout: Antenna, options: AntennaImportOptions) -> list[Notice]:
    if options.pattern_axes or _frames(layout) is None:
        return []
    message = (
        "the list turns its elements, and the patterns were taken to be in the array's axes, which "
        "hold those turns already; set pattern_axes=element if each is in its element's own axes, "
        "or pattern_axes=array to confirm"
    )
    return [WarningCode.pattern_axes_assumed.notice(message)]


def in_array_axes(
    patterns: list[PortPattern], layout: Antenna, options: AntennaImportOptions
) -> list[PortPattern]:
    if options.phase_origin == "array":
        raise InputError(
            "a pattern in its element's axes refers to that element; leave phase_origin out",
            "phase_origin",
        )
    if (frames := _frames(layout)) is None:
        return patterns
    step_deg = np.diff(patterns[0].grids[0].theta_deg).min(initial=_COARSEST_DEG)
    count = round(90 / max(step_deg, _FINEST_DEG))
    samples = 8 * count**2 * sum(len(pattern.grids) for pattern in patterns)
    declare_cost(
        work_s=3e-6 * samples,
        memory_bytes=150 * samples,
        remedy="export fewer frequencies, or a coarser grid",
        location="pattern_axes",
    )
    angles = np.linspace(0, 180, 2 * count + 1), np.linspace(0, 360, 4 * count, endpoint=False)
    with blamed_on("body"):
        return [
            replace(pattern, grids=[_turned(grid, frame, *angles) for grid in pattern.grids])
            for pattern, frame in zip(patterns, frames, strict=True)
        ]


def _turned(grid: SphereGrid, frame: Floats, theta_deg: Floats, phi_deg: Floats) -> SphereGrid:
    """R f(Rᵀ r̂): the frame turns both the direction and the field (Mailloux, sec. 4.1)."""
    checkpoint()
    angles = theta_deg[:, None], phi_deg
    directions = from_theta_phi(*angles)
    field = Table(folded(grid)).field(directions.reshape(-1, 3) @ frame)
    field = field.reshape(*directions.shape[:2], -1)
    if field.shape[-1] == 3:
        field = np.stack([(field @ frame.T * unit).sum(axis=-1) for unit in tangents(*angles)], -1)
    return SphereGrid(theta_deg, phi_deg, field)

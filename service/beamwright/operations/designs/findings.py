"""A requirement at its worst, and those requirements that need no search over scans."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from beamwright.antenna.build import BORESIGHT, BuiltAntenna
from beamwright.antenna.changes import retuned
from beamwright.antenna.directions import bearing_of
from beamwright.antenna.lengths import wavelength_of
from beamwright.core.design_rules.lattices import lobe_offsets_uv
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.widths import measure_widths
from beamwright.core.types import Floats
from beamwright.measure.beam import Beam
from beamwright.measure.scan_lobes import steered
from beamwright.measure.scan_space import ScanSpace
from beamwright.operations.designs.specification import half_band_of
from beamwright_schemas.designs import DesignRequirement, RequirementName
from beamwright_schemas.specifications import DesignSpecification

# Lengths that differ by less than this share are the same length, converted.
_SAME = 1e-9
_RIM = 720


class Finding(NamedTuple):
    name: RequirementName
    required: float
    measured: float | None
    direction: Floats | None = None
    frequency_hz: float | None = None
    least: bool = False
    """The limit is a lower one."""
    guard: float = 0.0
    """The margin needed for what a search may have missed."""

    @property
    def margin(self) -> float | None:
        if self.measured is None:
            return None
        return (self.measured - self.required) * (1 if self.least else -1)

    @property
    def miss(self) -> float:
        """Positive if the requirement is not met."""
        return -math.inf if self.margin is None else self.guard - self.margin

    def model(self) -> DesignRequirement:
        return DesignRequirement(
            name=self.name,
            required=self.required,
            measured=self.measured,
            margin=self.margin,
            met=bool(self.miss <= 0),
            direction=None if self.direction is None else bearing_of(self.direction),
            frequency_hz=self.frequency_hz,
        )


def broadside_widths_deg(built: BuiltAntenna, half_band: float) -> list[float]:
    """Of an antenna that looks to its broadside, at the lowest frequency: in the x-z and y-z
    planes, or along a line. A width is 180 if there is no half-power point."""
    built = retuned(built, 1 - half_band)
    radiation, weights = built.radiation, built.weights
    on_axis = radiation.plain and isinstance(radiation.element, ScalarElement)
    if on_axis and built.layout.span.horizontal and np.allclose(weights, np.abs(weights)):
        peak = Peak(BORESIGHT, float(built.pattern.power(BORESIGHT[None])[0]))
    else:
        peak = Beam(built).peak
    widths = measure_widths(built.pattern, peak, built.commanded, 0).half_power_deg
    return [width or 180.0 for width in widths[: 1 if built.layout.span.rank == 1 else 2]]


def width_findings(
    wanted: DesignSpecification, built: BuiltAntenna, widths_deg: list[float]
) -> list[Finding]:
    where = built.commanded, _edge_hz(wanted, built, -1)
    if wanted.beamwidth_y_deg is None:
        return [Finding("beamwidth_deg", wanted.beamwidth_deg, max(widths_deg), *where)]
    along_x, along_y = [*widths_deg, 180.0][:2]
    if len(widths_deg) == 1 and abs(built.layout.span.axes[0, 1]) > math.sqrt(0.5):
        along_x, along_y = along_y, along_x
    return [
        Finding("beamwidth_deg", wanted.beamwidth_deg, along_x, *where),
        Finding("beamwidth_y_deg", wanted.beamwidth_y_deg, along_y, *where),
    ]


def size_findings(wanted: DesignSpecification, built: BuiltAntenna) -> list[Finding]:
    """The least spacing and the largest sizes, in the specification's unit."""
    positions = built.layout.positions * (built.frequency_ratio * wavelength_of(wanted))
    found = []
    if least := wanted.min_spacing:
        nearest = float(KDTree(positions).query(positions, k=2)[0][:, 1].min())
        measured = nearest if math.isfinite(nearest) else None
        found.append(Finding("spacing", least, measured, least=True, guard=-_SAME * least))
    names: tuple[RequirementName, ...] = ("size_x", "size_y")
    for axis, most in enumerate((wanted.max_size_x, wanted.max_size_y)):
        if most:
            size = float(np.ptp(positions[:, axis]))
            found.append(Finding(names[axis], most, size, guard=-_SAME * most))
    return found


def squint_finding(wanted: DesignSpecification, space: ScanSpace, widths_uv: Floats) -> Finding:
    """`widths_uv` are along u and v at the centre frequency."""
    built, half_band = space.built, half_band_of(wanted)
    limit: tuple[RequirementName, float] = "squint_beamwidths", wanted.max_squint_beamwidths
    if _is_steered_by_phase(built):
        # Phase steering moves the beam to u f0/f, and its width grows by the same ratio.
        rim = space.volume.rim(_RIM)
        squints = np.linalg.norm(rim / widths_uv, axis=1).round(12) * half_band
        direction = space.directions(rim)[squints.argmax()]
        return Finding(*limit, float(squints.max()), direction, _edge_hz(wanted, built, -1))
    found = []
    edges = {side: retuned(built, 1 + side * half_band) for side in (-1, 1)}
    for direction in space.directions(space.volume.rim(8)):
        centre = Beam(steered(built, direction)).peak.direction
        for side, edge in edges.items():
            peak = Beam(steered(edge, direction)).peak.direction
            moved = space.frame[:2] @ (peak - centre) * (1 + side * half_band)
            if (line := space.volume.line) is not None:
                moved = line * (moved @ line)
            squint = float(np.linalg.norm(moved / widths_uv))
            found.append(Finding(*limit, squint, direction, edge.operating_hz))
    return max(found, key=lambda finding: finding.miss)


def clearance_finding(wanted: DesignSpecification, space: ScanSpace) -> Finding:
    """How far the nearest grating lobe stays beyond the horizon; nothing to say without a
    lattice, where such lobes count among the sidelobes alone."""
    built, scale = space.built, 1 + half_band_of(wanted)
    periods = built.pattern.periods @ space.frame[:2].T
    if not len(periods) or np.linalg.matrix_rank(periods, tol=1e-6) < len(periods):
        return Finding("grating_lobe_clearance_uv", 0, None, least=True)
    offsets = lobe_offsets_uv(periods) / scale
    rim = np.concatenate([space.volume.furthest(-offsets), space.volume.rim(_RIM)])
    beams = built.feed.beams(np.pad(rim, [(0, 0), (0, 1)]), built.frequency_ratio * scale)[:, :2]
    distance = np.linalg.norm(beams[:, None] + offsets, axis=2).min(axis=1)
    worst = int(distance.round(12).argmin())
    where = space.directions(rim)[worst], _edge_hz(wanted, built, 1)
    return Finding("grating_lobe_clearance_uv", 0, float(distance[worst]) - 1, *where, least=True)


def _edge_hz(wanted: DesignSpecification, built: BuiltAntenna, side: int) -> float | None:
    return built.operating_hz and built.operating_hz * (1 + side * half_band_of(wanted))


def _is_steered_by_phase(built: BuiltAntenna) -> bool:
    """The weights of a flat array stay the same over the band, and the beam is where commanded."""
    if built.feed.has_delays or not built.radiation.plain or built.frequency_ratio != 1:
        return False
    direction = np.array([0.6, 0.0, 0.8])
    centre, edge = (built.feed.drive(direction, ratio).weights for ratio in (1.0, 1.01))
    return built.layout.span.horizontal and np.allclose(centre, edge)

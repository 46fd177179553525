"""An antenna seen from a finite distance, and what that distance costs."""

from dataclasses import dataclass, fields, replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.radiation import Radiation
from beamwright.core.engine.finite_range import RangePattern, Sources, at_radius
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError, located
from beamwright.core.metrics.directivity import directivity_dbi, resolved_mean_power
from beamwright.core.metrics.lobes import search_for
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import field_to_db, phasor
from beamwright.core.work import declare_cost
from beamwright.measure.beam_lobes import find_beam
from beamwright_schemas.analysis import FiniteRange, RangeEstimate
from beamwright_schemas.directions import Direction

# In wavelengths. Nearer to an element than this, its reactive field matters.
_CLEARANCE = 1.0
# Directions that an analysis takes about the beam, for near lobes, widths and power shares.
_NEAR_BEAM = 30_000


@dataclass(frozen=True, eq=False)
class _RangeRadiation(Radiation):
    radius: float = np.inf

    @property
    def plain(self) -> bool:
        return False

    def _radiating(self, weights: Complexes) -> Pattern:
        sources = Sources(self.layout, weights, self.element, self.embedded)
        return at_radius(super()._radiating(weights), sources, self.radius)


def at_range(built: BuiltAntenna, distance: float | None) -> BuiltAntenna:
    """The antenna with every pattern taken on a sphere of this radius, in its length unit."""
    if distance is None:
        return built
    wavelength, radiation = built.wavelength / built.frequency_ratio, built.radiation
    reach = float(np.linalg.norm(radiation.layout.positions, axis=1).max())
    if distance < (reach + _CLEARANCE) * wavelength * (1 - 1e-12):
        inside = distance <= reach * wavelength
        cause = "lies inside the array" if inside else "is in the elements' reactive field"
        raise InputError(
            f"this range {cause}: the farthest element is {reach * wavelength:.6g} from the "
            f"origin; use at least {(reach + _CLEARANCE) * wavelength * (1 + 1e-5):.6g}, a "
            f"wavelength more, in the antenna's length_unit ({built.model.length_unit})",
            "range",
        )
    parts = {field.name: getattr(radiation, field.name) for field in fields(Radiation)}
    ranged = _RangeRadiation(**parts, radius=distance / wavelength)
    return replace(built, radiation=ranged)


def declare_analysis(built: BuiltAntenna) -> None:
    """Of the whole analysis at a range, whose steps would each pass alone."""
    pattern = built.pattern
    # The realized pattern and its integral, the unsteered one, and the cross-polar one.
    passes = 2 + bool(built.commanded[:2].any()) + built.radiation.element.polarized
    work_s, memory_bytes = search_for(pattern).cost()
    near_beam = _NEAR_BEAM if pattern.span.rank > 1 else _NEAR_BEAM // 10
    declare_cost(
        work_s=passes * work_s + pattern.work_s(near_beam),
        memory_bytes=memory_bytes,
        remedy="at a finite range every element is summed in every direction; use a smaller "
        "array, or ask /v1/patterns for a cut",
        location="range",
    )


def range_figures(built: BuiltAntenna, *, ideal: bool = False) -> FiniteRange | None:
    """Against the far field of the same antenna focused at infinity. None without a range."""
    pattern = built.ideal_pattern if ideal else built.pattern
    if not isinstance(pattern, RangePattern):
        return None
    far, focus = pattern.far, built.model.focus_range
    if focus is not None:
        unfocused = {"focus_range": None, "steer": built.model.steer or Direction(theta_deg=0)}
        plain = build_antenna(built.model.model_copy(update=unfocused), built.location)
        far = plain.ideal_pattern if ideal else plain.pattern
    with located(built.location):
        peak = find_beam(built, far)[0]
        far_dbi = directivity_dbi(peak.power, resolved_mean_power(far))
        power = float(pattern.power(peak.direction[None])[0])
        near_dbi = directivity_dbi(power, resolved_mean_power(pattern))
    wavelength = built.wavelength / built.frequency_ratio
    curvature = 1 / pattern.radius - _focus_curvature(built)
    weights = built.ideal_weights if ideal else built.weights
    return FiniteRange(
        far_field_directivity_dbi=far_dbi,
        loss_db=far_dbi - near_dbi,
        estimate=_estimate(built, np.abs(weights), peak.direction, curvature, wavelength),
    )


def _focus_curvature(built: BuiltAntenna) -> float:
    """Per operating wavelength. Delays hold a focus, and phases move it out with the frequency."""
    focus, ratio = built.feed.stages[-1].focus_range, built.frequency_ratio
    spread = built.layout.positions.var(axis=0)
    if focus is None or not spread.any():
        return 0.0
    return float(np.average(1 / built.feed.squint(ratio), weights=spread)) / (focus * ratio)


def _estimate(
    built: BuiltAntenna, amplitude: Floats, beam: Floats, curvature: float, wavelength: float
) -> RangeEstimate:
    """Milligan, section 4-24: a quadratic phase across the aperture, as the beam sees it."""
    span, positions = built.pattern.span, built.radiation.layout.positions[amplitude > 0]
    amplitude, local = amplitude[amplitude > 0], positions @ span.axes.T
    arms = (local - (local.min(axis=0) + local.max(axis=0)) / 2) @ span.axes
    square = (arms**2).sum(axis=1)
    across = np.maximum(square - (arms @ beam) ** 2, 0)
    # A lattice's aperture reaches half a cell beyond its outer elements.
    cell = np.abs(built.pattern.periods @ span.axes.T).max(axis=0, initial=0)
    grown = np.linalg.norm(span.extents + cell) / np.linalg.norm(span.extents) if span.rank else 1
    field = amplitude @ phasor(across * curvature / 2) / amplitude.sum()
    return RangeEstimate(
        far_field_distance=float(8 * square.max() * grown**2 * wavelength),
        edge_phase_error_deg=float(180 * across.max() * grown**2 * abs(curvature)),
        loss_db=max(0 - float(field_to_db(abs(field))), 0.0),
    )

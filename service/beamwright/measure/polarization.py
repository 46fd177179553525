"""The polarization of a pattern, on a grid and at its beam."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import lobe_of
from beamwright.core.elements import polarization as ellipse
from beamwright.core.elements.polarization import Reference
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import to_theta_phi
from beamwright.core.geometry.frames import tilted_frames
from beamwright.core.metrics.cross_polar import highest_cross_polar
from beamwright.core.metrics.lobes import Peak
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import FLOOR_DB, field_to_db, squared_magnitude
from beamwright.measure.sampling import SampledGrid
from beamwright_schemas.polarization import BeamPolarization, PolarizationReference

# Below this axial ratio the wanted polarization is taken to be circular.
_CIRCULAR_DB = 6.0
# A polarization this near to an axis or a diagonal was meant to lie on it.
_SNAP_DEG = 10.0
_ROUND_DB = 1e-6


def reference_of(built: BuiltAntenna, pattern: Pattern, peak: Peak) -> Reference:
    """Judged from the element on its own axis where that is possible, or else from the beam."""
    element, frames = built.radiation.element, built.radiation.layout.frames
    frames = np.eye(3)[None] if frames is None else frames
    own_axis, in_own_frame = np.eye(3)[2:], peak.direction[None] @ frames[0]
    has_boresight = element.power(own_axis)[0] > 0.01 * element.power(in_own_frame)[0]
    direction, field = peak.direction, pattern.field(peak.direction[None])
    axis: Floats | None = None
    if np.ptp(frames[:, :, 2], axis=0).max() > 1e-9:
        axis = direction if abs(direction[2]) > np.sqrt(0.5) else None
    elif has_boresight:
        axis = frames[0, :, 2]
        if np.ptp(frames, axis=0).max() < 1e-9:
            direction, field = axis, element.field(own_axis) @ frames[0].T
    reference = Reference(None if axis is None else tilted_frames(axis[None])[0])
    linear = reference.linear(field, direction[None])
    right, left = ellipse.circular(*linear)
    rotation = built.model.orientation and built.model.orientation.sequential_rotation
    if built.model.steer_polarization in ("right", "left"):
        return replace(reference, hand=built.model.steer_polarization)
    if rotation:
        return replace(reference, hand=rotation.hand)
    if ellipse.axial_ratio_db(right, left)[0] < _CIRCULAR_DB:
        return replace(reference, hand="right" if abs(right[0]) > abs(left[0]) else "left")
    angle_deg = float(ellipse.tilt_deg(*linear)[0])
    nearest_deg = 45.0 * round(angle_deg / 45)
    angle_deg = nearest_deg if abs(angle_deg - nearest_deg) <= _SNAP_DEG else angle_deg
    return replace(reference, angle_deg=90.0 if angle_deg == -90 else angle_deg)


def described(reference: Reference) -> PolarizationReference:
    frame = reference.frame
    theta_deg, phi_deg = (None, None) if frame is None else map(float, to_theta_phi(frame[:, 2]))
    return PolarizationReference(
        basis="theta_phi" if frame is None else "ludwig3",
        axis_theta_deg=theta_deg,
        axis_phi_deg=phi_deg,
        co_polar_angle_deg=reference.angle_deg,
    )


def polarization_of(built: BuiltAntenna, peak: Peak) -> BeamPolarization | None:
    """Of the realized beam; None for elements without polarization."""
    if not built.radiation.element.polarized:
        return None
    pattern = built.pattern
    reference = reference_of(built, pattern, peak)
    field = pattern.field(peak.direction[None]) / np.sqrt(peak.power)
    linear = reference.linear(field, peak.direction[None])
    right, left = ellipse.circular(*linear)
    ratio_db = float(ellipse.axial_ratio_db(right, left)[0])
    pairs = {None: linear, "right": (right, left), "left": (left, right)}
    co_db, cross_db = field_to_db(np.concatenate(pairs[reference.hand]))
    hand = "right" if abs(right[0]) > abs(left[0]) else "left"
    highest = highest_cross_polar(pattern, reference, peak)
    return BeamPolarization.model_validate(
        {
            "co_polar": reference.hand or "linear",
            "reference": described(reference),
            "axial_ratio_db": ratio_db,
            "hand": hand if ratio_db < -FLOOR_DB else None,
            "tilt_deg": float(ellipse.tilt_deg(*linear)[0]) if ratio_db > _ROUND_DB else None,
            "cross_polar_db": max(float(cross_db - co_db), FLOOR_DB),
            "peak_cross_polar": highest and lobe_of(highest, peak),
        }
    )


def require_polarized(built: BuiltAntenna, location: str) -> None:
    if not built.radiation.element.polarized:
        raise InputError(
            f"this {built.model.element.type} element has no polarization; use a polarized "
            "model, such as dipole, patch or polarized_cosine, or a table of e_theta and e_phi",
            location,
        )


def level_layers(
    field: Complexes, grid: SampledGrid, reference: Reference, peak_power: float
) -> dict[str, Floats]:
    """By their names in a pattern's reply."""
    linear = reference.linear(field, grid.directions)
    hands = ellipse.circular(*linear)
    names = "e_theta", "e_phi", "co_polar", "cross_polar", "right_circular", "left_circular"
    parts = *ellipse.spherical(field, *_angles_deg(grid)), *linear, *hands
    layers = {
        f"{name}_db": grid.levels_db(squared_magnitude(part), peak_power)
        for name, part in zip(names, parts, strict=True)
    }
    ratio_db = ellipse.axial_ratio_db(*hands)
    ratio_db[squared_magnitude(field).sum(axis=1) < peak_power * 10 ** (FLOOR_DB / 10)] = np.nan
    tilt_deg = np.where(ratio_db > _ROUND_DB, ellipse.tilt_deg(*linear), np.nan)
    return layers | {
        "axial_ratio_db": grid.shaped(np.round(ratio_db, 4) + 0.0),
        "tilt_deg": grid.shaped(tilt_deg + 0.0),
    }


def field_layers(
    field: Complexes, grid: SampledGrid, reference: Reference | None
) -> dict[str, Floats]:
    """`field` is the scalar field, or else the linear co-polar one beside Eθ and Eφ."""
    parts = {"field": field[:, 0]}
    if reference is not None:
        parts["field"] = reference.linear(field, grid.directions)[0]
        parts["e_theta"], parts["e_phi"] = ellipse.spherical(field, *_angles_deg(grid))
    return {
        f"{name}_{suffix}": grid.shaped(getattr(part, suffix))
        for name, part in parts.items()
        for suffix in ("real", "imag")
    }


def _angles_deg(grid: SampledGrid) -> tuple[Floats, Floats]:
    """The grid's own angles where it has them, so that components run on through a pole."""
    columns = grid.direction_columns()
    if "theta_deg" in columns and "phi_deg" in columns:
        return columns["theta_deg"], columns["phi_deg"]
    return to_theta_phi(grid.directions)

"""From a mask request to regions and levels, at one scan and frequency."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import angle_between_deg, from_uv, normalized
from beamwright.core.metrics.lobes import climb
from beamwright.core.metrics.regions import BeamRegion, cosecant_field, middle_of, spread_over
from beamwright.core.metrics.replicas import replica_directions
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.field_map import Radiator
from beamwright.core.synthesis.masks.limits import Bound
from beamwright.core.synthesis.masks.mask import Mask
from beamwright.core.synthesis.masks.scatter import scatter_of
from beamwright.core.types import Floats
from beamwright.core.units import db_to_field, phasor
from beamwright.measure.main_beam import region_of
from beamwright_schemas.main_beam import MainBeamRegion
from beamwright_schemas.synthesis.masks import MaskBound, MaskRequest

# An envelope's logarithm stops this near to the beam.
_NEAREST_DEG = 1e-3


def mask_of(request: MaskRequest, built: BuiltAntenna, sent: BuiltAntenna) -> Mask:
    """For `built`, which is the antenna as `sent` at one scan and frequency."""
    with located("main_beam"):
        main_beam = _moved(request.main_beam, built, sent)
        inner = spread_over(main_beam)
    bounds, lit = [], []
    for number, model in enumerate(request.bounds):
        with located(f"bounds.{number}.region"):
            placed = placed_bound(number, model, built, sent)
            if model.lower_db is not None:
                lit.append(spread_over(placed.region))
                if not main_beam.contains(lit[-1]).all():
                    raise InputError("a region with lower_db must lie within main_beam; widen that")
            bounds += _bounds(placed, model, built)
    about_command = request.main_beam.radius_uv or request.main_beam.radius_deg
    commanded = built.is_steered or bool(about_command or request.difference)
    if lit:
        aim = middle_of(np.concatenate(lit))
    elif not commanded:
        aim = middle_of(inner)
    else:
        aim = _commanded_aim(request, built, main_beam)

    on = built.ideal_weights != 0
    focused = built.radiation.pattern(on * phasor(-built.radiation.layout.positions @ aim))
    aim = Chart(focused, aim).strongest(aim[None])[0]
    if np.abs(built.radiation.responses(aim[None])[0, on]).max() <= 1e-7 * _typical_field(built):
        raise InputError(
            "the elements radiate nothing in the beam's direction; steer to where they do",
            "bounds" if lit else "scans" if request.scans else "antenna.steer",
        )
    with located("antenna"):
        replicas = replica_directions(focused, aim)
    if len(replicas):
        # Among equals, one near the horizon shows only a part of its skirt.
        strength = focused.power(replicas) * (1 + 1e-3 * np.abs(replicas[:, 2]))
        replicas = replicas[np.argsort(-strength)]
    limit = np.inf if request.sidelobe_db is None else float(db_to_field(request.sidelobe_db))
    holds_pointing = commanded and request.hold_pointing
    mask = Mask(Chart(focused, aim), main_beam, replicas, bounds, limit, holds_pointing)
    pencil = not (lit or request.difference or request.keep_weights)
    if pencil and mask.limits(aim[None]).upper[0] < 1:
        raise InputError(
            "an upper_db below 0 covers the beam's own direction; move that region", "bounds"
        )
    return replace(mask, scatter=scatter(request, built.radiation))


def scatter(request: MaskRequest, radiator: Radiator) -> Callable[[Floats], Floats] | None:
    errors = request.errors
    if errors is None:
        return None
    spread = errors.phase_rms_deg, errors.gain_rms_db, errors.failure_probability
    return scatter_of(radiator, *spread, request.margin_sigmas)


def _commanded_aim(request: MaskRequest, built: BuiltAntenna, main_beam: BeamRegion) -> Floats:
    """Weights for one frequency take the squint out, and weights for several leave it in."""
    aim, ratio = built.commanded, built.frequency_ratio
    if not main_beam.contains(aim[None])[0]:
        raise InputError(
            "the commanded direction lies outside; move the region or steer", "main_beam"
        )
    if ratio == 1 or not (request.scans or request.frequencies_hz):
        return aim
    squinted = built.feed.beams(built.steering_vector, ratio) + _path_squint(built)
    if built.layout.span.horizontal:
        side = np.array([1, 1, -1 if aim[2] < 0 else 1])
        aim = normalized(from_uv(squinted[0], squinted[1])) * side
    else:
        steering = phasor(-built.radiation.layout.positions @ squinted)
        aim = climb(
            built.radiation.pattern((built.ideal_weights != 0) * steering), aim[None]
        ).direction
    if not (main_beam.contains(aim[None])[0] or request.keep_weights):
        raise InputError(
            f"at {built.operating_hz:.6g} Hz the beam squints out of the region; widen it, or "
            "steer with time delay",
            "main_beam",
        )
    return aim


def _path_squint(built: BuiltAntenna) -> Floats:
    """How far insertion paths move the beam's direction cosines off the design frequency: the
    slope of the phase that they gain."""
    ratio, shift = built.frequency_ratio, np.zeros(3)
    for stage in built.feed.stages:
        turns = np.zeros(len(stage.positions)) + stage.channels.drift_turns(ratio)
        offsets = ratio * (stage.positions - stage.positions.mean(axis=0))
        shift -= np.linalg.lstsq(offsets, turns - turns.mean(), rcond=1e-9)[0]
    return shift


def _moved(model: MainBeamRegion, built: BuiltAntenna, sent: BuiltAntenna) -> BeamRegion:
    """The region is given for the antenna's own `steer`, and follows the scan."""
    shift = (built.commanded - sent.commanded)[:2]
    angles = model.theta_min_deg, model.theta_max_deg, model.phi_min_deg
    if shift.any() and angles != (None,) * 3:
        raise InputError(
            "theta and phi bounds cannot follow the scans; give a radius, u and v bounds or a "
            "polygon"
        )
    return region_of(model, built, shift)


def placed_bound(number: int, model: MaskBound, built: BuiltAntenna, sent: BuiltAntenna) -> Bound:
    """With its region and contour, and no levels yet."""
    region, hole = _moved(model.region, built, built if model.lower_db is None else sent), None
    if model.min_angle_deg is not None:
        whole, near = region, region_of(MainBeamRegion(radius_deg=model.min_angle_deg), built)
        if near.contains(spread_over(whole)).all():
            raise InputError("min_angle_deg leaves nothing of the region; lower it")
        region = replace(
            whole, contains=lambda found: whole.contains(found) & ~near.contains(found)
        )
        hole = near
    spread_over(region)
    contour = model.region.contour
    falling = None if contour == "flat" else cosecant_field(contour, region)
    return Bound(number, region, 0.0, np.inf, falling, hole=hole)


def _bounds(placed: Bound, model: MaskBound, built: BuiltAntenna) -> list[Bound]:
    """Those on the total field."""
    bounds = []
    if model.lower_db is not None or model.upper_db is not None:
        lower = 0.0 if model.lower_db is None else float(db_to_field(model.lower_db))
        upper = np.inf if model.upper_db is None else float(db_to_field(model.upper_db))
        bounds.append(replace(placed, lower=lower, upper=upper))
    if model.upper_dbi is not None:
        chart = Chart(built.ideal_pattern, built.commanded)
        beam = chart.folded(built.commanded[None])[0]

        def envelope(directions: Floats) -> Floats:
            angle_deg = np.maximum(angle_between_deg(chart.folded(directions), beam), _NEAREST_DEG)
            falling = 1.0 if placed.contour is None else placed.contour(directions)
            return np.asarray(falling * angle_deg ** (model.slope_db_per_decade / 20))

        upper = float(db_to_field(model.upper_dbi))
        bounds.append(replace(placed, upper=upper, contour=envelope, absolute=True))
    return bounds


def _typical_field(built: BuiltAntenna) -> float:
    """The elements' scale is arbitrary."""
    corners = normalized(np.array([[1.0, 2, 3], [-3, 1, 2], [2, -3, 1], [0, 0, 1], [-1, -2, -3]]))
    return float(np.abs(built.radiation.responses(corners)).max())

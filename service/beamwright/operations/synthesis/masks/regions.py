"""From a mask request to regions and levels."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import normalized
from beamwright.core.metrics.regions import cosecant_field, middle_of, spread_over
from beamwright.core.metrics.replicas import replica_directions
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.masks.mask import Bound, Mask
from beamwright.core.units import db_to_field, phasor
from beamwright.measure.kept import held_polarization
from beamwright.measure.main_beam import region_of
from beamwright_schemas.synthesis.masks import MaskBound, MaskRequest


def mask_of(request: MaskRequest, built: BuiltAntenna) -> Mask:
    with located("main_beam"):
        main_beam = region_of(request.main_beam, built)
        inner = spread_over(main_beam)
    bounds, lit = [], []
    for number, model in enumerate(request.bounds):
        with located(f"bounds.{number}.region"):
            bounds.append(bound := _bound(model, built))
            if bound.lower > 0:
                lit.append(spread_over(bound.region))
                if not main_beam.contains(lit[-1]).all():
                    raise InputError("a region with lower_db must lie within main_beam; widen that")
    about_command = request.main_beam.radius_uv or request.main_beam.radius_deg
    commanded = built.model.steer is not None or bool(about_command)
    if lit:
        aim = middle_of(np.concatenate(lit))
    elif not commanded:
        aim = middle_of(inner)
    elif main_beam.contains(built.commanded[None])[0]:
        aim = built.commanded
    else:
        raise InputError(
            "the commanded direction lies outside; move the region or steer", "main_beam"
        )

    on = built.ideal_weights != 0
    focused = built.radiation.pattern(on * phasor(-built.radiation.layout.positions @ aim))
    aim = Chart(focused, aim).strongest(aim[None])[0]
    if np.abs(built.radiation.responses(aim[None])[0, on]).max() <= 1e-7 * _typical_field(built):
        raise InputError(
            "the elements radiate nothing in the beam's direction; steer to where they do",
            "bounds" if lit else "antenna.steer",
        )
    with located("antenna"):
        replicas = replica_directions(focused, aim)
    if len(replicas):
        # Among equals, one near the horizon shows only a part of its skirt.
        strength = focused.power(replicas) * (1 + 1e-3 * np.abs(replicas[:, 2]))
        replicas = replicas[np.argsort(-strength)]
    limit = np.inf if request.sidelobe_db is None else float(db_to_field(request.sidelobe_db))
    mask = Mask(
        Chart(focused, aim),
        main_beam,
        replicas,
        bounds,
        limit,
        commanded and request.hold_pointing,
        held_polarization(built, aim),
    )
    if not lit and mask.limits(aim[None]).upper[0] < 1:
        raise InputError(
            "an upper_db below 0 covers the beam's own direction; move that region", "bounds"
        )
    return mask


def _bound(model: MaskBound, built: BuiltAntenna) -> Bound:
    region = region_of(model.region, built)
    spread_over(region)
    return Bound(
        region,
        0.0 if model.lower_db is None else float(db_to_field(model.lower_db)),
        np.inf if model.upper_db is None else float(db_to_field(model.upper_db)),
        None if model.region.contour == "flat" else cosecant_field(model.region.contour, region),
    )


def _typical_field(built: BuiltAntenna) -> float:
    """The elements' scale is arbitrary."""
    corners = normalized(np.array([[1.0, 2, 3], [-3, 1, 2], [2, -3, 1], [0, 0, 1], [-1, -2, -3]]))
    return float(np.abs(built.radiation.responses(corners)).max())

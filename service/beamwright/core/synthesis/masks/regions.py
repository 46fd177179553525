"""Samples and contours of the regions of a mask."""

from collections.abc import Callable

import numpy as np

from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import normalized
from beamwright.core.metrics import regions
from beamwright.core.types import Floats


def cosecant_field(contour: str, region: regions.BeamRegion) -> Callable[[Floats], Floats]:
    """The field of a csc²θ or csc²θ cos θ contour, 1 where it is highest in the region."""

    def field(directions: Floats) -> Floats:
        cosine = np.maximum(np.abs(directions[:, 2]), 1e-10)
        power = 1 / np.maximum(1 - cosine**2, 1e-12)
        return np.asarray(
            np.sqrt(power * cosine if contour == "cosecant_squared_cosine" else power)
        )

    if region.contains(np.array([[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]])).any():
        raise InputError(
            "a cosecant contour is infinite at theta 0; start the region beside it", "contour"
        )
    highest = regions.extremes(region, field, 1.0, lambda count: 1e-7 * count)[1]
    return lambda directions: np.minimum(field(directions) / highest, 1)


def spread_over(region: regions.BeamRegion) -> Floats:
    steps = (np.arange(64) + 0.5) / 64
    directions = region.chart(np.repeat(steps, 64), np.tile(steps, 64))
    directions = directions[region.contains(directions)]
    if not len(directions):
        raise InputError("the region lies outside visible space; keep u² + v² at or below 1")
    return np.asarray(directions)


def middle_of(directions: Floats) -> Floats:
    mean = directions.mean(axis=0)
    # A belt around the array has no middle.
    return normalized(mean) if np.linalg.norm(mean) > 1e-3 else directions[len(directions) // 2]

"""Planar convolution synthesis."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.line import require_one_pattern
from beamwright.antenna.reweight import incident_for, realizing
from beamwright.core.errors import InputError, located
from beamwright.core.synthesis.classical.convolution import convolve, rectangle_factors
from beamwright.core.synthesis.weights.nulling import place_nulls
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor
from beamwright.core.work import declare_cost
from beamwright.measure.analysis import analysis_of
from beamwright.measure.depths import designed_levels, null_depths, shallow_null_notices
from beamwright.measure.kept import change_notices
from beamwright_schemas.antenna.arrays import CustomArray, RectangularArray
from beamwright_schemas.antenna.tapers import UniformTaper
from beamwright_schemas.synthesis.weights.nulls import (
    ConvolutionFactor,
    ConvolutionRequest,
    ConvolutionResult,
)

_LOST_NULL_DB = -100.0


def synthesize_convolution(request: ConvolutionRequest) -> ConvolutionResult:
    """An array that keeps the nulls of each of the small arrays convolved to make it.

    The method places nulls only. To keep a taper's beam and sidelobes, use `/v1/synthesis/nulls`.
    """
    given = build_antenna(request.antenna)
    require_one_pattern(given)
    if request.factors is None:
        directions = unit_vectors(request.nulls or [])
        sized, weights = given, _rectangle_weights(given, directions)
    else:
        directions = unit_vectors([n for factor in request.factors for n in factor.nulls])
        sized, weights = _from_factors(given, request.factors)
    incident = incident_for(sized, weights)
    built = build_antenna(realizing(sized, incident))
    analysis = analysis_of(built)
    nulls = null_depths(built, analysis, designed_levels(built, incident), directions)
    if any(null.ideal_level_db > _LOST_NULL_DB for null in nulls):
        raise InputError(
            "the factors cancel one another almost everywhere, and rounding fills the nulls; "
            "use fewer, or /v1/synthesis/nulls",
            "nulls" if request.factors is None else "factors",
        )
    return ConvolutionResult(
        antenna=built.model,
        analysis=analysis,
        nulls=nulls,
        warnings=[
            *change_notices(sized, built, analysis),
            *shallow_null_notices(nulls, exact=False),
            *analysis.warnings,
        ],
    )


def _rectangle_weights(built: BuiltAntenna, directions: Floats) -> Complexes:
    array, lattice = built.model.array, built.layout.lattice
    if not isinstance(array, RectangularArray) or array.outline is not None or lattice is None:
        raise InputError(
            "only a rectangular array without an outline is split into factors; for another "
            "lattice give the factors, and for any other array use /v1/synthesis/nulls",
            "antenna.array",
        )
    declare_cost(
        work_s=1.5e-6 * built.layout.count * min(array.count_x, array.count_y),
        memory_bytes=640.0 * built.layout.count,
        remedy="use a smaller array, or /v1/synthesis/nulls",
        location="antenna.array",
    )
    cells = rectangle_factors(array.count_x, array.count_y)
    ends = np.cumsum([len(cell) - 1 for cell in cells], dtype=int)
    most = int(ends.max(initial=0))
    if len(directions) > most:
        raise InputError(
            f"convolution sets at most {most} nulls on {array.count_x} by {array.count_y} "
            "elements; give fewer, or use /v1/synthesis/nulls",
            "nulls",
        )
    factors = [
        (cell.astype(float), _factor_weights(built, cell @ lattice.steps, nulls))
        for cell, nulls in zip(cells, np.split(directions, ends[:-1]), strict=True)
    ]
    return convolve(factors, "antenna.array")[1]


def _from_factors(
    built: BuiltAntenna, models: list[ConvolutionFactor]
) -> tuple[BuiltAntenna, Complexes]:
    factors = []
    for index, model in enumerate(models):
        with located(f"factors.{index}"):
            array = model.array
            if array.model_dump(exclude_none=True).keys() - {"type", "x", "y"}:
                raise InputError("a factor lies in the x-y plane; give x and y only", "array")
            zeros = [0.0] * len(array.x)
            positions = np.column_stack([array.x, array.y or zeros, zeros]) / built.wavelength
            if len(np.unique(positions.round(6), axis=0)) < len(positions):
                raise InputError("two elements coincide; give each its own position", "array")
            nulls = unit_vectors(model.nulls)
            factors.append((positions[:, :2], _factor_weights(built, positions, nulls)))
    positions, weights = convolve(factors, "factors")
    x, y = (positions * built.wavelength).T
    if np.abs([x, y]).max() > 1e15:
        raise InputError("the positions add up to more than 1e15; move them nearer 0", "factors")
    update = {
        "array": CustomArray(type="custom", x=x.tolist(), y=y.tolist()),
        "taper": UniformTaper(type="uniform"),
        "truncation": None,
        "weights": None,
    }
    return build_antenna(built.model.model_copy(update=update)), weights


def _factor_weights(built: BuiltAntenna, positions: Floats, nulls: Floats) -> Complexes:
    count = len(positions)
    if len(nulls) >= count:
        raise InputError(
            f"{len(nulls)} nulls exceed the {count - 1} degrees of freedom of {count} elements; "
            f"give at most {count - 1}",
            "nulls",
        )
    declare_cost(
        work_s=count * len(nulls) * (1e-7 + 2e-9 * len(nulls)),
        memory_bytes=80.0 * count * len(nulls),
        remedy="use smaller factors",
        location="nulls",
    )
    positions = positions * built.frequency_ratio
    return place_nulls(phasor(-positions @ built.steering_vector), phasor(nulls @ positions.T))

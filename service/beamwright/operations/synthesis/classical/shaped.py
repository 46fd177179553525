"""Shaped beams by the Fourier series and by Woodward-Lawson sampling."""

from typing import Any, TypeVar

import numpy as np

from beamwright.antenna.line import Line, line_of
from beamwright.core.synthesis.classical import series
from beamwright.core.types import Complexes
from beamwright.core.units import asin_deg
from beamwright.operations.synthesis.classical.shape_fit import (
    ShapedOutcome,
    series_outcome,
    shape_on,
)
from beamwright_schemas.synthesis.classical import lines as models
from beamwright_schemas.synthesis.classical.shapes import BeamShape

_Result = TypeVar("_Result", models.FourierResult, models.WoodwardLawsonResult)


def synthesize_fourier(request: models.FourierRequest) -> models.FourierResult:
    """A shaped beam from the Fourier series of its field, which has the least squared error.

    Ripple and sidelobes are not controlled; Orchard's method controls both.
    """
    line = line_of(request.antenna, request.axis)
    shape, row = shape_on(line, request.shape)
    fitted = series.fourier_series(line.count, line.spacing, shape, row.element)
    return _result(
        models.FourierResult,
        line,
        fitted.weights,
        request.shape,
        center_psi_deg=float(np.degrees(fitted.center_psi)),
        half_width_psi_deg=float(np.degrees(fitted.half_width_psi)),
        weight_scale=float(np.abs(fitted.weights).max()),
    )


def synthesize_woodward_lawson(
    request: models.WoodwardLawsonRequest,
) -> models.WoodwardLawsonResult:
    """A shaped beam that passes exactly through samples one uniform beam apart.

    Between the samples, ripple and sidelobes are not controlled; Orchard's method controls both.
    """
    line = line_of(request.antenna, request.axis)
    shape, row = shape_on(line, request.shape)
    sampling = series.woodward_lawson(
        line.count, line.spacing, shape, row.element, request.sample_offset
    )
    return _result(
        models.WoodwardLawsonResult,
        line,
        sampling.weights,
        request.shape,
        samples=[
            models.PatternSample(u=u, theta_deg=asin_deg(u), amplitude=amplitude)
            for u, amplitude in zip(sampling.u.tolist(), sampling.amplitude.tolist(), strict=True)
        ],
    )


def _result(
    kind: type[_Result], line: Line, weights: Complexes, shape: BeamShape, **own_fields: Any
) -> _Result:
    built = line.driven(weights)
    outcome: ShapedOutcome = series_outcome(line, built, shape)
    return kind(
        antenna=built.model,
        analysis=outcome.analysis,
        main_beam=outcome.main_beam,
        fit=outcome.fit,
        warnings=[*outcome.notices, *outcome.analysis.warnings],
        **own_fields,
    )

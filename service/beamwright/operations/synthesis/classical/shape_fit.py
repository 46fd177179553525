"""A wanted shape on a line, and how well a realized pattern follows it."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import sindg

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.line import Line
from beamwright.core.errors import InputError
from beamwright.core.synthesis.classical import shapes
from beamwright.core.synthesis.classical.line_element import MAX_LIFT_DB
from beamwright.core.synthesis.classical.root_designs import Row
from beamwright.core.synthesis.classical.zoom import highest_within
from beamwright.core.types import Floats
from beamwright.core.units import asin_deg, power_to_db
from beamwright.core.work import declare_cost
from beamwright.measure.analysis import analysis_of
from beamwright.measure.kept import change_notices
from beamwright_schemas.analysis import Analysis
from beamwright_schemas.base import Notice
from beamwright_schemas.main_beam import ShapedBeamRegion
from beamwright_schemas.synthesis.classical.shapes import (
    BeamShape,
    FlatTopShape,
    ShapeFit,
    TableShape,
)
from beamwright_schemas.warning_codes import WarningCode


class ShapedOutcome(NamedTuple):
    analysis: Analysis
    main_beam: ShapedBeamRegion
    fit: ShapeFit | None
    notices: list[Notice]


def shape_on(line: Line, model: BeamShape) -> tuple[shapes.Shape, Row]:
    shape = _contour(model)
    if (shape.high_u - shape.low_u) * line.spacing > 1 - 1e-6:
        raise InputError(
            f"the sector is {shape.high_u - shape.low_u:.4g} wide in u, but at this spacing the "
            f"pattern repeats every {1 / line.spacing:.4g}; narrow the sector or the spacing",
            "shape",
        )
    cells = int(2 * line.length * (shape.high_u - shape.low_u)) + 2
    declare_cost(
        work_s=10 * line.built.pattern.work_s(9 * cells),
        memory_bytes=2000.0 * cells,
        remedy="narrow the sector or shorten the array",
        location="shape",
    )
    # An edge of the sector may lie in the element's null, so levels refer to the middle.
    return shape, line.row(shape.center_u)


def _contour(model: BeamShape) -> shapes.Shape:
    if isinstance(model, TableShape):
        return shapes.Tabulated(sindg(model.theta_deg), np.array(model.level_db))
    low_u, high_u = float(sindg(model.theta_min_deg)), float(sindg(model.theta_max_deg))
    if isinstance(model, FlatTopShape):
        return shapes.FlatTop(low_u, high_u)
    return shapes.CosecantSquared(
        low_u, high_u, times_cosine=model.type == "cosecant_squared_cosine"
    )


def series_outcome(line: Line, built: BuiltAntenna, model: BeamShape) -> ShapedOutcome:
    """A series passes a step at half its height, so the edges are left out of the fit."""
    shape, edge = _contour(model), 1 / line.length
    if shape.high_u - shape.low_u > 2 * edge:
        return shaped_outcome(line, built, model, (shape.low_u + edge, shape.high_u - edge), edge)
    outcome = shaped_outcome(line, built, model, (shape.center_u, shape.center_u), edge)
    message = (
        f"the sector is narrower than this array's beam, {2 * edge:.3g} in u between nulls, so the "
        "result is a pencil beam; lengthen the array"
    )
    notices = [*outcome.notices, WarningCode.sector_too_narrow.notice(message)]
    return outcome._replace(fit=None, notices=notices)


def shaped_outcome(
    line: Line, built: BuiltAntenna, model: BeamShape, span: tuple[float, float], margin: float = 0
) -> ShapedOutcome:
    """The ripple over `span`, and the analysis with that span and `margin` as the main beam."""
    shape = _contour(model)
    low_u, high_u = max(span[0], -1.0), min(span[1], 1.0)
    if low_u > high_u:
        raise InputError(
            f"the array is {line.length:.3g} wavelengths long, too short to shape a beam in "
            "visible space; lengthen it, or check the frequency and the length unit",
            "shape",
        )
    cells = np.linspace(low_u, high_u, int(2 * line.length * (high_u - low_u)) + 2)

    def over_contour_db(u: Floats) -> Floats:
        power = built.pattern.power(line.directions(u))
        return power_to_db(power / reference) - shape.level_db(u)

    reference = max(built.pattern.power(line.directions(cells)).max(), 1e-300)
    highest_db = highest_within(over_contour_db, cells[:-1], cells[1:])[1].max()
    lowest_db = -highest_within(lambda u: -over_contour_db(u), cells[:-1], cells[1:])[1].max()
    fit = ShapeFit(
        theta_min_deg=asin_deg(low_u),
        theta_max_deg=asin_deg(high_u),
        ripple_db=float(highest_db - lowest_db),
    )
    low_u, high_u = min(low_u - margin, shape.peak_u), max(high_u + margin, shape.peak_u)
    region = _region(line, model, max(low_u, -1.0), min(high_u, 1.0))
    analysis = analysis_of(built, region, "sum")
    notices = change_notices(line.built, built, analysis)
    element = line.element_power(cells)
    if element.min() < element[element.size // 2] * 10 ** (-MAX_LIFT_DB / 10):
        message = (
            f"the element falls by more than {MAX_LIFT_DB:g} dB within the beam, and only that "
            "much is made up for; narrow the sector"
        )
        notices.append(WarningCode.element_too_weak.notice(message))
    return ShapedOutcome(analysis, region, fit, notices)


def _region(line: Line, model: BeamShape, low_u: float, high_u: float) -> ShapedBeamRegion:
    contour: Literal["flat", "cosecant_squared", "cosecant_squared_cosine"] = "flat"
    if not isinstance(model, FlatTopShape | TableShape) and low_u * high_u > 1e-6:
        contour = model.type
    cross = float(line.cross_peak[1 - line.axis])
    # Wide enough for the element's pull on the maxima, too narrow for a sidelobe across the axis.
    reach = 0.25 / line.cross_length if line.planar else 0
    along = [low_u, high_u]
    across = [max(cross - reach, -1.0), min(cross + reach, 1.0)] if line.planar else [None, None]
    u, v = (along, across) if line.axis == 0 else (across, along)
    return ShapedBeamRegion(u_min=u[0], u_max=u[1], v_min=v[0], v_max=v[1], contour=contour)

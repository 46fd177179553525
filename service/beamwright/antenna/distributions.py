"""From a taper model to its continuous source."""

from functools import lru_cache, partial

from beamwright.core.tapers import circles, lines
from beamwright.core.tapers.bayliss import default_bayliss_nbar
from beamwright.core.tapers.distribution import Distribution, Shape
from beamwright.core.tapers.lobes import edge_for_sidelobe
from beamwright.core.tapers.pedestals import gaussian_source, parabolic_source
from beamwright.core.tapers.taylor import default_nbar
from beamwright.core.units import db_to_field
from beamwright_schemas.antenna import tapers as models

PedestalTaper = (
    models.CosineTaper
    | models.ParabolicTaper
    | models.GaussianTaper
    | models.ParabolicCircularTaper
    | models.GaussianCircularTaper
)


# Solving for an edge level takes many patterns, and both axes ask for the same source.
@lru_cache(maxsize=32)
def continuous_source(taper: models.ContinuousLineTaper | models.CircularTaper) -> Distribution:
    match taper:
        case models.UniformTaper():
            return lines.cosine_sum_line([1.0])
        case models.HammingTaper():
            return lines.cosine_sum_line(lines.HAMMING)
        case models.HannTaper():
            return lines.cosine_sum_line(lines.HANN)
        case models.BlackmanTaper():
            return lines.cosine_sum_line(lines.BLACKMAN)
        case models.KaiserTaper():
            return lines.kaiser_line(taper.beta)
        case models.TriangularTaper():
            return lines.triangular_line()
        case models.TaylorTaper():
            return lines.taylor_line(*_design(taper))
        case models.TaylorEdgeNullTaper():
            return lines.edge_null_line(*_design(taper))
        case models.TaylorOneParameterTaper():
            return lines.one_parameter_line(taper.sidelobe_db)
        case models.TaylorAsymmetricTaper():
            left, right = _design(taper.left), _design(taper.right)
            return lines.asymmetric_line(left, right, recenter=taper.recenter)
        case models.BaylissTaper():
            return lines.bayliss_line(*_design(taper))
        case models.TaylorCircularTaper():
            return circles.taylor_circle(*_design(taper))
        case models.BaylissCircularTaper():
            return circles.bayliss_circle(*_design(taper))
        case models.HansenTaper():
            return circles.hansen_circle(taper.sidelobe_db)
        case _:
            return _pedestal_source(taper)


def sound_nbar(design: models.TaylorDesign) -> int:
    """The nbar that stands in for a missing one."""
    if isinstance(design, models.BaylissTaper | models.BaylissCircularTaper):
        return default_bayliss_nbar(design.sidelobe_db)
    return default_nbar(design.sidelobe_db)


def _design(design: models.TaylorDesign) -> tuple[float, int]:
    return design.sidelobe_db, design.nbar or sound_nbar(design)


def _pedestal_source(taper: PedestalTaper) -> Distribution:
    shape: Shape = "circle" if isinstance(taper, models.CircularTaper) else "line"
    if isinstance(taper, models.CosineTaper):
        family = partial(lines.cosine_line, taper.exponent)
    elif isinstance(taper, models.ParabolicTaper | models.ParabolicCircularTaper):
        family = partial(parabolic_source, shape, taper.exponent)
    else:
        family = partial(gaussian_source, shape)
    edge_db = taper.edge_db
    if taper.sidelobe_db is not None:
        edge_db = edge_for_sidelobe(family, taper.sidelobe_db)
    return family(0.0 if edge_db is None else float(db_to_field(edge_db)))

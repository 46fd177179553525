"""What the rules read from an antenna's taper."""

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.tapers.taylor import default_nbar
from beamwright_schemas.antenna.tapers import SeparableTaper, Taper, TaylorTaper


def axis_tapers(built: BuiltAntenna) -> list[Taper]:
    """The taper along each axis that has a length; none if anything else shapes the weights."""
    model, sites = built.model, built.sites
    if model.weights or model.truncation or (model.subarrays and model.subarrays.weights):
        return []
    if model.subarrays and model.subarrays.taper.type != "uniform":
        return []
    taper = model.taper
    pair = (taper.x, taper.y) if isinstance(taper, SeparableTaper) else (taper, taper)
    return [line for line, width in zip(pair, (sites.width_x, sites.width_y), strict=True) if width]


def taylor_designs(built: BuiltAntenna) -> list[tuple[float, int]]:
    """Level and nbar along each axis, if all are Taylor tapers; else nothing."""
    tapers = axis_tapers(built)
    designs = [
        (taper.sidelobe_db, taper.nbar or default_nbar(taper.sidelobe_db))
        for taper in tapers
        if isinstance(taper, TaylorTaper)
    ]
    return designs if len(designs) == len(tapers) else []

"""Warnings about a taper that is legal but does not do what it was probably meant to.

A missed level is stated with its cause, and without advice: a design may set the nominal level far
below what it needs.
"""

import numpy as np

from beamwright.antenna.distributions import sound_nbar
from beamwright.core.tapers.distribution import Amplitudes, Distribution
from beamwright.core.tapers.lattice_lobes import lattice_sidelobe_db
from beamwright.core.tapers.lobes import highest_sidelobe_db, line_sidelobe_db
from beamwright.core.tapers.sites import Sites
from beamwright_schemas.antenna import tapers as models
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# Sampling alone moves a sound design by some tenths of a decibel.
_MISS_DB = 1.0
_LONGEST_CHECKED_LINE = 4096
_LARGEST_CHECKED_GRID = 256**2


def for_line(taper: models.LineTaper, line: Amplitudes) -> list[Notice]:
    """Judge the weights along one axis of a lattice."""
    notices = []
    if line[0] == 0 and getattr(taper, "sampling", "") == "edge":
        message = "the taper is zero at the end elements; cell sampling keeps them in use"
        notices.append(WarningCode.edge_elements_off.notice(message))
    if isinstance(taper, models.ChebyshevTaper) and line[0] > 1.001 * line[line.size // 2]:
        message = "the end elements are driven harder than the centre; taylor avoids that"
        notices.append(WarningCode.edge_spike.notice(message))
    if isinstance(taper, models.DiscreteLineTaper) and not isinstance(taper, models.TaylorDesign):
        return notices
    wanted_db = getattr(taper, "sidelobe_db", None)
    if wanted_db is None:
        return notices
    # A long line has the sidelobes of a thinned-out copy of itself.
    short = line[:: -(-line.size // _LONGEST_CHECKED_LINE)]
    level_db = line_sidelobe_db(short, difference=isinstance(taper, models.BaylissTaper))
    if level_db is not None and level_db > wanted_db + _MISS_DB:
        notices.append(_missed(taper, wanted_db, level_db, f"over {line.size} positions the taper"))
    return notices


def for_source(taper: models.Taper, source: Distribution) -> list[Notice]:
    """Judge a continuous source. Only a small nbar or Bayliss's fit can miss the level."""
    if not isinstance(taper, models.TaylorDesign):
        return []
    if not source.difference and (taper.nbar is None or taper.nbar >= sound_nbar(taper)):
        return []
    level_db = highest_sidelobe_db(source)
    if level_db <= taper.sidelobe_db + _MISS_DB:
        return []
    return [_missed(taper, taper.sidelobe_db, level_db, "the distribution")]


def for_lattice(taper: models.Taper, weights: Amplitudes, sites: Sites) -> list[Notice]:
    """Judge a planar lattice whose pattern is not the product of its two lines' patterns."""
    if min(sites.count_x, sites.count_y) < 2 or sites.column is None or sites.row is None:
        return []
    lines = (taper.x, taper.y) if isinstance(taper, models.SeparableTaper) else (taper,)
    levels_db = [level_db for line in lines if (level_db := getattr(line, "sidelobe_db", None))]
    positions = sites.count_x * sites.count_y
    if len(levels_db) < len(lines) or positions > _LARGEST_CHECKED_GRID:
        return []
    if isinstance(taper, models.CircularTaper):
        cause = "the lattice follows the rim in steps"
    elif sites.staggered and any(map(is_set_by_index, lines)):
        cause = "unlike taylor with cell sampling, it takes no account of the shifted rows"
    elif weights.size < positions:
        cause = "the outline cuts it short, which does not happen to a circular taper"
    else:
        return []
    wanted_db = max(levels_db)
    level_db = lattice_sidelobe_db(weights, sites, wanted_db + _MISS_DB)
    if level_db is None:
        return []
    message = (
        f"on this lattice the taper gives sidelobes of about {level_db:.1f} dB, above its "
        f"nominal {wanted_db:g} dB; {cause}"
    )
    return [WarningCode.target_not_reached.notice(message)]


def is_set_by_index(taper: models.Taper) -> bool:
    """Whether a weight follows from the element's number in its row, not from its position."""
    return isinstance(taper, models.DiscreteLineTaper) or getattr(taper, "sampling", "") == "roots"


def for_corners(count: int) -> list[Notice]:
    if not count:
        return []
    message = (
        f"{count} elements lie outside the circle or ellipse of the taper and are switched off; "
        "give the array a circular outline, or use a line taper"
    )
    return [WarningCode.elements_outside_taper.notice(message)]


def for_efficiency(weights: Amplitudes) -> list[Notice]:
    efficiency = abs(weights.sum()) ** 2 / (weights.size * np.sum(np.abs(weights) ** 2))
    if efficiency >= 0.25:
        return []
    message = (
        f"the taper keeps {efficiency:.1%} of the uniform array's gain; "
        "taylor_circular is far more efficient on a large array"
    )
    return [WarningCode.low_taper_efficiency.notice(message)]


def _missed(taper: models.Taper, wanted_db: float, level_db: float, subject: str) -> Notice:
    miss = f"{subject} gives sidelobes of {level_db:.1f} dB, above its nominal {wanted_db:g} dB"
    if isinstance(taper, models.TaylorDesign) and taper.nbar and taper.nbar < sound_nbar(taper):
        message = f"{miss}; that level takes an nbar of {sound_nbar(taper)}"
        return WarningCode.nbar_out_of_range.notice(message)
    if isinstance(taper, models.BaylissTaper | models.BaylissCircularTaper):
        cause = "a Bayliss source is a fit, and few elements follow it loosely"
    else:
        cause = "few elements follow a source loosely, while villeneuve and chebyshev are exact"
    return WarningCode.target_not_reached.notice(f"{miss}; {cause}")

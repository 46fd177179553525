"""Which lobes of a pattern are the beam, which are grating lobes, and which is the sidelobe."""

from dataclasses import dataclass

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.engine.finite_range import RangePattern, path_excess
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import InputError, TooLargeError
from beamwright.core.metrics.difference import (
    Difference,
    Oddness,
    about_command,
    beside_peak,
    oddness,
)
from beamwright.core.metrics.lobes import LobeFinder, Peak, Region, climb, search_for
from beamwright.core.metrics.replicas import check_replica_count
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor, power_to_db
from beamwright.measure.antenna_batch import survey_of
from beamwright_schemas.analysis import BeamType
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.tapers import BaylissCircularTaper, BaylissTaper, SeparableTaper
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# A search for the peak that would take longer than this gives way to a climb from the command.
_MAX_SEARCH_S = 15.0


@dataclass(frozen=True, eq=False)
class BeamLobes:
    peak: Peak
    grating_lobes: list[Peak]
    sidelobe: Peak | None
    difference: Difference | None = None
    peak_is_outside: bool = False
    """The peak lies outside the main-beam region, and so is the sidelobe too."""

    @property
    def beams(self) -> list[Peak]:
        return [self.peak, self.difference.second_lobe] if self.difference else [self.peak]


def beam_lobes(
    built: BuiltAntenna,
    main_beam: Region | None = None,
    beam_type: BeamType = "auto",
    finder: LobeFinder | None = None,
) -> BeamLobes:
    """Maxima inside `main_beam`, and the second lobe of a difference beam, are no sidelobes.

    An antenna that was searched in a batch brings its `finder`. Any other is a batch of its own.
    """
    check_replica_count(built.pattern)
    finder = finder or LobeFinder(built.pattern, built.commanded, survey_of(built))
    peak = finder.peak
    grating_lobes = finder.grating_lobes([peak])
    sidelobe = finder.highest_other([peak], grating_lobes, main_beam)
    difference = None
    if beam_type != "sum":
        other = sidelobe if main_beam is None else finder.highest_other([peak], grating_lobes)
        rivals = [*grating_lobes, *([other] if other else [])]
        difference = _difference(built, finder, rivals, stated=beam_type == "difference")
    if beam_type == "difference" and difference is None:
        raise InputError(
            "the peak has no neighbouring lobe with a null between them; "
            "use a difference taper, or leave beam_type out"
        )

    beams = [peak]
    if difference:
        beams.append(difference.second_lobe)
        grating_lobes = _replicas_of_both(finder, difference.second_lobe, grating_lobes)
        sidelobe = finder.highest_other(beams, grating_lobes, main_beam)
    directions = np.array([lobe.direction for lobe in beams + grating_lobes])
    outside = main_beam is not None and not main_beam(directions).any()
    return BeamLobes(peak, grating_lobes, peak if outside else sidelobe, difference, outside)


def has_difference_taper(antenna: Antenna) -> bool:
    tapers = [antenna.taper, antenna.subarrays.taper if antenna.subarrays else None]
    for taper in tapers[:]:
        if isinstance(taper, SeparableTaper):
            tapers += [taper.x, taper.y]
    return sum(isinstance(taper, BaylissTaper | BaylissCircularTaper) for taper in tapers) == 1


def _difference(
    built: BuiltAntenna, finder: LobeFinder, rivals: list[Peak], *, stated: bool
) -> Difference | None:
    peak = finder.peak
    if built.pattern.span.rank == 0 or (peak.direction is built.commanded and not stated):
        return None

    def seen_from(direction: Floats, weights: Complexes = built.weights) -> Oddness:
        positions = built.layout.positions * built.frequency_ratio
        if isinstance(built.pattern, RangePattern):
            # The weights that have the same phases in the far field.
            excess = path_excess(positions, direction[None], built.pattern.radius)[0][0]
            weights = weights * phasor(-excess - positions @ direction)
        return oddness(positions, weights, direction)

    # A null where the beam was commanded needs less proof than one that is merely found, and a
    # difference taper less still.
    expected = stated or has_difference_taper(built.model)
    if expected or finder.commanded_power < 0.5 * peak.power:
        odd = seen_from(built.commanded)
        if stated or odd.coherence > (0.5 if expected else 0.85):
            pair = about_command(finder, odd.gradient)
            if pair and (expected or _is_plain(pair, peak, second_db=-10, null_db=-12)):
                return pair
    if stated:
        return beside_peak(finder, rivals)
    if not any(lobe.power > 0.4 * peak.power for lobe in rivals):
        return None
    pair = beside_peak(finder, rivals)
    if pair is None or not _is_plain(pair, peak, second_db=-3, null_db=-20):
        return None
    odd = seen_from(pair.null.direction)
    if odd.coherence <= 0.9 or odd.fringes:
        return None
    # Coarse hardware can raise the first sidelobe of a small sum beam until the weights are odd.
    ideal = built.ideal_weights
    meant_odd = seen_from(pair.null.direction, ideal).coherence > 0.9
    phases = phasor(built.layout.positions @ peak.direction * built.frequency_ratio)
    meant_sum = abs(ideal @ phases) ** 2 > 0.5 * np.abs(ideal).sum() ** 2
    return None if meant_sum and not meant_odd else pair


def _is_plain(pair: Difference, peak: Peak, *, second_db: float, null_db: float) -> bool:
    second, null = power_to_db(np.array([pair.second_lobe.power, pair.null.power]) / peak.power)
    return bool(second > second_db and null < null_db)


def _replicas_of_both(finder: LobeFinder, second: Peak, of_peak: list[Peak]) -> list[Peak]:
    """The lobes of two elements in antiphase are replicas of one another, and share the rest."""
    places = finder.search.place(np.array([lobe.direction for lobe in [second, *of_peak]]))
    apart = np.linalg.norm(places[1:] - places[0], axis=1) > 0.25
    if apart.all():
        return finder.grating_lobes([finder.peak, second])
    return [lobe for lobe, distinct in zip(of_peak, apart, strict=True) if distinct]


def find_beam(built: BuiltAntenna, pattern: Pattern) -> tuple[Peak, list[Peak], list[Notice]]:
    """The peak and its grating lobes; for a huge sparse array, the lobe at the command."""
    finder = LobeFinder(pattern, built.commanded)
    if finder.search.cost()[0] < _MAX_SEARCH_S:
        try:
            return finder.peak, finder.grating_lobes([finder.peak]), []
        except TooLargeError:
            pass
    peak = climb(pattern, built.aim[None])
    if peak.power >= pattern.power_bound * (1 - 1e-9):
        return peak, [], []
    if not peak.power > 1e-250:
        raise InputError(
            "the array is too large to search for its peak; steer to the beam", "steer"
        )
    message = (
        "the aperture is too large to search the whole sky, so levels refer to the maximum "
        "nearest the commanded direction"
    )
    return peak, [], [WarningCode.peak_not_searched.notice(message)]


def aim_of(lobes: BeamLobes) -> Floats:
    """Where the antenna points: its peak, or its difference null."""
    return (lobes.difference.null if lobes.difference else lobes.peak).direction


def lobe_search_s(pattern: Pattern) -> float:
    """Estimated time to find the beam and the highest sidelobe of one pattern."""
    return 4e-3 + search_for(pattern).cost()[0] + 12 * pattern.work_s(200)

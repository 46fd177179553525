"""Where nothing meets a specification: the array that comes nearest, and the limit it would meet.

Arrays with the finest hardware are tried over a ladder of tapers, at the ordinary size and at the
largest allowed. Those that miss the fewest requirements are ranked by their miss, and the first
that misses no more after the thorough search is the answer.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from beamwright.antenna.build import BuiltAntenna
from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.choice import Chooser
from beamwright.operations.designs.evidence import Evidence

# The ordinary array is tapered this far below the limit, to leave room for errors.
_ORDINARY_MARGIN_DB = 6.0
_MARGINS_DB = (0.5, 1.2, 2, 3, 5, 8, 13)
_VERIFICATIONS = 4
# Twice the elements must come 2 % nearer, or 0.2 dB.
_COUNT_WEIGHT = 0.03
_SPREADS = (1.03, 1.06, 1.1, 1.15, 1.22, 1.3)
# The rivals of a larger array come from its own family alone.
_MAX_COUNT_FOR_ALL = 1500


def nearest_attempt(chooser: Chooser, choosers: Sequence[Chooser]) -> tuple[Chooser, Evidence]:
    """`choosers` are those of every family, and `chooser` is the likeliest."""
    ordinary = chooser.evidence(_ordinary(chooser), Effort.SCREEN, hasty=False)
    failing = [each.name for each in ordinary.failures]
    if failing != ["yield"]:
        capped = _is_capped(chooser) and ordinary.built.layout.count <= _MAX_COUNT_FOR_ALL
        rivals = [
            (each, each.evidence(built, Effort.LANDMARKS, hasty=False))
            for each in (choosers if capped else [chooser])
            for built in _ladder(each)
        ]
        if "spacing" in failing:
            spread = _spread_out(chooser, ordinary.failures[0].measured or 0)
            rivals += [
                (chooser, chooser.evidence(b, Effort.LANDMARKS, hasty=False)) for b in spread
            ]
        rivals.sort(key=lambda rival: _rank(rival[1], failing[:1]))
        tries, fewest = _VERIFICATIONS, max(len(rivals[0][1].failures), 1) if rivals else 0
        for each, rival in rivals:
            if len(rival.failures) > fewest or not tries:
                break
            if len(each.evidence(rival.built, Effort.SCREEN, hasty=False).failures) <= fewest:
                verified, tries = (
                    each.evidence(rival.built, Effort.THOROUGH, hasty=False),
                    tries - 1,
                )
                if len(verified.failures) <= fewest:
                    return each, verified
    return chooser, chooser.evidence(ordinary.built, Effort.THOROUGH, hasty=False)


def nearest_value(evidence: Evidence) -> float | None:
    """The limit that the binding requirement would keep, rounded away from the one asked."""
    if not evidence.failures:
        return None
    finding = evidence.failures[0]
    sign = -1 if finding.least else 1
    value = finding.required + sign * finding.miss
    step = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - 3)
    return round(sign * math.ceil(sign * value / step) * step, 12)


def _rank(evidence: Evidence, first: Sequence[str]) -> tuple[int, bool, float]:
    """One that misses what the ordinary array misses first comes before the others."""
    if not evidence.failures:
        return 0, False, evidence.excess_db
    finding = evidence.failures[0]
    in_db = "_db" in finding.name
    miss = finding.miss / (10 if in_db else abs(finding.required) or 1)
    miss += _COUNT_WEIGHT * math.log(evidence.built.layout.count)
    return len(evidence.failures), [finding.name] != first, miss


def _is_capped(chooser: Chooser) -> bool:
    request = chooser.request
    limits = request.max_element_count, request.max_size_x, request.max_size_y, request.min_spacing
    return any(limits)


def _ordinary_size(chooser: Chooser) -> int:
    family = chooser.family
    level_db = max(family.mildest_db - _ORDINARY_MARGIN_DB, family.deepest_db)
    grown = family.rule_size(level_db) / family.rule_size(family.mildest_db)
    return min(round(chooser.rule_size * grown) + 1, chooser.largest)


def _ordinary(chooser: Chooser) -> BuiltAntenna:
    family, size = chooser.family, _ordinary_size(chooser)
    level_db = min(chooser.tapering.deepest_db(size, 0, 0.0) + 0.2, family.mildest_db - 1)
    return _tapered(chooser, size, level_db)


def _ladder(chooser: Chooser) -> list[BuiltAntenna]:
    family, sizes = chooser.family, {_ordinary_size(chooser)}
    if _is_capped(chooser):
        sizes.add(min(chooser.largest, 2 * min(sizes)))
    found: dict[tuple[int, float], BuiltAntenna] = {}
    for size in sorted(sizes):
        levels_db = [family.mildest_db - margin_db for margin_db in _MARGINS_DB]
        levels_db.append(min(chooser.tapering.deepest_db(size, 0, 0.0) + 0.2, family.mildest_db))
        for level_db in levels_db if chooser.parts.tapers(chooser.finest[1]) else levels_db[:1]:
            found[size, level_db] = _tapered(chooser, size, level_db)
    most = chooser.request.max_element_count or math.inf
    return [built for built in found.values() if built.layout.count <= most]


def _spread_out(chooser: Chooser, spacing: float) -> Iterator[BuiltAntenna]:
    """Ordinary arrays with wider spacings than this, which show more of a grating lobe's skirt."""
    for factor in _SPREADS:
        request = chooser.request.model_copy(update={"min_spacing": spacing * factor})
        built = _ordinary(Chooser(replace(chooser.family, request=request), chooser.parts))
        if built.layout.count <= (request.max_element_count or math.inf):
            yield built


def _tapered(chooser: Chooser, size: int, level_db: float) -> BuiltAntenna:
    tapering, tapers = chooser.tapering, chooser.parts.tapers(chooser.finest[1])
    return tapering.finest(tapering.bare(size, level_db if tapers else None, 0))

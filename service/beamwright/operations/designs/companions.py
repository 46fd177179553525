"""The transmit and difference tapers that go with a receiving antenna, on its sites and parts.

Each is the mildest whose level, at the scans that are most often the worst, leaves room for the
other scans. If none does, it is the one with the lowest level there.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Literal

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import rebuilt
from beamwright.measure.scan_lobes import steered
from beamwright.measure.scan_search import Effort
from beamwright.operations.designs.evidence import Companions, companion_search
from beamwright.operations.designs.families import Family
from beamwright.operations.designs.gains import transmit_limits
from beamwright.operations.designs.specification import transmits
from beamwright_schemas.antenna import tapers
from beamwright_schemas.antenna.antenna import Antenna

# Random rounding hides its worst scans from the first look, and needs more room.
_ROOM_DB, _SCRAMBLED_ROOM_DB = 2.0, 3.5
_TRANSMIT_LEVELS_DB = (-17.0, -20.0, -23.0, -26.0, -30.0, -35.0, -41.0, -48.0, -56.0)
_UNIFORM_DB, _HALVINGS = -14.0, 3
# How far the EIRP at any scan may lie below that at the worst landmark.
_EIRP_ROOM_DB = 0.04
# How far Bayliss's level lies below the limit, and the levels that his fit covers.
_DIFFERENCE_MARGINS_DB, _BAYLISS_DB = (1, 3, 5, 8, 12), (-60.0, -15.0)
_KEPT = 4


class RecentCompanions:
    """An antenna is judged at up to three efforts, and its other beams are costly to choose."""

    def __init__(self, family: Family) -> None:
        self._family = family
        self._kept: deque[tuple[Antenna, Companions]] = deque(maxlen=_KEPT)

    def of(self, built: BuiltAntenna, *, tapered: bool) -> Companions:
        for model, companions in self._kept:
            if model == built.model:
                return companions
        companions = _companions_of(built, self._family, tapered=tapered)
        self._kept.append((built.model, companions))
        return companions


def _companions_of(built: BuiltAntenna, family: Family, *, tapered: bool) -> Companions:
    request, transmit = family.request, None
    if transmits(request):
        transmit = rebuilt(built, taper=tapers.UniformTaper(type="uniform"))
    if transmit and tapered and (limit_db := request.two_way_sidelobe_db):
        pairs = ((built, each) for each in _transmitters(transmit, family))
        transmit = _mildest(pairs, family, limit_db)
    differences = []
    if limit_db := request.difference_sidelobe_db:
        axes: tuple[Literal["x", "y"], ...] = ("x",) if family.lattice == "linear" else ("x", "y")
        for axis in axes:
            alone = ((each, None) for each in _differences(built, family, axis, limit_db))
            differences.append(_mildest(alone, family, limit_db))
    return Companions(transmit, tuple(differences))


def _mildest(
    pairs: Iterable[tuple[BuiltAntenna, BuiltAntenna | None]], family: Family, limit_db: float
) -> BuiltAntenna:
    tried = []
    for built, transmit in pairs:
        search = companion_search(built, transmit, family.request)
        # A deep taper widens the grating lobes, whose skirts show most at the landmarks.
        tried.append((search.rough_db(search.space.landmarks()), transmit or built))
        if tried[-1][0] <= limit_db - (_SCRAMBLED_ROOM_DB if search.space.scrambled else _ROOM_DB):
            break
    return min(tried, key=lambda each: each[0])[1]


def _transmitters(uniform: BuiltAntenna, family: Family) -> Iterator[BuiltAntenna]:
    """From no taper to the deepest that keeps the EIRP."""
    yield uniform
    probes = []
    for limit in transmit_limits(family.request):
        search = limit.search(uniform, family.request)
        search.run(Effort.LANDMARKS)
        probes.append((limit, search.antenna_at(search.worst_index)))

    def keeping_eirp(level_db: float) -> BuiltAntenna | None:
        taper: tapers.Taper = tapers.TaylorTaper(type="taylor", sidelobe_db=level_db)
        if family.radial:
            taper = tapers.TaylorCircularTaper(type="taylor_circular", sidelobe_db=level_db)
        built, spare_db = rebuilt(uniform, taper=taper), math.inf
        for limit, worst in probes:
            there = built.operated_at(worst.operating_hz) if worst.operating_hz else built
            spare_db = limit.figure(steered(there, worst.commanded)) - limit.least_db
        return built if spare_db >= _EIRP_ROOM_DB else None

    kept_db = _UNIFORM_DB
    for level_db in _TRANSMIT_LEVELS_DB:
        if (built := keeping_eirp(level_db)) is None:
            break
        kept_db = level_db
        yield built
    for _ in range(_HALVINGS * (kept_db != level_db)):
        middle_db = (kept_db + level_db) / 2
        if built := keeping_eirp(middle_db):
            kept_db = middle_db
            yield built
        else:
            level_db = middle_db


def _differences(
    built: BuiltAntenna, family: Family, axis: Literal["x", "y"], limit_db: float
) -> Iterator[BuiltAntenna]:
    low_db, high_db = _BAYLISS_DB
    levels_db = (min(max(limit_db - each, low_db), high_db) for each in _DIFFERENCE_MARGINS_DB)
    for level_db in dict.fromkeys(levels_db):
        taper: tapers.Taper = tapers.BaylissTaper(type="bayliss", sidelobe_db=level_db, axis=axis)
        if family.radial:
            taper = tapers.BaylissCircularTaper(
                type="bayliss_circular", sidelobe_db=level_db, axis=axis
            )
        yield rebuilt(built, taper=taper)

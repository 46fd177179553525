"""One antenna, of any kind, measured against every requirement of a specification."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.types import Floats
from beamwright.core.units import FLOOR_DB
from beamwright.measure.companion_search import CompanionSearch
from beamwright.measure.scan_search import Effort, FigureSearch, ScanSearch
from beamwright.operations.designs import findings
from beamwright.operations.designs.findings import Finding
from beamwright.operations.designs.gains import GainLimit, receive_limits, transmit_limits
from beamwright.operations.designs.parts import bits_of
from beamwright.operations.designs.specification import half_band_of, transmits, volume_of
from beamwright.operations.designs.yields import WorstYield, worst_yield
from beamwright_schemas.analysis import BeamType
from beamwright_schemas.designs import DesignCandidate, RequirementName
from beamwright_schemas.specifications import DesignSpecification

# Estimated seconds for the thorough search of a gain, and of a two-way or difference level.
GAIN_BUDGET_S, COMPANION_BUDGET_S = 1.0, 3.0
_COMPANION_SCREEN_S = 0.1
# A search on a tiny budget can miss this much more than a full one, in dB.
_SHORT_SEARCH_DB = 0.8
# The first that fails is `binding`. Each can be the cause of those after it.
_ORDER: tuple[RequirementName, ...] = (
    *("spacing", "size_x", "size_y", "beamwidth_deg", "beamwidth_y_deg", "squint_beamwidths"),
    *("grating_lobe_clearance_uv", "directivity_dbi", "g_over_t_db_per_k", "eirp_dbw"),
    *("sidelobe_db", "two_way_sidelobe_db", "difference_sidelobe_db"),
    *("pointing_error_beamwidths", "yield"),
)
_LEVELS = "sidelobe_db", "two_way_sidelobe_db", "difference_sidelobe_db"


class Companions(NamedTuple):
    """The other antennas on the aperture."""

    transmit: BuiltAntenna | None = None
    differences: tuple[BuiltAntenna, ...] = ()
    """Across x, and then across y."""


def scan_search(
    built: BuiltAntenna, wanted: DesignSpecification, beam_type: BeamType = "sum"
) -> ScanSearch:
    limits = volume_of(wanted), half_band_of(wanted)
    return ScanSearch(built, *limits, seed=wanted.seed, beam_type=beam_type, pointing=True)


def companion_search(
    built: BuiltAntenna, transmit: BuiltAntenna | None, wanted: DesignSpecification
) -> CompanionSearch:
    return CompanionSearch(built, transmit, volume_of(wanted), half_band_of(wanted), wanted.seed)


class Evidence:
    """The antennas look to their broadside, at the specification's frequency.

    With `hasty`, measuring stops at the first requirement that fails, and `companions` is called
    only if that is reached. `budget_s` shortens the thorough searches, which then need more margin.
    """

    def __init__(
        self,
        built: BuiltAntenna,
        wanted: DesignSpecification,
        effort: Effort,
        companions: Callable[[], Companions],
        *,
        hasty: bool,
        budget_s: float | None = None,
        beam_type: BeamType = "sum",
    ) -> None:
        self.built, self.wanted, self.effort = built, wanted, effort
        self._hasty, self._budget_s = hasty, budget_s if effort == Effort.THOROUGH else None
        self.search = scan_search(built, wanted, beam_type)
        self.companions = Companions()
        self.worst_yield: WorstYield | None = None
        self.widths_deg = findings.broadside_widths_deg(built, half_band_of(wanted))
        self._found = findings.width_findings(wanted, built, self.widths_deg)
        self._found += findings.size_findings(wanted, built)
        for limit in receive_limits(wanted):
            self._measure_gain(limit, built)
        self._measure_sidelobes()
        if not self._given_up and (transmits(wanted) or wanted.difference_sidelobe_db):
            self.companions = companions()
            self._measure_companions()
        if wanted.errors and effort and not self._given_up:
            self._measure_yield()

    @property
    def excess_db(self) -> float:
        """By how much the sidelobes miss their limits, with or without errors; infinite if the
        array fails in another way that its size or its bits decide."""
        if any(f.miss > 0 and f.name not in (*_LEVELS, "yield") for f in self._found):
            return math.inf
        misses = [each.miss for each in self._found if each.name in _LEVELS]
        if self.worst_yield:
            misses.append(self.worst_yield.level_db - self.wanted.sidelobe_db)
        return max(*misses, FLOOR_DB)

    @property
    def gain_miss_db(self) -> float:
        """Of the receiving antenna; 0 if it has its gain."""
        names = [limit.name for limit in receive_limits(self.wanted)]
        return max([0.0, *(each.miss for each in self._found if each.name in names)])

    @cached_property
    def findings(self) -> list[Finding]:
        space = self.search.space
        found = [*self._found, findings.clearance_finding(self.wanted, space)]
        if half_band_of(self.wanted):
            found.append(findings.squint_finding(self.wanted, space, self._widths_uv))
        return sorted(found, key=lambda each: _ORDER.index(each.name))

    @property
    def failures(self) -> list[Finding]:
        return [each for each in self.findings if each.miss > 0]

    def report(self) -> DesignCandidate:
        model, failures = self.built.model, self.failures
        level_db = getattr(model.taper, "sidelobe_db", None)
        phase_bits, attenuator_bits = bits_of(model)
        transmit, differences = self.companions
        across_x, across_y = [*(each.model for each in differences), None, None][:2]
        return DesignCandidate(
            antenna=model,
            element_count=int(np.count_nonzero(self.built.weights)),
            phase_bits=phase_bits,
            attenuator_bits=attenuator_bits,
            taper_margin_db=level_db and round(self.wanted.sidelobe_db - level_db, 9),
            met=not failures,
            binding=failures[0].name if failures else None,
            requirements=[each.model() for each in self.findings],
            sidelobe_yield=self.worst_yield.estimate if self.worst_yield else None,
            checked_scan_count=len(self.search.scans) * len(self.search.band),
            every_scan_checked=self.search.proved,
            transmit=transmit.model if transmit else None,
            difference_x=across_x,
            difference_y=across_y,
        )

    @property
    def _given_up(self) -> bool:
        return self._hasty and any(each.miss > 0 for each in self._found)

    @cached_property
    def _widths_uv(self) -> Floats:
        """Along u and v at the centre frequency. One width asked for is one width measured."""
        widths_deg = np.resize(self.widths_deg, 2)
        if self.wanted.beamwidth_y_deg is None:
            widths_deg[:] = widths_deg.max()
        return np.asarray(2 * np.sin(np.radians(widths_deg / 2)) * (1 - half_band_of(self.wanted)))

    def _measure_gain(self, limit: GainLimit, built: BuiltAntenna) -> None:
        if self._given_up:
            return
        search = limit.search(built, self.wanted)
        effort = self.effort if self.effort == Effort.THOROUGH else Effort.LANDMARKS
        search.run(effort, 0 if self._hasty else math.inf, GAIN_BUDGET_S)
        measured = limit.least_db - search.worst
        self._found.append(Finding(limit.name, limit.least_db, measured, *_worst(search), True))

    def _measure_sidelobes(self) -> None:
        if self._given_up:
            return
        search, wanted = self.search, self.wanted
        limit_db = wanted.sidelobe_db
        if self.effort == Effort.THOROUGH and search.space.volume.line is None:
            # No scanning plane is proved, so a level within the guard has failed already.
            limit_db -= self._guard_db(search, self._budget_s) * bool(search.space.volume.radius)
        search.run(self.effort, limit_db if self._hasty else math.inf, self._budget_s)
        self._found.append(self._level("sidelobe_db", wanted.sidelobe_db, search, self._budget_s))
        astray = int(search.shift_uv.argmax())
        self._found.append(
            Finding(
                "pointing_error_beamwidths",
                wanted.max_pointing_error_beamwidths,
                float(search.shift_uv[astray] / self._widths_uv.min()),
                search.space.directions(search.scans[[astray]])[0],
                self.built.operating_hz,
            )
        )

    def _measure_companions(self) -> None:
        wanted, (transmit, differences) = self.wanted, self.companions
        if transmit:
            for limit in transmit_limits(wanted):
                self._measure_gain(limit, transmit)
        if transmit and wanted.two_way_sidelobe_db:
            pairs = [(self.built, transmit)]
            self._measure_levels("two_way_sidelobe_db", wanted.two_way_sidelobe_db, pairs)
        if wanted.difference_sidelobe_db:
            alone = [(each, None) for each in differences]
            self._measure_levels("difference_sidelobe_db", wanted.difference_sidelobe_db, alone)

    def _measure_levels(
        self,
        name: RequirementName,
        limit_db: float,
        pairs: Sequence[tuple[BuiltAntenna, BuiltAntenna | None]],
    ) -> None:
        found: list[Finding] = []
        # A screen keeps the margin that the thorough search will need.
        budget_s = min(self._budget_s or math.inf, COMPANION_BUDGET_S)
        spent_s = budget_s if self.effort == Effort.THOROUGH else _COMPANION_SCREEN_S
        for built, transmit in pairs:
            if self._given_up or (self._hasty and found and found[0].miss > 0):
                break
            search = companion_search(built, transmit, self.wanted)
            # A thorough search has failed as soon as it finds a level within the guard.
            scanned = self.effort == Effort.THOROUGH and search.space.volume.radius
            give_up_db = limit_db - (self._guard_db(search, budget_s) if scanned else 0)
            search.run(self.effort, give_up_db if self._hasty else math.inf, spent_s)
            found.append(self._level(name, limit_db, search, budget_s))
        if found:
            self._found.append(max(found, key=lambda each: each.miss))

    def _measure_yield(self) -> None:
        self.worst_yield = estimate, _, built = worst_yield(self.search, self.wanted, self.effort)
        where = built.commanded, built.operating_hz
        self._found.append(Finding("yield", self.wanted.min_yield, estimate.low, *where, True))

    def _level(
        self,
        name: RequirementName,
        limit_db: float,
        search: ScanSearch | FigureSearch,
        budget_s: float | None,
    ) -> Finding:
        level_db = search.worst if search.worst > FLOOR_DB else None
        guard_db = self._guard_db(search, budget_s)
        return Finding(name, limit_db, level_db, *_worst(search), guard=guard_db)

    def _guard_db(self, search: ScanSearch | FigureSearch, budget_s: float | None) -> float:
        missed = 1 - search.coverage(budget_s) if budget_s and search.space.rounds else 0.0
        return search.guard_db + _SHORT_SEARCH_DB * missed**2


def _worst(search: ScanSearch | FigureSearch) -> tuple[Floats, float | None]:
    index = search.worst_index
    direction = search.space.directions(search.scans[[index]])[0]
    return direction, search.band[search.where[index]].operating_hz

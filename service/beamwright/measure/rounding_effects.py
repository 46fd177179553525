"""What the rounding of a phase shifter does to the realized antenna, over its scan volume."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.changes import MAX_BITS, with_parts
from beamwright.core.design_rules.error_response import ErrorResponse
from beamwright.core.design_rules.phase_shifters import gaussian_rounding_variance, phase_spread_deg
from beamwright.core.design_rules.random_errors import ErrorVariances, sidelobe_ratio
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import angle_between_deg, to_theta_phi
from beamwright.core.metrics.lobes import follow
from beamwright.core.studies.build_errors import Spread
from beamwright.core.units import FLOOR_DB, phasor, power_to_db
from beamwright.core.work import declare_cost, limits
from beamwright.measure.beam import Beam, mean_power_s
from beamwright.measure.beam_lobes import lobe_search_s
from beamwright.measure.rounding_screen import RoundingScreen
from beamwright.measure.scan_search import Effort, FigureSearch, ScanSearch
from beamwright.measure.sensitivity import error_response, response_s
from beamwright.measure.yield_search import YieldSearch
from beamwright_schemas.antenna.hardware import Insertion, PhaseShifter
from beamwright_schemas.design_rules.phase_shifter import (
    PhaseShifterRuleRequest,
    PhaseSpecification,
)

# A spread drawn from a finite list falls a little short of the one that it was made with.
_ENOUGH_STEPS = 0.45

PEAK_YIELD = 0.9
# Estimated seconds for one search over the scans: what it aims for, and the most that it may take.
_AIMED_S, _MOST_S = 1.0, 5.0
# The same for a first look.
_BRIEF_S = 0.05
# Of the scans that a screen ranks, these are measured.
_LEADERS = 3
# Shares of the scan limit. The loss can be worst just before a grating lobe comes into view.
_INNER_RINGS = (0.25, 0.5, 0.75)
# Errors of half a step everywhere scatter tan²(π/2^bits): from 3 bits, this much more than random.
_MOST_PERIODIC_RISE_DB = 5.3
_SCANNED_MEANS = ("mean_sidelobe_db", "max_directivity_loss_db")


class InsertionPhases:
    """The request's or else the antenna's. They can randomise the rounding (Brock, section 2.2)."""

    def __init__(self, own: Insertion | None, request: PhaseShifterRuleRequest) -> None:
        self.model = own
        if request.insertion_phase_rms_deg is not None:
            changes = {"phase_deg": None, "phase_rms_deg": request.insertion_phase_rms_deg}
            self.model = (own or Insertion(seed=request.seed)).model_copy(update=changes)
        model = self.model or Insertion()
        self._listed_deg = np.array(model.phase_deg or [0.0])
        self.spread_deg = model.phase_rms_deg or phase_spread_deg(self._listed_deg)

    def randomise(self, step_deg: float) -> bool:
        if self.spread_deg < _ENOUGH_STEPS * step_deg:
            return False
        if self.model is not None and self.model.phase_rms_deg:
            return True
        # A ramp, or phases whole steps apart, have a wide spread and leave the error periodic.
        # Neighbours then differ alike. For random phases the mean below is about 1/√N.
        differences = phasor(np.diff(self._listed_deg) / step_deg)
        return bool(abs(differences.mean()) < min(3 / math.sqrt(len(differences)), 0.9))


class Reached(NamedTuple):
    """A figure where it is worst."""

    value: float
    holds: bool
    antenna: BuiltAntenna

    @property
    def where(self) -> str:
        theta_deg, phi_deg = to_theta_phi(self.antenna.commanded)
        return f"steered to theta {theta_deg:.1f}° and phi {phi_deg:.1f}°"


class RoundingEffects:
    """`exact` is the antenna with ideal shifters, and `shifter` the part but for its bits."""

    def __init__(
        self,
        request: PhaseShifterRuleRequest,
        exact: Beam,
        shifter: PhaseShifter,
        insertion: InsertionPhases,
    ) -> None:
        self._request, self._exact, self._shifter = request, exact, shifter
        self._insertion, self._scan_u = insertion, math.sin(math.radians(request.max_scan_deg))
        # Off the design frequency a switched line's error grows with its state, at any bits.
        self.drifts = shifter.mode == "switched_line" and exact.built.frequency_ratio != 1
        self.doubts: dict[PhaseSpecification, str] = {}
        """Why the scan volume was not measured in full."""
        self.antenna = cache(self._antenna)
        self.reached = cache(self._reached)
        self.worst = cache(self._worst)
        self.worst_response = cache(self._worst_response)

    def is_periodic(self, bits: int) -> bool:
        # A distant focus bends the phase by less than a step, and leaves the errors in order.
        stage = self._exact.built.feed.stages[-1]
        if stage.has_curved_phase and stage.bend_turns > 2 / 2**bits:
            return False
        return self._shifter.rounding == "nearest" and not self._insertion.randomise(360 / 2**bits)

    def _antenna(self, bits: int) -> BuiltAntenna:
        shifter = self._shifter.model_copy(update={"bits": bits})
        return with_parts(self._exact.built, phase_shifter=shifter)

    def _reached(self, name: PhaseSpecification, bits: int) -> Reached:
        """A sidelobe that misses its limit may not be the very worst."""
        limit: float = getattr(self._request, name)
        if name == "sidelobe_db":
            return self._peak_sidelobe(bits, limit)
        built, errors = self.antenna(bits), ErrorVariances(self._variance(bits))
        if name == "max_pointing_rms_deg":
            if self.drifts:
                drift = math.log1p(_scattered_ratio(self._exact.built, built))
                errors = ErrorVariances(max(errors.phase, drift))
            found = [(self._own_response.pointing_rms_deg(errors), built)]
        else:
            response, where = self.worst_response(name == "mean_sidelobe_db")
            figure = response.floor_db if name == "mean_sidelobe_db" else response.loss_db
            found = [(figure(errors), where)]
        if self.drifts or not self._is_drawn(bits):
            found.append((self._actual(name, built), built))
        if self.drifts and name in _SCANNED_MEANS:
            found += self._worst_actual(name, built)
        value, antenna = max(found, key=lambda each: each[0])
        return Reached(value, value <= limit, antenna)

    def _worst(self, name: PhaseSpecification, bits: int) -> Reached:
        """`reached`, or a scan at which errors that follow the scan do worse than random ones."""
        reached, limit = self.reached(name, bits), getattr(self._request, name)
        # Two-value rounding scatters half as much again where every phase lies between two states.
        follows_scan = self._shifter.rounding in ("nearest", "two_value")
        follows_scan &= not self._insertion.randomise(360 / 2**bits)
        if name not in _SCANNED_MEANS or not follows_scan or self.drifts:
            return reached
        bounded = name == "mean_sidelobe_db" and self._shifter.rounding == "nearest" and bits > 2
        if not reached.holds or (bounded and reached.value + _MOST_PERIODIC_RISE_DB <= limit):
            return reached
        found = self._worst_actual(name, self.antenna(bits))
        scans = [Reached(value, value <= limit, antenna) for value, antenna in found]
        return max([reached, *scans], key=lambda each: each.value)

    def _variance(self, bits: int) -> float:
        return gaussian_rounding_variance(bits, self._shifter.rounding)

    def _is_drawn(self, bits: int) -> bool:
        """The errors are one draw of many, and not the same in every copy."""
        if self._shifter.rounding != "nearest":
            return True
        model = self._insertion.model
        return bool(model and model.phase_rms_deg) and not self.is_periodic(bits)

    @cached_property
    def _own_response(self) -> ErrorResponse:
        return error_response(self._exact, pointing=bool(self._request.max_pointing_rms_deg))

    def _worst_response(self, of_floor: bool) -> tuple[ErrorResponse, BuiltAntenna]:
        """At the scan where random errors give the highest floor, or else the greatest loss."""

        def weight(response: ErrorResponse) -> float:
            loss = response.radiated_share - response.beam_share
            return response.highest_share if of_floor else loss

        name: PhaseSpecification = "mean_sidelobe_db" if of_floor else "max_directivity_loss_db"
        own = self._exact.built
        found = self._worst_of(name, own, lambda each: weight(error_response(Beam(each))))
        for value, antenna in found:
            if value > weight(self._own_response):
                return error_response(Beam(antenna)), antenna
        return self._own_response, own

    def _actual(self, name: PhaseSpecification, built: BuiltAntenna) -> float:
        """A mean figure of the antenna's own codes, at its own command."""
        exact, response = self._exact, self._own_response
        if built.model.steer != exact.built.model.steer:
            exact = Beam(exact.built.steered_to(built.model.steer))
            response = error_response(exact)
        if name == "mean_sidelobe_db":
            return float(power_to_db(_scattered_ratio(exact.built, built) * response.highest_share))
        peak = follow(built.pattern, exact.peak.direction)
        if name == "max_pointing_rms_deg":
            return float(angle_between_deg(peak.direction, exact.peak.direction))
        return exact.directivity_dbi - float(power_to_db(peak.power / Beam(built).mean_power))

    def _worst_actual(
        self, name: PhaseSpecification, built: BuiltAntenna
    ) -> list[tuple[float, BuiltAntenna]]:
        """At the landmarks, and at the scans whose weights look worst."""
        found = self._worst_of(name, built, lambda each: self._actual(name, each))
        if not found:
            return found
        try:
            of_floor = name == "mean_sidelobe_db"
            screen = RoundingScreen(self._exact.built, built, self._scan_u, of_floor=of_floor)
            cost_s = screen.cost_s(Effort.THOROUGH, _BRIEF_S) + _LEADERS * _pattern_s(built)
            if self._admits(name, cost_s):
                screen.run(Effort.THOROUGH, budget_s=_BRIEF_S)
                found += [(self._actual(name, each), each) for each in screen.leaders(_LEADERS)]
        except InputError as error:
            self.doubts[name] = error.message
        return found

    def _worst_of(
        self, name: PhaseSpecification, built: BuiltAntenna, figure: Callable[[BuiltAntenna], float]
    ) -> list[tuple[float, BuiltAntenna]]:
        """Of a figure that changes slowly with the scan. Empty if it cannot be measured."""
        each_s = _pattern_s(built)
        smooth = built is self._exact.built
        rings = _INNER_RINGS if name == "max_directivity_loss_db" and smooth else ()
        try:
            search = FigureSearch(built, figure, each_s, self._scan_u, seed=self._request.seed)
            if not self._admits(name, search.cost_s(Effort.LANDMARKS)):
                return []
            search.run(Effort.LANDMARKS)
            inner = np.multiply.outer(rings, search.scans[search.scans.any(axis=1)]).reshape(-1, 2)
            if self._admits(name, len(inner) * each_s):
                search.measure(inner)
        except InputError as error:
            self.doubts[name] = error.message
            return []
        return [(search.worst, search.antenna_at(search.worst_index))]

    def _peak_sidelobe(self, bits: int, limit_db: float) -> Reached:
        built = self.antenna(bits)
        own_db = Beam(built).sidelobe_db or FLOOR_DB
        if own_db > limit_db:
            return Reached(own_db, False, built)
        reached = Reached(own_db, True, built)
        try:
            search = ScanSearch(built, self._scan_u, seed=self._request.seed, grating_lobes=False)
            if self._admits("sidelobe_db", search.cost_s(Effort.LANDMARKS)):
                search.run(Effort.LANDMARKS, limit_db)
            # With the finest shifter the level changes slowly with the scan.
            fine = bits == MAX_BITS
            effort, budget_s = (Effort.SCREEN, _BRIEF_S) if fine else (Effort.THOROUGH, _AIMED_S)
            cost_s = search.cost_s(effort, budget_s)
            if search.worst <= limit_db and self._admits("sidelobe_db", cost_s):
                if fine:
                    search.run(effort, limit_db, budget_s)
                else:
                    search.settle(limit_db, budget_s)
        except InputError as error:
            self.doubts["sidelobe_db"] = error.message
        else:
            reached = reached._replace(holds=search.holds(limit_db))
            if search.worst > own_db:
                reached = Reached(
                    search.worst, reached.holds, search.antenna_at(search.worst_index)
                )
        if reached.holds and bits < MAX_BITS and self._is_drawn(bits):
            return reached._replace(holds=self._other_draws_hold(bits, limit_db))
        return reached

    def _other_draws_hold(self, bits: int, limit_db: float) -> bool:
        """Nine in ten, where that is quick to measure: the antenna's own draw may be lucky."""
        rms, seed = math.sqrt(self._variance(bits)), self._request.seed
        copies = YieldSearch(self._exact, Spread(), rms, limit_db, PEAK_YIELD, 0, seed)
        return not copies.count or copies.accepts(rms, 0)

    def _admits(self, name: PhaseSpecification, work_s: float) -> bool:
        if work_s > min(_MOST_S, limits().max_work_s):
            self.doubts[name] = "a search of its scan volume would take too long"
            return False
        memory_bytes = 5e7 + 600 * self._exact.built.layout.count
        declare_cost(work_s=work_s, memory_bytes=memory_bytes, remedy="use fewer elements")
        return True


def _pattern_s(built: BuiltAntenna) -> float:
    """Estimated time for a mean figure at one scan."""
    return lobe_search_s(built.pattern) + mean_power_s(built) + response_s(built)


def _scattered_ratio(exact: BuiltAntenna, rounded: BuiltAntenna) -> float:
    return sidelobe_ratio(exact.weights, rounded.weights, exact.layout.positions)

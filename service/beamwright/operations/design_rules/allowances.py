"""The random errors that a specification allows: the textbook's, unless the antenna takes less."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from scipy.optimize import brentq

from beamwright.core.design_rules import random_errors as rules
from beamwright.core.design_rules.error_response import ErrorResponse
from beamwright.core.errors import InputError
from beamwright.core.studies.build_errors import Spread
from beamwright.core.units import NEPERS_PER_DB, db_to_power, power_to_db
from beamwright.measure.beam import Beam
from beamwright.measure.yield_search import YieldSearch
from beamwright_schemas.base import Notice
from beamwright_schemas.design_rules.errors import (
    ChannelErrors,
    ErrorAllowance,
    ErrorRuleRequest,
    ErrorSpecification,
)
from beamwright_schemas.warning_codes import WarningCode

_DEFAULT_YIELD = 0.9
# The textbook's tolerance stands if the antenna's agrees with it to this share.
_AGREEMENT = 1e-3
# The textbook can overrate the failures and the rounding until they seem to leave nothing. The
# allowance keeps this share of what both the antenna, and the textbook without them, allow.
_LEAST_SHARE = 1 / 3


@dataclass(frozen=True)
class ErrorFreeArray:
    """What the closed forms need to know, and the antenna if there is one."""

    count: float
    directivity_dbi: float
    pointing_deg_per_rad: float | None
    sidelobe_db: float | None
    lobe_count: int
    beam: Beam | None = None
    response: ErrorResponse | None = None

    @property
    def design_level(self) -> float:
        """The power of the error-free sidelobes."""
        return 0.0 if self.sidelobe_db is None else float(db_to_power(self.sidelobe_db))


class Budget(NamedTuple):
    """Of one specification. An rms is in rad or Np, beside the fixed errors, and 0 if none."""

    estimate: float
    unburdened: float
    """The estimate if there were no fixed errors."""
    nearest: str
    """What the fixed errors alone give."""
    realized: float | None = None
    """What the antenna allows."""
    met: bool | None = None
    """Whether it takes the given errors; None to go by the allowance."""
    doubt: str | None = None
    """Why `realized` is unverified, and the remedy."""


class Allowances:
    """`fixed` holds the failures and the rounding, which come out of every budget first."""

    def __init__(
        self, request: ErrorRuleRequest, array: ErrorFreeArray, fixed: rules.ErrorVariances
    ) -> None:
        self._request, self._array, self._fixed = request, array, fixed
        errors = request.errors
        self._given = math.radians(errors.phase_rms_deg), errors.gain_rms_db * NEPERS_PER_DB
        self.each: list[ErrorAllowance] = []
        self.missed: list[ErrorSpecification] = []
        """The specifications that allow no error at all."""
        self.notices: list[Notice] = []
        self.met = True
        if request.sidelobe_limit_db is not None:
            try:
                self._add("sidelobe_limit_db", self._peaks(request.sidelobe_limit_db))
            except InputError as error:
                # Given errors and no yield, the question is what the odds are, however poor.
                asked = request.min_yield is not None or errors == ChannelErrors()
                if asked or error.location != "sidelobe_limit_db":
                    raise
                message = f"no tolerance gives a yield of {_DEFAULT_YIELD}: {error.message}"
                self._miss("sidelobe_limit_db", message)
        if request.mean_sidelobe_db is not None:
            self._add("mean_sidelobe_db", self._floor(request.mean_sidelobe_db))
        if request.max_directivity_loss_db is not None:
            self._add("max_directivity_loss_db", self._loss(request.max_directivity_loss_db))
        if request.max_pointing_rms_deg is not None:
            self._add("max_pointing_rms_deg", self._pointing(request.max_pointing_rms_deg))

    def _add(self, name: ErrorSpecification, budget: Budget) -> None:
        rms, realized = budget.estimate, budget.realized
        if realized is not None:
            rms = rms if rms <= realized * (1 + _AGREEMENT) else realized
            rms = max(rms, _LEAST_SHARE * min(budget.unburdened, realized))
        if not rms and not budget.estimate:
            raise InputError(
                f"the failures and the rounding alone give {budget.nearest}; allow more than that",
                name,
            )
        if budget.doubt:
            message = f"the allowance for {name} rests on a formula: {budget.doubt}"
            self.notices.append(WarningCode.unverified.notice(message))
        if not rms:
            self._miss(
                name,
                f"no tolerance meets {name}: on this antenna the failures and the rounding alone "
                f"give {budget.nearest}; allow more than that, or use better parts",
            )
            return
        has_gain = name != "max_pointing_rms_deg"
        used = math.hypot(self._given[0], self._given[1] * has_gain)
        within = used <= max(rms, realized or 0) * (1 + 1e-12)
        self.met &= within if budget.met is None else budget.met
        # Beyond a few rad² the phases are wholly random.
        errors = replace(self._fixed, phase=min(self._fixed.phase + rms**2, 100))
        verified = None if realized is None or budget.doubt else max(rms, realized)
        self.each.append(
            ErrorAllowance(
                specification=name,
                phase_rms_deg=math.degrees(rms),
                gain_rms_db=rms / NEPERS_PER_DB if has_gain else None,
                mean_sidelobe_db=min(float(power_to_db(errors.floor(self._array.count))), 0.0),
                estimated_phase_rms_deg=math.degrees(budget.estimate),
                largest_phase_rms_deg=verified and math.degrees(verified),
            )
        )

    def _miss(self, name: ErrorSpecification, message: str) -> None:
        self.missed.append(name)
        self.notices.append(WarningCode.target_not_reached.notice(message))
        self.met = False

    def _spare(self, variance: float) -> float:
        return math.sqrt(max(variance - self._fixed.phase, 0))

    def _for_floor(self, floor: float, count: float) -> tuple[float, float]:
        """The rms that gives this floor, with the fixed errors and without."""
        variance = rules.allowed_variance(floor, count, self._fixed.survival)
        return self._spare(variance), math.sqrt(rules.allowed_variance(floor, count))

    def _floor(self, limit_db: float) -> Budget:
        count, response = self._array.count, self._array.response
        nearest = f"{power_to_db(self._fixed.floor(count)):.2f} dB"
        budget = Budget(*self._for_floor(float(db_to_power(limit_db)), count), nearest)
        if response is None:
            return budget
        return self._realized(budget, response.floor_db, limit_db, "{:.2f} dB")

    def _loss(self, limit_db: float) -> Budget:
        fixed, response, wording = self._fixed, self._array.response, "a loss of {:.3g} dB"
        variance = limit_db * math.log(10) / 10
        budget = Budget(
            self._spare(variance + math.log(fixed.survival)),
            math.sqrt(variance),
            wording.format(power_to_db(1 + fixed.scattered_ratio)),
        )
        if response is None:
            return budget
        return self._realized(budget, response.loss_db, limit_db, wording)

    def _pointing(self, limit_deg: float) -> Budget:
        array, fixed = self._array, self._fixed
        if array.pointing_deg_per_rad is None or array.response is None:
            raise InputError(
                "pointing needs an antenna with a pencil beam, away from endfire",
                "max_pointing_rms_deg",
            )
        rms = limit_deg / array.pointing_deg_per_rad
        budget = Budget(self._spare(rms**2 * fixed.survival), rms, "")
        budget = self._realized(budget, array.response.pointing_rms_deg, limit_deg, "{:.3g}°")
        spent = min(budget.estimate, budget.realized or 0) ** 2 + fixed.total
        if spent > rules.FIRST_ORDER_SHIFT * array.count:
            doubt = "errors so large, on so few elements, move the beam further than it expects; "
            return budget._replace(doubt=doubt + "check the tolerance with /v1/tolerances")
        return budget

    def _realized(
        self,
        budget: Budget,
        figure: Callable[[rules.ErrorVariances], float],
        limit: float,
        wording: str,
    ) -> Budget:
        """`figure` grows with the errors."""

        def excess(phase: float, gain: float = 0.0) -> float:
            errors = replace(
                self._fixed, phase=self._fixed.phase + phase**2, amplitude=math.expm1(gain**2)
            )
            return figure(errors) - limit

        rms = math.pi
        if excess(0) >= 0:
            rms = 0.0
        elif excess(rms) > 0:
            rms = brentq(excess, 0, rms, xtol=1e-15, rtol=1e-12)
        shrunk = (each / (1 + _AGREEMENT) for each in self._given)
        nearest = wording.format(figure(self._fixed))
        return budget._replace(realized=rms, met=excess(*shrunk) <= 0, nearest=nearest)

    def _peaks(self, limit_db: float) -> Budget:
        request, array, fixed = self._request, self._array, self._fixed
        design, limit = array.design_level, float(db_to_power(limit_db))
        if design >= limit * (1 - 1e-9):
            raise InputError(
                f"without any error the sidelobes are at {array.sidelobe_db:.2f} dB; set the limit "
                "above that, or design the taper 5 to 10 dB below the limit",
                "sidelobe_limit_db",
            )
        share = request.min_yield or _DEFAULT_YIELD
        exceedance = rules.allowed_exceedance(array.lobe_count, request.max_popups, share)
        floor = rules.allowed_floor(design, limit, exceedance)
        count = 1 / array.response.highest_share if array.response else array.count
        reached_db = power_to_db(rules.exceeded_level(design, fixed.floor(count), exceedance))
        nearest = f"peaks of {reached_db:.2f} dB at this yield"
        budget = Budget(*self._for_floor(floor, array.count), nearest)
        if array.beam is None:
            return budget
        if has_own_lobes(request):
            return budget._replace(
                realized=self._for_floor(floor, count)[0],
                doubt="it takes the lobes as the request describes them; leave out sidelobe_db, "
                "lobe_count and max_popups to measure the antenna's own",
            )
        noise = rules.allowed_noise_floor(limit, array.count, array.beam.pattern.span.rank, share)
        expected, guess = self._for_floor(min(floor, noise), count)
        parts = Spread(math.degrees(math.sqrt(fixed.phase)), 0, 1 - fixed.survival)
        search = YieldSearch(
            array.beam, parts, guess, limit_db, share, request.trials, request.seed
        )
        if search.count < search.least_count:
            return budget._replace(
                realized=min(expected, search.largest_rms()) if search.count else expected,
                doubt=f"this yield needs {search.least_count:,} built copies to show; give as "
                "many trials, or check the tolerance with /v1/tolerances",
            )
        rms = search.largest_rms()
        met = math.hypot(*self._given) <= rms * (1 + _AGREEMENT) or search.accepts(*self._given)
        if reached_db <= limit_db:
            nearest = f"too many peaks above {limit_db:g} dB"
        return budget._replace(realized=rms, met=met, nearest=nearest)


def has_own_lobes(request: ErrorRuleRequest) -> bool:
    """The request describes the lobes, and so does not ask about the antenna's peak sidelobe."""
    return bool(request.sidelobe_db or request.lobe_count or request.max_popups)

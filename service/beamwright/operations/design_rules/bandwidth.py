"""Squint, bandwidth and fill time (Mailloux, Phased Array Antenna Handbook, eqs 1.79-1.110)."""

import math
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from beamwright.antenna.aperture import cell_margins, is_delayed, require_flat
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import at_centre, at_ratio
from beamwright.antenna.frequency_notices import band_notices
from beamwright.core.design_rules.beams import UNIFORM_WIDTH
from beamwright.core.design_rules.lattices import lobe_offsets_uv
from beamwright.core.elements.scalar import Isotropic, ScalarElement
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_uv, normalized
from beamwright.core.metrics.lobes import climb
from beamwright.core.studies.bisection import least_passing
from beamwright.core.types import Complexes
from beamwright.core.units import field_to_db, phasor
from beamwright.core.work import checkpoint, declare_cost
from beamwright.measure.beam import Beam
from beamwright.measure.broadside import broadside_widths_u
from beamwright.operations.design_rules.band import fractional_band
from beamwright_schemas.design_rules.bandwidth import (
    BandwidthRuleRequest,
    BandwidthRuleResult,
    SquintPoint,
)
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.warning_codes import WarningCode

_HALF_POWER_DB = 10 * math.log10(2)
# If this many times the estimated delay positions fall short, something other than squint is why.
_MAX_POSITION_FACTOR = 16


class _Scan:
    """The commanded beam as the frequency changes."""

    def __init__(self, built: BuiltAntenna, request: BandwidthRuleRequest) -> None:
        self.built = built
        self.is_line = built.layout.span.rank == 1
        self.uv = built.commanded[:2] * (1, not self.is_line)
        self.sine = min(float(np.hypot(*self.uv)), 1.0)
        self.path = built.layout.positions @ built.steering_vector
        # The share of the steering that is left to phase shifters, and so squints.
        self.phased = 0.0 if is_delayed(built) else 1 / request.delay_positions
        self._positions = request.delay_positions
        widths_u = broadside_widths_u(built, request.beam_broadening)
        self.beamwidths = float(np.linalg.norm(self.uv[: len(widths_u)] / widths_u))
        """How many broadside beamwidths the beam is scanned."""
        self._centre = self._field(1.0)
        share = self._centre / np.abs(built.drive.weights).sum()
        factor = SharedElementPattern(built.layout, built.weights, Isotropic())
        if share < 1e-3 or (share**2 < 0.5 and not Beam(built, factor).covers(built.commanded)):
            raise InputError(
                "the antenna has no beam in the commanded direction; use a sum taper, and steer "
                "by steer rather than by weights",
                "antenna.steer",
            )

    def _weights(self, ratio: float) -> Complexes:
        weights = self.built.feed.drive(self.built.steering_vector, ratio).weights
        if self._positions > 1:
            weights = weights * phasor(self.path * (1 - ratio) * (1 - self.phased))
        return np.asarray(weights)

    def _field(self, ratio: float) -> float:
        checkpoint()
        return float(abs(self._weights(ratio) @ phasor(self.path * ratio)))

    def loss_db(self, ratio: float) -> float:
        return 0.0 - float(field_to_db(self._field(ratio) / self._centre))

    def half_power_offset(self, side: int) -> float | None:
        """The nearest frequency on one side, as a share of the design's, with half the power."""

        def excess(offset: float) -> float:
            return self._field(1 + side * offset) - self._centre * math.sqrt(0.5)

        # Within the first step no phase moves by more than a tenth of a turn.
        low, high = 0.0, 0.1 / max(float(np.ptp(self.path)), 0.1)
        while low < 1:
            if excess(high) < 0:
                return float(brentq(excess, low, high, xtol=1e-12 * high))
            low, high = high, min(1.25 * high, 1.0)
        return None

    def holds(self, offset: float) -> bool:
        """Whether the beam keeps half its power up to this offset on both sides."""
        return all((self.half_power_offset(side) or math.inf) >= offset for side in (-1, 1))

    def radiated_loss_db(self, ratio: float) -> float:
        """With the elements and their coupling, which may change with frequency too."""
        with located("antenna"):
            here, centre = (
                at_ratio(self.built, each).radiation.responses(self.built.commanded[None])[0].T
                @ self._weights(each)
                for each in (ratio, 1.0)
            )
        if np.linalg.norm(centre) < 1e-9 * self._centre:
            return self.loss_db(ratio)
        return 0.0 - float(field_to_db(np.linalg.norm(here) / np.linalg.norm(centre)))

    def peak_sine(self, ratio: float) -> float:
        """Eq. 1.79, for the share that is steered by phase."""
        return self.sine * (1 - self.phased + self.phased / ratio)

    def point(self, ratio: float) -> SquintPoint:
        sine, commanded_deg = self.peak_sine(ratio), math.degrees(math.asin(self.sine))
        estimate_deg = math.degrees(math.asin(sine)) if sine <= 1 else None
        heading = self.uv / self.sine if self.sine else np.zeros(2)
        starts = heading[None] * min(sine, 1)
        if is_delayed(self.built):
            # Phased ports above the delays, or too short a delay, let either axis squint after all.
            starts = starts / np.array([[1, 1], [ratio, 1], [1, ratio], [ratio, ratio]])
        moved = at_ratio(self.built, ratio)
        with located("antenna"):
            pattern = moved.radiation.pattern(self._weights(ratio))
            u, v, _ = climb(pattern, normalized(from_uv(*starts.T))).direction
        measured_deg = math.degrees(math.asin(min(abs(u) if self.is_line else math.hypot(u, v), 1)))
        return SquintPoint(
            frequency_ratio=ratio,
            sin_theta=sine,
            theta_deg=RuleFigure(estimate=estimate_deg, measured=measured_deg),
            squint_deg=RuleFigure(
                estimate=None if estimate_deg is None else estimate_deg - commanded_deg,
                measured=measured_deg - commanded_deg,
            ),
            gain_loss_db=RuleFigure(
                estimate=_squint_loss_db((ratio - 1) * self.phased * self.beamwidths),
                measured=self.loss_db(ratio),
            ),
        )

    def grating_ratio(self) -> float | None:
        """The least r at which |r u0 (1 - phased) + u0 phased + G| = r, for lobe offsets G."""
        periods = self.built.pattern.periods
        if not len(periods):
            return None
        drift = self.uv * (1 - self.phased)
        fixed = self.uv * self.phased + lobe_offsets_uv(periods)
        along, squared = fixed @ drift, np.square(fixed).sum(axis=1)
        root = np.sqrt(np.maximum(along**2 + (1 - drift @ drift) * squared, 0))
        return float((squared / np.maximum(root - along, 1e-300)).min())


def _squint_loss_db(beamwidths: float) -> float:
    """Of a uniform aperture whose beam is that far off."""
    return 0.0 - float(field_to_db(np.sinc(UNIFORM_WIDTH * beamwidths)))


def design_bandwidth(request: BandwidthRuleRequest) -> BandwidthRuleResult:
    """The band over which a steered beam stays on target, its squint, and the fill time."""
    given = build_antenna(request.antenna)
    require_flat(given, "the bandwidth rules")
    design_hz = given.model.frequency_hz
    wanted = fractional_band(request, design_hz)
    _check(request, given)
    built = at_centre(given)
    scan = _Scan(built, request)

    rate = scan.phased * scan.beamwidths
    estimate = 1 / rate if rate > 0.5 else None
    below, above = scan.half_power_offset(-1), scan.half_power_offset(1)
    measured = None if below is None or above is None else below + above
    squint_edge = min(below or math.inf, above or math.inf)
    grating_ratio = scan.grating_ratio()
    grating_edge = math.inf if grating_ratio is None else grating_ratio - 1
    governed_by: Literal["squint", "grating_lobe", "none"] = "none"
    if min(squint_edge, grating_edge) < math.inf:
        governed_by = "squint" if squint_edge <= grating_edge else "grating_lobe"

    ratios = [] if wanted is None else [1 - wanted / 2, 1 + wanted / 2]
    ratios += [given.frequency_ratio] if given.model.operating_frequency_hz else []
    on = built.ideal_weights != 0
    delays = np.where(on, scan.path - scan.path[on].min(), 0.0)
    span = float(delays.max())
    crossing = span + float(cell_margins(built) @ np.abs(scan.uv))
    max_length = positions = None
    warnings = [*given.warnings, *band_notices(request.bandwidth_hz, given.model.frequency_hz)]
    if wanted is not None and rate > 0:
        max_length = crossing / scan.sine / (rate * wanted) * built.wavelength
        # The band falls in proportion as the aperture grows, and the measured one decides.
        max_length *= min(2 * squint_edge * rate, 1)
        own = (2 * squint_edge if measured else 1 / rate) * scan.phased
        positions = _delay_positions(built, request, wanted, math.ceil(wanted / own - 1e-9))
    if wanted is not None and wanted / 2 > squint_edge:
        remedy = "smaller subarrays or finer delays"
        if positions is not None:
            remedy = f"{positions} delay positions, or an aperture of {max_length:.4g} at most"
        message = f"squint limits the band to {2 * squint_edge:.3%}; {wanted:.3%} needs {remedy}"
        warnings.append(WarningCode.target_not_reached.notice(message))
    met = None if wanted is None else wanted / 2 <= min(squint_edge, grating_edge)
    if met and (built.radiation.ports or not isinstance(built.radiation.element, ScalarElement)):
        loss_db = max(map(scan.radiated_loss_db, ratios[:2]))
        if loss_db > _HALF_POWER_DB:
            met = False
            message = (
                f"with its elements and their coupling, the beam loses {loss_db:.2f} dB at an edge "
                "of the band; narrow the band"
            )
            warnings.append(WarningCode.target_not_reached.notice(message))
    if grating_edge < (wanted or 0) / 2:
        message = (
            f"a grating lobe is visible above {grating_ratio:.4g} times the design frequency; "
            "reduce the spacing or the scan"
        )
        warnings.append(WarningCode.grating_lobe.notice(message))
    if is_delayed(built) and built.model.subarrays is not None:
        message = "the estimates take the whole beam as delayed; with subarrays go by the measured"
        warnings.append(WarningCode.outside_validity.notice(f"{message} values"))

    period_ns = design_hz and 1e9 / design_hz
    return BandwidthRuleResult(
        fractional_bandwidth=RuleFigure(estimate=estimate, measured=measured),
        bandwidth_hz=RuleFigure(
            estimate=estimate and design_hz and estimate * design_hz,
            measured=measured and design_hz and measured * design_hz,
        ),
        quarter_beamwidth_bandwidth=estimate and estimate / 2,
        quarter_beamwidth_loss_db=RuleFigure(
            estimate=estimate and _squint_loss_db(0.25),
            measured=estimate and max(scan.loss_db(1 + side * estimate / 4) for side in (-1, 1)),
        ),
        grating_lobe_frequency_ratio=grating_ratio,
        governed_by=governed_by,
        points=[scan.point(ratio) for ratio in ratios],
        met=met,
        max_length=max_length,
        needed_delay_positions=positions,
        delay_range=span * built.wavelength,
        fill_time_ns=period_ns and crossing * period_ns,
        delay_ns=(delays * period_ns).tolist() if request.include_delays and period_ns else None,
        warnings=warnings,
    )


def _delay_positions(
    built: BuiltAntenna, request: BandwidthRuleRequest, wanted: float, estimate: int
) -> int | None:
    """From the estimate up, the fewest that keep the band on the realized weights."""

    def holds(positions: int) -> bool:
        changed = request.model_copy(update={"delay_positions": positions})
        return _Scan(built, changed).holds(wanted / 2 * (1 - 1e-9))

    least = max(estimate, 1)
    return least_passing(holds, least, least, _MAX_POSITION_FACTOR * least)


def _check(request: BandwidthRuleRequest, built: BuiltAntenna) -> None:
    if request.include_delays and built.model.frequency_hz is None:
        raise InputError(
            "include_delays needs the design frequency; give it", "antenna.frequency_hz"
        )
    if request.delay_positions > 1 and is_delayed(built):
        raise InputError("this antenna has delays of its own; leave this out", "delay_positions")
    count = built.layout.count
    declare_cost(
        work_s=(3e-5 if is_delayed(built) else 8e-6) * count,
        memory_bytes=300 * count,
        remedy="use fewer elements",
        location="antenna",
    )

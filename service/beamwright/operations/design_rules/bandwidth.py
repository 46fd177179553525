"""Squint, bandwidth and fill time (Mailloux, Phased Array Antenna Handbook, eqs 1.79-1.110)."""

import math
from typing import Literal

import numpy as np

from beamwright.antenna.aperture import cell_margins, require_flat
from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.changes import at_centre
from beamwright.antenna.feeds import refuse_fields
from beamwright.antenna.frequency_notices import band_notices
from beamwright.antenna.lengths import band_frequencies_hz
from beamwright.antenna.radiation_notices import with_band_notices
from beamwright.core.design_rules.beams import squint_loss_db
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.errors import InputError
from beamwright.core.studies.bisection import least_passing
from beamwright.core.work import declare_cost
from beamwright.measure.band_gain import HALF_POWER_DB, BandGain
from beamwright.measure.squint import SquintedBeam
from beamwright.operations.design_rules.band import fractional_band
from beamwright_schemas.design_rules.bandwidth import BandwidthRuleRequest, BandwidthRuleResult
from beamwright_schemas.design_rules.figures import RuleFigure
from beamwright_schemas.warning_codes import WarningCode

# A band that ends before this share of the array factor's is ended by the elements.
_OWN_LIMIT = 0.7
# If this many times the estimated delay positions fall short, something other than squint is why.
_MAX_POSITION_FACTOR = 16


def design_bandwidth(request: BandwidthRuleRequest) -> BandwidthRuleResult:
    """The band over which a steered beam stays on target, its squint, and the fill time."""
    given = build_antenna(request.antenna)
    require_flat(given, "the bandwidth rules")
    design_hz = given.model.frequency_hz
    wanted = fractional_band(request, design_hz)
    _check(request, given)
    built = at_centre(given)
    scan = SquintedBeam(built, request)

    rate = scan.rate
    estimate = 1 / rate if rate > 0.5 else None
    below, above = scan.half_power_offset(-1), scan.half_power_offset(1)
    squint_edge = edge = min(below or math.inf, above or math.inf)
    squint_bounded = below is not None and above is not None
    data = BandGain(scan) if band_frequencies_hz(built.model) else None
    if data is not None:
        below, above = data.half_power_offset(-1, below), data.half_power_offset(1, above)
        edge = min(below or math.inf, above or math.inf)
    measured = None if below is None or above is None else below + above
    grating_ratio = scan.grating_ratio()
    grating_edge = math.inf if grating_ratio is None else grating_ratio - 1
    governed_by: Literal["squint", "element", "grating_lobe", "none"] = "none"
    if min(edge, grating_edge) < math.inf:
        governed_by = "squint" if edge <= grating_edge else "grating_lobe"
    if governed_by == "squint" and edge < _OWN_LIMIT * squint_edge:
        governed_by = "element"

    ratios = [] if wanted is None else [1 - wanted / 2, 1 + wanted / 2]
    ratios += [given.frequency_ratio] if given.model.operating_frequency_hz else []
    on = built.ideal_weights != 0
    delays = np.where(on, scan.path - scan.path[on].min(), 0.0)
    span = float(delays.max())
    crossing = span + float(cell_margins(built) @ np.abs(scan.uv))
    max_length = positions = None
    warnings = [*given.warnings, *band_notices(request.bandwidth_hz, given.model.frequency_hz)]
    if wanted is not None and rate > 0 and not (built.feed.has_delays or scan.supply):
        max_length = crossing / scan.sine / (rate * wanted) * built.wavelength
        # The band falls in proportion as the aperture grows, and the measured one decides.
        max_length *= min(2 * squint_edge * rate, 1)
        own = (2 * squint_edge if squint_bounded else 1 / rate) * scan.phased
        positions = _delay_positions(built, request, wanted, math.ceil(wanted / own - 1e-9))
    if wanted is not None and wanted / 2 > max(squint_edge, edge):
        remedy = "smaller subarrays or finer delays"
        if scan.supply is not None:
            remedy = "a smaller aperture, or a feed whose paths differ less"
        if positions is not None:
            remedy = f"{positions} delay positions, or an aperture of {max_length:.4g} at most"
        message = f"squint limits the band to {2 * squint_edge:.3%}; {wanted:.3%} needs {remedy}"
        warnings.append(WarningCode.target_not_reached.notice(message))
    met = None if wanted is None else wanted / 2 <= min(edge, grating_edge)
    shaped = built.radiation.ports or not isinstance(built.radiation.element, ScalarElement)
    if data is not None:
        reached = [1 + side * offset for side, offset in ((-1, below), (1, above)) if offset]
        warnings = with_band_notices(warnings, built.model, [*ratios, *reached])
        if wanted is not None and edge < wanted / 2 <= squint_edge:
            message = (
                f"with its elements and their coupling, the beam loses 3 dB {edge:.3%} from the "
                f"design frequency; narrow the band to {2 * edge:.3%}"
            )
            warnings.append(WarningCode.target_not_reached.notice(message))
    elif met and shaped:
        warnings = with_band_notices(warnings, built.model, ratios)
        loss_db = max(map(scan.radiated_loss_db, ratios[:2]))
        if loss_db > HALF_POWER_DB:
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
    elif wanted is not None and scan.supply and scan.clearance(ratios[0]) < 0:
        met = False
        message = (
            "at the band's lower edge the feed moves a grating lobe into view; reduce the spacing "
            "or the scan"
        )
        warnings.append(WarningCode.grating_lobe.notice(message))
    if scan.supply is not None and scan.supply.spacing is None:
        message = "the estimates hold a space feed's squint but not its defocus; go by the measured"
        warnings.append(WarningCode.outside_validity.notice(f"{message} values"))
    if built.feed.has_delays and built.model.subarrays is not None:
        kind = "phased" if scan.phased else "delayed"
        message = f"the estimates take the whole beam as {kind}; with subarrays go by the measured"
        warnings.append(WarningCode.outside_validity.notice(f"{message} values"))

    quarter_db = None
    if estimate and estimate / 4 < scan.reach(-1):
        quarter_db = max(scan.loss_db(1 + side * estimate / 4) for side in (-1, 1))
    period_ns = design_hz and 1e9 / design_hz
    return BandwidthRuleResult(
        fractional_bandwidth=RuleFigure(estimate=estimate, measured=measured),
        bandwidth_hz=RuleFigure(
            estimate=estimate and design_hz and estimate * design_hz,
            measured=measured and design_hz and measured * design_hz,
        ),
        quarter_beamwidth_bandwidth=estimate and estimate / 2,
        quarter_beamwidth_loss_db=RuleFigure(
            estimate=estimate and squint_loss_db(0.25),
            measured=quarter_db,
        ),
        grating_lobe_frequency_ratio=grating_ratio,
        governed_by=governed_by,
        points=[scan.point(ratio, (data or scan).loss_db(ratio)) for ratio in ratios],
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
        return SquintedBeam(built, changed).holds(wanted / 2 * (1 - 1e-9))

    least = max(estimate, 1)
    return least_passing(holds, least, least, _MAX_POSITION_FACTOR * least)


def _check(request: BandwidthRuleRequest, built: BuiltAntenna) -> None:
    refuse_fields(built.model, "the bandwidth rules are for a beam in the far field", "focus_range")
    if request.include_delays and built.model.frequency_hz is None:
        raise InputError(
            "include_delays needs the design frequency; give it", "antenna.frequency_hz"
        )
    if request.delay_positions > 1 and built.feed.has_delays:
        raise InputError("this antenna has delays of its own; leave this out", "delay_positions")
    count = built.layout.count
    declare_cost(
        work_s=(3e-5 if built.feed.has_delays else 8e-6) * count,
        memory_bytes=300 * count,
        remedy="use fewer elements",
        location="antenna",
    )

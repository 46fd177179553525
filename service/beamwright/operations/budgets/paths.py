"""Link and radar budgets (Mailloux, Phased Array Antenna Handbook, eqs 1.34-1.41)."""

import math
from dataclasses import replace
from typing import Any

from beamwright.antenna.build import build_antenna
from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.core.budgets.losses import link_loss_db, polarization_efficiency, radar_loss_db
from beamwright.core.budgets.noise import BOLTZMANN_J_K
from beamwright.core.errors import InputError, located
from beamwright.core.units import FLOOR_DB, SPEED_OF_LIGHT_M_S, db_to_field, power_to_db
from beamwright.measure.beam import Beam
from beamwright.measure.monopulse import MonopulseCut
from beamwright.measure.monopulse_notices import pointing_notices
from beamwright.operations.budgets.antenna import (
    Terminal,
    beam_of,
    operating_frequency_hz,
    terminal_of,
)
from beamwright.operations.budgets.footing import own_tilt_difference_deg, radar_target
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.tapers import Taper
from beamwright_schemas.budgets.antenna import PolarizationEllipse
from beamwright_schemas.budgets.paths import (
    LinkBudgetRequest,
    LinkBudgetResult,
    MonopulseAccuracy,
    RadarBudgetRequest,
    RadarBudgetResult,
)
from beamwright_schemas.warning_codes import WarningCode, prefixed

# Below this SNR the monopulse ratio is no longer linear in the noise.
_MONOPULSE_SNR_DB = 10.0
# A tilt that would cost less than this is not worth a warning.
_TILT_LOSS_DB = 0.5


class _Path:
    """Both ends, at one frequency, and for a radar towards one target."""

    def __init__(self, request: LinkBudgetRequest | RadarBudgetRequest) -> None:
        self.request = request
        _check_ends(request)
        frequency_hz = _frequency_hz(request)
        self.wavelength_m = SPEED_OF_LIGHT_M_S / frequency_hz
        self.warnings = frequency_notices(request)
        given = {"transmit": request.transmit, "receive": request.receive}
        beams = {}
        for name, end in given.items():
            with located(name):
                beams[name] = None if end is None else beam_of(end, frequency_hz)
                if beam := beams[name]:
                    # Here, so that a refusal names the end.
                    _ = beam.lobes, beam.peak
        target, (sending, hearing) = None, beams.values()
        if isinstance(request, RadarBudgetRequest) and sending and hearing:
            with located("receive"):
                target, notices = radar_target(request, sending, hearing)
            self.warnings += notices
        ends = []
        for name, end in given.items():
            if end is not None:
                with located(name):
                    ends.append(terminal_of(end, beams[name], frequency_hz, target))
                self._warn(name, ends[-1])
        self.transmit, self.receive = ends[0], ends[-1]
        noise = self.receive.budget.noise
        self.noise_dbw_hz = (
            None if noise is None else 10 * math.log10(BOLTZMANN_J_K * noise.system_temperature_k)
        )

    def _warn(self, name: str, end: Terminal) -> None:
        self.warnings += prefixed(f"{name}: ", end.warnings)
        far_field_m = max(end.budget.far_field_distance_m or 0.0, self.wavelength_m)
        if self.request.range_m < far_field_m:
            message = f"{name}: the gain holds only beyond {far_field_m:.4g} m, in the far field"
            self.warnings.append(WarningCode.near_field.notice(message))

    def figures(
        self, path_loss_db: float, other_loss_db: float, integration_db: float, range_exponent: int
    ) -> dict[str, Any]:
        """The fields that both results have."""
        request, transmit, receive = self.request, self.transmit.budget, self.receive.budget
        assert transmit.eirp_dbw is not None
        losses_db = path_loss_db + other_loss_db + request.loss_db
        received_dbw = transmit.eirp_dbw + receive.realized_gain_dbi - losses_db
        noise_dbw = snr_db = margin_db = max_range_m = None
        if self.noise_dbw_hz is not None and request.bandwidth_hz is not None:
            noise_dbw = self.noise_dbw_hz + 10 * math.log10(request.bandwidth_hz)
            snr_db = received_dbw - noise_dbw
            if request.required_snr_db is not None:
                margin_db = snr_db + integration_db - request.required_snr_db
                max_range_m = request.range_m * 10 ** (margin_db / (10 * range_exponent))
        if margin_db is not None and margin_db < 0:
            message = f"the SNR is {-margin_db:.2f} dB short; it is met up to {max_range_m:.4g} m"
            self.warnings.append(WarningCode.target_not_reached.notice(message))
        return {
            "transmit": transmit,
            "receive": receive,
            "path_loss_db": path_loss_db,
            "received_power_dbw": received_dbw,
            "noise_power_dbw": noise_dbw,
            "snr_db": snr_db,
            "margin_db": margin_db,
            "max_range_m": max_range_m,
        }


def compute_link_budget(request: LinkBudgetRequest) -> LinkBudgetResult:
    """Received power, polarization loss, SNR and longest range between two antennas."""
    path = _Path(request)
    first, second = path.transmit.budget.polarization, path.receive.budget.polarization
    loss_db = worst_db = None
    if first is not None and second is not None:
        ratios = _minor_over_major(first), _minor_over_major(second)
        own_deg = own_tilt_difference_deg(path.transmit, path.receive)
        loss_db, worst_db, own_db = (
            0.0 - float(power_to_db(polarization_efficiency(*ratios, tilt_deg)))
            for tilt_deg in (request.tilt_difference_deg, 90, own_deg)
        )
        stated = "tilt_difference_deg" in request.model_fields_set
        if not stated and own_db > loss_db + _TILT_LOSS_DB:
            message = (
                f"the antennas' own polarizations lie {own_deg:.1f}° apart, but their major axes "
                "are taken as aligned; give tilt_difference_deg as they are mounted"
            )
            path.warnings.append(WarningCode.part_left_out.notice(message))
    elif first or second or request.tilt_difference_deg:
        message = "no polarization loss is counted; give polarization at both ends"
        path.warnings.append(WarningCode.polarization_unknown.notice(message))
    figures = path.figures(link_loss_db(request.range_m, path.wavelength_m), loss_db or 0.0, 0, 2)
    density = path.noise_dbw_hz
    return LinkBudgetResult(
        **figures,
        polarization_loss_db=loss_db,
        worst_polarization_loss_db=worst_db,
        carrier_to_noise_density_dbhz=None
        if density is None
        else figures["received_power_dbw"] - density,
        warnings=path.warnings,
    )


def compute_radar_budget(request: RadarBudgetRequest) -> RadarBudgetResult:
    """Echo power, SNR, longest range and monopulse accuracy against a steady target."""
    path = _Path(request)
    integration_db = 10 * math.log10(request.pulse_count)
    loss_db = radar_loss_db(request.range_m, path.wavelength_m, request.rcs_m2)
    figures = path.figures(loss_db, 0, integration_db, 4)
    snr_db = accuracy = None
    if figures["snr_db"] is not None:
        snr_db = figures["snr_db"] + integration_db
        accuracy = _accuracy(request, path, snr_db)
        errors = accuracy.scan_plane_rms_deg, accuracy.cross_plane_rms_deg
        if snr_db < _MONOPULSE_SNR_DB and any([*errors, accuracy.measured_rms_deg]):
            message = f"the monopulse errors hold only above {_MONOPULSE_SNR_DB:g} dB of SNR"
            path.warnings.append(WarningCode.outside_validity.notice(message))
    return RadarBudgetResult(
        **figures, integrated_snr_db=snr_db, monopulse=accuracy, warnings=path.warnings
    )


def _check_ends(request: LinkBudgetRequest | RadarBudgetRequest) -> None:
    if request.transmit.power_w is None and request.transmit.element_power_w is None:
        raise InputError("give power_w, or element_power_w for an active array", "transmit.power_w")
    if request.bandwidth_hz is not None and (request.receive or request.transmit).noise is None:
        raise InputError(
            "an SNR needs the receiver's noise; give it, or leave bandwidth_hz out",
            "receive.noise" if request.receive else "transmit.noise",
        )


def _frequency_hz(request: LinkBudgetRequest | RadarBudgetRequest) -> float:
    stated = {
        "frequency_hz": request.frequency_hz,
        "transmit.antenna": operating_frequency_hz(request.transmit),
        "receive.antenna": operating_frequency_hz(request.receive or request.transmit),
    }
    known = [(name, value) for name, value in stated.items() if value is not None]
    if not known:
        raise InputError("the path loss needs a frequency; give it", "frequency_hz")
    source, frequency_hz = known[0]
    for name, value in known[1:]:
        if not math.isclose(value, frequency_hz, rel_tol=1e-9):
            raise InputError(
                f"this antenna operates at {value:.10g} Hz and {source} has {frequency_hz:.10g}; "
                "give it that operating frequency",
                f"{name}.operating_frequency_hz",
            )
    return frequency_hz


def _minor_over_major(ellipse: PolarizationEllipse) -> float:
    sign = {"right": 1, "left": -1, None: 0}[ellipse.hand]
    return sign * float(db_to_field(-ellipse.axial_ratio_db))


def _accuracy(request: RadarBudgetRequest, path: _Path, snr_db: float) -> MonopulseAccuracy:
    """Eq. 1.41: the error is 1/(slope √(2 S/N)), with the slope of difference over sum."""
    monopulse, receive = request.monopulse, path.receive
    noise = float(db_to_field(-max(snr_db, FLOOR_DB))) / math.sqrt(2)
    widths_deg = monopulse.beamwidth_deg, monopulse.beamwidth_deg
    if monopulse.beamwidth_deg is None and receive.beam is not None:
        widths_deg = receive.beam.widths.half_power_deg
    slope: float | None = monopulse.slope
    measured = None
    if monopulse.difference_taper is not None:
        measured = noise / _difference_slope_per_deg(monopulse.difference_taper, receive)
    if monopulse.difference is not None:
        end = "receive" if request.receive else "transmit"
        slope, per_deg = _pair_slopes(monopulse.difference, path, end)
        measured = noise / per_deg
    scan, cross = (width and slope and width * noise / slope for width in widths_deg)
    return MonopulseAccuracy(
        scan_plane_rms_deg=scan,
        cross_plane_rms_deg=cross,
        measured_rms_deg=measured,
        normalized_slope=slope,
    )


def _pair_slopes(model: Antenna, path: _Path, end: str) -> tuple[float | None, float]:
    """The normalized slope, and that per degree over the sum's field where the SNR holds."""
    location, beam, aim = "monopulse.difference", path.receive.beam, path.receive.aim
    if beam is None or aim is None:
        raise InputError("this needs a receiving antenna; give one, or leave this out", location)
    if model.frequency_hz is None and beam.built.frequency_ratio == 1:
        # As at the ends, data at several frequencies are taken at the path's.
        model = model.model_copy(update={"frequency_hz": beam.built.operating_hz})
    total = replace(beam.built, location=f"{end}.antenna")
    cut = MonopulseCut(total, build_antenna(model, location))
    path.warnings += prefixed(f"{location}: ", [*cut.difference.warnings, *pointing_notices(cut)])
    level = float(db_to_field(-power_to_db(aim.power / cut.axis_peak.power)))
    return cut.normalized_slope, math.radians(cut.slope_per_rad) * level


def _difference_slope_per_deg(taper: Taper, receive: Terminal) -> float:
    """Over the sum beam's field, with the same noise in both channels."""
    location = "monopulse.difference_taper"
    if receive.beam is None:
        raise InputError("this needs a receiving antenna; give one, or leave this out", location)
    model = receive.beam.built.model
    if model.subarrays is None or model.subarrays.taper.type == "uniform":
        model = model.model_copy(update={"taper": taper})
    else:
        ports = model.subarrays.model_copy(update={"taper": taper})
        model = model.model_copy(update={"subarrays": ports})
    try:
        beam = Beam(build_antenna(model))
        difference = beam.lobes.difference
    except InputError as error:
        raise InputError(error.message, location) from error
    if difference is None or not difference.slope_per_rad > 1e-9:
        raise InputError("this forms no difference beam; use a taper such as bayliss", location)
    level = float(db_to_field(beam.directivity_dbi - receive.budget.directivity_dbi))
    return math.radians(difference.slope_per_rad) * level

"""What an antenna does to a pulse."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.directions import bearing_of
from beamwright.antenna.frequency_notices import band_notices, frequency_notices
from beamwright.antenna.lengths import band_frequencies_hz
from beamwright.core.errors import InputError
from beamwright.core.radar.pulses import ChirpCopies, Copies, uniform_line_shares
from beamwright.core.types import Floats
from beamwright.core.units import field_to_db, power_to_db, squared_magnitude
from beamwright.core.work import declare_cost
from beamwright.measure.axis import axis_of
from beamwright.measure.pulse_paths import PulsePaths
from beamwright_schemas.base import Notice
from beamwright_schemas.radar.pulses import (
    ChirpPulse,
    PulseEstimate,
    PulseResponseRequest,
    PulseResponseResult,
    PulseSamples,
)
from beamwright_schemas.warning_codes import WarningCode

_SAMPLES = np.linspace(-1, 1, 201)
# The envelope is shown this much wider than it is, so that both of its ends are seen.
_SURROUND = 1.08
# Shares of the field that the elements would give in phase: no beam at all, and a doubtful one.
_NO_FIELD, _WEAK_FIELD = 1e-6, 0.2
# Weights that stray by this share from plain delays can move a loss by about 0.01 dB.
_DISPERSIVE = 0.05


def compute_pulse_response(request: PulseResponseRequest) -> PulseResponseResult:
    """The energy and the peak that a rectangular pulse or a chirp loses, and its envelope.

    Every path through the antenna passes a copy of the pulse, with its own group delay.
    """
    design_hz, band_hz = _frequencies_hz(request)
    built, duration_s = build_antenna(request.antenna), request.pulse.duration_s
    count = built.layout.count
    declare_cost(work_s=2e-6 * count, memory_bytes=900 * count, remedy="use fewer elements")
    _ = built.weights  # refuses an antenna that nothing drives
    axis, notices = axis_of(built)
    paths = PulsePaths(built, axis)
    # A guide disperses most at the band's lower edge, and refuses one that is below its cut-off.
    dispersion = paths.dispersion(-max(band_hz, 1 / duration_s) / (2 * design_hz))
    steady, weak = _steady_field(paths)
    fields, delays = paths.copies()
    if not len(delays):
        raise InputError("no signal is left at this carrier; change it", "antenna.frequency_hz")
    periods, sweep = duration_s * design_hz, duration_s * band_hz
    arguments = fields / steady, delays / periods
    copies = ChirpCopies(*arguments, sweep) if sweep else Copies(*arguments)

    middle, half = (copies.first + copies.last) / 2, (copies.last - copies.first) / 2
    times_s = (middle + _SURROUND * (half + 0.5) * _SAMPLES) * duration_s
    if request.times_s is not None:
        times_s = np.array(request.times_s)
    near = middle + (half + copies.reach) * _SAMPLES
    peak_time, peak_power = copies.peak()
    fill, unhelped = paths.fill_times()
    energy_share, peak_share = uniform_line_shares(unhelped / periods, sweep)
    return PulseResponseResult(
        axis=bearing_of(axis, built.commanded_phi_deg),
        energy_loss_db=0 - float(power_to_db(copies.energy())),
        peak_loss_db=0 - float(power_to_db(peak_power)),
        peak_time_s=peak_time * duration_s,
        fill_time_s=fill / design_hz,
        delay_spread_s=2 * half * duration_s,
        envelope=_samples(times_s, copies.envelope(times_s / duration_s)),
        compressed=_samples(near * duration_s, copies.compressed(near)),
        estimate=PulseEstimate(
            fill_time_s=unhelped / design_hz,
            energy_loss_db=0 - float(power_to_db(energy_share)),
            peak_loss_db=0 - float(field_to_db(peak_share)),
        ),
        warnings=[
            *built.warnings,
            *band_notices(band_hz, design_hz),
            *notices,
            *weak,
            *_left_out(built, dispersion),
        ],
    )


def _frequencies_hz(request: PulseResponseRequest) -> tuple[float, float]:
    """The design frequency, and the sweep of a pulse that its carrier can bear."""
    antenna, pulse = request.antenna, request.pulse
    if antenna.frequency_hz is None:
        raise InputError("a pulse needs its carrier; give frequency_hz", "antenna.frequency_hz")
    carrier_hz = antenna.operating_frequency_hz or antenna.frequency_hz
    if pulse.duration_s * carrier_hz < 1 - 1e-9:
        if slips := frequency_notices(antenna):
            raise InputError(slips[0].message, "antenna.frequency_hz")
        raise InputError(
            f"this is less than one period of the carrier at {carrier_hz:.6g} Hz; "
            f"give at least {1 / carrier_hz:.6g} s",
            "pulse.duration_s",
        )
    band_hz = pulse.bandwidth_hz if isinstance(pulse, ChirpPulse) else 0.0
    if band_hz >= 2 * carrier_hz:
        raise InputError(
            f"the sweep would reach 0 Hz; give less than {2 * carrier_hz:.6g} Hz",
            "pulse.bandwidth_hz",
        )
    return antenna.frequency_hz, band_hz


def _steady_field(paths: PulsePaths) -> tuple[float, list[Notice]]:
    """What the losses refer to."""
    fields = paths.steady_fields()
    steady = float(np.linalg.norm(fields.sum(axis=0)))
    in_phase = float(np.sqrt(squared_magnitude(fields).sum(axis=1)).sum())
    if not steady > _NO_FIELD * max(in_phase, _NO_FIELD * np.abs(paths.built.drive.weights).max()):
        raise InputError(
            "the antenna has a null in this direction, so a loss has nothing to refer to; "
            "use a sum beam, and steer it where the elements radiate",
            "antenna.steer",
        )
    if steady > _WEAK_FIELD * in_phase:
        return steady, []
    message = (
        f"the losses refer to a field on the axis that is {-field_to_db(steady / in_phase):.1f} dB "
        "below that of the elements in phase; use a sum beam that points there"
    )
    return steady, [WarningCode.axis_off_beam.notice(message)]


def _left_out(built: BuiltAntenna, dispersion: float) -> list[Notice]:
    notices = []
    if built.radiation.network is not None or band_frequencies_hz(built.model):
        message = (
            "the elements and their coupling keep their values at the carrier, so their own "
            "delays and their change over the band are not counted; check those with /v1/sweeps"
        )
        notices.append(WarningCode.part_left_out.notice(message))
    if dispersion > _DISPERSIVE:
        message = (
            f"at the edge of the pulse's band the weights stray by {dispersion:.0%} from plain "
            "delays, and that dispersion is not counted; use a narrower band"
        )
        notices.append(WarningCode.outside_validity.notice(message))
    return notices


def _samples(times_s: Floats, amplitude: Floats) -> PulseSamples:
    return PulseSamples(times_s=times_s.tolist(), amplitude=amplitude.tolist())

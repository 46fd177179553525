"""What a synthesis keeps of the antenna that it was sent, and warnings for what it does not."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.errors import located
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.metrics.lobes import LobeFinder
from beamwright.core.synthesis.held_polarization import HeldPolarization
from beamwright.core.types import Floats
from beamwright.core.units import field_to_db, phasor
from beamwright_schemas.analysis import Analysis
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# Fields that add to this share of their sum are a beam. Turned linear elements reach 0.71, and a
# sidelobe 0.22.
_BEAM = 0.5
# This drift takes a circular beam to an axial ratio of 3 dB, the usual limit.
_NOTABLE_DRIFT_DB = -15.0


def held_polarization(sent: BuiltAntenna, aim: Floats) -> HeldPolarization | None:
    """Of the realized antenna, for a new beam at `aim`. None if no weights can change it."""
    radiation = sent.radiation
    frames, positions = radiation.layout.frames, radiation.layout.positions
    alike = radiation.embedded is None and (frames is None or not np.ptp(frames, axis=0).any())
    if alike or not radiation.element.polarized:
        return None

    def steered_from(direction: Floats) -> HeldPolarization:
        return HeldPolarization(radiation, sent.weights * phasor(positions @ direction))

    def coherence(held: HeldPolarization) -> float:
        fields = held.contributions(aim[None])[0]
        apart = np.linalg.norm(fields, axis=1).sum()
        return float(np.linalg.norm(fields.sum(axis=0)) / (apart + 1e-300))

    held = max(steered_from(aim), steered_from(sent.steering_vector), key=coherence)
    if coherence(held) >= _BEAM:
        return held
    # A difference beam, a shaped beam or a squinted one.
    with located(sent.location):
        return steered_from(LobeFinder(sent.pattern, sent.commanded).peak.direction)


def change_notices(sent: BuiltAntenna, built: BuiltAntenna, analysis: Analysis) -> list[Notice]:
    """What `built`, whose `analysis` this is, has lost of the antenna as it was `sent`."""
    notices = []
    if dropped := [name for name in _codes(sent.model) if name not in _codes(built.model)]:
        message = (
            f"{', '.join(dropped)} would override the new weights, so these are rounded afresh "
            "and owe nothing to the codes; to start from the codes, send their realized weights "
            "from /v1/excitations as weights"
        )
        notices.append(WarningCode.codes_replaced.notice(message))
    if sent.model.focus_range is not None:
        message = (
            "the weights are designed for the far field, where they may undo focus_range; to have "
            "this pattern at the focus, synthesize without focus_range and add it to the result"
        )
        notices.append(WarningCode.part_left_out.notice(message))
    if _switched_on(sent, built):
        message = (
            "this method sets every element, also those that were switched off; to keep them off "
            "use /v1/synthesis/mask or /v1/synthesis/nulls"
        )
        notices.append(WarningCode.elements_switched_on.notice(message))
    peak = from_theta_phi([analysis.peak.theta_deg], analysis.peak.phi_deg)
    if held := held_polarization(sent, peak[0]):
        drift_db = float(field_to_db(held.drift(built.pattern.field(peak), peak)))
        if drift_db > _NOTABLE_DRIFT_DB:
            message = (
                f"at the peak, the field across the antenna's former polarization is "
                f"{drift_db:.1f} dB of the whole; ask less of the weights, or use more elements"
            )
            remedy = " or bits" if built.feed.quantized else ""
            notices.append(WarningCode.polarization_changed.notice(message + remedy))
    return notices


def _codes(model: Antenna) -> list[str]:
    """The fields that hold explicit codes."""
    banks = {"": model.hardware, "subarrays.": model.subarrays and model.subarrays.hardware}
    return [
        f"{prefix}hardware.codes.{part}"
        for prefix, hardware in banks.items()
        if hardware and hardware.codes
        for part, codes in hardware.codes
        if codes is not None
    ]


def _switched_on(sent: BuiltAntenna, built: BuiltAntenna) -> bool:
    """A taper's own zeros do not count, as the taper is what a synthesis replaces."""
    model, on = sent.model, built.feed.stages[-1].amplitude > 0
    if model.truncation or model.active_sector:
        return bool((on & (sent.feed.stages[-1].amplitude == 0)).any())
    amplitude = model.weights and model.weights.amplitude
    return bool(amplitude and (on & np.equal(amplitude, 0)).any())

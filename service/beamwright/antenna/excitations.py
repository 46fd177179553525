"""Weights and codes as replies give them."""

import numpy as np

from beamwright.core.hardware.feed import StageDrive
from beamwright.core.types import Complexes, Floats, Ints
from beamwright_schemas.excitations import Excitation


def stage_codes(drive: StageDrive) -> dict[str, Ints]:
    """The codes that a stage has, by their field names in `Codes`."""
    codes = {
        "phase": drive.setting.phase_codes,
        "attenuator": drive.setting.attenuator_codes,
        "delay": drive.delay_codes,
    }
    return {name: values for name, values in codes.items() if values is not None}


def polar(weights: Complexes) -> tuple[Floats, Floats]:
    """Amplitude with the largest 1, and phase in degrees."""
    amplitude = np.abs(weights)
    return amplitude / amplitude.max(), np.angle(weights, deg=True) * (amplitude > 0) + 0.0


def excitation_of(weights: Complexes) -> Excitation:
    amplitude, phase_deg = polar(weights)
    return Excitation(amplitude=amplitude.tolist(), phase_deg=phase_deg.tolist())

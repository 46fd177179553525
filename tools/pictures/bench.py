"""The board of docs/bench-to-table.md, and its patterns.

The page's script makes the calibrated table. The board is simulated here from its true errors,
which that script never sees.
"""

from typing import Any

import numpy as np

from beamwright import compute_beam_table
from beamwright.core.types import Complexes, Floats
from beamwright_schemas import BeamTableRequest

GAIN_DB = np.array([0.9, -1.1, 0.4, 1.3, -0.7, -1.4, 0.8, -0.2])
PHASE_DEG = np.array([31, -24, 12, -43, 38, -9, -35, 30])
THETA_DEG = np.linspace(-90, 90, 3601)
_BEAM = 5


def true_weights(phase_deg: Floats, attenuation_db: Floats | float = 0.0) -> Complexes:
    gain = 10 ** ((GAIN_DB - attenuation_db) / 20)
    return np.asarray(gain * np.exp(1j * np.radians(PHASE_DEG + phase_deg)))


def patterns_db(page: dict[str, Any]) -> dict[str, Floats]:
    """Of the board, with the words of each table loaded."""
    plain = page["table"].model_dump(exclude={"code_search"})
    plain["antenna"]["hardware"] |= {
        "phase_shifter": {"bits": 4, "phase_sign": "lagging"},
        "insertion": None,
    }
    tables = {
        "Even states, no calibration": BeamTableRequest.model_validate(plain),
        "Measured states, calibrated": page["table"],
    }
    (bank,) = page["table"].wiring.banks
    slots = 4 * np.array(bank.chip) + bank.channel
    turns = np.outer(np.sin(np.radians(THETA_DEG)), np.arange(8) * 15 / 29.9792458)
    patterns = {}
    for name, table in tables.items():
        words = np.array(compute_beam_table(table).beams[_BEAM].words)
        phase, attenuator = words.reshape(8, 2)[slots].T
        weights = true_weights(np.take(page["s21_deg"], phase), attenuator / 2)
        field = np.abs(np.exp(2j * np.pi * turns) @ weights)
        patterns[name] = 20 * np.log10(field / field.max())
    return patterns

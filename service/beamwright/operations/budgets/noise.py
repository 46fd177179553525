"""From the receiver's model to its temperatures."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import unit_vector
from beamwright.core.budgets.noise import (
    REFERENCE_K,
    antenna_temperature_k,
    stage_shares_k,
    taper_loss_db,
)
from beamwright.core.errors import InputError, located
from beamwright.core.units import db_to_power, power_to_db
from beamwright_schemas.budgets.noise import NoiseBudget, ReceiverNoise, ReceiverStage

_LEAST_K = 1e-6


def noise_budget(
    noise: ReceiverNoise, built: BuiltAntenna | None, realized_gain_dbi: float, dissipated_db: float
) -> NoiseBudget:
    """Gain and temperature both refer to the receiver's input (Mailloux, eq. 1.91)."""
    if noise.system_temperature_k is not None:
        return _total(noise.system_temperature_k, realized_gain_dbi)
    antenna_k = _antenna_k(noise, built)
    taper_db = taper_loss_db(built.controlled_weights) if built and has_taper_stage(noise) else None
    gains_db, temperatures_k = np.array([_gain_and_noise(s, taper_db) for s in noise.stages]).T
    shares_k = stage_shares_k(db_to_power(gains_db), temperatures_k)
    receiver_k, passed = float(shares_k.sum()), float(db_to_power(-dissipated_db))
    system_k = passed * antenna_k + (1 - passed) * noise.physical_temperature_k + receiver_k
    return _total(system_k, realized_gain_dbi).model_copy(
        update={
            "antenna_temperature_k": antenna_k,
            "receiver_temperature_k": receiver_k,
            "stage_temperatures_k": shares_k.tolist(),
            "receiver_noise_figure_db": float(power_to_db(1 + receiver_k / REFERENCE_K)),
            "receiver_gain_db": float(gains_db.sum()),
            "output_temperature_k": system_k * float(db_to_power(gains_db.sum())),
            "taper_loss_db": taper_db,
        }
    )


def has_taper_stage(noise: ReceiverNoise) -> bool:
    return any(stage.type == "taper" for stage in noise.stages)


def _total(system_k: float, realized_gain_dbi: float) -> NoiseBudget:
    if system_k < _LEAST_K:
        raise InputError(f"the system has no noise; give temperatures above {_LEAST_K:g} K")
    g_over_t_db_per_k = realized_gain_dbi - float(power_to_db(system_k))
    return NoiseBudget(system_temperature_k=system_k, g_over_t_db_per_k=g_over_t_db_per_k)


def _antenna_k(noise: ReceiverNoise, built: BuiltAntenna | None) -> float:
    if noise.antenna_temperature_k is not None:
        return noise.antenna_temperature_k
    assert built is not None and noise.scene is not None
    scene = noise.scene
    elevation_deg, sky_k = np.array([(p.elevation_deg, p.temperature_k) for p in scene.sky]).T
    with located("scene"):
        zenith, ground_k = unit_vector(scene.zenith), scene.ground_temperature_k
        return antenna_temperature_k(built.pattern, zenith, elevation_deg, sky_k, ground_k)


def _gain_and_noise(stage: ReceiverStage, taper_db: float | None) -> tuple[float, float]:
    """In dB, and in kelvin at the stage's input."""
    if stage.type == "amplifier":
        return stage.gain_db, float(db_to_power(stage.noise_figure_db) - 1) * REFERENCE_K
    loss_db = stage.loss_db if stage.type == "loss" else taper_db
    assert loss_db is not None
    return -loss_db, float(db_to_power(loss_db) - 1) * stage.physical_temperature_k

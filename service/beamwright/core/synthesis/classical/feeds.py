"""Couplers of a series feed, and the attenuation of a leaky wave, for a wanted taper.

Milligan, Modern Antenna Design, section 4-15. His loss terms are of first order only; here the
power is carried back to the input through the loss, which makes the balance exact.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_simpson

from beamwright.core.errors import InputError
from beamwright.core.types import Floats
from beamwright.core.units import db_to_power

MAX_LINE_LOSS_DB = 300.0


@dataclass(frozen=True)
class SeriesFeed:
    coupling: Floats
    """The part of the power arriving at each coupler that goes to its element."""
    radiated: Floats
    """The part of the input power that reaches each element."""


def series_couplers(amplitude: Floats, load_fraction: float, section_loss_db: float) -> SeriesFeed:
    """The first coupler is at the input, and the load follows the last one directly."""
    load = _load_at_input(load_fraction, section_loss_db * (amplitude.size - 1), "section_loss_db")
    transmission = db_to_power(-section_loss_db * np.arange(amplitude.size))
    taken = np.square(amplitude / amplitude.max()) / transmission
    taken *= (1 - load) / taken.sum()
    arriving = np.cumsum(taken[::-1])[::-1] + load
    coupling = np.divide(taken, arriving, out=np.zeros_like(taken), where=arriving > 0)
    return SeriesFeed(coupling, taken * transmission)


def leaky_attenuation(
    amplitude: Floats, load_fraction: float, wall_loss_db: float
) -> tuple[Floats, float]:
    """Nepers per source length at equally spaced samples, ends included, and the efficiency.

    Eq. 4-76, whose second integral ends at z and not, as printed, at L.
    """
    load = _load_at_input(load_fraction, wall_loss_db, "wall_loss_db")
    step = 1 / (amplitude.size - 1)
    power = np.square(amplitude / amplitude.max())
    taken = power * db_to_power(np.linspace(0, wall_loss_db, amplitude.size))
    to_come = np.maximum(cumulative_simpson(taken[::-1], dx=step, initial=0)[::-1], 0)
    input_power = to_come[0] / (1 - load)
    efficiency = cumulative_simpson(power, dx=step)[-1] / input_power
    return taken / (2 * (to_come + load * input_power)), float(efficiency)


def _load_at_input(load_fraction: float, line_loss_db: float, loss_field: str) -> float:
    """The part of the input power that the load takes, with what is lost on the way."""
    if line_loss_db > MAX_LINE_LOSS_DB:
        raise InputError(
            f"the line loses {line_loss_db:g} dB; keep that below {MAX_LINE_LOSS_DB:g} dB",
            loss_field,
        )
    passed = float(db_to_power(-line_loss_db))
    if load_fraction >= passed:
        raise InputError(
            f"the line loses {line_loss_db:g} dB, so at most {passed:.4g} of the input can reach "
            f"the load; give a load_fraction below that, or lower {loss_field}",
            "load_fraction",
        )
    return load_fraction / passed

"""Gain and realized gain, where an element table, the coupling or a space feed settles them."""

from dataclasses import dataclass, field

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.elements import quantity_of
from beamwright.antenna.radiation import Radiation
from beamwright.core.elements.scalar import ScalarElement
from beamwright.core.errors import located
from beamwright.core.metrics import directivity
from beamwright.core.metrics.lobes import Peak
from beamwright.core.types import Complexes
from beamwright.core.units import FLOOR_DB, power_to_db, squared_magnitude
from beamwright.measure.spillover import source_notices, spillover_of
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

_STATED_GAINS = ("gain", "realized_gain")
# Sampling alone moves a table's integral by about this much.
_TABLE_SLACK_DB = 0.15
_TABLE_EXCESS = (
    "the element radiates {:.2f} dB more than it is fed, so its gain exceeds its directivity; "
    "check a table's quantity and scale, or a model's gain_dbi and widths"
)
_EMBEDDED_EXCESS = (
    "the patterns together radiate {:.2f} dB more than they are fed; check that each was taken in "
    "this array, and its quantity and scale"
)


@dataclass(frozen=True)
class Gains:
    gain_dbi: float | None = None
    realized_gain_dbi: float | None = None
    warnings: list[Notice] = field(default_factory=list)


def summed_gain_dbi(built: BuiltAntenna, peak: Peak) -> float:
    """|Σ w g|² / Σ |w|², the composite pattern of ITU-R M.2101. It does not conserve power.

    An element without a stated gain counts with its own directivity. Behind a coupling network,
    w is what the elements radiate.
    """
    radiation, weights = built.radiation, built.weights
    if radiation.network is not None:
        weights = radiation.network.radiated(weights)
    fed = float(squared_magnitude(weights).sum())
    if quantity_of(built.model.element) not in _STATED_GAINS:
        fed *= _own_mean_power(radiation, weights)
    return float(power_to_db(peak.power / fed))


def gains_of(built: BuiltAntenna, peak: Peak, directivity_dbi: float) -> Gains:
    """`port_gains_of`, less the spillover of a space feed.

    With that feed, elements that state no gain count as lossless.
    """
    gains, spillover = port_gains_of(built, peak, directivity_dbi), spillover_of(built)
    if spillover is None:
        return gains
    stated = gains.gain_dbi, gains.realized_gain_dbi
    if stated == (None, None) and built.radiation.ports is None:
        stated = directivity_dbi, None
    gain_dbi, realized_dbi = (
        None if each is None else max(each - spillover.loss_db, FLOOR_DB) for each in stated
    )
    return Gains(gain_dbi, realized_dbi, [*gains.warnings, *source_notices(built)])


def port_gains_of(built: BuiltAntenna, peak: Peak, directivity_dbi: float) -> Gains:
    """At the element ports: the feed's and the attenuators' losses are not counted."""
    radiation, quantity = built.radiation, quantity_of(built.model.element)
    absolute = quantity in _STATED_GAINS
    if radiation.ports is None:
        if not absolute:
            return Gains()
        # Mailloux, eq. 2.30: exact for embedded patterns.
        summed_dbi = summed_gain_dbi(built, peak)
        if radiation.embedded is not None:
            warnings = _excess_notices(summed_dbi - directivity_dbi, _EMBEDDED_EXCESS)
            if quantity == "gain":
                return Gains(summed_dbi, None, warnings)
            return Gains(None, summed_dbi, warnings)
        return _shared_table_gains(radiation, quantity, summed_dbi, directivity_dbi)
    accepted = float(radiation.ports.mismatch_efficiency(built.weights))
    if not accepted > 0:
        message = "the ports return all of this excitation, so it has no gain; check the coupling"
        return Gains(warnings=[WarningCode.no_power_accepted.notice(message)])
    mismatch_db = float(power_to_db(accepted))
    gain_dbi, warnings = directivity_dbi, []
    if absolute and radiation.embedded is not None:
        gain_dbi = summed_gain_dbi(built, peak) - mismatch_db
        warnings = _excess_notices(gain_dbi - directivity_dbi, _EMBEDDED_EXCESS)
    elif absolute:
        gain_dbi += _efficiency_db(radiation)
        warnings = _excess_notices(_efficiency_db(radiation), _TABLE_EXCESS)
        if quantity == "realized_gain":
            # The table holds its own port's mismatch, which the network counts again.
            own = squared_magnitude(np.diagonal(radiation.ports.scattering)).mean()
            gain_dbi -= float(power_to_db(max(1 - own, accepted * 1e-6)))
            gain_dbi = min(gain_dbi, directivity_dbi - mismatch_db)
    return Gains(max(gain_dbi, FLOOR_DB), max(gain_dbi + mismatch_db, FLOOR_DB), warnings)


def commanded_gains(built: BuiltAntenna) -> Gains:
    """Towards the commanded direction, wherever the peak lies."""
    aim = commanded_aim(built)
    return gains_of(built, aim, directivity_towards_dbi(built, aim))


def directivity_towards_dbi(built: BuiltAntenna, aim: Peak) -> float:
    with located(built.location):
        mean_power = directivity.resolved_mean_power(built.pattern)
    return directivity.directivity_dbi(aim.power, mean_power)


def commanded_aim(built: BuiltAntenna) -> Peak:
    return Peak(built.commanded, float(built.pattern.power(built.commanded[None])[0]))


def _own_mean_power(radiation: Radiation, weights: Complexes) -> float:
    """Of an element alone. Embedded patterns share one scale, so theirs is a mean by power fed."""
    if isinstance(radiation.element, ScalarElement):
        return float(radiation.element.pair_kernel(np.zeros(1))[0])
    if radiation.embedded is None:
        return radiation.element_mean_power
    mean = np.average(radiation.embedded.mean_powers(), weights=squared_magnitude(weights))
    # A table over a small patch of the sky can lie between the rule's directions.
    partial = any(tables.grid.has_edges for tables in radiation.embedded.sets)
    return radiation.element_mean_power if partial and radiation.element_mean_power else float(mean)


def _efficiency_db(radiation: Radiation) -> float:
    return float(power_to_db(radiation.element_mean_power))


def _excess_notices(efficiency_db: float, message: str) -> list[Notice]:
    notice = WarningCode.gain_exceeds_directivity.notice(message.format(efficiency_db))
    return [notice] if efficiency_db > _TABLE_SLACK_DB else []


def _shared_table_gains(
    radiation: Radiation, quantity: str, summed_dbi: float, directivity_dbi: float
) -> Gains:
    efficiency_db = _efficiency_db(radiation)
    warnings = _excess_notices(efficiency_db, _TABLE_EXCESS)
    if quantity == "gain":
        # Accepted power is radiated or lost, however the elements couple (Mailloux, eq. 1.9).
        return Gains(max(directivity_dbi + efficiency_db, FLOOR_DB), None, warnings)
    if summed_dbi > max(directivity_dbi, directivity_dbi + efficiency_db) + _TABLE_SLACK_DB:
        message = (
            f"the elements' gains add up to {summed_dbi:.2f} dBi, more than the directivity, so "
            "the table is not that of an element in this array; the directivity is given instead, "
            "as an upper bound. Embedded patterns or coupling would settle it"
        )
        warnings.append(WarningCode.gain_limited.notice(message))
    # No array radiates more than it is fed. The lesser of two continuous figures is continuous.
    return Gains(None, min(summed_dbi, directivity_dbi), warnings)

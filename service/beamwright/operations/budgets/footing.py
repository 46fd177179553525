"""Putting the two ends of a path on one footing: one target, and their polarizations."""

import math

import numpy as np

from beamwright.antenna.directions import unit_vector
from beamwright.core.elements import polarization as ellipse
from beamwright.core.geometry.directions import angle_between_deg, to_theta_phi
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright.measure.beam import Beam
from beamwright.measure.two_way import (
    MISALIGNED_DB,
    TwoWayBeam,
    alignment_notices,
    polarization_notices,
)
from beamwright.operations.budgets.antenna import Terminal
from beamwright_schemas.base import Notice
from beamwright_schemas.budgets.paths import RadarBudgetRequest
from beamwright_schemas.warning_codes import WarningCode

# Directions this close are one, written in two ways or found by two searches.
_SAME_DEG = 1e-4


def radar_target(
    request: RadarBudgetRequest, transmit: Beam, receive: Beam
) -> tuple[Floats | None, list[Notice]]:
    """The direction for each end that gives none; None where the two peaks coincide."""
    assert request.receive is not None
    given = [unit_vector(e.direction) for e in (request.transmit, request.receive) if e.direction]
    target, message, notices = None, None, []
    if given:
        target = given[0]
        apart_deg = float(angle_between_deg(given[0], given[-1]))
        unequal_db = abs(_level_db(transmit, target) - _level_db(receive, target))
        peaks_apart_db = -_level_db(transmit, receive.peak.direction)
        if apart_deg > _SAME_DEG:
            message = (
                f"the two directions lie {apart_deg:.3g}° apart, so they are one target only if "
                "the antennas are mounted differently; give one direction for both"
            )
        elif len(given) == 1 and min(unequal_db, peaks_apart_db) > MISALIGNED_DB:
            message = (
                "both ends are taken in the one direction given, and one beam misses it by "
                f"{unequal_db:.1f} dB more than the other; give both antennas the same steer"
            )
    elif angle_between_deg(transmit.peak.direction, receive.peak.direction) > _SAME_DEG:
        both = TwoWayBeam(transmit.built, receive.built)
        target, notices = both.peak.direction, alignment_notices(transmit, receive, both)
    if message:
        notices = [WarningCode.beams_misaligned.notice(message)]
    towards = receive.peak.direction if target is None else target
    return target, [*notices, *polarization_notices(transmit, receive, towards)]


def _level_db(beam: Beam, direction: Floats) -> float:
    return float(power_to_db(beam.pattern.power(direction[None])[0] / beam.peak.power))


def own_tilt_difference_deg(transmit: Terminal, receive: Terminal) -> float:
    """Between the major axes of the two fields, each in its antenna's frame; 0 without a field.

    Ludwig's third definition suits a panel, and theta and phi an upright cylinder. Two like
    antennas agree in one of them wherever they look, so the lesser difference counts.
    """
    tilts_deg = []
    for end in (transmit, receive):
        if end.beam is None or end.aim is None or not end.beam.built.radiation.element.polarized:
            return 0.0
        direction = end.aim.direction[None]
        theta_deg, phi_deg = to_theta_phi(direction)
        parts = ellipse.spherical(end.beam.pattern.field(direction), theta_deg, phi_deg)
        tilts_deg.append(ellipse.tilt_deg(*parts)[0] + np.array([0.0, phi_deg[0]]))
    return min(abs(math.remainder(apart, 180)) for apart in tilts_deg[0] - tilts_deg[1])

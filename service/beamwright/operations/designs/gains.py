"""Directivity, G/T and EIRP at the beam's peak, and the scan at which each is least."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.core.design_rules.random_errors import FOCUSED, coherence
from beamwright.core.errors import located
from beamwright.core.geometry.directions import from_uv
from beamwright.core.metrics.lobes import Peak, climb
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db, squared_magnitude
from beamwright.measure.beam import Beam, mean_power_s
from beamwright.measure.gain import directivity_towards_dbi, gains_of
from beamwright.measure.scan_search import FigureSearch
from beamwright.operations.budgets.noise import noise_budget
from beamwright.operations.designs.specification import half_band_of, volume_of
from beamwright_schemas.designs import RequirementName
from beamwright_schemas.specifications import DesignSpecification

# A climb to the peak, and an integral over a scene of noise, take about this long.
_PEAK_S, _SCENE_S = 2e-3, 0.1
# The peak is probed this share of a lobe to each side, until under 0.0001 dB is left to gain.
_CROSS = np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
_PROBE_LOBES, _PARABOLAS, _SETTLED = 0.02, 4, 4e-5


class GainLimit(NamedTuple):
    name: RequirementName
    least_db: float
    figure: Callable[[BuiltAntenna], float]
    extra_s: float = 0.0

    def search(self, built: BuiltAntenna, wanted: DesignSpecification) -> FigureSearch:
        """Its values are the decibels by which the figure falls short."""
        return FigureSearch(
            built,
            lambda steered: self.least_db - self.figure(steered),
            _PEAK_S + self.extra_s + mean_power_s(built),
            volume_of(wanted),
            half_band_of(wanted),
            seed=wanted.seed,
        )


def receive_limits(wanted: DesignSpecification) -> list[GainLimit]:
    found = []
    if wanted.min_directivity_dbi is not None:
        found.append(GainLimit("directivity_dbi", wanted.min_directivity_dbi, _directivity_dbi))
    if wanted.min_g_over_t_db_per_k is not None and (noise := wanted.noise):

        def g_over_t(built: BuiltAntenna) -> float:
            realized_dbi, dissipated_db = _realized_gain_dbi(built)
            with located("noise"):
                return noise_budget(noise, built, realized_dbi, dissipated_db).g_over_t_db_per_k

        extra_s = _SCENE_S if noise.scene else 0.0
        found.append(
            GainLimit("g_over_t_db_per_k", wanted.min_g_over_t_db_per_k, g_over_t, extra_s)
        )
    return found


def transmit_limits(wanted: DesignSpecification) -> list[GainLimit]:
    if wanted.min_eirp_dbw is None:
        return []

    def eirp_dbw(built: BuiltAntenna) -> float:
        power_w = (wanted.element_power_w or 0) * squared_magnitude(built.weights).sum()
        return _realized_gain_dbi(built)[0] + float(power_to_db(power_w))

    return [GainLimit("eirp_dbw", wanted.min_eirp_dbw, eirp_dbw)]


def _peak(built: BuiltAntenna) -> Peak:
    """A pencil beam's is a short climb from where the band has moved it."""
    start = from_uv(*built.expected_beam[:2])
    if not (built.radiation.plain and coherence(built.contributions(start)) > FOCUSED):
        return Beam(built).peak
    return _near_top(built, start) or climb(built.pattern, np.array([start]))


def _near_top(built: BuiltAntenna, start: Floats) -> Peak | None:
    """By parabolas along u and v, at a fifth of the cost of a climb; None if they do not settle."""
    span, place = built.pattern.span, start[:2]
    if not span.horizontal or span.rank < 2:
        return None
    step = _PROBE_LOBES / (span.diameter + 1)
    for _ in range(_PARABOLAS):
        if np.linalg.norm(place) + step >= 1:
            return None
        power = built.pattern.power(from_uv(*(place + step * _CROSS).T))
        level = np.log(np.maximum(power, 1e-300))
        slope, bend = (level[1:3] - level[3:]) / 2, 2 * level[0] - level[1:3] - level[3:]
        if (bend <= 0).any():
            return None
        if (slope**2 / bend).sum() < _SETTLED:
            return Peak(from_uv(*place), float(power[0]))
        place = place + step * slope / bend
    return None


def _directivity_dbi(built: BuiltAntenna) -> float:
    return directivity_towards_dbi(built, _peak(built))


def _realized_gain_dbi(built: BuiltAntenna) -> tuple[float, float]:
    """And the dB that the elements dissipate. An element without a stated gain has no loss."""
    peak = _peak(built)
    directivity_dbi = directivity_towards_dbi(built, peak)
    gains = gains_of(built, peak, directivity_dbi)
    stated = [each for each in (gains.gain_dbi, gains.realized_gain_dbi) if each is not None]
    stated = stated or [directivity_dbi]
    return stated[-1], max(directivity_dbi - stated[0], 0)

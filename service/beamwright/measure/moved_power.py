"""The power that an antenna radiates when its elements stand off their sites."""

from dataclasses import replace

import numpy as np

from beamwright.antenna.radiation import Radiation
from beamwright.core.elements.scalar import Isotropic, ScalarElement
from beamwright.core.elements.table import Table
from beamwright.core.engine.displaced_power import DisplacedPower
from beamwright.core.engine.quadrature import sphere_point_count
from beamwright.core.engine.shared_responses import KeptRule
from beamwright.core.geometry.layout import Layout, layout_of
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.work import checkpoint

# One copy is wider than another by less than this many times the displacements' rms.
_MARGIN_RMS = 6


def typical_displacement(count: int, rms: tuple[float, float, float]) -> Floats:
    """The same in every study, so that what the trials share does not depend on their order."""
    return np.random.default_rng(0).normal(0, rms, (count, 3))


def moved(radiation: Radiation, displacement: Floats) -> Radiation:
    """With the coupling and the embedded patterns of the nominal positions."""
    layout, tables = radiation.layout, radiation.embedded
    return replace(
        radiation,
        layout=Layout(layout.positions + displacement, None, layout.frames),
        embedded=tables and tables.moved(displacement),
    )


class MovedPower:
    """Parallel elements share one rule for all copies. Others share their responses on one, where
    those fit in memory, and otherwise each copy is integrated.

    `driven` marks the ports that have any weight in the nominal antenna.
    """

    def __init__(
        self, radiation: Radiation, rms: tuple[float, float, float], driven: Bools | None = None
    ) -> None:
        self._radiation, self._shared, self._kept = radiation, None, None
        self.each_s = _integral_s(radiation, rms)
        """Estimated time for a copy."""
        layout, element, frames = radiation.layout, radiation.element, radiation.layout.frames
        self._frame = np.eye(3) if frames is None else frames[0]
        parallel = frames is None or np.ptp(frames, axis=0).max() < 1e-12
        has_edges = isinstance(element, Table) and element.grid.has_edges
        if parallel and radiation.embedded is None and not has_edges:
            upright = layout if frames is None else layout_of(layout.positions @ self._frame)
            shared = DisplacedPower(upright, element, np.sqrt(np.square(rms) @ self._frame**2))
            if shared.each_s < self.each_s:
                self._shared, self.each_s = shared, shared.each_s
        if radiation.embedded is not None or not parallel:
            if driven is None or radiation.network is not None:
                driven = np.ones(layout.count, dtype=bool)
            alone = replace(radiation, ports=None)
            sample = moved(alone, typical_displacement(layout.count, rms))
            pattern = sample.pattern(driven.astype(complex))
            self._kept = KeptRule(pattern, alone.responses, driven, _MARGIN_RMS * max(rms))

    def __call__(self, weights: Complexes, displacement: Floats) -> Floats:
        """The means over the sphere for weights (T, N) and displacements (T, N, 3)."""
        radiation, network = self._radiation, self._radiation.network
        power = np.full(len(weights), np.nan)
        if self._shared is not None:
            radiated = weights if network is None else [network.radiated(own) for own in weights]
            power = self._shared(np.asarray(radiated), displacement @ self._frame)
        for index in np.flatnonzero(np.isnan(power)):
            checkpoint()
            own, moves = weights[index], displacement[index]
            if self._kept is not None:
                power[index] = self._kept.mean_power(
                    network.radiated(own) if network else own, moves
                )
            if np.isnan(power[index]):
                power[index] = moved(radiation, moves).pattern(own).mean_power()
        return power


def _integral_s(radiation: Radiation, rms: tuple[float, float, float]) -> float:
    """Of the sum over pairs where the element has one, or else of quadrature."""
    count, element = radiation.layout.count, radiation.element
    displacement = typical_displacement(count, rms)
    pattern = moved(replace(radiation, ports=None), displacement).pattern(np.ones(count, complex))
    diameter = pattern.span.diameter + pattern.element_extent
    points = sphere_point_count(diameter, front_only=pattern.front_only)
    least_s = pattern.work_s(points) + 2e-7 * points
    if isinstance(element, ScalarElement) and radiation.layout.frames is None:
        rings = 1 if isinstance(element, Isotropic) else 5 * diameter + 32
        least_s = min(least_s, 2.5e-8 * count**2 * rings)
    return 5e-4 + least_s

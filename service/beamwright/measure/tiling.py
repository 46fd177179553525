"""An antenna's tiles, seen along one axis."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.core.design_rules.beams import UNIFORM_WIDTH
from beamwright.core.types import Floats
from beamwright.measure.broadside import broadside_beam
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.arrays import LinearArray
from beamwright_schemas.antenna.weights import Weights


def row_of(weights: Floats, spacing: float, **fields: Any) -> Antenna:
    """A line with these signed weights."""
    array = LinearArray(type="linear", count=len(weights), spacing=spacing)
    phase_deg = (180.0 * (weights < 0)).tolist() if weights.min() < 0 else None
    given = Weights(amplitude=np.abs(weights).tolist(), phase_deg=phase_deg)
    return Antenna(array=array, weights=given, **fields)


@dataclass(frozen=True)
class Tiling:
    """Lengths are in design wavelengths. Without tiles, each element is one."""

    built: BuiltAntenna
    axis: int

    @property
    def name(self) -> Literal["x", "y"]:
        return "y" if self.axis else "x"

    @property
    def count(self) -> int:
        return (self.built.sites.count_x, self.built.sites.count_y)[self.axis]

    @property
    def length(self) -> float:
        return (self.built.sites.width_x, self.built.sites.width_y)[self.axis]

    @property
    def pitch(self) -> float:
        return self.length / self.count

    @property
    def size(self) -> int:
        subarrays = self.built.model.subarrays
        return min(getattr(subarrays, f"size_{self.name}", None) or 1, self.count)

    @property
    def ports(self) -> int:
        return -(-self.count // self.size)

    @property
    def spacing(self) -> float:
        return self.size * self.pitch

    def collapsed(self, amplitude: Floats) -> Floats:
        """Element amplitudes summed across the axis, and padded to whole tiles."""
        index = (self.built.sites.column, self.built.sites.row)[self.axis]
        assert index is not None
        return np.asarray(np.bincount(index, amplitude, self.ports * self.size), dtype=float)

    @cached_property
    def amplitude(self) -> Floats:
        return self.collapsed(np.abs(self.built.steered_to(None).ideal_weights))

    @cached_property
    def has_port_taper(self) -> bool:
        """Of contiguous tiles."""
        stages = self.built.feed.stages
        assert stages[-1].network is not None
        stepped = np.abs(stages[-1].network.distribute(stages[-2].amplitude.astype(complex)))
        present = self.collapsed(np.ones(len(stepped)))
        mean = self.collapsed(stepped)[present > 0] / present[present > 0]
        return bool(np.ptp(mean) > 1e-9)

    @cached_property
    def broadening(self) -> float:
        """Of the ports as an array of their own (Mailloux, section 7.3.4)."""
        ports = self.amplitude.reshape(self.ports, self.size).sum(axis=1)
        width_deg = broadside_beam(build_antenna(row_of(ports, 0.5))).widths.half_power_deg[0]
        if width_deg is None:
            return 1.0
        return float(np.sin(np.radians(width_deg / 2))) * self.ports / UNIFORM_WIDTH


def tilings_of(built: BuiltAntenna) -> list[Tiling]:
    return [Tiling(built, axis) for axis in range(built.layout.span.rank)]

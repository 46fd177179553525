"""One evenly spaced axis of an antenna, for the methods that design a line."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.antenna.reweight import incident_for, realizing, require_element_control
from beamwright.core.errors import InputError, located
from beamwright.core.metrics.lobes import LobeFinder
from beamwright.core.synthesis.classical.line_element import LineElement
from beamwright.core.synthesis.classical.root_designs import Row
from beamwright.core.types import Complexes, Floats, Ints
from beamwright_schemas.antenna.antenna import Antenna


@dataclass(frozen=True, eq=False)
class Line:
    built: BuiltAntenna
    axis: int
    count: int
    spacing: float
    """In wavelengths at the operating frequency."""
    along: Ints
    """Each element's place on the axis."""
    across: Complexes
    """Each element's weight across the axis, which stays."""

    @property
    def length(self) -> float:
        return self.count * self.spacing

    @property
    def planar(self) -> bool:
        return self.along.size > self.count

    @property
    def commanded_u(self) -> float:
        return float(self.built.commanded[self.axis])

    @property
    def cross_length(self) -> float:
        return float(np.ptp(self.built.radiation.layout.positions[:, 1 - self.axis]))

    @cached_property
    def cross_peak(self) -> Floats:
        """A direction on the cut along the axis that runs through the beam's maximum."""
        if not self.planar:
            return self.built.commanded
        row = replace(self.built.radiation, ports=None).pattern(self.across * (self.along == 0))
        with located("antenna"):
            return LobeFinder(row, self.built.commanded).peak.direction

    def directions(self, u: Floats) -> Floats:
        """The cut along the axis through the beam, which goes on along the horizon."""
        through, u = self.cross_peak, np.clip(u, -1, 1)
        room = np.sqrt(1 - u * u)
        cross = np.clip(through[1 - self.axis], -room, room)
        height = np.copysign(np.sqrt(room**2 - cross**2), through[2] + 1e-12)
        return np.stack([u, cross, height] if self.axis == 0 else [cross, u, height], axis=-1)

    def element_power(self, u: Floats) -> Floats:
        radiation, directions = self.built.radiation, self.directions(u)
        frames = radiation.layout.frames
        return radiation.element.power(directions if frames is None else directions @ frames[0])

    def row(self, beam_u: float) -> Row:
        return Row(self.count, self.spacing, LineElement(self.element_power, self.spacing, beam_u))

    def incident(self, weights: Complexes) -> Complexes:
        """What each element must be fed to radiate `weights` along the axis."""
        return incident_for(self.built, weights[self.along] * self.across)

    def driven(self, weights: Complexes) -> BuiltAntenna:
        """The antenna whose elements radiate `weights` along the axis."""
        return build_antenna(realizing(self.built, self.incident(weights)))


def line_of(antenna: Antenna, axis_name: Literal["x", "y"]) -> Line:
    built = build_antenna(antenna)
    require_one_pattern(built)
    axis = "xy".index(axis_name)
    lattice = built.radiation.layout.lattice
    if lattice is not None and lattice.shape[0] * lattice.shape[1] == built.layout.count:
        for own, step in enumerate(lattice.steps):
            count = lattice.shape[own]
            if count > 1 and abs(lattice.axes[own, axis]) > 1 - 1e-14:
                along, other = (lattice.column, lattice.row)[:: -1 if own else 1]
                along = along if step[axis] > 0 else count - 1 - along
                grid = np.zeros((count, lattice.shape[1 - own]), dtype=complex)
                grid[along, other] = built.ideal_weights
                across = grid[np.argmax(np.linalg.norm(grid, axis=1))]
                across = across * np.exp(-1j * np.angle(across[np.argmax(np.abs(across))]))
                return Line(built, axis, count, abs(float(step[axis])), along, across[other])
    raise InputError(
        f"this method needs two or more evenly spaced elements along {axis_name}: a linear array, "
        "or a rectangular one without an outline; for other arrays use /v1/synthesis/mask or "
        "/v1/synthesis/nulls",
        "antenna.array",
    )


def require_one_pattern(built: BuiltAntenna) -> None:
    """For a method that designs the array factor."""
    require_element_control(built)
    frames = built.radiation.layout.frames
    if built.radiation.embedded is not None or (
        frames is not None and np.ptp(frames, axis=0).any()
    ):
        raise InputError(
            "this method needs elements that share one pattern and one orientation; otherwise use "
            "/v1/synthesis/mask or /v1/synthesis/nulls",
            "antenna.element",
        )

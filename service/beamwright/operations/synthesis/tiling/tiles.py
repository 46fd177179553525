"""From an antenna to a cover of its grid, and from tiles back to an antenna."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.feeds import refuse_fields
from beamwright.antenna.orientation import rotation_feed_turns
from beamwright.core.errors import InputError
from beamwright.core.synthesis.tiling.board import SHAPES, Board
from beamwright.core.synthesis.tiling.cover import NoCoverError, random_cover
from beamwright.core.types import Bools, Complexes, Ints
from beamwright.core.units import phasor
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.hardware import Hardware
from beamwright_schemas.antenna.subarrays import Subarrays
from beamwright_schemas.antenna.tapers import UniformTaper
from beamwright_schemas.antenna.weights import Weights
from beamwright_schemas.base import Notice
from beamwright_schemas.warning_codes import WarningCode

# These describe single elements' channels, which the tiles replace.
_PER_ELEMENT = ("insertion", "codes", "reference_element", "stuck_bits")


def require_tileable(built: BuiltAntenna) -> None:
    model = built.model
    if model.subarrays is not None:
        raise InputError("the tiles become the subarrays; leave these out", "antenna.subarrays")
    if model.steer_polarization is not None:
        raise InputError(
            "this sets each element's phase, and a tile has only one; leave it out",
            "antenna.steer_polarization",
        )
    refuse_fields(
        model, "this asks a phase of each element, and a tile has only one", "feed", "focus_range"
    )
    shifter = model.hardware and model.hardware.phase_shifter
    if shifter and shifter.channel_states_deg is not None:
        raise InputError(
            "the tiles have channels of their own; give states_deg or bits",
            "antenna.hardware.phase_shifter.channel_states_deg",
        )
    _grid(built)


def _grid(built: BuiltAntenna) -> tuple[Ints, Ints]:
    """Each element's column and row."""
    sites = built.sites
    for grid in () if sites.staggered else (sites, built.layout.lattice):
        if grid is not None and grid.column is not None and grid.row is not None:
            cells = grid.row * (grid.column.max() + 1) + grid.column
            if len(np.unique(cells)) == len(cells):
                return grid.column, grid.row
    raise InputError(
        "tiles need a rectangular grid with one element to a cell; for these positions, choose "
        "subarrays.groups yourself",
        "antenna.array",
    )


@dataclass(frozen=True, eq=False)
class Aperture:
    built: BuiltAntenna

    @cached_property
    def on(self) -> Bools:
        """A taper's own zeros do not switch an element off, as a tile replaces the taper."""
        model = self.built.model
        if model.truncation or model.active_sector:
            return self.built.feed.stages[-1].amplitude > 0
        amplitude = model.weights and model.weights.amplitude
        return np.not_equal(amplitude or np.ones(self.built.layout.count), 0)

    @cached_property
    def fixed(self) -> Complexes:
        """What stays at each element: the feed phase of a sequential rotation, or 0 if off."""
        turns = rotation_feed_turns(self.built.model.orientation, self.built.sites)
        return np.asarray(self.on * phasor(np.zeros(len(self.on)) + turns))

    @cached_property
    def wanted(self) -> Complexes:
        stage = self.built.feed.stages[-1]
        weights = stage.amplitude * phasor(np.zeros(len(self.on)) + stage.phase_turns)
        return np.asarray(weights * self.fixed.conj() / stage.amplitude.max())

    def cover(self, shape: str, rng: np.random.Generator) -> tuple[Board, Ints, list[int]]:
        """A board, the element at each of its sites, and its tiles: of the elements that are on,
        or failing that of them all."""
        (column, row), reasons = _grid(self.built), []
        choices = {"the elements that are on": self.on} if not self.on.all() else {}
        for name, chosen in (choices | {"the array": np.ones_like(self.on)}).items():
            board = Board(column[chosen], row[chosen], shape)
            try:
                return board, np.flatnonzero(chosen), random_cover(board, rng)
            except NoCoverError as error:
                reasons.append(f"no exact cover of {name}: {error}")
        raise InputError(
            f"{'; '.join(reasons)}; change the shape or the array, or give the elements to leave "
            "out an amplitude of 0 in antenna.weights",
            "shape",
        )

    def groups_of(self, tiles: Ints) -> Ints:
        """Elements outside the tiles (tiles, size) are off, and share one last group."""
        groups = np.full(len(self.on), len(tiles))
        groups[tiles] = np.arange(len(tiles))[:, None]
        return groups

    def regular_groups(self, shape: str) -> list[Ints]:
        """Each grid of rectangles with the shape's number of elements, cut off at the rim."""
        (column, row), size = _grid(self.built), len(SHAPES[shape])
        column, row = column - column.min(), row - row.min()
        blocks = [(x, size // x) for x in range(1, size + 1) if size % x == 0]
        return [
            np.unique(row // y * (column.max() + 1) + column // x, return_inverse=True)[1]
            for x, y in blocks
            if x <= column.max() + 1 and y <= row.max() + 1
        ]

    @cached_property
    def port_hardware(self) -> Hardware | None:
        given = self.built.model.hardware or Hardware()
        hardware = given.model_copy(update=dict.fromkeys(_PER_ELEMENT))
        return None if hardware == Hardware() else hardware

    def antenna(self, groups: Ints) -> Antenna:
        sums = np.bincount(groups, self.wanted.real) + 1j * np.bincount(groups, self.wanted.imag)
        means = sums / np.maximum(np.bincount(groups, self.on), 1)
        if np.abs(means).max() < 1e-9:
            raise InputError(
                "the weights cancel on every tile; use smoother ones", "antenna.weights"
            )
        phase_deg = np.angle(means, deg=True).round(9) + 0.0
        subarrays = Subarrays(
            groups=groups.tolist(),
            element_steering="none",
            subarray_steering=self.built.feed.stages[-1].steering,
            weights=Weights(
                amplitude=np.abs(means).tolist(),
                phase_deg=phase_deg.tolist() if phase_deg.any() else None,
            ),
            hardware=self.port_hardware,
        )
        switches = None if self.on.all() else Weights(amplitude=self.on.astype(float).tolist())
        replaced = dict.fromkeys(("taper_mapping", "active_sector", "truncation", "hardware"))
        return self.built.model.model_copy(
            update=replaced
            | {"taper": UniformTaper(type="uniform"), "weights": switches, "subarrays": subarrays}
        )

    def notices(self) -> list[Notice]:
        hardware = self.built.model.hardware
        dropped = [name for name in _PER_ELEMENT if getattr(hardware, name, None) is not None]
        message = (
            f"the hardware moves to the tiles without its {', '.join(dropped)}, which describe "
            "single elements; give those of the tiles in the returned subarrays.hardware"
        )
        return [WarningCode.part_left_out.notice(message)] if dropped else []

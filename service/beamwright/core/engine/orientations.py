"""Elements gathered by orientation, so that each orientation's pattern is evaluated once."""

from dataclasses import dataclass

from beamwright.core.geometry.repeats import distinct_rows
from beamwright.core.types import Floats, Ints
from beamwright.core.work import declare_cost

_DECIMALS = 12


@dataclass(frozen=True, eq=False)
class Groups:
    frames: Floats
    """Shape (G, 3, 3)."""
    group: Ints
    """Of each element."""
    anchors: Floats
    """Shape (G, 3): one member's position."""
    offsets: Floats
    """Shape (K, 3): the distinct positions of members about their anchor."""
    offset: Ints
    """Of each element."""

    @property
    def congruent(self) -> bool:
        """The groups are nearly copies of one another, as a cylinder's columns are."""
        return len(self.offsets) * len(self.frames) <= 4 * len(self.group)


def grouped(positions: Floats, frames: Floats) -> Groups:
    count = len(positions)
    declare_cost(work_s=1e-6 * count, memory_bytes=450 * count, remedy="use fewer elements")
    first, group = distinct_rows(frames.reshape(-1, 9), _DECIMALS)
    about_anchor = positions - positions[first][group]
    distinct, offset = distinct_rows(about_anchor, _DECIMALS)
    return Groups(frames[first], group, positions[first], about_anchor[distinct], offset)

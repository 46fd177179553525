"""Cells of a grid, and the tiles that can lie on them.

Cells are numbered along the shorter side, with a margin after each line so that no tile wraps.
A set of cells is an integer with those bits set. A tile is its first cell × `POSES` + its pose.
"""

from collections.abc import Iterable

import numpy as np

from beamwright.core.types import Ints

SHAPES = {
    "domino": ((0, 0), (1, 0)),
    "l_tromino": ((0, 0), (1, 0), (0, 1)),
    "l_tetromino": ((0, 0), (1, 0), (2, 0), (0, 1)),
}
# Four turns, each also mirrored.
POSES = 8
_MARGIN = 3
# Bounds the memory of the covers that are kept for reuse.
_MAX_KEPT = 200_000


class Board:
    def __init__(self, column: Ints, row: Ints, shape: str) -> None:
        self.column, self.row = column - column.min(), row - row.min()
        self.size = len(SHAPES[shape])
        short, long = sorted((self.column, self.row), key=lambda index: int(index.max()))
        self.width = int(short.max()) + 1 + _MARGIN
        self.cells: list[int] = (long * self.width + short).tolist()
        self.site = {cell: site for site, cell in enumerate(self.cells)}
        self.poses = _poses(SHAPES[shape], self.width)
        """The cells of each pose, counted from its first."""
        self.pose_bits = [sum(1 << cell for cell in pose) for pose in self.poses]
        self._covers: dict[int, list[tuple[int, ...]]] = {}

    def cells_of(self, tile: int) -> list[int]:
        first, pose = divmod(tile, POSES)
        return [first + cell for cell in self.poses[pose]]

    def sites_of(self, tiles: Iterable[int]) -> Ints:
        """Shape (tiles, size)."""
        return np.array([[self.site[cell] for cell in self.cells_of(tile)] for tile in tiles])

    def placements(self) -> list[int]:
        """Every tile that lies wholly on the board."""
        return [
            cell * POSES + number
            for cell in self.cells
            for number, pose in enumerate(self.poses)
            if all(cell + step in self.site for step in pose)
        ]

    def square(self, corner: int, side: int) -> list[int]:
        """The board's cells in a square."""
        cells = (corner + row * self.width + step for row in range(side) for step in range(side))
        return [cell for cell in cells if cell in self.site]

    def covers_like(self, tiles: frozenset[int]) -> list[frozenset[int]]:
        """Every cover of the cells of a few `tiles`, their own among them."""
        first = min(tiles) // POSES
        bits = sum(self.pose_bits[tile % POSES] << (tile // POSES - first) for tile in tiles)
        if len(self._covers) > _MAX_KEPT:
            self._covers.clear()
        shift = first * POSES
        return [frozenset([tile + shift for tile in cover]) for cover in self._covers_of(bits)]

    def _covers_of(self, bits: int) -> list[tuple[int, ...]]:
        """Of a set that holds cell 0, which can only be a tile's first."""
        if (covers := self._covers.get(bits)) is None:
            covers = self._covers[bits] = []
            for pose, taken in enumerate(self.pose_bits):
                if bits == taken:
                    covers.append((pose,))
                elif bits & taken == taken:
                    first = first_cell(rest := bits ^ taken)
                    for cover in self._covers_of(rest >> first):
                        covers.append((pose, *[tile + first * POSES for tile in cover]))
        return covers


def first_cell(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def _poses(shape: tuple[tuple[int, int], ...], width: int) -> list[tuple[int, ...]]:
    poses = set()
    for along, across in ((1, width), (width, 1)):
        for sign_x, sign_y in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            cells = sorted(sign_x * x * along + sign_y * y * across for x, y in shape)
            poses.add(tuple(cell - cells[0] for cell in cells))
    return sorted(poses)

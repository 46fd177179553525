"""The ways to lay a few neighbouring tiles of a cover differently."""

from collections import defaultdict
from collections.abc import Iterable

from beamwright.core.synthesis.tiling.board import Board

Move = tuple[frozenset[int], frozenset[int]]
"""The tiles that are lifted, and those that are laid on the same cells."""

# Bounds the memory of the moves that are kept for reuse.
_MAX_KEPT = 50_000


class Cover:
    """An exact cover. A move relays the tiles that touch a small square, and so keeps it exact."""

    def __init__(self, board: Board, tiles: Iterable[int]) -> None:
        self.board = board
        self.owner = {cell: tile for tile in tiles for cell in board.cells_of(tile)}
        # Turning two dominoes reaches every cover of a board without holes. An L needs more room.
        self._side = 2 if board.size == 2 else 3
        self._known: dict[frozenset[int], list[Move]] = {}
        self._squares: dict[int, list[int]] = {}
        self._squares_at: dict[int, list[int]] = {}

    def tiles(self) -> list[int]:
        return sorted(set(self.owner.values()))

    def focus(self, cells: list[int]) -> list[Move]:
        """Confine the moves to the squares about these cells, and list them."""
        back = (self._side - 1) // 2 * (self.board.width + 1)
        self._squares = {cell: self.board.square(cell - back, self._side) for cell in cells}
        self._squares_at = defaultdict(list)
        for name, square in self._squares.items():
            for cell in square:
                self._squares_at[cell].append(name)
        return self._moves(cells)

    def make(self, move: Move) -> list[Move]:
        """Returns the moves around it, among them all that it has opened."""
        touched = set[int]()
        for tile in move[1]:
            for cell in self.board.cells_of(tile):
                self.owner[cell] = tile
                touched.update(self._squares_at.get(cell, ()))
        return self._moves(touched)

    def _moves(self, squares: Iterable[int]) -> list[Move]:
        if len(self._known) > _MAX_KEPT:
            self._known.clear()
        moves, owner = [], self.owner.__getitem__
        for name in squares:
            tiles = frozenset(map(owner, self._squares[name]))
            if (known := self._known.get(tiles)) is None:
                others = (other for other in self.board.covers_like(tiles) if other != tiles)
                known = self._known[tiles] = [(tiles - other, other - tiles) for other in others]
            moves += known
        return moves

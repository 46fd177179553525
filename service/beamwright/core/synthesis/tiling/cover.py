"""One random exact cover of a board, or the reason why it has none.

Counting and colouring rule out most boards that have no cover. Dominoes are then a bipartite
matching, which is always decided. Other shapes are laid at random from the rim inward, so that the
last gap is compact; a cell that no tile can reach any more has the tiles around it lifted. A
bounded exhaustive search fills the last gap, and decides narrow boards where laying fails.
"""

import heapq
from collections import Counter

import numpy as np
import scipy

from beamwright.core.synthesis.tiling.board import POSES, Board, first_cell
from beamwright.core.work import checkpoint

# Laying gives up after this many steps for each tile, and this many more.
_STEPS_PER_TILE, _SPARE_STEPS = 20, 10_000
# Failures are forgotten at a record, and about this often: wide clearings alone make no headway.
_FORGETTING = 50
# The exhaustive search visits at most this many gaps, on boards of up to this many cells.
_MAX_GAPS, _MAX_EXHAUSTED_CELLS = 200_000, 2048
# It also tries to fill a last gap of this many cells, so many times and with so many visits each.
_LAST_GAP, _ENDINGS, _ENDING_GAPS = 96, 300, 1000


class NoCoverError(Exception):
    """Its message is the reason."""


def cover_s(cell_count: int, size: int) -> float:
    """Estimated time of `random_cover`."""
    return 2e-5 * cell_count * (1 if size == 2 else size**2)


def random_cover(board: Board, rng: np.random.Generator) -> list[int]:
    tiles = board.placements()
    checkpoint()
    _rule_out(board, tiles)
    if board.size == 2:
        return _matching(board, tiles, rng)
    small = len(board.cells) <= _MAX_EXHAUSTED_CELLS
    found = _laid(board, tiles, rng) or not small or _exhausted(board, board.cells, _MAX_GAPS)
    if isinstance(found, list):
        return found
    if found:
        raise NoCoverError("the search found none, although it cannot rule one out")
    raise NoCoverError("every way of laying them leaves a gap")


def _rule_out(board: Board, tiles: list[int]) -> None:
    count, size = len(board.cells), board.size
    if count % size:
        raise NoCoverError(f"{count} elements do not divide into tiles of {size}")
    sites = board.sites_of(tiles).reshape(-1, size).astype(int)
    if (reached := np.bincount(sites.ravel(), minlength=count)).min() == 0:
        site = reached.argmin()
        raise NoCoverError(f"no tile fits at column {board.column[site]}, row {board.row[site]}")
    links = np.ones(sites.size), (sites.ravel(), sites[:, 0].repeat(size))
    graph = scipy.sparse.coo_array(links, shape=(count, count))
    piece = scipy.sparse.csgraph.connected_components(graph, directed=False)[1]
    counts = np.bincount(piece)
    if (left := counts % size).any():
        raise NoCoverError(
            f"a separate piece of {counts[left.argmax()]} elements does not divide into tiles of "
            f"{size}"
        )
    # An L of four has one or three cells in odd columns, and so in odd rows (Golomb's colouring).
    for name, index in (("columns", board.column), ("rows", board.row)):
        if size == 4 and ((np.bincount(piece, index % 2) + counts // 4) % 2).any():
            raise NoCoverError(
                f"each tile has an odd number of elements in the odd {name}, which does not add "
                "up here (a rectangle needs a multiple of 8 elements)"
            )


def _matching(board: Board, tiles: list[int], rng: np.random.Generator) -> list[int]:
    sites, count = board.sites_of(tiles), len(board.cells)
    black = (board.column + board.row) % 2 == 1
    if 2 * black.sum() != count:
        raise NoCoverError(
            "a domino takes one square of each colour of a chessboard, and the elements stand on "
            f"{black.sum()} of one and {count - black.sum()} of the other"
        )
    # Numbering the sites at random makes the matching irregular.
    ends = rng.permutation(count)[np.where(black[sites[:, :1]], sites, sites[:, ::-1])]
    links = np.ones(len(ends)), tuple(ends.T.astype(np.int32))
    graph = scipy.sparse.csr_array(links, shape=(count, count))
    partner = scipy.sparse.csgraph.maximum_bipartite_matching(graph, perm_type="column")
    chosen = np.flatnonzero(partner[ends[:, 0]] == ends[:, 1])
    if left := count - 2 * len(chosen):
        raise NoCoverError(f"at best, {left} elements are left with no neighbour to pair with")
    return [tiles[number] for number in chosen]


class _Laying:
    """A partial cover. Tiles are numbered as in `sites`, which holds the sites of each."""

    def __init__(self, sites: list[list[int]], count: int) -> None:
        self.sites, self.owner, self.free = sites, [-1] * count, count
        self.through: list[list[int]] = [[] for _ in range(count)]
        for tile, own in enumerate(sites):
            for site in own:
                self.through[site].append(tile)
        self.blocked = [0] * len(sites)
        self.options = [len(tiles) for tiles in self.through]
        self.urgent: list[int] = []
        """Sites that were left with one option or none."""

    def lay(self, tile: int) -> None:
        self.free -= len(self.sites[tile])
        for site in self.sites[tile]:
            self.owner[site] = tile
            for other in self.through[site]:
                self.blocked[other] += 1
                for touched in self.sites[other] if self.blocked[other] == 1 else ():
                    self.options[touched] -= 1
                    if self.options[touched] < 2:
                        self.urgent.append(touched)

    def lift(self, tile: int) -> None:
        self.free += len(self.sites[tile])
        for site in self.sites[tile]:
            self.owner[site] = -1
            for other in self.through[site]:
                self.blocked[other] -= 1
                for touched in () if self.blocked[other] else self.sites[other]:
                    self.options[touched] += 1


def _laid(board: Board, tiles: list[int], rng: np.random.Generator) -> list[int] | None:
    count = len(board.cells)
    laying = _Laying(board.sites_of(tiles).tolist(), count)
    rank = (-np.hypot(board.column - board.column.mean(), board.row - board.row.mean())).tolist()
    waiting = sorted(zip(rank, range(count), strict=True))
    failures, endings, least_free = Counter[int](), 0, count
    for step in range(_STEPS_PER_TILE * count // board.size + _SPARE_STEPS):
        if step % 256 == 0:
            checkpoint()
        laying.urgent = [s for s in laying.urgent if laying.owner[s] < 0 and laying.options[s] < 2]
        while waiting and laying.owner[waiting[0][1]] >= 0:
            heapq.heappop(waiting)
        if not waiting:
            return [tiles[tile] for tile in sorted(set(laying.owner))]
        site = min(laying.urgent, key=laying.options.__getitem__, default=waiting[0][1])
        if free := [tile for tile in laying.through[site] if not laying.blocked[tile]]:
            laying.lay(free[rng.integers(len(free))])
            continue
        # A site that fails again and again lies in a pocket, which a wider clearing opens.
        if laying.free < least_free or step % _FORGETTING == 0:
            failures, least_free = Counter(), min(least_free, laying.free)
        failures[site] += 1
        reach = 1 + int(rng.integers(min(1 + failures[site] // 3, 4)))
        for cell in board.square(board.cells[site] - reach * (board.width + 1), 2 * reach + 1):
            if (tile := laying.owner[board.site[cell]]) >= 0:
                laying.lift(tile)
                for freed in laying.sites[tile]:
                    heapq.heappush(waiting, (rank[freed], freed))
        if laying.free <= _LAST_GAP and (endings := endings + 1) <= _ENDINGS:
            gap = {board.cells[site] for _, site in waiting if laying.owner[site] < 0}
            if isinstance(ending := _exhausted(board, list(gap), _ENDING_GAPS), list):
                return [tiles[tile] for tile in sorted(set(laying.owner) - {-1})] + ending
    return None


def _exhausted(board: Board, cells: list[int], max_gaps: int) -> list[int] | bool:
    """A cover of the cells, or else whether one is still possible.

    Depth first, always covering the first free cell, which is quick where the lines are short.
    """
    origin, seen = min(cells), set[int]()
    stack = [(sum(1 << (cell - origin) for cell in cells), tuple[int, ...]())]
    while stack and len(seen) < max_gaps:
        checkpoint()
        gap, laid = stack.pop()
        if not gap:
            return list(laid)
        first = first_cell(gap)
        for pose, bits in enumerate(board.pose_bits):
            if (gap >> first) & bits == bits and (rest := gap ^ (bits << first)) not in seen:
                seen.add(rest)
                stack.append((rest, (*laid, (origin + first) * POSES + pose)))
    return bool(stack)

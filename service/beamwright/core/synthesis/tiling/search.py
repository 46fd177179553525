"""Choosing a cover for the least peak sidelobe over several scans.

A move (moves.py) adds a fixed field (fields.py). A tabu walk scores every open move by a high power
of the highest samples, and makes the best one, uphill too. Tiles that were laid often of late are
charged for it, or the walk would only shuffle the weak ones at the rim. A large array is walked one
patch at a time. Every state is an exact cover; none need be the optimum.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from beamwright.core.synthesis.field_map import power_of
from beamwright.core.synthesis.tiling.board import Board
from beamwright.core.synthesis.tiling.fields import Rows, TileFields, levels_of
from beamwright.core.synthesis.tiling.moves import Cover, Move
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import checkpoint

# A walk moves the tiles on this many cells, against this many samples, for this many steps.
_PATCH, _MAX_SAMPLES, _STEPS = 400, 6144, 250
# Each move is scored on this many of the highest samples, by the 8th power of the field.
_TERMS, _SQUARINGS = 320, 2
# A lifted tile stays off for up to this many steps, which breaks cycles.
_LONGEST_TENURE = 10
# What each use of a tile costs, as a share of the moves' spread, and what a round leaves of it.
_CHARGE, _MEMORY = 0.015, 0.7
# Seconds for a step, by the size of the tiles, and for a search at an effort of 1.
_STEP_S = {2: 7e-4, 3: 1.4e-3, 4: 4e-3}
_USUAL_S = 8.0
# Bounds the memory of the tiles' fields.
_MAX_KEPT = 2000


def plan_tiling(count: int, size: int, samples: float, map_s: float) -> tuple[float, float]:
    """The rounds at an effort of 1, and the seconds of each."""
    patch = min(count, _PATCH)
    round_s = min(_STEPS, count) * _STEP_S[size] + map_s + 3e-6 * count
    if count > _PATCH or samples > _MAX_SAMPLES:
        round_s += 4e-8 * patch * min(samples, _MAX_SAMPLES)
    # A small board has few covers, and a large one needs each patch walked a few times.
    return max(min(_USUAL_S / round_s, count**2 / 200), 4 * count / patch), round_s


class TileSearch:
    """`elements` holds the element at each of the board's sites."""

    def __init__(self, board: Board, elements: Ints, fields: TileFields, start: list[int]) -> None:
        self._board, self._elements, self._fields = board, elements, fields
        self._cover = Cover(board, start)
        self._rows: Rows | None = None
        self._tile_rows: dict[int, Complexes] = {}
        self._uses: dict[int, float] = {}

    def rounds(self, rng: np.random.Generator) -> Iterator[tuple[float, Ints]]:
        """Without end, the best cover of each walk: its level, and its elements (tiles, size)."""
        while True:
            tiles = self._elements_of(self._walk(rng))
            yield max(level.max() for level in levels_of(self._fields.of_cover(tiles))), tiles

    def _elements_of(self, tiles: list[int]) -> Ints:
        return self._elements[self._board.sites_of(tiles)]

    def _patch(self, rng: np.random.Generator) -> Ints:
        """Its sites. Where the weights are strong, the tiles matter most."""
        column, row = self._board.column, self._board.row
        strength = np.abs(self._fields.wanted[self._elements])
        middle = rng.choice(len(strength), p=strength / strength.sum())
        away = np.maximum(abs(column - column[middle]), abs(row - row[middle]))
        return np.argsort(away, kind="stable")[:_PATCH]

    def _rows_for(self, levels: list[Floats]) -> Rows:
        """On the highest samples. A small array has them all, and keeps its fields."""
        every = np.concatenate(levels)
        if self._rows is None or len(every) > _MAX_SAMPLES or len(self._elements) > _PATCH:
            kept = np.zeros(len(every), dtype=bool)
            kept[np.argsort(-every, kind="stable")[:_MAX_SAMPLES]] = True
            parts = np.split(kept, np.cumsum([len(level) for level in levels])[:-1])
            self._rows = Rows(self._fields, [np.flatnonzero(part) for part in parts])
            self._tile_rows.clear()
        return self._rows

    def _change(self, move: Move, rows: Rows) -> Complexes:
        known = self._tile_rows
        if len(known) > _MAX_KEPT:
            known.clear()
        for tile in move[0] | move[1]:
            if tile not in known:
                known[tile] = rows.of_tile(self._elements_of([tile])[0])
        (old, new), *others = zip(sorted(move[0]), sorted(move[1]), strict=True)
        change = known[new] - known[old]
        for old, new in others:
            change += known[new]
            change -= known[old]
        return change

    def _walk(self, rng: np.random.Generator) -> list[int]:
        tiles = set(self._cover.tiles())
        fields = self._fields.of_cover(self._elements_of(sorted(tiles)))
        rows, patch = self._rows_for(levels_of(fields)), self._patch(rng)
        rows.prepare(self._elements[patch])
        now = rows.of_cover(fields)
        uses = self._uses = {tile: n * _MEMORY for tile, n in self._uses.items() if n > 0.1}
        table, free_at = _OpenMoves(len(now)), dict[int, int]()
        opened = self._cover.focus([self._board.cells[site] for site in patch])
        best, best_level = tiles.copy(), np.inf
        power = _levels(now, rows.scan_of, len(fields))
        for step in range(min(_STEPS, len(self._elements))):
            checkpoint()
            for move in opened:
                if move not in table.slots:
                    rest = max([free_at.get(tile, 0) for tile in move[1]])
                    used = sum([uses.get(tile, 0) for tile in move[1]]) / len(move[1])
                    table.add(move, self._change(move, rows), rest, used)
            if not table.slots:
                break
            slot = table.best(now, power, rows.scan_of, len(fields), step)
            now += table.change[slot]
            lifted, laid = move = table.moves[slot]
            table.close(lifted)
            opened = self._cover.make(move)
            tiles ^= lifted | laid
            free_at.update(dict.fromkeys(lifted, step + 2 + int(rng.integers(_LONGEST_TENURE))))
            uses.update({tile: uses.get(tile, 0) + 1 for tile in laid})
            power = _levels(now, rows.scan_of, len(fields))
            if (level := power.max()) < best_level:
                best, best_level = tiles.copy(), level
        return sorted(best)


def _levels(row: Complexes, scan_of: Ints, scans: int) -> Floats:
    beams = np.abs(row[-scans:]) ** 2 + 1e-20
    return np.asarray(power_of(row[:-scans].reshape(-1, len(scan_of))) / beams.take(scan_of))


class _OpenMoves:
    """Each open move has a slot, which holds the row that it adds to the field."""

    def __init__(self, length: int) -> None:
        self.slots: dict[Move, int] = {}
        self.moves: dict[int, Move] = {}
        self.change: Complexes = np.zeros((0, length), dtype=np.complex64)
        self._free_at, self._uses = np.zeros(0), np.zeros(0)
        self._spare: list[int] = []
        self._lifting: dict[int, list[Move]] = defaultdict(list)

    def add(self, move: Move, change: Complexes, free_at: int, uses: float) -> None:
        slot = self._spare.pop() if self._spare else len(self.moves)
        if slot == len(self.change):
            more = 64 + slot // 2
            self.change = np.pad(self.change, ((0, more), (0, 0)))
            self._free_at, self._uses = (np.pad(a, (0, more)) for a in (self._free_at, self._uses))
        self.slots[move], self.moves[slot] = slot, move
        self.change[slot], self._free_at[slot], self._uses[slot] = change, free_at, uses
        for tile in move[0]:
            self._lifting[tile].append(move)

    def close(self, lifted: frozenset[int]) -> None:
        for tile in sorted(lifted):
            for move in self._lifting.pop(tile):
                if (slot := self.slots.pop(move, None)) is not None:
                    self._spare.append(slot)

    def best(self, now: Complexes, power: Floats, scan_of: Ints, scans: int, step: int) -> int:
        """The slot of the best move that is not resting, if any is not."""
        count, change = len(power), self.change[: len(self.moves)]
        top = np.sort(np.argpartition(power, -min(_TERMS, count))[-_TERMS:])
        places = np.arange(0, len(now) - scans, count)[:, None] + top
        after = change.take(places, axis=1)
        after += now[places]
        beams = (np.abs(change[:, -scans:] + now[-scans:]) ** 2 + 1e-20) * (power.max() + 1e-12)
        levels = power_of(after)
        levels /= beams.take(scan_of[top], axis=1)
        # The cap keeps the powers within single precision.
        np.minimum(levels, 100, out=levels)
        for _ in range(_SQUARINGS - 1):
            levels *= levels
        score = np.log(np.einsum("ms,ms->m", levels, levels) + 1e-30)
        shut = np.zeros(len(score))
        shut[self._spare] = np.inf
        live = score[shut == 0]
        score = score + _CHARGE * (live.mean() - live.min()) * self._uses[: len(score)]
        return int((score + shut + 1e6 * (self._free_at[: len(score)] > step)).argmin())

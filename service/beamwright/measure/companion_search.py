"""The worst scan of a two-way pattern or of a difference beam.

The batched lobe search knows only pencil beams of one antenna, and the exhaustive one is too slow
for thousands of scans. So on a flat lattice each scan is first sampled on a mesh. Its maxima are
raised to the tops of parabolas through their neighbours, which gives their levels to a few
hundredths of a decibel. Only the leaders are then searched exhaustively. The worst value that is
reported is therefore an exact one, and the mesh only decides where to look.
"""

import math
from collections.abc import Sequence

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.illumination import FollowingFeed
from beamwright.core.geometry.directions import from_uv
from beamwright.core.metrics.batch.fields import FlatLattice
from beamwright.core.studies.scans import ScanVolume
from beamwright.core.types import Floats
from beamwright.core.units import FLOOR_DB, power_to_db, squared_magnitude
from beamwright.core.work import blocks, checkpoint
from beamwright.measure.batches import flat_lattice_of
from beamwright.measure.beam_lobes import BeamLobes, beam_lobes, lobe_search_s
from beamwright.measure.sampled_lines import SampledLine, sampled_lines_of
from beamwright.measure.scan_lobes import steered
from beamwright.measure.scan_search import Effort, FigureSearch
from beamwright.measure.two_way import TwoWayBeam

# Across an ordinary sidelobe of one antenna. The lobes of a product are up to half as wide.
_SAMPLES, _PRODUCT_SAMPLES = 4, 6
# The scans that are searched exhaustively: the mesh can misrank those that are nearly equal.
_LEADERS, _MOST_LEADERS = 4, 12
# A lobe's best sample holds more than this share of its power, so lower ones cannot be the highest.
_LEAST_SAMPLE = 0.6
# So many points at a time stay in the processor's cache.
_MESH_POINTS = 1 << 17


class CompanionSearch(FigureSearch):
    """The highest lobe but the beam, in dB below the peak; grating lobes count.

    With `transmit` it is of the product of the two patterns, and otherwise of the difference beam
    of `built`.
    """

    def __init__(
        self,
        built: BuiltAntenna,
        transmit: BuiltAntenna | None,
        volume: ScanVolume,
        half_band: float,
        seed: int,
    ) -> None:
        exact_s = (6 if transmit else 2) * lobe_search_s(built.pattern)
        super().__init__(built, self._level_db, exact_s, volume, half_band, seed=seed)
        self._groups = [(each,) for each in self.band] if transmit is None else self._with(transmit)
        self._meshes: list[_Mesh | _Cones | None] = [_mesh_of(group) for group in self._groups]
        if lines := _lines_of(self._groups):
            self._meshes = [*map(_Cones, self._groups, lines)]

    @property
    def scan_s(self) -> float:
        if None in self._meshes:
            return super().scan_s
        return sum(mesh.work_s for mesh in self._meshes if mesh)

    def run(
        self, effort: Effort, give_up_db: float = math.inf, budget_s: float | None = None
    ) -> None:
        """A search that gives up, or that only screens for a limit, ends with the mesh's values."""
        super().run(effort, give_up_db, budget_s)
        reported = effort == Effort.THOROUGH or math.isinf(give_up_db)
        if reported and self.worst <= give_up_db and None not in self._meshes:
            self._refine()

    def rough_db(self, scans: Floats) -> float:
        """The worst of these scans by the mesh alone, where there is one."""
        return float(self._values(self.space.directions(scans), math.inf).max())

    def _with(self, transmit: BuiltAntenna) -> list[tuple[BuiltAntenna, ...]]:
        own_hz = self.built.operating_hz
        return [
            (each, transmit if each.operating_hz == own_hz else transmit.operated_at(hz or 0))
            for each in self.band
            for hz in [each.operating_hz]
        ]

    def _level_db(self, built: BuiltAntenna) -> float:
        _, *transmit = next(g for g in self._groups if g[0].operating_hz == built.operating_hz)
        if transmit:
            return _highest_db(TwoWayBeam(steered(transmit[0], built.commanded), built).lobes)
        return _highest_db(beam_lobes(built))

    def _values(self, directions: Floats, give_up_db: float) -> Floats:
        if None in self._meshes:
            return super()._values(directions, give_up_db)
        return np.array([mesh.levels_db(directions) for mesh in self._meshes if mesh])

    def _refine(self) -> None:
        """Exact values for the leaders, until one of those is the worst."""
        exact = np.zeros(len(self.values), dtype=bool)
        for number in range(_MOST_LEADERS):
            index = int(np.where(exact, -np.inf, self.values).argmax())
            if exact[index] or (number >= _LEADERS and exact[self.worst_index]):
                break
            checkpoint()
            self.values[index], exact[index] = self._level_db(self.antenna_at(index)), True
        self.values = np.where(
            exact, self.values, np.minimum(self.values, self.values[exact].max() - 1e-3)
        )

    def _states(self, effort: Effort, budget_s: float | None) -> None:
        """A mesh proves nothing, and two antennas change their codes at different scans."""


def _highest_db(lobes: BeamLobes) -> float:
    others = [lobe.power for lobe in (lobes.sidelobe, *lobes.grating_lobes) if lobe]
    return float(power_to_db(max(others, default=0) / lobes.peak.power))


class _Mesh:
    """Of the product of the antennas' patterns at one frequency, on their common lattice axes."""

    def __init__(self, antennas: tuple[BuiltAntenna, ...], flats: list[FlatLattice]) -> None:
        self._antennas, self._flats = antennas, flats
        # A difference beam has two main lobes.
        self._beam_count, samples = (2, _SAMPLES) if len(flats) == 1 else (1, _PRODUCT_SAMPLES)
        lobe = np.min([flat.lobe for flat in flats], axis=0)
        u, v = (np.linspace(-1, 1, 2 * math.ceil(samples / width) + 1) for width in lobe)
        v = np.zeros(1) if flats[0].line else v
        self._transforms = [f.transform(u, v) for f in flats]
        local = from_uv(*np.meshgrid(u, v))
        gain = np.prod([flat.gain.power(local.reshape(-1, 3)) for flat in flats], axis=0)
        visible = u**2 + v[:, None] ** 2 <= 1
        self._gain = (gain.reshape(visible.shape) * visible).astype(np.float32)
        self.work_s = 1e-4 + 2e-8 * len(flats) * visible.size

    def levels_db(self, directions: Floats) -> Floats:
        levels = []
        for part in blocks(len(directions), _MESH_POINTS // self._gain.size):
            power = self._gain
            for built, flat, transform in zip(
                self._antennas, self._flats, self._transforms, strict=True
            ):
                weights = built.feed.drive(directions[part], built.frequency_ratio).weights
                weights = np.broadcast_to(weights, (len(directions[part]), built.layout.count))
                cells = flat.lattice.spread((weights / built.layout.count).astype(np.complex64))
                power = power * squared_magnitude(transform(cells))
            levels += _levels_db(power, self._beam_count)
        return np.array(levels)


class _Cones:
    """The same for lines of shaped elements, on the cones about their axis."""

    def __init__(self, antennas: tuple[BuiltAntenna, ...], lines: list[SampledLine]) -> None:
        self._pairs = list(zip(antennas, lines, strict=True))
        self.work_s = sum(line.work_s for line in lines)

    def levels_db(self, directions: Floats) -> Floats:
        powers, beam_count = [], 2 if len(self._pairs) == 1 else 1
        for built, line in self._pairs:
            weights = built.feed.drive(directions, built.frequency_ratio).weights
            powers.append(
                line.powers(np.broadcast_to(weights, (len(directions), built.layout.count)))
            )
        products = (np.prod(each, axis=0)[:, None] for each in zip(*powers, strict=True))
        return np.concatenate([_levels_db(power, beam_count) for power in products])


def _lines_of(groups: Sequence[tuple[BuiltAntenna, ...]]) -> list[list[SampledLine]]:
    lines, size = sampled_lines_of([each for group in groups for each in group]), len(groups[0])
    return [lines[start : start + size] for start in range(0, len(lines), size)]


def _mesh_of(antennas: tuple[BuiltAntenna, ...]) -> _Mesh | None:
    flats = [
        flat
        for each in antennas
        if not isinstance(each.feed, FollowingFeed) and (flat := flat_lattice_of(each))
    ]
    alike = all(f.line == flats[0].line and np.allclose(f.frame, flats[0].frame) for f in flats)
    return _Mesh(antennas, flats) if len(flats) == len(antennas) and alike else None


def _levels_db(power: Floats, beam_count: int) -> list[float]:
    """For each mesh of `power`, its highest maximum after the first `beam_count`."""
    padded = np.pad(power, [(0, 0), (1, 1), (1, 1)])
    along_row = (power > padded[:, 1:-1, :-2]) & (power >= padded[:, 1:-1, 2:])
    across = (power > padded[:, :-2, 1:-1]) & (power >= padded[:, 2:, 1:-1])
    places = np.flatnonzero(along_row & across)
    sampled, item = power.ravel()[places], places // power[0].size
    parts = np.split(sampled, np.searchsorted(item, np.arange(1, len(power))))
    rivals = [np.sort(each)[-beam_count - 1] if len(each) > beam_count else 0 for each in parts]
    places = places[sampled >= _LEAST_SAMPLE * np.array(rivals)[item]]
    item, row, column = np.unravel_index(places, power.shape)
    steps = np.arange(3)
    around = np.sqrt(
        padded[
            item[:, None, None], row[:, None, None] + steps[:, None], column[:, None, None] + steps
        ]
    )
    middle = around[:, 1, 1]
    top = middle.copy()
    for before, after in (around[:, 1, ::2].T, around[:, ::2, 1].T):
        # Beside the horizon there is no parabola to fit.
        bend = np.where(before * after > 0, 2 * middle - before - after, np.inf)
        top += (after - before) ** 2 / (8 * np.maximum(bend, 1e-30))
    top[around.max(axis=(1, 2)) > middle] = 0
    levels = []
    for tops in np.split(top, np.searchsorted(item, np.arange(1, len(power)))):
        tops = np.sort(tops)[::-1]
        lobed = len(tops) > beam_count
        levels.append(float(power_to_db((tops[beam_count] / tops[0]) ** 2)) if lobed else FLOOR_DB)
    return levels

"""The scan directions at which rounded phases are at their worst.

With b bits, the rounding errors of a lattice depend only on the fraction of a phase step between
neighbours. They repeat from element to element, and so gather into lobes, where that fraction is
near a simple ratio (Mailloux, section 7.3.2). Scans here are (u, v) rows.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamwright.core.types import Floats

# Whole-number mixes of the two periods: the directions in which elements form dense rows.
_ROWS = np.array([[1, 0], [0, 1], [1, 1], [1, -1], [2, 1], [1, 2], [2, -1], [1, -2]])
_FINE_RIM = 720


@dataclass(frozen=True, eq=False)
class ScanVolume:
    """An ellipse about broadside, or the interval along a line, and scans spread over it."""

    radii: Floats
    """Shape (2,): the sines of the largest scan angles along u and v."""
    line: Floats | None = None
    """The unit vector along a linear array."""

    @property
    def radius(self) -> float:
        return float(self.radii.max())

    @property
    def centre(self) -> Floats:
        return np.zeros(2)

    @property
    def corners(self) -> Floats:
        return np.empty((0, 2))

    def reach(self, scans: Floats) -> Floats:
        """1 on the edge of the volume, and less inside it."""
        return np.asarray(np.linalg.norm(scans / np.maximum(self.radii, 1e-15), axis=1))

    def clipped(self, scans: Floats) -> Floats:
        scans = scans * (self.radii > 0)
        return np.asarray(scans / np.maximum(self.reach(scans), 1)[:, None])

    def furthest(self, headings: Floats) -> Floats:
        """The scans on the edge that go furthest along each heading."""
        stretched = headings * self.radii
        length = np.linalg.norm(stretched, axis=1, keepdims=True)
        return np.asarray(self.radii * stretched / np.maximum(length, 1e-300))

    def rim(self, count: int) -> Floats:
        """Evenly around the edge; both ends of a line's interval."""
        if self.line is not None:
            return self.furthest(np.array([self.line, -self.line]))
        phi = 2 * np.pi * np.arange(count) / count
        return np.asarray(self.radii * np.stack([np.cos(phi), np.sin(phi)], axis=1))

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Two thirds of them on the edge."""
        phi = rng.uniform(0, 2 * np.pi, count)
        share = np.minimum(rng.uniform(0, 3, count), 1)[:, None]
        if self.line is not None:
            return np.asarray(share * self.rim(2)[(phi > np.pi).astype(int)])
        return np.asarray(share * self.radii * np.stack([np.cos(phi), np.sin(phi)], axis=1))

    def neighbours(self, rng: np.random.Generator, scans: Floats) -> Floats:
        """From a three-hundredth to a third of the radius away. Half of those on the edge stay."""
        count = len(scans)
        moves = rng.normal(0, self.radius, (count, 2)) * 10 ** rng.uniform(-2.5, -0.5, (count, 1))
        if self.line is not None:
            return self.clipped(scans + moves[:, :1] * self.line)
        stays = (self.reach(scans) > 1 - 1e-9) & (rng.random(count) < 0.5)
        return self.clipped((scans + moves) * (1 + stays[:, None]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Sector(ScanVolume):
    """A rectangle in azimuth and elevation, with u = cos el sin az and v = sin el.

    It need not hold broadside. `radii` are the largest |u| and |v| in it.
    """

    middle_rad: Floats
    half_rad: Floats
    """Each of shape (2,): azimuth, then elevation."""

    @classmethod
    def between(cls, azimuth_deg: float, low_deg: float, high_deg: float) -> "Sector":
        azimuth, low, high = np.radians([azimuth_deg, low_deg, high_deg])
        radii = np.sin([azimuth, max(-low, high)]) * [np.cos(np.clip(0, low, high)), 1]
        middle, half = np.array([[0, (high + low) / 2], [azimuth, (high - low) / 2]])
        return cls(radii, middle_rad=middle, half_rad=half)

    @property
    def centre(self) -> Floats:
        return np.array([0, np.sin(self.middle_rad[1])])

    @property
    def corners(self) -> Floats:
        return self._scans(np.array([[1.0, 1], [-1, 1], [-1, -1], [1, -1]]))

    def reach(self, scans: Floats) -> Floats:
        return np.asarray(np.abs(self._shares(scans)).max(axis=1))

    def clipped(self, scans: Floats) -> Floats:
        return self._scans(np.clip(self._shares(scans), -1, 1))

    def furthest(self, headings: Floats) -> Floats:
        rim = np.concatenate([self.rim(_FINE_RIM), self.clipped(np.array([[1.0, 0], [-1, 0]]))])
        # Along a straight edge every scan goes as far, and the one nearest the heading is meant.
        aside = np.abs(headings[:, ::-1] * [1, -1] @ rim.T)
        return np.asarray(rim[(headings @ rim.T - 1e-9 * aside).argmax(axis=1)])

    def rim(self, count: int) -> Floats:
        """A multiple of eight holds the corners and the middles of the sides."""
        return self._scans(_on_square(2 * np.pi * np.arange(count) / count))

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        share = np.minimum(rng.uniform(0, 3, (count, 1)), 1)
        return self._scans(share * _on_square(rng.uniform(0, 2 * np.pi, count)))

    def _scans(self, shares: Floats) -> Floats:
        azimuth, elevation = (self.middle_rad + shares * self.half_rad).T
        return np.stack([np.cos(elevation) * np.sin(azimuth), np.sin(elevation)], axis=1)

    def _shares(self, scans: Floats) -> Floats:
        """Azimuth and elevation, from -1 to 1 within the sector."""
        elevation = np.arcsin(np.clip(scans[:, 1], -1, 1))
        azimuth = np.arcsin(np.clip(scans[:, 0] / np.cos(elevation), -1, 1))
        angles = np.stack([azimuth, elevation], axis=1)
        return np.asarray((angles - self.middle_rad) / np.maximum(self.half_rad, 1e-12))


def _on_square(angle_rad: Floats) -> Floats:
    points = np.stack([np.cos(angle_rad), np.sin(angle_rad)], axis=1)
    return np.asarray(points / np.abs(points).max(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Rounding:
    """A lattice of channels that round their steering, and the scans of a volume that try it."""

    volume: ScanVolume
    periods: Floats
    """Shape (1 or 2, 2): the lattice's translations in design wavelengths."""
    steps: float
    """Of the quantizer, in one wavelength of path: 2^b for a phase shifter."""
    size: float
    """Channels across the aperture."""
    origin: Floats | float = 0.0
    """The scan that needs no steering phase, which a series feed moves off broadside."""

    @cached_property
    def reciprocal(self) -> Floats:
        return np.asarray(np.linalg.pinv(self.periods).T)

    def landmarks(self) -> Floats:
        """The alternating error near the edge, the edge towards each grating lobe, broadside."""
        edge = self.volume.furthest(nearest_replicas(self.periods))
        halves = np.array([[0.5, 0], [0, 0.5], [0.5, 0.5]])[:, : len(self.periods)]
        halves = halves[halves.any(axis=1)]
        towards = self.volume.furthest(halves @ self.reciprocal)
        return np.concatenate([self._placed(halves, towards), edge, [self.volume.centre]])

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Mostly at and around simple fractions, and mostly near the edge."""
        denominator = rng.choice([1, 2, 3, 4], (count, 1), p=[0.3, 0.45, 0.15, 0.1])
        fractions = rng.integers(0, 12, (count, len(self.periods))) / denominator
        reach = rng.choice([0, 1 / self.size, 3 / self.size, 0.5], count, p=[0.1, 0.3, 0.35, 0.25])
        fractions += self._nudges(rng, reach)
        return self._placed(fractions, self.volume.sample(rng, count))

    def neighbours(self, rng: np.random.Generator, scans: Floats) -> Floats:
        """Each with slightly other errors, or with the same errors elsewhere in the volume."""
        count, kind = len(scans), rng.random((len(scans), 1))
        reach = 10 ** rng.uniform(-2, 0, count) / self.size * (kind[:, 0] < 0.7)
        fractions = (scans - self.origin) @ self.periods.T * self.steps + self._nudges(rng, reach)
        nearby = scans + rng.normal(0, 0.2 * self.volume.radius, scans.shape) * (kind >= 0.7)
        return self._placed(fractions, np.where(kind > 0.9, self.volume.sample(rng, count), nearby))

    def _nudges(self, rng: np.random.Generator, reach: Floats) -> Floats:
        count, rank = len(reach), len(self.periods)
        nudges = rng.uniform(-1, 1, (count, rank))
        if rank == 2:
            # Along a row of the lattice, whole columns share an error and it stays in one cut.
            rows = _ROWS[rng.choice(8, count, p=[0.2] * 4 + [0.05] * 4)] * nudges[:, :1]
            nudges = np.where(rng.random((count, 1)) < 0.6, rows, nudges)
        return np.asarray(nudges * reach[:, None])

    def _placed(self, fractions: Floats, near: Floats) -> Floats:
        """The scans within the volume that have these fractions and lie near `near`."""
        step = self.reciprocal / self.steps
        fractions = fractions + (self.origin * np.ones(2)) @ self.periods.T * self.steps % 1
        scans, outside = np.empty(near.shape), np.ones(len(near), dtype=bool)
        centre = self.volume.centre
        length = np.maximum(np.linalg.norm(near - centre, axis=1, keepdims=True), 1e-12)
        edge = length / np.maximum(self.volume.reach(near), 1e-12)[:, None]
        for inward in np.array([0, 0.5, 1]) * np.linalg.norm(step, axis=1).sum():
            aim = centre + (near - centre) / length * np.minimum(
                length, np.maximum(edge - inward, 0)
            )
            whole = np.rint(aim @ self.periods.T * self.steps - fractions)
            scans[outside] = ((whole + fractions) @ step)[outside]
            outside = self.volume.reach(scans) > 1
        return self.volume.clipped(scans)


def nearest_replicas(periods: Floats) -> Floats:
    """Shape (K, 2): the shortest offsets at which a lattice's beam repeats, one of each ± pair."""
    reciprocal = np.linalg.pinv(periods).T
    offsets = reciprocal if len(periods) == 1 else _ROWS @ reciprocal
    length = np.linalg.norm(offsets, axis=1)
    return np.asarray(offsets[length < 1.2 * length.min()])


def switch_count(x: Floats, steps: int, low: float, high: float) -> float:
    """About how many times a code of a row at `x` changes from u = low to high."""
    return float(np.abs(x).sum() * steps * (high - low))


def every_state(
    x: Floats, steps: int, low: float, high: float, offsets: Floats | float = 0.0
) -> Floats:
    """A scan u for every set of codes of a row from u = low to high.

    An element's code is `offsets - steps * x * u`, rounded, and changes only where that is a tie.
    Mirrored elements then round opposite ways, so each tie is a state of its own, and so is each
    gap between ties. The ties come first, in order, and then the middles of the gaps.
    """
    ties = [np.array([low, high])]
    for rate, offset in zip(x * steps, np.broadcast_to(offsets, x.shape), strict=True):
        if abs(rate) > 1e-9:
            first, last = sorted(rate * u - offset - 0.5 for u in (low, high))
            ties.append((np.arange(np.ceil(first), np.floor(last) + 1) + 0.5 + offset) / rate)
    u = np.sort(np.concatenate(ties))
    u = u[np.diff(u, prepend=-2) > 1e-14]
    return np.concatenate([u, (u[1:] + u[:-1]) / 2])

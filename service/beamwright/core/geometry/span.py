"""The space that a set of positions fills: a point, a line, a plane or a volume."""

from dataclasses import dataclass

import numpy as np

from beamwright.core.geometry.directions import normalized
from beamwright.core.types import Floats

# Thinner than this, in wavelengths, counts as flat: rounding in typed coordinates is no aperture.
_FLAT = 1e-5
# A surveyed plane: at this rms roughness in wavelengths, its mirror beam is within 0.003 dB.
_ROUGH = 0.002
# The roughness must also be this small a share of the rms width, or a compact array would count.
_SLENDER = 0.05


@dataclass(frozen=True, eq=False)
class Span:
    """The first `rank` of the orthonormal `axes` (rows) span the positions.

    For a plane, axes[2] is the normal on the side of +z. For a line, axes[2] is the
    perpendicular nearest to +z.
    """

    rank: int
    axes: Floats
    extents: Floats
    diameter: float
    """An upper bound on the distance between two positions."""
    near: "Span | None" = None
    """The plane or line that a volume of positions departs from only slightly."""

    @property
    def smoothed(self) -> "Span":
        """Decides which directions are one lobe: a rough plane too has a mirror beam."""
        return self.near or self

    @property
    def horizontal(self) -> bool:
        """All positions lie in one plane of constant z."""
        return self.rank < 3 and self.axes[2, 2] > 1 - 1e-14

    def extent_along(self, directions: Floats) -> Floats:
        """An upper bound on the extent along unit vectors."""
        return np.asarray(
            np.minimum(np.abs(directions @ self.axes.T) @ self.extents, self.diameter)
        )

    def mirrored(self, directions: Floats) -> Floats:
        """Reflected in the plane of the first two axes."""
        return np.asarray(directions - 2 * (directions @ self.axes[2])[..., None] * self.axes[2])


def span_of(positions: Floats, *, prefer_coordinate_axes: bool = False) -> Span:
    """Coordinate axes serve unless the principal axes fit the positions much more tightly."""
    centred = np.array(positions.T, order="C")
    low, high = centred.min(axis=1), centred.max(axis=1)
    centred -= ((low + high) / 2)[:, None]
    diameter = 2 * float(np.sqrt(np.einsum("ij,ij->j", centred, centred).max()))
    axes, extents, near = np.eye(3), high - low, None
    if (extents > _FLAT).sum() > 1:
        centred -= centred.mean(axis=1, keepdims=True)
        squares, vectors = np.linalg.eigh(centred @ centred.T)
        principal = vectors.T[::-1]
        fitted = np.ptp(principal @ centred, axis=1)
        rms = np.sqrt(np.abs(squares[::-1]) / len(positions))
        thin = [rank for rank in (1, 2) if rms[rank] < min(_ROUGH, _SLENDER * rms[rank - 1])]
        if thin and fitted.min() > _FLAT:
            near = _oriented(thin[0], principal.copy(), fitted, diameter)
        tighter = not prefer_coordinate_axes and 2 * np.prod(fitted + 1) < np.prod(extents + 1)
        if tighter or (fitted > _FLAT).sum() < (extents > _FLAT).sum():
            axes, extents = principal, fitted
    order = np.argsort(extents <= _FLAT, kind="stable")
    axes, extents = axes[order], extents[order]
    rank = int((extents > _FLAT).sum())
    return _oriented(rank, axes, extents, diameter, near if rank == 3 else None)


def rectangle_span(diagonal: Floats) -> Span | None:
    """Of a horizontal rectangle along x and y; None if it is only a line or a point."""
    x, y, z = diagonal.tolist()
    if z or min(x, y) <= _FLAT:
        return None
    return Span(2, np.eye(3), diagonal, float(np.sqrt(x * x + y * y)))


def span_along(positions: Floats, axes: Floats) -> Span:
    """As `span_of`, where these orthonormal axes are preferred to the coordinate axes."""
    span = span_of(positions @ axes.T, prefer_coordinate_axes=True)
    near = span.near and _oriented(
        span.near.rank, span.near.axes @ axes, span.near.extents, span.diameter
    )
    return _oriented(span.rank, span.axes @ axes, span.extents, span.diameter, near)


def _oriented(
    rank: int, axes: Floats, extents: Floats, diameter: float, near: Span | None = None
) -> Span:
    if rank == 1:
        up = np.eye(3)[2 if abs(axes[0, 2]) < 1 - 1e-12 else 0]
        up = normalized(up - (up @ axes[0]) * axes[0])
        axes = np.stack([axes[0], np.cross(up, axes[0]), up])
    elif axes[2, 2] < 0:
        axes[2] *= -1
    return Span(rank, axes, extents, min(diameter, float(np.linalg.norm(extents))), near)

"""The whole pattern from a half or a quadrant of it.

Across a plane of symmetry one of Eθ and Eφ keeps its sign, and the other, which vanishes on the
plane, changes it. The samples nearest the plane tell which. Mirror images fill only the angles
that the file lacks, and must agree with it elsewhere.
"""

from dataclasses import replace

import numpy as np

from beamwright.core.elements.sphere_grid import SphereGrid, folded
from beamwright.core.errors import InputError
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import squared_magnitude
from beamwright.formats.far_field.samples import FarField

_PLANES = {"half": {"x-z": 0.0}, "quadrant": {"y-z": 90.0, "x-z": 0.0}}
# As shares of the strongest cut's power: what a range leaks into the component that should vanish,
# and what is left in a null.
_LEAK, _NULL = 0.03, 1e-4
# As a share of the peak field.
_DISAGREEMENT = 0.2


def mirrored(pattern: FarField, symmetry: str | None) -> FarField:
    if symmetry is None:
        return pattern
    if pattern.theta_deg[0] < 0 or pattern.theta_deg[-1] > 180:
        try:
            grid = folded(SphereGrid(pattern.theta_deg, pattern.phi_deg, pattern.values))
        except InputError as error:
            raise InputError(error.message, "body") from None
        pattern = replace(
            pattern, theta_deg=grid.theta_deg, phi_deg=grid.phi_deg, values=grid.values
        )
    for name, plane_deg in _PLANES[symmetry].items():
        pattern = _across(pattern, name, plane_deg)
    return pattern


def _across(pattern: FarField, name: str, plane_deg: float) -> FarField:
    phi_deg, values = pattern.phi_deg, pattern.values
    signs = _signs(values, np.abs((phi_deg - plane_deg + 90) % 180 - 90), name)
    values = np.concatenate([values, values * signs], axis=1)
    both_deg = np.round(np.r_[phi_deg, 2 * plane_deg - phi_deg] % 360, 4) % 360
    phi_deg, first, again = np.unique(both_deg, return_index=True, return_inverse=True)
    size = np.sqrt(squared_magnitude(values).sum(axis=-1))
    difference = np.abs(size - size[:, first[again]]).max(axis=0)
    if difference.max() > _DISAGREEMENT * size.max():
        raise InputError(
            f"the file's samples at phi {both_deg[difference.argmax()]:g} are not the mirror image "
            f"of those across the {name} plane; leave symmetry out",
            "symmetry",
        )
    return replace(pattern, phi_deg=phi_deg, values=values[:, first])


def _signs(values: Complexes, from_plane_deg: Floats, name: str) -> Floats:
    if values.shape[-1] == 1:
        return np.ones(1)
    power = squared_magnitude(values).sum(axis=0)
    strongest = power.sum(axis=-1).max()
    nearest = from_plane_deg <= from_plane_deg.min() + 1e-4
    on_plane = power[nearest].mean(axis=0)
    if on_plane.sum() < _NULL * strongest and not nearest.all():
        # Beside a null on the plane, the odd component is the first to rise.
        odd = power[np.where(nearest, np.inf, from_plane_deg).argmin()].argmax()
    else:
        odd = on_plane.argmin()
        allowed = _LEAK + np.sin(np.radians(from_plane_deg.min())) ** 2
        if on_plane[odd] > allowed * strongest:
            raise InputError(
                f"neither Etheta nor Ephi vanishes on the {name} plane, so the field is not its "
                "own mirror image, as with circular or slant polarization; export every phi, and "
                "leave symmetry out",
                "symmetry",
            )
    return np.where(np.arange(2) == odd, -1.0, 1.0)

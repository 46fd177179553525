"""Tabulated fields between two frequencies.

A straight line between two complex values dips where their phases differ. Most of that difference
is path: a feed line turns the whole pattern by ψ, and a source that stands away from the origin
adds 2π d·r̂. So ψ and d are fitted to the phase of A* B, both tables are turned to the wanted
frequency along that law, and only what remains is interpolated linearly. The result is exact for a
fixed shape behind any delay and at any place, and meets both tables at their own frequencies.

Two tables cannot tell ψ from ψ + 360°. For one pattern that changes no figure. Among the patterns
of an array, each ψ is taken within half a turn of their common one.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamwright.core.elements.phase_centre import fitted_centre
from beamwright.core.elements.sphere_grid import SphereGrid
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.types import Floats
from beamwright.core.units import phasor
from beamwright.core.work import checkpoint


def fields_between(
    pairs: Sequence[tuple[SphereGrid, SphereGrid]], share: float
) -> tuple[list[SphereGrid], float]:
    """Each pair's field at `share` of the way, and the change that path does not explain.

    The two tables of a pair have one grid. The change is the rms difference over the rms field.
    """
    laws = [_path_law(*pair) for pair in pairs]
    common = sum(overlap for _, overlap in laws)
    grids, change, power = [], 0.0, 0.0
    for (lower, upper), (shift, overlap) in zip(pairs, laws, strict=True):
        checkpoint()
        delay_turns = (np.angle(common) + np.angle(overlap * np.conj(common))) / (2 * np.pi)
        turns = (delay_turns + _directions(lower) @ shift)[..., None]
        step = upper.values * phasor(-turns) - lower.values
        grids.append(replace(lower, values=(lower.values + share * step) * phasor(share * turns)))
        change += np.vdot(step, step).real
        power += sum(np.vdot(grid.values, grid.values).real for grid in (lower, upper)) / 2
    return grids, float(np.sqrt(change / power)) if power else 0.0


def _path_law(lower: SphereGrid, upper: SphereGrid) -> tuple[Floats, complex]:
    """d in wavelengths, and Σ A* B with that path taken out, whose phase is ψ."""
    checkpoint()
    products = np.einsum("tpc,tpc->tp", lower.values.conj(), upper.values)
    unmoved = complex(products.sum())
    if not products.imag.any() or products.size < 2:
        return np.zeros(3), unmoved
    shift = fitted_centre(replace(lower, values=products[..., None] / np.abs(products).max()))
    moved = complex((products * phasor(-_directions(lower) @ shift)).sum())
    return (shift, moved) if abs(moved) > abs(unmoved) else (np.zeros(3), unmoved)


def _directions(grid: SphereGrid) -> Floats:
    return from_theta_phi(grid.theta_deg[:, None], grid.phi_deg)

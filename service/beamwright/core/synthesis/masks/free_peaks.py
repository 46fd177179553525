"""A lower bound for beams whose peaks are not pinned to one direction and one field.

Weight each row's |F|² and the norm by its multiplier, and call the sum Q(x). If every row keeps its
level, Q(x) is at most the same sum of the squared levels, each times its own beam's squared peak.
In any direction |F|² ≤ K Q(x), where K is Capon's a Q⁻¹ aᴴ (Proc. IEEE 57, 1969). So that sum is at
least 1 with each squared peak replaced by the greatest K at any place where it may lie.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from beamwright.core.geometry.directions import normalized, tangents, to_theta_phi
from beamwright.core.synthesis.convex.fields import Fields
from beamwright.core.synthesis.convex.program import LOWERED, Multipliers, Program, squares
from beamwright.core.synthesis.masks.beam_rows import BeamRows
from beamwright.core.synthesis.masks.views import View
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.work import blocks

# Beyond this many weights (40×40) the factorization would take longer than the synthesis.
_MOST_WEIGHTS = 1600
# Idle rows for each weight, and their shares of the whole, tried until the bound falls.
_IDLE_ROWS, _IDLE_SHARES = 4, (1e-3, 1e-2, 1e-1, 1.0)
# A beam whose pointing is held peaks within this share of a lobe of where the present one does.
_HELD_WITHIN = 0.1
# K is a sum of patterns, so this grid shows each of its tops, less than 3 dB low. Each zoom halves
# the step.
_PER_LOBE, _WORTH_ZOOMING, _TOPS, _ZOOMS = 4, 0.5, 12, 7


def free_peak_bound(
    beam: BeamRows,
    program: Program,
    weights: Complexes,
    multipliers: Multipliers,
    stated: Floats,
    peaks: Floats,
    row_views: Ints,
    held: Floats | None,
) -> float:
    """As `lower_bound`, or 0. `stated` are the rows' levels for views whose peaks are `peaks`.

    `held` has the direction of each view's peak, or is None if the pointing is free.
    """
    pressed, count = np.flatnonzero(multipliers.rows), len(weights)
    lowered = program.kind[pressed] == LOWERED
    if count > _MOST_WEIGHTS or not lowered.any():
        return 0.0
    field = program.fields.take(pressed).forward(weights)
    weight, ridge = squares(program, weights, multipliers, pressed, field)
    # Weights that no pressed row sees would make K infinite, so some idle rows count a little too.
    idle = np.flatnonzero(program.kind == LOWERED)
    idle = np.random.default_rng(0).permutation(idle)[: _IDLE_ROWS * count]
    pressing = _gram(program.fields.take(pressed), weight, count)
    each = weight[lowered].sum() / len(idle)
    idling = _gram(program.fields.take(idle), np.full(len(idle), each), count)
    levels, bound = weight * stated[pressed] ** 2, 0.0
    for share in _IDLE_SHARES:
        least = max(ridge, share / 10 / program.max_norm**2)
        gram = np.asarray(pressing + share * idling + least * np.eye(count), dtype=complex)
        greatest = _greatest_capon(beam, gram, held)
        scale = (greatest / peaks**2)[row_views]
        sums = levels * scale[pressed]
        rest = sums[~lowered].sum() + least * program.max_norm**2 * greatest[0]
        total = sums[lowered].sum() + share * each * (stated[idle] ** 2 @ scale[idle])
        found = float(np.sqrt(max(1 - rest, 0) / total))
        if found < bound:
            break
        bound = found
    return bound


def _gram(fields: Fields, weight: Floats, count: int) -> Complexes:
    gram = np.zeros((count, count), dtype=complex)
    for part in blocks(fields.size, (1 << 20) // count):
        rows = fields.take(np.arange(fields.size)[part]).matrix() * np.sqrt(weight[part])[:, None]
        gram += rows.reshape(-1, count).conj().T @ rows.reshape(-1, count)
    return gram


def _greatest_capon(beam: BeamRows, gram: Complexes, held: Floats | None) -> Floats:
    """For each view's peak, among weights that keep the beam's shape."""
    count = len(gram)
    root = linalg.cholesky(gram, lower=True, overwrite_a=True, check_finite=False)

    def whitened(rows: Complexes) -> Complexes:
        solved = linalg.solve_triangular(root, rows.conj().T, lower=True, check_finite=False)
        return np.ascontiguousarray(solved.T)

    kept = linalg.orth(beam.fixed.view(float).T, 1e-7).T
    normals = np.linalg.qr(whitened(np.ascontiguousarray(kept).view(complex)).view(float).T)[0]

    def capon(view: View, directions: Floats) -> Floats:
        found = np.empty(len(directions))
        for part in blocks(len(directions), (1 << 18) // count):
            rows = view.rows(view.mask.chart.strongest(directions[part])).transpose(1, 0, 2)
            white = whitened(rows.reshape(-1, count)).reshape(rows.shape)
            real = np.concatenate([white, 1j * white], axis=1).view(float)
            real -= (real @ normals) @ normals.T
            found[part] = np.linalg.eigvalsh(real @ real.transpose(0, 2, 1))[:, -1]
        return found

    greatest: list[float] = []
    for number, view in enumerate(beam.goal.views):
        if view.beam is not None:
            greatest.append(greatest[view.beam])
        elif held is None:
            greatest.append(_anywhere(view, capon))
        else:
            search = _around if beam.goal.difference is None else _across_null
            greatest.append(search(view, capon, held[number]))
    return np.array(greatest)


def _around(view: View, capon: Callable[[View, Floats], Floats], peak: Floats) -> float:
    turns = np.exp(2j * np.pi * np.arange(16) / 16)
    headings = np.column_stack([turns.real, turns.imag]) @ tangents(*to_theta_phi(peak))
    steps = _HELD_WITHIN / (view.mask.chart.extent + 1) * np.array([0, 0.25, 0.5, 0.75, 1])
    return float(
        capon(view, normalized(peak + steps[:, None, None] * headings).reshape(-1, 3)).max()
    )


def _across_null(view: View, capon: Callable[[View, Floats], Floats], peak: Floats) -> float:
    """A difference lobe may lie at any distance from the null, on either side."""
    centre = view.mask.chart.centre
    line = normalized(centre + np.linspace(-3, 3, 121)[:, None] * (peak - centre))
    return float(capon(view, line[~view.mask.limits(line).sidelobe]).max(initial=0))


def _anywhere(view: View, capon: Callable[[View, Floats], Floats]) -> float:
    """Over the main beam and its grating lobes. Elsewhere a peak would be a sidelobe of 0 dB."""
    mask, chart = view.mask, view.mask.chart
    grid = chart.grid(_PER_LOBE)
    inside, values = ~mask.limits(grid.directions).sidelobe, np.zeros(len(grid.directions))
    values[inside] = capon(view, grid.directions[inside])
    high = values > _WORTH_ZOOMING * values.max()
    tops = np.flatnonzero(high & (grid.uphill(values) == np.arange(len(values))))
    points = np.r_[grid.directions[tops[np.argsort(-values[tops])[:_TOPS]]], chart.centre[None]]
    stencil = np.stack(np.meshgrid(*[[0, -1, 1]] * 2), axis=-1).reshape(-1, 2)
    for zoom in range(1, _ZOOMS + 1):
        across = np.stack(tangents(*to_theta_phi(points)), axis=1)
        step = 0.5**zoom / (
            _PER_LOBE * (chart.extent + 1) * np.abs(points @ chart.span.axes[2]).clip(0.2)
        )
        trials = normalized(points[:, None] + step[:, None, None] * stencil @ across).reshape(-1, 3)
        found = (capon(view, trials) * ~mask.limits(trials).sidelobe).reshape(len(points), -1)
        points = trials.reshape(len(points), -1, 3)[np.arange(len(points)), found.argmax(axis=1)]
    return float(found.max())

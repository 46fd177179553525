"""Tabu search over swaps of one site that is on for one that is off.

The score is Σ exp(β × the field's projection), over the samples and over a few phases. It stands in
for the peak, and it factorises: one matrix product scores every possible swap.
"""

import numpy as np

from beamwright.core.synthesis.field_map import power_of
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.work import checkpoint

# β times the sidelobe level: the score is about as sharp as this power of the field.
_SHARPNESS = 12
# A swapped site rests for up to about this many moves, which breaks cycles.
_LONGEST_TENURE = 6
# The nearest of eight phases reads a field at most 0.7 dB low.
_PHASES = 8
# Each move looks at this many of the largest terms.
_TERMS = 512
_MAX_TABLE_TERMS = 8192


def swap_walk(
    columns: Complexes,
    field: Complexes,
    beam_shares: Floats,
    on: Bools,
    moves: int,
    rng: np.random.Generator,
) -> tuple[Bools, Bools]:
    """Where a walk from `on` ends, and its state with the lowest peak on these samples.

    `columns` (sites, components, samples) are what each site adds to `field`, and `beam_shares`
    what it adds to the beam's field, as a share of it.
    """
    level = float(np.sqrt(power_of(field).max())) + 1e-12
    table, terms = _projections(columns / np.float32(level), field / level)
    terms = terms.astype(np.float32)
    table = table - beam_shares.astype(np.float32)[:, None]
    # The cap keeps products of two exponentials within single precision.
    beta = np.float32(min(_SHARPNESS, 15 / (np.abs(table).max() + 1e-12)))
    rows = table * beta
    terms *= beta
    on = on.copy()
    # A site's row holds the effect of switching it from its present state.
    rows[on] *= -1
    factors = np.exp(rows)
    lit, dark = np.flatnonzero(on), np.flatnonzero(~on)
    leaving, entering = (np.ascontiguousarray(factors[sites].T) for sites in (lit, dark))
    free_at, every = np.zeros(len(on), dtype=int), np.arange(len(terms))
    tenures = rng.integers(1, 2 + min(min(len(lit), len(dark)) // 3, _LONGEST_TENURE), (moves, 2))
    best, best_level, beam = on.copy(), level**2, 1.0
    for move in range(moves):
        if move % 64 == 0:
            checkpoint()
        top = np.argpartition(terms, -_TERMS)[-_TERMS:] if len(terms) > 2 * _TERMS else every
        weight = np.exp(np.maximum(terms[top] - terms.max(), -40))
        # `take` gathers rows in half the time of an index.
        score = leaving.take(top, axis=0).T @ (entering.take(top, axis=0) * weight[:, None])
        score[free_at[lit] > move] = np.inf
        score[:, free_at[dark] > move] = np.inf
        row, column = divmod(int(score.argmin()), len(dark))
        old, new = lit[row], dark[column]
        lit[row], dark[column], on[old], on[new] = new, old, False, True
        free_at[[old, new]] = move + 1 + tenures[move]
        for site in (old, new):
            terms += rows[site]
            rows[site] *= -1
        leaving[:, row], entering[:, column] = np.exp(rows[new]), np.exp(rows[old])
        field = field + columns[new] - columns[old]
        beam += beam_shares[new] - beam_shares[old]
        peak = power_of(field).max() / max(beam, 1e-6) ** 2
        if peak < best_level:
            best, best_level = on.copy(), peak
    return on, best


def _projections(columns: Complexes, field: Complexes) -> tuple[Floats, Floats]:
    """Of the columns, shape (sites, terms), and of the field, along the field's polarization."""
    along = np.where(power_of(field) > 1e-12, field, columns.sum(axis=0) + 1e-12)
    along = (along / np.sqrt(power_of(along))).conj()
    scalar, now = (columns * along.astype(np.complex64)).sum(axis=1), (field * along).sum(axis=0)
    # Symmetric pairs give a real field, which needs only its two signs.
    real = np.abs(scalar.imag).mean() < 1e-2 * np.abs(scalar.real).mean()
    turned = np.exp(2j * np.pi * np.arange(2 if real else _PHASES) / (2 if real else _PHASES))
    terms = (turned[:, None] * now).real.ravel()
    kept = np.sort(np.argsort(-terms, kind="stable")[:_MAX_TABLE_TERMS])
    phase, sample = np.divmod(kept, len(now))
    return (scalar.take(sample, axis=1) * turned[phase].astype(np.complex64)).real, terms[kept]

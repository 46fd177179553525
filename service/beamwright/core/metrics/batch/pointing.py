"""Where each beam of a batch points, without a search of the whole pattern.

One climb from the command finds the beam. If the elements add almost in phase there, too little
power is left over for any other lobe to be higher, so the beam is the peak. A replica shares that
coherence, so it must be out of sight or where the element is weaker. A beam that cannot be proved
in this way is marked unsure.
"""

from itertools import product

import numpy as np

from beamwright.core.geometry.directions import from_uv
from beamwright.core.metrics.batch.ascent import ascend
from beamwright.core.metrics.batch.fields import FlatBatch, FlatLattice
from beamwright.core.metrics.batch.lobes import LEAST_HEIGHT, replica_offsets
from beamwright.core.types import Bools, Complexes, Floats

# A uniform array's own sidelobes, with some room.
_OWN_SIDELOBE = 0.06
# Errors can gather the power that they take from the beam in one lobe, on top of a sidelobe.
_GATHERED = 1.5


def find_beams(
    flat: FlatLattice, weights: Complexes, commanded: Floats, frequency_ratio: float, aims: Floats
) -> tuple[Floats, Bools]:
    """The maximum near each command (T, 3), and whether it is surely the pattern's peak.

    `aims` are the commands as a series or space feed moves them.
    """
    batch, items = FlatBatch(flat, weights), np.arange(len(weights))
    place = flat.folded(aims)[:, :2]

    def climb(place: Floats) -> tuple[Floats, Floats, Bools]:
        radius = np.maximum(np.linalg.norm(place, axis=1, keepdims=True), 0.999)
        starts = from_uv(*(place * (0.999 / radius)).T)
        beam, power, converged = ascend(batch, items, starts, tolerance=1e-10)
        # The lobes of a difference beam lie further out than this.
        return beam, power, converged & (np.abs(beam[:, :2] - place) < flat.lobe / 4).all(axis=1)

    beam, power, sure = climb(place)
    if frequency_ratio != 1:
        # Delays hold the beam; phase shifters let it squint (Mailloux, eq. 1.79).
        squinted, its_power, its_sure = climb(place / frequency_ratio)
        higher = its_power > power * (1 + 1e-6)
        beam[higher], power[higher], sure[higher] = (
            values[higher] for values in (squinted, its_power, its_sure)
        )
    # What the beam lacks of a perfectly coherent sum is all that another lobe can have.
    level = power / np.abs(weights).sum(axis=1) ** 2
    coherent = level / np.maximum(flat.gain.power(beam), 1e-300)
    sure &= level > flat.gain.ceiling * (_GATHERED * (1 - coherent) + _OWN_SIDELOBE)
    sure &= beam[:, 2] > LEAST_HEIGHT
    if not flat.element.flat:
        offsets = replica_offsets(flat, beam, 1 + float(flat.lobe.max()))
        if offsets is None:
            return beam, np.zeros_like(sure)
        nearest = np.linalg.norm(beam[:, None, :2] + offsets, axis=2).min(axis=1, initial=np.inf)
        # A cosine is weaker further out. A shaped element may be stronger anywhere in sight.
        rivalled = 1 if flat.gain.shaped else np.linalg.norm(beam[:, :2], axis=1)
        sure &= nearest > rivalled + flat.lobe[: 2 - flat.line].max()
    return flat.unfolded(beam, commanded), sure


def has_replica(periods: Floats, beams: Floats) -> Bools:
    """Whether a lattice with these translations repeats each beam (T, 3) in visible space."""
    reciprocal = np.linalg.pinv(periods).T
    within = beams @ periods.T @ reciprocal
    found = np.zeros(len(beams), dtype=bool)
    for order in product(range(-2, 3), repeat=len(periods)):
        if any(order):
            found |= np.linalg.norm(within + np.array(order) @ reciprocal, axis=1) <= 1 + 1e-7
    return found

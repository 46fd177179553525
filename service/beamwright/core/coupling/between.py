"""A scattering matrix between two frequencies.

Real and imaginary parts go along a straight line, which follows a reflection through its
resonance. Feed lines, though, turn entry (m, n) by θm + θn, and a straight line cuts that arc
short. So the ports' turns are fitted, and the matrices are turned to the wanted frequency first if
the turns explain most of the change and also foretell a third frequency better than the line does.
Either way, two passive matrices give a passive one.
"""

import numpy as np

from beamwright.core.band import Bracket
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import checkpoint

# Below this turn, the chord is within 0.07 dB of the arc.
_SLIGHT_RAD = np.radians(15)
# Beyond this turn, two samples might as well lie on either side of a resonance.
_DOUBTFUL_RAD = np.radians(90)
# The share of the change that the turns may leave unexplained, with and without a third sample.
_LEFT_WITNESSED, _LEFT_ALONE = 0.7, 0.25
_FIT_ROUNDS = 30


def scattering_between(
    lower: Complexes, upper: Complexes, witness: Complexes | None, place: Bracket
) -> tuple[Complexes, float]:
    """The matrix, and the largest change of an entry that no known law accounts for."""
    straight = np.zeros(lower.shape)
    turns = _line_turns(lower, upper)

    def along(law: Floats, share: float) -> Complexes:
        step = upper * np.exp(-1j * law) - lower
        return np.asarray((lower + share * step) * np.exp(1j * share * law))

    left = upper * np.exp(-1j * turns) - lower
    allowed = _LEFT_ALONE if witness is None else _LEFT_WITNESSED
    largest_rad = np.abs(turns[lower != 0]).max(initial=0)
    delayed = largest_rad > _SLIGHT_RAD and (
        np.linalg.norm(left) < allowed * np.linalg.norm(upper - lower)
    )
    if delayed and witness is not None:
        on_arc, on_line = (
            np.linalg.norm(along(law, place.witness_share) - witness) for law in (turns, straight)
        )
        delayed = on_arc < on_line / 2
    sure = delayed and (witness is not None or largest_rad < _DOUBTFUL_RAD)
    change = float(np.abs(left if sure else upper - lower).max())
    return along(turns if delayed else straight, place.share), change


def _line_turns(lower: Complexes, upper: Complexes) -> Floats:
    """θm + θn in radians, climbing Re Σ A* B exp(-j(θm + θn)) from the turn common to all."""
    products = lower.conj() * upper
    products = products + products.T
    ports = np.full(len(products), np.angle(products.sum()) / 2)
    for _ in range(_FIT_ROUNDS):
        checkpoint()
        back = np.exp(-1j * ports)
        # Half a step, because every port moves at once and each entry has two.
        ports += np.angle(back * (products @ back)) / 2
    return np.asarray(ports[:, None] + ports)

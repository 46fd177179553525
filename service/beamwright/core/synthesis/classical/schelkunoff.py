"""Schelkunoff's unit circle: a line's nulls are the roots of its polynomial.

Milligan, Modern Antenna Design, section 4-9; Mailloux, Phased Array Antenna Handbook, 3.1.2.
"""

import numpy as np

from beamwright.core.types import Floats
from beamwright.core.work import checkpoint, declare_cost


def remaining_roots(count: int, given_psi: Floats, beam_psi: float) -> Floats:
    """The nulls of the uniform beam that are left when each given root has replaced the nearest."""
    declare_cost(
        work_s=2e-8 * count * given_psi.size,
        memory_bytes=40.0 * count,
        remedy="use fewer elements or nulls",
        location="nulls",
    )
    psi = beam_psi + 2 * np.pi * np.arange(1, count) / count
    for root in given_psi:
        checkpoint()
        psi = np.delete(psi, np.argmax(np.cos(psi - root)))
    return psi

"""Where, and how tightly, a mask synthesis holds the polarization.

The mask sees only the total power, so left alone the solver gives each polarization a beam of its
own. A shaped beam is held on its floors. A pencil beam is held at its centre, and more loosely on
its flanks, or it would be pure in that one direction only.
"""

from typing import NamedTuple

import numpy as np

from beamwright.core.geometry.directions import great_circle
from beamwright.core.synthesis.chart import Chart
from beamwright.core.synthesis.held_polarization import HELD_DRIFT, HeldPolarization
from beamwright.core.types import Complexes, Floats, Ints
from beamwright.core.units import phasor

# The optimum takes all the drift that it is given, so it gets a third of what counts as held.
AIMED_DRIFT = HELD_DRIFT / 3
# A uniform beam falls to half power this share of a lobe from its centre.
_FLANK_STEP = 0.44
_FLANK_DRIFT = 0.1


class HeldSamples(NamedTuple):
    """Directions where the field along `across` is at most `drift` of the whole."""

    numbers: Ints
    across: Complexes
    """Shape (3, samples)."""
    drift: Floats


NONE_HELD = HeldSamples(np.empty(0, dtype=int), np.empty((3, 0), dtype=complex), np.empty(0))


def flanks(chart: Chart) -> Floats:
    """Directions (K, 3) about the half-power points of a pencil beam at the chart's centre."""
    steps = (
        (heading, _FLANK_STEP / (float(chart.span.extent_along(heading)) + 1))
        for heading in chart.headings(chart.centre)
    )
    return np.concatenate(
        [great_circle(chart.centre, heading, np.array([step, -step])) for heading, step in steps]
    )


def held_samples(
    held: HeldPolarization, directions: Floats, tight: Ints, loose: Ints
) -> HeldSamples:
    """`tight` and `loose` number `directions`, of which the first is the centre. The loose ones may
    drift as far as they do with the old weights."""
    numbers, radiator = np.concatenate([tight, loose]), held.radiator
    across = np.cross(directions[numbers], held.wanted(directions[numbers])).T
    drift = np.full(len(numbers), AIMED_DRIFT)
    if len(loose):
        steered = held.unsteered * phasor(-radiator.layout.positions @ directions[0])
        fields = steered @ radiator.responses(directions[loose])
        cross = np.abs((across.T[len(tight) :] * fields).sum(axis=1))
        old = cross / (np.linalg.norm(fields, axis=1) + 1e-300)
        drift[len(tight) :] = np.maximum(old, _FLANK_DRIFT)
    return HeldSamples(numbers, across, drift)

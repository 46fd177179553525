"""Trials of curved and embedded arrays, with the elements' responses computed once."""

from dataclasses import replace

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.core.engine.displaced import DisplacedSum
from beamwright.core.studies.build_errors import ErrorModel, Spread
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.measure.trials import Trials
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import cosine, panel
from tests.measure.test_batched_search import table

ARC = {"type": "ring", "count": 7, "radius": 1.5, "arc_deg": 100}
EMBEDDED = {"type": "embedded", "patterns": [table(90, lean) for lean in np.linspace(0, 0.8, 6)]}
ANTENNAS = {
    "curved": {"array": ARC, "element": cosine(2), "steer": {"theta_deg": 90}},
    "embedded": panel(3, 2, 0.7, element=EMBEDDED, steer={"theta_deg": 15}),
}


def directions_evaluated(monkeypatch, *kinds):
    counts = []
    for kind in kinds:

        def counted(own, at, field=kind.field):
            counts.append(len(at))
            return field(own, at)

        monkeypatch.setattr(kind, "field", counted)
    return counts


@pytest.mark.parametrize("name", ANTENNAS)
def test_displaced_elements_keep_their_responses(name, monkeypatch):
    built = build_antenna(Antenna.model_validate(ANTENNAS[name]))
    errors = ErrorModel(Spread(10, 1), position_rms=(0.03, 0.02, 0.04))
    alone = Trials(built, beam_lobes(built), errors, 3, count=0)
    shared = replace(alone, count=10_000)
    found = shared([0])
    counts = directions_evaluated(monkeypatch, type(built.pattern), DisplacedSum)
    expected = alone([0])
    evaluated_alone, counts[:] = sum(counts), []
    shared([0])
    # The finer grid is the trial's own where its beam has moved.
    assert sum(counts) < 0.7 * evaluated_alone
    assert found.peak_power == pytest.approx(expected.peak_power, rel=1e-6)
    assert found.sidelobe_power == pytest.approx(expected.sidelobe_power, rel=1e-5)


@pytest.mark.parametrize("name", ANTENNAS)
def test_shared_responses_give_each_trial_its_own_figures(name, monkeypatch):
    built = build_antenna(Antenna.model_validate(ANTENNAS[name]))
    alone = Trials(built, beam_lobes(built), ErrorModel(Spread(10, 1, 0.1)), 3, count=0)
    expected = alone(range(2))
    shared = replace(alone, count=10_000)
    found = shared(range(2))
    assert found.peak_power == pytest.approx(expected.peak_power, rel=1e-6)
    assert found.sidelobe_power == pytest.approx(expected.sidelobe_power, rel=1e-5)
    # A failed element changes the rule that integrates a pattern alone, within its 0.001 dB.
    assert found.mean_power == pytest.approx(expected.mean_power, rel=2e-4)

    counts = directions_evaluated(monkeypatch, type(built.pattern))
    alone([0])
    evaluated_alone, counts[:] = sum(counts), []
    shared([0])
    assert sum(counts) < evaluated_alone / 2

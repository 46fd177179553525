"""The parts of the searches that no route shows."""

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.core.synthesis.field_map import MatrixMap, TransformMap
from beamwright.core.synthesis.thinning import density
from beamwright.core.work import Supervisor, supervised
from beamwright.operations.synthesis.masks.mask import synthesize_mask
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.synthesis.masks import MaskRequest
from tests.reference import assert_case, load_cases

SCATTER = np.random.default_rng(0).uniform(0, 3, (3, 30)).tolist()
ARRAYS = [
    {"type": "linear", "count": 9, "spacing": 0.7},
    {"type": "triangular", "count_x": 5, "count_y": 4},
    {"type": "custom", "x": SCATTER[0], "y": SCATTER[1]},
    {"type": "custom", "x": SCATTER[0], "y": SCATTER[1], "z": SCATTER[2]},
]


@pytest.mark.parametrize("array", ARRAYS, ids=["row", "triangular", "plane", "volume"])
def test_both_maps_give_the_pattern_and_their_own_adjoint(array):
    antenna = Antenna.model_validate({"array": array, "element": {"type": "patch"}})
    radiation, rng = build_antenna(antenna).radiation, np.random.default_rng(1)
    directions = rng.standard_normal((50, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    weights = rng.standard_normal(2 * radiation.layout.count).view(complex)
    probe = rng.standard_normal((1, 100)).view(complex)
    for fields in (MatrixMap(radiation, directions), TransformMap(radiation, directions, 1e-9)):
        field = fields.forward(weights)
        expected = radiation.pattern(weights).power(directions)
        np.testing.assert_allclose(np.abs(field[0]) ** 2, expected, atol=1e-6 * expected.max())
        assert np.vdot(probe, field) == pytest.approx(np.vdot(fields.adjoint(probe), weights))
        for few in (probe * (np.arange(50) % 7 == 3), 0 * probe):
            assert np.vdot(few, field) == pytest.approx(np.vdot(fields.adjoint(few), weights))
        block = fields.block(np.arange(len(weights)), np.arange(50))
        np.testing.assert_allclose(weights @ block[:, 0], field[0], atol=1e-5 * np.abs(field).max())


def test_a_deadline_stops_the_convex_solver_between_its_steps():
    class Impatient(Supervisor):
        rounds = checks = 0

        def progress(self, stage, done, total):
            self.rounds, self.checks = done, 0

        def checkpoint(self):
            self.checks += 1
            if self.rounds and self.checks > 3:
                raise TimeoutError

    body = {"antenna": {"array": {"type": "linear", "count": 16}}, "main_beam": {"radius_uv": 0.2}}
    with supervised(Impatient()), pytest.raises(TimeoutError) as stop:
        synthesize_mask(MaskRequest.model_validate(body))
    assert "solver.py" in [entry.path.name for entry in stop.traceback]


@pytest.mark.parametrize("case", load_cases("fundamentals", "random_array_sidelobe"))
def test_published_random_array(case):
    given, sites = case["given"], 10_000_000
    # Placing elements anywhere is thinning a very fine grid.
    one = np.ones(1)
    odds = density.Odds(one * given["n"] / sites, one, 0 * one, one)
    mean = sites * odds.sidelobe_power / given["n"] ** 2
    ratio = density.peak_over_mean(np.array([given["a"], given["b"]]), 0, 0.9, symmetric=False)
    levels_db = 10 * np.log10([mean, mean * ratio])
    assert_case(case, {"mean_sidelobe_db": levels_db[0], "peak_sidelobe_db": levels_db[1]})


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("shape", [(256,), (16, 16)], ids=["line", "plane"])
def test_the_predicted_peak_against_simulation(shape, symmetric):
    rng, axes = np.random.default_rng(2), tuple(range(1, len(shape) + 1))
    errors = rng.choice([-1.0, 1.0], (300, *shape))
    if symmetric:
        half = shape[0] // 2
        errors[:, half:] = np.flip(errors[:, :half], axes)
    power = np.abs(np.fft.rfftn(errors, [6 * count for count in shape], axes)) ** 2
    if len(shape) == 2:
        power *= np.hypot(np.fft.fftfreq(96)[:, None], np.fft.rfftfreq(96)) <= 0.5
    simulated = np.quantile(power.max(axis=axes), 0.9) / np.prod(shape)
    predicted = density.peak_over_mean((np.array(shape) - 1) / 2, 0, 0.9, symmetric=symmetric)
    # Counting independent samples is the rougher of the two forms.
    assert abs(10 * np.log10(predicted / simulated)) < (0.3 if len(shape) == 1 else 0.6)

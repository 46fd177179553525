"""The short cuts that a search over the scans of a large lattice takes."""

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.core.metrics.batch.fields import FlatBatch
from beamwright.measure.batches import flat_lattice_of
from beamwright.measure.scan_lobes import ScanLobes
from beamwright_schemas import Antenna
from tests.brute_force import direction


def test_points_that_share_a_large_item_get_its_own_derivatives():
    array = {"type": "triangular", "count_x": 70, "count_y": 66}
    built = build_antenna(Antenna.model_validate({"array": array}))
    rng = np.random.default_rng(0)
    weights = np.exp(2j * np.pi * rng.random((3, built.layout.count)))
    item, points = np.array([2, 0, 2, 2, 0]), direction(*rng.uniform(0, 80, (2, 5)))
    found = FlatBatch(flat_lattice_of(built), weights).derivatives(item, points)
    x, y, _ = 2j * np.pi * built.layout.positions.T
    terms = weights[item] * np.exp(points[:, :1] * x + points[:, 1:2] * y)
    expected = np.array([1 + 0 * x, x, y, 0 * x, x * x, x * y, y * y]) @ terms.T
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("element", [{"type": "isotropic"}, {"type": "patch"}])
def test_a_known_level_changes_no_scan_above_it_and_raises_none(element):
    model = {
        "array": {"type": "triangular", "count_x": 24, "count_y": 26}
        | {"outline": {"type": "circular", "radius": 5.5}},
        "element": element,
        "taper": {"type": "taylor_circular", "sidelobe_db": -30},
        "hardware": {"phase_shifter": {"bits": 6}},
    }
    band = [build_antenna(Antenna.model_validate(model))]
    scans = direction(*np.random.default_rng(0).uniform(0, [[40], [360]], (2, 60)))

    def levels(known):
        lobes = ScanLobes(band, "sum", grating_lobes=True, pointing=False)
        return lobes.measure(scans, known, np.inf)[0][0]

    exact = levels(0.0)
    known = np.quantile(exact, 0.9)
    rough = levels(known)
    assert rough[exact > known] == pytest.approx(exact[exact > known], rel=1e-4)
    assert (rough <= exact * 1.0001).all()
    assert (rough > exact * 0.9).all()

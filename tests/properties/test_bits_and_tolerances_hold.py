"""Recommended bits and tolerances, put into the antenna, meet their specification."""

import numpy as np
import pytest

from tests.antennas import codes
from tests.operations.design_rules.helpers import RULES
from tests.sampled_arrays import Sampled, crossed


@pytest.mark.parametrize("seed", range(3))
def test_a_tolerance_gives_its_yield_and_is_not_needlessly_tight(post, seed):
    rng = np.random.default_rng([1, seed])
    antenna, share = crossed(rng), rng.uniform(0.7, 0.95)
    fixed = {"failure_probability": rng.choice([0, 3e-4])}
    body = {"antenna": antenna, "sidelobe_limit_db": -28, "min_yield": share, "errors": fixed}
    result = post(RULES + "errors", body | {"trials": 0})
    tolerance, array = result["tolerance"], Sampled(antenna)

    def yield_at(phase, gain):
        errors = phase * tolerance["phase_rms_deg"], gain * tolerance["gain_rms_db"]
        return np.mean(array.sidelobe_db(array.copies(rng, 1500, *errors, **fixed)) <= -28)

    noise = 3 * np.sqrt(share * (1 - share) / 1500)
    assert min(yield_at(1, 0), yield_at(0, 1), yield_at(0.8, 0.6)) > share - noise
    beyond = 1.2 * tolerance["largest_phase_rms_deg"] / tolerance["phase_rms_deg"]
    assert yield_at(0.8 * beyond, 0.6 * beyond) < share


@pytest.mark.parametrize("seed", range(8))
def test_the_largest_tolerance_just_gives_each_mean_figure(post, seed):
    rng = np.random.default_rng([2, seed])
    antenna = crossed(rng)
    limits = {"mean_sidelobe_db": -35, "max_directivity_loss_db": 0.1, "max_pointing_rms_deg": 0.1}
    result = post(RULES + "errors", {"antenna": antenna, "trials": 0} | limits)
    array = Sampled(antenna)
    floor, loss, pointing = (
        array.copies(rng, 3000, each["largest_phase_rms_deg"]) for each in result["allowances"]
    )
    assert array.floor_db(floor) == pytest.approx(-35, abs=0.1)
    assert array.loss_db(loss) == pytest.approx(0.1, rel=0.1)
    assert array.pointing_rms_deg(pointing) == pytest.approx(0.1, rel=0.05)
    for each in result["allowances"]:
        assert each["phase_rms_deg"] <= each["largest_phase_rms_deg"]


@pytest.mark.parametrize("seed", range(4))
def test_phase_bits_keep_the_sidelobes_at_every_scan(post, seed):
    rng = np.random.default_rng([3, seed])
    limit_db, scan_deg = rng.uniform(-30, -20), rng.uniform(15, 45)
    body = {"antenna": crossed(rng), "sidelobe_db": limit_db, "max_scan_deg": scan_deg}
    result = post(RULES + "phase-shifter", body | {"trials": 0})
    assert result["met"] and "unverified" not in codes(result)
    for bits in {result["bits"], result["fewest_bits"]}:
        result["antenna"]["hardware"]["phase_shifter"]["bits"] = bits
        array = Sampled(result["antenna"])
        scans = np.sin(np.radians(scan_deg)) * np.linspace(-1, 1, 2001)
        assert array.sidelobe_db(array.scanned(scans)).max() <= limit_db + 0.02


@pytest.mark.parametrize("seed", range(8))
def test_attenuator_bits_keep_the_sidelobes(post, seed):
    rng = np.random.default_rng([4, seed])
    antenna, effect_db = crossed(rng), rng.uniform(0.3, 3)
    result = post(RULES + "attenuator", {"antenna": antenna, "sidelobe_effect_db": effect_db})
    before, after = (Sampled(each, 40) for each in (antenna, result["antenna"]))
    protected_db = max(before.sidelobe_db(before.weights)[0], -42)
    assert after.sidelobe_db(after.weights)[0] <= protected_db + effect_db

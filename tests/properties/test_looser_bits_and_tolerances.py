"""A looser specification never needs more bits, nor gives a tighter tolerance."""

import numpy as np
import pytest

from tests.operations.design_rules.helpers import RULES
from tests.sampled_arrays import crossed

# From tight to loose.
MEAN_LIMITS = {
    "mean_sidelobe_db": (-45, -25),
    "max_directivity_loss_db": (0.02, 0.3),
    "max_pointing_rms_deg": (0.03, 0.2),
}


def loosening(post, rule, seed, limits, **fields):
    rng = np.random.default_rng([5, seed])
    name = list(limits)[seed % len(limits)]
    body = {"antenna": crossed(rng), **fields}
    values = np.sort(rng.uniform(*limits[name], 3))
    return [post(RULES + rule, body | {name: value}) for value in values]


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_tolerance_grows(post, seed):
    limits = {"sidelobe_limit_db": (-32, -20)} | MEAN_LIMITS
    results = loosening(post, "errors", seed, limits, trials=0)
    tolerances = [each["tolerance"]["phase_rms_deg"] for each in results]
    assert tolerances == sorted(tolerances)


@pytest.mark.parametrize("seed", range(4))
def test_phase_bits_fall(post, seed):
    limits = {"sidelobe_db": (-30, -15)} | MEAN_LIMITS
    results = loosening(post, "phase-shifter", seed, limits, trials=0, max_scan_deg=30)
    bits = [each["bits"] for each in results]
    assert bits == sorted(bits, reverse=True)


@pytest.mark.parametrize("seed", range(4))
def test_attenuator_bits_fall(post, seed):
    limits = {"sidelobe_effect_db": (0.2, 3), "error_margin_db": (-25, 0)}
    bits = [each["bits"] for each in loosening(post, "attenuator", seed, limits)]
    assert bits == sorted(bits, reverse=True)

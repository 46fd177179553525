"""A taper that misses its level on a planar lattice says so."""

import numpy as np
import pytest

from tests.brute_force import BruteForce

ROUND = {"outline": {"type": "circular"}}
ODD = {"count_x": 17, "count_y": 17}
STAGGERED = {"type": "triangular", "spacing_x": 0.58}


@pytest.mark.parametrize(
    ("fields", "kind", "wanted_db", "misses"),
    [
        (ROUND, "taylor_circular", -40, True),
        (ROUND | ODD, "taylor_circular", -30, False),
        (ROUND, "hansen", -35, False),
        (ROUND, "bayliss_circular", -35, True),
        (ROUND, "taylor", -40, True),
        (ROUND | STAGGERED, "taylor_circular", -40, True),
        ({"outline": {"type": "elliptical"}} | ODD, "taylor_circular", -30, False),
        (STAGGERED | {"spacing_y": 0.55}, "chebyshev", -40, True),
        ({}, "chebyshev", -40, False),
    ],
)
def test_the_warning_gives_the_true_level(post, fields, kind, wanted_db, misses):
    array = {"type": "rectangular", "count_x": 12, "count_y": 12} | fields
    antenna = {"array": array, "taper": {"type": kind, "sidelobe_db": wanted_db}}
    result = post("/v1/excitations", {"antenna": antenna})
    powers = [power for power, _ in BruteForce.from_excitations(result).maxima(4)]
    level_db = 10 * np.log10(powers[1 + ("bayliss" in kind)] / powers[0])
    messages = [n["message"] for n in result["warnings"] if n["code"] == "target_not_reached"]
    assert (level_db > wanted_db + 1, len(messages)) == (misses, misses)
    for message in messages:
        assert float(message.split("about ")[1].split()[0]) == pytest.approx(level_db, abs=0.25)


def test_the_warning_finds_a_narrow_lobe_beside_the_beam(post):
    array = {"type": "rectangular", "count_x": 24, "count_y": 24}
    antenna = {"array": array, "taper": {"type": "taylor_circular", "sidelobe_db": -40}}
    result = post("/v1/analysis", {"antenna": antenna})
    message = next(w["message"] for w in result["warnings"] if w["code"] == "target_not_reached")
    assert f"about {result['peak_sidelobe']['level_db']:.1f} dB" in message

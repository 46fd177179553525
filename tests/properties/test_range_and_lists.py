"""Whatever the antenna, a great range is the far field, and the lists agree with the figures."""

import numpy as np
import pytest

from tests.matrix.options import antenna_with
from tests.properties.draws import drawn_options

BASE = {"array": {"type": "rectangular", "count_x": 3, "count_y": 2}, "frequency_hz": 1e10}
LISTS = {"sidelobe_count": 6, "null_count": 1, "width_level_db": 10 * np.log10(0.5)}
SPHERE = {
    "type": "theta_phi",
    "theta_deg": {"start": 3, "stop": 170, "count": 5},
    "phi_deg": {"start": 7, "stop": 300, "count": 4},
}


def drawn_antenna(client, seed):
    """The first draw that an analysis accepts, and that analysis."""
    rng = np.random.default_rng(seed)
    while True:
        antenna = antenna_with(BASE, drawn_options(rng))
        reply = client.post("/v1/analysis", json={"antenna": antenna})
        if reply.status_code == 200:
            return antenna, reply.json()


def check_lists(post, antenna, plain):
    result = post("/v1/analysis", {"antenna": antenna, **LISTS})
    assert result["sidelobes"][:1] == ([plain["peak_sidelobe"]] if plain["peak_sidelobe"] else [])
    levels = [lobe["level_db"] for lobe in result["sidelobes"]]
    assert levels == sorted(levels, reverse=True)
    longer = post("/v1/analysis", {"antenna": antenna, "sidelobe_count": 30})["sidelobes"]
    assert [lobe["level_db"] for lobe in longer[:6]] == pytest.approx(levels, abs=1e-3)
    for plane, width_deg in result["beamwidth_at_level"].items():
        assert width_deg == pytest.approx(plain["beamwidth"][plane], abs=1e-3)


def check_range(post, antenna):
    body = {"antenna": antenna, "grid": SPHERE, "include_field": True}
    far, near = (post("/v1/patterns", body | {"range": r}) for r in (None, 1e10))
    assert near["peak_directivity_dbi"] == pytest.approx(far["peak_directivity_dbi"], abs=1e-3)
    for part in ("field_real", "field_imag"):
        assert np.array(near[part]) == pytest.approx(np.array(far[part]), abs=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_lists_agree_with_the_figures(client, post, seed):
    check_lists(post, *drawn_antenna(client, seed))


@pytest.mark.parametrize("seed", range(4, 8))
def test_a_great_range_is_the_far_field(client, post, seed):
    check_range(post, drawn_antenna(client, seed)[0])

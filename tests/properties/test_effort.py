"""More effort never gives a search a higher peak sidelobe."""

import numpy as np
import pytest

from tests.antennas import line


def _antenna(rng, *, planar, **more):
    counts = {"count_x": 9, "count_y": int(rng.choice([6, 8]))}
    antenna = {"array": {"type": "rectangular", **counts}} if planar else line(56)
    return antenna | {
        "taper": {"type": "taylor", "sidelobe_db": -rng.uniform(22, 32)},
        "steer": {"theta_deg": rng.uniform(5, 25)},
        **more,
    }


def _parts(rng):
    return {"phase_shifter": {"bits": int(rng.integers(3, 5))}}


def _analysed_db(post, route, body):
    return post(f"/v1/synthesis/{route}", body)["analysis"]["peak_sidelobe"]["level_db"]


def thinned_line(post, rng, search):
    antenna = _antenna(rng, planar=False, subarrays={"size_x": 2, "hardware": _parts(rng)})
    return _analysed_db(post, "thinning", {"antenna": antenna, "active_count": 38} | search)


def thinned_plane(post, rng, search):
    antenna = _antenna(rng, planar=True, hardware=_parts(rng))
    return _analysed_db(post, "thinning", {"antenna": antenna, "active_count": 34} | search)


def tiles(post, rng, search):
    antenna = _antenna(rng, planar=True, hardware=_parts(rng))
    body = {"antenna": antenna, "shape": str(rng.choice(["domino", "l_tromino"]))}
    return post("/v1/synthesis/tiling", body | search)["peak_sidelobe_db"]


def codes(post, rng, search):
    ports = {"size_x": 2, "hardware": _parts(rng)} if rng.integers(2) else None
    antenna = _antenna(rng, planar=False, hardware=_parts(rng), subarrays=ports)
    return _analysed_db(post, "codes", {"antenna": antenna} | search)


def quick_codes(post, rng, search):
    antenna = _antenna(rng, planar=bool(rng.integers(2)), hardware=_parts(rng))
    body = {"antenna": antenna, "beams": [antenna["steer"]]}
    table = post("/v1/beam-tables", body | {"code_search": search | {"method": "quick"}})
    return table["beams"][0]["peak_sidelobe_db"]


def levels_db(post, search, seed, efforts):
    return [
        search(post, np.random.default_rng(seed), {"effort": effort, "seed": seed})
        for effort in efforts
    ]


# Efforts that differ in their numbers of rounds, at these sizes.
EFFORTS = {
    thinned_line: (0.01, 0.05, 0.1),
    thinned_plane: (0.1, 0.2),
    tiles: (0.01, 0.1, 0.2),
    codes: (0.01, 0.1),
    quick_codes: (0.1, 0.2, 0.3, 0.5),
}


@pytest.mark.parametrize("search", EFFORTS)
def test_more_effort_is_never_worse(post, search):
    assert np.diff(levels_db(post, search, 0, EFFORTS[search])).max() <= 1e-6

"""What the lattice and transmit rules recommend, put into an antenna, meets its specification."""

import numpy as np
import pytest

from tests.antennas import cosine, line, panel
from tests.matrix.checks import compatible
from tests.matrix.options import OPTIONS, antenna_with

SEEDS = range(3)
PARTS = {"taper", "hardware", "subarrays", "truncation", "weights", "steer", "coupling"}
NAMES = [name for name, patch in OPTIONS.items() if set(patch) <= PARTS] + ["off_frequency"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_lattice_fills_the_antenna_without_a_grating_lobe(post, seed):
    rng = np.random.default_rng(seed)
    scans_deg, highest_hz = rng.uniform(5, 70, 2), rng.uniform(1e10, 1.4e10)
    counts, spacings_mm = rng.integers(4, 9, 2).tolist(), rng.uniform(12, 20, 2)
    antenna = panel(*counts, *spacings_mm, length_unit="mm", frequency_hz=1e10, element=cosine(1))
    antenna["operating_frequency_hz"] = rng.uniform(9e9, 1e10) if seed % 2 else None
    body = {"max_scan_deg": scans_deg[0], "max_scan_y_deg": scans_deg[1], "margin_uv": 0.01}
    result = post(
        "/v1/design-rules/lattice", body | {"antenna": antenna, "frequency_hz": highest_hz}
    )
    around = np.radians(np.arange(0, 91, 30) + rng.uniform(0, 30))
    rim = np.sin(np.radians(scans_deg)) * np.column_stack([np.cos(around), np.sin(around)])
    for option in (result["rectangular"], result["triangular"]):
        in_mm = {f"spacing_{axis}": 1e3 * option[f"spacing_{axis}_m"] for axis in "xy"}
        array = option["array"] | in_mm
        for axis, width_mm in zip("xy", counts * spacings_mm, strict=True):
            assert 0 <= array[f"count_{axis}"] - width_mm / array[f"spacing_{axis}"] < 1
        built = antenna | {
            "array": array,
            "frequency_hz": highest_hz,
            "operating_frequency_hz": None,
        }
        directions = [{"u": u, "v": v} for u, v in rim.tolist()]
        sweep = post("/v1/sweeps", {"antenna": built, "directions": directions})
        assert sweep["worst"]["grating_lobe_db"] is None


@pytest.mark.parametrize("seed", SEEDS)
def test_a_transmit_verdict_is_that_of_the_two_way_pattern(client, post, seed):
    rng = np.random.default_rng(seed)
    response = None
    while response is None or response.status_code == 422:
        names = rng.choice(NAMES, rng.integers(2, 4), replace=False).tolist()
        spacing = rng.uniform(0.4, 0.8)
        base = line(12, spacing) if seed % 3 else panel(6, 4, spacing)
        limits = {
            "sidelobe_db": rng.uniform(-35, -15),
            "beamwidth_deg": rng.uniform(8, 30),
            "min_transmit_efficiency_db": rng.uniform(-8, 0),
        }
        if compatible(names):
            antenna = antenna_with(base | {"element": cosine(1)}, names)
            response = client.post("/v1/design-rules/transmit", json={"antenna": antenna} | limits)
    assert response.status_code == 200, response.text
    result = response.json()
    for row in result["strategies"]:
        pair = {"transmit": row["transmit"], "receive": row["receive"] or antenna}
        both = post("/v1/two-way", pair)
        lobes = filter(None, [both["peak_sidelobe"], *both["grating_lobes"]])
        widths = [both["beamwidth"][f"{plane}_plane_deg"] or 180 for plane in ("scan", "cross")]
        met = (
            all(lobe["level_db"] <= limits["sidelobe_db"] for lobe in lobes)
            and max(widths[: 1 if seed % 3 else 2]) <= limits["beamwidth_deg"]
            and both["transmit_efficiency_db"] >= limits["min_transmit_efficiency_db"]
        )
        assert row["met"] == met, (names, row["strategy"])
        if row["strategy"] == result["recommended"]:
            warned = any(n["message"].startswith("a two-way grating") for n in result["warnings"])
            assert met != warned, names

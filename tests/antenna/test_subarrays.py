"""Subarrays and time delay, against the closed forms of Mailloux, chapters 7 and 8."""

import csv
import io

import numpy as np
import pytest

from tests.antennas import complex_weights, line, panel
from tests.brute_force import BruteForce

STEER = {"theta_deg": 40, "phi_deg": 25}


def off_centre(ratio):
    return {"frequency_hz": 1e9, "operating_frequency_hz": ratio * 1e9}


@pytest.fixture(scope="module")
def weights_of(post):
    return lambda antenna: complex_weights(
        post("/v1/excitations", {"antenna": antenna})["realized"]
    )


@pytest.mark.parametrize("kind", ["rectangular", "triangular"])
def test_one_element_subarrays_equal_the_plain_array(weights_of, kind):
    control = {
        "taper": {"type": "taylor", "sidelobe_db": -30},
        "hardware": {"phase_shifter": {"bits": 4}, "attenuator": {"bits": 4, "range_db": 30}},
    }
    base = panel(8, 6, kind=kind, steer=STEER, **off_centre(1.1))
    at_ports = base | {"subarrays": {"size_x": 1, "size_y": 1, **control}}
    at_elements = base | control | {"subarrays": {"size_x": 1, "subarray_steering": "none"}}
    assert weights_of(at_ports) == pytest.approx(weights_of(base | control))
    assert weights_of(at_elements) == pytest.approx(weights_of(base | control))


@pytest.mark.parametrize(
    ("steering", "squint"), [(("delay", "delay"), 1), (("phase", "phase"), 1 / 1.2)]
)
def test_delay_does_not_squint_and_phase_does(post, steering, squint):
    subarrays = dict(zip(("element_steering", "subarray_steering"), steering, strict=True))
    antenna = panel(12, 8, 0.4, steer={"u": 0.5, "v": 0.2}, **off_centre(1.2))
    antenna["subarrays"] = subarrays | {"size_x": 4, "size_y": 2}
    peak = post("/v1/analysis", {"antenna": antenna})["peak"]
    assert [peak["u"], peak["v"]] == pytest.approx([0.5 * squint, 0.2 * squint], abs=1e-7)


@pytest.mark.parametrize("grouping", [{"size_x": 8}, {"groups": [n // 8 for n in range(64)]}])
def test_delayed_ports_with_phased_elements(weights_of, grouping):
    """Eq. 8.121: an element at s from its centre c has exp(-j 2π u₀ (s + r c))."""
    subarrays = grouping | {"subarray_steering": "delay"}
    weights = weights_of(line(64, steer={"u": 0.7}, subarrays=subarrays, **off_centre(1.1)))
    centre, offset = (np.arange(8)[:, None] - 3.5) * 4, (np.arange(8) - 3.5) / 2
    assert weights == pytest.approx(np.exp(-2j * np.pi * 0.7 * (offset + 1.1 * centre)).ravel())


def test_port_taper_lobes(post):
    """Section 7.3.4: eight tiles of eight behind a -40 dB taper have a lobe of -24.0 dB."""
    subarrays = {"size_x": 8, "taper": {"type": "chebyshev", "sidelobe_db": -40}}
    analysis = post("/v1/analysis", {"antenna": line(64, subarrays=subarrays)})
    assert analysis["peak_sidelobe"]["level_db"] == pytest.approx(-24.0, abs=0.05)


def test_element_delays_and_their_codes(post):
    """Eq. 1.104, with steps of 25 mm of free-space path."""
    antenna = line(4, 0.15, length_unit="m", frequency_hz=1e9, steer={"theta_deg": 30})
    antenna["hardware"] = {"delay_unit": {"bits": 4, "range": 0.375}}
    result = post("/v1/excitations", {"antenna": antenna})
    assert result["codes"]["delay"] == [0, 3, 6, 9]
    assert result["delay_ns"] == pytest.approx([0, 0.250173071, 0.500346143, 0.750519214])


@pytest.mark.parametrize("ratio", [1, 1.1])
def test_tiers_take_up_each_others_rounding(client, post, ratio):
    subarrays = {
        "size_x": 2,
        "subarray_steering": "delay",
        "hardware": {"delay_unit": {"bits": 5, "range": 3.875}},
        "delay_tiers": [{"size_x": 4, "delay_unit": {"bits": 5, "range": 31}}],
    }
    body = {"antenna": line(64, steer={"u": 0.61}, subarrays=subarrays, **off_centre(ratio))}
    result = post("/v1/excitations", body)
    rows = list(csv.DictReader(io.StringIO(client.post("/v1/excitations/csv", json=body).text)))
    path = np.array([int(r["tier1_delay_code"]) + int(r["subarray_delay_code"]) / 8 for r in rows])
    assert np.ptp(path - 0.61 * np.repeat(result["ports"]["x"], 2)) <= 1 / 8
    # The elements make the phase exact at the design frequency; the delays add the rest.
    expected = np.exp(-2j * np.pi * (0.61 * np.array(result["x"]) + (ratio - 1) * path))
    relative = complex_weights(result["realized"]) / expected
    assert relative == pytest.approx(relative[0])
    assert result["warnings"] == []


def test_too_short_a_delay_is_flagged(post):
    antenna = line(32, steer={"u": 0.8}, hardware={"delay_unit": {"bits": 6, "range": 4}})
    (warning,) = post("/v1/analysis", {"antenna": antenna})["warnings"]
    assert warning["code"] == "delay_clipped" and "12.4" in warning["message"]


def test_overlapped_ports_select_one_butler_beam(post):
    """Section 8.2.2: uniform ports steered to i/(N d) light the face uniformly."""
    subarrays = {"size_x": 8, "overlap": {"type": "transform"}, "element_steering": "none"}
    result = post(
        "/v1/excitations", {"antenna": line(64, steer={"u": 1.5 / 32}, subarrays=subarrays)}
    )
    expected = np.exp(-2j * np.pi * np.array(result["x"]) * 1.5 / 32)
    assert complex_weights(result["realized"]) == pytest.approx(expected)


@pytest.mark.parametrize("ratio", [0.9, 1, 1.1])
def test_overlapped_delayed_subarrays(weights_of, ratio):
    """Eqs 8.70 and 8.126, summed term by term."""
    subarrays = {"size_x": 8, "overlap": {"type": "transform"}, "subarray_steering": "delay"}
    weights = weights_of(line(64, steer={"u": 0.7}, subarrays=subarrays, **off_centre(ratio)))
    n, m = np.arange(64) - 31.5, np.arange(8) - 3.5
    transfer = sum(np.exp(-2j * np.pi * i * (n[:, None] / 64 - m / 8)) for i in m)
    expected = np.exp(-1j * np.pi * n * 0.7) * (
        transfer @ np.exp(-8j * np.pi * m * 0.7 * (ratio - 1))
    )
    assert weights == pytest.approx(expected / np.abs(expected).max())


def test_an_illumination_interpolates_between_ports(weights_of):
    overlap = {"type": "illumination", "x": [1, 3, 3, 1]}
    subarrays = {"size_x": 2, "overlap": overlap, "weights": {"amplitude": [0, 4, 8, 0]}}
    assert weights_of(line(8, subarrays=subarrays)) == pytest.approx(
        np.array([0, 1, 3, 5, 7, 6, 2, 0]) / 7
    )


def test_tiles_of_an_outline_are_analysed_exactly(post):
    subarrays = {"size_x": 3, "size_y": 2, "element_steering": "none", "taper": {"type": "hamming"}}
    antenna = panel(12, outline={"type": "circular"}, steer={"u": 0.1}, subarrays=subarrays)
    truth = BruteForce.from_excitations(post("/v1/excitations", {"antenna": antenna}))
    (top, _), (second, _) = truth.maxima(2)
    analysis = post("/v1/analysis", {"antenna": antenna})
    assert analysis["peak_sidelobe"]["level_db"] == pytest.approx(
        10 * np.log10(second / top), abs=1e-3
    )


@pytest.mark.parametrize(
    ("subarrays", "location", "remedy"),
    [
        ({"size_x": 5}, "size_x", "1, 2, 3, 4, 6, 12"),
        ({"size_y": 2}, "size_y", "one of 1"),
        ({"groups": [0] * 6 + [2] * 6}, "groups", "from 0 to 1"),
        ({"groups": [0, 1]}, "groups", "exactly 12"),
        ({"size_x": 3, "weights": {"amplitude": [1]}}, "weights.amplitude", "exactly 4"),
        ({"size_x": 3, "overlap": {"type": "illumination", "x": [1] * 4}}, "overlap.x", "3, 5, 7"),
        (
            {"size_x": 3, "hardware": {"delay_unit": {"bits": 3, "range": 1}}},
            "hardware.delay_unit",
            "set it to delay",
        ),
    ],
)
def test_bad_groupings_say_what_would_work(refused, subarrays, location, remedy):
    (error,) = refused("/v1/analysis", {"antenna": line(12, subarrays=subarrays)})
    assert error["location"] == f"antenna.subarrays.{location}"
    assert remedy in error["message"]


@pytest.mark.parametrize(("around", "warns"), [("hamming", True), ("uniform", False)])
def test_a_port_taper_round_a_cylinder_warns_that_it_ignores_the_sector(post, around, warns):
    taper = {"type": "separable", "x": {"type": around}, "y": {"type": "hamming"}}
    antenna = {
        "array": {"type": "cylinder", "count_around": 12, "count_z": 6},
        "active_sector": {"width_deg": 120},
        "steer": {"theta_deg": 90},
        "subarrays": {"size_y": 2, "taper": taper},
    }
    warnings = post("/v1/excitations", {"antenna": antenna})["warnings"]
    assert ("port_taper_fixed" in [notice["code"] for notice in warnings]) == warns

"""Likely slips draw a warning that names their cause, and healthy requests draw none."""

import numpy as np
import pytest

from beamwright.api.calls import discover
from tests.antennas import codes, cosine, custom, line, panel
from tests.matrix.routes import TARGETS

TAYLOR = {"type": "taylor", "sidelobe_db": -35, "nbar": 5}
STEER = {"theta_deg": 30}
REPLYING = [
    target for target in TARGETS if "warnings" in getattr(target.call.response, "model_fields", ())
]
LINK = {
    "transmit": {"directivity_dbi": 30, "power_w": 10},
    "receive": {"directivity_dbi": 20},
    "range_m": 3.6e7,
}


def message(result, code):
    return next(notice["message"] for notice in result["warnings"] if notice["code"] == code)


def warned(post, antenna):
    return codes(post("/v1/excitations", {"antenna": antenna}))


def example(path):
    return next(call.route.example for call in discover() if call.route.path == path)


def in_gigahertz(value, name=""):
    """Every frequency and band of a request, with the factor of 1e9 forgotten."""
    if isinstance(value, dict):
        given = {"frequency_hz": 1e10} | value if "array" in value else value
        return {key: in_gigahertz(item, key) for key, item in given.items()}
    if isinstance(value, list):
        return [in_gigahertz(item, name) for item in value]
    return max(value / 1e9, 1) if value and name.endswith("_hz") else value


@pytest.mark.parametrize("target", REPLYING, ids=lambda target: target.path)
def test_every_route_with_an_antenna_names_gigahertz_typed_as_hertz(post, target):
    body = target.request([])
    if "budgets" in target.path:
        body.pop("frequency_hz", None)
    if "pulse" in body:
        # A pulse shorter than the carrier's period is refused, with the same words.
        body["pulse"] = {"type": "rectangular", "duration_s": 1}
    assert "frequency_unit" in codes(post(target.path, in_gigahertz(body)))


@pytest.mark.parametrize("frequency_hz, meant", [(12, "12e9"), (2400, "2400e6"), (94e3, "94000e6")])
def test_a_link_names_the_frequency_that_was_meant(post, frequency_hz, meant):
    result = post("/v1/budgets/link", LINK | {"frequency_hz": frequency_hz})
    assert meant in message(result, "frequency_unit")


@pytest.mark.parametrize("frequency_hz", [540e3, 3e6, 14e6, 50e6, 12e9])
def test_real_bands_draw_no_warning(post, frequency_hz):
    assert codes(post("/v1/budgets/link", LINK | {"frequency_hz": frequency_hz})) == []
    assert warned(post, line(4, frequency_hz=frequency_hz)) == []


@pytest.mark.parametrize(
    "path, body",
    [
        ("design-rules/lattice", {"max_scan_deg": 45, "frequency_hz": 10}),
        ("sweeps", {"antenna": line(8, frequency_hz=1e10), "frequencies_hz": [1e10, 10.5]}),
        ("analysis", {"antenna": line(8, frequency_hz=1e10, operating_frequency_hz=10.5)}),
        ("design-rules/bandwidth", {"antenna": line(8, frequency_hz=1e10), "bandwidth_hz": 500}),
        ("design-rules/subarrays", {"antenna": line(8, frequency_hz=1e10), "bandwidth_hz": 500}),
        ("designs", {"frequency_hz": 10}),
        ("designs", {"frequency_hz": 1e10, "bandwidth_hz": 500}),
    ],
)
def test_other_frequencies_in_the_wrong_unit(post, path, body):
    if path == "designs":
        body = body | {
            "shape": "linear",
            "beamwidth_deg": 20,
            "sidelobe_db": -15,
            "max_scan_deg": 0,
        }
    if path.endswith("subarrays"):
        body = body | {"max_scan_deg": 30, "sidelobe_db": -10}
    assert "frequency_unit" in codes(post(f"/v1/{path}", body))


@pytest.mark.parametrize("kind", ["element", "network", "layout"])
def test_imports_name_gigahertz_typed_as_hertz(client, kind):
    text = "# GHz S RI R 50\n10 0.1 0\n" if kind == "network" else example(f"/v1/imports/{kind}")
    query = {"frequency_hz": 10} | ({"filename": "port.s1p"} if kind == "network" else {})
    result = client.post(f"/v1/imports/{kind}", content=text, params=query).json()
    assert "frequency_unit" in codes(result)


def test_a_forgotten_coordinate(post):
    result = post("/v1/analysis", {"antenna": custom([[0], [0.5], [1]] * 3)})
    assert message(result, "coincident_elements").startswith("6 driven element(s)")
    assert result["directivity_dbi"] == pytest.approx(10 * np.log10(3))


def test_a_ring_that_ends_where_it_starts(post):
    angle = np.linspace(0, 2 * np.pi, 9)
    ring = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    assert "0 and 8" in message(
        post("/v1/analysis", {"antenna": custom(ring)}), "coincident_elements"
    )
    assert warned(post, custom(ring[:-1])) == []
    assert warned(post, custom(ring, weights={"amplitude": [1] * 8 + [0]})) == []


@pytest.mark.parametrize("second_deg, expected", [(90, []), (0, ["coincident_elements"])])
def test_two_polarizations_may_share_a_place(post, second_deg, expected):
    ports = custom([[0], [0], [0.6], [0.6]], element={"type": "patch"})
    assert warned(post, ports | {"orientation": {"roll_deg": [0, second_deg] * 2}}) == expected


@pytest.mark.parametrize(
    "states_deg, steer, reached",
    [
        (np.arange(8) * np.pi / 4, STEER, False),
        (np.arange(8) / 8, None, False),
        ([0, np.pi], STEER, False),
        (np.linspace(0, 150, 16), STEER, False),
        (np.linspace(100, 250, 16), None, True),
        (np.linspace(-60, 60, 16), {"theta_deg": 2}, True),
        ([0, 165], STEER, True),
        ([0, 80, 195, 262], {"theta_deg": 17}, True),
        (np.linspace(-200, 520, 64), STEER, True),
    ],
)
def test_phases_that_the_states_cannot_reach(post, states_deg, steer, reached):
    hardware = {"phase_shifter": {"states_deg": np.array(states_deg, float).tolist()}}
    ports = line(16, subarrays={"size_x": 1, "hardware": hardware}, steer=steer)
    for antenna in (line(16, hardware=hardware, steer=steer), ports):
        assert warned(post, antenna) == ([] if reached else ["phase_out_of_reach"])


@pytest.mark.parametrize(
    "count, delay_range, shifter, expected",
    [
        (16, 500, None, ["delay_too_coarse"]),
        (16, 500, {"bits": 6}, ["delay_too_coarse"]),
        (64, 800, {"bits": 6}, ["delay_too_coarse"]),
        (256, 100, None, ["delay_too_coarse"]),
        (256, 100, {"bits": 6}, []),
        (16, 8, None, []),
        (16, 0.5, None, ["delay_clipped"]),
    ],
)
def test_delays_that_the_unit_cannot_reach(post, count, delay_range, shifter, expected):
    hardware = {"delay_unit": {"bits": 6, "range": delay_range}, "phase_shifter": shifter}
    result = post("/v1/excitations", {"antenna": line(count, hardware=hardware, steer=STEER)})
    assert codes(result) == expected
    assert all("not a time" in notice["message"] for notice in result["warnings"])


@pytest.mark.parametrize("delay_range, expected", [(12, []), (1200, ["delay_too_coarse"])])
def test_elements_take_up_the_remainder_of_a_port_delay(post, delay_range, expected):
    hardware = {"delay_unit": {"bits": 3, "range": delay_range}}
    ports = {"size_x": 4, "subarray_steering": "delay", "hardware": hardware}
    assert warned(post, line(32, subarrays=ports, steer=STEER)) == expected


def test_an_attenuator_whose_first_step_is_beyond_the_taper(post):
    hardware = {"attenuator": {"bits": 1, "range_db": 31.5}}
    antenna = line(16, hardware=hardware, taper={"type": "parabolic", "edge_db": -10})
    assert warned(post, antenna) == ["attenuator_too_coarse"]


@pytest.mark.parametrize(
    "heading, columns, unclear",
    [
        ("cal_phase", None, True),
        ("Calibration gain (dB)", None, True),
        ("phase_cal_deg", None, True),
        ("insertion_phase_deg", None, False),
        ("phase_error_deg", None, False),
        ("cal_phase", "insertion_phase=2", False),
    ],
)
def test_a_calibration_column_may_hold_corrections(client, heading, columns, unclear):
    text = f"x_mm,{heading}\n0,0\n14,16.875\n28,87.1875\n42,8.4375\n"
    query = {"frequency_hz": 10.3e9} | ({"columns": columns} if columns else {})
    result = client.post("/v1/imports/layout", content=text, params=query).json()
    assert [0, 16.875, 87.1875, 8.4375] in result["hardware"]["insertion"].values()
    assert codes(result) == ["calibration_sign_assumed"] * unclear


def test_the_skirt_of_a_grating_lobe(post):
    antenna = panel(16, spacing=0.7, element=cosine(1), taper=TAYLOR, steer={"theta_deg": 25})
    result = post("/v1/analysis", {"antenna": antenna})
    assert result["peak_sidelobe"]["level_db"] == pytest.approx(-7.07, abs=0.005)
    assert "about -7.1 dB" in message(result, "grating_lobe_skirt")
    cut = {"type": "cut", "theta_deg": {"start": -90, "stop": 90, "count": 3}}
    assert codes(post("/v1/patterns", {"antenna": antenna, "grid": cut})) == ["grating_lobe_skirt"]


@pytest.mark.parametrize("seed", range(40))
def test_a_skirt_is_named_if_it_spoils_the_taper(post, seed):
    """Near the onset of a grating lobe, nothing else lifts a Taylor pattern's sidelobes."""
    rng = np.random.default_rng(seed)
    count, spacing = int(rng.integers(12, 40)), rng.uniform(0.6, 0.85)
    u = 1 / spacing - 1 - rng.uniform(0.1, 3) / (count * spacing)
    array = line(count, spacing) if seed % 2 else panel(count, 12, spacing, 0.5)
    element = cosine(rng.choice([0, 1]).item())
    antenna = array | {"taper": TAYLOR, "element": element, "steer": {"u": u}}
    result = post("/v1/analysis", {"antenna": antenna})
    level_db = result["peak_sidelobe"]["level_db"]
    assert level_db > -34 if "grating_lobe_skirt" in codes(result) else level_db < -30


@pytest.mark.parametrize("path", ["excitations", "coupling/scan-impedance"])
@pytest.mark.parametrize(
    "length, radius, ratio, named",
    [
        (0.47, 0.005, 1, None),
        (0.8, 0.001, 1, "length is 0.8"),
        (0.5, 0.001, 1.3, "length is 0.65"),
        (0.47, 0.03, 1, "wire_radius is 0.03"),
    ],
)
def test_induced_emf_beyond_its_range(post, path, length, radius, ratio, named):
    antenna = panel(2, 2, length + 0.05, 0.5, frequency_hz=1e9, operating_frequency_hz=ratio * 1e9)
    antenna["element"] = {"type": "dipole", "length": length, "height": 0.25}
    antenna["coupling"] = {"type": "induced_emf", "wire_radius": radius}
    result = post(f"/v1/{path}", {"antenna": antenna})
    assert named in message(result, "outside_validity") if named else codes(result) == []


@pytest.mark.parametrize("seed", range(25))
def test_a_healthy_antenna_draws_no_warning(post, seed):
    rng = np.random.default_rng(seed)
    count, bits = int(rng.integers(12, 25)), int(rng.integers(5, 8))
    measured_deg = (np.arange(2**bits) * 360 / 2**bits + rng.normal(0, 4, 2**bits)).tolist()
    parts = {
        "phase_shifter": {"states_deg": measured_deg} if seed % 2 else {"bits": bits},
        "attenuator": {"bits": 6, "range_db": 47.25},
        "insertion": {"gain_rms_db": 0.5, "phase_rms_deg": 30},
        "delay_unit": {"bits": bits - 2, "range": count * 0.75} if seed % 3 else None,
    }
    antenna = panel(count, kind=["rectangular", "triangular"][seed % 4 // 2]) | {
        "frequency_hz": 10 ** rng.uniform(6.5, 11),
        "element": cosine(rng.uniform(1, 2)),
        "taper": {"type": "taylor", "sidelobe_db": rng.uniform(-30, -20)},
        "steer": {"theta_deg": rng.uniform(0, 45), "phi_deg": rng.uniform(0, 360)},
        "hardware": parts,
    }
    assert codes(post("/v1/analysis", {"antenna": antenna})) == []

import math

import numpy as np
import pytest

from beamwright.operations.design_rules.subarrays import sizing as sizing_search
from tests.antennas import codes, line, panel
from tests.operations.design_rules.helpers import summed_power
from tests.reference import assert_case, load_cases

PATH = "/v1/design-rules/subarrays"
TAYLOR = {"type": "taylor", "sidelobe_db": -35}


def tiled(count, size, spacing=0.5, ratio=1, u=0, **subarrays):
    band = {"frequency_hz": 1e9, "operating_frequency_hz": ratio * 1e9}
    subarrays = {"size_x": size, "subarray_steering": "delay"} | subarrays
    return line(count, spacing, steer={"u": u}, subarrays=subarrays, **band)


def chebyshev(level_db):
    return {"type": "chebyshev", "sidelobe_db": level_db}


def lobes(result):
    return {lobe["order"]: lobe for lobe in result["points"][0]["lobes"]}


def asin_deg(sine):
    return math.degrees(math.asin(sine))


@pytest.mark.parametrize("case", load_cases("errors", "chebyshev_subarrays"))
def test_port_taper_lobes(post, case):
    size, ports = case["given"]["size"], case["given"]["subarrays"]
    results = [
        post(PATH, {"antenna": tiled(size * ports, size, taper=chebyshev(level_db))})
        for level_db in case["given"]["sll_db"]
    ]
    first, second = (lobes(result)[1]["level_db"] for result in results)
    broadening = [result["x"]["beam_broadening"] for result in results]
    rise_db = second["measured"] - first["measured"]
    assert_case(case, {"broadening": broadening, "lobe_rise_db": rise_db})
    # Mailloux, eq. 7.45, with his broadening of 1.29.
    expected = 20 * math.log10(1.29 / (64 * math.sin(math.pi / 8)))
    assert first["estimate"] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("case", load_cases("beamformers", "contiguous_subarray"))
def test_port_delay_lobes(post, case):
    given = case["given"]
    size, u = given["elements_per_subarray"], math.sin(math.radians(given["scan_deg"]))
    antenna = tiled(
        size * given["subarrays"], size, given["spacing_wl"], given["frequency_ratio"], u
    )
    result = post(PATH, {"antenna": antenna})
    pair = [lobes(result)[order] for order in (-1, 1)]
    for kind in ("estimate", "measured"):
        actual = {
            "main_beam_db": -result["points"][0]["gain_loss_db"][kind],
            "lobe_db": [lobe["port_delay_db"] for lobe in pair],
            "lobe_u": [lobe["u"] for lobe in pair],
        }
        assert_case(case, actual)
    assert pair[0]["port_taper_db"] is pair[0]["port_phase_db"] is None


@pytest.mark.parametrize(
    "antenna",
    [
        tiled(512, 8, u=0.03, element_steering="none", subarray_steering="phase"),
        tiled(512, 4, u=-0.1, ratio=1.2, element_steering="none"),
        tiled(512, 8, u=0.5, ratio=0.9, element_steering="delay", subarray_steering="phase"),
        tiled(512, 8, u=0.5, ratio=1.1) | {"element": {"type": "cosine"}},
    ],
)
def test_with_many_tiles_the_estimate_is_the_measured_lobe(post, antenna):
    found = lobes(post(PATH, {"antenna": antenna}))
    cause = "port_phase_db" if antenna["subarrays"].get("element_steering") == "none" else None
    for order in (-1, 1):
        level = found[order]["level_db"]
        assert level["estimate"] == found[order][cause or "port_delay_db"]
        assert level["estimate"] == pytest.approx(level["measured"], abs=0.1)


def test_the_measured_lobe_is_that_of_the_direct_sum(post):
    subarrays = {"size_x": 4, "size_y": 8, "element_steering": "none", "taper": chebyshev(-30)}
    antenna = panel(32, 48, steer={"u": 0.02, "v": 0.03}, subarrays=subarrays)
    point = post(PATH, {"antenna": antenna})["points"][0]
    lobe = next(lobe for lobe in point["lobes"] if (lobe["axis"], lobe["order"]) == ("y", -1))
    near = np.linspace(-0.04, 0.04, 801)
    peak = summed_power(post, antenna, 0.02 + near / 8, 0.03 + near / 8).max()
    summed = summed_power(post, antenna, [0.02], -0.22 + near).max()
    assert lobe["level_db"]["measured"] == pytest.approx(10 * np.log10(summed / peak), abs=1e-3)


@pytest.mark.parametrize("case", load_cases("beamformers", "wideband_bandwidth"))
def test_bandwidth_by_architecture(post, case):
    given = case["given"]
    count = 2 * given["length_wl"]
    body = {"antenna": tiled(count, count // given["sections"]), "max_scan_deg": given["scan_deg"]}
    bands = post(PATH, body)["x"]["bandwidths"]
    estimates = {
        "contiguous_or_offset": bands["contiguous"]["estimate"],
        "overlapped": bands["overlapped"]["estimate"],
    }
    assert_case(case, estimates)
    for name, tolerance in (("phase", 0.001), ("contiguous", 0.01), ("overlapped", 0.1)):
        assert bands[name]["measured"] == pytest.approx(bands[name]["estimate"], rel=tolerance)
    assert bands["lens"] == pytest.approx(0.25 / 0.625)


@pytest.mark.parametrize("case", load_cases("beamformers", "time_delay_budget"))
def test_delay_budget(post, case):
    given = case["given"]
    x = post(PATH, {"antenna": line(2 * given["length_wl"]), "max_scan_deg": given["scan_deg"]})[
        "x"
    ]
    assert_case(case, {"max_delay_wl": x["delay_range"], "extra_bits": x["extra_delay_bits"]})


@pytest.mark.parametrize("case", load_cases("beamformers", "overlapped_subarray"))
def test_overlapped_subarrays(post, case):
    given = case["given"]
    count, ports = given["n"], given["m"]
    overlap = {"overlap": {"type": "transform"}, "element_steering": "none"}
    taper = chebyshev(given["sll_db"]) if "sll_db" in given else {"type": "uniform"}
    result = post(PATH, {"antenna": tiled(count, count // ports, taper=taper, **overlap)})
    columns = []
    for port in np.eye(ports):
        alone = tiled(count, count // ports, weights={"amplitude": port.tolist()}, **overlap)
        ideal = post("/v1/excitations", {"antenna": alone})["ideal"]
        column = ideal["amplitude"] * np.exp(1j * np.radians(ideal["phase_deg"]))
        columns.append(column / np.linalg.norm(column))
    actual = {
        "subarray_spacing_wl": result["x"]["spacing"],
        "peak_sidelobe_db": result["points"][0]["peak_sidelobe"]["level_db"],
        "orthonormality_error": np.abs(
            np.conj(columns) @ np.transpose(columns) - np.eye(ports)
        ).max(),
    }
    assert_case(case, result["x"] | actual)
    assert lobes(result)[1]["level_db"]["estimate"] is None


def controls(post, antenna, scan_deg, scan_y_deg=None):
    body = {"antenna": antenna, "max_scan_deg": scan_deg, "max_scan_y_deg": scan_y_deg}
    return post(PATH, body)["controls"]


@pytest.mark.parametrize("case", load_cases("beamformers", "minimum_controls"))
def test_controls_for_a_beamwidth(post, case):
    given = case["given"]
    length = 0.886 / math.radians(given["beamwidth_deg"][0])
    found = controls(post, panel(40, 25, length / 40, length / 25), *given["scan_deg"])
    assert found["control_count"] == given["controls"]
    assert_case(case, {"element_use_factor": found["element_use_factor"]["measured"]})


@pytest.mark.parametrize("case", load_cases("beamformers", "element_use_factor"))
def test_element_use_factor(post, case):
    products = case["given"]["spacing_times_sin"]
    tiles = {"subarrays": {"size_x": 4, "size_y": 4}}
    antenna = panel(8, **tiles) if len(products) == 2 else tiled(8, 4)
    found = controls(post, antenna, *(asin_deg(product / 2) for product in products))
    assert_case(case, {"element_use_factor": found["element_use_factor"]["estimate"]})


@pytest.mark.parametrize("case", load_cases("fundamentals", "limited_scan"))
def test_limited_scan(post, case):
    given = case["given"]
    scans = given["theta_max_x_deg"], given["theta_max_y_deg"]
    # The case's lengths are no whole numbers of its spacings, so each takes its own array.
    sized = controls(post, panel(80, 50, given["length_x"] / 80, given["length_y"] / 50), *scans)
    spaced = controls(post, panel(4, 4, given["dx"], given["dy"]), *scans)
    actual = {
        "min_conventional": sized["conventional_count"],
        "min_controls": sized["min_controls"]["estimate"],
        "element_use_factor": spaced["element_use_factor"]["estimate"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("beamformers", "stangel_cone"))
def test_stangel_cone(post, case):
    spacing = math.sqrt(10 ** (case["given"]["gain_dbi"] / 10) / (4 * math.pi)) / 40
    found = controls(post, panel(40, 40, spacing, spacing), case["given"]["half_angle_deg"])
    actual = {"minimum": found["cone_min_controls"], "half_wave_elements": found["half_wave_count"]}
    assert_case(case, actual)


@pytest.mark.parametrize("case", load_cases("beamformers", "horn_array_lobe"))
def test_filled_cells(post, case):
    def at(product):
        antenna = tiled(256, 64, 1 / 16, u=product / 4, element_steering="none")
        return post(PATH, {"antenna": antenna})

    name = {"E": "uniform_cell_lobe_db", "H": "cosine_cell_lobe_db"}[case["given"]["plane"]]
    losses_db = [at(product)["points"][0]["gain_loss_db"]["measured"] for product in (0.44, 0.45)]
    half = np.interp(3.0103, losses_db, (0.44, 0.45))
    lobe_db = at(case["given"]["spacing_times_sin"])["x"][name]
    assert_case(case, {"lobe_db": lobe_db, "half_power_spacing_times_sin": half})


@pytest.mark.parametrize("case", load_cases("beamformers", "phase_interpolation"))
def test_phase_interpolation(post, case):
    spacing, step_deg = case["given"]["control_spacing_wl"], case["given"]["phase_step_deg"]
    body = {"antenna": line(300, spacing), "max_scan_deg": asin_deg(step_deg / 360 / spacing)}
    found = post(PATH, body)["x"]["phase_interpolation"]
    scan = {"scan_deg": found["max_scan_deg"], "scan_u": np.sin(np.radians(found["max_scan_deg"]))}
    for kind in ("estimate", "measured"):
        assert_case(case, found | scan | {"lobe_db": found["lobe_db"][kind]})


@pytest.mark.parametrize("case", load_cases("beamformers", "transform_lens"))
def test_transform_lens(post, refused, case):
    given = case["given"]
    lens = {
        "focal_length": given["focal_wl"],
        "diameter": given["diameter_wl"],
        "feed_count": given["feed_elements"],
        "feed_spacing": given["feed_spacing_wl"],
        "taper": chebyshev(-30),
    }
    design = post(PATH, {"transform_lens": lens})["transform_lens"]
    assert_case(case, design | {"subarray_spacing_wl": design["subarray_spacing"]})
    analysis = post("/v1/analysis", {"antenna": design["antenna"]})
    assert analysis["peak_sidelobe"]["level_db"] == design["peak_sidelobe_db"]
    assert -30 < design["peak_sidelobe_db"] < -24
    (error,) = refused(PATH, {"transform_lens": lens | {"max_feed_scan_deg": 30}})
    assert error["location"] == "transform_lens.focal_length"
    assert "363.2" in error["message"]


@pytest.mark.parametrize(
    ("antenna", "scan_deg", "band", "level_db"),
    [
        (line(240, 0.45, taper=TAYLOR), 50, 0.03, -28),
        (panel(48, 24, taper=TAYLOR), 30, 0.04, -30),
    ],
)
def test_the_sized_antenna_keeps_the_level_over_band_and_scan(
    post, antenna, scan_deg, band, level_db
):
    body = {"max_scan_deg": scan_deg, "bandwidth_hz": band * 1e9, "sidelobe_db": level_db}
    sizing = post(PATH, body | {"antenna": antenna | {"frequency_hz": 1e9}})["sizing"]
    assert sizing["met"]
    assert 1 < sizing["size_x"] <= sizing["max_size_x"]
    sweep = {
        "antenna": sizing["antenna"],
        "directions": [{"theta_deg": scan_deg * share} for share in (-1, -0.93, 0.4, 0.81, 1)],
        "frequencies_hz": [1e9 * (1 + side * band / 2) for side in (-1, 1)],
    }
    for point in post("/v1/sweeps", sweep)["points"]:
        assert point["analysis"]["peak_sidelobe"]["level_db"] <= level_db
        assert point["analysis"]["warnings"] == []

    spacing = antenna["array"].get("spacing", 0.5)
    slip = np.pi * np.sin(np.radians(scan_deg)) * spacing * band / 2
    sizes = np.array([sizing["max_size_x"], sizing["max_size_x"] + 1])
    largest, too_large = 20 * np.log10(np.sin(slip) / np.sin(np.pi / sizes - slip))
    assert largest <= level_db < too_large


@pytest.mark.parametrize("antenna", [line(64), line(64, 0.7, taper=TAYLOR)])
def test_sidelobes_or_grating_lobes_that_no_tiling_cures(post, antenna):
    body = {"max_scan_deg": 45, "fractional_bandwidth": 0.02, "sidelobe_db": 30}
    result = post(PATH, body | {"antenna": antenna})
    assert not result["sizing"]["met"]
    assert "target_not_reached" in codes(result)


def test_a_grating_lobe_between_the_axes_is_not_met(post):
    antenna = panel(16, 16, 0.7, 0.5, "triangular", taper=TAYLOR | {"nbar": 5})
    body = {"max_scan_deg": 48, "fractional_bandwidth": 0.04, "sidelobe_db": -25}
    result = post(PATH, body | {"antenna": antenna})
    assert not result["sizing"]["met"] and "target_not_reached" in codes(result)
    # The replica at (1/0.7, 1) lies 1.744 - sin 48° = 1.0006 from broadside, and 1.02 is visible.
    assert result["sizing"]["peak_sidelobe_db"]["measured"] == pytest.approx(0, abs=0.01)


def test_the_delay_range_of_a_round_aperture_is_between_its_ports(post):
    taper = {"type": "taylor_circular", "sidelobe_db": -35}
    antenna = panel(24, outline={"type": "circular"}, taper=taper)
    body = {"max_scan_deg": 45, "fractional_bandwidth": 0.05, "sidelobe_db": -26}
    sizing = post(PATH, body | {"antenna": antenna})["sizing"]
    assert sizing["met"] and sizing["delay_range"] == pytest.approx(7.58, abs=0.005)


def sized(post, **fields):
    body = {"max_scan_deg": 20, "fractional_bandwidth": 0.02, "sidelobe_db": -20}
    return post(PATH, body | {"antenna": line(16, **fields)})


def ports(**fields):
    return {"subarrays": {"size_x": 4, "subarray_steering": "delay", **fields}}


SHIFTER, DELAY = {"phase_shifter": {"bits": 6}}, {"delay_unit": {"bits": 6, "range": 8}}


@pytest.mark.parametrize(
    ("fields", "code", "name"),
    [
        (ports(taper=chebyshev(-30)), "part_left_out", "subarrays.taper"),
        (ports(overlap={"type": "transform"}), "part_left_out", "subarrays.overlap"),
        (ports(hardware=SHIFTER), "part_left_out", "subarrays.hardware.phase_shifter"),
        (ports(delay_tiers=[DELAY | {"size_x": 2}]), "part_left_out", "subarrays.delay_tiers"),
        ({"hardware": DELAY}, "part_left_out", "hardware.delay_unit"),
        ({"hardware": SHIFTER | {"codes": {"phase": [0] * 16}}}, "codes_replaced", "codes.phase"),
        (ports(hardware=DELAY | {"codes": {"delay": [0] * 4}}), "codes_replaced", "hardware.codes"),
    ],
)
def test_a_sizing_names_what_it_replaces(post, fields, code, name):
    (notice,) = (each for each in sized(post, **fields)["warnings"] if each["code"] == code)
    assert name in notice["message"]


def test_a_sizing_keeps_a_taper_that_is_set_by_attenuator_codes(post):
    half = [11, 9, 6, 4, 2, 1, 0, 0]
    hardware = {
        "attenuator": {"bits": 4, "range_db": 15},
        "codes": {"attenuator": half + half[::-1]},
    }
    result = sized(post, hardware=hardware, **ports(hardware=DELAY))
    # Without the codes the row is uniform, with sidelobes of -13 dB.
    assert result["sizing"]["met"]
    assert not {"part_left_out", "codes_replaced"} & set(codes(result))


def test_a_sizing_sees_a_resonance_within_the_band(post, monkeypatch):
    angles_deg = {"theta_deg": list(range(0, 181, 15)), "phi_deg": list(range(0, 360, 15))}
    theta, phi = map(np.radians, angles_deg.values())
    u = np.outer(np.sin(theta), np.cos(phi))
    # At 1 GHz alone, the element lifts the lobes near endfire from -30 dB by up to 15 dB.
    first, *others = (
        {"frequency_hz": hz, "power_db": (15 * u**2 * (hz == 1e9)).tolist()}
        for hz in (0.98e9, 1e9, 1.01e9, 1.02e9)
    )
    element = {"type": "table", **angles_deg, **first, "other_frequencies": others}
    antenna = line(8, taper=chebyshev(-30), frequency_hz=1e9, element=element)
    body = {"antenna": antenna, "max_scan_deg": 2, "fractional_bandwidth": 0.04, "sidelobe_db": -22}
    monkeypatch.setattr(sizing_search, "_MAX_SEARCH_S", 0)
    assert not post(PATH, body)["sizing"]["met"]
    monkeypatch.setattr("beamwright.measure.scan_space._MOST_INNER", 1)
    assert "checked at 1 of them" in str(post(PATH, body)["warnings"])


def test_a_sizing_says_what_it_has_not_verified(post, monkeypatch):
    body = {"max_scan_deg": 30, "fractional_bandwidth": 0.04, "sidelobe_db": -22}
    antenna = line(32, taper=TAYLOR, frequency_hz=1e9)
    for operating_hz, outside in ((1.02e9, False), (1.1e9, True)):
        result = post(PATH, body | {"antenna": antenna | {"operating_frequency_hz": operating_hz}})
        assert ("unverified" in codes(result)) == outside
    monkeypatch.setattr(sizing_search, "_MAX_SEARCH_S", 0)
    assert "unverified" in codes(post(PATH, body | {"antenna": antenna}))


@pytest.mark.parametrize(
    ("body", "location"),
    [
        ({"antenna": line(64, subarrays={"size_x": 7})}, "antenna.subarrays.size_x"),
        ({"antenna": line(8), "bandwidth_hz": 1e6}, "antenna.frequency_hz"),
        ({"antenna": line(8), "fractional_bandwidth": 0.1, "sidelobe_db": 20}, "max_scan_deg"),
        ({"antenna": {"array": {"type": "custom", "x": [0, 1, 2.123456]}}}, "antenna.array"),
    ],
)
def test_refusals(refused, body, location):
    assert refused(PATH, body)[0]["location"] == location

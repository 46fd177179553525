import math

import numpy as np
import pytest

from tests.antenna.test_elements import gain_table
from tests.antennas import codes, line, panel
from tests.reference import assert_case, load_cases

ANTENNA, LINK, RADAR = (f"/v1/budgets/{name}" for name in ("antenna", "link", "radar"))
COSINE = {"type": "cosine"}
PLAIN = {"directivity_dbi": 0}
PATH = {"frequency_hz": 1e10, "range_m": 1e4}


def db(power):
    return 10 * math.log10(power)


def amplifier(noise_figure_db, gain_db=30):
    return {"type": "amplifier", "gain_db": gain_db, "noise_figure_db": noise_figure_db}


@pytest.mark.parametrize("case", load_cases("fundamentals", "realized_gain"))
def test_realized_gain(post, case):
    given = case["given"]
    spacing = math.sqrt(given["directivity"] / (4 * math.pi)) / 20
    body = {
        "antenna": panel(20, 20, spacing, spacing, steer={"theta_deg": given["theta0_deg"]}),
        "loss_db": given["loss_db"],
        "reflection_magnitude": given["gamma"],
        "scan_power_exponent": given["cos_power"],
    }
    result = post(ANTENNA, body)
    estimate = result["estimate"]
    same = {"antenna": None, "directivity_dbi": estimate["directivity_dbi"]}
    area = post(ANTENNA, body | same)["effective_area_wavelengths2"]
    assert_case(case, {"gain": 10 ** (estimate["realized_gain_dbi"] / 10), "effective_area": area})
    assert "radiates_both_sides" in codes(result)


def test_the_exact_directivity_is_used(post):
    element = {"type": "cosine", "power_exponent": 1.5}
    antenna = panel(16, 16, 0.7, 0.7, element=element, steer={"theta_deg": 45})
    result = post(ANTENNA, {"antenna": antenna, "direction": {"theta_deg": 45}, "power_w": 10})
    # A grating lobe takes half the power, which 4π A cos θ does not know.
    assert result["eirp_dbw"] == pytest.approx(37.58, abs=0.01)
    assert result["estimate"]["eirp_dbw"] == pytest.approx(40.47, abs=0.01)
    assert "grating_lobe" in codes(result)


@pytest.mark.parametrize(
    ("quantity", "coupled", "realized_dbi"),
    [
        ("realized_gain", False, 5),
        ("realized_gain", True, 5),
        ("gain", False, 5 + db(0.75)),
        ("gain", True, 5 + db(0.75)),
        ("field", True, db(4 * 0.75)),
    ],
)
def test_mismatch_counts_once(post, quantity, coupled, realized_dbi):
    coupling = {"type": "s_matrix", "real": [[0.5]]} if coupled else None
    antenna = line(1, element=gain_table(5, quantity), coupling=coupling)
    result = post(ANTENNA, {"antenna": antenna, "reflection_magnitude": 0.5, "loss_db": 1})
    assert result["realized_gain_dbi"] == pytest.approx(realized_dbi - 1, abs=1e-3)
    assert ("mismatch_already_counted" in codes(result)) == (coupled or quantity != "gain")


@pytest.mark.parametrize("case", load_cases("fundamentals", "array_eirp"))
def test_active_eirp(post, case):
    given = case["given"]
    antenna = panel(40, given["n"] // 40, given["dx"], given["dy"], element=COSINE)
    result = post(ANTENNA, {"antenna": antenna, "element_power_w": given["power_w"]})
    estimate = result["estimate"]
    assert_case(
        case, estimate | {"cell_directivity": 10 ** (estimate["cell_directivity_dbi"] / 10)}
    )
    assert result["eirp_dbw"] == pytest.approx(estimate["eirp_dbw"], abs=0.05)


def test_modules_follow_the_taper(post):
    antenna = line(3, weights={"amplitude": [1, 2, 1]})
    result = post(ANTENNA, {"antenna": antenna, "element_power_w": 4})
    assert result["power_w"] == pytest.approx(6)
    assert result["eirp_dbw"] == pytest.approx(db((1 + 2 + 1) ** 2))


@pytest.mark.parametrize("case", load_cases("fundamentals", "array_g_over_t"))
def test_g_over_t(post, case):
    given = case["given"]
    noise = {"antenna_temperature_k": given["antenna_k"], "stages": [amplifier(given["nf_db"])]}
    antenna = panel(32, given["n"] // 32, given["dx"], given["dy"], element=COSINE)
    result = post(ANTENNA, {"antenna": antenna, "loss_db": given["loss_db"], "noise": noise})
    estimate, system_k = result["estimate"], result["noise"]["system_temperature_k"]
    assert_case(
        case, estimate | {"g_over_t_db": estimate["g_over_t_db_per_k"], "system_k": system_k}
    )
    # The same loss as the receiver's first stage moves the reference plane, and not G/T.
    noise["stages"].insert(0, {"type": "loss", "loss_db": given["loss_db"]})
    moved = post(ANTENNA, {"antenna": antenna, "noise": noise})
    assert moved["noise"]["g_over_t_db_per_k"] == pytest.approx(
        result["noise"]["g_over_t_db_per_k"]
    )


@pytest.mark.parametrize("case", load_cases("fundamentals", "noise_cascade"))
def test_noise_cascade(post, case):
    stages = [
        {"type": "loss", "loss_db": stage["loss_db"], "physical_temperature_k": stage["physical_k"]}
        if "loss_db" in stage
        else amplifier(stage["nf_db"], stage["gain_db"])
        for stage in case["given"]["stages"]
    ]
    noise = {"antenna_temperature_k": case["given"]["antenna_k"], "stages": stages}
    found = post(ANTENNA, PLAIN | {"noise": noise})["noise"]
    actual = {
        "chain_nf_db": found["receiver_noise_figure_db"],
        "output_k": found["output_temperature_k"],
        "system_k": found["system_temperature_k"],
        "gain_db": found["receiver_gain_db"],
    }
    assert_case(case, actual)


@pytest.mark.parametrize(
    ("antenna", "tilt_deg", "on_ground"),
    [
        (panel(8, element=COSINE), 0, 0),
        (panel(8, element=COSINE), 90, 0.5),
        (panel(40, 6, steer={"theta_deg": 20}), 0, 0.5),
        # A lune's share of a hemisphere, and the view factor of a tilted plate.
        (line(1, element={"type": "half_space"}), 50, 50 / 180),
        (line(1, element=COSINE), 50, (1 - math.cos(math.radians(50))) / 2),
    ],
)
def test_antenna_temperature(post, antenna, tilt_deg, on_ground):
    scene = {"sky": [{"temperature_k": 10}], "zenith": {"theta_deg": tilt_deg, "phi_deg": 90}}
    body = {"antenna": antenna, "noise": {"scene": scene, "stages": [amplifier(1)]}}
    found = post(ANTENNA, body)["noise"]["antenna_temperature_k"]
    assert found == pytest.approx(10 + 280 * on_ground, abs=0.02)


def test_a_sky_that_is_warm_near_the_horizon(post):
    sky = [{"elevation_deg": 0, "temperature_k": 100}, {"elevation_deg": 90, "temperature_k": 10}]
    noise = {"scene": {"sky": sky}, "stages": [amplifier(1)]}
    found = post(ANTENNA, {"antenna": line(1, element={"type": "half_space"}), "noise": noise})
    # The mean zenith angle over a hemisphere is one radian.
    assert found["noise"]["antenna_temperature_k"] == pytest.approx(10 + math.degrees(1))


@pytest.mark.parametrize("case", load_cases("fundamentals", "feed_loss_gain"))
def test_corporate_feed(post, case):
    given = case["given"]
    side, feed = math.isqrt(given["n"]), {"loss_db_per_wavelength": given["loss_db_per_wavelength"]}
    antenna = panel(side, side, given["d"], given["d"])
    result = post(ANTENNA, {"antenna": antenna, "corporate_feed": feed})
    found = result["corporate_feed"]
    gain_dbi = result["estimate"]["realized_gain_dbi"]
    assert_case(case, found | {"gain_dbi": gain_dbi, "best_n": found["best_count"]})


@pytest.mark.parametrize("case", load_cases("fundamentals", "far_field_distance"))
def test_far_field_distance(post, case):
    given = case["given"]
    band = {"frequency_hz": 9e9, "operating_frequency_hz": given["frequency_hz"]}
    antenna = line(200, given["size_m"] * 5, length_unit="mm", **band)
    result = post(ANTENNA, {"antenna": antenna})
    assert_case(case, {"distance_m": result["far_field_distance_m"]})
    assert_case(case, {"distance_m": result["far_field_distance"] / 1000})
    link = {"transmit": {"antenna": antenna, "power_w": 1}, "receive": PLAIN, "range_m": 200}
    assert codes(post(LINK, link)) == ["near_field"]


@pytest.mark.parametrize("case", load_cases("fundamentals", "link_budget"))
def test_link(post, case):
    given = case["given"]
    noise = {"system_temperature_k": given["system_k"]}
    body = {
        "transmit": {"directivity_dbi": given["gain_tx_dbi"], "power_w": given["power_w"]},
        "receive": {"directivity_dbi": given["gain_rx_dbi"], "noise": noise},
        "frequency_hz": 299_792_458 / given["wavelength_m"],
        "range_m": given["range_m"],
        "bandwidth_hz": given["bandwidth_hz"],
        "required_snr_db": 10,
    }
    result = post(LINK, body)
    assert_case(case, result | result["transmit"] | {"received_dbw": result["received_power_dbw"]})
    assert post(LINK, body | {"range_m": result["max_range_m"]})["snr_db"] == pytest.approx(10)


def polarization_efficiency(post, first, second, tilt_deg=0):
    body = {"transmit": first | {"power_w": 1}, "receive": second, "tilt_difference_deg": tilt_deg}
    return 10 ** (-post(LINK, PATH | body)["polarization_loss_db"] / 10)


def ellipse(axial_ratio_db, hand="right"):
    return PLAIN | {"polarization": {"axial_ratio_db": axial_ratio_db, "hand": hand}}


@pytest.mark.parametrize("case", load_cases("elements-coupling", "polarization_loss"))
def test_two_ellipses(post, case):
    given = case["given"]
    second = ellipse(given["axial_ratio_2_db"], "right" if given["same_sense"] else "left")
    ends = ellipse(given["axial_ratio_1_db"]), second, given["tilt_difference_deg"]
    assert_case(case, {"efficiency": polarization_efficiency(post, *ends)})


@pytest.mark.parametrize("case", load_cases("fundamentals", "polarization_loss"))
def test_the_antennas_own_polarization(post, case):
    right = {"antenna": panel(4, element={"type": "crossed_dipole", "height": 0.25})}
    linear = {"antenna": line(4, element={"type": "patch"})}
    assert_case(case, {"efficiency": polarization_efficiency(post, right, ellipse(0))})
    assert polarization_efficiency(post, right, ellipse(0, "left")) < 1e-15
    assert polarization_efficiency(post, right, linear, 20) == pytest.approx(0.5)
    assert polarization_efficiency(post, linear, linear, 60) == pytest.approx(0.25)


@pytest.mark.parametrize("seed", range(4))
def test_ellipses_match_the_product_of_their_vectors(post, seed):
    first, second, tilt = np.random.default_rng(seed).uniform(0.1, 1, 3)
    turned = np.array([[np.cos(tilt), -np.sin(tilt)], [np.sin(tilt), np.cos(tilt)]])
    product = np.vdot([1, 1j * first], turned @ [1, -1j * second])
    ends = ellipse(-2 * db(first)), ellipse(-2 * db(second), "left"), math.degrees(tilt)
    expected = abs(product) ** 2 / ((1 + first**2) * (1 + second**2))
    assert polarization_efficiency(post, *ends) == pytest.approx(expected)


def radar(end, **more):
    end = end | {"power_w": 1000, "noise": {"system_temperature_k": 500}}
    return PATH | {"transmit": end, "rcs_m2": 2, "bandwidth_hz": 1e6} | more


@pytest.mark.parametrize("case", load_cases("fundamentals", "monopulse_error"))
def test_radar(post, case):
    given = case["given"]
    echo = 1000 * 1e8 * 0.0299792458**2 * 2 / (4 * math.pi) ** 3
    range_m = (echo / (1.380649e-23 * 500 * 1e6 * 10 ** (given["snr_db"] / 10))) ** 0.25
    more = {"pulse_count": given["pulses"], "monopulse": {"beamwidth_deg": given["hpbw_deg"]}}
    more |= {"range_m": range_m, "required_snr_db": given["snr_db"]}
    result = post(RADAR, radar({"directivity_dbi": 40}, **more))
    assert result["snr_db"] == pytest.approx(given["snr_db"])
    assert result["max_range_m"] == pytest.approx(range_m * given["pulses"] ** 0.25)
    assert_case(case, {"rms_error_deg": result["monopulse"]["scan_plane_rms_deg"]})


PORT_TAPER = {"subarrays": {"size_x": 1, "taper": {"type": "hamming"}}}


@pytest.mark.parametrize("fields", [{}, PORT_TAPER])
def test_the_measured_monopulse_error_is_that_of_the_weights(post, fields):
    taper = {"type": "bayliss", "sidelobe_db": -25}
    more = {"monopulse": {"difference_taper": taper}, "range_m": 300}
    result = post(RADAR, radar({"antenna": line(64, **fields)}, **more))
    exported = post("/v1/excitations", {"antenna": line(64, taper=taper)})
    amplitude = np.array(exported["ideal"]["amplitude"])
    slope = 2 * np.pi * np.abs(exported["x"]) @ amplitude / np.linalg.norm(amplitude)
    summed = np.hamming(64) if fields else np.ones(64)
    slope *= np.linalg.norm(summed) / summed.sum()
    expected_deg = math.degrees(1 / (slope * math.sqrt(2 * 10 ** (result["snr_db"] / 10))))
    assert result["monopulse"]["measured_rms_deg"] == pytest.approx(expected_deg, rel=1e-4)


SENDER = PLAIN | {"power_w": 1}


@pytest.mark.parametrize(
    ("path", "changes", "location"),
    [
        (LINK, {"transmit": PLAIN}, "transmit.power_w"),
        (LINK, {"frequency_hz": None}, "frequency_hz"),
        (LINK, {"bandwidth_hz": 1e6}, "receive.noise"),
        (LINK, {"receive": PLAIN | {"noise": {"system_temperature_k": 0}}}, "receive.noise"),
        (
            LINK,
            {"receive": {"antenna": line(4, frequency_hz=2e9)}},
            "receive.antenna.operating_frequency_hz",
        ),
        (
            RADAR,
            radar({"antenna": line(8)}, receive=None)
            | {"monopulse": {"difference_taper": {"type": "hann"}}},
            "monopulse.difference_taper",
        ),
    ],
)
def test_refusals(refused, path, changes, location):
    body = PATH | {"transmit": SENDER, "receive": PLAIN} | changes
    assert refused(path, body)[0]["location"] == location


def test_a_ring_is_no_filled_aperture(post):
    ring = {"array": {"type": "ring", "count": 16, "radius": 2}, "steer": {"theta_deg": 20}}
    result = post(ANTENNA, {"antenna": ring, "corporate_feed": {"loss_db_per_wavelength": 0.1}})
    assert (result["estimate"], result["corporate_feed"]["best_count"]) == (None, None)

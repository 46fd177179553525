import numpy as np
import pytest
from scipy.special import ellipk

from tests.antennas import codes, line
from tests.reference import assert_case, load_cases

PATH = "/v1/design-rules/element"
AT_10_GHZ = {"length_unit": "mm", "frequency_hz": 1e10}
WAVELENGTH_MM = 29.9792458


def sized(post, kind, units=None, **sizes):
    return post(PATH, {"element": {"type": kind, **sizes}} | (units or {}))


def ohms(impedance):
    return complex(impedance["resistance_ohm"], impedance["reactance_ohm"])


def parts(impedance):
    return {"r_ohm": impedance["resistance_ohm"], "x_ohm": impedance["reactance_ohm"]}


def given_impedance(case):
    resistance, reactance = case["given"]["dipole_impedance_ohm"]
    return {"dipole_impedance": {"resistance_ohm": resistance, "reactance_ohm": reactance}}


@pytest.mark.parametrize("case", load_cases("sizing", "polygon_equivalent_radius"))
def test_a_bars_equivalent_radius(post, case):
    reply = sized(post, "dipole", side=0.01, side_count=case["given"]["sides"])
    assert_case(case, {"over_side": reply["equivalent_radius"] / 0.01})


@pytest.mark.parametrize("case", load_cases("sizing", "dipole_polynomial_impedance"))
def test_the_handbooks_dipole(post, case):
    length, radius = case["given"]["length_wl"], case["given"]["radius_wl"]
    dipole = sized(post, "dipole", length=length, radius=radius)
    assert_case(case, parts(dipole["polynomial_impedance"]))
    monopole = sized(post, "monopole", length=length / 2, radius=radius)
    for name in ("impedance", "polynomial_impedance"):
        assert ohms(monopole[name]) == pytest.approx(ohms(dipole[name]) / 2)
    assert monopole["resonant_length"] == pytest.approx(dipole["resonant_length"] / 2)


def test_a_strip_resonates_where_both_models_say_so(post):
    length = sized(post, "dipole", AT_10_GHZ, side=0.4)["resonant_length"]
    reply = sized(post, "dipole", AT_10_GHZ, side=0.4, length=length)
    assert reply["equivalent_radius"] == pytest.approx(0.1)
    assert reply["impedance"]["reactance_ohm"] == pytest.approx(0, abs=1e-6)
    assert ohms(reply["polynomial_impedance"]) == pytest.approx(ohms(reply["impedance"]), abs=2.6)


def test_an_offset_feed_raises_a_dipoles_impedance_and_lowers_a_slots(post):
    # cos²(k s) is 3/4 at a twelfth of a wavelength.
    for kind, size, ratio in ("dipole", {"radius": 1e-3}, 4 / 3), ("slot", {"width": 4e-3}, 3 / 4):
        centre, offset = (sized(post, kind, feed_offset=s, **size) for s in (0, 1 / 12))
        assert ohms(offset["impedance"]) == pytest.approx(ratio * ohms(centre["impedance"]))


@pytest.mark.parametrize("case", load_cases("sizing", "folded_dipole"))
def test_the_folded_dipole(post, case):
    given = case["given"]
    sizes = {"radius": given["r1_wl"], "other_radius": given["r2_wl"]}
    sizes |= {"separation": given["separation_wl"], "length": given["length_wl"]}
    reply = sized(post, "folded_dipole", **sizes, **given_impedance(case))
    assert_case(case, reply | parts(reply["impedance"]))
    assert reply["equivalent_radius"] == pytest.approx(np.sqrt(0.001 * 0.02))


def test_a_short_folded_dipole_with_unequal_wires(post):
    sizes = {"radius": 1e-4, "other_radius": 2e-4, "separation": 0.02, "length": 0.25}
    reply = sized(post, "folded_dipole", dipole_impedance={"resistance_ohm": 1e12}, **sizes)
    # Thin wires share the current as the logarithms, and their line has 120 ln(s/√(r1 r2)) ohms.
    assert reply["step_up"] == pytest.approx((1 + np.log(200) / np.log(100)) ** 2, rel=1e-4)
    assert ohms(reply["impedance"]) == pytest.approx(240j * np.log(200 / np.sqrt(2)), rel=1e-4)


@pytest.mark.parametrize("case", load_cases("sizing", "slot_impedance"))
def test_the_slot(post, case):
    assert_case(case, parts(sized(post, "slot", width=0.01, **given_impedance(case))["impedance"]))
    backed = sized(post, "slot", width=1e-6, cavity_backed=True)["impedance"]
    assert ohms(backed) == pytest.approx(2 * (120 * np.pi) ** 2 / 4 / (73.13 + 42.54j), abs=0.2)


def test_the_textbook_patch(post):
    # Balanis, example 14.1, has 11.86 by 9.06 mm.
    reply = sized(post, "patch", AT_10_GHZ, relative_permittivity=2.2, thickness=1.588)
    patch, element = reply["patch"], reply["patch"]["element"]
    assert (element["width"], element["length"]) == pytest.approx((11.86, 9.06), rel=0.01)
    share = np.cos(np.pi * patch["inset"] / element["length"]) ** 2
    assert share * 60 * WAVELENGTH_MM / element["width"] == pytest.approx(50)
    assert set(codes(reply)) == {"outside_validity"}
    assert not post("/v1/analysis", {"antenna": line(1, element=element, **AT_10_GHZ)})["warnings"]
    high = sized(post, "patch", relative_permittivity=4, thickness=0.01, feed_resistance_ohm=300)
    assert (high["patch"]["inset"], codes(high)) == (None, ["target_not_reached"])


def test_equal_strips_follow_the_symmetric_formula(post):
    reply = sized(post, "coplanar_strips", gap=1e-3, width=2e-3, effective_permittivity=4)
    expected = 60 * np.pi * ellipk(0.2**2) / ellipk(1 - 0.2**2)
    assert ohms(reply["impedance"]) == pytest.approx(expected)


def test_a_horn_scans_to_its_half_power_point(post):
    sine = np.sin(np.radians(sized(post, "horn", width=3)["max_scan_deg"]))
    assert np.sinc(3 * sine) ** 2 == pytest.approx(0.5, abs=2e-4)
    assert sized(post, "horn", width=0.4)["max_scan_deg"] is None


@pytest.mark.parametrize(
    ("element", "field"),
    [
        ({"type": "dipole", "radius": 1e-3, "length": 1}, "length"),
        ({"type": "dipole", "radius": 1e-3, "feed_offset": 0.25}, "feed_offset"),
        ({"type": "monopole", "side": 1}, "side"),
        ({"type": "folded_dipole", "radius": 0.01, "separation": 0.02}, "separation"),
        (
            {"type": "slot", "width": 0.01, "dipole_impedance": {"resistance_ohm": 0}},
            "dipole_impedance",
        ),
        ({"type": "patch", "relative_permittivity": 10, "thickness": 0.5}, "thickness"),
    ],
)
def test_what_cannot_be_built_is_refused(refused, element, field):
    assert refused(PATH, {"element": element})[0]["location"] == f"element.{field}"

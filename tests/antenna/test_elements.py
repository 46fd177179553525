import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.core.engine.pattern import Pattern
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import codes
from tests.brute_force import direction
from tests.reference import assert_case, load_cases

ONE = {"type": "linear", "count": 1}
THETA, PHI = np.arange(0.0, 181, 5), np.arange(0.0, 360, 5)


def element_of(given):
    if given["kind"] == "cos_q":
        exponents = {"e_plane_power_exponent": 2 * given["q_e"]}
        return {"type": "polarized_cosine", "h_plane_power_exponent": 2 * given["q_h"], **exponents}
    sizes = {name.removesuffix("_wl"): value for name, value in given.items() if name != "kind"}
    return {"type": given["kind"], **sizes}


def table(e_theta, e_phi, theta=THETA, phi=PHI, **more):
    def matrix(values):
        values = np.broadcast_to(values, (len(theta), len(phi))) + 0j
        return {"real": values.real.tolist(), "imag": values.imag.tolist()}

    axes = {"theta_deg": list(map(float, theta)), "phi_deg": list(map(float, phi))}
    return {"type": "table", **axes, "e_theta": matrix(e_theta), "e_phi": matrix(e_phi), **more}


def short_dipole(theta=THETA, phi=PHI):
    theta, phi = np.radians(theta)[:, None], np.radians(phi)
    return np.array(np.broadcast_arrays(np.cos(theta) * np.cos(phi), -np.sin(phi)))


def gain_table(level_db, quantity):
    """Power cos θ in front, whose directivity is 4."""
    power_db = 10 * np.log10(np.cos(np.radians(np.arange(90.0)))) + level_db
    axes = {"theta_deg": list(range(91)), "phi_deg": [0]}
    rows = [[level] for level in [*power_db.tolist(), -200]]
    return {"type": "table", **axes, "power_db": rows, "quantity": quantity}


def at(post, antenna, theta_deg=0, phi_deg=0, **more):
    grid = {"type": "cut", "phi_deg": phi_deg}
    grid["theta_deg"] = {"start": theta_deg, "stop": theta_deg, "count": 1}
    body = {"antenna": antenna, "grid": grid, "include_field": True, "include_polarization": True}
    reply = post("/v1/patterns", body | more)
    point = {name: rows[0][0] for name, rows in reply.items() if np.ndim(rows) == 2}
    for name in ("field", "e_theta", "e_phi"):
        point[name] = complex(point[f"{name}_real"], point[f"{name}_imag"])
    point["power"] = abs(point["e_theta"]) ** 2 + abs(point["e_phi"]) ** 2
    point["sense"] = "right" if point["right_circular_db"] > point["left_circular_db"] else "left"
    return point


def assert_levels(case, actual):
    """As assert_case, for pattern samples, which are rounded to 1e-4 dB."""
    expect = dict(case["expect"])
    assert expect.pop("sense", actual["sense"]) == actual["sense"]
    tolerance = {k: 1e-4 if k.endswith("_db") else v for k, v in case["tolerance"].items()}
    assert_case({"expect": expect, "tolerance": tolerance}, actual)


def analyse(post, element, array=ONE, **more):
    return post("/v1/analysis", {"antenna": {"array": array, "element": element, **more}})


@pytest.mark.parametrize("case", load_cases("elements-coupling", "element_directivity"))
def test_element_directivity(post, case):
    analysis = analyse(post, element_of(case["given"]["element"]))
    assert_case(case, {"directivity": 10 ** (analysis["directivity_dbi"] / 10)})


def test_patch_directivity(post):
    # Mailloux, eq. 5.27, integrated: 5.10.
    assert 10 ** (analyse(post, {"type": "patch"})["directivity_dbi"] / 10) == pytest.approx(
        5.1, abs=0.005
    )


@pytest.mark.parametrize("case", load_cases("elements-coupling", "element_polarization"))
def test_element_polarization(post, case):
    given = case["given"]
    normal = direction(given.get("normal_theta_deg", 0), given.get("normal_phi_deg", 0))
    array = {"type": "custom", "x": [0]} | {
        f"normal_{n}": [v] for n, v in zip("xyz", normal, strict=True)
    }
    antenna = {"array": array, "element": element_of(given["element"])}
    antenna["orientation"] = {"roll_deg": [given.get("roll_deg", 0)]}
    point = at(post, antenna, given["theta_deg"], given["phi_deg"], co_polar_angle_deg=0)
    turn = np.radians(given["phi_deg"])
    point["cross_mag"] = abs(point["e_theta"] * np.sin(turn) + point["e_phi"] * np.cos(turn))
    point["cross_to_co_db"] = point["cross_polar_db"] - point["co_polar_db"]
    assert_levels(case, point | {"co_mag": abs(point["field"])})


@pytest.mark.parametrize("case", load_cases("elements-coupling", "polarization"))
def test_polarization_ellipse(post, case):
    fields = (complex(*case["given"][name]) for name in ("e_theta", "e_phi"))
    point = at(post, {"array": ONE, "element": table(*fields)}, 40, co_polar_angle_deg=0)
    point["lhcp_to_rhcp_db"] = point["left_circular_db"] - point["right_circular_db"]
    assert_levels(case, point)


@pytest.mark.parametrize("case", load_cases("elements-coupling", "sequential_rotation"))
def test_sequential_rotation(post, case):
    given, element = case["given"], element_of(case["given"]["element"])
    x, y, _ = np.transpose(given["positions_wl"]).tolist()
    by_hand = {"array": {"type": "custom", "x": x, "y": y}, "element": element}
    by_hand |= {
        "orientation": {"roll_deg": given["roll_deg"]},
        "weights": {"phase_deg": given["phase_deg"]},
    }
    assert_levels(case, at(post, by_hand))
    block = {"array": {"type": "rectangular", "count_x": 2, "count_y": 2}, "element": element}
    assert_levels(case, at(post, block | {"orientation": {"sequential_rotation": {}}}))


@pytest.mark.parametrize("hand", ["right", "left"])
@pytest.mark.parametrize("count", [2, 3, 4])
def test_sequential_rotation_is_circular_for_any_element(post, hand, count):
    orientation = {"sequential_rotation": {"hand": hand, "count": count}}
    antenna = {"array": {"type": "linear", "count": 12}, "element": {"type": "patch"}}
    point = at(post, antenna | {"orientation": orientation})
    assert (point["axial_ratio_db"], point["sense"], point["tilt_deg"]) == (0, hand, None)


def test_cross_polar_level_of_a_scanned_beam(post):
    array = {"type": "rectangular", "count_x": 12, "count_y": 12}
    steer = {"theta_deg": 50, "phi_deg": 45}
    for polarization, angle_deg in (("x", 0), ("y", 90)):
        analysis = analyse(post, {"type": "slot", "polarization": polarization}, array, steer=steer)
        theta, phi = np.radians(
            [analysis["peak"]["theta_deg"], analysis["peak"]["phi_deg"] - angle_deg]
        )
        cross = np.sin(phi) * np.cos(phi) * (1 - np.cos(theta))
        co = np.cos(phi) ** 2 + np.cos(theta) * np.sin(phi) ** 2
        figures = analysis["polarization"]
        assert figures["reference"]["co_polar_angle_deg"] == angle_deg
        assert figures["cross_polar_db"] == pytest.approx(20 * np.log10(abs(cross / co)))


def test_highest_cross_polar_level(post):
    # A short dipole's is sin φ cos φ (1 - cos θ), largest on the diagonal at the horizon.
    lobe = analyse(post, {"type": "short_dipole"})["polarization"]["peak_cross_polar"]
    assert (lobe["level_db"], lobe["theta_deg"]) == pytest.approx((-6.0206, 90), abs=1e-3)
    assert analyse(post, {"type": "polarized_cosine"})["polarization"]["peak_cross_polar"] is None
    circular = analyse(post, {"type": "crossed_dipole", "hand": "left"})["polarization"]
    assert (circular["co_polar"], circular["hand"]) == ("left", "left")
    assert circular["peak_cross_polar"]["level_db"] == pytest.approx(-6.0206, abs=1e-3)


def test_a_dipole_has_no_width_in_its_h_plane(post):
    widths = analyse(post, {"type": "dipole"})["beamwidth"]
    assert widths["scan_plane_deg"] == pytest.approx(78.08, abs=0.005)
    assert widths["cross_plane_deg"] is None


def test_element_lengths_follow_the_unit_and_the_operating_frequency(post):
    element = {"type": "dipole", "length": 250, "height": 125}
    frequencies = {"frequency_hz": 299_792_458, "operating_frequency_hz": 2 * 299_792_458}
    analysis = analyse(post, element, length_unit="mm", **frequencies)
    assert analysis["directivity_dbi"] == pytest.approx(10 * np.log10(5.603439), abs=1e-5)


@pytest.mark.parametrize("scale", [1e-9, 1, 1000])
@pytest.mark.parametrize("phi", [PHI, np.arange(0, 361, 5), np.arange(-180, 181, 5)])
def test_table_scale_and_phi_range_do_not_matter(post, scale, phi):
    analysis = analyse(post, table(*scale * short_dipole(phi=phi), phi=phi))
    assert analysis["directivity_dbi"] == pytest.approx(10 * np.log10(1.5), abs=1e-4)
    assert analysis["gain_dbi"] is None


def test_negative_theta_is_the_opposite_phi_with_components_negated(post):
    theta, phi = np.arange(-180.0, 180, 5), np.arange(0.0, 180, 5)
    fields = short_dipole(theta, phi) * (2 + direction(theta[:, None], phi)[..., 0])
    antenna = {"array": ONE, "element": table(*fields, theta, phi)}
    sample = 1.5 * np.cos(np.radians(30))
    assert at(post, antenna, -30, 0)["e_theta"] == pytest.approx(sample)
    assert at(post, antenna, 30, 180)["e_theta"] == pytest.approx(-sample)


def test_quadrature_components_are_circular(post):
    point = at(post, {"array": ONE, "element": table(1, -1j)}, 30, 10)
    assert (point["axial_ratio_db"], point["sense"]) == (0, "right")


def test_a_table_far_from_its_phase_origin_keeps_its_power(post):
    centre = np.array([4.0, -1.5, 0.3])
    fields = short_dipole() * np.exp(2j * np.pi * direction(THETA[:, None], PHI) @ centre)
    assert analyse(post, table(*fields))["directivity_dbi"] == pytest.approx(1.76091, abs=1e-3)
    expected = -np.sin(np.radians(71)) * np.exp(2j * np.pi * direction(33, 71) @ centre)
    actual = at(post, {"array": ONE, "element": table(*fields)}, 33, 71)["e_phi"]
    assert actual == pytest.approx(expected, abs=1e-4)


def test_a_partial_table_is_integrated_to_its_edges(post):
    element = table(1, 0, np.arange(20.0, 61, 5), np.arange(-40.0, 51, 5))
    analysis = analyse(post, element)
    solid_angle = (np.cos(np.radians(20)) - 0.5) * np.pi / 2
    assert analysis["directivity_dbi"] == pytest.approx(10 * np.log10(4 * np.pi / solid_angle))
    assert codes(analysis) == ["table_incomplete"]


def test_a_power_table_equals_the_model_that_it_samples(post):
    array, steer = {"type": "rectangular", "count_x": 8, "count_y": 6}, {"theta_deg": 35}
    tabulated = analyse(post, gain_table(0, "field"), array, steer=steer)
    exact = analyse(post, {"type": "cosine"}, array, steer=steer)
    assert tabulated["directivity_dbi"] == pytest.approx(exact["directivity_dbi"], abs=1e-3)
    assert tabulated["beamwidth"] == pytest.approx(exact["beamwidth"], abs=1e-3)


def test_mismatch_is_not_counted_twice(post):
    coupling = {"type": "s_matrix", "real": [[0.5]]}
    for more in ({}, {"coupling": coupling}):
        analysis = analyse(post, gain_table(5, "realized_gain"), **more)
        assert analysis["realized_gain_dbi"] == pytest.approx(5)
    analysis = analyse(post, gain_table(5, "gain"), coupling=coupling)
    assert analysis["gain_dbi"] == pytest.approx(5)
    assert analysis["realized_gain_dbi"] == pytest.approx(5 + 10 * np.log10(0.75))


def test_element_gains_add_up_but_never_pass_the_directivity(post):
    array = {"type": "rectangular", "count_x": 8, "count_y": 8}
    lossy = analyse(post, gain_table(3, "realized_gain"), array)
    assert lossy["realized_gain_dbi"] == pytest.approx(3 + 10 * np.log10(64))
    array |= {"spacing_x": 0.3, "spacing_y": 0.3}
    for quantity, loss_db, warnings in (
        ("gain", 0.0206, []),
        ("realized_gain", 0, ["gain_limited"]),
    ):
        dense = analyse(post, gain_table(6, quantity), array)
        expected_dbi = dense["directivity_dbi"] - loss_db
        assert dense[f"{quantity}_dbi"] == pytest.approx(expected_dbi, abs=2e-3)
        assert codes(dense) == warnings


def test_the_ripple_of_a_measured_omni_is_no_sidelobe(post):
    ripple = 1 + 1e-3 * np.random.default_rng(0).normal(size=len(PHI))
    assert (
        analyse(post, table(np.sin(np.radians(THETA))[:, None] * ripple, 0))["peak_sidelobe"]
        is None
    )


def test_a_table_used_off_its_frequency_warns(post):
    element = gain_table(0, "field") | {"frequency_hz": 1e9}
    assert codes(analyse(post, element, frequency_hz=1e9)) == []
    assert codes(analyse(post, element, frequency_hz=1.2e9)) == ["element_table_frequency"]


@pytest.mark.parametrize(
    ("element", "location"),
    [
        ({"type": "dipole", "length": 500}, "antenna.element.length"),
        ({"type": "dipole", "axis": "z", "height": 0.1}, "antenna.element.height"),
        (table(0, 0), "antenna.element"),
        (table(1, 0, theta=[-90, 90]), "antenna.element.theta_deg"),
        (table(1, 0, theta=[10, 0]), "antenna.element.theta_deg"),
        (table(1, 0) | {"phi_deg": [0, 90]}, "antenna.element"),
        (gain_table(1000, "gain"), "antenna.element.power_db"),
        ({"type": "embedded", "patterns": [gain_table(0, "gain")] * 2}, "antenna.element.patterns"),
        ({"type": "cosine"}, "include_polarization"),
    ],
)
def test_bad_elements_are_refused(refused, element, location):
    body = {"antenna": {"array": ONE, "element": element}, "include_polarization": True}
    assert refused("/v1/patterns", body)[0]["location"] == location


@pytest.mark.parametrize("element", [{"type": "patch"}, {"type": "dipole"}, table(*short_dipole())])
@pytest.mark.parametrize("spacing", [0.5, 0.8])
def test_the_shortcuts_of_a_large_array_change_nothing(element, spacing):
    """The folded integral and the rings, against the general methods."""
    array = {"type": "rectangular", "count_x": 28, "count_y": 26, "spacing_x": spacing}
    steer = {"theta_deg": 40, "phi_deg": 10}
    built = build_antenna(Antenna(array=array, element=element, steer=steer))
    pattern = built.pattern
    assert pattern.mean_power() == pytest.approx(Pattern.mean_power(pattern), rel=1e-6)
    theta_deg, phi_deg = np.linspace(-199, 201, 17), np.linspace(-400, 100, 9)
    rings = pattern.power_rings(theta_deg, phi_deg)
    expected = Pattern.power_rings(pattern, theta_deg, phi_deg)
    np.testing.assert_allclose(rings, expected, atol=1e-9 * expected.max())


@pytest.mark.parametrize("table_hz", [None, 1.05e9])
def test_embedded_patterns_about_the_origin_squint_off_their_frequency(post, table_hz):
    u = np.outer(np.sin(np.radians(THETA)), np.cos(np.radians(PHI)))
    paths = np.array([-0.25, 0.25])[:, None, None] * u * (table_hz or 1e9) / 1e9
    patterns = [
        table(*short_dipole() * np.exp(2j * np.pi * path), frequency_hz=table_hz) for path in paths
    ]
    antenna = {"array": {"type": "linear", "count": 2}, "steer": {"theta_deg": 30}}
    antenna |= {"frequency_hz": 1e9, "operating_frequency_hz": 1.2e9}
    antenna["element"] = {"type": "embedded", "patterns": patterns, "phase_origin": "array"}
    # The pair cancels where the path and the steering differ by half a turn: 0.6 u - 0.25 = -0.5.
    assert at(post, antenna, float(np.degrees(np.arcsin(-0.25 / 0.6))))["power_db"] < -70


@pytest.mark.parametrize("coupling", [None, {"type": "s_matrix", "real": [[0, 0], [0, 0]]}])
def test_embedded_patterns_that_radiate_more_than_they_are_fed_warn(post, coupling):
    """Two lossless isolated elements in one place would radiate twice their power."""
    element = {"type": "embedded", "patterns": [gain_table(10 * np.log10(4), "gain")] * 2}
    array = {"type": "linear", "count": 2, "spacing": 0.1}
    antenna = {"array": array, "element": element, "coupling": coupling}
    assert codes(post("/v1/analysis", {"antenna": antenna})) == ["gain_exceeds_directivity"]

import math

import numpy as np
import pytest
from scipy.special import sici

from beamwright.antenna.complex_values import impedance_of
from tests.antenna.test_elements import PHI, THETA, analyse, codes, short_dipole, table
from tests.brute_force import direction
from tests.reference import assert_case, load_cases

REFLECTION = "/v1/coupling/active-reflection"
PAIR = {"type": "linear", "count": 2}
LATTICE = {"type": "rectangular", "count_x": 4, "count_y": 3}
THIN = {"type": "induced_emf", "wire_radius": 1e-6}


def matrix(kind, values, **more):
    values = np.asarray(values) + 0j
    return {"type": kind, "real": values.real.tolist(), "imag": values.imag.tolist(), **more}


def weights(values):
    return {"amplitude": np.abs(values).tolist(), "phase_deg": np.angle(values, deg=True).tolist()}


def from_pairs(values):
    return np.array(values) @ [1, 1j]


def to_pairs(values):
    return np.stack([np.real(values), np.imag(values)], axis=-1)


def complex_of(reply, size="magnitude"):
    return np.array(reply[size]) * np.exp(1j * np.radians(reply["phase_deg"]))


def matrix_in(reply, name):
    return np.array(reply[name]["real"]) + 1j * np.array(reply[name]["imag"])


def fields(post, antenna, name="field"):
    grid = {"type": "cut", "phi_deg": 20, "theta_deg": {"start": -87, "stop": 88, "count": 36}}
    reply = post("/v1/patterns", {"antenna": antenna, "grid": grid, "include_field": True})
    return np.array(reply[f"{name}_real"][0]) + 1j * np.array(reply[f"{name}_imag"][0])


@pytest.mark.parametrize("case", load_cases("elements-coupling", "active_reflection"))
def test_active_reflection(post, case):
    given = case["given"]
    kind, name = ("s_matrix",) * 2 if "s_matrix" in given else ("z_matrix", "z_matrix_ohm")
    antenna = {"array": PAIR, "coupling": matrix(kind, from_pairs(given[name]))}
    antenna["weights"] = weights(from_pairs(given["incident"]))
    reply = post(REFLECTION, {"antenna": antenna, "include_matrices": True})
    actual = {
        "gamma": to_pairs(complex_of(reply)),
        "s_matrix": to_pairs(matrix_in(reply, "s_matrix")),
    }
    actual["active_impedance_ohm"] = [list(port.values()) for port in reply["impedance"]]
    assert_case(case, reply | actual)


def test_in_phase_in_antiphase_and_undriven(post):
    antenna = {"array": PAIR, "coupling": {"type": "s_matrix", "real": [[0.1, 0.2], [0.2, 0.1]]}}
    reply = post(REFLECTION, {"antenna": antenna, "directions": [{"theta_deg": 90}]})
    np.testing.assert_allclose(complex_of(reply), 0.3)
    np.testing.assert_allclose(complex_of(reply["scan"][0]), -0.1)
    one = post(REFLECTION, {"antenna": antenna | {"weights": {"amplitude": [1, 0]}}})
    assert (one["magnitude"], one["vswr"][1], one["impedance"][1]) == ([0.1, None], None, None)
    assert one["mismatch_efficiency"] == pytest.approx(0.95)
    weak = post(REFLECTION, {"antenna": antenna | {"weights": {"amplitude": [1, 0.1]}}})
    assert (weak["vswr"][1], codes(weak)) == (None, ["reflection_above_one"])


def test_ports_can_be_numbered_apart_from_elements(post):
    coupling = matrix("s_matrix", np.diag([0.1, 0.2, 0.3]), port_elements=[2, 0, 1])
    reply = post(REFLECTION, {"antenna": {"array": PAIR | {"count": 3}, "coupling": coupling}})
    assert reply["magnitude"] == pytest.approx([0.2, 0.3, 0.1])


@pytest.mark.parametrize(
    "case", load_cases("elements-coupling", "dipole_self_impedance", "dipole_mutual_impedance")
)
def test_dipole_impedances(post, case):
    given, array = case["given"], {"type": "custom", "x": [0]}
    if "separation_wl" in given:
        array |= {"x": [0, given["stagger_wl"]], "y": [0, given["separation_wl"]]}
    element = {"type": "dipole", "height": given.get("height_wl")}
    antenna = {"array": array, "element": element, "coupling": THIN}
    reply = post(REFLECTION, {"antenna": antenna, "include_matrices": True})
    impedance = matrix_in(reply, "z_matrix")[0, -1]
    assert_case(case, {"r_ohm": impedance.real, "x_ohm": impedance.imag})


@pytest.mark.parametrize("case", load_cases("fundamentals", "embedded_pattern"))
def test_apertures_radiate_the_voltage(post, case):
    given = case["given"]
    antenna = {"array": {"type": "custom", "x": given["x"]}}
    antenna["coupling"] = matrix("s_matrix", given["s_matrix"])
    antenna["weights"] = weights(
        np.array(given["weights"]["re"]) + 1j * np.array(given["weights"]["im"])
    )
    grid = {"type": "points", "directions": [{"u": given["u"]}]}
    reply = post("/v1/patterns", {"antenna": antenna, "grid": grid, "include_field": True})
    field = complex(reply["field_real"][0][0], reply["field_imag"][0][0])
    reflection = complex_of(post(REFLECTION, {"antenna": antenna}))
    assert_case(case, {"field": field, "active_reflection": reflection})


@pytest.mark.parametrize("case", load_cases("fundamentals", "dipole_array_directivity"))
def test_one_dipole(post, case):
    analysis = analyse(post, {"type": "dipole"}, {"type": "linear", "count": case["given"]["n"]})
    assert_case(case, {"directivity": 10 ** (analysis["directivity_dbi"] / 10)})


def test_directivity_agrees_with_mutual_resistance(post):
    # Mailloux, eqs 2.44 to 2.48.
    apart = 0.6 * np.abs(np.subtract.outer(range(8), range(8))) + 1e-5 * np.eye(8)
    slant = np.hypot(apart, 0.5)
    near, far, close = (sici(2 * np.pi * x)[1] for x in (apart, slant + 0.5, slant - 0.5))
    expected = 120 * 64 / (30 * (2 * near - far - close)).sum()
    array = {"type": "linear", "count": 8, "spacing": 0.6}
    analysis = analyse(post, {"type": "dipole", "axis": "y"}, array)
    assert analysis["directivity_dbi"] == pytest.approx(10 * np.log10(expected), abs=1e-5)


@pytest.mark.parametrize(
    ("axis", "height", "array"),
    [
        ("x", 0.25, LATTICE),
        ("y", None, LATTICE | {"type": "triangular"}),
        ("z", 0.3, LATTICE),
        ("x", None, {"type": "ring", "count": 7}),
    ],
)
def test_realized_gain_equals_the_absolute_field_of_the_currents(post, axis, height, array):
    """The service goes by directivity and mismatch; this goes by η |f|² |Σ i|² / (π |a|²)."""
    length, port, aim = 0.45, 70 - 15j, direction(50, 25)
    antenna = {"array": array, "steer": {"theta_deg": 50, "phi_deg": 25}}
    antenna["element"] = {"type": "dipole", "axis": axis, "height": height, "length": length}
    impedance = {"resistance_ohm": port.real, "reactance_ohm": port.imag}
    antenna["coupling"] = {"type": "induced_emf", "port_impedances": [impedance]}
    reply = post(REFLECTION, {"antenna": antenna, "include_matrices": True})
    given = post("/v1/excitations", {"antenna": antenna})
    incident = complex_of(given["realized"], "amplitude")
    loaded = matrix_in(reply, "z_matrix") + port * np.eye(len(incident))
    currents = np.linalg.solve(loaded, 2 * np.sqrt(port.real) * incident)
    along = aim[2 if array["type"] == "ring" else "xyz".index(axis)]
    field = (np.cos(np.pi * length * along) - np.cos(np.pi * length)) / np.sqrt(1 - along**2)
    if height:
        field *= 2 * (np.cos if axis == "z" else np.sin)(2 * np.pi * height * aim[2])
    field *= currents @ np.exp(2j * np.pi * aim @ [given[name] for name in "xyz"])
    gain = 120 * abs(field / np.sin(np.pi * length)) ** 2 / np.vdot(incident, incident).real
    assert reply["commanded_realized_gain_dbi"] == pytest.approx(10 * np.log10(gain), abs=1e-6)


@pytest.mark.parametrize("case", load_cases("elements-coupling", "coupling_compensation"))
def test_compensation(post, case):
    antenna = {"array": PAIR, "weights": weights(from_pairs(case["given"]["wanted"]))}
    antenna["coupling"] = matrix("s_matrix", from_pairs(case["given"]["s_matrix"]))
    incident = complex_of(
        post("/v1/coupling/compensation", {"antenna": antenna})["incident"], "amplitude"
    )
    # The reply scales the largest wave to 1.
    assert_case(case, {"incident": to_pairs(incident * case["expect"]["incident"][0][0])})


def test_compensation_restores_the_uncoupled_pattern(post):
    ideal = {"array": {"type": "linear", "count": 8}, "element": {"type": "dipole", "axis": "y"}}
    ideal |= {"taper": {"type": "chebyshev", "sidelobe_db": -30}, "steer": {"theta_deg": 25}}
    reply = post("/v1/coupling/compensation", {"antenna": ideal | {"coupling": THIN}})
    assert reply["uncompensated"]["peak_sidelobe"]["level_db"] > -29
    assert reply["analysis"]["peak_sidelobe"]["level_db"] == pytest.approx(-30, abs=1e-4)


@pytest.fixture(scope="module")
def embedded():
    """Four short dipoles, their unsymmetric coupling, and the patterns about each origin."""
    rng, x = np.random.default_rng(0), 0.6 * (np.arange(4) - 1.5)
    scattering = 0.07 * (rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4)))
    paths = np.exp(2j * np.pi * direction(THETA[:, None], PHI)[..., :1] * x)
    about_array = paths @ (np.eye(4) - scattering)
    patterns = {
        origin: [table(*short_dipole() * factors[..., n]) for n in range(4)]
        for origin, factors in (("array", about_array), ("element", about_array / paths))
    }
    antenna = {"array": {"type": "linear", "count": 4, "spacing": 0.6}, "steer": {"theta_deg": 10}}
    return antenna | {"element": {"type": "short_dipole"}}, matrix("s_matrix", scattering), patterns


@pytest.mark.parametrize("origin", ["array", "element"])
def test_embedded_patterns_equal_the_coupling_that_made_them(post, embedded, origin):
    antenna, coupling, patterns = embedded
    expected = fields(post, antenna | {"coupling": coupling})
    element = {"type": "embedded", "patterns": patterns[origin]}
    # Beside embedded patterns, the matrix must not act a second time.
    for more in (
        {"element": element | {"phase_origin": origin}, "coupling": coupling},
        {"element": element},
    ):
        # Neighbours 1.8 wavelengths away turn a radian a sample, which a cubic follows to 0.3 %.
        np.testing.assert_allclose(fields(post, antenna | more), expected, atol=1e-3)


def test_compensation_from_embedded_patterns(post, embedded):
    antenna, coupling, patterns = embedded
    path, element = "/v1/coupling/compensation", {"type": "embedded", "patterns": patterns["array"]}
    exact = post(path, {"antenna": antenna | {"coupling": coupling}})
    fitted = post(
        path, {"antenna": antenna | {"element": element}, "isolated_element": antenna["element"]}
    )
    incident = [complex_of(reply["incident"], "amplitude") for reply in (exact, fitted)]
    np.testing.assert_allclose(*incident, atol=3e-4)
    assert fitted["fit_residual_db"] < -70
    assert codes(fitted) == ["phase_origin_detected"]
    assert fitted["analysis"]["directivity_dbi"] == pytest.approx(
        exact["analysis"]["directivity_dbi"], abs=1e-3
    )


def scanned(post, given, element, **more):
    array = LATTICE | {"spacing_x": given.get("dx_wl"), "spacing_y": given.get("dy_wl")}
    steer = {name: given.get(name, 0) for name in ("theta_deg", "phi_deg")}
    antenna = {"array": array, "element": element, "steer": steer, **more}
    return post("/v1/coupling/scan-impedance", {"antenna": antenna})["points"][0]


@pytest.mark.parametrize(
    "case", load_cases("elements-coupling", "current_sheet_scan", "ideal_element_gain")
)
def test_current_sheet(post, case):
    point = scanned(post, case["given"], {"type": "short_dipole"})
    # The book's element radiates to one side only.
    gain = 2 * 10 ** (point["element_gain_dbi"] / 10)
    actual = {"gamma": complex_of(point), "gain": gain, "relative_element_gain": gain / np.pi}
    assert_case(case, point | actual)


@pytest.mark.parametrize("case", load_cases("elements-coupling", "infinite_dipole_array"))
def test_infinite_dipole_array(post, case):
    given = case["given"]
    element = {"type": "dipole", "length": given["length_wl"], "height": given.get("height_wl")}
    point = scanned(post, given, element, coupling=THIN | {"wire_radius": given["radius_wl"]})
    assert_case(case, {"r_ohm": point["impedance"]["resistance_ohm"]})


def test_a_large_arrays_centre_behaves_as_the_infinite_one(post):
    antenna = {"array": {"type": "triangular", "count_x": 17, "count_y": 19, "spacing_x": 0.6}}
    antenna |= {"element": {"type": "dipole", "axis": "y", "length": 0.47, "height": 0.25}}
    antenna |= {"coupling": {"type": "induced_emf", "wire_radius": 0.004}}
    antenna["steer"] = {"theta_deg": 25, "phi_deg": 30}
    infinite = post("/v1/coupling/scan-impedance", {"antenna": antenna})["points"][0]
    centre = post(REFLECTION, {"antenna": antenna})["impedance"][9 * 17 + 8]
    # The edges still ripple it by about 2 % of its 120 ohms.
    assert centre == pytest.approx(infinite["impedance"], abs=3)


@pytest.mark.parametrize("case", load_cases("elements-coupling", "scan_blindness", "surface_waves"))
def test_blind_angles(post, case):
    given = case["given"]
    substrate = {"relative_permittivity": given["eps_r"], "thickness": given["thickness_wl"]}
    body = {"antenna": {"array": LATTICE}, "substrate": substrate, "phi_deg": [0]}
    reply = post("/v1/coupling/blind-angles", body)
    waves = reply["surface_waves"]
    actual = {"beta_over_k": waves[0]["relative_wavenumber"], "mode_count": len(waves)}
    actual["blind_deg"] = [angle["theta_deg"] for angle in reply["blind_angles"]]
    assert_case(case, actual | {"te1_cutoff_thickness_wl": waves[-1]["cutoff_thickness"]})


def test_printed_dipoles_go_blind_in_the_e_plane_only(post):
    # Pozar and Schaubert's array: 45.8°.
    body = {"antenna": {"array": LATTICE, "element": {"type": "dipole"}}, "phi_deg": [0, 90]}
    body["substrate"] = {"relative_permittivity": 2.55, "thickness": 0.19}
    reply = post("/v1/coupling/blind-angles", body)
    found = [(round(a["theta_deg"], 1), a["phi_deg"], a["excited"]) for a in reply["blind_angles"]]
    assert found == [(45.8, 0, True), (45.8, 90, False)]
    assert reply["max_scan_deg"] == pytest.approx(45.8, abs=0.05)


def test_an_active_matrix_warns(post):
    antenna = {"array": PAIR, "coupling": matrix("s_matrix", [[0.6, 0.6], [0.6, 0.6]])}
    assert "coupling_not_passive" in codes(post(REFLECTION, {"antenna": antenna}))


@pytest.mark.parametrize(
    ("change", "location"),
    [
        ({"coupling": None}, "antenna.coupling"),
        ({"element": {"type": "cosine"}}, "antenna.element.type"),
        ({"element": {"type": "dipole", "length": 0.6}}, "antenna.coupling"),
        ({"element": {"type": "dipole", "length": 1.0, "axis": "y"}}, "antenna.element.length"),
        ({"orientation": {"roll_deg": [0, 90]}}, "antenna.coupling.type"),
        ({"array": PAIR | {"count": 100_000}}, "antenna.coupling"),
        ({"coupling": matrix("s_matrix", [[0.1]])}, "antenna.coupling.real"),
        ({"coupling": matrix("s_matrix", [[-10, -20], [-20, -10]])}, "antenna.coupling.real"),
        ({"coupling": matrix("s_matrix", [[0.1, 0.2]])}, "antenna.coupling"),
        ({"coupling": matrix("z_matrix", -50 * np.eye(2))}, "antenna.coupling"),
    ],
)
def test_bad_coupling_is_refused(refused, change, location):
    antenna = {"array": PAIR, "element": {"type": "dipole"}, "coupling": THIN} | change
    assert refused(REFLECTION, {"antenna": antenna})[0]["location"] == location


def test_an_undriven_port_has_no_impedance_after_an_overflow():
    """CPython's abs() of a complex NaN reads the errno that earlier work has left."""
    undriven = complex("nan+nanj")
    with pytest.raises(OverflowError):
        math.exp(1000)
    assert impedance_of(undriven) is None


@pytest.mark.parametrize(
    ("more", "u"), [({}, 0.4), ({"subarrays": {"size_x": 1, "subarray_steering": "delay"}}, 0.5)]
)
def test_the_infinite_arrays_own_beam_squints_unless_it_is_delayed(post, more, u):
    band = {"frequency_hz": 1e9, "operating_frequency_hz": 1.25e9}
    point = scanned(post, {"theta_deg": 30}, {"type": "short_dipole"}, **band, **more)
    # A current sheet's resistance falls as cos θ in its E plane.
    assert point["resistance_ratio"] == pytest.approx(np.sqrt(1 - u**2))

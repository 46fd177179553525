import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.signal import windows
from scipy.spatial.transform import Rotation

from beamwright.antenna.build import build_antenna
from beamwright.antenna.directions import unit_vectors
from beamwright.antenna.reweight import with_weights
from beamwright.core.conformal.phase_modes import mode_gains
from beamwright.core.geometry import repeats
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.directions import Direction
from tests.antenna.test_elements import at, codes, short_dipole, table
from tests.brute_force import BruteForce, direction
from tests.operations.coupling.test_coupling import complex_of, matrix
from tests.reference import assert_case, load_cases

RULE, MODES = "/v1/design-rules/conformal", "/v1/synthesis/phase-modes"
CYLINDER = {"type": "cylinder", "count_around": 24, "count_z": 4}
BROADSIDE = {"theta_deg": 90, "phi_deg": 0}
TAYLOR = {"type": "taylor", "sidelobe_db": -25, "nbar": 3}
SECTOR = {"width_deg": 120}


def slot(u, v, w):
    return np.stack([w, 0 * v, -u], axis=-1) * (w >= 0)[..., None]


def cosine(exponent):
    return lambda u, v, w: np.maximum(w, 0)[..., None] ** (exponent / 2)


def wire(u, v, w):
    return np.stack([1 - u * u, -u * v, -u * w], axis=-1)


class Turned(BruteForce):
    """Σ w R f(Rᵀ r̂) exp(j k r·r̂), one element at a time."""

    def __init__(self, excitations, normals, element, roll_deg=0):
        weights = complex_of(excitations["realized"], "amplitude")
        positions, on = np.transpose([excitations[name] for name in "xyz"]), weights != 0
        super().__init__(positions[on], weights[on])
        angles = np.arctan2(normals[:, 1], normals[:, 0]), np.arccos(normals[:, 2])
        angles = np.stack(np.broadcast_arrays(*angles, np.radians(roll_deg)), axis=1)
        self.frames, self.element = Rotation.from_euler("ZYZ", angles[on]).as_matrix(), element

    def field(self, directions):
        fields = self.element(*np.einsum("...i,nij->j...n", directions, self.frames))
        if fields.shape[-1] == 3:
            fields = np.einsum("nij,...nj->...ni", self.frames, fields)
        terms = self.weights * np.exp(2j * np.pi * directions @ self.positions.T)
        return (terms[..., None] * fields).sum(axis=-2)

    def power(self, directions):
        return (np.abs(self.field(directions)) ** 2).sum(axis=-1)

    def is_ripple(self, peak, place):
        """On an element's horizon, and parted from the beam by less than 1 dB."""
        path = peak + np.linspace(0, 1, 200)[:, None] * (place - peak)
        lowest = self.power(path / np.linalg.norm(path, axis=1, keepdims=True)).min()
        on_horizon = np.abs(self.frames[:, :, 2] @ place).min() < 1e-4
        return on_horizon and lowest * 10**0.1 > self.power(place)

    def mean_power(self, count=150_000):
        """On a Fibonacci lattice, which knows nothing of the elements' horizons."""
        place = np.arange(count) + 0.5
        nodes = direction(np.degrees(np.arccos(1 - 2 * place / count)), 137.50776405 * place)
        nodes = nodes @ Rotation.random(random_state=1).as_matrix()
        return np.mean([self.power(part).mean() for part in np.split(nodes, 100)])


def outward(excitations, array):
    positions = np.transpose([excitations[name] for name in "xyz"])
    if array["type"] == "sphere":
        return positions / np.linalg.norm(positions, axis=1, keepdims=True)
    phi_deg = np.degrees(np.arctan2(positions[:, 1], positions[:, 0]))
    return direction(90 - array.get("half_angle_deg", 0), phi_deg)


def random_antenna(seed):
    rng = np.random.default_rng(seed)
    radius = rng.uniform(0.7, 1.1)
    array = [
        {"type": "cylinder", "count_around": 12, "count_z": 3, "radius": radius},
        {"type": "cone", "radius": radius, "half_angle_deg": rng.uniform(15, 40), "ring_count": 3},
        {"type": "sphere", "radius": radius},
    ][seed % 3]
    model, element = [
        ({"type": "slot"}, slot),
        ({"type": "cosine"}, cosine(1)),
        ({"type": "short_dipole"}, wire),
        ({"type": "cosine", "power_exponent": 3}, cosine(3)),
    ][seed % 4]
    antenna = {"array": array, "element": model, "active_sector": SECTOR}
    antenna["steer"] = {"theta_deg": rng.uniform(60, 110), "phi_deg": rng.uniform(-180, 180)}
    antenna["orientation"] = {"roll_deg": [rng.uniform(0, 90)]}
    return antenna | {"hardware": {"phase_shifter": {"bits": 4}}}, element


def errors_against_brute_force(post, antenna, element):
    """Of directivity and sidelobe in dB, and of the two widths in degrees."""
    analysis, given = (
        post(f"/v1/{path}", {"antenna": antenna}) for path in ("analysis", "excitations")
    )
    truth = Turned(
        given, outward(given, antenna["array"]), element, antenna["orientation"]["roll_deg"]
    )
    (peak, place), *others = truth.maxima(8)
    sidelobe = next(power for power, at in others if not truth.is_ripple(place, at))
    theta_deg, phi_deg = np.degrees([np.arccos(place[2]), np.arctan2(place[1], place[0])])
    planes = direction(theta_deg + 90, phi_deg), direction(90, phi_deg + 90)
    widths = analysis["beamwidth"]["scan_plane_deg"], analysis["beamwidth"]["cross_plane_deg"]
    return np.abs(
        [
            analysis["directivity_dbi"] - 10 * np.log10(peak / truth.mean_power()),
            analysis["peak_sidelobe"]["level_db"] - 10 * np.log10(sidelobe / peak),
            *(w - truth.width_deg(place, plane) for w, plane in zip(widths, planes, strict=True)),
        ]
    )


# Seeds 4 and 5 have their highest sidelobe on an element's horizon.
@pytest.mark.parametrize("seed", [4, 5, 6])
def test_analysis_equals_brute_force(post, seed):
    errors = errors_against_brute_force(post, *random_antenna(seed))
    np.testing.assert_array_less(errors, [0.001, 0.01, 0.001, 0.001])


@pytest.mark.parametrize(
    ("array", "rolls"),
    [
        (CYLINDER, 1),
        (
            {"type": "cone", "radius": 2, "half_angle_deg": 20, "ring_count": 9, "count_around": 7},
            1,
        ),
        ({"type": "sphere", "count": 30}, 30),
        ({"type": "rectangular", "count_x": 20, "count_y": 20}, 2),
        ({"type": "rectangular", "count_x": 6, "count_y": 6}, 3),
        ({"type": "rectangular", "count_x": 6, "count_y": 6}, 1),
    ],
)
def test_every_path_gives_the_direct_sum(post, array, rolls):
    antenna = {
        "array": array,
        "element": {"type": "slot"},
        "steer": {"theta_deg": 70, "phi_deg": 9},
    }
    given, rng = post("/v1/excitations", {"antenna": antenna}), np.random.default_rng(0)
    count = len(given["x"])
    roll_deg = np.resize(rng.uniform(0, 360, rolls), count)
    normals = direction(np.zeros(count), 0) if "count_x" in array else outward(given, array)
    built = build_antenna(Antenna(**antenna, orientation={"roll_deg": roll_deg.tolist()}))
    directions = direction(np.repeat(rng.uniform(0, 180, 20), 10), rng.uniform(0, 360, 200))
    expected = Turned(given, normals, slot, roll_deg).field(directions)
    np.testing.assert_allclose(built.pattern.field(directions), expected, atol=1e-9 * count)
    summed = np.einsum("mnc,n->mc", built.radiation.responses(directions), built.weights)
    np.testing.assert_allclose(summed, expected, atol=1e-9 * count)


def test_opposite_elements_make_no_spike_on_their_common_horizon(post):
    antenna = {"array": {"type": "ring", "count": 8}, "element": {"type": "half_space"}}
    on, beside = (
        post("/v1/analysis", {"antenna": antenna | {"steer": BROADSIDE | {"phi_deg": phi_deg}}})
        for phi_deg in (0, 1e-6)
    )
    # Four elements are lit on either side, and five would be on the horizon itself.
    grid = {"type": "points", "directions": [BROADSIDE | {"phi_deg": p} for p in (-1e-6, 0, 1e-6)]}
    body = {"antenna": antenna | {"steer": BROADSIDE}, "grid": grid, "include_field": True}
    assert post("/v1/patterns", body)["field_real"][0] == pytest.approx([4, 4, 4])
    assert on["directivity_dbi"] == pytest.approx(beside["directivity_dbi"], abs=1e-4)
    assert "elements_edge_on" in codes(on)


def test_geometry(post):
    def positions(**array):
        given = post("/v1/excitations", {"antenna": {"array": array}})
        return np.transpose([given[name] for name in "xyz"])

    ring = positions(type="ring", count=4, radius=2)
    np.testing.assert_allclose(ring, [[2, 0, 0], [0, 2, 0], [-2, 0, 0], [0, -2, 0]], atol=1e-12)
    arc = positions(type="cylinder", count_around=3, count_z=2, arc_deg=90)
    expected = 3 / np.pi * direction(90, [-30, 0, 30] * 2) + np.outer(
        [-1] * 3 + [1] * 3, [0, 0, 0.25]
    )
    np.testing.assert_allclose(arc, expected, atol=1e-12)
    rings = positions(type="concentric_rings", radii=[0.5, 1], center_element=True)
    np.testing.assert_allclose(np.linalg.norm(rings, axis=1), [0] + [0.5] * 7 + [1] * 13)
    cone = positions(type="cone", radius=0.5, half_angle_deg=30, ring_count=3, count_around=2)
    np.testing.assert_allclose(cone[::2], [[0.5, 0, 0], [0.25, 0, 0.433], [0, 0, 0.866]], atol=1e-4)
    dome = positions(type="sphere", radius=2, theta_max_deg=90)
    assert len(dome) == round(2 * np.pi * 4 / 0.25)
    np.testing.assert_allclose(dome.mean(axis=0), [0, 0, 1], atol=0.01)


@pytest.mark.parametrize("element", [{"type": "half_space"}, {"type": "patch"}])
def test_a_tilted_panel_has_the_figures_of_an_upright_one(post, element):
    flat = {"array": {"type": "rectangular", "count_x": 6, "count_y": 5}, "element": element}
    given = post("/v1/excitations", {"antenna": flat})
    turn = Rotation.from_euler("ZY", [40, 70], degrees=True).as_matrix()
    array = dict(zip("xyz", (turn @ [given[name] for name in "xyz"]).tolist(), strict=True))
    array |= {f"normal_{name}": [value] * 30 for name, value in zip("xyz", turn[:, 2], strict=True)}
    upright, tilted = (
        post("/v1/analysis", {"antenna": antenna})
        for antenna in (flat, {"array": {"type": "custom", **array}, "element": element})
    )
    assert (tilted["peak"]["theta_deg"], tilted["peak"]["phi_deg"]) == pytest.approx(
        (70, 40), abs=1e-4
    )
    for name in ("directivity_dbi", "beamwidth", "beam_efficiency", "mean_sidelobe_db"):
        assert tilted[name] == pytest.approx(upright[name], abs=1e-3), name
    assert tilted["peak_sidelobe"]["level_db"] == pytest.approx(
        upright["peak_sidelobe"]["level_db"]
    )


def test_a_table_turns_as_the_model_that_it_samples(post):
    antenna = {"array": {"type": "ring", "count": 5}, "orientation": {"roll_deg": [30]}}
    exact, tabulated = (
        at(post, antenna | {"element": element}, 63, 21)
        for element in ({"type": "short_dipole"}, table(*short_dipole()))
    )
    for name in ("e_theta", "e_phi"):
        assert tabulated[name] == pytest.approx(exact[name], abs=1e-5)


def test_turning_the_beam_by_whole_columns_across_the_seam_changes_nothing(post):
    antenna = {
        "array": CYLINDER,
        "element": {"type": "cosine"},
        "taper": TAYLOR,
        "active_sector": SECTOR,
    }
    first, *others = (
        post(
            "/v1/analysis", {"antenna": antenna | {"steer": {"theta_deg": 90, "phi_deg": phi_deg}}}
        )
        for phi_deg in (5, 185, 350)
    )
    for other in others:
        for name in ("element_count", "directivity_dbi", "beamwidth"):
            assert other[name] == pytest.approx(first[name], abs=1e-3)


def test_a_projected_taper_is_corrected_for_slant_and_gain(post):
    array = {"type": "ring", "count": 9, "radius": 2, "arc_deg": 120}
    antenna = {"array": array, "element": {"type": "cosine"}, "steer": BROADSIDE}
    given = post("/v1/excitations", {"antenna": antenna | {"taper": {"type": "cosine"}}})
    phi = np.radians(np.arange(-4, 5) * 120 / 9)
    expected = np.cos(np.pi / 2 * np.sin(phi) / np.sin(np.pi / 3)) * np.sqrt(np.cos(phi))
    np.testing.assert_allclose(given["ideal"]["amplitude"], expected)


@pytest.mark.filterwarnings("ignore:This window")
def test_a_surface_taper_spans_the_active_columns(post):
    antenna = {"array": CYLINDER, "steer": BROADSIDE, "active_sector": SECTOR}
    antenna |= {"taper": {"type": "chebyshev", "sidelobe_db": 25}, "taper_mapping": "surface"}
    amplitude = np.reshape(
        post("/v1/excitations", {"antenna": antenna})["ideal"]["amplitude"], (4, 24)
    )
    around = np.roll(np.pad(windows.chebwin(9, 25), (0, 15)), -4)
    np.testing.assert_allclose(amplitude, np.outer(windows.chebwin(4, 25), around), atol=1e-12)


def test_a_dome_cancels_its_polar_beam_unless_the_elements_are_aligned(post):
    antenna = {"array": {"type": "sphere", "count": 24, "theta_max_deg": 50}, "steer": {}}
    antenna["element"] = {"type": "polarized_cosine"}
    assert "polarization_cancels" in codes(post("/v1/analysis", {"antenna": antenna}))
    for remedy, wanted in (
        ({"orientation": {"reference": "x"}}, "linear"),
        (
            {"steer_polarization": "left", "element": {"type": "crossed_dipole", "hand": "left"}},
            "left",
        ),
    ):
        analysis = post("/v1/analysis", {"antenna": antenna | remedy})
        assert (codes(analysis), analysis["polarization"]["co_polar"]) == ([], wanted)
        assert analysis["pointing_error_deg"] < 0.5
        assert analysis["polarization"]["cross_polar_db"] < -30


def test_sector_and_taper_follow_each_beam_of_a_batch():
    antenna = {
        "array": CYLINDER,
        "element": {"type": "patch"},
        "taper": TAYLOR,
        "active_sector": SECTOR,
    }
    antenna["hardware"] = {"phase_shifter": {"bits": 5}, "attenuator": {"bits": 5, "range_db": 31}}
    beams = [Direction(theta_deg=80, phi_deg=phi_deg) for phi_deg in (0, 100, 222)]
    built = build_antenna(Antenna(**antenna))
    for beam, row in zip(beams, built.feed.drive(unit_vectors(beams), 1.0).weights, strict=True):
        alone = build_antenna(Antenna(**antenna, steer=beam)).weights
        np.testing.assert_allclose(row / np.abs(row).max(), alone, atol=1e-12)
        np.testing.assert_allclose(built.steered_to(beam).weights, alone, atol=1e-12)


def test_synthesized_weights_survive_the_round_trip():
    antenna = {"array": CYLINDER, "element": {"type": "patch"}, "taper": TAYLOR, "steer": BROADSIDE}
    antenna |= {"orientation": {"sequential_rotation": {}}, "steer_polarization": "right"}
    built = build_antenna(Antenna(**antenna, active_sector=SECTOR))
    weights = np.exp(2j * np.pi * np.random.default_rng(0).random(96))
    np.testing.assert_allclose(build_antenna(with_weights(built, weights)).weights, weights)


@pytest.mark.parametrize("case", load_cases("elements-coupling", "phase_mode"))
def test_mode_coefficients(case):
    given, phi = case["given"], np.linspace(0, 2 * np.pi, 256, endpoint=False)
    gains = mode_gains(1 + ("element" in given) * np.cos(phi), given["radius_wl"])
    own, alias = gains[given["mode"]], gains[given["mode"] - given["n"]]
    assert_case(case, {"mode_coefficient": [own.real, own.imag], "alias_magnitude": abs(alias)})


@pytest.mark.parametrize("case", load_cases("elements-coupling", "phase_mode_synthesis"))
def test_phase_mode_synthesis(post, case):
    given = case["given"]
    antenna = {"array": {"type": "ring", "count": given["n"], "radius": given["radius_wl"]}}
    antenna["steer"] = {"theta_deg": 90, "phi_deg": given["steer_deg"]}
    reply = post(MODES, {"antenna": antenna, "mode_weights": given["mode_weights"]})
    grid = {"type": "points", "directions": [BROADSIDE | {"phi_deg": p} for p in given["phi_deg"]]}
    (level_db,) = post("/v1/patterns", {"antenna": reply["antenna"], "grid": grid})["power_db"]
    assert_case(case, {"relative_field": 10 ** ((np.array(level_db) - level_db[0]) / 20)})


def test_phase_modes_give_a_coupled_ring_a_chebyshev_cut(post):
    antenna = {"array": {"type": "ring", "count": 24, "radius": 0.9}, "element": {"type": "dipole"}}
    antenna["coupling"] = matrix("s_matrix", 0.2 * np.eye(24, k=1))
    antenna["steer"] = {"theta_deg": 70, "phi_deg": 357}
    reply = post(MODES, {"antenna": antenna, "taper": {"type": "chebyshev", "sidelobe_db": 30}})
    assert reply["azimuth_sidelobe_db"] == pytest.approx(-30, abs=0.01)
    assert [mode["order"] for mode in reply["modes"]] == list(range(-5, 6))


def test_a_mode_in_a_bessel_zero_is_refused(refused):
    antenna = {"array": {"type": "ring", "count": 16, "radius": 2.404825557695773 / (2 * np.pi)}}
    assert "mode 0" in refused(MODES, {"antenna": antenna, "max_mode": 2})[0]["message"]


RULE_CASES = "ring_rules sector_radius sector_gain cylinder_grating_lobe cylinder_vs_four_faces"
RULE_FIELDS = {
    "radius_wl": "radius",
    "n": "count",
    "spacing_wl": "spacing",
    "cylinder_spacing_wl": "spacing",
    "planar_spacing_wl": "planar_spacing",
    "sector_deg": "sector_deg",
    "exponent": "power_exponent",
    "nbar": "nbar",
    "sll_db": "sidelobe_db",
}


@pytest.mark.parametrize(
    "case",
    load_cases("elements-coupling", *RULE_CASES.split(), "sector_projection", "slot_on_cylinder"),
)
def test_rules(post, case):
    given = case["given"]
    body = {"count": 4, "power_exponent": 2}
    body |= {field: given[name] for name, field in RULE_FIELDS.items() if name in given}
    ka = given.get("ka")
    reply = post(RULE, body | ({"radius": ka / (2 * np.pi)} if ka else {}))
    shadow = reply["slot_at_shadow"]
    actual = reply["phase_modes"] | {
        "radius_wl": reply["radius"],
        "relative_gain_db": reply["sector_gain_db"],
        "endfire_onset_deg": reply["element_scan_limit_deg"],
        "outer_edge_deg": (reply["grating_region"] or {}).get("stop_deg"),
        "element_ratio": reply["four_face_element_ratio"],
        "peak_sidelobe_db": reply["azimuth_sidelobe_db"],
        "circumferential_pol_db": shadow["circumferential_db"],
        "axial_pol_coefficient": ka and 10 ** (shadow["axial_db"] / 20) * np.cbrt(ka / 2),
    }
    assert_case(case, actual)


def test_sector_gain_for_any_exponent(post):
    part, whole = (quad_vec(lambda x: np.cos(x) ** 2.5, 0, end)[0] for end in np.radians([50, 90]))
    reply = post(RULE, {"count": 4, "sector_deg": 100, "power_exponent": 2.5})
    assert reply["sector_gain_db"] == pytest.approx(10 * np.log10(part / whole))


@pytest.mark.parametrize(
    ("change", "location"),
    [
        ({"array": CYLINDER | {"radius": 2, "spacing_around": 0.5}}, "array"),
        ({"array": {"type": "sphere", "radius": 1e9}}, "array"),
        ({"array": {"type": "concentric_rings", "radii": [1e12], "spacing": 1e-9}}, "array"),
        (
            {"array": {"type": "cone", "radius": 1, "half_angle_deg": 30, "ring_count": 9}},
            "array.ring_count",
        ),
        ({"array": {"type": "custom", "x": [0, 1], "normal_x": [1, 0]}}, "array.normal_z"),
        ({"orientation": {"roll_deg": [0, 90]}}, "orientation.roll_deg"),
        (
            {"active_sector": {"width_deg": 1, "center": BROADSIDE | {"phi_deg": 7}}},
            "active_sector.width_deg",
        ),
        ({"steer_polarization": "theta"}, "steer_polarization"),
        (
            {"array": CYLINDER | {"arc_deg": 60}, "taper": TAYLOR, "steer": {"theta_deg": -90}},
            "steer",
        ),
    ],
)
def test_bad_conformal_antennas_are_refused(refused, change, location):
    errors = refused("/v1/analysis", {"antenna": {"array": CYLINDER} | change})
    assert errors[0]["location"] == f"antenna.{location}"


@pytest.mark.parametrize("operating_hz", [0.97e9, 1.2e9])
def test_weights_are_realized_by_switched_lines_off_their_design_frequency(operating_hz):
    hardware = {"phase_shifter": {"bits": 16, "mode": "switched_line"}}
    frequencies = {"frequency_hz": 1e9, "operating_frequency_hz": operating_hz}
    built = build_antenna(
        Antenna(array=CYLINDER, steer=BROADSIDE, hardware=hardware, **frequencies)
    )
    weights = np.exp(2j * np.pi * np.linspace(0, 0.96, 96))
    np.testing.assert_allclose(
        build_antenna(with_weights(built, weights)).weights, weights, atol=1e-4
    )


@pytest.mark.parametrize("operating_hz", [0.7e9, 1.2e9])
@pytest.mark.parametrize("delay", [{}, {"delay_unit": {"bits": 2, "range": 3.0}}])
def test_switched_lines_realize_phases_either_side_of_zero(operating_hz, delay):
    antenna = Antenna(
        array={"type": "linear", "count": 12},
        steer={"theta_deg": 25},
        hardware={"phase_shifter": {"bits": 16, "mode": "switched_line"}} | delay,
        frequency_hz=1e9,
        operating_frequency_hz=operating_hz,
    )
    weights = np.exp(1j * np.random.default_rng(0).uniform(-0.5, 0.5, 12))
    if delay and operating_hz < 1e9:
        # Only what the delays leave must lie within the lines' reach.
        path = np.arange(12) * 0.5 * np.sin(np.radians(25))
        weights *= np.exp(-2j * np.pi * 0.7 * np.round(path))
    realized = build_antenna(with_weights(build_antenna(antenna), weights)).weights
    np.testing.assert_allclose(realized / realized[0], weights / weights[0], atol=2e-4)


def test_heights_without_steering_warn(post):
    antenna = {"array": {"type": "custom", "x": [0, 0.5], "z": [0, 0.25]}}
    (warning,) = post("/v1/excitations", {"antenna": antenna})["warnings"]
    assert warning["code"] == "not_steered"
    assert "3.0 dB" in warning["message"]
    assert not post("/v1/excitations", {"antenna": antenna | {"steer": {"u": 0}}})["warnings"]


@pytest.mark.parametrize(
    "array", [{"type": kind, "count": 40} for kind in ("linear", "ring", "sphere")]
)
def test_a_forgotten_unit_warns(post, array):
    def warned(spacing, **units):
        antenna = {"array": array | {"spacing": spacing}, "steer": BROADSIDE, **units}
        return codes(post("/v1/excitations", {"antenna": antenna}))

    assert "elements_crowded" in warned(0.015, frequency_hz=1e10)
    assert "elements_crowded" in warned(15, frequency_hz=10, length_unit="mm")
    assert not warned(0.015, frequency_hz=1e10, length_unit="m")
    assert not warned(0.05)


@pytest.mark.parametrize("colliding", [False, True])
def test_distinct_rows_never_joins_rows_that_differ(monkeypatch, colliding):
    if colliding:
        monkeypatch.setattr(repeats, "_MIX", np.uint64(0))
    rows = np.random.default_rng(0).choice([-0.5, -0.0, 0.0, 1e-14, 0.5], (20_000, 3))
    first, group = repeats.distinct_rows(rows, 12)
    np.testing.assert_allclose(rows[first][group], rows, rtol=0, atol=1e-12)
    assert colliding or len(first) == 3**3


def test_mean_power_with_hundreds_of_horizons():
    """Two half spaces an angle γ apart share a lune of (π - γ) / 2π of the sphere."""
    normals = np.random.default_rng(0).normal(size=(240, 3))
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    array = {"type": "custom", "x": [0.0] * 240}
    array |= {f"normal_{axis}": v for axis, v in zip("xyz", normals.T.tolist(), strict=True)}
    built = build_antenna(Antenna(array=array, element={"type": "half_space"}))
    shared = 0.5 - np.arccos((normals @ normals.T).clip(-1, 1)) / (2 * np.pi)
    assert 10 * np.log10(built.pattern.mean_power() / shared.sum()) == pytest.approx(0, abs=1e-3)


def test_steps_on_a_phase_mode_beam_are_no_azimuth_sidelobes(post):
    ring = {"array": {"type": "ring", "count": 48, "radius": 2}, "element": {"type": "half_space"}}
    body = {"antenna": ring, "max_mode": 8, "taper": {"type": "chebyshev", "sidelobe_db": -25}}
    result = post("/v1/synthesis/phase-modes", body)
    ideal = post("/v1/excitations", {"antenna": result["antenna"]})["ideal"]
    weights = ideal["amplitude"] * np.exp(1j * np.radians(ideal["phase_deg"]))
    phi = np.radians(np.arange(0.0025, 180, 0.005))
    facing = np.cos(phi[:, None] - np.arange(48) * np.pi / 24)
    level_db = 20 * np.log10(np.abs((np.exp(4j * np.pi * facing) * (facing > 0)) @ weights))
    # Seventeen modes at this level have their first null 28° from the beam.
    expected_db = level_db[phi > np.radians(28)].max() - level_db.max()
    assert result["azimuth_sidelobe_db"] == pytest.approx(expected_db, abs=0.02)

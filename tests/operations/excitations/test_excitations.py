"""Geometry, weights and hardware codes."""

import csv
import io

import numpy as np
import pytest

from tests.antennas import complex_weights, custom, line, panel

TAYLOR = {"type": "taylor", "sidelobe_db": -30, "nbar": 4}
QUANTIZERS = {"phase_shifter": {"bits": 5}, "attenuator": {"bits": 5, "range_db": 31}}


@pytest.fixture(scope="module")
def excite(post):
    return lambda antenna: post("/v1/excitations", {"antenna": antenna})


def wrapped_deg(phase_deg):
    return (np.asarray(phase_deg) + 180) % 360 - 180


def test_triangular_rows_are_numbered_and_centred(excite):
    result = excite(panel(2, 3, 1.0, kind="triangular"))
    assert result["x"] == [-0.75, 0.25, -0.25, 0.75, -0.75, 0.25]
    assert result["y"] == [-1, -1, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("antenna", "count"),
    [
        (panel(101, outline={"type": "circular", "radius": 25}), 7845),  # Mailloux, 2.4.1
        (panel(27, outline={"type": "circular"}), 529),  # Brock, 8.2.2
        (panel(9, outline={"type": "elliptical", "radius_x": 2, "radius_y": 0.5}), 11),
        (panel(4, outline={"type": "circular"}), 12),
    ],
)
def test_outlines(excite, antenna, count):
    assert len(excite(antenna)["x"]) == count


@pytest.mark.parametrize(("rows", "radius"), [(11, None), (13, 2.5), (15, 2.5)])
def test_a_hexagon_of_five_rings_is_regular(excite, rows, radius):
    antenna = panel(rows, kind="triangular", outline={"type": "hexagonal", "radius": radius})
    antenna["array"]["spacing_y"] = 0.433
    result = excite(antenna | {"taper": TAYLOR})
    places = np.array(result["x"]) + 1j * np.array(result["y"])
    turned = places * np.exp(1j * np.pi / 3)
    assert len(places) == 91
    assert np.abs(places - turned[:, None]).min(axis=1).max() < 1e-3
    assert result["ideal"]["amplitude"] == pytest.approx(result["ideal"]["amplitude"][::-1])


def test_physical_units_and_default_spacing(excite):
    antenna = {"array": {"type": "linear", "count": 3}, "steer": {"theta_deg": 30}}
    result = excite(antenna | {"length_unit": "mm", "frequency_hz": 10e9})
    assert result["x"] == pytest.approx([-14.9896229, 0, 14.9896229])
    assert result["ideal"]["phase_deg"] == pytest.approx([90, 0, -90])


@pytest.mark.parametrize("kind", ["rectangular", "triangular"])
def test_a_lattice_typed_as_positions_is_the_same_antenna(post, excite, kind):
    common = {"steer": {"theta_deg": 40, "phi_deg": 20}}
    antenna = panel(7, 6, 0.8, kind=kind, **common)
    result = excite(antenna)
    order = np.random.default_rng(0).permutation(42)
    typed = custom(np.array([result["x"], result["y"]]).T[order] + 3, **common)
    first, second = (post("/v1/analysis", {"antenna": each}) for each in (antenna, typed))
    assert len(first["grating_lobes"]) == len(second["grating_lobes"]) > 0
    assert first["peak_sidelobe"]["level_db"] == pytest.approx(second["peak_sidelobe"]["level_db"])


def test_exported_weights_give_the_same_beam(post, excite):
    positions = np.random.default_rng(0).random((20, 3)) * 3
    antenna = custom(positions, steer={"theta_deg": 30}, hardware=QUANTIZERS)
    again = custom(positions, weights=excite(antenna)["realized"])
    first, second = (post("/v1/analysis", {"antenna": each}) for each in (antenna, again))
    assert first["peak"]["u"] == pytest.approx(0.5, abs=0.01)
    assert second["peak"] == pytest.approx(first["peak"], abs=1e-5)


def test_phase_codes_wrap_and_ties_go_up(excite):
    weights = {"phase_deg": [358, -10, 2.8125, -2.8125, 725]}
    result = excite(line(5, weights=weights, hardware={"phase_shifter": {"bits": 6}}))
    assert result["codes"]["phase"] == [0, 62, 1, 0, 1]


def test_a_state_table_is_searched_around_the_circle(excite):
    shifter = {"states_deg": list(range(160, 476, 45))}
    result = excite(line(2, weights={"phase_deg": [10, 140]}, hardware={"phase_shifter": shifter}))
    assert result["codes"]["phase"] == [5, 0]
    assert result["realized"]["phase_deg"] == pytest.approx([25, 160])


@pytest.mark.parametrize(("mode", "expected_deg"), [("modulo", 90), ("switched_line", 108)])
def test_a_switched_line_scales_with_frequency(excite, mode, expected_deg):
    antenna = line(1, weights={"phase_deg": [90]}, frequency_hz=1e9, operating_frequency_hz=1.2e9)
    result = excite(antenna | {"hardware": {"phase_shifter": {"bits": 3, "mode": mode}}})
    assert result["realized"]["phase_deg"] == pytest.approx([expected_deg])


def test_attenuator_steps_clipping_and_off(excite):
    amplitude = [0.5 * 10 ** (-level / 20) for level in (0, 2.9, 3, 13.9, 40)] + [0]
    hardware = {"attenuator": {"bits": 3, "range_db": 14}}
    result = excite(line(6, weights={"amplitude": amplitude}, hardware=hardware))
    assert result["codes"]["attenuator"] == [0, 1, 2, 7, 7, 7]
    assert result["realized"]["amplitude"][3:] == pytest.approx([10**-0.7, 10**-0.7, 0])
    assert [warning["code"] for warning in result["warnings"]] == ["attenuator_clipped"]


def test_attenuator_table_with_its_own_phase(excite):
    attenuator = {"states_db": [1, 7.5, 3.9, 10], "states_phase_deg": [0, 44, 10, 60]}
    hardware = {"attenuator": attenuator, "phase_shifter": {"bits": 3}}
    result = excite(line(3, weights={"amplitude": [1, 0.7, 0.5]}, hardware=hardware))
    assert (result["codes"]["attenuator"], result["codes"]["phase"]) == ([0, 2, 1], [0, 0, 7])
    assert 20 * np.log10(result["realized"]["amplitude"]) == pytest.approx([0, -2.9, -6.5])
    assert result["realized"]["phase_deg"] == pytest.approx([0, 10, -1])


@pytest.mark.parametrize("seed", range(5))
def test_insertion_is_calibrated_out_and_codes_reproduce_the_weights(excite, seed):
    rng = np.random.default_rng(seed)
    gain_db, phase_deg = rng.normal(0, 2, 24), rng.uniform(-400, 400, 24)
    insertion = {"gain_db": gain_db.tolist(), "phase_deg": phase_deg.tolist()}
    hardware = QUANTIZERS | {"insertion": insertion}
    result = excite(line(24, taper=TAYLOR, steer={"u": rng.uniform(-1, 1)}, hardware=hardware))
    codes, realized = result["codes"], complex_weights(result["realized"])
    built = 10 ** ((gain_db - codes["attenuator"]) / 20) * np.exp(
        1j * np.radians(phase_deg + 11.25 * np.array(codes["phase"]))
    )
    error = realized / complex_weights(result["ideal"])
    assert realized == pytest.approx(built / np.abs(built).max())
    assert np.abs(np.angle(error, deg=True)).max() <= 11.25 / 2
    assert np.ptp(20 * np.log10(np.abs(error))) <= 1 and min(codes["attenuator"]) == 0
    explicit = excite(line(24, hardware=hardware | {"codes": codes}))
    assert complex_weights(explicit["realized"]) == pytest.approx(realized)


@pytest.mark.parametrize(
    ("rounding", "variance"),
    [("nearest", 1 / 3), ("added_offset", 1 / 3), ("two_value", 2 / 3), ("three_value", 1)],
)
def test_randomised_rounding_has_its_published_variance(excite, rounding, variance):
    """Mailloux, Table 7.2, in units of half a step squared."""
    shifter = {"bits": 3, "rounding": rounding, "seed": 4}
    result = excite(line(20_000, steer={"u": 0.0123457}, hardware={"phase_shifter": shifter}))
    error_deg = wrapped_deg(np.subtract(*(result[k]["phase_deg"] for k in ("realized", "ideal"))))
    assert np.mean((error_deg / 22.5) ** 2) == pytest.approx(variance, rel=0.03)
    assert abs(error_deg.mean()) < 0.5
    expected_deg = 45 * np.array(result["codes"]["phase"]) + (result["built_in_phase_deg"] or 0)
    assert wrapped_deg(expected_deg - result["realized"]["phase_deg"]) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    "hardware",
    [
        {"phase_shifter": {"bits": 3, "rounding": "added_offset"}},
        {"phase_shifter": {"bits": 3, "rounding": "three_value"}},
        {"phase_shifter": {"bits": 3}, "insertion": {"phase_rms_deg": 45}},
    ],
)
def test_randomising_dissolves_the_quantization_lobe(post, hardware):
    antenna = line(1000, taper=TAYLOR, steer={"u": 0.125})
    plain, randomised = (
        post("/v1/analysis", {"antenna": antenna | {"hardware": each}})["peak_sidelobe"]["level_db"]
        for each in ({"phase_shifter": {"bits": 3}}, hardware)
    )
    assert plain == pytest.approx(-14.03, abs=0.01)
    assert randomised < -25


def test_truncation_keeps_the_numbering(excite):
    full = np.array(excite(panel(27, taper=TAYLOR))["ideal"]["amplitude"])
    by_level, to_circle = (
        np.array(excite(panel(27, taper=TAYLOR, truncation=each))["ideal"]["amplitude"])
        for each in ({"type": "level", "floor_db": -15}, {"type": "circular"})
    )
    assert by_level == pytest.approx(full * (full > 10**-0.75))
    assert np.count_nonzero(to_circle) == 529


def test_csv_holds_the_same_numbers(client, excite):
    antenna = panel(3, 2, taper=TAYLOR, steer={"u": 0.3}, hardware=QUANTIZERS)
    text = client.post("/v1/excitations/csv", json={"antenna": antenna}).text
    rows, result = list(csv.DictReader(io.StringIO(text))), excite(antenna)
    assert [float(row["x_wavelength"]) for row in rows] == result["x"]
    assert [float(row["amplitude"]) for row in rows] == result["realized"]["amplitude"]
    assert [int(row["phase_code"]) for row in rows] == result["codes"]["phase"]


def test_a_conformal_array_reads_back_from_its_csv(client, post):
    array = {"type": "cylinder", "count_around": 12, "count_z": 3, "radius": 1}
    antenna = {"array": array, "element": {"type": "cosine"}, "steer": {"theta_deg": 90}}
    table = client.post("/v1/excitations/csv", json={"antenna": antenna}).content
    read = client.post("/v1/imports/layout?filename=a.csv", content=table).json()
    again = {"array": read["array"], "weights": read["weights"], "element": antenna["element"]}
    first, second = (post("/v1/analysis", {"antenna": each}) for each in (antenna, again))
    assert second["directivity_dbi"] == pytest.approx(first["directivity_dbi"])


@pytest.mark.parametrize("route", ["/v1/analysis", "/v1/patterns", "/v1/excitations"])
@pytest.mark.parametrize(
    ("antenna", "location", "remedy"),
    [
        (line(4, weights={"amplitude": [1, 1]}), "weights.amplitude", "exactly 4"),
        (line(2, weights={"amplitude": [0, 0]}), "weights.amplitude", "positive amplitude"),
        (line(2, weights={"amplitude": [1, -1]}), "weights.amplitude", "180"),
        (line(4, length_unit="m"), "frequency_hz", "give frequency_hz"),
        (line(4, operating_frequency_hz=1e9), "frequency_hz", "give frequency_hz"),
        (line(4, frequency_hz=1, operating_frequency_hz=1e9), "operating_frequency_hz", "within"),
        (line(4, steer={"u": 0.9, "v": 0.9}), "steer", "at or below 1"),
        (line(4, steer={"u": 0.1, "theta_deg": 3}), "steer", "one pair"),
        (panel(2000), "array", "at most 2,000,000"),
        (custom([[0], [1e7], [2e7]]), "array", "within 2,000,000"),
        (panel(4, outline={"type": "circular", "radius": 0.1}), "array.outline", "larger radius"),
        (line(2, hardware={"codes": {"phase": [0, 1]}}), "hardware.codes.phase", "phase_shifter"),
        (
            line(2, hardware=QUANTIZERS | {"codes": {"phase": [0, 32]}}),
            "hardware.codes.phase",
            "0 to 31",
        ),
        (line(2, hardware={"attenuator": {"bits": 4}}), "hardware.attenuator", "range_db"),
        (line(2, hardware={"insertion": {"gain_db": [1]}}), "hardware.insertion.gain_db", "2"),
    ],
)
def test_bad_antennas_are_refused_with_field_and_remedy(refused, route, antenna, location, remedy):
    (error,) = refused(route, {"antenna": antenna})
    assert error["location"] == f"antenna.{location}"
    assert remedy in error["message"]

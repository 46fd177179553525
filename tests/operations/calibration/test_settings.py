"""The antenna as it was set during the measurement, option by option."""

import numpy as np
import pytest

from tests.antennas import excitation, line
from tests.operations.calibration.bench import (
    assert_recovered,
    codes,
    dome,
    lattice,
    planted,
    sampled,
    swept,
    waves,
)

ROW, POINTS, TRUTH = lattice(8), dome(40, 3.0), planted(8)
PROBE = np.array([0.28, 0, 0.96])
STEERED = {"steer": {"u": 0.28}}
STEERING = np.exp(-2j * np.pi * ROW @ PROBE)
OLD = planted(8, 5)
OLD_INSERTION = {"gain_db": list(20 * np.log10(abs(OLD))), "phase_deg": list(np.angle(OLD, True))}


@pytest.fixture(params=["power", "fields"])
def calibrate(request, post):
    """Measures a board whose channel n drives the elements with row n of `weights`."""

    def calibrate(antenna, weights, positions=ROW, pattern=None, ratio=1, unit=1, **more):
        pattern = pattern or (lambda directions, probes: 1)
        weights = np.diag(weights) if weights.ndim == 1 else weights
        if request.param == "power":
            towards = np.broadcast_to(PROBE, (1, *positions.shape))
            far = np.exp(2j * np.pi * ratio * positions @ PROBE) * pattern(towards, PROBE[None])
            body = swept(weights @ far.ravel()) | {"probe": {"u": 0.28}}
        else:
            near, towards = waves(positions * ratio, POINTS * ratio)
            field = near * pattern(towards, POINTS / 3) @ weights.sum(axis=0)
            body = sampled(POINTS * unit, field)
        return post(f"/v1/calibration/{request.param}", {"antenna": antenna, **body, **more})

    return calibrate


def test_taper_steering_millimetres_and_another_frequency(calibrate):
    taper, unit = np.linspace(0.4, 1, 8), 29.9792458
    band = {"length_unit": "mm", "frequency_hz": 1e10, "operating_frequency_hz": 1.1e10}
    antenna = line(8, unit / 2, weights={"amplitude": list(taper)}, **STEERED, **band)
    result = calibrate(antenna, taper * STEERING * TRUTH, ratio=1.1, unit=unit)
    assert_recovered(result, TRUTH)
    assert "calibrated_off_design" in codes(result)


def test_explicit_codes_count_and_give_way_to_corrected_ones(calibrate, post):
    phase, attenuator = np.array([9, 6, 3, 0, 61, 58, 55, 52]), np.arange(8) % 3
    hardware = {
        "phase_shifter": {"bits": 6},
        "attenuator": {"bits": 6, "range_db": 15.75},
        "insertion": OLD_INSERTION,
        "codes": {"phase": phase.tolist(), "attenuator": attenuator.tolist()},
    }

    def board(phase, attenuator):
        return TRUTH * np.exp(2j * np.pi * np.array(phase) / 64) / 10 ** (np.array(attenuator) / 80)

    result = calibrate(line(8, hardware=hardware, **STEERED), board(phase, attenuator))
    assert_recovered(result, TRUTH)
    assert "codes_replaced" in codes(result)
    loaded = post("/v1/excitations", {"antenna": result["antenna"]})["codes"]
    left = board(loaded["phase"], loaded["attenuator"]) / STEERING
    assert np.ptp(np.angle(left / left[0], deg=True)) <= 360 / 64
    assert np.ptp(20 * np.log10(abs(left))) <= 0.25


@pytest.mark.parametrize("correct_gain", [True, False])
def test_a_former_insertion_was_being_corrected(calibrate, correct_gain):
    hardware = {"insertion": OLD_INSERTION | {"correct_gain": correct_gain}}
    commanded = 1 / OLD if correct_gain else abs(OLD) / OLD
    result = calibrate(line(8, hardware=hardware), TRUTH * commanded)
    assert_recovered(result, TRUTH)
    assert result["insertion"]["correct_gain"] is correct_gain


def test_a_known_path_is_kept_and_not_counted_twice(calibrate):
    path = np.linspace(0, 3.3, 8) ** 2
    band = {"frequency_hz": 1e10, "operating_frequency_hz": 1.05e10}
    antenna = line(8, hardware={"insertion": {"path": list(path)}}, **band)
    result = calibrate(antenna, TRUTH * np.exp(-2j * np.pi * path * 0.05), ratio=1.05)
    assert_recovered(result, TRUTH)
    assert result["insertion"]["path"] == list(path)


def test_a_drawn_insertion_becomes_a_list(calibrate, post):
    drawn = {"gain_rms_db": 1, "phase_rms_deg": 20, "seed": 4, "correct_gain": False}
    hardware = {"insertion": drawn, "phase_shifter": {"bits": 3}, "codes": {"phase": [0] * 8}}
    _, former = excitation(post, line(8, hardware=hardware))
    result = calibrate(line(8, hardware=hardware), former * TRUTH)
    assert_recovered(result, former * TRUTH)
    assert result["insertion"]["gain_rms_db"] is result["insertion"]["phase_rms_deg"] is None


def test_channels_that_are_off_keep_their_insertion_and_have_not_failed(calibrate):
    on = np.arange(8) % 4 > 0
    antenna = line(8, weights={"amplitude": list(1.0 * on)}, hardware={"insertion": OLD_INSERTION})
    result = calibrate(antenna, on * 2j)
    assert (result["failed"], result["unmeasured"]) == ([], [0, 4])
    assert_recovered(result | {"gain_uncertainty_db": [0] * 8}, OLD)


def test_ports_are_calibrated_where_the_elements_are_passive(calibrate):
    truth = planted(4) * [1, 1, 0, 1]
    antenna = line(8, subarrays={"size_x": 2, "element_steering": "none"}, **STEERED)
    steering = np.exp(-2j * np.pi * 0.28 * (np.arange(4) - 1.5))
    result = calibrate(antenna, np.kron(np.diag(truth * steering), [1, 1]))
    assert_recovered(result, truth)
    assert (result["channels"], result["failed_ports"], result["failed"]) == ("ports", [2], [4, 5])
    ports = result["antenna"]["subarrays"]
    assert ports["hardware"]["insertion"] == result["insertion"]
    assert ports["weights"]["amplitude"] == [1, 1, 0, 1]


def test_elements_behind_ports(calibrate):
    result = calibrate(line(8, subarrays={"size_x": 2}, **STEERED), STEERING * TRUTH)
    assert_recovered(result, TRUTH)
    assert result["channels"] == "elements"


def test_the_error_lies_before_the_coupling(calibrate):
    scattering = 0.2 * (np.eye(8, k=1) + np.eye(8, k=-1))
    coupling = {"type": "s_matrix", "real": scattering.tolist(), "radiates": "voltage"}
    result = calibrate(line(8, coupling=coupling), np.diag(TRUTH) @ (np.eye(8) + scattering))
    assert_recovered(result, TRUTH)


@pytest.mark.parametrize("polarization", ["along_x", "theta", "right"])
def test_turned_dipoles(calibrate, polarization):
    roll = np.radians(np.linspace(-40, 50, 8))
    axes = np.stack([np.cos(roll), np.sin(roll), 0 * roll], axis=1)

    def pattern(directions, probes):
        field = axes - directions * (directions * axes).sum(axis=2, keepdims=True)
        phi = np.cross([0, 0, 1], probes)
        phi /= np.linalg.norm(phi, axis=1, keepdims=True)
        theta, turn = np.cross(phi, probes), phi[:, 1:2] - 1j * phi[:, :1]
        read = {"along_x": np.eye(3)[:1], "theta": theta, "right": (theta + 1j * phi) * turn}
        return (field * read[polarization][:, None]).sum(axis=2)

    dipoles = {"type": "short_dipole", "axis": "x"}
    antenna = line(8, element=dipoles, orientation={"roll_deg": list(np.degrees(roll))})
    assert_recovered(calibrate(antenna, TRUTH, pattern=pattern, polarization=polarization), TRUTH)


def test_a_curved_array_with_an_element_that_faces_away(calibrate):
    angle = np.radians(np.linspace(-35, 35, 8))
    normals = np.stack([np.sin(angle), 0 * angle, np.cos(angle)], axis=1)
    positions = 3 * normals - [0, 0, 3]
    normals[0] = 0, 0, -1
    names = "x", "y", "z", "normal_x", "normal_y", "normal_z"
    array = dict(zip(names, np.hstack([positions, normals]).T.tolist(), strict=True))
    element = {"type": "cosine", "power_exponent": 2}
    antenna = {"array": {"type": "custom", **array}, "element": element}
    result = calibrate(antenna, TRUTH, positions, lambda to, _: (to * normals).sum(axis=2).clip(0))
    assert_recovered(result, TRUTH)
    assert (result["failed"], result["unmeasured"]) == ([], [0])


def test_embedded_patterns_that_differ(calibrate):
    theta_deg, phi_deg = np.arange(0.0, 181, 10), np.arange(0.0, 360, 15)
    u = np.outer(np.sin(np.radians(theta_deg)), np.cos(np.radians(phi_deg)))
    lean = np.linspace(-0.5, 0.5, 8)
    grid = {"type": "table", "theta_deg": list(theta_deg), "phi_deg": list(phi_deg)}
    patterns = [grid | {"power_db": (8 * each * u).tolist()} for each in lean]
    element = {"type": "embedded", "patterns": patterns, "phase_origin": "element"}
    result = calibrate(
        line(8, element=element), TRUTH, pattern=lambda to, _: 10 ** (0.4 * lean * to[..., 0])
    )
    assert_recovered(result, TRUTH, 0.01)


def test_the_antennas_serve_beam_tables_and_failure_correction(calibrate, post):
    hardware = {"phase_shifter": {"bits": 6}, "attenuator": {"bits": 6, "range_db": 31.5}}
    result = calibrate(line(8, hardware=hardware), TRUTH * (np.arange(8) != 1))
    table = post("/v1/beam-tables", {"antenna": result["antenna"], "beams": [{"theta_deg": 20}]})
    assert "attenuator_clipped" not in codes(table)
    body = {"antenna": result["intact_antenna"], "failed": result["failed"]}
    repair = post("/v1/synthesis/failures", body)
    assert repair["intact_sidelobe_db"] == pytest.approx(-12.8, abs=0.5)
    assert repair["antenna"]["weights"]["amplitude"][1] == 0

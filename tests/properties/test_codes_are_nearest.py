"""Any mix of measured parts gives the weights that trying every state, channel by channel, does."""

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.antenna.reweight import realizing, unrounded_weights
from beamwright.core.hardware.joint import ChannelPairs
from beamwright.core.hardware.quantizers import Attenuator, PhaseShifter
from beamwright_schemas import Antenna

COUNT, RATIO = 7, 1.07


def turn(degrees):
    return np.exp(1j * np.radians(degrees))


def field(level_db):
    return 10 ** (np.asarray(level_db) / 20)


def drawn_hardware(rng):
    def maybe(**fields):
        return fields if rng.random() < 0.5 else {}

    order = rng.permutation(8)
    states_deg = 45 * order + rng.normal(0, 12, (COUNT, 8))
    sign = maybe(phase_sign="lagging")
    if rng.random() < 0.25:
        gain_db = -3 * rng.permutation(4)[:, None] + rng.normal(0, 1, (4, 8))
        table = {"gain_db": gain_db.tolist(), "phase_deg": states_deg[:4].tolist()}
        hardware = {"joint_states": table | sign}
    else:
        gains = maybe(states_gain_db=rng.normal(0, 1.5, 8).tolist())
        shifter = [
            {"bits": 3},
            {"states_deg": states_deg[0].tolist(), **gains},
            {"channel_states_deg": states_deg.tolist(), **gains},
        ][rng.choice([0, 1, 2, 2])]
        attenuator = {"states_db": rng.permutation([1, 3.5, 7, 11]).tolist()}
        hardware = {
            "phase_shifter": shifter | sign | maybe(mode="switched_line"),
            "attenuator": attenuator | maybe(states_phase_deg=rng.normal(170, 25, 4).tolist()),
            **maybe(selection="joint"),
        }
    insertion = maybe(gain_db=rng.normal(0, 1, COUNT).tolist()) | maybe(correct_gain=False)
    insertion |= maybe(phase_deg=rng.normal(0, 99, COUNT).tolist())
    insertion |= maybe(path=rng.uniform(0, 3, COUNT).tolist())
    delays = {"bits": 2, "range": 3, "states": rng.permutation([0.2, 1.1, 2.4, 3.3]).tolist()}
    hardware |= maybe(delay_unit=delays | maybe(states_gain_db=rng.uniform(-3, 0, 4).tolist()))
    parts = ["phase", "attenuator", *["delay"] * ("delay_unit" in hardware)]
    faults = [
        {"channel": int(n), "part": part, "bit": int(rng.integers(2)), "value": int(n % 2)}
        for part in parts
        for n in rng.choice(COUNT, 2, replace=False)
    ]
    hardware |= maybe(stuck_bits=faults) | maybe(reference_element=int(rng.integers(COUNT)))
    return hardware | {"insertion": insertion}


def state_values(hardware, channel, ratio):
    """The complex gain of each attenuator code and phase code."""
    part = hardware.get("joint_states") or hardware["phase_shifter"]
    sign = -1 if "phase_sign" in part else 1
    if "joint_states" in hardware:
        return field(part["gain_db"]) * turn(sign * np.array(part["phase_deg"]))
    rows = part.get("channel_states_deg") or [part.get("states_deg", 45 * np.arange(8))] * COUNT
    phases = turn(sign * np.array(rows[channel]) * (ratio if "mode" in part else 1))
    attenuator = hardware["attenuator"]
    levels = turn(attenuator.get("states_phase_deg", 0)) / field(attenuator["states_db"])
    return np.outer(levels, phases * field(part.get("states_gain_db", 0)))


def loaded(hardware, channel, part, code):
    for fault in hardware.get("stuck_bits", []):
        if (fault["channel"], fault["part"]) == (channel, part):
            code += (fault["value"] - code // 2 ** fault["bit"] % 2) * 2 ** fault["bit"]
    return code


def brute_force(hardware, amplitude, phase_deg, u):
    insertion, path = hardware["insertion"], (np.arange(COUNT) - (COUNT - 1) / 2) / 2 * u
    gain, extra = field(insertion.get("gain_db", 0)), np.array(insertion.get("path", 0))
    corrected, on = "correct_gain" not in insertion, amplitude > 0
    wanted, after = turn(phase_deg - 360 * path), np.ones(COUNT, complex)
    size = amplitude / (gain if corrected else 1)
    if unit := hardware.get("delay_unit"):
        delays = np.array(unit["states"]) - min(unit["states"]) + path[on].min()
        losses = field(unit.get("states_gain_db", [0] * 4))
        codes = np.where(on, np.abs(delays - path[:, None]).argmin(axis=1), delays.argmin())
        wanted, size = wanted * turn(360 * delays[codes]), size / losses[codes] ** corrected
        codes = [loaded(hardware, n, "delay", code) for n, code in enumerate(codes)]
        after = losses[codes] * turn(-360 * delays[codes] * RATIO)
    if "reference_element" in hardware:
        wanted = wanted / wanted[hardware["reference_element"]]
    own = turn(insertion.get("phase_deg", 0))
    wanted = wanted / (own * turn(-360 * extra)) * size / size.max()
    weights = np.zeros(COUNT, complex)
    for n in np.flatnonzero(on):
        values = state_values(hardware, n, 1)
        if "joint_states" in hardware or "selection" in hardware:
            distance = np.abs(values - np.abs(values).min(axis=1).max() * wanted[n])
            a, p = np.unravel_index(distance.argmin(), values.shape)
        else:
            levels = np.abs(values[:, 0])
            a = np.abs(np.log(levels / levels.max() / abs(wanted[n]))).argmin()
            p = np.abs(np.angle(values[a] / wanted[n])).argmin()
        a, p = loaded(hardware, n, "attenuator", a), loaded(hardware, n, "phase", p)
        weights[n] = state_values(hardware, n, RATIO)[a, p]
    return weights * gain * own * turn(-360 * extra * RATIO) * after


def antenna_of(hardware, amplitude, phase_deg, u):
    return Antenna.model_validate(
        {
            "array": {"type": "linear", "count": COUNT},
            "frequency_hz": 1e9,
            "operating_frequency_hz": RATIO * 1e9,
            "weights": {"amplitude": amplitude.tolist(), "phase_deg": phase_deg.tolist()},
            "steer": {"u": u},
            "hardware": hardware,
        }
    )


def drawn_weights(rng):
    amplitude = rng.uniform(0.1, 1, COUNT)
    amplitude[rng.integers(COUNT)] = 0
    return amplitude, rng.uniform(-180, 180, COUNT)


@pytest.mark.parametrize("seed", range(80))
def test_weights_are_those_of_trying_every_state(seed):
    rng = np.random.default_rng(seed)
    hardware, weights, scans = drawn_hardware(rng), drawn_weights(rng), rng.uniform(-0.9, 0.9, 3)
    built = build_antenna(antenna_of(hardware, *weights, float(scans[0])))
    expected = [brute_force(hardware, *weights, u) for u in scans]
    directions = np.stack([scans, 0 * scans, np.sqrt(1 - scans**2)], axis=1)
    np.testing.assert_allclose(built.feed.drive(directions, RATIO).weights, expected, atol=1e-9)

    drive = built.drive.stages[-1]
    codes = {"phase": drive.setting.phase_codes, "attenuator": drive.setting.attenuator_codes}
    codes |= {} if drive.delay_codes is None else {"delay": drive.delay_codes}
    hardware["codes"] = {name: own.tolist() for name, own in codes.items()}
    again = build_antenna(antenna_of(hardware, *weights, float(scans[0])))
    np.testing.assert_allclose(again.drive.weights, expected[0], atol=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_synthesized_weights_are_realized_behind_fine_parts(seed):
    rng = np.random.default_rng(seed)
    drawn = drawn_hardware(rng)
    hardware = {n: drawn[n] for n in ("insertion", "delay_unit", "reference_element") if n in drawn}
    hardware["phase_shifter"] = {
        "bits": 24,
        # Off the design frequency, a modulo shifter leaves some of a delay's rounding error.
        "mode": "switched_line" if "delay_unit" in drawn or rng.random() < 0.5 else "modulo",
        "phase_sign": ["leading", "lagging"][rng.integers(2)],
    }
    if rng.random() < 0.5:
        hardware["attenuator"] = {"bits": 24, "range_db": 60}
    built = build_antenna(antenna_of(hardware, *drawn_weights(rng), 0.6))
    amplitude, phase_deg = drawn_weights(rng)
    wanted = amplitude * turn(phase_deg)
    result = build_antenna(realizing(built, wanted))
    for weights in (result.weights, unrounded_weights(result)):
        scale = np.vdot(weights, wanted) / np.vdot(weights, weights)
        np.testing.assert_allclose(scale * weights, wanted, atol=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_fine_channel_tables_give_the_nearest_pair(seed):
    """Many close states, where the search skips the most."""
    rng = np.random.default_rng(seed)
    loss_db = np.arange(24) * rng.choice([0.1, 0.5, 2]) + rng.normal(0, 0.2, 24)
    added = np.arange(24) * rng.choice([0, 0.003, 0.02]) + rng.normal(0, 0.002 * (seed % 3), 24)
    states = np.arange(64) / 64 + rng.normal(0, 0.01, (COUNT, 64))
    gain_db = rng.normal(0, rng.choice([0.2, 1, 3]), 64)
    pairs = ChannelPairs(
        Attenuator(24, np.ptp(loss_db), loss_db, added), PhaseShifter(64, states, gain_db)
    )
    amplitude, turns = field(rng.uniform(-25, 0, (30, COUNT))), rng.uniform(-2, 2, (30, COUNT))
    values = turn(360 * (added[:, None] + states[:, None])) * field(gain_db - loss_db[:, None])
    wanted = np.abs(values[0]).min(axis=1).max() * amplitude * turn(360 * turns)
    nearest = np.abs(values.reshape(COUNT, -1) - wanted[..., None]).argmin(axis=-1)
    np.testing.assert_array_equal(pairs.codes(amplitude, turns), np.divmod(nearest, 64))

"""Beam tables behind measured states."""

import numpy as np

from tests.benchmarks.bench_engine import square

ATTENUATOR = {"bits": 6, "range_db": 31.5}


def run(bench):
    rng = np.random.default_rng(0)
    states_deg = np.arange(64) * 360 / 64
    ripple_db = np.sin(2 * np.radians(states_deg))
    attenuation_db = np.arange(64)[:, None] / 2
    beams = [{"u": u, "v": v} for u, v in rng.uniform(-0.55, 0.55, (1000, 2)).tolist()]
    shifter = {"states_deg": states_deg.tolist(), "states_gain_db": ripple_db.tolist()}
    rows = (states_deg + rng.normal(0, 2, (1024, 64))).round(2).tolist()
    joint = {
        "gain_db": (ripple_db - attenuation_db).tolist(),
        "phase_deg": (states_deg + attenuation_db + rng.normal(0, 1, (64, 64))).tolist(),
    }
    parts = {"attenuator": ATTENUATOR}
    measured = {
        "a table for each channel": parts | {"phase_shifter": {"channel_states_deg": rows}},
        "joint states": {"joint_states": joint},
        "a joint selection": parts | {"phase_shifter": shifter, "selection": "joint"},
        "channel tables, joint": {
            "phase_shifter": {"channel_states_deg": rows, "states_gain_db": ripple_db.tolist()},
            "attenuator": {
                "states_db": attenuation_db.ravel().tolist(),
                "states_phase_deg": (0.8 * attenuation_db).ravel().tolist(),
            },
            "selection": "joint",
        },
    }

    def table_s(hardware):
        body = {"antenna": square(32) | {"hardware": hardware}, "beams": beams}
        return bench.round_trip_s("/v1/beam-tables", body, 3)

    even_s = table_s(parts | {"phase_shifter": {"bits": 6}})
    for name, hardware in measured.items():
        bench.ratio(
            f"1,000 beams of 32×32 with {name} / even states", table_s(hardware), even_s, at_most=8
        )

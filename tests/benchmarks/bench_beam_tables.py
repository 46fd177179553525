"""Beam tables with searched codes, grids and control words."""

import json
import time

import numpy as np

from tests.benchmarks.bench_engine import square

_SECTOR = {
    "type": "sector",
    "max_azimuth_deg": 50,
    "min_elevation_deg": -30,
    "max_elevation_deg": 30,
}
_ANTENNA = square(32) | {
    "taper": {"type": "taylor", "sidelobe_db": -35},
    "hardware": {"phase_shifter": {"bits": 4}},
}


def run(bench):
    _searched(bench)
    _files(bench)


def _searched(bench):
    body = {"antenna": _ANTENNA, "grid": _SECTOR | {"count_azimuth": 40, "count_elevation": 25}}
    one = {"antenna": _ANTENNA | {"steer": {"u": 0.41, "v": -0.33}}, "effort": 0.1}
    alone_s = bench.round_trip_s("/v1/synthesis/codes", one, 3)
    before_mb, start = bench.peak_memory_mb(), time.perf_counter()
    reply = bench.post("/v1/beam-tables/stream", body | {"code_search": {}})
    ours_s = time.perf_counter() - start
    name = "1,000 searched beams of 32×32, streamed / 1,000 code searches"
    bench.ratio(name, ours_s, 1000 * alone_s, at_most=0.5)
    beams = json.loads(reply.text.splitlines()[-1])["result"]["beams"]
    gained_db = float(np.median([beam["improvement_db"] for beam in beams]))
    bench.report("  median fall of the peak sidelobe", gained_db, "dB", at_least=8)
    bench.report("  memory added", bench.peak_memory_mb() - before_mb, "MB", at_most=150)


def _files(bench):
    body = {
        "antenna": _ANTENNA,
        "beams": [{"u": u, "v": 0.3} for u in np.linspace(-0.7, 0.7, 1000).tolist()],
    }
    plain_s = bench.round_trip_s("/v1/beam-tables", body)
    tables = [{"code": "phase", "words": [[code, 255 - code] for code in range(16)]}]
    body["wiring"] = {"banks": [{"channels_per_chip": 4, "tables": tables}]}
    for form in ("csv", "h", "bin"):
        name = f"1,000 wired beams of 1,024 elements as .{form} / their codes as JSON"
        bench.ratio(name, bench.round_trip_s(f"/v1/beam-tables/{form}", body), plain_s, at_most=5)

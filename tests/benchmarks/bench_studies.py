"""Monte Carlo, beam tables, sweeps and designs."""

import json
import time

import numpy as np
import orjson
from scipy import fft

from tests.benchmarks.bench_elements import ELEMENTS
from tests.benchmarks.bench_engine import random_weights, square
from tests.benchmarks.harness import best_s

ERRORS = {"phase_rms_deg": 4, "gain_rms_db": 0.4, "failure_probability": 0.01}


def run(bench):
    _tolerances(bench)
    _real_elements(bench)
    _scans(bench)
    _beam_table(bench)
    _sweep(bench)
    _designs(bench)
    _large_design(bench)


def _transforms_s(count, size, dtype=np.complex128, repeats=5):
    padded = random_weights(size, size).astype(dtype)

    def transforms():
        for _ in range(count):
            fft.fft2(padded)

    return best_s(transforms, repeats)


def _tolerances(bench):
    body = {"antenna": square(32), "errors": ERRORS, "trials": 1000}
    bench.ratio(
        "1,000 trials of 32×32 / 1,000 bare single 128² FFTs",
        bench.round_trip_s("/v1/tolerances", body),
        _transforms_s(1000, 128, np.complex64),
        at_most=3.5,
    )
    before_mb = bench.peak_memory_mb()
    bench.post("/v1/tolerances", body | {"trials": 10_000})
    bench.report(
        "  memory added by 10,000 trials", bench.peak_memory_mb() - before_mb, "MB", at_most=20
    )
    moved = body | {"errors": ERRORS | {"position_rms": 0.02}}
    bench.report("  with position errors", bench.round_trip_s("/v1/tolerances", moved, 1), "s")


def _real_elements(bench):
    def trials_s(element):
        body = {"antenna": square(16) | {"element": element}, "errors": ERRORS, "trials": 300}
        return bench.round_trip_s("/v1/tolerances", body, 3)

    for name in ("5° complex table", "patch"):
        times_s = trials_s(ELEMENTS[name]), trials_s({"type": "cosine", "power_exponent": 1})
        bench.ratio(f"300 trials of 16×16, {name} / cosine", *times_s, at_most=4)


def _directions(count):
    angles = (np.random.default_rng(0).random((count, 2)) * [60, 360]).tolist()
    return [{"theta_deg": theta, "phi_deg": phi} for theta, phi in angles]


def _scans(bench):
    body = {"antenna": square(32), "directions": _directions(300)}
    bench.ratio(
        "Sweep of 32×32 over 300 scans / 300 bare 128² FFTs",
        bench.round_trip_s("/v1/sweeps", body, 3),
        _transforms_s(300, 128),
        at_most=20,
    )
    before_mb = bench.peak_memory_mb()
    bench.post("/v1/sweeps", body | {"directions": _directions(1500)})
    # The allowance is for the reply, which holds an analysis of every scan.
    bench.report(
        "  memory added by 1,500 scans", bench.peak_memory_mb() - before_mb, "MB", at_most=40
    )


def _beam_table(bench):
    body = {"antenna": square(32), "beams": _directions(1000)}
    codes = [beam["codes"] for beam in bench.post("/v1/beam-tables", body).json()["beams"]]
    ours_s = bench.round_trip_s("/v1/beam-tables", body)
    name = "1,000 beams of 1,024 elements / json.dumps of the codes"
    bench.ratio(name, ours_s, best_s(lambda: json.dumps(codes)), at_most=5)
    bench.report("  against orjson", ours_s / best_s(lambda: orjson.dumps(codes)), "×")


def _sweep(bench):
    plain = square(128) | {"frequency_hz": 1e10}
    delay_unit = {"bits": 8, "range": 48}
    tiles = {"size_x": 8, "size_y": 8, "subarray_steering": "delay"}
    delayed = plain | {"subarrays": tiles | {"hardware": {"delay_unit": delay_unit}}}
    frequencies_hz = np.linspace(9.5e9, 10.5e9, 101).tolist()

    def analyses():
        for hz in frequencies_hz:
            bench.post("/v1/analysis", {"antenna": plain | {"operating_frequency_hz": hz}})

    bench.ratio(
        "128×128 in delayed 8×8 tiles, 101 frequencies / 101 plain analyses",
        bench.round_trip_s("/v1/sweeps", {"antenna": delayed, "frequencies_hz": frequencies_hz}, 1),
        best_s(analyses, 1),
        at_most=1.2,
    )


def _designs(bench):
    for shape, beamwidth_deg, most_s in (("linear", 2.5, 10), ("planar", 3, 30)):
        body = {"shape": shape, "beamwidth_deg": beamwidth_deg, "sidelobe_db": -33}
        start = time.perf_counter()
        design = bench.post("/v1/designs", body | {"max_scan_deg": 45}).json()
        elapsed_s = time.perf_counter() - start
        assert design["met"], design["binding"]
        level_db = next(r["measured"] for r in design["requirements"] if r["name"] == "sidelobe_db")
        detail = (
            f"{design['element_count']} elements, {design['phase_bits']} + "
            f"{design['attenuator_bits']} bits, {level_db:.2f} dB"
        )
        name = f"Design, {shape}, {beamwidth_deg}°, -33 dB, ±45°"
        bench.report(name, elapsed_s, "s", at_most=most_s, detail=detail)


def _large_design(bench):
    body = {"shape": "planar", "beamwidth_deg": 1, "sidelobe_db": -30, "max_scan_deg": 45}
    start = time.perf_counter()
    design = bench.post("/v1/designs", body).json()
    elapsed_s = time.perf_counter() - start
    assert design["met"], design["binding"]
    bench.ratio(
        "Design, planar, 1°, -30 dB, ±45° / 1,000 bare 512² FFTs",
        elapsed_s,
        _transforms_s(1000, 512, repeats=2),
        at_most=10,
    )
    bench.report("  elements", design["element_count"], "")

"""Patterns and analyses against bare transforms and an open library."""

import finufft
import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

from tests.benchmarks.harness import best_s

HEMISPHERE = {
    "type": "theta_phi",
    "theta_deg": {"start": 0, "stop": 90, "count": 181},
    "phi_deg": {"start": 0, "stop": 360, "count": 361},
}


def antenna(array):
    return {
        "array": array,
        "taper": {"type": "taylor", "sidelobe_db": -35, "nbar": 5},
        "steer": {"theta_deg": 30, "phi_deg": 45},
        "hardware": {"phase_shifter": {"bits": 6}, "attenuator": {"bits": 6, "range_db": 31.5}},
    }


def square(count):
    return antenna({"type": "rectangular", "count_x": count, "count_y": count})


def scattered(count, size):
    x, y = np.random.default_rng(0).uniform(0, size, (2, count))
    return antenna({"type": "custom", "x": x.tolist(), "y": y.tolist()})


def hemisphere_uv():
    theta, phi = np.radians(np.linspace(0, 90, 181))[:, None], np.radians(np.linspace(0, 360, 361))
    return (np.sin(theta) * np.cos(phi)).ravel(), (np.sin(theta) * np.sin(phi)).ravel()


def random_weights(*shape):
    return np.exp(2j * np.pi * np.random.default_rng(0).random(shape))


def run(bench):
    u, v = hemisphere_uv()
    _against_library(bench)

    weights = random_weights(64, 64)
    bench.ratio(
        "64×64 hemisphere, JSON / bare type 2",
        bench.round_trip_s("/v1/patterns", {"antenna": square(64), "grid": HEMISPHERE}, 15),
        best_s(lambda: finufft.nufft2d2(np.pi * u, np.pi * v, weights, eps=1e-9, nthreads=1), 15),
        at_most=3.5,
    )

    axis = {"start": -1, "stop": 1, "count": 512}
    body = {"antenna": square(64), "grid": {"type": "uv", "u": axis, "v": axis}}
    padded = random_weights(512, 512)

    def transform():
        return np.log10(np.abs(fft.fft2(padded)))

    bench.ratio(
        "64×64 on 512² u-v, npz / bare FFT and logarithm",
        bench.round_trip_s("/v1/patterns/npz", body, 15),
        best_s(transform, 15),
        at_most=4,
    )
    bench.ratio(
        "Analysis of 16×16 / bare 512² FFT and logarithm",
        bench.round_trip_s("/v1/analysis", {"antenna": square(16)}, 30),
        best_s(transform, 30),
        at_most=1.8,
    )

    irregular = scattered(10_000, 70)
    x, y = (2 * np.pi * np.array(irregular["array"][name]) for name in "xy")
    strengths = random_weights(10_000)
    bench.ratio(
        "Analysis of 10,000 random positions / bare type 3",
        bench.round_trip_s("/v1/analysis", {"antenna": irregular}),
        best_s(lambda: finufft.nufft2d3(x, y, strengths, u, v, eps=1e-9, nthreads=1)),
        at_most=12,
    )

    large = random_weights(2048, 2048)
    bench.ratio(
        "Analysis of 1000×1000 / bare 2048² FFT",
        bench.round_trip_s("/v1/analysis", {"antenna": square(1000)}, 3),
        best_s(lambda: fft.fft2(large)),
        at_most=8,
    )
    bench.report("  server's peak memory", bench.peak_memory_mb(), "MB", at_most=1500)


def _against_library(bench):
    import phased_array

    body = {"antenna": square(32), "grid": HEMISPHERE}
    given = bench.post("/v1/excitations", {"antenna": body["antenna"]}).json()
    x, y, realized = np.array(given["x"]), np.array(given["y"]), given["realized"]
    weights = realized["amplitude"] * np.exp(1j * np.radians(realized["phase_deg"]))
    with threadpool_limits(1):
        theirs_s = best_s(lambda: phased_array.compute_full_pattern(x, y, weights, 2 * np.pi), 2)
    ours_s = bench.round_trip_s("/v1/patterns", body, 15)
    bench.ratio("32×32 hemisphere, JSON / phased-array-modeling", ours_s, theirs_s, at_most=0.01)

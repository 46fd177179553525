"""A calibration from field samples, against one bare least-squares solve of its size."""

import numpy as np

from tests.benchmarks.harness import best_s
from tests.operations.calibration.bench import lattice, planted, sampled, scores, waves


def run(bench):
    truth, points = planted(1024), lattice(80, 50, 1.0) * [0.25, 0.4, 0] + [0, 0, 1]
    model = waves(lattice(32, 32), points)[0]
    field = model @ truth
    body = {"antenna": {"array": {"type": "rectangular", "count_x": 32, "count_y": 32}}}
    body |= {name: np.array(v).tolist() for name, v in sampled(points, field, noise=1e-3).items()}
    ours_s = bench.round_trip_s("/v1/calibration/fields", body, 2)
    bare_s = best_s(lambda: np.linalg.lstsq(model, field, rcond=None), 2)
    bench.ratio("1,024 channels from 4,000 samples / numpy.linalg.lstsq", ours_s, bare_s, at_most=3)
    found = scores(bench.post("/v1/calibration/fields", body).json(), truth)
    bench.report("  rms error / stated uncertainty", found.std(), "×", at_most=1.2)

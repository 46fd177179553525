"""A whole HFSS export of 64 ports at 2° steps, against reading its numbers alone."""

import io

import numpy as np
import orjson

from beamwright.formats.models.parsing import parse
from beamwright_schemas import AnalysisRequest
from tests.benchmarks.harness import best_s
from tests.operations.imports.exports import Model, zipped


def run(bench):
    model = Model(8, 8, step_deg=2)
    files = model.hfss_files()
    data, replies = zipped(files), []
    ours_s = best_s(lambda: replies.append(bench.send("/v1/imports/antenna", data)), 2)
    patterns = [text for name, text in files.items() if name.endswith(".ffd")]
    numbers_s = best_s(lambda: [np.loadtxt(io.StringIO(t), skiprows=4) for t in patterns], 2)
    bench.ratio("HFSS export, 64 ports at 2° / numpy.loadtxt", ours_s, numbers_s, at_most=15)

    body = {"antenna": replies[0].json()["antenna"] | {"steer": {"theta_deg": 30}}}
    content = orjson.dumps(body)
    bench.report("  its antenna as JSON", len(content) / 1e6, "MB", at_most=32)
    parse_s = best_s(lambda: parse(AnalysisRequest, content))
    bench.report("  parsing a request with it", parse_s, "s", at_most=1)
    reply, expected = bench.post("/v1/analysis", body).json(), model.figures(30)
    for name, found, unit in (
        ("directivity_dbi", reply, "dB"),
        ("realized_gain_dbi", reply, "dB"),
        ("theta_deg", reply["peak"], "°"),
    ):
        error = abs(found[name] - expected[name])
        bench.report(f"  {name} off the closed form", error, unit, at_most=0.002)
    bench.report("  server's peak memory", bench.peak_memory_mb(), "MB", at_most=1000)

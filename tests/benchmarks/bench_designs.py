"""Designs to a radar's specification, from stock parts."""

import json
import time
from itertools import pairwise

from beamwright import design_array
from beamwright.core.work import Supervisor, supervised
from beamwright_schemas import DesignRequest
from tests.servers import ROOT

X_BAND = {"shape": "planar", "frequency_hz": 9.5e9, "bandwidth_hz": 2e8, "max_scan_deg": 60}
X_BAND |= {"beamwidth_deg": 3.6, "sidelobe_db": -30}
X_BAND |= {"element": {"type": "cosine", "power_exponent": 1.3}}


def run(bench):
    (case,) = json.loads((ROOT / "tests/reference/designs.json").read_text(encoding="utf-8"))
    c_band = case["given"]
    _design(bench, "8° by 5° in tiles, stock parts", c_band, case["expect"]["element_count"])
    _design(
        bench, "3.6°, -30 dB, ±60°, stock parts", X_BAND | {"hardware": c_band["hardware"]}, 1069
    )


def _design(bench, name, body, most_elements):
    supervisor, moments = Supervisor(), [time.perf_counter()]
    supervisor.progress = lambda *_: moments.append(time.perf_counter())
    with supervised(supervisor):
        design = design_array(DesignRequest.model_validate(body))
    assert design.met, design.binding
    bench.report(f"Design, {name}", moments[-1] - moments[0], "s", at_most=30)
    bench.report("  elements", design.element_count, "", at_most=most_elements)
    longest_s = max(after - before for before, after in pairwise(moments))
    bench.report("  longest wait for progress", longest_s, "s", at_most=3)

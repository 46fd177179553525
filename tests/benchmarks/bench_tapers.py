"""Closed-form tapers against the analysis that follows them, in process."""

from functools import partial

from beamwright.antenna.build import build_antenna
from beamwright.antenna.distributions import continuous_source
from beamwright.antenna.tapers import taper_weights
from beamwright.measure.analysis import analysis_of
from beamwright_schemas.antenna.antenna import Antenna
from tests.benchmarks.harness import best_s

LINE = {"type": "linear", "count": 4000}


def square(count):
    return {"type": "rectangular", "count_x": count, "count_y": count}


CASES = [
    ("4,000 on a line", LINE, {"type": "chebyshev"}),
    ("4,000 on a line", LINE, {"type": "villeneuve"}),
    ("4,000 on a line, nbar 500", LINE, {"type": "taylor", "nbar": 500}),
    ("4,000 on a line, by roots", LINE, {"type": "bayliss", "sampling": "roots"}),
    ("64×64", square(64), {"type": "taylor"}),
    ("64×64", square(64), {"type": "bayliss_circular"}),
    ("1000×1000", square(1000), {"type": "taylor"}),
    ("1000×1000", square(1000), {"type": "taylor_circular"}),
]


def uncached_weights(built):
    continuous_source.cache_clear()
    taper_weights(built.model.taper, built.sites)


def run(bench):
    for name, array, taper in CASES:
        model = Antenna.model_validate({"array": array, "taper": taper | {"sidelobe_db": -35}})
        built = build_antenna(model)
        bench.ratio(
            f"{taper['type']}, {name} / its analysis",
            best_s(partial(uncached_weights, built), 3),
            best_s(partial(analysis_of, built), 2),
            at_most=1,
        )

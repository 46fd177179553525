"""The worst-scan search, against the analysis of the same antenna at evenly spaced scans."""

import math

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.measure.scan_search import Effort, FigureSearch, ScanSearch
from beamwright_schemas import Antenna, Direction

TAYLOR = {"type": "taylor", "sidelobe_db": -35, "nbar": 5}
LINE = {"array": {"type": "linear", "count": 16}, "taper": TAYLOR, "frequency_hz": 1e9}
COSINE = {"element": {"type": "cosine", "power_exponent": 1.5}}


def built_of(**fields):
    return build_antenna(Antenna.model_validate(LINE | fields))


def shifter(**fields):
    return {"hardware": {"phase_shifter": {"bits": 3} | fields}}


def level_db(built):
    lobes = beam_lobes(built)
    others = [lobe.power for lobe in [lobes.sidelobe, *lobes.grating_lobes] if lobe]
    return 10 * math.log10(max(others) / lobes.peak.power)


@pytest.mark.parametrize(
    ("fields", "proved"),
    [
        (shifter() | COSINE, True),
        (shifter(rounding="added_offset"), True),
        (shifter(mode="switched_line") | {"operating_frequency_hz": 1.05e9}, True),
        (shifter() | {"array": {"type": "linear", "count": 16, "spacing": 0.7}} | COSINE, True),
        (shifter() | {"subarrays": {"size_x": 4, "subarray_steering": "delay"}}, False),
        ({"element": {"type": "patch"}}, False),
    ],
)
def test_no_scan_is_worse_than_the_one_found(fields, proved):
    built = built_of(**fields)
    search = ScanSearch(built, 0.7, 0.02)
    search.run(Effort.THOROUGH, budget_s=0.5)
    assert search.proved == proved
    assert level_db(search.antenna_at(search.worst_index)) == pytest.approx(search.worst, abs=0.005)
    for side in (0.98, 1.02):
        edge = built.operated_at(1e9 * built.frequency_ratio * side)
        for u in np.linspace(-0.7, 0.7, 12):
            assert level_db(edge.steered_to(Direction(u=u))) <= search.worst + search.guard_db


def test_a_grating_lobe_counts_unless_it_is_left_out():
    built = built_of(array={"type": "linear", "count": 32, "spacing": 1.0})
    with_lobes, without = (ScanSearch(built, 0.5, grating_lobes=each) for each in (True, False))
    with_lobes.run(Effort.THOROUGH, give_up_db=-20)
    without.measure(np.array([[0.5, 0]]))
    assert with_lobes.worst == pytest.approx(0, abs=0.01) and len(with_lobes.scans) < 5
    assert without.worst == pytest.approx(-35, abs=0.3)


def test_another_figure_is_followed_to_the_edge_of_an_elliptic_volume():
    built = built_of(array={"type": "rectangular", "count_x": 4, "count_y": 4})
    search = FigureSearch(built, lambda each: each.commanded @ [30, 40, 0], 1e-4, 0.8, scan_v=0.3)
    search.run(Effort.THOROUGH)
    assert search.worst == pytest.approx(math.hypot(30 * 0.8, 40 * 0.3), abs=0.01)

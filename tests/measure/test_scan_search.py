"""The worst-scan search, against the analysis of the same antenna at evenly spaced scans."""

import math

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.core.metrics.element_samples import sharing_element_samples
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.measure.scan_search import Effort, FigureSearch, ScanSearch
from beamwright_schemas import Antenna, Direction

TAYLOR = {"type": "taylor", "sidelobe_db": -35, "nbar": 5}
LINE = {"array": {"type": "linear", "count": 16}, "taper": TAYLOR, "frequency_hz": 1e9}
COSINE = {"element": {"type": "cosine", "power_exponent": 1.5}}
# Strongest off the line's own plane, and stronger towards +x than towards -x.
_THETA, _PHI = np.arange(0, 181, 30), np.arange(0, 360, 45)
_TILT = np.sin(np.radians(_THETA))[:, None] * np.cos(np.radians(_PHI - 45))
_LEANING = {"type": "table", "theta_deg": _THETA.tolist(), "phi_deg": _PHI.tolist()}
_LEANING |= {"power_db": (4 * _TILT - _THETA[:, None] ** 2 / 900).tolist()}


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


@pytest.mark.parametrize("element", [{"type": "patch"}, _LEANING])
def test_a_line_of_shaped_elements_is_sampled_close_to_its_exhaustive_levels(element):
    built = built_of(element=element, **shifter(rounding="added_offset"))
    scans = np.c_[np.linspace(-0.8, 0.8, 5), np.zeros(5)]
    antennas = [built.steered_to(Direction(u=u)) for u in scans[:, 0]]
    with sharing_element_samples():
        exact_db = np.array([level_db(each) for each in antennas])
        search = ScanSearch(built, 0.8)
        search.measure(scans)
    assert search.lobes.mostly_sampled and search.values == pytest.approx(exact_db, abs=0.05)
    assert search.worst == pytest.approx(exact_db.max(), abs=1e-4)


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

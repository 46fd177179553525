"""The series-feed and leaky-wave syntheses return an antenna that scans with frequency."""

import numpy as np
import pytest

from tests.antennas import codes, line, panel

STEERED = {"steer": {"u": 0.5}, "frequency_hz": 1e10}


def peak_u(post, antenna, ratio):
    tuned = antenna | {"operating_frequency_hz": ratio * 1e10}
    return post("/v1/analysis", {"antenna": tuned})["peak"]["u"]


@pytest.mark.parametrize("route", ["series-feed", "leaky-wave"])
def test_no_feed_is_returned_unless_asked_for(post, route):
    assert post(f"/v1/synthesis/{route}", {"antenna": line(8)})["antenna"]["feed"] is None


def test_couplers_get_the_shortest_line_that_points_the_beam(post):
    antenna = line(16, 15, length_unit="mm", **STEERED)
    result = post("/v1/synthesis/series-feed", {"antenna": antenna, "feed": {"cutoff_hz": 6e9}})
    length = (0.5 * 15 + 29.9792458) / 0.8
    assert result["antenna"]["feed"]["line_length"] == pytest.approx(length)
    assert "phase_shifters_assumed" not in codes(result)
    wanted = (np.sqrt(1.03**2 - 0.36) * length - 29.9792458) / (1.03 * 15)
    for steer in (STEERED["steer"], None):
        assert peak_u(post, result["antenna"] | {"steer": steer}, 1.03) == pytest.approx(wanted)


def test_a_leaky_wave_gets_the_guide_that_points_the_beam(post):
    result = post("/v1/synthesis/leaky-wave", {"antenna": line(24, 0.3, **STEERED), "feed": {}})
    assert result["antenna"]["feed"]["cutoff_hz"] == pytest.approx(1e10 * np.sqrt(0.75))
    assert peak_u(post, result["antenna"], 1.1) == pytest.approx(np.sqrt(1 - 0.75 / 1.21))


def test_a_line_that_points_elsewhere_draws_a_warning(post):
    request = {"antenna": line(8, **STEERED), "feed": {"line_length": 1}}
    assert "phase_shifters_assumed" in codes(post("/v1/synthesis/series-feed", request))


@pytest.mark.parametrize(
    ("route", "request_", "location"),
    [
        ("series-feed", {"antenna": panel(4)}, "antenna.array"),
        ("series-feed", {"input_end": "last"}, "input_end"),
        ("series-feed", {"feed": {"cutoff_hz": 2e10}}, "feed.cutoff_hz"),
        ("series-feed", {"feed": {"cutoff_hz": 2e9, "velocity_factor": 1}}, "feed"),
        ("leaky-wave", {"antenna": line(8, frequency_hz=1e10)}, "feed"),
    ],
)
def test_refusals(refused, route, request_, location):
    request = {"antenna": line(8, **STEERED), "feed": {}} | request_
    assert refused(f"/v1/synthesis/{route}", request)[0]["location"] == location


def test_many_couplers_tend_to_a_continuous_source(post):
    """Milligan, section 4-15: a uniform source of ten wavelengths with 5 % in the load."""
    antenna = {"array": {"type": "linear", "count": 2000, "spacing": 0.005}}
    result = post("/v1/synthesis/series-feed", {"antenna": antenna, "load_fraction": 0.05})
    first, *_, last = -10 * np.log10(1 - np.array(result["coupled_fraction"])) / 0.005
    assert first == pytest.approx(0.413, abs=0.001)
    assert last == pytest.approx(8.25, abs=0.05)

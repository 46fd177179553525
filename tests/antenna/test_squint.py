"""Whether a feed's beam squints, against the peak of the direct sum of its weights."""

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.antenna.directions import unit_vector
from beamwright.antenna.unit_cell import own_beam
from beamwright_schemas import Antenna
from tests.antennas import line, panel

RATIO = 1.05
BAND = {"frequency_hz": 1e9, "operating_frequency_hz": RATIO * 1e9}
TILES, COLUMNS = {"size_x": 4, "size_y": 4}, {"size_x": 1, "size_y": 24}
OVERLAPPED = TILES | {"overlap": {"type": "illumination"}}


def tiled(tiles, ports, elements):
    subarrays = tiles | {"subarray_steering": ports, "element_steering": elements}
    return panel(24, steer={"u": 0.5, "v": 0.4}, subarrays=subarrays, **BAND)


def summed_peak(antenna):
    """The weights are separable in these cases, so each axis has a peak of its own."""
    built = build_antenna(Antenna.model_validate(antenna))
    rows, x = built.weights.reshape(-1, built.sites.count_x), built.sites.x[: built.sites.count_x]
    sines = np.linspace(0.3, 0.6, 3001)
    paths = np.exp(2j * np.pi * RATIO * np.outer(sines, x))
    return built, [sines[np.abs(paths @ cut).argmax()] for cut in (rows[0], rows[:, 0])]


@pytest.mark.parametrize("elements", ["phase", "delay"])
@pytest.mark.parametrize("ports", ["none", "phase", "delay"])
@pytest.mark.parametrize("tiles", [TILES, COLUMNS, OVERLAPPED])
def test_the_feed_knows_where_its_beam_goes(tiles, ports, elements):
    built, peak_uv = summed_peak(tiled(tiles, ports, elements))
    # The wrong rule is off by 0.02. A tile's own pattern pulls the peak by a 36th of that.
    assert built.expected_beam[:2] == pytest.approx(peak_uv, abs=1e-3)
    if tiles is not COLUMNS:
        assert unit_vector(own_beam(built.model))[:2] == pytest.approx(peak_uv, abs=1e-3)


def test_the_bandwidth_rule_lets_phased_ports_squint_above_delays(post):
    antenna = tiled(TILES, "phase", "delay")
    result = post("/v1/design-rules/bandwidth", {"antenna": antenna, "fractional_bandwidth": 0.3})
    sine = np.hypot(*summed_peak(antenna)[1])
    assert result["points"][-1]["sin_theta"] == pytest.approx(sine, abs=1e-3)
    assert result["needed_delay_positions"] is None


def test_a_lines_beams_stay_in_the_plane_that_they_were_steered_in(post):
    """Rounding moves each beam to another cone, all of whose points are equally high."""
    antenna = line(9, hardware={"phase_shifter": {"bits": 3}})
    beams = [{"theta_deg": 23, "phi_deg": 0}, {"theta_deg": 40, "phi_deg": 35}]
    result = post("/v1/beamformers/beam-set", {"antenna": antenna, "beams": beams})
    for given, beam in zip(beams, result["beams"], strict=True):
        built = build_antenna(Antenna.model_validate(antenna | {"steer": given}))
        u = np.linspace(0.2, 0.7, 5001)
        field = np.abs(np.exp(2j * np.pi * np.outer(u, built.sites.x)) @ built.weights)
        assert beam["peak"]["u"] == pytest.approx(u[field.argmax()], abs=1e-4)
        across = beam["peak"]["v"] / np.sqrt(1 - beam["peak"]["u"] ** 2)
        assert across == pytest.approx(
            built.commanded[1] / np.hypot(*built.commanded[1:]), abs=1e-9
        )

"""Lobes on the edge of a table that covers part of the sphere, and in a noisy one."""

import numpy as np
import pytest

from tests.brute_force import direction

EDGE_DEG = 45


def cut_off(count_x, count_y, theta_deg, phi_deg, **more):
    """The antenna, and its power in dB on the edge in steps of 0.01° from phi 0."""
    array = {"type": "rectangular", "count_x": count_x, "count_y": count_y}
    element = {"type": "table", "theta_deg": [0, EDGE_DEG], "phi_deg": [0], "power_db": [[0], [0]]}
    steer = {"theta_deg": theta_deg, "phi_deg": phi_deg}
    phi = np.radians(np.arange(0, 360, 0.01))
    edge = np.sin(np.radians(EDGE_DEG)) * np.stack([np.cos(phi), np.sin(phi)])
    offsets = edge - direction(theta_deg, phi_deg)[:2, None]
    along_x, along_y = (
        np.abs(np.exp(1j * np.pi * np.outer(offset, np.arange(count))).mean(axis=1))
        for offset, count in zip(offsets, (count_x, count_y), strict=True)
    )
    antenna = {"array": array, "element": element, "steer": steer, **more}
    return antenna, 20 * np.log10(along_x * along_y + 1e-12)


@pytest.mark.parametrize("more", [{}, {"orientation": {"roll_deg": [25]}}])
def test_a_beam_beyond_the_edge_peaks_on_it_and_its_flank_is_no_sidelobe(post, more):
    antenna, edge_db = cut_off(4, 8, 54, 68, **more)
    analysis = post("/v1/analysis", {"antenna": antenna})
    assert analysis["peak"]["theta_deg"] == pytest.approx(EDGE_DEG, abs=1e-4)
    assert analysis["peak"]["phi_deg"] == pytest.approx(0.01 * edge_db.argmax(), abs=0.01)
    assert analysis["peak_sidelobe"]["level_db"] < -8


def test_a_sidelobe_that_the_edge_cuts_is_its_highest_point_there(post):
    antenna, edge_db = cut_off(3, 3, 12, 20)
    sidelobe = post("/v1/analysis", {"antenna": antenna})["peak_sidelobe"]
    # The beam's own flank crosses the edge on the near side.
    assert sidelobe["level_db"] == pytest.approx(edge_db[15_000:21_000].max(), abs=1e-4)


@pytest.mark.parametrize("more", [{}, {"orientation": {"roll_deg": [0, 90] * 8}}])
def test_the_noise_of_a_measured_table_is_no_sidelobe(post, more):
    noise_db = 0.1 * np.random.default_rng(0).normal(size=(91, 36))
    element = {"type": "table", "theta_deg": list(range(91)), "phi_deg": list(range(0, 360, 10))}
    array = {"type": "rectangular", "count_x": 4, "count_y": 4}
    antenna = {"array": array, "element": element | {"power_db": noise_db.tolist()}, **more}
    sidelobe = post("/v1/analysis", {"antenna": antenna})["peak_sidelobe"]
    # Four equal elements have -11.30 dB; the noise moves the lobe and the peak.
    assert sidelobe["level_db"] == pytest.approx(-11.30, abs=0.5)

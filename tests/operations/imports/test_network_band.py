"""Every frequency of a Touchstone file in one coupling."""

import numpy as np
import pytest

from tests.antennas import codes, line


def touchstone(frequencies_ghz, count=3, impedances=False):
    """Each entry is 0.01 times its place in the matrix, plus 0.01j a GHz."""
    lines = ["# GHz S RI R 50"]
    for f in frequencies_ghz:
        rows = [
            " ".join(f"{0.01 * (count * m + n) / count**2:g} {0.01 * f:g}" for n in range(count))
            for m in range(count)
        ]
        lines += [f"{f:g} {rows[0]}", *rows[1:]]
        lines += ["! Port Impedance " + f"{40 + 10 * f:g} 0 " * count] * impedances
    return "\n".join(lines)


def reflections(post, coupling, frequency_hz, count=3):
    antenna = line(count, coupling=coupling, frequency_hz=frequency_hz)
    return post("/v1/coupling/active-reflection", {"antenna": antenna, "include_matrices": True})


def test_the_band_gives_at_each_frequency_what_its_own_import_does(upload, post):
    text = touchstone([0, 1, 2, 4], impedances=True)
    band = upload("network", text, frequencies="all", frequency_hz=3.5e9)
    assert band["coupling"]["frequency_hz"] == 4e9
    assert codes(band) == ["port_impedances_from_comments"]
    for frequency_hz in (1e9, 2e9, 4e9):
        one = upload("network", text, frequency_hz=frequency_hz)["coupling"]
        assert "other_frequencies" not in one
        assert reflections(post, band["coupling"], frequency_hz) == reflections(
            post, one, frequency_hz
        )
    between = reflections(post, band["coupling"], 3e9)
    assert between["s_matrix"]["imag"] == pytest.approx(np.full((3, 3), 0.03))
    assert between["warnings"] == []


def test_a_long_sweep_comes_back_packed(upload, post):
    coupling = upload("network", touchstone(np.arange(1, 34) / 100, 40), frequencies="all")[
        "coupling"
    ]
    assert set(coupling["other_frequencies"][0]) == {"frequency_hz", "packed"}
    matrix = reflections(post, coupling, 0.255e9, 40)["s_matrix"]
    assert (matrix["real"][1][0], matrix["imag"][0][1]) == pytest.approx((0.01 / 40, 0.00255))


def test_doubts_about_the_band_are_named(upload, rejected):
    assert rejected("network", touchstone([1, 2]), frequencies="all", block=1).startswith("block")
    assert "also that of line 2" in rejected("network", touchstone([1, 2, 1]), frequencies="all")
    assert "0 Hz" in rejected("network", touchstone([0]), frequencies="all")
    beyond = upload("network", touchstone([1, 2]), frequencies="all", frequency_hz=3e9)
    assert codes(beyond) == ["other_frequency"]

"""What is marked on a cut, against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from beamwright.antenna.build import BORESIGHT, build_antenna
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.metrics.cuts import Cut, measure_cut
from beamwright.measure.beam_lobes import beam_lobes
from beamwright_schemas.antenna.antenna import Antenna

SQUARE = {"type": "rectangular", "count_x": 16, "count_y": 16}


def measured(antenna, phi_deg=0, span_deg=(-90, 90)):
    built = build_antenna(Antenna.model_validate(antenna))
    lobes = beam_lobes(built)
    figures = measure_cut(
        built.pattern,
        Cut(BORESIGHT, from_theta_phi(90, phi_deg)),
        span_deg,
        commanded=built.commanded,
        beams=lobes.beams,
        grating_lobes=lobes.grating_lobes,
        sidelobe=lobes.sidelobe,
    )
    return figures, lambda lobe: 10 * np.log10(lobe.power / lobes.peak.power)


def uniform_line(u):
    """The power of 16 elements half a wavelength apart."""
    return (np.sinc(8 * u) / np.sinc(u / 2)) ** 2


FIRST_SIDELOBE = minimize_scalar(
    lambda u: -uniform_line(u), bounds=(1 / 8, 2 / 8), options={"xatol": 1e-12}
)


def test_the_diagonal_of_a_uniform_square_has_the_squared_pattern_of_a_line():
    figures, level_db = measured({"array": SQUARE}, phi_deg=45)
    half_u = brentq(lambda u: uniform_line(u) ** 2 - 0.5, 0, 0.1)
    half_deg = np.degrees(np.arcsin(half_u * np.sqrt(2)))
    assert figures.half_power_deg == pytest.approx((-half_deg, half_deg), abs=1e-5)
    assert level_db(figures.sidelobe) == pytest.approx(20 * np.log10(-FIRST_SIDELOBE.fun), abs=1e-6)
    assert abs(figures.sidelobe.angle_deg) == pytest.approx(
        np.degrees(np.arcsin(FIRST_SIDELOBE.x * np.sqrt(2))), abs=1e-4
    )


def test_neither_the_mirror_beam_nor_a_grating_lobe_is_the_sidelobe():
    antenna = {
        "array": {"type": "linear", "count": 24, "spacing": 0.7},
        "taper": {"type": "chebyshev", "sidelobe_db": -30},
        "steer": {"theta_deg": 40},
    }
    figures, level_db = measured(antenna, span_deg=(-180, 180))
    assert figures.beam.angle_deg == pytest.approx(40, abs=1e-4)
    assert level_db(figures.sidelobe) == pytest.approx(-30, abs=1e-6)
    assert figures.grating_lobe.angle_deg == pytest.approx(
        np.degrees(np.arcsin(np.sin(np.radians(40)) - 1 / 0.7)), abs=1e-4
    )


def test_a_cut_that_misses_the_beam_marks_none():
    figures, level_db = measured({"array": SQUARE, "steer": {"v": 0.3}})
    assert (figures.beam, figures.half_power_deg) == (None, None)
    assert level_db(figures.sidelobe) == pytest.approx(10 * np.log10(uniform_line(0.3)), abs=1e-6)


def test_the_end_of_a_cut_on_the_flank_of_the_beam_is_no_lobe():
    figures, level_db = measured({"array": SQUARE}, span_deg=(2, 60))
    assert figures.beam is None
    assert level_db(figures.sidelobe) == pytest.approx(10 * np.log10(-FIRST_SIDELOBE.fun), abs=1e-6)


def test_a_lobe_on_the_horizon_counts():
    line = {"type": "linear", "count": 16}
    antenna = {"array": line, "element": {"type": "half_space"}, "steer": {"u": 0.95}}
    figures, level_db = measured(antenna)
    assert figures.sidelobe.angle_deg == pytest.approx(-90, abs=0.01)
    assert level_db(figures.sidelobe) == pytest.approx(10 * np.log10(uniform_line(1.95)), abs=1e-4)


def test_the_second_lobe_of_a_difference_beam_is_no_sidelobe():
    line = {"type": "linear", "count": 64}
    figures, level_db = measured({"array": line, "taper": {"type": "bayliss", "sidelobe_db": -30}})
    assert level_db(figures.sidelobe) == pytest.approx(-30, abs=1)  # Bayliss's level is nominal

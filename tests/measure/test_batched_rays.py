"""Polynomials along rays against the direct sum, and batches of analyses against single ones."""

import numpy as np
import pytest

from beamwright.antenna.build import build_antenna
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.ray_series import MOMENT_LOBES, fitted_series, moment_series
from beamwright.core.metrics.widths import AimedBeam, widths_of
from beamwright.measure.analysis import analyses_of, analysis_of
from beamwright.measure.antenna_batch import AntennaBatch
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.directions import Direction
from tests.antennas import cosine, line, panel

TAYLOR = {"type": "taylor", "sidelobe_db": -35}
ROUNDED = {"taper": TAYLOR, "hardware": {"phase_shifter": {"bits": 3}}}


def scanned(model, angles_deg=((20, 40), (45, -100))):
    built = build_antenna(Antenna.model_validate(model))
    return [built.steered_to(Direction(theta_deg=t, phi_deg=p)) for t, p in angles_deg]


def summed(built, vectors):
    field = np.exp(2j * np.pi * vectors @ built.layout.positions.T) @ built.weights
    return np.abs(field) / np.abs(built.weights).sum()


@pytest.mark.parametrize(
    ("model", "lobes"),
    [
        (panel(30, 19), 3),
        (panel(30, 19, **ROUNDED), 3),
        (panel(12, **ROUNDED), MOMENT_LOBES),
        ({"array": {"type": "triangular", "count_x": 11, "count_y": 14}}, 3),
    ],
)
def test_the_moments_give_the_factor_along_straight_rays(model, lobes):
    antennas = scanned(model)
    azimuth, size = np.linspace(1e-4, 6, 9), antennas[0].pattern.span.extents[:2] + 1
    centres = np.array([built.commanded[:2] for built in antennas])
    series = moment_series([built.pattern for built in antennas], centres, size, azimuth)
    assert (series.reach == MOMENT_LOBES).all()
    distance = np.linspace(0, lobes, 13)
    found = np.sqrt(series.power(np.tile(distance, (18, 1)), slice(None))).reshape(2, 9, 13)
    headings = np.stack([np.cos(azimuth) / size[0], np.sin(azimuth) / size[1], 0 * azimuth], 1)
    for built, own in zip(antennas, found, strict=True):
        expected = summed(built, built.commanded + distance[:, None] * headings[:, None])
        assert own / np.abs(built.weights).sum() == pytest.approx(expected, abs=1e-10)


def test_weights_that_cancel_at_the_centre_get_no_taylor_series():
    (built,) = scanned(panel(12), [(30, 0)])
    series = moment_series([built.pattern], np.zeros((1, 2)), np.full(2, 6.5), np.ones(1))
    assert series.reach[0] < 0


def test_a_fit_is_exact_where_it_counts_and_is_dropped_on_too_long_a_ray():
    (built,) = scanned(panel(20, **ROUNDED), [(0, 0)])

    def course(angle, _):
        return np.stack([np.sin(angle), 0 * angle, np.cos(angle)], axis=-1).reshape(-1, 3)

    series = fitted_series([built.pattern], course, np.array([0.4, 3.0]))
    assert series.reach[0] >= 0.4 and series.reach[1] < 0
    angle = np.linspace(0, 0.4, 30)[None]
    found = np.sqrt(series.power(angle, np.array([0]))[0]) / np.abs(built.weights).sum()
    assert found == pytest.approx(summed(built, course(angle, None)), abs=1e-11)


def test_a_batch_of_uniform_beams_has_its_nulls_where_the_closed_form_puts_them():
    theta_deg = np.array([5, 20, 40])
    antennas = scanned(panel(24), [(float(each), 0) for each in theta_deg])
    beams = [AimedBeam(b.pattern, Peak(b.commanded, 24.0**4), b.commanded) for b in antennas]
    sine = np.sin(np.radians(theta_deg))
    expected_deg = np.degrees(np.arcsin(sine + 1 / 12) - np.arcsin(sine - 1 / 12))
    assert [each.null_deg[0] for each in widths_of(beams)] == pytest.approx(expected_deg, abs=1e-6)


@pytest.mark.parametrize(
    "model",
    [
        panel(12, 9, **ROUNDED),
        panel(10, element=cosine(1.5), taper={"type": "chebyshev", "sidelobe_db": -70}),
        panel(10, taper={"type": "bayliss", "sidelobe_db": -30}),
        panel(9, element={"type": "patch"}),
        line(16, element={"type": "patch"}),
    ],
)
def test_an_analysis_does_not_depend_on_its_batch(model):
    def figures(analysis):
        cross = analysis.polarization and analysis.polarization.peak_cross_polar
        shares = analysis.beam_efficiency, analysis.mean_sidelobe_db, cross and cross.level_db
        return [*analysis.beamwidth.model_dump().values(), *shares]

    antennas = scanned(model, [(0, 0), (35, 50), (88, 10)])
    together = analyses_of(AntennaBatch(antennas), None, "auto")
    for built, (analysis, _) in zip(antennas, together, strict=True):
        assert figures(analysis) == pytest.approx(figures(analysis_of(built)), abs=1e-6)


def test_a_replica_as_far_from_the_command_as_the_peak_is_not_called_nearer():
    """Sequential rotation of isotropic elements puts equal lobes on opposite horizons."""
    taper = {"type": "taylor_circular", "sidelobe_db": -25}
    model = panel(4, taper=taper, orientation={"sequential_rotation": {}})
    warnings = analysis_of(build_antenna(Antenna.model_validate(model))).warnings
    codes = {notice.code for notice in warnings}
    assert "grating_lobe" in codes and "grating_lobe_is_peak" not in codes

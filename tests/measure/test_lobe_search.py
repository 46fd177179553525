"""Close nulls, tilted arrays and climbs that stop short."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from beamwright.antenna.build import build_antenna
from beamwright.core.metrics import search
from beamwright.core.metrics.lobes import LobeFinder, climb
from beamwright.core.metrics.maximise import maximise
from beamwright_schemas.antenna.antenna import Antenna
from tests.antennas import cosine, line, panel
from tests.brute_force import direction
from tests.properties.test_turning import turned

NULLS = ("scan_plane_null_to_null_deg", "cross_plane_null_to_null_deg")


def analysis(post, antenna):
    return post("/v1/analysis", {"antenna": antenna})


def full_width_deg(u):
    return 2 * np.degrees(np.arcsin(u))


def test_a_two_way_beam_ends_at_the_nearer_null(post):
    receive = line(64, taper={"type": "taylor", "sidelobe_db": -30, "nbar": 4})
    result = post("/v1/two-way", {"transmit": line(44), "receive": receive})
    assert result["beamwidth"][NULLS[0]] == pytest.approx(full_width_deg(2 / 44), abs=1e-4)


@pytest.mark.parametrize("second_order", [1, 2])
@pytest.mark.parametrize("gap", [0.002, 0.01, 0.03, 0.06, 0.1, 0.15, 0.25])
@pytest.mark.parametrize("first_u", [0.1, 0.1017, 0.1041])
def test_the_first_of_two_close_nulls(post, first_u, gap, second_order):
    """A half-wave row with its polynomial's roots placed by hand; `gap` is in lobes."""
    nulls_u = np.r_[first_u, [first_u + gap / 16] * second_order, np.arange(3, 17) / 16.5]
    weights = np.poly(np.exp(1j * np.pi * np.r_[nulls_u, -nulls_u])).real
    given = {"amplitude": np.abs(weights).tolist(), "phase_deg": (180.0 * (weights < 0)).tolist()}
    width_deg = analysis(post, line(len(weights), weights=given))["beamwidth"][NULLS[0]]
    # Between nulls nearer than this, the pattern stays below the -180 dB that is resolved.
    slack_deg = 0.02 if second_order == 2 and gap < 0.01 else 2e-4
    assert width_deg == pytest.approx(full_width_deg(first_u), abs=slack_deg)


@pytest.mark.parametrize("phi_deg", [41, 43, 44, 44.8])
def test_the_nulls_of_rows_and_columns_near_a_diagonal(post, phi_deg):
    result = analysis(post, panel(16, steer={"theta_deg": 0, "phi_deg": phi_deg}))
    expected = full_width_deg(1 / 8 / np.cos(np.radians(phi_deg)))
    assert [result["beamwidth"][name] for name in NULLS] == pytest.approx([expected] * 2, abs=1e-4)


def test_a_null_just_before_the_horizon(post):
    result = analysis(post, line(2, 0.5 / np.sin(np.radians(88.5)), element=cosine(1)))
    assert result["beamwidth"][NULLS[0]] == pytest.approx(177, abs=1e-3)


def test_a_turned_element_ends_at_its_own_horizon(post):
    antenna = {"array": {"type": "custom", "x": [0], "normal_x": [1]}, "element": cosine(1)}
    assert list(analysis(post, antenna)["beamwidth"].values()) == pytest.approx(
        [120, 120, 180, 180]
    )


@pytest.mark.parametrize("turn_deg", [(0, 0.01, 0), (0.01, 0, 0), (0, 90, 0), (40, -70, 110)])
@pytest.mark.parametrize(
    "flat",
    [
        panel(8, element=cosine(1), steer={"theta_deg": 50}),
        panel(8, 4, element=cosine(1), steer={"theta_deg": 0}),
        panel(6, spacing=0.8, element={"type": "patch"}, steer={"theta_deg": 35, "phi_deg": 25}),
        panel(6, 5, kind="triangular", steer={"theta_deg": 60, "phi_deg": 70}),
        line(8, element=cosine(0), steer={"theta_deg": 55}),
    ],
)
def test_a_tilted_array_has_the_figures_of_the_flat_one(post, flat, turn_deg):
    rotation = Rotation.from_euler("xyz", turn_deg, degrees=True).as_matrix()
    expected, result = analysis(post, flat), analysis(post, turned(flat, rotation))
    assert result["beamwidth"] == pytest.approx(expected["beamwidth"], abs=1e-3)
    assert len(result["grating_lobes"]) == len(expected["grating_lobes"])
    level_db = expected["peak_sidelobe"]["level_db"]
    assert result["peak_sidelobe"]["level_db"] == pytest.approx(level_db, abs=1e-3)


def test_a_point_on_a_domes_beam_is_no_sidelobe(post):
    dome = {
        "array": {"type": "sphere", "count": 36, "radius": 1.1, "theta_max_deg": 60},
        "element": {"type": "patch"},
        "steer": {"theta_deg": 0},
        "steer_polarization": "right",
    }
    # By a dense grid: the highest maximum that a dip of 1 dB parts from the beam.
    assert analysis(post, dome)["peak_sidelobe"]["level_db"] == pytest.approx(-20.6, abs=0.05)


@pytest.mark.parametrize(
    "module, antenna",
    [
        ("line_search", line(12)),
        ("plane_search", panel(12, 8)),
        ("sphere_search", {"array": {"type": "sphere", "count": 20, "radius": 0.7}}),
    ],
)
def test_climbs_that_are_cut_short_are_continued(monkeypatch, module, antenna):
    built = build_antenna(Antenna.model_validate(antenna | {"steer": {"theta_deg": 20}}))

    def sidelobe_power():
        finder = LobeFinder(built.pattern, built.commanded)
        return finder.highest_other([finder.peak]).power

    def two_steps(power, count, dimensions, iterations=None):
        return maximise(power, count, dimensions, 2)

    expected = sidelobe_power()
    monkeypatch.setattr(f"beamwright.core.metrics.{module}.maximise", two_steps)
    monkeypatch.setattr(search, "maximise", two_steps)
    assert sidelobe_power() == pytest.approx(expected, rel=1e-4)
    top = climb(built.pattern, direction(25, 3)[None])
    assert top.power == pytest.approx(built.layout.count**2, rel=1e-4)

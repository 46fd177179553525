"""Lists of sidelobes and nulls, and widths at a level."""

import numpy as np
import pytest
from scipy import optimize, special

from tests.antennas import cosine, custom, excitation, line, panel
from tests.brute_force import BruteForce
from tests.reference import assert_case, load_cases

CHEBYSHEV = {"type": "chebyshev", "sidelobe_db": -30}


@pytest.fixture
def analyse(post):
    return lambda antenna, **fields: post("/v1/analysis", {"antenna": antenna, **fields})


def column(items, name="level_db"):
    return np.array([item[name] for item in items])


@pytest.mark.parametrize("case", load_cases("lobes-range-two-way", "lobe_list"))
def test_reference(analyse, case):
    given = dict(case["given"])
    result = analyse(line(given.pop("count")), **given)
    lobes = result["sidelobes"]
    assert len(lobes) == 8
    listed = {"levels_db": column(lobes), "abs_u": abs(column(lobes, "u"))}
    assert_case(case, listed | result["beamwidth_at_level"])


def test_nothing_is_listed_unasked(analyse):
    result = analyse(line(8))
    assert result["sidelobes"] is result["nulls"] is result["beamwidth_at_level"] is None


@pytest.mark.parametrize(("height", "exponent"), [(0, 1.5), (0, None), (1, None)])
def test_a_random_array_has_the_lobes_of_brute_force(post, analyse, height, exponent):
    positions = np.random.default_rng(4).uniform(-1, 1, (9, 3)) * [1.2, 0.8, 0.6 * height]
    antenna = custom(positions, steer={"theta_deg": 25, "phi_deg": 40})
    antenna |= {"element": cosine(exponent)} if exponent else {}
    expected = BruteForce(*excitation(post, antenna), exponent).maxima(8)
    power, places = map(np.array, zip(*expected, strict=True))
    lobes = analyse(antenna, sidelobe_count=7)["sidelobes"]
    assert column(lobes) == pytest.approx(10 * np.log10(power[1:] / power[0]), abs=1e-4)
    assert np.sort(column(lobes, "u")) == pytest.approx(np.sort(places[1:, 0]), abs=1e-3)


def test_every_one_of_many_equal_lobes_is_listed_once(analyse):
    """A Chebyshev row of 12 has ten sidelobes, so a square has twenty on its two axes."""
    antenna = panel(12, taper=CHEBYSHEV)
    result = analyse(antenna, sidelobe_count=24)
    lobes = result["sidelobes"]
    assert column(lobes) == pytest.approx([-30] * 20 + [-60] * 4, abs=1e-4)
    assert len({(round(lobe["u"], 2), round(lobe["v"], 2)) for lobe in lobes}) == 24
    assert lobes[0] == result["peak_sidelobe"] == analyse(antenna)["peak_sidelobe"]


def test_a_level_ring_counts_once(analyse):
    """The pattern of a circle is J0(k a sin θ), whose lobes lie at the zeros of J1."""
    ring = {"array": {"type": "ring", "count": 48, "radius": 1.8}}
    levels = column(analyse(ring, sidelobe_count=10)["sidelobes"])
    assert levels == pytest.approx(20 * np.log10(abs(special.j0(special.jn_zeros(1, 3)))), abs=1e-4)


def test_beams_and_grating_lobes_are_left_out(analyse):
    sparse = analyse(line(6, 1.2), sidelobe_count=50)
    assert len(sparse["grating_lobes"]) == 2
    assert column(sparse["sidelobes"]).max() < -9
    odd = analyse(line(16, taper={"type": "bayliss", "sidelobe_db": -25}), sidelobe_count=3)
    assert column(odd["sidelobes"]).max() < -22
    wide = analyse(line(10), sidelobe_count=20, main_beam={"radius_uv": 0.4})
    assert len(wide["sidelobes"]) == 6
    assert analyse(line(2), sidelobe_count=5)["sidelobes"] == []


def test_the_nulls_of_a_steered_row(analyse):
    nulls = analyse(line(10, steer={"u": 0.25}), null_count=20)["nulls"]
    expected = 0.25 + 0.2 * np.r_[-6:0, 1:4]
    assert column(nulls["scan_plane"], "u") == pytest.approx(expected, abs=1e-9)
    offsets = np.degrees(np.arcsin(expected) - np.arcsin(0.25))
    assert column(nulls["scan_plane"], "offset_deg") == pytest.approx(offsets, abs=1e-7)
    assert column(nulls["scan_plane"]).max() < -150


def test_nulls_are_the_nearest_and_may_lie_on_the_horizon(analyse):
    nulls = analyse(panel(40, 4), null_count=3)["nulls"]
    assert column(nulls["scan_plane"], "u") == pytest.approx(np.r_[-3:0, 1:4] / 20, abs=1e-9)
    assert column(nulls["cross_plane"], "v") == pytest.approx([-1, -0.5, 0.5, 1], abs=1e-7)
    assert analyse(line(8), null_count=3)["nulls"]["cross_plane"] == []


def test_close_nulls_are_parted(analyse):
    """Near the diagonal, the rows' null and the columns' lie a fiftieth of a lobe apart."""
    antenna = panel(8, steer={"theta_deg": 0, "phi_deg": 44.5})
    offsets = column(analyse(antenna, null_count=2)["nulls"]["scan_plane"], "offset_deg")
    expected = np.degrees(np.arcsin(0.25 / np.cos(np.radians([44.5, 45.5]))))
    assert offsets[2:] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("level_db", [0.1, -3, 20, -90])
def test_the_width_at_any_level(analyse, level_db):
    def width_deg(count):
        field = 10 ** (-abs(level_db) / 20)
        u = optimize.brentq(lambda u: special.diric(np.pi * u, count) - field, 0, 2 / count)
        return 2 * np.degrees(np.arcsin(u))

    widths = analyse(panel(16, 6), width_level_db=level_db)["beamwidth_at_level"]
    assert list(widths.values()) == pytest.approx([width_deg(16), width_deg(6)], abs=1e-7)


def test_a_level_below_the_first_minimum_is_crossed_further_out(post, analyse):
    antenna = line(16, weights={"phase_deg": (60 * np.linspace(-1, 1, 16) ** 2).tolist()})
    angles = np.linspace(0, np.pi / 2, 20001)
    power = BruteForce(*excitation(post, antenna)).power(np.outer(np.sin(angles), [1, 0, 0]))
    expected = 2 * np.degrees(angles[np.argmax(power < 10**-2.2 * power[0])])
    result = analyse(antenna, width_level_db=-22)
    assert expected > 1.5 * result["beamwidth"]["scan_plane_null_to_null_deg"]
    assert result["beamwidth_at_level"]["scan_plane_deg"] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("field", ["sidelobe_count", "null_count", "width_level_db"])
def test_zero_is_refused(refused, field):
    assert field in str(refused("/v1/analysis", {"antenna": line(8), field: 0}))

"""The batched search against the exhaustive one, and against a dense grid."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from beamwright.antenna.build import build_antenna
from beamwright.core.metrics.lobes import LobeFinder
from beamwright.measure.antenna_batch import AntennaBatch, survey_of
from beamwright.measure.beam_lobes import beam_lobes
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.directions import Direction
from tests.antennas import HALF_SPACE, cosine, panel
from tests.brute_force import direction


def table(last_deg, lean):
    """Lopsided in phi. With a negative `lean` it is stronger behind than in front."""
    theta_deg, phi_deg = np.arange(0, last_deg + 1, 10), np.arange(0, 361, 10)
    theta, phi = np.radians(theta_deg)[:, None], np.radians(phi_deg)
    shape = 1.2 + lean * np.cos(theta) + 0.3 * np.sin(theta) * np.cos(phi - 1)
    element = {"type": "table", "theta_deg": theta_deg.tolist(), "phi_deg": phi_deg.tolist()}
    for name, field in (("e_theta", shape * np.cos(phi)), ("e_phi", -shape * np.sin(phi))):
        element[name] = {"real": field.tolist(), "imag": (0 * field).tolist()}
    return element


ELEMENTS = {
    "isotropic": {"type": "isotropic"},
    "half space": HALF_SPACE,
    "cosine": cosine(1.5),
    "patch": {"type": "patch"},
    "free dipole": {"type": "dipole"},
    "table of the front": table(90, 0.5),
    "table that is stronger behind": table(180, -0.3),
}


def drawn(element, seed):
    rng = np.random.default_rng(seed)
    model = panel(
        *rng.integers(9, 15, 2).tolist(),
        spacing=float(rng.uniform(0.45, 0.75)),
        element=ELEMENTS[element],
        taper={"type": "taylor", "sidelobe_db": -float(rng.uniform(22, 40))},
        steer={"theta_deg": float(rng.uniform(5, 45)), "phi_deg": float(rng.uniform(0, 360))},
        hardware={"phase_shifter": {"bits": int(rng.integers(3, 7))}},
    )
    return build_antenna(Antenna.model_validate(model))


def grid_maxima_db(built):
    """Of the direct sum, highest first. A direction and its mirror count once."""
    rings = direction(np.arange(0.25, 90.1, 0.5)[:, None].clip(0, 90), np.arange(0, 360, 0.75))
    points, element = rings.reshape(-1, 3), built.radiation.element
    gain = np.maximum(element.power(points), element.power(points * [1, 1, -1]))
    (x, column), (y, row) = (
        np.unique(axis.round(9), return_inverse=True) for axis in built.layout.positions.T[:2]
    )
    cells = np.zeros((len(x), len(y)), dtype=complex)
    cells[column, row] = built.weights
    along_x, along_y = (
        np.exp(2j * np.pi * np.outer(points[:, k], c)) for k, c in enumerate((x, y))
    )
    power = (np.abs((along_x @ cells * along_y).sum(axis=1)) ** 2 * gain).reshape(rings.shape[:2])
    tops = power == maximum_filter(power, 7, mode=["nearest", "wrap"])
    return 10 * np.log10(np.sort(power[tops & (power > 0)])[::-1])


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("seed", range(3))
def test_the_batched_search_finds_what_the_exhaustive_one_does(element, seed):
    built = drawn(element, seed)
    assert survey_of(built) is not None
    found = beam_lobes(built)
    expected = beam_lobes(built, finder=LobeFinder(built.pattern, built.commanded))
    assert found.peak.direction == pytest.approx(expected.peak.direction, abs=1e-6)
    ours, theirs = (
        [lobe.power for lobe in (each.peak, each.sidelobe, *each.grating_lobes)]
        for each in (found, expected)
    )
    assert ours == pytest.approx(theirs, rel=1e-6)
    at_sidelobe = built.pattern.power(found.sidelobe.direction[None])[0]
    assert at_sidelobe == pytest.approx(found.sidelobe.power, rel=1e-6)


@pytest.mark.parametrize("element", ["patch", "table that is stronger behind"])
def test_no_lobe_of_a_dense_grid_is_missed(element):
    built = drawn(element, 3)
    assert survey_of(built) is not None
    found = beam_lobes(built)
    lobes = [found.peak, *found.grating_lobes, found.sidelobe]
    levels_db = sorted((10 * np.log10(lobe.power) for lobe in lobes), reverse=True)
    # Half a step of the grid from its top, a sidelobe has fallen by up to 0.1 dB.
    assert levels_db == pytest.approx(grid_maxima_db(built)[: len(lobes)], abs=0.1)


@pytest.mark.parametrize("element", ["cosine", "patch"])
def test_an_item_does_not_depend_on_its_batch(element):
    built = drawn(element, 0)
    antennas = [built.steered_to(Direction(theta_deg=t, phi_deg=7 * t)) for t in range(0, 91, 18)]
    batch = AntennaBatch(antennas)
    assert batch.is_surveyed(0) and batch.is_surveyed(1)
    for item, antenna in enumerate(antennas):
        together, alone = beam_lobes(antenna, finder=batch.finder(item)), beam_lobes(antenna)
        assert together.sidelobe.direction == pytest.approx(alone.sidelobe.direction, abs=1e-5)
        assert together.sidelobe.power == pytest.approx(alone.sidelobe.power, rel=1e-7)
        assert batch.mean_power(item) == pytest.approx(antenna.pattern.mean_power(), rel=1e-9)


@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_beam_that_a_table_makes_rough_is_searched_exhaustively(noise):
    """Beside a pole the samples crowd, and their noise puts several tops on a broadside beam."""
    element = table(180, 0.5)
    ripple = 1 + noise * np.random.default_rng(0).standard_normal((19, 36))
    ripple[[0, -1]] = 1
    for name in ("e_theta", "e_phi"):
        field = element[name]["real"] * np.c_[ripple, ripple[:, 0]]
        element[name]["real"] = field.tolist()
    built = build_antenna(Antenna.model_validate(panel(10, element=element)))
    assert (survey_of(built) is None) == bool(noise)

"""Every method of the engine against the definition."""

import numpy as np
import pytest
from scipy import integrate, special

from beamwright.core.elements.scalar import Cosine, Isotropic
from beamwright.core.engine import pair_sums, transforms
from beamwright.core.engine.array_factor import ArrayFactor
from beamwright.core.engine.pattern import FactoredPattern
from beamwright.core.engine.shared_element import SharedElementPattern
from beamwright.core.geometry.layout import layout_of
from tests.brute_force import BruteForce, direction

RNG = np.random.default_rng(7)
TILT = np.linalg.qr(RNG.normal(size=(3, 3)))[0]


def grid(columns, rows, spacing_x=0.55, spacing_y=0.47):
    y, x = np.mgrid[:rows, :columns].reshape(2, -1)
    return np.stack([x * spacing_x + 3.1, y * spacing_y - 7, 0 * x + 0.3], axis=1)


def staggered(columns, rows):
    positions = grid(columns, rows)
    positions[:, 0] += np.arange(columns * rows) // columns % 2 * 0.275
    return positions


POSITIONS = {
    "single": np.array([[0.2, 0.1, 0.4]]),
    "row": grid(37, 1),
    "column": grid(1, 12),
    "long row": grid(2500, 1),
    "tilted row": grid(20, 1) @ TILT,
    "rectangular": grid(17, 12),
    "upright": grid(9, 6)[:, [0, 2, 1]],
    "triangular": staggered(10, 9),
    "thinned": RNG.permutation(grid(20, 20))[:150],
    "uneven row": np.outer(RNG.random(200), [30, 0, 0]) + 2,
    "scattered": RNG.random((300, 3)) * [9, 6, 0] + 5,
    "tilted plane": (RNG.random((300, 3)) * [9, 6, 0] + 5) @ TILT,
    "volume": RNG.random((400, 3)) * [5, 4, 3],
}


def weights_for(positions):
    rng = np.random.default_rng(len(positions))
    return rng.random(len(positions)) * np.exp(2j * np.pi * rng.random(len(positions)))


def assert_same_field(actual, expected):
    assert np.abs(actual - expected).max() < 1e-9 * np.abs(expected).max()


@pytest.mark.parametrize("name", POSITIONS)
@pytest.mark.parametrize("costs_s", [(0, 1), (1, 0)], ids=["direct", "nufft"])
def test_field_by_each_method(name, costs_s, monkeypatch):
    positions = POSITIONS[name]
    weights = weights_for(positions)
    rng = np.random.default_rng(1)
    directions = direction(rng.uniform(0, 180, 200), rng.uniform(0, 360, 200))
    monkeypatch.setattr(ArrayFactor, "_costs_s", lambda self, count: costs_s)
    field = ArrayFactor(layout_of(positions), weights).field(directions)
    assert_same_field(field, BruteForce(positions, weights).field(directions))


@pytest.mark.parametrize("name", POSITIONS)
@pytest.mark.parametrize("counts", [(41, 30), (1, 50), (3, 1)])
def test_power_on_a_uv_grid(name, counts):
    positions = POSITIONS[name]
    weights = weights_for(positions)
    u, v = np.linspace(0.7, -0.6, counts[0]), np.linspace(-0.5, 0.65, counts[1])
    mesh = np.meshgrid(u, v, indexing="ij")
    directions = np.stack([*mesh, np.sqrt(1 - mesh[0] ** 2 - mesh[1] ** 2)], axis=-1)
    power = SharedElementPattern(layout_of(positions), weights, Cosine(1.5)).power_uv(u, v)
    assert_same_field(power, BruteForce(positions, weights, 1.5).power(directions))


@pytest.mark.parametrize("step", [1 / 1500, 1 / 1000, 0.000731, -0.004], ids=str)
def test_fft_and_chirp_z_rows(step):
    values = weights_for(np.empty(3000)).reshape(3, 1000)
    turns = 0.123 + step * np.arange(1200)
    expected = np.exp(2j * np.pi * np.outer(turns, np.arange(1000))) @ values.T
    assert_same_field(transforms.transform_rows(values, turns), expected.T)


@pytest.mark.parametrize("name", POSITIONS)
def test_power_on_dense_rings(name):
    positions = POSITIONS[name][:400]
    weights = weights_for(positions)
    theta_deg, phi_deg = np.linspace(-30, 170, 401), np.linspace(365, -20, 700)
    pattern = SharedElementPattern(layout_of(positions), weights, Isotropic())
    expected = BruteForce(positions, weights).power(direction(theta_deg[::40, None], phi_deg[::23]))
    assert_same_field(pattern.power_rings(theta_deg, phi_deg)[::40, ::23], expected)


@pytest.mark.parametrize("shape", [(300, 200), (2000, 30)])
def test_directions_clustered_on_a_large_lattice(shape):
    positions = grid(*shape)
    weights = weights_for(positions)
    rng = np.random.default_rng(3)
    vectors = [0.3, -0.2, 0.9] + rng.uniform(-20, 20, (40, 3)) / [*shape, 1000]
    vectors[:4, 0] += 0.4
    factor = ArrayFactor(layout_of(positions), weights)
    assert_same_field(factor.field(vectors), BruteForce(positions, weights).field(vectors))
    assert factor._zoom is not None


@pytest.mark.parametrize("frame", [np.eye(3), TILT], ids=["level", "tilted"])
def test_directions_clustered_on_many_irregular_positions(frame):
    rng = np.random.default_rng(4)
    positions = (rng.random((3000, 3)) * [90, 40, 0] + 5) @ frame
    weights = weights_for(positions)
    vectors = ([0.3, -0.2, 0.9] + rng.uniform(-9, 9, (100, 3)) / [90, 40, 30]) @ frame
    vectors[:4] += 0.4
    factor = ArrayFactor(layout_of(positions), weights)
    assert_same_field(factor.field(vectors), BruteForce(positions, weights).field(vectors))
    assert factor._zoom is not None


def test_a_large_lattice_keeps_its_precision():
    rng = np.random.default_rng(2)
    rows, columns, turns = rng.random(400) + 0j, rng.random(350) + 0j, rng.uniform(-1, 1, (50, 2))
    turns[0] = 0
    expected = 1
    for weights, along in ((columns, turns[:, 0]), (rows, turns[:, 1])):
        index = np.arange(len(weights)) - len(weights) // 2
        expected = expected * (np.exp(2j * np.pi * np.outer(along, index)) @ weights)
    error = transforms.lattice_nufft(np.outer(rows, columns), turns) - expected
    assert np.abs(error).max() < 1e-8 * abs(expected[0])


@pytest.mark.parametrize("name", ["single", "row", "tilted row", "upright", "triangular", "volume"])
@pytest.mark.parametrize("exponent", [None, 0, 0.3, 1, 7])
def test_mean_power_by_each_method(name, exponent):
    positions = POSITIONS[name][:60]
    weights = weights_for(positions)
    element = Isotropic() if exponent is None else Cosine(exponent)
    pattern = SharedElementPattern(layout_of(positions), weights, element)
    found = [pattern.mean_power(), FactoredPattern.mean_power(pattern)]
    if exponent is None or pattern.span.horizontal:
        found.append(pair_sums.scattered_mean_power(positions, weights, element))
    elif len(positions) > 1:
        diameter = pattern.span.diameter
        found.append(pair_sums.uneven_mean_power(positions, weights, element, diameter))
    expected = BruteForce(positions, weights, exponent).mean_power()
    assert found == pytest.approx([expected] * len(found), rel=1e-4)


@pytest.mark.parametrize("exponent", [None, 1.5])
def test_mean_power_from_a_grid_of_the_factor(exponent):
    positions = POSITIONS["scattered"]
    weights = weights_for(positions)
    element = Isotropic() if exponent is None else Cosine(exponent)
    found = pair_sums.regridded_mean_power(positions[:, :2], weights, element)
    assert found == pytest.approx(BruteForce(positions, weights, exponent).mean_power(), rel=1e-7)


@pytest.mark.parametrize("size", [(14, 9), (20, 0.3)])
def test_a_tabulated_factor_is_the_direct_sum(size):
    random = np.random.default_rng(5)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    positions = random.uniform(0, (*size, 0), (600, 3)) @ turn + [3, -2, 5]
    weights = weights_for(positions)
    factor = ArrayFactor(layout_of(positions), weights)
    axes, a, b = factor.layout.span.axes, np.linspace(-1.05, 1.05, 301), np.linspace(1, -1, 290)
    power = factor.power_grid(axes, a, b)[::20, ::17]
    assert factor._table is not None
    vectors = (a[::20, None, None] * axes[0] + b[::17, None] * axes[1] + axes[2]).reshape(-1, 3)
    expected = np.exp(2j * np.pi * vectors @ positions.T) @ weights
    allowed = 1e-10 * np.abs(weights).sum()
    assert np.sqrt(power).ravel() == pytest.approx(np.abs(expected), abs=allowed)
    assert factor._read(0.99 * vectors) is not None
    for scale in (0.99, 2):  # within the table, and beyond it
        expected = np.exp(2j * np.pi * scale * vectors @ positions.T) @ weights
        assert factor.field(scale * vectors) == pytest.approx(expected, abs=allowed)


@pytest.mark.parametrize("exponent", [0.2, 1, 1.5, 12, 100])
@pytest.mark.parametrize("distance", [0, 0.1, 0.7, 9.3, 60])
def test_cosine_kernel_is_its_integral(exponent, distance):
    def integrand(theta):
        ring = special.j0(2 * np.pi * distance * np.sin(theta))
        return np.cos(theta) ** exponent * ring * np.sin(theta) / 2

    expected = integrate.quad(integrand, 0, np.pi / 2, limit=2000, epsabs=1e-12)[0]
    kernel = Cosine(exponent).pair_kernel(np.array([distance], dtype=float))
    assert kernel[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_periods_generate_exactly_the_active_sites(seed):
    rng = np.random.default_rng(seed)
    basis = np.array([[rng.integers(1, 4), 0], [rng.integers(-3, 4), rng.integers(1, 4)]])
    layout = layout_of(grid(24, 24))
    cells = np.stack([layout.lattice.column, layout.lattice.row], axis=1)
    multiples = cells @ np.linalg.inv(basis)
    active = (np.abs(multiples - np.rint(multiples)) < 1e-9).all(axis=1)
    periods = layout.active_periods(active)[:, :2] / [0.55, 0.47]
    change = periods @ np.linalg.inv(basis)
    assert change == pytest.approx(np.rint(change))
    assert abs(np.linalg.det(change)) == pytest.approx(1)


@pytest.mark.parametrize("spoiled", [0, 1e-6])
def test_mean_power_of_separable_weights(spoiled):
    positions = grid(90, 50)
    weights = np.outer(weights_for(np.empty(50)), weights_for(np.empty(90))).ravel()
    weights[-1] += spoiled
    found = SharedElementPattern(layout_of(positions), weights, Cosine(1)).mean_power()
    assert found == pytest.approx(
        pair_sums.scattered_mean_power(positions, weights, Cosine(1)), rel=1e-12
    )


def test_a_small_lattice_in_many_directions_keeps_its_precision():
    positions = grid(17, 12, 3.3, 2.1)
    weights = weights_for(positions)
    directions = direction(*RNG.uniform(0, 360, (2, 20_000)))
    field = ArrayFactor(layout_of(positions), weights).field(directions)
    assert_same_field(field[::50], BruteForce(positions, weights).field(directions[::50]))


@pytest.mark.parametrize("name", ["rectangular", "triangular", "thinned", "scattered"])
def test_no_sample_exceeds_the_bound_of_its_row(name):
    positions = POSITIONS[name]
    weights = weights_for(positions)
    a, b = np.linspace(-1, 1, 50), np.linspace(-0.9, 1, 60)
    rows = ArrayFactor(layout_of(positions), weights).power_rows(np.eye(3), a, b, rough=False)
    vectors = np.stack(np.broadcast_arrays(a[:, None], b, 0), axis=-1)
    expected = BruteForce(positions, weights).power(vectors)
    assert_same_field(rows.power(np.array([7, 30])), expected[[7, 30]])
    assert (expected.max(axis=1) <= rows.bound * (1 + 1e-9)).all()


EVEN_TURNS = {
    "an FFT, past its period": (100, 0.13 + np.arange(700) / 320),
    "a product": (40, np.linspace(-0.3, 0.9, 255)),
    "a product of odd cells, backwards": (41, np.linspace(0.9, -0.3, 256)),
    "a chirp": (900, np.linspace(-0.2, 0.31, 1100)),
}


@pytest.mark.parametrize("name", EVEN_TURNS)
def test_column_transforms_and_row_powers_are_the_definition(name):
    count, turns = EVEN_TURNS[name]
    values = np.random.default_rng(0).normal(size=(2, count, 200)).view(complex)
    expected = np.exp(2j * np.pi * np.outer(turns, np.arange(count))) @ values
    assert_same_field(transforms.transform_columns(values, turns), expected)
    assert_same_field(transforms.row_power(values[0].T, turns), np.abs(expected[0].T) ** 2)

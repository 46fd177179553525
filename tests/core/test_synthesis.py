import numpy as np
import pytest
from scipy.signal.windows import chebwin

from beamwright.core.synthesis.classical.elliott import design_line_source
from beamwright.core.synthesis.classical.line_element import LineElement
from beamwright.core.synthesis.classical.root_choice import least_range
from beamwright.core.synthesis.classical.root_designs import Row, Sidelobes, design_pencil
from beamwright.core.synthesis.weights import nulling
from beamwright.core.synthesis.weights.thin_svd import thin_svd
from beamwright.core.tapers.roots import weights_from_roots
from tests.reference import assert_case, load_cases


@pytest.mark.filterwarnings("ignore:This window is not suitable")
@pytest.mark.parametrize(("count", "level_db"), [(5, -20), (40, -100), (200, -40)])
def test_equal_lobes_give_dolphs_weights(count, level_db):
    row = Row(count, 0.5, LineElement(np.ones_like, 0.5, 0))
    sidelobes = Sidelobes(np.empty(0), np.empty(0), level_db)
    design = design_pencil(row, sidelobes, 0, difference=False)
    weights = weights_from_roots(np.exp(1j * design.roots.psi))
    np.testing.assert_allclose(np.abs(weights), chebwin(count, -level_db), atol=1e-7)


@pytest.mark.parametrize("difference", [False, True])
def test_line_source_levels_hold_in_the_product_form(difference):
    left_db, right_db = np.array([-45.0, -25, -35]), np.array([-20.0, -50])
    source = design_line_source(left_db, right_db, difference=difference)
    u = source.lobes[:, None]
    replaced = np.arange(source.zeros[0] + 1, source.zeros[-1])
    carrier = np.cos if difference else np.sin
    field = np.abs(
        carrier(np.pi * u[:, 0]) * np.prod(u - source.zeros[1:-1], 1) / np.prod(u - replaced, 1)
    )
    expected = [-35, -25, -45, 0, *[0] * difference, -20, -50]
    np.testing.assert_allclose(20 * np.log10(field / field.max()), expected, atol=1e-6)


def test_search_finds_the_least_range_that_trying_every_choice_finds(monkeypatch):
    rng = np.random.default_rng(1)
    inside = rng.uniform(0.85, 0.95, 13) * np.exp(1j * np.linspace(-1, 1, 13))
    others = np.exp(1j * np.linspace(1.3, 2 * np.pi - 1.3, 22))

    def range_db():
        choice = least_range(weights_from_roots(np.append(inside, others)), inside, seed=0)
        roots = np.append(np.where(choice.outside, 1 / inside.conj(), inside), others)
        return -20 * np.log10(np.abs(weights_from_roots(roots)).min()), choice.widest_range_db

    least_db, widest_db = range_db()
    monkeypatch.setattr("beamwright.core.synthesis.classical.root_choice._BUDGET_ENTRIES", 100_000)
    searched_db, unknown = range_db()
    assert unknown is None
    assert least_db < widest_db
    assert searched_db == pytest.approx(least_db, abs=0.5)


@pytest.mark.parametrize("case", load_cases("optimisation", "trough_kernel"))
def test_trough_kernel(case):
    given = case["given"]
    offsets = nulling.virtual_offsets(given["width"], given["sources"])
    assert_case(case, {"kernel": nulling.trough_kernel(np.array(given["x"]), offsets)})


@pytest.mark.parametrize("shape", [(5, 7), (3, 70_001), (66_667, 3), (30, 7000)])
def test_the_stepwise_svd_is_the_plain_one(shape):
    matrix = np.random.default_rng(0).standard_normal((*shape, 2)) @ [1, 1j]
    matrix[1], matrix[:, 1] = matrix[0], matrix[:, 0]
    left, singular, right = thin_svd(matrix)
    np.testing.assert_allclose(singular, np.linalg.svd(matrix, compute_uv=False), atol=1e-11)
    np.testing.assert_allclose(left * singular @ right, matrix, atol=1e-11)
    for product in (left.conj().T @ left, right @ right.conj().T):
        np.testing.assert_allclose(product, np.eye(min(shape)), atol=1e-13)


@pytest.mark.parametrize("rank", [100, 520])
def test_many_nulls_change_the_weights_as_least_squares_do(rank):
    rng = np.random.default_rng(0)
    rows, quiescent = (
        rng.standard_normal((*shape, 2)) @ [1, 1j] for shape in ((rank, 600), (600,))
    )
    expected = quiescent - rows.conj().T @ np.linalg.solve(rows @ rows.conj().T, rows @ quiescent)
    repeated = rows[np.arange(520) % rank]
    np.testing.assert_allclose(nulling.place_nulls(quiescent, repeated), expected, atol=1e-11)

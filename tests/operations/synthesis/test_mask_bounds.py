"""The proof that comes with a convex mask, against Clarabel and a linear program."""

import clarabel
import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from tests.antennas import codes, custom, line
from tests.operations.rows import U, row_db
from tests.operations.synthesis.helpers import db
from tests.operations.synthesis.test_masks import PATH, dolph_db, pencil

SCATTERED = np.array([0, 0.55, 1.2, 1.65, 2.3, 2.8, 3.45, 3.9, 4.6, 5.05])


def least_db(beam, sidelobes, *, notch=(), notch_db=0, slopes=(), efficiency=0.5, margin=0.0):
    """Rows are fields of equal elements. The variables are Re w, Im w, the level and the norm."""
    count = len(beam)

    def real(rows):
        rows = np.reshape(rows, (-1, count))
        parts = np.stack([np.c_[rows.real, -rows.imag], np.c_[rows.imag, rows.real]], axis=1)
        return np.pad(parts, [(0, 0), (0, 0), (0, 2)])

    level, norm = np.eye(2 * count + 2)[-2:]
    equal = np.r_[real(beam)[0], real(slopes)[:, 0]]
    blocks, right = [equal], [np.eye(len(equal))[0]]
    for rows, top, limit in ((sidelobes, level, 0), (notch, 0 * level, 10 ** (notch_db / 20))):
        for pair in real(rows):
            blocks.append(np.r_[[margin * norm - top], pair])
            right.append([limit, 0, 0])
    blocks += [np.r_[[-norm], np.eye(2 * count + 2)[:-2]], [norm]]
    right += [np.zeros(2 * count + 1), [(count * efficiency) ** -0.5]]
    cones = [clarabel.SecondOrderConeT(len(block)) for block in blocks[1:-1]]
    cones = [clarabel.ZeroConeT(len(equal)), *cones, clarabel.NonnegativeConeT(1)]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    matrix, none = sparse.csc_array(np.concatenate(blocks)), sparse.csc_array((len(level),) * 2)
    found = clarabel.DefaultSolver(none, level, matrix, np.concatenate(right), cones, settings)
    solution = found.solve()
    assert "Solved" in str(solution.status)
    return db(solution.obj_val)


def fields(x, u):
    return np.exp(2j * np.pi * np.multiply.outer(u, x))


def outside(u0, radius, count=150):
    return np.r_[np.linspace(-1, u0 - radius, count), np.linspace(u0 + radius, 1, count)]


def assert_proven(result, optimum_db, field="peak_sidelobe_db"):
    """The reference's own samples leave it up to 0.02 dB low."""
    assert result["lower_bound_db"] <= optimum_db + 0.02
    assert optimum_db - 0.001 <= result[field] <= result["lower_bound_db"] + 0.05
    assert result["met"] and codes(result) == []


def scattered(**more):
    return custom(np.c_[SCATTERED, 0 * SCATTERED], **more)


@pytest.mark.parametrize("efficiency", [0.5, 0.9])
def test_a_notch_on_an_uneven_line(post, efficiency):
    notch = {"region": {"u_min": -0.6, "u_max": -0.5}, "upper_db": -45}
    body = pencil(scattered(steer={"u": 0.2}), 0.25, bounds=[notch])
    result = post(PATH, body | {"min_taper_efficiency": efficiency})
    x, beam = SCATTERED, fields(SCATTERED, 0.2)
    optimum_db = least_db(
        beam,
        fields(x, outside(0.2, 0.25)),
        notch=fields(x, np.linspace(-0.6, -0.5, 41)),
        notch_db=-45,
        slopes=1j * x * beam,
        efficiency=efficiency,
    )
    assert_proven(result, optimum_db)


def test_a_free_peak_beats_every_fixed_one(post):
    body = {"antenna": scattered(), "main_beam": {"u_min": -0.1, "u_max": 0.4}}
    result, sidelobes = post(PATH, body), fields(SCATTERED, outside(0.15, 0.25))
    places = (result["analysis"]["peak"]["u"], 0.1, 0.15, 0.2)
    fixed_db = [least_db(fields(SCATTERED, u), sidelobes) for u in places]
    assert result["lower_bound_db"] <= min(fixed_db) + 0.02
    assert result["peak_sidelobe_db"] == pytest.approx(min(fixed_db), abs=0.05)


def test_scans_and_a_band(post):
    scans, ratios = (-0.2, 0.3), (0.95, 1.1)
    body = pencil(scattered(frequency_hz=1e9), 0.25, scans=[{"u": u} for u in scans])
    result = post(PATH, body | {"frequencies_hz": [1e9 * ratio for ratio in ratios]})
    offsets = [ratio * outside(u, 0.25) - u for u in scans for ratio in ratios]
    sidelobes = fields(SCATTERED, np.concatenate(offsets))
    assert_proven(result, least_db(np.ones(10), sidelobes, slopes=1j * SCATTERED))


def test_a_margin_for_errors(post):
    result = post(PATH, pencil(scattered(), 0.25, errors={"phase_rms_deg": 5}, margin_sigmas=3))
    margin = 3 * np.sqrt(np.exp(np.radians(5) ** 2) - 1)
    sidelobes = fields(SCATTERED, outside(0, 0.25))
    optimum_db = least_db(np.ones(10), sidelobes, slopes=1j * SCATTERED, margin=margin)
    assert_proven(result, optimum_db, "sidelobe_with_errors_db")


def test_a_bound_is_true_when_the_work_is_cut_short(post, monkeypatch):
    monkeypatch.setattr("beamwright.core.synthesis.masks.solve._MOST_ROUNDS", 2)
    result = post(PATH, pencil(line(96), 0.035))
    assert result["lower_bound_db"] < dolph_db(96, 0.035) < result["peak_sidelobe_db"]
    gap_db = result["peak_sidelobe_db"] - result["lower_bound_db"]
    assert codes(result) == ["optimum_not_proven"]
    assert f"{gap_db:.2f} dB" in result["warnings"][0]["message"]


def test_a_flat_top_reaches_the_linear_programs_optimum(post):
    top = {"region": {"radius_uv": 0.3}, "lower_db": -1}
    result = post(PATH, pencil(line(16), 0.45, bounds=[top]))

    def power(low, high, level):
        u = np.linspace(low, high, 400)
        return np.c_[np.cos(np.pi * np.outer(u, np.arange(16))), np.full(400, level)]

    rows = np.r_[power(0.45, 1, -1), -power(0, 1, 0), power(0, 0.45, 0), -power(0, 0.3, 0)]
    limits = np.repeat([0, 0, 1, -(10**-0.1)], 400)
    best = linprog(np.eye(17)[-1], rows, limits, bounds=(None, None))
    optimum_db = 10 * np.log10(best.fun)
    assert optimum_db - 0.15 < result["lower_bound_db"] <= optimum_db + 0.02
    level_db = row_db(post, result["antenna"])
    assert level_db[np.abs(U) >= 0.45].max() == pytest.approx(optimum_db, abs=0.1)
    assert level_db[np.abs(U) <= 0.3].min() >= -1.01
    assert result["analysis"]["taper_efficiency"] >= 0.5


def test_an_impossible_mask_names_the_limits_that_conflict(post):
    idle = {"region": {"u_min": 0.8}, "upper_db": -3}
    left = {"region": {"u_max": -0.2}, "upper_db": -40}
    right = {"region": {"u_min": 0.2}, "upper_db": -45}
    result = post(PATH, pencil(line(12), 0.2, bounds=[idle, left, right], min_taper_efficiency=0))
    assert sorted(result["conflicts"]) == ["bounds.1", "bounds.2"]
    assert result["lower_bound_db"] is None and codes(result) == ["target_not_reached"]
    result = post(PATH, pencil(line(12), 0.4, sidelobe_db=-40, min_taper_efficiency=0.95))
    assert sorted(result["conflicts"]) == ["min_taper_efficiency", "sidelobe_db"]


def test_an_idle_limit_in_dbi_keeps_the_bound(post):
    idle = {"region": {"u_min": 0.5}, "upper_dbi": 0}
    assert_proven(post(PATH, pencil(line(12), 0.25, bounds=[idle])), dolph_db(12, 0.25))


def test_a_bound_over_scans_holds_for_other_beams(post):
    """A lobe of the ports sets the level. The rivals are the optima of other masks."""
    ports = {"size_x": 2, "element_steering": "none"}
    body = pencil(line(12, subarrays=ports), 0.45, scans=[{"u": -0.1}, {"u": 0.2}], effort=0.1)
    bound_db = post(PATH, body)["lower_bound_db"]
    for rival in ({"main_beam": {"radius_uv": 0.3}}, {"min_taper_efficiency": 0.9}):
        antenna = post(PATH, body | rival)["antenna"]
        checked = post(PATH, body | {"antenna": antenna, "keep_weights": True})
        assert bound_db <= checked["peak_sidelobe_db"]


def test_a_problem_that_is_not_convex_claims_no_bound(post):
    for rule in ({"phase_only": True}, {"max_amplitude_range_db": 3}):
        assert post(PATH, pencil(line(10), 0.3, effort=0.01, **rule))["lower_bound_db"] is None

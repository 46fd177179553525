"""The least sidelobe of a pencil beam as a second-order cone program, solved by Clarabel.

Lebret and Boyd, "Antenna array pattern synthesis via convex optimization", 1997.
"""

import numpy as np
from scipy import sparse

from beamwright.core.synthesis.masks.mask import Limits
from beamwright.core.synthesis.masks.polarization import HeldSamples
from beamwright.core.synthesis.masks.starts import matched_weights
from beamwright.core.types import Complexes, Floats
from beamwright.core.work import checkpoint


def least_sidelobe(
    responses: Complexes, limits: Limits, pairs: int, max_fed_power: float, held: HeldSamples
) -> Complexes | None:
    """`responses` (M, components, N) are in MaskProblem's order. None if there is no solution."""
    import clarabel

    # The beam takes the polarization of the matched weights.
    cross = np.einsum("kcn,ck->kn", responses[held.numbers], held.across)
    matched = matched_weights(responses[0].T, cross[0] if len(cross) else None)
    gain = 1 / float(np.linalg.norm(matched))
    aimed = (responses[0] @ matched).conj() @ responses[: 1 + 2 * pairs] / gain
    responses = responses / gain
    # Each side of a pair has its own phase at the optimum, but the matched beam's is close to it.
    aimed = aimed * np.exp(-1j * np.angle(aimed @ aimed[0].conj()))[:, None]
    equalities = np.concatenate([_real(aimed[:1]), _real(aimed[1::2] - aimed[2::2])[::2]])

    rest = slice(1 + 2 * pairs, None)
    responses, sidelobe, upper = responses[rest], limits.sidelobe[rest], limits.upper[rest]
    if len(cross):
        responses = np.concatenate([responses, np.eye(3, 1) * cross[:, None] / gain])
        sidelobe, upper = np.pad(sidelobe, (0, len(cross))), np.append(upper, held.drift)
    capped = np.isfinite(upper)
    fields = np.concatenate([responses[sidelobe], responses[capped]])
    cone_count, width, count = len(fields), 1 + 2 * fields.shape[1], 2 * fields.shape[2]
    # Clarabel wants b - A x in each cone. The last variable is the sidelobe level.
    cones, limit = np.zeros((cone_count, width, count + 1)), np.zeros((cone_count, width))
    cones[:, 1:, :-1] = _real(fields.reshape(-1, count // 2)).reshape(cone_count, width - 1, count)
    cones[: sidelobe.sum(), 0, -1] = -1
    cones[sidelobe.sum() :] /= upper[capped, None, None]
    limit[sidelobe.sum() :, 0] = 1
    matrix = sparse.vstack(
        [
            sparse.csc_array(np.pad(equalities, [(0, 0), (0, 1)])),
            sparse.csc_array(cones.reshape(-1, count + 1)),
            sparse.eye_array(count + 1, k=-1),
        ],
        format="csc",
    )
    norm = np.sqrt(max_fed_power) * gain
    right = np.r_[1, np.zeros(len(equalities) - 1), limit.ravel(), norm, np.zeros(count)]
    kinds = [
        clarabel.ZeroConeT(len(equalities)),
        *[clarabel.SecondOrderConeT(width)] * cone_count,
        clarabel.SecondOrderConeT(count + 1),
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.max_threads = False, 60, 1
    settings.tol_gap_rel = 1e-5
    objective = np.r_[np.zeros(count), 1]
    quadratic = sparse.csc_array((count + 1, count + 1))
    solver = clarabel.DefaultSolver(quadratic, objective, matrix, right, kinds, settings)

    stops: list[Exception] = []

    def must_stop(_: object) -> bool:
        # Clarabel would swallow an exception, so it is raised once the solver has returned.
        try:
            checkpoint()
        except Exception as stop:
            stops.append(stop)
        return bool(stops)

    solver.set_termination_callback(must_stop)
    solution = solver.solve()
    if stops:
        raise stops[0]
    if str(solution.status) not in ("Solved", "AlmostSolved"):
        return None
    return np.asarray(np.array(solution.x[:-1]).view(complex) / gain)


def _real(rows: Complexes) -> Floats:
    """Rows that give each field's real and imaginary part from the weights' interleaved parts."""
    both = np.stack([rows.conj(), 1j * rows.conj()], axis=1)
    return np.ascontiguousarray(both).view(float).reshape(2 * len(rows), 2 * rows.shape[1])

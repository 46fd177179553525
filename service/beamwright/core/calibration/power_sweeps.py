"""Channel errors from power alone: the rotating element field method of Mano and Katagi.

With f one channel's field at the probe and R that of the others, a step D of its phase gives
P(D) = |R + f exp(jD)|² = c0 + 2 Re(c1 exp(jD)), where c0 = |f|² + |R|² and c1 = f R*. Least squares
gives c0 and c1 for any steps. The channel's share of the field is x = (|f|² + c1)/P(0).

Power cannot tell |f| from |R|, so each share has two roots. The weak one is taken first, and the
strong one exceeds it by the real number 1 - 2 Re x. True shares add up to 1, so the strong channels
are those whose excesses make up what the sum lacks. Where several choices do so within the noise,
or none does, the uncertainty grows to cover that.
"""

from dataclasses import dataclass

import numpy as np

from beamwright.core.calibration.estimate import Estimate, small_sample_factor
from beamwright.core.errors import InputError
from beamwright.core.types import Bools, Complexes, Floats
from beamwright.core.units import NEPERS_PER_DB, db_to_power, phasor, squared_magnitude

# A reading is good to a share of itself, down to this share of its sweep's mean.
_NOISE_FLOOR = 0.01
_LEAST_NOISE = 1e-12
# Steps whose matrix has a larger condition number lie within about half a degree.
_BUNCHED = 1e5
# A total field 60 dB below a sweep's mean is no reference for the phases.
_NULL = 1e-6
# The shares' sum may miss 1 by this many standard deviations, and by rounding.
_PLAUSIBLE, _ROUNDING = 4.0, 1e-6
# Another root is ruled out at the confidence of this many standard deviations.
_RULED_OUT = 3.0
# Every choice of roots is tried among this many channels, those nearest to being strong.
_SEARCHED = 14
_PER_DB = 2 * NEPERS_PER_DB


@dataclass(frozen=True, eq=False)
class PowerEstimate(Estimate):
    noise_db: float
    strong: Bools
    ambiguous: Bools
    """The other root fits as well, and is clearly different."""
    miss: float | None
    """By how much the shares' sum misses 1, if the noise does not explain it."""


def fit_sweeps(
    steps_deg: Floats, power_db: Floats, model: Complexes, noise_db: float | None
) -> PowerEstimate:
    """`power_db` has a row for each channel, whose modelled field at the probe is `model`."""
    turn = phasor(np.fmod(steps_deg, 360) / 360)
    basis = np.stack([np.ones(len(turn)), 2 * turn.real, -2 * turn.imag], axis=1)
    if not np.linalg.cond(basis) < _BUNCHED:
        raise InputError(
            "the steps hold fewer than three clearly different phases; give steps in degrees "
            "around the circle, such as 0, 90, 180 and 270",
            "phases_deg",
        )
    # A share does not depend on its row's scale, so drift between the sweeps drops out.
    level_db = power_db.max(axis=1)
    power = db_to_power(power_db - level_db[:, None])
    scale = np.maximum(power, _NOISE_FLOOR * power.mean(axis=1, keepdims=True))
    orthogonal, triangle = np.linalg.qr(basis / scale[:, :, None])
    # Its columns are the coefficients' independent errors, for readings of relative error 1.
    errors = np.linalg.inv(triangle)
    fitted = np.einsum("nij,nsj,ns->ni", errors, orthogonal, power / scale, optimize=True)
    misfit = (power - fitted @ basis.T) / scale
    total = fitted[:, 0] + 2 * fitted[:, 1]
    if np.median(total / fitted[:, 0].clip(_NULL)) < _NULL:
        raise InputError(
            "the channels cancel at the probe, which leaves no reference for their phases; "
            "steer the beam to the probe and measure again",
            "power_db",
        )
    spare = misfit.size - fitted.size
    if noise_db is not None:
        noise = noise_db * _PER_DB
    elif spare:
        noise = float(np.sqrt(np.square(misfit).sum() / spare)) * small_sample_factor(spare)
    else:
        noise = _noise_between_sweeps(total.clip(_NULL), level_db, errors)
        spare = len(total) - 1
    noise = max(noise, _LEAST_NOISE)

    # Steps of one deviation stand in for derivatives, which are infinite where the roots meet.
    weak = _weak_share(fitted)
    steps = noise * errors.transpose(2, 0, 1)
    moves = (_weak_share(fitted + np.concatenate([steps, -steps])) - weak) * np.sqrt(0.5)
    variance = squared_magnitude(moves).sum(axis=0)
    allowed = _PLAUSIBLE * float(np.sqrt(variance.sum())) + _ROUNDING
    excess = (1 - 2 * weak.real).clip(0)
    # A wrong root is a gross error, so ruling one out allows for a noise estimate that is far off.
    caution = 1.0
    if noise_db is None and spare:
        caution = small_sample_factor(spare, _RULED_OUT) / small_sample_factor(spare)
    strong, doubtful = _strong_roots(excess, 1 - weak.sum(), allowed, caution)
    shares = weak + excess * strong
    miss = float(abs(shares.sum() - 1))

    moves = np.vstack([np.where(strong, -moves.conj(), moves), excess * doubtful])
    moves *= np.exp(-1j * np.angle(shares))
    unexplained = miss**2 / (2 * len(shares)) if miss > allowed else 0.0
    radial, tangential = (
        np.sqrt(np.square(part).sum(axis=0) + unexplained) / np.abs(model)
        for part in (moves.real, moves.imag)
    )
    return PowerEstimate(
        factors=shares / model,
        radial=radial,
        tangential=tangential,
        residual=float(np.square(misfit * scale).sum() / np.square(power).sum()),
        noise_db=noise / _PER_DB,
        strong=strong,
        ambiguous=doubtful & (excess > _PLAUSIBLE * np.sqrt(variance) + _ROUNDING),
        miss=miss if miss > allowed else None,
    )


def _noise_between_sweeps(total: Floats, level_db: Floats, errors: Floats) -> float:
    """Three steps leave no residual, but every sweep should give the same P(0)."""
    if len(total) < 2:
        return 0.0
    levels = np.log(total) + level_db * _PER_DB
    weights = total**2 / np.square(errors[:, 0] + 2 * errors[:, 1]).sum(axis=1)
    scatter = weights @ np.square(levels - np.average(levels, weights=weights))
    return float(np.sqrt(scatter / (len(total) - 1))) * small_sample_factor(len(total) - 1)


def _weak_share(fitted: Floats) -> Complexes:
    mean, swing = fitted[..., 0].clip(_NULL), fitted[..., 1] + 1j * fitted[..., 2]
    root = np.sqrt((mean**2 - 4 * squared_magnitude(swing)).clip(0))
    return np.asarray(((mean - root) / 2 + swing) / (mean + 2 * swing.real).clip(_NULL * mean))


def _strong_roots(
    excess: Floats, lack: complex, allowed: float, caution: float
) -> tuple[Bools, Bools]:
    """The channels that take the strong root, and those for which either root would do."""
    nearest = np.argsort(excess, kind="stable")[:_SEARCHED]
    choices = (np.arange(1 << len(nearest))[:, None] >> np.arange(len(nearest))) & 1 == 1
    misses = np.abs(lack - choices @ excess[nearest])
    # With the noise misjudged nothing fits, and the best choices must still compete.
    allowed = max(allowed, 2 * misses.min())
    # Among many choices one fits by chance, so fewer strong roots win unless they fit far worse.
    cost = np.square(misses * _PLAUSIBLE / allowed) + 2 * choices.sum(axis=1)
    chosen = choices[np.where(misses <= allowed, cost, np.inf).argmin()]
    fitting = misses <= caution * allowed
    strong, doubtful = np.zeros((2, len(excess)), dtype=bool)
    strong[nearest], doubtful[nearest] = chosen, (choices[fitting] != chosen).any(axis=0)
    return strong, doubtful

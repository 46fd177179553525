"""Line sources on x in [-1/2, 1/2]. Sections are those of Milligan, Modern Antenna Design."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import scipy
from numpy.polynomial.chebyshev import chebval
from numpy.polynomial.polynomial import polyval
from scipy import special

from beamwright.core.errors import InputError
from beamwright.core.tapers.bayliss import bayliss_zeros
from beamwright.core.tapers.distribution import Distribution, moved_zeros, zero_ratio
from beamwright.core.tapers.taylor import (
    taylor_a,
    taylor_coefficients,
    taylor_distribution,
    taylor_sigma,
    taylor_zeros,
)
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import phasor

HAMMING = (0.54, 0.46)
HANN = (0.5, 0.5)
BLACKMAN = (0.42, 0.5, 0.08)
_UNIFORM_SIDELOBE_DB = -13.261458884048285


def cosine_sum_line(coefficients: Sequence[float]) -> Distribution:
    """Σ c_m cos(2π m x): the uniform line and the Hamming, Hann and Blackman windows."""
    series = np.array(coefficients, dtype=float)
    return Distribution(
        "line",
        lambda x: chebval(np.cos(2 * np.pi * x), series),
        reach=2.0 * series.size,
        coefficients=series,
    )


def triangular_line() -> Distribution:
    return Distribution("line", lambda x: 1 - 2 * np.abs(x), reach=2.0)


def cosine_line(exponent: float, pedestal: float) -> Distribution:
    """p + (1 - p) cosⁿ(πx) (4-2)."""
    return Distribution(
        "line",
        # As a sine, the edge is exactly zero.
        lambda x: pedestal + (1 - pedestal) * np.sin(np.pi * (0.5 - np.abs(x))) ** exponent,
        reach=4 + exponent,
    )


def kaiser_line(beta: float) -> Distribution:
    """I0(β √(1 - 4x²)), which is Taylor's one-parameter line with B = β/π (4-3)."""
    b = beta / math.pi
    return Distribution(
        "line",
        lambda x: special.i0(beta * np.sqrt(1 - 4 * x**2)) / special.i0(beta),
        reach=1 + b,
        zeros=lambda count: np.hypot(np.arange(1, count + 1), b),
        parameters={"b": b},
    )


def one_parameter_line(sidelobe_db: float) -> Distribution:
    """The beam stands sinh(πB)/(πB) higher over the sidelobes than the uniform line's (4-3)."""
    return kaiser_line(solve_beta(lambda t: math.sinh(t) / t, sidelobe_db, _UNIFORM_SIDELOBE_DB))


def solve_beta(rise: Callable[[float], float], sidelobe_db: float, uniform_db: float) -> float:
    """The β of a one-parameter source whose beam stands `rise(β)` above the uniform one's."""
    extra_db = abs(sidelobe_db) + uniform_db
    # Tables round the uniform level to 13.26 and 17.57 dB.
    if extra_db < -0.01:
        raise InputError(
            f"give {uniform_db:.2f} dB, the level with no taper, or lower", "sidelobe_db"
        )
    if extra_db < 1e-9:
        return 0.0
    return float(scipy.optimize.brentq(lambda t: 20 * math.log10(rise(t)) - extra_db, 1e-9, 50))


def taylor_line(sidelobe_db: float, nbar: int) -> Distribution:
    """Taylor's nbar line (4-4)."""
    coefficients = taylor_coefficients(sidelobe_db, nbar)
    return Distribution(
        "line",
        lambda x: taylor_distribution(x, coefficients),
        reach=nbar,
        zeros=moved_zeros(taylor_zeros(sidelobe_db, nbar)),
        coefficients=np.r_[1.0, 2 * coefficients],
        parameters=taylor_parameters(sidelobe_db, nbar, nbar),
    )


def edge_null_line(sidelobe_db: float, nbar: int) -> Distribution:
    """Σ B_m cos((2m + 1) π x), Rhodes's Taylor line with zero edges (4-5)."""
    m = np.arange(nbar)
    zeros = taylor_zeros(sidelobe_db, nbar, nbar + 0.5)
    series = (-1.0) ** m * (m + 0.5) * zero_ratio(m + 0.5, zeros)
    return Distribution(
        "line",
        lambda x: _odd_harmonics(x, series).real,
        reach=nbar + 0.5,
        zeros=moved_zeros(zeros, 0.5),
        coefficients=series,
        parameters=taylor_parameters(sidelobe_db, nbar, nbar + 0.5),
    )


def bayliss_line(sidelobe_db: float, nbar: int) -> Distribution:
    """Σ B_m sin((2m + 1) π x) (4-7), without the book's constant factor 1/j."""
    m = np.arange(nbar)
    zeros, parameters = bayliss_zeros(sidelobe_db, nbar, nbar + 0.5)
    series = (-1.0) ** m * (m + 0.5) ** 2 / 2 * zero_ratio(m + 0.5, zeros)
    return Distribution(
        "line",
        lambda x: _odd_harmonics(x, series).imag,
        difference=True,
        reach=nbar + 0.5,
        zeros=moved_zeros(zeros, 0.5),
        coefficients=series,
        parameters=parameters,
    )


def asymmetric_line(
    left: tuple[float, int], right: tuple[float, int], *, recenter: bool
) -> Distribution:
    """Σ F(m) exp(-j 2π m x), with each side's zeros from its own (level, nbar) design (4-6)."""
    left_zeros, right_zeros = taylor_zeros(*left), taylor_zeros(*right)
    m = np.arange(1.0 - left[1], right[1])
    vacated = m[m != 0]
    samples = np.ones(m.size)
    zeros = np.r_[-left_zeros, right_zeros]
    samples[m != 0] = -((-1) ** vacated) * zero_ratio(vacated, zeros, power=1)
    left_of, right_of = moved_zeros(left_zeros), moved_zeros(right_zeros)
    shift = 0.0
    if recenter:
        shift = scipy.optimize.minimize_scalar(
            lambda u: -np.sinc(u - m) @ samples,
            bounds=(-left_of(1)[0], right_of(1)[0]),
            options={"xatol": 1e-12},
        ).x
    return Distribution(
        "line",
        lambda x: polyval(phasor(-x), samples) * phasor((shift - m[0]) * x),
        reach=max(left[1], right[1]),
        zeros=lambda count: right_of(count) - shift,
        left_zeros=lambda count: left_of(count) + shift,
    )


def taylor_parameters(sidelobe_db: float, nbar: int, fixed_zero: float) -> dict[str, float]:
    sigma = taylor_sigma(sidelobe_db, nbar, fixed_zero)
    return {"nbar": nbar, "a": taylor_a(sidelobe_db), "sigma": sigma}


def _odd_harmonics(x: Floats, series: Floats) -> Complexes:
    return np.asarray(polyval(phasor(x), series) * phasor(x / 2))

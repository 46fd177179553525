"""Circular sources on r in [0, 1]. Sections are those of Milligan, Modern Antenna Design."""

import math
from collections.abc import Callable

import numpy as np
import scipy
from scipy import special

from beamwright.core.tapers.bayliss import bayliss_zeros
from beamwright.core.tapers.distribution import Distribution, zero_ratio
from beamwright.core.tapers.lines import solve_beta, taylor_parameters
from beamwright.core.tapers.taylor import taylor_zeros
from beamwright.core.types import Floats
from beamwright.core.work import blocks, declare_cost

_UNIFORM_SIDELOBE_DB = -17.570149934295284


def uniform_circle() -> Distribution:
    return Distribution("circle", np.ones_like)


def hansen_circle(sidelobe_db: float) -> Distribution:
    """I0(πH √(1 - r²)), with H from the level (4-18)."""
    beta = solve_beta(lambda t: 2 * special.i1(t) / t, sidelobe_db, _UNIFORM_SIDELOBE_DB)
    return Distribution(
        "circle",
        lambda r: special.i0(beta * np.sqrt(1 - r**2)) / special.i0(beta),
        reach=2 + beta / math.pi,
        parameters={"h": beta / math.pi},
    )


def taylor_circle(sidelobe_db: float, nbar: int) -> Distribution:
    """1 + Σ B_m J0(π s_m r), where π s_m are the zeros of J1 (4-19)."""
    s = special.jn_zeros(1, nbar) / np.pi
    vacated = s[:-1]
    ratio = zero_ratio(vacated, taylor_zeros(sidelobe_db, nbar, s[-1]))
    series = np.r_[1.0, -ratio / special.j0(np.pi * vacated)]
    return Distribution(
        "circle",
        lambda r: _bessel_series(special.j0, np.r_[0.0, vacated], series, r),
        reach=s[-1],
        coefficients=series,
        parameters=taylor_parameters(sidelobe_db, nbar, float(s[-1])),
    )


def bayliss_circle(sidelobe_db: float, nbar: int) -> Distribution:
    """cos φ Σ B_m J1(π μ_m r), where π μ_m are the zeros of J1′ counted from m = 0 (4-20)."""
    mu = special.jnp_zeros(1, nbar + 1) / np.pi
    vacated = mu[:-1]
    zeros, parameters = bayliss_zeros(sidelobe_db, nbar, float(mu[-1]))
    series = vacated**2 / special.j1(np.pi * vacated) * zero_ratio(vacated, zeros)
    return Distribution(
        "circle",
        lambda r: _bessel_series(special.j1, vacated, series, r),
        difference=True,
        reach=mu[-1],
        coefficients=series,
        parameters=parameters,
    )


def _bessel_series(
    bessel: Callable[[Floats], Floats], rates: Floats, series: Floats, r: Floats
) -> Floats:
    knot_count = 4096 + 64 * series.size
    if r.size > 2 * knot_count:
        # Within 1e-9 of the series, at a cost that does not grow with nbar.
        knots = np.linspace(0, 1, knot_count)
        spline = scipy.interpolate.CubicSpline(knots, _bessel_series(bessel, rates, series, knots))
        return np.asarray(spline(r))
    declare_cost(work_s=3e-8 * r.size * series.size, memory_bytes=1e7, remedy="lower nbar")
    field = np.empty(r.size)
    for block in blocks(r.size, 2**18 // series.size):
        field[block] = bessel(np.pi * np.outer(r[block], rates)) @ series
    return field

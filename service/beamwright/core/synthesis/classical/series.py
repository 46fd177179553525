"""Shaped beams in one step: the Fourier series and Woodward-Lawson sampling.

Both divide the wanted field by the element's, and return weights that refer to the line's middle.
"""

from dataclasses import dataclass

import finufft
import numpy as np
from scipy.special import roots_legendre

from beamwright.core.errors import InputError
from beamwright.core.synthesis.classical.line_element import LineElement
from beamwright.core.synthesis.classical.shapes import Shape
from beamwright.core.types import Complexes, Floats
from beamwright.core.units import db_to_field, phasor
from beamwright.core.work import declare_cost

_NODES_PER_PANEL = 12


@dataclass(frozen=True)
class FourierSeries:
    weights: Complexes
    center_psi: float
    half_width_psi: float


@dataclass(frozen=True)
class Sampling:
    weights: Complexes
    u: Floats
    amplitude: Floats
    """The wanted field at `u`, element included."""


def fourier_series(count: int, spacing: float, shape: Shape, element: LineElement) -> FourierSeries:
    """The least-squares fit over one period of psi.

    Milligan, Modern Antenna Design, section 4-13; Mailloux, Phased Array Antenna Handbook, 3.1.1.
    """
    declare_cost(
        work_s=5e-6 * count,
        memory_bytes=800.0 * count,
        remedy="use fewer elements",
        location="antenna.array",
    )
    horizon = 2 * np.pi * spacing
    low, high = horizon * shape.low_u, horizon * shape.high_u
    # A sector that ends on the horizon is mirrored into invisible space, so that the step's
    # half-height point is not seen; it stops halfway to the opposite horizon.
    mirrored = min(high - low, max(np.pi - horizon, 0))
    low, high = low - mirrored * (shape.low_u == -1), high + mirrored * (shape.high_u == 1)
    panels = 256 + int(count * (high - low) / 12)
    nodes, node_weights = roots_legendre(_NODES_PER_PANEL)
    width = (high - low) / panels
    psi = (low + width * (np.arange(panels)[:, None] + (nodes + 1) / 2)).ravel()
    u = psi / horizon
    u = np.where(np.abs(u) > 1, 2 * np.sign(u) - u, u)
    field = db_to_field(shape.level_db(u) - element.level_db(horizon * u))
    field *= np.tile(node_weights, panels) * width / (4 * np.pi)
    weights = _centered_sum(count, psi, field)
    return FourierSeries(weights, (low + high) / 2, (high - low) / 2)


def woodward_lawson(
    count: int, spacing: float, shape: Shape, element: LineElement, offset: float
) -> Sampling:
    """One uniform beam for each sample, at u = (i + offset)/(count × spacing).

    Milligan, Modern Antenna Design, section 4-8; Mailloux, Phased Array Antenna Handbook, 3.1.3.
    """
    length, slack = count * spacing, 1e-9
    low, high = shape.low_u * length, shape.high_u * length
    places = offset + np.arange(np.ceil(low - offset - slack), np.floor(high - offset + slack) + 1)
    if not places.size:
        raise InputError(
            f"the sector lies between two samples, which are {1 / length:.4g} apart in u; "
            "widen it, lengthen the array or change sample_offset",
            "shape",
        )
    u = places / length
    on_step = (np.abs(places - low) < slack) | (np.abs(places - high) < slack)
    amplitude = db_to_field(shape.level_db(u)) * np.where(on_step, 0.5, 1)
    psi = 2 * np.pi * places / count
    field = amplitude * db_to_field(-element.level_db(psi)) / count
    return Sampling(_centered_sum(count, psi, field), u, amplitude)


def _centered_sum(count: int, psi: Floats, field: Floats) -> Complexes:
    """Σ field exp(-j m psi) for m from -(count - 1)/2 to (count - 1)/2."""
    shift = count // 2 - (count - 1) / 2
    terms = field * phasor(-shift * psi / (2 * np.pi))
    wrapped = (psi + np.pi) % (2 * np.pi) - np.pi
    # FINUFFT refuses a tolerance below the rounding of its phases, which grows with the count.
    eps = 1e-14 + 1e-15 * count
    return np.asarray(finufft.nufft1d1(wrapped, terms, count, isign=-1, eps=eps, nthreads=1))

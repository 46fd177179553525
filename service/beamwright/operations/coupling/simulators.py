"""The scans that a waveguide simulator stands for (Mailloux, eqs 6.44 and 6.45)."""

import math
from itertools import product
from typing import Literal

from beamwright.antenna.directions import bearing_of
from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.lengths import wavelength_of
from beamwright.core.coupling.infinite import UnitCell
from beamwright.core.errors import InputError
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.units import asin_deg
from beamwright_schemas import coupling as models
from beamwright_schemas.warning_codes import WarningCode

_LARGEST = 10.0
_POLARIZATIONS: tuple[Literal["te", "tm"], ...] = "te", "tm"


def design_waveguide_simulator(
    request: models.WaveguideSimulatorRequest,
) -> models.WaveguideSimulatorResult:
    """The size of a waveguide simulator, and the scan that each of its modes stands for."""
    wavelength = wavelength_of(request)
    given = request.spacing_x, request.spacing_y
    cell = UnitCell(*(size / wavelength if size else 0.5 for size in given))
    width, height = request.cells_x * cell.spacing_x, request.cells_y * cell.spacing_y
    if max(width, height) > _LARGEST:
        raise InputError(
            f"the guide is {width:.4g} by {height:.4g} wavelengths; keep each within "
            f"{_LARGEST:g}, and check length_unit",
            "cells_x" if width > height else "cells_y",
        )
    modes = []
    for order_x, order_y in product(range(int(2 * width) + 1), range(int(2 * height) + 1)):
        u, v = order_x / (2 * width), order_y / (2 * height)
        sine, phi_deg = math.hypot(u, v), math.degrees(math.atan2(v, u))
        if 0 < sine < 1 - 1e-12:
            modes += [
                models.SimulatorMode(
                    **dict(bearing_of(from_theta_phi(asin_deg(sine), phi_deg), phi_deg)),
                    polarization=polarization,
                    order_x=order_x,
                    order_y=order_y,
                    cutoff_ratio=sine,
                )
                # A TM mode varies along both axes.
                for polarization in _POLARIZATIONS[: 2 if order_x and order_y else 1]
            ]
    if not modes:
        raise InputError(
            f"the guide is below cut-off: it is {width:.4g} by {height:.4g} wavelengths, and a "
            "wave needs more than half a wavelength; use more cells or a higher frequency",
            "cells_x",
        )
    warnings = frequency_notices(request)
    if lobed := sum(cell.has_grating_lobe(mode.u, mode.v) for mode in modes):
        message = (
            f"at the scans of {lobed} of the modes the lattice has a grating lobe, which travels "
            "in the guide as another mode; terminate that too, or reduce the spacing"
        )
        warnings.append(WarningCode.grating_lobe.notice(message))
    return models.WaveguideSimulatorResult(
        width=width * wavelength,
        height=height * wavelength,
        modes=sorted(modes, key=lambda mode: (mode.cutoff_ratio, mode.order_y)),
        warnings=warnings,
    )

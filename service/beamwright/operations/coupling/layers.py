"""Dielectric layers before an array: matching sheets and angular filters."""

import math

import numpy as np

from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.lengths import wavelength_of
from beamwright.core.coupling import layers as stack
from beamwright.core.errors import InputError
from beamwright.core.units import field_to_db
from beamwright_schemas import coupling as models

# In the material's own wavelengths. The passbands' steps resolve the ripple of this much.
_THICKEST_STACK = 50.0
_THICKEST_SHEET = 0.1


def analyse_dielectric_layers(
    request: models.DielectricLayersRequest,
) -> models.DielectricLayersResult:
    """Reflection and transmission against scan of a matching sheet or an angular filter."""
    wavelength, theta_deg = wavelength_of(request), np.array(request.theta_deg)
    layers = [
        (each.relative_permittivity * complex(1, -each.loss_tangent), each.thickness / wavelength)
        for each in request.layers
    ]
    depth = sum(math.sqrt(permittivity.real) * thickness for permittivity, thickness in layers)
    if depth > _THICKEST_STACK:
        raise InputError(
            f"the layers are {depth:.4g} of their own wavelengths thick; keep them within "
            f"{_THICKEST_STACK:g}, and check length_unit",
            "layers",
        )
    solid = [(permittivity.real, size) for permittivity, size in layers if permittivity != 1]
    is_sheet = len(solid) == 1 and math.sqrt(solid[0][0]) * solid[0][1] < _THICKEST_SHEET

    def response(*, te: bool) -> models.LayerResponse:
        reflection, transmission = stack.stack_response(layers, theta_deg, te=te)
        shunt = stack.sheet_susceptance(*solid[0], theta_deg, te=te).tolist() if is_sheet else None
        return models.LayerResponse(
            reflection_magnitude=np.minimum(np.abs(reflection), 1).tolist(),
            reflection_phase_deg=np.angle(reflection, deg=True).tolist(),
            transmission_db=field_to_db(np.minimum(np.abs(transmission), 1)).tolist(),
            insertion_phase_deg=np.angle(transmission, deg=True).tolist(),
            sheet_susceptance=shunt,
            passbands=[
                models.AngularPassband(start_deg=start, stop_deg=stop)
                for start, stop in stack.passbands_deg(layers, te=te).tolist()
            ],
        )

    return models.DielectricLayersResult(
        theta_deg=request.theta_deg,
        te=response(te=True),
        tm=response(te=False),
        warnings=frequency_notices(request),
    )

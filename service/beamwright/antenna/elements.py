"""From an element model to its pattern."""

import numpy as np

from beamwright.core.elements.base import Element
from beamwright.core.elements.polarized import CrossedDipole, Dipole, Patch, PolarizedCosine
from beamwright.core.elements.scalar import Cosine, Isotropic
from beamwright.core.elements.sphere_grid import SphereGrid, folded
from beamwright.core.elements.table import Table
from beamwright.core.errors import InputError
from beamwright.core.types import Complexes
from beamwright.core.units import FLOOR_DB, db_to_field
from beamwright.core.work import declare_cost
from beamwright_schemas.antenna import elements as models
from beamwright_schemas.antenna.complex_values import ComplexMatrix

_AXES = {"x": 0, "y": 1, "z": 2}
_LARGEST_WAVELENGTHS = 50.0
_LARGEST_LEVEL_DB = 300.0


def element_of(
    model: models.ElementModel, wavelengths_per_unit: float = 1.0, frequency_ratio: float = 1.0
) -> Element:
    """The pattern that all elements share, at `frequency_ratio` times the design frequency.

    `wavelengths_per_unit` turns the model's lengths into design wavelengths.
    """

    def size(name: str, default: float = 0.0) -> float:
        given: float | None = getattr(model, name)
        wavelengths = frequency_ratio * (default if given is None else given * wavelengths_per_unit)
        if wavelengths > _LARGEST_WAVELENGTHS:
            raise InputError(
                f"this is {wavelengths:.4g} wavelengths and an element may have up to "
                f"{_LARGEST_WAVELENGTHS:g}; check length_unit and the frequencies",
                name,
            )
        return wavelengths

    match model:
        case models.IsotropicElement():
            return Isotropic()
        case models.HalfSpaceElement():
            return Cosine(0.0)
        case models.CosineElement():
            return Cosine(model.power_exponent)
        case models.PolarizedCosineElement():
            exponents = model.e_plane_power_exponent, model.h_plane_power_exponent
            return PolarizedCosine(_AXES[model.polarization], *exponents)
        case models.ShortDipoleElement():
            return Dipole(_AXES[model.axis], 0.0, size("height") or None)
        case models.DipoleElement():
            length, height = size("length", 0.5), size("height") or None
            if model.axis == "z" and height is not None and height < length / 2 * (1 - 1e-9):
                raise InputError(
                    "the wire reaches through the ground; give at least half its length", "height"
                )
            return Dipole(_AXES[model.axis], length, height)
        case models.CrossedDipoleElement():
            height = size("height") or None
            return CrossedDipole(size("length"), height, right_handed=model.hand == "right")
        case models.SlotElement():
            return Patch(_AXES[model.polarization])
        case models.PatchElement():
            sizes = size("length", 0.33), size("width", 0.4), size("thickness")
            return Patch(_AXES[model.polarization], *sizes)
        case models.TableElement():
            return Table(grid_of(model))
        case models.EmbeddedElement():
            raise InputError(
                "this needs one pattern shared by all elements; give a table or another model",
                "type",
            )


def tables_of(model: models.ElementModel) -> list[models.TableElement]:
    if isinstance(model, models.EmbeddedElement):
        return model.patterns
    return [model] if isinstance(model, models.TableElement) else []


def grid_of(model: models.TableElement) -> SphereGrid:
    """The table's samples as fields, with each direction once."""
    samples = len(model.theta_deg) * len(model.phi_deg)
    declare_cost(work_s=5e-7 * samples, memory_bytes=200 * samples, remedy="use a coarser table")
    if model.e_theta is not None and model.e_phi is not None:
        values = np.stack([complex_array(model.e_theta), complex_array(model.e_phi)], axis=-1)
    else:
        level_db = np.array(model.power_db)
        if level_db.max() > _LARGEST_LEVEL_DB:
            raise InputError(
                f"give decibels, up to {_LARGEST_LEVEL_DB:g}, not linear values", "power_db"
            )
        values = np.where(level_db > FLOOR_DB, db_to_field(level_db), 0j)[..., None]
    return folded(SphereGrid(np.array(model.theta_deg), np.array(model.phi_deg), values))


def complex_array(matrix: ComplexMatrix) -> Complexes:
    values = np.array(matrix.real, dtype=complex)
    if matrix.imag is not None:
        values.imag = matrix.imag
    return values

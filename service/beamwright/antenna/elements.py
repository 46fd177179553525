"""From an element model to its pattern."""

from beamwright.antenna.tables import grids_at
from beamwright.core.elements.base import Element
from beamwright.core.elements.polarized import (
    CrossedDipole,
    Dipole,
    Monopole,
    Patch,
    PolarizedCosine,
)
from beamwright.core.elements.scalar import Cosine, Isotropic
from beamwright.core.elements.sector import Sector
from beamwright.core.elements.table import Table
from beamwright.core.errors import InputError
from beamwright_schemas.antenna import elements as models

_AXES = {"x": 0, "y": 1, "z": 2}
_LARGEST_WAVELENGTHS = 50.0


def element_of(
    model: models.ElementModel,
    wavelengths_per_unit: float = 1.0,
    frequency_ratio: float = 1.0,
    frequency_hz: float | None = None,
) -> Element:
    """The pattern that all elements share, at `frequency_ratio` times the design frequency.

    `wavelengths_per_unit` turns the model's lengths into design wavelengths. `frequency_hz` is the
    frequency itself, which a table at several needs.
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
        case models.MonopoleElement():
            return Monopole(size("length", 0.25))
        case models.Tr38901Element():
            widths_deg = model.azimuth_width_deg, model.elevation_width_deg
            return Sector(model.gain_dbi, widths_deg, model.floor_db)
        case models.SlotElement():
            return Patch(_AXES[model.polarization])
        case models.PatchElement():
            sizes = size("length", 0.33), size("width", 0.4), size("thickness")
            return Patch(_AXES[model.polarization], *sizes)
        case models.TableElement():
            return Table(grids_at([model], [""], frequency_hz).grids[0])
        case models.EmbeddedElement():
            raise InputError(
                "this needs one pattern shared by all elements; give a table or another model",
                "type",
            )


def quantity_of(model: models.ElementModel) -> models.TableQuantity:
    """What the element's power pattern is; `field` is power to any scale."""
    if isinstance(model, models.Tr38901Element):
        return "gain"
    tables = tables_of(model)
    return tables[0].quantity if tables else "field"


def tables_of(model: models.ElementModel) -> list[models.TableElement]:
    if isinstance(model, models.EmbeddedElement):
        return model.patterns
    return [model] if isinstance(model, models.TableElement) else []

"""What the beamformers ask of their antenna."""

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.elements import tables_of
from beamwright.antenna.feeds import refuse_fields
from beamwright.core.work import declare_cost
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.antenna.elements import IsotropicElement


def require_unsteered(antenna: Antenna, network: str) -> None:
    names = "steer", "subarrays", "hardware", "active_sector", "steer_polarization"
    refuse_fields(antenna, f"{network} sets every phase", *names, "feed", "focus_range")


def is_full_grid(built: BuiltAntenna) -> bool:
    """Rows along x and columns along y with no gap, listed in any order."""
    sites, layout = built.sites, built.layout
    if built.model.array.type not in ("linear", "rectangular", "custom") or sites.column is None:
        return False
    offsets = layout.positions - np.stack([sites.x, sites.y, np.zeros(layout.count)], axis=1)
    upright = bool(np.ptp(offsets, axis=0).max() < 1e-6)
    return upright and np.array_equal(np.sort(sites.cells), range(sites.count_x * sites.count_y))


def beam_antenna(antenna: Antenna, repeat_element: bool) -> Antenna:
    if repeat_element:
        return antenna
    isotropic = IsotropicElement(type="isotropic")
    return antenna.model_copy(update={"element": isotropic, "coupling": None})


def declare_beams(
    built: BuiltAntenna, count: int, numbers_per_beam: int, repeat_element: bool
) -> None:
    """Every beam's antenna repeats the tables and lists of the one that was given."""
    own_size = len(beam_antenna(built.model, repeat_element).model_dump_json())
    size = count * (own_size + 20.0 * numbers_per_beam)
    tables = repeat_element and (tables_of(built.model.element) or built.model.coupling)
    remedy = (
        "set repeat_element to false, or use fewer beams"
        if tables
        else "use fewer beams or elements"
    )
    declare_cost(
        work_s=2e-8 * size,
        memory_bytes=5 * size,
        remedy=f"every beam returns a whole antenna; {remedy}",
        location="antenna",
    )

"""Any antenna, held against a specification."""

from collections.abc import Sequence

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.core.errors import InputError
from beamwright.core.work import declare_cost
from beamwright.measure.beam_lobes import has_difference_taper
from beamwright.measure.build_errors import error_model
from beamwright.measure.scan_lobes import steered
from beamwright.measure.scan_search import Effort
from beamwright.measure.scan_space import ScanSpace
from beamwright.operations.designs.evidence import (
    COMPANION_BUDGET_S,
    GAIN_BUDGET_S,
    Companions,
    Evidence,
    scan_search,
)
from beamwright.operations.designs.gains import receive_limits, transmit_limits
from beamwright.operations.designs.specification import errors_of, transmits, volume_of
from beamwright.operations.designs.yields import trial_count
from beamwright_schemas.antenna.antenna import Antenna
from beamwright_schemas.designs import DesignCandidate
from beamwright_schemas.specifications import DesignSpecification

# Estimated seconds for the search of the sidelobes. A flat lattice of 1,000 elements needs less.
_BUDGET_S = 10.0


def verify_antenna(
    wanted: DesignSpecification,
    antenna: Antenna,
    transmit: Antenna | None = None,
    differences: Sequence[Antenna] = (),
    *,
    location: str = "antenna",
    budget_s: float = _BUDGET_S,
) -> DesignCandidate:
    """Each requirement with its limit, its measured value, its margin and where it is worst.

    The antenna's own `steer` plays no part, and it operates at the specification's frequency if
    there is one. Without `transmit` the antenna also transmits. Without `differences`, which lie
    across x and then y, a difference level is not among the requirements. Errors in the antenna
    are located under `location`. A sidelobe search that `budget_s` cuts short needs more margin.
    """
    built = _prepared(antenna, wanted, location)
    sender = _prepared(transmit, wanted, "transmit") if transmit else built
    companions = Companions(
        sender if transmits(wanted) else None,
        tuple(_prepared(each, wanted, "difference") for each in differences),
    )
    if errors := errors_of(wanted, built):
        error_model(errors, built, redraw=False)
    _declare_cost(built, wanted, len(differences), budget_s)
    evidence = Evidence(
        built,
        wanted,
        Effort.THOROUGH,
        lambda: companions,
        hasty=False,
        budget_s=budget_s,
        beam_type="auto" if has_difference_taper(antenna) or antenna.weights else "sum",
    )
    given = {"antenna": antenna, "transmit": companions.transmit and (transmit or antenna)}
    given |= dict(zip(("difference_x", "difference_y"), differences, strict=False))
    return evidence.report().model_copy(update=given)


def _prepared(antenna: Antenna, wanted: DesignSpecification, location: str) -> BuiltAntenna:
    """Looking to its broadside, at the specification's frequency."""
    design_hz = antenna.frequency_hz or wanted.frequency_hz
    operating_hz = wanted.frequency_hz or antenna.operating_frequency_hz
    changes = {
        "frequency_hz": design_hz,
        "operating_frequency_hz": None if operating_hz == design_hz else operating_hz,
    }
    built = build_antenna(antenna.model_copy(update=changes), location)
    if built.layout.span.rank == 0:
        raise InputError("a specification is of an array; give two elements or more", location)
    broadside = ScanSpace(built, volume_of(wanted)).frame[2]
    flat = built.layout.span.horizontal and broadside[2] > 1 - 1e-12 and built.radiation.plain
    return built.at_broadside() if flat and not antenna.steer else steered(built, broadside)


def _declare_cost(
    built: BuiltAntenna, wanted: DesignSpecification, differences: int, budget_s: float
) -> None:
    search = scan_search(built, wanted)
    sidelobes_s = search.cost_s(Effort.THOROUGH, budget_s)
    gains = len(receive_limits(wanted)) + len(transmit_limits(wanted))
    levels = differences + 2 * (wanted.two_way_sidelobe_db is not None)
    least_s = search.cost_s(Effort.THOROUGH, 1e-9)
    work_s = sidelobes_s + gains * max(GAIN_BUDGET_S, least_s / 2)
    work_s += levels * max(COMPANION_BUDGET_S, least_s)
    if wanted.errors:
        line = search.space.volume.line is not None
        work_s += 2 * trial_count(wanted, line=line) * search.scan_s / len(search.band)
    declare_cost(
        work_s=work_s,
        memory_bytes=5e7 + 8000 * built.layout.count,
        remedy="use a smaller antenna, or /v1/sweeps at a few scans",
        location=built.location,
    )

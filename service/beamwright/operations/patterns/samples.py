"""Sampled patterns, in each output format."""

from dataclasses import dataclass, replace

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.antenna.directions import bearing_of
from beamwright.core.errors import located
from beamwright.core.metrics.directivity import directivity_dbi, resolved_mean_power
from beamwright.core.types import Floats
from beamwright.formats.arrays import write_json, write_npz
from beamwright.formats.tables import write_csv
from beamwright.measure import polarization
from beamwright.measure.beam_lobes import find_beam
from beamwright.measure.conformal_notices import conformal_notices
from beamwright.measure.finite_range import at_range, range_figures
from beamwright.measure.pattern_notices import pattern_notices
from beamwright.measure.sampling import SampledGrid, check_grid, sample_grid
from beamwright_schemas.analysis import FiniteRange
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Bearing
from beamwright_schemas.patterns.samples import PatternRequest, PatternResult
from beamwright_schemas.polarization import PolarizationReference


@dataclass(frozen=True, eq=False)
class PatternArrays:
    grid: SampledGrid
    layers: dict[str, Floats]
    """`power_db` and whatever else was asked for, each in the grid's shape."""
    peak: Bearing
    peak_directivity_dbi: float
    warnings: list[Notice]
    polarization_reference: PolarizationReference | None = None
    finite_range: FiniteRange | None = None


def compute_pattern(request: PatternRequest) -> PatternResult:
    """The pattern on a grid, as a response model."""
    return PatternResult.model_validate_json(compute_pattern_json(request))


def compute_pattern_json(request: PatternRequest) -> bytes:
    """The pattern on a grid, in dB relative to its true peak."""
    arrays = pattern_arrays(request)
    reference = arrays.polarization_reference
    return write_json(
        dict.fromkeys(PatternResult.model_fields)
        | arrays.grid.axes
        | arrays.layers
        | {
            "peak": arrays.peak.model_dump(),
            "polarization_reference": reference and reference.model_dump(),
            "finite_range": arrays.finite_range and arrays.finite_range.model_dump(),
            "peak_directivity_dbi": arrays.peak_directivity_dbi,
            "warnings": [notice.model_dump() for notice in arrays.warnings],
        }
    )


def compute_pattern_npz(request: PatternRequest) -> bytes:
    """The pattern as a NumPy archive, with the JSON reply's names. Invisible points are NaN."""
    arrays = pattern_arrays(request)
    return write_npz(
        arrays.grid.axes
        | arrays.layers
        | {
            "peak_directivity_dbi": np.array(arrays.peak_directivity_dbi),
            "warnings": np.array([f"{n.code}: {n.message}" for n in arrays.warnings], dtype=str),
        }
    )


def compute_pattern_csv(request: PatternRequest) -> bytes:
    """The pattern as a table with a line per direction. Invisible points have empty values."""
    arrays = pattern_arrays(request)
    grid = arrays.grid
    columns = grid.direction_columns()
    return write_csv(columns | {name: layer.ravel() for name, layer in arrays.layers.items()})


def pattern_arrays(request: PatternRequest) -> PatternArrays:
    check_grid(request.grid, 150 + 200 * request.include_field + 400 * request.include_polarization)
    built = at_range(build_antenna(request.antenna), request.range)
    if request.include_polarization:
        polarization.require_polarized(built, "include_polarization")
    pattern = built.ideal_pattern if request.excitation == "ideal" else built.pattern
    with located(built.location):
        peak, grating_lobes, warnings = find_beam(built, pattern)
        mean_power = resolved_mean_power(pattern)
    grid = sample_grid(request.grid, pattern, peak, built.commanded, built.commanded_phi_deg)
    with located("grid"):
        layers = {"power_db": grid.power_db(pattern, peak.power)}
        reference = None
        if request.include_field or request.include_polarization:
            field = pattern.field(grid.directions)
            if built.radiation.element.polarized:
                reference = polarization.reference_of(built, pattern, peak)
                if request.co_polar_angle_deg is not None:
                    reference = replace(reference, angle_deg=request.co_polar_angle_deg)
                if request.include_polarization:
                    layers |= polarization.level_layers(field, grid, reference, peak.power)
            if request.include_field:
                layers |= polarization.field_layers(field, grid, reference)
    warnings += pattern_notices(built, peak, grating_lobes, mean_power)
    return PatternArrays(
        grid,
        layers,
        bearing_of(peak.direction, built.commanded_phi_deg),
        directivity_dbi(peak.power, mean_power),
        [*built.warnings, *warnings, *conformal_notices(built, peak), *grid.warnings],
        None if reference is None else polarization.described(reference),
        range_figures(built, ideal=request.excitation == "ideal"),
    )

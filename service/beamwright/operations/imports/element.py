"""An element pattern from a solver's or a range's file."""

import numpy as np

from beamwright.antenna.complex_values import matrix_of
from beamwright.antenna.elements import grid_of
from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.core.elements.sphere_grid import SphereGrid
from beamwright.core.elements.table import Table
from beamwright.core.engine.quadrature import unit_rule
from beamwright.core.errors import InputError
from beamwright.core.units import power_to_db, squared_magnitude
from beamwright.core.work import checkpoint
from beamwright.formats.far_field.levels import at_level
from beamwright.formats.far_field.reader import read_far_field
from beamwright.formats.far_field.samples import FarField
from beamwright.formats.far_field.symmetry import mirrored
from beamwright.formats.frequencies import choose_block
from beamwright.formats.numbers import LARGEST
from beamwright.formats.text import fault, read_text
from beamwright.operations.imports.sample_checks import sample_notices
from beamwright_schemas.antenna.complex_values import MAX_MATRIX_SIDE
from beamwright_schemas.antenna.elements import TableElement, TableQuantity
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import (
    AngleCoverage,
    DetectedElement,
    ElementImportOptions,
    ElementImportResult,
    StrongestSample,
)
from beamwright_schemas.warning_codes import WarningCode

_WIDEST_STEP_DEG = 30.0
# Interpolation and a ground plane's edge account for less than this.
_LEVEL_SLACK_DB = 0.5


def import_element(data: bytes, options: ElementImportOptions) -> ElementImportResult:
    """Read an element pattern from a file.

    Formats: HFSS .ffd and CSV, CST .txt and .ffs, FEKO .ffe, NEC output, GRASP .cut and .grd,
    MSI/Planet, and plain tables or matrices over theta and phi, or azimuth and elevation. The body
    is the file's bytes. Where the file is ambiguous, the refusal names the line and the option that
    settles it.
    """
    file_format, found = read_far_field(read_text(data, options.encoding).lines, options)
    frequencies_hz = [block.frequency_hz for block in found]
    index, notices = choose_block(
        frequencies_hz, [block.first_line for block in found], options.frequency_hz, options.block
    )
    pattern = at_level(found[index].read(), options.quantity, options.incident_power_w)
    pattern = mirrored(pattern, options.symmetry)
    quantity = pattern.quantity
    element = _table_element(pattern, quantity, frequencies_hz[index] or options.frequency_hz)
    try:
        grid = grid_of(element)
        directivity_dbi = None if grid.has_edges else _directivity_dbi(grid)
    except InputError as error:
        raise fault(found[index].first_line, error.message) from None

    peak = _strongest(pattern)
    if directivity_dbi is not None and quantity != "field" and file_format != "msi":
        notices += _level_notices(peak.level_db, directivity_dbi, pattern)
    notices += _coverage_notices(grid) + sample_notices(pattern, grid)
    checkpoint()
    theta_deg, phi_deg = (
        AngleCoverage(start=axis[0], stop=axis[-1], count=len(axis))
        for axis in (element.theta_deg, element.phi_deg)
    )
    return ElementImportResult(
        element=element,
        detected=DetectedElement(
            format=file_format,
            unit=pattern.unit,
            quantity=quantity,
            polarized=element.power_db is None,
            frequencies_hz=list(dict.fromkeys(filter(None, frequencies_hz))),
            block_count=len(found),
            theta_deg=theta_deg,
            phi_deg=phi_deg,
            peak=peak,
            directivity_dbi=directivity_dbi,
        ),
        warnings=[*frequency_notices(options, element), *pattern.notices, *notices],
    )


def _table_element(
    pattern: FarField, quantity: TableQuantity, frequency_hz: float | None
) -> TableElement:
    for name, axis in (("theta", pattern.theta_deg), ("phi", pattern.phi_deg)):
        if len(axis) > MAX_MATRIX_SIDE or np.ptp(axis) > 360 + 1e-7:
            raise InputError(
                f"{name} has {len(axis):,} angles over {np.ptp(axis):g} degrees; export at most "
                f"{MAX_MATRIX_SIDE:,}, within one turn",
                "body",
            )
    if not 1e-30 < np.abs(pattern.values).max() <= LARGEST:
        raise InputError("the pattern is zero everywhere, or beyond 1e15; check the export", "body")
    checkpoint()
    polarized = pattern.values.shape[-1] == 2
    return TableElement(
        type="table",
        theta_deg=pattern.theta_deg.tolist(),
        phi_deg=pattern.phi_deg.tolist(),
        e_theta=matrix_of(pattern.values[..., 0]) if polarized else None,
        e_phi=matrix_of(pattern.values[..., 1]) if polarized else None,
        power_db=None if polarized else (power_to_db(pattern.power).round(6) + 0.0).tolist(),
        quantity=quantity,
        frequency_hz=frequency_hz,
    )


def _strongest(pattern: FarField) -> StrongestSample:
    """Among equal samples, the one nearest +z."""
    power = pattern.power
    rows, columns = np.nonzero(power >= power.max() * (1 - 1e-9))
    theta_deg = (pattern.theta_deg[rows] + 180) % 360 - 180
    phi_deg = (pattern.phi_deg[columns] + 180 * ((theta_deg < 0) & (theta_deg > -180))) % 360
    first = np.lexsort((phi_deg, np.abs(theta_deg)))[0]
    return StrongestSample(
        theta_deg=round(abs(float(theta_deg[first])), 6),
        phi_deg=round(float(phi_deg[first]), 6),
        level_db=float(power_to_db(power.max())),
    )


def _coverage_notices(grid: SphereGrid) -> list[Notice]:
    theta_deg, holes = grid.theta_deg, grid.phi_holes
    theta_step_deg = float(np.diff(theta_deg).max())
    notices = []
    if grid.has_edges:
        uncovered_deg = grid.phi_steps_deg[holes].sum()
        message = (
            f"the table covers theta {theta_deg[0]:g} to {theta_deg[-1]:g} and "
            f"{360 - uncovered_deg:g} degrees of phi; there is no field elsewhere, so a "
            "directivity from it may be too high"
        )
        if holes.any() and grid.phi_deg[0] < 45:
            quadrant = (grid.phi_deg % 180 <= 90).all() and grid.phi_deg[-1] != 180
            symmetry = "quadrant" if quadrant else "half"
            message += f"; if the rest is its mirror image, set symmetry={symmetry}"
        notices.append(WarningCode.partial_sphere.notice(message))
    elif theta_deg[-1] == 90:
        message = "the table ends at theta 90; there is no field behind, as over a ground plane"
        notices.append(WarningCode.front_half_only.notice(message))
    if len(grid.phi_deg) == 1:
        message = "the table has one phi; the pattern is taken as the same at every phi"
        notices.append(WarningCode.rotational_symmetry.notice(message))
    elif (step := max(theta_step_deg, grid.phi_steps_deg[~holes].max())) > _WIDEST_STEP_DEG:
        message = f"samples lie up to {step:g} degrees apart; the pattern between is approximate"
        notices.append(WarningCode.approximate_pattern.notice(message))
    return notices


def _directivity_dbi(grid: SphereGrid) -> float:
    """At the strongest sample, by Gauss-Legendre quadrature of the interpolated table."""
    # A rule to each step between rows, within which the spline is one cubic.
    nodes, shares = unit_rule(int(np.clip(200 // len(grid.theta_deg), 4, 32)))
    steps_deg = np.diff(grid.theta_deg)[:, None]
    theta_deg = (grid.theta_deg[:-1, None] + steps_deg * nodes).ravel()
    weights = np.radians(steps_deg * shares).ravel() * np.sin(np.radians(theta_deg)) / 2
    phi_deg = np.linspace(0, 360, int(np.clip(len(grid.phi_deg), 72, 720)), endpoint=False)
    mean_power = weights @ Table(grid).power_rings(theta_deg, phi_deg).mean(axis=1)
    peak_power = squared_magnitude(grid.values).sum(axis=-1).max()
    return float(power_to_db(peak_power / max(mean_power, 1e-20 * peak_power)))


def _level_notices(level_db: float, directivity_dbi: float, pattern: FarField) -> list[Notice]:
    """Gain cannot exceed directivity, and a table of directivity must agree with itself."""
    excess_db = level_db - directivity_dbi
    if (abs(excess_db) if pattern.quantity == "directivity" else excess_db) < _LEVEL_SLACK_DB:
        return []
    suspects = "incident_power_w, the unit" if pattern.per_volt else "the unit"
    message = (
        f"the file's peak of {level_db:.2f} dBi does not fit the {directivity_dbi:.2f} dBi of "
        f"directivity that its shape gives; check {suspects} and the grid, or set quantity=field"
    )
    return [WarningCode.level_mismatch.notice(message)]

"""An element pattern from a solver's or a range's file."""

import numpy as np

from beamwright.antenna.frequency_notices import frequency_notices
from beamwright.antenna.tables import table_element
from beamwright.core.elements.sphere_grid import SphereGrid, folded
from beamwright.core.elements.table import Table
from beamwright.core.engine.quadrature import unit_rule
from beamwright.core.errors import InputError
from beamwright.core.units import FLOOR_DB, field_to_db, power_to_db, squared_magnitude
from beamwright.core.work import checkpoint, declare_cost
from beamwright.formats.far_field.levels import at_level
from beamwright.formats.far_field.reader import read_far_field
from beamwright.formats.far_field.samples import Block, FarField
from beamwright.formats.far_field.symmetry import mirrored
from beamwright.formats.frequencies import choose_band, choose_block
from beamwright.formats.numbers import LARGEST
from beamwright.formats.text import fault, read_text
from beamwright.operations.imports.sample_checks import sample_notices
from beamwright_schemas.antenna.complex_values import MAX_MATRIX_SIDE
from beamwright_schemas.base import Notice
from beamwright_schemas.imports import (
    AngleCoverage,
    DetectedElement,
    ElementImportOptions,
    ElementImportResult,
    StrongestSample,
)
from beamwright_schemas.warning_codes import WarningCode, prefixed

_WIDEST_STEP_DEG = 30.0
# Interpolation and a ground plane's edge account for less than this.
_LEVEL_SLACK_DB = 0.5
# To read and check a pattern, however small.
_CHECK_S = 0.01


def import_element(data: bytes, options: ElementImportOptions) -> ElementImportResult:
    """Read an element pattern from a file.

    Formats: HFSS .ffd and CSV, CST .txt and .ffs, FEKO .ffe, NEC output, GRASP .cut and .grd,
    MSI/Planet, and plain tables or matrices over theta and phi, or azimuth and elevation. The body
    is the file's bytes. Where the file is ambiguous, the refusal names the line and the option that
    settles it. Choose among several frequencies with `frequency_hz`, or take `frequencies=all`.
    """
    text = read_text(data, options.encoding)
    file_format, found = read_far_field(text.lines, options)
    stated_hz, first_lines = [b.frequency_hz for b in found], [b.first_line for b in found]
    if options.frequencies == "all" and len(found) > 1:
        chosen, notices = choose_band(stated_hz, first_lines, options.frequency_hz, options.block)
    else:
        index, notices = choose_block(stated_hz, first_lines, options.frequency_hz, options.block)
        chosen = [index]
    patterns = _patterns([found[index] for index in chosen], options)
    band_hz = [stated_hz[index] or options.frequency_hz for index in chosen]
    checks = [
        _checked(pattern, first_lines[index], file_format)
        for pattern, index in zip(patterns, chosen, strict=True)
    ]
    element = table_element(
        patterns[0].theta_deg,
        patterns[0].phi_deg,
        [pattern.values for pattern in patterns],
        band_hz,
        patterns[0].quantity,
        design_hz=options.frequency_hz,
        form="lists" if len(patterns) == 1 else None,
    )
    own = band_hz.index(element.frequency_hz)
    pattern, (directivity_dbi, doubts) = patterns[own], checks[own]
    notices = [*frequency_notices(options, element), *pattern.notices, *notices, *doubts]
    for frequency_hz, other, (_, doubts) in zip(band_hz, patterns, checks, strict=True):
        given = {notice.code for notice in notices}
        if new := [notice for notice in (*other.notices, *doubts) if notice.code not in given]:
            notices += prefixed(f"at {frequency_hz:.9g} Hz, ", new)
    theta_deg, phi_deg = (
        AngleCoverage(start=axis[0], stop=axis[-1], count=len(axis))
        for axis in (element.theta_deg, element.phi_deg)
    )
    return ElementImportResult(
        element=element,
        detected=DetectedElement(
            format=file_format,
            unit=pattern.unit,
            quantity=pattern.quantity,
            polarized=element.polarized,
            frequencies_hz=list(dict.fromkeys(filter(None, stated_hz))),
            block_count=len(found),
            theta_deg=theta_deg,
            phi_deg=phi_deg,
            peak=_strongest(pattern),
            directivity_dbi=directivity_dbi,
        ),
        warnings=[*text.notices, *notices],
    )


def _patterns(chosen: list[Block], options: ElementImportOptions) -> list[FarField]:
    """All on one grid, and of one kind and quantity."""
    patterns: list[FarField] = []
    for block in chosen:
        checkpoint()
        pattern = at_level(block.read(), options.quantity, options.incident_power_w)
        patterns.append(pattern := mirrored(pattern, options.symmetry))
        first = patterns[0]
        if pattern is first:
            count = len(chosen) * pattern.values.size
            declare_cost(
                work_s=_CHECK_S * len(chosen) + 2e-6 * count,
                memory_bytes=60 * count + 200 * pattern.values.size,
                remedy="export fewer frequencies, or a coarser grid",
                location="body",
            )
        elif not (
            pattern.values.shape == first.values.shape
            and np.allclose(pattern.theta_deg, first.theta_deg, rtol=0, atol=1e-4)
            and np.allclose(pattern.phi_deg, first.phi_deg, rtol=0, atol=1e-4)
        ):
            raise fault(
                block.first_line,
                f"the angles or components differ from those of line {chosen[0].first_line}; "
                "export every frequency alike, or leave frequencies out and take one",
                "frequencies",
            )
        elif pattern.quantity != first.quantity:
            raise fault(
                block.first_line,
                f"this pattern is of {pattern.quantity} and that of line {chosen[0].first_line} of "
                f"{first.quantity}; set quantity to the one that holds for all, such as field",
                "quantity",
            )
    return patterns


def _checked(pattern: FarField, line: int, file_format: str) -> tuple[float | None, list[Notice]]:
    """The directivity in dBi, if the pattern has no edges, and what is doubtful about it."""
    for name, axis in (("theta", pattern.theta_deg), ("phi", pattern.phi_deg)):
        if len(axis) > MAX_MATRIX_SIDE or np.ptp(axis) > 360 + 1e-7:
            raise InputError(
                f"{name} has {len(axis):,} angles over {np.ptp(axis):g} degrees; export at most "
                f"{MAX_MATRIX_SIDE:,}, within one turn",
                "body",
            )
    values = pattern.values
    if not 1e-30 < np.abs(values).max() <= LARGEST:
        raise InputError("the pattern is zero everywhere, or beyond 1e15; check the export", "body")
    checkpoint()
    if values.shape[-1] == 1:
        values = np.where(field_to_db(values) > FLOOR_DB, np.abs(values), 0j)
    try:
        grid = folded(SphereGrid(pattern.theta_deg, pattern.phi_deg, values))
        directivity_dbi = None if grid.has_edges else _directivity_dbi(grid)
    except InputError as error:
        raise fault(line, error.message) from None
    notices = []
    if directivity_dbi is not None and pattern.quantity != "field" and file_format != "msi":
        notices += _level_notices(float(power_to_db(pattern.power.max())), directivity_dbi, pattern)
    return directivity_dbi, notices + _coverage_notices(grid) + sample_notices(pattern, grid)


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

"""The beams of a fan, a sector or a codebook, made dense enough for the level asked for."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamwright.antenna.build import BuiltAntenna
from beamwright.antenna.directions import lobe_of
from beamwright.core.errors import InputError, TooLargeError
from beamwright.core.geometry import directions as frames
from beamwright.core.metrics.lobes import Peak
from beamwright.core.studies.beam_grids import Mesh
from beamwright.core.types import Floats
from beamwright.core.units import db_to_power, power_to_db
from beamwright.measure.beam_coverage import FactorEstimate, GridCoverage, coverage_s
from beamwright.measure.beam_lobes import beam_lobes
from beamwright.operations.studies.beam_lines import Lines, Tabulator
from beamwright_schemas.base import Notice
from beamwright_schemas.directions import Direction, Lobe
from beamwright_schemas.studies.beam_grids import (
    MAX_BEAMS,
    BeamFan,
    BeamGrid,
    DftCodebook,
    GridFigures,
    SectorGrid,
)
from beamwright_schemas.warning_codes import WarningCode

# What a few denser grids do not mend, such as very coarse phase or squint, more beams will not.
_MAX_GRIDS, _MAX_GROWTH = 6, 1.3
# Of two grids that miss the level, the denser must be a tenth of a dB better.
_WORTH_MORE_BEAMS = 1.023
# A search may move each beam by 2 % of its width, so the rounded grid aims at fewer dB.
_SEARCH_MARGIN = 0.85
# Peaks that stray from a fan's plane cost its coverage less than this.
_UNCOVERED_DB = 0.1


class _Trial(NamedTuple):
    mesh: Mesh
    lines: Lines
    measured: GridCoverage


def middle_of(grid: BeamGrid) -> Direction:
    if isinstance(grid, DftCodebook):
        return Direction()
    return _directions(_region(grid).beams)[0]


def grid_lines(grid: BeamGrid, tabulator: Tabulator) -> tuple[Lines, GridFigures, list[Notice]]:
    """`tabulator.built` is steered to the middle of the grid."""
    built = tabulator.built
    estimate, level = FactorEstimate(built), _asked_level(grid)
    mesh = _codebook(grid, built) if isinstance(grid, DftCodebook) else _region(grid)
    mesh = replace(mesh, counts=_counts(grid, mesh, estimate))

    def trial(mesh: Mesh, searched: bool) -> _Trial:
        beams = _directions(_checked(mesh).beams)
        measuring_s = coverage_s(built, len(beams))
        lines = tabulator.lines(beams, searched=searched, weights=True, further_s=measuring_s)
        assert lines.weights is not None
        return _Trial(mesh, lines, GridCoverage(built, mesh, lines.weights, lines.pointing))

    if beam_lobes(built).difference:
        if level is not None:
            raise InputError(
                "difference beams have no crossover; take the counts from the sum beam's grid",
                "grid",
            )
        lines, measured = tabulator.lines(_directions(_checked(mesh).beams)), None
    elif level is None:
        _, lines, measured = trial(mesh, True)
    else:
        if tabulator.searches:
            mesh = _densified(grid, mesh, level**_SEARCH_MARGIN, lambda m: trial(m, False)).mesh
        mesh, lines, measured = _densified(grid, mesh, level, lambda m: trial(m, True))

    figures = _figures(grid, mesh, measured, estimate)
    return lines, figures, _notices(grid, mesh, figures)


def _asked_level(grid: BeamGrid) -> float | None:
    level_db = getattr(grid, "crossover_db", None) or getattr(grid, "coverage_db", None)
    return level_db and float(db_to_power(level_db))


def _asks_coverage(grid: BeamGrid) -> bool:
    return isinstance(grid, SectorGrid) and grid.coverage_db is not None


def _region(grid: BeamFan | SectorGrid) -> Mesh:
    if isinstance(grid, BeamFan):
        limits = np.array([[grid.min_theta_deg, 0.0], [grid.max_theta_deg, 0.0]])
        return Mesh(grid.spacing, limits, (1, 1), grid.phi_deg)
    elevations_deg = grid.min_elevation_deg, grid.max_elevation_deg
    return Mesh(grid.spacing, np.array([grid.azimuths_deg, elevations_deg], dtype=float).T, (1, 1))


def _codebook(grid: DftCodebook, built: BuiltAntenna) -> Mesh:
    lattice, positions = built.layout.lattice, built.layout.positions
    oblique = lattice is None or np.count_nonzero(np.abs(lattice.steps) > 1e-9, axis=1).max() > 1
    if oblique or np.ptp(positions[:, 2]) > 1e-9 or not built.layout.span.rank:
        raise InputError(
            "a DFT codebook needs a line or a rectangular lattice along x and y; use a sector grid",
            "grid",
        )
    assert lattice is not None
    counts, limits = [1, 1], np.zeros((2, 2))
    for size, step in zip(lattice.shape, np.abs(lattice.steps), strict=True):
        if size > 1:
            axis = int(step.argmax())
            count = counts[axis] = size * (grid.oversampling_x, grid.oversampling_y)[axis]
            limits[:, axis] = np.array([-(count // 2), (count - 1) // 2]) / (count * step[axis])
    return Mesh("uv", limits, (counts[0], counts[1]))


def _counts(grid: BeamGrid, region: Mesh, estimate: FactorEstimate) -> tuple[int, int]:
    """As given, or the fewest with which the estimate reaches the level."""
    if isinstance(grid, DftCodebook):
        return region.counts
    level = _asked_level(grid)
    if level is None:
        if isinstance(grid, BeamFan):
            return grid.count or 1, 1
        return grid.count_azimuth or 1, grid.count_elevation or 1
    built, fine = estimate.built, replace(region, counts=(33, 33))
    directions = fine.directions(fine.nodes)
    if built.layout.span.horizontal:
        directions = directions * [1, 1, 0] / built.feed.squint(built.frequency_ratio)
    steps = [np.diff(directions, axis=axis).reshape(-1, 3) for axis in (1, 0)]
    # Along the longest step that a column or a row takes: its length if all were so long.
    spans = [32 * step[np.linalg.norm(step, axis=1).argmax()] for step in steps]
    if built.layout.span.horizontal:
        # Rows curve towards the poles, but the estimate is about their distance.
        spans[1] = spans[1] * [0, 1, 0]

    def intervals(level: float) -> Floats:
        lengths = np.linalg.norm(spans, axis=1)
        return np.array(
            [
                length / (2 * estimate.reach(span / length, level)) if length > 1e-12 else 0.0
                for span, length in zip(spans, lengths, strict=True)
            ]
        )

    needed = intervals(level)
    if _asks_coverage(grid) and needed.all():
        needed = intervals(np.sqrt(level))
    columns, rows = np.minimum(np.ceil(needed - 1e-6), MAX_BEAMS).astype(int) + 1
    return int(columns), int(rows)


def _checked(mesh: Mesh) -> Mesh:
    if mesh.counts[0] * mesh.counts[1] > MAX_BEAMS:
        raise TooLargeError(
            f"the grid has {mesh.counts[0]:,} × {mesh.counts[1]:,} beams and the limit is "
            f"{MAX_BEAMS:,}; ask for fewer, a lower level or a smaller sector",
            "grid",
        )
    return mesh


def _directions(beams: Floats) -> list[Direction]:
    theta_deg, phi_deg = frames.to_theta_phi(np.where(np.abs(beams) < 1e-12, 0.0, beams))
    pairs = zip(theta_deg.tolist(), phi_deg.tolist(), strict=True)
    return [Direction(theta_deg=theta, phi_deg=phi) for theta, phi in pairs]


def _levels(grid: BeamGrid, measured: GridCoverage) -> Floats:
    """What the columns and what the rows must answer for."""
    lobes = [measured.coverage] * 2 if _asks_coverage(grid) else measured.crossovers
    return np.array([lobe.power if lobe else 1.0 for lobe in lobes])


def _densified(grid: BeamGrid, mesh: Mesh, level: float, trial: Callable[[Mesh], _Trial]) -> _Trial:
    """The first grid that reaches the level, or else the one that comes nearest."""
    best = last = trial(mesh)
    for _ in range(_MAX_GRIDS - 1):
        levels, counts = _levels(grid, last.measured), np.array(last.mesh.counts)
        short = (levels < level) & (counts > 1)
        if not short.any():
            break
        # Near its peak a beam falls in dB with the square of the offset.
        growth = np.sqrt(np.log(levels.clip(1e-20, 1)) / np.log(level)).clip(1, _MAX_GROWTH)
        columns, rows = np.where(short, np.ceil((counts - 1) * growth) + 1, counts).astype(int)
        try:
            last = trial(replace(mesh, counts=(int(columns), int(rows))))
        except TooLargeError:
            break
        worth = min(level, _WORTH_MORE_BEAMS * _levels(grid, best.measured).min())
        if _levels(grid, last.measured).min() >= worth:
            best = last
    return best


def _figures(
    grid: BeamGrid, mesh: Mesh, measured: GridCoverage | None, estimate: FactorEstimate
) -> GridFigures:
    def lobe(found: Peak | None) -> Lobe | None:
        return lobe_of(found, Peak(found.direction, 1.0)) if found else None

    def in_db(level: float | None) -> float | None:
        return None if level is None or measured is None else float(power_to_db(level))

    places = np.argwhere(mesh.visible)[:, ::-1]
    if isinstance(grid, DftCodebook):
        places = places - np.array(mesh.counts) // 2
    level = _asked_level(grid)
    crossovers = filter(None, measured.crossovers if measured else [])
    return GridFigures(
        column_count=mesh.counts[0],
        row_count=mesh.counts[1],
        columns=places[:, 0].tolist(),
        rows=places[:, 1].tolist(),
        worst_crossover=lobe(min(crossovers, key=lambda found: found.power, default=None)),
        estimate_crossover_db=in_db(estimate.crossover(mesh)),
        worst_coverage=lobe(measured.coverage if measured else None),
        estimate_coverage_db=in_db(estimate.coverage(mesh)),
        met=bool(_levels(grid, measured).min() >= level) if measured and level else None,
    )


def _notices(grid: BeamGrid, mesh: Mesh, figures: GridFigures) -> list[Notice]:
    notices = []
    if hidden := np.count_nonzero(~mesh.visible):
        message = (
            f"{hidden} of the codebook's {mesh.visible.size} beams lie outside visible space and "
            "are left out; grid.columns and grid.rows of the JSON reply number the others"
        )
        notices.append(WarningCode.invisible_beam.notice(message))
    worst = figures.worst_coverage if _asks_coverage(grid) else figures.worst_crossover
    if figures.met is False and worst:
        message = (
            f"the best grid tried, of {mesh.counts[0]} × {mesh.counts[1]} beams, falls to "
            f"{worst.level_db:.2f} dB at azimuth {worst.azimuth_deg:.1f}°, elevation "
            f"{worst.elevation_deg:.1f}°; coarse phase, squint, a weak element or the limit on "
            "work keep it there, so ask for a lower level or a smaller sector, or give more bits"
        )
        notices.append(WarningCode.target_not_reached.notice(message))
    elif isinstance(grid, BeamFan) and grid.crossover_db:
        gap = figures.worst_coverage
        if gap and gap.level_db < grid.crossover_db - _UNCOVERED_DB:
            message = (
                f"the beams cross as asked, but the best is {-gap.level_db:.2f} dB down at theta "
                f"{gap.theta_deg:.1f}°, phi {gap.phi_deg:.1f}°; squint or the element pulls them "
                "away, so widen the fan"
            )
            notices.append(WarningCode.sector_not_covered.notice(message))
    return notices

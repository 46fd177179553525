"""The picture of a sampled pattern, whichever grid it is on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from beamwright.antenna.build import BORESIGHT
from beamwright.antenna.directions import bearing_of, lobe_of
from beamwright.core.errors import InputError, located
from beamwright.core.geometry.directions import from_theta_phi
from beamwright.core.metrics.cuts import Cut, CutFigures, measure_cut
from beamwright.core.metrics.lobes import Peak
from beamwright.core.metrics.widths import beam_angles_deg, principal_tangents
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright.measure.beam import Beam
from beamwright.measure.pattern_notices import MAX_LISTED_LOBES
from beamwright.measure.sampling import SampledGrid
from beamwright.operations.plots.captions import floor_below
from beamwright.plots.cuts import Curve, CutPanel, draw_cuts
from beamwright.plots.maps import MapAxis, PatternMap, Points, draw_map
from beamwright.plots.page import ImageFormat, Page, number, render, width_text
from beamwright_schemas.grids import CutGrid, Grid, PointsGrid, PrincipalGrid
from beamwright_schemas.plots import PatternPlotRequest, TwoWayPlotRequest

AXIS_LABELS = {
    "theta_deg": "θ (deg)",
    "phi_deg": "φ (deg)",
    "azimuth_deg": "Azimuth (deg)",
    "elevation_deg": "Elevation (deg)",
    "u": "u",
    "v": "v",
}
Rows = list[tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Sampled:
    grid: Grid
    points: SampledGrid
    curves: Sequence[Curve]
    """In the grid's shape. A map shows the first alone."""
    beam: Beam | None
    """Of the first curve; None if the aperture is too large to search for lobes."""


def check_projection(projection: str, grid: Grid) -> None:
    if projection == "polar" and not isinstance(grid, CutGrid | PrincipalGrid):
        raise InputError(
            "only cuts have a polar form; use a cut or principal grid, or leave projection out",
            "projection",
        )


def is_map(points: SampledGrid) -> bool:
    return (
        "offset_deg" not in points.axes
        and min(points.shape) > 1
        and all(np.ptp(values) > 1e-9 for values in points.axes.values())
    )


def beam_rows(beam: Beam) -> Rows:
    peak = bearing_of(beam.peak.direction, beam.built.commanded_phi_deg)
    scan_deg, cross_deg = beam.widths.half_power_deg
    rows = [
        ("Peak θ, φ", f"{number(peak.theta_deg, '°')}, {number(peak.phi_deg, '°')}"),
        ("Width, scan plane", width_text(scan_deg)),
        ("Width, across", width_text(cross_deg)),
        ("Peak sidelobe", number(beam.sidelobe_db, " dB")),
    ]
    if lobe := beam.sidelobe:
        rows.append(("    at θ, φ", f"{number(lobe.theta_deg, '°')}, {number(lobe.phi_deg, '°')}"))
    if beam.replicas:
        rows.append(("Grating lobe", number(lobe_of(beam.replicas[0], beam.peak).level_db, " dB")))
    return rows


def draw_sampled(
    request: PatternPlotRequest | TwoWayPlotRequest,
    page: Page,
    sampled: Sampled,
    image_format: ImageFormat,
) -> bytes:
    floor_db = request.floor_db or floor_below(sampled.beam.sidelobe_db if sampled.beam else None)
    if request.floor_db is None:
        # A window far from the beam would otherwise come out empty.
        top_db = float(np.nan_to_num(sampled.curves[0].levels_db, nan=-np.inf).max())
        floor_db = min(floor_db, floor_below(top_db if top_db > -160 else 0))
        if isinstance(sampled.grid, PointsGrid):
            floor_db = min(floor_db, *(curve.levels_db.min() - 5 for curve in sampled.curves))
    if is_map(sampled.points):
        return render(
            page, partial(draw_map, pattern=_map(sampled), floor_db=floor_db), image_format
        )
    with located("grid"):
        panels = _panels(sampled)
    rows = _cut_rows(panels)
    draw = partial(draw_cuts, panels=panels, floor_db=floor_db, polar=request.projection == "polar")
    return render(replace(page, figures=[*page.figures, *rows]), draw, image_format)


def _panels(sampled: Sampled) -> list[CutPanel]:
    axes, beam = sampled.points.axes, sampled.beam

    def panel(heading: str, label: str, x: Floats, row: int, cut: Cut | None) -> CutPanel:
        curves = [replace(curve, levels_db=curve.levels_db[row]) for curve in sampled.curves]
        figures = _measured(beam, cut, x) if beam and cut else CutFigures()
        return CutPanel(heading, label, x, curves, figures, beam.peak.power if beam else 1.0)

    if isinstance(sampled.grid, PointsGrid):
        places = np.arange(float(sampled.points.shape[1]))
        return [
            replace(panel("", "Place in the list of directions", places, 0, None), joined=False)
        ]
    if isinstance(sampled.grid, CutGrid):
        phi_deg = sampled.grid.phi_deg
        cut = Cut(BORESIGHT, from_theta_phi(90, phi_deg))
        return [panel(f"Cut, φ = {number(phi_deg, '°', 1)}", "θ (deg)", axes["theta_deg"], 0, cut)]
    if isinstance(sampled.grid, PrincipalGrid):
        scan, cross = _principal_cuts(beam) if beam else (None, None)
        heading = f"Scan plane, φ = {number(axes['phi_deg'][0], '°', 1)}"
        return [
            panel(heading, "θ (deg)", axes["theta_deg"], 0, scan),
            panel("Cross plane", "Angle from the peak (deg)", axes["offset_deg"], 1, cross),
        ]
    # One axis of a two-dimensional grid is a single value, which leaves a curve along the other.
    (fixed, at), (name, x) = sorted(axes.items(), key=lambda item: float(np.ptp(item[1])))
    along_rows = name == next(iter(axes))
    curves = [
        replace(curve, levels_db=curve.levels_db[:, 0] if along_rows else curve.levels_db[0])
        for curve in sampled.curves
    ]
    heading = f"{AXIS_LABELS[fixed]} = {at[0]:g}"
    return [CutPanel(heading, AXIS_LABELS[name], x, curves, CutFigures(), 1.0)]


def _principal_cuts(beam: Beam) -> tuple[Cut, Cut]:
    aim = beam.pattern, beam.peak, beam.built.commanded, beam.built.commanded_phi_deg
    along, across = principal_tangents(*aim)
    peak = beam.peak.direction
    return Cut(peak, along, beam_angles_deg(*aim)[0]), Cut(peak, across)


def _measured(beam: Beam, cut: Cut, angles_deg: Floats) -> CutFigures:
    return measure_cut(
        beam.pattern,
        cut,
        (float(angles_deg.min()), float(angles_deg.max())),
        commanded=beam.built.commanded,
        beams=beam.lobes.beams,
        grating_lobes=beam.replicas,
        sidelobe=beam.lobes.sidelobe,
    )


def _cut_rows(panels: Sequence[CutPanel]) -> Rows:
    rows = []
    for panel in panels:
        # The principal widths are in the table already.
        if len(panels) == 1 and (ends_deg := panel.figures.half_power_deg):
            rows.append(("Width", width_text(ends_deg[1] - ends_deg[0])))
        if lobe := panel.figures.sidelobe:
            name = "Highest sidelobe" if len(panels) == 1 else panel.heading.partition(",")[0]
            rows.append((name, number(float(power_to_db(lobe.power / panel.peak_power)), " dB")))
    heading = "In this cut" if len(panels) == 1 else "Sidelobes in the cuts"
    return [(heading, ""), *rows] if rows else []


def _map(sampled: Sampled) -> PatternMap:
    axes, beam, levels_db = sampled.points.axes, sampled.beam, sampled.curves[0].levels_db
    x, y = ("phi_deg", "theta_deg") if "theta_deg" in axes else axes

    def placed(lobes: Sequence[Peak | None]) -> Points:
        points = []
        for lobe in filter(None, lobes[:MAX_LISTED_LOBES]):
            bearing = bearing_of(lobe.direction)
            a, b = getattr(bearing, x), getattr(bearing, y)
            if x == "u":
                points += [(a, b)] if lobe.direction[2] > -1e-9 else []
            else:
                # The grid may name a direction by another turn, or by negative theta.
                names = [(a, b), (a + 180, -b)] if x == "phi_deg" else [(a, b)]
                points += [(a + turn, b) for a, b in names for turn in range(-720, 721, 360)]
        return points

    return PatternMap(
        MapAxis(AXIS_LABELS[x], axes[x]),
        MapAxis(AXIS_LABELS[y], axes[y]),
        levels_db if y == "theta_deg" else levels_db.T,
        in_uv=x == "u",
        peaks=placed(beam.lobes.beams if beam else []),
        sidelobes=placed([beam.lobes.sidelobe] if beam else []),
        grating_lobes=placed(beam.replicas if beam else []),
    )

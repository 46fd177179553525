"""Pictures of one-way and two-way patterns."""

from beamwright.antenna.build import BuiltAntenna, build_antenna
from beamwright.core.engine.pattern import Pattern
from beamwright.core.errors import TooLargeError, located
from beamwright.measure.beam import Beam
from beamwright.measure.beam_lobes import beam_lobes, find_beam
from beamwright.measure.finite_range import at_range
from beamwright.measure.main_beam import survey_region
from beamwright.measure.sampling import SampledGrid, check_grid, sample_grid
from beamwright.measure.two_way import TwoWayBeam, two_way_result
from beamwright.operations.patterns.samples import pattern_arrays
from beamwright.operations.plots.captions import describe, messages
from beamwright.operations.plots.samples import (
    Sampled,
    beam_rows,
    check_projection,
    draw_sampled,
    is_map,
)
from beamwright.plots.cuts import Curve
from beamwright.plots.page import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    ImageFormat,
    Page,
    declare_drawing,
    number,
)
from beamwright_schemas.grids import PrincipalGrid
from beamwright_schemas.plots import PatternPlotRequest, TwoWayPlotRequest
from beamwright_schemas.warning_codes import WarningCode

_UNMARKED = "the aperture is too large to search for its sidelobes, so none are marked"


def plot_pattern_png(request: PatternPlotRequest) -> bytes:
    """The pattern as a PNG picture.

    Cuts show ideal against realized, with the peak, the half-power width and the highest sidelobe
    marked. The u-v, theta-phi and az-el grids give maps.
    """
    return _plot_pattern(request, "png")


def plot_pattern_svg(request: PatternPlotRequest) -> bytes:
    """The pattern as an SVG picture."""
    return _plot_pattern(request, "svg")


def plot_two_way_png(request: TwoWayPlotRequest) -> bytes:
    """The two-way pattern as a PNG picture. Cuts also show the transmit and receive patterns."""
    return _plot_two_way(request, "png")


def plot_two_way_svg(request: TwoWayPlotRequest) -> bytes:
    """The two-way pattern as an SVG picture."""
    return _plot_two_way(request, "svg")


def _plot_pattern(request: PatternPlotRequest, image_format: ImageFormat) -> bytes:
    check_projection(request.projection, request.grid)
    check_grid(request.grid)
    declare_drawing()
    arrays = pattern_arrays(request.model_copy(update={"include_field": False}))
    built = at_range(build_antenna(request.antenna), request.range)
    name = "Pattern" if built.feed.ideal else request.excitation.capitalize()
    if request.excitation == "ideal":
        built = built.as_built(built.ideal_weights, built.ideal_pattern)
    curves = [Curve(name, BLUE, arrays.layers["power_db"])]
    if name == "Realized" and not is_map(arrays.grid):
        curves.append(_curve("Ideal", ORANGE, built, built.ideal_pattern, arrays.grid))
    if request.include_polarization:
        curves.append(Curve("Co-polar", GREEN, arrays.layers["co_polar_db"]))
        curves.append(Curve("Cross-polar", PURPLE, arrays.layers["cross_polar_db"]))

    searched = all(notice.code != WarningCode.peak_not_searched.name for notice in arrays.warnings)
    beam = _searched_beam(built, request) if searched else None
    rows = [("Whole pattern", ""), ("Directivity", number(arrays.peak_directivity_dbi, " dBi"))]
    if arrays.finite_range:
        unit = "λ" if request.antenna.length_unit == "wavelength" else request.antenna.length_unit
        rows.append(("At a range of", f"{request.range:.6g} {unit}"))
        rows.append(("Loss to the range", number(arrays.finite_range.loss_db, " dB")))
    page = Page(
        request.title or ("Radiation pattern" if name == "Pattern" else f"{name} pattern"),
        describe(request.antenna),
        rows + beam_rows(beam) if beam else rows,
        messages(arrays.warnings) + ([] if beam else [_UNMARKED]),
    )
    return draw_sampled(
        request, page, Sampled(request.grid, arrays.grid, curves, beam), image_format
    )


def _searched_beam(built: BuiltAntenna, request: PatternPlotRequest) -> Beam | None:
    with located("main_beam"):
        region = survey_region(request.main_beam, built).region if request.main_beam else None
    beam = Beam(built)
    try:
        with located(built.location):
            beam.lobes = beam_lobes(built, region.contains if region else None, request.beam_type)
    except TooLargeError:
        return None
    return beam


def _plot_two_way(request: TwoWayPlotRequest, image_format: ImageFormat) -> bytes:
    grid = request.grid or PrincipalGrid(type="principal")
    check_projection(request.projection, grid)
    check_grid(grid)
    declare_drawing()
    transmit = Beam(build_antenna(request.transmit, "transmit"))
    receive = Beam(build_antenna(request.receive, "receive"))
    beam, built = TwoWayBeam(transmit.built, receive.built), receive.built
    result = two_way_result(transmit, receive, beam)
    points = sample_grid(grid, beam.pattern, beam.peak, built.commanded, built.commanded_phi_deg)
    shown: list[tuple[str, str, Beam]] = [("Two-way", BLUE, beam)]
    if not is_map(points):
        shown += [("Transmit", ORANGE, transmit), ("Receive", GREEN, receive)]
    with located("grid"):
        curves = [
            Curve(label, color, points.power_db(one.pattern, one.peak.power))
            for label, color, one in shown
        ]
    page = Page(
        request.title or "Two-way pattern",
        f"Transmit: {describe(request.transmit)}\nReceive: {describe(request.receive)}",
        [
            ("Whole two-way pattern", ""),
            ("Transmit efficiency", number(result.transmit_efficiency_db, " dB")),
            *beam_rows(beam),
        ],
        messages([*result.warnings, *points.warnings]),
    )
    return draw_sampled(request, page, Sampled(grid, points, curves, beam), image_format)


def _curve(
    label: str, color: str, built: BuiltAntenna, pattern: Pattern, points: SampledGrid
) -> Curve:
    """Relative to the pattern's own peak."""
    with located(built.location):
        peak = find_beam(built, pattern)[0]
    with located("grid"):
        return Curve(label, color, points.power_db(pattern, peak.power))

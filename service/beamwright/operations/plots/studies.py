"""Pictures of sweeps and Monte Carlo studies."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from beamwright.antenna.build import build_antenna
from beamwright.core.types import Floats
from beamwright.operations.plots.captions import (
    angles,
    describe,
    floor_below,
    frequency_text,
    frequency_unit,
    messages,
)
from beamwright.operations.plots.samples import AXIS_LABELS
from beamwright.operations.studies.sweeps import sweep_antenna
from beamwright.operations.studies.tolerances import simulate_tolerances
from beamwright.plots.page import ImageFormat, Page, number, render, width_text
from beamwright.plots.studies import Spread, SweepPanel, draw_sweep, draw_tolerances
from beamwright_schemas.analysis import Analysis
from beamwright_schemas.directions import Direction
from beamwright_schemas.grids import Axis
from beamwright_schemas.plots import SweepPlotRequest, TolerancePlotRequest
from beamwright_schemas.studies.sweeps import SweepCase
from beamwright_schemas.studies.tolerances import MAX_ENVELOPE_POINTS, EnvelopeCut, ToleranceResult


def plot_sweep_png(request: SweepPlotRequest) -> bytes:
    """Directivity, sidelobes, beamwidth and pointing error over a sweep, as a PNG picture."""
    return _plot_sweep(request, "png")


def plot_sweep_svg(request: SweepPlotRequest) -> bytes:
    """Directivity, sidelobes, beamwidth and pointing error over a sweep, as an SVG picture."""
    return _plot_sweep(request, "svg")


def plot_tolerances_png(request: TolerancePlotRequest) -> bytes:
    """The Monte Carlo envelope and the histogram of peak sidelobes, as a PNG picture."""
    return _plot_tolerances(request, "png")


def plot_tolerances_svg(request: TolerancePlotRequest) -> bytes:
    """The Monte Carlo envelope and the histogram of peak sidelobes, as an SVG picture."""
    return _plot_tolerances(request, "svg")


def _plot_sweep(request: SweepPlotRequest, image_format: ImageFormat) -> bytes:
    result = sweep_antenna(request)
    directions, frequencies_hz = request.directions or [], request.frequencies_hz or []
    shape = max(len(directions), 1), max(len(frequencies_hz), 1)
    # The longer list runs along x, and the other makes the series.
    along_frequency = len(frequencies_hz) > len(directions)
    if along_frequency:
        scale, unit = frequency_unit(max(frequencies_hz))
        x_label, x = f"Frequency ({unit})", np.array(frequencies_hz) / scale
        commands = [point.direction for point in result.points[:: shape[1]]]
        series = [angles(command.theta_deg, command.phi_deg) for command in commands]
    else:
        x_label, x = _direction_axis(directions)
        series = [frequency_text(frequency_hz) for frequency_hz in frequencies_hz] or [""]

    def table(figure: Callable[[Analysis], float | None]) -> Floats:
        values = np.array([figure(p.analysis) for p in result.points], dtype=float).reshape(shape)
        return values if along_frequency else values.T

    def place(case: SweepCase | None) -> tuple[int, int] | None:
        if case is None:
            return None
        row, column = divmod(case.index, shape[1])
        return (row, column) if along_frequency else (column, row)

    worst = result.worst
    widths = table(lambda a: a.beamwidth.scan_plane_deg)
    if build_antenna(request.antenna).layout.span.rank > 1:
        widths = np.fmax(widths, table(lambda a: a.beamwidth.cross_plane_deg))
    sidelobes = table(lambda a: a.peak_sidelobe.level_db if a.peak_sidelobe else None)
    replicas = table(lambda a: a.grating_lobes[0].level_db if a.grating_lobes else None)
    directivity, errors = table(lambda a: a.directivity_dbi), table(lambda a: a.pointing_error_deg)
    panels = [
        SweepPanel("Directivity", "dBi", directivity, place(worst.directivity_dbi)),
        SweepPanel("Peak sidelobe", "dB", sidelobes, place(worst.peak_sidelobe_db), replicas),
        SweepPanel("Widest half-power width", "deg", widths, place(worst.beamwidth_deg)),
        SweepPanel("Pointing error", "deg", errors, place(worst.pointing_error_deg)),
    ]
    value = {name: case.value if case else None for name, case in worst}
    page = Page(
        request.title or "Sweep",
        describe(request.antenna, steering=not directions, frequency=not frequencies_hz),
        [
            (f"Worst of {len(result.points):,} points", ""),
            ("Directivity", number(value["directivity_dbi"], " dBi")),
            ("Peak sidelobe", number(value["peak_sidelobe_db"], " dB")),
            ("Grating lobe", number(value["grating_lobe_db"], " dB")),
            ("Beamwidth", width_text(value["beamwidth_deg"])),
            ("Pointing error", number(value["pointing_error_deg"], "°", 3)),
            ("Quantization loss", number(value["quantization_loss_db"], " dB")),
        ],
        messages(result.warnings),
    )
    draw = partial(draw_sweep, x_label=x_label, x=x, series=series, panels=panels)
    return render(page, draw, image_format)


def _direction_axis(directions: Sequence[Direction]) -> tuple[str, Floats]:
    """The one coordinate that the request varies; failing that, the place in the list."""
    values = {name: np.array([getattr(d, name) or 0.0 for d in directions]) for name in AXIS_LABELS}
    varied = [name for name in values if np.ptp(values[name]) > 0]
    if len(varied) == 1:
        return f"Commanded {AXIS_LABELS[varied[0]]}", values[varied[0]]
    return "Place in the list of directions", np.arange(float(len(directions)))


def _plot_tolerances(request: TolerancePlotRequest, image_format: ImageFormat) -> bytes:
    cut = request.envelope or _default_cut(request)
    result = simulate_tolerances(
        request.model_copy(update={"envelope": cut, "include_trials": True})
    )
    envelope, trials, levels = result.envelope, result.trial_figures, result.peak_sidelobe_db
    assert envelope is not None and trials is not None
    if levels is None:
        spread = Spread("Gain loss (dB)", np.array(trials.gain_loss_db), result.gain_loss_db)
    else:
        values = np.array(trials.peak_sidelobe_db)
        spread = Spread("Peak sidelobe (dB)", values, levels, request.sidelobe_limit_db)
    errors = ", ".join(f"{name} {value:g}" for name, value in request.errors if value)
    page = Page(
        request.title or "Tolerance study",
        f"{describe(request.antenna)}\nErrors: {errors or 'none'}",
        _tolerance_rows(request, result),
        messages(result.warnings),
    )
    draw = partial(
        draw_tolerances,
        heading=f"Cut, φ = {number(envelope.phi_deg, '°', 1)}",
        envelope=envelope,
        spread=spread,
        floor_db=request.floor_db or floor_below(levels.p50 - 10 if levels else None),
    )
    return render(page, draw, image_format)


def _default_cut(request: TolerancePlotRequest) -> EnvelopeCut:
    built = build_antenna(request.antenna)
    limit_deg = 90 if built.layout.span.horizontal and built.layout.frames is None else 180
    lobes = built.layout.span.diameter * built.frequency_ratio * np.radians(2 * limit_deg)
    count = int(np.clip(8 * lobes, 721, MAX_ENVELOPE_POINTS)) | 1
    return EnvelopeCut(theta_deg=Axis(start=-limit_deg, stop=limit_deg, count=count))


def _tolerance_rows(
    request: TolerancePlotRequest, result: ToleranceResult
) -> list[tuple[str, str]]:
    rows = [
        (f"{result.trials:,} trials, seed {request.seed}", ""),
        ("Median gain loss", number(result.gain_loss_db.p50, " dB")),
        ("Pointing, rms", number(result.pointing_rms_deg, "°", 3)),
    ]
    if levels := result.peak_sidelobe_db:
        nominal = result.nominal.peak_sidelobe
        rows += [
            ("Peak sidelobe", ""),
            ("Without errors", number(nominal.level_db if nominal else None, " dB")),
            ("5th percentile", number(levels.p5, " dB")),
            ("Median", number(levels.p50, " dB")),
            ("95th percentile", number(levels.p95, " dB")),
        ]
    if share := result.sidelobe_yield:
        rows += [
            (f"Yield at {number(request.sidelobe_limit_db, ' dB', 1)}", ""),
            ("Estimate", f"{share.estimate:.1%}"),
            (f"{100 * request.confidence:g}% interval", f"{share.low:.1%} to {share.high:.1%}"),
        ]
    return rows

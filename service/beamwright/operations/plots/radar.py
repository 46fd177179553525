"""Pictures of monopulse curves and of pulses."""

from functools import partial

import numpy as np

from beamwright.operations.plots.captions import angles, describe, frequency_text, messages
from beamwright.operations.radar.monopulse import analyse_monopulse
from beamwright.operations.radar.pulses import compute_pulse_response
from beamwright.plots.page import ImageFormat, Page, declare_drawing, number, render, width_text
from beamwright.plots.radar import draw_monopulse, draw_pulse, time_unit
from beamwright_schemas.plots import MonopulsePlotRequest, PulseResponsePlotRequest
from beamwright_schemas.radar.monopulse import MonopulseResult
from beamwright_schemas.radar.pulses import ChirpPulse


def plot_monopulse_png(request: MonopulsePlotRequest) -> bytes:
    """The monopulse ratio against angle, with its usable range, as a PNG picture."""
    return _plot_monopulse(request, "png")


def plot_monopulse_svg(request: MonopulsePlotRequest) -> bytes:
    """The monopulse ratio against angle, with its usable range, as an SVG picture."""
    return _plot_monopulse(request, "svg")


def plot_pulse_response_png(request: PulseResponsePlotRequest) -> bytes:
    """A pulse's envelope and the matched filter's output, as a PNG picture."""
    return _plot_pulse(request, "png")


def plot_pulse_response_svg(request: PulseResponsePlotRequest) -> bytes:
    """A pulse's envelope and the matched filter's output, as an SVG picture."""
    return _plot_pulse(request, "svg")


def _plot_monopulse(request: MonopulsePlotRequest, image_format: ImageFormat) -> bytes:
    declare_drawing()
    if request.offsets_deg is None:
        low, high = analyse_monopulse(request.model_copy(update={"errors": None})).usable_range_deg
        offsets_deg = np.linspace(low, high, 401) * 1.1
        request = request.model_copy(update={"offsets_deg": offsets_deg.clip(-180, 180).tolist()})
    result = analyse_monopulse(request)
    page = Page(
        request.title or "Monopulse ratio",
        f"Sum: {describe(request.sum)}\nDifference: {describe(request.difference)}",
        _monopulse_rows(result),
        messages(result.warnings),
    )
    axis, towards = (angles(b.theta_deg, b.phi_deg) for b in (result.axis, result.towards))
    draw = partial(draw_monopulse, heading=f"From {axis} towards {towards}", result=result)
    return render(page, draw, image_format)


def _monopulse_rows(result: MonopulseResult) -> list[tuple[str, str]]:
    low, high = result.usable_range_deg
    rows = [
        ("On this cut", ""),
        ("Normalized slope", number(result.normalized_slope, "", 3)),
        ("Textbook", number(result.estimate.normalized_slope, "", 3)),
        ("Slope per degree", f"{result.slope_per_deg:#.4g}"),
        ("Sum beamwidth", width_text(result.beamwidth_deg)),
        ("Usable from", number(low, "°", 3)),
        ("Usable to", number(high, "°", 3)),
        ("Boresight", number(result.boresight_deg, "°", 3)),
        ("Null depth", number(result.null_depth_db, " dB", 1)),
    ]
    if spread := result.spread:
        depths = spread.null_depth_db
        rows += [
            (f"{spread.trials:,} trials", ""),
            ("Boresight, rms", number(spread.boresight_rms_deg, "°", 4)),
            ("Null depth, median", number(depths.p50 if depths else None, " dB", 1)),
            ("95th percentile", number(depths.p95 if depths else None, " dB", 1)),
        ]
    return rows


def _plot_pulse(request: PulseResponsePlotRequest, image_format: ImageFormat) -> bytes:
    declare_drawing()
    result, pulse = compute_pulse_response(request), request.pulse
    band_hz = pulse.bandwidth_hz if isinstance(pulse, ChirpPulse) else 0.0
    rows = [
        ("Chirp" if band_hz else "Rectangular pulse", ""),
        ("Duration", _time_text(pulse.duration_s)),
        *([("Bandwidth", frequency_text(band_hz))] if band_hz else []),
        ("Through the antenna", ""),
        ("Energy loss", number(result.energy_loss_db, " dB")),
        ("Peak loss", number(result.peak_loss_db, " dB")),
        ("Fill time", _time_text(result.fill_time_s)),
        ("Delay spread", _time_text(result.delay_spread_s)),
        ("Uniform line", ""),
        ("Energy loss", number(result.estimate.energy_loss_db, " dB")),
        ("Peak loss", number(result.estimate.peak_loss_db, " dB")),
    ]
    title = request.title or "Pulse response"
    page = Page(title, describe(request.antenna), rows, messages(result.warnings))
    sweep = band_hz * pulse.duration_s
    draw = partial(draw_pulse, result=result, duration_s=pulse.duration_s, sweep=sweep)
    return render(page, draw, image_format)


def _time_text(time_s: float) -> str:
    scale, unit = time_unit(time_s)
    return f"{round(time_s / scale, 3):.4g} {unit}"

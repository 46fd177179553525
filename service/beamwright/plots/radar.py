"""Monopulse curves and pulses."""

import numpy as np

from beamwright.core.units import field_to_db
from beamwright.plots.page import BLUE, GREEN, GREY, MUTED, ORANGE, RED, Canvas
from beamwright_schemas.radar.monopulse import MonopulseResult
from beamwright_schemas.radar.pulses import PulseResponseResult

# The ratio has a pole at the sum's null, which would flatten the rest of the curve.
_HIGHEST_RATIO = 4.0
_FLOOR_DB = -40.0


def draw_monopulse(canvas: Canvas, heading: str, result: MonopulseResult) -> None:
    order = np.argsort(result.offsets_deg)
    offsets = np.array(result.offsets_deg)[order]
    ratio, quadrature = np.array([result.ratio, result.quadrature], dtype=float)[:, order]
    limit = min(1.15 * max(np.nan_to_num(np.abs(ratio)).max(), 1e-3), _HIGHEST_RATIO)
    # No line is drawn across a pole.
    poles = np.flatnonzero((ratio[:-1] * ratio[1:] < 0) & (np.abs(np.diff(ratio)) > 2 * limit)) + 1
    broken = [np.insert(values, poles, np.nan) for values in (offsets, ratio, quadrature)]
    axes = canvas.chart((0, 0, 1, 1), "Offset from the axis (deg)", "Difference / sum", heading)
    style = "o-" if len(offsets) <= 20 else "-"
    axes.plot(broken[0], broken[1], style, color=BLUE, linewidth=1.6, markersize=3, label="Ratio")
    axes.plot(broken[0], broken[2], color=ORANGE, linewidth=1, label="Quadrature")
    at_axis = -result.slope_per_deg * (result.boresight_deg or 0)
    if result.estimate.slope_per_deg is not None:
        line = at_axis + result.estimate.slope_per_deg * offsets
        axes.plot(offsets, line, "--", color=MUTED, linewidth=1, label="Textbook slope")
    axes.margins(x=0.02)
    shown = axes.get_xlim()
    axes.axvspan(*result.usable_range_deg, color=GREEN, alpha=0.08, lw=0, label="Usable range")
    if result.spread and (spread := result.spread.boresight_deg):
        axes.axvspan(spread.p5, spread.p95, color=RED, alpha=0.3, lw=0, label="Boresight, 5 to 95%")
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.set(xlim=shown, ylim=(-limit, limit))
    canvas.legend(axes)


def draw_pulse(
    canvas: Canvas, result: PulseResponseResult, duration_s: float, sweep: float
) -> None:
    """Beside each signal stands the one without loss, moved to the same time."""
    order = np.argsort(result.envelope.times_s)
    times_s, near_s = np.array(result.envelope.times_s)[order], np.array(result.compressed.times_s)
    middle_s = (near_s[0] + near_s[-1]) / 2
    lossless = {"color": ORANGE, "linewidth": 1, "label": "Without loss"}

    scale, unit = time_unit(max(np.abs(times_s).max(), duration_s))
    axes = canvas.chart((0, 0.58, 1, 0.42), f"Time ({unit})", "Field", "Envelope")
    edges = (middle_s + duration_s * np.array([-0.5, -0.5, 0.5, 0.5])) / scale
    amplitude = np.array(result.envelope.amplitude)[order]
    axes.plot(times_s / scale, amplitude, color=BLUE, linewidth=1.6, label="Through the antenna")
    axes.margins(x=0)
    shown = axes.get_xlim()
    axes.plot(edges, [0, 1, 1, 0], **lossless)  # type: ignore[arg-type]
    axes.set(xlim=shown, ylim=(0, 1.1 * max(amplitude.max(), 1)))
    canvas.legend(axes)

    scale, unit = time_unit(np.abs(near_s).max())
    axes = canvas.chart((0, 0, 1, 0.42), f"Time ({unit})", "Level (dB)", "After the matched filter")
    lags = (near_s - middle_s) / duration_s
    overlap = np.maximum(1 - np.abs(lags), 0)
    ideal_db = field_to_db(overlap * np.sinc(sweep * lags * overlap))
    axes.plot(near_s / scale, field_to_db(result.compressed.amplitude), color=BLUE, linewidth=1.6)
    axes.plot(near_s / scale, ideal_db, **lossless)  # type: ignore[arg-type]
    axes.plot(result.peak_time_s / scale, -result.peak_loss_db, "o", color=BLUE, markersize=4)
    axes.set_ylim(min(_FLOOR_DB, -result.peak_loss_db - 20), max(-result.peak_loss_db, 0) + 3)
    axes.margins(x=0)


def time_unit(time_s: float) -> tuple[float, str]:
    power = int(np.clip(-np.floor(np.log10(max(time_s, 1e-30)) / 3), 0, 4))
    return 1000.0**-power, ("s", "ms", "µs", "ns", "ps")[power]

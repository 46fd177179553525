"""Curves of several antennas on shared axes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamwright.core.types import Floats
from beamwright.plots.cuts import thinned
from beamwright.plots.page import BLUE, GREEN, MUTED, ORANGE, PURPLE, RED, Canvas

COLORS = BLUE, ORANGE, GREEN, PURPLE
# They tell the curves apart on a page printed in grey.
MARKERS = "o", "s", "^", "D"
_GAP_X_IN, _GAP_Y_IN = 0.75, 0.8
_MOST_MARKED = 40


@dataclass(frozen=True, eq=False)
class Trace:
    place: int
    """Chooses the colour and the marker."""
    x: Floats
    y: Floats
    """NaN where the figure does not exist."""
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    heading: str
    x_label: str
    y_label: str
    traces: Sequence[Trace]
    y_range: tuple[float, float] | None = None
    y_limit: float | None = None
    x_limit: float | None = None
    """Each limit is a requirement, drawn as a line."""
    least_span: float = 0.0
    """Of the y axis, so that rounding noise does not fill it."""


def draw_charts(canvas: Canvas, charts: Sequence[Chart], columns: int) -> None:
    rows = -(-len(charts) // columns)
    gap_x, gap_y = (_GAP_X_IN, _GAP_Y_IN) / (canvas.figure.get_size_inches() * canvas.area[2:])
    width, height = (1 + gap_x) / columns - gap_x, (1 + gap_y) / rows - gap_y
    for index, chart in enumerate(charts):
        row, column = divmod(index, columns)
        box = column * (width + gap_x), 1 - height - row * (height + gap_y), width, height
        axes = canvas.chart(box, chart.x_label, chart.y_label, chart.heading)
        for trace in chart.traces:
            x, y = thinned(trace.x, trace.y)
            sparse = len(x) <= _MOST_MARKED
            axes.plot(
                x,
                y,
                color=COLORS[trace.place],
                linestyle=":" if trace.dashed else "-",
                linewidth=1.3 if sparse or len(chart.traces) == 1 else 0.9,
                marker=MARKERS[trace.place],
                markevery=None if sparse else [int(np.argmax(y))],
                markerfacecolor="white" if trace.dashed else COLORS[trace.place],
                markersize=3.5,
                zorder=3 - trace.place / 10,
            )
        for limit, line in ((chart.y_limit, axes.axhline), (chart.x_limit, axes.axvline)):
            if limit is not None:
                line(limit, color=RED, linewidth=1, linestyle="--", zorder=4)
        if not any(np.isfinite(trace.y).any() for trace in chart.traces):
            axes.text(0.5, 0.5, "none", transform=axes.transAxes, color=MUTED, ha="center")
            axes.set(xticks=[], yticks=[])
            continue
        axes.margins(0 if chart.y_range else 0.04, 0.1)
        low, high = axes.get_ylim()
        if high - low < chart.least_span:
            start = (low + high - chart.least_span) / 2
            start = max(start, -0.05 * chart.least_span) if low + high >= 0 else start
            low, high = start, start + chart.least_span
        axes.set_ylim(chart.y_range or (low, high))
        axes.locator_params("y", nbins=6, steps=[1, 2, 5, 10])
        axes.locator_params("x", nbins=6 if columns > 1 else 12)
        if "deg" in chart.x_label and np.ptp(axes.get_xlim()) >= 90:
            axes.locator_params("x", steps=[1, 1.5, 3, 6, 10])

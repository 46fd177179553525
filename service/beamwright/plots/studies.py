"""Sweeps and Monte Carlo studies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamwright.core.types import Floats
from beamwright.plots.cuts import LEVEL_LABEL
from beamwright.plots.page import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE, RED, Box, Canvas
from beamwright_schemas.studies.tolerances import PatternEnvelope, Percentiles

_SERIES_COLORS = (BLUE, ORANGE, GREEN, PURPLE, MUTED, "#d16ba5")
_QUARTERS: tuple[Box, ...] = tuple((x, y, 0.44, 0.41) for y in (0.59, 0) for x in (0, 0.56))


@dataclass(frozen=True, eq=False)
class SweepPanel:
    heading: str
    unit: str
    values: Floats
    """A row per series; NaN where the figure does not exist."""
    worst: tuple[int, int] | None
    """Row and column."""
    grating_lobes: Floats | None = None


def draw_sweep(
    canvas: Canvas, x_label: str, x: Floats, series: Sequence[str], panels: Sequence[SweepPanel]
) -> None:
    from matplotlib import colormaps

    many = len(series) > len(_SERIES_COLORS)
    colors = colormaps["viridis"](np.linspace(0, 0.9, len(series))) if many else _SERIES_COLORS
    named = set(np.linspace(0, len(series) - 1, len(_SERIES_COLORS)).round().astype(int))
    order, drawn = np.argsort(x, kind="stable"), []
    for panel, box in zip(panels, _QUARTERS, strict=True):
        axes = canvas.chart(box, x_label, panel.unit, panel.heading)
        for row, (name, color) in enumerate(zip(series, colors, strict=False)):
            axes.plot(
                x[order],
                panel.values[row, order].round(4),
                "o-" if len(x) <= 40 else "-",
                color=color,
                linewidth=1.4,
                markersize=3,
                label=name if row in named else None,
            )
        if panel.grating_lobes is not None and not np.isnan(panel.grating_lobes).all():
            places = np.tile(x, len(series)), panel.grating_lobes.ravel()
            axes.plot(*places, "x", color=RED, markersize=4, label="Highest grating lobe")
        if panel.worst is not None:
            worst = x[panel.worst[1]], panel.values[panel.worst].round(4)
            axes.plot(*worst, "o", mfc="none", mec=RED, mew=1.3, markersize=10, label="Worst case")
        axes.margins(0.05, 0.1)
        axes.locator_params(nbins=6)
        if np.isnan(panel.values).all():
            axes.text(0.5, 0.5, "none", transform=axes.transAxes, color=MUTED, ha="center")
        drawn.append(axes)
    canvas.legend(max(drawn, key=lambda axes: len(axes.get_legend_handles_labels()[0])))


@dataclass(frozen=True, eq=False)
class Spread:
    """One figure over the trials."""

    label: str
    values: Floats
    percentiles: Percentiles
    limit: float | None = None


def draw_tolerances(
    canvas: Canvas, heading: str, envelope: PatternEnvelope, spread: Spread, floor_db: float
) -> None:
    theta_deg = np.array(envelope.theta_deg)
    axes = canvas.chart((0, 0.5, 1, 0.5), "θ (deg)", LEVEL_LABEL, heading)
    band = {"color": BLUE, "alpha": 0.22, "linewidth": 0, "label": "5th to 95th percentile"}
    axes.fill_between(theta_deg, envelope.p5_db, envelope.p95_db, **band)  # type: ignore[arg-type]
    axes.plot(theta_deg, envelope.nominal_db, color=ORANGE, linewidth=1, label="Without errors")
    axes.plot(theta_deg, envelope.p50_db, color=BLUE, linewidth=1.3, label="Median")
    axes.set_ylim(floor_db, -0.05 * floor_db)
    axes.margins(x=0)
    axes.locator_params("x", steps=[1, 1.5, 3, 6, 10], nbins=13)

    bars = canvas.chart((0, 0, 1, 0.31), spread.label, "Trials", "Each trial, over the whole sky")
    low, high = spread.percentiles.min, spread.percentiles.max
    count = int(np.clip(2 * np.sqrt(len(spread.values)), 9, 80))
    edges = (
        np.linspace(low, high, count + 1) if high - low > 1e-6 else low + np.array([-0.05, 0.05])
    )
    heights = np.histogram(spread.values, edges)[0]
    failed = (edges[:-1] + edges[1:]) / 2 > (np.inf if spread.limit is None else spread.limit)
    colors = [RED if fails else BLUE for fails in failed]
    bars.bar(edges[:-1], heights, np.diff(edges), align="edge", color=colors, alpha=0.6, ec="white")
    bars.set_ylim(0, 1.25 * heights.max())
    for name in ("p5", "p50", "p95") if len(edges) > 2 else ():
        value = getattr(spread.percentiles, name)
        bars.axvline(value, ymax=0.84, color=INK, linewidth=0.8, linestyle=":")
        bars.text(value, 1.09 * heights.max(), name, color=INK, fontsize=8.5, ha="center")
    if spread.limit is not None:
        axes.axhline(spread.limit, color=RED, linewidth=1, linestyle="--", label="Sidelobe limit")
        bars.axvline(spread.limit, color=RED, linewidth=1, linestyle="--")
    canvas.legend(axes)

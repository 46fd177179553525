"""Pattern cuts, in Cartesian or polar form, with their lobes marked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from beamwright.core.metrics.cuts import CutFigures
from beamwright.core.types import Floats
from beamwright.core.units import power_to_db
from beamwright.plots.page import (
    GREEN,
    INK,
    LABEL_BOX,
    PURPLE,
    RED,
    RULE,
    Box,
    Canvas,
    number,
    width_text,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEVEL_LABEL = "Relative power (dB)"
_MAX_BINS = 3000


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    color: str
    levels_db: Floats


@dataclass(frozen=True, eq=False)
class CutPanel:
    heading: str
    x_label: str
    x: Floats
    curves: Sequence[Curve]
    """The first is the subject, and lies on top."""
    figures: CutFigures
    peak_power: float
    joined: bool = True
    """False for single directions, between which nothing is known."""


def draw_cuts(canvas: Canvas, panels: Sequence[CutPanel], floor_db: float, *, polar: bool) -> None:
    if len(panels) == 1:
        boxes: list[Box] = [(0, 0, 1, 1)]
    elif polar and any(np.ptp(panel.x) > 200 for panel in panels):
        boxes = [(-0.01, 0, 0.44, 1), (0.55, 0, 0.44, 1)]
    else:
        boxes = [(0, 0.59, 1, 0.41), (0, 0, 1, 0.41)]
    drawn = []
    for panel, box in zip(panels, boxes, strict=True):
        axes = (_polar_axes if polar else _cartesian_axes)(canvas, box, panel, floor_db)
        scale = np.pi / 180 if polar else 1.0
        for place, curve in enumerate(panel.curves):
            x, levels_db = thinned(panel.x, curve.levels_db)
            dotted = not panel.joined or np.ptp(x) == 0
            # Below the floor a Cartesian curve leaves the frame, and a polar one rests at the hub.
            axes.plot(
                x * scale,
                np.maximum(levels_db, floor_db if polar else floor_db - 20),
                "o" if dotted else "-",
                color=curve.color,
                label=curve.label,
                linewidth=1.0 if place else 1.5,
                markersize=4,
                zorder=2 if place else 3,
            )
        _mark(axes, panel, floor_db, scale)
        drawn.append(axes)
    canvas.legend(max(drawn, key=lambda axes: len(axes.get_legend_handles_labels()[0])))


def thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest sample of each bin, so that no lobe or null is lost."""
    size = -(-len(x) // _MAX_BINS)
    if size <= 2:
        return x, y
    bins = np.pad(np.nan_to_num(y, nan=-np.inf), (0, -len(y) % size), "edge").reshape(-1, size)
    starts = size * np.arange(len(bins))
    kept = np.union1d(starts + bins.argmin(axis=1), starts + bins.argmax(axis=1))
    return x[kept], y[kept]


def _cartesian_axes(canvas: Canvas, box: Box, panel: CutPanel, floor_db: float) -> Axes:
    axes = canvas.chart(box, panel.x_label, LEVEL_LABEL, panel.heading)
    axes.set_ylim(floor_db, -0.13 * floor_db)
    if panel.joined and np.ptp(panel.x) > 0:
        axes.set_xlim(panel.x.min(), panel.x.max())
    if panel.joined and np.ptp(panel.x) >= 90:
        axes.locator_params("x", steps=[1, 1.5, 3, 6, 10], nbins=13)
    axes.locator_params("y", steps=[1, 2, 5, 10], nbins=10)
    if not panel.joined:
        axes.locator_params("x", integer=True)
    axes.set_yticks([tick for tick in axes.get_yticks() if floor_db <= tick <= 0])
    return axes


def _polar_axes(canvas: Canvas, box: Box, panel: CutPanel, floor_db: float) -> Axes:
    from matplotlib.projections.polar import PolarAxes

    low, high = 30 * np.floor(panel.x.min() / 30 + 0.02), 30 * np.ceil(panel.x.max() / 30 - 0.02)
    half = low >= -90 and high <= 90
    left, bottom, width, height = box
    if half:
        # matplotlib centres a half disc in a square, which leaves half of the height empty.
        grown = min(2 * height, 1.42)
        box = (left, bottom + height / 2 - grown / 2 - 0.03, width, grown)
    axes = canvas.axes(box if half else (left, bottom, width, height - 0.05), projection="polar")
    assert isinstance(axes, PolarAxes)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    ticks_deg = range(-90, 91, 30) if half else range(-150, 181, 30)
    axes.set_thetalim(*np.radians([-90, 90] if half else [-180, 180]))
    axes.set_xticks(np.radians(ticks_deg), [number(tick, "°", 0) for tick in ticks_deg])
    axes.set_ylim(floor_db, -0.04 * floor_db)
    step_db = next(s for s in (1, 2, 5, 10, 20, 50) if -floor_db / s <= 6)
    axes.set_yticks(np.arange(0, floor_db, -step_db)[::-1] + 0.0)
    axes.set_rlabel_position(-105)
    axes.tick_params(labelsize=8, pad=2)
    axes.grid(color=RULE, linewidth=0.7)
    x, y, area_width, area_height = canvas.area
    place = x + (left - 0.04) * area_width, y + (bottom + height) * area_height
    heading = f"{panel.heading}\n{LEVEL_LABEL}\n{panel.x_label}"
    canvas.figure.text(*place, heading, color=INK, fontsize=9, va="center", linespacing=1.4)
    return axes


def _mark(axes: Axes, panel: CutPanel, floor_db: float, scale: float) -> None:
    figures, polar = panel.figures, scale != 1

    def level_db(power: float) -> float:
        return float(power_to_db(power / panel.peak_power))

    def label(text: str, angle_deg: float, y: float, color: str, side: int, rise: float) -> None:
        axes.annotate(
            text,
            (angle_deg * scale, y),
            (7 * side, rise),
            textcoords="offset points",
            ha=("right", "center", "left")[side + 1],
            va="center",
            color=color,
            fontsize=8.5,
            bbox=LABEL_BOX,
            zorder=4,
        )

    def share(angle_deg: float) -> float:
        return float((angle_deg - panel.x.min()) / max(np.ptp(panel.x), 1e-12))

    beam = figures.beam
    for lobe, name, marker, color in (
        (beam, "Peak in the cut", "o", INK),
        (figures.sidelobe, "Highest sidelobe in the cut", "v", RED),
        (figures.grating_lobe, "Grating lobe", "D", PURPLE),
    ):
        if lobe is None or (y := level_db(lobe.power)) < floor_db:
            continue
        axes.plot(lobe.angle_deg * scale, y, marker, color=color, ms=5, label=name, zorder=5)
        if polar:
            continue
        where = share(lobe.angle_deg)
        side = 1 if where < 0.12 else -1 if where > 0.88 else 0
        if beam and lobe is not beam and 0.22 < where < 0.78:
            side = 1 if lobe.angle_deg > beam.angle_deg else -1
        text = f"{number(y, ' dB')} at {number(lobe.angle_deg, '°')}"
        label(text, lobe.angle_deg, y, color, side, 10)
    if beam and figures.half_power_deg and (y := level_db(beam.power / 2)) > floor_db:
        low, high = figures.half_power_deg
        axes.plot(
            np.linspace(low, high, 33) * scale,
            np.full(33, y),
            "-|",
            markevery=32,
            color=GREEN,
            label="Half-power width",
            zorder=5,
        )
        if not polar:
            edge, side = (low, -1) if share(high) > 0.85 else (high, 1)
            label(width_text(high - low), edge, y, GREEN, side, 0)

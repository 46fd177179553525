"""The elements, coloured by their weights."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from beamwright.core.types import Bools, Floats, Ints
from beamwright.plots.page import GREY, INK, MUTED, RULE, Canvas

_CELLS, _MAX_VECTOR = 200, 2500
# Along each axis of a 3-D picture: for a surface, and for a solid.
_SPACE_CELLS = 64, 36
# The width of a 3-D array in points, for each inch of the picture's height.
_SPACE_PT_PER_IN = 150 / 6.4


@dataclass(frozen=True, eq=False)
class ElementColors:
    values: Floats
    active: Bools
    is_phase: bool

    @property
    def label(self) -> str:
        return "Phase (deg)" if self.is_phase else "Amplitude (voltage)"

    @property
    def scale(self) -> dict[str, Any]:
        if self.is_phase:
            return {"cmap": "twilight", "vmin": -180, "vmax": 180}
        return {"cmap": "viridis", "vmin": 0, "vmax": 1}


def draw_layout(canvas: Canvas, positions: Floats, unit: str, colors: ElementColors) -> None:
    """A line as its weights along it, a plane from the front, and anything else in three axes."""
    extents = np.ptp(positions, axis=0)
    used = np.flatnonzero(extents > 1e-9 * extents.max())
    labels = [f"{'xyz'[axis]} ({unit})" for axis in used] or [f"x ({unit})"]
    points = positions[:, used if len(used) else [0]]
    axes: Any
    if len(used) <= 1:
        axes = canvas.chart((0, 0, 0.88, 1), labels[0], colors.label)
        axes.set_ylim((-195, 195) if colors.is_phase else (-0.04, 1.06))
        shown = _one_per_cell(np.column_stack([points, colors.values]))
        points = np.column_stack([points, colors.values])[shown]
        if len(points) <= 256:
            axes.vlines(points[:, 0], 0, points[:, 1], color=GREY, linewidth=0.8, zorder=1)
        size_pt = float(np.clip(600 / len(points), 2.5, 8))
    else:
        shown = _one_per_cell(points)
        points, reach = points[shown], extents.max()
        # A tree takes quadratic time on coincident points.
        places = np.unique(points, axis=0)
        gap = float(np.median(KDTree(places).query(places, k=2)[0][:, 1]))
        if len(used) == 2:
            axes = canvas.chart((0, 0, 0.88, 1), *labels)
            # Where elements are left out, the others grow to close the gaps.
            pitch = gap if len(points) == len(positions) else 2.2 * reach / _CELLS
            size_pt = _frame(axes, points, gap) * pitch * 0.85
        else:
            axes = _space(canvas, points, labels)
            size_pt = _SPACE_PT_PER_IN * canvas.figure.get_figheight() * gap / reach
        size_pt = float(np.clip(size_pt, 2 if len(points) > 5000 else 3, 26))
    active, outlined = colors.active[shown], size_pt > 4 and len(points) <= _MAX_VECTOR
    style = {"s": size_pt**2, "rasterized": len(points) > _MAX_VECTOR, "zorder": 2}
    if len(used) == 3:
        style["depthshade"] = False
    if not active.all():
        off = {"c": "white", "edgecolors": GREY} if outlined else {"c": RULE, "linewidths": 0}
        axes.scatter(*points[~active].T, label="Switched off", **off, **style)
    dots = axes.scatter(
        *points[active].T,
        c=colors.values[shown][active],
        edgecolors=MUTED,
        linewidths=0.3 if outlined else 0,
        **colors.scale,
        **style,
    )
    canvas.color_bar(dots, colors.label, range(-180, 181, 90) if colors.is_phase else None)
    canvas.legend(axes)


def _one_per_cell(points: Floats) -> Ints:
    """The elements to draw: of those that would cover one another, the first."""
    if len(points) <= _CELLS**2:
        return np.arange(len(points))
    shares = (points - points.min(axis=0)) / (np.ptp(points, axis=0) + 1e-30)
    for side in (_CELLS,) if points.shape[1] == 2 else _SPACE_CELLS:
        cells = (shares * (side - 1)).round() @ side ** np.arange(points.shape[1])
        shown = np.unique(cells, return_index=True)[1]
        if len(shown) <= _CELLS**2:
            break
    return shown


def _frame(axes: Any, points: Floats, gap: float) -> float:
    """Fills the axes at one scale for both, and returns it in points per unit of length."""
    size_pt = axes.get_position().size * axes.figure.get_size_inches() * 72
    low, high = points.min(axis=0), points.max(axis=0)
    scale = float((size_pt / (1.04 * (high - low) + 1.2 * gap)).min())
    x_limits, y_limits = ((low + high) / 2 + np.outer([-0.5, 0.5], size_pt) / scale).T
    axes.set(xlim=x_limits, ylim=y_limits)
    axes.grid(visible=False)
    return scale


def _space(canvas: Canvas, points: Floats, labels: list[str]) -> Any:
    axes: Any = canvas.axes((-0.04, -0.06, 0.92, 1.14), projection="3d", proj_type="ortho")
    extents = np.ptp(points, axis=0)
    sides = np.maximum(extents, extents.max() / 4) * 1.06
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    for name, label, centre, side in zip("xyz", labels, middle, sides, strict=True):
        axes.set(**{f"{name}lim": (centre - side / 2, centre + side / 2)})
        axis = getattr(axes, f"{name}axis")
        axis.set_label_text(label, color=INK, fontsize=9.5)
        axis.set_pane_color("white")
        axis.get_major_locator().set_params(nbins=5)
    axes.set_box_aspect(sides)
    axes.view_init(elev=28, azim=-35)
    return axes

"""The grating-lobe diagram (Mailloux, Phased Array Antenna Handbook, eqs 1.72 to 1.77)."""

from dataclasses import dataclass

import numpy as np

from beamwright.core.types import Floats
from beamwright.plots.page import BLUE, GREY, INK, MUTED, RED, Canvas

_MAX_REGIONS = 150
# About the pixels in half the picture's width.
_MAX_LINES = 300
_TURN = np.linspace(0, 2 * np.pi, 181)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)])


@dataclass(frozen=True, eq=False)
class LobeDiagram:
    beam_uv: Floats
    offsets_uv: Floats
    """Rows (u, v): where the lattice repeats the beam, relative to it."""
    scan_uv: tuple[float, float]
    """Half axes of the scan volume."""
    reach: float
    """Half the width of the picture."""
    is_line: bool
    """A line's lobes are cones, which are lines of constant u."""


def draw_lobe_diagram(canvas: Canvas, diagram: LobeDiagram) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Polygon

    reach, offsets = diagram.reach, diagram.offsets_uv
    axes = canvas.chart((0, 0, 1, 1), "u", "v")
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    horizon = Polygon(_CIRCLE, fill=False, color=INK, linewidth=1.3, label="Horizon", zorder=3)
    axes.add_patch(horizon)
    region = _CIRCLE * diagram.scan_uv
    if diagram.is_line:
        region = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * (diagram.scan_uv[0], 2 * reach)
    scan = Polygon(region, facecolor=(BLUE, 0.16), edgecolor=BLUE, label="Scan volume")
    axes.add_patch(scan)
    scan.set_clip_path(horizon)
    if len(offsets) <= _MAX_REGIONS:
        regions = list(region + offsets[:, None])
        label = "Its grating lobes"
        axes.add_collection(
            PolyCollection(regions, facecolor=(GREY, 0.16), edgecolor=GREY, label=label)
        )
        intruding = PolyCollection(regions, facecolor=(RED, 0.3), label="Where they are visible")
        axes.add_collection(intruding)
        intruding.set_clip_path(horizon)
        if not diagram.is_line:
            axes.plot(*offsets.T, "+", color=MUTED, markersize=5, label="Lobe at broadside")

    lobes = diagram.beam_uv + offsets
    visible = np.linalg.norm(lobes, axis=1) <= 1 + 1e-7
    size = 6 if len(lobes) <= _MAX_REGIONS else 2
    for points, color, label in (
        (lobes[~visible], MUTED, "Hidden lobe, as steered"),
        (lobes[visible], RED, "Visible lobe, as steered"),
        (diagram.beam_uv[None], BLUE, "Beam, as steered"),
    ):
        if diagram.is_line and len(points):
            apart = np.unique(np.round(points[:, 0] / reach * _MAX_LINES), return_index=True)[1]
            axes.vlines(
                points[apart, 0], -reach, reach, color=color, linewidth=size / 4, label=label
            )
        elif len(points):
            axes.plot(
                *points.T, "o", color=color, ms=size, label=label, rasterized=len(points) > 2000
            )
    canvas.legend(axes)

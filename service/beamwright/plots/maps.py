"""A pattern over two angles or direction cosines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamwright.core.types import Floats
from beamwright.plots.cuts import LEVEL_LABEL
from beamwright.plots.page import GREY, INK, RED, Canvas

# No more cells than the plot has pixels, so that resampling drops none.
_MAX_CELLS = 480


@dataclass(frozen=True, eq=False)
class MapAxis:
    label: str
    values: Floats
    """Evenly spaced, and at least two different ones."""

    @property
    def edges(self) -> tuple[float, float]:
        half = (self.values[-1] - self.values[0]) / (len(self.values) - 1) / 2
        return self.values[0] - half, self.values[-1] + half


Points = Sequence[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class PatternMap:
    x: MapAxis
    y: MapAxis
    levels_db: Floats
    """A row per y."""
    in_uv: bool
    peaks: Points
    sidelobes: Points
    grating_lobes: Points


def draw_map(canvas: Canvas, pattern: PatternMap, floor_db: float) -> None:
    x, y = pattern.x, pattern.y
    axes = canvas.chart((0, 0, 0.88, 1), x.label, y.label)
    axes.grid(visible=False)
    image = axes.imshow(
        _pooled(_pooled(pattern.levels_db, 0), 1),
        extent=(*x.edges, *y.edges),
        origin="lower",
        aspect="equal" if pattern.in_uv and 0.2 < np.ptp(x.edges) / np.ptp(y.edges) < 5 else "auto",
        cmap="viridis",
        vmin=floor_db,
        vmax=0,
        interpolation="none",
    )
    (left, right), (bottom, top) = sorted(x.edges), sorted(y.edges)
    if pattern.in_uv:
        turn = np.linspace(0, 2 * np.pi, 361)
        axes.plot(np.cos(turn), np.sin(turn), color=GREY, linewidth=1.2)
    else:
        for name, axis in (("x", x), ("y", y)):
            if np.ptp(axis.values) >= 90:
                axes.locator_params(name, steps=[1, 1.5, 3, 6, 10])  # type: ignore[arg-type]
    for points, name, marker, color in (
        (pattern.peaks, "Peak", "P", INK),
        (pattern.sidelobes, "Peak sidelobe", "v", RED),
        (pattern.grating_lobes, "Grating lobe", "D", "#b04fd0"),
    ):
        shown = [(a, b) for a, b in points if left <= a <= right and bottom <= b <= top]
        if shown:
            axes.plot(*np.array(shown).T, marker, color=color, mec="white", mew=0.7, label=name)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    canvas.color_bar(image, LEVEL_LABEL)
    canvas.legend(axes)


def _pooled(levels_db: Floats, axis: int) -> Floats:
    """The highest level of each group of samples, so that a narrow lobe stays in the picture."""
    count = levels_db.shape[axis]
    if count <= _MAX_CELLS:
        return levels_db
    starts = np.arange(_MAX_CELLS) * count // _MAX_CELLS
    return np.asarray(np.fmax.reduceat(levels_db, starts, axis=axis))

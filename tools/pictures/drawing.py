"""The look that the manual's pictures share."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from tools.manual import call

Picture = Figure | bytes
Json = dict[str, Any]

_WIDTH_PIXELS = 900
_COLOURS = 96
_CUT_SAMPLES = 721


def small_png(picture: Picture) -> bytes:
    """A palette makes a plot about a fifth of its size, and looks the same."""
    if isinstance(picture, Figure):
        picture.savefig(drawn := io.BytesIO(), format="png")
        picture = drawn.getvalue()
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    image.thumbnail((_WIDTH_PIXELS, _WIDTH_PIXELS), Image.Resampling.LANCZOS)
    image = image.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    image.save(packed := io.BytesIO(), format="png", optimize=True)
    return packed.getvalue()


def panels(count: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(8, 3.3), dpi=100, layout="constrained")
    row = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in row:
        axes.grid(alpha=0.3)
        axes.set_axisbelow(True)
    return figure, row


def with_legend(figure: Figure) -> Figure:
    """Above the plot, where it hides no curve."""
    if figure.axes[0].get_legend_handles_labels()[1]:
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def curves(x: Any, ys: Mapping[str, Any], xlabel: str, ylabel: str, **limits: Any) -> Figure:
    """A name that starts with an underscore stays out of the legend."""
    figure, (axes,) = panels()
    for name, y in ys.items():
        axes.plot(x, y, label=name, linewidth=1.3)
    axes.set(xlabel=xlabel, ylabel=ylabel, **limits)
    axes.margins(x=0)
    return with_legend(figure)


def cut_grid(span_deg: float = 90, phi_deg: float = 0) -> Json:
    theta = {"start": -span_deg, "stop": span_deg, "count": _CUT_SAMPLES}
    return {"type": "cut", "phi_deg": phi_deg, "theta_deg": theta}


def cuts(antennas: Mapping[str, Json], floor_db: float = -50, span_deg: float = 90) -> Figure:
    """The patterns of several antennas in the x-z plane, each relative to its own peak."""
    grid = cut_grid(span_deg)
    levels = {
        name: np.ravel(call("/v1/patterns", {"antenna": antenna, "grid": grid})["power_db"])
        for name, antenna in antennas.items()
    }
    theta_deg = np.linspace(-span_deg, span_deg, _CUT_SAMPLES)
    return curves(theta_deg, levels, "Theta (degrees)", "Level (dB)", ylim=(floor_db, 2))


def plot(name: str, request: Json, **options: Any) -> bytes:
    """One of the service's own plots."""
    return bytes(call(f"/v1/plots/{name}/png", request | options))


def against_channel(*columns: tuple[str, Mapping[str, Any]]) -> Figure:
    """A panel for each (label, series), with a mark for each channel."""
    figure, row = panels(len(columns))
    for axes, (label, series) in zip(row, columns, strict=True):
        for (name, values), style in zip(series.items(), ("C0o", "C1x"), strict=False):
            axes.plot(values, style, label=name if axes is row[0] else None)
        axes.set(xlabel="Channel", ylabel=label)
        axes.locator_params(axis="x", integer=True)
    return with_legend(figure)

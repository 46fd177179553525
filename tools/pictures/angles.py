"""The drawing of the axes and of the three ways to give a direction."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beamwright.core.types import Floats
from tools.manual import call

_X, _Y, _Z = np.eye(3)
_ORIGIN = np.zeros(3)
# Where x, y and z point on the page: a right-handed frame with the array lying flat.
_PAGE = np.array([[-0.62, -0.42], [1.0, -0.16], [0.0, 1.0]])
_DIRECTION = {"theta_deg": 50, "phi_deg": 62}


def _line(axes: Axes, *points: Floats, style: str = ":", colour: str = "0.4") -> None:
    axes.plot(*(np.array(points) @ _PAGE).T, style, color=colour, linewidth=1.4)


def _label(axes: Axes, point: Floats, text: str, colour: str = "k") -> None:
    x, y = point @ _PAGE
    axes.text(x, y, text, color=colour, ha="center", va="center", fontsize=11)


def _arrow(axes: Axes, start: Floats, end: Floats, colour: str) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.4}
    axes.annotate("", tuple(end @ _PAGE), tuple(start @ _PAGE), arrowprops=style)


def _arc(axes: Axes, start: Floats, end: Floats, text: str, colour: str, size: float) -> None:
    chord = np.linspace(start / np.linalg.norm(start), end / np.linalg.norm(end), 31)
    arc = size * chord / np.linalg.norm(chord, axis=1, keepdims=True)
    _line(axes, *arc, style="-", colour=colour)
    _arrow(axes, arc[-3], arc[-1], colour)
    _label(axes, arc[15] * (1 + 0.17 / size), text, colour)


def _frame(axes: Axes, beam: Floats, title: str) -> None:
    sites = np.linspace(-0.45, 0.45, 4)
    grid = np.array([(x, y, 0) for y in sites for x in sites])
    axes.plot(*(grid @ _PAGE).T, "s", color="0.82", markersize=5)
    for axis, name in zip((_X, _Y, _Z), ("x", "y", "z, boresight"), strict=True):
        _arrow(axes, _ORIGIN, 1.15 * axis, "k")
        _label(axes, 1.25 * axis, name)
    _arrow(axes, _ORIGIN, beam, "C3")
    _label(axes, 1.12 * beam, "direction", "C3")
    axes.set(xlim=(-0.85, 1.35), ylim=(-0.65, 1.4), aspect="equal", title=title)
    axes.set_axis_off()


def draw_angles() -> Figure:
    """The direction is the service's own, so the drawing follows its definitions."""
    antenna = {"array": {"type": "rectangular", "count_x": 4, "count_y": 4}, "steer": _DIRECTION}
    peak = call("/v1/analysis", {"antenna": antenna})["peak"]
    beam = 1.3 * np.array([peak["u"], peak["v"], np.cos(np.radians(peak["theta_deg"]))])
    on_array, on_xz = beam * (1, 1, 0), beam * (1, 0, 1)

    figure = Figure(figsize=(9, 3.2), dpi=100, layout="constrained")
    polar, sines, horizon = figure.subplots(1, 3)
    _frame(polar, beam, "theta_deg, phi_deg")
    _line(polar, _ORIGIN, on_array, beam)
    _arc(polar, _Z, beam, "θ", "C0", 0.6)
    _arc(polar, _X, on_array, "φ", "C2", 0.6)

    _frame(sines, beam, "u, v (direction of length 1)")
    _line(sines, beam * _X, on_array, beam * _Y, on_array, beam)
    for axis, name, colour in ((_X, "u", "C0"), (_Y, "v", "C2")):
        sines.plot(*(np.array([_ORIGIN, beam * axis]) @ _PAGE).T, color=colour, linewidth=5)
        _label(sines, 0.7 * beam * axis + 0.14 * _Z, name, colour)

    _frame(horizon, beam, "azimuth_deg, elevation_deg")
    _line(horizon, _ORIGIN, on_xz, beam)
    _line(horizon, on_xz, beam * _X)
    _arc(horizon, _Z, on_xz, "az", "C0", 0.85)
    _arc(horizon, on_xz, beam, "el", "C2", 0.55)
    return figure

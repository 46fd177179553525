"""The page that every plot shares: heading, table of figures, warnings, and the file's bytes."""

from __future__ import annotations

import io
import re
import textwrap
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal
from xml.sax.saxutils import escape

from beamwright.core.work import checkpoint, declare_cost

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

ImageFormat = Literal["png", "svg"]
Box = tuple[float, float, float, float]
"""Left, bottom, width and height, as shares of the plotting area."""

INK, MUTED, RULE = "#1b2733", "#5c6b7a", "#dde3e9"
BLUE, ORANGE, GREEN, RED, PURPLE = "#1261a8", "#e08a1e", "#16866a", "#c4342d", "#7b52ab"
GREY = "#9aa7b4"
LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1.2}

WIDTH_IN, _HEIGHT_IN, _DPI = 11.0, 6.4, 120
_MARGIN, _TITLE_Y, _TABLE_X = 0.025, 0.945, 0.785
_WARNING_LINES, _LINE = 4, 0.024
_RANDOM_ID = re.compile(rb'( id="|"#|url\(#)((?:[mph]|image|C\w+_)[0-9a-f]{10})(?=[")])')
_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))
# Each request has its own figure, but matplotlib's font and text caches are not thread-safe.
_DRAWING = threading.Lock()


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    figures: Sequence[tuple[str, str]]
    """Names and values for the table. A name without a value is a heading."""
    warnings: Sequence[str] = ()


@dataclass(frozen=True)
class Canvas:
    """The part of a page that is left for the plots."""

    figure: Figure
    area: Box

    def axes(self, box: Box = (0, 0, 1, 1), **options: Any) -> Axes:
        left, bottom, width, height = self.area
        place = (left + box[0] * width, bottom + box[1] * height, box[2] * width, box[3] * height)
        axes = self.figure.add_axes(place, **options)
        axes.tick_params(colors=MUTED, labelsize=9, length=3)
        axes.set_axisbelow(True)
        for spine in axes.spines.values():
            spine.set_color(GREY)
        return axes

    def chart(self, box: Box, x_label: str, y_label: str, heading: str = "") -> Axes:
        axes = self.axes(box)
        axes.grid(color=RULE, linewidth=0.7)
        axes.ticklabel_format(useOffset=False)
        axes.set_xlabel(x_label, color=INK, fontsize=9.5)
        axes.set_ylabel(y_label, color=INK, fontsize=9.5)
        axes.set_title(heading, loc="left", color=INK, fontsize=10, pad=5)
        return axes

    def color_bar(self, colored: Any, label: str, ticks: Sequence[float] | None = None) -> None:
        bar = self.figure.colorbar(colored, cax=self.axes((0.92, 0.08, 0.022, 0.84)), ticks=ticks)
        bar.set_label(label, color=INK, fontsize=9.5)

    def legend(self, axes: Axes) -> None:
        """Of everything in `axes` that has a label, at the foot of the table."""
        handles, labels = axes.get_legend_handles_labels()
        if handles:
            self.figure.legend(
                handles,
                labels,
                loc="lower left",
                bbox_to_anchor=(_TABLE_X, self.area[1] - 0.06),
                borderaxespad=0,
                borderpad=0,
                frameon=False,
                fontsize=9,
                labelcolor=INK,
            )


def number(value: float | None, unit: str = "", digits: int = 2) -> str:
    """With a true minus sign, and no sign on zero."""
    if value is None:
        return "none"
    return f"{round(value, digits) + 0.0:.{digits}f}{unit}".replace("-", "−")


def width_text(width_deg: float | None) -> str:
    return "none" if width_deg is None else f"{width_deg:#.4g}°"


def declare_drawing() -> None:
    """Call it first where the numbers take long too, so that they leave the short lane free."""
    declare_cost(work_s=0.5, memory_bytes=6e7, remedy="raise the limits to draw a picture")


def render(page: Page, draw: Callable[[Canvas], None], image_format: ImageFormat) -> bytes:
    declare_drawing()
    with _DRAWING:
        checkpoint()
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure
        from PIL import Image

        figure = Figure(figsize=(WIDTH_IN, _HEIGHT_IN), dpi=_DPI, facecolor="white")
        raster = FigureCanvasAgg(figure)
        title = _fitted(figure, _TITLE_Y, page.title, 14, color=INK, weight="bold")
        for row, line in enumerate(page.subtitle.splitlines()):
            _fitted(figure, _TITLE_Y - 0.034 - 0.026 * row, line, 9, color=MUTED)
        _table(figure, page.figures)
        bottom = 0.09 + _footer(figure, page.warnings)
        draw(Canvas(figure, (0.07, bottom, 0.685, 0.83 - bottom)))
        checkpoint()
        file = io.BytesIO()
        if image_format == "png":
            pixels, size = raster.print_to_buffer()  # type: ignore[no-untyped-call]
            Image.frombytes("RGBA", size, pixels).convert("RGB").save(file, "png", dpi=(_DPI, _DPI))
            return file.getvalue()
        title.set_visible(False)
        figure.savefig(file, format="svg", dpi=_DPI, metadata=_NO_METADATA)
        return _finished_svg(file.getvalue(), page.title, float(title.get_fontsize()))


class _InlineCanvas(Canvas):
    def legend(self, axes: Axes) -> None:
        """The document sets the key as text."""


def render_inline(
    draw: Callable[[Canvas], None], size_in: tuple[float, float], margins_in: Box, prefix: str
) -> str:
    """The plots alone, as an `svg` element for HTML whose every id starts with `prefix`.

    The margins lie at the left, the bottom, the right and the top.
    """
    declare_drawing()
    with _DRAWING:
        checkpoint()
        from matplotlib.figure import Figure

        figure, file = Figure(figsize=size_in, dpi=_DPI), io.BytesIO()
        left, bottom, right, top = (m / size_in[n % 2] for n, m in enumerate(margins_in))
        draw(_InlineCanvas(figure, (left, bottom, 1 - left - right, 1 - bottom - top)))
        checkpoint()
        figure.savefig(file, format="svg", dpi=2 * _DPI, metadata=_NO_METADATA)
    svg = _numbered(file.getvalue()).decode()
    svg = re.sub(r'<!--.*?-->| xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :])
    return re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}-", re.sub(r"\s+", " ", svg))


def _text(figure: Figure, x: float, y: float, text: str, size: float, **style: Any) -> Text:
    """Never mathtext or TeX, since it may quote the request."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    font = get_font(findfont(FontProperties(weight=style.get("weight"))))
    drawable = "".join(c if font.get_char_index(ord(c)) else "\ufffd" for c in text)
    return figure.text(x, y, drawable, fontsize=size, parse_math=False, usetex=False, **style)


def _fitted(figure: Figure, y: float, line: str, size: float, **style: Any) -> Text:
    text = _text(figure, _MARGIN, y, line, size, **style)
    excess = text.get_window_extent().width / (WIDTH_IN * _DPI * (1 - 3 * _MARGIN))
    text.set_fontsize(size / max(excess, 1))
    return text


def _table(figure: Figure, rows: Sequence[tuple[str, str]]) -> None:
    from matplotlib.lines import Line2D

    y, right = 0.88, 1 - _MARGIN
    for name, value in rows:
        if value:
            y -= 0.034
            _text(figure, _TABLE_X, y, name, 9, color=MUTED)
            _text(figure, right, y, value, 9, color=INK, ha="right")
        else:
            y -= 0.05
            _text(figure, _TABLE_X, y + 0.006, name, 9.5, color=INK, weight="bold")
            figure.add_artist(Line2D([_TABLE_X, right], [y - 0.004] * 2, color=RULE, linewidth=1))


def _footer(figure: Figure, warnings: Sequence[str]) -> float:
    """A picture has no `warnings` field, so it shows them. Returns the height taken."""
    lines = [line for text in warnings for line in textwrap.wrap(f"Warning: {text}", 170)]
    if len(lines) > _WARNING_LINES:
        lines[_WARNING_LINES - 1 :] = ["The JSON route lists more warnings."]
    for row, line in enumerate(reversed(lines)):
        _text(figure, _MARGIN, 0.02 + row * _LINE, line, 8, color="#9a5b00")
    return _LINE * len(lines) + 0.012 * bool(lines)


def _numbered(svg: bytes) -> bytes:
    """Numbers the ids, which matplotlib salts at random unless a global setting is changed."""
    ids: dict[bytes, int] = {}
    return _RANDOM_ID.sub(lambda m: b"%bi%d" % (m[1], ids.setdefault(m[2], len(ids))), svg)


def _finished_svg(svg: bytes, title: str, size: float) -> bytes:
    """The title goes in as real text, so that the viewer's fonts supply any script."""
    svg = re.sub(rb"<!DOCTYPE[^>]*>\n", b"", _numbered(svg), count=1)
    x, y = _MARGIN * WIDTH_IN * 72, (1 - _TITLE_Y) * _HEIGHT_IN * 72
    heading = (
        f' <text x="{x:.1f}" y="{y:.1f}" font-family="DejaVu Sans, Verdana, sans-serif" '
        f'font-weight="bold" font-size="{size:.1f}" fill="{INK}">{escape(title)}</text>\n</svg>\n'
    )
    return svg.rpartition(b"</svg>")[0] + heading.encode()

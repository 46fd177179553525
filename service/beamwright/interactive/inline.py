"""Files that are still bytes, and that a notebook shows."""

from html import escape
from typing import Any


class _Shown(bytes):
    def __repr__(self) -> str:
        return f"<{type(self).__name__.upper()}, {len(self):,} bytes>"


class Png(_Shown):
    def _repr_png_(self) -> bytes:
        return bytes(self)


class Svg(_Shown):
    def _repr_svg_(self) -> str:
        return self.decode()


class Html(_Shown):
    def _repr_html_(self) -> str:
        # A frame keeps the page's styles out of the notebook.
        style = "width:100%;height:80vh;border:0;background:white"
        return f'<iframe sandbox style="{style}" srcdoc="{escape(self.decode())}"></iframe>'


_BY_ENDING = {"png": Png, "svg": Svg, "html": Html}


def shown_inline(operation: str, result: Any) -> Any:
    """The name of an operation that returns a file ends with its format."""
    kind = _BY_ENDING.get(operation.rpartition("_")[2])
    return kind(result) if kind else result

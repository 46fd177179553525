"""A progress bar, for a terminal or a notebook."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from beamwright.core.work import Limits, Supervisor, is_supervised, supervised

_BAR_WIDTH = 30
_CLEAR_LINE = "\r\x1b[K"
# Shorter work is over before a bar could be read.
_LONG_S = 0.5

_enabled = True


def show_progress(enabled: bool) -> None:
    """Turn the progress bar of long work off, or on again. It is never drawn in a pipe."""
    global _enabled
    _enabled = enabled


class ProgressBar(Supervisor):
    """Draws on the terminal's last line. Work that reports no progress shows its seconds."""

    def __init__(self, limits: Limits | None = None, *, delay_s: float = 0) -> None:
        super().__init__(limits)
        self._start, self._delay_s = time.monotonic(), delay_s
        self._bar = self._drawn = ""

    def checkpoint(self) -> None:
        elapsed_s = time.monotonic() - self._start
        line = self._bar or (f"working, {elapsed_s:.0f} s" if elapsed_s >= 1 else "")
        if elapsed_s >= self._delay_s:
            self._show(line)

    def progress(self, stage: str, done: int, total: int) -> None:
        share = min(done / max(total, 1), 1)
        self._bar = f"{stage} [{'#' * round(share * _BAR_WIDTH):<{_BAR_WIDTH}}] {share:.0%}"
        self.checkpoint()

    def clear(self) -> None:
        self._show("")

    def _show(self, line: str) -> None:
        if line != self._drawn:
            self._drawn = line
            self._draw(line)

    def _draw(self, line: str) -> None:
        print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)


class _NotebookBar(ProgressBar):
    """Draws in one output of the running cell."""

    _output: Any = None

    def _draw(self, line: str) -> None:
        from IPython.display import display

        if self._output is None:
            self._output = display({"text/plain": line}, raw=True, display_id=True)
        else:
            self._output.update({"text/plain": line}, raw=True)


def _bar_for_python() -> ProgressBar | None:
    if not _enabled or is_supervised() or sys.stderr is None:
        return None
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _NotebookBar(delay_s=_LONG_S)
    # A program may have put any object with `write` in the place of stderr.
    is_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
    return ProgressBar(delay_s=_LONG_S) if is_terminal else None


@contextmanager
def watched(supervisor: Supervisor | None = None) -> Iterator[None]:
    """Work under this supervisor, or else under a bar if someone can see one. The bar then goes."""
    supervisor = supervisor or _bar_for_python()
    if supervisor is None:
        yield
        return
    try:
        with supervised(supervisor):
            yield
    finally:
        if isinstance(supervisor, ProgressBar):
            supervisor.clear()

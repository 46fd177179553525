"""Takes the README's picture of the workbench: `python -m tools.screenshot`.

It needs the `browser` extra, and Chromium on the PATH or named in CHROMIUM.
"""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

PICTURE = Path(__file__).parent.parent / "docs" / "pictures" / "workbench.png"
_PATIENCE_S = 240


@contextmanager
def _serving() -> Iterator[str]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    command = [sys.executable, "-m", "beamwright", "serve", "--port", str(address[1])]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            give_up = time.monotonic() + _PATIENCE_S
            while not _is_listening(address):
                if server.poll() is not None or time.monotonic() > give_up:
                    sys.exit("the service did not start")
                time.sleep(0.1)
            yield f"http://127.0.0.1:{address[1]}"
        finally:
            server.terminate()


def _is_listening(address: tuple[str, int]) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(address) == 0


def _compare_two_designs(page: Page) -> None:
    """The example is held, and compared with a circular aperture."""

    def settle() -> None:
        expect(page.locator("#display")).to_have_attribute(
            "aria-busy", "false", timeout=1000 * _PATIENCE_S
        )

    settle()
    page.click("#hold")
    page.fill('[id="antenna.frequency_hz"]', "10")
    page.select_option('[id="antenna.array.outline.type"]', "circular")
    page.select_option('[id="antenna.taper.type"]', "taylor_circular")
    page.fill('[id="antenna.hardware.phase_shifter.bits"]', "6")
    page.select_option('[id="view.map"]', "surface")
    settle()
    page.evaluate("document.activeElement.blur(); document.getElementById('antenna').scrollTop = 0")
    page.mouse.move(0, 0)


def main() -> None:
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with _serving() as url, sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        page = browser.new_page(viewport={"width": 1440, "height": 860})
        page.set_default_timeout(1000 * _PATIENCE_S)
        page.goto(url)
        _compare_two_designs(page)
        page.screenshot(path=PICTURE)


if __name__ == "__main__":
    main()

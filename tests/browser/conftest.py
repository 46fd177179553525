"""Headless Chromium on a real server. A request to any other host fails the test."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.servers import serving

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
]
# Only a failing test waits this long.
PATIENCE_MS = 90_000
expect.set_options(timeout=PATIENCE_MS)


class Workbench:
    def __init__(self, page, url):
        self.page, self.url = page, url

    def __getitem__(self, name):
        return self.page.locator(f'[id="{name}"]')

    def open(self, address=None):
        self.page.goto(address or self.url)
        self.settle()

    def settle(self):
        expect(self["display"]).to_have_attribute("aria-busy", "false")

    def press(self, button):
        self.page.get_by_role("button", name=button, exact=True).first.click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def load(self, antenna):
        self.tab("JSON")
        expect(self["antenna-json"]).not_to_be_empty()
        self["antenna-json"].fill(json.dumps(antenna))
        with self.page.expect_response("**/v1/analysis"):
            self.press("Apply")
        self.settle()

    def note(self, path):
        """The errors and warnings directly beside a field or in a section."""
        return self.page.locator(f'[data-path="{path}"] > .note')

    def antenna(self):
        return self.page.evaluate("import('./workbench/state.js').then(m => m.state.antenna)")

    def figures(self):
        expect(self["status"]).to_contain_text("Up to date")
        return self["figures"].inner_text()

    def downloaded(self, button):
        with self.page.expect_download() as download:
            self.press(button)
        return download.value.path()

    def drop(self, name, content):
        self.page.evaluate(
            """([name, bytes]) => {
                const dataTransfer = new DataTransfer();
                dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
                document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
            }""",
            [name, list(content)],
        )

    def traces(self, chart):
        return self[chart].evaluate("node => node.data")

    def copied(self, button):
        self.press(button)
        expect(self["message"]).to_contain_text("Copied")
        return self.page.evaluate("navigator.clipboard.readText()")


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "install chromium, or name its executable in CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def server():
    with serving() as server:
        yield server


@pytest.fixture(scope="session")
def visiting(browser):
    @contextmanager
    def visiting(url):
        faults = []

        def block(route):
            faults.append(f"outside request to {route.request.url}")
            route.abort()

        def on_console(message):
            if "Content Security Policy" in message.text:
                faults.append(message.text)

        with browser.new_context(
            viewport={"width": 1366, "height": 768},
            permissions=["clipboard-read", "clipboard-write"],
        ) as context:
            context.set_default_timeout(PATIENCE_MS)
            context.route(lambda address: not address.startswith(f"{url}/"), block)
            context.on("weberror", lambda error: faults.append(error.error.stack))
            context.on("console", on_console)
            yield Workbench(context.new_page(), url)
        assert faults == []

    return visiting


@pytest.fixture
def bench(visiting, server):
    with visiting(server.url) as bench:
        bench.open()
        yield bench

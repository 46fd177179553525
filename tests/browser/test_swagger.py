"""Swagger UI runs an example, with a key and without the internet."""

import pytest
from playwright.sync_api import expect

from tests.servers import serving


@pytest.fixture(scope="module")
def swagger(browser):
    with serving(api_keys="sesame") as server, browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        outside = []

        def refuse(route):
            outside.append(route.request.url)
            route.abort()

        page.route(lambda url: not url.startswith(server.url), refuse)
        page.goto(f"{server.url}/docs")
        page.get_by_role("button", name="Authorize", exact=True).click()
        page.locator(".auth-container input").first.fill("sesame")
        page.locator(".auth-btn-wrapper .authorize").first.click()
        page.locator(".close-modal").click()
        yield page
    assert outside == []


@pytest.mark.parametrize("operation", ["analyse", "import_network", "import_antenna"])
def test_an_example_runs(swagger, operation):
    block = swagger.locator(f".opblock[id$='-{operation}']")
    block.locator(".opblock-summary-control").click()
    expect(block.locator("textarea")).not_to_be_empty(timeout=60_000)
    block.get_by_role("button", name="Execute").click()
    status = block.locator(".live-responses-table tbody .response-col_status")
    expect(status).to_have_text("200", timeout=60_000)

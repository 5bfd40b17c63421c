"""A page in a real browser."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright


@contextmanager
def opened(path, fragment=""):
    """On leaving, it fails if the page raised an error, opened an alert, or asked for anything beyond itself."""
    if not (program := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    faults = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page(viewport={"width": 1360, "height": 900})
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        own = (path.as_uri(), "blob:", "data:")
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(path.as_uri() + fragment)
        yield page
    assert faults == []


def drawn(page, selector):
    """The traces and the layout of a chart, once it is there."""
    chart = page.wait_for_selector(f"{selector}:has(.scatterlayer .trace)")
    return chart.evaluate("chart => JSON.parse(JSON.stringify([chart.data, chart.layout]))")

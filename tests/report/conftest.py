import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

import kcor
from tests.report.cases import analysis_of
from tests.report.driving import DESKTOP, settle

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("KCOR_REQUIRE_BROWSER") else pytest.skip
        stop(f"no browser on PATH: install one of {', '.join(BROWSERS)}")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def report(browser, tmp_path):
    """Opens the report of a case or an analysis. Fails on any console message or other request."""

    @contextmanager
    def opened(case, **device):
        kcor.write(analysis_of(case) if isinstance(case, str) else case, tmp_path)
        address, faults, requests = (tmp_path / "report.html").as_uri(), [], []
        with browser.new_context(**DESKTOP | device) as context:
            context.on("request", lambda request: requests.append(request.url))
            page = context.new_page()
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", lambda error: faults.append(error.stack))
            try:
                page.goto(address)
                if device.get("java_script_enabled", True):
                    settle(page)
                yield page
            finally:
                assert faults == []
        assert {url for url in requests if not url.startswith(("blob:", "data:"))} == {address}

    return opened

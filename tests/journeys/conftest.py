"""A real browser on a live server. Without Chromium these tests are skipped, and say so."""

import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.desk import PASSWORD


@pytest.fixture
def browse(live_server, desk, monkeypatch):
    """`browse("editor")` is a page signed in as that user of the desk; `browse()` is a visitor's.

    A script error, or anything that the content security policy blocks, fails the test.
    """
    # Playwright keeps an event loop on this thread, which Django would take for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    faults = []

    def note(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    with ExitStack() as stack:
        chromium = stack.enter_context(sync_playwright()).chromium
        found = shutil.which("chromium") or chromium.executable_path
        if not Path(found).exists():
            pytest.skip("Chromium is not installed: run `playwright install chromium`.")
        browser = chromium.launch(executable_path=found)
        stack.callback(browser.close)

        def new_page(name=None):
            page = browser.new_page(base_url=live_server.url)
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.on("console", note)
            if name:
                page.goto("/sign-in/")
                page.get_by_label("User name").fill(name)
                page.get_by_label("Password").fill(PASSWORD)
                page.get_by_role("button", name="Sign in").click()
                page.wait_for_url("/")
            return page

        yield new_page
    assert not faults

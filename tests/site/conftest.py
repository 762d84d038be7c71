"""The site in headless Chromium. Run `make docs`, then `pytest tests/site`."""

import shutil
import threading
from collections.abc import Iterator
from functools import partial
from http.server import ThreadingHTTPServer

import pytest
from playwright.sync_api import Browser, sync_playwright
from reading import PAGES, SITE, QuietHandler, Reader


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    assert PAGES, "there is no site: run 'make docs'"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"]
        )


@pytest.fixture(scope="session")
def reader(browser: Browser) -> Iterator[Reader]:
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=str(SITE)))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server:
        yield Reader(
            browser.new_page(has_touch=True, reduced_motion="reduce"),
            f"http://127.0.0.1:{server.server_port}/",
        )
        server.shutdown()

"""The built site, and a browser tab that reads it."""

import re
from http.server import SimpleHTTPRequestHandler
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, Route

SITE = Path(__file__).parents[2] / "_docs"
PAGES = sorted(path.relative_to(SITE).as_posix() for path in SITE.rglob("*.html"))
PHONE, LAPTOP = 390, 1280


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


class Reader:
    """A browser tab on the site. It records each request to another host, and does not send it."""

    def __init__(self, page: Page, address: str) -> None:
        self.page, self.address = page, address
        self.faults: list[str] = []
        page.route(re.compile(f"^(?!{re.escape(address)}|file:)"), self._refuse)
        page.on("pageerror", lambda error: self.faults.append(f"a script fails: {error}"))

    def _refuse(self, route: Route) -> None:
        self.faults.append(f"it asks for {route.request.url}")
        route.abort()

    def resize(self, width: int) -> None:
        self.page.set_viewport_size({"width": width, "height": 800})

    def blank(self, width: int) -> Page:
        self.faults.clear()
        self.resize(width)
        return self.page

    def open(self, name: str, width: int) -> Page:
        self.blank(width).goto(self.address + name)
        return self.page

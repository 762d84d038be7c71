"""Fail if a page of the built site points to a page, a section or a picture that is not there.

Links to other sites are not followed, so that the check needs no network.
"""

import sys
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str] = {""}
        self.links: set[str] = set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if value and name in ("id", "href", "src"):
                (self.ids if name == "id" else self.links).add(value)


def faults(site: Path) -> Iterator[str]:
    pages = {path: Page(path) for path in site.rglob("*.html")}
    if not pages:
        yield f"{site} has no pages"
    for path, page in pages.items():
        for link in page.links:
            url = urlsplit(link)
            if url.scheme or url.netloc:
                continue
            start = site if url.path.startswith("/") else path.parent
            target = (start / unquote(url.path).lstrip("/")).resolve() if url.path else path
            sections = pages[target].ids if target in pages else {unquote(url.fragment)}
            # Quarto copies a notebook that it has not rendered, and the link then downloads it.
            if target.suffix == ".ipynb" or not target.exists():
                yield f"{path.relative_to(site)}: no such page: {link}"
            elif unquote(url.fragment) not in sections:
                yield f"{path.relative_to(site)}: no such section: {link}"


if __name__ == "__main__":
    if found := sorted(faults(Path(sys.argv[1]).resolve())):
        sys.exit("\n".join(found))
    print("No link is broken.")

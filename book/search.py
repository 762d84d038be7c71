"""Write the site's search index from its built pages. nbs/site/scripts.html searches it.

Quarto's own index holds folded source, and has one entry for all that stands under a main heading.
Ours has an entry for each heading, and one for each row of a table that explains a term.
Quarto runs this with any Python that it finds, so it uses only the standard library.
"""

import json
import os
from html import escape
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

UNSEEN = {"details", "script", "style", "annotation", "nav"}
EMPTY = {"br", "col", "hr", "img", "input", "link", "meta", "wbr"}  # these have no end tag


class Page(HTMLParser):
    """The `entries` of the main part of a page. The first stands for its top."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.entries: list[dict[str, Any]] = [{"anchor": "", "section": "", "text": ""}]
        self.title, self.section, self.cells = "", self.entries[0], list[str]()
        self.open: list[str] = []  # the tags round the place that is being read
        self.feed(text[text.find("<main") : text.find("</main>")])

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag not in EMPTY:
            self.open.append("output" if ("class", "cell") in attrs else tag)
        if tag == "section" and (anchor := dict(attrs).get("id")):
            self.section = {"anchor": anchor, "section": "", "text": ""}
            self.entries.append(self.section)
        self.cells = [] if tag == "tr" else self.cells + [""] * (tag in ("td", "th"))

    def handle_endtag(self, tag: str) -> None:
        in_prose = "tbody" in self.open and "output" not in self.open
        if tag == "tr" and in_prose and any(map(str.isalpha, self.cells[0])):
            row = {"section": self.cells[0], "text": " ".join(self.cells), "row": True}
            self.entries.append(self.section | row)
        if tag not in EMPTY and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if "h1" in self.open:
            self.title += data
        elif not UNSEEN.intersection(self.open):
            self.section["text"] += data
            if {"h2", "h3", "h4"}.intersection(self.open):
                self.section["section"] += data
            if "tr" in self.open and self.cells:
                self.cells[-1] += data


def words(text: str) -> str:
    """Quarto's search box shows a text as HTML."""
    return escape(" ".join(text.split()), quote=False)


if __name__ == "__main__":
    site, index = Path(os.environ["QUARTO_PROJECT_OUTPUT_DIR"]), list[dict[str, Any]]()
    for path in sorted(site.rglob("*.html")):
        page = Page(path.read_text(encoding="utf-8"))
        for entry in page.entries:
            href = f"{path.relative_to(site).as_posix()}#{entry.pop('anchor')}"
            entry |= {key: words(entry[key]) for key in ("section", "text")}
            index.append(entry | {"objectID": len(index), "href": href, "title": words(page.title)})
    (site / "search.json").write_text(json.dumps(index), encoding="utf-8")

"""Write the site's search index from its built pages. nbs/site/scripts.html searches it.

Quarto's own index holds folded source, and has one entry for all that stands under a main heading.
Ours has an entry for each heading, and one for each row of a table that explains a term.
"""

import json
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag

UNSEEN = "details, script, style, annotation, h1, .quarto-title-breadcrumbs"


def words(tag: Tag | None) -> str:
    """The text of a tag, as HTML: that is how Quarto's search box shows it."""
    return escape(" ".join(tag.get_text().split()), quote=False) if tag else ""


def parts(main: Tag) -> Iterator[tuple[str, dict[str, Any]]]:
    """The anchor and the entry of each part of a page. This takes the page apart."""
    for tag in main.select(UNSEEN):
        tag.extract()
    for section in [*reversed(main.select("section[id]")), main]:  # the inner ones first
        anchor = "" if section is main else str(section["id"])
        for row in section.select("tbody tr"):
            term, *rest = map(words, row.select("td, th"))
            if any(map(str.isalpha, term)) and not row.find_parent(class_="cell"):
                yield anchor, {"section": term, "text": " ".join([term, *rest]), "row": True}
        heading = section.select_one("h2, h3, h4")
        yield anchor, {"section": words(heading), "text": words(section)}
        section.extract()


def write_index(site: Path) -> None:
    entries: list[dict[str, Any]] = []
    for path in sorted(site.rglob("*.html")):
        html = path.read_text(encoding="utf-8")
        if "<main" not in html:  # a build of a few pages has a redirect as its front page
            continue
        main = BeautifulSoup(html[html.index("<main") : html.index("</main>")], "html.parser")
        title, page = words(main.h1), path.relative_to(site).as_posix()
        for anchor, part in reversed(list(parts(main.select("main")[0]))):
            place = {"objectID": str(len(entries)), "href": f"{page}#{anchor}", "title": title}
            entries.append(place | part)
    (site / "search.json").write_text(json.dumps(entries), encoding="utf-8")

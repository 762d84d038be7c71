"""nbdev's processors for what it lacks: folded code, links that work offline, and live widgets.

`nbdev-docs` runs them after its own, on the copies of the notebooks that it writes into _proc/.
"""

import ast
import json
import re
from html import escape
from itertools import takewhile
from pathlib import Path
from typing import Any

import yaml
from fastcore.nbio import mk_cell
from nbdev.doclinks import NbdevLookup
from nbdev.process import Processor

from . import api, frames
from .cells import NBS, ROOT, Cell, in_hood, read_cells, title_of


def published() -> set[Path]:
    settings = yaml.safe_load((ROOT / "_quarto.yml").read_text(encoding="utf-8"))
    return {path for pattern in settings["project"]["render"] for path in NBS.glob(pattern)}


def wrap(nb: Any, cell: Any, before: str, after: str) -> None:
    """Put Markdown on both sides of a cell."""
    place = nb.cells.index(cell)
    nb.cells[place : place + 1] = mk_cell(before, "markdown"), cell, mk_cell(after, "markdown")


def html(text: str) -> str:
    return f"```{{=html}}\n{text}\n```"


class Links(Processor):
    """Give nbdev's `add_links` the API's entries, and mend the links that lead nowhere."""

    def __init__(self, nb: Any) -> None:
        self.nb, self.path, self.published = nb, Path(nb.path_).resolve(), published()
        nb.has_docs_ = self.path.parent == NBS / "api"  # on other pages nbdev runs nothing
        # On these pages a plain word, such as `rank`, is more often a command or a variable.
        wary = in_hood(self.path) or self.path.stem == "command_line"
        known = NbdevLookup().syms
        known.clear()
        for name, address in api.links().items():
            known[f"il.{name}"] = address
            if not (wary and re.fullmatch("[a-z]+", name)):
                known[name] = address

    def cell(self, cell: Any) -> None:
        if cell.cell_type == "markdown":
            text = re.sub(r"\[\[(`[^`]+`)\]\([^)]+\)\]\(", r"[\1](", cell.source)  # a link already
            cell.source = re.sub(r"\[([^][]+)\]\(([\w./]+\.ipynb)[^)]*\)", self._to_page, text)

    def _to_page(self, link: re.Match[str]) -> str:
        path = (self.path.parent / link[2]).resolve()
        if link[2].startswith("/") or path in self.published:
            return link[0]
        return f"{link[1]} (see `{path.relative_to(ROOT).as_posix()}`)"


def opening_comment(code: str) -> tuple[str, str]:
    """The comment that opens some code, as a paragraph that can wrap on a phone, and the rest."""
    lines = list(takewhile(lambda line: line.startswith("#"), code.splitlines(keepends=True)))
    words = escape(" ".join(line.removeprefix("#").strip() for line in lines))
    paragraph = "<p>" + re.sub("`(.+?)`", r"<code>\1</code>", words) + "</p>"
    return paragraph if lines else "", code.removeprefix("".join(lines)).lstrip("\n")


def library_title(code: str) -> str:
    """What a fold of library code holds. For imports it is empty: each cell gets its own."""
    body = ast.parse(code).body
    if all(isinstance(node, ast.Import | ast.ImportFrom) for node in body):
        return ""
    names = [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    listed = ", ".join(f"<code>{name}</code>" for name in dict.fromkeys(names))
    return f"Library code: {listed or 'constants'}"


class Folds(Processor):
    """Number a chapter, and fold library code and answers. Quarto would leave outputs in sight."""

    def begin(self) -> None:
        path = Path(self.nb.path_).resolve()
        title = title_of(path, self.nb.frontmatter_["title"])
        self.nb.cells[0].source = f"---\n{yaml.dump(self.nb.frontmatter_ | {'title': title})}---"
        written = {cell.stored["id"]: cell for cell in read_cells(path)}
        for cell in [cell for cell in self.nb.cells if cell.cell_type == "code"]:
            if "default_exp" in cell.directives_:
                cell.source = None
            elif not self.nb.has_docs_:
                self._show(cell, written[cell.id], in_hood(path))

    def _show(self, cell: Any, written: Cell, hood: bool) -> None:
        options = {key: value for key, value in written.directives.items() if value}
        summary, words, code = options.pop("code-summary", "").strip("\"'"), "", written.text
        folded = options.pop("code-fold", "") == "true" or written.role == "folded"
        if written.role == "folded" and not (summary := summary or library_title(code)):
            cell.source = None
            return
        if summary == "Answer":
            words, code = opening_comment(code)
        if "fig-alt" in options:
            options["fig-alt"] = json.dumps(options["fig-alt"].strip("\"'"), ensure_ascii=False)
        if written.role == "library" and not hood:
            options["classes"] = "library"
        directives = "".join(f"#| {key}: {value}\n" for key, value in options.items())
        cell.source = directives + written.imports + code
        if folded:
            opening = f"<details><summary>{summary or 'Code'}</summary>{words}"
            wrap(self.nb, cell, html(opening), html("</details>"))


class Outputs(Processor):
    """Record the widgets, and keep Quarto from adding scripts from other hosts."""

    def begin(self) -> None:
        self.nb.metadata.pop("widgets", None)
        live = not in_hood(Path(self.nb.path_).resolve())
        for cell in list(self.nb.cells):
            for output in cell.get("outputs", []):
                data = output.get("data", {})
                if text := "".join(data.get("text/html", "")):  # as Markdown, it gets no scripts
                    output["data"] = {"text/markdown": f"::: {{.scrolls}}\n`{html(text)}`\n:::\n"}
                title = re.fullmatch(r"<widget: (.+)>", "".join(data.get("text/plain", "")))
                if title and live:
                    frames.record(name := frames.name_of(title[1]), ROOT / "_proc" / "frames")
                    script = html('<script defer src="site/player.js"></script>')
                    wrap(self.nb, cell, f"::: {{data-recording={name}}}", f"{script}\n:::")

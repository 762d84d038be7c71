"""Build the site in _docs/, and README.md. The pages show their stored outputs: only widgets run.

    python .ci/docs.py                              # everything
    python .ci/docs.py book                         # no pages under the hood, and coarse widgets
    python .ci/docs.py 02_gd.ipynb api/entries.qmd  # only these pages, for a quick look

Quarto renders copies of the notebooks, which this script writes into _proc/.
"""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from html import escape
from itertools import takewhile
from pathlib import Path
from typing import Any

import api
import frames
import search
from cells import EXPORTS, NBS, ROOT, Cell, in_hood, notebooks, read_cells

STAGE, SITE = ROOT / "_proc", ROOT / "_docs"
NBDEV_DIRECTIVES = {*EXPORTS, "default_exp", "hide"}
HOOD_LINK = re.compile(r"\[([^][]+)\]\((?:\.\./)?hood/[^)]+\)")
PROGRESS_BAR = re.compile(r"\[\d\d:\d\d[,<].*s.*\]$")
Json = dict[str, Any]


def text_cell(text: str, kind: str = "markdown") -> Json:
    return {"cell_type": kind, "metadata": {}, "source": text.splitlines(keepends=True)}


def heading(path: Path, cells: list[Cell]) -> tuple[str, str]:
    """The title, with the number of a chapter, and the subtitle."""
    title, subtitle = cells[0].text.removeprefix("# ").split("\n\n> ")
    number = re.match(r"0?([1-9]\d*)_", path.name)
    return f"{number[1]}\\. {title}" if number else title, subtitle


def plain_outputs(outputs: list[Json]) -> Iterator[Json]:
    """Quarto adds scripts from other hosts to a page with HTML output, but not for Markdown."""
    for output in outputs:
        if PROGRESS_BAR.search("".join(output.get("data", {}).get("text/plain", ""))):
            continue  # a page that was run on a busy machine has stored one
        if html := "".join(output.get("data", {}).get("text/html", "")):
            block = f"::: {{.scrolls}}\n````{{=html}}\n{html}\n````\n:::\n"
            output = output | {"data": {"text/markdown": block.splitlines(keepends=True)}}
        yield output


def widget_of(cell: Cell) -> str | None:
    """The name of the widget that a cell shows."""
    for output in cell.stored.get("outputs", []):
        text = "".join(output.get("data", {}).get("text/plain", ""))
        if title := re.fullmatch(r"<widget: (.+)>", text):
            return frames.name_of(title[1])
    return None


def live_cells(cell: Cell, name: str) -> Iterator[Json]:
    """A widget's cell, in a block that the player can find."""
    opening = text_cell(f'```{{=html}}\n<div data-recording="{name}">\n```')
    closing = text_cell('```{=html}\n</div>\n<script defer src="site/player.js"></script>\n```')
    for part in opening, *staged_cells(cell, hood=False), closing:
        yield part | {"metadata": {"live": True}}


def opening_comment(code: str) -> tuple[str, str]:
    """The comment that opens some code, as a paragraph that can wrap on a phone, and the rest."""
    lines = list(takewhile(lambda line: line.startswith("#"), code.splitlines(keepends=True)))
    words = escape(" ".join(line.removeprefix("#").strip() for line in lines))
    paragraph = "<p>" + re.sub("`(.+?)`", r"<code>\1</code>", words) + "</p>"
    return paragraph if lines else "", code.removeprefix("".join(lines)).lstrip("\n")


def staged_cells(cell: Cell, hood: bool) -> Iterator[Json]:
    if cell.role == "prose":
        yield cell.stored
        return
    left_out = {"hide", "default_exp", "export", "exporti"} if hood else {"hide", "default_exp"}
    if cell.directives.keys() & left_out:
        return
    options = {key: cell.directives[key] for key in cell.directives if key not in NBDEV_DIRECTIVES}
    summary = options.pop("code-summary", "Code").strip("\"'")
    folded = options.pop("code-fold", "") == "true" or cell.role == "folded"
    if cell.role == "folded":
        body = ast.parse(cell.text).body
        if all(isinstance(node, ast.Import | ast.ImportFrom) for node in body):
            return  # each library cell gets the imports that it needs
        names = [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
        listed = ", ".join(f"<code>{name}</code>" for name in names) or "constants"
        summary = f"Library code: {listed}" if summary == "Code" else summary
    if "fig-alt" in options and options["fig-alt"][:1] not in "\"'":
        options["fig-alt"] = json.dumps(options["fig-alt"], ensure_ascii=False)
    if "exports" in cell.directives and not hood:
        options["classes"] = "library"
    source = "".join(f"#| {key}: {value}\n" for key, value in options.items())
    words, code = opening_comment(cell.text) if summary == "Answer" else ("", cell.text)
    source += cell.imports + code
    if folded:  # Quarto's own folding would leave an answer's output in sight
        yield text_cell(f"```{{=html}}\n<details><summary>{summary}</summary>{words}\n```")
    outputs = list(plain_outputs(cell.stored["outputs"]))
    yield cell.stored | {"source": source.splitlines(keepends=True), "outputs": outputs}
    if folded:
        yield text_cell("```{=html}\n</details>\n```")


def stage(hood: bool) -> dict[str, list[str]]:
    """Write what Quarto reads, and return the widgets of each page that has some."""
    shutil.rmtree(STAGE, ignore_errors=True)
    shutil.copytree(NBS / "site", STAGE / "site")
    settings = (ROOT / "_quarto.yml").read_text(encoding="utf-8")
    settings = settings if hood else settings[: settings.index("- section: Under the hood")]
    (STAGE / "_quarto.yml").write_text(settings, encoding="utf-8")
    titles, examples, live = {}, {}, dict[str, list[str]]()
    for path in notebooks():
        if in_hood(path) and not hood:
            continue
        name, cells = path.relative_to(NBS).as_posix(), read_cells(path)
        titles[name], subtitle = heading(path, cells)
        if not in_hood(path):
            examples[name] = "\n".join(cell.text for cell in cells if cell.role == "example")
        front = f"title: {json.dumps(titles[name])}\ndescription: {json.dumps(subtitle)}"
        staged = [text_cell(f"---\n{front}\n---\n", "raw")]
        for cell in cells[1:]:
            if not in_hood(path) and (widget := widget_of(cell)):
                staged += live_cells(cell, widget)
                live.setdefault(name, []).append(widget)
            else:
                staged += staged_cells(cell, in_hood(path))
        if name == "guide/api.ipynb":
            staged.append(text_cell("\n\n".join(api.index())))
        notebook = json.loads(path.read_text(encoding="utf-8")) | {"cells": staged}
        (STAGE / name).parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(notebook)
        (STAGE / name).write_text(text if hood else HOOD_LINK.sub(r"\1", text), encoding="utf-8")
    api.write_entries(STAGE / "api" / "entries.qmd", titles, examples)
    (STAGE / "site" / "names.json").write_text(json.dumps(api.targets()), encoding="utf-8")
    return live


def write_readme() -> None:
    """The front page as Markdown, with its links pointed into nbs/, and without its widget."""
    page = json.loads((STAGE / "index.ipynb").read_text(encoding="utf-8"))
    page["cells"] = [cell for cell in page["cells"] if not cell["metadata"].get("live")]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "index.ipynb").write_text(json.dumps(page), encoding="utf-8")
        command = "quarto render index.ipynb -t gfm -M wrap:preserve --quiet"
        subprocess.run(command.split(), cwd=folder, check=True)
        text = (folder / "index.md").read_text(encoding="utf-8")
        shutil.rmtree(ROOT / "index_files", ignore_errors=True)
        shutil.copytree(folder / "index_files", ROOT / "index_files")
    text = re.sub(r"\]\((?:\./)?([\w/]+\.ipynb)", r"](nbs/\1", text)
    note = "<!-- `make docs` writes this file from nbs/index.ipynb. -->\n\n"
    (ROOT / "README.md").write_text(note + text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    book = "book" in sys.argv
    live = stage(hood=not book)
    if not (pages := [name for name in sys.argv[1:] if name != "book"]):
        shutil.rmtree(SITE, ignore_errors=True)
    # One call for the whole site: with a list of pages, Quarto takes much longer for each.
    command = ["quarto", "render", *pages, "--no-clean", "--output-dir", str(SITE), "--quiet"]
    # Pandoc spends much of its time on collecting garbage, unless it may take more memory.
    settings = os.environ | {"GHCRTS": "-A128m"}
    with subprocess.Popen(command, cwd=STAGE, env=settings) as quarto:  # we record meanwhile
        for widget in sorted({one for page in pages or live for one in live.get(page, [])}):
            frames.record(widget, SITE / "frames", coarse=book)
    if quarto.returncode:
        sys.exit("Quarto has failed.")
    if (entries := SITE / "api" / "entries.html").exists():
        api.split_entries(entries)
    search.write_index(SITE)
    if not pages or "index.ipynb" in pages:
        write_readme()

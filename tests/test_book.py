"""What the site needs of the notebooks."""

import doctest
import inspect
import json
import re

import matplotlib.pyplot as plt
import pytest
import yaml

import illumination as il
from book import api
from book.cells import NBS, ROOT, read_cells
from book.processors import published

BOOK = {
    path.relative_to(ROOT / "nbs").as_posix(): json.loads(path.read_text(encoding="utf-8"))["cells"]
    for path in (ROOT / "nbs").rglob("*.ipynb")
    if ".ipynb_checkpoints" not in path.parts
}
CHAPTERS = sorted(filter(re.compile(r"(?!00)\d\d_").match, BOOK))


def test_the_sidebar_lists_each_published_page_once():
    settings = yaml.safe_load((ROOT / "_quarto.yml").read_text(encoding="utf-8"))
    listed = re.findall(r"[\w/]+\.ipynb", str(settings["website"]["sidebar"]))
    assert sorted(listed) == sorted(path.relative_to(NBS).as_posix() for path in published())


def test_every_public_name_has_an_entry():
    assert set(il.__all__) - {"plot"} <= api.entries().keys() <= api.links().keys()


@pytest.mark.parametrize("name", api.entries())
def test_the_examples_of_an_entry_run_as_the_site_shows_them(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner, thing = (
        doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE),
        api.entries()[name],
    )
    for part in [thing, *dict(api.members(thing)).values()]:
        text, scope = inspect.getdoc(part), {}
        exec(api.example_imports(text, name), scope)
        assert not runner.run(
            doctest.DocTestParser().get_doctest(text, scope, name, None, 0)
        ).failed
    plt.close("all")


def test_every_link_leads_to_a_notebook():
    """`make docs` also checks the sections, but only of the pages that it publishes."""
    links = [
        (name, link)
        for name, cells in BOOK.items()
        for cell in cells
        for link in re.findall(
            r"\]\(([\w./]+\.ipynb)", re.sub(r"`.*?`", "", "".join(cell["source"]))
        )
    ]
    assert links
    assert not [pair for pair in links if not ((ROOT / "nbs" / pair[0]).parent / pair[1]).exists()]


def test_a_title_cell_holds_no_prose():
    """nbdev takes the title and the subtitle from that cell, and leaves the rest off the site."""
    for name, cells in BOOK.items():
        first = next(cell for cell in cells if cell["cell_type"] == "markdown")
        assert re.fullmatch(r"# .+\n\n> .+", "".join(first["source"])), name


def test_no_stored_output_is_an_error_a_warning_or_a_progress_bar():
    for name, cells in BOOK.items():
        for output in (output for cell in cells for output in cell.get("outputs", [])):
            assert output["output_type"] != "error", name
            assert not re.search(r"\[\d\d:\d\d[,<]", str(output.get("data", {}).get("text/plain")))
            assert "Warning:" not in "".join(
                output["text"] if output.get("name") == "stderr" else ""
            )


def figure_cells(cells):
    for cell in cells:
        kinds = {kind for output in cell.get("outputs", []) for kind in output.get("data", {})}
        if kinds & {"image/png", "image/svg+xml"}:
            yield cell


def test_every_figure_has_alt_text():
    missing = [
        f"{name}, cell {cell['id']}"
        for name, cells in BOOK.items()
        for cell in figure_cells(cells)
        if not re.search(r"^#\| (hide|fig-alt: .{20,})$", "".join(cell["source"]), re.MULTILINE)
    ]
    assert not missing, "\n".join(missing)


def test_every_folder_with_figures_has_the_style_of_the_book():
    folders = {(ROOT / "nbs" / name).parent for name in BOOK if any(figure_cells(BOOK[name]))}
    widgets = ROOT / "nbs/hood/widgets"  # they draw without matplotlib
    for folder in folders - {widgets} | {path.parent for path in ROOT.glob("nbs/**/matplotlibrc")}:
        assert (folder / "matplotlibrc").read_bytes() == (ROOT / "nbs/matplotlibrc").read_bytes()


def test_every_chapter_ends_with_exercises_and_folded_answers():
    lacking = []
    for name in CHAPTERS:
        text = "\n".join("".join(cell["source"]) for cell in BOOK[name])
        answers = text.partition("## Exercises")[2].split("#| code-summary: Answer")[1:]
        if len(answers) not in (2, 3) or not all("assert" in answer for answer in answers):
            lacking.append(name)
    assert not lacking


def test_no_file_is_a_symbolic_link():
    """Git on Windows checks a link out as a text file."""
    folders = ("nbs", "tests", "benchmarks", "experiments", "illumination", ".ci")
    paths = [*ROOT.glob("*.*"), *(path for name in folders for path in (ROOT / name).rglob("*"))]
    assert not [path for path in paths if path.is_symlink() and path.name != ".venv"]


def code_cells(cells, directive=""):
    """The text of each code cell that has a matching directive, if one is given."""
    texts = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    return [text for text in texts if not directive or re.search(rf"(?m)^#\| {directive}$", text)]


@pytest.mark.parametrize("name", CHAPTERS)
def test_shown_library_code_calls_only_what_its_page_explains(name):
    cells = read_cells(NBS / name)
    prose = " ".join(cell.text for cell in cells if cell.role == "prose")
    imports = "".join(cell.imports for cell in cells if cell.role == "library")
    ours = " ".join(re.findall(r"from illumination\S* import (.*)", imports))
    known = {*il.__all__, "Floats", "Ints", "Bools", *re.findall(r"`(\w+)`", prose)}
    assert set(re.findall(r"\w+", ours)) <= known


def test_a_chapter_names_the_public_names_that_it_defines():
    """The site links a name in backticks to its entry."""
    unnamed = []
    for name in CHAPTERS:
        prose = "\n".join("".join(c["source"]) for c in BOOK[name] if c["cell_type"] == "markdown")
        library = "\n".join(code_cells(BOOK[name], "export[is]?"))
        for defined in set(re.findall(r"(?m)^(?:def|class) (\w+)", library)) & set(il.__all__):
            if not re.search(rf"(?<!\[)`(il\.)?{defined}[`(]", prose):
                unnamed.append((name, defined))
    assert unnamed == []

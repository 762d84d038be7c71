"""What the site needs of the notebooks."""

import json
import re
from pathlib import Path

import illumination as il

ROOT = Path(__file__).parents[1]
BOOK = {
    path.relative_to(ROOT / "nbs").as_posix(): json.loads(path.read_text(encoding="utf-8"))["cells"]
    for path in (ROOT / "nbs").rglob("*.ipynb")
    if ".ipynb_checkpoints" not in path.parts
}
CHAPTERS = sorted(filter(re.compile(r"(?!00)\d\d_").match, BOOK))


def test_the_sidebar_lists_every_notebook_once():
    listed = re.findall(r"\S+\.ipynb", (ROOT / "_quarto.yml").read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(BOOK)


def test_every_link_leads_to_a_notebook():
    """`make docs` also checks the sections, but CI does not build the pages under the hood."""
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


def test_no_stored_output_is_an_error_or_a_warning():
    for name, cells in BOOK.items():
        for output in (output for cell in cells for output in cell.get("outputs", [])):
            assert output["output_type"] != "error", name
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


def test_a_chapter_with_library_code_shows_some():
    folded = [
        name
        for name in CHAPTERS
        if code_cells(BOOK[name], "exporti?")
        and all("code-fold" in code for code in code_cells(BOOK[name], "exports"))
    ]
    assert folded == []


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

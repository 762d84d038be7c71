"""The check that a page runs as shown must see what would stop a reader."""

import json
from importlib import import_module
from itertools import takewhile
from pathlib import Path

import pytest

from book.cells import NBS, read_cells

RNG = "import numpy as np\nrng = np.random.default_rng(0)"
CAUGHT = "try:\n    {}\nexcept ZeroDivisionError as error:\n    print(error)"


@pytest.fixture
def faults(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / ".ci")

    def faults(*sources, printed=""):
        outputs = [{"name": "stdout", "text": [printed]}] if printed else []
        cells = [
            {"cell_type": "code", "id": i, "source": [source], "outputs": outputs}
            for i, source in enumerate(sources)
        ]
        (tmp_path / "page.ipynb").write_text(json.dumps({"cells": cells}))
        (tmp_path / "empty").mkdir(exist_ok=True)
        found = import_module("pages").page_faults(tmp_path / "page.ipynb", tmp_path / "empty")
        return "\n".join(found)

    return faults


@pytest.mark.parametrize(
    ("sources", "fault"),
    [
        (["#| hide\nimport math", "math.pi"], "NameError"),
        (["#| export\nimport math", "math.pi"], "NameError"),
        (["a = 1", "#| echo: false\na = 2", "a"], "NameError"),
        ([RNG, "#| hide\nrng.random()", "rng.random()"], "draws from `rng`"),
        (["open('page.ipynb').close()"], "FileNotFoundError"),
        (["a = 1", "#| hide\nassert a == 2"], "AssertionError"),
        (["assert 1 + 1 == 2"], "shows nothing"),
    ],
)
def test_a_page_that_would_fail_or_puzzle_a_reader_is_found(faults, sources, fault):
    assert fault in faults(*sources)


def test_an_expected_error_must_be_raised(faults):
    assert not faults(CAUGHT.format("1 / 0"), printed="division by zero\n")
    assert "the cell prints ''" in faults(CAUGHT.format("1 / 1"), printed="division by zero\n")


def test_library_code_gets_its_imports_and_hidden_cells_see_everything(faults):
    assert not faults(
        "#| default_exp geometry.gd",
        "#| export\nfrom math import sqrt as root",
        "#| exports\ndef f(t):\n    return root(g_excess(t, 1))",
        "a = f(9)",
        "#| hide\nassert a == root(4)",
    )


@pytest.mark.parametrize(
    ("page", "heading"),
    [
        ("09_sample", "## Saving"),
        ("18_reference", "## Save it, and report"),
        ("19_compare", "### Paired samples"),
        ("19_compare", "### Strata and subjects"),
    ],
)
def test_a_section_that_people_copy_runs_twice_after_the_first_cell(
    page, heading, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    cells = read_cells(NBS / f"{page}.ipynb")
    rest = cells[next(i for i, cell in enumerate(cells) if heading in cell.text) + 1 :]
    section = takewhile(lambda cell: cell.role != "prose" or "## " not in cell.text, rest)
    code, scope, printed = "\n".join(c.text for c in section if c.role == "example"), {}, []
    for text in next(cell.text for cell in cells if cell.role == "example"), code, code:
        exec(text, scope)
        printed.append(capsys.readouterr().out)
    assert printed[1] and printed[1] == printed[2]

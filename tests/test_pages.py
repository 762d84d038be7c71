"""The check that a page runs as shown must see what would stop a reader."""

import json
from importlib import import_module
from pathlib import Path

import pytest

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


def test_a_failing_page_under_the_hood_fails_the_run_and_spoils_no_other(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / ".ci")
    pages = import_module("pages")
    monkeypatch.setattr(pages, "start", lambda hood: None)
    sources = {
        "wrong": "import sys\nsys.spoiled = True\nassert False",
        "dies": "import os\nos._exit(3)",
    }
    sources["right"] = "import sys\nassert not hasattr(sys, 'spoiled')"
    for name, source in sources.items():
        cell = {"cell_type": "code", "id": 0, "source": [source], "outputs": []}
        (tmp_path / name).write_text(json.dumps({"cells": [cell]}))
    monkeypatch.chdir(tmp_path)
    assert pages.failures(list(sources), hood=True, workers=1) == ["wrong", "dies"]

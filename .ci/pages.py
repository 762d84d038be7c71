"""Run the chapters and the guide as a reader would copy them: all, or the notebooks that are named.

Shown code runs in an empty folder, and sees only what earlier shown code has defined. Hidden and
folded library cells run too, and see everything. nbdev-test cannot tell the two apart.
"""

import ast
import contextlib
import io
import os
import re
import sys
import tempfile
import traceback
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

# At the end of the path, so that CI can run this in a plain install.
sys.path.append(str(Path(__file__).parents[1]))
from book.cells import NBS, Cell, read_cells


def execute(code: str, scope: dict[str, Any], folder: Path | str, label: str) -> str:
    """Run a cell as Jupyter does, with its last value and its figures. Return what it prints."""
    import matplotlib.pyplot as plt
    from IPython.core.formatters import DisplayFormatter

    tree, printed = ast.parse(code), io.StringIO()
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    with contextlib.chdir(folder), contextlib.redirect_stdout(printed):
        exec(compile(tree, label, "exec"), scope)
        if isinstance(last, ast.Expr):
            value = eval(compile(ast.Expression(last.value), label, "eval"), scope)
            DisplayFormatter().format(value)  # type: ignore[no-untyped-call,unused-ignore]
        for number in plt.get_fignums():
            plt.figure(number).draw_without_rendering()
        plt.close("all")
    return printed.getvalue()


def states(scope: dict[str, Any]) -> dict[str, tuple[int, str]]:
    """What each name stands for. A random generator that has been drawn from counts as new."""
    import numpy as np

    return {
        name: (id(value), str(value.bit_generator.state))
        if isinstance(value, np.random.Generator)
        else (id(value), "")
        for name, value in scope.items()
    }


def output_faults(cell: Cell, printed: str) -> Iterator[str]:
    outputs = cell.stored["outputs"]
    stored = "".join("".join(out["text"]) for out in outputs if out.get("name") == "stdout")
    if re.search(r"^\s*(np\.testing\.)?assert", cell.text, re.MULTILINE) and not outputs:
        # A check inside a function's definition gives nothing yet.
        if not all(isinstance(node, ast.FunctionDef) for node in ast.parse(cell.text).body):
            yield "it asserts, but shows nothing: print the value that it checks"
    elif re.search(r"^ *except\b.*:\n +print\(", cell.text, re.MULTILINE) and printed != stored:
        yield f"the page shows {stored!r}, but the cell prints {printed!r}"


def page_faults(path: Path, folder: str) -> Iterator[str]:
    shown: dict[str, Any] = {"__name__": "__main__"}
    everything = dict(shown)
    for cell in read_cells(path):
        label, code = f"cell {cell.stored['id']}", cell.imports + cell.text
        if cell.role == "prose":
            code = "".join(re.findall(r"^```python\n(.*?)^```", code, re.MULTILINE | re.DOTALL))
        if not code.strip():
            continue
        scope = everything if cell.role in ("hidden", "folded") else shown
        before, kept = states(scope), dict(scope)  # `kept` stops an id from being used again
        try:
            printed = execute(code, scope, folder if scope is shown else path.parent, label)
        except Exception as error:
            yield f"{label}:\n{code}\n\n{''.join(traceback.format_exception(error)[-3:])}"
            if isinstance(error, NameError) and error.name in everything:
                yield f"A hidden or folded cell defines, changes or draws from `{error.name}`."
            return
        changed = [name for name, state in states(scope).items() if state != before.get(name)]
        kept.clear()
        if scope is shown:
            everything |= {name: shown[name] for name in changed}
        elif cell.role == "hidden":  # the reader's value would differ from the page's
            for name in changed:
                shown.pop(name, None)
        if cell.role == "example":
            yield from (f"{label}: {fault}" for fault in output_faults(cell, printed))


def passes(path: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        faults = list(page_faults(path.resolve(), folder))
    print(f"{path.name}: {'FAILED' if faults else 'ok'}", *faults, sep="\n", flush=True)
    return not faults


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    pages = [*map(Path, sys.argv[1:])] or [*NBS.glob("*.ipynb"), *NBS.glob("guide/*.ipynb")]
    with ProcessPoolExecutor(max_tasks_per_child=1) as pool:  # a new process for each page
        sys.exit(not all(list(pool.map(passes, pages))))

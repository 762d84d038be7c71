"""Run the notebooks and the API's examples.

    python .ci/pages.py                       # the chapters, the guide and the examples
    python .ci/pages.py hood                  # the pages under the hood
    python .ci/pages.py nbs/02_gd.ipynb api   # some

The chapters and the guide run as a reader would copy them. Shown code runs in an empty folder,
and sees only what earlier shown code has defined. Hidden and folded library cells run too, and
see everything. A page under the hood runs from the top, in its own folder, with all the tools.

Each page gets a new process. That is forked from one that has loaded the libraries and the
kernels already, which would otherwise take longer than most pages do.
"""

import ast
import contextlib
import doctest
import gc
import io
import multiprocessing
import os
import re
import sys
import tempfile
import time
import traceback
import types
from collections.abc import Iterator
from importlib import import_module
from importlib.machinery import PathFinder
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from cells import ROOT, Cell, bound_names, in_hood, notebooks, read_cells

# CI runs this in a plain install. Elsewhere, these must at least seem to be missing.
EXTRAS = "dask distributed fastcore hypothesis nbdev openpyxl polars pyarrow pytest voila"
LIBRARIES = """
IPython.core.formatters anywidget matplotlib.pyplot pandas scipy.optimize scipy.stats
sklearn.datasets sklearn.linear_model sympy
"""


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


def hood_faults(path: Path) -> Iterator[str]:
    """Kernels are taken from the exported module, where they are compiled already."""
    from numba.extending import is_jitted

    sys.modules["__main__"] = page = types.ModuleType("__main__")  # so that its classes pickle
    scope, exported = vars(page), None
    for cell in read_cells(path):
        if name := cell.directives.get("default_exp"):
            exported = import_module(f"illumination.{name}")
        if cell.role == "prose":
            continue
        label = f"cell {cell.stored['id']}"
        try:
            with contextlib.redirect_stderr(io.StringIO()):  # the commands' summaries
                execute(cell.text, scope, path.parent, label)
        except Exception as error:
            yield f"{label}:\n{cell.text}\n\n{''.join(traceback.format_exception(error)[-3:])}"
            return
        if cell.role in ("library", "folded"):
            for name in bound_names(cell.text):
                if name in scope and is_jitted(scope[name]):
                    scope[name] = getattr(exported, name)


def api_faults(folder: str) -> Iterator[str]:
    import inspect

    import api

    runner, tried = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE), 0
    for name, thing in api.entries().items():
        for part in [thing, *dict(api.members(thing)).values()]:
            text, report = inspect.getdoc(part) or "", io.StringIO()
            lines = api.example_imports(text, name).splitlines()
            text = "".join(f">>> {line}\n" for line in lines if line) + "\n" + text
            with contextlib.chdir(folder):
                test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
                tried += runner.run(test, out=report.write).attempted
            if report.getvalue():
                yield report.getvalue()
            execute("", {}, folder, name)  # draws and closes its figures
    if not tried:
        yield "no example was found"


def start(hood: bool) -> None:
    """Load what most pages need. Our plots and widgets stay out: a page must import those."""
    os.environ["MPLBACKEND"] = "Agg"
    sys.path.append(str(ROOT))  # the benchmark's page imports `benchmarks`
    if not hood:
        find: Any = PathFinder.find_spec  # a None in sys.modules would break scikit-learn's checks
        PathFinder.find_spec = lambda name, *rest: (  # type: ignore[method-assign]
            None if name in EXTRAS.split() else find(name, *rest)
        )
    gc.set_threshold(50_000)
    for name in LIBRARIES.split():
        import_module(name)
    import_module("warm").run_every_kernel()
    gc.freeze()  # or each process would search all of this for garbage, and so copy it


def check(page: str, hood: bool) -> None:
    """Run one page, in a process of its own."""
    if "warm" not in sys.modules:  # this system cannot fork
        start(hood)
    began, path = time.process_time(), Path(page).resolve()
    with tempfile.TemporaryDirectory() as folder:
        if page == "api":
            faults = list(api_faults(folder))
        else:
            faults = list(hood_faults(path) if hood else page_faults(path, folder))
    verdict = "FAILED" if faults else "ok"
    print(f"{page}: {verdict}, {time.process_time() - began:.1f} s", *faults, sep="\n", flush=True)
    sys.exit(bool(faults))


def failures(pages: list[str], hood: bool, workers: int) -> list[str]:
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    if sys.platform == "linux":
        start(hood)
    processes, running = {}, set[int]()
    for page in pages:
        if len(running) == workers:
            running -= set(wait(running))
        processes[page] = context.Process(target=check, args=(page, hood))
        processes[page].start()
        running.add(processes[page].sentinel)
    for process in processes.values():
        process.join()
    return [page for page, process in processes.items() if process.exitcode]


if __name__ == "__main__":
    pages, workers = sys.argv[1:], 1
    hood = pages == ["hood"] or any(in_hood(Path(page).resolve()) for page in pages)
    if pages in ([], ["hood"]):
        pages = [os.path.relpath(path) for path in notebooks() if in_hood(path) == hood]
        pages, workers = pages if hood else ["api", *pages], min(os.cpu_count() or 1, 8)
    elif not all(in_hood(Path(page).resolve()) == hood for page in pages):
        sys.exit("Run the pages under the hood separately from the others.")
    if failed := failures(pages, hood, workers):
        sys.exit(f"These pages failed: {', '.join(failed)}")

"""The package as a whole: its layers, its public names, and how it behaves in a process."""

import ast
import doctest
import inspect
import os
import re
import signal
import subprocess
import sys
from collections import defaultdict
from importlib import import_module
from pathlib import Path

import joblib
import matplotlib.pyplot as plt
import pytest
from numpy.testing import assert_array_equal
from samples import gaussian

import illumination as il

PACKAGE = Path(il.__file__).parent
LAYERS = [
    *["_messages", "_checks", "_budget", "_compile", "_workers", "_state", "_archive"],
    *["io", "geometry", "depth", "models", "plot", "widgets", "cli", "_legacy"],
]


def imported(path):
    """The parts of the package that a module imports from."""
    home = ["illumination", *path.relative_to(PACKAGE).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            start = home[: len(home) + 1 - node.level] if node.level else []
            module = start + (node.module.split(".") if node.module else [])
            if module[0] == "illumination":
                yield from module[1:2] or (alias.name for alias in node.names)


def test_imports_point_up_the_layers():
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), part)
        for path in PACKAGE.rglob("*.py")
        if path != PACKAGE / "__init__.py"
        for part in imported(path)
        if part in LAYERS
    }
    assert ("depth", "geometry") in edges
    parts = {
        path.stem
        for path in PACKAGE.iterdir()
        if path.suffix == ".py" or (path / "__init__.py").exists()
    }
    assert parts - set(LAYERS) == {"__init__", "_modidx"}, "a part with no layer is not checked"
    assert not [(a, b) for a, b in edges if LAYERS.index(b) > LAYERS.index(a)]


def planning(source):
    """Where some code builds a fit, or reads or changes its method."""
    inner = r"depth\.(_planner|_cost|_engine|exact|approximate)\b"
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and re.search(inner, node.module or ""):
            yield node.module
        elif isinstance(node, ast.Attribute):
            if re.search(r"\.planner$|options\.method$", text := ast.unparse(node)):
                yield text
        elif isinstance(node, ast.Call):
            name, keywords = ast.unparse(node.func).split(".")[-1], [k.arg for k in node.keywords]
            if name == "Dataset" or (name in ("replace", "with_options") and "method" in keywords):
                yield name


def test_nothing_outside_depth_builds_a_fit_or_chooses_a_method():
    guilty = "from ..depth._cost import guess; Dataset(X); s.planner; s.with_options(method=m)"
    assert len(list(planning(guilty))) == 4
    outside = [path for path in PACKAGE.rglob("*.py") if PACKAGE / "depth" not in path.parents]
    found = {path.name: list(planning(path.read_text(encoding="utf-8"))) for path in outside}
    assert len(found) > 50 and not {name: uses for name, uses in found.items() if uses}


def private_reads(sources):
    """The private names that one package uses and another defines."""
    defined, used = defaultdict(set), []
    for package, source in sources:
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                defined[package].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined[package].add(node.id)
            elif isinstance(node, ast.Attribute):
                if isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") == "self":
                    defined[package].add(node.attr)
                used.append((package, node.attr))
            elif isinstance(node, ast.ImportFrom) and node.module not in (
                None,
                f"illumination.{package}",
            ):
                used += [(package, alias.name) for alias in node.names]
    anywhere = set().union(*defined.values())
    return {(p, n) for p, n in used if re.match("_[^_]", n) and n in anywhere - defined[p]}


def test_no_package_reads_what_another_keeps_private():
    owner = ("a", "class A:\n def _f(self): self._x = 1")
    assert private_reads([owner, ("b", "y._x; from a import _f")]) == {("b", "_x"), ("b", "_f")}
    paths = [path for path in PACKAGE.rglob("*.py") if path.name != "_legacy.py"]
    assert not private_reads(
        (path.relative_to(PACKAGE).parts[0], path.read_text(encoding="utf-8")) for path in paths
    )


def test_the_notebooks_mirror_the_package():
    sources = {}
    for path in PACKAGE.rglob("*.py"):
        if found := re.search(
            r"File to edit: \S*nbs/(\S+)\.ipynb", path.read_text(encoding="utf-8")
        ):
            sources[path.relative_to(PACKAGE).with_suffix("").parts] = found[1]
    assert len(sources) > 100
    for parts, notebook in sources.items():
        if any(part.startswith("_") for part in parts):
            assert notebook == "/".join(["hood", *(part.strip("_") for part in parts)])
        else:
            assert re.fullmatch(r"\d\d_\w+", notebook), "a public module belongs in a chapter"


def test_ranking_needs_none_of_the_heavy_libraries():
    script = (
        "import sys, illumination as il; il.rank([[0, 0], [3, 1], [1, 4], [1, 1], [5, 5]]);"
        "print({'sklearn', 'matplotlib', 'ipywidgets', 'sympy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def public_names():
    modules = {"": il, "plot.": il.plot, "widgets.": import_module("illumination.widgets")}
    things = {
        at + name: getattr(home, name) for at, home in modules.items() for name in home.__all__
    }
    return {name: thing for name, thing in things.items() if not inspect.ismodule(thing)}


@pytest.mark.filterwarnings("ignore::illumination.ApproximationWarning")
@pytest.mark.parametrize("name", public_names())
def test_public_names_are_documented_with_examples_that_work(name):
    thing = public_names()[name]
    assert thing.__doc__
    scope = vars(import_module(thing.__module__))
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(thing, name, globs=dict(scope)):
        runner.run(example)
    plt.close("all")
    assert not runner.failures
    assert runner.tries >= thing.__doc__.count(">>> ")
    assert runner.tries or not inspect.isfunction(thing), "a function needs an example"


def test_progress_goes_to_standard_error_on_request(capsys):
    X = gaussian(50, 2)
    il.illumination_depth(X, X)
    assert capsys.readouterr() == ("", "")
    il.illumination_depth(X, X, progress=True)
    out, err = capsys.readouterr()
    assert not out and "depth" in err and "central region" in err


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "job", ["halfspace_depth(X[:150] / 9, X,", "central_region(X[:900, :4], 0.3,"]
)
def test_an_interrupt_ends_a_long_job(job):
    """Each job would take minutes or hours. The benchmark says how soon it stops."""
    script = (
        "import numpy as np, illumination as il;"
        "X = np.random.default_rng(0).normal(size=(3000, 5)); il.rank(X[:30, :4]);"
        f"il.{job} method='exact', progress=True)"
    )
    command = [sys.executable, "-W", "ignore", "-c", script]
    quiet = os.environ | {"ILLUMINATION_QUIET": "1"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=quiet) as process:
        try:
            assert process.stderr.read(1) == b"\r"  # the progress bar
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()


def test_a_dask_cluster_gives_the_numbers_of_a_serial_run():
    distributed = pytest.importorskip("distributed")
    X, points = gaussian(300, 3), gaussian(30_000, 3)
    jobs = [{"method": "exact"}, {"method": "approximate", "n_directions": 200}]
    serial = [il.illumination_depth(points, X, n_jobs=1, **options) for options in jobs]
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        for options, expected in zip(jobs, serial, strict=True):
            assert_array_equal(il.illumination_depth(points, X, **options), expected)
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(tasks) == 2 and sum(tasks.values()) > 0

"""No module of the package imports itself by way of others."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import illumination

PACKAGE = Path(illumination.__file__).parent


def imports(source, package, modules):
    """The `modules` that some source imports: also in functions, and under TYPE_CHECKING."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{base}.{alias.name}" for alias in node.names)
            found |= {name if name in modules else base for name in names}
    return found & set(modules)


def circle(sources):
    """The modules on one circle of imports, or None. A package's source is its `__init__`."""
    modules = {name.removesuffix(".__init__"): name for name in sources}
    graph = {
        module: imports(sources[name], name.rpartition(".")[0], modules)
        for module, name in modules.items()
    }
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize(
    "back",
    [
        "import p.a",
        "from . import a",
        "from p import f",
        "def g():\n    from p.a import f",
        "if TYPE_CHECKING:\n    from .a import f",
    ],
)
def test_each_kind_of_import_can_close_a_circle(back):
    sources = {"p.__init__": "from .a import f", "p.a": "from .b import g", "p.b": ""}
    assert circle(sources) is None
    assert {"p.a", "p.b"} <= set(circle(sources | {"p.b": back}))


def test_the_package_has_no_circle():
    sources = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path.read_text("utf-8")
        for path in PACKAGE.rglob("*.py")
    }
    assert "illumination.depth.sample" in sources
    assert circle(sources) is None

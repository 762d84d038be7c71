"""Write the API reference from the docstrings: one page for each public name, and their index.

Quarto takes a second for a page, however short. So it renders all entries as one page, which is
then cut up.
"""

import doctest
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from cells import free_names, import_lines

import illumination as il

# The index groups the names by the module that defines them. The first match counts.
GROUPS = {
    "depth": "Depth, ranks and regions",
    "models": "Estimators, tests and extreme regions",
    "geometry.gd": "The function g",
    "geometry": "Convex bodies",
    "plot": "Plots",
    "widgets": "Widgets",
    "_messages": "Errors and warnings",
    "": "Other names",
}
TITLE = "AllEntries"
USUAL_IMPORTS = """
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import illumination as il
"""


def is_ours(thing: Any) -> bool:
    return str(getattr(thing, "__module__", "")).startswith("illumination")


@cache
def importable() -> dict[str, Any]:
    """Everything in an `__all__`, by its name below `illumination`."""
    found = {name: getattr(il, name) for name in il.__all__ if name != "plot"}
    for part in ("plot", "widgets"):
        module = import_module(f"illumination.{part}")
        found |= {
            f"{part}.{name}": getattr(module, name)
            for name in module.__all__
            if getattr(module, name) not in found.values()
        }
    return found


@cache
def entries() -> dict[str, Any]:
    """The importable names, and the classes of ours that they return."""
    found = dict(importable())
    for thing in filter(inspect.isfunction, importable().values()):
        result = inspect.signature(thing).return_annotation
        if inspect.isclass(result) and is_ours(result) and result not in found.values():
            found[result.__name__] = result
    return found


def members(kind: Any) -> Iterator[tuple[str, Any]]:
    """The documented methods and properties that this package gives a class."""
    for name in sorted(dir(kind)) if inspect.isclass(kind) else ():
        owner = next(base for base in kind.__mro__ if name in vars(base) or base is object)
        private = name.startswith("_") or name.endswith("_request")
        if is_ours(owner) and not private:
            member = getattr(kind, name)
            if callable(member) or isinstance(member, property | cached_property):
                if inspect.getdoc(member):
                    yield name, member
                elif not re.search(rf"\b{name}\b", kind.__doc__):
                    raise ValueError(f"{kind.__name__}.{name} is public, but is not documented")


def example_imports(text: str, name: str) -> str:
    """The imports that a docstring's example leaves out, all from the public interface."""
    code = "".join(example.source for example in doctest.DocTestParser().get_examples(text))
    # In the example of `plot.region`, `region` is a plot, and in that of a widget it is not.
    part = name.rpartition(".")[0]
    nearby = f"\nfrom illumination.{part} import {name.rpartition('.')[2]}" if part else ""
    return import_lines(free_names(code), USUAL_IMPORTS + nearby, "illumination")


def example(text: str, name: str) -> Iterator[str]:
    """A doctest as code to copy, with what it prints in comments."""
    code = example_imports(text, name)
    for piece in [*doctest.DocTestParser().parse(text), "."]:
        if isinstance(piece, doctest.Example):
            code += re.sub(r" *# doctest:.*", "", piece.source) + textwrap.indent(piece.want, "# ")
        elif piece.strip():
            yield from [f"```python\n{code}```"] if code else []
            yield from [piece.strip()] if piece != "." else []
            code = ""


def signature(name: str, thing: Any) -> str:
    """The call, without annotations, wrapped to the page."""
    found = inspect.signature(thing)
    plain = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name != "self"]
    call = name + str(found.replace(parameters=plain, return_annotation=found.empty))
    text = textwrap.fill(call, 88, subsequent_indent="    ", break_on_hyphens=False)
    return f"```{{.signature}}\n{text}\n```"


def fields(text: str) -> Iterator[str]:
    """numpydoc's `name : type` entries, as a definition list."""
    for field in re.split(r"\n(?=\S)", text):
        head, _, body = field.partition("\n")
        name, _, kind = head.partition(" : ")
        term = f"**`{name}`{{.no-link}}** {kind}"
        yield f"{term}\n\n:   {' '.join(body.split())}" if body else term


def heading(title: str, name: str, anchor: str = "") -> str:
    """A heading of an entry. Its anchor starts with the entry's name, until the page is cut up."""
    return f"## {title} {{#{name}--{anchor or title.lower().replace(' ', '-')}}}"


def sections(thing: Any, name: str, member: bool) -> Iterator[str]:
    opening, *rest = re.split(r"\n\n(\w[\w ]*)\n-{4,}\n", inspect.getdoc(thing) or "")
    yield opening
    for title, text in zip(rest[::2], rest[1::2], strict=True):
        yield f"**{title}**" if member else heading(title, name)
        if title == "Examples":
            yield from example(text, name)
        elif title in ("Parameters", "Returns", "Attributes", "Raises", "Warns"):
            yield from fields(text)
        elif title == "See Also":
            for names, why in re.findall(r"^(\S[^:\n]*?) *(:.*(?:\n .*)*)?$", text, re.MULTILINE):
                yield re.sub(r"[\w.]+", r"`\g<0>`", names.replace("`", "")) + " ".join(why.split())
        else:
            yield text


def is_called(name: str, thing: Any) -> bool:
    """Whether users call it, and do not just receive it as a result or an error."""
    if name not in importable() or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return False
    parameters = inspect.signature(thing).parameters
    return not inspect.isclass(thing) or not parameters or "\nParameters\n" in inspect.getdoc(thing)  # type: ignore[operator]


def home(thing: Any) -> str:
    """The notebook that defines it, as the header of its module says."""
    source = inspect.getsource(sys.modules[thing.__module__])
    return re.findall(r"File to edit: \S*nbs/(\S+\.ipynb)", source)[0]


def page(name: str, thing: Any, titles: dict[str, str], code: dict[str, str]) -> Iterator[str]:
    yield f"# {name} {{#{name}}}"
    if is_called(name, thing):
        yield signature(name if name.startswith("widgets.") else f"il.{name}", thing)
    yield from sections(thing, name, member=False)
    for label, member in members(thing):
        yield heading(f"`.{label}`", name, label)
        yield from [signature(label, member)] if callable(member) else []
        yield from sections(member, name, member=True)
    yield heading("In the book", name)
    used = [path for path in code if re.search(rf"\bil\.{re.escape(name)}\b", code[path])]
    for lead, paths in (("Defined in", [home(thing)]), ("Used in", used)):
        if paths := [path for path in paths if path in titles]:  # the site may lack a part
            yield f"{lead}: " + "; ".join(f"[{titles[path]}](../{path})" for path in paths) + "."
    yield "[The API reference](../guide/api.ipynb) lists all the names."


def index() -> Iterator[str]:
    rest = dict(entries())
    for module, title in GROUPS.items():
        names = [name for name in rest if f"illumination.{module}" in rest[name].__module__]
        yield from [f"## {title}"] if names else []
        for name in names:
            summary = (inspect.getdoc(rest.pop(name)) or "").partition("\n\n")[0]
            yield f"`{name}`\n\n:   {' '.join(summary.split())}"


def targets() -> dict[str, str]:
    """Where each name in backticks links to, from the top of the site."""
    found = {name: f"api/{name}.html" for name in entries()}
    owners: dict[str, list[str]] = {}
    for name, thing in entries().items():
        for label, member in members(thing):
            found[f"{name}.{label}"] = f"api/{name}.html#{label}"
            if "_" in label and inspect.isfunction(member):
                owners.setdefault(label, []).append(name)
    # A method's bare name links too, if it belongs to one class, or is one of those of all bodies.
    for label, names in owners.items():
        if len(names) == 1 or "Polytope" in names:
            found.setdefault(label, found[f"{'Polytope' if names[1:] else names[0]}.{label}"])
    return found


def write_entries(path: Path, titles: dict[str, str], code: dict[str, str]) -> None:
    """`titles` and `code` hold the title of every notebook, and the examples of the chapters."""
    blocks = [f"---\ntitle: {TITLE}\n---"]
    for name, thing in entries().items():
        blocks += page(name, thing, titles, code)
    path.parent.mkdir()
    path.write_text("\n\n".join(blocks) + "\n", encoding="utf-8")


def split_entries(path: Path) -> None:
    """Replace the rendered page of all entries by a page for each, in the same frame."""
    from bs4 import BeautifulSoup  # the check of the examples runs in a plain install, without it

    whole = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
    bodies = [part.extract() for part in whole.select("main section.level1")]
    menus = [item.extract().select("ul")[0] for item in whole.select("#TOC > ul > li")]
    whole.select("#TOC > ul")[0].replace_with("$menu")
    whole.select("main")[0].append("$body")
    frame = str(whole)
    for body, menu in zip(bodies, menus, strict=True):
        name = str(body["id"])
        body.select("h1")[0].extract()
        for link in body.select(f"a.api[href$='/{name}.html']"):
            link.unwrap()  # it would lead to this same page
        text = frame.replace(TITLE, name).replace("$menu", str(menu))
        text = text.replace("$body", body.decode_contents())
        text = re.sub(rf'("|"#|"toc-){re.escape(name)}--', r"\1", text)
        path.with_name(f"{name}.html").write_text(text, encoding="utf-8")
    path.unlink()

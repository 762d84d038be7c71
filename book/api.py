"""How `show_doc` draws an entry in nbs/api/, and where the names in backticks lead.

nbdev's own renderer would print numpy's type aliases in full, and numpydoc sections as plain text.
"""

import doctest
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from functools import cache, cached_property
from importlib import import_module
from typing import Any

import illumination as il

from .cells import NBS, free_names, import_lines, read_cells, title_of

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


@cache
def links() -> dict[str, str]:
    """The address of each entry and of each of its members."""
    found = {}
    for path in NBS.glob("api/*.ipynb"):
        for name in re.findall(r"show_doc\((?:il\.)?([\w.]+)\)", path.read_text(encoding="utf-8")):
            for full in [name, *(f"{name}.{label}" for label, _ in members(entries()[name]))]:
                found[full] = f"/api/{path.name}#{full.lower()}"
    return found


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
        term = f"**` {name} `** {kind}"  # with the spaces, nbdev does not link it
        yield f"{term}\n\n:   {' '.join(body.split())}" if body else term


def sections(thing: Any, name: str) -> Iterator[str]:
    opening, *rest = re.split(r"\n\n(\w[\w ]*)\n-{4,}\n", inspect.getdoc(thing) or "")
    yield opening
    for title, text in zip(rest[::2], rest[1::2], strict=True):
        yield f"[{title}]{{.rubric}}"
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


def chapter(thing: Any) -> Iterator[str]:
    """A link to the chapter that the header of its module names, if it names one."""
    source = inspect.getsource(sys.modules[thing.__module__])
    if found := re.search(r"File to edit: \S*nbs/(\d\S+\.ipynb)", source):
        title = title_of(NBS / found[1], read_cells(NBS / found[1])[0].text[2:].split("\n")[0])
        yield f"Chapter: [{title}](/{found[1]})."


class Entry:
    """The renderer of `show_doc`: a public name, with its members."""

    def __init__(self, sym: Any, **_: Any) -> None:
        self.sym = sym

    def _repr_markdown_(self) -> str:
        name, thing = next(pair for pair in entries().items() if pair[1] is self.sym)
        blocks = [f"## {name} {{#{name.lower()}}}"]
        if is_called(name, thing):
            blocks.append(signature(name if name.startswith("widgets.") else f"il.{name}", thing))
        blocks += [*sections(thing, name), *chapter(thing)]
        for label, member in members(thing):
            blocks.append(f"### {name}.{label} {{#{name.lower()}.{label.lower()}}}")
            blocks += [signature(label, member)] if callable(member) else []
            blocks += sections(member, name)
        return "\n\n".join(blocks)

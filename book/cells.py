"""What a reader sees of a notebook. The site and the check of its code both start from here."""

import ast
import builtins
import json
import re
import symtable
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

ROOT = Path(__file__).parents[1]
NBS = ROOT / "nbs"
EXPORTS = {"export", "exporti", "exports"}
DIRECTIVE = re.compile(r"^#\| *([\w-]+):? *(.*)\n?", re.MULTILINE)


def in_hood(path: Path) -> bool:
    return path.is_relative_to(NBS / "hood")


def title_of(path: Path, title: str) -> str:
    """A chapter's title starts with its number."""
    number = re.match(r"0?([1-9]\d*)_", path.name)
    return f"{number[1]}\\. {title}" if number else title


@dataclass
class Cell:
    """A cell, with its `#|` lines taken out of `text` and put into `directives`."""

    stored: dict[str, Any]
    text: str
    directives: dict[str, str]
    imports: str = ""  # what the site puts above library code, so that it runs when copied

    @property
    def role(self) -> Literal["prose", "hidden", "folded", "library", "example"]:
        if self.stored["cell_type"] != "code":
            return "prose"
        if self.directives.keys() & {"hide", "default_exp"} or "false" in (
            self.directives.get("echo"),
            self.directives.get("include"),
        ):
            return "hidden"
        if "exports" in self.directives and self.directives.get("code-fold") != "true":
            return "library"
        return "folded" if self.directives.keys() & EXPORTS else "example"


def bound_names(code: str) -> set[str]:
    symbols = symtable.symtable(code, "<cell>", "exec").get_symbols()
    return {symbol.get_name() for symbol in symbols if symbol.is_local()}


def free_names(code: str) -> set[str]:
    """The global names that the code reads, and neither defines nor finds in Python itself."""

    def read(table: symtable.SymbolTable) -> Iterator[str]:
        yield from (s.get_name() for s in table.get_symbols() if s.is_global())
        for child in table.get_children():
            yield from read(child)

    found = set(read(symtable.symtable(code, "<cell>", "exec")))
    return {name for name in found if name[:2] != "__"} - bound_names(code) - vars(builtins).keys()


def import_lines(names: set[str], source: str, module: str) -> str:
    """Import `names` as `source` does, and those that it does not import from `module`."""
    lines, names = [], set(names)
    rest = ast.ImportFrom(module, [], 0)
    for node in [*ast.parse(source).body, rest]:
        if node is rest:
            rest.names = [ast.alias(name) for name in sorted(names)]
        if isinstance(node, ast.Import | ast.ImportFrom):
            node.names = [a for a in node.names if (a.asname or a.name.split(".")[0]) in names]
            names -= {a.asname or a.name.split(".")[0] for a in node.names}
            lines += [ast.unparse(node) + "\n"] if node.names else []
    return "".join(lines) + "\n" if lines else ""


def read_cells(path: Path) -> list[Cell]:
    cells = []
    for stored in json.loads(path.read_text(encoding="utf-8"))["cells"]:
        text = "".join(stored["source"])
        if stored["cell_type"] == "code":
            cells.append(Cell(stored, DIRECTIVE.sub("", text), dict(DIRECTIVE.findall(text))))
        else:
            cells.append(Cell(stored, text, {}))
    module = next((c.directives["default_exp"] for c in cells if "default_exp" in c.directives), "")
    source = "\n".join(cell.text for cell in cells if cell.role in ("folded", "library"))
    known: set[str] = set()
    for cell in cells:
        if cell.role in ("folded", "library") and not in_hood(path):
            missing = free_names(cell.text) - known
            cell.imports = import_lines(missing, source, f"illumination.{module}")
        if cell.role in ("library", "example"):
            known |= bound_names(cell.imports + cell.text)
    return cells

"""Fail if the tests or the pages have compiled a signature that the wheel would not ship.

Run it after them: it reads numba's disk cache. With `--write`, it writes the list afresh.
"""

import sys
from importlib import import_module
from pathlib import Path

from illumination._compile import cached_signatures

ROOT = Path(__file__).parents[1]
LIST = ROOT / "illumination" / "_signatures.txt"

if __name__ == "__main__":
    for path in ROOT.glob("illumination/**/*.py"):
        if "\n@kernel" in path.read_text(encoding="utf-8"):
            import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    if not (used := cached_signatures()):
        sys.exit("Nothing is compiled yet: run 'make test' first.")
    if sys.argv[1:] == ["--write"]:
        LIST.write_text("".join(f"{line}\n" for line in sorted(used)), encoding="utf-8")
    if missing := used - set(LIST.read_text(encoding="utf-8").splitlines()):
        sys.exit("\n".join([f"Add these lines to {LIST.relative_to(ROOT)}:", *sorted(missing)]))
    print(f"All {len(used)} compiled signatures are listed.")

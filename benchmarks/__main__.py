"""Run the benchmark, or the named parts of it, and replace their tables in nbs/results/."""

import argparse
import math
import os
import platform
import re
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

PARTS = (
    "exact",
    "approximate",
    "everyday",
    "scale",
    "tables",
    "slower",
    "response",
    "reference",
    "explain",
    "panels",
    "prediction",
    "compare",
    "confidence",
    "defaults",
    "outliers",
    "curves",
    "paper",
)
RESULTS = Path(__file__).parents[1] / "nbs" / "results" / "benchmark"


def _machine() -> str:
    from .peers import r_version

    cpu = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        cpu = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    programs = {"Python": platform.python_version()}
    programs |= {name: version(name) for name in ("numpy", "numba", "scikit-learn")}
    programs |= {name: r_version(name) or "" for name in ("ddalpha", "geometry")}
    with suppress(PackageNotFoundError):
        programs["data-depth"] = version("data-depth")
    listed = ", ".join(f"{name} {number}" for name, number in programs.items() if number)
    return f"{cpu}, {os.cpu_count()} cores; {listed}"


def _keep(rows: list[dict[str, Any]], stored: list[dict[str, Any]]) -> str:
    """Where a peer is missing, put back the whole stored row: a ratio needs both from one run."""
    earlier, peers = {(row["work"], row["against"]): row for row in stored}, set()
    for row in rows:
        old = earlier.get((row["work"], row["against"]))
        if old and math.isnan(row["theirs"]) and not math.isnan(old["theirs"]):
            row.update(old)
            peers.add(row["against"])
    return " and ".join(sorted(peers))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part is called {min(unknown)!r}: try {', '.join(PARTS)}")
    # Before numpy loads, and for R and our own subprocesses too.
    for library in "OMP", "OPENBLAS", "MKL":
        os.environ[f"{library}_NUM_THREADS"] = "1"
    import pandas as pd

    RESULTS.mkdir(parents=True, exist_ok=True)
    for part in parts:
        rows = []
        for figure in import_module(f"benchmarks.{part}").figures():
            against = f" ({figure.value:.3g} against {figure.against})" if figure.against else ""
            print(f"{figure.work}: {figure.ours:.4g} {figure.unit}{against}", flush=True)
            rows.append(asdict(figure) | {"value": figure.value})
        table, machine = RESULTS / f"{part}.csv", _machine()
        if table.exists() and (kept := _keep(rows, pd.read_csv(table).to_dict("records"))):
            machine += f"; the rows against {kept} are from an earlier run"
        pd.DataFrame(rows).to_csv(table, index=False, float_format="%.5g")
        (RESULTS / f"{part}.txt").write_text(machine + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()

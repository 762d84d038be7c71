"""Run the experiments in parallel, with a checkpoint after each repetition."""

import hashlib
import json
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from illumination._checks import as_count
from illumination._workers import Workers

from . import classes, extremes, ties

Repetition = Callable[[int], list[dict[str, Any]]]
EXPERIMENTS: dict[str, tuple[Repetition, int]] = {  # each with its number of runs
    "extremes": (extremes.cauchy, 100),
    "classes": (classes.simulated, 100),
    "classes_real": (classes.real, 30),
    "ties": (ties.with_random_directions, 100),
    "ties_exact": (ties.with_exact_depth, 10),
    "ties_rank": (ties.with_rank, 10),
}


def _source_hash() -> str:
    folders = Path(str(files("illumination"))), Path(__file__).parent
    paths = [path for folder in folders for path in sorted(folder.rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _write(path: Path, text: str) -> None:
    """Write all of a file or none of it."""
    draft = path.with_name(f".{path.name}.part")
    draft.write_text(text, encoding="utf-8", newline="")
    draft.replace(path)


class _Checkpoints:
    def __init__(self, out: Path) -> None:
        self.folder, self.source = out / ".checkpoints", _source_hash()
        self.folder.mkdir(parents=True, exist_ok=True)
        _write(self.folder / ".gitignore", "*\n")

    def load(self, name: str, runs: int) -> dict[int, Any]:
        found = {}
        for run in range(runs):
            with suppress(FileNotFoundError, ValueError):  # missing or damaged: do it again
                saved = json.loads((self.folder / f"{name}-{run}.json").read_text())
                if saved["source"] == self.source:
                    found[run] = saved
        return found

    def save(self, name: str, result: dict[str, Any]) -> None:
        text = json.dumps(result | {"source": self.source})
        _write(self.folder / f"{name}-{result['run']}.json", text)

    def clear(self, name: str, runs: int) -> None:
        for run in range(runs):
            (self.folder / f"{name}-{run}.json").unlink(missing_ok=True)
        if [path.name for path in self.folder.iterdir()] == [".gitignore"]:
            (self.folder / ".gitignore").unlink()
            self.folder.rmdir()


def _timed(repetition: Repetition, run: int) -> dict[str, Any]:
    start = time.process_time()
    rows = repetition(run)
    return {"run": run, "rows": rows, "seconds": time.process_time() - start}


def _finish(
    name: str, runs: int, checkpoints: _Checkpoints, workers: Workers
) -> list[dict[str, Any]]:
    """All the runs of one experiment, in order."""
    done = checkpoints.load(name, runs)
    missing = [run for run in range(runs) if run not in done]
    print(f"{name}: {len(missing)} of {runs} runs to do", file=sys.stderr)
    pool = Parallel(workers.n_jobs, batch_size=1, return_as="generator_unordered")
    with workers.bar(name, len(missing), " runs") as advance:
        for result in pool(delayed(_timed)(EXPERIMENTS[name][0], run) for run in missing):
            checkpoints.save(name, result)
            done[result["run"]] = result
            advance(1)
    return [done[run] for run in range(runs)]


def reproduce(
    out: Path | str,
    only: Sequence[str] = (),
    runs: int | None = None,
    n_jobs: int = -1,
    progress: bool | None = None,
) -> None:
    """Run the experiments, and write `out/NAME.csv` for each."""
    if unknown := set(only) - set(EXPERIMENTS):
        raise ValueError(f"no experiment is called {min(unknown)!r}: try {', '.join(EXPERIMENTS)}")
    most = sys.maxsize if runs is None else as_count(runs, "runs")
    sizes = {name: min(EXPERIMENTS[name][1], most) for name in only or EXPERIMENTS}
    workers, checkpoints, total = Workers(n_jobs, progress), _Checkpoints(Path(out)), 0.0
    for name, size in sizes.items():
        results = _finish(name, size, checkpoints, workers)
        table = pd.DataFrame([{"run": r["run"]} | row for r in results for row in r["rows"]])
        path, seconds = Path(out) / f"{name}.csv", sum(r["seconds"] for r in results)
        _write(path, table.to_csv(index=False, float_format="%.6g", lineterminator="\n"))
        print(f"Wrote {path} ({seconds:.0f} s of CPU)", file=sys.stderr)
        total += seconds
    for name, size in sizes.items():
        checkpoints.clear(name, size)
    print(f"Done: {total / 60:.1f} minutes of CPU in all", file=sys.stderr)

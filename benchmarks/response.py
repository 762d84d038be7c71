"""How long a person waits: for the command, for Ctrl-C, and for the explorer."""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import illumination as il

from .measure import Figure, gaussian, in_process, seconds
from .widgets import update_times

_COMMAND = str(Path(sys.executable).with_name("illumination"))


def _saved(X: np.ndarray, folder: str) -> str:
    path = Path(folder, f"{len(X)}.csv")
    np.savetxt(path, X, "%.6f", ",", header=",".join("abcde"[: X.shape[1]]), comments="")
    return str(path)


def _stopping(arguments: list[str], after: float) -> float:
    """Seconds from Ctrl-C to the end of a long command."""
    with subprocess.Popen(arguments, stderr=subprocess.DEVNULL) as process:
        time.sleep(after)
        start = time.perf_counter()
        process.send_signal(signal.SIGINT)
        if process.wait(timeout=600) != 130:
            raise RuntimeError("the command ended before it was interrupted")
        return time.perf_counter() - start


_FIRST = """
X = np.random.default_rng(0).standard_normal((200, 2))
start = time.process_time()
il.rank(X)
print(time.process_time() - start)
"""


_IRISES = """
from sklearn.datasets import load_iris
X = load_iris().data
start = time.process_time()
il.rank(X)
il.ReferenceRegion().fit(X)
print(time.process_time() - start)
"""


def _with_empty_cache(script: str, **variables: str) -> float:
    with tempfile.TemporaryDirectory() as empty:
        fresh = {"NUMBA_CACHE_DIR": empty, "NUMBA_CACHE_LOCATOR_CLASSES": ""}
        return in_process(script, ILLUMINATION_QUIET="1", **fresh, **variables)[0]


def _first_calls() -> Iterator[Figure]:
    taken = _with_empty_cache(_FIRST, ILLUMINATION_COMPILE="1")
    yield Figure("The first rank of 200 × 2, which compiles the kernels", taken, at_most=15)
    with tempfile.TemporaryDirectory() as site:
        install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", site]
        subprocess.run([*install, str(Path(__file__).parents[1])], check=True)
        installed = partial(_with_empty_cache, PYTHONPATH=site, PYTHONSAFEPATH="1")
        yield Figure("The first rank of 200 × 2, after pip install", installed(_FIRST))
        work = "The first rank and ReferenceRegion of the irises"
        yield Figure(f"{work}, which compile", installed(_IRISES, ILLUMINATION_COMPILE="1"))
        yield Figure(f"{work}, after pip install", installed(_IRISES))


def figures() -> Iterator[Figure]:
    yield from _first_calls()
    with tempfile.TemporaryDirectory() as folder:
        small = [_COMMAND, "rank", _saved(gaussian(200, 2), folder)]
        taken = seconds(
            partial(subprocess.run, small, check=True, capture_output=True), 3, time.perf_counter
        )
        yield Figure("The command on 200 × 2, imports included", taken, at_most=2)
        long = [_COMMAND, "rank", _saved(gaussian(2500, 4), folder), "--method", "exact"]
        worst = max(_stopping(long, after) for after in (4, 8, 16))
        yield Figure("Ctrl-C in an exact 2,500 × 4 job, worst of three", worst, at_most=2)
    for move, taken in update_times().items():
        yield Figure(f"The explorer on 1,000 × 2: {move}", taken, at_most=0.1)
    values = 1 + np.random.default_rng(0).lognormal(0, 3, 10**6)
    worst = max(seconds(partial(il.g_inverse, values, d), patience=0) for d in range(1, 6))
    yield Figure("g_inverse of 1,000,000 values, worst of d = 1 to 5", worst, at_most=1)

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


_REFERENCE = """
X, times = np.random.default_rng(0).standard_normal((300, 6)), []
for _ in range(20):
    start = time.process_time()
    il.ReferenceRegion(n_jobs=1).fit(X)
    times.append(time.process_time() - start)
print(min(times))
"""
_RELEASE = "1263c9f"  # the last that compiled at its first call


def _installed(site: str, script: str, commit: str, compiles: str) -> float:
    """What a script prints in a fresh install of "@commit", or of the last commit."""
    folder = Path(site, f"at{commit}")
    if not folder.exists():
        source = f"git+{Path(__file__).parents[1].as_uri()}{commit}"
        install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder]
        subprocess.run([*map(str, install), source], check=True)
    variables = {"PYTHONPATH": str(folder), "PYTHONSAFEPATH": "1", "PYTHONWARNINGS": "ignore"}
    variables |= {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=site), "ILLUMINATION_QUIET": "1"}
    return in_process(script, ILLUMINATION_COMPILE=compiles, **variables)[0]


def _against_the_release() -> Iterator[Figure]:
    # Each is a commit, and the value of ILLUMINATION_COMPILE.
    shipped, own, old = ("", ""), ("", "1"), (f"@{_RELEASE}", "")
    jobs = [
        ("The first rank of 200 × 2, after pip install", _FIRST, shipped, old, 8),
        ("The first rank and ReferenceRegion of the irises, the same", _IRISES, shipped, old, 8),
        ("The first rank of 200 × 2, where it must compile", _FIRST, own, old, 1.4),
        ("ReferenceRegion.fit, 300 × 6", _REFERENCE, shipped, old, 1.4),
        ("ReferenceRegion.fit, 300 × 6, in shipped code", _REFERENCE, shipped, own, 0.95),
    ]
    with tempfile.TemporaryDirectory() as site:
        for work, script, *pair, target in jobs:
            # In turns, since a machine's speed drifts.
            turns = [[_installed(site, script, *each) for each in pair] for _ in range(3)]
            ours, theirs = np.min(turns, axis=0)
            against = f"release {_RELEASE}" if old in pair else "code for this processor"
            yield Figure(work, ours, "s", against, theirs, at_least=target)


def figures() -> Iterator[Figure]:
    yield from _against_the_release()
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

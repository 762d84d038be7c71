"""Many rows, and more than one core."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np
from joblib import cpu_count
from sklearn.covariance import MinCovDet

import illumination as il

from .measure import EXACT, ROUGH, Figure, gaussian, in_process, seconds
from .peers import skip

_RANK = """
X = np.random.default_rng(0).standard_normal(({n}, 5))
il.rank(X[:3000], method="approximate", n_jobs=1)
start = time.perf_counter()
il.rank(X, method="approximate", n_jobs=1)
print(time.perf_counter() - start, peak())
"""
_FOREST = """
from sklearn.ensemble import IsolationForest
X = np.random.default_rng(0).standard_normal((1_000_000, 5))
IsolationForest(random_state=0).fit(X).score_samples(X).argsort()
print(peak())
"""
_QUERY = """
rng = np.random.default_rng(0)
points = rng.standard_normal((1_000_000, 3))
il.illumination_depth(points, rng.standard_normal((500, 3)), 0.1, method="exact")
print(peak() - points.nbytes / 1e6)
"""


def rows() -> Iterator[Figure]:
    X = gaussian(100_000, 10) @ gaussian(10, 10)
    ours = seconds(partial(il.rank, X, **ROUGH))
    theirs = seconds(lambda: MinCovDet(random_state=0).fit(X).dist_.argsort())
    yield Figure("Fit and rank, 100,000 × 10", ours, "s", "MinCovDet", theirs, at_least=5)
    if not Path("/proc/self/status").exists():
        skip("the million rows", "their memory is read from Linux's /proc")
        return
    (small, _), (large, memory) = (in_process(_RANK.format(n=n)) for n in (10**5, 10**6))
    work = "Fit and rank, 1,000,000 × 5"
    yield Figure(work, large, "s", "our time for 100,000", small, at_least=1 / 15)
    work, (forest,) = "Peak memory to fit and rank 1,000,000 × 5", in_process(_FOREST)
    yield Figure(work, memory, "MB", "IsolationForest", forest, at_least=1)
    work = "Peak memory to score 1,000,000 points in 500 × 3, less their array"
    yield Figure(work, in_process(_QUERY)[0], "MB", at_most=500)


def threads() -> Iterator[Figure]:
    if cpu_count() < 2:
        skip("two threads", "there is one core")
        return
    X, Y = gaussian(1000, 4), gaussian(500, 4)
    jobs: dict[str, Callable[..., object]] = {
        "Exact depth on two threads, 1,000 × 4": partial(il.halfspace_depth, X, X, **EXACT),
        "Exact region on two threads, 500 × 4": partial(il.central_region, Y, 0.1, **EXACT),
    }
    for work, job in jobs.items():
        # In turns, since a machine's speed drifts by more than this ratio's margin.
        turns = [
            [seconds(partial(job, n_jobs=j), 0, perf_counter) for j in (2, 1)] for _ in range(5)
        ]
        two, one = np.median(turns, axis=0)
        yield Figure(work, two, "s", "one thread", one, at_least=1.7)


def figures() -> Iterator[Figure]:
    yield from rows()
    yield from threads()

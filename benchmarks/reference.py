"""Reference regions: their rates on held-out rows, their volumes, and what they cost.

The work of each figure is named "quantity | table | rows", which chapter 18 turns into tables.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from time import perf_counter, process_time
from typing import Any

import numpy as np
import pandas as pd
from sklearn.datasets import load_breast_cancer

import illumination as il
from illumination.models.reference._calibration import cutoff_rank

from .data import real_table
from .measure import ALONE, EXACT, Figure, gaussian, in_process, seconds

Split = tuple[np.ndarray, np.ndarray]
Score = Callable[[np.ndarray], np.ndarray]

CANCER, BENIGN = load_breast_cancer(return_X_y=True)
PUBLISHED = {
    "flchain, 3": ("flchain", ["kappa", "lambda", "creatinine"]),
    "wavesurge, 2": ("wavesurge", ["wave", "surge"]),
    "winter, 3": ("winter", ["NO2", "NO", "PM10"]),
    "winter, 5": ("winter", ["O3", "NO2", "NO", "SO2", "PM10"]),
}
# How many splits each table gets at n = 120, 300 and 2000. Its name ends in its number of columns.
SPLITS = {
    "flchain, 3": (100, 60, 10),
    "wavesurge, 2": (100, 100, 40),
    "winter, 3": (60, 30, 0),
    "winter, 5": (30, 20, 0),
    "benign, 3": (60, 30, 0),
    "benign, 30": (20, 20, 0),
    "normal, 2": (100, 100, 40),
    "normal, 3": (60, 30, 0),
    "t(3), 2": (100, 100, 40),
    "log-normal, 2": (100, 100, 40),
    "ratings, 3": (60, 60, 10),
}


def splits(table: str, n: int, count: int) -> Iterator[Split]:
    """Reference rows and others."""
    law, d = table.split(", ")[0], int(table.split(", ")[1])
    rng, rows = np.random.default_rng([n, *table.encode()]), CANCER[BENIGN == 1, :d]
    if table in PUBLISHED:
        name, columns = PUBLISHED[table]
        rows = real_table(name)[columns].to_numpy(float)
    for _ in range(count):
        Z = (rng.standard_normal((n + 5000, d)) + rng.standard_normal((n + 5000, 1))) / 2**0.5
        if law == "t(3)":
            Z /= np.sqrt(rng.chisquare(3, (len(Z), 1)) / 3)
        simulated = {"normal": Z, "t(3)": Z, "ratings": np.rint(3.5 + Z).clip(1, 5)}
        drawn = np.exp(Z) if law == "log-normal" else simulated.get(law, rng.permutation(rows))
        yield drawn[:n], drawn[n:]


def fitted(X: Any, weights: Any = None, **options: Any) -> il.ReferenceRegion:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", il.DataWarning)
        return il.ReferenceRegion(**ALONE, **options).fit(X, sample_weight=weights)


def ellipsoid(X: np.ndarray) -> tuple[Score, float]:
    """The Mahalanobis distance, and the volume within a distance of 1."""
    d, root = X.shape[1], np.linalg.cholesky(np.cov(X.T))
    volume = np.pi ** (d / 2) / math.gamma(d / 2 + 1) * root.diagonal().prod()
    return lambda Y: np.linalg.norm(np.linalg.solve(root, (Y - X.mean(axis=0)).T), axis=0), volume


def box(X: np.ndarray) -> tuple[Score, float]:
    """The same for the columns' central 95 % intervals, all stretched about their medians."""
    low, middle, high = np.quantile(X, [0.025, 0.5, 0.975], axis=0)

    def score(Y: np.ndarray) -> np.ndarray:
        return np.maximum((Y - middle) / (high - middle), (Y - middle) / (low - middle)).max(axis=1)

    return score, (high - low).prod()


def calibrated(
    shape: Callable[[np.ndarray], tuple[Score, float]], X: np.ndarray
) -> tuple[Score, float]:
    """A shape whose score is 1 at the 95 % cut-off of ten folds, and its volume there."""
    folds = np.arange(len(X)) % 10
    held = np.concatenate([shape(X[folds != i])[0](X[folds == i]) for i in range(10)])
    cutoff, (score, volume) = np.sort(held)[cutoff_rank(len(X), 0.95, None) - 1], shape(X)
    return lambda Y: score(Y) / cutoff, volume * cutoff ** X.shape[1]


def one_split(table: str, X: np.ndarray, new: np.ndarray) -> dict[str, float]:
    reference = fitted(X)
    p_values, n = reference.p_values(new), reference.n_calibration_
    # A confidence changes only the rank of the cut-off, so the same fit serves.
    missed = np.mean(p_values <= (n + 1 - cutoff_rank(n, 0.95, 0.9)) / (n + 1))
    found: dict[str, Any] = {"false alarms": np.mean(p_values <= reference.significance_)}
    if len(new) >= 800:
        found["tolerance met"] = missed <= 0.05
    if len(X) == 300 and X.shape[1] <= 3 and "ratings" not in table:
        low, high = np.quantile(X, [0.025, 0.975], axis=0)
        found["false alarms of plain intervals"] = ((new < low) | (new > high)).any(axis=1).mean()
        theirs = calibrated(ellipsoid, X)[1]
        with warnings.catch_warnings(action="ignore", category=il.ApproximationWarning):
            found["volume"] = np.log(reference.volume() / theirs)
        found["volume, plain"] = np.log(fitted(X, power_transform=False).volume() / theirs)
        found["volume of intervals"] = np.log(calibrated(box, X)[1] / theirs)
    if table.startswith("benign") and len(X) == 300:
        malignant = CANCER[BENIGN == 0, : X.shape[1]]
        found["caught"] = 1 - reference.contains(malignant).mean()
        found["caught, plain"] = 1 - fitted(X, power_transform=False).contains(malignant).mean()
        for name, shape in ("ellipsoid", ellipsoid), ("intervals", box):
            found[f"caught by {name}"] = np.mean(calibrated(shape, X)[0](malignant) > 1)
    return found


def rates() -> Iterator[Figure]:
    for table, counts in SPLITS.items():
        for n, count in zip((120, 300, 2000), counts, strict=True):
            found = pd.DataFrame([one_split(table, *each) for each in splits(table, n, count)])
            for name, values in found.astype(float).items():
                work, mean = f"{name} | {table} | {n}", values.mean()
                if name == "false alarms":
                    yield Figure(work, 100 * mean, "%", at_least=3.5, at_most=6)
                    yield Figure(f"standard error | {table} | {n}", 100 * values.sem(), "%")
                    yield Figure(f"splits | {table} | {n}", count, "splits")
                elif name == "volume, plain":
                    most = 1.1 if table.startswith(("normal", "t(3)")) else 0.9
                    yield Figure(work, math.exp(mean), "ellipsoids", at_most=most)
                elif name.startswith("volume"):
                    yield Figure(work, math.exp(mean), "ellipsoids")
                else:
                    least = 90 if name == "tolerance met" else math.nan
                    yield Figure(work, 100 * mean, "%", at_least=least)


def variants() -> Iterator[Figure]:
    """Split calibration, copied rows, and a coverage beyond the rows."""
    for table in "flchain, 3", "wavesurge, 2", "normal, 2", "t(3), 2", "log-normal, 2":
        found = []
        for X, new in splits(table, 120, 100):
            references = {
                "split": fitted(X, calibration="split"),
                "with copies": fitted(np.vstack([X, X[:60], X[:20]])),
                "extrapolated": fitted(X, coverage=0.999, extrapolate=True),
            }
            found.append({key: 1 - each.contains(new).mean() for key, each in references.items()})
        for name, values in pd.DataFrame(found).items():
            yield Figure(f"{name} | {table} | 120", 100 * values.mean(), "%")
            if name == "extrapolated":
                yield Figure(f"worst tenth | {table} | 120", 100 * values.quantile(0.9), "%")


def costs() -> Iterator[Figure]:
    X = gaussian(2000, 3)
    level, times = fitted(X).alpha_, np.full(2, np.inf)
    for _ in range(3):
        start = process_time()
        il.central_region(X, level, **EXACT)
        middle = process_time()
        fitted(X)
        times = np.minimum(times, [middle - start, process_time() - middle])
    yield Figure("cost of a fit | normal, 3 | 2000", times[1] / times[0], "regions", at_most=12)
    one, every = (
        seconds(partial(il.ReferenceRegion(n_jobs=jobs, progress=False).fit, X), 3, perf_counter)
        for jobs in (1, -1)
    )
    yield Figure("speed-up on all cores | normal, 3 | 2000", one / every, "times")
    for d in 3, 30:
        (peak,) = in_process(
            f"X = np.random.default_rng(0).standard_normal((10**6, {d}))\n"
            f"method = 'exact' if {d} == 3 else 'approximate'\n"
            "il.ReferenceRegion(method=method).fit(X[:300]).p_values(X)\n"
            "print(peak())"
        )
        yield Figure(f"memory for a million rows | normal, {d} | 300", peak, "MB", at_most=500)


def figures() -> Iterator[Figure]:
    yield from rates()
    yield from variants()
    yield from costs()

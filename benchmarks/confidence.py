"""The coverage, size and cost of confidence regions."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from time import process_time
from typing import Any

import numpy as np
from scipy import stats

import illumination as il

from .measure import ALONE, ROUGH, Figure, gaussian

Rng = np.random.Generator
LAWS: dict[str, Callable[[Rng, int, int], np.ndarray]] = {
    "normal": lambda rng, n, d: rng.normal(size=(n, d)),
    "Cauchy": lambda rng, n, d: rng.normal(size=(n, d)) / rng.normal(size=(n, 1)),
    "log-normal": lambda rng, n, d: rng.lognormal(size=(n, d)),
    "rounded": lambda rng, n, d: rng.normal(0.3, 1, (n, d)).round(),
}
DRAWS = {"normal": 8, "Cauchy": 8, "log-normal": 20, "rounded": 8}  # of each size
SIZES = list(product((60, 300), (2, 3, 4)))


@cache
def _true_median(law: str, d: int) -> np.ndarray:
    """Both skewed laws treat their columns alike, so their medians lie on the diagonal."""
    if law in ("normal", "Cauchy"):
        return np.zeros(d)
    rows = LAWS[law](np.random.default_rng(0), 200_000, d)
    return np.full(d, il.halfspace_median(rows, **ALONE).mean())


def _coverage(law: str, X: np.ndarray, region: il.ConfidenceRegion, rng: Rng) -> np.ndarray:
    """The chance that the region holds the true median, and that its intervals do.

    A shifted sample has a shifted region. So where the density is simple, one region serves all
    shifts of its sample, each weighted by its likelihood (Pitman, 1939). The mean over samples
    is the usual coverage, with a far smaller standard error.
    """
    n, d = X.shape
    points, weights = _true_median(law, d)[None], np.ones(1)
    if law == "normal":
        points, weights = X.mean(axis=0) + rng.normal(size=(4000, d)) / n**0.5, np.ones(4000)
    if law == "Cauchy":
        proposal = stats.multivariate_t(region.center, 3 * np.eye(d) / n, df=4, seed=rng)
        points = proposal.rvs(4000)
        squares = ((X - points[:, None]) ** 2).sum(axis=2)
        logs = -(d + 1) / 2 * np.log1p(squares).sum(axis=1) - proposal.logpdf(points)
        weights = np.exp(logs - logs.max())
    return np.average(_held(region, points), axis=1, weights=weights)


def _held(region: il.ConfidenceRegion, points: np.ndarray) -> np.ndarray:
    low, high = region.intervals.T
    return np.array([region.contains(points), ((low <= points) & (points <= high)).all(axis=1)])


def _hotelling_area(X: np.ndarray) -> float:
    n = len(X)
    radius2 = 2 * (n - 1) / (n - 2) * stats.f.ppf(0.95, 2, n - 2) / n
    return float(np.pi * radius2 * np.sqrt(np.linalg.det(np.cov(X.T))))


def _mean(kind: str, row: str, column: str, values: np.ndarray, **target: Any) -> list[Figure]:
    return [
        Figure(f"{kind} | {row} | {column}", values.mean(), "", **target),
        Figure(f"{kind} | {row} | {column}, standard error", stats.sem(values), ""),
    ]


def _medians() -> Iterator[Figure]:
    for seed, (law, draw) in enumerate(LAWS.items()):
        rng, found, areas = np.random.default_rng([1, seed]), [], []
        for (n, d), _ in product(SIZES, range(DRAWS[law])):
            X = draw(rng, n, d)
            region = il.median_region(X, **(ROUGH if n * d > 1000 else ALONE))
            found.append((n, d, *_coverage(law, X, region, rng)))
            if d == 2 and law in ("normal", "Cauchy"):
                areas.append((n, region.volume / _hotelling_area(X)))
        n_of, d_of, held, by_intervals = np.transpose(found)
        target = {"at_least": 0.92} | ({} if law == "rounded" else {"at_most": 0.985})
        yield from _mean("median", law, "region", held, **target)
        yield from _mean("median", law, "intervals", by_intervals, at_least=0.92)
        for n, d in SIZES:
            yield from _mean("size", f"{n} × {d}", law, held[(n_of == n) & (d_of == d)])
        for n in (60, 300) if areas else ():
            ratios = np.array([ratio for size, ratio in areas if size == n])
            most = 1.5 if law == "normal" else 0.1
            yield Figure(f"area | {law} | {n} rows", np.median(ratios), "", at_most=most)


def _shifts() -> Iterator[Figure]:
    """The second sample is shifted by 1 in each of two columns."""
    subject, site = np.repeat(range(24), np.arange(24) % 4 + 1), np.arange(60) // 20
    halves = np.arange(60) >= 30
    designs: dict[str, tuple[str, np.ndarray, dict[str, Any]]] = {
        "30 and 30 rows": ("Cauchy", halves, {}),
        "15 and 45 rows": ("log-normal", np.arange(60) >= 15, {}),
        "30 pairs": ("rounded", halves, {"paired": True, "subjects": np.arange(60) % 30}),
        "3 strata of 20 rows": ("normal", np.arange(60) % 20 >= 5 + 5 * site, {"strata": site}),
        "24 subjects": ("normal", subject >= 12, {"subjects": subject}),
    }
    for name, (law, by, design) in designs.items():
        rng, held = np.random.default_rng(2), []
        for _ in range(300):
            X = LAWS[law](rng, 60, 2) + by[:, None]
            for codes in design.get("strata"), design.get("subjects"):
                X += 0 if codes is None else rng.normal(size=(60, 2))[codes]
            result = il.compare(X, by=by, n_resamples=19, **design, **ALONE)
            held.append(_held(result.confidence_region(n_resamples=599), np.ones((1, 2)))[:, 0])
        for column, values in zip(("region", "intervals"), np.transpose(held), strict=True):
            yield from _mean("shift", f"{name}, {law}", column, values, at_least=0.92)


def figures() -> Iterator[Figure]:
    with warnings.catch_warnings(action="ignore", category=il.DataWarning):
        yield from _shifts()
        yield from _medians()
    for d, most in (2, 3), (4, 20):
        il.halfspace_median(gaussian(30, d), **ALONE)  # loads the kernels
        start = process_time()
        il.median_region(gaussian(200, d), **ALONE)
        yield Figure(f"time | 200 × {d}", process_time() - start, at_most=most)

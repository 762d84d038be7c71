"""The level, power and cost of `compare`."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from time import process_time
from typing import Any

import numpy as np
from scipy import stats

import illumination as il

from .data import real_table
from .measure import ALONE, EXACT, Figure, gaussian

TABLES = {
    "flchain": ["kappa", "lambda", "creatinine"],
    "wavesurge": ["wave", "surge"],
    "winter": ["NO2", "SO2", "PM10"],
}
MANY, SOME, FEW = 1000, 500, 200  # draws

Rng = np.random.Generator
Draw = Callable[[Rng], tuple[np.ndarray, ...]]
Test = Callable[..., float]


def _compare(*samples: np.ndarray, splits: int = 199, **keywords: Any) -> il.Comparison:
    return il.compare(*samples, n_resamples=splits, **ALONE, **keywords)


def _ours(splits: int = 199, **keywords: Any) -> Test:
    return lambda *samples: _compare(*samples, splits=splits, **keywords).pvalue


def _with(keyword: str | None, **keywords: Any) -> Test:
    """The test of one table, its labels, and its strata or subjects, which `None` ignores."""
    return lambda X, by, more: _ours(by=by, **{keyword: more} if keyword else {}, **keywords)(X)


def _paired_hotelling(X: np.ndarray, Y: np.ndarray) -> float:
    (n, d), gap = X.shape, (Y - X).mean(axis=0)
    ratio = n * gap @ np.linalg.solve(np.cov((Y - X).T), gap) * (n - d) / (d * (n - 1))
    return float(stats.f.sf(ratio, d, n - d))


def _hotelling(X: np.ndarray, Y: np.ndarray) -> float:
    (n, d), m, gap = X.shape, len(Y), X.mean(axis=0) - Y.mean(axis=0)
    within = (n - 1) * np.cov(X.T) + (m - 1) * np.cov(Y.T)
    ratio = n * m / (n + m) * gap @ np.linalg.solve(within, gap) * (n + m - d - 1) / d
    return float(stats.f.sf(ratio, d, n + m - d - 1))


def _rank_sum(score: Callable[[np.ndarray], np.ndarray]) -> Test:
    """The rank-sum test on a score of the pooled rows."""
    return lambda X, Y: stats.mannwhitneyu(*np.split(score(np.vstack([X, Y])), [len(X)])).pvalue


def _mahalanobis(Z: np.ndarray) -> np.ndarray:
    return (np.linalg.qr(Z - Z.mean(axis=0))[0] ** 2).sum(axis=1)


def _rejected(test: Test, draw: Draw, runs: int) -> float:
    """Each test meets the same draws."""
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore", category=il.DataWarning):
        return float(np.mean([test(*draw(rng)) <= 0.05 for _ in range(runs)]))


def _spherical(rng: Rng, n: int, d: int, df: float) -> np.ndarray:
    Z = rng.standard_normal((n, d))
    return Z / np.sqrt(rng.chisquare(df, (n, 1)) / df) if np.isfinite(df) else Z


def _two(
    d: int, df: float, shift: float = 0, scale: float = 1, sizes: tuple[int, int] = (50, 50)
) -> Draw:
    """Two spherical samples. The second is scaled, and shifted along the first column."""
    return lambda rng: (
        _spherical(rng, sizes[0], d, df),
        scale * _spherical(rng, sizes[1], d, df) + shift * np.eye(d)[0],
    )


def _pairs(df: float, shift: float, n: int = 40) -> Draw:
    def draw(rng: Rng) -> tuple[np.ndarray, ...]:
        level, change = 5 * rng.lognormal(size=(n, 3)), _spherical(rng, n, 3, df)
        change[:, 0] += shift
        return level - change / 2, level + change / 2

    return draw


def _sites(shift: float, rng: Rng) -> tuple[np.ndarray, ...]:
    site = np.repeat(range(4), 20)
    by = np.tile(np.arange(20), 4) < np.array([5, 8, 12, 15])[site]
    X = rng.lognormal(0, 0.7, (80, 2)) + np.outer(site, [3, 1])
    return X + np.outer(by, [shift, 0]), by, site


def _subjects(shift: float, rng: Rng) -> tuple[np.ndarray, ...]:
    subject = np.repeat(range(16), rng.integers(2, 7, 16))
    X = rng.standard_normal((16, 2))[subject] + rng.normal(0, 0.5, (len(subject), 2))
    return X + np.outer(subject < 8, [shift, 0]), subject < 8, subject


def _split(table: np.ndarray, rng: Rng) -> tuple[np.ndarray, ...]:
    return tuple(np.split(rng.choice(table, 60, replace=False), [20]))


def _any_equal_pair(*samples: np.ndarray) -> float:
    pairs = _compare(*samples).pairs()
    return float(pairs["adjusted_pvalue"][pairs["second"] != "sample 4"].min())


def _levels() -> Iterator[Figure]:
    def level(row: str, column: str, test: Test, draw: Draw) -> Figure:
        rate = _rejected(test, draw, MANY)
        return Figure(f"level | {row} | {column}", rate, "", at_least=0.03, at_most=0.07)

    most = 0.05 + 2.5 * np.sqrt(0.05 * 0.95 / SOME)
    for name, columns in TABLES.items():
        draw = partial(_split, real_table(name)[columns].to_numpy())
        for test in "location", "scale":
            rate = _rejected(_ours(test=test), draw, SOME)
            yield Figure(f"level | {name} | {test}", rate, "", at_most=most)
    yield level("pairs", "location", _ours(paired=True), _pairs(3, 0, 20))
    for name, design in ("strata", _sites), ("subjects", _subjects):
        yield level(name, "location", _with(name), partial(design, 0))
        ignored = _rejected(_with(None), partial(design, 0), FEW)
        yield Figure(f"level | {name} | location, design ignored", ignored, "")
    shifts = np.array([0, 0, 0, 5])[:, None, None]
    rate = _rejected(_any_equal_pair, lambda rng: tuple(rng.normal(size=(4, 12, 2)) + shifts), SOME)
    yield Figure("level | pairs() of four samples | location", rate, "", at_most=0.07)


def _centred() -> Iterator[Figure]:
    laws: dict[str, Callable[[Rng, int], np.ndarray]] = {
        "counts, mean 0.7": lambda rng, n: rng.poisson(0.7, (n, 2)),
        "ratings, 1 to 5": lambda rng, n: np.rint(rng.normal(3.5, 1, (n, 2))).clip(1, 5),
        "yes or no": lambda rng, n: rng.integers(0, 2, (n, 2)),
        "skewed and rounded": lambda rng, n: np.rint(rng.lognormal(size=(n, 2))),
    }
    test = _ours(test="scale", affine_hull=True)

    def draw(law: Any, sizes: tuple[int, int], rng: Rng) -> tuple[np.ndarray, ...]:
        return law(rng, sizes[0]), law(rng, sizes[1])

    for name, law in laws.items():
        for sizes in (10, 60), (300, 300):
            rate = _rejected(test, partial(draw, law, sizes), SOME)
            yield Figure(f"centred | {name} | {sizes[0]} and {sizes[1]}", rate, "", at_most=0.07)


def _powers() -> Iterator[Figure]:
    def both(row: str, tests: tuple[Test, Test], draw: Draw, runs: int, least: Any) -> list[Figure]:
        ours, classical = (_rejected(test, draw, runs) for test in tests)
        return [
            Figure(f"power | {row} | compare", ours, "", at_least=least(classical)),
            Figure(f"power | {row} | classical test", classical, ""),
        ]

    plain, paired = (_ours(999), _hotelling), (_ours(999, paired=True), _paired_hotelling)
    for law, df, least in ("normal", np.inf, lambda p: p - 0.08), ("Cauchy", 1, lambda p: 2 * p):
        yield from both(
            f"40 pairs, shift 0.55, {law}, d = 3", paired, _pairs(df, 0.55), SOME, least
        )
    yield from both("7 pairs, shift 20, d = 3", paired, _pairs(np.inf, 20, 7), FEW, lambda p: 0.95)
    for n, m, d in (4, 4, 2), (4, 4, 3), (5, 5, 3), (9, 9, 3), (2, 40, 2):
        row, draw = f"{n} and {m} rows, shift 20, d = {d}", _two(d, np.inf, 20, sizes=(n, m))
        tests = plain if n > 5 else (_ours(999, test="distribution"), _hotelling)
        yield from both(row + "*" * (n <= 5), tests, draw, FEW, lambda p: 0.95)
    for law, df, least in ("normal", np.inf, lambda p: p - 0.1), ("Cauchy", 1, lambda p: 0.3):
        yield from both(f"shift 0.7, {law}, d = 3", plain, _two(3, df, 0.7), SOME, least)
    row, tests = (
        "1.25 times as wide, t(8), d = 10",
        (_ours(999, test="scale"), _rank_sum(_mahalanobis)),
    )
    yield from both(row, tests, _two(10, 8, scale=1.25), FEW, lambda p: 0.8)
    alone: list[tuple[str, Test, Draw]] = [
        ("1.4 times as wide, shifted, d = 2", _ours(test="scale"), _two(2, np.inf, 3, 1.4)),
        ("strata, shift 0.6, d = 2", _with("strata"), partial(_sites, 0.6)),
        ("subjects, shift 1.5, d = 2", _with("subjects"), partial(_subjects, 1.5)),
    ]
    for row, test, draw in alone:
        yield Figure(f"power | {row} | compare", _rejected(test, draw, FEW), "")


def _unequal() -> Iterator[Figure]:
    """Levels where the samples differ in size, and in something that is not being tested."""
    laws: dict[str, Callable[[Rng, int, int], np.ndarray]] = {
        "normal": lambda rng, n, spread: rng.normal(0, spread, (n, 2)),
        "counts": lambda rng, n, spread: rng.binomial(4 * spread**2, 0.5, (n, 2)) - 2 * spread**2,
        "ratings": lambda rng, n, spread: np.rint(rng.normal(3, 0.6 * spread, (n, 2))).clip(1, 5),
    }
    subject = np.repeat(range(50), [1] * 10 + [8] * 40)

    def wider(n: int, m: int, law: Any, rng: Rng) -> tuple[np.ndarray, ...]:
        return law(rng, n, 3), law(rng, m, 1)

    def shifted(law: Any, rng: Rng) -> tuple[np.ndarray, ...]:
        return law(rng, 20, 1) + np.array([2, 0]), law(rng, 100, 1)

    def repeated(law: Any, rng: Rng) -> tuple[np.ndarray, ...]:
        return law(rng, len(subject), 1), subject < 10, subject

    location, scale = _ours(affine_hull=True), _ours(test="scale", affine_hull=True)
    rows: list[tuple[str, Test, Callable[..., tuple[np.ndarray, ...]]]] = [
        *(
            (f"location: {n} rows three times as wide as {m}", location, partial(wider, n, m))
            for n, m in [(20, 200), (6, 100), (20, 20)]
        ),
        ("scale: 20 rows against 100, centres 2 apart", scale, shifted),
        *(
            (f"{test}: 10 subjects of 1 row, 40 of 8", _with("subjects", test=test), repeated)
            for test in ("location", "scale")
        ),
    ]
    for (row, test, draw), (name, law) in product(rows, laws.items()):
        rate = _rejected(test, partial(draw, law), MANY)
        yield Figure(f"unequal | {row} | {name}", rate, "", at_most=0.075)


def _cost() -> Figure:
    """The `Sample` keeps its region, so the test then pays only for scores and permutations."""
    il.compare(gaussian(40, 4), by=np.arange(40) % 2, **EXACT)  # loads the kernels
    sample = il.Sample(gaussian(1000, 4), **EXACT)
    sample.max_depth()
    start = process_time()
    sample.region()
    middle = process_time()
    il.compare(sample, by=np.arange(1000) % 2)
    ours, theirs = process_time() - middle, middle - start
    return Figure("9,999 permutations, 1000 × 4", ours, "s", "the region", theirs, at_least=1)


def figures() -> Iterator[Figure]:
    yield from _powers()
    yield from _levels()
    yield from _centred()
    yield from _unequal()
    yield _cost()

"""A reference region with no options, on real tables and on references that are hard for it."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter
from scipy.special import expit

import illumination as il

from .data import many_tables, real_table
from .measure import ALONE, ROUGH, Figure
from .outliers import spoilt


def real_tables(power_transform: bool) -> Iterator[Figure]:
    """Half of each table, or 300 rows, is the reference. The other rows are new."""
    alarms, caught = [], {10: list[bool](), 0.1: list[bool]()}
    for _, table in many_tables("continuous"):
        n = min(len(table) // 2, 300)
        region = il.ReferenceRegion(power_transform=power_transform, n_directions=300, **ROUGH)
        alarms.append(np.mean(~region.fit(table[:n]).contains(table[n:])))
        for factor, found in caught.items():
            changed, cells = spoilt(table, factor)
            found += list(~region.contains(changed.loc[list(cells)]))
    how = "default" if power_transform else "power_transform=False"
    yield Figure(f"false alarms | {how}", 100 * np.mean(alarms), "%", at_least=3.5, at_most=6)
    for factor, found in caught.items():
        yield Figure(f"a cell times {factor:g}, caught | {how}", 100 * np.mean(found), "%")

    table = real_table("flchain").drop(columns="death")
    low = table["kappa"] / table["lambda"] < 0.26
    region = il.ReferenceRegion(given=["age", "sex"], power_transform=power_transform, **ALONE)
    outside = ~region.fit(table[~low].sample(2000, random_state=0)).contains(table[low])
    yield Figure(f"flchain, a ratio below 0.26, caught | {how}", 100 * outside.mean(), "%")


# Each gives a reference, new good rows, and the covariates.
Case = tuple[pd.DataFrame, pd.DataFrame, list[str] | None]


def _pair(rng: Generator, n: int) -> pd.DataFrame:
    return pd.DataFrame(rng.normal(size=(n, 2)) @ [[1, 0.6], [0, 0.8]], columns=["a", "b"])


def rare_categories(rng: Generator) -> Case:
    """Three sites of 80 rows, and ten of two to six. The new rows are from the ten."""
    sizes, levels = [80] * 3 + [2, 3, 4, 5, 6] * 2, rng.normal(0, 1.5, (13, 2))
    sites = np.repeat(range(13), sizes), rng.integers(3, 13, 1000)
    rows, new = ((_pair(rng, len(s)) + levels[s]).assign(site=s.astype(str)) for s in sites)
    return rows, new, ["site"]


def dependent_gaps(rng: Generator) -> Case:
    """b is mostly missing where a is high."""
    rows = _pair(rng, 500)
    rows["b"] = rows["b"].mask(rng.random(500) < 0.9 * expit(3 * (rows["a"] - 0.5)))
    return rows, _pair(rng, 1000), None


def _series(correlation: float, n: int) -> Callable[[Generator], Case]:
    def case(rng: Generator) -> Case:
        noise = _pair(rng, n + 200) * np.sqrt(1 - correlation**2)
        values = lfilter([1], [1, -correlation], noise, axis=0)[200:]
        rows = pd.DataFrame(values, pd.date_range("2020", periods=n), ["a", "b"])
        return rows, _pair(rng, 1000), None

    return case


CASES = {
    "Rare categories": rare_categories,
    "Gaps that depend on a known column": dependent_gaps,
    "200 days, correlation 0.7": _series(0.7, 200),
    "200 days, correlation 0.95": _series(0.95, 200),
    "600 days, correlation 0.95": _series(0.95, 600),
    "2000 days, correlation 0.95": _series(0.95, 2000),
}


def hard_references(repeats: int = 40) -> Iterator[Figure]:
    for name, case in CASES.items():
        rng, alarms = np.random.default_rng(0), []
        for _ in range(repeats):
            rows, new, given = case(rng)
            try:
                region = il.ReferenceRegion(given=given, **ALONE).fit(rows)
            except il.InputError:
                continue
            alarms.append(np.mean(~region.contains(new)))
        yield Figure(f"refused | {name}", 100 - 100 * len(alarms) / repeats, "%")
        if alarms:
            yield Figure(f"false alarms | {name}", 100 * np.mean(alarms), "%")


def figures() -> Iterator[Figure]:
    with warnings.catch_warnings(action="ignore", category=il.DataWarning):
        yield from hard_references()
        yield from real_tables(True)
        yield from real_tables(False)

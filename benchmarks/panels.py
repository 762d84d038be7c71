"""Reference regions with covariates, gaps, one side and weights: rates on rows they never saw.

The work of each figure is named "quantity | table", which chapter 18 turns into tables.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import ExtraTreesRegressor

import illumination as il

from .data import real_table
from .measure import Figure, gaussian, seconds
from .reference import fitted

CHAINS = ["kappa", "lambda", "creatinine"]
SPLITS = 20


def splits(table: pd.DataFrame, n: int) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    for seed in range(SPLITS):
        rows = table.sample(frac=1, random_state=seed)
        yield rows[:n], rows[n:]


def fan() -> pd.DataFrame:
    """Two columns that bend with x, and whose spread grows fourfold."""
    rng = np.random.default_rng(0)
    x, noise = rng.random(6000), rng.standard_normal((6000, 2)) @ [[1, 0.5], [0, 1]]
    values = np.column_stack([5 * np.sin(3 * x), 4 * x]) + (1 + 3 * x[:, None]) * noise
    return pd.DataFrame(values, columns=["a", "b"]).assign(x=x)


def covariates() -> Iterator[Figure]:
    forest = ExtraTreesRegressor(20, random_state=0)  # it fits its own rows exactly
    house = ["area", "year_built", "quality"]
    cases: dict[str, tuple[pd.DataFrame, dict[str, Any]]] = {
        "nhefs, by age": (real_table("nhefs").dropna(), {"given": ["age", "sex"], "log": True}),
        "ames, by area": (real_table("ames"), {"given": house, "log": "lot_area"}),
        "fourfold spread": (fan(), {"given": ["x"]}),
        "the same, with a forest": (fan(), {"given": ["x"], "regressor": forest}),
    }
    for name, (table, options) in cases.items():
        rates, first = [], options["given"][0]
        for rows, new in splits(table, 600):
            plain = fitted(rows.drop(columns=options["given"]), log=options.get("log"))
            thirds = pd.qcut(new[first], 3, labels=False).to_numpy()
            outside = ~fitted(rows, **options).contains(new), ~plain.contains(new)
            rates.append(
                [[each.mean(), *(each[thirds == i].mean() for i in range(3))] for each in outside]
            )
        (overall, *parts), (_, *without) = 100 * np.mean(rates, axis=0)
        yield Figure(f"all rows | {name}", overall, "%", at_least=3.5, at_most=6)
        for third, rate, before in zip(("low", "middle", "high"), parts, without, strict=True):
            yield Figure(f"{third} third | {name}", rate, "%", at_least=2, at_most=7.5)
            yield Figure(f"{third} third, no covariates | {name}", before, "%")
    rng, ratios = np.random.default_rng(0), []
    for rows, _ in splits(real_table("nhefs").dropna().iloc[:, 2:], 600):
        noisy = rows.assign(u=rng.normal(size=600), v=rng.random(600), w=rng.choice([*"abc"], 600))
        volumes = fitted(noisy, given=["u", "v", "w"], log=True).volume(noisy[:50])
        ratios.append(np.log(np.mean(volumes) / fitted(rows, log=True).volume()))
    yield Figure(
        "volume with three noise covariates | nhefs", np.exp(np.mean(ratios)), "times", at_most=1.15
    )


def with_gaps(rows: pd.DataFrame, columns: list[str], seed: int) -> pd.DataFrame:
    """Each row loses one or two of these columns, at random."""
    rng = np.random.default_rng(seed)
    gaps = rng.random((len(rows), len(columns))).argsort(axis=1) < rng.integers(
        1, 3, (len(rows), 1)
    )
    return rows.mask(
        pd.DataFrame(gaps, rows.index, columns).reindex(columns=rows.columns, fill_value=False)
    )


def gaps() -> Iterator[Figure]:
    cases = {
        "flchain": (real_table("flchain")[CHAINS], 500, CHAINS),
        "pbc": (real_table("pbc").drop(columns="died"), 300, ["chol", "copper"]),
    }
    for name, (table, n, columns) in cases.items():
        rates = []
        for seed, (rows, new) in enumerate(splits(table, n)):
            new = with_gaps(new[:1500].dropna(), columns, seed)
            rates.append(
                [
                    1 - fitted(rows, log=True, missing=rule).contains(new).mean()
                    for rule in ("bound", "refit")
                ]
            )
        bound, refit = 100 * np.mean(rates, axis=0)
        yield Figure(f"gaps, bound | {name}", bound, "%", at_most=6)
        yield Figure(f"gaps, refit | {name}", refit, "%", at_least=3.5, at_most=6)
    X, rng = gaussian(100_300, 6), np.random.default_rng(0)
    reference, holed = fitted(X[:300]), X[300:].copy()
    holed[::10][rng.random((10_000, 6)).argsort(axis=1) < rng.integers(1, 3, (10_000, 1))] = np.nan
    full, some = (seconds(partial(reference.p_values, rows)) for rows in (X[300:], holed))
    yield Figure(
        "cost of gaps in a tenth of the rows | normal, 6", some / full, "times", at_most=10
    )


def one_side() -> Iterator[Figure]:
    table, found = real_table("flchain"), []
    for rows, new in splits(table, 500):
        low = (new[CHAINS] <= table[CHAINS].median()).all(axis=1).to_numpy()
        flags = [
            ~fitted(rows[CHAINS], log=True, sides=sides).contains(new) for sides in ("high", None)
        ]
        found.append([[each.mean(), low[each].mean(), new["death"][each].mean()] for each in flags])
    (rate, low_only, died), both = 100 * np.mean(found, axis=0)
    yield Figure("one side | flchain", rate, "%", at_least=3.5, at_most=6)
    yield Figure("flagged though low, one side | flchain", low_only, "%", at_most=0)
    yield Figure("flagged though low, two sides | flchain", both[1], "%")
    yield Figure("flagged and later died, one side | flchain", died, "%")
    yield Figure("flagged and later died, two sides | flchain", both[2], "%")


def weights() -> Iterator[Figure]:
    """Rows below the median of kappa are drawn four times as often."""
    table, rates = real_table("flchain")[CHAINS], []
    chances = np.where(table["kappa"] < table["kappa"].median(), 4.0, 1.0)
    for seed in range(SPLITS):
        drawn = np.random.default_rng(seed).random(len(table)) < 500 * chances / chances.sum()
        pair = (fitted(table[drawn], each, log=True) for each in (1 / chances[drawn], None))
        outside = np.array([~reference.contains(table[~drawn]) for reference in pair])
        # The rows that remain hold too few of the low ones, which this weighting undoes.
        rates.append(np.average(outside, 1, 1 / (1 - 500 * chances[~drawn] / chances.sum())))
    weighted, plain = 100 * np.mean(rates, axis=0)
    yield Figure("with weights | flchain", weighted, "%", at_least=3.5, at_most=6.5)
    yield Figure("without weights | flchain", plain, "%")


def figures() -> Iterator[Figure]:
    warnings.simplefilter("ignore", il.DataWarning)  # a refit may be approximate
    yield from covariates()
    yield from gaps()
    yield from one_side()
    yield from weights()

"""Explanations: whether they name the right cells, whether "usual" is true, and what they cost.

The work of each figure is named "quantity | table", which chapter 18 turns into tables.
"""

import warnings
from collections.abc import Iterator
from time import process_time

import numpy as np
import pandas as pd
from sklearn.datasets import load_breast_cancer

import illumination as il

from .data import real_table
from .measure import ALONE, Figure, seconds
from .reference import fitted


def tables() -> dict[str, pd.DataFrame]:
    """Real tables of positive measurements. A name ends in the number of columns."""
    cancer, benign = load_breast_cancer(return_X_y=True, as_frame=True)
    found = {
        "flchain": real_table("flchain")[["kappa", "lambda", "creatinine"]],
        "nhefs": real_table("nhefs")[["sbp", "dbp", "cholesterol"]],
        "winter": real_table("winter"),
        "pbc": real_table("pbc").drop(columns="died"),
    }
    named = {f"{name}, {table.shape[1]}": table for name, table in found.items()}
    named |= {f"benign, {d}": cancer[benign == 1].iloc[:, :d] for d in (10, 30)}
    return {name: table[(table > 0).all(axis=1)].astype(float) for name, table in named.items()}


def named_exactly(
    reference: il.ReferenceRegion, rows: pd.DataFrame, spreads: pd.Series, count: int, seed: int
) -> float:
    """The share of rows in which exactly the moved cells are named. Each moves up or down."""
    rng = np.random.default_rng([seed, count])
    moved = rng.random(rows.shape).argsort(axis=1) < count
    steps = 8 * spreads.to_numpy() * rng.choice([-1, 1], rows.shape) * moved
    causes = reference.explain_cells(rows * np.exp(steps))["cause"].to_numpy()
    return float((causes.reshape(rows.shape) == moved).all(axis=1).mean())


def truth() -> Iterator[Figure]:
    for name, table in tables().items():
        found, n = [], min(300, len(table) - 80)
        for seed in range(5):
            rows = table.sample(frac=1, random_state=seed)
            reference, new = fitted(rows[:n], log=True), rows[n:]
            good, spreads = new[reference.contains(new)][:60], np.log(rows[:n]).std()
            cells = reference.explain_cells(good[:1])
            held = (new >= cells["low"].to_numpy()) & (new <= cells["high"].to_numpy())
            shares = [named_exactly(reference, good, spreads, count, seed) for count in (1, 2, 3)]
            found.append([*shares, held.to_numpy().mean()])
        for count, share in zip((1, 2, 3), np.mean(found, axis=0), strict=False):
            yield Figure(f"{count} moved | {name}", 100 * share, "%", at_least=95)
        yield Figure(
            f"within the interval | {name}", 100 * np.mean(found, axis=0)[3], "%", at_least=94
        )


def costs() -> Iterator[Figure]:
    """A thousand rows outside, of three kinds."""
    rng = np.random.default_rng(0)
    for d, m in (10, 1000), (30, 100):
        X, new = np.split(
            rng.standard_normal((40_300, d)) + rng.standard_normal((40_300, 1)), [300]
        )
        reference, fit = fitted(X), seconds(lambda X=X: fitted(X))  # type: ignore[misc]
        moved = rng.random(new.shape).argsort(axis=1) < rng.integers(1, 4, (len(new), 1))
        kinds = {"false alarms": new, "moved cells": new + 11 * moved, "twice the spread": 2 * new}
        reference.explain(9 * new[:1])  # this may compile
        for kind, rows in kinds.items():
            rows, start = rows[~reference.contains(rows)][:m], process_time()
            reference.explain(rows)
            cost, most = (process_time() - start) * 1000 / len(rows), 30 if d == 10 else np.nan
            yield Figure(f"cost of {kind} | normal, {d}", cost / fit, "fits", at_most=most)
            yield Figure(f"time of {kind} | normal, {d}", cost, "ms a row")


def far_groups() -> Iterator[Figure]:
    """How often a clean, skewed reference is said to have a far group."""
    rng = np.random.default_rng(0)
    clean = {name: tables()[name] for name in ("flchain, 3", "winter, 5", "pbc, 6")}
    clean["log-normal, 2"] = pd.DataFrame(rng.lognormal(size=(20_000, 2)))
    for name, table in clean.items():
        warned = 0
        for seed in range(100):
            with warnings.catch_warnings(record=True, action="always") as caught:
                quick = il.ReferenceRegion(
                    calibration="split", method="approximate", n_directions=50, **ALONE
                )
                quick.fit(table.sample(120, random_state=seed))
            warned += any("far from the rest" in str(each.message) for each in caught)
        yield Figure(f"far group | {name}", warned, "%", at_most=5)


def figures() -> Iterator[Figure]:
    yield from costs()
    yield from truth()
    yield from far_groups()

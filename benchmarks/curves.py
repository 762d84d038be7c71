"""Ranks of curves, beside scikit-fda's modified band depth and directional outlyingness.

The work of each figure is named "quantity | case", which chapter 25 turns into tables.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module

import numpy as np
import pandas as pd
from sklearn.covariance import MinCovDet
from sklearn.metrics import roc_auc_score

import illumination as il

from .data import real_table
from .measure import ALONE, Figure, seconds
from .peers import skip

RUNS, OUTLIERS = 20, 10
# For each kind of usual curve: whether it is rough, and the standard deviation of the noise.
PROCESSES = {
    "smooth": (False, 0.0),
    "noise 0.25": (False, 0.25),
    "noise 0.5": (False, 0.5),
    "rough": (True, 0.0),
}


def simulated(
    kind: str, process: str, seed: int, n: int = 100, times: int = 40
) -> tuple[np.ndarray, np.ndarray]:
    """Normal curves of variance 1 about a sine, and their grid. The first ten are of this kind."""
    rng, grid = np.random.default_rng(seed), np.linspace(0, 1, times)
    (rough, noise), lags = PROCESSES[process], np.abs(grid[:, None] - grid)
    covariance = np.exp(-lags) if rough else np.exp(-0.5 * (lags / 0.25) ** 2)
    curves = rng.multivariate_normal(np.zeros(times), covariance, n, method="eigh")
    sign, place = rng.choice([-1, 1], (OUTLIERS, 1)), rng.uniform(0.1, 0.9, (OUTLIERS, 1))
    if kind == "shift":
        curves[:OUTLIERS] += 4 * sign
    elif kind == "peak":
        curves[:OUTLIERS] += 5 * sign * np.exp(-0.5 * ((grid - place) / 0.03) ** 2)
    elif kind == "shape":
        curves[:OUTLIERS] = curves[:OUTLIERS] / 2 + 1.2 * np.sin(2 * np.pi * (3 * grid + place))
    return curves + 4 * np.sin(2 * np.pi * grid) + noise * rng.normal(size=curves.shape), grid


def peers() -> dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]]:
    """scikit-fda's scores, each larger for a more outlying curve."""
    try:
        skfda = import_module("skfda")
    except ImportError:
        skip("scikit-fda", 'install it with pip install -e ".[bench]"')
        return {}

    def band(curves: np.ndarray, grid: np.ndarray) -> np.ndarray:
        depth = import_module("skfda.exploratory.depth").ModifiedBandDepth()
        return -depth(skfda.FDataGrid(curves, grid))

    def directional(curves: np.ndarray, grid: np.ndarray) -> np.ndarray:
        """The robust distance of (mean, variation), by which its magnitude-shape plot flags."""
        outliers = import_module("skfda.exploratory.outliers")
        found = outliers.directional_outlyingness_stats(skfda.FDataGrid(curves, grid))
        points = np.column_stack(
            [found.mean_directional_outlyingness, found.variation_directional_outlyingness]
        )
        return MinCovDet(random_state=0).fit(points).mahalanobis(points)

    return {"band depth": band, "directional": directional}


def detection() -> Iterator[Figure]:
    others, truth = peers(), np.arange(100) < OUTLIERS
    for process in PROCESSES:
        for kind in "shift", "peak", "shape":
            case, samples = f"{process}, {kind}", [simulated(kind, process, s) for s in range(RUNS)]
            found = [il.rank_curves(curves, grid=grid, **ALONE) for curves, grid in samples]
            ours = np.mean([roc_auc_score(truth, ranking.rank) for ranking in found])
            yield Figure(f"AUC, ours | {case}", ours, "", at_least=0.95)
            theirs = {
                name: np.mean([roc_auc_score(truth, score(*sample)) for sample in samples])
                for name, score in others.items()
            }
            yield from (Figure(f"AUC, {name} | {case}", auc, "") for name, auc in theirs.items())
            if theirs:
                yield Figure(f"our lead | {case}", ours - max(theirs.values()), "", at_least=-0.02)
            flagged = np.mean([ranking.outlying[truth] for ranking in found])
            yield Figure(f"% called outlying | {case}", 100 * flagged, "%")


def false_alarms() -> Iterator[Figure]:
    """The share of good curves that are called outlying, among themselves and as new curves."""
    for process in "smooth", "noise 0.5":
        for n in 10, 30, 100:
            own, new = [], []
            for seed in range(2 * RUNS):
                curves, _ = simulated("none", process, seed, n + 200)
                outlying = il.rank_curves(curves, curves[:n], **ALONE).outlying
                own.append(outlying[:n].mean())
                new.append(outlying[n:].mean())
            yield Figure(f"false alarms, own | {process}, {n} curves", 100 * np.mean(own), "%")
            yield Figure(f"false alarms, new | {process}, {n} curves", 100 * np.mean(new), "%")


def speed() -> Iterator[Figure]:
    samples = [simulated("peak", "noise 0.25", 0, n, 100) for n in (1000, 10_000)]
    small, large = (seconds(partial(il.rank_curves, curves, **ALONE)) for curves, _ in samples)
    yield Figure("time, ours | 1,000 curves of 100 times", small, at_most=10)
    for name, score in peers().items():
        yield Figure(
            f"time, {name} | 1,000 curves of 100 times", seconds(partial(score, *samples[0]))
        )
    yield Figure("time, ratio | ten times the curves", large / small, "times", at_most=15)


def real_curves() -> dict[str, pd.DataFrame]:
    weather = real_table("weather").query("origin == 'JFK'")
    weather = weather.assign(day=pd.to_datetime(weather[["year", "month", "day"]]).dt.date)
    weather = weather.drop_duplicates(["day", "hour"])  # one hour repeats when the clocks go back
    demand = real_table("elecdemand").to_numpy().reshape(-1, 48)
    life = real_table("gapminder").pivot(index="country", columns="year", values="lifeExp")
    return {
        "Temperature at JFK airport": weather.pivot(index="day", columns="hour", values="temp"),
        "Power demand in Victoria": pd.DataFrame(
            demand, pd.date_range("2014-01-01", periods=len(demand)).date, np.arange(48) / 2
        ),
        "Life expectancy": life,
    }


def picks() -> Iterator[Figure]:
    """The three most outlying curves of each real table, with their scores."""
    for name, table in real_curves().items():
        ranking = il.rank_curves(table, **ALONE)
        for i in np.argsort(-ranking.rank)[:3]:
            work = f"pick | {name} | {table.index[i]} | {ranking.stretches[i][0]}"
            yield Figure(work, ranking.score[i], "")


def figures() -> Iterator[Figure]:
    for part in picks, detection, false_alarms, speed:
        yield from part()

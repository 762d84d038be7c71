"""The detector's defaults on real, spoilt, labelled and normal tables, beside two peers."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np
import pandas as pd
from scipy.stats import chi2
from sklearn.covariance import MinCovDet
from sklearn.datasets import load_breast_cancer, load_iris, load_wine
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score

import illumination as il

from .data import many_tables, published
from .measure import ALONE, Figure, gaussian, in_process, seconds

# A method gives each row's score, and whether it is flagged.
Method = Callable[[pd.DataFrame], tuple[np.ndarray, np.ndarray]]


def _ours(table: pd.DataFrame, power_transform: bool = True) -> tuple[np.ndarray, np.ndarray]:
    detector = il.IlluminationOutlierDetector(power_transform=power_transform, **ALONE).fit(table)
    distances = np.nan_to_num(detector.distance(table), posinf=1e300)
    return distances, distances > -detector.offset_


def _forest(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    scores = -IsolationForest(random_state=0).fit(table).decision_function(table)
    return scores, scores > 0


def _covariance(table: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """It takes no gaps, so they get their column's median."""
    filled = table.fillna(table.median())
    squares = MinCovDet(random_state=0).fit(filled).mahalanobis(filled)
    return squares, squares > chi2.isf(0.025, table.shape[1])


PEERS: dict[str, Method] = {"IsolationForest": _forest, "MinCovDet": _covariance}


def _beside_peers(work: str, rate: Callable[[Method], float], **target: float) -> Iterator[Figure]:
    yield Figure(f"{work} | ours", rate(_ours), "%", **target)  # type: ignore[arg-type]
    for name, method in PEERS.items():
        yield Figure(f"{work} | {name}", rate(method), "%")


def as_they_are(kind: str) -> Iterator[Figure]:
    tables = [table for _, table in many_tables(kind)]
    for name, method in ({"ours": _ours} | PEERS).items():
        rates = [100 * method(table)[1].mean() for table in tables]
        most = (4.5, 7 if kind == "continuous" else 9) if name == "ours" else (np.nan, np.nan)
        yield Figure(f"{kind}, flagged, median | {name}", np.median(rates), "%", at_most=most[0])
        yield Figure(f"{kind}, flagged, mean | {name}", np.mean(rates), "%", at_most=most[1])
    fits = [il.IlluminationOutlierDetector(**ALONE).fit(table) for table in tables]
    clear = [
        np.mean(f.score_samples(t) < f.clear_offset_) for f, t in zip(fits, tables, strict=True)
    ]
    yield Figure(f"{kind}, clear, median | ours", 100 * np.median(clear), "%", at_most=1)


def spoilt(table: pd.DataFrame, factor: float) -> tuple[pd.DataFrame, dict[int, str]]:
    """Multiply up to five cells, each to over twice its column's top or under half its bottom."""
    rng, table, cells = np.random.default_rng(0), table.copy(), dict[int, str]()
    low, high = table.min(), table.max()
    for _ in range(200):
        row, name = int(rng.integers(len(table))), table.columns[rng.integers(table.shape[1])]
        value = table.loc[row, name] * factor
        beyond = (
            value > 2 * high[name] > 0 if factor > 1 else value < low[name] / 2 and low[name] > 0
        )
        if beyond and row not in cells and len(cells) < min(5, len(table) // 50 + 1):
            table.loc[row, name], cells[row] = value, name
    return table, cells


def wrong_cells(factor: float, target: float) -> Iterator[Figure]:
    cases = [case for _, table in many_tables("continuous") if (case := spoilt(table, factor))[1]]
    named = []
    for table, cells in cases:
        detector = il.IlluminationOutlierDetector(**ALONE).fit(table)
        causes = detector.explain(table.loc[list(cells)])["columns"]
        named += [name in causes[row] for row, name in cells.items()]
    work = f"a cell times {factor:g}"
    yield Figure(f"{work}, flagged and named | ours", 100 * np.mean(named), "%", at_least=target)
    yield from _beside_peers(
        f"{work}, flagged",
        lambda method: (
            100 * np.concatenate([method(t)[1][list(cells)] for t, cells in cases]).mean()
        ),
    )


def with_cluster(table: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """The first 15 % get half the spread, and move 8 standard deviations in two columns."""
    rng, table, count = np.random.default_rng(0), table.copy(), int(0.15 * len(table))
    shift = np.zeros(table.shape[1])
    shift[rng.choice(len(shift), 2, replace=False)] = 8
    table.iloc[:count] = (table[:count] + table.median()) / 2 + shift * table.std()
    return table, count


def far_cluster() -> Iterator[Figure]:
    cases = [with_cluster(table) for _, table in many_tables("continuous")]
    yield from _beside_peers(
        "a far cluster of 15 %, flagged",
        lambda method: 100 * np.mean([method(table)[1][:count].mean() for table, count in cases]),
        at_least=90,
    )


def labelled() -> Iterator[tuple[pd.DataFrame, np.ndarray]]:
    """Tables in which up to 600 rows of a usual class are joined by 5 % of another."""
    found = [
        (load(as_frame=True).data, load().target == 0)
        for load in (load_breast_cancer, load_iris, load_wine)
    ]
    for name, label, rare, columns in [
        ("MASS/biopsy", "class", "malignant", "V1 V2 V3 V4 V5 V6 V7 V8 V9"),
        ("MASS/fgl", "type", "Head", "RI Na Mg Al Si K Ca Ba Fe"),
        ("MASS/Pima.te", "type", "Yes", "npreg glu bp skin bmi ped age"),
        ("heplots/Diabetes", "group", "Overt_Diabetic", "glufast glutest instest sspg"),
        ("DAAG/spam7", "yesno", "y", "crl.tot dollar bang money n000 make"),
        ("ISLR/Default", "default", "Yes", "balance income"),
        ("survival/pbc", "status", 2, "bili albumin alk.phos ast protime"),
        ("survival/flchain", "death", 1, "kappa lambda creatinine"),
        ("rpart/kyphosis", "Kyphosis", "present", "Age Number Start"),
    ]:
        table = published(name).dropna(subset=columns.split())
        found.append((table[columns.split()].astype(float), (table[label] == rare).to_numpy()))
    for table, bad in found:
        good = table[~bad].sample(min((~bad).sum(), 600), random_state=0)
        rows = pd.concat([good, table[bad].sample(len(good) // 19, random_state=0)])
        yield rows.reset_index(drop=True), np.arange(len(rows)) >= len(good)


def anomalies() -> Iterator[Figure]:
    methods: dict[str, Method] = {"ours": _ours, "power_transform=False": lambda t: _ours(t, False)}
    cases = list(labelled())
    for name, method in (methods | PEERS).items():
        results = [(bad, *method(table)) for table, bad in cases]
        areas = [roc_auc_score(bad, scores) for bad, scores, _ in results]
        yield Figure(f"labelled, area under the ROC curve | {name}", 100 * np.mean(areas), "%")
        for work, side in ("anomalies", True), ("usual rows", False):
            rate = np.mean([flags[bad == side].mean() for bad, _, flags in results])
            yield Figure(f"labelled, {work} flagged | {name}", 100 * rate, "%")


def normal(n: int, d: int, tables: int) -> Iterator[Figure]:
    rng, own, new, clear = np.random.default_rng(n), [], [], []
    for _ in range(tables):
        X, later = np.split(rng.normal(size=(n + 1000, d)) @ rng.normal(size=(d, d)) + 3, [n])
        detector = il.IlluminationOutlierDetector(**ALONE).fit(X)
        scores = detector.score_samples(X)
        own.append(np.mean(scores < detector.offset_))
        new.append(np.mean(detector.predict(later) < 0))
        clear.append(np.sum(scores < detector.clear_offset_) <= 1)
    found = np.array([own, new, clear], float).mean(axis=1)
    for work, rate in zip(("own rows", "new rows", "at most one clear row"), found, strict=True):
        yield Figure(f"normal, {n} × {d} | {work}", 100 * rate, "%")


def cost() -> Iterator[Figure]:
    X, seeds = gaussian(100_000, 10), count()  # with one seed, later runs would skip the simulation
    detector = partial(il.IlluminationOutlierDetector, **ALONE)
    ours = seconds(lambda: detector(random_state=next(seeds)).fit_predict(X))
    theirs = seconds(lambda: IsolationForest(random_state=0).fit_predict(X))
    yield Figure("cost | 100,000 × 10", ours, "s", "IsolationForest", theirs, at_least=1)
    (peak,) = in_process(
        "X = np.random.default_rng(0).lognormal(size=(100_000, 10))\n"
        "il.IlluminationOutlierDetector(n_jobs=1, progress=False).fit(X).report(X).html\n"
        "print(peak())"
    )
    yield Figure("memory | 100,000 × 10, with its report", peak, "MB", at_most=1000)


def figures() -> Iterator[Figure]:
    with warnings.catch_warnings(action="ignore"):
        yield from as_they_are("continuous")
        yield from as_they_are("rough")
        yield from wrong_cells(10, 95)
        yield from wrong_cells(0.1, 85)
        yield from far_cluster()
        yield from anomalies()
        for size in (30, 3, 300), (100, 2, 200), (200, 5, 100), (1000, 3, 40), (1000, 10, 40):
            yield from normal(*size)
        yield from cost()

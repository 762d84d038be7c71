"""The classification experiments. A repetition's number is its seed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import datasets
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.model_selection import train_test_split

from illumination import IlluminationQDA, Polytope
from illumination._checks import Floats

from .refined import RefinedDepth, best_threshold


def ring(r: Floats) -> Floats:
    """The heavy-tailed density, at Mahalanobis distance `r`."""
    return 3 / (4 * np.pi) * r**4 * (1 + r**6) ** -1.5


@dataclass(frozen=True)
class Setting:
    """The first class is Y. The second is `scale` Y + 2 `scale` (1, 1)."""

    heavy: bool
    scale: int

    def draw(self, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """`n` rows of each class."""
        if self.heavy:
            r, angle = ((1 - rng.random(2 * n)) ** -2 - 1) ** (1 / 6), 2 * np.pi * rng.random(2 * n)
            Y = np.column_stack([2 * r * np.cos(angle), r * np.sin(angle)])
        else:
            Y = rng.standard_normal((2 * n, 2))
        return Y[:n], self.scale * (Y[n:] + 2)

    def densities(self, points: Floats) -> Floats:
        """The true density of each class, `(2, m)`."""
        Y = np.array([points, points / self.scale - 2])
        if self.heavy:
            values = ring(np.hypot(Y[..., 0] / 2, Y[..., 1]))
        else:
            values = np.exp(-(Y**2).sum(axis=2) / 2) / (2 * np.pi)
        return values / [[1], [self.scale**2]]

    def bayes_rate(self) -> float:
        """Half the integral of the smaller density, over a grid that is stretched far out."""
        t, step = np.linspace(-6, 6, 800, retstep=True)
        x, width = 1 + np.sinh(t), np.cosh(t) * step
        points = np.stack(np.meshgrid(x, x), axis=-1).reshape(-1, 2)
        return float(self.densities(points).min(axis=0) @ np.outer(width, width).ravel() / 2)


SETTINGS = {
    "normal, location and scale": Setting(heavy=False, scale=2),
    "heavy, location and scale": Setting(heavy=True, scale=2),
    "normal, location": Setting(heavy=False, scale=1),
    "heavy, location": Setting(heavy=True, scale=1),
}


def _choices(setting: Setting, pair: tuple[Floats, Floats], points: Floats) -> dict[str, Any]:
    """For each method, whether it puts each point in the second class."""
    X, y = np.vstack(pair), np.repeat([False, True], len(pair[0]))
    model = IlluminationQDA(marginal=ring if setting.heavy else "normal", method="exact", n_jobs=1)
    full = paper = model.set_params(progress=False).fit(X, y).predict(points)
    if setting.heavy:
        paper = model.set_params(rule="simplified").fit(X, y).predict(points)
    first, second = (RefinedDepth(sample, 75) for sample in pair)
    both = np.vstack([X, points])
    ratios = second.log_depth(both) - first.log_depth(both)
    refined, uncentred, moment = (r[len(X) :] > best_threshold(r[: len(X)], y) for r in ratios)
    return {
        "illumination": paper,
        "qda": QuadraticDiscriminantAnalysis().fit(X, y).predict(points),
        "refined": refined,
        "full": full,
        "deepest": ratios[0, len(X) :] > 0,
        "uncentred": uncentred,
        "moment": moment,
        "oracle": setting.densities(points).argmax(axis=0) == 1,
    }


def simulated(run: int) -> list[dict[str, Any]]:
    """How many points each method gets wrong, in every setting."""
    rows = []
    for number, (name, setting) in enumerate(SETTINGS.items()):
        for percent in 0, 1, 5, 10:
            rng = np.random.default_rng([53, run, number, percent])
            pair = setting.draw(500, rng)
            pair[0][: 5 * percent] = rng.normal(20 * setting.scale, 1, (5 * percent, 2))
            usual, more = np.vstack(setting.draw(1000, rng)), np.vstack(setting.draw(2500, rng))
            outside = ~np.any([Polytope.from_points(X).contains(more) for X in pair], axis=0)
            truth = np.r_[np.arange(2000) >= 1000, (np.arange(5000) >= 2500)[outside]]
            choices = _choices(setting, pair, np.vstack([usual, more[outside]]))
            for points, part in ("all", slice(2000)), ("outsiders", slice(2000, None)):
                wrong = {method: int((c != truth)[part].sum()) for method, c in choices.items()}
                key = {"setting": name, "percent": percent, "points": points}
                rows.append(key | {"tested": len(truth[part])} | wrong)
    return rows


def real(run: int) -> list[dict[str, Any]]:
    """How many held-out rows each method gets wrong, for one split of iris and of wine."""
    rows = []
    for name in "iris", "wine":
        rng = np.random.default_rng([54, run])
        X, y = getattr(datasets, f"load_{name}")(return_X_y=True)
        train, test, y_train, y_test = train_test_split(
            X, y, test_size=0.3, stratify=y, random_state=rng.integers(2**31)
        )
        method = "exact" if name == "iris" else "approximate"
        models = {
            "illumination": IlluminationQDA(method=method, n_jobs=1, progress=False),
            "qda": QuadraticDiscriminantAnalysis(tol=1e-12),
        }
        for percent in 0, 10:
            spoiled = train.copy()
            bad = rng.choice(len(train), len(train) * percent // 100, replace=False)
            spoiled[bad, rng.integers(X.shape[1], size=len(bad))] *= 10
            wrong = {
                label: int((model.fit(spoiled, y_train).predict(test) != y_test).sum())
                for label, model in models.items()
            }
            rows.append({"data": name, "percent": percent, "tested": len(test)} | wrong)
    return rows

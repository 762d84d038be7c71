"""The refined halfspace depth of Einmahl, Li and Liu, and a rule that classifies with it."""

import numpy as np

from illumination import Sample
from illumination._checks import Bools, Floats, Ints
from illumination.models.extreme._tails import moment_estimate
from illumination.models.extreme.regions import hill_estimate


class RefinedDepth:
    """The refined depth in a sample whose median is inside the region at level `k`."""

    def __init__(self, X: Floats, k: int) -> None:
        self.sample, self.level = Sample(X, method="exact", n_jobs=1, progress=False), k / len(X)
        self.median, self.region = self.sample.median(), self.sample.region(self.level)
        radii, uncentred = (np.sort(np.linalg.norm(Y, axis=1))[::-1] for Y in (X - self.median, X))
        moment = 1 / abs(moment_estimate(radii, k))
        self.indices = np.array([hill_estimate(radii, k), hill_estimate(uncentred, k), moment])

    def log_depth(self, points: Floats) -> Floats:
        """The logarithm of the depth, in one row for each of the three indices."""
        A, b = self.region.halfspaces
        gauge = ((points - self.median) @ A.T / (b - A @ self.median)).max(axis=1)
        inside, depth = self.region.contains(points), np.full(len(points), self.level)
        depth[inside] = self.sample.depth(points[inside])
        log_gauge = np.log(np.where(inside, 1.0, gauge))
        return np.log(depth) - np.outer(self.indices, log_gauge)


def best_threshold(values: Floats, second: Bools | Ints) -> float:
    """The cut with the fewest mistakes, if values above it go to the second class."""
    distinct, places = np.unique(values, return_inverse=True)
    # Raising the cut past a row loses it if it is of the second class, and wins it otherwise.
    mistakes = np.append(0, np.cumsum(np.bincount(places, np.where(second, 1, -1))))
    cuts = np.r_[-np.inf, (distinct[:-1] + distinct[1:]) / 2, np.inf]
    best = cuts[mistakes == mistakes.min()]
    return float(best[len(best) // 2])

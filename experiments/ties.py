"""The tie-breaking experiment, with three kinds of depth."""

from typing import Any

import numpy as np
from scipy.stats import rankdata, spearmanr

from illumination import Polytope, Sample, halfspace_depth
from illumination._checks import Floats, Ints
from illumination.depth.illumination import pointwise_levels, ranks_by


def sample(run: int) -> Floats:
    return np.random.default_rng([51, run]).standard_normal((1000, 5))


def random_counts(X: Floats, run: int) -> Ints:
    """An upper bound on each row's count, for rows with no ties."""
    directions = np.random.default_rng([51, run, 1]).standard_normal((1000, X.shape[1]))
    places = rankdata(directions @ X.T, "ordinal", axis=1).astype(np.int64)
    return np.minimum(places, len(X) + 1 - places).min(axis=0)


def hull_ranks(X: Floats, counts: Ints) -> Ints:
    """Ranks by falling count, then by the illumination of the hull of the deeper half."""
    levels = pointwise_levels(counts, counts, np.ones_like(counts), len(X))
    levels[np.bincount(counts)[counts] == 1] = 0  # no tie to break
    light = np.ones(len(X))
    for level in np.unique(levels[levels > 0]):
        if len(deeper := X[counts >= level]) > X.shape[1]:
            tied = levels == level
            light[tied] = Polytope.from_points(deeper).relative_illumination(X[tied])
    return ranks_by(-counts, light)


def _correlations(X: Floats, counts: Ints, ranks: Ints) -> list[dict[str, Any]]:
    """For the rows up to each depth, how well both rankings agree with the true one."""
    rows = []
    for delta in 0.5, 0.05, 0.01, 0.005, 0.001:
        kept = counts <= round(delta * len(X))
        truth, depth = np.linalg.norm(X[kept], axis=1), counts[kept]
        rows.append(
            {
                "delta": delta,
                "rows": int(kept.sum()),
                "depth": float(spearmanr(truth, -depth).statistic) if np.ptp(depth) else np.nan,
                "illumination": float(spearmanr(truth, ranks[kept]).statistic),
            }
        )
    return rows


def with_random_directions(run: int) -> list[dict[str, Any]]:
    """The paper's depth, and hulls."""
    X = sample(run)
    counts = random_counts(X, run)
    return _correlations(X, counts, hull_ranks(X, counts))


def with_exact_depth(run: int) -> list[dict[str, Any]]:
    """The exact depth, and hulls."""
    X = sample(run)
    depth = halfspace_depth(X, X, method="exact", n_jobs=1, progress=False)
    counts = np.rint(depth * len(X)).astype(np.int64)
    return _correlations(X, counts, hull_ranks(X, counts))


def with_rank(run: int) -> list[dict[str, Any]]:
    """`rank(X, ties="pointwise")`, with its approximate depth and regions."""
    X = sample(run)
    fitted = Sample(X, method="approximate", n_jobs=1, progress=False)
    counts = np.rint(fitted.depth() * len(X)).astype(np.int64)
    return _correlations(X, counts, fitted.rank(ties="pointwise"))

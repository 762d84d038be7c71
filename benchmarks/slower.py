"""Jobs at which a common alternative is faster than we are."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn.covariance import EllipticEnvelope
from sklearn.ensemble import IsolationForest

import illumination as il

from .measure import ALONE, ROUGH, Figure, gaussian, seconds


def _mahalanobis_ranks(X: np.ndarray) -> np.ndarray:
    centred = X - X.mean(axis=0)
    return (centred @ np.linalg.inv(np.cov(X.T)) * centred).sum(axis=1).argsort().argsort()


def _forest(X: np.ndarray) -> np.ndarray:
    return np.asarray(IsolationForest(random_state=0).fit(X).score_samples(X).argsort())


def figures() -> Iterator[Figure]:
    X = gaussian(100_000, 10)
    work, ours = "Fit and rank, 100,000 × 10", seconds(partial(il.rank, X, **ROUGH))
    yield Figure(work, ours, "s", "IsolationForest", seconds(partial(_forest, X)), at_least=2)
    yield Figure(work, ours, "s", "Mahalanobis distance", seconds(partial(_mahalanobis_ranks, X)))
    X = gaussian(1_000_000, 5)
    ours, forest = seconds(partial(il.rank, X, **ROUGH)), seconds(partial(_forest, X))
    yield Figure("Fit and rank, 1,000,000 × 5", ours, "s", "IsolationForest", forest, at_least=3)
    X = gaussian(500, 4)
    ours = seconds(partial(il.rank, X, **ALONE), patience=0)
    envelope = seconds(lambda: EllipticEnvelope(random_state=0).fit(X).dist_.argsort())
    yield Figure("Fit and rank, 500 × 4, exact", ours, "s", "EllipticEnvelope", envelope)

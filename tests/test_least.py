"""The least score over a box, against scipy's linear programs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import illumination as il
from illumination.geometry._nested import Box, NestedBodies


def by_linprog(region, centre, low, high, plane=None):
    """The gauge if the box meets the region, and otherwise the relative illumination."""
    inner, normals, shares = region.facets
    n, d = normals.shape
    bounds = list(zip(low, high, strict=True))

    def solved(cost, more, limits):
        equal = {}
        if plane is not None:
            equal = {"A_eq": [np.append(plane[0], np.zeros(len(cost)))], "b_eq": [plane[1]]}
        cost, every = np.append(np.zeros(d), cost), bounds + [(0, None)] * len(cost)
        found = linprog(cost, np.hstack([normals, more]), limits, bounds=every, **equal)
        return found.fun if found.success else np.inf

    room = 1 - normals @ (centre - inner)
    gauge = solved([1], -room[:, None], normals @ centre)
    return gauge if gauge <= 1 else 1 + solved(shares, -np.eye(n), 1 + normals @ inner)


def boxes(rng, rows):
    low, high, kind = rows.copy(), rows.copy(), rng.integers(6, size=rows.shape)
    low[(kind == 0) | (kind == 1)], high[(kind == 0) | (kind == 2)] = -np.inf, np.inf
    high[kind == 3] += 1
    return Box(low, high, np.full(rows.shape[1], np.finfo(float).eps))


@settings(max_examples=24)
@given(st.integers(0, 999), st.sampled_from([1, 2, 3, 4, 7]), st.booleans(), st.booleans())
def test_least_scores(seed, d, tied, flat):
    rng = np.random.default_rng(seed)
    X = rng.gamma(2, size=(60, d)) + rng.gamma(2, size=(60, 1))
    X, plane = np.rint(X / 2) if tied else X, None
    if flat:
        X, plane = np.column_stack([X, 100 - X.sum(axis=1)]), (np.ones(d + 1), 100)
    options = {"method": "approximate", "n_directions": 60} if d > 4 else {}
    region = il.central_region(X, 0.05, affine_hull=True, n_jobs=1, **options)
    nested, rows = NestedBodies(region), X[:8] + np.rint(rng.normal(0, 3, X[:8].shape))
    scores, points = nested.least(box := boxes(rng, rows))
    expected = [
        by_linprog(region, nested.center, *ends, plane)
        for ends in zip(box.low, box.high, strict=True)
    ]
    assert scores == pytest.approx(expected, rel=1e-7, abs=1e-7)
    assert (box.low - 1e-9 <= points).all() and (points <= box.high + 1e-9).all()
    for level in 0.7, 1.3:  # an early stop gives the same verdict
        assert ((nested.least(box, level)[0] <= level) == (scores <= level)).all()
    assert nested.least(box[:1])[0] == scores[0]


def test_a_wild_cell_beside_a_gap():
    X = np.random.default_rng(0).integers(5, size=(80, 3))
    nested = NestedBodies(il.central_region(X, 0.05))
    low = np.array([[size, -np.inf, 2] for size in (1e10, 1e100, 1e200)])
    scores = nested.least(Box(low, np.abs(low), np.full(3, 2e-16)))[0]
    assert scores / low[:, 0] == pytest.approx(scores[0] / 1e10, rel=1e-8)

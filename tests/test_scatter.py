"""Halfspace depth for scatter matrices, and its median."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from samples import HARD, gaussian, known
from scipy import stats

import illumination as il

ROUGH = {"method": "approximate"}


def least_share(S, Y, directions):
    """The definition, along these directions, for centred rows."""
    gaps = (directions @ Y.T) ** 2 - ((directions @ S) * directions).sum(axis=1, keepdims=True)
    return min((gaps <= 0).mean(axis=1).min(), (gaps >= 0).mean(axis=1).min())


def planar_depth(S, Y):
    """A row changes sides where u'(yy' − S)u = 0. Try an angle between each two such places."""
    roots = np.concatenate(
        [np.roots(np.ravel(np.outer(y, y) - S)[[3, 1, 0]] * [1, 2, 1]) for y in Y]
    )
    edges = np.sort([-np.pi / 2, *np.arctan(roots[np.isreal(roots)].real), np.pi / 2])
    angles = (edges[1:] + edges[:-1]) / 2
    return least_share(S, Y, np.column_stack([np.cos(angles), np.sin(angles)]))


@given(st.integers(3, 40), st.integers(0, 2**32))
def test_planar_depth_equals_the_definition_and_none_beats_the_median(n, seed):
    rng = np.random.default_rng(seed)
    X = rng.standard_t(3, (n, 2)) @ rng.standard_normal((2, 2))
    centre = X.mean(axis=0) + 0.01
    median = il.scatter_median(X, center=centre)
    changes = np.linalg.cholesky(median) @ (np.eye(2) + 0.15 * rng.standard_normal((20, 2, 2)))
    rivals = changes @ changes.swapaxes(1, 2)
    depths = il.scatter_depth(rivals, X, center=centre)
    assert_allclose(depths, [planar_depth(S, X - centre) for S in rivals])
    assert il.scatter_depth(median, X, center=centre) >= depths.max()


@pytest.mark.parametrize("n", [9, 40])
def test_one_column_gives_the_median_squared_deviation(n):
    x = gaussian(n, 1)
    assert_allclose(il.scatter_median(x), [[np.median((x - np.median(x)) ** 2)]])


@pytest.mark.parametrize("d", [2, 3, 5, 12])
def test_the_median_is_equivariant_and_resists_a_far_cluster(d):
    X, A = gaussian(1500 if d > 2 else 600, d), gaussian(d, d) * np.geomspace(1e-3, 1e3, d)
    S = il.scatter_median(X, **ROUGH)
    back = np.linalg.inv(A)
    assert_allclose(back.T @ il.scatter_median(X[::-1] @ A + 5, **ROUGH) @ back, S, atol=1e-5)
    assert_allclose(S / stats.norm.ppf(0.75) ** 2, np.eye(d), atol=0.25)
    X[: len(X) // 10] += 1e15
    assert_allclose(np.log(np.linalg.eigvalsh(il.scatter_median(X, **ROUGH) / 0.455)), 0, atol=0.8)


def test_more_dimensions_are_labelled_and_beat_plain_random_directions():
    X, S, options = gaussian(200, 3), 0.45 * np.eye(3), {"center": np.zeros(3)}
    with pytest.warns(il.ApproximationWarning):
        depth = il.scatter_depth(S, X, **options)
    assert depth <= least_share(S, X, gaussian(2000, 3))
    assert depth >= least_share(S, X, gaussian(100_000, 3)) - 1.5 / 200
    with pytest.raises(ValueError, match="exact in one or two dimensions"):
        il.scatter_median(X, method="exact")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", HARD)
def test_hard_files_give_a_matrix_that_does_not_depend_on_the_order(name):
    X = known(name)[0]
    S = il.scatter_median(X, affine_hull=True)
    assert np.isfinite(S).all() and np.trace(S) > 0
    assert_allclose(il.scatter_median(X[::-1], affine_hull=True), S)


@pytest.mark.parametrize(
    ("S", "cause"),
    [
        (np.eye(3), "shape"),
        ([[1, 1], [0, 1]], "symmetric"),
        ([[1, 2], [2, 1]], "positive definite"),
    ],
)
def test_a_bad_matrix_is_refused(S, cause):
    with pytest.raises(ValueError, match=cause):
        il.scatter_depth(S, gaussian(20, 2))


@pytest.mark.parametrize("labels", [["a", "b"], [2020, 2021], [0, 1]])
def test_the_matrix_is_matched_to_the_columns_by_label(labels):
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 2)) * [1, 10], columns=labels)
    S = 0.455 * X.cov()
    assert il.scatter_depth(S.iloc[::-1, ::-1], X) == il.scatter_depth(S, X) > 0.25

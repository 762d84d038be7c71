"""Whole numbers that are thin along a diagonal: right answers, or a warning."""

import warnings

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import ConvexHull

import illumination as il

TRIANGLE = np.array([[100000002, 200000000], [100000003, 200000002], [1, 2]])


def counts(X):
    return np.rint(len(X) * il.halfspace_depth(X, X, method="exact")).tolist()


def clusters(seed, d, distance):
    rng, n = np.random.default_rng(seed), 20 if d == 2 else 13
    groups = rng.choice([[0, 1], [0, 0, 0, 1], [0, 1, 2]][seed % 3], n)
    return rng.integers(0, 4, (n, d)) + np.outer(groups, rng.integers(1, 3, d)) * distance


@pytest.mark.filterwarnings("error")
def test_a_thin_triangle_has_three_corners_and_its_area():
    assert counts(TRIANGLE) == counts(TRIANGLE / 100) == [1, 1, 1]
    assert counts(np.c_[TRIANGLE, TRIANGLE.sum(axis=1)]) == [1, 1, 1]
    assert_allclose(il.central_region(TRIANGLE, 1 / 3).volume, 2, rtol=1e-12)
    assert counts(np.array([[0, 0], [10**8 + 1, 3 * 10**8 + 3], [10**8, 3 * 10**8]])) == [1, 1, 2]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("distance", [10**7, 10**9])
@pytest.mark.parametrize("d", [2, 3])
def test_far_clusters_get_their_exact_counts(d, distance):
    for seed in range(6):
        X = clusters(seed, d, distance)
        assert counts(X) == [oracles.count(x, X) for x in X]


@pytest.mark.parametrize("seed", range(3))
def test_far_clusters_get_their_exact_regions(seed):
    X = clusters(seed, 2, 10**8)
    for k in 1, 4:
        area = oracles.area_and_centroid(oracles.polygon(X, k))[0]
        assert_allclose(il.central_region(X, k / len(X)).volume, float(area), rtol=1e-6)


@pytest.mark.parametrize("power", [11, 12, 13, 14, 15])
def test_no_count_is_wrong_in_silence(power):
    for seed in range(12):
        X = clusters(seed, 2, 10**power)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            right = counts(X) == [oracles.count(x, X) for x in X]
        assert right or il.PrecisionWarning in [warning.category for warning in caught], seed


@pytest.mark.filterwarnings("error")
def test_lone_outliers_and_rounding_twins_bring_no_warning():
    counts(np.array([[0.1 + 0.2, 1], [0.3, 1], [1, 0], [2, 5], [0, 3], [1e15, 1e15], [-1e150, 2]]))


def test_facets_that_share_an_edge_make_no_corner_on_it():
    for seed in range(25):
        points = np.random.default_rng(seed).standard_normal((30, 5))
        body = il.Polytope.from_halfspaces(*il.Polytope.from_points(points).halfspaces)
        assert len(body.vertices) == len(ConvexHull(points).vertices)


@pytest.mark.parametrize("seed", [30, 48, 1592])
def test_no_halfspace_is_missed_where_many_meet_in_a_vertex(seed):
    hull = ConvexHull(np.random.default_rng(seed).integers(-2, 3, (30, 5)))
    body = il.Polytope.from_halfspaces(hull.equations[:, :-1], -hull.equations[:, -1])
    assert_allclose(body.volume, hull.volume, rtol=1e-11)

"""Thin tables, wild values and heavy weights: right answers, or a warning."""

import warnings

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import gaussian, grids
from scipy.spatial import ConvexHull

import illumination as il
from illumination._budget import Budget
from illumination._workers import Workers
from illumination.depth import _planner
from illumination.depth._dataset import Dataset
from illumination.depth.exact._engine import Exact
from illumination.depth.exact._integers import integer_count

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


@st.composite
def coded(draw):
    """Small whole numbers, with codes for missing values in up to four cells."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    d, code = draw(st.integers(2, 4)), draw(st.sampled_from([10**7 - 1, 10**10 - 1, 10**14]))
    X = rng.integers(0, rng.choice([3, 4, 10]), (rng.integers(d + 3, 14 - d), d))
    for j in rng.permutation(4)[: rng.integers(2, 5)]:
        X[rng.integers(len(X)), j % d] = rng.choice([code, code, code, -code, code - 1])
    return X


def hidden_halfspaces(code):
    """Tables in which doubles hide the best halfspace of the last row."""
    yield np.array([[code, 3], [0, code], [1, 2], [1, 2], [1, 2], [2, 0], [2, 2]])
    # The first three arrows from the last row have a determinant of 1.
    arrows = [[code, -1, 0], [0, code, 1], [-1, 0, 0], [0, -1, 0], [1, 1, -1], [2, 1, -2]]
    yield np.array([*arrows, [0, 0, 0]])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("code", [10**7 - 1, 10**10 - 1])
def test_codes_for_missing_values_hide_no_halfspace(code):
    for X in hidden_halfspaces(code):
        truth = [oracles.count(x, X) for x in X]
        assert counts(X) == counts(X / 100) == truth
        assert_allclose(len(X) * np.array(il.depth_bounds(X, X)), [truth, truth])


@pytest.mark.filterwarnings("ignore::illumination.DataWarning")
@settings(max_examples=60)
@given(coded())
def test_wild_rows_get_exact_counts_and_true_bounds(X):
    truth = [oracles.count(x, X) for x in X]
    assert counts(X) == truth
    bounds = il.depth_bounds(X[-3:], X, method="approximate", n_directions=10)
    lower, upper = np.rint(len(X) * np.array(bounds))
    assert (lower <= truth[-3:]).all() and (truth[-3:] <= upper).all()


@given(grids(most=(30, 24, 16, 9)))
def test_the_search_in_whole_numbers_agrees_with_the_oracle(X):
    weights = np.ones(len(X), int)
    for x in X[:4]:
        found = integer_count((X - x).astype(object), weights, 0, len(X) + 1, Budget())[0]
        assert found == oracles.count(x, X)


@pytest.mark.filterwarnings("ignore::illumination.PrecisionWarning")
def test_a_count_that_whole_numbers_cannot_settle_in_time_is_only_a_bound(monkeypatch):
    monkeypatch.setattr(_planner, "_point_limit", lambda planner: 25_000)
    X = next(hidden_halfspaces(10**14))
    with pytest.warns(il.ApproximationWarning, match="upper bounds"):
        lower, upper = il.depth_bounds(X[-1], X)
    assert 7 * lower[0] <= oracles.count(X[-1], X) < 7 * upper[0]


def test_bounds_widen_where_computed_numbers_run_out_of_digits():
    for seed in range(0, 12, 3):
        X = clusters(seed, 2, 2**45)
        with pytest.warns(il.PrecisionWarning):
            lower, upper = np.rint(len(X) * np.array(il.depth_bounds(X / 2**30, X / 2**30)))
        truth = [oracles.count(x, X) for x in X]
        assert (lower <= truth).all() and (truth <= upper).all() and (lower < upper).any()


def test_a_maximum_depth_that_may_rest_on_a_false_tie_says_so():
    X = np.array([[10**10, 1], [-1, 0], [0, 3], [1, -2]])
    with pytest.warns(il.PrecisionWarning, match="maximum depth may be too high"):
        il.max_depth(X)


@pytest.mark.filterwarnings("error")
@given(
    grids((2, 3, 4), most=(0, 20, 12, 8), full=True),
    st.sampled_from([10**4, 10**7, 10**8]),
    st.integers(1, 3),
)
def test_heavy_weights_cost_no_precision(X, weight, heavy):
    # A halfspace that holds a heavy row loses to any that holds none, or fewer.
    few = len(X) + 1
    repeated = np.vstack([X, *[X[:heavy]] * (few - 1)])
    truth = np.array([oracles.count(x, repeated) for x in X[-3:]])
    weights = np.where(np.arange(len(X)) < heavy, weight, 1)
    found = np.rint(il.Sample(X / 7, weights=weights, method="exact").depth() * weights.sum())
    assert_array_equal(found[-3:], truth // few * weight + truth % few)


@pytest.mark.filterwarnings("error")
def test_two_heavy_rows_leave_the_light_ones_their_counts_and_regions():
    X, found = gaussian(30, 3), []
    for heavy in 100, 10**7:
        sample, n = il.Sample(X, weights=[heavy, heavy] + [1] * 28), 2 * heavy + 28
        found.append([*(n * sample.depth()[2:]), sample.region(3 / n).volume])
    assert_allclose(*found, rtol=1e-9)


@pytest.mark.parametrize("d", [3, 4])
def test_tight_clusters_are_counted_exactly_and_with_little_work(d):
    rng = np.random.default_rng(d)
    plain = rng.integers(0, 30, (20 * d + 1, d))
    X = plain + 9000 * rng.integers(-3, 4, (3, d))[np.arange(len(plain)) % 3]
    found = []
    for data in Dataset(X), Dataset(plain):
        points, slack, _ = data.whitening.local(data.rows)
        found.append(Exact(data, Workers()).counted(points, slack))
    assert found[0].work.sum() < 8 * found[1].work.sum()
    for i in np.argsort(found[0].counts)[-2:]:
        arrows, weights = (X - X[i]).astype(object), np.ones(len(X), int)
        assert found[0].counts[i] == integer_count(arrows, weights, 0, len(X), Budget())[0]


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

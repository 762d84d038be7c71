"""Thin tables, extreme values and heavy weights: right answers, or a warning."""

import warnings
from fractions import Fraction
from itertools import permutations

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import gaussian, grids
from scipy.spatial import ConvexHull

import illumination as il
from illumination._budget import Budget, OutOfBudget
from illumination._workers import Workers
from illumination.depth import _planner
from illumination.depth._dataset import Dataset
from illumination.depth.exact import _engine
from illumination.depth.exact._engine import Exact
from illumination.depth.exact._extreme import deepest_region, integer_count, true_region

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
@pytest.mark.parametrize("code", [10**20, 997 * 10**34])
def test_a_huge_code_may_fill_half_of_a_column(code):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        X = rng.integers(-3, 4, (8, 2 + seed % 2)).astype(object)
        X[:4, 0], X[rng.integers(8), 1] = rng.choice([1, 1, -1], 4).astype(object) * code, code
        with warnings.catch_warnings(action="ignore", category=il.PrecisionWarning):
            depths = il.halfspace_depth(X.astype(float), X.astype(float))
        assert (8 * depths).round().tolist() == [oracles.count(row, X) for row in X]


@settings(max_examples=60)
@given(coded())
def test_extreme_rows_get_exact_counts_and_true_bounds(X):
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


def polygon(X, k):
    """As `oracles.polygon`, for rows whose products do not fit in 64 bits."""
    X, far = X.astype(object), Fraction(int(np.abs(X).max()) + 1)
    corners = [(-far, -far), (far, -far), (far, far), (-far, far)]
    for a, b in permutations(X, 2):
        normal = np.array([b[1] - a[1], a[0] - b[0]], object)
        if ((X - a) @ normal > 0).sum() < k:
            kept = []
            for p, q in zip(corners, corners[1:] + corners[:1], strict=True):
                s, t = (p - a) @ normal, (q - a) @ normal
                kept += [p] * (s <= 0)
                if s * t < 0:
                    kept.append(tuple(u + s / (s - t) * (v - u) for u, v in zip(p, q, strict=True)))
            corners = list(dict.fromkeys(kept))
    return corners


@pytest.mark.filterwarnings("error")
def test_a_false_tie_does_not_raise_the_maximum_depth():
    X = np.array([[-2, 0], [-2, -1], [1, 10**12 - 1], [-2, 1], [3, 10**12 - 1], [2, -3]], object)
    assert il.max_depth(X) == 2 / 6 and not polygon(X, 3)
    centroid = oracles.area_and_centroid(polygon(X, 2))[1]
    assert_allclose(il.halfspace_median(X), np.array(centroid, float), rtol=1e-6)
    assert il.max_depth(X / 100) == il.max_depth(np.c_[X, X[:, 0] + 1]) == 2 / 6


@pytest.mark.filterwarnings("ignore::illumination.DataWarning")
@pytest.mark.parametrize("code", [10**7 - 1, 10**9 - 1, 10**12 - 1, 10**14 - 1, 10**30])
def test_the_centre_and_the_region_among_extreme_values_are_those_of_exact_arithmetic(code):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        X = rng.integers(-3, 4, (n := rng.integers(7, 13), 2)).astype(object)
        for sign in rng.choice([1, 1, -1], 3).tolist():
            X[rng.integers(n), rng.integers(2)] = sign * code
        sample = il.Sample(X, method="exact")
        k = round(n * sample.max_depth())
        assert polygon(X, k) and not polygon(X, k + 1), seed
        centroid = np.array(oracles.area_and_centroid(polygon(X, k))[1], float)
        assert_allclose(sample.median(), centroid, rtol=1e-6, atol=1e-6)
        area = float(oracles.area_and_centroid(polygon(X, 3))[0])
        if 1e-3 < area < 1e3:
            assert_allclose(sample.region(3 / n).volume, area, rtol=1e-6)


def test_a_deepest_region_far_from_most_rows_is_found():
    M = 10**7 - 1
    X = np.array([[0, 2], [-2, 1], [1, -1], [-3, M], [-3, 1], *[[0, M]] * 3, [1, 2], [2, 3]])
    k = round(10 * il.max_depth(X))
    assert polygon(X, k) and not polygon(X, k + 1)


@settings(max_examples=15)
@given(grids((2, 3), most=(0, 12, 8), full=True))
def test_regions_in_whole_numbers_agree_with_the_oracle(X):
    data, planes = Dataset(X), oracles.all_planes(X)
    k, centroid = deepest_region(data, len(X), Budget(1e10))
    assert oracles.region(planes, k) != "empty" == oracles.region(planes, k + 1)
    assert_allclose(centroid, il.halfspace_median(X), atol=1e-6)
    assert_allclose(np.exp(true_region(data, 1, Budget())[1]), ConvexHull(X).volume)


@pytest.mark.filterwarnings("ignore::illumination.PrecisionWarning")
def test_a_maximum_depth_that_cannot_be_settled_is_refused_or_called_approximate(monkeypatch):
    def too_long(*arguments):
        raise OutOfBudget

    monkeypatch.setattr(_engine, "deepest_region", too_long)
    X = [[-2, 0], [-2, -1], [1, 10**12 - 1], [-2, 1], [3, 10**12 - 1], [2, -3]]
    with pytest.raises(il.TooLargeError):
        il.max_depth(X, method="exact")
    with pytest.warns(il.ApproximationWarning):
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

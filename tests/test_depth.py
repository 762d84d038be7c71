import numpy as np
import oracles
import pandas as pd
import pytest
from hypothesis import given, settings
from numpy.testing import assert_array_equal
from samples import DISGUISES, HARD, PUBLISHED, disguises, gaussian, grids, known
from sklearn.datasets import load_iris

import illumination as il
from illumination.depth._dataset import Dataset
from illumination.depth.exact import _cones, _counts


def counts(points, X, **options):
    return np.rint(len(X) * il.halfspace_depth(points, X, method="exact", **options)).astype(int)


@pytest.mark.parametrize(
    ("n", "d", "expected"),  # from R's ddalpha 1.3.13
    [
        (500, 2, [42, 203, 126, 19, 199]),
        (500, 3, [12, 23, 25, 42, 12]),
        (200, 4, [48, 1, 2, 14, 29]),
        (500, 4, [5, 1]),
        (100, 5, [11, 1]),
    ],
)
def test_gaussian_counts_match_a_peer(n, d, expected):
    X = gaussian(n, d)
    assert_array_equal(counts(X[: len(expected)], X), expected)


@settings(max_examples=250)
@given(grids(), disguises)
def test_counts_equal_exact_arithmetic(X, disguise):
    X = 2 * X
    points = np.vstack([X[:3], (X[:3] + X[-3:]) // 2, X.sum(axis=0) // len(X), X[0] + 1])
    both = DISGUISES[disguise][0](np.vstack([X, points]))
    assert_array_equal(
        counts(both[len(X) :], both[: len(X)]), [oracles.count(x, X) for x in points]
    )


@pytest.mark.parametrize(("n", "d", "width"), [(400, 2, 30), (150, 3, 5), (70, 4, 5), (22, 5, 3)])
def test_larger_grids_equal_exact_arithmetic(n, d, width):
    X = np.random.default_rng(n).integers(0, width, (n, d))
    points = np.vstack([X[:3], np.full(d, width // 2)])
    assert_array_equal(counts(points, X), [oracles.count_in_large_sample(x, X) for x in points])


def test_iris_equals_exact_arithmetic_as_doubles_and_as_float32():
    iris = load_iris().data
    whole, found = np.rint(10 * iris).astype(int), counts(iris, iris)
    for row in found.argmax(), 7, 101:
        assert found[row] == oracles.count_in_large_sample(whole[row], whole)
    assert_array_equal(counts(whole, whole), found)
    narrow = iris.astype(np.float32)
    for points, X in (narrow, narrow), (narrow, iris), (iris, narrow):
        assert_array_equal(counts(points, X), found)


@pytest.mark.parametrize("name", HARD)
def test_hard_files(name):
    X, facts = known(name)
    assert_array_equal(counts(X, X), facts["counts"])


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_files(name, shared_data):
    X, facts = known(f"{name}.csv", shared_data)
    assert_array_equal(counts(X[: len(facts["counts"])], X), facts["counts"])


@given(grids())
def test_the_direction_attains_the_depth(X):
    points = np.vstack([X, X.mean(axis=0), X[0] + 0.25])
    depth, directions = il.halfspace_depth(points, X, return_direction=True, method="exact")
    assert np.allclose(np.linalg.norm(directions, axis=1), 1)
    for x, u, value in zip(points, directions, depth, strict=True):
        assert np.mean((X - x) @ u <= 1e-11) == value


@pytest.mark.parametrize("d", [1, 2, 3, 4])
@pytest.mark.parametrize("far", [1e15, 1e150])
def test_a_far_outlier_acts_like_a_near_one_on_its_ray(d, far):
    X, ray = gaussian(60, d), gaussian(1, d)
    near, away = np.vstack([X, 1e9 * ray]), np.vstack([X, far * ray])
    assert_array_equal(counts(away, away), counts(near, near))


def test_a_search_that_pauses_and_runs_out_of_room_gives_the_same_counts(monkeypatch):
    cloud = Dataset(np.random.default_rng(0).integers(0, 9, (300, 4))).whitened
    queries = cloud.columns.T[100:130], cloud.slack[100:130]
    expected, roomy = _counts.exact_counts(cloud, *queries), _cones.new_workspace
    monkeypatch.setattr(_cones, "_WORK_PER_CALL", 5000)
    monkeypatch.setattr(
        _cones, "new_workspace", lambda n, d, heaviest, levels=2: roomy(n, d, heaviest, levels)
    )
    for found, value in zip(_counts.exact_counts(cloud, *queries), expected, strict=True):
        assert_array_equal(found, value)


def test_scores_depend_on_neither_workers_nor_other_points_nor_row_order():
    X, points = gaussian(300, 3), gaussian(4000, 3)
    expected = counts(points, X, n_jobs=1)
    assert_array_equal(counts(points, X[::-1], n_jobs=2), expected)
    assert_array_equal(counts(points[17], X), expected[17:18])


def test_flat_samples_and_points_off_their_plane():
    assert_array_equal(counts([[1, 1], [1, 1.5], [9, 9]], [[0, 0], [1, 1], [2, 2]]), [2, 0, 0])
    assert_array_equal(counts([[7, 7], [7, 8]], [[7, 7]] * 3), [3, 0])


def test_array_kinds_are_read_and_never_changed():
    X = gaussian(40, 3)
    expected, wide = counts(X, X), np.repeat(X, 2, axis=1)
    X.setflags(write=False)
    for same in X, np.asfortranarray(X), wide[:, ::2], X.tolist(), pd.DataFrame(X):
        assert_array_equal(counts(same, same), expected)
    assert_array_equal(wide, np.repeat(gaussian(40, 3), 2, axis=1))
    assert il.halfspace_depth(np.empty((0, 3)), X).shape == (0,)
    assert il.halfspace_depth([], X, return_direction=True)[1].shape == (0, 3)


def test_named_columns_are_matched_by_name():
    X = pd.DataFrame(gaussian(30, 2) * [1, 100], columns=["a", "b"])
    assert_array_equal(counts(X[["b", "a"]], X), counts(X, X))


@pytest.mark.parametrize(
    ("points", "X", "options", "message"),
    [
        ([0, 0], [[0, 0], [1, np.inf]], {}, "infinity in row 1"),
        ([[0, 0], [np.nan, 0]], np.eye(2), {}, "points has NaN in row 1"),
        ([0, 0, 0], np.eye(2), {}, "3 columns, but 2"),
        ([0, 0], np.empty((0, 2)), {}, "empty"),
        ([0, 0], np.eye(2), {"method": "fast"}, "method must be"),
        ([0, 0], np.eye(2), {"n_directions": 0}, "n_directions"),
        ([0, 0], np.eye(2), {"n_jobs": 0}, "n_jobs"),
        ([0, 0], np.eye(2), {"random_state": "x"}, "random_state"),
        (np.zeros(12), gaussian(900, 12), {"method": "exact"}, "too large.*method='approximate'"),
    ],
)
def test_bad_input_is_named(points, X, options, message, short_trial):
    with pytest.raises(ValueError, match=message):
        il.halfspace_depth(points, X, **options)


def test_too_few_digits_are_reported():
    X = (gaussian(50, 2) / 3 + 1e4).astype(np.float32)
    with pytest.warns(il.PrecisionWarning):
        il.halfspace_depth(X, X)

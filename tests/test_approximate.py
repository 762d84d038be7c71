import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from samples import DISGUISES, HARD, disguises, gaussian, grids, known
from scipy.stats import spearmanr
from sklearn.datasets import load_wine

import illumination as il
from illumination._workers import Workers
from illumination.depth.approximate._quantiles import Quantiles, random_lines

ROUGH = {"method": "approximate"}


@settings(max_examples=60)
@given(grids((2, 3, 4)), disguises)
def test_bounds_enclose_the_exact_depth_on_tied_data(X, disguise):
    X = DISGUISES[disguise][0](X)
    exact, rough = il.halfspace_depth(X, X), il.halfspace_depth(X, X, n_directions=30, **ROUGH)
    lower, upper = il.depth_bounds(X, X, n_directions=30, **ROUGH)
    assert (lower <= exact).all() and (exact <= upper).all() and (upper <= rough).all()


@pytest.mark.parametrize("name", HARD)
def test_depth_is_never_too_low_on_hard_files(name):
    X, facts = known(name)
    assert (np.rint(len(X) * il.halfspace_depth(X, X, **ROUGH)) >= facts["counts"]).all()


def test_bounds_hold_where_the_proof_is_cut_short():
    X = gaussian(150, 5)
    points = X[:12] / 4
    lower, upper = il.depth_bounds(points, X, n_directions=20, **ROUGH)
    exact = il.halfspace_depth(points, X, method="exact")
    assert (lower > 0).all() and (lower <= exact).all() and (exact <= upper).all()
    assert (lower < upper).any()


def test_more_directions_give_less_error():
    X = gaussian(300, 4)
    exact = il.halfspace_depth(X, X)
    errors = [
        np.mean(il.halfspace_depth(X, X, n_directions=m, **ROUGH) - exact) for m in (20, 200, 2000)
    ]
    assert errors[0] > errors[1] > errors[2] >= 0


@pytest.mark.parametrize(("n", "d"), [(500, 3), (200, 4)])
def test_illumination_orders_rows_as_the_exact_one_does(n, d):
    X = gaussian(n, d)
    exact, rough = il.central_region(X, 0.1), il.central_region(X, 0.1, **ROUGH)
    assert not rough.exact and rough.contains(exact.vertices).all()
    outside = ~rough.contains(X)
    lights = (region.relative_illumination(X[outside]) for region in (exact, rough))
    assert spearmanr(*lights).statistic > 0.998


def test_a_region_without_vertices_agrees_with_the_polytope_of_its_halfspaces():
    X = gaussian(200, 5)
    rough = il.central_region(X, 0.1, n_directions=100, **ROUGH)
    body = il.Polytope.from_halfspaces(*rough.halfspaces)
    assert 0 < rough.volume_error < 0.1 * body.volume
    assert abs(rough.volume - body.volume) < 4 * rough.volume_error
    assert_array_equal(rough.contains(X), body.contains(X))
    assert_allclose(rough.relative_illumination(X), body.relative_illumination(X), rtol=0.1)
    with pytest.raises(AttributeError, match="no vertices"):
        _ = rough.vertices


@pytest.mark.parametrize("d", [2, 4, 7, 30])
def test_results_survive_affine_maps_shuffles_and_workers(d):
    X, options = gaussian(250, d), ROUGH | {"n_directions": 300}
    order = np.random.default_rng(0).permutation(250)
    Y = (X @ gaussian(d, d) * np.geomspace(1e-6, 1e6, d) + 3)[order]
    first = il.illumination_depth(X, X, n_jobs=1, **options)
    assert_allclose(il.illumination_depth(Y, Y, n_jobs=2, **options), first[order], rtol=1e-5)
    assert_allclose(il.illumination_depth(X[7], X, **options), first[7:8], rtol=1e-12)


def test_the_standard_error_predicts_the_spread_over_seeds():
    X, options = gaussian(300, 6), ROUGH | {"n_directions": 200, "alpha": 0.2}
    error = il.illumination_depth(3 * X[:30], X, return_error=True, **options)[1]
    runs = [il.illumination_depth(3 * X[:30], X, random_state=s, **options) for s in range(20)]
    assert 0.5 < np.median(error / np.std(runs, axis=0, ddof=1)[:, 1]) < 2


@pytest.mark.parametrize(("d", "least"), [(10, 0.99), (30, 0.97)])
def test_ranks_follow_mahalanobis_and_put_a_far_cluster_last(d, least):
    Z, mixing = gaussian(2000, d), gaussian(d, d)
    assert spearmanr(il.rank(Z @ mixing, **ROUGH), np.linalg.norm(Z, axis=1)).statistic > least
    Z[:300] += 20 * np.eye(d)[0]
    assert il.rank(Z @ mixing, **ROUGH)[:300].min() == 1701


@pytest.mark.parametrize("far", [1e15, 1e150])
def test_a_far_outlier_is_last_and_leaves_the_rest_in_order(far):
    X = gaussian(400, 6)
    ranks = il.rank(np.vstack([X, np.full(6, far)]), **ROUGH)
    assert ranks[-1] == 401 and spearmanr(ranks[:-1], il.rank(X, **ROUGH)).statistic > 0.99


@pytest.mark.filterwarnings("ignore::illumination.LevelWarning")
@pytest.mark.parametrize("kind", ["identical", "plane", "binary"])
def test_many_columns_with_most_rows_tied(kind):
    X = gaussian(300, 6)
    if kind == "identical":
        X[:180] = 0
    elif kind == "plane":
        X[:180, 0] = 0
    else:
        X[:, 0] = X[:, 0] > 0.7
    X[-1, 1:] = 1e4  # beside a thin region, ordinary rows are hundreds of widths away too
    assert il.rank(X, **ROUGH)[-1] == 300


def test_auto_says_when_it_approximates_and_only_then():
    wine = load_wine().data
    with pytest.warns(il.ApproximationWarning, match="178 rows in 13 dimensions"):
        assert not il.central_region(wine).exact
    with warnings.catch_warnings(action="error"):
        assert il.central_region(wine[:, :3]).exact
        assert not il.central_region(wine, **ROUGH).exact


def many_rows(kind):
    X = gaussian(52_000, 5)
    X[0] = 1e15
    if kind == "skewed":
        X[1:] = np.exp(X[1:])
    elif kind == "repeated":
        X = np.vstack([X, X[X[:, 0] > 0]])
    elif kind == "tied":
        X = np.vstack([X, np.zeros((30_000, 5))])
    return X


@pytest.mark.parametrize("kind", ["normal", "skewed", "repeated", "tied"])
def test_bins_put_planes_and_counts_just_beyond_those_of_a_full_sort(kind):
    X, lines = many_rows(kind), random_lines(40, 5, np.random.default_rng(0))
    X -= np.median(X, axis=0)
    rows, weights = np.unique(X, axis=0, return_counts=True)
    quantiles = Quantiles(rows.T.copy(), weights, lines, Workers(), binned=True)
    heights = np.sort(quantiles.normals @ X.T, axis=1)
    for k in len(X) // 4, len(X) // 3, len(X) // 2:
        offsets = quantiles.offsets(k)
        assert (heights[:, -k] - 1e-12 <= offsets).all()
        assert (offsets <= heights[:, -int(0.996 * k)] + 1e-12).all()
        assert kind == "tied" or (offsets * 2048 % 1 == 0).any()  # some are edges of bins
        assert (offsets[heights[:, -k] == 0] == 0).all()  # ties keep their plane

    points = np.vstack([X[:6], X[1:100] / 10, np.zeros(5)])
    slack = 1e-12 * (1 + np.abs(points).sum(axis=1))
    bars = quantiles.normals @ points.T - slack
    least = np.min([len(X) - h.searchsorted(b) for h, b in zip(heights, bars, strict=True)], 0)
    counted = quantiles.counts(points[:9], slack[:9])
    assert "whole" not in vars(quantiles)
    quantiles.complete()
    counts, directions = quantiles.counts(points, slack)
    assert (least <= counts).all() and (counts <= 1.0041 * least).all()
    assert_array_equal(counted[0], counts[:9])
    assert_array_equal(counted[1], directions[:9])


def test_many_rows_give_one_answer_in_any_order_batch_or_file(tmp_path):
    X, options = many_rows("repeated"), ROUGH | {"n_directions": 100}
    sample = il.Sample(X, n_jobs=1, **options)
    ranks = il.rank(sample)
    assert ranks[0] == ranks.max() and len(set(ranks)) == 52_000
    assert_array_equal(il.rank(X[::-1], n_jobs=2, **options), ranks[::-1])

    points = np.vstack([X[1:40] / 8, X[1:40]])
    sample.save(tmp_path / "fit")
    values = il.illumination_depth(points, sample)
    assert_array_equal(
        il.illumination_depth(points[35:43], il.load(tmp_path / "fit")), values[35:43]
    )
    weighted = il.Sample(X[:52_000], weights=1 + (X[:52_000, 0] > 0), **options)
    assert_array_equal(il.illumination_depth(points, weighted), values)

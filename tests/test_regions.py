import warnings

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal
from samples import DISGUISES, HARD, PUBLISHED, disguises, gaussian, grids, known
from scipy.spatial import ConvexHull
from sklearn.datasets import load_iris

import illumination as il
from illumination.depth.exact import _cuts


def region(X, k, **options):
    return il.central_region(X, k / len(X), method="exact", **options)


def check_against_all_planes(X, levels, disguise="plain"):
    planes, (change, scale) = oracles.all_planes(X), DISGUISES[disguise]
    for k in levels:
        expected = oracles.region(planes, k)
        if isinstance(expected, str):
            with pytest.raises(ValueError, match=f"is {expected}"):
                region(change(X), k)
            if expected == "empty":
                assert il.max_depth(change(X), method="exact") == (k - 1) / len(X)
                return
            continue
        found = region(change(X), k)
        assert_allclose(found.volume, expected.volume * scale ** X.shape[1], rtol=1e-9)
        assert found.contains(found.vertices).all()
        if disguise == "plain":
            directions = gaussian(30, X.shape[1])
            assert_allclose(
                found.support(directions), (directions @ expected.points.T).max(axis=1), atol=1e-9
            )


@pytest.mark.parametrize(
    ("n", "d", "facets", "volume"),  # from R's TukeyRegion 0.1.6.3 and from brute force
    [
        (50, 2, 11, 3.5310866112327),
        (500, 2, 42, 5.01171851801566),
        (2000, 2, 68, 4.91902884841166),
        (50, 3, 98, 6.13093938301125),
        (500, 3, 650, 7.53597401000124),
        (50, 4, 538, 4.295467204504),
        (100, 4, 1326, 5.806394065758),
        (200, 4, 3068, 8.895640933427),
    ],
)
def test_gaussian_regions_match_the_reference(n, d, facets, volume):
    found = il.central_region(gaussian(n, d), 0.1)
    assert isinstance(found, il.Polytope) and isinstance(found, il.Region)
    assert (found.exact, found.alpha, len(found.halfspaces[1])) == (True, 0.1, facets)
    assert_allclose(found.volume, volume, rtol=1e-11)


@settings(max_examples=120)
@given(grids((2, 3, 4), full=True), disguises)
def test_every_level_equals_the_intersection_of_all_planes(X, disguise):
    check_against_all_planes(X, range(1, len(X) + 1), disguise)


@pytest.mark.parametrize(
    ("rows", "columns", "levels"),
    [(slice(None), [0, 1, 2], [1, 15, 40]), (slice(50), [0, 1, 2, 3], [2, 12])],
)
def test_iris_equals_the_intersection_of_all_planes(rows, columns, levels):
    whole = np.rint(10 * load_iris().data[rows][:, columns]).astype(int)
    check_against_all_planes(whole, levels, "tenths")


def test_five_dimensions():
    check_against_all_planes(np.random.default_rng(0).integers(0, 30, (14, 5)), [1, 2])


@settings(max_examples=150)
@given(grids((2,), full=True), disguises)
def test_planar_regions_and_medians_equal_exact_fractions(X, disguise):
    change, scale = DISGUISES[disguise]
    deepest = round(il.max_depth(change(X)) * len(X))
    assert not oracles.polygon(X, deepest + 1) or deepest == len(X)
    area, centroid = oracles.area_and_centroid(oracles.polygon(X, deepest))
    if area:
        assert_allclose(region(change(X), deepest).volume, float(area) * scale**2, rtol=1e-9)
    origin, *units = change(np.array([[0, 0], [1000, 0], [0, 1000]])).astype(float)
    basis = (units - origin) / 1000
    median = np.linalg.solve(basis.T, il.halfspace_median(change(X)) - origin)
    # Doubles near a timestamp are 2e-4 apart, and the map that we invert is itself in float32.
    room = {"timestamps": 3e-4, "float32": 1e-5}.get(disguise, 1e-7)
    assert_allclose(median, np.array(centroid, float), atol=room)


@given(grids((3, 4)))
def test_the_median_has_the_maximum_depth_and_follows_affine_maps(X):
    median, d = il.halfspace_median(X), X.shape[1]
    assert il.halfspace_depth(median, X) == il.max_depth(X) >= il.halfspace_depth(X, X).max()
    A = gaussian(d, d) + 3 * np.eye(d)
    assert_allclose(il.halfspace_median(X @ A), median @ A, atol=1e-6)


def test_the_median_of_a_flat_polygon_is_its_centroid():
    flat = np.repeat([[0, 0, 0], [6, 0, 0], [6, 3, 0]], 3, axis=0)
    assert_allclose(il.halfspace_median(np.vstack([flat, [50, 50, 1]])), [4, 1, 0], atol=1e-9)


@given(grids((1,), full=True))
def test_one_column(X):
    ordered, n = np.sort(X[:, 0]), len(X)
    assert_allclose(il.halfspace_median(X), np.median(X), atol=1e-12)
    for k in range(1, n + 1):
        if ordered[k - 1] < ordered[-k]:
            assert_allclose(region(X, k).vertices[:, 0], ordered[[k - 1, -k]], atol=1e-12)
            assert_allclose(region(X, k).centroid, ordered[[k - 1, -k]].mean(), atol=1e-12)
        else:
            with pytest.raises(
                ValueError, match="flat" if ordered[k - 1] == ordered[-k] else "empty"
            ):
                region(X, k)


def check_volume(X, facts, rtol=1e-9):
    if "k" in facts:
        assert_allclose(region(X, facts["k"]).volume, facts["volume"], rtol=rtol)


@pytest.mark.parametrize("name", HARD)
def test_hard_volumes(name):
    check_volume(*known(name), rtol=1e-7 if "map_" in name or "nearly_" in name else 1e-9)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_volumes(name, shared_data):
    X, facts = known(f"{name}.csv", shared_data)
    check_volume(X, facts)
    assert il.central_region(X).exact


@pytest.mark.parametrize(
    ("name", "deepest", "solid"),
    [
        ("one_column_ties", 12, 3),
        ("majority_identical", 24, 8),
        ("majority_on_line", 18, 8),
        ("ratings", 22, 16),
        ("simplex", 1, 1),
    ],
)
def test_errors_name_the_largest_level_that_works(name, deepest, solid):
    X = known(f"hard/{name}.csv")[0]
    assert il.max_depth(X) == deepest / len(X)
    with pytest.raises(ValueError, match=f"largest level with volume is {solid}:") as error:
        region(X, solid + 1)
    assert il.central_region(X, float(str(error.value).split()[-1])).alpha == solid / len(X)


@pytest.mark.parametrize("name", ["majority_identical", "majority_on_line"])
def test_the_robust_level_steps_down_and_says_so(name):
    X = known(f"hard/{name}.csv")[0]
    with pytest.warns(il.LevelWarning, match="level 8 is used.*breakdown") as caught:
        assert il.central_region(X).alpha == 8 / len(X)
    assert caught[0].filename == __file__


def test_known_medians_and_corners():
    assert_array_equal(il.halfspace_median(known("hard/majority_identical.csv")[0]), [0, 0])
    assert_array_equal(il.halfspace_median(known("hard/one_column_ties.csv")[0]), [2.5])
    assert_array_equal(il.halfspace_median([[3, 4]] * 5), [3, 4])
    assert il.max_depth(known("hard/three_clusters.csv")[0]) == 10 / 30
    X, facts = known("hard/map_coordinates.csv")
    assert len(region(X, facts["k"]).vertices) == 10


@pytest.mark.parametrize(
    ("name", "column"), [("constant_column", "level"), ("shares_sum_to_one", "")]
)
def test_flat_data_are_refused_by_name_or_measured_in_their_plane(name, column):
    X = known(f"hard/{name}.csv")[0]
    with pytest.raises(ValueError, match=f"lower dimension.*'{column or X.columns[2]}'"):
        il.central_region(X, 0.1)
    fewer = X.drop(columns=column or X.columns[0])
    within = il.central_region(X, 0.1, affine_hull=True)
    assert_allclose(
        within.relative_illumination(X), il.central_region(fewer, 0.1).relative_illumination(fewer)
    )
    assert within.relative_illumination(X.iloc[0] + 0.01) == np.inf


def test_levels_are_guarded_against_rounding():
    X = gaussian(100, 2)
    for alpha in 0.07, np.float32(0.07), 0.0601:
        assert il.central_region(X, alpha).alpha == 0.07


def test_content_takes_the_deepest_region_that_holds_enough_rows():
    X = gaussian(101, 2)
    found = il.central_region(X, content=0.5)
    deeper = il.central_region(X, found.alpha + 1 / 101)
    assert found.contains(X).sum() >= 51 > deeper.contains(X).sum()


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("far", [1e15, 1e150])
def test_a_far_outlier_acts_like_a_near_one_on_its_ray(d, far):
    X, ray = gaussian(60, d), gaussian(1, d)
    near, away = np.vstack([X, 1e11 * ray]), np.vstack([X, far * ray])
    for k in 2, 15:
        assert_allclose(region(away, k).volume, region(near, k).volume, rtol=1e-9)
    assert_allclose(il.halfspace_median(away), il.halfspace_median(near), atol=1e-9)
    assert il.rank(away)[-1] == 61
    assert np.isfinite(il.illumination_depth(away, away)).all()


@pytest.mark.parametrize("d", [2, 3])
def test_regions_that_reach_far_out_are_measured_or_refused(d):
    X = np.random.default_rng(d).standard_cauchy((400, d))
    assert_allclose(region(X, 1).volume, ConvexHull(X).volume, rtol=1e-9)
    needle = np.vstack([gaussian(30, d), 1e6 * gaussian(1, d)])
    assert_allclose(region(needle, 1).volume, ConvexHull(needle).volume, rtol=1e-8)
    with pytest.raises(ValueError, match="doubles cannot hold"):
        region(np.vstack([needle, 1e150 * gaussian(2, d)[1]]), 1)


def test_a_region_that_fails_its_closure_check_is_built_again_or_refused(monkeypatch):
    X, measure, failures = gaussian(50, 3), _cuts.polyhedron_of_graph, [1]

    def fragile(*arguments):
        if failures and failures.pop():
            raise ArithmeticError
        return measure(*arguments)

    monkeypatch.setattr(_cuts, "polyhedron_of_graph", fragile)
    assert_allclose(region(X, 5).volume, 6.13093938301125, rtol=1e-11)
    failures += [1] * 9
    with pytest.raises(ValueError, match="too close to degenerate"):
        region(X, 5)


def test_no_digit_depends_on_threads_or_row_order():
    X = gaussian(150, 4)
    assert_array_equal(region(X, 15, n_jobs=1).vertices, region(X[::-1], 15, n_jobs=2).vertices)


def test_trimmed_mean_averages_the_deep_rows():
    X = np.random.default_rng(0).integers(0, 9, (30, 2))
    deep = [oracles.count(x, X) >= 6 for x in X]
    assert_allclose(il.trimmed_mean(X, 0.2), X[deep].mean(axis=0))
    with pytest.raises(ValueError, match="no row has depth"):
        il.trimmed_mean(X, 0.9)


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        (np.eye(3), {}, "too few rows"),
        ([[1, 2]] * 9, {"affine_hull": True}, "rows are the same"),
        (gaussian(9, 2), {"alpha": 0}, "above 0"),
        (gaussian(9, 2), {"alpha": "deep"}, "'robust'"),
        (gaussian(9, 2), {"content": 1.5}, "at most 1"),
        (gaussian(5000, 6), {"method": "exact"}, "too large"),
    ],
)
def test_bad_input_is_named(X, options, message, short_trial):
    with warnings.catch_warnings(action="error"), pytest.raises(ValueError, match=message):
        il.central_region(X, **options)

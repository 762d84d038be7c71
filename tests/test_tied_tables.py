"""Exact answers on sparse, dummy, count, rating and clustered tables, and on many rows."""

import numpy as np
import oracles
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import DISGUISES, disguises, gaussian
from scipy.optimize import linprog

import illumination as il
from illumination._budget import WORK_PER_SECOND, Budget
from illumination._workers import Workers
from illumination.depth._dataset import Dataset
from illumination.depth.exact import _levels
from illumination.depth.exact._counts import exact_counts
from illumination.depth.exact._cuts import cut_region

EXACT = {"method": "exact", "n_jobs": 1}
KINDS = {
    "sparse": lambda r, n: r.integers(1, 40, n) * (r.random(n) < 0.4),
    "signed": lambda r, n: r.integers(-9, 10, n) * (r.random(n) < 0.5),
    "dummy": lambda r, n: r.integers(0, 2, n),
    "count": lambda r, n: r.poisson(1.5, n),
    "rating": lambda r, n: r.integers(1, 4, n),
    "cluster": lambda r, n: 50 * (np.arange(n) % 2) + r.integers(0, 3, n),
    "free": lambda r, n: r.integers(0, 100, n),
}


@st.composite
def tables(draw, dimensions, most):
    d, rng = draw(st.sampled_from(dimensions)), np.random.default_rng(draw(st.integers(0, 2**32)))
    kinds = draw(st.lists(st.sampled_from(sorted(KINDS)), min_size=1, max_size=d))
    n = most[d] - draw(st.integers(0, 1))
    return np.column_stack([KINDS[kinds[j % len(kinds)]](rng, n) for j in range(d)])


@given(tables((2, 3, 4, 5, 6), {2: 40, 3: 20, 4: 12, 5: 9, 6: 8}), disguises)
def test_counts_equal_exact_arithmetic_and_their_directions_attain_them(X, disguise):
    X = 2 * X
    points = np.vstack([X[:2], (X[2] + X[3]) // 2, np.median(X, axis=0).astype(int)])
    both = DISGUISES[disguise][0](np.vstack([X, points]))
    depth = il.halfspace_depth(both[len(X) :], both[: len(X)], **EXACT)
    expected = [oracles.count(point, X) for point in points]
    assert_array_equal(np.rint(len(X) * depth), expected)
    _, directions = il.halfspace_depth(points, X, return_direction=True, **EXACT)
    heights = np.einsum("mnd,md->mn", X - points[:, None], directions)
    assert_array_equal((heights <= 0).sum(axis=1), expected)


@settings(max_examples=8)
@given(tables((3, 4), {3: 150, 4: 40}))
def test_counts_of_longer_tables_equal_exact_arithmetic(X):
    assume(np.linalg.matrix_rank(X - X[0]) == X.shape[1])
    depth = il.halfspace_depth(X, X, **EXACT)
    for i in 0, depth.argmax():
        assert round(len(X) * depth[i]) == oracles.count_in_large_sample(X[i], X)


@settings(max_examples=25)
@given(tables((2, 3, 4), {2: 300, 3: 30, 4: 14}), st.floats(0.02, 0.3))
def test_regions_and_their_levels_equal_exact_arithmetic(X, alpha):
    assume(np.linalg.matrix_rank(X - X[0]) == X.shape[1])
    planes, k = oracles.all_planes(X), int(np.ceil(alpha * len(X)))
    top = round(len(X) * il.max_depth(X, **EXACT))
    assert oracles.region(planes, top) != "empty" == oracles.region(planes, top + 1)
    if isinstance(expected := oracles.region(planes, k), str):
        with pytest.raises(ValueError, match=expected):
            il.central_region(X, k / len(X), **EXACT)
    else:
        assert_allclose(il.central_region(X, k / len(X), **EXACT).volume, expected.volume, 1e-8)


@pytest.mark.parametrize("d", [2, 3, 4])
def test_weights_may_total_two_to_the_31(d):
    rng = np.random.default_rng(d)
    X, small = rng.integers(0, 4, (12, d)), rng.integers(1, 4, 12)
    repeated, factor = np.repeat(X, small, axis=0), 2**31 // small.sum()
    data = Dataset(X, weights=small * factor)
    rows = data.whitened
    counts = exact_counts(rows, rows.columns.T, rows.slack).counts[data.places]
    assert counts.tolist() == [factor * oracles.count(x, repeated) for x in X]
    whitening, _, body, _ = cut_region(data, factor + 1, rows.columns.mean(axis=1), Workers())
    volume = body.cones.sum() * np.exp(whitening.log_volume)
    assert_allclose(volume, oracles.region(oracles.all_planes(repeated), 2).volume, rtol=1e-9)


def zeros(n, d, share, seed):
    rng = np.random.default_rng(seed)
    return np.round(np.exp(rng.standard_normal((n, d))) * (rng.random((n, d)) < share), 2)


@pytest.mark.parametrize(
    "X",
    [
        zeros(250, 3, 0.5, 1),
        zeros(680, 5, 0.2, 0),
        np.c_[np.eye(3)[np.arange(400) % 3, 1:], gaussian(400, 2)],
    ],
)
def test_ties_take_little_work(X):
    rows = Dataset(X).whitened
    assert exact_counts(
        rows, rows.columns.T, rows.slack, budget=Budget(WORK_PER_SECOND)
    ).proved.all()


@pytest.mark.parametrize(("n", "d"), [(20_000, 2), (1500, 3)])
@pytest.mark.parametrize("kind", ["skewed", "tied"])
def test_a_region_of_many_rows_has_valid_facets_and_deep_vertices(n, d, kind):
    X = np.exp(gaussian(n, d)) if kind == "skewed" else np.round(8 * gaussian(n, d))
    region = il.central_region(X, 0.1, **EXACT)
    centre, normals, _ = region.facets
    heights = (X - centre) @ normals.T
    assert ((heights > 1 + 1e-9).sum(axis=0) < n // 10).all()
    assert ((np.abs(heights - 1) < 1e-9).sum(axis=0) >= d).all()
    inside = centre + (1 - 1e-8) * (region.vertices - centre)
    assert (il.halfspace_depth(inside, X, **EXACT) >= 0.1).all()


@pytest.mark.parametrize("seed", range(10))
def test_a_flat_deepest_region_has_the_centroid_that_it_has_in_its_own_plane(seed):
    Y = np.random.default_rng(seed).standard_normal((16, 4))
    X = np.vstack([np.column_stack([Y, np.zeros(16)]), np.ones(5)])
    expected = np.append(il.halfspace_median(Y, **EXACT), 0)
    assert_allclose(il.halfspace_median(X, **EXACT), expected, atol=1e-9)


def clusters(rng, n, d):
    return rng.normal(size=(3, d))[rng.integers(3, size=n)] + rng.normal(0, 0.001, (n, d))


def after_two_draws(seed):
    """A generator in the state in which a random search met a fault."""
    rng = np.random.default_rng(seed)
    rng.integers(2**32, size=2, dtype=np.uint32)
    return rng


def test_a_deepest_region_that_is_a_tiny_sliver():
    X = np.rint(1e8 * clusters(after_two_draws(5182), 62, 2)).astype(np.int64)
    area, centroid = oracles.area_and_centroid(oracles.polygon(X, 22))
    assert il.max_depth(X, **EXACT) == 22 / 62
    assert_allclose(il.central_region(X, 22 / 62, **EXACT).volume, float(area), rtol=1e-6)
    assert_allclose(il.halfspace_median(X, **EXACT), np.array(centroid, float), rtol=1e-11)


def test_the_largest_ball_is_inside_cuts_that_only_rounding_tells_apart(monkeypatch):
    rng, largest_ball, radii = after_two_draws(4883), _levels.largest_ball, []
    amounts = np.round(rng.lognormal(size=37) * (rng.random(37) < 0.2), 2)
    counts = rng.poisson(2, 37)
    ratings = np.rint(rng.normal(3.5, 0.8, 37) + rng.normal(0, 0.8, 37)).clip(1, 5)

    def checked(normals, offsets, cap):
        centre, radius = largest_ball(normals, offsets, cap)
        assert (normals @ centre + radius <= offsets + 1e-10).all()
        A, bounds = np.column_stack([normals, np.ones(len(normals))]), [(None, None)] * 4
        best = linprog([0, 0, 0, 0, -1], A, offsets, bounds=[*bounds, (None, cap)])
        radii.append((radius, -best.fun))
        return centre, radius

    monkeypatch.setattr(_levels, "largest_ball", checked)
    il.max_depth(np.column_stack([amounts, counts, ratings, clusters(rng, 37, 1)]), **EXACT)
    assert_allclose(*np.transpose(radii), atol=1e-7)

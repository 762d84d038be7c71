"""`Sample`: one fit for every function, weights, other data frames, and facts on errors."""

import pickle
import warnings
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import gaussian

import illumination as il
from illumination.depth._engine import Engine
from illumination.depth._fitted import fit_sample
from illumination.depth._options import Options

pytestmark = pytest.mark.filterwarnings("ignore::illumination.DataWarning")


def skewed(n, d, seed=0):
    return np.random.default_rng(seed).lognormal(size=(n, d)).round(1)


def answers(sample, points):
    region = sample.region(0.1)
    return [
        *[
            sample.depth(points),
            *sample.depth_bounds(points[:3]),
            sample.median(),
            sample.max_depth(),
        ],
        *[sample.illumination_depth(points), sample.illumination_depth(points, content=0.5)],
        *[
            sample.rank(points),
            sample.rank(points, ties="pointwise"),
            il.trimmed_mean(sample, 0.03),
        ],
        *[region.volume, region.alpha, region.excess(points)],
    ]


def test_a_point_has_one_depth_beside_an_approximate_region():
    X = gaussian(300, 5)
    sample = il.Sample(X)
    with pytest.warns(il.ApproximationWarning, match="the exact regions") as caught:
        values = sample.illumination_depth(X[:20], alpha=0.1)
    assert [warning.message.parts for warning in caught] == [("regions",)]
    assert_array_equal(values[:, 0], il.halfspace_depth(X[:20], X, method="exact"))
    assert sample.exact == {"depths": True, "median": True, "regions": False}
    assert "regions='approximate'" in repr(sample) and "α = 0.1" in sample._repr_html_()


CALLS = {
    "depth": lambda X: il.halfspace_depth(X, X),
    "bounds": lambda X: il.depth_bounds(X, X),
    "illumination": lambda X: il.illumination_depth(X, X, content=0.5),
    "rank": il.rank,
    "rank against": lambda X: il.rank([[1, 1], [9, 0], [2, 1]], reference=X),
    "region": lambda X: il.central_region(X).vertices,
    "median": il.halfspace_median,
    "max depth": il.max_depth,
    "trimmed mean": lambda X: il.trimmed_mean(X, 0.1),
    "bagplot": lambda X: [text.get_text() for text in il.plot.bagplot(X).texts],
    "contours": lambda X: il.plot.contours(X).get_xlim(),
    "plot.region": lambda X: il.plot.region(X).get_xlabel(),
    "plot.depth": lambda X: [text.get_text() for text in il.plot.depth_illumination(X).texts],
    "scale curve": lambda X: il.plot.scale_curve(X).lines[0].get_ydata(),
    "dd": lambda X: il.plot.dd(X, X).get_xlim(),
}
UNWEIGHTED = {
    "scatter median": il.scatter_median,
    "scatter depth": lambda X: il.scatter_depth(np.eye(2), X),
    "tail index": il.tail_index,
    "extreme region": lambda X: il.extreme_region(X, 0.01).vertices,
    "transformer": lambda X: il.IlluminationDepth().fit(X).distance(X),
    "detector": lambda X: il.IlluminationOutlierDetector(0.1).fit(X).decision_function(X),
    "qda": lambda X: il.IlluminationQDA().fit(X, [0, 1] * 30).predict_proba(X),
    "plot.distances": lambda X: il.plot.distances(X).get_ylim(),
    "bagplot by": lambda X: il.plot.bagplot(X, by=[0, 1] * 30).get_xlim(),
    "compare": lambda X: tuple(il.compare(X, TABLE * 1.1, n_resamples=99)),
    "compare by": lambda X: tuple(il.compare(X, by=[0, 1] * 30, test="scale", n_resamples=99)),
    "scale curve by": lambda X: il.plot.scale_curve(X, by=[0, 1] * 30).get_ylim(),
    "dd illumination": lambda X: il.plot.dd(X, X, scores="illumination").get_xlim(),
    "explore": lambda X: il.explore(X).readings["depth"],
}
TABLE = pd.DataFrame(skewed(60, 2), columns=["a", "b"])


@pytest.mark.parametrize("kind", [il.Sample, pl.from_pandas, pa.table, pa.RecordBatch.from_pandas])
@pytest.mark.parametrize("name", CALLS | UNWEIGHTED)
def test_every_function_takes_a_sample_and_any_frame(name, kind):
    call = (CALLS | UNWEIGHTED)[name]
    assert_array_equal(call(kind(TABLE)), call(TABLE))
    plt.close("all")


@pytest.mark.parametrize("name", CALLS)
def test_a_sample_finds_no_region_or_level_twice(name, monkeypatch):
    sample = il.Sample(TABLE)
    first = CALLS[name](sample)
    if name != "bagplot":  # its loop is the hull of another set of rows
        monkeypatch.setattr(Engine, "region", None)
        monkeypatch.setattr(Engine, "_last", None)
    assert_array_equal(CALLS[name](sample), first)
    plt.close("all")


def test_kept_results_cannot_be_changed_from_outside():
    X = skewed(40, 2)
    sample = il.Sample(X)
    getters = sample.depth, sample.median, sample.rank, sample.illumination_depth
    before = [get().copy() for get in getters]
    for array in (X, np.asarray(sample), *(get() for get in getters)):
        array[...] = 0
    for get, expected in zip(getters, before, strict=True):
        assert_array_equal(get(), expected)


def test_a_call_cannot_change_the_keywords_of_a_sample():
    sample = il.Sample(TABLE, method="exact")
    assert il.max_depth(sample, method="exact") == sample.max_depth()
    with pytest.raises(ValueError, match="method='approximate' cannot apply"):
        il.max_depth(sample, method="approximate")
    flat = TABLE.assign(c=1)
    assert il.central_region(il.Sample(flat, affine_hull=True)).equations == ("c = 1",)
    with pytest.raises(ValueError, match="pass it to Sample"):
        il.central_region(il.Sample(flat), affine_hull=True)


def test_a_seed_of_zero_is_a_choice_like_any_other():
    sample = il.Sample(TABLE, random_state=5)
    assert_array_equal(il.rank(sample, random_state=5), il.rank(sample))
    for call in il.rank, il.halfspace_median, il.plot.bagplot, il.tail_index:
        for seed in 0, 1:
            with pytest.raises(ValueError, match=f"random_state={seed} cannot apply"):
                call(sample, random_state=seed)


def test_a_sample_of_a_sample_keeps_what_is_not_given_again():
    X, how = gaussian(30, 3), {"method": "approximate", "n_directions": 9, "random_state": 5}
    rough = il.Sample(X, np.arange(30), **how)
    assert not il.Sample(rough).region(0.1).exact
    assert il.Sample(rough).region(0.1).volume == rough.region(0.1).volume
    assert il.Sample(rough, method="auto").region(0.1).exact
    reseeded = il.Sample(X, np.arange(30), **how | {"random_state": 0})
    assert_array_equal(il.Sample(rough, random_state=0).median(), reseeded.median())
    assert il.Sample(il.Sample(TABLE.assign(c=1), affine_hull=True)).region().equations
    assert not il.IlluminationQDA().fit(il.Sample(X, **how), [0, 1] * 15).exact_


def test_a_subset_keeps_its_weights_and_keywords():
    X, weights, how = skewed(40, 3), np.arange(40) % 5, {"method": "approximate", "random_state": 3}
    chosen = np.arange(40) % 3 > 0
    part = fit_sample(il.Sample(X, weights, **how), Options()).subset(chosen)
    expected = il.Sample(X[chosen].repeat(weights[chosen], axis=0), **how)
    rows = part.data.query(X)
    found = np.c_[part.counts(rows) / part.n, 1 + part.excess(6, rows)]
    assert_array_equal(found, expected.illumination_depth(X, 6 / part.n))


def test_a_sample_has_only_its_documented_members():
    public = {name for name in dir(il.Sample([1, 2, 3])) if not name.startswith("_")}
    questions = {"depth", "depth_bounds", "illumination_depth", "max_depth", "median", "rank"}
    facts = {"columns", "exact", "index", "methods", "shape", "weights"}
    assert public == questions | facts | {"region", "save"}


@pytest.mark.parametrize(
    "level",
    [
        lambda alpha: il.central_region(TABLE, alpha).alpha,
        lambda alpha: il.IlluminationDepth(alpha).fit(TABLE).alpha_,
        lambda alpha: il.IlluminationOutlierDetector(0.1, alpha).fit(TABLE).alpha_,
        lambda alpha: il.ReferenceRegion(alpha=alpha).fit(TABLE).alpha_,
    ],
)
def test_both_words_for_a_level_work_everywhere(level):
    assert 0 < level("auto") <= level("robust") == il.central_region(TABLE).alpha


@pytest.mark.parametrize(
    ("d", "method"),
    [(1, "exact"), (2, "exact"), (3, "exact"), (3, "approximate"), (6, "approximate")],
)
def test_whole_weights_are_repeated_rows(d, method):
    X, how = skewed(40, d), {"method": method, "n_directions": 100}
    weights = np.random.default_rng(1).integers(0, 7, 40)
    weighted, repeated = il.Sample(X, weights, **how), il.Sample(X.repeat(weights, axis=0), **how)
    for found, expected in zip(answers(weighted, X), answers(repeated, X), strict=True):
        assert_array_equal(found, expected)
    assert_array_equal(weighted.depth(), repeated.depth(X))
    assert_array_equal(weighted.rank(), repeated.rank(X))
    shares = il.Sample(X, weights / weights.sum(), **how)
    assert_array_equal(shares.depth(), repeated.depth(X))


def weighted_depth(point, X, weights):
    """In rational arithmetic: turn a line about the point, through every gap between rows."""
    arrows = [(int(x - point[0]), int(y - point[1])) for x, y in X]
    normals = [
        (s * -y * 1000 + t * x, s * x * 1000 + t * y)
        for x, y in arrows
        for s in (1, -1)
        for t in (1, -1)
    ]
    exact = list(map(Fraction, weights))
    held = (
        sum(w for w, (x, y) in zip(exact, arrows, strict=True) if u * x + v * y >= 0)
        for u, v in normals
    )
    return float(min(held) / sum(exact))


@given(st.integers(0, 10**6), st.sampled_from([1e-200, 1.0, 1e12, 1e300]))
def test_real_weights_keep_their_stated_precision(seed, scale):
    rng = np.random.default_rng(seed)
    X, weights = rng.integers(0, 5, (12, 2)), scale * rng.lognormal(0, 3, 12) / 1e6
    expected = [weighted_depth(x, X, weights) for x in X]
    assert_allclose(il.Sample(X, weights).depth(), expected, rtol=0, atol=2 * 12 / 1e9)


@pytest.mark.parametrize("d", [1, 3, 5])
def test_huge_and_fractional_weights_work_in_both_methods(d):
    X, rng = gaussian(30, d), np.random.default_rng(0)
    counts = rng.integers(1, 9, 30)
    expected = il.Sample(X, counts, method="exact")
    for weights in (counts * 10**6, counts * (1 + 1e-11 * rng.random(30))):
        exact, rough = (
            il.Sample(X, weights, method=m, n_directions=200) for m in ("exact", "approximate")
        )
        assert_allclose(exact.depth(X / 3), expected.depth(X / 3), rtol=0, atol=60 / 1e9)
        assert (rough.depth(X / 3) >= exact.depth(X / 3)).all()
        assert rough.region(0.05).contains(X[exact.depth() >= 0.05]).all()
        assert np.corrcoef(rough.rank(alpha=0.05), expected.rank(alpha=0.05))[0, 1] > 0.8


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ([1, 2], "each of the 3 rows"),
        ([[1, 2, 3]], "each of the 3 rows"),
        ([1, -2, 1], "row 1"),
        ([1, np.nan, 1], "NaN in row 1"),
        ([1, np.inf, 1], "infinity"),
        ([0, 0, 0], "all zero"),
        (["a", "b", "c"], "real numbers"),
        (pd.Series([1, 2, 3], [2, 1, 0]), "different indexes"),
    ],
)
def test_bad_weights_are_named(weights, words):
    with pytest.raises(ValueError, match=f"weights.*{words}"):
        il.Sample(TABLE[:3], weights)


@pytest.mark.parametrize("name", UNWEIGHTED)
def test_a_function_that_cannot_honour_weights_says_so(name):
    with pytest.raises(ValueError, match="cannot honour weights"):
        UNWEIGHTED[name](il.Sample(TABLE, [1, 2] * 30))


@pytest.mark.parametrize("kind", [pl.from_pandas, pa.table])
def test_other_frames_keep_their_names_and_types(kind):
    table = TABLE.assign(b=TABLE["b"] + 100)
    assert_array_equal(
        il.halfspace_depth(kind(table[["b", "a"]]), kind(table)), il.halfspace_depth(table, table)
    )
    line = pd.DataFrame({"x": [0.1, 0.2, 0.7, 0.5], "y": [0.13, 0.16, 0.31, 0.9]})
    assert (
        il.halfspace_depth(kind(line.astype({"y": "f4"})), kind(line.astype({"y": "f4"})))[1] == 0.5
    )
    with pytest.raises(ValueError, match="column 'name' of X is not numeric"):
        il.rank(kind(table.assign(name="n")))
    for gappy in ([1, None] * 30, pd.array([True, None] * 30)):
        with pytest.raises(ValueError, match=r"NaN in row 1.*'c'"):
            il.rank(kind(table.assign(c=gappy)))
    with pytest.raises(ValueError, match="lazy"):
        il.rank(pl.from_pandas(table).lazy())


def test_errors_and_warnings_carry_their_facts():
    with pytest.raises(il.LevelError) as caught:
        il.central_region(TABLE, 0.6)
    problem = pickle.loads(pickle.dumps(caught.value))
    assert (problem.level, problem.n, str(problem)) == (36, 60, str(caught.value))
    assert il.central_region(TABLE, problem.largest_alpha).alpha == problem.largest_level / 60
    with pytest.raises(il.FlatDataError, match=r"'\{c\}'") as caught:
        il.rank(TABLE.assign(**{"{c}": 2}))
    assert (caught.value.columns, caught.value.dimension) == (("{c}",), 2)
    with warnings.catch_warnings(record=True, action="always") as seen:
        region = il.central_region(np.vstack([np.outer(range(24), [1, 2]), skewed(14, 2) * 9]))
    assert seen[0].message.used_level == round(region.alpha * 38) < seen[0].message.level


@pytest.mark.parametrize(
    "body", [il.Ellipsoid([1, 1, 1], np.diag([4, 1, 0.3])), il.central_region(skewed(30, 3), 0.1)]
)
def test_the_interface_of_a_body(body):
    points, step = 3 * gaussian(20, 3), 1e-7 * np.eye(3)
    slopes = [(body.excess(points + h) - body.excess(points - h)) / 2e-7 for h in step]
    assert_allclose(body.gradient(points), np.transpose(slopes), atol=1e-6)
    assert_allclose(np.exp(body.log_volume) * (1 + body.excess(points)), body.illumination(points))
    edge = body.excess_body(0.3).illumination_boundary(points, 0)
    assert_allclose(body.excess(edge), 0.3)
    assert_allclose(
        body.inflated(3, [1, 0, 2]).support(points), 3 * body.support(points) - points @ [2, 0, 4]
    )
    if isinstance(body, il.Polytope):
        center, normals, shares = body.facets
        assert_allclose(
            np.maximum((points - center) @ normals.T - 1, 0) @ shares, body.excess(points)
        )


LABELLED = {
    "compare": lambda X, y: il.compare(X, by=y, n_resamples=99).statistic,
    "bagplot": lambda X, y: sorted(t.get_text() for t in il.plot.bagplot(X, by=y).texts),
    "scale curve": lambda X, y: il.plot.scale_curve(X, by=y).get_ylim(),
    "qda": lambda X, y: il.IlluminationQDA().fit(X, y).predict_proba(TABLE),
    "decision regions": lambda X, y: [
        line.get_xdata().mean()
        for line in il.plot.decision_regions(
            il.IlluminationQDA().fit(TABLE, [0, 1] * 30), X, y, resolution=9
        ).lines
    ],
}


@pytest.mark.parametrize("name", LABELLED)
def test_labels_are_matched_by_index_or_refused(name):
    call, X = LABELLED[name], TABLE.set_axis([f"row {i}" for i in range(60)])
    y = (X["a"] > 1).astype(int)
    expected = call(X, y.to_numpy())
    for table in X, il.Sample(X):
        assert_array_equal(call(table, y.sample(frac=1, random_state=0)), expected)
    counted = y.reset_index(drop=True)
    for table, labels in (X, counted), (TABLE[::-1], counted), (TABLE, counted[::-1]):
        with pytest.raises(ValueError, match=r"different indexes.*loc\[X.index\].*to_numpy"):
            call(table, labels)
    plt.close("all")


def test_a_classifier_takes_a_rebuilt_table_with_the_labels_of_a_split():
    y = pd.Series([0, 1] * 30, index=range(500, 560))
    assert_array_equal(LABELLED["qda"](TABLE, y), LABELLED["qda"](TABLE, y.to_numpy()))

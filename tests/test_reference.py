"""Reference regions: their rates on new rows, their explanations, and their files."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.spatial import ConvexHull
from sklearn.exceptions import NotFittedError
from sklearn.utils.estimator_checks import check_estimator

import illumination as il
from illumination.models.reference._calibration import cutoff_rank


def fitted(X, *arguments, **options):
    return il.ReferenceRegion(*arguments, **{"n_jobs": 1} | options).fit(X)


def skewed(n, d, seed=0):
    rng = np.random.default_rng(seed)
    values = np.exp(0.4 * (rng.standard_normal((n, 1)) + rng.standard_normal((n, d))))
    return pd.DataFrame(values * 10.0 ** np.arange(d), columns=list("abcdefgh"[:d]))


def ratings(n, d, seed=0):
    return np.rint(2 * np.log(skewed(n, d, seed).to_numpy() / 10.0 ** np.arange(d))).clip(-2, 2)


def false_alarms(draw, n, runs, change=lambda X: X, **options):
    shares = []
    for seed in range(runs):
        rows = np.asarray(draw(n + 1000, seed))
        shares.append(1 - fitted(change(rows[:n]), **options).contains(rows[n:]).mean())
    return np.array(shares)


def test_split_coverage_has_its_beta_law():
    """Also in one column, where a fixed shuffle of sorted rows would not be random."""
    shares = false_alarms(
        lambda n, seed: skewed(n, 1, seed), 38, 250, coverage=0.9, calibration="split"
    )
    assert stats.kstest(shares, stats.beta(2, 18).cdf).pvalue > 0.001


def test_cross_rate_on_skewed_rows():
    shares = false_alarms(lambda n, seed: skewed(n, 2, seed), 120, 40)
    assert 0.035 < shares.mean() < 0.06


@pytest.mark.filterwarnings("ignore:X repeats rows")
def test_copies_do_not_flatter_the_region():
    def with_copies(X):
        return np.vstack([X, X[:35], X[:35]])

    shares = false_alarms(lambda n, seed: skewed(n, 2, seed), 40, 30, with_copies, coverage=0.9)
    assert 0.04 < shares.mean() < 0.125


def test_ties_are_conservative_and_count_as_rows():
    shares = false_alarms(lambda n, seed: ratings(n, 2, seed), 200, 15)
    assert 0.01 < shares.mean() < 0.055
    assert fitted(ratings(200, 2)).n_calibration_ > 190


@pytest.mark.parametrize("X", [skewed(60, 1), skewed(60, 3), ratings(150, 3)])
def test_a_table_pasted_twice_is_the_table(X):
    X = np.asarray(X)
    with pytest.warns(il.DataWarning, match=f"its {2 * len(X)} rows count as"):
        twice = fitted(np.vstack([X, X]))
    assert_array_equal(twice.p_values(1.1 * X), fitted(X).p_values(1.1 * X))


@pytest.mark.parametrize("calibration", ["cross", "split"])
@pytest.mark.parametrize("d", [2, 5])
def test_order_workers_and_other_rows_do_not_matter(d, calibration):
    X, new = skewed(80, d), skewed(50, d, 1)
    options = {"calibration": calibration, "method": "approximate", "n_directions": 100}
    first, second = fitted(X, **options), fitted(X.sort_values("b"), n_jobs=2, **options)
    assert_array_equal(first.decision_function(new), second.decision_function(new))
    assert_array_equal(first.score_samples(new[:1]), first.score_samples(new)[:1])
    assert not first.exact_


def test_units_do_not_matter():
    X, new = skewed(80, 2), skewed(200, 2, 1)
    units, plain = np.array([1e-9, 1e7]), {"power_transform": False}
    assert_array_equal(fitted(X * units).p_values(new * units), fitted(X).p_values(new))
    moved = fitted(X * units + [0, 3e8], **plain).p_values(new * units + [0, 3e8])
    assert_array_equal(moved, fitted(X, **plain).p_values(new))


def test_the_score_outside_is_the_relative_illumination():
    reference, new = fitted(skewed(100, 3), power_transform=False), 4 * skewed(5, 3, 1) + [3, 0, 0]
    corners = reference.region_.vertices
    hulls = [ConvexHull([*corners, row]).volume for row in new.to_numpy()]
    assert_allclose(-reference.score_samples(new), np.divide(hulls, ConvexHull(corners).volume))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.integers(0, 99),
    st.sampled_from([skewed, ratings]),
    st.sampled_from([(0.3, None), (0.9, None), (0.9, 0.9), (0.999, None)]),
)
def test_all_answers_agree(seed, draw, promise):
    extrapolate = promise[0] == 0.999
    draw = skewed if extrapolate else draw
    reference = fitted(draw(79, 2, seed), *promise, extrapolate=extrapolate)
    new = draw(300, 2, seed + 1) * np.repeat([[1], [2], [30]], 100, axis=0)
    inside, p_values = reference.contains(new), reference.p_values(new)
    assert 0 < inside.sum() < 300
    assert_array_equal(inside, p_values > reference.significance_)
    assert_array_equal(inside, reference.predict(new) == 1)
    assert (np.diff(p_values[np.argsort(reference.score_samples(new))]) >= 0).all()
    assert 0 < p_values.min() <= p_values.max() <= 1
    assert reference.significance_ <= 1 - promise[0] + 1e-12
    assert reference.extrapolated_ == extrapolate


@pytest.mark.parametrize("n", [29, 59, 120, 2000])
def test_tolerance_rank_is_the_first_that_is_enough(n):
    rank = cutoff_rank(n, 0.9, 0.95)
    assert stats.binom.cdf(rank - 2, n, 0.9) < 0.95 <= stats.binom.cdf(rank - 1, n, 0.9)


@pytest.mark.parametrize(
    ("options", "needed"),
    [
        ({}, 19),
        ({"coverage": 0.99}, 99),
        ({"confidence": 0.95}, 59),
        ({"confidence": 0.95, "extrapolate": True}, 59),
        ({"calibration": "split"}, 37),
        ({"coverage": 0.999, "extrapolate": True}, 19),
    ],
)
def test_too_few_rows_says_how_many_are_needed(options, needed):
    with pytest.raises(il.InputError, match=f"needs (at least )?{needed} rows") as caught:
        fitted(skewed(needed - 1, 2), **options)
    assert caught.value.needed == needed
    assert fitted(skewed(needed, 2), **options).cutoff_ > 0


@pytest.mark.parametrize(
    ("d", "options"),
    [
        (1, {}),
        (2, {"log": "b"}),
        (3, {"log": True}),
        (3, {"coverage": 0.5, "alpha": 0.02}),  # the cut-off lies within the central region
        (5, {"method": "approximate", "n_directions": 100}),
    ],
)
def test_explanations_against_a_search_along_each_column(d, options):
    X = skewed(150, d)
    reference, new = fitted(X, **options), skewed(25, d, 1)
    new *= np.exp(np.random.default_rng(2).normal(0, 0.8, new.shape))
    table = reference.explain(new)
    assert_array_equal(table["inside"], reference.contains(new))
    assert (table.loc[table["inside"], "explanation"] == "").all()
    assert (table["column"] != "").any()
    for label, line in table[~table["inside"]].iterrows():
        row, found = new.loc[[label]], {}
        for name in X:
            grid = np.linspace(0, 3 * X[name].max(), 3000)
            inside = reference.contains(row.loc[[label] * 3000].assign(**{name: grid}))
            if inside.any():
                found[name] = grid[inside]
        assert set(found) == {line["column"], *line["alternatives"].split(", ")} - {""}
        if not found:
            assert len(line["columns"]) > 1
            continue
        name = line["column"]
        assert line["columns"] == (name,) == (line["driver"],)
        assert line["value"] == row[name].item()
        assert line["direction"] == ("too high" if line["value"] > found[name][-1] else "too low")


def test_a_huge_value_has_the_same_reason():
    first, second = fitted(skewed(100, 2)).explain([[1, 500], [1, 1e200]])["explanation"]
    assert first.startswith("b is too high: 500, where") and second == first.replace(
        "500", "1e+200"
    )


def test_logs():
    X, new = skewed(100, 2), skewed(100, 2, 1)
    plain = {"power_transform": False}
    reference, by_hand = fitted(X, log="b", **plain), fitted(X.assign(b=np.log(X["b"])), **plain)
    assert_array_equal(reference.p_values(new), by_hand.p_values(new.assign(b=np.log(new["b"]))))
    assert reference.location_[1] == pytest.approx(np.exp(by_hand.location_[1]))
    table = reference.explain([[1, -3], [1, 0], [99, 0]])
    assert not table["inside"].any()
    assert table["direction"].tolist() == ["too low", "too low", ""]
    assert "b is not positive" in table["explanation"][2]
    with pytest.raises(il.InputError, match="'a' has 100 at or below 0"):
        fitted(-X, log=True)


def test_one_row_and_columns_by_name():
    X = skewed(60, 2)
    reference, new = fitted(X), X[["b", "a"]].assign(note="x").set_axis(range(100, 160))
    expected = reference.p_values(X.to_numpy())
    assert_array_equal(reference.p_values(new), expected)
    for row in new.iloc[0], dict(new.iloc[0]), X.to_numpy()[0]:
        assert reference.p_values(row).tolist() == [expected[0]]
    assert reference.explain(new.iloc[3]).index.tolist() == [103]
    assert reference.explain(new[:0]).shape == (0, 11)
    assert fitted(X["a"]).explain(X["a"]).index.equals(X.index)
    with pytest.raises(il.InputError, match="lack 'a'"):
        reference.contains(new[["b"]])


def test_flat_tables_and_flat_folds():
    X = skewed(100, 2).assign(c=lambda t: t["a"] + t["b"], d=7.0)
    with pytest.raises(il.FlatDataError):
        fitted(X)
    table = fitted(X, affine_hull=True).explain([[1, 10, 11, 7], [1, 10, 11, 8], [1, 10, 99, 7]])
    assert table["column"].tolist() == ["", "d", "c"]
    assert table["direction"].tolist() == ["", "too high", "too high"]

    rare = skewed(100, 2).assign(c=np.arange(100) == 0)  # one fold's other rows are flat
    assert 0.9 < fitted(rare).contains(skewed(2000, 2, 1).assign(c=0)).mean() < 0.995
    with pytest.raises(il.InputError, match="no bounded region"):
        fitted(rare, 0.99)
    assert fitted(rare[["c"]]).contains([0, 2]).tolist() == [True, False]


def test_a_sample_brings_its_keywords():
    X = skewed(60, 3)
    options = {"method": "approximate", "n_directions": 60, "random_state": 4}
    reference = il.ReferenceRegion(log="a").fit(il.Sample(X, n_jobs=1, **options))
    assert_array_equal(reference.p_values(X), fitted(X, log="a", **options).p_values(X))
    weighted = il.ReferenceRegion(n_jobs=1).fit(X, sample_weight=np.arange(60))
    assert_array_equal(fitted(il.Sample(X, np.arange(60))).p_values(X), weighted.p_values(X))


def test_auto_warns_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert not fitted(skewed(100, 8), n_directions=100).exact_
    assert [each.category for each in caught] == [il.ApproximationWarning]


@pytest.mark.parametrize(
    ("d", "options"),
    [
        (2, {"log": "b", "confidence": 0.8}),
        (1, {"coverage": 0.999, "extrapolate": True, "random_state": None}),
        (6, {"method": "approximate", "n_directions": 100, "calibration": "split"}),
    ],
)
def test_saved_and_pickled(d, options, tmp_path):
    X, new = skewed(100, d), skewed(40, d, 1) * 2.5
    reference = fitted(X, **options).set_params(coverage=0.5)  # which changes no fitted region
    reference.save(path := tmp_path / "reference.npz")
    for copy in il.load(path), pickle.loads(pickle.dumps(reference)):
        assert_array_equal(copy.decision_function(new), reference.decision_function(new))
        pd.testing.assert_frame_equal(copy.explain(new), reference.explain(new))
    assert not any(value.tobytes() in path.read_bytes() for value in X["a"].to_numpy())
    with pytest.raises(FileExistsError):
        reference.save(path)


@pytest.mark.parametrize(
    "options",
    [
        {"coverage": 95},
        {"coverage": 1},
        {"confidence": 0},
        {"alpha": "deep"},
        {"alpha": 0.7},
        {"calibration": "full"},
        {"log": "z"},
        {"log": [2]},
        {"extrapolate": "yes"},
        {"given": "z"},
        {"given": ["a", "b"]},
        {"sides": "up"},
        {"sides": {"z": "high"}},
        {"missing": "drop"},
        {"regressor": "forest"},
    ],
)
def test_bad_keywords_are_named_and_leave_no_fit(options):
    reference = fitted(X := skewed(30, 2), calibration="split", coverage=0.5)
    with pytest.raises(ValueError, match=next(iter(options))):
        reference.set_params(**options).fit(X)
    with pytest.raises(NotFittedError):
        reference.contains(X)


@pytest.mark.filterwarnings("ignore::illumination.DataWarning")
def test_scikit_learn_accepts_it():
    options = {"method": "approximate", "n_directions": 20, "n_jobs": 1}
    reason = "a sampling weight is not a number of independent rows"
    check_estimator(
        il.ReferenceRegion(0.75, calibration="split", **options),
        on_skip=None,
        expected_failed_checks={"check_sample_weight_equivalence_on_dense_data": reason},
    )

"""Covariates, gaps, ranges, one side and weights: alone, and together."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from test_plot import _no_figure_is_left_open, drawn  # noqa: F401
from test_reference import fitted, ratings, skewed

import illumination as il


def panel(n, seed=0):
    """Two positive values. With age, one rises and both spread fourfold."""
    rng = np.random.default_rng(seed)
    age, sex = rng.uniform(20, 80, n).round(), rng.choice(["F", "M"], n)
    noise = rng.standard_normal((n, 2)) @ [[1, 0.5], [0, 1]] * (age / 400)[:, None]
    a, b = np.exp(noise.T + np.array([age / 50, 3 + (sex == "M")]))
    return pd.DataFrame({"age": age, "a": a, "sex": sex, "b": b})


GIVEN = {"given": ["age", "sex"], "log": True}


@pytest.mark.parametrize("regressor", [None, KNeighborsRegressor(1)])
def test_false_alarms_in_each_third_of_a_covariate(regressor):
    new = panel(3000, 99)
    outside = [~fitted(panel(400, s), regressor=regressor, **GIVEN).contains(new) for s in range(6)]
    rates = pd.Series(np.mean(outside, axis=0)).groupby(pd.qcut(new["age"], 3)).mean()
    assert 0.035 < rates.mean() < 0.06 and rates.between(0.02, 0.075).all()


def test_split_keeps_its_beta_law_with_a_trend_and_a_side():
    shares = []
    for seed in range(40):
        rows = panel(1038, seed).drop(columns="b")
        reference = fitted(rows[:38], 0.9, calibration="split", sides="high", **GIVEN)
        shares.append(1 - reference.contains(rows[38:]).mean())
    assert stats.kstest(shares, stats.beta(2, 18).cdf).pvalue > 0.001


def test_intervals_and_marks_at_given_covariates():
    reference = fitted(panel(2000), **GIVEN)
    rows = pd.DataFrame({"age": [70, 83, 70, None], "sex": [*"FFXF"], "a": 9.0, "b": 20.0})
    ends = reference.explain_cells(rows).loc[(0, "a"), ["low", "high"]].to_numpy(float)
    assert_allclose(ends, np.exp(1.4 + 70 / 400 * np.array([-1.96, 1.96])), rtol=0.04)
    table = reference.explain(rows)
    assert "a is too high: 9, where" in table["explanation"][0]
    assert "is usual at age 70 and sex F (about 95 % of good rows)" in table["explanation"][0]
    assert "by extrapolation" in table["explanation"][1] and table["note"][0] == ""
    assert "age is beyond the reference's range of 20 to 80" in table["note"][1]
    assert table["note"][2] == "not scored: no reference row has this sex"
    assert table["note"][3] == "not scored: age is missing"
    assert table.loc[2:, ["p_value", "inside"]].isna().all(axis=None)
    with pytest.warns(il.DataWarning, match="2 of the rows are not scored"):
        assert reference.predict(rows[["age", "a", "sex", "b"]])[3] == -1


@pytest.mark.parametrize(
    "options", [{}, {"log": "a"}, {"log": True, "sides": "high"}, GIVEN, {"given": ["age", "sex"]}]
)
def test_volume_against_random_points(options):
    X, at = panel(200), {"age": 70, "sex": "F"}
    reference = fitted(X if "given" in options else X[["a", "b"]], **options)
    low, size = np.array([-6, -60]), np.array([20, 200])
    low, size = (0 * low, size) if options.get("log") is True else (low, size)
    points = pd.DataFrame(low + size * stats.qmc.Sobol(2, rng=0).random(2**16), columns=["a", "b"])
    share = reference.contains(points.assign(**at)).mean()
    volume = reference.volume(at)[0] if "given" in options else reference.volume()
    assert volume == pytest.approx(share * size.prod(), rel=0.02)


def test_volumes_that_are_not_finite_or_not_one_number():
    one_sided = fitted(skewed(60, 2), sides="low")
    assert one_sided.volume() == np.inf == one_sided.volume({"a": 1, "b": 9}).item()
    with pytest.raises(ValueError, match="depends on the covariates"):
        fitted(panel(60), **GIVEN).volume()
    with pytest.raises(il.InputError, match="no volume"):
        fitted(skewed(60, 2).assign(c=1), affine_hull=True).volume()


@settings(max_examples=10)
@given(st.integers(0, 99), st.sampled_from([skewed, ratings]), st.sampled_from([None, "high"]))
def test_knowing_less_never_lowers_a_p_value(seed, draw, sides):
    reference, new = (
        fitted(np.asarray(draw(60, 3, seed)), sides=sides),
        2 * np.asarray(draw(60, 3, 100)),
    )
    hidden = new == new.max(axis=1, keepdims=True, initial=0, where=[True, True, False])
    hidden[:, 2] = False  # the gaps depend on the values
    ranges = np.vectorize(lambda value: pd.Interval(value - 1, value + 2), otypes=[object])(new)
    known, roughly, absent = (
        reference.p_values(np.where(hidden, cells, new)) for cells in (new, ranges, np.nan)
    )
    assert (known <= roughly).all() and (roughly <= absent).all() and (known < absent).any()
    assert_array_equal(absent[~hidden.any(axis=1)], known[~hidden.any(axis=1)])


def test_ranges_and_gaps_in_the_tables():
    reference = fitted(skewed(100, 2), log=True)
    new = pd.DataFrame(
        {"a": [pd.Interval(0, 0.01), None, None], "b": [10, pd.Interval(99, np.inf), None]}
    )
    table = reference.explain(new)
    assert table["explanation"][0].startswith("a is too low: below 0.01, where")
    assert table["explanation"][1].startswith("b is too high: above 99, where")
    assert table["absent"].tolist() == [(), ("a",), ("a", "b")]
    assert table["note"].tolist() == ["", "judged without a", "not scored: no value is known"]
    assert reference.explain_cells(new)["value"].iloc[0] == pd.Interval(0, 0.01, "both")
    with pytest.raises(ValueError, match="numbers, not ranges"):
        fitted(pd.concat([skewed(50, 2), new]))
    with pytest.raises(ValueError, match="infinity"):
        reference.contains([1, np.inf])


def test_refit_is_the_region_of_the_known_columns():
    X, new = skewed(150, 3), skewed(200, 3, 1)
    X.loc[::3, "c"] = X.loc[::7, "a"] = new.loc[:99, "c"] = np.nan
    reference = fitted(X, missing="refit", log=True)
    two, three = fitted(X[["a", "b"]].dropna(), log=True), fitted(X.dropna(), log=True)
    expected = np.append(two.p_values(new[:100]), three.p_values(new[100:]))
    assert_array_equal(reference.p_values(new), expected)
    assert_array_equal(reference.predict(new) == 1, reference.contains(new))
    with pytest.warns(il.DataWarning, match="64 of the 150 reference rows have gaps"):
        assert_array_equal(fitted(X, log=True).p_values(new[100:]), expected[100:])


def test_one_side():
    new, rates = skewed(2000, 2, 99), []
    for seed in range(20):
        outside = ~fitted(skewed(200, 2, seed), sides="high").contains(new)
        assert not outside[(new <= new.median()).all(axis=1)].any()
        rates.append(outside.mean())
    assert 0.035 < np.mean(rates) < 0.06
    high, low = fitted(X := skewed(200, 2), sides={"a": "high"}), fitted(-X, sides={0: "low"})
    assert_array_equal(high.p_values(new), low.p_values(-new))
    assert quoted_interval(high.explain([99, 10])) == f"up to {np.sort(X['a'])[-10:-8].mean():.3g}"


def quoted_interval(table):
    return table["explanation"][0].split("where ")[1].split(" is usual")[0]


def test_weights_undo_unequal_sampling():
    population, rates = skewed(20_000, 2), []
    chances = np.where(population["a"] < population["a"].median(), 0.06, 0.0075)
    for seed in range(8):
        drawn = np.random.default_rng(seed).random(20_000) < chances
        pair = (
            il.ReferenceRegion(n_jobs=1).fit(population[drawn], None, w)
            for w in (1 / chances[drawn], None)
        )
        rates.append([1 - each.contains(population[:4000]).mean() for each in pair])
    weighted, plain = np.mean(rates, axis=0)
    assert 0.035 < weighted < 0.065 < plain


def test_only_the_ratios_of_weights_matter_and_pipelines_route_them():
    X, weights = skewed(80, 2), np.arange(80) % 4
    expected = il.ReferenceRegion().fit(X[weights > 0], sample_weight=weights[weights > 0] / 7)
    with sklearn.config_context(enable_metadata_routing=True):
        pipeline = make_pipeline(il.ReferenceRegion().set_fit_request(sample_weight=True))
        pipeline.fit(X, sample_weight=weights)
    assert_allclose(pipeline.decision_function(X), expected.decision_function(X))
    assert expected.n_calibration_ == int(weights.sum() ** 2 / (weights**2).sum())
    with pytest.raises(il.InputError, match=r"unequal weights they count as 1\b"):
        il.ReferenceRegion().fit(X, sample_weight=[1e6] + [1] * 79)


@pytest.mark.filterwarnings("ignore:.*have gaps")
@pytest.mark.parametrize("calibration", ["cross", "split"])
@pytest.mark.parametrize("missing", ["bound", "refit"])
def test_everything_at_once_survives_shuffling_and_saving(calibration, missing, tmp_path):
    X, new = panel(200), panel(40, 1).assign(a=lambda t: 1.15 * t["a"])
    X.loc[::9, "b"] = new.loc[::3, "b"] = np.nan
    weights = pd.Series(1 + np.arange(200) % 3)
    options = GIVEN | {"sides": {"a": "high"}, "missing": missing, "calibration": calibration}
    reference = il.ReferenceRegion(0.9, 0.8, **options).fit(X, sample_weight=weights)
    reference.save(tmp_path / "all.npz")
    shuffled = il.ReferenceRegion(0.9, 0.8, **options).fit(X[::-1], sample_weight=weights[::-1])
    expected = reference.explain(new)
    assert 5 < expected["inside"].sum() < 35
    for copy in il.load(tmp_path / "all.npz"), pickle.loads(pickle.dumps(reference)), shuffled:
        pd.testing.assert_frame_equal(copy.explain(new[::-1])[::-1], expected)
    ax = il.plot.reference_region(reference, new, given={"age": 70, "sex": "M"})
    assert "at age 70 and sex M, rows adjusted to that, 14 incomplete" in ax.get_title("right")
    il.plot.control_chart(reference, new)


def test_the_drawn_region_is_that_of_the_covariates():
    reference, at = fitted(panel(200), **GIVEN), {"age": 30, "sex": "M"}
    (corners,) = drawn(il.plot.reference_region(reference, given=at), "region")
    outline = pd.DataFrame(corners, columns=["a", "b"]).assign(**at)[["age", "a", "sex", "b"]]
    assert_allclose(reference.decision_function(outline), 0, atol=1e-7)


def test_a_regressor_is_pickled_and_not_saved(tmp_path):
    reference = fitted(X := panel(80), regressor=KNeighborsRegressor(), **GIVEN)
    assert_array_equal(pickle.loads(pickle.dumps(reference)).p_values(X), reference.p_values(X))
    with pytest.raises(ValueError, match="pickle"):
        reference.save(tmp_path / "no.npz")


def test_covariates_in_an_array():
    X = panel(80).drop(columns="sex")
    by_position = fitted(X.to_numpy(), given=0, log=[1], sides={2: "low"})
    by_name = fitted(X, given="age", log="a", sides={"b": "low"})
    assert_array_equal(by_position.predict(X.to_numpy()), by_name.predict(X))
    assert by_position.explain([50, 99, 30])["columns"][0] == ("x1",)
    with pytest.raises(il.InputError, match="log applies to measurements, but 'age' is in given"):
        fitted(X, given="age", log="age")


def test_a_common_zero_is_usual_at_every_age():
    X = panel(400).assign(b=lambda t: np.random.default_rng(0).poisson(t["age"] / 60))
    cells = fitted(X, given=["age", "sex"], calibration="split").explain_cells(X)
    assert (cells.xs("b", level="column")["low"] == 0).all()

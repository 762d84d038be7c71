"""What a reference region promises, on the data that once broke each promise."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats
from test_plot import _no_figure_is_left_open  # noqa: F401
from test_reference import fitted, skewed

import illumination as il


@pytest.mark.filterwarnings("ignore::illumination.DataWarning")
def test_split_keeps_its_confidence_when_one_far_row_repeats():
    rng, met = np.random.default_rng(0), 0

    def draw(n):
        return np.where(rng.random((n, 1)) < 0.045, -6, rng.standard_normal((n, 2)))

    for _ in range(100):
        reference = fitted(draw(160), 0.95, 0.9, 0.25, calibration="split")
        normal, atom = (
            reference.contains(rng.standard_normal((3000, 2))),
            reference.contains([-6, -6]),
        )
        met += 0.955 * normal.mean() + 0.045 * atom[0] >= 0.95
        assert reference.n_calibration_ == 80
    assert met >= stats.binom.ppf(0.001, 100, 0.9)


@pytest.mark.parametrize("options", [{"calibration": "split"}, {"confidence": 0.9}])
def test_suspected_copies_are_not_refused(options):
    X = skewed(40, 2).sample(200, replace=True, random_state=0)
    with pytest.warns(il.DataWarning, match="repeats rows"):
        assert fitted(X, **options).contains(X).mean() >= 0.9


@pytest.mark.parametrize("calibration", ["cross", "split"])
@pytest.mark.parametrize("seed", range(3))
def test_order_and_sign_of_the_columns_do_not_matter(calibration, seed):
    X, new = np.split(np.random.default_rng(seed).poisson([2, 5, 9], (2120, 3)), [120])
    expected = fitted(X, calibration=calibration).p_values(new)
    for change in np.eye(3)[::-1], np.diag([1, -1, 1]), -np.eye(3)[[1, 2, 0]]:
        assert_array_equal(
            fitted(X @ change, calibration=calibration).p_values(new @ change), expected
        )


def test_a_far_group_is_named(shared_data):
    table = pd.read_csv(shared_data / "hbk.csv").iloc[::-1, :3]
    with pytest.warns(il.DataWarning, match="14 of the 75 .* rows 13, 12, 11") as caught:
        fitted(table)
    assert caught[0].message.rows == tuple(range(61, 75))


@pytest.mark.parametrize("law", ["lognormal", "exponential", "poisson"])
def test_clean_skewed_references_are_seldom_doubted(law):
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(record=True, action="always") as caught:
        for _ in range(40):
            fitted(getattr(rng, law)(size=(120, 2)), calibration="split")
    assert sum("far from the rest" in str(each.message) for each in caught) <= 2


def test_dependence_counts_only_in_known_time_order():
    noise = np.random.default_rng(0).standard_normal((200, 2))
    series = pd.DataFrame(noise, columns=["a", "b"]).assign(
        b=lambda t: t["b"].ewm(alpha=0.2).mean()
    )
    days = pd.date_range("2024-01-01", periods=200)
    with warnings.catch_warnings(action="error"):
        reference = fitted(series)
        il.plot.control_chart(fitted(pd.DataFrame(noise, days)), np.vstack([noise, noise[:80] + 2]))
    with pytest.raises(il.InputError, match=r"reference rows depend .* of b .*'split' needs"):
        fitted(series.set_axis(days), calibration="split")
    assert fitted(series.set_axis(days)).cutoff_ != reference.cutoff_
    with pytest.warns(il.DataWarning, match="charted rows depend"):
        il.plot.control_chart(reference, series)


@pytest.mark.parametrize("decimals", [0, 1, 2, 12])
def test_rounding_does_not_break_an_equation(decimals):
    shares = 100 * np.random.default_rng(0).dirichlet([5, 5, 5], 1200)
    X, new = shares[:200].round(decimals), shares[200:].round(min(decimals, 2))
    X[:, 2] = (100 - X[:, 0] - X[:, 1]).round(decimals)
    reference = fitted(X, affine_hull=True)
    assert (np.abs(new.sum(axis=1) - 100) > 1e-6).mean() > 0.2
    assert reference.contains(new).mean() > 0.9
    table = reference.explain([[33.3, 33.3, 33.3], [33.3, 33.3, 33.1], [33, 33, 31]])
    assert table["inside"].tolist() == [True, False, False]
    assert "satisfy x0 + x1 + x2 = 100, and this row does not" in table["explanation"][2]


def test_whole_counts_must_add_up():
    parts = np.random.default_rng(0).poisson(400, (100, 2))
    reference = fitted(np.column_stack([parts, parts.sum(axis=1)]), affine_hull=True)
    assert reference.contains([[400, 400, 800], [400, 400, 801]]).tolist() == [True, False]


def test_a_lowered_level_names_the_equation():
    X = skewed(100, 2).round(2).assign(total=lambda t: (t["a"] + t["b"]).round(2))
    X.loc[:3, "total"] += [1, -2, 0.5, 3]
    with pytest.warns(il.LevelWarning, match=r"all but 4 of the rows satisfy a \+ b - total = 0"):
        il.central_region(X)


def test_predict_takes_the_series_that_fit_took():
    X = skewed(60, 2)
    assert_array_equal(fitted(X["a"]).predict(X["a"]) == 1, fitted(X["a"]).contains(X["a"]))
    assert fitted(X).predict(X.iloc[0] * 50).tolist() == [-1]

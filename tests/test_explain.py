"""Explanations: the causes against brute force, and each sentence against the numbers."""

import re
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from test_least import by_linprog
from test_plot import _no_figure_is_left_open  # noqa: F401
from test_reference import fitted, ratings, skewed

import illumination as il

ROUGH = {"method": "approximate", "n_directions": 60}


def normal(n, d, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).standard_normal((n, d)), columns=[*"abcd"[:d]])


def correlated(n):
    return normal(n, 2).assign(b=lambda t: t["a"] + 0.3 * t["b"])


@settings(max_examples=4)
@given(st.integers(0, 99), st.sampled_from([3, 5, 6]))
def test_no_smaller_set_explains_a_row(seed, d):
    rng = np.random.default_rng(seed)
    mixing = rng.standard_normal((d, d))
    reference = fitted(rng.standard_normal((80, d)) @ mixing, calibration="split", **ROUGH)
    rows = 3 * rng.standard_normal((4, d)) @ mixing

    def explains(row, columns):
        free = np.where(np.isin(range(d), columns), np.inf, 0)
        least = by_linprog(reference.region_, reference.location_, row - free, row + free)
        return least <= reference.cutoff_

    for row, names in zip(rows, reference.explain(rows)["columns"], strict=True):
        assert explains(row, [int(name[1:]) for name in names])
        fewer = combinations(range(d), len(names) - 1) if names else []
        assert not any(explains(row, columns) for columns in fewer)


def test_moved_cells_are_named_in_thirty_columns():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((300, 30)) + rng.standard_normal((300, 1))
    reference = fitted(X, calibration="split", method="approximate", n_directions=300)
    steps = np.zeros((1, 30))
    steps[0, [3, 17, 29]] = 15, -15, 15
    cells = reference.explain_cells(0.5 * X[:1] + steps).query("cause")
    assert cells["direction"].to_dict() == {
        (0, "x3"): "too high",
        (0, "x17"): "too low",
        (0, "x29"): "too high",
    }


def test_every_overt_case_gets_a_reason(shared_data):
    table = pd.read_csv(shared_data / "diabetes.csv")
    reference = fitted(table[table["group"] == "Normal"].iloc[:, 1:])
    overt = table[table["group"].str.startswith("Overt")]
    found = reference.explain(overt)
    assert all("glutest" in columns for columns in found["columns"]) and len(found) == 33
    assert "glufast is too high: 353" in found["explanation"][overt["glufast"].idxmax()]


@pytest.mark.parametrize("draw", [skewed, ratings])
@pytest.mark.parametrize("n", [25, 200])
def test_a_range_called_usual_holds_its_stated_share(draw, n):
    held, stated = [], set()
    for seed in range(20):
        column = np.asarray(draw(n + 2000, 1, seed))
        sentence = fitted(column[:n], calibration="split" if n > 37 else "cross").explain([99])[
            "explanation"
        ][0]
        low, high, share = map(
            float, re.search(r"where (\S+) to (\S+) is usual \((.*) %", sentence).groups()
        )
        values = np.unique(column[:n])  # an end may move out by a part of one gap
        assert 2 * values[0] - values[1] - 0.01 <= low < high <= 2 * values[-1] - values[-2] + 0.01
        held.append(100 * np.mean((low <= column[n:]) & (column[n:] <= high)))
        stated.add(share)
    assert stated == {95 if n == 200 else 92.3}
    assert np.mean(held) > stated.pop() - 3 * np.std(held) / np.sqrt(20) - 1e-9


def test_the_sentence_quotes_the_interval_and_not_the_slice():
    X = normal(1999, 2)
    line = fitted(X).explain([2.3, 3.5]).loc[0]
    low, high = np.sort(X["b"])[[[48, 49], [-50, -49]],].mean(axis=1)
    usual = f"{low:.3g} to {high:.3g} is usual (95 % of good rows)"
    assert line["explanation"] == f"b is too high: 3.5, where {usual}; also high: a (2.3)"


def test_ordinary_values_that_do_not_go_together():
    rows = [[1.2, -0.8], [1.2, -9], [-2.25, 0]]
    first, second, third = fitted(correlated(2000)).explain(rows)["explanation"]
    assert "is too low: -2.25, where" in third and "pass" not in third
    assert first.startswith("each value is ordinary on its own, but they do not go together; ")
    assert "for the other values" in first and "pass" not in first
    assert second.startswith("b is too low: -9,") and "pass" not in second


@pytest.mark.parametrize("model", [il.ReferenceRegion(), il.IlluminationOutlierDetector(0.05)])
def test_the_two_tables_and_the_plot_agree(model):
    X, new = skewed(100, 3), (skewed(30, 3, 1) * [4, 1, 4]).set_axis(range(100, 130))
    table, cells = model.fit(X).explain(new), model.explain_cells(new)
    assert_array_equal(table["inside"], model.predict(new) == 1)
    assert_array_equal(table["p_value"], model.p_values(new))
    assert_array_equal(cells["value"], new.to_numpy().ravel())
    assert cells.index.names == ["row", "column"] and (cells["low"] > 0).all()
    for label, line in table.iterrows():
        assert tuple(cells.loc[label].query("cause").index) == line["columns"]
        assert bool(line["columns"]) != line["inside"]
    label = table["columns"].map(len).idxmax()
    ax = il.plot.explanation(model, new.loc[label])
    marked = [line.get_xydata()[0] for line in ax.lines if line.get_marker() == "D"]
    assert [X.columns[int(y)] for _, y in marked] == list(table.loc[label, "columns"])
    marks = cells.loc[label].query("cause")["mark"]
    assert [x > 1 for x, _ in marked] == (marks == "high").tolist()  # beyond the band


def test_the_detector_does_not_take_bad_rows_for_usual(shared_data):
    table = pd.read_csv(shared_data / "hbk.csv")
    detector = il.IlluminationOutlierDetector(0.2).fit(table)
    found, cells = detector.explain(table[:14]), detector.explain_cells(table[:1])
    assert all({"X1", "X2", "X3"} <= set(columns) for columns in found["columns"])
    assert (cells["high"][:3] < 3.5).all()  # the good rows end at 3.4, and the bad start at 9.3
    assert "usual" not in found["explanation"][0]


def test_a_file_of_version_1_names_causes_without_intervals():
    reference = il.load(Path(__file__).parent / "released/d6c749a/reference_cross.npz")
    row = reference.location_ + 1e3
    line, cells = reference.explain(row).loc[0], reference.explain_cells(row)
    assert len(line["columns"]) == len(row) and "usual" not in line["explanation"]
    assert cells["low"].isna().all() and (cells["direction"] == "too high").all()
    assert reference.contains(np.append(np.nan, reference.location_[1:]))
    assert "fit it again" in il.plot.explanation(reference, row).get_xlabel()

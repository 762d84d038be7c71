"""The outliers command, from end to end."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import illumination as il


@pytest.fixture
def outliers(command):
    def outliers(line):
        out, summary = command(f"outliers {line}")
        return pd.read_csv(io.StringIO(out)), summary

    return outliers


@pytest.mark.parametrize(
    ("options", "settings"),
    [("", {}), ("--contamination 0.1 --alpha 0.2", {"contamination": 0.1, "alpha": 0.2})],
)
def test_the_numbers_are_the_librarys(outliers, known, options, settings):
    (table, summary), X = outliers(f"known.csv {options}"), known[["x", "y"]]
    detector = il.IlluminationOutlierDetector(**settings).fit(X)
    flagged = detector.predict(X) == -1
    pd.testing.assert_frame_equal(table[known.columns], known)
    assert_allclose(table["distance"], detector.distance(X))
    assert_allclose(table["p_value"], detector.p_values(X))
    assert_array_equal(table["outlier"], flagged)
    assert_array_equal(table["driver"].notna(), flagged)
    assert flagged.any() and table["grade_2"].fillna("").tolist() == list(
        detector.explain(X)["grade"]
    )
    clear = (table["grade_2"] == "clear").sum()
    assert f"{clear or 'None'} of 90 rows" in summary


def test_new_rows_are_scored_in_their_own_group_and_none_is_lost(outliers):
    new = {"x": [0, 0, 3, np.nan], "y": [0, 9, 3, 1], "grade": ["low", "low", "high", "low"]}
    pd.DataFrame(new).to_csv("new.csv", index=False)
    table = outliers("new.csv --reference known.csv --by grade")[0]
    assert table["outlier"].tolist()[:3] == [False, True, False]
    assert table["driver"].dropna().to_dict() == {1: "y"}
    assert table["note"].dropna().to_dict() == {3: "judged without x"} and not table["outlier"][3]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_its_own_output_is_not_scored_as_data(command, outliers, suffix):
    command(f"outliers known.csv -o flagged.{suffix}")
    again = outliers(f"flagged.{suffix}")[0]  # it has a grade and a grade_2 by now
    assert_allclose(again["distance_3"], again["distance"])
    assert again["outlier_3"].astype(str).equals(again["outlier"].astype(str))


@pytest.mark.parametrize("options", ["--p-value 2", "--p-value 0.1 --contamination 0.1"])
def test_a_mistake_is_one_line(command, options):
    assert "--p-value" in command(f"outliers known.csv {options}", 2)[1]


def test_the_summary_says_what_was_done_with_each_column(outliers):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"a": rng.lognormal(size=300), "b": rng.normal(size=300), "year": 2020})
    table.assign(debt=rng.lognormal(size=300) * (rng.random(300) < 0.2)).to_csv(
        "t.csv", index=False
    )
    found, summary = outliers("t.csv")
    assert "Columns used: a, b, debt" in summary and "Not used (part of a date): year" in summary
    assert "Judged together, transformed for skew: a" in summary
    assert "Judged alone (mostly 0), transformed for skew: debt" in summary
    assert found["outlier"].mean() < 0.05
    assert outliers("t.csv --no-power-transform")[0]["outlier"].mean() > 0.1


def test_no_note_calls_a_column_used_that_the_detector_leaves_out(outliers, known):
    known.assign(month=np.arange(90) * 5 % 12 + 1).to_csv("months.csv", index=False)
    summary = outliers("months.csv")[1]
    assert "Not used (part of a date): month" in summary and "month is used" not in summary

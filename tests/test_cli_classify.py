"""The classify command, from end to end."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import illumination as il

COLUMNS = ["x", "y"]


@pytest.fixture
def classify(command):
    """The output's table and the summary; or, for a mistake, the one line that names it."""

    def classify(line, status=0):
        out, err = command(f"classify {line}", status)
        return err if status else (pd.read_csv(io.StringIO(out)) if out else None, err)

    return classify


@pytest.mark.parametrize(
    ("options", "settings"),
    [
        ("", {}),
        ("--alpha 1/5 --priors equal", {"alpha": 0.2, "priors": [0.5, 0.5]}),
        ("--alpha robust --df 3", {"alpha": "robust", "marginal": stats.t(3)}),
        (
            "--method approximate --directions 50 --seed 4",
            {"method": "approximate", "n_directions": 50, "random_state": 4},
        ),
    ],
)
def test_the_numbers_are_the_librarys(classify, known, options, settings):
    table, summary = classify(f"known.csv --label Grade {options}")
    X, y = known[COLUMNS], known["grade"]
    model = il.IlluminationQDA(**settings).fit(X, y)
    pd.testing.assert_frame_equal(table[known.columns], known)
    assert_array_equal(table["predicted"], model.predict(X))
    assert_allclose(table["probability"], model.predict_proba(X).max(axis=1))
    assert f"Agrees with {(model.predict(X) == y).sum()} of 90 labels (these rows" in summary
    assert ("approximate" in summary) == ("method" in settings)


def test_the_distance_is_from_the_predicted_class(classify, known):
    table = classify("known.csv --label grade --alpha 0.1")[0]
    for grade, rows in table.groupby("predicted"):
        model = il.IlluminationDepth(0.1, marginal="normal")
        model.fit(known.loc[known["grade"] == grade, COLUMNS])
        assert_allclose(rows["distance"], model.distance(rows[COLUMNS]))


def test_rows_with_no_label_get_one_and_incomplete_rows_stay(classify, known):
    known.loc[[0, 89], "grade"], known.loc[5, "x"] = None, None
    known.to_csv("part.csv", index=False)
    table, summary = classify("part.csv --label grade")
    model = il.IlluminationQDA().fit(known.dropna()[COLUMNS], known.dropna()["grade"])
    assert_array_equal(table["predicted"].drop(5), model.predict(known[COLUMNS].drop(5)))
    assert table.loc[5, ["predicted", "probability", "distance"]].isna().all()
    assert "Learned from 87 rows" in summary
    assert "Not scored: 1 row (line 7)" in summary


def test_new_rows_against_a_reference(classify, tmp_path):
    (tmp_path / "new.csv").write_text("Y;X\n0,1;0,2\n6,5;5,5\n")
    table, summary = classify("new.csv --reference known.csv --label grade")
    assert table["predicted"].tolist() == ["low", "high"]
    assert "Agrees" not in summary
    (tmp_path / "new.csv").write_text("grade,x,y\nlow,0,0\nlow,6,6\nodd,7,7\n")
    summary = classify("new.csv --reference known.csv --label grade")[1]
    assert "Agrees with 1 of 3 labels\nLabels that were not learned: 'odd'\n" in summary


def test_each_group_has_its_own_model(classify, known):
    table = classify("known.csv --label grade --by site")[0]
    for _, rows in known.groupby("site"):
        model = il.IlluminationQDA().fit(rows[COLUMNS], rows["grade"])
        expected = model.predict_proba(rows[COLUMNS]).max(axis=1)
        assert_allclose(table["probability"][rows.index], expected)


def test_numbers_as_labels_and_earlier_results_are_not_measurements(classify, known):
    known.assign(grade=(known["grade"] == "high") * 2.0).to_csv("coded.csv", index=False)
    classify("coded.csv --label grade -o once.csv")
    table, summary = classify("once.csv --label grade")
    assert "Columns used: x, y\n" in summary
    assert set(table["predicted"]) == {0, 2}
    assert_array_equal(table["probability_2"], table["probability"])


def test_a_row_off_the_plane_is_in_no_class(classify, known):
    known.assign(z=1.5).to_csv("flat.csv", index=False)
    known.assign(z=[1.5, 2.5] + [1.5] * 88).to_csv("new.csv", index=False)
    table, summary = classify("new.csv --reference flat.csv --label grade")
    assert table["predicted"].isna().tolist() == [False, True] + [False] * 88
    assert np.isnan(table["probability"][1])
    assert "The data satisfy z = 1.5" in summary
    assert "In no class, being off that plane: line 3" in summary


@pytest.mark.parametrize(("suffix", "package"), [("xlsx", "openpyxl"), ("parquet", "pyarrow")])
def test_labels_stay_text_in_typed_files(classify, known, suffix, package):
    pytest.importorskip(package)
    known.loc[0, "x"] = None
    known.replace({"low": "=1+1", "high": "x007"}).to_csv("odd.csv", index=False)
    classify(f"odd.csv --label grade -o out.{suffix}")
    read = pd.read_excel if suffix == "xlsx" else pd.read_parquet
    found = read(f"out.{suffix}", engine=package)["predicted"]
    assert set(found[1:]) == {"=1+1", "x007"}
    assert pd.isna(found[0])


def test_na_is_no_class(classify, known):
    known.loc[:9, "grade"] = "NA"
    known.to_csv("r.csv", index=False)
    assert "Learned from 80 rows" in classify("r.csv --label grade")[1]


def test_a_label_that_looks_missing_is_pointed_out(classify, known):
    for count, status in (1, 2), (10, 0):
        known.loc[: count - 1, "grade"] = "None"
        known.to_csv("r.csv", index=False)
        assert "'None' is taken for a class" in str(classify("r.csv --label grade", status))
    assert "Learned from 80 rows" in classify("r.csv --label grade --missing None")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("known.csv", "--label"),
        ("known.csv --label grad", "did you mean 'grade'?"),
        ("known.csv --label grade --columns x,grade", "both --label and in --columns"),
        ("known.csv --label x", "is too small"),
        ("known.csv --label grade --by grade", "only the class 'low'"),
        ("known.csv --label grade --missing low --missing high", "no label"),
        ("known.csv --label grade --alpha 0.5", "below 0.5"),
        ("known.csv --label grade --alpha 0.49", "in class 'low'"),
        ("known.csv --label grade --df 0", "above 0"),
        ("known.csv --label grade -o known.csv --force", "over an input"),
    ],
)
def test_a_mistake_gets_one_line(classify, line, message):
    assert message in classify(line, 2)

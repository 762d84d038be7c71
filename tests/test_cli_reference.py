"""The reference and check commands, from end to end."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import illumination as il
from illumination.cli import main


@pytest.fixture
def new(known):
    """Other columns, in another order. One row has a gap, and the last has no group."""
    frame = pd.DataFrame(
        {
            "site": "north",
            "y": [0, 9, 3, 1, 0],
            "grade": ["low", "low", "high", "low", "other"],
            "extra": 1.5,
            "x": [0, 0, 3, np.nan, 0],
        }
    )
    frame.to_csv("new.csv", index=False)
    return frame


def test_the_numbers_are_the_librarys(command, known, new):
    summary = command("reference known.csv --coverage 90% --confidence 0.8 -o r.npz")[1]
    assert "90 % coverage, 80 % confidence, from 90 held-out scores" in summary
    out, summary = command("check new.csv --reference r.npz")
    table = pd.read_csv(io.StringIO(out))
    expected = il.ReferenceRegion(0.9, 0.8).fit(known[["x", "y"]]).explain(new)
    assert_allclose(table["p_value"], expected["p_value"])
    assert table["inside"].tolist() == expected["inside"].tolist()
    assert table["explanation"].fillna("").tolist() == expected["explanation"].tolist()
    assert "1 of 5 rows is flagged" in summary and "line 3: y is too high: 9," in summary


@pytest.mark.parametrize("by", ["grade", "grade,site"])
def test_a_file_and_its_table_agree_in_groups(command, new, by):
    options = f"--by {by} --coverage 0.9"
    command(f"reference known.csv {options} -o r.npz")
    out, summary = command("check new.csv --reference r.npz")
    assert out == command(f"check new.csv --reference known.csv {options}")[0]
    table = pd.read_csv(io.StringIO(out))
    assert table["inside"].tolist()[:3] == [True, False, True]
    assert table["driver"].dropna().to_dict() == {1: "y"}
    assert table["note"].dropna().to_dict() == {
        3: "judged without x",
        4: "not scored: the reference has no such group",
    }
    assert table.iloc[4, 5:-1].isna().all()
    assert "the reference has no such group" in summary
    assert ("low" if by == "grade" else ("low", "north")) in il.load("r.npz")


@pytest.mark.parametrize(("rows", "status"), [([0], 0), ([0, 1], 1), ([0, 3], 1)])
def test_the_exit_status(new, rows, status):
    new.loc[rows].to_csv("some.csv", index=False)
    line = "check some.csv --reference known.csv --fail-outside -o checked.csv"
    assert main(line.split()) == status
    assert len(pd.read_csv("checked.csv")) == len(rows)


def test_logs_and_an_extrapolated_coverage(command, known, new):
    np.exp(known[["x", "y"]]).to_csv("positive.csv", index=False)
    command("reference positive.csv --log all --coverage 0.999 --extrapolate -o r.npz")
    out, summary = command("check new.csv --reference r.npz")
    assert "99.9 % coverage, extrapolated" in summary and "On a log scale: x, y" in summary
    assert "x is too low: 0," in pd.read_csv(io.StringIO(out))["explanation"][1]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_its_own_output_is_not_taken_for_data(command, suffix):
    command(f"check known.csv --reference known.csv -o checked.{suffix}")
    assert "Columns used: x, y\n" in command(f"reference checked.{suffix} -o r.npz")[1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("reference known.csv", "-o"),
        ("reference known.csv -o -", "name a file"),
        ("reference known.csv -o r.csv", ".npz"),
        ("reference known.csv -o r.npz", "--force"),
        ("reference known.csv -o s.npz --coverage 95", "such as 0.95"),
        ("reference known.csv -o s.npz --coverage 0.99 --by grade", "'low': too few rows"),
        ("reference known.csv -o s.npz --coverage 0.999", "--extrapolate"),
        ("reference known.csv -o s.npz --log x", "--log needs positive values, but 'x'"),
        ("reference known.csv -o s.npz --log site", "--log names 'site'"),
        ("check new.csv", "--reference"),
        ("check new.csv --reference r.npz --coverage 0.9", "--coverage cannot change"),
        ("check new.csv --reference sample.npz", "holds a Sample"),
        ("check new.csv --reference unnamed", "no column names"),
        ("check new.csv --reference cut.npz", "damaged"),
        ("check new.csv --reference absent.npz", "no such file"),
        ("check --example iris --reference r.npz", "no column 'x'"),
    ],
)
def test_a_mistake_is_one_line(command, known, new, line, words):
    X, quick = known[["x", "y"]], il.ReferenceRegion(calibration="split")
    quick.fit(X).save("r.npz")
    quick.fit(X.to_numpy()).save("unnamed")
    il.Sample(X).save("sample.npz")
    Path("cut.npz").write_bytes(Path("r.npz").read_bytes()[:900])
    assert words in command(line, 2)[1]
    assert not Path("s.npz").exists()


FILES = Path(__file__).parent / "data" / "files"


def checked(command, line):
    out, summary = command(f"check {line}")
    table = pd.read_csv(io.StringIO(out), dtype={"explanation": "string", "note": "string"})
    return table.fillna({"explanation": "", "note": ""}), summary


def test_two_causes_and_a_wrong_sign(command):
    table = checked(command, f"{FILES}/two_high_new.csv --reference {FILES}/two_high_ref.csv")[0]
    assert re.match("ast is too high: 250, .*; ggt is too high: 400, ", table["explanation"][0])
    table = checked(command, f"{FILES}/skewed_new.csv --reference {FILES}/skewed_ref.csv")[0]
    assert (
        not table["inside"][1] and "no reference row has a negative crp" in table["explanation"][1]
    )
    assert not re.search("(crp|ast) is too [^;]*where -", "".join(table["explanation"]))


def test_a_saved_file_remembers_how_its_table_was_read(command):
    command(f"reference {FILES}/missing_code_ref.csv --missing -99 --below-limit half -o r.npz")
    table = checked(command, f"{FILES}/missing_code_new.csv --reference r.npz")[0]
    assert table["inside"][0] and table["note"][0] == "judged without ggt"
    Path("low.csv").write_text("ast,ggt\n<0.2,30\n27,31\n")
    assert "too low: 0.1," in checked(command, "low.csv --reference r.npz")[0]["explanation"][0]


def test_one_new_row_may_hold_only_limits_and_gaps(command):
    for cells, words in {
        "<-9,": "x is too low: below -9",
        "ND,>50": "y is too high: above 50",
    }.items():
        Path("one.csv").write_text(f"id,x,y\nAnn,{cells}\n")
        assert words in checked(command, "one.csv --reference known.csv")[0]["explanation"][0]


def test_a_small_group_is_named_and_skipped(command):
    table = pd.read_csv(FILES / "small_group.csv")
    small = table["site"].value_counts().idxmin()
    assert (
        f"skipped, in group '{small}'"
        in command(f"reference {FILES}/small_group.csv --by site -o r.npz")[1]
    )
    for reference in "r.npz", f"{FILES}/small_group.csv --by site":
        found = checked(command, f"{FILES}/small_group.csv --reference {reference}")[0]
        assert found["p_value"].isna().equals(table["site"] == small)


def test_every_option_is_the_librarys(command, known, new):
    X = known.assign(w=1 + np.arange(90) % 3, z=known["x"].where(np.arange(90) % 8 > 0) ** 2 + 1)
    X.to_csv("all.csv", index=False)
    new.assign(z=[1, 2, 90, 1, 1]).to_csv("new.csv", index=False)
    options = "--given grade,x --sides y=high --gaps refit --weights w --log z"
    assert "Covariates: grade, x\nWeights: w" in command(f"reference all.csv {options} -o r.npz")[1]
    table, summary = checked(command, "new.csv --reference r.npz")
    assert table.equals(checked(command, f"new.csv --reference all.csv {options}")[0])
    keywords = {"given": ["grade", "x"], "sides": {"y": "high"}, "missing": "refit", "log": "z"}
    reference = il.ReferenceRegion(**keywords).fit(X[["y", "z", "grade", "x"]], None, X["w"])
    expected = reference.explain(pd.read_csv("new.csv"))
    assert_allclose(table["p_value"], expected["p_value"])
    assert table["explanation"].tolist() == expected["explanation"].tolist()
    assert "(line 5): a missing value in x" in summary
    assert table["note"][3:].tolist() == [
        "not scored: a missing value in x",
        "not scored: no reference row has this grade",
    ]


def test_the_false_discovery_rate(command):
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(3000, 2)), columns=["a", "b"])
    X[:1000].to_csv("good.csv", index=False)
    X[1000:].to_csv("clean.csv", index=False)
    X[1000:].assign(a=lambda t: t["a"] + 6 * (t.index < 1100)).to_csv("mixed.csv", index=False)
    table = checked(command, "mixed.csv --reference good.csv --fdr 0.1")[0]
    p_values = np.sort(table["p_value"])  # Benjamini and Hochberg's rule, by hand
    limit = p_values[p_values <= 0.1 * np.arange(1, 2001) / 2000].max()
    assert table["flagged"].equals(table["p_value"] <= limit)
    assert (
        table["flagged"][:100].sum() > 90
        and table["flagged"].sum() < 0.7 * (~table["inside"]).sum()
    )
    assert not checked(command, "clean.csv --reference good.csv --fdr 0.1")[0]["flagged"].any()


def test_warnings_name_lines_and_see_dates(command):
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 2)), columns=["a", "b"])
    X.assign(a=X["a"] + 50 * (X.index < 8)).to_csv("dirty.csv", index=False)
    assert "far from the rest: lines 2, 3, 4," in command("reference dirty.csv -o r.npz")[1]
    X.cumsum().assign(day=pd.date_range("2024", periods=100)).to_csv("series.csv", index=False)
    assert "worth too few independent" in command("reference series.csv -o s.npz", 2)[1]


def test_logs_and_weights_in_rank_and_outliers(command, known):
    X, weights = np.exp(known[["x", "y"]]), np.arange(90) % 3
    X.assign(w=weights).to_csv("positive.csv", index=False)
    ranked = pd.read_csv(io.StringIO(command("rank positive.csv --log all --weights w")[0]))
    assert ranked["rank"].tolist() == il.Sample(np.log(X), weights).rank().tolist()
    table = pd.read_csv(
        io.StringIO(command("outliers positive.csv --log all --exclude w --p-value 0.1")[0])
    )
    detector = il.IlluminationOutlierDetector(power_transform=False).fit(np.log(X))
    assert_allclose(table["distance"], detector.distance(np.log(X)))
    worst = table.loc[table["distance"].idxmax()]
    value = re.search(rf"{worst['driver']} is too \w+[^:]*: ([\d.]+)", worst["explanation"])[1]
    assert float(value) == pytest.approx(worst[worst["driver"]], rel=0.01)
    assert "--log needs positive values" in command("rank known.csv --log x", 2)[1]

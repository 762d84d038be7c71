"""The reference and check commands, from end to end."""

import io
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
    assert "90% coverage, 80% confidence, from 90 held-out scores" in summary
    out, summary = command("check new.csv --reference r.npz")
    table = pd.read_csv(io.StringIO(out))
    expected = il.ReferenceRegion(0.9, 0.8).fit(known[["x", "y"]]).explain(new)
    assert_allclose(table["p_value"], expected["p_value"])
    assert table["inside"].tolist() == expected["inside"].tolist()
    assert table["explanation"].fillna("").tolist() == expected["explanation"].tolist()
    assert "Outside: 1 of 5" in summary and "line 3: y is too high: 9," in summary


@pytest.mark.parametrize("by", ["grade", "grade,site"])
def test_a_file_and_its_table_agree_in_groups(command, new, by):
    options = f"--by {by} --coverage 0.9"
    command(f"reference known.csv {options} -o r.npz")
    out, summary = command("check new.csv --reference r.npz")
    assert out == command(f"check new.csv --reference known.csv {options}")[0]
    table = pd.read_csv(io.StringIO(out))
    assert table["inside"].tolist()[:3] == [True, False, True]
    assert table["driver"].dropna().to_dict() == {1: "y"}
    assert table["note"].dropna().to_dict() == {3: "judged without x"}
    assert table.iloc[4, 5:].isna().all()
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
    assert "99.9% coverage, extrapolated" in summary and "On a log scale: x, y" in summary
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

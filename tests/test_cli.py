"""The command from end to end: in this process where possible, and as a program where not."""

import io
import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import illumination as il
from illumination.cli import main

DATA = Path(__file__).parent / "data"
EXPECTED = json.loads((DATA / "expected.json").read_text())
RESULTS = ["depth", "illumination", "rank"]
FLOATS = ["depth", "illumination", "depth_2", "illumination_2"]
PROGRAM = [sys.executable, "-c", "from illumination.cli import main; raise SystemExit(main())"]


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def table(self):
        assert self.status == 0, self.err
        exact = {name: lambda cell: float(cell or "nan") for name in FLOATS}
        return pd.read_csv(io.StringIO(self.out), converters=exact)


@pytest.fixture
def rank(capsys):
    def rank(*args):
        return Run(main(["rank", *map(str, args)]), *capsys.readouterr())

    return rank


@pytest.fixture(autouse=True)
def sample(tmp_path, monkeypatch):
    """A table that is also saved as sample.csv, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    X = np.random.default_rng(0).normal(size=(60, 2)).round(3)
    X[17] = 9, -9
    frame = pd.DataFrame(X, columns=["x", "y"])
    frame.insert(0, "name", [f"p{i}" for i in range(60)])
    frame["site"] = ["north", "south"] * 30
    frame.to_csv("sample.csv", index=False)
    return frame


# Results


def test_the_output_is_the_input_and_the_librarys_numbers(rank, sample):
    run, X = rank("sample.csv"), sample[["x", "y"]]
    kept = [line.rsplit(",", 3)[0] for line in run.out.splitlines()]
    assert kept == Path("sample.csv").read_text().splitlines()
    assert_array_equal(run.table[RESULTS[:2]], il.illumination_depth(X, X))
    assert_array_equal(run.table["rank"], il.rank(X))
    for line in "Columns used: x, y", "name (text), site (text)", "n = 60, d = 2, level ", "exact":
        assert line in run.err
    assert "Most outlying: lines 19, " in run.err


def test_one_column_by_hand(rank):
    # Level 2 of these is the interval [2, 8], and 20 stretches it to three times the length.
    Path("line.csv").write_text("x\n5\n20\n2\n8\n-1\n")
    table = rank("line.csv", "--alpha", "2/5").table
    assert table.depth.tolist() == [0.6, 0.2, 0.4, 0.4, 0.2]
    assert_allclose(table.illumination, [1, 3, 1, 1, 1.5], rtol=1e-12)
    assert table["rank"][[0, 4, 1]].tolist() == [1, 4, 5]


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ("--alpha 0.1", {"alpha": 0.1}),
        ("--alpha 1/20", {"alpha": 0.05}),
        ("--content 0.5", {"content": 0.5}),
        ("--ties pointwise --jobs 1", {"ties": "pointwise"}),
        (
            "--method approximate --directions 40 --seed 3",
            {"method": "approximate", "n_directions": 40, "random_state": 3},
        ),
    ],
)
def test_options_reach_the_library(rank, sample, options, keywords):
    run = rank("sample.csv", *options.split())
    assert_array_equal(run.table["rank"], il.rank(sample[["x", "y"]], **keywords))
    assert run.out != rank("sample.csv").out
    assert ("approximate" in run.err) == ("method" in keywords)


@pytest.mark.parametrize("options", ["--columns Y", "--exclude x", "--columns 3"])
def test_choosing_columns(rank, sample, options):
    assert_array_equal(rank("sample.csv", *options.split()).table["rank"], il.rank(sample[["y"]]))


def test_a_missing_value_leaves_its_row_unranked(rank, sample):
    sample.loc[4, "y"] = np.nan
    sample.to_csv("gap.csv", index=False)
    run = rank("gap.csv")
    assert run.out.splitlines()[5] == f"p4,{sample.x[4]},,north,,,"
    assert_array_equal(run.table["rank"].drop(4), il.rank(sample[["x", "y"]].drop(4)))
    assert "Not scored: 1 row (line 6): a missing value in y" in run.err


def test_groups_are_ranked_apart(rank, sample):
    sample.loc[:1, "site"] = "tiny"
    sample.loc[2, "site"] = ""
    sample.to_csv("groups.csv", index=False)
    run = rank("groups.csv", "--by", "site")
    for site in "north", "south":
        rows = sample.site == site
        assert_array_equal(run.table["rank"][rows], il.rank(sample.loc[rows, ["x", "y"]]))
        assert f"Group '{site}':" in run.err
    assert run.table.loc[:2, RESULTS].isna().all(axis=None)
    assert "(lines 2, 3): in a group, 2 columns need at least 3" in run.err
    assert "(line 4): no group" in run.err


def test_a_reference_is_matched_by_name(rank, sample):
    Path("new.csv").write_text("Y;other;X\n0,1;5;0,2\n-4;1;3,5\n")
    run = rank("new.csv", "--reference", "sample.csv")
    expected = il.illumination_depth([[0.2, 0.1], [3.5, -4]], sample[["x", "y"]].to_numpy())
    assert_array_equal(run.table[RESULTS[:2]], expected)
    assert run.table["rank"].tolist() == [1, 2]
    assert "n = 60" in run.err


def test_a_reference_with_groups_on_another_sheet(rank, sample):
    new = pd.DataFrame({"site": ["south", "west"], "x": [2.5, 0], "y": [1.5, 0]})
    with pd.ExcelWriter("book.xlsx") as book:
        new.to_excel(book, sheet_name="new", index=False)
        sample.to_excel(book, sheet_name="old", index=False)
    run = rank("book.xlsx", "--reference", "book.xlsx", "--reference-sheet", "old", "--by", "site")
    south = sample.loc[sample.site == "south", ["x", "y"]]
    assert_array_equal(
        run.table[RESULTS[:2]][:1], il.illumination_depth(new[["x", "y"]][:1], south)
    )
    assert "(row 3): the reference has no such group" in run.err


def test_a_row_off_the_references_plane_ranks_last(rank):
    Path("new.csv").write_text("east,north,level\n10,10,12.8\n90,90,12.7\n")
    run = rank("new.csv", "--reference", DATA / "hard/constant_column.csv")
    assert np.isinf(run.table.illumination).tolist() == [True, False]
    assert run.table["rank"].tolist() == [2, 1]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".parquet"])
def test_an_output_file_can_be_ranked_again(rank, suffix):
    run = rank("sample.csv", "-o", "out" + suffix)
    assert (run.status, run.out) == (0, "")
    again = rank("out" + suffix).table
    assert_array_equal(again[RESULTS], rank("sample.csv").table[RESULTS])
    assert_array_equal(again[RESULTS], again[[name + "_2" for name in RESULTS]])


# Hard and real data


@pytest.mark.parametrize("path", sorted(DATA.glob("hard/*.csv")), ids=lambda path: path.stem)
def test_hard_files_give_their_exact_counts(rank, path):
    run, expected = rank(path), EXPECTED[f"hard/{path.name}"]
    table = run.table
    assert f"Columns used: {', '.join(expected['columns'])}\n" in run.err
    assert_allclose(table.depth * len(table), expected["counts"], rtol=1e-12)
    assert table.illumination.between(1, np.inf, inclusive="left").all()
    assert (table.groupby(expected["columns"])["rank"].nunique() == 1).all()


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("shares_sum_to_one", ["The data satisfy sand + silt + clay = 1\n", "d = 2"]),
        ("constant_column", ["The data satisfy level = 12.7\n", "d = 2"]),
        ("majority_identical", ["level 8 ", "Warning: "]),
        ("majority_on_line", ["level 8 ", "Warning: "]),
        ("huge_outlier", ["Most outlying: lines 41, "]),
    ],
)
def test_the_summary_of_hard_files(rank, name, lines):
    summary = rank(DATA / f"hard/{name}.csv").err
    assert all(line in summary for line in lines), summary


@pytest.mark.parametrize(
    ("name", "options", "outliers"),
    [
        ("hbk", [], range(1, 15)),
        ("hbk", ["--exclude", "Y"], range(1, 15)),
        ("starsCYG", [], [11, 20, 30, 34]),
    ],
)
def test_published_outliers_rank_last(rank, shared_data, name, options, outliers):
    ranks = rank(shared_data / f"{name}.csv", *options).table["rank"]
    assert sorted(ranks.nlargest(len(outliers)).index + 1) == list(outliers)


def test_a_text_class_is_carried(rank, shared_data):
    path = shared_data / "hemophilia.csv"
    counts = json.loads((shared_data / "expected.json").read_text())[path.name]["counts"]
    table = rank(path).table
    assert_allclose(table.depth * 75, counts, rtol=1e-12)
    assert table.gr.tolist() == pd.read_csv(path).gr.tolist()
    assert all(f"n = {n}," in rank(path, "--by", "gr").err for n in (45, 30))


def test_wine_needs_no_options(rank):
    run = rank("--example", "wine")
    assert run.table.shape == (178, 17)
    assert run.table[RESULTS].notna().all(axis=None)
    assert run.table["rank"].nunique() > 170
    assert "d = 13" in run.err
    assert "), approximate\n" in run.err
    assert "--method approximate" in run.err  # the library's warning, in the command's terms


# Mistakes


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("nowhere.csv", "nowhere.csv: no such file"),
        (".", "is a directory"),
        ("sample.csv --example iris", "not both"),
        ("--example irs", "iris"),
        ("sample.csv --colums x", "did you mean --columns?"),
        ("sample.csv --columns x,z", "no column 'z'"),
        ("sample.csv --columns name", "'name' holds no numbers"),
        ("sample.csv --by sight", "no column 'sight'"),
        ("sample.csv --by x --columns x,y", "also in --by"),
        ("sample.csv --by name", "need at least 3"),
        ("sample.csv --alpha 5", "--alpha"),
        ("sample.csv --alpha nan", "--alpha"),
        ("sample.csv --alpha 1/0", "--alpha"),
        ("sample.csv --alpha 0.9", "largest"),
        ("sample.csv --alpha 0.9 --by site", "in group 'north'"),
        ("sample.csv --alpha 0.1 --content 0.5", "not allowed with"),
        ("--example breast_cancer --method exact", "--method approximate"),
        ("sample.csv --jobs 0", "--jobs"),
        ("sample.csv --seed -1", "--seed"),
        ("sample.csv --directions many", "--directions"),
        ("sample.csv --encoding klingon", "--encoding"),
        ("sample.csv --header 99", "nothing on line 99"),
        ("sample.csv --sheet A", "--sheet is for workbooks"),
        ("sample.csv --reference-sheet A", "needs --reference"),
        ("sample.csv -o sample.csv --force", "over an input"),
        ("--example iris --reference sample.csv -o sample.csv --force", "over an input"),
        ("--example iris --reference sample.csv", "no column 'x'"),
        ("- --reference -", "cannot be both"),
        ("sample.csv -o out.pdf", "must end in one of .csv"),
        ("sample.csv -o nowhere/out.csv", "folder does not exist"),
        ("sample.csv -o .", "is a folder"),
    ],
)
def test_a_mistake_gives_one_line_and_status_2(rank, args, cause, short_trial):
    before = Path("sample.csv").read_bytes()
    status, out, err = rank(*args.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("illumination: error: ")
    assert cause in err
    assert os.listdir() == ["sample.csv"]
    assert Path("sample.csv").read_bytes() == before


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"illumination {il.__version__}\n"
    for args in ["--help"], ["rank", "--help"]:
        assert main(args) == 0
        assert "illumination rank --example iris" in capsys.readouterr().out
    assert main([]) == main(["rnak"]) == 2


# As a program


def test_a_pipe_in_an_ascii_locale(rank):
    text = Path("sample.csv").read_text().replace("p17", "Žofie")
    env = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*PROGRAM, "rank"], input=text.encode(), capture_output=True, env=env)
    assert done.returncode == 0, done.stderr
    assert done.stdout.decode() == rank("sample.csv").out.replace("p17", "Žofie")


@pytest.mark.parametrize(
    ("args", "unwanted"),
    [
        (["rank", "--help"], {"numpy", "pandas", "numba"}),
        (["rank", "sample.csv"], {"sklearn", "matplotlib", "sympy", "ipywidgets", "openpyxl"}),
    ],
)
def test_imports_are_lazy(args, unwanted):
    code = f"import sys, illumination.cli as c; assert c.main({args}) == 0; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not unwanted & set(done.stdout.splitlines()[-1].split())


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")
def test_ctrl_c_gives_status_130_and_no_file():
    os.mkfifo("slow.csv")
    with (
        subprocess.Popen(
            [*PROGRAM, "rank", "slow.csv", "-o", "out.csv"],
            stderr=subprocess.PIPE,
        ) as process,
        open("slow.csv", "w") as pipe,  # returns once the command has opened the other end
    ):
        process.send_signal(signal.SIGINT)
        pipe.close()
        assert process.communicate(timeout=60)[1] == b"illumination: interrupted\n"
    assert process.returncode == 130
    assert sorted(os.listdir()) == ["sample.csv", "slow.csv"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")
def test_a_reader_that_stops_early_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*PROGRAM, "rank", "sample.csv"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 141
    assert done.stderr.decode().splitlines()[-1].startswith("Most outlying")


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@pytest.mark.parametrize(
    ("ending", "status", "message"),
    [
        ("sample.csv 2>&-", 0, ""),
        ("sample.csv -o out.csv >&- 2>&- <&-", 0, ""),
        ("sample.csv >&-", 2, "standard output is closed: name a file with -o"),
        ("- <&-", 2, "standard input is closed: give a FILE"),
        ("nowhere.csv 2>&-", 2, ""),
    ],
)
def test_closed_streams(rank, ending, status, message):
    line = f"exec {shlex.join(PROGRAM)} rank {ending}"
    done = subprocess.run(line, shell=True, capture_output=True, text=True)
    assert done.returncode == status
    assert done.stderr == (message and f"illumination: error: {message}\n")
    table = Path("out.csv").read_text() if "-o" in ending else done.stdout
    assert table == ("" if status else rank("sample.csv").out)


def test_explore_refuses_a_client_that_cannot_start_its_kernel(command, monkeypatch):
    pytest.importorskip("voila")
    monkeypatch.setattr("jupyter_client.version_info", (8, 9, 1))
    assert "pip install -U jupyter-client" in command("explore known.csv --no-browser", 2)[1]


@pytest.mark.parametrize("line", ["rank", "outliers", "check --reference r.csv"])
def test_no_command_writes_a_formula(command, known, line):
    table = known.rename(columns={"x": "=4+4"}).assign(site="=2+3")
    table.to_csv("r.csv", index=False)
    table.loc[0, "=4+4"] = -99
    table.to_csv("f.csv", index=False)
    out = pd.read_csv(io.StringIO(command(f"{line} f.csv")[0]))
    assert out["'=4+4"].tolist() == table["=4+4"].tolist() and set(out.site) == {"'=2+3"}
    assert not out.astype(str).stack().str.startswith("=").any()


def test_the_summary_shows_no_name_from_the_table(command, known):
    known.assign(name=[f"Person {i}" for i in range(90)]).to_csv("people.csv", index=False)
    for line in "rank", "classify --label grade":
        assert "Person" not in command(f"{line} people.csv")[1]

"""Labelled and typed tables are read by their stored values."""

import datetime
import io
import sys
from decimal import Decimal
from functools import partial
from pathlib import Path

import dask.dataframe
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
from test_file_kinds import CLEAN, FILES, TWO, advice, read, refusal, summary, used, without

import illumination as il
from illumination._checks import as_frame, as_rows
from illumination.cli._main import COMMANDS, _parser
from illumination.io._prepared import prepare_for_fit
from illumination.io._table import option
from illumination.io._write import Destination, write_table

AGE = [31, 999, *range(40, 70, 3)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["dta", "sav"])
def labelled(request):
    """Save a frame with value labels, for Stata or for SPSS."""

    def save(frame, **labels):
        path = Path(f"data.{request.param}")
        if request.param == "dta":
            frame.to_stata(path, write_index=False, value_labels=labels)
        else:
            pyreadstat.write_sav(frame, path, variable_value_labels=labels)
        return path

    return save


def written(path, options="", suffix="csv"):
    """The table's own columns as the command writes them, as text."""
    write_table(read(path, options).table, {}, Destination(out := f"out.{suffix}", force=True))
    if suffix == "parquet":
        columns = pq.read_table(out).to_pydict().items()
        return {name: ["" if v is None else str(v) for v in cells] for name, cells in columns}
    load = pd.read_csv if suffix == "csv" else partial(pd.read_excel, engine="openpyxl")
    return load(out, dtype=str, na_filter=False).to_dict("list")


def group_sizes(path, options):
    return {group.key[0]: len(group.rows) for group in read(path, options).groups}


# Stata, SPSS and SAS


@pytest.mark.parametrize("name", ["zero_labelled_none", "end_labels"])
def test_a_partly_labelled_column_is_its_codes(name):
    codes = pd.read_csv(FILES / f"{name}_codes.csv")
    assert used(FILES / f"{name}.sav") == codes.to_dict("list")
    written(FILES / f"{name}.sav")
    assert pd.read_csv("out.csv").to_dict("list") == codes.to_dict("list")


def test_a_fully_labelled_scale_is_ranked_by_name():
    codes = pyreadstat.read_sav(FILES / "likert.sav")[0][["q1", "q2", "q3"]]
    assert used(FILES / "likert.sav", "--columns q1,q2,q3") == codes.to_dict("list")


@pytest.mark.parametrize(
    ("name", "form"), [("sas_transport.xpt", "xport"), ("spss_portable.por", "por")]
)
def test_portable_files(name, form):
    expected = getattr(pyreadstat, f"read_{form}")(FILES / name)[0]
    assert expected.shape == (36, 2) and used(FILES / name) == expected.to_dict("list")


def test_a_sas_data_set_is_known_by_its_first_bytes():
    start = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
    assert "cannot be read as SAS" in refusal(start + bytes(500))


def test_a_repeated_label_spoils_no_other_column(labelled):
    frame = CLEAN.assign(age=AGE, area=[1, 2, 3] * 4)
    path = labelled(frame, age={999: "refused"}, area={1: "town", 2: "other", 3: "other"})
    assert "row 2: 'refused' in column 'age'" in refusal(path)
    for options in advice(refusal(path))[0], "--missing 999":
        assert used(path, options) == without(TWO | {"age": AGE}, 1)
    found = group_sizes(path, "--columns load --by area")
    assert found == {"town": 4, "other (2)": 4, "other (3)": 4}


def test_a_label_that_we_do_not_understand_gets_a_note(labelled):
    path = labelled(CLEAN.assign(age=AGE), age={999: "keine Angabe"})
    assert used(path)["age"] == AGE
    assert used(path, advice(summary(path))[0]) == without(TWO | {"age": AGE}, 1)


def test_groups_take_labels_where_they_have_them(labelled):
    path = labelled(CLEAN.assign(children=[0, 1, 2] * 4), children={0: "None"})
    assert group_sizes(path, "--by children") == {"None": 4, "1": 4, "2": 4}
    assert group_sizes(path, "--by children --missing 2") == {"None": 4, "1": 4}


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_declared_missing_codes_are_gaps_and_stay_in_the_output(suffix):
    frame = CLEAN.assign(age=[*AGE[:-1], np.nan], sex=[1, 2, 9] * 4)
    pyreadstat.write_sav(
        frame,
        path := Path("data.sav"),
        variable_value_labels={"age": {999: "x"}, "sex": {1: "f", 2: "m", 9: "not told"}},
        missing_ranges={"age": [{"lo": 900, "hi": 999}], "sex": [9]},
    )
    assert used(path) == without(TWO | {"age": AGE}, 1, 11)
    assert "age: the file declares 999 to be missing" in summary(path)
    assert group_sizes(path, "--columns load --by sex") == {"f": 4, "m": 4}
    out = written(path, suffix=suffix)
    assert out["age"] == [*map(str, AGE[:-1]), ""] and out["sex"] == ["f", "m", "not told"] * 4


def test_statas_lettered_missing_values():
    frame = CLEAN.assign(age=pd.Series([31.0, "a", np.nan, *map(float, AGE[3:])], dtype=object))
    more = {"missing_user_values": {"age": ["a"]}, "variable_value_labels": {"age": {31: "young"}}}
    pyreadstat.write_dta(frame, path := Path("data.dta"), **more)
    assert used(path) == without(TWO | {"age": AGE}, 1, 2)
    assert written(path)["age"][:3] == ["31", ".a", ""]


def test_a_duration_is_not_a_time_of_day():
    frame = CLEAN.assign(took=[90_000, np.nan] * 6, at=[3_600, np.nan] * 6)
    formats = {"took": "TIME8", "at": "TIME8"}
    pyreadstat.write_sav(frame, path := Path("data.sav"), variable_format=formats)
    out = written(path)
    assert pd.Timedelta(out["took"][0]).total_seconds() == 90_000 and out["took"][1] == ""
    assert out["at"][:2] == ["01:00:00", ""]


@pytest.mark.parametrize(
    ("form", "kind", "shown"),
    [
        *(("sav", kind, "2021-04-01") for kind in ("MOYR8", "QYR8", "WKYR10", "EDATE10")),
        ("sav", "DATETIME20", "2021-04-01 06:00:00"),
        *(
            ("xport", kind, "2021-04-01")
            for kind in ("MONYY7", "YYQ6", "WEEKV9", "YYMMN6", "DATE9")
        ),
        *(("xport", kind, "2021-04-01 06:00:00") for kind in ("DATETIME20", "DTMONYY7")),
    ],
)
def test_every_format_of_a_date(form, kind, shown):
    since = np.datetime64(shown) - np.datetime64("1582-10-14" if form == "sav" else "1960-01-01")
    number = since / np.timedelta64(1, "s" if form == "sav" or ":" in shown else "D")
    frame, path = CLEAN.assign(visit=[number, np.nan] * 6), Path("data.bin")
    getattr(pyreadstat, f"write_{form}")(frame, str(path), variable_format={"visit": kind})
    assert list(used(path)) == list(TWO)
    assert written(path)["visit"][:2] == [shown, ""]


def test_months_and_weekdays_are_categories_and_other_formats_are_numbers():
    frame = CLEAN.assign(m=[1, 12] * 6, w=[1, 7] * 6)
    formats = {"m": "MONTH3", "w": "WKDAY3", "load": "DOLLAR8.2"}
    pyreadstat.write_sav(frame, path := Path("data.sav"), variable_format=formats)
    assert used(path) == TWO
    out = written(path)
    assert (out["m"][:2], out["w"][:2]) == (["January", "December"], ["Sunday", "Saturday"])
    assert list(used(FILES / "month_dates.sav")) == ["sodium", "potassium"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_date_beyond_the_year_9999_spoils_nothing(suffix):
    path = FILES / "far_date.sav"
    assert read(path).groups[0].X.shape == (30, 2)
    taken = written(path, suffix=suffix)["taken"]
    assert "6300000000000 seconds after 1582-10-14" in taken and taken[0].startswith("2025-05")


@pytest.mark.skipif(pd.__version__ < "3", reason="older pandas cannot read such a date")
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_far_date_in_stata(suffix):
    frame = CLEAN.assign(day=[22_000.0] * 11 + [9e7], at=[1e12] * 11 + [9e17])
    formats = {"day": "%td", "at": "%tc"}
    pyreadstat.write_dta(frame, path := Path("data.dta"), variable_format=formats)
    assert used(path) == TWO
    out = written(path, suffix=suffix)
    assert out["day"][0].startswith("2020-03-26") and out["day"][-1] and out["at"][-1]


@pytest.mark.parametrize("name", ["latin-1", "latin1", "L1", "ISO_8859_1", "windows-1252"])
def test_any_name_of_an_encoding(name):
    path = FILES / "wrong_encoding.sav"
    assert "--encoding" in refusal(path)
    expected = pyreadstat.read_sav(str(path), encoding="latin1")[0].iloc[:, 2].tolist()
    assert list(written(path, f"--encoding {name}").values())[2] == expected


def test_the_encoding_of_an_old_stata_file():
    def stored(text):
        return text.encode("cp1251").decode("latin-1")

    frame = CLEAN.assign(town=stored("Тула"), sex=[1, 2] * 6)
    labels = {"sex": {1: stored("жен"), 2: stored("муж")}}
    frame.to_stata(path := Path("old.dta"), write_index=False, version=114, value_labels=labels)
    out = written(path, "--encoding cp1251")
    assert (out["town"][0], out["sex"][:2]) == ("Тула", ["жен", "муж"])
    CLEAN.assign(town="Тула").to_stata(path, write_index=False, version=118)
    assert written(path, "--encoding cp1251")["town"][0] == "Тула"  # this format is always UTF-8


def test_statas_floats_keep_their_precision():
    CLEAN.astype("float32").to_stata(path := Path("data.dta"), write_index=False)
    assert set(read(path).groups[0].X.dtypes) == {np.dtype("float32")}


# Arrow

VALUES = {
    "int64": pa.array([2**60 + 1]),
    "uint8": pa.array([7], pa.uint8()),
    "dictionary of integers": pa.array([7]).dictionary_encode(),
    "dictionary": pa.array(["b"]).dictionary_encode(),
    "decimal": pa.array([Decimal("1.5")]),
    "boolean": pa.array([True]),
    "date": pa.array([datetime.date(2024, 1, 31)]),
    "text": pa.array(["b"]),
}


@pytest.mark.parametrize("kind", VALUES)
def test_a_gap_in_any_arrow_type(kind):
    column = VALUES[kind].take([0, None] * 6)
    pq.write_table(table := pa.table(TWO | {"other": column}), path := Path("data.parquet"))
    assert used(path, "--exclude other") == TWO
    for suffix in "csv", "parquet":
        assert written(path, "--exclude other", suffix)["other"][:2] == [str(column[0]), ""]
    assert written(path, "--exclude other", "xlsx")["other"][1] == ""
    for frame in table, pl.from_arrow(table):
        assert as_frame(frame)["other"].isna().tolist() == [False, True] * 6


def test_a_null_label_is_no_group():
    arm = pa.array(["a"] * 5 + ["b"] * 5 + [None] * 2).dictionary_encode()
    with pytest.raises(ValueError, match="no label in row 10"):
        il.compare(pa.table(TWO | {"arm": arm}), by="arm")


def test_a_stored_index_is_no_measurement():
    frame = CLEAN.set_axis([8, 3, 21, *range(30, 57, 3)])
    table = pa.Table.from_pandas(frame)
    for stored in table, pl.from_arrow(table), pa.Table.from_pandas(frame.rename_axis("case")):
        assert as_rows(stored).names == ("load", "strain")
    pl.from_arrow(table).write_parquet(path := Path("data.parquet"))  # without pandas' notes
    assert used(path) == TWO


def test_decimals_wide_integers_and_lazy_frames():
    with pytest.raises(ValueError, match=r"NaN in row 1 .* 'x'"):
        as_rows(pa.table({"x": [Decimal("0.1"), None]}))
    assert as_rows(pa.table({"x": [Decimal("0.1"), Decimal("0.7")]})).values.tolist() == [
        [0.1],
        [0.7],
    ]
    wide = pl.DataFrame({"x": pl.Series([3, 2**100], dtype=pl.Int128)})
    assert as_rows(wide).values.tolist() == [[3], [2**100]]
    with pytest.raises(ValueError, match=r"lazy.*compute\(\)"):
        as_rows(dask.dataframe.from_pandas(CLEAN))


# Doubtful columns and groups


def test_whole_numbers_name_one_group_however_they_are_written():
    new = FILES / "float_group_new.csv"
    prepared = read(new, f"--by line --reference {FILES / 'float_group_ref.csv'}")
    assert [(g.key, g.rows.tolist()) for g in prepared.groups] == [(("1",), [0, 2]), (("2",), [1])]
    for saved in [("1",), ("2",)], [("1.0",), ("2.00",)]:  # older files hold keys as written
        found = prepare_for_fit(prepared.table, ["ast", "ggt"], ["line"], saved)
        assert [group.key for group in found.groups] == saved
    text = "lot;x\n" + "".join(
        f"{lot};{x}\n" for lot in ("1", "1,0", "1.000", "1.10", "1.1") for x in (3, 8)
    )
    assert group_sizes(text, "--by lot") == {"1": 4, "1.000": 2, "1.10": 2, "1.1": 2}


@pytest.mark.parametrize(
    ("cells", "groups"),
    [
        (["a", "NA", "n/a", "#N/A", ".", "-"], ["a"]),
        (["1", "NaN", "2", "NULL"], ["1", "2"]),
        (["None", "Na", "NA"], ["None", "Na"]),
        (["+", "-", "NA"], ["+", "-"]),
    ],
)
def test_a_missing_value_is_no_group(cells, groups):
    text = CLEAN.assign(arm=cells * (12 // len(cells))).to_csv(index=False)
    assert list(group_sizes(text, "--columns load --by arm")) == groups
    assert "no group" in summary(text, "--columns load --by arm")
    assert "spell it out" not in summary(text, "--columns load --by arm")


def test_na_among_codes_of_two_letters_is_pointed_out():
    text = CLEAN.assign(region=["EU", "NA", "AS"] * 4).to_csv(index=False)
    assert summary(text, "--by region").count("region: 'NA' is read as no value") == 1


def test_na_is_not_compared_as_a_group(command):
    Path("arms.csv").write_bytes((FILES / "na_group.csv").read_bytes())
    pd.read_csv("arms.csv").dropna().to_csv("complete.csv", index=False)
    found, expected = (command(f"compare {name}.csv --by arm") for name in ("arms", "complete"))
    assert found[0] == expected[0] and "no group" in found[1]


def test_identifiers_and_survey_weights():
    assert "CASEID (identifiers)" in summary(FILES / "joined_id.csv")
    path = FILES / "survey_weight.csv"
    assert list(used(path, *advice(summary(path)))) == ["glucose", "albumin"]
    body = CLEAN.assign(LIPID=[*AGE[2:], 35, 37], weight=[*AGE[2:], 33, 38]).to_csv(index=False)
    assert list(used(body)) == [*TWO, "LIPID", "weight"]
    assert advice(summary(body)) == ["--exclude LIPID"]


def test_a_table_in_long_form(capsys):
    path = FILES / "long_lab.csv"
    assert "long form" in summary(path) and "--by analyte" in advice(summary(path))
    assert "long form" not in summary(path, "--by analyte")
    args = _parser().parse_args(["rank", str(path), "--by", "analyte"])
    args.run(args)
    assert pd.read_csv(io.StringIO(capsys.readouterr().out)).illumination.idxmax() + 2 == 14


@pytest.mark.parametrize("separator", [None, ",", "\t"])
def test_units_below_commented_names(separator):
    lines = (FILES / "names_then_units.txt").read_text().splitlines()
    text = "\n".join(separator.join(line.split()) if separator else line for line in lines)
    expected = np.loadtxt(lines, usecols=(2, 3)).T.tolist()
    assert list(used(text, "--columns TEMP,SALT").values()) == expected


def test_more_fields_than_names():
    path = FILES / "unnamed_last_fields.csv"
    assert list(used(path)) == ["glucose", "albumin", "column 3", "column 4", "column 5"]
    assert used(path)["albumin"] == np.loadtxt(path, delimiter=",", skiprows=1)[:, 1].tolist()
    assert "names only 2 columns" in summary(path)
    for row in "4,68,45,1\n", "Lee, Ann,4.5\n", "1,200,4.5\n":  # a comma that may be within a cell
        assert "name every column" in refusal("a,b\n" + row * 5)


# Windows


def test_advice_is_quoted_for_windows(monkeypatch):
    values = "ND", "-99", "air temp", "<5", "a,b", "it's"
    monkeypatch.setattr(sys, "platform", "win32")
    assert option("x", *values) == '--x ND --x -99 --x "air temp" --x "<5" --x "a,b" --x "it\'s"'


@pytest.mark.parametrize("name", COMMANDS)
def test_help_fits_any_console(name, monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp932"))
    with pytest.raises(SystemExit):
        _parser().parse_args([name, "--help"])
    console.seek(0)
    assert "examples:" in console.read()


def test_columns_of_zeros_have_plain_equations():
    region = il.central_region(
        pd.read_csv(FILES / "zero_columns.csv").iloc[:, :5], 0.1, affine_hull=True
    )
    assert region.equations == ("glucose_sd = 0", "albumin_sd = 0")

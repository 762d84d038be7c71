"""Files from laboratories and agencies: the right values, or advice that works."""

import csv
import io
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import odf.opendocument
import odf.table
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from illumination.cli._main import _parser
from illumination.cli._steps import load, summarise
from illumination.io._layout import find_table
from illumination.io._prepared import prepare
from illumination.io._table import Hints
from illumination.io._text import read_text
from illumination.io._write import Destination, write_table

FILES = Path(__file__).parent / "data" / "files"
CLEAN = pd.read_csv(FILES / "clean.csv")
LOAD, STRAIN = CLEAN.load.tolist(), CLEAN.strain.tolist()
WIND = np.loadtxt(FILES / "spaces_then_tab_number.data")[:, 2].tolist()
NAMED = {"load": LOAD, "strain": STRAIN, "wind": WIND}
TWO = {"load": LOAD, "strain": STRAIN}
NUMBERED = {f"column {j}": column for j, column in enumerate(NAMED.values(), 1)}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(data, options=""):
    """What the command makes of a path, text or bytes."""
    if not isinstance(data, Path):
        Path("data").write_bytes(data if isinstance(data, bytes) else data.encode())
        data = "data"
    return load(_parser().parse_args(["rank", str(data), *shlex.split(options)]))


def used(data, options=""):
    return read(data, options).groups[0].X.to_dict("list")


def summary(data, options=""):
    return summarise(read(data, options), [], lambda outcome: [])


def refusal(data, options=""):
    with pytest.raises(ValueError) as caught:
        read(data, options)
    return str(caught.value)


def advice(message):
    """The options that a message offers, each as it would be typed."""
    one = r"--[a-z-]+ (?:'[^']*'|[^\s,;]+)"
    return [found for found in re.findall(rf"{one}(?: {one})*", message) if "LINE" not in found]


def rows(form, **changed):
    """The clean rows in some form. `r3="..."` gives row 3 another form."""
    return "".join(
        changed.get(f"r{i}", form).format(*row, i=i) + "\n"
        for i, row in enumerate(zip(LOAD, STRAIN, WIND, strict=True))
    )


def without(columns, *gone):
    return {name: np.delete(values, gone).tolist() for name, values in columns.items()}


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("names_with_spaces.txt", "--columns humidity", {"humidity": STRAIN}),
        ("names_with_spaces.txt", "", {"air temp": LOAD, "humidity": STRAIN, "wind": WIND}),
        ("label_before_names.dat", "--columns load", {"load": LOAD}),
        ("spaces_then_tab_number.data", "", NUMBERED),
        ("comments_above_spaces.txt", "", TWO),
        ("double_tab.txt", "--separator space", NUMBERED),
        ("double_tab.txt", "", NUMBERED),
        ("title_above_spaces.txt", "", NAMED),
        ("provisional.txt", "", TWO),
        ("long_comments.tsv", "", TWO),
        ("footnote_in_column.csv", "", TWO),
        ("three_dashes.csv", "--missing ---", without(TWO, 3)),
        (
            "first_row_below_limit.csv",
            "--below-limit half",
            {"zinc": [0.25, *LOAD[1:]], "lead": [0.05, *STRAIN[1:]]},
        ),
    ],
)
def test_the_sample_files(name, options, expected):
    assert used(FILES / name, options) == expected
    assert len(read(FILES / name, options).table) == 12 + name.startswith("footnote")


# Aligned and commented text

WIDE = "{0:8}{1:8}{2:8}"
NAMES = "    load  strain    wind\n"
NIST = """\
Procedure:     Nonlinear Least Squares Regression

Description:   These data are made up, in the form of a reference set.

Data:          1 Response Variable  (y = load)
               2 Predictor Variables
               12 Observations
Model:         y = b1*(1-exp[-b2*x])  +  e

        Start 1     Start 2           Parameter     Standard Deviation
  b1 =   500         250           2.3894212918E+02  2.7070075241E+00
  b2 =     0.0001      0.0005      5.5015643181E-04  7.2668688436E-06

Residual Sum of Squares:                    1.2455138894E-01
Degrees of Freedom:                                10

"""
PROSE = "".join(f"Gauge {i} was moved in {1950 + i}, and again later\n" for i in range(40))
COMMENTS = "".join(f'# note {i}, on the "old gauge,"new\n' for i in range(300))
ALIGNED = {
    "certified values above": NIST + "Data:   load strain wind\n" + rows("  {0}E0  {1}E0  {2}E0"),
    "Fortran exponents": "load strain wind\n" + rows("{0}D+00 {1}d-00 {2}"),
    "two commented headers": "#load strain wind\n#kg   m/m    m/s\n" + rows("{0:<6}{1:<7}{2}"),
    "units and a rule": NAMES + "      kg       %     m/s\n  ------  ------  ------\n" + rows(WIDE),
    "units for some": "A station\nLat 51.7 Lon -1.2, 63 metres\n"
    + NAMES
    + 14 * " "
    + "mm     m/s\n"
    + rows(WIDE),
    "a title of as many words": "Hill Farm station\n" + NAMES + rows(WIDE),
    "a header that is not aligned": "load strain wind\n" + rows(WIDE),
    "a header of tabs": "load\tstrain\twind\n" + rows(WIDE),
    "rows of tabs": "load strain wind\n" + rows("{0}\t{1}\t{2}"),
    "tabs and spaces": "load  strain\twind\n" + rows(" {0} \t{1}  {2}\t", r3="{0}\t\t{1} {2}"),
    "centred names": "  load    strain    wind\n" + rows("{0:8.4f} {1:8.4f} {2:8.4f}"),
    "a label without a colon": "Data" + NAMES + rows("    " + WIDE),
    "per cent comments": "% made by a script\n% load strain wind\n" + rows("{0} {1} {2}"),
    "a comment below the header": "# load strain wind\n# second run\n" + rows("{0} {1} {2}"),
    "comments among the rows": NAMES + rows(WIDE, r4="# moved 2 m on 3 May\n" + WIDE),
    "a row that is commented out": NAMES + rows(WIDE, r4="# 1.5 2.5 3.5\n" + WIDE),
    "long comments": COMMENTS + NAMES + rows(WIDE),
    "long prose": PROSE + NAMES + rows(WIDE),
    "long prose below": NAMES + rows(WIDE) + "\n" + PROSE,
    "a footnote": NAMES + rows(WIDE) + "Source: the 2020 yearbook, page 3\n",
    "a total": "site" + NAMES + rows("S{i:<3}" + WIDE) + "Total  260.1   700.2    55.3\n",
    "a remark on most rows": NAMES + rows(WIDE + "  Provisional", r0=WIDE, r1=WIDE),
    "a remark on all rows": NAMES + rows(WIDE + "  ok"),
    "a long remark": "load strain wind\n" + rows("{0} {1} {2}", r5="{0} {1} {2} moved by 2.5 m"),
    "flags between": "    load    strain    wind\n"
    + rows("{0:8}  {1:8}{2:8}", r2="{0:8} E{1:8}{2:8}"),
    "places with spaces": "place   "
    + NAMES
    + rows("Ford    " + WIDE, r0="Old Mill" + WIDE, r7="Pit 12  " + WIDE),
    "quoted names after a tab": "load strain wind car\n"
    + rows('{0}   {1}  {2}\t"ford torino {i}"'),
    "no-break spaces": (NAMES + rows(WIDE)).replace(" ", "\xa0"),
    "a title with a number": "Survey 2020\n\nload strain wind\n" + rows("{0} {1} {2}"),
    "a column of words and dashes": "state load strain wind\n"
    + rows("ND {0} {1} {2}", r0="SD {0} {1} {2}", r1="- {0} {1} {2}", r2="MN {0} {1} {2}"),
    "pandas": pd.DataFrame(NAMED).to_string(),
    "commas under long comments": COMMENTS + "load,strain,wind\n" + rows("{0},{1},{2}"),
    "commas under a commented header": "# by hand, in May, twice\n#load,strain,wind\n"
    + rows("{0},{1},{2}"),
    "commas under long prose": PROSE + "load,strain,wind\n" + rows("{0},{1},{2}"),
    "commas and comments": "load,strain,wind\n"
    + rows("{0},{1},{2}", r4="# a, b, c, d\n{0},{1},{2}"),
    "commas and footnotes": "load,strain,wind\n"
    + rows("{0},{1},{2}")
    + "\nSource: lab, May, Oslo, Norway\n",
    "rows named with a hash": "#,load,strain,wind\n" + rows("#A{i},{0},{1},{2}"),
    "tabs and a row of widths": "#\n# gauges\nagency\tload\tstrain\twind\n5s\t14n\t14n\t14n\n"
    + rows("USGS\t{0}\t{1}\t{2}"),
    "tabs and numbered names": "sample name\tload\tstrain\twind\n"
    + rows("Sample {i}\t{0}\t{1}\t{2}"),
}


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("form", ALIGNED)
def test_names_stand_over_their_values(form, end):
    found = used(ALIGNED[form].replace("\n", end))
    assert {name.lstrip("#"): values for name, values in found.items()} == NAMED


def test_an_empty_cell_is_found_by_position():
    text = NAMES + rows(WIDE, r0="        {1:8}{2:8}", r5="{0:8}        {2:8}")
    assert used(text, "--columns wind") == {"wind": WIND}
    assert used(text, "--columns strain") == without({"strain": STRAIN}, 5)


def test_columns_without_a_name_do_not_take_one():
    text = "#         strain    wind\n" + rows(WIDE)
    assert used(text) == {"column 1": LOAD, "strain": STRAIN, "wind": WIND}


def test_words_and_footnotes_reach_the_output(capsys):
    write_table(read(FILES / "provisional.txt").table, {}, Destination())
    assert capsys.readouterr().out.endswith("\n16.3,54.7,Provisional\n")
    assert "note ('checked by the lab')" in summary(FILES / "footnote_in_column.csv")


def test_the_header_option_counts_the_lines_of_the_file():
    for form, line in ("long comments", 301), ("commas under long prose", 41):
        assert used(ALIGNED[form], f"--header {line}") == NAMED
    assert "line 305: 'oops'" in refusal(COMMENTS + NAMES + rows(WIDE, r3="    oops{1:8}{2:8}"))


def test_two_lines_that_fit_are_both_offered():
    text = "Hill Farm station\nload strain wind\n" + rows("{0} {1} {2}")
    assert used(text, *advice(summary(text))) == NAMED


@given(
    st.lists(
        st.sampled_from(["x", "air temp", "humidity", "max wind speed", "pH", "PM 10"]),
        min_size=2,
        max_size=5,
        unique=True,
    ),
    st.sampled_from("<>"),
    st.integers(2, 4),
    st.sampled_from(["", "Hill Farm station\n", "# a note\n\n"]),
    st.integers(0, 1000),
)
def test_any_aligned_table_reads_back(names, side, gap, title, seed):
    rng = np.random.default_rng(seed)
    X = (rng.normal(size=(9, len(names))) * 10.0 ** rng.integers(0, 4, len(names))).round(2)
    X[rng.integers(9), rng.integers(len(names))] = np.nan
    cells = [names, *([str(value).replace("nan", "") for value in row] for row in X)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [
        (" " * gap).join(f"{c:{side}{w}}" for c, w in zip(row, widths, strict=True))
        for row in cells
    ]
    table = find_table(read_text((title + "\n".join(lines)).encode(), "text", Hints()), Hints())
    assert table.header == names
    np.testing.assert_array_equal(np.transpose([column.values for column in table.numbers]), X)
    assert len(prepare(table).groups[0].rows) == 8


# Values


@pytest.mark.parametrize("separator", [",", "\t", "   "])
@pytest.mark.parametrize("row", [0, 5, 11])
@pytest.mark.parametrize(
    ("cell", "limit", "half"), [("<0.5", 0.5, 0.25), ("< 2", 2, 1), ("≤4", 4, 2), (">90", 90, 90)]
)
def test_a_limit_gets_one_treatment_on_every_line(separator, row, cell, limit, half):
    text = "load,strain\n" + rows("{0},{1}", **{f"r{row}": f"{cell},{cell}"})
    text = text.replace(",", separator)
    assert f"line {row + 2}: '{cell}' in column 'load' is beyond a limit" in refusal(text)
    assert used(text, "--below-limit missing") == without(TWO, row)
    for rule, value in ("limit", limit), ("half", half):
        assert used(text, f"--below-limit {rule}")["load"] == [*LOAD[:row], value, *LOAD[row + 1 :]]


def test_not_detected_takes_the_one_limit_of_its_column():
    text = "load;strain\n" + rows("{0};{1}", r0="ND;{1}", r1="< 0.5;{1}").replace(".", ",")
    assert used(text, "--below-limit half")["load"] == [0.25, 0.25, *LOAD[2:]]
    assert "load: read 2 values such as 'ND' as half" in summary(text, "--below-limit half")
    assert "'ND' in column 'load' states no limit" in refusal(
        text.replace("45,0", "<2"), "--below-limit half"
    )


def test_a_column_of_limits_is_never_dropped_in_silence(command):
    path = FILES / "below_limit.csv"
    assert "in column 'cadmium' is beyond a limit" in refusal(path)
    Path("metals.csv").write_bytes(path.read_bytes())
    flagged = pd.read_csv(io.StringIO(command("outliers metals.csv --below-limit half")[0]))
    assert flagged.set_index("site").outlier["S7"]
    assert flagged.cadmium[1] == "<0.5"
    assert "tin (no numbers, only values such as '<2')" in summary("x,tin\n" + rows("{0},<2"))
    assert used("load,state\n" + rows("{0},ND", r1="{0},SD")) == {"load": LOAD}


def test_a_limit_is_written_as_it_came():
    table = read(FILES / "below_limit.csv", "--below-limit half").table
    for name in "out.xlsx", "out.parquet":
        write_table(table, {}, Destination(name))
        assert read(Path(name), "--columns zinc").table.cell(1, 3) == "<0.5"


@pytest.mark.parametrize("code", ["-200", "9999", "-999.0", "-9.99", "99.9", "-1", "1e30", "-1e30"])
def test_a_far_code_is_pointed_out(code):
    text = "load,strain\n" + rows("{0},{1}", r3=code + ",{1}", r6=code + ",{1}")
    (offered,) = advice(summary(text))
    assert used(text, offered) == without(TWO, 3, 6)


def test_ordinary_columns_raise_no_doubt():
    rng = np.random.default_rng(0)
    columns = {
        "rain": rng.exponential(30, 300).round() * (rng.random(300) < 0.3),
        "rating": rng.integers(1, 6, 300),
        "score": rng.integers(-1, 4, 300),
        "count": rng.poisson(3, 300),
        "share": rng.normal(95, 5, 300).clip(0, 100).round(),
        "income": rng.lognormal(10, 1, 300).round(-3),
        "dose": [0, 10, 20, 50] * 75,
        "level": [1, 2] * 150,
    }
    text = pd.DataFrame(columns).to_csv(index=False)
    assert list(used(text)) == list(columns)
    assert "Note" not in summary(text)


# Columns


@pytest.mark.parametrize("name", ["postcode.csv", "sample_number.csv"])
def test_codes_and_counters_are_carried(name):
    assert list(used(FILES / name)) == ["height", "mass"]
    assert not advice(summary(FILES / name))


@pytest.mark.parametrize(
    "name", ["ZIP", "Postal Code", "home_zip", "PLZ", "county_fips", "PostCode"]
)
def test_postcodes_by_any_name(name):
    assert used(f"{name},load\n" + rows("303{i}7,{0}")) == {"load": LOAD}


def test_a_doubtful_column_comes_with_its_option():
    path = FILES / "core_depth.csv"
    assert list(used(path, *advice(summary(path)))) == ["Depth", "porosity"]
    frame = CLEAN.assign(**{"plot (m)": [1, 2, 3, 4] * 3})
    text = frame.to_csv(index=False)
    assert used(text) == TWO
    assert used(text, *advice(summary(text))) == frame.to_dict("list")
    text = CLEAN.assign(site_no=[71, 12, 12] * 4).to_csv(index=False)
    assert used(text, *advice(summary(text))) == TWO


# Refusals

CSV = "load,strain,wind\n"
PLAIN = "{0},{1},{2}"
REFUSED = {
    "names with spaces": "air temp humidity wind\n" + rows("{0} {1} {2}"),
    "a name too few": "load strain\n" + rows("{0} {1} {2}"),
    "depths and a name too few": "depth load strain\n" + rows("{i}0 {0} {1} {2}"),
    "a repeated header": CSV + rows(PLAIN) + CSV + rows(PLAIN),
    "words in two columns": CSV + rows(PLAIN, r2="lost,{1},{2}", r3="{0},{1},calm"),
    "a label too many": "Data load strain wind\n" + rows("{0} {1} {2}"),
    "a short header": "load,strain\n" + rows("7,8,{1}"),
    "a late double tab": "load\tstrain\twind\n" + rows("{0}\t{1}\t{2}") * 20 + "1.5\t\t2\t3\n",
    "two words": CSV + rows(PLAIN, r2="not run,{1},{2}", r8="***,{1},{2}"),
    "dashes": NAMES + rows(WIDE, r0="     ---{1:8}{2:8}"),
    "marked values": NAMES + rows(WIDE, r0="{0:7}*{1:8}{2:8}", r3="{0:7}#{1:8}{2:8}"),
    "infinity": CSV + rows(PLAIN, r2="-inf,{1},{2}"),
    "limits": CSV + rows(PLAIN, r0="<1,{1},{2}", r4="BDL,{1},{2}"),
    "no stated limit": CSV + rows(PLAIN, r4="n.d.,{1},{2}"),
    "limits or names": "<5,<10,>10\n" + rows(PLAIN),
    "colons": "load:strain:wind\n" + rows("{0}:{1}:{2}"),
    "only a counter": "name,step\n" + rows("a,{i}"),
    "a column of gaps": "load,strain,spare\n" + rows("{0},{1},", r3="{0},{1},4.5"),
    "numbers as names": "0,1,2\n" + rows(PLAIN),
}


@pytest.mark.parametrize("form", REFUSED)
def test_each_piece_of_advice_works(form):
    offered = advice(refusal(REFUSED[form]))
    assert offered
    for options in offered:
        if (form, options) == ("limits or names", "--header none"):  # then the limits need a rule
            options += " " + advice(refusal(REFUSED[form], options))[0]
        found = list(used(REFUSED[form], options).values())
        wanted = list(range(12)) if form == "only a counter" else STRAIN
        assert any(column[-3:] == wanted[-3:] or column[9:12] == wanted[9:] for column in found)


def test_advice_to_edit_the_header_works():
    text = REFUSED["names with spaces"]
    assert "line 1: the header 'air temp humidity wind' does not fit the 3" in refusal(text)
    assert used(text.replace("air temp", '"air temp"'))["humidity"] == STRAIN


def test_a_row_with_an_extra_field_is_named():
    text = "place load strain\n" + rows("Ford {0} {1}", r3="Old Mill {0} {1}")
    assert "line 5: 4 fields where 3 are expected; put quotes" in refusal(text)
    assert used(text.replace("Old Mill", '"Old Mill"')) == TWO


def test_a_table_far_down_is_found_with_the_header_option():
    text = "Some prose\n" * 250 + CSV + rows(PLAIN)
    assert "--header LINE" in refusal(text)
    assert used(text, "--header 251") == NAMED


def test_a_column_of_mostly_words_comes_with_its_option():
    text = "load,strain\n" + rows("{0},---") + rows("{0},{1}").split("\n", 6)[-1]
    assert used(text, *advice(summary(text))) == without(TWO, *range(6))


def test_a_word_after_the_last_column_does_not_shift_the_names():
    text = "year load\n" + "".join(f"{1990 + 2 * i} {x} ok\n" for i, x in enumerate(LOAD))
    assert used(text, "--columns load") == {"load": LOAD}


# Other formats

FRAME = CLEAN.assign(site=list("ABCDEFGHIJKL"))


def strict(data):
    """A workbook with the names that Strict Open XML uses."""
    old, new = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile("strict", "w") as target:
        for name in source.namelist():
            part = source.read(name)
            for kind in b"spreadsheetml/", b"officeDocument/":
                part = part.replace(old + kind + b"2006/", new + kind)
            target.writestr(name, part)
    return Path("strict")


def test_other_formats():
    FRAME.to_excel("book.xlsx", index=False, startrow=2)
    FRAME.to_excel("book.ods", index=False, startrow=2)
    FRAME.to_stata("old.dta", write_index=False, version=114)
    FRAME.to_stata("new.dta", write_index=False, version=118)
    pyreadstat.write_sav(FRAME, "data.sav")
    paths = [Path(name) for name in ("book.ods", "old.dta", "new.dta", "data.sav")]
    for path in *paths, strict(Path("book.xlsx").read_bytes()), FILES / "clean.xls":
        assert used(path) == TWO
        assert read(path).table.cell(11, 2) == "L"
    assert read(Path("book.ods")).table.place(0) == "row 4"


def test_value_labels():
    frame = CLEAN.assign(sex=[1, 2] * 6, age=[31, 99, *range(40, 70, 3)])
    labels = {"sex": {1: "f", 2: "m"}, "age": {99: "refused"}}
    frame.to_stata("data.dta", write_index=False, value_labels=labels)
    pyreadstat.write_sav(frame, "data.sav", variable_value_labels=labels)
    for path in Path("data.dta"), Path("data.sav"):
        prepared = read(path, advice(refusal(path))[0])
        assert prepared.groups[0].X.to_dict("list") == without(TWO | {"age": frame.age}, 1)
        write_table(prepared.table, {}, Destination("out.parquet", force=True))
        assert pd.read_parquet("out.parquet").sex.tolist() == ["f", "m"] * 6


@pytest.mark.parametrize("as_index", [False, True])
def test_parquet_periods_and_intervals(as_index, capsys):
    months = pd.period_range("2020-01", periods=12, freq="M")
    frame = CLEAN.assign(month=months, band=pd.interval_range(0, 12))
    prepared = read((frame.set_index("month") if as_index else frame).to_parquet())
    assert prepared.groups[0].X.to_dict("list") == TWO
    for name in "-", "out.xlsx", "out.parquet":
        write_table(prepared.table, {}, Destination(name))
    first = next(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert (first["month"], first["band"]) == ("2020-01", "(0, 1]")
    assert pd.read_excel("out.xlsx", engine="openpyxl").month[0] == "2020-01"
    assert pd.read_parquet("out.parquet").month.tolist() == months.tolist()


def test_formulas_with_no_stored_value():
    formulas = [f"=A{row}*2" for row in range(2, 14)]
    CLEAN.assign(twice=formulas).to_excel("book.xlsx", index=False, engine="openpyxl")
    path = Path("book.xlsx")
    assert used(path) == TWO
    assert "twice (formulas with no stored value)" in summary(path)
    assert "open the workbook in a spreadsheet program" in summary(path)
    write_table(read(path).table, {}, Destination("out.xlsx"))
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx").active["C"]][1:] == formulas


def merged(cells, *areas):
    """A workbook with these rows of cells and merged areas."""
    book = openpyxl.Workbook()
    for row in cells:
        book.active.append(row)
    for area in areas:
        book.active.merge_cells(area)
    book.save(path := Path("book.xlsx"))
    return path


def test_a_merged_cell_gives_each_of_its_rows_the_group():
    book = FILES / "merged_groups.xlsx"
    pd.read_excel(book, engine="openpyxl").to_excel("book.ods", index=False)
    document = odf.opendocument.load("book.ods")
    for row in document.getElementsByType(odf.table.TableRow)[1::15]:
        row.firstChild.setAttribute("numberrowsspanned", 15)
    document.save("book.ods")
    for path in book, strict(book.read_bytes()), Path("book.ods"):
        groups = read(path, "--by group").groups
        assert [group.rows.tolist() for group in groups] == np.arange(45).reshape(3, 15).tolist()


def test_merged_headings_are_part_of_the_names():
    book = FILES / "merged_headings.xlsx"
    for path in book, strict(book.read_bytes()):
        table = read(path).table
        assert table.header == [
            "sample",
            "Left length",
            "Left width",
            "Right length",
            "Right width",
        ]
        assert (table.cell(0, 1), table.place(0), table.notes) == ("9.53", "row 3", [])


BODY = [[f"S{i}", *row] for i, row in enumerate(zip(LOAD, STRAIN, WIND, strict=True))]
MERGED = {
    "a title": ([["Trial 3"], ["id", "a", "b", "c"]], ["A1:D1"], ["id", "a", "b", "c"]),
    "a tall title": ([["Trial 3"], [], ["id", "a", "b", "c"]], ["A1:D2"], ["id", "a", "b", "c"]),
    "one heading": (
        [["", "Left"], ["id", "a", "b", "c"]],
        ["B1:C1"],
        ["id", "Left a", "Left b", "c"],
    ),
    "a title and a heading": (
        [["Trial 3"], ["id", "Left", "", "Right"], ["", "a", "b", "a"]],
        ["A1:D1", "B2:C2"],
        ["id", "Left a", "Left b", "Right a"],
    ),
    "three levels": (
        [["id", "Eye"], ["", "Left", "", "Right"], ["", "a", "b", "a"]],
        ["A1:A3", "B1:D1", "B2:C2"],
        ["id", "Eye Left a", "Eye Left b", "Eye Right a"],
    ),
    "years": (
        [["id", "Yield", "", "rain"], ["", 2023, 2024]],
        ["A1:A2", "B1:C1", "D1:D2"],
        ["id", "Yield 2023", "Yield 2024", "rain"],
    ),
}


@pytest.mark.parametrize("form", MERGED)
def test_each_form_of_merged_header(form):
    top, areas, names = MERGED[form]
    end = len(top) + 13
    path = merged([*top, *BODY, ["Source: our own"]], *areas, f"A{end}:D{end}", "H40:K50")
    assert read(path).table.header == names
    assert list(used(path).values()) == [LOAD, STRAIN, WIND]


def test_a_number_is_not_copied_across_merged_columns():
    path = merged([["id", "a", "b", "c"], *BODY], "B2:C2")
    assert used(path) == without({"a": LOAD, "b": STRAIN, "c": WIND}, 0)


# Output


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("inner", ["\n", "\r\n", "\r"])
def test_a_line_end_inside_a_cell_is_kept(end, inner):
    text = "# a note\nload,note\n" + rows("{0},fine", r4='{0},"a|b"')
    table = read(text.replace("\n", end).replace("|", inner)).table
    write_table(table, {}, Destination("out.csv"))
    assert Path("out.csv").read_bytes().decode() == text[9:].replace("|", inner)
    assert table.place(5) == "line 9"

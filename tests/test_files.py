"""Files as people save them: the clean file's numbers, or a message that names the cause."""

import bz2
import csv
import datetime
import gzip
import io
import os
import sys
import zipfile
from decimal import Decimal
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from illumination.cli._steps import summarise
from illumination.io import _read, _table, _write
from illumination.io._layout import find_table
from illumination.io._numbers import parse_number
from illumination.io._prepared import prepare
from illumination.io._read import read_file
from illumination.io._table import Hints
from illumination.io._text import read_text
from illumination.io._write import Destination, check_fits, write_table

CLEAN = """\
name,height,income
José,1.72,52300.5
Ann,1.655,1200
Bo,1.8,987654.25
Zoë,1.59,-430
Cy,1.91,750.75
"""
VALUES = [[1.72, 52300.5], [1.655, 1200], [1.8, 987654.25], [1.59, -430], [1.91, 750.75]]
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
PAIRS = "1.5,2\n2.5,7\n0.5,3\n4.5,1\n3.5,9\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Save text or bytes as a file, and read it."""
    monkeypatch.chdir(tmp_path)

    def read(data, **hints):
        (tmp_path / "data").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_file("data", Hints(**hints))

    return read


def values(table, **options):
    (group,) = prepare(table, **options).groups
    return group.X.to_numpy().tolist()


def summary(table, **options):
    return summarise(prepare(table, **options), [], lambda outcome: [])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def with_incomes(text, *incomes, separator=","):
    lines = text.splitlines()
    rows = [line.rpartition(separator)[0] + separator for line in lines[1:]]
    return "\n".join([lines[0], *(row + new for row, new in zip(rows, incomes, strict=True))])


FRAME = pd.read_csv(io.StringIO(CLEAN))
CELLS = [FRAME.columns.tolist(), *FRAME.to_numpy().tolist()]
SAME = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": FRAME.to_string(index=False),
    "spaces after commas": CLEAN.replace(",", ", "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "quoted decimal commas": FRAME.to_csv(index=False, decimal=","),
    "sep line": "sep=;\n" + GERMAN,
    "all quoted": FRAME.to_csv(index=False, quoting=csv.QUOTE_ALL),
    "thousands commas": with_incomes(
        CLEAN, '"52,300.5"', '"1,200"', '"987,654.25"', "-430", "750.75"
    ),
    "thousands points": with_incomes(
        GERMAN, "52.300,5", "1.200", "987.654,25", "-430", "750,75", separator=";"
    ),
    "thousands spaces": with_incomes(
        GERMAN, "52 300,5", "1\xa0200", "987\u202f654,25", "−430", "750,75", separator=";"
    ),
    "apostrophes": with_incomes(CLEAN, "52'300.5", "1’200", "987'654.25", "-430", "750.75"),
    "lakhs": with_incomes(CLEAN, '"52,300.5"', "1200", '"9,87,654.25"', "-430", "750.75"),
    "currency": with_incomes(CLEAN, "$52300.5", "$1200", "$987654.25", "-$430", "$750.75"),
    "exponents": with_incomes(CLEAN, "5.23005E+04", "1.2e3", "+987654.25", "-43e1", "750.750"),
    "invisible marks": CLEAN.replace("1.72", "\u200e1.72\u200b"),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{name: ("\ufeff" + CLEAN).encode(name) for name in ("utf-16-be", "utf-32-be")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "padded with NULs": CLEAN + "\0" * 30,
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "title": "Survey of 2024, second wave\n\n" + CLEAN,
    "padded title": "Survey,,\n,,\n" + CLEAN,
    "metadata": "Rate,100\nGain,2.5\nRuns,10\n\n" + CLEAN,
    "comments": "# made by a logger, v1.2\n" + CLEAN,
    "fence": f"```csv\n{CLEAN}```\n",
    "empty rows": "\n" + CLEAN.replace("Bo,", "\n,,\n  \nBo,") + "\n\n",
    "units": HEADER + ",m,EUR\n" + BODY,
    "one unit": HEADER + ",m,\n" + BODY,
    "two header rows": ",body,money\n" + CLEAN,
    "total": CLEAN + "Total,8.675,1041475.5\n",
    "statistics": CLEAN + "Mean,1.735,208295.1\nSD,0.12,436000\nMax,1.91,987654.25\n",
    "subtotal": CLEAN.replace("Bo,", "Subtotal,3.375,53500.5\nBo,"),
    "a person called Max": CLEAN.replace("Cy", "Max"),
    "no header": BODY,
    "years as names": "name,2023,2024\n" + BODY,
    "R write.csv": FRAME.set_axis([3, 1, 9, 4, 12]).to_csv(quoting=csv.QUOTE_NONNUMERIC),
    "R write.table": FRAME.set_axis([3, 1, 9, 4, 12]).to_csv(sep=" ", index_label=False),
    "R row names": "height,income\n" + BODY,
    "pandas index": FRAME.to_csv(),
    "numpy": "# height income\n" + "".join(f"{a:.18e} {b:.18e}\n" for a, b in VALUES),
    "newline in a cell": CLEAN.replace("Ann", '"Ann,\n""A"""'),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook(data=CELLS),
    "xlsx of text": workbook(data=[line.split(";") for line in GERMAN.splitlines()]),
    "xlsx offset": workbook(data=[["Survey"], [], *([None, *row] for row in CELLS)]),
    "xlsx after a cover": workbook(cover=[["Exported"], ["Year", 2024]], data=CELLS),
    "parquet": FRAME.to_parquet(),
    "parquet with an index": FRAME.set_axis([3, 1, 9, 4, 12]).to_parquet(),
    "parquet with a total": pd.read_csv(io.StringIO(CLEAN + "Total,8.7,1041475")).to_parquet(),
    "parquet of decimals": FRAME.assign(
        income=[Decimal(str(value)) for value in FRAME.income]
    ).to_parquet(),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_clean_numbers(read, form):
    assert values(read(SAME[form])) == VALUES


@pytest.mark.parametrize("form", ["clean", "utf-16", "xlsx", "parquet", "gzip"])
def test_standard_input(monkeypatch, form):
    data = SAME[form].encode() if form == "clean" else SAME[form]
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert values(read_file("-", Hints())) == VALUES


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("cp1252", "read as Windows-1252"),
        ("utf-16", "read as UTF-16"),
        ("title", "skipped 1 row above the table, from 'Survey of 2024'"),
        ("empty rows", "skipped 3 empty rows"),
        ("no header", "no header row"),
        ("decimal commas", "the decimal mark is a comma in height, income"),
        ("total", "1 row (line 7): taken for a heading, total or note ('Total')"),
        ("xlsx after a cover", "read sheet 'data' of 'cover', 'data'"),
    ],
)
def test_the_summary_tells_each_decision(read, form, note):
    assert note in summary(read(SAME[form]))


# Numbers


def is_nearest(double, exact):
    error = abs(Fraction(double) - exact)
    return all(error <= abs(Fraction(np.nextafter(double, to)) - exact) for to in (-np.inf, np.inf))


@given(
    st.lists(st.tuples(st.integers(-(10**22), 10**22), st.integers(4, 25)), min_size=2, max_size=9),
    st.sampled_from(["plain", "comma", "grouped", "per cent"]),
)
def test_decimals_are_correctly_rounded(numbers, style):
    decimals = [Decimal(f"{digits}e-{places}") for digits, places in numbers]
    cells = [f"{value:{',f' if style == 'grouped' else 'f'}}" for value in decimals]
    cells = [cell.replace(".", ",") if style == "comma" else cell for cell in cells]
    text = "name;x\n" + "".join(f"a;{cell}{'%' * (style == 'per cent')}\n" for cell in cells)
    table = find_table(read_text(text.encode(), "text", Hints()), Hints())
    for double, value in zip(table.numbers[1].values, decimals, strict=True):
        assert is_nearest(double, Fraction(value) / (100 if style == "per cent" else 1))


def test_doubles_survive_their_shortest_text(read):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 2)) * 10.0 ** rng.integers(-150, 150, (2000, 2))
    assert_array_equal(values(read(pd.DataFrame(X, columns=["a", "b"]).to_csv())), X)


@pytest.mark.parametrize("cell", ["1,23,4", "1_000", "0x10", "1e", "--1", "1$2", "1 2", "²", "1/2"])
def test_near_numbers_are_not_numbers(cell):
    assert np.isnan([parse_number(cell, "."), parse_number(cell, ",")]).all()


@pytest.mark.parametrize(
    "text",
    [
        'x,y\n"1,250",2\n900,7\n"2,000",1\n',
        "x;y\n1.250;2\n900;7\n2.000;1\n",
        "x\ty\n1.250\t2\n900\t7\n2.000\t1\n",
        "x,y\n1.250,2\n900,7\n2.000,1\n",
    ],
)
def test_decimals_or_thousands_is_asked(read, text):
    with pytest.raises(ValueError, match=r"line 2: '1.250' in column 'x' .* --decimal"):
        values(read(text))
    assert {values(read(text, decimal=mark))[0][0] for mark in ".,"} == {1.25, 1250}


def test_a_neighbour_settles_the_decimal_mark(read):
    assert values(read("x;y\n1.250;2,5\n900;7\n2.000;1\n"))[0] == [1250, 2.5]
    assert values(read("x;y\n1.250;2.5\n900;7\n2.000;1\n"))[0] == [1.25, 2.5]
    assert values(read("x,y\n1.250,2\n3.125,7\n2.000,1\n"))[0] == [1.25, 2]


def test_one_column_of_decimal_commas(read):
    assert values(read("dose\n2,5\n3,1\n7\n")) == [[2.5], [3.1], [7]]


def test_float32_stays_float32(read):
    table = read(FRAME.astype({"height": "float32"}).to_parquet())
    assert prepare(table).groups[0].X.dtypes.tolist() == [np.float32, np.float64]


# Stray words and missing values


@pytest.mark.parametrize("row", range(5))
@pytest.mark.parametrize("word", ["oops", "about 3", "1.7.2", "(1.5)", "inf", "1e999"])
@pytest.mark.parametrize("form", ["{name},{x},{y}", "{name},{x}", "{x},{y}", "{x}"])
def test_a_stray_word_is_reported_with_its_line(read, form, word, row):
    lines = [form.format(name=name, x=x, y=y) for name, x, y in CELLS]
    lines[row + 1] = form.format(name="Flo", x=word, y=5.5)
    with pytest.raises(ValueError, match=f"line {row + 2}: '.*' in column 'height' is not a"):
        values(read("\n".join(lines)))


def test_a_long_file_whose_rows_differ_in_length(read):
    table = read("x,y,note\n" + "1.5,2\n" * 9000 + '2.5,3,"a\nb"\n' + "3.5,4\n" * 9000)
    assert (len(table), table.cell(9000, 2), table.cell(18_000, 2)) == (18_001, "a\nb", "")
    assert table.place(18_000) == "line 18003"


def test_lines_count_titles_gaps_and_quoted_newlines(read):
    text = 'Title\n\nname,x\n"two\nlines",1.5\n\nb,2\nc,oops\nd,4\n'
    with pytest.raises(ValueError, match="line 8: 'oops'"):
        values(read(text))
    with pytest.raises(ValueError, match="row 5: 'oops'"):
        values(read(workbook(data=[["Title"], [], ["x", "y"], [1, 5], ["oops", 2], [4, 9]])))


def test_a_column_of_mostly_words_is_not_dropped_in_silence(read):
    table = read("lead,y\n0.5,8\nlow,1\nlow,5\nlow,3\n0.7,2\n")
    assert "lead (text such as 'low' on line 3, with only 2 numbers)" in summary(table)


@pytest.mark.parametrize("cell", ["", " ", "NA", "NaN", "n/a", "NULL", "#DIV/0!", "-", "."])
@pytest.mark.parametrize("row", [0, 2, 4])
def test_a_row_with_a_missing_value_stays(read, cell, row):
    table = read(CLEAN.replace(f",{VALUES[row][0]},", f",{cell},"))
    assert len(table) == 5
    assert values(table) == VALUES[:row] + VALUES[row + 1 :]
    assert f"1 row (line {row + 2}): a missing value in height" in summary(table)


@pytest.mark.parametrize("text", ["3.5,\n" + PAIRS, "x\n1\n\n5\n2\n9\n7\n", 'x\n""\n1\n5\n2\n9\n7'])
def test_a_missing_value_is_not_taken_for_layout(read, text):
    table = read(text)
    assert (len(table), len(values(table))) == (6, 5)


@pytest.mark.parametrize("cell", ["-999", "-999.0", "lost"])
def test_the_users_own_missing_values(read, cell):
    assert values(read(CLEAN.replace("1.72", cell), missing=["-999", "lost"])) == VALUES[1:]


# Columns


@pytest.mark.parametrize(
    ("name", "cells", "why"),
    [
        ("n", [1, 2, 3, 4, 5], "row numbers"),
        ("row", [4, 2, 1, 5, 3], "row numbers"),
        ("", [40, 2, 11, 5, 3], "row numbers"),
        ("Patient ID", [904, 317, 552, 128, 904], "identifiers"),
        ("zip", ["02134", "90210", "10001", "60614", "00501"], "identifiers"),
        ("visit date", [45322, 45335, 45356, 45373, 45383], "dates"),
        ("day", ["01.02.2024"] * 5, "text"),
        ("ok", ["TRUE", "FALSE"] * 2 + ["TRUE"], "text"),
        ("spare", [""] * 5, "empty"),
        ("taste", [4, 2, 1, 5, 3], None),
        ("ID", [10.5, 8.5, 9, 7, 8], None),  # an inner diameter
        ("width", [5, 3, 10**15, 4, 4], None),
        ("hour", ["05", 7, 12, 3, 11], None),
    ],
)
def test_which_columns_are_ranked(read, name, cells, why):
    rows = zip([name, *cells], ["x,y", *PAIRS.split()], strict=True)
    table = read("".join(f"{cell},{rest}\n" for cell, rest in rows))
    assert prepare(table).unused.get(0) == why


def test_parquet_categories_are_not_ranked(read):
    table = read(FRAME.assign(site=pd.Categorical(["7", "2", "7", "7", "2"])).to_parquet())
    assert values(table) == VALUES


@pytest.mark.parametrize(
    "names", [["body height,income"], [" BODY_HEIGHT ", "Income"], ["Body.Height (m),3"]]
)
def test_names_overlook_case_spaces_and_units(read, names):
    assert values(read("name, Body Height (m) ,INCOME\n" + BODY), columns=names) == VALUES


def test_names_that_are_alike_or_wrong(read):
    table = read("name,x,X\n" + BODY)
    assert values(table, columns=["X"]) == [[income] for _, income in VALUES]
    with pytest.raises(ValueError, match="could be columns 2, 3"):
        values(read("name,x,x\n" + BODY), columns=["x"])
    with pytest.raises(ValueError, match="did you mean 'height'"):
        values(read(CLEAN), columns=["hieght"])


# Refusals


def archive(name):
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as file:
        file.writestr(name, CLEAN)
    return saved.getvalue()


REFUSED = {
    "is empty": b"",
    "column names but no rows": HEADER,
    "no column of measurements": "a,b\nx,y\nz,w\n",
    "line 3: 4 fields where 3 are expected": CLEAN.replace("1200", "1,200"),
    "line 3: a quote": CLEAN.replace("Ann", '"Ann'),
    "line 3: a NUL byte": CLEAN.replace("1200", "12\x0000"),
    "line 7: 'height' in column 'height'": CLEAN + CLEAN,
    "line 4: '1,8' .* not written like the other": CLEAN.replace(",", ";").replace("1.8", "1,8"),
    "line 3: '1200%' .* not written like the other": CLEAN.replace("1200", "1200%"),
    "--header 1 or --header none": "0,1\n" + PAIRS,
    "'400.5', '410.5' could be column names": "400.5,410.5\n" + PAIRS,
    "not text in utf-8: .* --encoding": CLEAN.replace("José", "東京　")
    .replace("ë", "e")
    .encode("shift_jis"),
    "a NUL byte .* utf-16-le": CLEAN.encode("utf-16-le"),
    "is not text in utf-8: name": b"\xef\xbb\xbf" + CLEAN.encode("cp1252"),
    "is not text": bytes(range(256)) * 4,
    "HTML, XML or JSON": FRAME.to_json(orient="records"),
    "cannot be read as a workbook: Cannot detect": b"\xd0\xcf\x11\xe0" + bytes(100),
    "archive of data.csv: unpack": archive("data.csv"),
    "cannot be read as a workbook": SAME["xlsx"][:-200],
    "cannot be read as Parquet": SAME["parquet"][:-20],
    "packed in a form other than gzip": bz2.compress(CLEAN.encode()),
    "format that cannot be read": b"%PDF-1.7\n" + bytes(range(256)),
    "cannot be read as Stata": b"<stata_dta><header>",
    "cannot be read as SPSS": b"$FL2@(#) SPSS DATA FILE",
    "cannot be unpacked": SAME["gzip"][:-20],
    "over the limit of 16,384": "1.5," * 20_000 + "\n" + "2.5," * 20_000,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(read, cause):
    with pytest.raises(ValueError, match=cause):
        values(read(REFUSED[cause]))


def test_hints_settle_what_the_file_cannot(read):
    assert len(read("0,1\n" + PAIRS, header=1)) == 5
    assert len(read("0,1\n" + PAIRS, header=0)) == 6
    assert values(read(CLEAN.replace(",", ":"), separator=":")) == VALUES
    two = workbook(first=[["a"], [5], [1], [9]], second=CELLS)
    assert values(read(two, sheet="Second")) == VALUES
    with pytest.raises(ValueError, match="no sheet 'third': it has 'first', 'second'"):
        read(two, sheet="third")


@pytest.mark.parametrize(
    ("name", "town"),
    [("cp1251", "Москва"), ("Shift-JIS", "東京"), ("latin_1", "Köln"), ("utf-16-le", "Łódź")],
)
def test_a_stated_encoding(read, name, town):
    text = CLEAN.replace("José", town).replace("ë", "e")
    for data in text.encode(name), text.encode("utf-8-sig"):  # a byte-order mark comes first
        table = read(data, encoding=name)
        assert (table.cell(0, 0), values(table), table.notes) == (town, VALUES, [])


def test_a_wrong_encoding_is_not_replaced_by_a_guess(read):
    with pytest.raises(ValueError, match="not text in utf-8"):
        read(SAME["cp1252"], encoding="utf8")
    with pytest.raises(ValueError, match="'latin-99' is not the name of an encoding"):
        read(CLEAN, encoding="latin-99")


@pytest.mark.parametrize("name", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252", "cp1251"])
def test_a_text_file_keeps_its_encoding(read, tmp_path, name):
    data = (
        CLEAN.replace("José", "Тула" if name == "cp1251" else "Köln").replace("ë", "e").encode(name)
    )
    write_table(read(data), {}, Destination("out.csv"))
    assert (tmp_path / "out.csv").read_bytes() == data


@pytest.mark.parametrize("form", ["clean", "xlsx", "parquet"])
def test_the_cell_limit(read, monkeypatch, form):
    monkeypatch.setattr(_table, "MAX_CELLS", 14)
    with pytest.raises(ValueError, match="over the limit of 14 cells"):
        read(SAME[form])


def test_the_size_limit_holds_for_files_and_their_unpacked_form(read, monkeypatch):
    with open("huge.csv", "wb") as file:
        file.truncate(_table.MAX_BYTES + 1)  # sparse: it takes no room
    with pytest.raises(ValueError, match="over the limit of 2 GB"):
        read_file("huge.csv", Hints())
    for module in _table, _read:
        monkeypatch.setattr(module, "MAX_BYTES", 10_000)
    with pytest.raises(ValueError, match="over the limit"):
        read(gzip.compress(PAIRS.encode() * 1000))


@given(st.lists(st.sampled_from([*'\n\n\n,,;\t" .-e#%', "1", "25", "250", "x", "NA", "Total"])))
def test_any_text_is_read_or_refused_by_name(pieces):
    try:
        table = find_table(read_text("".join(pieces).encode(), "THE FILE", Hints()), Hints())
        job = prepare(table)
    except ValueError as error:
        assert "THE FILE" in str(error)
    else:
        rows = [*job.groups[0].rows, *(row for rows, _ in job.unscored for row in rows)]
        assert sorted(rows) == list(range(len(table)))


# Writing

SCORES = {"depth": pd.Series([0.1 + 0.2, None, 0.5, 1 / 3, np.inf], dtype="Float64")}
TEXTS = ["=1+1", "00417", "3-4", "@SUM(A1)", "#N/A", "TRUE", "_x000A_", "a\x07b", ' a,\n"b" ']


def write(table, path, **options):
    write_table(table, SCORES, Destination(path, **options))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt", ".xlsx", ".parquet", ""])
@pytest.mark.parametrize("form", ["clean", "thousands points", "utf-16", "xlsx", "parquet"])
def test_what_we_write_reads_back(read, form, suffix):
    write(read(SAME[form]), "out" + suffix)
    back = read_file("out" + suffix, Hints())
    assert back.header == ["name", "height", "income", "depth"]
    assert [back.cell(i, 0) for i in range(5)] == FRAME.name.tolist()
    assert values(back, columns=["height,income"]) == VALUES
    assert_array_equal(back.numbers[3].values, SCORES["depth"].to_numpy(float, na_value=np.nan))


def test_cells_are_copied_as_written(read, capsys):
    text = 'code,x,note\n007,1.50,NA\n010,+2e0,"a, ""b"""\n3,3.,  pad\n4,,None\n5,5,\n'
    write(read(text), "-")
    written = list(csv.reader(io.StringIO(capsys.readouterr().out)))
    assert [row[:-1] for row in written] == list(csv.reader(io.StringIO(text)))


def test_a_text_file_keeps_its_dialect(read, tmp_path):
    write(read(GERMAN.encode("cp1252")), "out.csv")
    assert "José;1,72;52300,5;0,30000000000000004\n" in (tmp_path / "out.csv").read_text("cp1252")


@pytest.mark.parametrize("text", TEXTS)
def test_text_stays_text_in_a_workbook(read, text):
    write(
        read(FRAME.assign(name=text).rename(columns={"name": text}).to_csv(index=False)), "o.xlsx"
    )
    sheet = openpyxl.load_workbook("o.xlsx").active
    assert [cell.data_type for cell in sheet["A"]] == ["s"] * 6
    assert [cell.value for cell in sheet["B"]][1:] == FRAME.height.tolist()
    assert read_file("o.xlsx", Hints()).cells[0].tolist() == [text] * 5


def test_long_numbers_keep_their_digits(read):
    cards = [str(12345678901234567890 + 7 * i) for i in range(5)]
    table = read(FRAME.assign(name=cards).to_csv(index=False))
    write(table, "out.xlsx")
    write(table, "out.parquet")
    assert [cell.value for cell in openpyxl.load_workbook("out.xlsx").active["A"]][1:] == cards
    assert pd.read_parquet("out.parquet").name.tolist() == cards


FORMULAS = ["=2+3", "+A1", "-A2*2", "-2+3", "@SUM(A1)", " =A1", "\t=A1", "=1", "=A1&inf", "＝2+3"]
HARMLESS = ["-5", "-1.5e-3", "-1,5", "+7", "-5%", "-$430", "-inf", "-", "--", "++", "a=b", "'a"]


@pytest.mark.parametrize("path", ["-", "out.csv", "out.tsv", "out.txt"])
@pytest.mark.parametrize("cell", FORMULAS + HARMLESS)
def test_text_stays_text_and_numbers_do_not_change(tmp_path, monkeypatch, capsys, cell, path):
    monkeypatch.chdir(tmp_path)
    table = _table.from_frame(pd.DataFrame({cell: [cell], "x": [-2.5]}), "table", Hints())
    write_table(table, {"why": pd.Series([cell]), "y": pd.Series([-1e-9])}, Destination(path))
    text = capsys.readouterr().out if path == "-" else (tmp_path / path).read_text("utf-8")
    rows = csv.reader(io.StringIO(text), delimiter="\t" if path == "out.tsv" else ",")
    safe = "'" + cell if cell in FORMULAS else cell
    assert list(rows) == [[safe, "x", "why", "y"], [safe, "-2.5", safe, "-1e-09"]]


@pytest.mark.parametrize("cell", [*FORMULAS, "'a", "'-5"])
def test_our_apostrophe_is_not_read_as_part_of_a_name(read, cell):
    table = read(FRAME.assign(name=cell).rename(columns={"name": cell}).to_csv(index=False))
    write(table, "out.csv")
    back = read_file("out.csv", Hints())
    assert (back.header[0], back.cells[0].tolist()) == (cell, [cell] * 5)


def test_excel_counts_an_emoji_as_two_characters(read):
    write(read(CLEAN.replace("Ann", "a" + "😀" * 16_383)), "fits.xlsx")
    assert read_file("fits.xlsx", Hints()).cell(1, 0) == "a" + "😀" * 16_383
    with pytest.raises(ValueError, match="32,767 characters"):
        write(read(CLEAN.replace("Ann", "😀" * 16_384)), "long.xlsx")


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
@pytest.mark.parametrize("source", ["xlsx", "parquet"])
def test_dates_stay_dates(read, source, suffix):
    days = [datetime.datetime(2024, 1, day) for day in range(1, 6)]
    frame = FRAME.assign(name=days)
    frame.to_excel(saved := io.BytesIO(), index=False)
    write(read(saved.getvalue() if source == "xlsx" else frame.to_parquet()), "out" + suffix)
    back = (
        pd.read_excel("out.xlsx", engine="openpyxl")
        if suffix == ".xlsx"
        else pd.read_parquet("out.parquet")
    )
    assert back.name.tolist() == days


def test_a_taken_name_is_not_reused(read):
    write(read(CLEAN.replace("height", "Depth")), "out.csv")
    assert pd.read_csv("out.csv").columns.tolist() == ["name", "Depth", "income", "depth_2"]


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_never_over_the_input(read, link):
    read(CLEAN)
    if link:
        link("data", "other.csv")
    with pytest.raises(ValueError, match="over an input"):
        Destination("other.csv" if link else "./data", force=True).check(["data"])


def test_a_drive_on_which_every_inode_is_zero(read, tmp_path, monkeypatch):
    def stat(*args, real=os.stat, **options):
        mode, _, *rest = real(*args, **options)
        return os.stat_result((mode, 0, *rest))

    table, out = read(CLEAN), tmp_path / "out.csv"
    out.write_text("old")
    monkeypatch.setattr(os, "stat", stat)
    Destination("out.csv", force=True).check(["data"])
    write(table, "out.csv", force=True)
    assert out.read_text("utf-8").startswith("name,")
    with pytest.raises(ValueError, match="over an input"):
        Destination("./data", force=True).check([str(tmp_path / "data")])


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file(read, tmp_path, monkeypatch, failure):
    def fail(stream, *_):
        stream.write(b"half")
        raise failure

    table, out = read(CLEAN), tmp_path / "out.csv"
    out.write_text("old")
    monkeypatch.setattr(_write, "_write_text", fail)
    with pytest.raises(type(failure)):
        write(table, "out.csv", force=True)
    assert out.read_text() == "old"
    assert sorted(os.listdir()) == ["data", "out.csv"]


def test_replacing_needs_force_and_keeps_the_mode(read, tmp_path):
    table, out = read(CLEAN), tmp_path / "out.csv"
    out.write_text("old")
    out.chmod(0o600)
    with pytest.raises(ValueError, match="--force"):
        write(table, "out.csv")
    assert out.read_text() == "old"
    write(table, "out.csv", force=True)
    assert out.read_text().startswith("name,")
    assert out.stat().st_mode & 0o777 == 0o600


def test_too_many_rows_for_a_sheet():
    table = _table.from_frame(pd.DataFrame({"x": np.zeros(2**20)}), "long", Hints())
    with pytest.raises(ValueError, match="too large for an Excel sheet"):
        check_fits(table, Destination("out.xlsx"))


@pytest.mark.parametrize(("form", "package"), [("xlsx", "openpyxl"), ("parquet", "pyarrow")])
def test_a_missing_extra_is_named(read, monkeypatch, form, package):
    for name in package, "pyarrow.parquet":
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ValueError, match=f"pip install {package}"):
        read(SAME[form])
    with pytest.raises(ValueError, match=f"pip install {package}"):
        Destination(f"out.{form}").check([])

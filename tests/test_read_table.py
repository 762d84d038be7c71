"""`il.read_table` gives the command's numbers, and speaks of Python's keywords."""

import ast
import datetime
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from test_file_kinds import ALIGNED, CLEAN, FILES, REFUSED, used
from test_files import REFUSED as BROKEN
from test_files import SAME, VALUES

import illumination as il

pytestmark = pytest.mark.filterwarnings("ignore::illumination.DataWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(data, **keywords):
    Path("data").write_bytes(data if isinstance(data, bytes) else data.encode())
    return il.read_table(Path("data"), **keywords)


def messages(data, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            read(data, **keywords)
        except ValueError as error:
            return [str(error)]
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_clean_numbers(form):
    assert read(SAME[form]).select_dtypes("number").to_numpy().tolist() == VALUES


SAMPLES = sorted(set(FILES.iterdir()) - {*FILES.glob("*_new.csv"), FILES / "likert.sav"})


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_the_columns_of_numbers_are_those_that_the_command_ranks(path):
    expected = used(path, "--below-limit half --missing --- --encoding cp1252")
    frame = il.read_table(path, below_limit="half", missing="---", encoding="cp1252")
    assert frame.select_dtypes("number").dropna().to_dict("list") == expected


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "dta"])
def test_dates_and_text(suffix):
    days = pd.Series([datetime.datetime(2024, 1, 31), None] * 6, dtype="datetime64[ns]")
    frame = CLEAN.assign(day=days, code=["007", "012", None] * 4, typed="01/02/2024")
    save = getattr(frame, {"xlsx": "to_excel", "dta": "to_stata"}.get(suffix, f"to_{suffix}"))
    save(f"data.{suffix}", **{"write_index" if suffix == "dta" else "index": False})
    found = il.read_table(f"data.{suffix}")
    assert found.day.dtype.kind == "M" and found.day.tolist() == days.tolist()
    assert found.code.fillna("").tolist() == ["007", "012", ""] * 4
    assert found.typed.tolist() == ["01/02/2024"] * 12


def test_zones_durations_truth_values_and_categories():
    times = ["2024-03-31T00:30+01:00", "2024-03-31T03:30+02:00"] * 6
    assert read(CLEAN.assign(at=times).to_csv())["at"].diff()[1] == pd.Timedelta(hours=2)
    assert read(CLEAN.assign(on="2024/01/02").to_csv())["on"][0] == pd.Timestamp(2024, 1, 2)
    frame = CLEAN.assign(took=pd.Timedelta(days=2), ok=True, site=pd.Categorical(["b", "a"] * 6))
    found = read(frame.to_parquet())
    assert found.to_dict("list") == frame.to_dict("list") and found.site.dtype == "category"
    assert il.read_table(FILES / "month_dates.sav").visit.dt.day.tolist() == [1] * 40
    assert il.read_table(FILES / "likert.sav").q1.dtype == "category"
    assert il.read_table(FILES / "likert.sav", include="q1").q1.dtype == float


def test_rows_with_gaps_stay_and_totals_go():
    text = "a,b\n1.5,2\n-999,7\n0.5,NA\n4.5,1\nTotal,10\n"
    expected = [[1.5, 2], [np.nan, 7], [0.5, np.nan], [4.5, 1]]
    np.testing.assert_array_equal(read(text, missing=-999), expected)
    assert messages(text, missing=[-999]) == [
        "data: left out line 6, taken for a heading, total or note ('Total')"
    ]
    assert messages(SAME["clean"]) == []


def test_earlier_results_are_numbers(command):
    command("rank known.csv -o ranked.csv")
    assert (
        il.read_table("ranked.csv")["rank"].tolist() == pd.read_csv("ranked.csv")["rank"].tolist()
    )


def test_no_message_names_a_flag():
    files = [*SAME.values(), *ALIGNED.values(), *REFUSED.values(), *BROKEN.values()]
    files += [path.read_bytes() for path in FILES.iterdir()]
    said = [text for data in files for text in messages(data)] + messages("a\n1", sheet="x")
    assert len(said) > 100 and not [text for text in said if re.search("--[a-z]", text)]


@pytest.mark.parametrize(
    "form", ["two words", "limits", "numbers as names", "a late double tab", "names with spaces"]
)
def test_each_piece_of_advice_works(form):
    (message,) = messages(REFUSED[form])
    offered = re.findall(r"(\w+)=(\[.*?\]|'\w+'|\d+)", message)
    assert offered
    for keyword, value in offered:
        frame = read(REFUSED[form], **{keyword: ast.literal_eval(value)})
        assert len(frame.select_dtypes("number").dropna()) >= 10


@pytest.mark.parametrize(
    "keywords",
    [{"header": 0}, {"separator": ";;"}, {"decimal": "dot"}, {"below_limit": 1}, {"sheet": 0}],
)
def test_a_bad_keyword_is_named(keywords):
    with pytest.raises(ValueError, match=f"{next(iter(keywords))} must be"):
        read(SAME["clean"], **keywords)


def test_no_header_is_none_as_in_pandas():
    assert read(REFUSED["numbers as names"], header=None).shape == (13, 3)

"""The HTML report, read as text and in Chromium."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import illumination as il

HOSTILE = "<img src=x onerror=alert(1)>"


def words(html):
    page = BeautifulSoup(html, "html.parser")
    for part in page(["style", "script"]):
        part.decompose()
    return " ".join(page.get_text(" ").split())


@pytest.fixture
def report(command, known):
    """250 rows, of which 230 are far out and one is empty. Names and cells hold markup."""
    names = {"y": f"y{HOSTILE}"}
    known.rename(columns=names).to_csv("good.csv", index=False)
    new = pd.DataFrame({"who": HOSTILE, "x": 0.0, "y": np.r_[np.arange(100, 330), np.zeros(20)]})
    new.loc[249, ["x", "y"]] = new.loc[248, "x"] = np.nan
    new.rename(columns=names).to_csv("new.csv", index=False)
    command("check new.csv --reference good.csv --label who -o report.html")
    return Path("report.html")


@pytest.fixture
def browser():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium, args=flags)
        yield launched.new_page(viewport={"width": 390, "height": 800})
        launched.close()


def test_it_tells_the_whole_story(report, command):
    text = words(report.read_text())
    assert "compared with those of good.csv" in text and "A line is a line of the file" in text
    assert "230 of 249 rows are flagged. If all were good, chance alone would flag" in text
    assert f"would flag about {249 * 4 / 91:.0f}" in text
    assert re.search(r"Not scored 1 row: a missing value in .*? Line 251 ", text)
    assert "1 row: judged without x. Line 250" in text
    assert "Farther out than all 90 reference rows" in text and "p =" not in text
    assert text.index("Line 231 ") < text.index("Line 2 ")  # the farthest comes first
    assert "--force" in command("check new.csv --reference good.csv -o report.html", 2)[1]


def test_outliers_writes_one_for_groups(command):
    command("outliers known.csv --by grade --p-value 0.1 -o report.html")
    flags = command("outliers known.csv --by grade --p-value 0.1")[0].count("True")
    html = Path("report.html").read_text()
    assert html.count("<article") == flags > 0
    assert "would give about 9" in html and "Group 'high'" in words(html)
    assert ".html" not in command("rank known.csv -o ranked.html", 2)[1].partition("must end")[2]


@pytest.mark.parametrize("line", ["outliers people.csv", "check people.csv --reference known.csv"])
def test_no_column_names_a_row_unless_it_is_asked_for(command, known, line):
    people = known[["x", "y"]].assign(
        name=[f"Ann{i}" for i in range(90)], ssn="078-05", hiv="positive"
    )
    people.loc[4, "y"] = 500
    people.to_csv("people.csv", index=False)
    shown = command(f"{line} -o report.html")[1] + Path("report.html").read_text()
    assert "line 6: y is too high" in shown
    assert not re.search("Ann4|078-05|positive", shown)
    shown = command(f"{line} --label name -o named.html")[1], Path("named.html").read_text()
    assert all("name: Ann4" in text and "078-05" not in text for text in shown)


def test_python_names_rows_only_on_request(tmp_path):
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 2)), columns=["x", "y"])
    X = X.assign(name=[f"Ann{i}" for i in range(100)]).set_axis([f"id-{i}" for i in range(100)])
    X.loc["id-4", "y"] = 500
    detector = il.IlluminationOutlierDetector().fit(X)
    plain = detector.report(X)
    assert "row 4: y is too high: 500" in str(plain)
    assert not re.search("Ann4|id-4", plain.html + str(plain) + plain._repr_html_())
    assert "row 4 (name: Ann4)" in str(detector.report(X, "name"))
    assert "row 4 (id-4)" in str(detector.report(X, X.index))
    with pytest.raises(ValueError, match="labels must name columns"):
        detector.report(X, "nmae")
    plain.save(tmp_path / "report.html")
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == plain.html
    with pytest.raises(FileExistsError):
        plain.save(tmp_path / "report.html")


def test_on_a_phone_and_in_print(report, browser):
    page, requests = browser, []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.resolve().as_uri())
    assert len(requests) == 1 and page.locator("img").count() == 0
    assert HOSTILE in page.locator("article h3").first.inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    bar, mark = (page.locator(f"tr.cause {tag}").first.bounding_box() for tag in "ib")
    assert bar["x"] + 0.68 * bar["width"] < mark["x"] < bar["x"] + bar["width"]
    shown = "[...document.querySelectorAll('article')].filter(a => a.checkVisibility()).length"
    assert page.evaluate(shown) == 50
    page.emulate_media(media="print")
    assert page.evaluate(shown) == 230


def test_a_reader_finds_any_row_and_prints_only_the_clear_ones(browser, tmp_path):
    X = np.random.default_rng(0).normal(size=(2000, 2))
    X[:200, 0] += 12
    X[300, 1], X[301, 0], X[302] = -40, np.nan, np.nan
    detector = il.IlluminationOutlierDetector().fit(X)
    grades = detector.explain(X)["grade"]
    detector.report(X).save(tmp_path / "report.html")
    browser.goto((tmp_path / "report.html").as_uri())
    top = browser.inner_text("body").partition("Details")[0]
    assert re.search(r"20\d rows are alike, and form a group: x0 is high", top)
    assert not re.search("alpha|level|approximate|exact|--|=True|=False", top)
    browser.emulate_media(media="print")
    shown = "[...document.querySelectorAll('article')].filter(a => a.checkVisibility()).length"
    assert 1 <= browser.evaluate(shown) < 30
    browser.emulate_media(media="screen")
    answers = {17: "Clear.", grades.eq("borderline").idxmax(): "Borderline.", 302: "Not scored"}
    answers |= {grades[303:].eq("").idxmax(): "Not flagged.", 2000: "no such row"}
    for row, answer in answers.items():
        browser.fill("input", str(row))
        browser.press("input", "Enter")
        assert answer in browser.inner_text("output")
    assert browser.is_visible("#at-17")


def test_every_value_outside_its_interval_is_marked(shared_data):
    table = pd.read_csv(shared_data / "diabetes.csv")
    reference = il.ReferenceRegion().fit(table[table["group"] == "Normal"].iloc[:, 1:])
    overt = table[table["group"].str.startswith("Overt")]
    html, cells = reference.report(overt).html, reference.explain_cells(overt)
    low, high = cells["value"] < cells["low"], cells["value"] > cells["high"]
    assert cells["mark"].tolist() == np.select([low, high], ["low", "high"], "").tolist()
    assert (html.count(" low<td>"), html.count(" high<td>")) == (low.sum(), high.sum())
    assert html.count("◆<td>") == cells["cause"].sum() < (low | high).sum()
    assert html.count("Farther out than all 76 reference rows") == 33


def test_the_top_counts_what_the_flags_leave_out(shared_data):
    table = pd.read_csv(shared_data / "pbc.csv")
    lived, died = (table[table["died"] == word].drop(columns="died") for word in ("no", "yes"))
    with pytest.warns(il.DataWarning, match="have gaps"):
        reference = il.ReferenceRegion(method="approximate", n_directions=200).fit(lived)
    page = BeautifulSoup(reference.report(died).html, "html.parser")
    marked = reference.explain_cells(died)["mark"].ne("").groupby("row").any()
    count = (marked & reference.explain(died)["inside"]).sum()
    links = {link.text: link["href"] for link in page.select(".result a")}
    assert list(links) == [
        f"{count} rows not flagged, but with a value out of range",
        f"{died.isna().any(axis=1).sum()} rows scored on part of their values",
    ]
    assert all(page.select(target) for target in links.values())
    assert all(re.search(rf"\b{value:g}\b", page.text) for value in died["bili"].nlargest(15))

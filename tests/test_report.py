"""The HTML report, read as text and in Chromium."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture
def report(command, known):
    """250 rows, of which 230 are far out and one is empty. Names and cells hold markup."""
    names = {"y": f"y{HOSTILE}"}
    known.rename(columns=names).to_csv("good.csv", index=False)
    new = pd.DataFrame({"who": HOSTILE, "x": 0.0, "y": np.r_[np.arange(100, 330), np.zeros(20)]})
    new.loc[249, ["x", "y"]] = new.loc[248, "x"] = np.nan
    new.rename(columns=names).to_csv("new.csv", index=False)
    command("check new.csv --reference good.csv -o report.html")
    return Path("report.html")


def test_it_tells_the_whole_story(report, command):
    text = " ".join(
        re.sub(r"<style>.*?</style>|<[^>]*>", " ", report.read_text(), flags=re.S).split()
    )
    assert "We compared 249 rows with a reference of good rows, good.csv" in text
    assert "230 of 249 rows are flagged. If all rows were good, chance alone would flag" in text
    assert f"would flag about {249 * 4 / 91:.1f}" in text
    assert re.search(r"were not scored 1 row: a missing value in .*? Line 251 ", text)
    assert "1 row: judged without x. Line 250" in text
    assert text.index("Line 231 ") < text.index("Line 2 ")  # the farthest comes first
    assert "--force" in command("check new.csv --reference good.csv -o report.html", 2)[1]


def test_outliers_writes_one_for_groups(command):
    summary = command("outliers known.csv --by grade --p-value 0.1 -o report.html")[1]
    counts, text = re.findall(r"Outliers: (\d+)", summary), Path("report.html").read_text()
    assert text.count("<article>") == sum(map(int, counts)) > 0
    assert "would flag about 9.0" in text and "Group &#x27;high&#x27;" in text
    assert ".html" not in command("rank known.csv -o ranked.html", 2)[1].partition("must end")[2]


def test_on_a_phone_and_in_print(report):
    if not (chromium := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        page, requests = browser.new_page(viewport={"width": 390, "height": 800}), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.resolve().as_uri())
        assert len(requests) == 1 and page.locator("img, script").count() == 0
        assert HOSTILE in page.locator("article h3").first.inner_text()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        bar, mark = (page.locator(f"tr.cause {tag}").first.bounding_box() for tag in "ib")
        assert bar["x"] + 0.68 * bar["width"] < mark["x"] < bar["x"] + bar["width"]
        shown = "[...document.querySelectorAll('article')].filter(a => a.checkVisibility()).length"
        assert page.evaluate(shown) == 100
        page.emulate_media(media="print")
        assert page.evaluate(shown) == 230
        browser.close()

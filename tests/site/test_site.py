"""Every page fits the screen, and the search, the links and the folds work."""

import json
import re

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from reading import LAPTOP, PAGES, PHONE, SITE, Reader

from book import api

# What does not fit the window. Code may scroll sideways, and on a phone so may a table.
MISFITS = """async (phone) => {
  document.querySelectorAll("main details").forEach((fold) => (fold.open = true));
  dispatchEvent(new Event("resize"));
  const found = [], page = document.documentElement;
  const name = (item) => item.textContent.replace(/\\s+/g, " ").slice(-90);
  if (page.scrollWidth > page.clientWidth) found.push(`the page is ${page.scrollWidth} px wide`);
  const edge = document.querySelector("main").getBoundingClientRect().right;
  for (const item of document.querySelectorAll("main math, main table")) {
    if (phone && item.closest("table")) continue;
    const holder = item.closest(".formula, .scrolls");
    const cut = holder && holder.scrollWidth > holder.clientWidth + 1;
    if (cut || item.getBoundingClientRect().right > edge + 1) {
      found.push(`a ${item.localName} is cut: ${name(item)}`);
    }
    const size = (element) => parseFloat(getComputedStyle(element).fontSize);
    if (size(item) < 0.65 * size(item.parentElement)) {
      found.push(`a ${item.localName} is shrunk to ${size(item)} px: ${name(item)}`);
    }
  }
  for (const table of document.querySelectorAll("main .scrolls table")) {
    const texts = document.createTreeWalker(table, NodeFilter.SHOW_TEXT), range = new Range();
    while (texts.nextNode()) {
      const node = texts.currentNode, inCode = node.parentElement.closest("code");
      for (const word of node.data.matchAll(inCode ? /\\S+/g : /\\w+/g)) {
        range.setStart(node, word.index);
        range.setEnd(node, word.index + word[0].length);
        if (range.getClientRects().length > 1) found.push(`a word is broken: ${word[0]}`);
      }
    }
  }
  for (const cell of document.querySelectorAll("main .scrolls td")) {
    const cramped = cell.textContent.trim().split(/\\s+/).length > 3 && cell.clientWidth < 100;
    if (cramped) found.push(`a cell has one word a line: ${name(cell)}`);
  }
  for (const item of document.querySelectorAll("main span.math")) {
    found.push(`a formula is left as TeX: ${name(item)}`);
  }
  return found;
}"""


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_the_screen_and_needs_no_other_host(reader: Reader, name: str) -> None:
    page = reader.open(name, PHONE)
    found = [f"at {PHONE} px, {fault}" for fault in page.evaluate(MISFITS, True)]
    reader.resize(LAPTOP)
    found += [f"at {LAPTOP} px, {fault}" for fault in page.evaluate(MISFITS, False)]
    for image in page.locator("main img:not([alt]), main img[alt='']").all():
        found.append(f"{image.get_attribute('src')} has no alt text")
    if found := found + reader.faults:
        pytest.fail("\n".join(found), pytrace=False)


def test_the_check_sees_a_wide_table_and_a_script_from_elsewhere(reader: Reader) -> None:
    page = reader.open("index.html", LAPTOP)
    page.evaluate(
        """async () => {
          document.querySelector("main").innerHTML += `<table><td>${"x".repeat(400)}</td></table>`;
          await fetch(location.origin.replace("127.0.0.1", "localhost")).catch(() => {});
        }"""
    )
    assert any("a table is cut" in fault for fault in page.evaluate(MISFITS, False))
    assert len(reader.faults) == 1 and "localhost" in reader.faults[0]


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("IlluminationQDA", "api/inference.html.*#illuminationqda$"),
        ("il.rank", "api/depth.html.*#rank$"),
        ("bagplot", "api/plot.html.*#plot.bagplot$"),
        ("Polytope.floating_body", "api/geometry.html.*#polytope.floating_body$"),
        ("aplpack bagplot", "guide/from_r.html"),
        ("outliers csv", "(guide/command_line|tour|outliers).html"),
        ("convex hull", "guide/glossary.html"),
        ("--reference", "guide/command_line.html.*#data"),
        ("missing values", "guide/api.html.*#missing-values"),
        ('"missing values"', "guide/api.html.*#missing-values"),
        ("NaN", "guide/api.html.*#missing-values"),
        ("multi-output", "prediction.html"),
        ("paired", "compare.html.*#paired-samples"),
        ("install", "index.html.*#install"),
        ("table 3", "classification.html.*#table-3"),
    ],
)
def test_search_puts_the_right_page_first(reader: Reader, query: str, first: str) -> None:
    page = reader.open("index.html", LAPTOP)
    page.locator(".aa-Input").fill(query)
    page.locator(".aa-Item a").first.click()
    expect(page).to_have_url(re.compile(re.escape(reader.address) + first), timeout=15_000)


def test_search_leads_with_the_entry_of_every_public_name(reader: Reader) -> None:
    firsts = reader.open("index.html", LAPTOP).evaluate(
        """async (names) => {
          const fuse = { _docs: await (await fetch("search.json")).json() };
          const found = names.map((name) => fuseSearch(name, fuse, { limit: 1 }));
          return (await Promise.all(found)).map(([first]) => first.href.split("#")[1]);
        }""",
        [*api.links()],
    )
    assert firsts == [name.lower() for name in api.links()]


def test_search_knows_nothing_of_folded_source() -> None:
    entries = json.loads((SITE / "search.json").read_text(encoding="utf-8"))
    index = " ".join(one["text"] for one in entries if one["href"].startswith("polytopes"))
    page = BeautifulSoup((SITE / "polytopes.html").read_text(encoding="utf-8"), "html.parser")
    source = " ".join(tag.get_text() for tag in page.select("details pre"))
    names = set(re.findall(r"def _\w+\(self", source))
    assert index and names and not [name for name in names if name in index]


def test_a_name_in_a_chapter_leads_to_its_entry(reader: Reader) -> None:
    page = reader.open("polytopes.html", LAPTOP)
    expect(page.locator("h1.title")).to_have_text("3. Polytopes")
    page.locator("main a[href*='api/']", has_text="Polytope").first.click()
    expect(page.locator("section#polytope h2")).to_be_in_viewport()


def test_a_tap_enlarges_a_figure(reader: Reader) -> None:
    page = reader.open("ellipsoids.html", PHONE)
    figure = page.locator("main img").first
    box = figure.bounding_box()
    figure.click()
    large = page.locator("dialog img")
    expect(large).to_be_visible()
    assert box and large.evaluate("image => image.offsetWidth") > 1.5 * box["width"]
    page.get_by_role("button", name="Close").click()
    expect(large).to_have_count(0)


def test_an_answer_and_its_output_are_folded(reader: Reader) -> None:
    page = reader.open("ellipsoids.html", LAPTOP)
    answer = page.locator("#exercises details").first
    expect(answer.locator(".cell-output")).to_be_hidden()
    answer.locator("summary").click()
    expect(answer.locator(".cell-output")).to_be_visible()
    expect(answer.locator("> p")).to_be_visible()  # the words of its opening comment

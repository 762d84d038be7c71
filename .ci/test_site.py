"""The built site in headless Chromium. Run `make docs`, then `pytest .ci/test_site.py`."""

import json
import re
import shutil
import threading
from collections.abc import Callable, Iterator
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import frames
import numpy as np
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import Browser, Locator, Page, Route, expect, sync_playwright

from illumination.widgets._view import View, number

SITE = Path(__file__).parents[1] / "_docs"
PAGES = sorted(path.relative_to(SITE).as_posix() for path in SITE.rglob("*.html"))
PHONE, LAPTOP = 390, 1280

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
  for (const item of document.querySelectorAll("main span.math")) {
    found.push(`a formula is left as TeX: ${name(item)}`);
  }
  return found;
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        pass


class Reader:
    """A browser tab on the site. It records each request to another host, and does not send it."""

    def __init__(self, page: Page, address: str) -> None:
        self.page, self.address = page, address
        self.faults: list[str] = []
        page.route(re.compile(f"^(?!{re.escape(address)}|file:)"), self._refuse)
        page.on("pageerror", lambda error: self.faults.append(f"a script fails: {error}"))

    def _refuse(self, route: Route) -> None:
        self.faults.append(f"it asks for {route.request.url}")
        route.abort()

    def resize(self, width: int) -> None:
        self.page.set_viewport_size({"width": width, "height": 800})

    def blank(self, width: int) -> Page:
        self.faults.clear()
        self.resize(width)
        return self.page

    def open(self, name: str, width: int) -> Page:
        self.blank(width).goto(self.address + name)
        return self.page


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    assert PAGES, "there is no site: run 'make docs'"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-gpu"]
        )


@pytest.fixture(scope="module")
def reader(browser: Browser) -> Iterator[Reader]:
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=str(SITE)))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server:
        yield Reader(
            browser.new_page(has_touch=True, reduced_motion="reduce"),
            f"http://127.0.0.1:{server.server_port}/",
        )
        server.shutdown()


@pytest.mark.parametrize("name", PAGES)
def test_a_page_fits_the_screen_and_needs_no_other_host(reader: Reader, name: str) -> None:
    if name.startswith("api/") and "/api/" in reader.page.url:
        # The entries share one frame, and loading it again is most of the work.
        html = (SITE / name).read_text(encoding="utf-8")
        page, body = reader.blank(PHONE), re.split("</?main[^>]*>", html)[1]
        page.locator("main").evaluate("(main, body) => (main.innerHTML = body)", body)
    else:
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
        ("IlluminationQDA", "api/IlluminationQDA.html"),
        ("central_region", "api/central_region.html"),
        ("il.rank", "api/rank.html"),
        ("bagplot", "api/plot.bagplot.html"),
        ("Polytope.floating_body", "api/Polytope.html"),
        ("aplpack bagplot", "guide/from_r.html"),
        ("outliers csv", "(guide/command_line|00_tour|17_outliers).html"),
        ("convex hull", "guide/glossary.html"),
        ("--reference", "guide/command_line.html.*#data"),
        ("missing values", "(guide/command_line|18_reference).html.*#.*(file|missing)"),
        ('"missing values"', "(guide/command_line|18_reference).html.*#.*(file|missing)"),
        ("table 3", "16_classification.html.*#table-3"),
    ],
)
def test_search_puts_the_right_page_first(reader: Reader, query: str, first: str) -> None:
    page = reader.open("index.html", LAPTOP)
    page.locator(".aa-Input").fill(query)
    page.locator(".aa-Item a").first.click()
    expect(page).to_have_url(re.compile(re.escape(reader.address) + first), timeout=15_000)


def test_search_knows_nothing_of_folded_source() -> None:
    entries = json.loads((SITE / "search.json").read_text(encoding="utf-8"))
    index = " ".join(one["text"] for one in entries if one["href"].startswith("03_polytopes"))
    page = BeautifulSoup((SITE / "03_polytopes.html").read_text(encoding="utf-8"), "html.parser")
    source = " ".join(tag.get_text() for tag in page.select("details pre"))
    names = set(re.findall(r"def _\w+\(self", source))
    assert index and names and not [name for name in names if name in index]


def test_an_entry_has_its_own_title_and_contents(reader: Reader) -> None:
    page = reader.open("api/Sample.html", LAPTOP)
    expect(page).to_have_title(re.compile("^Sample "))
    page.locator("#TOC a", has_text=".median").click()
    expect(page.locator("section#median")).to_be_in_viewport()


def test_a_name_in_a_chapter_leads_to_its_entry(reader: Reader) -> None:
    page = reader.open("03_polytopes.html", LAPTOP)
    expect(page.locator("h1.title")).to_have_text("3. Polytopes")
    page.locator("main a.api", has_text="Polytope").first.click()
    expect(page.locator("h1.title")).to_have_text("Polytope")


def test_a_tap_enlarges_a_figure(reader: Reader) -> None:
    page = reader.open("01_ellipsoids.html", PHONE)
    figure = page.locator("main img").first
    box = figure.bounding_box()
    figure.click()
    large = page.locator("dialog img")
    expect(large).to_be_visible()
    assert box and large.evaluate("image => image.offsetWidth") > 1.5 * box["width"]
    page.get_by_role("button", name="Close").click()
    expect(large).to_have_count(0)


def test_an_answer_and_its_output_are_folded(reader: Reader) -> None:
    page = reader.open("01_ellipsoids.html", LAPTOP)
    answer = page.locator("#exercises details").first
    expect(answer.locator(".cell-output")).to_be_hidden()
    answer.locator("summary").click()
    expect(answer.locator(".cell-output")).to_be_visible()
    expect(answer.locator("> p")).to_be_visible()  # the words of its opening comment


def recorded_page(name: str) -> str:
    mark = f'data-recording="{name}"'
    return next(page for page in PAGES if mark in (SITE / page).read_text(encoding="utf-8"))


@cache
def python_widget(name: str) -> View:
    return frames.PLANS[name].make()


class Replay:
    """A widget on a page that is opened as a file, beside the same widget in Python."""

    def __init__(self, page: Page, name: str) -> None:
        self.page, self.plan = page, frames.PLANS[name]
        self.axes = {one["key"]: one for one in frames.read(SITE / f"frames/{name}.js")["axes"]}
        page.goto((SITE / recorded_page(name)).as_uri())
        self.holder = page.locator(f"[data-recording={name}]")
        self.holder.scroll_into_view_if_needed()
        expect(self.holder.locator(".il-stage > svg")).to_be_visible()
        expect(self.holder.locator("img")).to_be_hidden()
        self.view = python_widget(name)
        self.view._canvas.room = frames.WIDTHS[1]
        self.follow({key: one["values"][one["start"]] for key, one in self.axes.items()})

    def follow(self, state: dict[str, Any]) -> None:
        """Make a move in Python, and wait for the page to show the same numbers and handles."""
        frames.move(self.view, state)
        cells = [number(value) for value in self.view.readings.values()]
        expect(self.holder.locator(".il-readings td")).to_have_text(cells)
        expect(self.holder.locator(".il-side")).to_contain_text(self.view.message)
        for handle in self.plan.handles:
            expect(self.handle(handle)).to_have_attribute(
                "transform", "translate({:.1f} {:.1f})".format(*self.spot(handle))
            )

    def handle(self, name: str) -> Locator:
        return self.holder.locator(f"[data-handle='{name}']")

    def spot(self, handle: str) -> Any:
        return next(one.spots[handle] for one in self.view._picture.panels if handle in one.spots)

    def other_value(self, key: str, steps: int = 1) -> Any:
        values = self.axes[key]["values"]
        return values[(values.index(frames.value_of(self.view, key)) + steps) % len(values)]

    def drag(self, handle: str, gesture: Callable[[Any, Any], None]) -> None:
        """Drag a handle to where Python draws it at another value."""
        stage, key = self.holder.locator(".il-stage > svg"), self.plan.handles[handle]
        stage.evaluate("svg => svg.scrollIntoView({ block: 'center', behavior: 'instant' })")
        box = stage.bounding_box()
        assert box
        corner, scale = np.array([box["x"], box["y"]]), box["width"] / self.view._picture.width
        # On a fine grid the next value is so near that a finger's move would count as a tap.
        steps = max(len(self.axes[key]["values"]) // 8, 1)
        start, state = self.spot(handle), {key: self.other_value(key, steps)}
        frames.move(self.view, state)
        gesture(corner + scale * start, corner + scale * self.spot(handle))
        self.follow(state)


def move_controls(replay: Replay) -> None:
    """Step each slider with a key, and use each menu and button."""
    for key, axis in replay.axes.items():
        control, value = replay.holder.locator(f".il-{key}"), replay.other_value(key)
        if axis.get("kind") == "slider":
            step = "ArrowRight" if value > axis["values"][0] else "Home"
            control.locator("[type=range]").press(step)
        elif axis.get("kind") == "menu":
            control.locator("select").select_option(index=axis["values"].index(value))
        elif axis.get("kind") == "button":
            control.get_by_role("button").click()
        else:
            continue
        replay.follow({key: value})


def move_handles_by_keys(replay: Replay) -> None:
    stage, values = replay.holder.locator(".il-stage"), replay.axes["t"]["values"]
    stage.press("ArrowDown")
    replay.follow({"t": values[values.index(4) - 1]})
    stage.press("Space")  # the dot on the curve, which moves sideways too
    stage.press("ArrowRight")
    replay.follow({"t": 4})


def pick_a_listed_row(replay: Replay) -> None:
    row = replay.other_value("row")
    replay.holder.get_by_role("button", name=f"row {row}", exact=True).click()
    replay.follow({"row": row})
    expect(replay.holder.locator(".il-record caption")).to_have_text(f"row {row}")


@pytest.mark.parametrize("name", frames.PLANS)
def test_a_widget_follows_mouse_keys_and_finger_as_in_python(reader: Reader, name: str) -> None:
    """One test does it all, since loading a chapter is most of the work."""

    def by_mouse(start: Any, end: Any) -> None:
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=2)
        page.mouse.up()

    def by_finger(start: Any, end: Any) -> None:
        points = [[{"x": x, "y": y}] for x, y in np.linspace(start, end, 3).tolist()]
        kinds = ["touchStart", "touchMove", "touchMove", "touchEnd"]
        for kind, touches in zip(kinds, [*points, []], strict=True):
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": touches})

    page = reader.blank(LAPTOP)
    replay, screen = Replay(page, name), page.context.new_cdp_session(page)
    if name == "ellipsoid":
        move_handles_by_keys(replay)
    if name == "explore":
        pick_a_listed_row(replay)
    for handle in replay.plan.handles:
        replay.drag(handle, by_mouse)
    move_controls(replay)

    reader.resize(PHONE)
    replay.view._canvas.room = frames.WIDTHS[0]
    picture = replay.holder.locator(".il-stage > svg")
    expect(picture).to_have_attribute("width", str(frames.WIDTHS[0]))
    assert picture.evaluate("svg => svg.getScreenCTM().a") > 0.9  # so its text can be read
    for handle in replay.plan.handles:
        replay.drag(handle, by_finger)
    key, axis = next(pair for pair in replay.axes.items() if pair[1].get("kind") == "slider")
    replay.holder.locator(f".il-{key} [type=range]").tap(position={"x": 2, "y": 12})
    replay.follow({key: axis["values"][0]})
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE
    assert not reader.faults


def test_the_lamp_can_follow_its_dashed_line() -> None:
    view = frames.PLANS["lamp"].make()
    first = view.readings["area with the cone"]
    areas = [view.set(lamp=at).readings["area with the cone"] for at in frames.lamp_places()]
    assert np.isclose(areas, first).sum() > 30


def test_a_recording_is_loaded_only_when_it_comes_into_view(reader: Reader) -> None:
    page = reader.open("04_bodies.html", LAPTOP)
    page.wait_for_load_state("networkidle")
    loaded = "performance.getEntriesByType('resource').some((one) => /frames/.test(one.name))"
    assert not page.evaluate(loaded)
    page.locator("[data-recording]").scroll_into_view_if_needed()
    page.wait_for_function(loaded)


def test_without_scripts_the_still_picture_stays(browser: Browser) -> None:
    with browser.new_page(java_script_enabled=False) as page:
        page.goto((SITE / "04_bodies.html").as_uri())
        expect(page.locator("[data-recording] img")).to_be_visible()

"""A recorded widget shows what the widget in Python does."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pytest
from playwright.sync_api import Browser, Locator, Page, expect
from reading import LAPTOP, PAGES, PHONE, SITE, Reader

from book import frames
from illumination.widgets._view import View, number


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


def test_a_recording_is_loaded_only_when_it_comes_into_view(reader: Reader) -> None:
    page = reader.open("bodies.html", LAPTOP)
    page.wait_for_load_state("networkidle")
    loaded = "performance.getEntriesByType('resource').some((one) => /frames/.test(one.name))"
    assert not page.evaluate(loaded)
    page.locator("[data-recording]").scroll_into_view_if_needed()
    page.wait_for_function(loaded)


def test_without_scripts_the_still_picture_stays(browser: Browser) -> None:
    with browser.new_page(java_script_enabled=False) as page:
        page.goto((SITE / "bodies.html").as_uri())
        expect(page.locator("[data-recording] img")).to_be_visible()

"""Each test does what a chapter's "Try it" says, on the site, and checks the promised reading."""

import numpy as np
import pytest
from playwright.sync_api import expect
from reading import LAPTOP

# Pixels of the window, evenly along the dashed line. Those outside the picture are left out.
DASHED_LINE = """(svg) => {
  const line = svg.querySelector("[stroke-dasharray]");
  const box = svg.querySelector("rect[stroke]").getBoundingClientRect();
  return [...Array(40).keys()]
    .map((i) => line.getPointAtLength((i / 40) * line.getTotalLength()))
    .map((point) => point.matrixTransform(line.getScreenCTM()))
    .filter(({ x, y }) => x > box.left && x < box.right && y > box.top && y < box.bottom)
    .map(({ x, y }) => [x, y]);
}"""


class Widget:
    """The widget of a page, with only what a reader has: the mouse, the keys and the readings."""

    def __init__(self, reader, name):
        self.page = reader.open(f"{name}.html", LAPTOP)
        self.holder = self.page.locator("[data-recording]")
        self.holder.scroll_into_view_if_needed()
        self.picture = self.holder.locator(".il-stage > svg")
        expect(self.picture).to_be_visible()
        self.picture.evaluate("svg => svg.scrollIntoView({ block: 'center', behavior: 'instant' })")

    @property
    def readings(self):
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        rows = self.holder.locator(".il-readings tr").all_inner_texts()
        return dict(row.strip().split("\t") for row in rows)

    def __getitem__(self, name):
        return float(self.readings[name].removesuffix(" %"))

    def setting(self, key):
        return float(self.holder.locator(f".il-{key} input").last.input_value().strip(" %"))

    def step(self, key, press="ArrowRight"):
        self.holder.locator(f".il-{key} [type=range]").press(press)

    def slide(self, key, value):
        self.step(key, "Home")
        for _ in range(100):
            if self.setting(key) == value:
                return
            self.step(key)
        pytest.fail(f"the slider {key} has no step at {value}")

    def spot(self, handle):
        return np.array(
            self.holder.locator(f"[data-handle='{handle}']").evaluate(
                "handle => { const { e, f } = handle.getScreenCTM(); return [e, f]; }"
            )
        )

    def drag(self, handle, end):
        self.page.mouse.move(*self.spot(handle))
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.page.mouse.up()

    def at(self, across, down):
        """A pixel of the picture, from shares of its width and height."""
        box = self.picture.bounding_box()
        return np.array([box["x"] + across * box["width"], box["y"] + down * box["height"]])

    def over_samples(self, name, count):
        found = []
        for _ in range(count):
            self.holder.get_by_role("button", name="New sample").click()
            found.append(self[name])
        return np.array(found)


def test_a_lamp_at_4_6_doubles_the_disc(reader):
    widget = Widget(reader, "gd")
    for _ in range(6):  # upwards, a little at a time
        widget.drag("lamp", widget.spot("lamp") - [0, 5])
    assert widget.setting("t") == 4.6
    assert widget["illumination"] == pytest.approx(2, abs=0.005)
    slope = widget["slope"]
    widget.slide("d", 10)
    assert widget["slope"] < slope / 2


def test_the_floating_body_of_a_triangle_vanishes_sooner(reader):
    def steps_until_it_vanishes():
        widget.step("delta", "Home")
        for count in range(1, 20):
            widget.step("delta")
            if "floating body, about" not in widget.readings:
                return count
        pytest.fail("the floating body never vanishes")

    widget = Widget(reader, "bodies")
    before, middle = (
        steps_until_it_vanishes(),
        (widget.spot("corners 2") + widget.spot("corners 4")) / 2,
    )
    for corner in "corners 2", "corners 4":
        widget.drag(corner, middle + 0.15 * (widget.spot(corner) - middle))
    assert widget["area of the polygon"] == pytest.approx(5.775)  # that of the other three corners
    assert steps_until_it_vanishes() < before


def test_turning_the_halfplane_finds_the_least_count(reader):
    def least_count():
        widget.step("angle", "Home")
        counts = []
        for _ in range(72):
            counts.append(widget["rows in this halfplane"])
            widget.step("angle")
        return min(counts)

    widget = Widget(reader, "halfspace_depth")
    assert least_count() == widget["fewest at any angle"] == 2
    widget.drag("point", widget.at(0.35, 0.43))  # the middle of the rows
    assert least_count() == widget["fewest at any angle"] == 7


@pytest.mark.parametrize("name", ["illumination_depth", "index"])
def test_along_the_dashed_line_the_cone_keeps_its_area(reader, name):
    widget, places = Widget(reader, name), set()
    area, pixels = widget["area with the cone"], widget.picture.evaluate(DASHED_LINE)
    for pixel in pixels:
        widget.drag("lamp", pixel)
        assert widget["area with the cone"] == area
        places.add(tuple(widget.spot("lamp")))
    assert len(places) == len(pixels) > 20

    scores = []
    for across in 0.8, 0.95:  # outwards, past the last row
        widget.drag("lamp", widget.at(across, across - 0.05))
        scores.append((widget["depth"], widget["relative illumination"]))
    assert scores[0][0] == scores[1][0] == 0 and scores[0][1] < scores[1][1]


def test_four_times_the_rows_halve_the_error(reader):
    widget, errors = Widget(reader, "consistency"), []
    for n in 500, 2000:
        widget.slide("n", n)
        errors.append(widget.over_samples("error of the region", 8).mean())
    assert errors[1] / errors[0] == pytest.approx(0.5, abs=0.1)


def test_our_contour_follows_the_cluster_when_the_formula_says(reader):
    widget = Widget(reader, "robustness")
    widget.step("push", "End")
    assert min(widget["growth of the hull"], widget["growth of the ellipse"]) > 1000
    widget.slide("m", 65)
    for m in range(65, int(widget["enough to break ours"])):
        assert widget["contaminants"] == m and widget["growth of our contour"] < 2
        widget.step("m")
    assert widget["contaminants"] == 67 and widget["growth of our contour"] > 1000


def test_the_extreme_regions_change_with_k(reader):
    widget, found = Widget(reader, "extreme_regions"), []
    for k in 20, 200:
        widget.slide("k", k)
        found.append((widget["tail index"], widget["growth factor"]))
    assert found[0][0] != found[1][0] and found[0][1] < found[1][1]


def test_a_higher_level_cures_15_per_cent_of_bad_rows_but_not_30(reader):
    widget, ours = Widget(reader, "classification"), "error of illumination QDA"
    first, start = widget[ours], widget.spot("clump")
    widget.drag("clump", widget.at(0.1, 0.9))
    assert (widget.spot("clump") != start).all()
    widget.drag("clump", widget.at(0.9, 0.05))
    widget.slide("share", 15)
    assert widget[ours] > 2 * first
    widget.slide("alpha", 0.25)
    assert widget[ours] < 1.25 * first
    widget.slide("share", 30)
    for level in 0.05, 0.12, 0.25, 0.35:
        widget.slide("alpha", level)
        assert widget[ours] > 2 * first


def test_with_few_rows_the_share_strays_farther_from_the_coverage(reader):
    widget, spreads = Widget(reader, "reference"), []
    for n in 2000, 50:
        widget.slide("n", n)
        spreads.append(np.ptp(widget.over_samples("holds, of 20,000 new rows", 6)))
    assert spreads[0] < spreads[1] / 2


def test_the_explorer_changes_its_columns_and_its_level_and_picks_a_row(reader):
    widget = Widget(reader, "explore")
    expect(widget.holder.locator(".il-why")).to_contain_text("petal length (cm) is too low")
    lights = {widget["illumination"]}
    widget.holder.locator(".il-x select").select_option("petal width (cm)")
    lights.add(widget["illumination"])
    widget.step("alpha")
    lights.add(widget["illumination"])
    listed = widget.holder.locator(".il-list button[data-action^=pick]")
    expect(listed).to_have_count(10)
    listed.last.click()
    assert len(lights | {widget["illumination"]}) == 4

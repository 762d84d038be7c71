"""The widgets in headless Chromium, with a live kernel behind them.

A server and a page are slow to start, so the tests share them.
"""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest

import illumination as il
from illumination import widgets
from illumination.cli import _serve, main

api = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
pytest.importorskip("voila", reason="voila is not installed")
expect = api.expect

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")

PATIENCE = 180_000  # milliseconds: a fresh kernel may have to compile
PROBE, WINDOW = "[data-handle=probe]", {"width": 1200, "height": 1300}
COMMAND = "from illumination.cli import main; raise SystemExit(main())"
# The command's own server, on the chapters' widgets and an explorer whose test waits for a file.
CHAPTERS = """
import pathlib
from illumination.cli._serve import free_port, serve
code = '''
import os, time
from sklearn.datasets import load_iris
from illumination import widgets as w
from illumination.widgets import _explorer
class Held(_explorer.Outliers):
    def __init__(self, *arguments):
        while not os.path.exists("../go"):
            time.sleep(0.05)
        super().__init__(*arguments)
_explorer.Outliers = Held
display(w.breakdown(), w.bodies(), w.classification(), w.explore(load_iris().data[:, :2]))
'''
serve(pathlib.Path.cwd(), code, "widgets", free_port(0), False)
"""

TABLE = pd.DataFrame(
    np.random.default_rng(0).normal(size=(194, 3)).round(3), columns=["height", "mass", "age"]
)
TABLE.loc[17, ["height", "mass"]] = -5, 4
TABLE.loc[30, "age"], TABLE.loc[40, "age"] = 9, np.nan
TABLE.loc[50:52, ["height", "mass"]] = -4, -3
X = TABLE[["height", "mass"]]


def until(condition, seconds=PATIENCE // 1000):
    for _ in range(10 * seconds):
        if found := condition():
            return found
        time.sleep(0.1)
    raise AssertionError("it never happened")


@contextmanager
def serving(folder, *args):
    """A server of ours. Its browser is a script that writes down its argument."""
    (folder / "tmp").mkdir()
    (opener := folder / "opener").write_text(f'#!/bin/sh\necho "$1" > "{folder}/opened"\n')
    opener.chmod(0o700)
    env, log = os.environ | {"TMPDIR": str(folder / "tmp"), "BROWSER": str(opener)}, folder / "log"
    with log.open("w") as stream:
        process = subprocess.Popen(
            [sys.executable, "-c", *args], cwd=folder, env=env, stdout=stream, stderr=stream
        )
    try:
        until(lambda: "Ctrl-C" in log.read_text() or process.poll() is not None)
        found = re.search(r"is at (\S+)\n", log.read_text())
        assert found, log.read_text()
        yield SimpleNamespace(process=process, address=found[1], folder=folder, log=log)
    finally:
        process.terminate()
        try:
            process.wait(timeout=30)
        finally:
            process.kill()


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    expect.set_options(timeout=PATIENCE)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


@contextmanager
def opened(browser, address):
    """A page. A request to any other server is stopped, and is a fault."""
    page, faults, home = browser.new_page(viewport=WINDOW), [], urlsplit(address).netloc
    page.set_default_timeout(PATIENCE)

    def stop(route):
        faults.append(route.request.url)
        route.abort()

    page.route(lambda url: urlsplit(url).netloc != home, stop)
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(address)
    expect(page.locator(".il-stage > svg").first).to_be_visible()
    yield page
    assert not faults
    page.close()


def reading(view, name):
    return view.locator(f".il-readings tr:has(th:text-is('{name}')) td")


def middle(element):
    """Where an element is. It is measured in one step, since a redraw may replace it."""
    script = """(nodes) => {
        const box = nodes[0]?.getBoundingClientRect();
        return box?.width && [box.x + box.width / 2, box.y + box.height / 2];
    }"""
    return np.array(until(lambda: element.evaluate_all(script)))


def drag(page, element, by):
    start = middle(element)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*(start + by), steps=12)
    page.mouse.up()
    return start + by


def arrives(element, place, within=1):
    """Wait until the kernel has drawn a handle at a place on the screen."""
    until(lambda: np.hypot(*(middle(element) - place)) < within)


def type_into(control, value):
    control.locator("input").last.fill(str(value))
    control.locator("input").last.press("Enter")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def shows(page, point, X, alpha="robust"):
    depth, light = il.illumination_depth(point, X, alpha)[0]
    expect(reading(page, "illumination")).to_have_text(f"{light:.5g}")
    expect(reading(page, "depth")).to_have_text(f"{depth:.5g}")
    return depth, light


def probe(page):
    return [float(page.locator(f".il-probe_{axis} input").input_value()) for axis in "xy"]


def picked(page, row):
    expect(page.locator(".il-record caption")).to_have_text(f"line {row + 2}")


def get(address):
    """The status and the address at which a request with no cookie ends."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(address, timeout=30) as answer:
            return answer.status, answer.url
    except urllib.error.HTTPError as refusal:
        with refusal:
            return refusal.code, refusal.url


@pytest.fixture(scope="module")
def command(browser, tmp_path_factory):
    """The command on a file, and the page that it has opened."""
    folder = tmp_path_factory.mktemp("command")
    names, site = [f"<b>p{i}</b>" for i in range(194)], ["north", "south"] * 97
    TABLE.assign(name=names, site=site).to_csv(folder / "s.csv", index=False, sep=";", decimal=",")
    with serving(folder, COMMAND, "explore", "s.csv") as server:
        note = folder / "opened"
        server.ticket = until(lambda: note.exists() and note.read_text().strip())
        with opened(browser, server.ticket) as server.page:
            yield server


@pytest.fixture
def page(command):
    """That page, on its first two columns at the robust level, with no row picked."""
    page = command.page
    page.set_viewport_size(WINDOW)
    page.locator(".il-x select").select_option("height")
    page.locator(".il-y select").select_option("mass")
    if page.get_by_role("button", name="Use the robust level").count():
        press(page, "Use the robust level")
    for axis, value in ("x", 0), ("x", 2.5), ("y", 2):
        type_into(page.locator(f".il-probe_{axis}"), value)
    shows(page, [2.5, 2], X)
    expect(page.locator(".il-waiting")).to_have_count(0)
    return page


def test_the_level_is_not_rounded_and_follows_the_columns(page):
    level = il.central_region(X).alpha
    assert il.central_region(X, round(level, 3)).alpha != level  # rounding would show
    expect(page.locator(".il-title")).to_have_text("s.csv")
    press(page, "line 19")
    picked(page, 17)
    shows(page, X.loc[17], X)
    page.locator(".il-y select").select_option("age")
    pair = TABLE[["height", "age"]].dropna()
    shows(page, pair.loc[17], pair)


def test_the_slider_and_the_probe_follow_the_mouse(page):
    first, slider = shows(page, [2.5, 2], X), page.locator(".il-alpha input")
    drag(page, slider.first, [-30, 0])
    second = shows(page, [2.5, 2], X, alpha := float(slider.last.input_value()))
    assert second[1] < first[1]
    arrives(page.locator(PROBE), drag(page, page.locator(PROBE), [-100, 90]))
    assert shows(page, probe(page), X, alpha)[0] > second[0]


def test_the_explorer_does_what_its_chapter_says(page):
    """Drag the probe outwards, click an empty place, and colour by a column."""
    found, stage = [], page.locator(".il-stage > svg").bounding_box()
    for _ in range(2):
        arrives(page.locator(PROBE), drag(page, page.locator(PROBE), [15, -15]))
        found.append(shows(page, probe(page), X))
    assert found[0][0] == found[1][0] == 0 and found[0][1] < found[1][1]

    empty = np.array([stage["x"] + 0.93 * stage["width"], stage["y"] + 0.1 * stage["height"]])
    page.mouse.click(*empty)
    arrives(page.locator(PROBE), empty)
    expect(page.locator(".il-record")).to_have_count(0)

    page.locator(".il-color select").select_option("site")
    expect(page.locator(".il-stage")).to_contain_text(re.compile("north.*south", re.DOTALL))
    page.locator(".il-color select").select_option(index=0)


def test_ten_quick_arrow_keys_make_ten_steps(page):
    start = middle(page.locator(PROBE))
    page.locator(".il-stage").evaluate(
        """(stage) => { for (let i = 0; i < 10; i++)
            stage.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" })); }"""
    )
    arrives(page.locator(PROBE), start - [50, 0])


def test_a_row_beside_the_probe_takes_the_click(page):
    press(page, "line 19")
    picked(page, 17)
    row = middle(page.locator(PROBE))
    arrives(page.locator(PROBE), drag(page, page.locator(PROBE), [8, 0]))
    expect(page.locator(".il-record")).to_have_count(0)
    page.mouse.click(*row)
    expect(page.locator(".il-record")).to_contain_text("<b>p17</b>")
    expect(page.locator(".il-list [aria-current]")).to_contain_text("line 19")


def test_a_record_never_stands_under_the_numbers_of_another_point(page):
    press(page, "line 19")
    picked(page, 17)
    for axis, value in zip("xy", X.loc[40], strict=True):
        type_into(page.locator(f".il-probe_{axis}"), value)
    shows(page, X.loc[40], X)
    expect(page.locator(".il-record")).to_have_count(0)
    page.mouse.click(*middle(page.locator(PROBE)))
    picked(page, 40)
    page.locator(".il-y select").select_option("age")
    expect(page.locator(".il-shown")).to_contain_text("Line 42 is not drawn")
    expect(page.locator(".il-card")).to_contain_text("judged without age")
    expect(page.locator(".il-readings caption")).to_contain_text("The probe")


def test_tied_rows_can_be_stepped_through(page):
    press(page, "line 52")
    expect(page.locator(".il-tied")).to_contain_text("3 rows are tied")
    page.mouse.click(*middle(page.locator(PROBE)))
    picked(page, 51)
    press(page, "Next tied row")
    picked(page, 52)


def test_a_listed_row_is_explained_and_shown(page):
    page.locator(".il-list [data-action]").first.click()
    expect(page.locator(".il-place")).to_contain_text("line 32 is clearly unusual")
    expect(page.locator(".il-why")).to_contain_text("age is too high: 9")
    page.get_by_role("button", name="Show it best").click()
    expect(page.locator(".il-y select")).to_have_value("age")
    page.get_by_role("checkbox", name="age", exact=True).click()
    expect(page.locator(".il-list [data-action]").first).to_contain_text("line 19")
    page.get_by_role("checkbox", name="age", exact=True).click()
    expect(page.locator(".il-list [data-action]").first).to_contain_text("line 32")


def test_the_download_is_the_commands_output(page, command, tmp_path):
    with page.expect_download() as download:
        press(page, "Download .csv")
    assert download.value.suggested_filename == "s-scored.csv"
    assert main(["outliers", str(command.folder / "s.csv"), "-o", str(tmp_path / "o.csv")]) == 0
    assert Path(download.value.path()).read_text() == (tmp_path / "o.csv").read_text()


def test_text_is_legible_in_a_narrow_window(page):
    page.locator(".il-color select").select_option("site")
    expect(page.locator(".il-stage")).to_contain_text("north")
    page.set_viewport_size({"width": 480, "height": 900})
    page.wait_for_function(
        """() => [...document.querySelectorAll(".il-stage text")].every((node) =>
            parseFloat(getComputedStyle(node).fontSize)
            * node.ownerSVGElement.getScreenCTM().a > 10.9
            && node.getBoundingClientRect().right < 480)"""
    )
    ends = "(nodes) => nodes.map((node) => node.getBoundingClientRect().right)"
    assert max(page.locator(".il-view :is(input, select, td, dd)").evaluate_all(ends)) < 480


def test_the_server_is_private_and_its_ticket_works_once(command):
    parts = urlsplit(command.address)
    assert parts.hostname == "127.0.0.1"
    if (sockets := Path("/proc/net/tcp")).exists():
        bound = re.findall(rf" (\w+):{parts.port:04X} 0+:0000 0A ", sockets.read_text())
        assert bound == ["0100007F"]
    status, end = get(f"http://{parts.netloc}/")
    assert "login" in end or status in (403, 404)
    assert command.ticket.startswith(f"http://{parts.netloc}/")
    assert parts.query.removeprefix("token=") not in command.ticket
    assert get(command.ticket) == (403, command.ticket)


def test_a_reload_ends_the_kernel_and_ctrl_c_leaves_a_notice(command):
    """This stops the command's server, so it comes last among the tests that use it."""
    page, folder = command.page, command.folder / "tmp"
    (first,) = folder.rglob("kernel-*.json")  # a kernel's file lasts as long as it does
    with page.expect_request("**/api/shutdown/*"):
        page.reload()
    expect(page.locator(".il-stage > svg")).to_be_visible()
    assert not first.exists() and len(list(folder.rglob("kernel-*.json"))) == 1

    command.process.send_signal(signal.SIGINT)
    expect(page.get_by_role("alert")).to_contain_text("The explorer has stopped")
    assert page.locator("[inert] .il-alpha").count() == 1
    assert command.process.wait(timeout=30) == 0
    assert command.log.read_text().endswith("Press Ctrl-C to stop.\n")
    assert not list(folder.glob("illumination-*"))
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", urlsplit(command.address).port))


@pytest.fixture(scope="module")
def chapters(browser, tmp_path_factory):
    with (
        serving(tmp_path_factory.mktemp("chapters"), CHAPTERS) as server,
        opened(browser, server.address) as server.page,
    ):
        expect(server.page.locator(".il-stage > svg")).to_have_count(4)
        server.views = server.page.locator(".il-view").all()
        yield server


def test_contaminants_and_corners_follow_the_mouse(chapters):
    page, (spoiled, polygon, *_) = chapters.page, chapters.views
    type_into(spoiled.locator(".il-m"), "40")
    for name, value in widgets.breakdown().set(m=40).readings.items():
        expect(reading(spoiled, name)).to_have_text(f"{value:.5g}")

    place = middle(spoiled.locator("[data-handle=clump]")) - np.array([0, 200])
    page.mouse.click(*place)
    expect(reading(spoiled, "contaminants")).to_have_text("41")
    arrives(single := page.locator("[data-handle='singles 0']"), place)
    arrives(single, drag(page, single, [-300, -20]))

    area, corner = reading(polygon, "area of the polygon"), "[data-handle='corners 2']"
    before = area.inner_text()
    arrives(page.locator(corner), drag(page, page.locator(corner), [60, 0]))
    expect(area).not_to_have_text(before)
    assert float(area.inner_text()) > float(before)


def test_a_typed_percentage_is_kept_or_refused(chapters):
    view, name = chapters.views[2], "error of classical QDA"
    for typed, share in ("10", 0.1), ("5%", 0.05):
        type_into(view.locator(".il-share"), typed)
        error = widgets.classification().set(share=share).readings[name]
        expect(reading(view, name)).to_have_text(f"{error:.5g}")
    type_into(view.locator(".il-share"), "70%")
    expect(view.get_by_role("alert")).to_have_text("Type a number from 0% to 40%.")
    expect(view.locator(".il-share input").last).to_have_value("5%")


def test_the_advised_level_works_while_the_test_is_under_way(chapters):
    view = chapters.views[3]
    view.locator(".il-alpha input").first.press("End")
    expect(view.get_by_role("alert")).to_contain_text("use level α <= 0.4266")
    type_into(view.locator(".il-alpha"), "0.4266")
    expect(reading(view, "illumination")).to_be_visible()
    expect(view.get_by_role("alert")).to_have_count(0)

    expect(view.locator(".il-all .il-waiting")).to_contain_text("Looking for outliers")
    (chapters.folder / "go").touch()
    expect(view.locator(".il-all")).to_contain_text("Method: exact")


def test_closing_the_tab_ends_its_kernel(chapters):
    (kernel,) = chapters.folder.rglob("kernel-*.json")
    chapters.page.close()  # with no chance to tell the server
    until(lambda: not kernel.exists(), seconds=60)  # sooner than an idle kernel is ended
    assert chapters.log.read_text().endswith("Press Ctrl-C to stop.\n")


# JupyterLab, with its settings in the working folder, and without its calls for news and updates.
LAB = """
import os
from illumination.cli._serve import free_port
for kind in "JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTERLAB_SETTINGS", "JUPYTERLAB_WORKSPACES":
    os.environ[kind + "_DIR"] = os.path.abspath(kind)
from jupyterlab.labapp import LabApp
port, token = free_port(0), os.urandom(16).hex()
address = f"http://127.0.0.1:{port}/lab/tree/page.ipynb?token={token}"
print(f"It is at {address}\\nPress Ctrl-C", flush=True)
LabApp.launch_instance([
    "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--expose-app-in-browser",
    f"--IdentityProvider.token={token}", "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
])
"""
CELLS = [
    "from illumination import widgets\nwidgets.ellipsoid()",
    "import numpy as np\nwidgets.explore(np.random.default_rng(0).normal(size=(30, 2)))",
    "widgets.bodies()",
]


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """A notebook in JupyterLab's dark theme, whose first two cells have been run."""
    pytest.importorskip("jupyterlab", reason="jupyterlab is not installed")
    folder = tmp_path_factory.mktemp("lab")
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    notebook = {
        "cells": [empty | {"source": code} for code in CELLS],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python"}},
        "nbformat": 4,
        "nbformat_minor": 4,
    }
    (folder / "page.ipynb").write_text(json.dumps(notebook))
    for name, settings in {
        "apputils-extension/themes": {"theme": "JupyterLab Dark"},
        "apputils-extension/notification": {"fetchNews": "false"},
        "notebook-extension/tracker": {"windowingMode": "none"},  # keep cells that are out of sight
    }.items():
        path = folder / f"JUPYTERLAB_SETTINGS/@jupyterlab/{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    with serving(folder, LAB) as server, browser.new_page(viewport=WINDOW) as page:
        page.set_default_timeout(PATIENCE)
        home = re.escape(urlsplit(server.address).netloc)
        page.route(re.compile(f"^https?://(?!{home}/)"), lambda route: route.abort())
        until(lambda: "is running at" in server.log.read_text(), seconds=60)
        page.goto(server.address)
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )
        for _ in range(2):
            page.evaluate("jupyterapp.commands.execute('notebook:run-cell-and-select-next')")
        yield page


def test_in_jupyterlab_enter_takes_a_typed_number_and_arrows_move_a_handle(lab):
    view = lab.locator(".il-view").first
    type_into(view.locator(".il-t"), 2)
    expect(reading(view, "illumination")).to_have_text(f"{il.g(2, 2):.5g}", timeout=20_000)
    expect(view.locator(".il-t input").last).to_be_focused()
    view.locator(".il-stage").press("ArrowUp")
    expect(view.locator(".il-t input").last).not_to_have_value("2", timeout=20_000)


def test_in_a_dark_theme_the_boxes_stay_light_and_nothing_is_a_word(lab):
    view = lab.locator(".il-explorer")
    expect(lab.locator("body")).to_have_attribute("data-jp-theme-light", "false")
    expect(view.locator(".il-list [type=checkbox]").first).to_have_css("color-scheme", "light")
    view.locator(".il-y select").select_option("nothing")
    expect(view.locator(".il-probe_y input")).to_have_value("0")
    expect(view.locator(".il-y select")).to_have_value("nothing", timeout=20_000)


def test_a_widget_that_loads_too_late_for_anywidget_still_works(lab):
    lab.evaluate(
        """() => {
          AbortSignal.timeout = () => ({ addEventListener: (_, end) => end(window.late = 1) });
          jupyterapp.shell.currentWidget.content.activeCellIndex = 2;
          jupyterapp.commands.execute("notebook:run-cell");
        }"""
    )
    view = lab.locator(".il-view", has_text="Two bodies")
    expect(view.locator(".il-stage > svg")).to_be_visible(timeout=20_000)
    assert lab.evaluate("window.late"), "anywidget has no such limit now, so `mend` can go"
    lab.set_default_timeout(20_000)
    type_into(view.locator(".il-delta"), 0.5)
    expect(view.locator(".il-stage")).not_to_contain_text("floating body", timeout=20_000)


def test_wsl_opens_the_browser_of_windows(tmp_path, monkeypatch):
    (opener := tmp_path / "explorer.exe").write_text(
        f'#!/bin/sh\necho "$1" > "{tmp_path}/opened"\n'
    )
    opener.chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("BROWSER", raising=False)
    monkeypatch.setattr(_serve.platform, "release", lambda: "5.15.0-microsoft-standard-WSL2")
    _serve._open("an address")
    assert (tmp_path / "opened").read_text() == "an address\n"


@pytest.mark.parametrize(("owner", "refused"), [(1000, False), (0, False), (1001, True)])
def test_the_ticket_is_not_for_another_user(owner, refused, monkeypatch):
    lines = "".join(
        f"  7: 0100007F:{near} 0100007F:{far} 01 00000000:00000000 00:00000000 00000000  {uid}\n"
        for near, far, uid in [("2328", "C350", 1000), ("C350", "2328", owner)]
    )
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_text", lambda _: lines)
        patch.setattr(os, "getuid", lambda: 1000)
        assert _serve._is_another_user(50_000, 9000) == refused

"""The widgets, driven from Python. tests/test_browser.py drives them with a mouse."""

import html
import io
import re
import sys
import threading
import warnings
from collections import Counter
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from numpy.testing import assert_allclose
from samples import HARD, gaussian, known
from scipy.spatial import ConvexHull

import illumination as il
from illumination import widgets
from illumination._messages import collecting, warn
from illumination.cli import main
from illumination.depth._options import Options
from illumination.depth.exact import _engine as _exact
from illumination.widgets._records import Records

CHAPTERS = [name for name in widgets.__all__ if name not in ("explore", "View")]
KEYWORDS = r"alpha|n_tail|class 0|method=|extrapolate|[Vv]olume is too|\bX\b"  # not on the screen


def still(view):
    return ElementTree.fromstring(view._repr_mimebundle_()[0]["image/svg+xml"])


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_still_picture_has_the_line_that_opens_the_widget(name):
    view = getattr(widgets, name)()
    assert view.readings and not view.message
    assert f"import {name}; {name}()" in "".join(still(view).itertext())


@pytest.mark.parametrize("name", CHAPTERS)
def test_either_end_of_any_slider_gives_numbers_or_a_message(name):
    view = getattr(widgets, name)()
    for key, control in view._controls.items():
        before = control.value
        for end in control.min, control.max:
            view.set(**{key: end})
            assert view.message or view.readings
            assert not re.search(KEYWORDS, " ".join([view.message, *view.notes]))
            assert not re.search("(?<![a-z])nan(?![a-z])", view._canvas.svg)
        view.set(**{key: before})


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("bodies", {"delta": 0.5}, "δ / area = 0.5 is too large"),
        ("breakdown", {"alpha": 0.49}, "use level α <="),
        ("classification", {"alpha": 0.49}, "In class 1, the region at level 147 of 300 (level δ"),
        ("extremes", {"k": 250}, "use tail rows k <="),
        ("extremes", {"k": 2, "delta": 0.2}, "not extreme"),
    ],
)
def test_an_impossible_setting_shows_a_message_until_it_is_undone(name, settings, cause):
    view = getattr(widgets, name)()
    before, readings = {key: view.settings[key] for key in settings}, view.readings
    assert cause in view.set(**settings).message
    assert (view.set(**before).message, view.readings) == ("", readings)


@pytest.mark.parametrize(
    ("name", "key", "point", "value"),
    [("lamp", "lamp", [-2, 3], [-2, 3]), ("ellipsoid", "t", [0, 2], 2)],
)
def test_a_press_on_the_background_moves_the_lamp(name, key, point, value):
    view = getattr(widgets, name)()
    x, y = view._picture.panels[0].pixels(np.array(point))
    view._pointer(None, {"kind": "press", "x": x, "y": y}, None)
    assert_allclose(view.settings[key], value)


def test_a_deeper_level_mends_the_classifier_as_its_chapter_says():
    def error(share, alpha):
        return view.set(share=share, alpha=alpha).readings["error of illumination QDA"]

    view = widgets.classification()
    first = error(0.05, 0.12)
    assert error(0.15, 0.25) < 1.3 * first < 2 * first < error(0.15, 0.12)
    assert min(error(0.3, alpha) for alpha in (0.05, 0.12, 0.25, 0.3, 0.35)) > 1.5 * first


def test_the_breakdown_widget_breaks_at_the_count_that_it_names():
    view = widgets.breakdown().set(push=10_000)
    m = view.readings["enough to break ours"]
    assert view.set(m=m - 1).readings["growth of our contour"] < 20
    assert view.set(m=m).readings["growth of our contour"] > 1000


@pytest.mark.parametrize("alpha", [0.33, 0.4, 0.47, 0.49])
def test_the_breakdown_widget_gives_true_counts_at_deep_levels(alpha):
    view = widgets.breakdown().set(alpha=alpha, m=0)
    counts = [int(one) for one in str(view.readings["enough to break ours"]).split(" to ")]

    def broken(m):
        view.set(singles=np.tile([8, -3], (m, 1)))
        near, far = (view.set(push=p).readings.get("growth of our contour") for p in (100, 10_000))
        return bool(view.message) or far > 2 * near

    assert broken(counts[-1]) and (counts == [0] or not broken(counts[0] - 1))


def listed(view):
    return view._sheets["list"].html


def downloaded(view, monkeypatch):
    files = []
    monkeypatch.setattr(view._sheets["list"], "offer", lambda _, content: files.append(content))
    view.wait()._act("download", ".csv")
    return pd.read_csv(io.BytesIO(files[0]))


def rough_table():
    """Skew, gaps, an empty row, zeros, text, a row number, a year, and one planted fault."""
    rng = np.random.default_rng(0)
    X = pd.DataFrame(np.exp(gaussian(150, 3)).round(3), columns=["a", "b", "c"])
    X = X.assign(debt=np.where(rng.random(150) < 0.7, 0, rng.gamma(3, size=150).round(2)))
    X.loc[5:30, "c"], X.loc[40], X.loc[7, "b"] = np.nan, np.nan, 5000
    X.insert(0, "id", np.arange(150))
    return X.assign(year=rng.integers(2001, 2020, 150), site=["north", "south"] * 75)


def test_the_picture_uses_the_complete_rows_of_its_two_columns():
    table = pd.DataFrame(gaussian(100, 3), columns=["a", "b", "c"]).assign(note="<b>text</b>")
    table.loc[:9, "c"] = np.nan
    view = il.explore(table).set(x="c", y="a", alpha=0.1, probe_x=1.5, probe_y=-0.5)
    expected = il.illumination_depth([1.5, -0.5], table.loc[10:, ["c", "a"]], 0.1)
    assert_allclose([[view.readings["depth"], view.readings["illumination"]]], expected)
    assert view.notes == ["Not drawn, for lack of a value here: 10 rows."]
    assert "&lt;b&gt;text" in listed(view.set(row=20))
    assert (view.settings["probe_x"], view.settings["probe_y"]) == (table.c[20], table.a[20])


def test_the_explorer_builds_each_region_once(monkeypatch):
    levels, build = [], _exact.cut_region
    monkeypatch.setattr(_exact, "cut_region", lambda *job: levels.append(job[1]) or build(*job))
    view = il.explore(gaussian(100, 2), 0.1)
    view.set(probe_x=3).set(alpha=0.2).set(alpha=0.1).set(probe_y=1).set(alpha=0.2)
    assert levels == [10, 20]


@pytest.mark.parametrize("name", HARD)
def test_the_explorer_opens_on_hard_files(name):
    view = il.explore(known(name)[0])
    assert not view.message and view.readings["illumination"] >= 1
    assert not re.search(KEYWORDS, " ".join(view.notes))
    with warnings.catch_warnings(action="ignore", category=il.DataWarning):
        X, scores = known(name)[0], view.scores
        assert_allclose(scores["distance"], il.IlluminationOutlierDetector().fit(X).distance(X))
    view.set(row=scores["distance"].argmax()).wait()
    assert "1st of" in listed(view) and "No outline" not in " ".join(view.notes)
    assert not re.search("(?<![a-z])nan(?![a-z])", view._canvas.svg)
    assert "il.explore(X)" in "".join(still(view).itertext())


def test_the_explorer_the_detector_and_the_command_agree_on_a_rough_table(monkeypatch, tmp_path):
    X, same = rough_table(), ["distance", "p_value", "outlier", "driver", "explanation", "grade"]
    X.to_csv(tmp_path / "in.csv", index=False)
    assert main(["outliers", str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.csv")]) == 0
    view, detector = il.explore(X), il.IlluminationOutlierDetector().fit(X)
    table, expected = downloaded(view, monkeypatch), pd.read_csv(tmp_path / "out.csv")
    pd.testing.assert_frame_equal(table[same], expected[same])
    words = ["p_value", "grade", "explanation", "note"]
    pd.testing.assert_frame_equal(view.scores[words], detector.explain(X)[words])

    assert (view.settings["x"], view.settings["y"]) == (1, 2)  # not the identifiers
    assert re.search("pick (\\d+)", listed(view))[1] == "7" and table["grade"][7] == "clear"
    assert all(use in listed(view) for use in detector.columns_.drop("site"))
    assert "judged without c" in listed(view.set(row=7))
    assert "row 40 is not scored" in listed(view.set(row=40))


def test_the_worst_row_of_hbk_gets_the_reason_of_the_command(shared_data):
    view = il.explore(pd.read_csv(shared_data / "hbk.csv")).set(row=13).wait()
    said = html.unescape(listed(view))
    assert "14 of 75 rows are clearly unusual" in said and "1st of 75" in said
    assert "X2 is too high: 34, where they have 0 to 3.4" in said
    assert "ordinary" not in said and not re.search(r"\busual", said)


def drawn_outline(view):
    """The black outline, in the picture's own pixels."""
    (path,) = (
        node.get("d")
        for node in ElementTree.fromstring(view._canvas.svg).iterfind("{*}svg/{*}path")
        if node.get("stroke") == "#222222"
    )
    return Path(np.array(re.findall(r"-?[\d.]+", path), float).reshape(-1, 2))


@pytest.mark.parametrize("columns", [["a", "b"], ["a", "b", "c", "debt"]])
def test_rows_beyond_the_outline_are_flagged_and_circled(columns):
    X = rough_table().drop(40).reset_index(drop=True)
    view = il.explore(X).set(x="b", y="a", columns=columns, coverage=0.8).wait()
    (panel,), scores = view._picture.panels, view.scores
    beyond = ~drawn_outline(view).contains_points(panel.pixels(X[["b", "a"]].to_numpy()))
    assert beyond.sum() > 3 and scores["outlier"][beyond].all()
    assert len(columns) > 2 or not scores["outlier"][~beyond].any()
    rings = ElementTree.fromstring(view._canvas.svg).findall("{*}svg/{*}circle")
    by_color = Counter(ring.get("stroke") for ring in rings)
    assert sorted(by_color.values()) == sorted(scores["grade"][scores["outlier"]].value_counts())
    assert "rows beyond" not in view.set(x="debt").wait()._canvas.svg


def test_the_coverage_is_the_share_of_good_rows_that_are_not_flagged():
    X = gaussian(200, 2)
    expected = il.IlluminationOutlierDetector(significance=0.1).fit(X).predict(X) == -1
    assert il.explore(X).set(coverage=0.9).scores["outlier"].tolist() == expected.tolist()


def test_a_table_that_cannot_be_tested_says_why_and_is_still_drawn():
    X = pd.DataFrame(gaussian(40, 3), columns=["a", "b", "c"])
    X.loc[3, "c"] = np.inf
    view = il.explore(X).set(row=3).wait()
    assert view.readings and re.search("No outlier test.*inf", listed(view))
    with pytest.raises(ValueError, match="inf"):
        view.scores  # noqa: B018
    assert "No outlier test" not in listed(view.set(columns=["a", "b"]).wait())


def test_the_level_follows_the_columns_unless_it_is_set():
    X = pd.DataFrame(gaussian(60, 3), columns=["a", "b", "c"]).assign(c=lambda X: X.c.clip(0.3))
    view = il.explore(X)
    robust = il.central_region(X[["a", "c"]]).alpha
    assert view.settings["alpha"] != robust
    assert view.set(y="c").settings["alpha"] == robust
    assert view.set(alpha=0.1).set(y="b").settings["alpha"] == 0.1
    assert view.set(alpha="robust").settings["alpha"] == il.central_region(X[["a", "b"]]).alpha
    assert view.set(alpha=0).message == "Level α must be above 0."


def test_scores_and_picked_rows_keep_the_labels_of_the_table():
    table = pd.DataFrame(gaussian(60, 3), [f"s{i // 2}" for i in range(60)], ["a", "b", "grade"])
    table.iloc[3, 2] = np.nan
    view = il.explore(table)
    assert view.scores.index.equals(table.index) and view.scores["p_value"].notna().all()
    two = table[["a", "b"]]
    distances = il.IlluminationOutlierDetector().fit(two).distance(two)
    places = (distances[:, None] < distances).sum(axis=1) + 1
    assert view.set(columns=["b", "a"]).scores["place"].tolist() == places.tolist()

    for action in "keep 9", "keep 4", "keep 2", "keep 4", "pick 7":
        view._act(*action.split())
    pd.testing.assert_frame_equal(view.picked, table.iloc[[9, 2, 7]])
    head = view._records.writers[".csv"](view.scores)[0].decode().splitlines()[0]
    assert head.startswith(",a,b,grade,distance_2,p_value_2")


@pytest.mark.parametrize(
    "bad", [{"columns": []}, {"columns": ["z"]}, {"kept": [60]}, {"color": "z"}]
)
def test_a_wrong_setting_is_refused(bad):
    with pytest.raises(ValueError, match="must"):
        il.explore(gaussian(60, 2)).set(**bad)


def test_an_approximate_result_says_so_in_the_page_and_in_the_name_of_its_file(monkeypatch):
    view, names = il.explore(gaussian(40, 3), method="approximate").wait(), []
    assert "Method: approximate" in listed(view)
    monkeypatch.setattr(view._sheets["list"], "offer", lambda name, _: names.append(name))
    view._act("download", ".csv")
    assert names == ["table-scored-approximate.csv"]


def test_names_and_labels_stay_text_in_the_list():
    X = pd.DataFrame(gaussian(60, 3), [f"<i>{i}" for i in range(60)], ["<i>a", "<i>b", "<i>c"])
    X.iloc[:12, 2] += 30
    said = listed(il.explore(X.assign(**{"<i>d": "<i>e"})).set(row=0).wait())
    assert "are alike: &lt;i&gt;c" in said and "Show it best" in said and "<i>" not in said


def test_tied_rows_are_counted_and_the_region_lies_over_the_dots():
    X = np.vstack([gaussian(30, 2), [[3, 3]] * 4])
    svg = il.explore(X)._canvas.svg
    assert ">×4<" in svg
    svg = il.explore(gaussian(2000, 2))._canvas.svg
    assert svg.rindex("h0'") < svg.index("fill='#0072B2'")


def test_each_thread_collects_its_own_warnings():
    def other():
        with collecting():
            ready.wait()
            ready.wait()

    ready = threading.Barrier(2)
    with collecting() as own:
        (thread := threading.Thread(target=other)).start()
        ready.wait()
        warn("ours")
        ready.wait()
        thread.join()
    assert list(map(str, own)) == ["ours"]


def test_a_download_marks_the_kept_rows(monkeypatch):
    view = il.explore(gaussian(40, 2))
    assert "keep" not in downloaded(view, monkeypatch)
    table = downloaded(view.set(kept=[7, 3]), monkeypatch)
    assert table.index[table["keep"]].tolist() == [3, 7]


@pytest.mark.parametrize("far", [(1e4, 3), (-50, 1e9), (300, -300)])
def test_the_marker_of_a_far_row_is_on_its_cone(far):
    X = np.vstack([np.exp(gaussian(200, 2)), far])  # skewed: the region is far from mid-frame
    view = il.explore(X).set(row=200)
    (panel,), region = view._picture.panels, il.central_region(X)
    marker = panel.box.low + panel.box.span * (
        (panel.spots["probe"] - panel.frame.low) / panel.frame.span * [1, -1] + [0, 1]
    )
    # On the cone, the marker adds nothing to the hull of the region and the row.
    hulls = [ConvexHull([*region.vertices, far, *more]).volume for more in ([], [marker])]
    assert_allclose(*hulls, rtol=1e-6)


def test_nothing_is_a_choice_that_the_menu_shows():
    view = il.explore(gaussian(30, 2)).set(y=None)
    assert view.settings["y"] is None and view.settings["color"] is None
    assert view._controls["y"].label == view._controls["color"].label == "nothing"


def test_in_colab_the_whole_view_names_the_widget_manager(monkeypatch):
    colab = SimpleNamespace(
        enable_custom_widget_manager=lambda: None, _widgets=SimpleNamespace(_installed_url="u")
    )
    monkeypatch.setitem(sys.modules, "google.colab.output", colab)
    (metadata,) = widgets.ellipsoid()._repr_mimebundle_()[1].values()
    assert metadata == {"colab": {"custom_widget_manager": {"url": "u"}}}


def test_a_download_holds_no_formula():
    frame = pd.DataFrame({"=4+4": [-1.5, 2, 4], "note": ["=2+3", "-5", "a"]})
    data, _ = Records(frame, Options()).writers[".csv"](
        pd.DataFrame({"why": ["=4+4 is low", "", ""]})
    )
    assert data.decode().splitlines()[:3] == [
        "'=4+4,note,why",
        "-1.5,'=2+3,'=4+4 is low",
        "2.0,-5,",
    ]

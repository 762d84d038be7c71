"""The widgets, driven from Python. tests/test_browser.py drives them with a mouse."""

import html
import io
import re
import sys
import threading
import warnings
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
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


def card(view):
    return view._sheets["card"].html


def test_the_explorer_scores_the_complete_rows_of_the_chosen_columns():
    table = pd.DataFrame(gaussian(100, 3), columns=["a", "b", "c"]).assign(note="<b>text</b>")
    table.loc[:9, "c"] = np.nan
    view = il.explore(table).set(x="c", y="a", alpha=0.1, probe_x=1.5, probe_y=-0.5)
    expected = il.illumination_depth([1.5, -0.5], table.loc[10:, ["c", "a"]], 0.1)
    assert_allclose([[view.readings["depth"], view.readings["illumination"]]], expected)
    assert "missing or infinite value: 10" in view.notes[0]
    assert "&lt;b&gt;text" in card(view.set(row=20))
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
    view._next()
    with warnings.catch_warnings(action="ignore", category=il.DataWarning):
        expected = il.rank(known(name)[0], affine_hull=True)
        assert view.wait().scores["rank"].tolist() == expected.tolist()
    assert "Looking" not in card(view) and "No best" not in card(view)
    assert "il.explore(X)" in "".join(still(view).itertext())


def test_the_explorer_finds_the_worst_rows_of_biomed(shared_data):
    view = il.explore(pd.read_csv(shared_data / "biomed.csv"))
    view._next()
    assert round(view.readings["illumination"], 3) == 31.344
    view._next()
    view._next()
    view.set(x="X3", y="X4")._next()
    assert view.settings["row"] + 2 == 20  # its line in the file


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
    table = pd.DataFrame(gaussian(60, 3), [f"s{i // 2}" for i in range(60)], ["a", "b", "depth"])
    table.iloc[3, 2] = np.nan
    view, complete = il.explore(table), table.dropna()
    scores, reference = view.set(coverage=0.9).scores, il.ReferenceRegion(0.9).fit(complete)
    assert scores.index.equals(table.index) and scores.iloc[3].isna().all()
    assert_allclose(
        scores[["depth", "illumination"]].dropna(), il.illumination_depth(complete, complete)
    )
    assert scores["outside"].dropna().tolist() == (~reference.contains(complete)).tolist()
    assert (
        view.set(columns=["b", "a"]).scores["rank"].tolist() == il.rank(table[["a", "b"]]).tolist()
    )

    for action in "keep 9", "keep 4", "keep 2", "keep 4", "pick 7":
        view._act(*action.split())
    pd.testing.assert_frame_equal(view.picked, table.iloc[[9, 2, 7]])
    head = view._records.writers[".csv"](scores)[0].decode().splitlines()[0]
    assert head.startswith(",a,b,depth,depth_2,illumination_2")


@pytest.mark.parametrize(
    "bad", [{"columns": []}, {"columns": ["z"]}, {"kept": [60]}, {"color": "z"}]
)
def test_a_wrong_setting_is_refused(bad):
    with pytest.raises(ValueError, match="must"):
        il.explore(gaussian(60, 2)).set(**bad)


def test_the_explorer_reuses_the_fit_of_a_sample(monkeypatch):
    sample = il.Sample(gaussian(15, 3))
    expected, view = sample.rank().tolist(), il.explore(sample).set(coverage=0.95)
    with monkeypatch.context() as patch:
        patch.setattr(_exact, "cut_region", None)
        view._ranking().finish()
    with pytest.warns(il.DataWarning, match="does not say which rows are outside"):
        assert view.scores["rank"].tolist() == expected
    said = view.wait().set(row=0)._sheets["readings"].html
    assert "A coverage of 95% needs 19 independent rows, and there are 15" in said


def test_an_approximate_ranking_says_so_in_the_page_and_in_the_name_of_its_file(monkeypatch):
    view, names = il.explore(gaussian(40, 3), method="approximate").wait(), []
    assert "Method: approximate" in view._sheets["list"].html
    monkeypatch.setattr(view._sheets["list"], "offer", lambda name, _: names.append(name))
    view._act("download", ".csv")
    assert names == ["table-scored-approximate.csv"]


def test_a_row_inside_the_reference_region_is_explained_by_a_smaller_one():
    X = gaussian(200, 2)
    X[0] = 0, 2
    said = card(il.explore(X).set(row=0, coverage=0.99).wait())
    words = r"On x0 and x1, it is inside the 99% reference region, but outside the \d0% one: "
    assert re.search(words + ".*x1 is too high", said)


def test_each_verdict_names_its_columns_and_gives_the_reason_of_explain():
    X = pd.DataFrame(gaussian(200, 3), columns=["a", "b", "c"])
    flat = il.ReferenceRegion().fit(X[["a", "b"]]).explain(X[["a", "b"]])
    row = flat.index[~flat["inside"] & il.ReferenceRegion().fit(X).contains(X)][0]
    said = html.unescape(card(il.explore(X).set(row=row).wait()))
    assert "On a, b and c, it is inside the 95% reference region" in said
    outside = f"it is outside the 95% reference region: {flat['explanation'][row]}."
    assert f"On a and b, as in the picture, {outside}" in said


def test_a_group_that_stretches_the_region_is_flagged_as_by_the_command(monkeypatch, tmp_path):
    X = pd.DataFrame(gaussian(75, 2), columns=["a", "b"]).round(3)
    X[:14] += 30
    X.to_csv(tmp_path / "in.csv", index=False)
    assert main(["outliers", str(tmp_path / "in.csv"), "-o", str(tmp_path / "out.csv")]) == 0
    expected, view = pd.read_csv(tmp_path / "out.csv"), il.explore(X).set(row=3).wait()
    table = downloaded(view, monkeypatch)
    assert table["outlier"][:14].all() and not table["outside_95"][3]
    assert table["outlier"].equals(expected["outlier"])
    assert table["outlier_explanation"].equals(expected["explanation"])
    assert f"the outlier test flags it: {expected['explanation'][3]}." in html.unescape(card(view))
    assert "far from the rest" in view._sheets["list"].html


def test_tied_rows_are_counted_and_the_region_lies_over_the_dots():
    X = np.vstack([gaussian(30, 2), [[3, 3]] * 4])
    svg = il.explore(X)._canvas.svg
    assert ">×4<" in svg
    svg = il.explore(gaussian(2000, 2))._canvas.svg
    assert svg.rindex("h0'") < svg.index("fill='#0072B2'")


def test_a_small_table_starts_at_a_coverage_that_it_can_have():
    view = il.explore(gaussian(12, 2))
    assert view.settings["coverage"] == 0.9 and "outside" in view.scores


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


def downloaded(view, monkeypatch):
    files = []
    monkeypatch.setattr(view._sheets["list"], "offer", lambda _, content: files.append(content))
    view._act("download", ".csv")
    return pd.read_csv(io.BytesIO(files[0]))


def test_a_download_marks_the_kept_rows_and_says_what_it_lacks(monkeypatch):
    view = il.explore(gaussian(40, 2))
    assert "keep" not in downloaded(view, monkeypatch)
    assert "does not say" not in view._sheets["list"].html
    table = downloaded(view.set(kept=[7, 3], coverage=0.999), monkeypatch)
    assert table.index[table["keep"]].tolist() == [3, 7]
    assert re.search("The file does not say .* needs 999", view._sheets["list"].html)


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

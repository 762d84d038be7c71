"""Ranks of curves: the oracles, the invariances, hard inputs, the plot and the command."""

import io
import subprocess
import sys
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog
from scipy.spatial import ConvexHull, HalfspaceIntersection
from scipy.stats import rankdata

import illumination as il
from illumination.depth.curves import _excess, _reach, _slopes

pytestmark = pytest.mark.filterwarnings("error")
SEEDS = st.integers(0, 2**32 - 1)


def smooth(n=40, times=24, seed=0, noise=0.0):
    rng, grid = np.random.default_rng(seed), np.linspace(0, 1, times)
    waves = [grid**0, np.sin(3 * grid), np.cos(3 * grid), np.sin(6 * grid) / 3]
    return rng.normal(size=(n, 4)) @ waves + noise * rng.normal(size=(n, times))


def awkward(seed):
    """Few curves on an uneven grid. They may be parallel, start at 0, be rounded or have gaps."""
    rng = np.random.default_rng(seed)
    n, times = rng.integers(7, 16), rng.integers(3, 10)
    X = smooth(n, times, seed, rng.choice([0, 0.5]))
    if rng.random() < 0.3:  # most are parallel
        X[2:] = rng.normal(size=(n - 2, 1))
    elif rng.random() < 0.4:
        X -= X[:, :1]
    X = (2 * X).round() if rng.random() < 0.5 else X
    X[:, 1:][rng.random((n, times - 1)) < rng.choice([0, 0.1])] = np.nan
    return X, rng.uniform(0.1, 2, times).cumsum(), rng


def brute_excess(points, sample):
    """Cut with every line through two of the squares' corners, and let Qhull add each point."""
    corners = np.vstack([sample + np.array([a, b]) for a in (-0.2, 0.2) for b in (-0.2, 0.2)])
    cuts = []
    for p, q in combinations(np.unique(corners.round(11), axis=0), 2):
        for normal in np.outer([1, -1], [p[1] - q[1], q[0] - p[0]]) / np.hypot(*(p - q)):
            cuts.append([*normal, -np.sort(corners @ normal)[-len(sample)]])
    cuts = np.array(cuts)
    ball = linprog(
        [0, 0, -1], np.c_[cuts[:, :2], np.ones(len(cuts))], -cuts[:, 2], bounds=(None,) * 2
    )
    region = HalfspaceIntersection(cuts, ball.x[:2]).intersections
    area = ConvexHull(region).volume
    return np.array([ConvexHull([*region, point]).volume / area - 1 for point in points])


@pytest.mark.parametrize("kind", ["normal", "tied", "equal", "on a line", "nearly tied"])
def test_the_excess_agrees_with_brute_force(kind):
    rng = np.random.default_rng(0)
    sample, points = rng.normal(size=(11, 2)), 2 * rng.normal(size=(20, 2))
    sample = {
        "normal": sample,
        "tied": sample.round(),
        "equal": 0 * sample,
        "on a line": sample[:, :1] * [1, 1],
        "nearly tied": sample.round() + 1e-15 * rng.normal(size=(11, 2)),
    }[kind]
    assert_allclose(_excess(points, sample), brute_excess(points, sample), atol=1e-8)


def test_the_score_agrees_with_its_definition_written_out():
    grid = np.array([0, 1, 1.5, 4, 5, 7])  # too few times for a wider window
    X = smooth(9, 6, noise=0.3)
    values = X - np.median(X, axis=0)
    slopes = np.empty_like(X)
    for t in range(6):
        near = [s for s in (t - 1, t, t + 1) if 0 <= s < 6]
        root = np.sqrt([2 if s == t else 1 for s in near])
        weights = np.polyfit(grid[near], np.eye(len(near)), 1, w=root)[0]
        slopes[:, t] = values[:, near] @ weights / np.linalg.norm(weights)
    pairs = np.stack([part / np.median(abs(part).mean(axis=1)) for part in (values, slopes)], 2)
    excess = np.array([brute_excess(pairs[:, t], pairs[:, t]) for t in range(6)]).T
    score = np.sqrt(np.trapezoid(excess**2, grid) / 7)

    found = il.rank_curves(X, grid=grid)
    assert_allclose(found.excess, excess, atol=1e-8)
    assert_allclose(found.score, score, atol=1e-8)
    assert_array_equal(found.rank, rankdata(score))


def test_noise_widens_the_window_and_enters_each_slope_alike():
    grid = np.linspace(0, 1, 100)
    reaches = [_reach(smooth(50, 100, noise=noise), grid) for noise in (0, 0.1, 0.5)]
    assert 1 == reaches[0] < reaches[1] < reaches[2]
    uneven = np.random.default_rng(0).exponential(size=30).cumsum()
    assert_allclose(np.linalg.norm(_slopes(np.eye(30), uneven, 4), axis=0), 1)


@given(SEEDS, st.sampled_from([1e-9, -1, 3.7, 1e12]), st.sampled_from([1e-6, -1, 86400]))
def test_units_and_a_common_curve_change_nothing(seed, value_unit, time_unit):
    X, grid, rng = awkward(seed)
    common = 100 * rng.normal(size=len(grid))
    found = il.rank_curves(X, grid=grid)
    other = il.rank_curves(value_unit * (X + common), grid=time_unit * (grid + 1000))
    assert_allclose(other.score, found.score, atol=1e-8)
    assert_array_equal(other.rank, found.rank)


@given(SEEDS)
def test_the_order_of_the_curves_and_the_direction_of_time_change_nothing(seed):
    X, grid, rng = awkward(seed)
    order = rng.permutation(len(X))
    found, other = il.rank_curves(X, grid=grid), il.rank_curves(X[order, ::-1], grid=grid[::-1])
    assert_allclose(other.excess[:, ::-1], found.excess[order], atol=1e-8)
    assert_array_equal(other.rank, found.rank[order])


@given(SEEDS)
def test_a_score_depends_only_on_its_curve_and_the_reference(seed):
    X, grid, rng = awkward(seed)
    own = il.rank_curves(X, grid=grid)
    new = il.rank_curves([X[0], 50 * rng.normal(size=len(grid))], X, grid)
    assert_allclose([new.score[0], new.cutoff], [own.score[0], own.cutoff], atol=1e-9)
    assert_allclose(il.rank_curves(X[0], X, grid).score, own.score[:1], atol=1e-9)


def test_each_value_may_have_its_own_unit():
    X = np.stack([smooth(20, 8, seed) for seed in range(3)], axis=2)
    other = (X * [1e-6, -1, 1e6] + [0, 5, 0])[..., ::-1]
    assert_allclose(il.rank_curves(other).score, il.rank_curves(X).score, atol=1e-9)


@pytest.mark.parametrize("noise", [0, 0.2])
def test_each_kind_is_found_and_placed(noise):
    X = smooth(80, 60, noise=noise)
    X[0] = 10
    X[1, 20:23] += 15
    X[2] = 0
    X[2, 36:] = 1.5 * np.sin(np.arange(24) / 2)
    found = il.rank_curves(X)
    shift, peak, swing = (own[0] for own in found.stretches[:3])
    assert found.outlying[:3].all() and set(found.rank[:3]) == {78, 79, 80}
    assert (shift.kind, shift.start, shift.end) == ("level", 0, 59)
    assert 15 <= peak.start <= 20 and 22 <= peak.end <= 27
    assert swing.kind == "shape" and swing.start >= 33


def test_the_tip_of_a_spike_lies_in_its_stretch():
    X = smooth() + np.linspace(-30, 30, 40)[:, None]
    X[20, 10] += 15  # well within the range of the values
    assert str(il.rank_curves(X).stretches[20][0]) == "shape from 9 to 11"


@pytest.mark.parametrize("code", [-9999, 9.97e36, -1.7e308])
def test_one_far_value_is_placed_at_its_own_time(code):
    X = smooth(noise=0.5)  # so that the slopes have a wide window
    X[0] = np.median(X, axis=0)
    X[0, 10] = code
    found = il.rank_curves(X)
    assert found.rank[0] == 40 and list(map(str, found.stretches[0])) == ["level at 10"]


def test_values_that_do_not_go_together_are_found():
    x = smooth(60, 12)
    X = np.stack([x, x + smooth(60, 12, 1) / 20], axis=2)
    X[0] = [1.5, -1.5]
    found = il.rank_curves(X)
    assert found.rank[0] == 60 and not il.rank_curves(X[..., 1]).outlying[0]
    assert str(found.stretches[0][0]) == "combination of value 0 and value 1 from 0 to 11"


def test_the_score_keeps_growing_and_far_curves_hide_nothing():
    X = smooth()
    X[:8] += 10.0 ** np.arange(1, 16, 2)[:, None]
    found = il.rank_curves(X)
    assert_array_equal(found.rank[:8], np.arange(33, 41))
    X[1:8] = X[1] + np.arange(7)[:, None]
    assert_allclose(found.score[8:], il.rank_curves(X).score[8:], rtol=0.1, atol=0.02)


def test_times_at_which_curves_agree():
    X = smooth()
    X[:, :6] = 0
    new = np.zeros((3, 24))
    new[:, 2] = 1e-9, 1, 5
    found = il.rank_curves(new, X)
    assert found.excess[0, 2] == 0 < found.score[1] < found.score[2] < np.inf
    X[7, 2] = 20  # one curve alone differs there
    assert il.rank_curves(X).rank[7] == 40


def test_parallel_curves_are_ranked_by_their_distance_and_equal_ones_tie():
    offsets = np.array([0, 0.1, -0.2, 0.3, 0.3, -0.3, -1, 1, -2, 2, -3])
    found = il.rank_curves(offsets[:, None] + np.sin(np.arange(10)))
    assert not found.score[:6].any()
    assert_array_equal(found.rank[:6], [1, 2, 3, 4, 4, 4])
    assert found.rank[10] == 11


def test_gaps_are_not_judged_and_do_not_make_a_curve_outlying():
    X = smooth(100, 40, noise=0.1)
    holes = np.random.default_rng(0).random(X.shape) < 0.3 * (np.arange(100)[:, None] < 50)
    holes[2:, 5] = True  # too few are left at this time
    whole, found = il.rank_curves(X), il.rank_curves(np.where(holes, np.nan, X))
    assert_array_equal(np.isnan(found.excess), holes | (np.arange(40) == 5))
    assert np.corrcoef(whole.rank, found.rank)[0, 1] > 0.95
    assert abs(np.mean(found.rank[:50] - whole.rank[:50])) < 3
    assert_array_equal(il.rank_curves(np.ma.array(X, mask=holes)).score, found.score)


TIMES = [0, 1, 2, 4, 8, 16]
DATES = pd.Timestamp("2020-01-01") + pd.to_timedelta(TIMES, "D")


@pytest.mark.parametrize(
    "labels",
    [
        TIMES,
        [f"{time / 2}" for time in TIMES],
        [f"week_{time}" for time in TIMES],
        [f"T2 {time},5 h" for time in TIMES],
        DATES,
        DATES.tz_localize("UTC"),
        DATES.date,
        DATES - DATES[0],
    ],
)
def test_the_times_come_from_the_column_labels(labels):
    X = smooth(12, 6)
    frame, expected = pd.DataFrame(X, list("abcdefghijkl"), labels), il.rank_curves(X, grid=TIMES)
    assert not np.allclose(expected.score, il.rank_curves(X).score)
    for found in (
        il.rank_curves(frame, frame.iloc[:, ::-1]),
        il.rank_curves(X, frame),
        il.rank_curves(X, grid=np.asarray(labels)),
    ):
        assert_allclose(found.score, expected.score, atol=1e-9)
    assert_allclose(il.rank_curves(frame.loc["c"], frame).to_frame().score["c"], expected.score[2])


def test_other_tables_give_the_ranks_of_arrays():
    X = np.stack([smooth(12, 6), smooth(12, 6, 1)], axis=2)
    frame = pd.concat({"u": pd.DataFrame(X[..., 0]), "v": pd.DataFrame(X[..., 1])}, axis=1)
    assert_array_equal(il.rank_curves(frame, frame[["v", "u"]]).score, il.rank_curves(X).score)
    polars = pytest.importorskip("polars").DataFrame(X[..., 0], orient="row")
    assert_array_equal(il.rank_curves(polars).score, il.rank_curves(X[..., 0]).score)


def named(*labels):
    return pd.DataFrame(smooth(8, len(labels)), columns=list(labels))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 2, 3]] * 5 + [[1, 2, 3, 4]],), "differ in length, from 3 to 4 times"),
        ((pd.Series([[1, 2, 3], [1, 2, 3, 4]]),), "differ in length"),
        ((smooth(4),), "at least 5 curves .* at most 4"),
        ((smooth(9, 2),), "at least 3 times"),
        ((np.empty((0, 5)),), "must have shape"),
        ((np.ones((6, 5)),), "all have the same values"),
        ((np.vstack([smooth(), np.full(24, np.nan)]),), "curve 40 has no value"),
        ((smooth() * np.inf,), "infinity"),
        ((smooth(), smooth(9, 20)), "24 times, but the reference has 20"),
        ((named("a", "b", "c"), named("a", "b", "d")), "curves have c, and the reference d"),
        ((smooth(), None, [1, 2, 3]), "one time for each of the 24 columns"),
        ((smooth(9, 3), None, [1, 1, 2]), "but 1 follows 1"),
        ((smooth(9, 3), None, [1, np.nan, 2]), "finite"),
        ((smooth(9, 3), None, list("abc")), "finite numbers or dates"),
        ((named("t1", "t10", "t2"),), "t2 follows t10"),
        ((named("age", "t1", "t2", "t3"),), "'age' is not a time"),
        ((named("t1", "t2", "t3").assign(who="x"),), "'who' of curves is not numeric"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        il.rank_curves(*arguments)


def test_no_heavy_library_is_loaded():
    script = (
        "import sys, numpy as np, illumination as il; print(il.rank_curves(np.eye(6)).rank.min(),"
        "{'sklearn', 'matplotlib', 'ipywidgets', 'sympy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "1 set()"


def test_the_plot_shows_the_reference_and_the_stretches_of_its_own_value():
    X = np.stack([smooth(), smooth(seed=1)], axis=2)
    new = np.zeros((3, 24, 2))
    new[0, 8:12, 0], new[1, :, 1] = 20, 1e9
    stretch = il.rank_curves(new, X).stretches[0][0]
    ax = il.plot.curves(new, X)
    assert ax.get_legend_handles_labels()[1] == ["median", "middle half", "0: level"]
    assert_allclose(ax.lines[0].get_ydata(), np.median(X[..., 0], axis=0))
    band = ax.collections[1].get_paths()[0].vertices
    assert_allclose(np.unique(band[band[:, 0] == 5, 1]), np.quantile(X[:, 5, 0], [0.25, 0.75]))
    assert_array_equal(ax.lines[2].get_xdata(), np.arange(stretch.start, stretch.end + 1))
    ax = il.plot.curves(new, X, value=1)
    assert ax.get_legend_handles_labels()[1][2:] == ["1: level"]
    with pytest.raises(ValueError, match="value must be one of"):
        il.plot.curves(new, X, value=2)
    plt.close("all")


@pytest.mark.parametrize(
    "labels", [np.arange(24), np.arange(24) / 2, [f"h{t * t}" for t in range(24)]]
)
def test_the_command_gives_the_ranks_of_the_library(command, labels):
    frame = pd.DataFrame(smooth(12).round(4), [f"day {i}" for i in range(12)], labels)
    frame.iloc[3] += 20
    frame.iloc[5, 7] = np.nan
    frame = frame.rename(columns=str)
    frame.to_csv("days.csv", index_label="day")
    out, err = command("rank days.csv --curves")
    found = pd.read_csv(io.StringIO(out), index_col=0, keep_default_na=False).iloc[:, 24:]
    pd.testing.assert_frame_equal(found, il.rank_curves(frame).to_frame(), check_names=False)
    assert "12 curves of 24 times" in err and "line 5: level from" in err
    frame[3:5].to_csv("new.csv", index_label="day")
    out, _ = command("rank new.csv --curves --reference days.csv --grid even")
    assert_allclose(pd.read_csv(io.StringIO(out)).score, il.rank_curves(frame.values).score[3:5])


def test_the_command_ranks_groups_on_a_log_scale(command):
    frame = pd.DataFrame(np.exp(smooth(15, 8))).add_prefix("t")
    frame.assign(site=list("aaaaaabbbbbbccc")).to_csv("sites.csv", index=False)
    out, err = command("rank sites.csv --curves --by site --log all")
    score = pd.read_csv(io.StringIO(out)).score
    assert_allclose(score[6:12], il.rank_curves(np.log(frame[6:12])).score, atol=1e-9)
    assert score[12:].isna().all() and "at least 5 curves are needed" in err


def test_the_command_never_ranks_the_times_as_a_curve(command):
    pd.DataFrame(smooth(12, 6), columns=TIMES).to_csv("bare.csv", index=False)
    assert "--header 1" in command("rank bare.csv --curves", 2)[1]
    assert "12 curves of 6 times, at 0, 1, 2, 4," in command("rank bare.csv --curves --header 1")[1]
    pd.concat({name: named(*TIMES) for name in "uv"}, axis=1).to_csv("two.csv")
    assert "several columns are called 'u'" in command("rank two.csv --curves", 2)[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--curves --alpha 0.1", "--alpha does not apply"),
        ("--curves --method approximate", "--method does not apply"),
        ("--curves --log t1", "--log all"),
        ("--curves --grid 1,2", "--grid must have one time for each of the 4"),
        ("--grid even", "needs --curves"),
    ],
)
def test_the_command_refuses_what_it_cannot_honour(command, options, message):
    np.exp(named("t1", "t2", "t3", "t4")).to_csv("days.csv", index=False)
    assert message in command(f"rank days.csv {options}", 2)[1]

"""Confidence regions for a median and for a shift, and the plots that show them."""

import pickle
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import gaussian
from samples import known as hard_file
from scipy import optimize, stats
from scipy.spatial import ConvexHull

import illumination as il

pytestmark = pytest.mark.filterwarnings("error")


def test_a_region_holds_its_share_of_the_replicates_and_has_qhulls_area():
    X = pd.DataFrame(gaussian(60, 2), columns=["a", "b"])
    region = il.median_region(X, 0.9, n_resamples=99)
    low, high = region.intervals.T
    assert region.contains(region.replicates).sum() == 90
    assert ((low - 1e-12 <= region.replicates) & (region.replicates <= high + 1e-12)).all(
        1
    ).sum() == 90
    assert_allclose(region.volume, ConvexHull(region.polytope().vertices).volume)
    assert_array_equal(region.center, il.halfspace_median(X))
    assert (
        not region.exact and str(region).startswith("Approximate 90 %") and "  b: " in str(region)
    )
    assert_array_equal(
        pickle.loads(pickle.dumps(region)).contains(X[["b", "a"]]), region.contains(X)
    )


def test_in_one_column_the_interval_has_the_width_that_theory_gives():
    """The median of normal rows has the variance π / 2n."""
    tables = np.random.default_rng(0).normal(size=(10, 400))
    widths = [np.ptp(il.median_region(X).intervals) for X in tables]
    assert_allclose(np.mean(widths), 2 * 1.96 * np.sqrt(np.pi / 800), rtol=0.12)


def test_units_order_and_workers_change_no_region():
    X, A, few = gaussian(40, 2), np.array([[2e3, 1e-3], [-1e3, 5e-3]]), {"n_resamples": 60}
    plain = il.median_region(X, n_jobs=1, **few)
    moved = il.median_region((X @ A + A[0])[::-1], n_jobs=2, **few)
    assert_allclose((moved.replicates - A[0]) @ np.linalg.inv(A), plain.replicates, atol=1e-7)
    assert_allclose(moved.volume, plain.volume * np.linalg.det(A), rtol=1e-6)
    assert il.median_region(X, random_state=1, **few).volume != plain.volume


def test_the_median_of_ratings_is_no_surer_than_their_step():
    X = np.random.default_rng(0).normal([3, 4], 0.7, (300, 2)).round()
    region = il.median_region(X, n_resamples=100)
    assert_allclose(region.intervals, [[2.5, 3.5], [3.5, 4.5]], atol=0.05)
    assert region.contains([[3, 4], [3.3, 4.1], [4, 4]]).tolist() == [True, True, False]


def test_a_flat_table_has_a_flat_region():
    X = hard_file("hard/shares_sum_to_one.csv")[0]
    region = il.median_region(X, affine_hull=True, n_resamples=60)
    assert region.contains([region.center, region.center + 1e-4]).tolist() == [True, False]


def test_mistakes_are_named():
    X = gaussian(30, 2)
    for table, keywords, message in [
        (X, {"confidence": 95}, "between 0.5 and 0.999"),
        (X, {"n_resamples": 10}, "at least 40"),
        (X[:14], {}, "at least 15 rows"),
        (il.Sample(X, np.arange(30)), {}, "weights"),
        (X * [1, 0], {}, "affine_hull"),
    ]:
        with pytest.raises(ValueError, match=message):
            il.median_region(table, **keywords)
    three = il.compare(*np.split(X, 3), n_resamples=99)
    for between in None, ("sample 1", "sample 1"), ("sample 1", "Z"):
        with pytest.raises(ValueError, match="between must name two"):
            three.confidence_region(between=between)


def test_a_shift_minimises_hubers_loss():
    X, Y = np.split(np.random.default_rng(0).standard_t(2, 61), [30])
    residuals = np.abs(np.r_[X - np.median(X), Y - np.median(Y)])
    limit = 1.5 * np.median(residuals[residuals > 1e-9])
    centres = [
        optimize.brentq(lambda m, Z=Z: np.clip(Z - m, -limit, limit).sum(), -9, 9) for Z in (X, Y)
    ]
    assert_allclose(il.compare(X, Y).confidence_region().center, np.diff(centres), atol=1e-6)


def test_a_shift_follows_the_units_and_the_order_of_the_samples():
    (X, Y), A = np.split(gaussian(60, 2), [25]), np.array([[2e3, 1e-3], [-1e3, 5e-3]])
    plain = il.compare(X, Y).confidence_region()
    moved = il.compare(Y[::-1] @ A + A[0], X @ A).confidence_region(between=["Y", "X"])
    assert_allclose(moved.center, plain.center @ A + A[0], rtol=1e-6)
    assert_allclose(moved.volume, plain.volume * np.linalg.det(A), rtol=1e-4)


def test_the_design_decides_how_sure_a_shift_is():
    def width(*samples, **design):
        return np.ptp(il.compare(*samples, n_resamples=99, **design).confidence_region().intervals)

    X, Y = gaussian(80, 1).reshape(2, 40)
    levels, site = 100 * gaussian(40, 1)[:, 0], np.arange(40) // 10
    assert_allclose(width(X + levels, Y + levels, paired=True), width(X, Y, paired=True), rtol=1e-6)
    t_interval = stats.ttest_rel(X, Y).confidence_interval()
    assert_allclose(width(X, Y, paired=True), np.ptp(t_interval), rtol=0.2)
    assert_allclose(width(X + 50 * site, Y + 50 * site, strata=[site, site]), width(X, Y), rtol=0.2)
    copies = width(X.repeat(4), Y.repeat(4), subjects=np.arange(320) // 4)
    assert_allclose(copies, width(X, Y), rtol=0.05)


def test_the_printed_result_has_the_shift_even_if_it_finds_none():
    result = il.compare(*np.split(gaussian(80, 1), 2))
    region = result.confidence_region()
    (center,), ((low, high),) = region.center, region.intervals
    assert "No difference" in str(result)
    assert f"Y minus X: column 0 {center:.2f} ({low:.2f} to {high:.2f})" in str(result)


def test_the_plots_draw_their_uncertainty_on_request():
    X = gaussian(150, 2)
    plain, ax = il.plot.bagplot(X), il.plot.bagplot(X, confidence=0.9)
    (notch,) = [patch for patch in ax.patches if patch.get_hatch()]
    assert len(ax.patches) == len(plain.patches) + 1 and "approximate" in notch.get_label()
    assert_allclose(ConvexHull(notch.get_xy()).volume, il.median_region(X, 0.9).volume)

    ax = il.plot.scale_curve(X, contents=[0.5, 0.9], confidence=0.95)
    held, logs = ax.collections[0].get_paths()[0].vertices.T
    for share in 0.5, 0.9:  # the delta method, on a quantile of the exponential law
        error = np.sqrt(share / (1 - share) / 150) / -np.log1p(-share)
        assert 1.5 < np.ptp(np.log(logs[held == share])) / 2 / error < 3.5
    assert "95 % bands, approximate" in ax.get_title("right")
    plt.close("all")


def test_no_heavy_library_is_loaded():
    script = (
        "import sys, numpy as np, illumination as il; il.median_region(np.arange(20.0));"
        "print({'sklearn', 'matplotlib', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"

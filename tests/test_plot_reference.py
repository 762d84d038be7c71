"""The plots of a reference region, read back from the axes."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog
from test_plot import _no_figure_is_left_open, drawn  # noqa: F401
from test_reference import fitted, skewed

import illumination as il


@pytest.mark.parametrize("options", [{}, {"log": "b"}, {"coverage": 0.3, "alpha": 0.02}])
def test_the_outline_is_the_boundary_in_the_users_units(options):
    reference, new = fitted(skewed(100, 2), **options), skewed(80, 2, 1)
    ax = il.plot.reference_region(reference, new)
    (corners,) = drawn(ax, "region")
    assert_allclose(
        reference.decision_function(pd.DataFrame(corners, columns=["a", "b"])), 0, atol=1e-7
    )
    assert_array_equal(drawn(ax, "outside")[0], new[~reference.contains(new)])
    assert (ax.get_yscale() == "log") == ("log" in options)


def test_a_projection_reaches_as_far_as_a_linear_program_says():
    reference = fitted(
        skewed(100, 6) - skewed(1, 6).iloc[0],
        power_transform=False,
        method="approximate",
        n_directions=150,
    )
    grid = il.plot.reference_region(reference, columns=["b", "c", "f"])
    (corners,) = drawn(grid[1, 0], "region's projection")
    center, normals, shares = reference.region_.facets
    m = len(shares)
    A = np.block([[normals, -np.eye(m)], [np.zeros(6), shares]])
    b, bounds = [*np.ones(m), reference.cutoff_ - 1], [(None, None)] * 6 + [(0, None)] * m
    for u in np.random.default_rng(0).normal(size=(6, 2)) / [10, 1e5]:
        true = -linprog(-np.r_[0, u[0], 0, 0, 0, u[1], np.zeros(m)], A, b, bounds=bounds).fun
        assert 0.98 < ((corners - center[[1, 5]]) @ u).max() / true < 1 + 1e-6
    assert "approximate" in grid[0, -1].get_legend().get_title().get_text()


def test_of_many_columns_those_that_explain_are_shown():
    reference = fitted(X := skewed(100, 6), method="approximate", n_directions=60)
    grid = il.plot.reference_region(reference, X[:3].assign(f=1e8))
    assert grid.shape == (3, 3) and grid[2, 0].get_ylabel() == "f"


def test_one_column_and_a_flat_region():
    reference = fitted(X := skewed(100, 1))
    (corners,) = drawn(il.plot.reference_region(reference, X), "region")
    ends = pd.DataFrame({"a": [corners[:, 0].min(), corners[:, 0].max()]})
    assert_allclose(reference.decision_function(ends), 0, atol=1e-7)
    flat = fitted(skewed(100, 3).assign(d=2.0), affine_hull=True)
    grid = il.plot.reference_region(flat)
    assert_allclose(drawn(grid[2, 0], "region's projection")[0][:, 1], 2)


def test_a_control_chart_has_the_scores_and_the_limit():
    reference = fitted(skewed(100, 2), 0.999, extrapolate=True, log=True)
    new = skewed(30, 2, 1).set_axis(pd.date_range("2024-01-01", periods=30))
    new.iloc[7, 1], new.iloc[20, 0] = 1e3, -1
    ax = il.plot.control_chart(reference, new)
    plt.gcf().canvas.draw()
    inside = reference.contains(new)
    expected = np.column_stack([date2num(new.index), -reference.score_samples(new)])
    assert_array_equal(drawn(ax, "inside")[0], expected[inside])
    assert drawn(ax, "limit")[0][0, 1] == reference.cutoff_
    names = {text.get_text() for text in ax.texts}
    assert names == {"2024-01-08: b too high", "2024-01-21: a too low"}
    assert "extrapolated" in ax.get_title("right")


def test_mistakes_are_named():
    reference = fitted(X := skewed(40, 3))
    for words, options in [
        ("columns names 'z'", {"columns": ["a", "z"]}),
        ("none twice", {"columns": ["a", 0]}),
        ("one pair", {"ax": plt.gca()}),
    ]:
        with pytest.raises(ValueError, match=words):
            il.plot.reference_region(reference, **options)
    with pytest.raises(ValueError, match="fitted ReferenceRegion"):
        il.plot.control_chart(X, X)

"""What `method="auto"` and `method="exact"` do when a search is long, and what they say."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from samples import DATA, gaussian
from scipy.optimize import Bounds, LinearConstraint, milp

import illumination as il
from illumination._budget import Budget
from illumination.depth import _planner
from illumination.depth._dataset import Dataset
from illumination.depth.exact import _cuts
from illumination.depth.exact._counts import exact_counts
from illumination.depth.exact._engine import Exact, shallow_count


def zeros(n, d):
    rng = np.random.default_rng(0)
    return np.round(np.exp(rng.standard_normal((n, d))) * (rng.random((n, d)) < 0.4), 2)


def caught(job):
    with warnings.catch_warnings(record=True, action="always") as seen:
        return job(), [warning.message for warning in seen]


JOBS = {
    "depths": lambda s: s.depth(),
    "median": lambda s: np.append(s.median(), s.max_depth()),
    "regions": lambda s: s.region(0.1).excess(zeros(50, 3)),
    "ranks": lambda s: s.rank(),
}


@pytest.mark.parametrize("name", JOBS)
def test_whatever_the_budget_a_result_is_exact_or_says_that_it_is_not(name, monkeypatch):
    X, job = np.round(gaussian(50, 3), 1), JOBS[name]
    truth, counts = job(il.Sample(X, method="exact")), il.halfspace_depth(X, X, method="exact")
    labels = []
    for work in 1e3, 1e5, 1e6, 1e7, 1e9:
        monkeypatch.setattr(_planner, "allowance", lambda *job, work=work: work)
        sample = il.Sample(X, n_directions=10)
        found, said = caught(lambda sample=sample: job(sample))
        labels.append(all(sample.exact.values()))
        assert labels[-1] != any(isinstance(message, il.ApproximationWarning) for message in said)
        if labels[-1]:
            assert_array_equal(found, truth)
        elif name == "depths":
            lower, upper = caught(sample.depth_bounds)[0]
            assert (lower <= counts).all() and (counts <= upper).all() and (upper <= found).all()
    assert labels == sorted(labels) and (labels[0], labels[-1]) == (False, True)


def test_auto_gives_way_when_rounding_stops_the_exact_search(monkeypatch):
    def fragile(*arguments):
        raise ArithmeticError

    monkeypatch.setattr(_cuts, "polyhedron_of_graph", fragile)
    X = gaussian(50, 3)
    region, (said,) = caught(lambda: il.central_region(X, 0.1))
    assert isinstance(said, il.ApproximationWarning) and "rounding" in str(said)
    assert not region.exact
    assert region.volume == il.central_region(X, 0.1, method="approximate").volume


def test_a_point_that_exceeds_its_own_limit_gets_a_labelled_bound(monkeypatch):
    X = gaussian(200, 4)
    sample, points = il.Sample(X), np.array([[0.0, 0, 0, 0], [9, 9, 9, 9]])
    truth = sample.depth(points)
    monkeypatch.setattr(_planner, "allowance", lambda *job: 1e6)
    monkeypatch.setattr(_planner, "central_seconds", lambda n, d: 0)
    with pytest.warns(il.ApproximationWarning, match="for 1 of the points"):
        both = sample.depth(points)
    assert (both >= truth).all() and both[1] == 0 and not sample.exact["depths"]
    with pytest.warns(il.ApproximationWarning):
        assert sample.depth(points[0]) == both[0]
    with pytest.raises(il.TooLargeError, match="method='approximate'"):
        il.halfspace_depth(points, X, method="exact")


def test_a_hopeless_exact_job_is_refused_at_its_first_point(monkeypatch):
    searched, counted = [], Exact.counted
    monkeypatch.setattr(_planner, "allowance", lambda *job: 1e7)
    monkeypatch.setattr(Exact, "counted", lambda *job: searched.extend(job[1]) or counted(*job))
    for m in (50, 500):
        with pytest.raises(il.TooLargeError):
            il.halfspace_depth(gaussian(m, 12) / 9, gaussian(900, 12), method="exact", n_jobs=1)
    assert len(searched) == 2


def test_a_huge_query_set_keeps_its_method_and_says_how_long(monkeypatch):
    X, points = gaussian(80, 4), gaussian(3000, 4)
    expected = il.halfspace_depth(points[:50], X)
    monkeypatch.setattr(_planner, "PRICES", _planner.PRICES._replace(patience=1e-3, long_wait=2e-3))
    with pytest.warns(il.DataWarning, match="3,000 points will take about"):
        assert_array_equal(il.halfspace_depth(points, X)[:50], expected)


def test_the_warning_does_not_wait_for_a_slow_point(monkeypatch):
    monkeypatch.setattr(_planner, "PRICES", _planner.PRICES._replace(point_trial=0.1))
    monkeypatch.setattr(Exact, "_search", None)  # nothing but the trial may run
    counted, finished = Exact.counted, []
    monkeypatch.setattr(Exact, "counted", lambda *job: finished.append(counted(*job)))
    X = gaussian(3000, 5)
    with warnings.catch_warnings(action="error"), pytest.raises(il.DataWarning, match="hours"):
        il.halfspace_depth(X / 99, X, method="exact")
    assert not finished


def count_by_milp(point, X):
    """The fewest rows to leave out so that a plane has all others strictly on one side."""
    (n, d), arrows = X.shape, X - point
    rule = LinearConstraint(np.hstack([arrows, -1000 * np.eye(n)]), ub=-0.1)
    bounds = Bounds(np.r_[np.full(d, -50), np.zeros(n)], np.r_[np.full(d, 50), np.ones(n)])
    rows = np.r_[np.zeros(d), np.ones(n)]
    return round(milp(rows, constraints=rule, integrality=rows, bounds=bounds).fun)


def test_a_shallow_point_in_ten_columns_is_exact():
    X = gaussian(60, 10)
    points = X[0] * np.array([[1.1], [0.6], [0.3], [0.22]])
    depth, directions = il.halfspace_depth(points, X, method="exact", return_direction=True)
    assert_array_equal(np.rint(60 * depth), [count_by_milp(point, X) for point in points])
    assert depth.max() >= 2 / 60
    assert_array_equal(((points * directions).sum(axis=1) >= X @ directions.T).mean(axis=0), depth)


@given(st.integers(0, 10**6), st.integers(2, 5))
def test_the_two_exact_searches_agree_on_ties(seed, d):
    rng = np.random.default_rng(seed)
    data = Dataset(rng.integers(0, 3, (12, d)), weights=rng.integers(1, 4, 12))
    points, slack, _ = data.whitening.local(
        data.query(np.vstack([data.rows.values[:3], np.ones(d)]))
    )
    expected = exact_counts(data.whitened, points, slack).counts
    for point, own, count in zip(points, slack, expected, strict=True):
        assert shallow_count(data.whitened, point, own, data.n + 1, Budget())[0] == count


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_no_region_beyond_the_known_limit_has_volume(seed, d):
    rng = np.random.default_rng(seed)
    X = np.vstack([np.eye(d), np.zeros(d), rng.integers(0, 3, (8, d)) * (rng.random((8, d)) < 0.6)])
    generic = rng.random((300, d)) * X.max(axis=0)
    assert np.rint(il.halfspace_depth(generic, X) * len(X)).max() <= Dataset(X).solid_limit


def test_a_mostly_constant_column_is_named_and_the_advice_works():
    table = pd.DataFrame(gaussian(10_000, 6), columns=list("abcdef"))
    table["c"] = (np.arange(10_000) < 3) * 1.0
    sample = il.Sample(table, method="approximate", n_directions=300)
    region, (said,) = caught(sample.region)
    assert (said.columns, said.used_level) == (("c",), 3) and "Leave out that column" in str(said)
    assert region.contains(table.mean()) and not region.contains(table.iloc[5] + 10)
    region, said = caught(
        il.Sample(table.drop(columns="c"), method="approximate", n_directions=300).region
    )
    assert region.alpha > 0.3 and not said


def test_few_rows_for_the_columns():
    X = gaussian(62, 60)
    sample = il.Sample(X, method="approximate")
    with pytest.warns(il.DataWarning, match="62 different rows are too few for 60 columns"):
        assert sample.max_depth() == 2 / 62  # at least n / (d + 1), and at most (n − d + 2) / 2
    values, said = caught(sample.illumination_depth)
    assert (values[:, 1] == 1).all()
    assert [type(message) for message in said] == [il.DataWarning, il.LevelWarning]


@pytest.mark.filterwarnings("ignore::illumination.DataWarning")
def test_approximate_ranks_respect_a_symmetry():
    design = np.array(list(itertools.product([-1, 0, 1], repeat=5)))
    moved = (design != 0).sum(axis=1)
    expected = 1 + (moved[:, None] > moved).sum(axis=1)
    for columns in ([0, 1, 2, 3, 4], [3, 1, 0, 4, 2]):
        assert_array_equal(
            il.rank(design[:, columns] * [1, 2, 3, 4, 5], method="approximate"), expected
        )
    assert (il.rank(gaussian(7, 6), method="approximate") == 1).all()
    assert len(set(il.rank(gaussian(200, 6), method="approximate"))) == 200


def test_a_content_that_gives_the_hull_says_so():
    X = np.vstack([gaussian(119, 3), [1000, 1000, 1000]])
    with pytest.warns(il.LevelWarning, match=r"convex hull.*ReferenceRegion"):
        assert il.central_region(X, content=0.95).contains([100, 100, 100])
    assert not caught(lambda: [il.central_region(X, content=share) for share in (0.5, 1)])[1]


@pytest.mark.parametrize("verb", ["rank", "outliers --contamination 0.1 --no-power-transform"])
def test_the_command_names_a_mostly_constant_column_and_its_advice_works(verb, command):
    line = f"{verb} {DATA / 'files' / 'rare_flag.csv'}"
    summary = " ".join(command(line)[1].split())
    assert "one value in 'smoker'" in summary and "(--exclude smoker, or --by smoker)" in summary
    for advice in ("--exclude smoker", "--by smoker"):
        assert "has no volume" not in command(f"{line} {advice}")[1]

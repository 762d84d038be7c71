"""No value and no label depends on what a `Sample` was asked before, or on its being stored."""

import pickle
import tempfile
from unittest import mock

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import illumination as il
from illumination._messages import collecting
from illumination.depth import _planner

POINTS = np.random.default_rng(0).integers(0, 12, (12, 3)) / 2
CALLS = {
    "depths": lambda s: s.depth(),
    "new depths": lambda s: s.depth(POINTS),
    "median": lambda s: s.median(),
    "maximum depth": lambda s: s.max_depth(),
    "shallow region": lambda s: s.region(0.1).excess(POINTS),
    "deep regions": lambda s: [s.region(k / 40).volume for k in range(5, 12)],
    "content": lambda s: s.illumination_depth(content=0.5),
    "ranks": lambda s: s.rank(alpha=0.1),
    "robust ranks": lambda s: s.rank(),
    "new ranks": lambda s: s.rank(POINTS, alpha=0.05),
    "pointwise ranks": lambda s: s.rank(alpha=0.1, ties="pointwise"),
    "a model": lambda s: il.IlluminationDepth(0.1, marginal="normal").fit(s).exact_,
}


def table(seed):
    return np.random.default_rng(seed).integers(0, 7, (40, 3))


def outcome(name, sample):
    """A call's value or error, and its warnings."""
    with collecting() as said:
        try:
            value = CALLS[name](sample)
        except il.LevelError as error:
            value = str(error)
    return value, [str(message) for message in said]


def stored(sample, how):
    if how == "pickle":
        return pickle.loads(pickle.dumps(sample))
    with tempfile.TemporaryDirectory() as folder:
        sample.save(f"{folder}/sample.npz")
        return il.load(f"{folder}/sample.npz")


def budget(work):
    return mock.patch.object(_planner, "allowance", lambda *job: work)


@settings(max_examples=6)
@given(st.integers(0, 99), st.floats(5, 7.7), st.permutations([*CALLS, "save", "pickle"]))
@example(0, 6.7, ["deep regions", "maximum depth", "save", *CALLS])
def test_any_order_of_calls_gives_the_same_values_and_labels(seed, log_work, order):
    X, methods = table(seed), {}
    with budget(10**log_work):
        sample = il.Sample(X, n_directions=20, n_jobs=2)
        for name in order:
            if name not in CALLS:
                sample = stored(sample, name)
                continue
            fresh = il.Sample(X, n_directions=20, n_jobs=1)
            (found, said), (expected, expected_said) = outcome(name, sample), outcome(name, fresh)
            assert_array_equal(found, expected, name)
            assert said == expected_said, name
            methods |= fresh.methods
    assert sample.methods == methods


def test_ties_that_run_out_of_budget_are_labelled_and_leave_no_trace():
    X = table(0)
    truth = il.rank(X, alpha=0.1, ties="pointwise", method="exact")
    allowance = _planner.allowance

    def small_for_ties(method, seconds, most=None):
        return 5e6 if most == _planner.PRICES.most_for_ties else allowance(method, seconds)

    with mock.patch.object(_planner, "allowance", small_for_ties):
        sample = il.Sample(X, n_directions=20)
        for k in range(1, 13):  # regions that are already built must not make it affordable
            assert sample.region(k / 40).exact
        with pytest.warns(il.ApproximationWarning):
            sample.rank(alpha=0.1, ties="pointwise")
        assert sample.exact == {"depths": True, "median": True, "regions": False}
        (reason,) = [text for name, text in sample.methods.items() if name.startswith("ties")]
        assert reason == "approximate: the exact search used up its budget of work"
        with collecting() as said:  # a smaller tie is still broken exactly
            few = sample.rank(X[np.argsort(truth)[-6:]], alpha=0.1, ties="pointwise")
    assert not said
    assert_array_equal(np.diff(few) > 0, np.diff(np.sort(truth)[-6:]) > 0)


def test_a_plot_is_labelled_by_the_answers_that_it_uses():
    sample = il.Sample(np.random.default_rng(0).normal(size=(60, 2)))
    with budget(1), pytest.warns(il.ApproximationWarning):
        rough = il.plot.region(sample, alpha=0.1)
    exact = il.plot.region(sample, alpha=0.2)
    words = [
        " ".join(t.get_text() for t in ax.findobj(lambda a: hasattr(a, "get_text")))
        for ax in (rough, exact)
    ]
    assert ["approximate" in text for text in words] == [True, False]

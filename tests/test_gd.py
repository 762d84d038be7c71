"""g_d and its relatives, against the paper's formula in very long arithmetic."""

import doctest
import subprocess
import sys
from functools import cache

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import illumination as il
from illumination.geometry import gd

FUNCTIONS = [il.g, il.g_prime, il.g_inverse, il.g_excess, il.g_excess_inverse]
DISTANCES = np.concatenate(
    [
        1 + np.geomspace(3e-16, 1, 25),
        np.linspace(2.1, 9, 12),
        [3.162, 3.163],
        np.logspace(1, 300, 9),
    ]
)
DISTANCES = np.concatenate([DISTANCES, np.logspace(2, 21, 12)])


@cache
def lemma_ones(t, top):
    """Cone minus cap, over the volume of the ball, for each dimension up to `top`.

    The cap is by the reduction formula.
    """
    with mpmath.workdps(60 + int(top * max(0, -np.log10(t - 1)))):
        t = mpmath.mpf(t)
        sine = mpmath.sqrt(1 - 1 / t**2)
        caps, balls, found = [mpmath.acos(1 / t), 1 - 1 / t], [1, mpmath.mpf(2)], {}
        for d in range(2, top + 1):
            caps.append(((d - 1) * caps[d - 2] - sine ** (d - 1) / t) / d)
            balls.append(2 * mpmath.pi / d * balls[d - 2])
        for d in range(1, top + 1):
            found[d] = float(balls[d - 1] / balls[d] * (t / d * sine ** (d + 1) - caps[d]))
        return found


def lemma_one(t, d):
    return lemma_ones(t, max(d, 100))[d]


@pytest.mark.parametrize("d", range(1, 101))
def test_excess_and_its_inverse_have_twelve_digits(d):
    exact = np.array([lemma_one(t, d) for t in DISTANCES])
    normal = exact >= np.finfo(float).tiny
    assert_allclose(il.g_excess(DISTANCES, d)[normal], exact[normal], rtol=1e-12)
    assert_allclose(il.g(DISTANCES, d), 1 + exact, rtol=1e-12)
    assert_allclose(il.g_excess_inverse(exact[normal], d), DISTANCES[normal], rtol=1e-12)
    assert_allclose(gd._excess_to_gap(exact[normal], d), DISTANCES[normal] - 1, rtol=1e-12)


@pytest.mark.parametrize("d", [301, 1000])
def test_very_high_dimensions(d):
    distances = np.array([1.5, 2, 3.1, 3.2, 5, 20, 100, 1e4, 1e9, 1e200])
    with mpmath.workdps(400):
        slope = mpmath.beta(d / 2, 0.5) / (2 * mpmath.pi)
        exact = [
            float(
                slope * t * (1 - 1 / t**2) ** ((d + 1) / 2)
                - mpmath.betainc((d + 1) / 2, 0.5, 0, 1 - 1 / t**2, regularized=True) / 2
            )
            for t in map(mpmath.mpf, distances)
        ]
    assert_allclose(il.g_excess(distances, d), exact, rtol=1e-9)
    assert_allclose(il.g_excess_inverse(exact, d), distances, rtol=1e-9)


@pytest.mark.parametrize("d", [1, 2, 3, 5, 17, 100])
def test_one_newton_step_is_enough_everywhere(d):
    gaps = np.geomspace(1e-200, 1e30, 50_001)
    excess = gd._gap_to_excess(gaps, d)
    normal = excess > 1e-300
    assert_allclose(gd._excess_to_gap(excess[normal], d), gaps[normal], rtol=1e-12)


@given(st.floats(1, 1e300), st.integers(1, 100))
def test_g_undoes_its_inverse(y, d):
    assert_allclose(il.g(il.g_inverse(y, d), d), y, rtol=1e-12)


@pytest.mark.parametrize("d", [1, 2, 3, 4, 7, 12])
def test_closed_form_and_derivative(d):
    formula = il.g_symbolic(d)
    for t in map(sympy.Rational, ["1025/1024", "3/2", "40"]):
        assert_allclose(float((formula.subs("t", t) - 1).n(30)), lemma_one(float(t), d), rtol=1e-14)
        slope = float(formula.diff("t").subs("t", t).n(30))
        assert_allclose(il.g_prime(float(t), d), slope, rtol=1e-13)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("d", [1, 2, 100, 1000])
def test_ends_of_the_domain(d):
    assert_array_equal(il.g([1, np.inf], d), [1, np.inf])
    assert_array_equal(il.g_inverse([1, 1.7e308, np.inf], d), [1, np.inf, np.inf])
    assert_array_equal(il.g_excess([1, np.inf], d), [0, np.inf])
    assert_array_equal(il.g_excess_inverse([0, np.inf], d), [1, np.inf])
    assert 1 <= il.g_excess_inverse(5e-324, d) < 1.2
    assert np.isfinite(il.g(1.7e308, d))
    assert il.g_prime(np.inf, d) == il.g_prime(1e300, d)
    assert il.g_prime(1, d) == (0.5 if d == 1 else 0)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_shapes_are_kept_and_inputs_unchanged(function):
    values = np.arange(1.0, 7).reshape(2, 3).T
    values.flags.writeable = False
    result = function(values, np.int64(3))
    assert_array_equal(result, [[function(v, 3) for v in row] for row in values])
    assert isinstance(function(2, 3), float)
    assert function([], 3).shape == (0,)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_bad_input(function):
    for d in [0, -1, 2.5, True, "2", None, 1001]:
        with pytest.raises(ValueError, match="dimension d"):
            function(2, d)
    for value in [-0.5, np.nan, -np.inf, [2, -1]]:
        with pytest.raises(ValueError, match="must be at least"):
            function(value, 2)
    for value in ["2", 2j, [[1, 2], [3]]]:
        with pytest.raises(ValueError, match="real number"):
            function(value, 2)


def test_error_names_the_place():
    with pytest.raises(ValueError, match=r"t must be at least 1, not 0.99 \(at index 1\)"):
        il.g([1, 0.99], 2)


def test_sympy_loads_only_on_request():
    code = "import sys, illumination as il; il.g_inverse(2, 2); sys.exit('sympy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_docstring_examples():
    failed, tried = doctest.testmod(gd)
    assert tried and not failed

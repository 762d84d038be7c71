"""The robust classifier."""

import pickle

import numpy as np
import oracles
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import DISGUISES, HARD, known
from scipy import integrate, optimize, special, stats
from scipy.spatial import ConvexHull
from sklearn.datasets import load_iris, load_wine
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import check_estimator

import illumination as il
from experiments.classes import ring
from illumination import IlluminationQDA
from illumination.models.elliptical._laws import Radial

quiet = pytest.mark.filterwarnings("ignore::UserWarning")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def blobs(sizes=(40, 27, 33), d=2, seed=0):
    """Whole numbers, in classes of different centres and spreads."""
    rng = np.random.default_rng(seed)
    X = np.vstack([rng.normal(150 * j, 100 + 40 * j, (n, d)) for j, n in enumerate(sizes)])
    return X.astype(int), np.repeat(list("abcdef")[: len(sizes)], sizes)


POINTS = np.random.default_rng(1).integers(-300, 700, (60, 2))


@quiet
def test_scikit_learns_checks():
    # In scikit-learn 1.6.0, two checks fit a class with no more rows than columns, which we
    # refuse. The next two tests cover what they are for.
    too_small = ("check_n_features_in_after_fitting", "check_dtype_object")
    for result in check_estimator(IlluminationQDA(), on_fail=None):
        if not (result["check_name"] in too_small and "is too small" in str(result["exception"])):
            assert result["status"] != "failed", result


def test_numbers_may_come_as_objects():
    X, y = blobs()
    model = IlluminationQDA().fit(X.astype(object), y)
    assert_array_equal(model.predict(POINTS.astype(object)), model.fit(X, y).predict(POINTS))


@pytest.mark.parametrize("method", ["predict", "predict_proba", "decision_function"])
def test_the_number_of_columns_is_checked(method):
    with pytest.raises(ValueError, match="X has 1 features, but IlluminationQDA is expecting 2"):
        getattr(IlluminationQDA().fit(*blobs()), method)(POINTS[:, :1])


@pytest.mark.parametrize("names", [["a", "b", "c"], [0, 1, 2], [5, 3, 9]])
def test_priors_with_labels_are_matched_by_label(names):
    X, y = blobs((20, 50, 30))
    y = pd.Series(y).map(dict(zip("abc", names, strict=True)))
    shares, expected = y.value_counts(normalize=True), IlluminationQDA().fit(X, y).priors_
    as_table, unused = y.to_frame().value_counts(normalize=True), {**shares, "none": 0}
    for priors in shares, dict(shares), shares.to_frame(), as_table, unused, pd.Series(expected):
        assert_allclose(IlluminationQDA(priors=priors).fit(X, y).priors_, expected)
    for priors in shares.iloc[:2], {**shares, "other": 0.1}:
        with pytest.raises(ValueError, match="priors has the labels"):
            IlluminationQDA(priors=priors).fit(X, y)


def test_scipys_newer_laws_equal_the_older_ones():
    student = stats.make_distribution(stats.t)(df=3)
    pairs = [(stats.Normal(mu=2, sigma=3), "normal"), (2 * student + 1, stats.t(3))]
    for pair in [*pairs, (student, stats.t(3))]:
        assert_array_equal(
            *(IlluminationQDA(marginal=law).fit(*blobs()).predict_proba(POINTS) for law in pair)
        )
    for other in stats.Uniform(a=0, b=1), stats.truncate(student, -9, 9):
        with pytest.raises(ValueError, match="marginal must be"):
            IlluminationQDA(marginal=other).fit(*blobs())


# The rule


def slow_log_density(X, k, law, log_h):
    """From rational depths and regions, Qhull's volumes and the closed form of g in the plane."""
    corners = np.array(oracles.polygon(X, k), dtype=float)
    area, q, values = ConvexHull(corners).volume, law.isf(k / len(X)), []
    for x in POINTS:
        if (count := oracles.count_in_large_sample(x, X)) >= k:
            distance = law.isf(min(count / len(X), 0.5))
        else:
            light = ConvexHull([*corners, x]).volume / area
            distance = q * optimize.brentq(
                lambda t, light=light: 1 + (np.sqrt(t * t - 1) - np.arccos(1 / t)) / np.pi - light,
                1,
                1e3,
            )
        values.append(log_h(distance) - np.log(area / q**2))
    return values


@pytest.mark.parametrize(
    ("marginal", "law", "log_h", "tolerance"),
    [
        ("normal", stats.norm, lambda r: -(r**2) / 2, 1e-7),
        (stats.t(3, scale=9), stats.t(3), lambda r: -2.5 * np.log(3 + r**2), 1e-7),
        (lambda r: (1 + r**2) ** -2.5, stats.t(3), lambda r: -2.5 * np.log(3 + r**2), 1e-4),
    ],
)
def test_the_posterior_is_that_of_slow_geometry(marginal, law, log_h, tolerance):
    (X, y), priors = blobs(), [0.2, 0.5, 0.3]
    model = IlluminationQDA(0.1, marginal, priors).fit(X, y)
    logs = [
        slow_log_density(X[y == c], k, law, log_h) for c, k in zip("abc", [4, 3, 4], strict=True)
    ]
    expected = special.log_softmax(np.transpose(logs) + np.log(priors), axis=1)
    assert_allclose(model.decision_function(POINTS), expected, rtol=tolerance, atol=tolerance)
    assert_allclose(model.predict_proba(POINTS), np.exp(expected), atol=tolerance)
    assert_array_equal(model.predict(POINTS), model.classes_[expected.argmax(axis=1)])
    assert_allclose(model.alpha_, [4 / 40, 3 / 27, 4 / 33])


def test_the_simplified_rule_goes_by_depth_in_the_regions_only():
    X, y = blobs((40, 40))
    points = np.vstack([X, POINTS])
    counts = np.array([[oracles.count_in_large_sample(x, X[y == c]) for c in "ab"] for x in points])
    inside = counts.max(axis=1) >= 4
    full, short = (
        IlluminationQDA(0.1, priors=[0.9, 0.1], rule=rule).fit(X, y).predict(points)
        for rule in ("bayes", "simplified")
    )
    assert_array_equal(short[inside] == "b", counts[inside, 1] > counts[inside, 0])
    assert_array_equal(short[~inside], full[~inside])
    assert (short != full).any()


@pytest.mark.parametrize(("d", "df"), [(1, np.inf), (2, np.inf), (2, 2), (5, np.inf)])
def test_large_samples_give_the_true_posterior(d, df):
    rng = np.random.default_rng(0)
    laws = [stats.multivariate_t(np.full(d, j), (1 + j) * np.eye(d), df) for j in range(3)]
    sizes = [3000, 6000, 9000]
    X = np.vstack([law.rvs(n, rng).reshape(n, d) for law, n in zip(laws, sizes, strict=True)])
    model = IlluminationQDA(marginal=stats.t(df), method="approximate" if d > 2 else "exact")
    model.fit(X, np.repeat(range(3), sizes))
    truth = np.transpose([n * law.pdf(X[::30]) for law, n in zip(laws, sizes, strict=True)])
    assert abs(model.predict_proba(X[::30]) - truth / truth.sum(axis=1)[:, None]).mean() < 0.02
    assert model.exact_ == (d <= 2)


def test_the_automatic_levels_are_the_papers():
    X, y = blobs((1000, 1000))
    assert_allclose(IlluminationQDA().fit(X, y).alpha_, 0.120)  # δ = 0.119516
    assert_allclose(IlluminationQDA(marginal=ring).fit(X, y).alpha_, 0.113)
    assert_allclose(IlluminationQDA().fit(X[:, :1], y).alpha_, 0.25)
    assert_allclose(Radial(2, ring).half_level, 0.112050, atol=1e-6)


def test_the_marginal_of_a_ring_is_its_integral():
    z = np.array([0.05, 0.7, 1.0, 3.0, 40.0])
    tails = (
        integrate.quad_vec(lambda a: (1 + (z / np.cos(a)) ** 6) ** -0.5, 0, np.pi / 2)[0] / np.pi
    )
    assert_allclose(Radial(2, ring).reach(tails), z, rtol=1e-4)


def test_bad_rows_spoil_classical_qda_only():
    (X, y), (new, truth) = blobs((300, 300)), blobs((1000, 1000), seed=1)
    clean = QuadraticDiscriminantAnalysis().fit(X, y).score(new, truth)
    X[:15] += 5000
    assert IlluminationQDA().fit(X, y).score(new, truth) > clean - 0.015
    assert QuadraticDiscriminantAnalysis().fit(X, y).score(new, truth) < clean - 0.05


# Use


def test_names_labels_pickles_and_searches():
    X, y = blobs()
    frame, labels = pd.DataFrame(X, columns=["u", "v"]), pd.Series(y, dtype="category")
    model = IlluminationQDA(marginal=ring).fit(frame, labels)
    assert model.classes_.tolist() == ["a", "b", "c"]
    assert_allclose(model.priors_, [0.4, 0.27, 0.33])
    assert_array_equal(pickle.loads(pickle.dumps(model)).predict(frame), model.predict(frame))
    with pytest.raises(ValueError, match="feature names"):
        model.predict(frame[["v", "u"]])
    grid = {"alpha": [0.1, "robust"], "marginal": ["normal", stats.t(3)]}
    search = GridSearchCV(IlluminationQDA(), grid, cv=2, error_score="raise").fit(frame, labels)
    assert search.best_score_ > 0.5


def test_wine_is_approximate_says_so_once_and_is_affine_invariant():
    X, y = load_wine(return_X_y=True)
    with pytest.warns(il.ApproximationWarning) as caught:
        model = IlluminationQDA(n_directions=500, progress=False).fit(X, y)
    assert len(caught) == 1
    assert not model.exact_
    assert model.score(X, y) > 0.9
    moved = X @ np.random.default_rng(0).normal(size=(13, 13)) + 100
    twin = IlluminationQDA(method="approximate", n_directions=500, progress=False).fit(moved, y)
    assert_allclose(twin.predict_proba(moved), model.predict_proba(X), atol=1e-5)


# Hard numbers


@pytest.mark.parametrize("disguise", DISGUISES)
def test_units_offsets_and_types_change_nothing(disguise):
    (X, y), change = blobs(), DISGUISES[disguise][0]
    points, order = np.vstack([X, POINTS]), np.random.default_rng(0).permutation(len(X))
    Y = np.asfortranarray(change(X)[order])
    Y.flags.writeable = False
    found = IlluminationQDA().fit(Y, y[order]).predict_proba(change(points))
    assert_allclose(found, IlluminationQDA().fit(X, y).predict_proba(points), atol=1e-6)


def test_iris_is_the_same_in_float32():
    X, y = load_iris(return_X_y=True)
    found = [IlluminationQDA().fit(Y, y).predict_proba(Y) for Y in (X, X.astype(np.float32))]
    assert_allclose(*found, atol=1e-6)


@pytest.mark.parametrize("marginal", ["normal", stats.t(2), ring, lambda r: np.exp(-(r**2))])
def test_far_rows_do_no_more_than_near_ones(marginal):
    X, y = blobs()
    found = []
    for far in 1e9, 1e15, 1e150:
        model = IlluminationQDA(marginal=marginal).fit(np.vstack([X, [far, far / 3]]), [*y, "a"])
        found.append(model.predict_proba(POINTS))
    assert_allclose(found[1:], [found[0]] * 2, atol=1e-6)
    lamps = np.outer([1e15, 1e150, 1e250], [1, -1])
    assert np.isfinite(model.decision_function(lamps)).all()
    assert_allclose(model.predict_proba(lamps).sum(axis=1), 1)
    assert model.predict(lamps).tolist() == ["c"] * 3  # the widest class


@quiet
@pytest.mark.parametrize("name", HARD)
def test_a_hard_file_and_its_mirror_image_are_told_apart(name):
    X = known(name)[0].to_numpy(dtype=float)
    step = np.linalg.svd(X[:-1] - X[0])[2][0] * 100 * np.ptp(X[:-1], axis=0).max()
    step = step if "mixed" not in name else 100 * np.ptp(X, axis=0)
    both, y = np.vstack([X, 2 * X[0] - X + step]), np.repeat([0, 1], len(X))
    model = IlluminationQDA(affine_hull=True).fit(both, y)
    assert_allclose(*(region.volume for region in model.regions_), rtol=1e-4)
    assert model.score(both, y) >= 1 - 1 / len(X)
    assert np.isfinite(model.decision_function(both)).all()


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("rule", ["bayes", "simplified"])
def test_the_smallest_classes_and_no_queries(d, rule):
    simplex = np.eye(d + 1, d)
    X, y = np.vstack([simplex, simplex + 5]), np.repeat(["p", "q"], d + 1)
    model = IlluminationQDA(rule=rule).fit(X, y)
    assert_array_equal(model.predict(X), y)
    assert_array_equal(model.predict(X - 0.5), y)
    for nothing in [], np.empty((0, d)):
        assert model.predict(nothing).shape == model.decision_function(nothing).shape == (0,)
        assert model.predict_proba(nothing).shape == (0, 2)


def test_dependent_columns_need_the_affine_hull():
    X, y = blobs()
    Y, points = (np.column_stack([Z, 1 - Z.sum(axis=1)]) / 1000 for Z in (X, POINTS))
    with pytest.raises(ValueError, match="affine_hull=True"):
        IlluminationQDA().fit(Y, y)
    model = IlluminationQDA(affine_hull=True).fit(Y, y)
    expected = IlluminationQDA().fit(X, y).predict_proba(POINTS)
    assert_allclose(model.predict_proba(points), expected, atol=1e-8)
    with pytest.raises(ValueError, match=r"row 1 .* off the plane .* x0 \+ x1 \+ x2 = 0.001"):
        model.predict([points[0], points[0] + 0.1])


@pytest.mark.parametrize("affine_hull", [False, True])
def test_a_class_at_fault_is_named(affine_hull):
    (X, y), model = blobs(), IlluminationQDA(affine_hull=affine_hull)
    with pytest.raises(ValueError, match=r"class 'c' is too small: it has 2 samples.* at least 3"):
        model.fit(X[:69], y[:69])
    X[y == "b", 1] = 7
    with pytest.raises(ValueError, match=r"class 'b' lies in a plane.*x1 = 7"):
        model.fit(X, y)
    X[40:42, 1] = 0, 9
    with pytest.warns(il.LevelWarning, match="in class 'b'.* level 1 is used"):
        assert model.fit(X, y).alpha_[1] == 1 / 27
    with pytest.raises(ValueError, match=r"in class 'b'.*is flat.*alpha <= 0.037"):
        model.set_params(alpha=0.1).fit(X, y)
    with pytest.raises(NotFittedError):  # the fit before it must not live on
        model.predict(X)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 0.5}, "between 0 and 0.5"),
        ({"alpha": "best"}, "'auto' or 'robust'"),
        ({"priors": [0.5, 0.5]}, "2 values, but y has 3"),
        ({"priors": [0.5, 0.5, 0.5]}, "sum to 1"),
        ({"priors": [1.5, -0.25, -0.25]}, "above 0"),
        ({"rule": "other"}, "rule must be"),
        ({"marginal": "t"}, r"scipy.stats.t\(df\)"),
        ({"marginal": stats.t}, r"scipy.stats.t\(df\)"),
        ({"marginal": stats.laplace()}, "not 'laplace'"),
        ({"marginal": stats.t(-1)}, "degrees of freedom"),
        ({"marginal": lambda r: -(r**2)}, "not its logarithm"),
        ({"marginal": lambda r: 1 / (1 + r**2)}, "no density in 2 dimensions"),
        ({"marginal": lambda r: 0 * r}, "no density"),
        ({"marginal": lambda r: 1.0}, "one density for each"),
        ({"marginal": lambda r: 1.0 if r < 1 else 0.0}, "accept an array"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        IlluminationQDA(**options).fit(*blobs())


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (["a"] * 100, "only one class, 'a'"),
        ([0, 1] * 49, "100 rows, but y has 98"),
        (["a", "b"] * 49 + ["a", None], "missing labels"),
        (pd.Series(["a", "b"] * 49 + ["a", None]), "missing labels"),
        (pd.Series(["a", "b"] * 49 + ["a", None], dtype="string"), "missing labels"),
        ([0, 1] * 49 + [0, np.nan], "NaN|missing labels"),
        (np.linspace(0, 1, 100), "continuous"),
    ],
)
def test_bad_labels_are_named(y, message):
    with pytest.raises(ValueError, match=message):
        IlluminationQDA().fit(blobs()[0], y)

"""`IlluminationOutlierDetector`."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import DATA, HARD, gaussian, known
from scipy import stats
from sklearn.utils.estimator_checks import check_estimator

from illumination import DataWarning
from illumination import IlluminationOutlierDetector as Detector

pytestmark = pytest.mark.filterwarnings("ignore::illumination.LevelWarning")


@pytest.mark.filterwarnings("ignore::illumination.ApproximationWarning")
def test_scikit_learns_checks():
    check_estimator(Detector(contamination=0.1, n_simulations=3, n_directions=200))


@pytest.mark.filterwarnings("ignore::illumination.ApproximationWarning")
def test_scikit_learns_checks_with_the_calibrated_cut_off():
    reason = "it wants a flag in three equal blobs, which have lighter tails than a normal law"
    check_estimator(
        Detector(n_simulations=3, n_directions=200),
        expected_failed_checks={
            "check_outliers_fit_predict": reason,
            "check_outliers_train": reason,
        },
    )


@pytest.mark.parametrize(
    ("n", "d", "samples", "novelty"),
    [
        (100, 1, 200, False),
        (100, 2, 200, False),
        (1000, 2, 20, False),
        (100, 3, 100, False),
        (40, 2, 300, True),
        (100, 6, 60, False),
    ],
)
def test_clean_normal_data_give_one_false_alarm_in_forty(n, d, samples, novelty):
    rng, rates = np.random.default_rng([n, d]), []
    detector = Detector(novelty=novelty, method="exact" if d < 4 else "approximate", n_jobs=1)
    for _ in range(samples):
        X, new = rng.standard_normal((2, n, d)) @ gaussian(d, d)
        rates.append(
            (detector.fit(X).predict(new if novelty else np.vstack([X, new])) == -1).mean()
        )
    # The calibration is a simulation too, and has about as large an error as this one.
    assert abs(np.mean(rates) - 0.025) < 3 * np.sqrt(2) * stats.sem(rates) < 0.015


def test_p_values_are_uniform_and_agree_with_the_flags():
    X = gaussian(1000, 2)
    detector, far = Detector().fit(X), np.outer(np.geomspace(1, 1e150, 300), [1, 1])
    assert stats.kstest(detector.p_values(X), "uniform").pvalue > 0.01
    assert_array_equal(detector.p_values(X) < 0.025, detector.predict(X) == -1)
    assert (np.diff(detector.p_values(far)) <= 0).all() and detector.p_values(far)[-1] == 1e-9


def test_a_number_flags_that_share_as_elliptic_envelope_does():
    X = gaussian(200, 3)
    detector = Detector(0.1)
    assert (detector.fit_predict(X) == -1).sum() == 20
    assert_array_equal(detector.decision_function(X), detector.score_samples(X) - detector.offset_)
    assert detector.score(X, np.ones(200)) == 0.9


def test_masked_outliers_are_flagged(shared_data):
    assert (Detector().fit_predict(known("hbk.csv", shared_data)[0])[:14] == -1).all()


def test_contributions_follow_the_numerical_gradient_in_any_units():
    X, points = gaussian(200, 3) @ gaussian(3, 3), 6 * gaussian(20, 3)
    detector = Detector(0.1).fit(X)
    light, steps = detector.region_.relative_illumination, 1e-7 * np.eye(3)
    slopes = np.array([(light(x + steps) - light(x - steps)) / 2e-7 for x in points])
    shares = detector.contributions(points)
    scales = shares / slopes**2  # one factor for each column, and one for each row
    assert_allclose(scales / scales[:, :1], np.tile(scales[0] / scales[0, 0], (20, 1)), rtol=1e-4)
    assert_allclose(shares.sum(axis=1), 1)
    assert not detector.contributions([detector.location_]).any()
    units = np.array([1e-12, 1, 1e12])
    assert_allclose(Detector(0.1).fit(X * units).contributions(points * units), shares, atol=1e-9)


@pytest.mark.parametrize("name", HARD)
def test_hard_files_give_the_same_finite_scores_in_any_order(name):
    X = known(name)[0]
    detector = Detector(n_simulations=5, affine_hull=True).fit(X)
    p_values = detector.p_values(X)
    assert np.isfinite(detector.decision_function(X)).all()
    assert np.isfinite(detector.contributions(X)).all()
    assert ((p_values >= 0) & (p_values <= 1)).all()
    assert_array_equal(detector.fit(X[::-1]).p_values(X), p_values)


def test_a_row_off_the_plane_is_an_outlier_and_blames_its_equation():
    X = gaussian(100, 3) @ [[1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 1, 0]]
    detector, row = Detector(0.1, power_transform=False, affine_hull=True).fit(X), [[0, 0, 0, 0.01]]
    assert (detector.predict(row)[0], detector.distance(row)[0]) == (-1, np.inf)
    assert_allclose(detector.contributions(row), [[1 / 3, 1 / 3, 0, 1 / 3]])


def test_a_pickle_gives_the_same_numbers():
    X = gaussian(100, 2)
    detector = Detector().fit(X)
    assert_array_equal(pickle.loads(pickle.dumps(detector)).p_values(X), detector.p_values(X))
    assert detector.predict([]).shape == detector.p_values([]).shape == (0,)
    assert detector.contributions([]).shape == (0, 2)


@pytest.mark.parametrize(
    "options",
    [{"contamination": 0.6}, {"contamination": "x"}, {"n_simulations": 0}, {"novelty": 2}],
)
def test_a_bad_setting_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        Detector(**options).fit(gaussian(30, 2))


def test_a_share_with_novelty_holds_for_new_rows():
    rng, rates = np.random.default_rng(0), []
    for _ in range(12):
        X, new = np.split(rng.standard_normal((1100, 10)), [100])
        detector = Detector(0.05, novelty=True, method="approximate", n_directions=100, n_jobs=1)
        rates.append((detector.fit(X).predict(new) == -1).mean())
    assert abs(np.mean(rates) - 0.05) < 0.02  # three standard errors


def test_a_share_below_one_row_warns():
    with pytest.warns(DataWarning, match="less than one of the 100 rows.* needs 1,000 rows"):
        Detector(0.001).fit(gaussian(100, 2))


@pytest.mark.parametrize(("share", "flagged"), [(0.1, 6), (0.05, 0)])
def test_a_tie_at_the_cut_off_goes_to_the_nearer_count_and_warns(share, flagged):
    X = np.loadtxt(DATA / "files" / "stuck_sensor.csv", delimiter=",", skiprows=1)
    with pytest.warns(DataWarning, match=f"6 rows tie at the cut-off, so it flags {flagged} "):
        labels = Detector(share).fit_predict(X)
    assert labels.tolist() == [1] * (40 - flagged) + [-1] * flagged

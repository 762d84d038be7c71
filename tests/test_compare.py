"""The tests of location and scale, and their command."""

import io
import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import HARD, gaussian
from samples import known as hard_file
from scipy import stats
from scipy.spatial import ConvexHull

import illumination as il

TESTS = pytest.mark.parametrize("test", ["location", "scale", "distribution"])
quiet = pytest.mark.filterwarnings("ignore::illumination.DataWarning")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@quiet
def test_the_uncentred_scale_statistic_is_kruskal_and_walliss():
    Z = gaussian(70, 2).round()
    expected = stats.kruskal(*np.split(il.rank(Z), [10, 45])).statistic
    assert_allclose(
        il.compare(*np.split(Z, [10, 45]), test="scale", center=False).statistic, expected
    )


def test_the_distribution_statistic_is_hotellings_form_on_qhulls_gradients():
    Z = gaussian(40, 2)
    region = il.central_region(Z)
    lamps = Z + 1e-4 * (Z - region.centroid)
    areas = [
        [
            [ConvexHull([*region.vertices, x + s * h]).volume for h in 1e-7 * np.eye(2)]
            for x in lamps
        ]
        for s in (1, -1)
    ]
    scores = np.subtract(*areas)
    gap = scores[:15].mean(axis=0) - scores[15:].mean(axis=0)
    expected = 15 * 25 / 40 * gap @ np.linalg.solve(np.cov(scores.T), gap)
    assert_allclose(il.compare(Z[:15], Z[15:], test="distribution").statistic, expected, rtol=1e-5)


@quiet
@pytest.mark.parametrize("how", [{"test": "distribution"}, {"test": "scale", "center": False}])
def test_the_p_value_is_that_of_all_splits(how):
    Z = gaussian(10, 2)
    sample = il.Sample(Z)
    every = np.array(
        [
            il.compare(sample, by=np.isin(range(10), c), n_resamples=1, **how).statistic
            for c in itertools.combinations(range(10), 3)
        ]
    )
    statistic, pvalue = il.compare(Z[:3], Z[3:], **how)
    assert_allclose(statistic, every[0])
    assert pvalue == np.mean(every > statistic - 1e-9)


@quiet
@TESTS
@settings(max_examples=15)
@given(st.integers(0, 1000), st.sampled_from([1, 2, 3, 5]), st.booleans())
def test_units_and_order_change_nothing(test, seed, d, tied):
    rng = np.random.default_rng(seed)
    Z = rng.exponential(2, (41, d))
    Z = Z.round() if tied else Z
    A = np.linalg.qr(rng.normal(size=(d, d)))[0] * np.logspace(-4, 4, d)
    X, Y = np.split(Z @ A + 50 * A[0], [15])
    keywords = {"test": test, "n_resamples": 99, "method": "approximate" if d > 3 else "exact"}
    plain = il.compare(Z[:15], Z[15:], n_directions=100, **keywords)
    moved = il.compare(rng.permutation(Y), rng.permutation(X), n_directions=100, **keywords)
    assert_allclose(moved.statistic, plain.statistic, rtol=1e-6, atol=1e-9)
    assert_allclose(moved.pvalue, plain.pvalue)  # a scale test may report its normal approximation


def allowed(by, strata, subjects):
    """By brute force: the labellings that keep each subject whole, and each stratum's counts."""
    first = np.unique(subjects, return_index=True)[1]
    for labels in itertools.product(np.unique(by), repeat=len(first)):
        if sorted(zip(strata[first], labels, strict=False)) == sorted(
            zip(strata[first], by[first], strict=False)
        ):
            yield np.array(labels)[subjects]


@quiet
@pytest.mark.parametrize(
    ("by", "strata", "subjects"),
    [
        ("aabbbaab", "00000111", "01234567"),
        ("abcabc", "000011", "012345"),
        ("aaaaaabbbbbb", "000000000000", "001122333455"),
        ("aabbbaaabbb", "00000111111", "00112344555"),
    ],
)
def test_a_design_allows_just_the_splits_that_it_should(by, strata, subjects):
    by, strata, subjects = np.array([*by]), np.array([*strata]), np.array([*subjects], int)
    X, design = il.Sample(gaussian(len(by), 2)), {"strata": strata, "subjects": subjects}
    every = [
        il.compare(X, by=labels, n_resamples=1, **design).statistic
        for labels in allowed(by, strata, subjects)
    ]
    result = il.compare(X, by=by, **design)
    assert result.enumerated
    assert_allclose(np.sort(result.null_distribution), np.sort(every), atol=1e-9)
    assert result.pvalue == np.mean(np.array(every) >= result.statistic - 1e-9)
    drawn = il.compare(X, by=by, n_resamples=len(every) - 1, **design).null_distribution
    assert np.abs(drawn[:, None] - every).min(axis=1).max() < 1e-9 < np.ptp(drawn)


def test_few_pairs_in_one_column_are_fishers_test_and_a_signed_rank_test():
    before, after = gaussian(8, 2).T * [[30], [1]]
    after = before + after + 0.7
    result = il.compare(before, after, paired=True)
    fisher = stats.permutation_test([after - before], np.mean, permutation_type="samples")
    assert_allclose(result.pvalue, fisher.pvalue)
    signed_ranks = np.sign(after - before) * (stats.rankdata(abs(after - before)) - 0.5)
    by_ranks = stats.permutation_test([signed_ranks], np.mean, permutation_type="samples")
    assert_allclose(result.column_pvalues, by_ranks.pvalue)
    assert_allclose(result.shifts[1], np.median(after - before))


@quiet
def test_random_flips_agree_with_all_flips():
    X, Y = np.split(gaussian(28, 2), 2)
    every, drawn = (il.compare(X, Y + 0.6, paired=True, n_resamples=n) for n in (2**14, 9999))
    assert every.enumerated and not drawn.enumerated
    assert stats.ks_2samp(every.null_distribution, drawn.null_distribution).pvalue > 0.001


def test_every_way_to_give_pairs_is_the_same_test():
    before = pd.DataFrame(9 * gaussian(30, 2), [f"p{i}" for i in range(30)], ["a", "b"])
    after = before + gaussian(31, 2)[1:] + np.array([0.4, 0])
    expected = il.compare(before.to_numpy(), after.to_numpy(), paired=True)
    shuffled, mixed = after.sample(frac=1, random_state=0), [[2, 1e3], [-1, 5e3]]
    tables = [table.reset_index(names="id") for table in (before, shuffled)]
    long = pd.concat(tables, keys=[0, 1], names=["time", None]).reset_index(0)
    for result in (
        il.compare(before, shuffled, paired=True),
        il.compare(shuffled @ mixed, before @ mixed, paired=True),
        il.compare(*tables, paired=True, subjects="id"),
        il.compare(before, shuffled, paired=True, subjects=[before.index, shuffled.index]),
        il.compare(long.sample(frac=1, random_state=1), by="time", subjects="id", paired=True),
    ):
        assert_allclose(tuple(result), tuple(expected))
    assert "within 30 pairs" in str(expected)
    with pytest.raises(ValueError, match="different indexes"):
        il.compare(before[1:], after[:-1], paired=True)


def test_the_level_of_each_stratum_changes_nothing():
    X, site, by = gaussian(60, 2), np.arange(60) // 20, np.arange(60) % 20 < [*[5] * 20, *[12] * 40]
    X[by, 0] += 1.5
    near, far = (il.compare(X + gap * site[:, None], by=by, strata=site) for gap in (0, 1000))
    assert_allclose(tuple(near), tuple(far))
    assert far.moved == (0,) and abs(far.shifts[1, 0] + 1.5) < 0.6


def test_equal_differences_tie_and_a_wild_row_spoils_no_other():
    steps = np.random.default_rng(0).integers(-2, 4, (30, 2))
    levels = np.rint(10 ** np.linspace(0, 5, 30))[:, None] + np.zeros(2)
    whole, tenths = (il.compare(levels / u, (levels + steps) / u, paired=True) for u in (1, 10))
    assert_allclose(tenths.mean_ranks, whole.mean_ranks)
    X, Y = np.split(gaussian(120, 2), 2)
    X[0] = 1e18
    assert il.compare(X, 2 * Y + 5, test="scale").pvalue < 0.01


@quiet
def test_rounding_in_a_median_leaves_no_sliver():
    answers = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    X, Y = answers.repeat([4, 4, 1, 1], axis=0), answers.repeat([13, 18, 14, 15], axis=0)
    plain, moved = (il.compare(X + at, Y + at, test="scale") for at in (0, 3))
    assert_allclose(plain.statistic, moved.statistic, rtol=1e-6)


def test_a_column_of_ids_in_another_order_is_refused():
    before = pd.DataFrame(gaussian(20, 2), columns=["a", "b"]).assign(patient=range(101, 121))
    after = before.sample(frac=1, random_state=0).reset_index(drop=True)
    with pytest.raises(ValueError, match=r"'patient' seems to name the subjects.*subjects"):
        il.compare(before, after, paired=True)


@pytest.mark.parametrize("labels", [[2020, 2021], [0, 1], [0.5, "b"]])
def test_columns_are_matched_by_label_whatever_its_type(labels):
    X, Y = (pd.DataFrame(Z + np.array([0, 9]), None, labels) for Z in np.split(gaussian(40, 2), 2))
    expected = il.compare(X, Y, n_resamples=99).statistic
    for tables in (X, Y.iloc[:, ::-1]), (X.iloc[:, ::-1], Y):
        assert_allclose(il.compare(*tables, n_resamples=99).statistic, expected)
    with pytest.raises(ValueError, match="Y has the columns"):
        il.compare(X.set_axis([7, 9], axis=1), Y.set_axis([7, 8], axis=1))


def test_copies_of_a_subjects_row_are_no_new_evidence():
    X, by = gaussian(12, 2), np.arange(12) % 2
    copied = il.compare(
        X.repeat(5, axis=0), by=by.repeat(5), subjects=np.arange(60) // 5, alpha=0.25
    )
    assert copied.pvalue == il.compare(X, by=by, alpha=0.25).pvalue
    assert copied.sizes == (30, 30) and "924 permutations of 12 subjects" in str(copied)


@pytest.mark.parametrize(("n", "m", "d"), [(4, 4, 1), (4, 4, 2), (5, 5, 3), (2, 40, 2)])
@quiet
def test_a_huge_shift_of_few_rows_is_found(n, m, d):
    for Z in np.random.default_rng(0).normal(size=(5, n + m, d)):
        result = il.compare(Z[:n] + 20 * np.eye(d)[0], Z[n:], test="distribution")
        assert result.pvalue == result.least_pvalue <= 0.05


def test_a_test_that_can_find_nothing_says_so():
    X = gaussian(30, 2)
    for samples, keywords, words in [
        ((X[:3], X[3:6] + 99), {"test": "distribution"}, "with 3 rows, no .* below 0.1"),
        ((X[:5], X[5:10] + 99), {"paired": True}, "with 5 pairs, no difference"),
        ((X[:15], X[15:] + 99), {"n_resamples": 9}, "so few n_resamples"),
    ]:
        with pytest.warns(il.DataWarning, match=words):
            text = str(il.compare(*samples, **keywords))
        assert "could not have found" in text and "No difference" not in text


@quiet
def test_the_centred_test_holds_its_level_on_counts_and_finds_a_wider_sample():
    rng, how = np.random.default_rng(0), {"test": "scale", "n_resamples": 99}
    pvalues = [il.compare(*rng.poisson(0.7, (2, 300, 2)), **how).pvalue for _ in range(30)]
    assert np.sum(np.array(pvalues) <= 0.05) <= 5  # 1.5, and 3 standard errors
    wider = il.compare(rng.poisson(0.7, (300, 2)), rng.poisson(1.4, (300, 2)), **how)
    assert wider.pvalue == 0.01 and wider.widest == "Y"
    assert il.compare(np.zeros(12), np.eye(12)[0], **how).pvalue > 0.2


@quiet
def test_pairs_are_tests_of_their_own_with_holms_correction():
    a, b, c = np.split(gaussian(60, 2), 3)
    result = il.compare(a, b, c + 50, names=["a", "b", "c"], n_resamples=999)
    table = pickle.loads(pickle.dumps(result)).pairs()
    own = [il.compare(*two, n_resamples=999).pvalue for two in [(a, b), (a, c + 50), (b, c + 50)]]
    assert table["pvalue"].tolist() == own
    assert_allclose(table["adjusted_pvalue"], [own[0], 0.003, 0.003])
    assert table[table["differ"]]["second"].tolist() == ["c", "c"]
    assert "higher in c than in b" in table["direction"][2] and not table["direction"][0]
    with pytest.warns(il.DataWarning, match="sample 1 and sample 2 cannot be compared"):
        table = il.compare(np.zeros((9, 2)), np.zeros((9, 2)), c + 9).pairs()
    assert table["adjusted_pvalue"].isna().tolist() == [True, False, False]


def test_a_released_result_still_gives_its_pairs():
    path = Path(__file__).parent / "released" / "1263c9f" / "comparison_scale.pickle"
    assert_allclose(pickle.loads(path.read_bytes()).pairs()["pvalue"], [0.52, 0.75, 0.19])


def test_many_pairs_get_as_many_permutations_as_they_need():
    """With 33 groups, the least p-value of 9,999 permutations is too large for Holm's method."""
    groups = gaussian(330, 1).reshape(33, 10)
    result = il.compare(groups[0] + 10, *groups[1:], n_jobs=1)
    far, equal = (result._pair(two, 528) for two in [(0, 1), (1, 2)])  # all would take a minute
    assert 528 * far.pvalue <= 0.05 and len(equal.null_distribution) == 999
    with pytest.warns(il.DataWarning, match="6 of the 6 pairs could not differ"):
        il.compare(*groups[:4], n_resamples=49).pairs()


SUBJECT = np.repeat(range(30), [1] * 10 + [8] * 20)


@quiet
@pytest.mark.parametrize(
    ("sizes", "spread", "shift", "keywords"),
    [
        ((8, 60), 5, 0, {}),
        ((20, 20), 10, 0, {}),
        ((20, 60), 1, 2, {"test": "scale"}),
        ((10, 160), 1, 0, {"subjects": SUBJECT}),
        ((10, 160), 1, 0, {"subjects": SUBJECT, "test": "scale"}),
    ],
)
def test_a_difference_that_is_not_in_question_does_not_reject(sizes, spread, shift, keywords):
    """Permutations of uncentred scores reject 15 to 90 % of these."""
    tables = np.random.default_rng(0).normal(size=(150, sum(sizes), 2))
    pairs = (np.split(Z, sizes[:1]) for Z in tables)
    results = [il.compare(spread * X + shift, Y, n_resamples=99, **keywords) for X, Y in pairs]
    assert sum(result.pvalue <= 0.05 for result in results) <= 15  # 7.5, and 3 standard errors


def test_too_few_rows_get_the_test_of_equal_distributions_under_its_name():
    X = gaussian(104, 2)
    with pytest.raises(ValueError, match=r"X is too small.*test='distribution'"):
        il.compare(X[:4], X[4:])
    with pytest.warns(il.DataWarning, match="So this is the test of equal distributions"):
        result = il.compare(X[:4], X[4:8] + 20)
    assert result.test == "distribution" and str(result).startswith("Test of equal distributions")
    assert "cannot tell a shift" in str(result) and "p = 0.0286" in str(result)
    with pytest.raises(ValueError, match="fewer rows each"):
        il.compare(gaussian(170, 2), by=SUBJECT < 10, subjects=SUBJECT, test="distribution")


@quiet
def test_a_sentence_on_a_column_agrees_with_its_medians():
    """Sample a has the highest median, and b the highest mean rank."""
    a, b, c = np.repeat([[1, 1, 9, 9, 9], [8, 8, 8, 20, 20], [0, 0, 2, 2, 2]], 6, axis=1)
    result = il.compare(a, b, c, names=["a", "b", "c"])
    assert result.mean_ranks.argmax() == 1 and "p ≤ 0.0001" in str(result)
    assert "highest median in a, and its lowest in c (medians differ by 7," in str(result)
    assert "highest median in a and b," in str(il.compare(a, b + 1, c, names=["a", "b", "c"]))
    low, high = np.repeat([[1, 2, 3, 3, 3], [3, 3, 3, 4, 5]], 9, axis=1)
    assert "tends to be higher in Y than in X, though" in str(il.compare(low, high))


@quiet
@TESTS
def test_the_level_holds_on_tied_and_sparse_rows(test):
    rng = np.random.default_rng(0)
    tables = rng.poisson([3, 0.3], (200, 50, 2))
    results = [il.compare(Z[:12], Z[12:], test=test, n_resamples=99) for Z in tables]
    assert sum(result.pvalue <= 0.05 for result in results) <= 19  # 10, and 3 standard errors
    assert sum(bool(result.moved) for result in results) <= 19
    assert 0.42 < np.mean([result.pvalue for result in results]) < 0.6


def test_the_direction_is_named_despite_wild_rows():
    X, Y = (pd.DataFrame(Z, columns=[*"abc"]) for Z in np.split(gaussian(160, 3), [70]))
    shifted = Y.assign(b=Y.b - 1.2)
    shifted.iloc[:4] = 1e12
    result = il.compare(X, shifted[[*"cab"]], names=["old", "new"])
    assert result.pvalue < 0.001 and result.moved == ("b",) and result.widest is None
    assert_allclose(result.shifts, [[0, 0, 0], shifted.median() - X.median()])
    assert "b is higher in old than in new" in str(result)
    assert "Y is wider" in str(il.compare(X, 2 * Y, test="scale"))
    assert il.compare(X, 2 * Y[:45], Y[45:], test="scale").widest == "sample 2"


def test_a_shift_does_not_pass_for_a_scale():
    X, Y = np.split(gaussian(130, 2), [100])
    with pytest.warns(il.DataWarning, match="differ in location.*center=False"):
        assert "equal distributions" in str(il.compare(X, Y + 4, test="scale", center=False))
    near, far = (il.compare(X, Y + shift, test="scale") for shift in (0, 4))
    assert_allclose(near.pvalue, far.pvalue, rtol=1e-9)
    assert far.pvalue > 0.05 and "p is approximate" in str(far)


def test_the_seed_fixes_the_splits_and_a_sample_keeps_its_method():
    X, Y = np.split(gaussian(40, 2), 2)
    one, same, other = (il.compare(X, Y, n_resamples=50, random_state=s) for s in (1, 1, 2))
    assert_array_equal(one.null_distribution, same.null_distribution)
    assert (one.null_distribution != other.null_distribution).any()
    rough = il.compare(il.Sample(X, method="approximate"), Y, n_resamples=50)
    assert one.exact and not rough.exact and "approximate" in str(rough)


@quiet
@TESTS
@pytest.mark.parametrize("name", [name for name in HARD if "simplex" not in name])
def test_hard_files_can_be_compared(name, test):
    X = hard_file(name)[0]
    result = il.compare(X[::2], X[1::2], test=test, affine_hull=True, n_resamples=499)
    # Under permutation, the mean of the statistic is the number of scores.
    scores = 1 if test == "scale" else X.shape[1] - ("shares" in name or "constant" in name)
    assert_allclose(result.null_distribution.mean(), scores, rtol=0.2)


def test_mistakes_are_named():
    X = gaussian(20, 3)
    for samples, keywords, message in [
        ([X], {}, "two or more samples"),
        ([X, X], {"by": [0] * 20}, "two or more samples"),
        ([X], {"by": [0] * 20}, "only one label"),
        ([X, X[:1]], {}, "Y is too small: it has 1 row"),
        ([X[:2], X[2:4]], {}, "X is too small.*need 5 together"),
        ([X, X[:, :2]], {}, "X has 3 columns, but Y has 2"),
        ([X, X * np.nan], {}, "Y has NaN"),
        ([X, X], {"test": "shape"}, "test must be"),
        ([X, X], {"names": ["a", "a"]}, "2 different names"),
        ([X, X], {"n_resamples": 0}, "n_resamples must be"),
        ([X, X[1:]], {"paired": True}, "X has 20 and Y has 19"),
        ([X, X], {"paired": True}, "every pair are the same"),
        ([X[:3], X[3:6]], {"paired": True}, "need 4 pairs"),
        ([X, X], {"paired": True, "strata": [0] * 40}, "without strata"),
        ([X], {"by": [0, 1] * 10, "paired": True}, "needs subjects"),
        ([X], {"by": [0, 1] * 10, "subjects": [7] * 20}, "subject 7 has rows in several samples"),
        ([X], {"by": [0, 1] * 10, "subjects": [0, 1] * 10}, "it has 1 subject"),
        ([X], {"by": [0, 1] * 10, "subjects": range(20), "paired": True}, "has no pair"),
        ([X], {"by": [0, 1] * 10, "strata": [0, 1] * 10}, "no stratum has rows of two"),
        ([X], {"by": [0, 1] * 10, "strata": [None] + [1] * 19}, "strata has no label in row 0"),
        ([X, X], {"strata": [0] * 20}, "each of the 40 rows"),
        ([X, X], {"strata": "site"}, "'site' is neither"),
        ([X, X[:5]], {"test": "scale"}, "Y is too small to tell.*center=False"),
    ]:
        with pytest.raises(ValueError, match=message):
            il.compare(*samples, **keywords)
    with pytest.warns(il.DataWarning, match="X is too small.*below 0.1"):
        il.compare(X[:3, 0], X[3:6, 0], test="distribution")


class TestCommand:
    @quiet
    def test_it_prints_the_librarys_tests(self, command, known):
        out, err = command("compare known.csv --by grade --test both --center --seed 3")
        found, table = pd.read_csv(io.StringIO(out)), known[["x", "y", "grade"]]
        expected = [
            tuple(il.compare(table, by="grade", test=test, random_state=3))
            for test in found["test"]
        ]
        assert_allclose(found[["statistic", "p_value"]], expected, rtol=1e-5)
        assert found["direction"].tolist() == ["x, y", "high"]
        assert "x is higher in high than in low" in err

    def test_small_groups_are_kept_and_unlabelled_rows_are_named(self, command, known):
        known.assign(site=["", "east", "east"] + ["west"] * 87).to_csv("few.csv", index=False)
        err = command("compare few.csv --by site --test distribution -o out.csv")[1]
        assert "east (n = 2), west (n = 87)" in err and "(line 2): no group" in err
        assert len(pd.read_csv("out.csv")) == 1
        err = command("compare few.csv --reference known.csv")[1]
        assert "known.csv (n = 90), few.csv (n = 90)" in err and "No difference" in err

    @quiet
    def test_designs_and_pairs(self, command, known):
        table = known.assign(
            visit=[1, 2, 3] * 30, patient=np.arange(90) // 3, cage=np.arange(90) // 6
        )
        table.to_csv("long.csv", index=False)
        for flags, keywords in [
            ("--by visit --strata site --pairs", {"by": "visit", "strata": "site"}),
            ("--by grade --subjects cage --pairs", {"by": "grade", "subjects": "cage"}),
            (
                "--by visit --subjects patient --paired --pairs",
                {"by": "visit", "subjects": "patient", "paired": True},
            ),
        ]:
            out = command(f"compare long.csv --columns x,y --resamples 99 {flags}")[0]
            named = [name for name in keywords.values() if name is not True]
            expected = il.compare(table[["x", "y", *named]], n_resamples=99, **keywords).pairs()
            found = pd.read_csv(io.StringIO(out))[["statistic", "adjusted_p_value"]]
            assert_allclose(found, expected[["statistic", "adjusted_pvalue"]], rtol=1e-5)

    def test_a_row_whose_partner_is_incomplete_is_named(self, command, known):
        before = known[["x", "y"]]
        after = (before + gaussian(90, 2)).round(3)
        before.mask(before == before.x[3]).to_csv("before.csv", index=False)
        after.mask(after == after.y[7]).to_csv("after.csv", index=False)
        out, err = command("compare after.csv --reference before.csv --paired --resamples 99")
        expected = il.compare(before.drop([3, 7]), after.drop([3, 7]), paired=True, n_resamples=99)
        assert_allclose(pd.read_csv(io.StringIO(out))["statistic"], expected.statistic, rtol=1e-5)
        err = " ".join(err.split())
        assert "within 88 pairs" in err and err.count("its subject has no complete row") == 2
        after[1:].to_csv("short.csv", index=False)
        assert "as many rows" in command("compare short.csv --reference before.csv --paired", 2)[1]

    def test_paired_files_are_matched_by_their_ids_or_refused(self, command, known):
        before = known[["x", "y"]][:20].assign(who=[f"P{i}" for i in range(20)])
        after = before.assign(
            x=(before.x + gaussian(20, 1)[:, 0]).round(3), y=before.y[::-1].values
        )
        expected = il.compare(*(t[["x", "y"]][1:] for t in (before, after)), paired=True).statistic
        mixed, line = after[1:].sample(frac=1, random_state=0), "compare b.csv --reference a.csv"
        before.to_csv("a.csv", index=False)
        for table, flags in (mixed, ""), (mixed, "--exclude who"), (mixed, "--columns x,y"):
            table.to_csv("b.csv", index=False)
            out, err = command(f"{line} --paired {flags}")
            assert_allclose(pd.read_csv(io.StringIO(out))["statistic"], expected, rtol=1e-5)
            assert "paired by who" in err and "within 19 pairs" in err
        beds = [f"bed {i}" for i in range(20)]
        for one, other in [
            (before.assign(bed=beds), after[::-1].assign(bed=beds)),  # two IDs that disagree
            (before, after.assign(who=["P1", *after.who[:0:-1]])),  # a repeated one
        ]:
            one.to_csv("a.csv", index=False)
            other.to_csv("b.csv", index=False)
            assert "with --subjects" in " ".join(command(f"{line} --paired", 2)[1].split())

    def test_mistakes(self, command, known):
        known.assign(site=["east"] * 4 + ["west"] * 86).to_csv("few.csv", index=False)
        assert "--test distribution" in command("compare few.csv --by site", 2)[1]
        assert "--no-center" in command("compare few.csv --by site --test scale", 2)[1]
        assert "give either --by" in command("compare known.csv", 2)[1]
        assert "is too small" in command("compare known.csv --by x", 2)[1]

"""The experiments, their runner, and the results that are committed."""

import re
from pathlib import Path

import numpy as np
import oracles
import pandas as pd
import pytest
from joblib import parallel_config
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial import ConvexHull

import illumination as il
from experiments import classes, runner, ties
from experiments.__main__ import main
from experiments.refined import RefinedDepth, best_threshold
from experiments.tables import as_rates, compared, side_by_side

RESULTS = Path(__file__).parents[1] / "nbs" / "results"


# The runner


def test_a_dask_cluster_gives_the_serial_result(tmp_path):
    distributed = pytest.importorskip("distributed")
    runner.reproduce(tmp_path / "serial", ["extremes"], runs=6, n_jobs=1)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as c,
        distributed.Client(c) as client,
        parallel_config(backend="dask"),
    ):
        runner.reproduce(tmp_path / "dask", ["extremes"], runs=6)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(done) == 2
    assert sum(done.values()) == 6
    serial, spread = ((tmp_path / name / "extremes.csv").read_text() for name in ("serial", "dask"))
    assert serial == spread


@pytest.fixture
def toy(monkeypatch):
    """The runs made so far by an experiment that is interrupted the first time it reaches run 3."""
    calls = []

    def repetition(run):
        calls.append(run)
        if calls == [0, 1, 2, 3]:
            raise KeyboardInterrupt
        return [{"square": run**2}]

    monkeypatch.setattr(runner, "EXPERIMENTS", {"toy": (repetition, 5)})
    return calls


@pytest.mark.parametrize(
    ("event", "redone"), [("nothing", []), ("damage", [1]), ("new code", [0, 1, 2])]
)
def test_an_interrupted_run_resumes(toy, tmp_path, monkeypatch, event, redone):
    arguments = ["--out", str(tmp_path), "--jobs", "1"]
    assert main(arguments) == 130
    assert not (tmp_path / "toy.csv").exists()
    assert (tmp_path / ".checkpoints" / ".gitignore").read_text() == "*\n"
    if event == "damage":
        (tmp_path / ".checkpoints" / "toy-1.json").write_text('{"run": 1, "ro')
    if event == "new code":
        monkeypatch.setattr(runner, "_source_hash", lambda: "other")
    assert main(arguments) == 0
    assert toy[4:] == [*redone, 3, 4]
    assert (tmp_path / "toy.csv").read_text() == "run,square\n0,0\n1,1\n2,4\n3,9\n4,16\n"
    assert [path.name for path in tmp_path.iterdir()] == ["toy.csv"]


def test_a_wrong_number_of_runs_is_refused(tmp_path, capsys):
    assert main(["--out", str(tmp_path), "--runs", "0"]) == 2
    assert "runs" in capsys.readouterr().err


# The parts of the experiments


def test_the_refined_depth_on_an_inflated_region_is_its_level():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((500, 2)) / np.abs(rng.standard_normal((500, 1))) + [30, -4]
    corners = il.extreme_region(X, 1e-4, 75, estimate="inflation", norm="euclidean").vertices
    assert_allclose(np.exp(RefinedDepth(X, 75).log_depth(corners)[0]), 1e-4)


def test_the_bayes_rate_of_two_normal_classes():
    rate = classes.SETTINGS["normal, location"].bayes_rate()
    assert_allclose(rate, stats.norm.cdf(-np.sqrt(2)), rtol=1e-3)


def test_in_the_plane_hulls_break_ties_as_regions_do():
    X = ties.sample(0)[:300, :2]
    counts = np.rint(300 * il.halfspace_depth(X, X)).astype(int)
    assert (ties.random_counts(X, 0) >= counts).all()
    ranks = ties.hull_ranks(X, counts), il.rank(X, ties="pointwise")
    assert stats.spearmanr(*ranks).statistic > 0.9995


def test_a_gap_beyond_the_noise_is_starred():
    runs = pd.DataFrame({"delta": 0.001, "rows": [100, 104, 108], "depth": np.nan})
    runs["illumination"] = [0.80, 0.81, 0.82]
    both = compared(runs, RESULTS / "paper" / "ties.csv").dropna()
    assert both["differs"].tolist() == [False, True]
    assert side_by_side(both, ["delta"])["illumination", "ours"].item().endswith("*")


def test_the_refined_depth_is_the_depth_inside_and_a_power_outside():
    X = np.rint(100 * np.random.default_rng(0).standard_t(2, (40, 2))).astype(int)
    refined, corners = RefinedDepth(X, 6), np.array(oracles.polygon(X, 6), dtype=float)
    counts = np.array([oracles.count_in_large_sample(row, X) for row in X])
    assert_allclose(np.exp(refined.log_depth(X[counts >= 6])[0]), counts[counts >= 6] / 40)
    radii = np.sort(np.linalg.norm(X - refined.median, axis=1))
    index = 1 / np.log(radii[-6:] / radii[-7]).mean()
    far = refined.median + 5 * (corners - refined.median)
    assert_allclose(np.exp(refined.log_depth(far)[0]), 6 / 40 * 5**-index)


def test_no_line_makes_fewer_mistakes_than_the_trained_one():
    rng = np.random.default_rng(0)
    for _ in range(30):
        values, second = rng.integers(0, 8, 20).astype(float), rng.random(20) < 0.5
        least = min(((values > cut) != second).sum() for cut in range(-1, 8))
        assert ((values > best_threshold(values, second)) != second).sum() == least


@pytest.mark.parametrize("name", classes.SETTINGS)
def test_samples_follow_the_densities_and_the_bayes_rate(name):
    setting, n = classes.SETTINGS[name], 100_000
    first, second = setting.draw(n, np.random.default_rng(0))
    wrong = setting.densities(np.vstack([first, second])).argmax(axis=0) != np.repeat([0, 1], n)
    rate = setting.bayes_rate()
    assert abs(wrong.mean() - rate) < 4 * np.sqrt(rate / (2 * n))
    radii = np.hypot(first[:, 0] / (1 + setting.heavy), first[:, 1])
    cdf = (lambda r: 1 - (1 + r**6) ** -0.5) if setting.heavy else stats.chi(2).cdf
    assert stats.kstest(radii, cdf).pvalue > 1e-3


def test_hull_ranks_are_those_of_one_hull_for_each_point():
    X = ties.sample(0)[:150, :3]
    counts = ties.random_counts(X, 0)
    ranks = ties.hull_ranks(X, counts)
    for count in 1, 2, 5:
        as_deep = np.sort(counts[counts >= count])
        deeper = X[counts >= as_deep[len(as_deep) // 2]]
        volumes = [ConvexHull([*deeper, x]).volume for x in X[counts == count]]
        assert_allclose(ranks[counts == count], (counts > count).sum() + stats.rankdata(volumes))


# The committed results


@pytest.mark.parametrize("name", runner.EXPERIMENTS)
def test_the_results_are_of_full_size(name):
    runs = pd.read_csv(RESULTS / f"{name}.csv")["run"]
    assert runs.unique().tolist() == list(range(runner.EXPERIMENTS[name][1]))


def test_ties_agree_with_the_paper():
    both = compared(pd.read_csv(RESULTS / "ties.csv"), RESULTS / "paper" / "ties.csv")
    assert both["ours"].notna().all()
    assert not both["differs"].any()


def test_illumination_wins_the_papers_cauchy_experiment():
    runs = pd.read_csv(RESULTS / "extremes.csv").query("variant == 'paper'")
    assert (runs["illumination"] < runs["inflation"]).sum() >= 95


def test_classification_agrees_with_the_paper():
    runs = as_rates(pd.read_csv(RESULTS / "classes.csv"))
    both = compared(runs, RESULTS / "paper" / "classes.csv").query("measure != 'refined'")
    assert both["ours"].notna().all()
    assert not both["differs"].any()


def test_the_papers_figures_are_copied_faithfully(shared_data):
    text = (shared_data.parent / "paper.tex").read_text()
    printed = re.findall(r"([\d.]+) \{\\footnotesize \(([\d.]+)\)\}", text)
    copied = pd.concat([pd.read_csv(RESULTS / "paper" / f"{n}.csv") for n in ("ties", "classes")])
    assert_allclose(copied[["mean", "sd"]], np.array(printed, dtype=float))

"""Saved fits give the same scores, and bad files are refused."""

import io
import json
import os
import pickle
import pickletools
import stat
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from released import pin
from scipy import stats
from sklearn.exceptions import NotFittedError
from test_sample import answers, skewed

import illumination as il
from illumination.depth._engine import Engine

pytestmark = pytest.mark.filterwarnings("ignore::illumination.DataWarning")


@pytest.mark.parametrize(
    ("d", "method"), [(1, "auto"), (3, "auto"), (3, "approximate"), (6, "approximate")]
)
def test_a_loaded_sample_gives_identical_scores_with_no_refit(d, method, tmp_path, monkeypatch):
    X = pd.DataFrame(skewed(30, d), [f"row {i}" for i in range(30)], list("abcdeø"[:d])).assign(
        level=7
    )
    how = {"method": method, "n_directions": 100, "random_state": None, "affine_hull": True}
    sample = il.Sample(X.astype({"a": "f4"}), np.arange(30) % 4 / 2, **how)
    sample.save(tmp_path / "fresh")
    expected = answers(sample, X)
    sample.save(tmp_path / "used")
    for name in ("fresh", "used"):
        loaded = il.load(tmp_path / name)
        for found, value in zip(answers(loaded, X), expected, strict=True):
            assert_array_equal(found, value)
        assert (list(loaded.index), loaded.columns, repr(loaded)) == (
            list(X.index),
            sample.columns,
            repr(sample),
        )
        assert_array_equal(loaded.weights, sample.weights)
        for step in ("region", "median", "_last"):  # the second file needs none of these
            monkeypatch.setattr(Engine, step, None)


@pytest.fixture
def saved(tmp_path):
    sample = il.Sample(skewed(12, 2))
    sample.illumination_depth()
    sample.save(tmp_path / "fit.npz")
    return tmp_path / "fit.npz"


def rewritten(path, change, compression=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path.with_name("changed"), "w", compression) as archive:
        for name, content in (members | change).items():
            archive.writestr(name, content)
    return path.with_name("changed")


def as_npy(array):
    np.save(stream := io.BytesIO(), array)
    return stream.getvalue()


def test_a_file_is_never_replaced_in_silence_or_by_half(saved, monkeypatch):
    before, other = saved.read_bytes(), il.Sample([1, 2, 3])
    with pytest.raises(FileExistsError, match="overwrite=True"):
        other.save(saved)
    with monkeypatch.context() as patch, pytest.raises(TypeError):
        patch.setattr(os, "fsync", None)
        other.save(saved, overwrite=True)
    assert saved.read_bytes() == before and list(saved.parent.iterdir()) == [saved]
    other.save(saved, overwrite=True)
    assert il.load(saved).median() == 2


def test_foreign_newer_and_oversized_files_are_named(saved):
    np.savez(other := saved.with_name("other.npz"), x=[1])
    with pytest.raises(ValueError, match="not a saved fit"):
        il.load(other)
    for content in (b"", b"a,b\n1,2\n", pickle.dumps(il.Sample([1, 2]))):
        other.write_bytes(content)
        with pytest.raises(ValueError, match="not a saved fit"):
            il.load(other)
    header = json.loads(np.load(saved)["header.json"])
    for change in ({"version": 4}, {"kind": "Future"}):
        with pytest.raises(ValueError, match="newer release"):
            il.load(rewritten(saved, {"header.json": json.dumps(header | change)}))
    with pytest.raises(ValueError, match="raise max_bytes"):
        il.load(saved, max_bytes=1000)
    with pytest.raises(ValueError, match="compressed"):
        il.load(rewritten(saved, {"rows.npy": bytes(10**7)}, zipfile.ZIP_DEFLATED))
    boast = as_npy(np.zeros((12, 2))).replace(b"(12, 2), }" + b" " * 10, b"(120000000000, 2), }")
    with pytest.raises(ValueError, match="not of the size"):
        il.load(rewritten(saved, {"rows.npy": boast}))


def test_no_array_of_the_wrong_shape_or_type_gets_through(saved):
    arrays = {name: array for name, array in np.load(saved).items() if name != "header.json"}
    assert len(arrays) > 20
    for name, array in arrays.items():
        for bad in (
            {"places": array + 1, "unproved": np.array([12])}.get(
                name, np.concatenate([array, array], axis=-1)
            ),
            array.astype(object),
            array.astype("f4"),
        ):
            with pytest.raises(ValueError, match="is damaged"):
                il.load(rewritten(saved, {f"{name}.npy": as_npy(bad)}))


def test_damaged_bytes_are_refused_or_harmless(saved):
    content, expected, refused = saved.read_bytes(), il.load(saved).illumination_depth(), 0
    for place in range(0, len(content), 23):
        flipped = content[:place] + bytes([content[place] ^ 0x41]) + content[place + 1 :]
        for damaged in (content[:place], flipped):
            saved.write_bytes(damaged)
            try:
                found = il.load(saved).illumination_depth()
            except ValueError as problem:
                assert "fit.npz is " in str(problem)
                refused += 1
            else:  # zip does not check its dates and the like
                assert_array_equal(found, expected)
    assert refused > 1.5 * len(content) / 23


@pytest.mark.parametrize("links", [True, False])
def test_of_two_writers_to_one_new_path_one_is_refused(links, tmp_path, monkeypatch):
    def no_link(*paths):
        raise PermissionError

    both_written = threading.Barrier(2)
    monkeypatch.setattr(os, "fsync", lambda file: both_written.wait(30))
    if not links:
        monkeypatch.setattr(os, "link", no_link)
    with ThreadPoolExecutor(2) as pool:
        jobs = [pool.submit(il.Sample([value]).save, tmp_path / "fit") for value in (0, 1)]
    refused = [isinstance(job.exception(), FileExistsError) for job in jobs]
    assert sorted(refused) == [False, True]
    assert il.load(tmp_path / "fit").median() == refused.index(False)
    assert list(tmp_path.iterdir()) == [tmp_path / "fit"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(OSError, match="not a file"):
        il.Sample([1, 2]).save(tmp_path / "pipe", overwrite=True)
    assert stat.S_ISFIFO((tmp_path / "pipe").stat().st_mode)


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("tolerance", lambda old: -1e-9),
        ("alpha", lambda old: 1.5),
        ("alpha", lambda old: old / 2),
        ("volume_error", lambda old: -0.1),
        ("normals", np.zeros_like),
        ("normals", np.abs),
        ("cones", np.negative),
        ("centroid", lambda old: old + 1e3),
        ("whitening.matrix", np.zeros_like),
        ("whitening.basis", lambda old: 3 * old),
        ("whitening.digits", lambda old: old - 99),
        ("whitening.spacing", lambda old: old + 1),
        ("whitening.typical", lambda old: -old - 1),
    ],
)
def test_values_that_no_region_has_are_refused(saved, field, change):
    file = np.load(saved)
    header = json.loads(file["header.json"])
    region = header["fit"]["regions"][0]["region"]
    if isinstance(region.get(field), float):
        region[field] = change(region[field])
        members = {"header.json": json.dumps(header)}
    else:
        name = f"regions.0.region.{field}"
        members = {f"{name}.npy": as_npy(change(file[name]))}
    with pytest.raises(ValueError, match="is damaged"):
        il.load(rewritten(saved, members))


ROUGH = {"method": "approximate", "n_directions": 30}
ESTIMATORS = [
    il.IlluminationDepth(),
    il.IlluminationDepth(0.1, marginal="evt", **ROUGH).set_output(transform="pandas"),
    il.IlluminationDepth(marginal="normal", random_state=np.random.default_rng(0), **ROUGH),
    il.IlluminationOutlierDetector(n_simulations=3),
    il.IlluminationOutlierDetector(0.1, n_simulations=3, **ROUGH),
    il.IlluminationQDA(priors={1: 0.3, 2: 0.7}),
    il.IlluminationQDA(priors=pd.Series({2: 0.7, 1: 0.3}), rule="simplified", **ROUGH),
    il.IlluminationQDA(priors=np.array([0.25, 0.75], "f4")),
    il.ReferenceRegion(0.9, log=pd.Index(["a"])),
]
TABLE, LABELS = pd.DataFrame(skewed(40, 2) + 0.1, columns=["a", "b"]), np.int8([1, 2] * 20)


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda e: type(e).__name__)
def test_every_estimator_saves_and_pickles_with_no_refit(estimator, tmp_path, monkeypatch):
    with pytest.raises(NotFittedError):
        estimator.save(tmp_path / "fit")
    expected = pin.scores(estimator.fit(TABLE, LABELS), 2 * TABLE)
    estimator.save(tmp_path / "fit")
    monkeypatch.setattr(Engine, "region", None)
    loaded = il.load(tmp_path / "fit")
    for copy in loaded, pickle.loads(pickle.dumps(estimator)):
        assert pin.scores(copy, 2 * TABLE) == expected
        assert vars(copy).keys() == vars(estimator).keys()
    monkeypatch.undo()
    if isinstance(estimator.random_state, int):  # its keywords still mean the same
        assert pin.scores(loaded.fit(TABLE, LABELS), 2 * TABLE) == expected


@pytest.mark.parametrize("labels", [["x", "y"], [True, False], [1.0, 2.0], np.array([*"ab"], "O")])
def test_a_loaded_classifier_gives_labels_of_the_same_type(labels, tmp_path):
    model = il.IlluminationQDA().fit(TABLE, np.tile(labels, 20))
    model.save(tmp_path / "fit")
    assert_array_equal(il.load(tmp_path / "fit").predict(TABLE), model.predict(TABLE), strict=True)


class Mine(il.IlluminationDepth):
    def fit(self, X, y=None):
        self._note = "kept"
        return super().fit(X)


@pytest.mark.parametrize(
    "estimator",
    [
        il.IlluminationDepth(marginal=stats.t(3)),
        il.IlluminationQDA(marginal=pin.ring_density),
        Mine(),
    ],
    ids=["a distribution", "a function", "a subclass"],
)
def test_a_users_own_object_is_pickled_and_not_saved(estimator, tmp_path):
    estimator.fit(TABLE, LABELS)
    with pytest.raises(ValueError, match=r"cannot save .*[uU]se pickle"):
        estimator.save(tmp_path / "fit")
    assert not list(tmp_path.iterdir())
    copy = pickle.loads(pickle.dumps(estimator))
    assert pin.scores(copy, TABLE) == pin.scores(estimator, TABLE)
    assert vars(copy).keys() == vars(estimator).keys()


def test_no_pickle_names_a_private_attribute():
    bodies = il.central_region(TABLE), il.extreme_region(TABLE, 0.01), il.Ellipsoid([0], [[1]])
    fitted = [estimator.fit(TABLE, LABELS) for estimator in ESTIMATORS[:1] + ESTIMATORS[3:6]]
    for thing in *bodies, *fitted, il.ReferenceRegion(0.9).fit(TABLE), il.Sample(TABLE.to_numpy()):
        words = {word for _, word, _ in pickletools.genops(pickle.dumps(thing))}
        private = {name for name in vars(thing) if name.startswith("_")}
        assert private and not private & words

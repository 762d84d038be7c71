"""Saved fits give the same scores, and bad files are refused."""

import io
import json
import os
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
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
    for change in ({"version": 3}, {"kind": "Future"}):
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

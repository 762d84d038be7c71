"""What each release promised still holds. `released/pin.py` made the records."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from released import pin

import illumination as il

RELEASES = sorted(path.parent for path in Path(pin.__file__).parent.glob("*/scores.json"))
PICKLES = [path for release in RELEASES for path in sorted(release.glob("*.pickle"))]
FILES = [path for release in RELEASES for path in sorted(release.glob("*.npz"))]


def record(release, name):
    return json.loads((release / f"{name}.json").read_text())


def test_every_pinned_object_has_its_pickle():
    assert len(PICKLES) == sum(len(record(release, "scores")) for release in RELEASES) > 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("path", PICKLES + FILES, ids=lambda p: f"{p.parent.name}-{p.name}")
def test_what_was_stored_gives_its_scores_and_can_be_stored_again(path, tmp_path):
    case = record(path.parent, "scores")[path.stem]
    points, columns = case["points"], case["columns"]
    points = pd.DataFrame(points, columns=columns) if columns else np.array(points)
    thing = il.load(path) if path in FILES else pickle.loads(path.read_bytes())
    copies = [thing, pickle.loads(pickle.dumps(thing))]
    if path in FILES:
        thing.save(tmp_path / "again.npz")
        copies.append(il.load(tmp_path / "again.npz"))
    for copy in copies:
        assert repr(copy)
        found = pin.scores(copy, points)
        for name, expected in case["scores"].items():
            if name == "contributions":  # rounding decides these for the sample's own four rows
                found[name], expected = found[name][4:], expected[4:]
            if np.asarray(expected).dtype.kind == "f":
                assert_allclose(found[name], expected, rtol=1e-9, atol=1e-12, err_msg=name)
            else:
                assert found[name] == expected, name


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_old_call_is_still_a_valid_call(release):
    now = pin.signatures()
    for name, old in record(release, "signatures").items():
        assert name in now
        new = now[name] or []
        in_order = [p for p in old or [] if p[1] != "KEYWORD_ONLY"]
        assert new[: len(in_order)] == in_order, name
        defaults = {p[0]: p[2] for p in new}
        for parameter, _, default in old or []:
            changed = (name, parameter) == ("compare", "center")  # the changelog has the step
            assert defaults.pop(parameter) == default or changed, (name, parameter)
        assert old is None or None not in defaults.values(), f"{name} needs a new argument"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_every_old_flag_is_still_there(release):
    now = pin.flags()
    for flag, old in record(release, "flags").items():
        assert now[flag]["value"] == old["value"], flag
        assert not now[flag]["choices"] or set(old["choices"]) <= set(now[flag]["choices"]), flag

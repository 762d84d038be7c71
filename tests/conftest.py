import gc
import os
import signal
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from illumination.cli import main
from illumination.depth import _cost

# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

os.environ["ILLUMINATION_QUIET"] = "1"  # tests read standard error, whatever is compiled already
matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # by default, the search for garbage takes a fifteenth of the run


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def shared_data():
    """The folder of published data sets, which we may read but not ship."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the published data sets are not beside this checkout")
    return folder


@pytest.fixture
def short_trial(monkeypatch):
    """A hopeless exact search gives up after a twentieth of its usual work."""
    monkeypatch.setattr(_cost, "PRICES", _cost.PRICES._replace(trial=_cost.PRICES.trial / 20))


@pytest.fixture
def known(tmp_path, monkeypatch):
    """A labelled table that is also saved as known.csv, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    X = np.random.default_rng(0).normal(size=(90, 2))
    X[60:] = 2 * X[60:] + 3
    frame = pd.DataFrame(X.round(3), columns=["x", "y"])
    frame = frame.assign(grade=["low"] * 60 + ["high"] * 30, site=["north", "south"] * 45)
    frame.to_csv("known.csv", index=False)
    return frame


@pytest.fixture
def command(known, capsys):
    """Run the command beside known.csv, and return what it prints. A mistake must be one line."""

    def command(line, status=0):
        found, (out, err) = main(line.split()), capsys.readouterr()
        assert found == status, err
        assert not status or (out, len(err.splitlines())) == ("", 1)
        return out, err

    return command

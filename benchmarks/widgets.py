"""How long the explorer takes to answer the mouse."""

from collections.abc import Iterable, Mapping
from statistics import median
from time import perf_counter

import numpy as np

import illumination as il


def update_times() -> dict[str, float]:
    """Median seconds of an update of the explorer on 1000 × 2 normal rows, by what moved.

    An update is all that the kernel does: the scores, the shapes, the picture and the tables.
    The message to the browser, and the browser's painting, are not in it.
    """
    rng = np.random.default_rng(0)
    levels = [{"alpha": k / 1000} for k in rng.permutation(np.arange(10, 420, 10)).tolist()]
    probes = [{"probe_x": x, "probe_y": y} for x, y in rng.uniform(-3, 3, (41, 2)).tolist()]

    rows = [{"row": row} for row in range(41)]

    def time_all(X: np.ndarray) -> dict[str, float]:
        view = il.explore(X, alpha=0.105, n_jobs=1).wait()  # with its list and outline

        def seconds(moves: Iterable[Mapping[str, float]]) -> float:
            times = []
            for move in moves:
                start = perf_counter()
                view.set(**move)
                times.append(perf_counter() - start)
                if view.message:  # a refusal is quick, and must not pass for an update
                    raise RuntimeError(f"the explorer refused {move}: {view.message}")
            return median(times)

        return {
            "move the probe": seconds(probes),
            "pick a row": seconds(rows),
            "move α to a new level": seconds(levels),
            "move α to a cached level": seconds(levels),
        }

    time_all(rng.standard_normal((1000, 2)))  # compiles, on rows of its own
    return time_all(rng.standard_normal((1000, 2)))

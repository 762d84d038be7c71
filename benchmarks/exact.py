"""Exact depth, regions and illumination. Each peer must give our answer before its time counts."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.testing import assert_allclose

import illumination as il

from .measure import EXACT, Figure, gaussian, seconds
from .peers import data_depth, in_r, r_version


def depth() -> Iterator[Figure]:
    # In four dimensions the peers take about a second for any point, so they get only a few.
    sizes = (500, 2, 500, 2), (10_000, 2, 500, 10), (500, 3, 30, 100), (200, 4, 2, 1000)
    for n, d, m, target in sizes:
        X, theirs = gaussian(n, d), math.nan
        ours = seconds(partial(il.halfspace_depth, X, X, **EXACT))
        if r_version("ddalpha"):
            theirs, values = in_r("ddalpha", f"depth.halfspace(X[1:{m}, ], X, exact = TRUE)", X=X)
            assert_allclose(values, il.halfspace_depth(X[:m], X, **EXACT), atol=1e-12)
        work = f"Depth of a row, {n:,} × {d}"
        yield Figure(work, ours / n, "s", "ddalpha", theirs / m, at_least=target)
        theirs, m = math.nan, min(m, 100)
        if peer := data_depth():
            jobs = [partial(peer, X[:m], X, method=way) for way in ("recursive", "plane", "line")]
            theirs, job = min(
                (seconds(job, patience=0), i) for i, job in enumerate(jobs[: 3 if d > 2 else 1])
            )
            assert_allclose(jobs[job](), il.halfspace_depth(X[:m], X, **EXACT), atol=1e-12)
        yield Figure(work, ours / n, "s", "data-depth", theirs / m, at_least=target)


def ties() -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    amounts = np.round(np.exp(rng.standard_normal((300, 4))), 2)
    tables = {
        "ratings": rng.integers(1, 6, (300, 4)),
        "counts": rng.poisson(2, (300, 4)),
        "amounts, half of them zero": amounts * (rng.random((300, 4)) < 0.5),
        "with two dummies": np.c_[np.eye(3)[rng.integers(0, 3, 300), 1:], gaussian(300, 2)],
        "in three tight clusters": gaussian(300, 4) + 1000 * gaussian(3, 4)[np.arange(300) % 3],
    }
    free = seconds(partial(il.halfspace_depth, gaussian(300, 4), gaussian(300, 4), **EXACT))
    for name, X in tables.items():
        tied, work = (
            seconds(partial(il.halfspace_depth, X, X, **EXACT)),
            f"Depth of a row, 300 × 4 {name}",
        )
        target = 1 / 8 if "clusters" in name else 1 / 3
        yield Figure(work, tied / 300, "s", "our time without ties", free / 300, at_least=target)


def _volume(X: np.ndarray) -> float:
    return il.central_region(X, 0.1, **EXACT).volume


def regions() -> Iterator[Figure]:
    for n, d in (200_000, 2), (10_000, 3), (500, 4), (80, 5):
        yield Figure(f"Region, {n:,} × {d}", seconds(partial(_volume, gaussian(n, d))))


def illumination() -> Iterator[Figure]:
    region, theirs = il.central_region(gaussian(500, 3), 0.1, **EXACT), math.nan
    assert isinstance(region, il.Polytope)
    points = 2 * gaussian(1000, 3)
    ours = seconds(partial(region.illumination, points))
    if r_version("geometry"):
        call = 'apply(P, 1, function(x) convhulln(rbind(V, x), options = "FA")$vol)'
        theirs, values = in_r("geometry", call, P=points, V=region.vertices)
        assert_allclose(values, region.illumination(points), rtol=1e-9)
    work = "Illumination of 1,000 points, 500 × 3"
    yield Figure(work, ours, "s", "one convhulln a point", theirs, at_least=1000)


def figures() -> Iterator[Figure]:
    yield from depth()
    yield from ties()
    yield from regions()
    yield from illumination()

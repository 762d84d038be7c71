"""Small tables in many columns, whose planes are listed, against Qhull and the cone search."""

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from illumination.depth._fitted import fit_sample
from illumination.depth._options import Options
from illumination.depth.exact import _cuts, _levels


def table(kind):
    rng = np.random.default_rng(0)
    if kind == "repeated":
        return np.repeat(rng.integers(0, 50, (11, 6)), rng.integers(1, 4, 11), axis=0)
    return rng.integers(0, {"ratings": 3, "spread": 50}[kind], (13, 6))


def answers(X):
    sample = fit_sample(X, Options("exact", n_jobs=1))
    return sample.deepest / sample.n, [sample.region_at(k) for k in (1, sample.deepest_solid)]


@pytest.mark.parametrize("kind", ["spread", "ratings", "repeated"])
def test_listed_regions_are_those_of_exact_arithmetic_and_of_the_cone_search(kind, monkeypatch):
    X = table(kind)
    deepest, regions = answers(X)
    assert regions[1].alpha > regions[0].alpha
    assert_allclose(regions[0].volume, ConvexHull(X).volume, rtol=1e-9)
    normals, offsets, beyond = oracles.all_planes(X)
    A = np.column_stack([normals, offsets]) / np.linalg.norm(normals, axis=1, keepdims=True)
    for region in regions:
        planes = np.unique(A[beyond < round(region.alpha * len(X))], axis=0)
        assert (region.support(planes[:, :-1]) <= planes[:, -1] + 1e-8).all()
        for u in np.eye(6)[:2]:
            lowest = linprog(u, planes[:, :-1], planes[:, -1], bounds=(None, None)).fun
            assert_allclose(-region.support(-u), lowest, atol=1e-6)

    for module in _cuts, _levels:
        monkeypatch.setattr(module, "is_listable", lambda rows: False)
    searched = answers(X)
    assert deepest == searched[0]
    assert_allclose([r.volume for r in regions], [r.volume for r in searched[1]], rtol=1e-9)

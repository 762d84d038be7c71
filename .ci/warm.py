"""Compile every kernel, or load it from the cache. Run this before any work in parallel.

Processes that start with an empty cache each compile the same kernels.
It prints a hash of its results, by which two builds of the kernels can be compared.
"""

import hashlib
import warnings
from typing import Any

import numpy as np

import illumination as il


def run_every_kernel() -> list[Any]:
    """It starts no thread, so the process can still be forked."""
    rng, found = np.random.default_rng(0), list[Any]()
    with warnings.catch_warnings(action="ignore"):
        for n, d in (200, 2), (40, 3), (16, 4):
            smooth, tied = rng.standard_normal((n, d)), rng.integers(0, 4, (n, d))
            for X in smooth, tied:
                for method in "exact", "approximate":
                    sample = il.Sample(X, method=method, n_jobs=1)
                    found += [sample.rank(), sample.illumination_depth(X + 3)]
                found.append(il.halfspace_depth(X + 0.1, X, n_jobs=1))
        wide = rng.standard_normal((30, 6))
        found.append(il.rank(wide, method="approximate", n_directions=100, n_jobs=1))
        many = rng.standard_normal((20_000, 2))
        large = il.Sample(many, method="approximate", n_directions=20, n_jobs=1)
        found += [large.region(0.3).volume, large.depth(many[:1])]
        binned = rng.standard_normal((50_000, 5))
        found.append(il.rank(binned, method="approximate", n_directions=20, n_jobs=1))
        reference, far = (
            il.ReferenceRegion(n_jobs=1).fit(many[:60]),
            np.array([[9, 9], [9, np.nan]]),
        )
        reference.explain(far)
        found.append(reference.score_samples(far))
        found.append(il.rank(rng.standard_normal((12, 6)), method="exact", n_jobs=1))
    cube = il.Polytope.from_points(list(np.ndindex(2, 2, 2)))
    return [*found, cube.illumination_body(0.1).floating_body(0.1, tolerance=0.3).volume]


if __name__ == "__main__":
    results = [np.asarray(result, float).tobytes() for result in run_every_kernel()]
    print(hashlib.sha256(b"".join(results)).hexdigest())

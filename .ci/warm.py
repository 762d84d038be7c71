"""Compile every kernel, or load it from the cache. Run this before any work in parallel.

Processes that start with an empty cache each compile the same kernels.
"""

import warnings

import numpy as np

import illumination as il


def run_every_kernel() -> None:
    """It starts no thread, so the process can still be forked."""
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(action="ignore"):
        for n, d in (200, 2), (40, 3), (16, 4):
            smooth, tied = rng.standard_normal((n, d)), rng.integers(0, 4, (n, d))
            for X in smooth, tied:
                for method in "exact", "approximate":
                    il.Sample(X, method=method, n_jobs=1).rank()
                il.halfspace_depth(X + 0.1, X, n_jobs=1)
        il.rank(rng.standard_normal((30, 6)), method="approximate", n_directions=100, n_jobs=1)
        many = rng.standard_normal((20_000, 2))
        large = il.Sample(many, method="approximate", n_directions=20, n_jobs=1)
        large.region(0.3)
        large.depth(many[:1])
        il.ReferenceRegion(n_jobs=1).fit(many[:60]).explain(np.array([[9, 9], [9, np.nan]]))
        il.rank(rng.standard_normal((12, 6)), method="exact", n_jobs=1)
    cube = il.Polytope.from_points(list(np.ndindex(2, 2, 2)))
    cube.illumination_body(0.1).floating_body(0.1, tolerance=0.3)


if __name__ == "__main__":
    run_every_kernel()

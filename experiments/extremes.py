"""The Cauchy experiment: two estimates of one extreme region."""

from typing import Any

import numpy as np

from illumination import Ellipsoid, ExtremeRegion, extreme_region, hausdorff_distance
from illumination.models.extreme.regions import hill_estimate


def cauchy(run: int) -> list[dict[str, Any]]:
    """The Hausdorff distance of each estimate from the truth."""
    rng = np.random.default_rng([52, run])
    X = rng.standard_normal((500, 2)) / np.abs(rng.standard_normal((500, 1)))
    truth, rows = Ellipsoid([0, 0], np.eye(2) / np.tan(np.pi / 500) ** 2), []
    variants: dict[str, dict[str, Any]] = {
        "paper": {"tail_index": float(hill_estimate(np.sort(np.linalg.norm(X, axis=1))[::-1], 75))},
        "euclidean": {"norm": "euclidean"},
        "default": {},
        "known": {"tail_index": 1},
    }
    for name, options in variants.items():
        found = extreme_region(X, 1 / 500, 75, n_jobs=1, **options)
        center, index = np.zeros(2) if name == "paper" else found.center, found.tail_index
        inflated = ExtremeRegion(1 / 500, "inflation", found.base, center, found.factor, index, 75)
        bodies = {"illumination": found.polytope(), "inflation": inflated.polytope()}
        distances = {key: hausdorff_distance(body, truth) for key, body in bodies.items()}
        rows.append({"variant": name, "tail_index": index} | distances)
    return rows

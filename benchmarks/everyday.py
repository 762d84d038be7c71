"""Default calls on tables of everyday sizes."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import illumination as il

from .measure import ALONE, Figure, gaussian, seconds


def figures() -> Iterator[Figure]:
    rank = partial(il.rank, **ALONE)
    jobs: list[tuple[str, Callable[..., object], int, int]] = [
        ("rank, approximate", rank, 300, 10),
        ("rank, approximate", rank, 2000, 30),
        ("rank, exact", rank, 30, 6),
        ("ReferenceRegion().fit", il.ReferenceRegion(**ALONE).fit, 300, 6),
    ]
    with warnings.catch_warnings(action="ignore", category=il.DataWarning):
        for name, job, n, d in jobs:
            yield Figure(f"{name}, {n:,} × {d}", seconds(partial(job, gaussian(n, d))))

"""Joint prediction regions, beside an ellipsoid and a box on the same standardised residuals.

The work of each figure is named "quantity | table", which chapter 21 turns into a table.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import illumination as il
from illumination._messages import collecting
from illumination.models.reference._volume import volumes
from illumination.models.reference.prediction import region_at

from .data import real_table
from .measure import ALONE, Figure
from .panels import fan, splits
from .reference import box, calibrated, ellipsoid


def one_split(rows: pd.DataFrame, new: pd.DataFrame, given: list[str]) -> list[float]:
    """Each shape's coverage, and the logarithms of our volume over the others'."""
    with collecting():
        model = il.PredictionRegion(**ALONE).fit(rows[given], rows.drop(columns=given))
    reference = region_at(model, rows[given])[0]
    score, cutoff = reference.region.score, reference.region.cutoff
    own, cells = reference.layout.cells(rows), reference.layout.cells(new)
    points, later = (score.scale(each.given).forward(each.low) for each in (own, cells))
    ours = volumes(replace(score, trend=None), cutoff, np.empty((1, 0)))[0][0]
    others = [calibrated(shape, points) for shape in (ellipsoid, box)]
    covered = [score(cells) <= cutoff, *(other(later) <= 1 for other, _ in others)]
    return [*np.mean(covered, axis=1), *(np.log(ours / volume) for _, volume in others)]


def figures() -> Iterator[Figure]:
    cases = {
        "ames": (real_table("ames"), ["area", "year_built", "quality"]),
        "flchain": (real_table("flchain").drop(columns="death"), ["age", "sex"]),
        "nhefs": (real_table("nhefs").dropna(), ["age", "sex"]),
        "normal errors": (fan(), ["x"]),
    }
    for name, (table, given) in cases.items():
        found = np.mean([one_split(rows, new, given) for rows, new in splits(table, 600)], axis=0)
        for shape, share in zip(("ours", "ellipsoid", "box"), found, strict=False):
            yield Figure(f"coverage, {shape} | {name}", 100 * share, "%", at_least=94)
        for shape, ratio in zip(("ellipsoid", "box"), np.exp(found[3:]), strict=True):
            yield Figure(f"our volume / {shape} | {name}", ratio, "times")

"""Joint prediction regions, beside an ellipsoid and a box on the same standardised residuals.

The work of each figure is named "quantity | table", which chapter 21 turns into a table.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import illumination as il
from illumination._messages import collecting
from illumination.depth._options import Options
from illumination.models._fitting import fit_chain
from illumination.models._recipe import layout_of, recipe_of
from illumination.models._volume import volumes

from .data import real_table
from .measure import ALONE, Figure
from .panels import fan, splits
from .reference import box, calibrated, ellipsoid


def one_split(rows: pd.DataFrame, new: pd.DataFrame, given: list[str]) -> list[float]:
    """Each shape's coverage, and the logarithms of our volume over the others'."""
    layout = layout_of(rows, tuple(rows), rows.shape[1], given)
    recipe = recipe_of(il.ReferenceRegion().get_params(), layout, Options(**ALONE).checked())
    with collecting():
        chain, points, _ = fit_chain(recipe, layout, layout.cells(rows), np.ones(len(rows)), None)
    cells = layout.cells(new)
    later = chain.scale(cells.given).forward(cells.low)
    ours = volumes(replace(chain, trend=None), np.empty((1, 0)))[0][0]
    others = [calibrated(shape, points) for shape in (ellipsoid, box)]
    covered = [chain.scores(cells) <= chain.cutoff, *(score(later) <= 1 for score, _ in others)]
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

"""Our results beside the paper's, as tables for the chapters."""

from pathlib import Path

import numpy as np
import pandas as pd


def summarised(runs: pd.DataFrame, keys: list[str], measures: list[str]) -> pd.DataFrame:
    """The mean and its standard error, for each key and measure."""
    long = runs.melt(keys, measures, var_name="measure", value_name="value").dropna()
    return long.groupby([*keys, "measure"], sort=False)["value"].agg(ours="mean", error="sem")


def compared(runs: pd.DataFrame, paper: Path | str) -> pd.DataFrame:
    """Our summary of each figure in the paper's file, and whether the two differ."""
    printed = pd.read_csv(paper)
    keys = [name for name in printed if name not in ("measure", "mean", "sd")]
    ours = summarised(runs, keys, list(printed["measure"].unique()))
    both = printed.join(ours, on=[*keys, "measure"])
    both["digits"] = np.where(both["measure"] == "rows", 0, 3)
    noise = 3 * np.hypot(both["error"], both["sd"] / 10) + 0.5 / 10 ** both["digits"]
    both["differs"] = (both["ours"] - both["mean"]).abs() > noise
    return both


def as_rates(runs: pd.DataFrame) -> pd.DataFrame:
    """The counts of mistakes, which follow the column `tested`, as shares of it."""
    methods = runs.columns[runs.columns.get_loc("tested") + 1 :]
    return runs.assign(**{method: runs[method] / runs["tested"] for method in methods})


def with_error(mean: float, error: float, digits: int = 3) -> str:
    return f"{mean:.{digits}f} ± {error:.{digits}f}"


def _laid_out(cells: pd.DataFrame, index: list[str], columns: list[str]) -> pd.DataFrame:
    """A wide table of the column `text`, whose rows and columns keep their order."""
    table = cells.pivot_table("text", index, columns, aggfunc="first", sort=False)
    return table.fillna("–").rename_axis(columns=[None] * len(columns))


def side_by_side(both: pd.DataFrame, index: list[str]) -> pd.DataFrame:
    """A comparison as text: two columns for each measure."""
    cells = []
    for row in both.to_dict("records"):
        digits = row["digits"]
        ours = with_error(row["ours"], row["error"], digits + 1)
        if row["differs"]:
            ours += " *"
        paper = f"{row['mean']:.{digits}f} ± {row['sd'] / 10:.{digits + 1}f}"
        cells += [row | {"whose": "paper", "text": paper}, row | {"whose": "ours", "text": ours}]
    return _laid_out(pd.DataFrame(cells), index, ["measure", "whose"])


def means(runs: pd.DataFrame, keys: list[str], measures: list[str]) -> pd.DataFrame:
    """Our means and standard errors alone, as text."""
    cells = summarised(runs, keys, measures).reset_index()
    digits = np.where(cells["measure"] == "rows", 0, 3)
    cells["text"] = list(map(with_error, cells["ours"], cells["error"], digits))
    return _laid_out(cells, keys, ["measure"])

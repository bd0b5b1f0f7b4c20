"""Networks from outside the size series, each beside its like within it."""

import numpy as np
import pandas as pd
from scipy.interpolate import interpn
from tables import CASE, against, where

# What a variant changes, in the order of the page.
VARIANTS = [
    "10 per span",
    "40 per span",
    "45 per node",
    "5 per pair",
    "Local traffic",
    "Small-world graph",
]


def variant(cell: pd.Series) -> str:
    if cell.graph == "small-world":
        return "Small-world graph"
    if cell.demand_rounding == "down":
        return "Local traffic"
    if pd.notna(cell.load_per_span):
        return f"{cell.load_per_span:g} per span"
    per_node = round(cell.demand_per_pair * (cell.nodes - 1))
    return "45 per node" if per_node == 45 else f"{cell.demand_per_pair:g} per pair"


def variants(cells: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    """Cells with other traffic or graphs, beside the series' cells of the same size and seed."""
    pairs = against(cells, series, ["nodes", "degree", "seed", *CASE])
    names = pd.Categorical(cells.apply(variant, axis=1), VARIANTS, ordered=True)
    return pairs.assign(variant=names)


def real(cells: pd.DataFrame, series: pd.DataFrame) -> pd.DataFrame:
    """Cells beside the series' mean share, interpolated to their size and degree.

    `more_share` is null for a network that lies outside the series' sizes or degrees.
    """
    expected = pd.Series(np.nan, cells.index)
    for (scheme, hops), own in cells.groupby(CASE):
        alike = where(series, cost_scheme=scheme, hop_limit=hops)
        grid = alike.pivot_table("share", "doublings", "degree")
        expected[own.index] = interpn(
            (grid.index, grid.columns),
            grid.to_numpy(),
            own[["doublings", "mean_degree"]],
            bounds_error=False,
        )
    return cells.assign(more_share=cells.share - expected)

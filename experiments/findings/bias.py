"""The search's designs beside better knowledge of the same cells."""

from itertools import pairwise

import pandas as pd
from tables import CASE, against, part, where


def on_blocks() -> pd.DataFrame:
    """The search alone, beside proved optima."""
    return against(part("blocks-heuristic"), optima(), ["network", *CASE])


def on_planted() -> pd.DataFrame:
    """The search alone on chains of blocks, beside the sums of the blocks' optima."""
    found, blocks = part("planted"), optima()
    sums = []
    for name in found.network.unique():
        first, last = map(int, name.split("-")[1:])
        chain = blocks[blocks.seed.between(first, last)].groupby(CASE, as_index=False)
        sums.append(
            chain[["cost", "spans", "spans_eliminated"]].sum().assign(network=name)
        )
    known = pd.concat(sums).eval("share = 100 * spans_eliminated / spans")
    pairs = against(found.assign(family=found.network), known, ["network", *CASE])
    if (pairs.spans != pairs.spans_other).any():
        raise ValueError("a planted network is not the chain of its blocks")
    return pairs


def on_rerun(name: str) -> pd.DataFrame:
    """The size series at 100 nodes, beside the part that solves some of its cells again."""
    rerun, names = part(name), ["network", *CASE]
    return against(part("size-100").merge(rerun[names]), rerun, names)


def on_sparser(series: pd.DataFrame) -> pd.DataFrame:
    """Unproved designs with no hop limit, each beside its family's at the next lower degree, which is valid there."""
    cells = where(series, hop_limit="none")
    degrees = sorted(cells.degree.unique())
    sparser = cells.assign(degree=cells.degree.map(dict(pairwise(degrees))))
    unproved = where(cells, status="feasible", degree=degrees[1:])
    return against(
        unproved, sparser.dropna(subset="degree"), ["family", "degree", *CASE]
    )


def optima() -> pd.DataFrame:
    cells = part("blocks")
    if set(cells.status) != {"optimal"}:
        raise ValueError("some blocks are not proved")
    return cells

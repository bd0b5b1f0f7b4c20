"""The study's committed tables, and the ways in which their cells are picked and paired."""

import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

EXPERIMENTS = Path(__file__).resolve().parents[1]
SCHEMES = ["3x2x", "4x2x", "6x2x"]
HOP_LIMITS = ["auto", "none"]
# The degree of every part that has only one.
DEGREE = 3.8
# What names a cell, beside its network.
CASE = ["cost_scheme", "hop_limit"]


@cache
def part(name: str) -> pd.DataFrame:
    """One part's cells, which must be all those of its sweep file as it stands."""
    path = EXPERIMENTS / "results" / name / "results.parquet"
    metadata = pq.read_metadata(path).metadata
    cells = pd.read_parquet(path)
    sweep = tomllib.loads((EXPERIMENTS / "study" / f"{name}.toml").read_text())
    is_current = tomllib.loads(metadata[b"spansweep.sweep"].decode()) == sweep
    if not is_current or len(cells) != int(metadata[b"spansweep.cells"]):
        raise SystemExit(f"{path} is not all of {name}.toml; run that part again")
    return cells.assign(
        family=cells.network_family,
        share=100 * cells.spans_eliminated / cells.spans,
        proved=100.0 * (cells.status == "optimal"),
        gap=100 * cells.gap,
        doublings=np.log2(cells.nodes / 100),
    )


def folders(pattern: str) -> list[Path]:
    return sorted((EXPERIMENTS / "results").glob(pattern))


def parts(pattern: str) -> pd.DataFrame:
    cells = [part(folder.name) for folder in folders(pattern)]
    return pd.concat(cells, ignore_index=True)


def where(cells: pd.DataFrame, **wanted: object) -> pd.DataFrame:
    """The cells in which each column has this value, or one of this list."""
    for column, values in wanted.items():
        cells = cells[
            cells[column].isin(values if isinstance(values, list) else [values])
        ]
    return cells


def against(cells: pd.DataFrame, others: pd.DataFrame, on: list[str]) -> pd.DataFrame:
    """Each cell beside its one match, whose columns end in `_other`."""
    pairs = cells.merge(others, "left", on, suffixes=("", "_other"), validate="m:1")
    return pairs.assign(
        more_share=pairs.share - pairs.share_other,
        more_cost=100 * (pairs.cost / pairs.cost_other - 1),
    )

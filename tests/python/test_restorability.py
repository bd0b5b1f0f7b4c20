"""Dual-failure restorability, worked out again as linear programs over every eligible path."""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from campaigns import spansweep, table
from pytest import approx
from scipy.optimize import linprog

SWEEP = """
networks = [
  { path = "tail.csv" },
  { generate = { nodes = 6, degree = [3, 4.4], seeds = 2, load_per_span = 14 } },
  { generate = { nodes = 8, degree = 3.5, load_per_span = 30 } },
]
methods = ["pmscp", "mjcp"]
cost_schemes = ["4x2x"]
hop_limits = [3, 4, "none"]
restoration_levels = [0.5, 1]

[solver]
time_limit = "0.5s"
"""
TAIL = "source,target,km\nA,B,10\nB,C,12\nC,D,9\nD,A,14\nA,C,15\nA,T,5\n"


def paths(
    ends: list[tuple[str, str]], seen: list[str], target: str, hops: int
) -> Iterator[list[int]]:
    """The simple paths on from the last node seen, as spans."""
    if seen[-1] == target:
        yield []
        return
    for span, (a, b) in enumerate(ends):
        other = {a: b, b: a}.get(seen[-1])
        if hops > 0 and other is not None and other not in seen:
            for rest in paths(ends, [*seen, other], target, hops - 1):
                yield [span, *rest]


def restorability(spans: pd.DataFrame, hops: int) -> float:
    ends = list(zip(spans.source, spans.target))
    working = spans.working.to_numpy()
    routes = [list(paths(ends, [a], b, hops)) for a, b in ends]
    lost = exposed = 0.0
    for pair in map(list, combinations(np.flatnonzero(working), 2)):
        # A cut span's row limits what is restored of it, and any other's what it lends.
        limits = spans.capacity.to_numpy() - working
        limits[pair] = working[pair]
        columns = [
            np.bincount(np.append(route, cut), minlength=len(ends))
            for cut in pair
            for route in routes[cut]
            if not set(route) & set(pair)
        ]
        exposed += working[pair].sum()
        lost += working[pair].sum()
        if columns:
            lost += linprog(-np.ones(len(columns)), np.transpose(columns), limits).fun
    return 1 - lost / exposed


def test_restorability_equals_a_separate_linear_program(tmp_path: Path) -> None:
    (tmp_path / "tail.csv").write_text(TAIL)
    (tmp_path / "sweep.toml").write_text(SWEEP)
    spansweep("run", tmp_path / "sweep.toml", "--out", tmp_path / "out")
    cells = pd.read_parquet(tmp_path / "out/results.parquet")
    designs = pd.read_parquet(tmp_path / "out/spans.parquet").groupby("job_key")
    assert list(cells.dual_failure_restorability.isna()) == list(cells.cost.isna())
    cells = cells.dropna(subset="cost")
    assert len(cells) > 50 and cells.dual_failure_restorability.nunique() > 30
    for _, cell in cells.iterrows():
        hops = cell.nodes if cell.hop_limit == "none" else int(cell.hop_limit)
        expected = restorability(designs.get_group(cell.job_key), hops)
        assert cell.dual_failure_restorability == approx(expected, abs=1e-7)


def test_the_report_sets_mjcp_against_mscp(real: Path) -> None:
    cells = pd.read_parquet(real / "results.parquet")
    shares = 100 * cells.pivot(
        index=["hop_limit", "cost_scheme", "network_family", "network"],
        columns="method",
        values="dual_failure_restorability",
    )
    shares["change"] = shares.mjcp - shares.mscp
    means = shares.groupby(level=[0, 1, 2]).mean().groupby(level=[0, 1]).mean()
    ours = table(real, "dual-failures")
    assert len(ours) == 18
    for _, row in ours.iterrows():
        own = means.loc[row.hop_limit, row.cost_scheme]
        assert row.restorability_percent == approx(own[row.method.lower()])
        expected = own.change if row.method == "MJCP" else np.nan
        assert row.change_points == approx(expected, nan_ok=True)

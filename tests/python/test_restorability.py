"""Restorability and downtime, worked out again as linear programs over every eligible path."""

import json
from collections.abc import Callable, Iterator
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

RISKS = """
methods = ["pmscp", "mjcp"]
cost_schemes = ["1=10,3=20"]
hop_limits = [3, "none"]
restoration_levels = [0.5, 1]
dual_levels = [0, 0.5, 1]
solver.time_limit = "0.5s"

[[networks]]
path = "mesh.csv"
cuts_per_1000_km = 3
repair_hours = 14

[networks.risk_groups]
duct = { spans = ["A-B", "A-C", "B-D"], cuts_per_year = 0.2, repair_hours = 48 }
river = { spans = ["C-D", "C-E"], cuts_per_year = 0.05, repair_hours = 100 }
"""
# T hangs on a bridge.
MESH = (
    "source,target,km\nA,B,100\nB,C,120\nC,D,90\nD,E,140\nE,A,110\n"
    "A,C,150\nA,D,170\nB,D,160\nC,E,180\nB,E,210\nA,T,50\n"
)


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


def losses(spans: pd.DataFrame, hop_limit: str) -> Callable[[list[int]], float]:
    """The fewest working units that a design loses when some spans are cut."""
    ends = list(zip(spans.source, spans.target))
    working = spans.working.to_numpy()
    hops = len(ends) if hop_limit == "none" else int(hop_limit)
    routes = [list(paths(ends, [a], b, hops)) for a, b in ends]

    def lost(failure: list[int]) -> float:
        # A cut span's row limits what is restored of it, and any other's what it lends.
        limits = spans.capacity.to_numpy() - working
        limits[failure] = working[failure]
        columns = [
            np.bincount(np.append(route, cut), minlength=len(ends))
            for cut in failure
            for route in routes[cut]
            if not set(route) & set(failure)
        ]
        total = float(working[failure].sum())
        if columns:
            total += linprog(-np.ones(len(columns)), np.transpose(columns), limits).fun
        return total

    return lost


def restorability(spans: pd.DataFrame, hop_limit: str) -> float:
    lost, working = losses(spans, hop_limit), spans.working.to_numpy()
    pairs = [list(pair) for pair in combinations(np.flatnonzero(working).tolist(), 2)]
    return float(1 - sum(map(lost, pairs)) / working[pairs].sum())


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
        expected = restorability(designs.get_group(cell.job_key), cell.hop_limit)
        assert cell.dual_failure_restorability == approx(expected, abs=1e-7)


def test_downtime_equals_a_separate_linear_program(tmp_path: Path) -> None:
    (tmp_path / "mesh.csv").write_text(MESH)
    (tmp_path / "sweep.toml").write_text(RISKS)
    out = tmp_path / "out"
    spansweep("run", tmp_path / "sweep.toml", "--out", out)
    cells = pd.read_parquet(out / "results.parquet").dropna(subset="cost")
    designs = pd.read_parquet(out / "spans.parquet").groupby("job_key")
    assert len(cells) >= 20 and cells.downtime_minutes.nunique() > 3
    for _, cell in cells.iterrows():
        spans = designs.get_group(cell.job_key)
        down = spans.length.to_numpy() / 1000 * 3 * 14 / 8760
        held = np.flatnonzero(spans.capacity).tolist()
        failures = [([span], down[span]) for span in held]
        failures += [([a, b], down[a] * down[b]) for a, b in combinations(held, 2)]
        failures += [([0, 5, 7], 0.2 * 48 / 8760), ([2, 8], 0.05 * 100 / 8760)]
        lost = losses(spans, cell.hop_limit)
        minutes = [525600 * p * lost(cut) / cell.total_demand for cut, p in failures]
        assert cell.downtime_minutes == approx(sum(minutes), rel=1e-6)

        only = f"--only=job_key={cell.job_key}"
        shown = json.loads(spansweep("show", out, only, "--json"))
        most = [own["downtime_minutes"] for own in shown["downtime_failures"]]
        expected = sorted((own for own in minutes if own > 1e-9), reverse=True)
        assert most == approx(expected[:10], rel=1e-5)
        worst = max(lost(cut) for cut, _ in failures)
        assert shown["worst_failures"][0]["lost"] == approx(worst, abs=1e-5)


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

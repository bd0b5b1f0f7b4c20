"""Campaigns for the checks: real ones from the binary, and simulated tables of any size."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

REPOSITORY = Path(__file__).resolve().parents[2]
BINARY = os.environ.get("SPANSWEEP", str(REPOSITORY / "target/release/spansweep"))
DISCOUNTS = {"3x2x": 22.6, "4x2x": 29.3, "6x2x": 34.6}
SIZE_SLOPE = 0.5


def spansweep(*arguments: str | Path) -> str:
    """Runs the binary, and gives all that it printed."""
    done = subprocess.run(
        [BINARY, *arguments], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def table(folder: Path, name: str) -> pd.DataFrame:
    """One of the tables that `report` wrote."""
    return pd.read_parquet(folder / "report" / "tables" / f"{name}.parquet")


def simulate(
    networks: int, seed: int = 1, hop_limits: tuple[str, ...] = ("auto",)
) -> pd.DataFrame:
    """A results table in which each node adds SIZE_SLOPE points to the share eliminated.

    The cells of a network share most of their noise, and its load has no effect. Networks of
    over 20 nodes have wide gaps, and one cell in fifty has no design.
    """
    random = np.random.default_rng(seed)
    number = np.arange(networks)
    cells = pd.DataFrame(
        {
            "network": [f"net{n}" for n in number],
            "nodes": 6 + 4 * (number % 7),
            "degree": random.choice([3.0, 3.5, 4.0], networks),
            "own": random.normal(0, 3, networks),
        }
    )
    for name, values in [
        ("hop_limit", hop_limits),
        ("method", ("pmscp", "mscp", "mjcp")),
        ("cost_scheme", tuple(DISCOUNTS)),
    ]:
        cells = cells.merge(pd.DataFrame({name: values}), how="cross")
    count, joint = len(cells), cells.method == "mjcp"
    hops = pd.to_numeric(cells.hop_limit, errors="coerce").fillna(3.9)
    discount = cells.cost_scheme.map(DISCOUNTS)
    spans = (cells.nodes * cells.degree / 2).round()
    share = SIZE_SLOPE * cells.nodes + 0.8 * discount + 4 * cells.degree + hops - 25
    share += cells.pop("own") + random.normal(0, 2, count)
    eliminated = (spans * share / 100).round().where(joint, 0)
    factor = cells.method.map({"pmscp": 1.0, "mscp": 0.93, "mjcp": 0.91})
    cost = (spans * (300 - 3 * discount) * random.normal(factor, 0.04)).round()
    gap = (joint & (cells.nodes > 20)) * random.uniform(0, 0.01 * cells.nodes)
    proved = joint & (gap == 0)
    designs = pd.DataFrame(
        {
            "cost": cost,
            "gap": gap,
            "spans_eliminated": eliminated,
            "spans_eliminated_min": eliminated.where(proved),
            "spans_eliminated_max": (eliminated + (random.random(count) < 0.1)).where(
                proved
            ),
            "working_capacity": 20 * spans,
            "spare_capacity": 12 * spans,
            "required_capacity": 32 * spans,
            "modular_capacity": (32 * spans * random.uniform(1, 1.3, count)).round(),
            "modules_48": spans,
            "working_stretch": 1 + joint * random.uniform(0, 0.2, count),
            "cut_pairs": random.poisson(3, count),
        }
    )
    lost = random.random(count) < 0.02
    status = np.where(gap == 0, "optimal", "feasible")
    trouble = random.choice(["infeasible", "no_solution", "failed"], count)
    return cells.join(designs[~lost]).assign(
        spans=spans,
        shortest_path_load=15.0 + 5 * (cells.network.factorize()[0] % 3),
        status=np.where(lost, trouble, status),
        mean_working_hop_limit=hops - 0.4,
        mean_restoration_hop_limit=hops,
        doubling_discount_percent=discount,
        solve_seconds=np.minimum(
            60, random.lognormal(cells.nodes * (0.1 + 0.35 * joint) - 6)
        ),
    )


def proved(cells: pd.DataFrame) -> pd.DataFrame:
    """The simulated cells that have a design, as if each were proved optimal."""
    return cells.dropna(subset="cost").assign(gap=0.0, status="optimal")


def report_on(cells: pd.DataFrame, folder: Path, *options: str) -> str:
    """Writes a table as a campaign's results, and reports on it."""
    cells.to_parquet(folder / "results.parquet", index=False)
    return spansweep("report", folder, *options)


def said(cells: pd.DataFrame, folder: Path, *options: str) -> str:
    """What the report on a table prints, on one line."""
    return " ".join(report_on(cells, folder, *options).split())


ENGINES = {"auto": 0.5, "milp": 3.0, "=<b>my & \\own_": 1.0}


def contest(networks: int = 8) -> pd.DataFrame:
    """MJCP cells under three seeds of each of ENGINES, which gives their mean excess in percent.

    The last is a user's engine, with no bound. Each network suits each engine more or less.
    """
    random = np.random.default_rng(2)
    problems = proved(simulate(networks)).query("method == 'mjcp'")
    problems = problems.assign(problem_key=[f"p{n:04}" for n in range(len(problems))])
    cells = problems.merge(pd.DataFrame({"engine": list(ENGINES)}), how="cross")
    suits = random.uniform(0.2, 1.8, (networks, len(ENGINES)))
    suits = suits[cells.network.factorize()[0], cells.engine.factorize()[0]]
    cells = cells.assign(suits=suits * cells.engine.map(ENGINES))
    cells = cells.merge(pd.DataFrame({"solver_seed": [0, 1, 2]}), how="cross")
    count, is_ours = len(cells), cells.engine.isin(["auto", "milp"])
    bound = (cells.cost * random.uniform(0.9, 0.95, count)).round().where(is_ours)
    cost = (
        cells.cost * (1 + cells.pop("suits") * random.uniform(0, 0.02, count))
    ).round()
    return cells.assign(
        job_key=[f"j{n:05}" for n in range(count)],
        status="feasible",
        cost=cost,
        objective=cost,
        lower_bound=bound,
        gap=1 - bound / cost,
        spans_eliminated=cells.spans_eliminated + random.integers(0, 3, count),
        time_limit=10.0,
        total_seconds=random.uniform(1, 10, count),
    )

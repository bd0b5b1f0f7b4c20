"""Runs `spansweep report` on parts of the study, and reads its statistics."""

import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pandas as pd
from estimates import Estimate
from tables import EXPERIMENTS, folders, where

BUILT = EXPERIMENTS.parent / "target/release/spansweep"
BY_SIZE = "elimination-by-nodes-and-cost-scheme"
BY_DEGREE = "elimination-by-nodes-and-degree-and-cost-scheme"
BY_SCHEME = "elimination-by-cost-scheme"


def binary() -> str:
    """The program that SPANSWEEP names, or this checkout's, or the one on the PATH."""
    found = (
        os.environ.get("SPANSWEEP") or shutil.which(BUILT) or shutil.which("spansweep")
    )
    if not found:
        raise SystemExit("build spansweep with `make`, or name it in SPANSWEEP")
    return found


class Report:
    """The tables of one report."""

    def __init__(self, tables: dict[str, pd.DataFrame]) -> None:
        self.tables = tables

    def rows(self, name: str, **wanted: object) -> pd.DataFrame:
        """The rows of a table that have these values. Sizes and degrees are numbers."""
        rows = self.tables[name]
        levels = {"nodes": int, "degree": float}
        return where(
            rows.astype({key: levels[key] for key in levels if key in rows}), **wanted
        )

    def row(self, name: str, **wanted: object) -> pd.Series:
        ((_, row),) = self.rows(name, **wanted).iterrows()
        return row

    def estimate(
        self, name: str, key: str, signed: bool = False, **wanted: object
    ) -> Estimate:
        """A value with its interval, which stops at zero unless it is signed."""
        value, low, high = self.row(name, **wanted)[[key, f"{key}_low", f"{key}_high"]]
        return Estimate(value, low if signed else max(low, 0), high, signed)

    def share(self, name: str = BY_SIZE, **wanted: object) -> Estimate:
        return self.estimate(name, "eliminated_percent", False, **wanted)

    def slope(self, least: int, **wanted: object) -> Estimate:
        """Points for each doubling of size, from `least` nodes up."""
        return self.estimate(
            "size-slopes-by-start", "slope", True, from_nodes=least, **wanted
        )


@cache
def report(patterns: str, *conditions: str) -> Report:
    """The report on the parts that match some patterns, with `--only` for each condition."""
    parts = [folder for pattern in patterns.split() for folder in folders(pattern)]
    only = [f"--only={condition}" for condition in conditions]
    with tempfile.TemporaryDirectory() as out:
        command = [binary(), "report", *map(str, parts), "--out", out, *only]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode:
            raise SystemExit(done.stderr)
        paths = Path(out).glob("report/tables/*.parquet")
        return Report({path.stem: pd.read_parquet(path) for path in paths})


def networks_of(cells: pd.DataFrame) -> str:
    """The condition that picks the networks of these cells."""
    return "network=" + ",".join(cells.network.unique())

"""Times `report` on simulated campaigns, beside pandas, SciPy and statsmodels.

The peer works out only a part of the report: the means of elimination with their
intervals, and one fit. It draws and writes nothing, and its start-up is not counted.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import statsmodels.formula.api as smf
from campaigns import BINARY, simulate
from scipy import stats

GROUPINGS = [
    ["cost_scheme"],
    ["nodes"],
    ["degree"],
    ["nodes", "cost_scheme"],
    ["degree", "cost_scheme"],
]


def peer(folder: Path) -> float:
    start = time.perf_counter()
    cells = pd.read_parquet(folder / "results.parquet")
    cells = cells[cells.method == "mjcp"].dropna(subset="cost")
    cells["share"] = 100 * cells.spans_eliminated / cells.spans
    for by in GROUPINGS:
        for _, group in cells.groupby(by):
            sample = group.groupby("network").share.mean()
            stats.ttest_1samp(sample, 0).confidence_interval()
    model = smf.ols("share ~ nodes + degree + doubling_discount_percent", cells)
    model.fit(cov_type="cluster", cov_kwds={"groups": cells.network})
    return time.perf_counter() - start


def report(folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run([BINARY, "report", folder], capture_output=True, check=True)
    return time.perf_counter() - start


def main() -> None:
    print(f"{os.cpu_count()} cores; the best of three runs")
    print("     rows  report (s)  peer (s)  ratio  page (kB)")
    for rows in map(int, sys.argv[1:] or ["100000"]):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            cells = simulate(-(-rows // 9))
            cells.to_parquet(folder / "results.parquet", index=False)
            ours, theirs = (
                min(run(folder) for _ in range(3)) for run in (report, peer)
            )
            page = (folder / "report.html").stat().st_size / 1000
        print(
            f"{len(cells):9} {ours:11.2f} {theirs:9.2f} {ours / theirs:6.2f} {page:10.0f}"
        )


if __name__ == "__main__":
    main()

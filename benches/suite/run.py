"""Solves the suite's cells, and prints their excess over the best known designs.

It fails if a bound is above a known design, if a cell costs over 1% more than the same cell
with fewer routes, or if a part of the search misjudges its work. docs/benchmarks.md says more.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import mean

import cells as suite
from cells import Cell

SECONDS_PER_NODE = 0.3
MOST_RISE = 0.01
# Parts that each take this share of a solve must count work at rates within this factor.
NOTABLE_SHARE = 0.1
MOST_MISJUDGED = 4.0
# A row of the table that -v ends with: the part, its seconds, its steps and its work.
PART = re.compile(r"^(\D+?) +([\d.]+) +\d+ +([\d.]+)(?: +\d+){3}$", re.MULTILINE)


@dataclass
class Result:
    cost: float | None
    bound: float | None
    seconds: float
    # For each notable part, the work that it counted in a second.
    rates: dict[str, float]


Results = dict[str, Result]


def solve(
    binary: Path, cell: Cell, network: Path, options: argparse.Namespace
) -> Result:
    limit = options.seconds_per_node * cell.nodes
    command = [str(binary), "solve", *cell.arguments(network), "--json", "-v"]
    command += ["--time-limit", f"{limit:g}", "--seed", str(options.seed)]
    environment = os.environ | {"SPANSWEEP_WITHOUT": options.without}
    done = subprocess.run(
        command, capture_output=True, text=True, env=environment, check=False
    )
    if not done.stdout:
        print(f"{cell}: {done.stderr.strip()}", file=sys.stderr)
        return Result(None, None, 0.0, {})
    found = json.loads(done.stdout)
    parts = [
        (name, float(s), float(work)) for name, s, work in PART.findall(done.stderr)
    ]
    rates = {
        name: work / s for name, s, work in parts if work and s > NOTABLE_SHARE * limit
    }
    return Result(found["cost"], found["lower_bound"], found["solve_seconds"], rates)


def results_of(source: Path, cells: list[Cell], options: argparse.Namespace) -> Results:
    """Those that a binary gives, or that a file from --save holds."""
    if source.suffix == ".json":
        return {
            name: Result(**own) for name, own in json.loads(source.read_text()).items()
        }
    with (
        tempfile.TemporaryDirectory() as folder,
        ThreadPoolExecutor(options.jobs) as pool,
    ):
        files = [(cell, cell.file(source, Path(folder))) for cell in cells]
        # The largest come first, so that side-by-side jobs end together.
        files.sort(key=lambda own: -own[0].nodes)
        jobs = {
            str(c): pool.submit(solve, source, c, file, options)
            for c, file in files
            if file
        }
        return {name: job.result() for name, job in jobs.items()}


def learn(cell: Cell, result: Result) -> None:
    if result.cost is not None:
        cell.best_cost = min(result.cost, cell.best_cost or result.cost)
    if result.bound is not None:
        cell.best_bound = max(result.bound, cell.best_bound or 0)


def share_along_hop_limits(cells: list[Cell]) -> None:
    """A design holds with more routes too, and a bound with fewer."""
    for cell in cells:
        for other in filter(cell.has_routes_of, cells):
            learn(cell, Result(other.best_cost, None, 0.0, {}))
            learn(
                other,
                Result(None, cell.best_bound if other.best_cost else None, 0.0, {}),
            )


def faults(cells: list[Cell], results: Results) -> Iterator[str]:
    for cell in cells:
        own = results[str(cell)]
        if cell.best_cost and (cell.best_bound or 0) > cell.best_cost:
            yield f"{cell}: a bound of {cell.best_bound} is above a design of {cell.best_cost}"
        if cell.best_cost and own.cost is None:
            yield f"{cell}: no design"
        for other in filter(cell.has_routes_of, cells):
            fewer = results[str(other)].cost
            if own.cost and fewer and own.cost > (1 + MOST_RISE) * fewer:
                yield f"{cell}: {own.cost / fewer - 1:.1%} dearer than at {other.hop_limit}"
        if own.rates and max(own.rates.values()) > MOST_MISJUDGED * min(
            own.rates.values()
        ):
            rates = ", ".join(f"{part} {rate:.2f}" for part, rate in own.rates.items())
            yield f"{cell}: the work counted in a second differs: {rates}"


def figures(cells: list[Cell], results: Results) -> list[str]:
    """The mean and worst excess, and the mean gap."""
    found = [(cell.best_cost, results[str(cell)]) for cell in cells]
    excess = [own.cost / best - 1 for best, own in found if best and own.cost]
    gaps = [1 - (own.bound or 0) / own.cost for _, own in found if own.cost]
    if not excess:
        return ["", "", ""]
    return [f"{mean(excess):.2%}", f"{max(excess):.2%}", f"{mean(gaps):.1%}"]


def show(cells: list[Cell], runs: list[Results], each: bool) -> None:
    heads = ["Mean excess", "Worst", "Mean gap"]
    print(
        "| Kind | Cells | "
        + " | ".join(
            heads + [f"Other: {h.lower()}" for h in heads][: 3 * (len(runs) - 1)]
        )
        + " |"
    )
    print("|---" + "|--:" * (1 + 3 * len(runs)) + "|")
    kinds: dict[str, list[Cell]] = {}
    for cell in cells:
        kinds.setdefault(str(cell) if each else cell.kind, []).append(cell)
    for kind, own in [*kinds.items(), ("All", cells)]:
        row = [
            kind,
            str(len(own)),
            *(text for run in runs for text in figures(own, run)),
        ]
        print("| " + " | ".join(row) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("new", type=Path, help="a binary, or a file from --save")
    parser.add_argument("--beside", type=Path, help="another of either")
    parser.add_argument("--half", choices=["tune", "report"], help="only that half")
    parser.add_argument("--only", default="", help="a pattern in a cell's kind or name")
    parser.add_argument(
        "--without", default="", help="parts of the search to leave out"
    )
    parser.add_argument("--seconds-per-node", type=float, default=SECONDS_PER_NODE)
    parser.add_argument("--seed", type=int, default=0, help="of the search")
    parser.add_argument("--jobs", type=int, default=1, help="cells side by side")
    parser.add_argument("--each", action="store_true", help="a row for each cell")
    parser.add_argument(
        "--save", type=Path, help="keep the first binary's results as JSON"
    )
    parser.add_argument(
        "--record", action="store_true", help="update the best known figures"
    )
    options = parser.parse_args()

    everything = suite.load()
    cells = [c for c in everything if options.half in (None, c.half)]
    cells = [c for c in cells if re.search(options.only, f"{c.kind}: {c}")]
    runs = [results_of(options.new.resolve(), cells, options)]
    if options.save:
        options.save.write_text(
            json.dumps({k: asdict(own) for k, own in runs[0].items()})
        )
    if options.beside:
        runs.append(results_of(options.beside.resolve(), cells, options))
    chosen, cells = len(cells), [c for c in cells if all(str(c) in run for run in runs)]
    if len(cells) < chosen:
        print(
            f"{chosen - len(cells)} cells were not run; public networks need SPANSWEEP_PUBLIC_NETWORKS",
            file=sys.stderr,
        )
    for cell in cells:
        for run in runs:
            learn(cell, run[str(cell)])
    share_along_hop_limits(everything)
    show(cells, runs, options.each)
    if options.record:
        suite.save(everything)
    sys.exit("\n".join(faults(cells, runs[0])) or None)


if __name__ == "__main__":
    main()

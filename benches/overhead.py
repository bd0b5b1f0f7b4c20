"""Runs the same short cells through `spansweep run`, HyperQueue and GNU parallel.

Start it with benches/overhead, which keeps HyperQueue's ports on loopback.

The peers run one `spansweep solve` for each cell and keep its JSON in a file. Sharing is off, so all
do the same solving, and each cell reports how long its solve took. All else that a slot spends is
overhead. Our time is the whole command, with its start, commits and export; HyperQueue's runs from
the submission to a started server and worker until the last task ends.
"""

import argparse
import csv
import json
import shlex
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from hyperqueue import Job, LocalCluster
from hyperqueue.cluster import WorkerConfig

SCHEMES = ["3x2x", "4x2x", "6x2x"]


@dataclass
class Workload:
    name: str
    nodes: int
    degree: float
    networks: int
    method: str
    time_limit: float


WORKLOADS = [
    Workload("tiny", 5, 2.8, 200, "mscp", 10),
    # These always reach their time limit.
    Workload("50 ms", 12, 3.8, 50, "mjcp", 0.05),
]


@dataclass
class Bench:
    """One workload's files, and an empty folder for one tool's results."""

    spansweep: Path
    slots: int
    load: Workload
    networks: Path
    out: Path

    def commands(self) -> list[list[str]]:
        options = [
            "--method",
            self.load.method,
            "--time-limit",
            str(self.load.time_limit),
        ]
        return [
            [str(self.spansweep), "solve", str(file), "--cost-scheme", scheme, "--json"]
            + options
            for file in sorted(self.networks.iterdir())
            for scheme in SCHEMES
        ]

    def solve_times(self) -> list[float]:
        files = self.out.glob("*.json")
        return [json.loads(file.read_text())["solve_seconds"] for file in files]


def timed(command: list[str], cwd: Path, text: str = "") -> float:
    began = time.perf_counter()
    subprocess.run(
        command, cwd=cwd, input=text.encode(), capture_output=True, check=True
    )
    return time.perf_counter() - began


def with_spansweep(bench: Bench) -> tuple[float, list[float]]:
    (bench.out / "sweep.toml").write_text(
        f"networks = ['{bench.networks}/*.json']\n"
        f"methods = ['{bench.load.method}']\n"
        f"solver = {{ time_limit = {bench.load.time_limit}, share = false }}\n"
    )
    run = ["run", "sweep.toml", "--out", "campaign", "--workers", str(bench.slots)]
    wall = timed([str(bench.spansweep), *run], bench.out)
    timed([str(bench.spansweep), "export", "campaign", "--csv"], bench.out)
    with open(bench.out / "campaign" / "results.csv") as table:
        return wall, [float(row["solve_seconds"]) for row in csv.DictReader(table)]


def with_hyperqueue(bench: Bench) -> tuple[float, list[float]]:
    job = Job(default_workdir=bench.out)
    for number, command in enumerate(bench.commands()):
        job.program(command, stdout=str(bench.out / f"{number}.json"), stderr=None)
    with LocalCluster(worker_config=WorkerConfig(cores=bench.slots)) as cluster:
        client = cluster.client()
        submitted_at = time.time()
        client.wait_for_jobs([client.submit(job)])
    # The client notices the end only at its next poll, which is no fault of the scheduler.
    ended_at = max(file.stat().st_mtime for file in bench.out.glob("*.json"))
    return ended_at - submitted_at, bench.solve_times()


def with_parallel(bench: Bench) -> tuple[float, list[float]]:
    commands = enumerate(bench.commands())
    lines = "".join(
        f"{shlex.join(words)} >{number}.json\n" for number, words in commands
    )
    parallel = ["parallel", "--jobs", str(bench.slots), "--joblog", "log"]
    return timed(parallel, bench.out, lines), bench.solve_times()


TOOLS: dict[str, Callable[[Bench], tuple[float, list[float]]]] = {
    "spansweep run": with_spansweep,
    "HyperQueue": with_hyperqueue,
    "GNU parallel": with_parallel,
}


def measure(spansweep: Path, slots: int, load: Workload, repeats: int) -> None:
    cells = load.networks * len(SCHEMES)
    runs: dict[str, list[tuple[float, float]]] = {tool: [] for tool in TOOLS}
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        shape = f"--nodes {load.nodes} --degree {load.degree} --seeds {load.networks}"
        timed(
            [str(spansweep), "generate", *shape.split(), "--out", "networks"], scratch
        )
        for _ in range(repeats):
            for tool, run in TOOLS.items():
                out = Path(tempfile.mkdtemp(dir=scratch))
                wall, solves = run(
                    Bench(spansweep, slots, load, scratch / "networks", out)
                )
                assert len(solves) == cells, (
                    f"{tool} left {len(solves)} of {cells} results"
                )
                runs[tool].append((slots * wall - sum(solves), sum(solves)))
    least = statistics.median_low(runs["spansweep run"])[0]
    for tool, figures in runs.items():
        overhead, solving = statistics.median_low(figures)
        print(
            f"| {cells} {load.name} | {tool} | {1000 * solving / cells:.1f} "
            f"| {1000 * overhead / cells:.2f} | {overhead / least:.1f} "
            f"| {solving / (solving + overhead):.1%} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spansweep", type=Path)
    parser.add_argument("--slots", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    print("| Cells | Tool | Solve (ms) | Overhead (ms) | Ratio | Slots busy |")
    print("|---|---|--:|--:|--:|--:|")
    for load in WORKLOADS:
        measure(args.spansweep.resolve(), args.slots, load, args.repeats)


if __name__ == "__main__":
    main()

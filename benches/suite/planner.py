"""Measures risk groups, dual failures and verdicts. docs/benchmarks.md gives the commands."""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cells import HERE, Cell, ducts

PAPER = [
    path
    for size in (9, 10, 11)
    for path in sorted(HERE.parents[1].glob(f"experiments/networks/{size}n*.json"))
]
SCHEMES = ["3x2x", "4x2x", "6x2x"]
Result = dict[str, Any]


@dataclass
class Bench:
    binary: Path
    seed: int
    folder: Path

    def network(self, nodes: int, offset: int = 0) -> Path:
        flags = f"--degree 3.8 --seed {self.seed + offset} --nested"
        path = Cell("", "", nodes, flags, "", "", None, None).file(
            self.binary, self.folder
        )
        assert path
        return path

    def solve(
        self,
        network: Path,
        hops: str,
        seconds: float,
        *flags: str,
        scheme: str = "6x2x",
    ) -> Result:
        command = [str(self.binary), "solve", str(network), "--json", *flags]
        command += ["--hop-limit", hops, "--cost-scheme", scheme]
        command += ["--time-limit", f"{seconds:g}"]
        done = subprocess.run(command, capture_output=True, check=False)
        return dict(json.loads(done.stdout))


def state(result: Result) -> str:
    if result["cost"] is None:
        return str(result["status"])
    if result["status"] == "optimal":
        return f"{result['cost']}, proved, {result['solve_seconds']:.2f} s"
    return f"{result['cost']}, gap {1 - result['lower_bound'] / result['cost']:.1%}"


def groups(bench: Bench) -> Iterator[str]:
    """The paper's 18 MJCP cells with five risk groups, beside the same with none."""
    for hops in ("auto", "none"):
        runs: list[list[Result]] = [[], []]
        for network in PAPER:
            flags = ["--risk-groups", ducts(network, 5, bench.seed)]
            for scheme in SCHEMES:
                runs[0].append(bench.solve(network, hops, 60, scheme=scheme))
                runs[1].append(bench.solve(network, hops, 60, *flags, scheme=scheme))
        without, own = (sum(cell["solve_seconds"] for cell in run) for run in runs)
        proved = sum(cell["status"] == "optimal" for cell in runs[1])
        yield f"{hops}: {proved} proved, in {own / without:.2f} times {without:.1f} s"


def pairs(bench: Bench) -> Iterator[str]:
    """Networks of 9 nodes at dual level 1."""
    for network in [*PAPER[:2], bench.network(9)]:
        for scheme in SCHEMES:
            result = bench.solve(network, "none", 60, "--dual-level=1", scheme=scheme)
            yield f"{network.stem}, {scheme}: {state(result)}"


def highs(bench: Bench) -> Iterator[str]:
    """30 nodes in 60 s, beside the `milp` engine."""
    network = bench.network(30)
    grouped = ["--risk-groups", ducts(network, 5)]
    for hops, flags in [
        ("auto", grouped),
        ("none", grouped),
        ("none", ["--dual-level=1"]),
    ]:
        own = bench.solve(network, hops, 60, *flags)
        other = bench.solve(network, hops, 60, *flags, "--engine=milp")
        yield f"{hops}, {flags[0]}: {state(own)}; milp: {state(other)}"


def large(bench: Bench) -> Iterator[str]:
    """100 nodes with 20 risk groups, in 30 s."""
    network = bench.network(100)
    flags = ["--risk-groups", ducts(network, 20)]
    yield state(bench.solve(network, "none", 30, *flags))


def verdicts(bench: Bench) -> Iterator[str]:
    """Verdicts at 11 nodes in 60 s, and at 50 nodes in five minutes."""
    small = [
        (bench.network(11, n), hops, 60) for n in range(3) for hops in ("auto", "none")
    ]
    for network, hops, seconds in [*small, (bench.network(50), "none", 300)]:
        result = bench.solve(network, hops, seconds, "--verdicts")
        spans = result["spans"]
        decided = sum(span["verdict"] != "open" for span in spans)
        sides = [
            (span[f"cost_if_{side}"], span[f"bound_if_{side}"])
            for span in spans
            for side in ("kept", "dropped")
        ]
        lacking = sum(cost is None and bound is not None for cost, bound in sides)
        proved = sum(cost == bound for cost, bound in sides)
        yield (
            f"{network.stem}, {hops}: {state(result)}; {decided} of {len(spans)} decided; "
            f"of {len(sides)} costs, {proved} are proved and {lacking} are lacking"
        )


GROUPS: dict[str, Callable[[Bench], Iterator[str]]] = {
    group.__name__: group for group in (groups, pairs, highs, large, verdicts)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("groups", nargs="+", choices=GROUPS)
    parser.add_argument("--seed", type=int, required=True, help="of networks and ducts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.binary.resolve(), options.seed, Path(folder))
        for name in options.groups:
            print(f"\n## {GROUPS[name].__doc__}\n")
            for line in GROUPS[name](bench):
                print(line, flush=True)


if __name__ == "__main__":
    main()

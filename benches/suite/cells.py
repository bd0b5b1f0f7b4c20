"""The suite's cells, with the best cost and bound that any run has found for each."""

import csv
import json
import os
import random
import subprocess
from dataclasses import asdict, dataclass, fields
from pathlib import Path

HERE = Path(__file__).resolve().parent
TABLE = HERE / "cells.csv"
# The study's traffic, unless a cell's network says otherwise.
TRAFFIC = {"--load-per-span": "20", "--demand-rounding": "random"}
# Where a cell has `--installed`, every third span has this many wavelengths.
INSTALLED = 24


@dataclass
class Cell:
    half: str
    kind: str
    nodes: int
    # The flags of `generate`, or the path of a public network.
    network: str
    hop_limit: str
    flags: str
    best_cost: float | None
    best_bound: float | None

    def __str__(self) -> str:
        return (
            f"{self.nodes} nodes, {self.network}, {self.hop_limit} {self.flags}".strip()
        )

    def file(self, binary: Path, folder: Path) -> Path | None:
        """Its network, unless that is a public one which is not at hand."""
        if not self.network.startswith("--"):
            public = os.environ.get("SPANSWEEP_PUBLIC_NETWORKS")
            return Path(public, self.network).resolve() if public else None
        path = folder / f"{self.nodes}{self.network.replace(' ', '')}.json"
        if not path.exists():
            words = self.network.split()
            for flag, value in TRAFFIC.items():
                words += [] if flag in words else [flag, value]
            command = [str(binary), "generate", "--nodes", str(self.nodes), *words]
            path.write_bytes(subprocess.check_output(command))
        return path

    def arguments(self, network: Path) -> list[str]:
        words = self.flags.split()
        if "--cost-scheme" not in words:
            words += ["--cost-scheme", "6x2x"]
        if words[words.index("--cost-scheme") + 1].startswith("by_"):
            words += ["--prices", str(HERE / "prices.toml")]
        if "--installed" in words:
            spans = json.loads(network.read_text())["edges"][::3]
            units = (f"{s['source']}-{s['target']}={INSTALLED}" for s in spans)
            words.insert(words.index("--installed") + 1, ",".join(units))
        if "--risk-groups" in words:
            place = words.index("--risk-groups") + 1
            words[place] = ducts(network, int(words[place]))
        return [str(network), "--hop-limit", self.hop_limit, *words]

    def has_routes_of(self, other: "Cell") -> bool:
        """Whether it is the other cell with more routes."""
        own, theirs = self.hop_limit, other.hop_limit
        problems = {(cell.nodes, cell.network, cell.flags) for cell in (self, other)}
        if len(problems) > 1 or own == theirs or "/" in own + theirs:
            return False
        if "none" in (own, theirs):
            return own == "none"
        is_alike = own.startswith("auto") == theirs.startswith("auto")
        return is_alike and count_in(own) > count_in(theirs)


def ducts(network: Path, count: int, seed: int = 0) -> str:
    """So many risk groups. Each is two spans that leave a node of three or more together."""
    stars: dict[str, list[str]] = {}
    for span in json.loads(network.read_text())["edges"]:
        for end in ("source", "target"):
            stars.setdefault(span[end], []).append(f"{span['source']}-{span['target']}")
    draw = random.Random(seed)
    chosen = draw.sample([star for star in stars.values() if len(star) > 2], count)
    groups = ("+".join(draw.sample(star, 2)) for star in chosen)
    return ",".join(f"duct{number}={spans}" for number, spans in enumerate(groups))


def count_in(limit: str) -> int:
    return 5 if limit == "auto" else int(limit.removeprefix("auto:"))


def load() -> list[Cell]:
    def figure(text: str) -> float | None:
        return float(text) if text else None

    with TABLE.open(newline="") as table:
        rows = list(csv.reader(table))[1:]
    return [
        Cell(half, kind, int(nodes), network, hops, flags, figure(cost), figure(bound))
        for half, kind, nodes, network, hops, flags, cost, bound in rows
    ]


def save(cells: list[Cell]) -> None:
    with TABLE.open("w", newline="") as table:
        writer = csv.writer(table, lineterminator="\n")
        writer.writerow(field.name for field in fields(Cell))
        for cell in cells:
            values = asdict(cell).values()
            writer.writerow(f"{v:.15g}" if isinstance(v, float) else v for v in values)

"""Times two builds of one commit on the same work, in user CPU seconds.

docs/benchmarks.md gives the command. The run fails if the builds prove different costs.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

SOLVES = [["--method", "mjcp"], ["--method", "mscp", "--engine", "milp"]]
SWEEP = "networks = [{ generate = { nodes = 5, seeds = 300 } }]"


def timed(*command: str | Path) -> tuple[float, bytes]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    output = subprocess.run(command, check=True, capture_output=True).stdout
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before, output


def solve(builds: list[Path], network: Path, flags: list[str]) -> list[float]:
    """Each build's quicker of two runs."""
    runs = [timed(build, "solve", network, "--json", *flags) for build in 2 * builds]
    if len({json.loads(output)["cost"] for _, output in runs}) > 1:
        sys.exit(f"{network.name}: the costs differ")
    return [min(seconds for seconds, _ in runs[build::2]) for build in (0, 1)]


def show(work: str, first: float, second: float) -> None:
    print(
        f"| {work} | {first:.2f} s | {second:.2f} s | {second / first:.2f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", type=Path, nargs=2, help="the two binaries")
    builds = [build.resolve() for build in parser.parse_args().builds]
    print("| Work | First | Second | Ratio |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        timed(builds[0], "generate", "--nodes", "9", "--seeds", "30", "--out", folder)
        for flags in SOLVES:
            times = [
                solve(builds, network, flags)
                for network in sorted(folder.glob("*.json"))
            ]
            show(
                f"30 times `solve {' '.join(flags)}`",
                *map(sum, zip(*times, strict=True)),
            )

        sweep, out = folder / "sweep.toml", folder / "out"
        sweep.write_text(SWEEP)
        timed(builds[0], "run", sweep, "--out", out)
        exports = [timed(build, "export", out, "--routes")[0] for build in 5 * builds]
        medians = (statistics.median(exports[build::2]) for build in (0, 1))
        show(
            "`export --routes` of 2,700 cells of 5 nodes, the median of five", *medians
        )


if __name__ == "__main__":
    main()

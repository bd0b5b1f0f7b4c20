"""The campaigns that the checks share."""

import json
from pathlib import Path

import pytest
from campaigns import contest, report_on, simulate, spansweep

SWEEP = r"""
# </pre><script>document.title = "ran"</script>
networks = [
  { path = "square.json", name = "<script>alert(1)</script>" },
  { path = "square.json", name = "=1+1", demand_unit = 2 },
  { path = "square.json", name = "\\input{x} & 100% #_^~$ [é]", demand_unit = 3 },
  { generate = { nodes = 5, degree = 2, load_per_span = 12 } },
  { generate = { nodes = [5, 6, 7], degree = 3.3, seeds = 5, load_per_span = 12 } },
]
cost_schemes = ["3x2x", "6x2x", "@SUM(1)<img src=x>"]
hop_limits = [2, 4]

[prices."@SUM(1)<img src=x>"]
modules = { 12 = 120.5, 48 = 240 }

[solver]
keep_all_spans = true
trace = true
"""


@pytest.fixture(scope="session")
def real(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A small size study, with names that would do harm if they were not kept as text."""
    folder = tmp_path_factory.mktemp("real")
    names = ["</title><script>alert(2)</script>", "=2+2", "A & B", '"D"']
    ends = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    network = {
        "graph": {"demands": {"0": {"1": 9, "2": 7}, "1": {"3": 5}}},
        "nodes": [{"id": n, "name": name} for n, name in enumerate(names)],
        "edges": [{"source": a, "target": b, "dist": 100} for a, b in ends],
    }
    (folder / "square.json").write_text(json.dumps(network))
    (folder / "sweep.toml").write_text(SWEEP, encoding="utf-8")
    results = folder / "results"
    spansweep("run", folder / "sweep.toml", "--out", results)
    spansweep("export", results, "--csv", "--routes")
    spansweep("report", results, "--network", "<script>alert(1)</script>")
    return results


@pytest.fixture(scope="session")
def simulated(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A larger study, with wide gaps and cells that have no design."""
    folder = tmp_path_factory.mktemp("simulated")
    report_on(simulate(140, hop_limits=("auto", "4", "6")), folder)
    return folder


@pytest.fixture(scope="session")
def contested(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Three engines under three seeds, of which one run has no design."""
    folder, cells = tmp_path_factory.mktemp("contested"), contest()
    cells.loc[4, ["cost", "objective", "gap", "spans_eliminated"]] = None
    cells.loc[4, "status"] = "no_solution"
    report_on(cells, folder)
    return folder


@pytest.fixture(params=["real", "simulated"])
def campaign(request: pytest.FixtureRequest) -> Path:
    """Each of the two in turn."""
    folder: Path = request.getfixturevalue(request.param)
    return folder

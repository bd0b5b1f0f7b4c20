"""The manual's page on users' engines, followed from top to bottom, and the package's part in it."""

import json
import os
import re
import signal
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

import jsonschema
import networkx as nx
import polars as pl
import pytest

import spansweep

REPOSITORY = Path(__file__).parents[2]
EXAMPLE = REPOSITORY / "experiments/p-cycles"
PAGE = (REPOSITORY / "docs/own-engine.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"(?:as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", PAGE, re.DOTALL)
COMMAND = Path(sys.executable).with_name("spansweep")


def blocks(language):
    return "".join(text for _, kind, text in BLOCKS if kind == language)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """Where the page was followed. All that its commands printed is in `printed`."""
    folder = tmp_path_factory.mktemp("page")
    (folder / "experiments").symlink_to(REPOSITORY / "experiments")
    for name, _, text in BLOCKS:
        if name:
            (folder / name).write_text(text, encoding="utf-8")
    with (folder / "printed").open("w") as printed:
        shell = subprocess.Popen(
            ["bash", "-euxc", blocks("sh")],
            cwd=folder,
            env={**os.environ, "PATH": f"{COMMAND.parent}{os.pathsep}{os.defpath}"},
            stdout=printed,
            stderr=printed,
            start_new_session=True,
        )
    try:
        assert shell.wait(timeout=600) == 0, (folder / "printed").read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(shell.pid, signal.SIGKILL)
    return folder


def test_the_page_goes_from_the_script_to_a_figure(page):
    assert blocks("text") in (page / "printed").read_text()
    assert (EXAMPLE / "sweep.toml").read_text().endswith(blocks("toml"))
    (figure,) = re.findall(r"`(results/report/\S+\.pdf)`", PAGE)
    assert (page / figure).read_bytes().startswith(b"%PDF")

    cells = spansweep.open(page / "results").results
    assert (
        cells.group_by("engine", "solver_seed", "module_sizes").len()["len"].to_list() == [5] * 18
    )
    cycles = cells.filter(pl.col("engine") == "cycles")
    assert cycles["worker"].n_unique() == 2
    assert set(cycles["status"]) == {"feasible"}
    assert (cycles["cost"] >= cycles["best_lower_bound"]).all()
    assert (cycles["cost"] > cycles["best_cost"]).any()


def test_problems_and_designs_fit_their_schemas(page):
    def read(name):
        return json.loads((page / name).read_text())

    problem, schema = read("problem.json"), read("problem.schema.json")
    jsonschema.validate(problem, schema)
    assert problem.keys() == schema["properties"].keys()
    for part in "spans", "demands":
        assert problem[part][0].keys() == schema["properties"][part]["items"]["properties"].keys()
    designs = jsonschema.Draft7Validator(read("design.schema.json"))
    solved = spansweep.solve(page / "triangle.json").fields
    for design in read("design.json"), read("first.json"), solved, {"spans": solved["spans"]}:
        designs.validate(design)
    for slip in {}, {"spans": [{"id": 0}]}, {"working_routes": [{"spans": [0], "flow": 1}]}:
        assert not designs.is_valid(slip)


def test_the_cycles_of_cost239_reserve_the_known_least():
    public = os.environ.get("SPANSWEEP_PUBLIC_NETWORKS")
    if not public:
        pytest.skip("SPANSWEEP_PUBLIC_NETWORKS is not set")
    links, demands = (Path(public, f"tables/cost239_{own}.csv") for own in ("links", "demands"))
    model = {"demands": demands, "method": "pmscp", "weights": "length", "hop_limit": "none"}
    least = spansweep.solve(links, **model, write_problem="problem.json", time_limit=600)
    with open("problem.json") as problem:
        printed = subprocess.check_output([sys.executable, EXAMPLE / "cycles.py"], stdin=problem)
    design = json.loads(printed.splitlines()[-1])
    assert (design["reserved"], least.objective) == (75520, 74415)
    assert 74415 <= spansweep.check(links, design, **model).design.objective <= 75520


def test_check_gives_a_verdict_and_solve_takes_a_start(triangle):
    design = spansweep.solve(triangle)
    assert spansweep.check(triangle, design).cost == 360
    assert spansweep.solve(triangle, start=design, cost_scheme="12=1").cost == 3
    verdict = spansweep.check(triangle, {"working_routes": design.fields["working_routes"]})
    assert not verdict and verdict.cost is None
    assert [broken["failure"] for broken in verdict.broken] == [0]
    with pytest.raises(spansweep.InputError, match="missing field"):
        spansweep.check(triangle, {"working_routes": [{}]})


@pytest.mark.parametrize(
    "limits",
    [
        {"hop_limit": "auto"},
        {"hop_limit": 4, "route_budget": 3},
        {"hop_limit": "none", "length_limit": "500/600"},
        {"hop_limit": "none", "method": "mscp"},
    ],
)
def test_a_problem_allows_the_routes_that_the_verifier_does(limits):
    graph = nx.Graph(demands={(0, 3): 1})
    edges = nx.wheel_graph(6).edges
    graph.add_edges_from((a, b, {"km": 100 + 13 * a + 29 * b}) for a, b in edges)
    limits = {"restoration_level": 0, **limits}
    spansweep.solve(graph, **limits, write_problem="problem.json")
    problem = spansweep.Problem(json.loads(Path("problem.json").read_text()))
    (demand,), network = problem["demands"], problem.to_networkx()
    verdicts = set()
    for path in nx.all_simple_edge_paths(network, "0", "3"):
        route = [network.edges[edge]["id"] for edge in path]
        design = {"working_routes": [{**demand, "spans": route, "flow": 1}]}
        verdicts.add(valid := spansweep.check(graph, design, **limits).valid)
        assert problem.allows(demand, route) == valid
    assert verdicts == {True, False}


def test_a_function_may_log_and_yield_and_its_campaign_is_archived(triangle):
    Path("own.py").write_text("""
import math, os, numpy, spansweep

def design(problem):
    print("thinking")
    os.write(1, b"as a library would\\n")
    yield {"lower_bound": -math.inf, "spans": [{"id": n, "modules": {12: 1}} for n in range(3)]}
    yield {"lower_bound": numpy.float32(100 + problem["seed"])}

spansweep.engine(design)
""")
    sweep = {
        "networks": [triangle],
        "methods": "mjcp",
        "cost_schemes": "3x2x",
        "module_sizes": [(12,), (12, 24)],
        "solver": {"engine": "own", "seed": range(2)},
        "engines": {"own": {"command": [sys.executable, "own.py"], "files": "own.py"}},
    }
    campaign = spansweep.run(sweep, out="results", progress=False)
    assert campaign.results["claimed_lower_bound"].to_list() == [100, 100, 101, 101]
    assert not campaign.results["message"].str.contains("line").any()
    assert campaign.design("solver_seed>=0", module_sizes=12, best=True).cost == 360
    assert campaign.status(watch=True)["sizes"][0]["done"] == 4
    assert {"own.py", "inputs/triangle.json"} < {
        *zipfile.ZipFile(campaign.archive("a.zip")).namelist()
    }
    with pytest.warns(spansweep.SpansweepWarning) as said:
        assert spansweep.report(campaign, out="both", only=["solver_seed<1"]).exists()
    assert "only your own engine has a design" in str(said[0].message)

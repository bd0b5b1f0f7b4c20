"""Risk groups and the other flags of a planner, as keywords."""

import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import networkx as nx
import pytest

import spansweep

COMMAND = Path(sys.executable).with_name("spansweep")
ODD = 'C+1, "x"'


@pytest.fixture
def square():
    """Every two of four nodes are joined, and ten units go from A to B."""
    graph = nx.Graph(name="square", demands={("A", "B"): 10})
    graph.add_edges_from([("A", "B"), ("A", ODD)], km=100, srlg=["duct"])
    graph.add_edges_from([(ODD, "B"), ("A", "D"), ("D", "B"), (ODD, "D")], km=100)
    return graph


def test_every_form_of_risk_groups_gives_the_same_problem(square):
    spans = [("A", "B"), (ODD, "A")]
    forms = [
        "file",
        {"a=b, c": spans},
        {"duct": {"spans": spans, "cuts_per_year": 0.1}},
        ["file", {"duct": {"cuts_per_year": 0.1, "repair_hours": 48}}],
    ]
    rates = {"cuts_per_1000_km": 2, "repair_hours": 12}
    designs = [spansweep.solve(square, risk_groups=form, **rates) for form in forms]
    assert len({design.job_key for design in designs}) == 1
    sweep = {"networks": [{"path": square, "risk_groups": forms[2], **rates}], "methods": "mjcp"}
    results = spansweep.run(sweep | {"cost_schemes": "3x2x"}, out="out", progress=False).results
    assert results["job_key"].to_list() == [designs[0].job_key]
    with pytest.raises(spansweep.InputError, match="'rate'"):
        spansweep.solve(square, risk_groups={"duct": {"rate": 1}})


def test_a_design_with_multiple_failures_fits_the_schemas_and_passes_check(square):
    options = {"risk_groups": "file", "dual_level": 0.5, "drop_spans": [(ODD, "D")]}
    design = spansweep.solve(square, verdicts=True, write_problem="problem.json", **options)
    assert design.fields["multiple_restoration_routes"]
    assert spansweep.check(square, design, **options).cost == design.cost
    assert not spansweep.check(square, design, min_eliminated=5, **options)
    problem = json.loads(Path("problem.json").read_text())
    for name, document in ("problem", problem), ("design", design.fields):
        schema = subprocess.run([COMMAND, "schema", name], capture_output=True, check=True)
        jsonschema.validate(document, json.loads(schema.stdout))

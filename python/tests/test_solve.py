import json
import os
import pickle
import resource
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import polars as pl
import pytest

import spansweep

COMMAND = Path(sys.executable).with_name("spansweep")


def test_a_graph_becomes_a_design(triangle):
    design = spansweep.solve(triangle, method="mjcp", cost_scheme="6x2x", time_limit=60)
    assert (design.status, design.cost, design.lower_bound) == ("optimal", 360, 360)
    assert repr(design) == "<Design of triangle, mjcp, 6x2x: optimal, cost 360>"
    assert design.spans["capacity"].to_list() == [12, 12, 12]
    assert sorted(design.spans["length"]) == [100, 200, 250.5]
    assert design.working_routes["flow"].sum() == design.total_demand == 10
    assert design.restoration_routes.columns == ["failed", "spans", "flow"]
    assert pickle.loads(pickle.dumps(design)).fields == design.fields


def test_a_design_has_its_bill_and_its_risks(triangle):
    design = spansweep.solve(triangle, cuts_per_1000_km=2, repair_hours=12)
    assert design.spans["cost"].sum() == design.spans["cost_modules"].sum() == design.cost
    assert design.spans["verdict"].null_count() == 3
    assert design.worst_failures["lost"].to_list() == [10, 10]
    minutes = design.downtime_failures["downtime_minutes"].sum()
    assert design.downtime_minutes == pytest.approx(minutes) and minutes > 0
    assert design.multiple_restoration_routes.columns == ["cut", "failed", "spans", "flow"]
    assert spansweep.solve(triangle).downtime_failures.is_empty()


def test_a_file_gives_what_the_command_prints():
    with open("-mesh.json", "w") as file:
        subprocess.run([COMMAND, "generate", "--nodes=6"], stdout=file, check=True)
    words = ["--json", "--cost-scheme=10=7,40=20", "--no-elimination-range", "./-mesh.json"]
    printed = json.loads(subprocess.check_output([COMMAND, "solve", *words]))
    design = spansweep.solve(
        "-mesh.json", cost_scheme={10: 7, 40: 20}, no_elimination_range=True, threads=None
    )
    for field in ("job_key", "cost", "status"):
        assert design.fields[field] == printed[field]
    assert design.cost == (7 * design.spans["modules_10"] + 20 * design.spans["modules_40"]).sum()


@pytest.mark.filterwarnings("ignore::spansweep.SpansweepWarning")
def test_nodes_come_back_as_they_were_given_and_eliminated_spans_do_not():
    graph = nx.grid_2d_graph(2, 3)
    for node, data in graph.nodes(data=True):
        data.update(pos=np.array(node) * 500.0, label="site", name="same", other=object())
    design = spansweep.solve(graph, demands={((0, 0), (0, 1)): np.int64(5)})
    built = design.to_networkx()
    assert set(built) == set(graph)
    assert built.nodes[1, 2]["label"] == "site"
    assert nx.utils.edges_equal(built.edges, graph.subgraph([(0, 0), (0, 1), (1, 0), (1, 1)]).edges)
    assert built.edges[(0, 0), (0, 1)]["length"] == 500
    assert nx.utils.edges_equal(design.to_networkx(eliminated=True).edges, graph.edges)


@pytest.mark.parametrize(
    "demands",
    [{"A": {"B": 7}}, {("A", "B"): Decimal(7)}, [("A", "B", Fraction(13, 2))]],
)
def test_the_forms_of_demands(triangle, demands):
    triangle.graph["demands"] = demands
    assert spansweep.solve(triangle).total_demand == 7


def test_lists_fractions_and_spans_as_options(triangle):
    design = spansweep.solve(
        triangle,
        method="mscp",
        module_sizes=[12, 48],
        span_levels={("A", "B"): Fraction(1, 2)},
    )
    assert design.spans.columns[-2:] == ["modules_12", "modules_48"]
    assert design.spare_capacity == 10


def test_assumptions_are_warnings_at_the_callers_line():
    with pytest.warns(spansweep.SpansweepWarning) as caught:
        design = spansweep.solve(nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 0)]))
    assert [str(warning.message) for warning in caught] == design.warnings
    assert {warning.filename for warning in caught} == {__file__}


def test_a_design_draws_itself_and_names_stay_text(triangle):
    triangle = nx.relabel_nodes(triangle, {"C": "<b>Zürich</b>"})
    design = spansweep.solve(triangle, draw=Path("kept.svg"))
    assert "<b>Zürich</b>" in ElementTree.fromstring(design._repr_svg_()).itertext()
    assert Path("kept.svg").read_text("utf-8") == design.svg


def test_a_design_has_its_svg_beside_any_other_drawing(triangle):
    starts = {"a.html": b"<!doctype html>", "a.pdf": b"%PDF", "a.png": b"\x89PNG"}
    assert spansweep.solve(triangle, draw=list(starts)).svg.startswith("<svg")
    assert all(Path(name).read_bytes().startswith(start) for name, start in starts.items())


def test_infeasible_is_a_result(triangle):
    design = spansweep.solve(triangle, hop_limit=1)
    assert (design.status, design.cost, design._repr_svg_()) == ("infeasible", None, None)
    assert design.spans["capacity"].null_count() == 3
    assert design.working_routes.is_empty()
    assert design.to_networkx().number_of_edges() == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "mjpc"}, "possible values: pmscp, mscp, mjcp"),
        ({"time_limt": 5}, "--time-limit"),
        ({"elimination_range": False}, "no flag --elimination-range"),
        ({"demands": {("A", "Nowhere"): 1}}, "Nowhere"),
        ({"demands": {"A": 1}}, "neither form"),
    ],
)
def test_bad_options_carry_the_commands_message(triangle, options, message):
    with pytest.raises(spansweep.InputError, match=message):
        spansweep.solve(triangle, **options)


def test_bad_networks(triangle):
    Path("links.csv").write_text("source,target,km\nA,B,1\nB,C,-4\nC,A,1\n")
    with pytest.raises(spansweep.InputError, match="^links.csv:3"):
        spansweep.solve("links.csv")
    with pytest.raises(spansweep.InputError, match="one name"):
        spansweep.solve(nx.cycle_graph([1, "1", 2]))
    with pytest.raises(TypeError, match="not list"):
        spansweep.solve([("A", "B")])


def test_a_length_limit_bars_the_only_way_around(triangle):
    longest = spansweep.solve(triangle, method="mscp", route_budget="none").restoration_length_max
    within = spansweep.solve(triangle, method="mscp", length_limit=longest)
    assert (within.status, float(within.length_limit)) == ("optimal", longest)
    barred = spansweep.solve(triangle, method="mscp", length_limit=f"none/{longest - 0.001}")
    assert barred.status == "infeasible"


def test_a_traffic_scale_applies_before_rounding(triangle):
    design = spansweep.solve(triangle, demand_unit=4, traffic_scale=1.2)
    assert (design.traffic_scale, design.total_demand) == (1.2, 3)


@pytest.mark.parametrize(
    ("traffic", "unit"),
    [(np.float32(2.7), 0.9), (np.float16(0.3), 0.1), (np.float32(3.3e11), 1.1e11)],
)
def test_narrow_floats_count_as_they_are_printed(triangle, traffic, unit):
    design = spansweep.solve(triangle, demands={("A", "C"): traffic}, demand_unit=unit)
    assert design.total_demand == 3


def test_demands_may_be_a_data_frame(triangle):
    frame = pl.DataFrame({"From": ["A", "C"], "To": ["B", "B"], "Traffic": [3, 5]})
    assert spansweep.solve(triangle, demands=frame).total_demand == 8


def test_a_missing_value_is_no_node(triangle):
    triangle.add_edge("A", float("nan"), length=5)
    with pytest.raises(spansweep.InputError, match="blank end"):
        spansweep.solve(triangle)


def test_names_with_commas_and_quotes_can_name_a_span(triangle):
    a, b, c = 'Fort "A", TX', "B,2", "C"
    graph = nx.relabel_nodes(triangle, {"A": a, "B": b})
    graph.graph["demands"] = {(a, b): 10}
    options = {"installed": {(a, b): 10}, "span_levels": {(b, a): 0}, "keep_spans": [(c, a)]}
    design = spansweep.solve(graph, **options)
    assert (design.cost, design.spare_capacity, design.installed_capacity) == (120, 0, 10)


@pytest.mark.filterwarnings("ignore::spansweep.SpansweepWarning")
def test_keys_come_back_although_their_names_are_tidied():
    graph = nx.cycle_graph([7.0, 0.5, " two  words", "Zu\u0308rich"])
    assert set(spansweep.solve(graph).to_networkx()) == set(graph)


def test_many_open_files_are_no_obstacle(triangle):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 1500), limits[1]))
    held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
    try:
        assert spansweep.solve(triangle).cost == 360
    finally:
        for descriptor in held:
            os.close(descriptor)
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)

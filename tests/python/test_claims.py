"""Cases in which the report could say more than its data."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from campaigns import SIZE_SLOPE, proved, report_on, said, simulate, spansweep, table
from pytest import approx

OF_DESIGNS = ["cost", "gap", "spans_eliminated"]
OF_DESIGNS += ["spans_eliminated_min", "spans_eliminated_max"]
RING = "source,target,km\nA,B,10\nB,C,12\nC,D,9\nD,A,14\nA,C,15\n"


def infeasible(cells: pd.DataFrame, where: pd.Series) -> pd.DataFrame:
    cells = cells.copy()
    cells.loc[where, OF_DESIGNS] = np.nan
    cells.loc[where, "status"] = "infeasible"
    return cells


def run(folder: Path, sweep: str) -> tuple[str, str]:
    """What `run` and `report` print."""
    (folder / "sweep.toml").write_text(sweep)
    printed = spansweep("run", folder / "sweep.toml", "--out", folder / "out")
    return printed, spansweep("report", folder / "out")


def test_made_up_demands_and_dropped_nodes_are_told(tmp_path: Path) -> None:
    (tmp_path / "island.csv").write_text(RING + "X,Y,5\n")
    (tmp_path / "tail.csv").write_text(RING + "A,T,5\n")
    (tmp_path / "whole.csv").write_text(RING)
    (tmp_path / "demands.csv").write_text("source,target,demand\nA,B,7\nB,D,9\n")
    sweep = """networks = [
      { path = "island.csv" },
      { path = "tail.csv", bridges = "trim" },
      { path = "whole.csv", demands = "demands.csv" },
    ]"""
    printed = " ".join(run(tmp_path, sweep)[1].split())
    for text in (printed, (tmp_path / "out/report.html").read_text()):
        assert "The demands of island and tail were made up by a gravity model" in text
        assert "The designs of island and tail may not be of the whole file" in text
    notes = table(tmp_path / "out", "network-notes")
    assert notes[notes.note.str.contains("only the largest")].network.item() == "island"


def test_one_file_is_one_network_and_has_one_mean_cost(tmp_path: Path) -> None:
    (tmp_path / "ring.csv").write_text(RING)
    (tmp_path / "copy.csv").write_text(RING)
    (tmp_path / "demands.csv").write_text("source,target,demand\nA,B,70\nB,D,90\n")
    variants = "".join(
        f'{{ path = "{file}.csv", demands = "demands.csv", demand_unit = {unit}, name = "u{unit}" }},'
        for unit, file in enumerate(["ring"] * 5 + ["copy"], 1)
    )
    generated = "{ generate = { nodes = 5, degree = 3.2 } }"
    ran, reported = run(
        tmp_path, f"networks = [{variants}{generated}]\ncost_schemes = '3x2x'"
    )
    assert "21 cells on 2 networks" in reported and "Too few networks" in reported
    assert "95% interval" not in reported

    out = tmp_path / "out"
    cells = pd.read_parquet(out / "results.parquet")
    for _, row in table(out, "savings").iterrows():
        own = cells[cells.method == row.method.lower()]
        assert row.mean_cost == approx(own.groupby("network_family").cost.mean().mean())
        assert row.mean_cost != approx(own.cost.mean(), abs=1)
        line = re.search(rf"\b{row.method.lower()}\b.*", ran)
        assert line and float(line[0].split()[4]) == approx(row.mean_cost, abs=0.051)

    # The first release wrote neither the family nor the load.
    old = cells[cells.network != "u6"].drop(
        columns=["network_family", "shortest_path_load"]
    )
    assert "18 cells on 2 networks" in said(old, tmp_path)


def test_the_same_graph_under_two_loads_counts_as_one_network(tmp_path: Path) -> None:
    cells = simulate(14)
    cells["seed"] = cells.network.factorize()[0]
    other = cells.assign(network=cells.network + "-load", load_per_span=20.0)
    report_on(pd.concat([cells.assign(demand_per_pair=5.0), other]), tmp_path)
    assert set(table(tmp_path, "model").networks) == {14}
    assert (tmp_path / "report/figures/elimination-by-nodes-and-traffic.svg").exists()


def test_the_load_is_that_of_the_shortest_paths(real: Path) -> None:
    cells = pd.read_parquet(real / "results.parquet")
    cells = cells.query("method == 'pmscp' and status == 'optimal'")
    expected = cells.working_capacity / cells.spans
    assert list(cells.shortest_path_load) == approx(list(expected))


def test_load_that_grows_with_size_bars_a_verdict_on_size(tmp_path: Path) -> None:
    cells = proved(simulate(70))
    assert "This bears out" in said(cells, tmp_path)
    printed = said(cells.assign(shortest_path_load=2.0 * cells.nodes), tmp_path)
    assert "the load goes with size, over a range of 12 to 60 wavelengths" in printed
    assert "bears out" not in printed
    assert "load" in set(table(tmp_path, "model").term)

    unknown = cells[cells.method == "mjcp"].drop(columns="shortest_path_load")
    printed = said(unknown, tmp_path)
    assert "do not give the load" in printed and "bears out" not in printed


def test_an_effect_of_load_is_not_put_down_to_size(tmp_path: Path) -> None:
    cells = proved(simulate(140)).assign(spans=1000)
    number = cells.network.factorize()[0]
    load = np.where(number % 2, 20.0, 2.0 * cells.nodes)
    noise = np.random.default_rng(1).normal(0, 1, number.max() + 1)[number]
    cells = cells.assign(
        shortest_path_load=load,
        spans_eliminated=(10 * (5 * np.log2(load) + noise)).round(),
    )
    printed = said(cells, tmp_path)
    model = table(tmp_path, "model").set_index("term")
    assert model.slope_low["nodes"] < 0 < model.slope_high["nodes"]
    assert model.slope["load"] == approx(5, abs=0.5)
    slopes = table(tmp_path, "size-slopes")
    assert ((slopes.slope_low < 0) & (0 < slopes.slope_high)).all()
    assert "at equal mean degree and load," in printed and "This neither" in printed


def test_the_verdict_names_only_what_has_designs(tmp_path: Path) -> None:
    cells = proved(simulate(70, hop_limits=("2", "4", "6")))
    none = (cells.nodes > 22) | (cells.hop_limit == "2")
    printed = said(infeasible(cells, none), tmp_path)
    assert "From 6 to 22 nodes" in printed
    assert "Over the hop limits 4 and 6," in printed


def test_the_finding_on_elimination_keeps_its_dagger(tmp_path: Path) -> None:
    cells = simulate(14)
    for sample, dagger in [(cells, "†"), (proved(cells), "")]:
        printed = said(sample, tmp_path)
        assert re.search(rf"that MJCP eliminates is [0-9.]+%{dagger} ", printed)
        assert ("† Here more than a fifth" in printed) == bool(dagger)


def test_hop_limits_are_compared_on_the_same_networks(tmp_path: Path) -> None:
    """The limit changes nothing, but only networks that lose many spans meet the lower."""
    cells = proved(simulate(70, hop_limits=("3", "5"))).assign(spans=100)
    rich = cells.network.factorize()[0] % 2
    cells["spans_eliminated"] = 10 + 20 * rich + cells.nodes % 3
    cells = infeasible(cells, (cells.hop_limit == "3") & (rich == 0))
    printed = said(cells, tmp_path)
    means = table(tmp_path, "elimination-by-hop-limit")
    assert list(means.networks) == [35, 35] and means.infeasible[0] > 90
    assert means.eliminated_percent[0] == approx(means.eliminated_percent[1])
    model = table(tmp_path, "model").set_index("term")
    assert model.slope["hop_limit"] == approx(0, abs=1e-9)
    assert "on the 35 networks with designs at every limit" in printed


@pytest.mark.parametrize("limits", [("auto", "none"), ("3", "5", "none")])
def test_no_hop_limit_has_a_term_of_its_own(
    limits: tuple[str, ...], tmp_path: Path
) -> None:
    cells = proved(simulate(140, hop_limits=limits))
    free = cells.hop_limit == "none"
    cells.loc[free, ["mean_working_hop_limit", "mean_restoration_hop_limit"]] = np.nan
    cells["spans_eliminated"] += free * cells.spans * 0.06
    printed = said(cells, tmp_path)
    model = table(tmp_path, "model").set_index("term")
    # The simulation gives `auto` and `none` the effect of 3.9 hops, at a point a hop.
    expected = 6 if limits[0] == "auto" else 6 + 3.9 - 5
    assert model.slope["hop_limit none"] == approx(expected, abs=0.6)
    assert model.slope_low["nodes"] < SIZE_SLOPE < model.slope_high["nodes"]
    assert ("hop_limit" in model.index) == (len(limits) > 2)
    assert f"The hop limit none in place of {limits[-2]} at 30 nodes changes" in printed


def test_a_nested_family_is_one_network_and_each_kind_has_its_term(
    tmp_path: Path,
) -> None:
    sweep = """
    methods = "mjcp"
    cost_schemes = "6x2x"
    [[networks]]
    [networks.generate]
    nodes = 6
    degree = [3, 4]
    seeds = 4
    load_per_span = 10
    graph = ["planar", "small-world"]
    nested = true
    """
    assert "16 cells on 8 networks" in run(tmp_path, sweep)[1]
    cells = pd.read_parquet(tmp_path / "out/results.parquet")
    families = cells.groupby("network_family")
    assert cells.job_key.nunique() == 16 and set(families.total_demand.nunique()) == {1}
    assert list(table(tmp_path / "out", "model").term) == [
        "degree",
        "graph small-world",
    ]

    options = ["--nodes", "6", "--degree", "4", "--load-per-span", "10", "--nested"]
    written = spansweep("generate", *options, "--graph", "small-world")
    assert cells.network.iloc[12] == "6n12s-seed1-small-world-nested-load10"
    assert cells.network.iloc[12] in written


def test_the_rounding_of_demands_is_a_term_and_no_new_network(tmp_path: Path) -> None:
    sweep = """
    methods = "mjcp"
    cost_schemes = "6x2x"
    [[networks]]
    [networks.generate]
    nodes = 7
    seeds = 6
    load_per_span = 3
    demand_rounding = ["down", "random"]
    """
    assert "12 cells on 6 networks" in run(tmp_path, sweep)[1]
    cells = pd.read_parquet(tmp_path / "out/results.parquet")
    assert list(cells.demand_rounding) == 6 * ["down"] + 6 * ["random"]
    assert list(table(tmp_path / "out", "model").term) == ["demand_rounding random"]

    options = ["--nodes", "7", "--load-per-span", "3", "--demand-rounding", "random"]
    assert cells.network.iloc[6] == "7n13s-seed1-load3-random"
    assert cells.network.iloc[6] in spansweep("generate", *options)

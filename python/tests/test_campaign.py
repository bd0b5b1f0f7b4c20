import os
import runpy
import shutil
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import spansweep


def test_a_graph_goes_to_a_campaign_and_a_report(triangle, capsys):
    Path("links.csv").write_text("source,target,km\nX,Y,1\nY,Z,2\nZ,X,2\n")
    sweep = {
        "networks": [
            triangle,
            {"path": Path("links.csv"), "demands": {("X", "Y"): 30}, "name": None},
        ],
        "hop_limits": range(2, 3),
        "solver": {"trace": True},
    }
    campaign = spansweep.run(sweep, out="results [1]")
    assert "Wrote 18 cells" in capsys.readouterr().out
    results = campaign.results
    assert dict(results.select("network", "total_demand").iter_rows()) == {
        "triangle": 10,
        "links": 30,
    }
    assert results["status"].to_list() == ["optimal"] * 18
    assert (campaign.spans.height, campaign.nodes.height) == (54, 6)
    assert set(campaign.trace["job_key"]) == set(campaign.routes["job_key"])
    assert "18" in campaign.verify()
    with pytest.warns(spansweep.SpansweepWarning, match="Too few networks"):
        pages = [campaign.report(), campaign.report(out="elsewhere")]
    assert pages[1] == Path("elsewhere/report.html").absolute()
    assert all("triangle" in page.read_text("utf-8") for page in pages)

    design = campaign.design(network="triangle", method="mjcp", cost_scheme="3x2x")
    assert design.cost == 360 and design.svg
    stored = campaign.spans.filter(pl.col("job_key") == design.job_key).drop("job_key")
    assert_frame_equal(design.spans, stored, check_column_order=False)


def test_a_sweep_file_is_run_in_parts_and_in_silence(capsys):
    Path("sweep.toml").write_text("networks = [{ generate = { nodes = 5, degree = 2.8 } }]")
    only = {"method": ["mscp", "mjcp"], "cost_scheme": "3x2x"}
    assert spansweep.run("sweep.toml", "out", only=only, progress=False).results.height == 2
    assert spansweep.run(Path("sweep.toml"), "out", progress=False).status()["done"] == 9
    assert capsys.readouterr() == ("", "")


def test_open_reads_the_latest_results_and_writes_nothing(triangle):
    spansweep.run({"networks": triangle, "methods": "mjcp"}, "out")
    Path("tables").mkdir()
    shutil.copy2("out/results.parquet", "tables")
    spansweep.run({"networks": triangle}, "out")
    # As in a copy of a folder whose coordinator was killed before its export.
    shutil.copy("tables/results.parquet", "out")
    before = {file: file.stat().st_mtime_ns for file in Path("out").iterdir()}
    campaign = spansweep.open("out")
    os.chdir("tables")
    assert campaign.results.height == 9
    os.chdir("..")
    assert {file: file.stat().st_mtime_ns for file in Path("out").iterdir()} == before
    assert spansweep.open("tables").results.height == 3
    with pytest.raises(spansweep.InputError, match="no table of trace"):
        _ = campaign.trace
    with pytest.raises(spansweep.InputError, match="holds no campaign"):
        spansweep.open("nowhere")


def test_tables_outlast_a_damaged_store_with_a_warning(triangle):
    campaign = spansweep.run({"networks": triangle, "methods": "mscp"}, "out")
    Path("out/campaign.sqlite").write_text("damaged" * 1000)
    with pytest.warns(spansweep.SpansweepWarning, match="an earlier export"):
        assert campaign.results.height == 3
    with pytest.raises(spansweep.Error, match="damaged"):
        _ = campaign.routes


def test_a_wrong_key_is_refused_with_the_right_one(triangle):
    with pytest.raises(spansweep.InputError, match="cost_schemes"):
        spansweep.run({"networks": triangle, "cost_shemes": "3x2x"}, "out")
    assert not Path("out").exists()


@pytest.mark.filterwarnings("ignore::spansweep.SpansweepWarning")
def test_a_failed_cell_is_an_error_and_a_row():
    sweep = {
        "networks": [{"generate": {"nodes": 18, "degree": 4}}],
        "methods": "mjcp",
        "cost_schemes": "4x2x",
        "solver": {"memory_limit": "1MB"},
    }
    with pytest.raises(spansweep.RunError, match="1 cell failed"):
        spansweep.run(sweep, "out")
    assert spansweep.open("out").results["status"].to_list() == ["failed"]


@pytest.mark.filterwarnings("ignore::spansweep.SpansweepWarning")
def test_the_manuals_example_runs():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    Path("example.py").write_text(page.split("```python")[1].split("```")[0])
    names = runpy.run_path("example.py")
    assert names["design"].status == "optimal"
    assert names["page"].is_file()
    assert names["campaign"].results.height == 18


def test_a_network_that_exists_is_the_same_in_a_sweep_and_alone(triangle):
    triangle.add_edges_from([("A", "D"), ("B", "D")], length=900)
    options = {"installed": {("A", "B"): 16}, "keep_spans": [("A", "C")]}
    design = spansweep.solve(triangle, **options)
    assert design.cost == 240
    built = design.to_networkx()
    assert (built.number_of_edges(), built.edges["A", "B"]["capacity"]) == (3, 16)
    assert built.edges["A", "C"]["kept"]
    networks = [{"path": triangle, **options}]
    sweep = {"networks": networks, "methods": "mjcp", "cost_schemes": "3x2x"}
    stored = spansweep.run(sweep, "out").spans.drop("job_key")
    assert_frame_equal(design.spans, stored, check_column_order=False)

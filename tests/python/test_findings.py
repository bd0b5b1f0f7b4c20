"""The findings page against the study's tables, and the statistics behind it."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from campaigns import spansweep, table
from pytest import approx
from scipy import stats

FINDINGS = Path(__file__).resolve().parents[2] / "experiments/findings"
sys.path.insert(0, str(FINDINGS))

import bias
import build
import estimates
import others
import tables


def test_the_page_is_what_the_tables_give() -> None:
    assert subprocess.call([sys.executable, FINDINGS / "build.py", "--check"]) == 0


def test_a_mean_weighs_families_alike() -> None:
    cells = pd.DataFrame({"family": list("aaabcde"), "share": [1, 2, 3, 5, 6, 7, 10]})
    found = estimates.mean(cells)
    assert found.value == approx(6)
    expected = stats.ttest_1samp([2, 5, 6, 7, 10], 0).confidence_interval()
    assert [found.low, found.high] == approx(list(expected))
    with pytest.raises(ValueError, match="lack `share`"):
        estimates.mean(cells.assign(share=cells.share.where(cells.share > 1)))


def test_the_report_on_the_size_series_has_the_pages_means_and_slopes(
    tmp_path: Path,
) -> None:
    spansweep("report", *tables.folders("size-*"), "--out", tmp_path)
    page = (FINDINGS.parents[1] / "docs/findings.md").read_text().replace("−", "-")
    values = r"([-+.\d]+) \[([-.\d]+), ([-.\d]+)\] \| ?" * 3
    for name, key, along, pattern, count in [
        ("size-slopes-by-start", "slope", "from_nodes", rf"{values}$", 4),
        (
            "elimination-by-nodes-and-cost-scheme",
            "eliminated_percent",
            "nodes",
            rf"\d+ \| {values}\d+%",
            18,
        ),
    ]:
        ours = (
            table(tmp_path, name)
            .astype({along: str})
            .set_index(["hop_limit", along])
            .sort_index()
        )
        section = page.partition("## Size")[2].partition("## Degree")[0]
        rows = re.findall(rf"(?m)^\| `(\w+)` \| (\d+) \| {pattern}", section)
        assert len(rows) == count
        for hops, nodes, *printed in rows:
            found = ours.loc[(hops, nodes), [key, f"{key}_low", f"{key}_high"]]
            assert list(found.to_numpy().flat) == approx(
                list(map(float, printed)), abs=0.05
            )


def test_a_fall_and_a_rise_are_not_level() -> None:
    def slopes(*values: float) -> pd.DataFrame:
        rows = pd.DataFrame({"from_nodes": [8, 16, 32], "slope": values})
        return rows.assign(slope_low=rows.slope - 0.2, slope_high=rows.slope + 0.2)

    assert build.level_from(slopes(0, 1.2, 3)) is None
    assert build.level_from(slopes(-2.8, 0, 0)) == 16


def test_numbers_keep_their_signs_but_for_zero() -> None:
    assert str(estimates.Estimate(0.26, -0.04, 0.56, signed=True)) == "+0.3 [0.0, 0.6]"
    assert str(estimates.Estimate(-2, -3, -1, signed=False)) == "−2.0 [−3.0, −1.0]"


def test_no_planted_design_beats_the_sum_of_its_blocks() -> None:
    pairs = bias.on_planted()
    assert (pairs.lower_bound <= pairs.cost_other).all()
    assert (pairs.cost >= pairs.cost_other).all()


def test_an_unproved_design_meets_its_next_sparser_relative() -> None:
    cells = pd.DataFrame({"degree": [3, 3.8, 4.6], "cost": [125, 100, 102]}).assign(
        status=["feasible", "optimal", "feasible"],
        family="a",
        cost_scheme="6x2x",
        hop_limit="none",
        share=0,
    )
    assert list(bias.on_sparser(cells).more_cost) == approx([2])


def test_a_variant_meets_the_series_cell_of_its_own_seed() -> None:
    pairs = others.variants(tables.parts("variants-*"), tables.parts("size-*"))
    assert pairs.variant.notna().all()
    assert not pairs.duplicated(["variant", "nodes", "seed", *tables.CASE]).any()
    assert (pairs.spans == pairs.spans_other).all()
    same_graph = pairs.family == pairs.family_other
    assert (same_graph == (pairs.variant != "Small-world graph")).all()


def test_a_real_network_meets_the_series_only_within_its_range() -> None:
    case = {"cost_scheme": "6x2x", "hop_limit": "none"}
    series = pd.DataFrame(
        {"doublings": [-2, -2, 0, 0], "degree": [3, 5, 3, 5], "share": [0, 20, 8, 28]}
    ).assign(**case)
    cells = pd.DataFrame({"doublings": [-1, -1, 1], "mean_degree": [3.5, 6, 4]})
    found = others.real(cells.assign(share=10, **case), series)
    assert list(found.more_share) == approx([1, np.nan, np.nan], nan_ok=True)


def test_the_tables_are_small_and_whole() -> None:
    paths = list(tables.EXPERIMENTS.glob("results/*/results.parquet"))
    assert 0 < sum(path.stat().st_size for path in paths) < 10e6
    cells = tables.parts("*")
    assert set(cells.status) == {"optimal", "feasible"}


def test_no_design_of_the_study_costs_less_than_a_bound_on_its_cell() -> None:
    cells = tables.parts("*").query("method != 'pmscp'")
    same = cells.groupby(["network", "method", *tables.CASE])
    assert (same.lower_bound.max() <= same.cost.min()).all()
    # A hop limit only takes routes away.
    limited = cells.query("hop_limit != 'none'")
    bounds = cells.query("hop_limit == 'none'")
    pairs = limited.merge(bounds, on=["network", "method", "cost_scheme"])
    assert (pairs.lower_bound_y <= pairs.cost_x).all()

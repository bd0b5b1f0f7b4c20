"""The findings page against the study's tables, and the statistics behind it."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats

FINDINGS = Path(__file__).resolve().parents[2] / "experiments/findings"
sys.path.insert(0, str(FINDINGS))

import bias
import build
import estimates
import others
import tables

# The size series' numbers of families.
FAMILIES = {6: 30, 8: 30, 10: 20, 12: 10, 14: 10, 20: 10, 30: 10, 50: 6, 100: 8}


def simulate(least: int, random: np.random.Generator) -> pd.DataFrame:
    """A slope of 2 for each doubling, with the noise of a count, so more on small networks."""
    nodes = np.repeat(list(FAMILIES), list(FAMILIES.values()))
    nodes = nodes[nodes >= least]
    family = np.repeat(np.arange(len(nodes)), 3)
    noise = random.normal(size=len(nodes))[family] + random.normal(size=len(family))
    doublings = np.log2(nodes[family])
    share = 2 * doublings + 15 * noise / np.sqrt(nodes[family])
    return pd.DataFrame({"family": family, "doublings": doublings, "share": share})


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


def test_sizes_are_compared_by_their_families_means() -> None:
    cells = pd.DataFrame(
        {
            "nodes": [8, 8, 8, 8, 10, 10, 10],
            "family": list("aabcdef"),
            "share": [1, 3, 4, 7, 6, 9, 11],
        }
    )
    expected = stats.ttest_ind([2, 4, 7], [6, 9, 11]).pvalue
    assert estimates.sizes_differ(cells) == approx(expected)


def test_a_slope_is_that_of_weighted_least_squares() -> None:
    cells = simulate(6, np.random.default_rng(1)).sample(frac=0.7, random_state=1)
    weights = 1 / cells.groupby("family").share.transform("size")
    expected = smf.wls("share ~ doublings", cells, weights=weights).fit()
    found = estimates.fit(cells, ["doublings"])["doublings"]
    assert found.value == approx(expected.params.doublings)


@pytest.mark.parametrize("least", [14, 30])
def test_intervals_of_slopes_cover_the_truth(least: int) -> None:
    random = np.random.default_rng(least)
    fits = [estimates.fit(simulate(least, random), ["doublings"]) for _ in range(1000)]
    covered = [fit["doublings"].low < 2 < fit["doublings"].high for fit in fits]
    assert 0.93 < np.mean(covered) < 0.97


def test_a_fall_and_a_rise_are_not_level() -> None:
    def cells(shares: list[float]) -> pd.DataFrame:
        nodes = np.repeat([8, 16, 32, 64, 128], 10)
        return pd.DataFrame(
            {
                "family": range(50),
                "nodes": nodes,
                "doublings": np.log2(nodes),
                "mean_degree": np.tile([3, 3, 4, 4, 4], 10),
                "share": np.repeat(shares, 10) + np.tile([0.1, -0.1], 25),
            }
        )

    assert build.level_from(cells([9, 6, 3, 6, 9])) is None
    assert build.level_from(cells([20, 6, 6, 6, 6])) == 16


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

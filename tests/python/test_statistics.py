"""The report's statistics, worked out again from results.parquet by SciPy and statsmodels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from campaigns import SIZE_SLOPE, report_on, simulate, table
from pytest import approx
from scipy import stats

STATUSES = ["optimal", "feasible", "infeasible", "no_solution", "failed"]


def results(folder: Path) -> pd.DataFrame:
    cells = pd.read_parquet(folder / "results.parquet")
    return cells.assign(share=100 * cells.spans_eliminated / cells.spans)


def check_estimate(row: pd.Series, key: str, sample: pd.Series) -> None:
    """A mean over networks and its expanded percentile interval."""
    size = len(sample)
    assert row["networks"] == size
    assert row[key] == approx(sample.mean(), nan_ok=True)
    ends = [row[f"{key}_low"], row[f"{key}_high"]]
    if size < 5 or sample.max() - sample.min() < 1e-9:
        assert np.isnan(ends).all()
        return
    reach = np.sqrt(size / (size - 1)) * stats.t.ppf(0.975, size - 1)
    theirs = stats.bootstrap(
        (sample.to_numpy(),),
        np.mean,
        method="percentile",
        confidence_level=1 - 2 * stats.norm.sf(reach),
        n_resamples=20_000,
        rng=1,
    ).confidence_interval
    # Both are random, and the means of a small sample move in steps.
    slack = (theirs.high - theirs.low) * (0.04 if size >= 20 else 0.2)
    assert ends == approx([theirs.low, theirs.high], abs=slack)


@pytest.mark.parametrize(
    "by", [["cost_scheme"], ["nodes"], ["hop_limit"], ["nodes", "cost_scheme"]]
)
def test_means_intervals_and_counts(campaign: Path, by: list[str]) -> None:
    cells = results(campaign).query("method == 'mjcp'").astype({"nodes": str})
    name = "elimination-by-" + "-and-".join(by).replace("_", "-")
    ours = table(campaign, name)
    assert ours.cells.sum() == len(cells)
    for _, row in ours.iterrows():
        group = cells[(cells[by] == row[by]).all(axis="columns")]
        shares = group.groupby("network").share.mean().dropna()
        check_estimate(row, "eliminated_percent", shares)
        assert list(row[STATUSES]) == [(group.status == s).sum() for s in STATUSES]
        assert row.wide_gaps == ((group.gap.dropna() > 0.01).mean() > 0.2)
        tied = group.spans_eliminated_max > group.spans_eliminated_min
        assert row.ties == tied.sum()


def test_paired_comparisons(campaign: Path) -> None:
    costs = results(campaign).pivot(
        index=["network", "cost_scheme", "hop_limit"], columns="method", values="cost"
    )
    ours = table(campaign, "paired-comparisons")
    assert len(ours) == 12
    for _, row in ours.iterrows():
        pairs = costs
        if row.cost_scheme != "(all)":
            pairs = costs[costs.index.get_level_values(1) == row.cost_scheme]
        own, other = pairs[row.method.lower()], pairs[row.against.lower()]
        each = 100 * (other - own) / other
        savings = each.groupby("network").mean().dropna()
        check_estimate(row, "saving_percent", savings)
        assert (row.pairs, row.unpaired) == (each.count(), each.isna().sum())
        assert row.t_test_p == approx(stats.ttest_1samp(savings, 0).pvalue, rel=1e-6)

        signed = savings.round(10)[savings != 0].to_numpy()
        if len(signed) > 50:
            expected = stats.wilcoxon(signed, method="asymptotic").pvalue
        elif len(set(abs(signed))) == len(signed):
            expected = stats.wilcoxon(signed, method="exact").pvalue
        elif (signed > 0).all():
            expected = 2 / 2 ** len(signed)
        else:
            every_sign = stats.PermutationMethod(n_resamples=2 ** len(signed))
            expected = stats.wilcoxon(signed, method=every_sign).pvalue
        assert row.wilcoxon_p == approx(expected, rel=1e-6)


def test_the_model(campaign: Path) -> None:
    cells = results(campaign).query("method == 'mjcp'").dropna(subset="share")
    hops = pd.to_numeric(cells.hop_limit, errors="coerce")
    terms = pd.DataFrame(
        {
            "nodes": cells.nodes,
            "economy_of_scale": cells.doubling_discount_percent,
            "hop_limit": hops.fillna(cells.filter(regex="mean_.*_hop").mean(axis=1)),
            "degree": cells.degree.fillna(2 * cells.spans / cells.nodes),
        }
    )
    ours = table(campaign, "model").set_index("term")
    assert list(ours.index) == list(terms.columns)
    design = sm.add_constant(terms)
    fit = sm.OLS(cells.share, design).fit()
    others = [cells.network != name for name in cells.network.unique()]
    refits = pd.DataFrame(
        [sm.OLS(cells.share[rest], design[rest]).fit().params for rest in others]
    )
    count = len(others)
    errors = np.sqrt((count - 1) / count * ((refits - fit.params) ** 2).sum())
    for term in terms.columns:
        row, slope, error = ours.loc[term], fit.params[term], errors[term]
        assert (row.slope, row.standard_error) == approx((slope, error))
        interval = stats.t.interval(0.95, count - 1, slope, error)
        assert (row.slope_low, row.slope_high) == approx(interval)
        assert row.p_value == approx(2 * stats.t.sf(abs(slope / error), count - 1))
        assert (row.r_squared, row.networks) == approx((fit.rsquared, count))

    if count > 100:
        # With many networks the jackknife is close to the usual cluster-robust estimate.
        usual = fit.model.fit(cov_type="cluster", cov_kwds={"groups": cells.network})
        assert list(ours.standard_error) == approx(list(usual.bse)[1:], rel=0.05)


def test_time_and_gap_quantiles(campaign: Path) -> None:
    groups = results(campaign).groupby(["nodes", "method"])
    for _, row in table(campaign, "effort-by-nodes").iterrows():
        group = groups.get_group((int(row.nodes), row.method.lower()))
        ours = [row.quartile_seconds_low, row.median_seconds, row.quartile_seconds_high]
        means = group.groupby("network")[["solve_seconds", "gap"]].mean()
        assert ours == approx(list(means.solve_seconds.quantile([0.25, 0.5, 0.75])))
        assert row.median_gap_percent == approx(100 * means.gap.median(), nan_ok=True)


def test_a_known_slope_is_found_but_wide_gaps_bar_a_conclusion(tmp_path: Path) -> None:
    cells = simulate(140)
    printed = " ".join(report_on(cells, tmp_path).split())
    size = table(tmp_path, "model").set_index("term").loc["nodes"]
    assert size.slope_low < SIZE_SLOPE < size.slope_high
    assert "The gaps at 22, 26 and 30 nodes are too wide" in printed
    assert "bears out" not in printed

    small = cells[cells.nodes < 20]
    assert "This bears out" in " ".join(report_on(small, tmp_path).split())
    falling = small.assign(spans_eliminated=small.spans - small.spans_eliminated)
    assert "This goes against" in " ".join(report_on(falling, tmp_path).split())


def test_a_poor_benchmark_design_puts_the_saving_in_doubt(tmp_path: Path) -> None:
    cells = simulate(7).dropna(subset="cost").assign(gap=0.0, status="optimal")
    cells.loc[cells.method == "pmscp", ["gap", "status"]] = [0.3, "feasible"]
    assert "PMSCP designs" in report_on(cells, tmp_path)
    pairs = table(tmp_path, "paired-comparisons")
    assert list(pairs.wide_gaps) == list(pairs.against == "PMSCP")
    assert list(pairs.pairs_proved == 0) == list(pairs.wide_gaps)


def test_too_few_networks_give_a_message_and_no_interval(tmp_path: Path) -> None:
    printed = report_on(simulate(4), tmp_path)
    assert "Too few networks" in printed
    assert "95% interval" not in printed
    assert not (tmp_path / "report/tables/model.csv").exists()


def test_the_same_graph_under_two_loads_counts_as_one_network(tmp_path: Path) -> None:
    cells = simulate(14)
    cells["seed"] = cells.network.factorize()[0]
    other = cells.assign(network=cells.network + "-load", load_per_span=20.0)
    report_on(pd.concat([cells.assign(demand_per_pair=5.0), other]), tmp_path)
    assert set(table(tmp_path, "model").networks) == {14}
    assert (tmp_path / "report/figures/elimination-by-nodes-and-traffic.svg").exists()

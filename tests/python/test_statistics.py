"""The report's statistics, worked out again from results.parquet by SciPy and statsmodels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from campaigns import SIZE_SLOPE, proved, report_on, simulate, table
from pytest import approx
from scipy import integrate, stats

STATUSES = ["optimal", "feasible", "infeasible", "no_solution", "failed"]


def results(folder: Path) -> pd.DataFrame:
    cells = pd.read_parquet(folder / "results.parquet")
    return cells.assign(
        share=100 * cells.spans_eliminated / cells.spans,
        kept=2 * (cells.spans - cells.spans_eliminated) / cells.nodes,
        family=cells.get("network_family", cells.network),
    )


def behind(row: pd.Series, cells: pd.DataFrame) -> pd.DataFrame:
    """The cells that have the levels of a table's row."""
    for key in ["hop_limit", "cost_scheme", "nodes", "method"]:
        if key in row and row[key] != "(all)":
            cells = cells[cells[key].astype(str).str.lower() == row[key].lower()]
    if "graph" in row:
        cells = cells[cells.graph.fillna("from a file") == row.graph]
    if "network" in row:
        cells = cells[cells.network.where(cells.seed.isna(), "") == row.network]
    return cells


def at_every_hop_limit(cells: pd.DataFrame) -> pd.DataFrame:
    """The MJCP cells of the cases that have a design at each hop limit that has any."""
    limits = cells.dropna(subset="share").hop_limit.nunique()
    designs = cells.groupby(["network", "cost_scheme"]).share.transform("count")
    return cells[designs == limits]


def check_estimate(
    row: pd.Series, key: str, sample: pd.Series, least: float = -np.inf
) -> None:
    """A mean over networks and Student's interval."""
    size = len(sample)
    assert row["networks"] == size
    assert row[key] == approx(sample.mean(), nan_ok=True)
    ends = [row[f"{key}_low"], row[f"{key}_high"]]
    if size < 5 or sample.max() - sample.min() < 1e-9:
        assert np.isnan(ends).all()
        return
    low, high = stats.ttest_1samp(sample, 0).confidence_interval()
    assert ends == approx([max(low, least), high])


@pytest.mark.parametrize(
    "by", [["cost_scheme"], ["nodes"], ["hop_limit"], ["nodes", "cost_scheme"]]
)
def test_means_intervals_and_counts(campaign: Path, by: list[str]) -> None:
    cells = results(campaign).query("method == 'mjcp'")
    name = "elimination-by-" + "-and-".join(by).replace("_", "-")
    ours = table(campaign, name)
    assert ours.cells.sum() == len(cells) and "hop_limit" in ours
    for _, row in ours.iterrows():
        group = behind(row, cells)
        assert list(row[STATUSES]) == [(group.status == s).sum() for s in STATUSES]
        if by == ["hop_limit"]:
            group = group[group.index.isin(at_every_hop_limit(cells).index)]
        shares = group.groupby("family").share.mean().dropna()
        check_estimate(row, "eliminated_percent", shares, least=0)
        check_estimate(row, "kept_degree", group.groupby("family").kept.mean().dropna())
        assert row.wide_gaps == ((group.gap.dropna() > 0.01).mean() > 0.2)
        tied = group.spans_eliminated_max > group.spans_eliminated_min
        assert row.ties == tied.sum()


def test_steps_between_hop_limits(campaign: Path) -> None:
    cells = results(campaign).query("method == 'mjcp'")
    shares = cells.pivot(
        index=["family", "network", "cost_scheme"], columns="hop_limit", values="share"
    )
    ours = table(campaign, "hop-limit-steps")
    assert len(ours) == shares.shape[1] - 1
    for _, row in ours.iterrows():
        changes = (shares[row.hop_limit] - shares[row.from_hop_limit]).dropna()
        check_estimate(row, "change_points", changes.groupby("family").mean())


def test_steps_are_shown_for_each_scheme(simulated: Path) -> None:
    cells = results(simulated).query("method == 'mjcp'")
    shares = cells.pivot(
        index=["cost_scheme", "family"], columns="hop_limit", values="share"
    )
    ours = table(simulated, "hop-limit-steps-by-cost-scheme")
    assert len(ours) == 3 * 2
    for _, row in ours.iterrows():
        changes = (shares[row.hop_limit] - shares[row.from_hop_limit]).dropna()
        check_estimate(row, "change_points", changes[row.cost_scheme])


def test_paired_comparisons(campaign: Path) -> None:
    cells, ours = results(campaign), table(campaign, "paired-comparisons")
    assert len(ours) == 12 * cells.hop_limit.nunique()
    for _, row in ours.iterrows():
        pairs = behind(row.drop("method"), cells).pivot(
            index=["family", "cost_scheme", "network"], columns="method", values="cost"
        )
        own, other = pairs[row.method.lower()], pairs[row.against.lower()]
        each = 100 * (other - own) / other
        savings = each.groupby("family").mean().dropna()
        check_estimate(row, "saving_percent", savings)
        assert (row.pairs, row.unpaired) == (each.count(), each.isna().sum())
        if len(savings) < 5:
            continue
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


def chance_beyond(ratio: float, weights: np.ndarray) -> float:
    """P(Z^2 > ratio^2 * sum of weight * chi-square), by Imhof's (1961) formula."""
    signed = np.append(-(ratio**2) * weights, 1.0)

    def integrand(log: float) -> float:
        scaled = signed * np.exp(log)
        size = np.exp(-np.log1p(scaled**2).sum() / 4)
        return float(np.sin(np.arctan(scaled).sum() / 2) * size)

    return float(0.5 + integrate.quad(integrand, -40, 25, limit=2000)[0] / np.pi)


def check_slope(
    row: pd.Series, cells: pd.DataFrame, terms: list[str], term: str = ""
) -> None:
    """Weighted least squares, its jackknife, and the distribution of their ratio."""
    term = term or row.term
    design = sm.add_constant(cells[terms])
    weights = 1 / cells.groupby("family").share.transform("size")
    fit = sm.WLS(cells.share, design, weights).fit()
    families = [(cells.family == name).to_numpy() for name in cells.family.unique()]
    count, slope = len(families), fit.params[term]

    # A slope is a weighted sum of the cells, and so is each shift of the jackknife.
    whole, place = fit.model.wexog, list(design.columns).index(term)
    own = np.linalg.pinv(whole)[place]
    shifts = np.array(
        [np.linalg.pinv(whole * ~one[:, None])[place] - own for one in families]
    ) * np.sqrt((count - 1) / count)
    error = np.linalg.norm(shifts @ fit.model.wendog)
    assert (row.slope, row.standard_error) == approx((slope, error))
    assert row.networks == count
    assert "r_squared" not in row or row.r_squared == approx(fit.rsquared)
    spectrum = np.linalg.eigvalsh(shifts @ shifts.T) / (own @ own)
    assert row.p_value == approx(chance_beyond(slope / error, spectrum), abs=2e-3)
    for end in (row.slope_low, row.slope_high):
        assert chance_beyond((end - slope) / error, spectrum) == approx(0.05, abs=1e-4)

    if count > 100:
        # With many networks the jackknife is close to the usual cluster-robust estimate.
        usual = fit.model.fit(cov_type="cluster", cov_kwds={"groups": cells.family})
        assert row.standard_error == approx(usual.bse[term], rel=0.05)


def test_the_model(campaign: Path) -> None:
    cells = results(campaign).query("method == 'mjcp'").dropna(subset="share")
    hops = pd.to_numeric(cells.hop_limit, errors="coerce")
    load = cells.get("load_per_span", cells.shortest_path_load)
    cells = cells.assign(
        economy_of_scale=cells.doubling_discount_percent,
        hops=hops.fillna(cells.filter(regex="mean_.*_hop").mean(axis=1)),
        degree=cells.degree.fillna(2 * cells.spans / cells.nodes),
        load=np.log2(load.fillna(cells.shortest_path_load)),
    )
    common = at_every_hop_limit(cells)
    assert len(common) < len(cells)
    for name in ["model", "model-by-cost-scheme"]:
        ours = table(campaign, name).replace({"term": {"hop_limit": "hops"}})
        for _, row in ours.iterrows():
            sample, others = common if row.term == "hops" else cells, ours
            if "cost_scheme" in ours:
                sample = sample[sample.cost_scheme == row.cost_scheme]
                others = ours[ours.cost_scheme == row.cost_scheme]
            # A term that one family alone varies is left out, as the common set can show.
            families = [sample[sample.family != one] for one in sample.family.unique()]
            varied = [
                term
                for term in others.term
                if all(rest[term].nunique() > 1 for rest in families)
            ]
            check_slope(row, sample, varied)
    terms = ["nodes", "economy_of_scale", "hop_limit", "degree", "load"]
    # The real campaign's load varies in one family alone, which is too little for a slope.
    expected = terms[:-1] if "load_per_span" in cells else terms
    assert list(table(campaign, "model").term) == expected


def test_time_and_gap_quantiles(campaign: Path) -> None:
    cells = results(campaign)
    for _, row in table(campaign, "effort-by-nodes").iterrows():
        group = behind(row, cells)
        ours = [row.quartile_seconds_low, row.median_seconds, row.quartile_seconds_high]
        means = group.groupby("family")[["solve_seconds", "gap"]].mean()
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
    cells = proved(simulate(7))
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

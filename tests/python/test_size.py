"""The report's answer on size, and what it never averages."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from campaigns import proved, report_on, said, simulate, spansweep, table
from pytest import approx
from scipy import stats
from test_claims import RING
from test_statistics import behind, check_estimate, check_slope, results


def joint(networks: int, hop_limits: tuple[str, ...] = ("auto",)) -> pd.DataFrame:
    return proved(simulate(networks, hop_limits=hop_limits)).query("method == 'mjcp'")


def with_terms(cells: pd.DataFrame) -> pd.DataFrame:
    cells = cells.query("method == 'mjcp'").dropna(subset="share")
    return cells.assign(
        doublings=np.log2(cells.nodes / cells.nodes.max()),
        degree=2 * cells.spans / cells.nodes,
        load=np.log2(cells.shortest_path_load),
    )


def test_slopes_are_for_each_doubling_scheme_and_hop_limit(simulated: Path) -> None:
    cells, ours = (
        with_terms(results(simulated)),
        table(simulated, "size-slopes-by-start"),
    )
    assert len(ours) == 3 * 3 * 5
    for _, row in ours.iloc[::7].iterrows():
        own = behind(row, cells[cells.nodes >= row.from_nodes])
        check_slope(row, own, ["doublings", "degree", "load"], "doublings")
        kept = np.linalg.lstsq(
            own[["doublings", "degree", "load"]].assign(one=1), own.kept
        )
        assert row.kept_degree_slope == approx(kept[0][0])
        sizes = [size.share for _, size in own.groupby("nodes")]
        assert row.sizes_differ_p == approx(stats.f_oneway(*sizes).pvalue)


def test_the_model_gives_each_hop_limit_its_own_slope_of_size(tmp_path: Path) -> None:
    report_on(
        joint(70, ("4", "none"))
        .groupby(["network", "cost_scheme"])
        .filter(lambda own: len(own) == 2),
        tmp_path,
    )
    cells = with_terms(results(tmp_path))
    cells["hop_limit none"] = 1.0 * (cells.hop_limit == "none")
    cells["doublings by hop_limit none"] = cells["hop_limit none"] * cells.doublings
    ours = table(tmp_path, "model-per-doubling")
    assert len(ours) == 3 * 5
    for _, row in ours.iterrows():
        check_slope(row, behind(row, cells), list(ours.term.unique()))


def test_schemes_that_move_apart_are_told_apart(tmp_path: Path) -> None:
    cells = joint(70).assign(spans=lambda cells: 100 * cells.nodes)
    slopes = cells.cost_scheme.map({"3x2x": 3, "4x2x": 0, "6x2x": -3})
    share = 30 + slopes * np.log2(cells.nodes) + cells.network.factorize()[0] // 7 % 2
    printed = said(
        cells.assign(spans_eliminated=(share * cells.nodes).round()), tmp_path
    )
    assert list(table(tmp_path, "size-slopes").slope) == approx([3, 0, -3], abs=0.1)
    assert (
        "under 3x2x rises with size. Under 4x2x it shows no clear trend. Under 6x2x it falls."
        in printed
    )
    assert "Under 6x2x, this goes against" in printed and "one more node" not in printed


def test_a_size_with_only_one_of_the_degrees_is_in_no_slope(tmp_path: Path) -> None:
    cells = joint(140)
    printed = said(cells[(cells.nodes < 30) | (cells.degree == 4)], tmp_path)
    assert set(table(tmp_path, "size-slopes").to_nodes) == {26}
    assert "The networks of 30 nodes have one degree where the others" in printed


@pytest.mark.parametrize(
    "column, levels",
    [
        ("module_sizes", ["12,48", "12,48,192"]),
        ("route_budget", ["100", "none"]),
        ("demand_unit", [2.5, 5]),
        ("traffic_scale", [1, 1.5]),
        ("demand_scale", [1, 2]),
    ],
)
def test_no_mean_is_across_a_setting(
    column: str, levels: list[object], tmp_path: Path
) -> None:
    first = proved(simulate(14))
    second = first.assign(cost=2 * first.cost, spans_eliminated=0)
    both = [
        cells.assign(**{column: level}) for cells, level in zip([first, second], levels)
    ]
    assert " on 14 networks" in said(pd.concat(both), tmp_path)
    (tmp_path / "alone").mkdir()
    report_on(first, tmp_path / "alone")
    for name in [
        "savings",
        "paired-comparisons",
        "elimination-by-nodes-and-cost-scheme",
        "size-slopes",
        "effort-by-nodes",
    ]:
        ours = table(tmp_path, name)
        ours = ours[ours.pop(column) == str(levels[0])].reset_index(drop=True)
        pd.testing.assert_frame_equal(ours, table(tmp_path / "alone", name))


def test_a_value_that_does_not_apply_is_no_second_level(tmp_path: Path) -> None:
    cells = proved(simulate(7))
    report_on(
        cells.assign(
            module_sizes=cells.cost_scheme.map({"4x2x": "12,48", "6x2x": "12,48"}),
            rounding=cells.method.map({"pmscp": "cheapest"}),
            demand_unit=cells.nodes,
        ),
        tmp_path,
    )
    assert not {"module_sizes", "rounding", "demand_unit"} & set(
        table(tmp_path, "savings")
    )


def test_savings_are_against_the_first_rounding(tmp_path: Path) -> None:
    cells = proved(simulate(7))
    report_on(cells, tmp_path)
    alone = table(tmp_path, "savings").query("method == 'MJCP'")
    other = cells[cells.method == "pmscp"].assign(rounding="other", cost=1e6)
    report_on(
        pd.concat([cells.assign(rounding=cells.method.map({"pmscp": "first"})), other]),
        tmp_path,
    )
    ours = table(tmp_path, "savings")
    assert list(ours.query("method == 'MJCP'").saving_percent) == list(
        alone.saving_percent
    )
    assert list(ours.query("rounding == 'other'").mean_cost) == [1e6] * 3


def test_savings_outlast_a_condition_that_drops_the_benchmark(
    real: Path, tmp_path: Path
) -> None:
    spansweep("report", real, "--out", tmp_path, "--only", "method=mjcp")
    whole = table(real, "savings").query("method == 'MJCP'")
    assert list(table(tmp_path, "savings").saving_percent) == approx(
        list(whole.saving_percent)
    )


def test_an_interval_that_stopped_at_a_precision_is_wider(tmp_path: Path) -> None:
    cells = joint(140).query("nodes == 10").assign(degree=3.8, spans=19, precision=2.0)
    report_on(cells, tmp_path)
    for _, row in table(tmp_path, "elimination-by-cost-scheme").iterrows():
        shares = behind(row, results(tmp_path)).share
        count, quantile = len(shares), stats.t.ppf(0.975, len(shares) - 1)
        skewness = stats.moment(shares, 3) / shares.var() ** 1.5
        quantile += (2 * quantile**2 + 1) * abs(skewness) / (6 * count**0.5)
        reach = quantile * ((shares.var() + (300 / 19) ** 2 / count) / count) ** 0.5
        assert row.eliminated_percent_high - row.eliminated_percent == approx(reach)
        assert row.kept_degree - row.kept_degree_low == approx(3.8 * reach / 100)


def test_a_load_near_the_largest_module_is_warned_of(tmp_path: Path) -> None:
    cells = joint(14).assign(
        price_48=100.0, shortest_path_load=lambda cells: cells.nodes / 2
    )
    assert "largest module in networks of 26 and 30 nodes, and reaches 31%" in said(
        cells, tmp_path
    )
    assert "largest module" not in said(
        cells.assign(modules_96=0, price_96=150.0), tmp_path
    )


def test_restorability_is_compared_within_a_size_by_what_is_lost(
    tmp_path: Path,
) -> None:
    cells = proved(simulate(70))
    noise = np.random.default_rng(1).uniform(0.8, 1.2, len(cells))
    lost = noise * np.where(cells.method == "mjcp", 3, 1) / cells.nodes
    printed = said(cells.assign(dual_failure_restorability=1 - lost), tmp_path)
    assert (
        "When two spans are cut at 30 nodes, the ratio of what MJCP's designs"
        in printed
    )
    cells = results(tmp_path).assign(lost=lost.to_numpy())
    ours = table(tmp_path, "dual-failures-by-nodes-and-cost-scheme").query(
        "method == 'MJCP'"
    )
    assert len(ours) == 7 * 3
    for _, row in ours.iterrows():
        pairs = behind(row.drop("method"), cells).pivot(
            index="family", columns="method", values="lost"
        )
        pairs = pairs[["mjcp", "mscp"]].dropna()
        means = pairs.mean()
        gradient = np.array([1, -1]) / means
        error = np.sqrt(gradient @ pairs.cov() @ gradient / len(pairs))
        ends = stats.t.interval(
            0.95, len(pairs) - 1, np.log(means.mjcp / means.mscp), error
        )
        assert row.lost_ratio == approx(means.mjcp / means.mscp)
        assert [row.lost_ratio_low, row.lost_ratio_high] == approx(np.exp(ends))


def test_named_networks_of_one_size_stay_apart(tmp_path: Path) -> None:
    cells = proved(simulate(49)).drop(columns="degree")
    assert "over networks of 6 to 30 nodes" in said(cells, tmp_path).lower()
    for name in [
        "elimination-by-nodes-and-cost-scheme",
        "effort-by-nodes",
        "networks",
        "designs-mjcp-3x2x",
    ]:
        ours = table(tmp_path, name)
        assert set(ours.networks) == {1} and ours.network.nunique() > 45
    shares = behind(
        pd.Series({"method": "mjcp", "cost_scheme": "3x2x"}), results(tmp_path)
    ).share
    check_estimate(
        table(tmp_path, "elimination-by-cost-scheme").iloc[0],
        "eliminated_percent",
        shares,
    )


def test_one_network_has_its_designs_and_their_spans_for_each_year(
    tmp_path: Path,
) -> None:
    (tmp_path / "ring.csv").write_text(RING)
    (tmp_path / "demands.csv").write_text("source,target,demand\nA,B,3\nB,D,2\nC,D,4\n")
    (tmp_path / "sweep.toml").write_text(
        'networks = [{ path = "ring.csv", demands = "demands.csv" }]\n'
        'cost_schemes = "6x2x"\nhop_limits = "none"\ntraffic_scales = [1, 2, 30]'
    )
    out = tmp_path / "out"
    spansweep("run", tmp_path / "sweep.toml", "--out", out)
    printed = " ".join(spansweep("report", out).split())
    cells = pd.read_parquet(out / "results.parquet").sort_values(
        "traffic_scale", kind="stable"
    )
    gone = pd.read_parquet(out / "spans.parquet").query("eliminated")
    names = (gone.source + "–" + gone.target).groupby(gone.job_key).agg(", ".join)
    ours = table(out, "designs")
    assert list(ours.cost) == list(cells.cost) and len(names) > 0
    assert list(ours.eliminated) == list(cells.job_key.map(names).fillna(""))
    assert "With traffic scale 1, the MJCP design under 6x2x costs" in printed
    assert "eliminates 1 of the 5 spans: A–C." in printed
    for text in (printed, (out / "report.html").read_text()):
        assert not any(
            word in text for word in ["interval", "on average", "Mean cost", "Too few"]
        )

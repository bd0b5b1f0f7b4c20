"""The comparison of engines and of campaigns, worked out again by pandas, SciPy and statsmodels."""

from pathlib import Path

import numpy as np
import pandas as pd
from campaigns import (
    ENGINES,
    contest,
    proved,
    report_on,
    said,
    simulate,
    spansweep,
    table,
)
from pytest import approx
from scipy import stats
from statsmodels.stats.multitest import multipletests
from test_statistics import check_estimate


def runs(folder: Path) -> pd.DataFrame:
    cells = pd.read_parquet(folder / "results.parquet")
    best = cells.groupby("problem_key").objective.transform("min")
    return cells.assign(best=best, excess=100 * (cells.objective / best - 1))


def by_network(
    cells: pd.DataFrame, values: pd.Series, of_seeds: str = "mean"
) -> pd.Series:
    """Over seeds, and then over the problems of each network."""
    problems = values.groupby([cells.network, cells.problem_key]).agg(of_seeds)
    return problems.groupby("network").mean()


def test_seeds_never_count_as_networks(contested: Path) -> None:
    cells, ours = runs(contested), table(contested, "engines")
    assert list(ours.engine) == list(ENGINES) and list(ours.no_design) == [0, 1, 0]
    for _, row in ours.iterrows():
        own = cells[cells.engine == row.engine]
        check_estimate(row, "excess_percent", by_network(own, own.excess), least=0)
        assert (row.networks, row.runs) == (8, len(own))
        assert row.best_percent == approx(100 * by_network(own, own.excess == 0).mean())


def test_pairs_have_one_difference_for_each_network(contested: Path) -> None:
    cells, ours = runs(contested), table(contested, "engine-pairs")
    assert list(ours.unpaired) == [1, 0, 1]
    for _, row in ours.iterrows():
        both = cells[cells.engine.isin([row.engine, row.against])]
        both = both.groupby("problem_key").filter(lambda own: own.excess.notna().all())
        own, other = (both[both.engine == name] for name in (row.engine, row.against))
        samples = by_network(own, own.excess), by_network(other, other.excess)
        check_estimate(row, "excess_points", samples[0] - samples[1])
        assert row.t_test_p == approx(stats.ttest_rel(*samples).pvalue)
        assert row.wilcoxon_p == approx(stats.wilcoxon(*samples).pvalue)
        times = [by_network(one, np.log(one.total_seconds)) for one in (own, other)]
        ends = stats.ttest_rel(*times).confidence_interval()
        assert [row.time_ratio_low, row.time_ratio_high] == approx(np.exp(ends))
    assert list(ours.holm_p) == approx(multipletests(ours.wilcoxon_p, method="holm")[1])


def test_profiles_count_a_run_with_no_design_as_never_within(contested: Path) -> None:
    cells = runs(contested)
    time = cells.total_seconds.where(cells.excess == 0)
    cells["time_ratio"] = time / time.groupby(cells.problem_key).transform("min")
    cells["excess_percent"] = cells.excess
    for name, limit in [
        ("engine-profile", "excess_percent"),
        ("engine-time-profile", "time_ratio"),
    ]:
        ours = table(contested, name)
        assert len(ours) >= 15
        for _, row in ours.iterrows():
            own = cells[cells.engine == row.engine]
            within = by_network(own, own[limit] <= row[limit] + 1e-9)
            assert row.runs_percent == approx(100 * within.mean())
    assert (
        table(contested, "engine-profile").query("engine == 'milp'").runs_percent.max()
        < 100
    )


def test_the_spread_over_seeds(contested: Path) -> None:
    cells, ours = runs(contested), table(contested, "engine-seeds")
    assert len(ours) == len(ENGINES)
    for _, row in ours.iterrows():
        own = cells[cells.engine == row.engine]
        check_estimate(
            row, "deviation_points", by_network(own, own.excess, "std"), least=0
        )
        ends = [by_network(own, own.excess, end).mean() for end in ("min", "max")]
        assert [row.best_seed_percent, row.worst_seed_percent] == approx(ends)


def test_the_excess_against_time_follows_the_traces_that_there_are(
    tmp_path: Path,
) -> None:
    cells = contest()
    traced = cells[cells.engine != "milp"]
    steps = [(0.01, 1.3), (0.2, 1.1), (0.9, 1.0)]
    trace = pd.concat(
        traced.assign(
            seconds=traced.total_seconds * when, cost=traced.objective * factor
        )
        for when, factor in steps
    ).sort_values(["job_key", "seconds"])
    trace[["job_key", "seconds", "cost"]].to_parquet(
        tmp_path / "trace.parquet", index=False
    )
    report_on(cells, tmp_path)
    cells, ours = runs(tmp_path), table(tmp_path, "engine-excess-by-time")
    trace = trace.merge(cells[["job_key", "best"]])
    for _, row in ours.query("engine != 'milp'").iterrows():
        then = trace[(trace.engine == row.engine) & (trace.seconds <= row.seconds)]
        then = then.groupby("job_key").last()
        assert len(then) == len(cells) / 3, "no run joins a curve midway"
        check_estimate(
            row,
            "excess_percent",
            by_network(then, 100 * (then.cost / then.best - 1)),
            least=0,
        )
    assert (ours.engine == "auto").sum() > 10
    own, ((_, point),) = (
        cells[cells.engine == "milp"],
        ours.query("engine == 'milp'").iterrows(),
    )
    assert point.seconds == approx(by_network(own, own.total_seconds).mean())
    assert point.excess_percent == approx(by_network(own, own.excess).mean())


def test_elsewhere_a_problem_counts_once_by_its_best_design_and_bound(
    contested: Path,
) -> None:
    cells = runs(contested)
    bounds = cells.groupby("problem_key").lower_bound.max()
    best = cells.sort_values("cost").groupby("problem_key").first()
    best["gap"] = 100 * (1 - bounds / best.cost)
    for _, row in table(contested, "savings").iterrows():
        own = best[best.cost_scheme == row.cost_scheme]
        assert (row.cells, row.mean_cost, row.mean_gap_percent) == approx(
            (len(own), own.cost.mean(), own.gap.mean())
        )
    assert "each problem counts once" in (contested / "report.html").read_text()


def test_a_time_that_goes_with_size_is_no_axis_but_a_list_of_times_is(
    tmp_path: Path,
) -> None:
    cells = contest().assign(
        time_per_node=0.5, time_limit=lambda cells: cells.nodes / 2
    )
    report_on(cells, tmp_path)
    assert list(table(tmp_path, "engines").time_limit) == [""] * 3
    longer = cells.assign(time_per_node=2.0, time_limit=2.0 * cells.nodes)
    report_on(pd.concat([cells, longer]), tmp_path)
    assert (
        list(table(tmp_path, "engines").time_limit)
        == ["0.5 s a node"] * 3 + ["2 s a node"] * 3
    )


def test_a_seed_that_was_proved_before_the_limit_rose_is_no_other_engine(
    tmp_path: Path,
) -> None:
    cells = contest()
    cells.loc[0, ["status", "gap", "time_limit"]] = ["optimal", 0.0, 5.0]
    report_on(cells, tmp_path)
    assert list(table(tmp_path, "engines").time_limit) == [""] * 3


def test_a_claim_proves_nothing_and_a_false_one_is_told(tmp_path: Path) -> None:
    cells = contest()
    cells["claimed_lower_bound"] = cells.objective.where(cells.lower_bound.isna())
    cells["best_objective"] = cells.groupby("problem_key").objective.transform("min")
    count = (cells.claimed_lower_bound > cells.best_objective).sum()
    assert (
        f"In {count} cells, the bound claimed by {list(ENGINES)[-1]} is above"
        in said(cells, tmp_path)
    )
    assert list(table(tmp_path, "engines").false_claims) == [0, 0, count]
    assert table(tmp_path, "savings").optimal.sum() == 0


def together(folder: Path, *parts: pd.DataFrame, only: tuple[str, ...] = ()) -> str:
    """What a report on several folders of tables prints."""
    places = [folder / f"part{index}" for index in range(len(parts))]
    for place, cells in zip(places, parts):
        place.mkdir(exist_ok=True)
        cells.to_parquet(place / "results.parquet", index=False)
    conditions = [f"--only={condition}" for condition in only]
    return " ".join(spansweep("report", *places, "--out", folder, *conditions).split())


def keyed(networks: int) -> pd.DataFrame:
    cells = proved(simulate(networks))
    return cells.assign(
        job_key=[f"j{n:05}" for n in range(len(cells))], network_family=cells.network
    )


def test_a_cell_in_two_campaigns_counts_once_by_the_better_row(tmp_path: Path) -> None:
    cells = keyed(14)
    report_on(cells, tmp_path)
    whole = table(tmp_path, "savings")
    worse = cells.assign(cost=cells.cost + 9, status="feasible", gap=0.2)
    renamed = cells.assign(
        network="my " + cells.network, network_family="my " + cells.network
    )
    for parts in [
        (worse, cells),
        (cells[:80], cells[40:]),
        (cells[cells.method == "pmscp"], renamed),
    ]:
        assert f"{len(cells)} cells on 14 networks: all proved" in together(
            tmp_path, *parts
        )
        pd.testing.assert_frame_equal(table(tmp_path, "savings"), whole)


def test_one_name_for_other_problems_is_told_apart(tmp_path: Path) -> None:
    cells = keyed(2)
    printed = together(tmp_path, cells, cells.assign(job_key="k" + cells.job_key))
    assert "tells apart net0 (part1) and net1 (part1)" in printed
    assert " on 2 networks" in printed and "different engines" not in printed


def test_old_campaigns_with_other_modules_are_not_averaged(tmp_path: Path) -> None:
    cells = keyed(7).assign(price_48=100.0)
    larger = cells.assign(job_key="k" + cells.job_key, modules_192=1, price_192=200.0)
    assert "tells apart" not in together(tmp_path, cells, larger)
    assert set(table(tmp_path, "savings").module_sizes) == {"48", "48,192"}


def test_conditions_compare_any_column_of_the_winning_rows(tmp_path: Path) -> None:
    cells = keyed(14).assign(timed_out=lambda cells: cells.nodes > 20)
    worse = cells.assign(cost=cells.cost + 9, gap=0.2, status="feasible")[::2]
    only = ("gap<0.1", "nodes>=10", "timed_out=false", "cost_scheme!=4x2x")
    chosen = cells.query("10 <= nodes <= 20 and cost_scheme != '4x2x'")
    assert f"{len(chosen)} cells on 6 networks" in together(
        tmp_path, worse, cells, only=only
    )

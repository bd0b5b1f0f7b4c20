"""The report on sweeps over the count of eliminated spans, and over dual levels."""

from pathlib import Path

import numpy as np
import pandas as pd
from campaigns import proved, report_on, said, simulate, table
from pytest import approx


def bounded(cells: pd.DataFrame, least: int | None, most: int | None) -> pd.DataFrame:
    """The MJCP cells under bounds. Each span from the fourth costs 5%, and six cannot go."""
    cells = cells.query("method == 'mjcp'")
    count = float(np.clip(3, least, most) if least or most is not None else 3)
    cost = cells.cost * (1 + 0.05 * abs(count - 3))
    gap = 0.04 if count == 5 else 0.0
    cells = cells.assign(
        min_eliminated=np.nan if least is None else least,
        max_eliminated=np.nan if most is None else most,
        spans_eliminated=count,
        cost=cost,
        gap=gap,
        lower_bound=cost * (1 - gap),
        status="feasible" if gap else "optimal",
    )
    if count < 6:
        return cells
    lacking = dict.fromkeys(["cost", "gap", "lower_bound", "spans_eliminated"], np.nan)
    return cells.assign(status="infeasible", **lacking)


def test_the_curve_has_each_count_with_its_bound(tmp_path: Path) -> None:
    cells = proved(simulate(1))
    counts = [(k, None) for k in range(8)]
    bounds = [*counts, *((None, k) for k in range(8)), *((k, k) for k in range(1, 8))]
    report_on(pd.concat([bounded(cells, *pair) for pair in bounds]), tmp_path)
    rows = table(tmp_path, "cost-by-spans-dropped").query("cost_scheme == '6x2x'")
    rows = rows.set_index("asked")
    assert len(rows) == len(bounds)
    assert rows.extra_percent["at most 1"] == approx(10)
    assert rows.lower_bound["exactly 5"] == approx(0.96 * rows.cost["exactly 5"])
    assert rows.status["at least 6"] == "infeasible"
    figure = (tmp_path / "report/figures/cost-by-spans-dropped.svg").read_text()
    for words in ["At least K", "At most K", "Exactly K", "proved infeasible"]:
        assert words in figure
    assert "NaN" not in figure and 'inf"' not in figure


def test_bounded_cells_change_no_finding(tmp_path: Path) -> None:
    cells = proved(simulate(14))
    folders = [tmp_path / "free", tmp_path / "both"]
    for folder in folders:
        folder.mkdir()
    report_on(cells, folders[0])
    # One upper bound beside none is a problem of its own too.
    both = pd.concat([cells, bounded(cells, None, 1), bounded(cells, 5, None)])
    assert "in no mean or finding on elimination" in said(both, folders[1])
    for name in ["size-slopes", "elimination-by-cost-scheme", "savings", "tempering"]:
        pd.testing.assert_frame_equal(*(table(folder, name) for folder in folders))
    assert len(table(folders[1], "cost-by-spans-dropped")) == len(
        both.query("method == 'mjcp'")
    )
    assert not (folders[1] / "report/tables/engines.csv").exists()


def test_a_sweep_with_only_bounded_cells_draws_no_conclusion(tmp_path: Path) -> None:
    cells = proved(simulate(14))
    words = said(pd.concat([bounded(cells, k, k) for k in (1, 2, 6)]), tmp_path)
    assert "remark" not in words
    assert "Exactly K" in (tmp_path / "report.html").read_text()


def test_dual_levels_stay_apart_and_show_their_downtime(tmp_path: Path) -> None:
    cells = proved(simulate(6))
    safe = cells.assign(dual_level=1.0, spans_eliminated=0.0, downtime_minutes=0.25)
    report_on(pd.concat([cells.assign(downtime_minutes=4.0), safe]), tmp_path)
    shares = table(tmp_path, "elimination-by-cost-scheme").groupby("dual_level")
    assert (
        shares.eliminated_percent.max()["1"] == 0 < shares.eliminated_percent.min()["0"]
    )
    minutes = table(tmp_path, "downtime").groupby("dual_level").downtime_minutes.mean()
    assert minutes.to_dict() == {"0": 4.0, "1": 0.25}

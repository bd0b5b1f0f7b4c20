//! The best of several results for one problem.

use polars::prelude::*;
use spansweep_sweep::Status;

use super::source::{numbers, texts};

/// Each cell's rank as a result for its problem. The lower is the better.
pub(super) fn ranks(frame: &DataFrame) -> PolarsResult<Vec<[f64; 6]>> {
    let names = [
        "objective",
        "lower_bound",
        "spans_eliminated_min",
        "cost",
        "total_seconds",
    ];
    let [objectives, bounds, ranges, costs, seconds] = names.map(|name| numbers(frame, name));
    let (objectives, bounds, ranges, costs, seconds) =
        (objectives?, bounds?, ranges?, costs?, seconds?);
    let last = |value: Option<f64>| value.unwrap_or(f64::INFINITY);
    let rank = |(row, status): (usize, &str)| {
        let status = Status::ALL
            .iter()
            .position(|known| known.as_str() == status);
        [
            last(objectives[row].or(costs[row].map(|_| f64::MAX))),
            last(status.map(|place| place as f64)),
            last(bounds[row].map(|bound| -bound)),
            f64::from(ranges[row].is_none()),
            last(costs[row]),
            last(seconds[row]),
        ]
    };
    Ok(texts(frame, "status")?
        .into_iter()
        .enumerate()
        .map(rank)
        .collect())
}

/// Gives `leader` the better of two cells' rows, and the higher of their bounds.
pub(super) fn challenge(
    leader: &mut (usize, Option<f64>),
    (row, bound): (usize, Option<f64>),
    ranks: &[[f64; 6]],
) {
    if ranks[row] < ranks[leader.0] {
        leader.0 = row;
    }
    if bound > leader.1 {
        leader.1 = bound;
    }
}

/// For each problem, its best cell with the best bound of all its cells; `None` if that changes
/// nothing. `problems` numbers them in order of first appearance.
pub(in crate::report) fn of_each(
    frame: &DataFrame,
    problems: &[i64],
) -> PolarsResult<Option<DataFrame>> {
    let (ranks, known) = (ranks(frame)?, numbers(frame, "best_lower_bound")?);
    let mut best: Vec<(usize, Option<f64>)> = Vec::new();
    for (row, &problem) in problems.iter().enumerate() {
        match best.get_mut(problem as usize) {
            Some(leader) => challenge(leader, (row, known[row]), &ranks),
            None => best.push((row, known[row])),
        }
    }
    let bounds = numbers(frame, "lower_bound")?;
    if best.len() == frame.height() && best.iter().all(|&(row, bound)| bound <= bounds[row]) {
        return Ok(None);
    }

    let (objectives, gaps) = (numbers(frame, "objective")?, numbers(frame, "gap")?);
    let statuses = texts(frame, "status")?;
    let ended = |&(row, bound): &(usize, Option<f64>)| match (objectives[row], bound) {
        (Some(objective), Some(bound)) if bound >= objective => {
            (Some(0.0), Status::Optimal.as_str())
        }
        (Some(objective), Some(bound)) if Some(bound) > bounds[row] => {
            (Some((objective - bound) / objective), statuses[row])
        }
        _ => (gaps[row], statuses[row]),
    };
    let (gaps, statuses): (Vec<_>, Vec<_>) = best.iter().map(ended).unzip();
    let rows = best.iter().map(|&(row, _)| row as IdxSize).collect();
    let mut cells = frame.take(&IdxCa::from_vec(PlSmallStr::EMPTY, rows))?;
    cells.with_column(Column::new("gap".into(), gaps))?;
    cells.with_column(Column::new("status".into(), statuses))?;
    Ok(Some(cells))
}

//! The columns that the report takes from `results.parquet`, whichever release wrote it.

use polars::prelude::*;
use spansweep_design::{Economy, Method};

use super::source::{Source, numbers, texts, typed};
use crate::error::{Error, Query, Result};
use crate::report::factor::{Factor, NO_BOUND};

/// The column of the index of the folder that a cell is from.
pub(in crate::report) const ORIGIN: &str = "origin";
/// The column of the name that a cell's network has in that folder.
pub(in crate::report) const OWN_NAME: &str = "network in its origin";
/// The column of the row at which a cell's design starts in that folder's table of spans.
pub(in crate::report) const SPAN_ROW: &str = "first row of spans";
/// The column of the largest module that a cell's prices offer.
pub(in crate::report) const LARGEST_MODULE: &str = "largest module";
pub(in crate::report) const RESTORABILITY: &str = "dual_failure_restorability";
pub(in crate::report) const DOWNTIME: &str = "downtime_minutes";

#[rustfmt::skip]
const REQUIRED: [&str; 8] = [
    "network", "method", "cost_scheme", "hop_limit", "status", "nodes", "spans", "cost",
];
#[rustfmt::skip]
const TEXTS: &[&str] = &[
    "network", "network_family", "network_file", "network_notes", "graph", "demand_rounding",
    "method", "cost_scheme", "status", "message", "job_key", "problem_key", "engine",
];
#[rustfmt::skip]
const NUMBERS: &[&str] = &[
    "nodes", "spans", "unprotected_spans", "demand_pairs", "total_demand", "shortest_path_load",
    "degree", "seed", "demand_per_pair", "load_per_span", "precision",
    "working_routes", "restoration_routes", "mean_working_hop_limit", "mean_restoration_hop_limit",
    "working_lists_cut", "restoration_lists_cut", "doubling_discount_percent",
    "cost", "saving_percent", "objective", "lower_bound", "gap",
    "best_objective", "best_lower_bound", "claimed_lower_bound",
    "working_capacity", "spare_capacity", "required_capacity", "modular_capacity", "installed_capacity",
    "spans_eliminated", "spans_eliminated_min", "spans_eliminated_max",
    "keep_all_cost", "keep_all_lower_bound", "keep_all_percent",
    "working_stretch", "working_stretch_max", "cut_pairs", "cut_pairs_all_spans", RESTORABILITY,
    DOWNTIME, "risk_groups", "dropped_spans",
    "solver_seed", "time_limit", "time_per_node", "solve_seconds", "total_seconds",
];

/// One campaign's cells. What an earlier release did not write is worked out, where it can be.
pub(super) fn read(source: Source, origin: usize, module_sizes: &[u32]) -> Result<DataFrame> {
    let has = |name: &str| source.columns.iter().any(|column| column == name);
    if let Some(name) = REQUIRED.iter().find(|name| !has(name)) {
        let reason = format!("it has no column `{name}`; `spansweep export` writes it anew");
        return Err(Error::read(&source.path, reason));
    }
    let names_sizes = has("module_sizes");
    let by_size =
        (module_sizes.iter()).flat_map(|size| [format!("modules_{size}"), format!("price_{size}")]);
    let mut wanted = typed(TEXTS, NUMBERS);
    wanted.extend(
        Factor::settings()
            .into_iter()
            .map(|setting| match setting.is_number() {
                true => (setting.key().into(), DataType::Float64),
                false => (setting.key().into(), DataType::String),
            }),
    );
    wanted.extend(by_size.map(|name| (name, DataType::Float64)));
    let mut frame = source.read(&wanted, None)?;
    let columns = [
        filled(&frame, origin).query()?,
        of_modules(&frame, module_sizes, names_sizes).query()?,
    ];
    for column in columns.concat() {
        frame.with_column(column).query()?;
    }
    Ok(frame)
}

fn filled(frame: &DataFrame, origin: usize) -> PolarsResult<Vec<Column>> {
    let rows = 0..frame.height();
    let or = |name: &str, other: &dyn Fn(usize) -> Option<f64>| -> PolarsResult<Column> {
        let values = numbers(frame, name)?.into_iter().enumerate();
        Ok(Column::new(
            name.into(),
            Vec::from_iter(values.map(|(row, own)| own.or_else(|| other(row)))),
        ))
    };
    let [costs, bounds, gaps, spans, seconds] =
        ["cost", "lower_bound", "gap", "spans", "solve_seconds"].map(|name| numbers(frame, name));
    let (costs, bounds, gaps, spans, seconds) = (costs?, bounds?, gaps?, spans?, seconds?);
    let methods = texts(frame, "method")?;
    let objective = |row: usize| match methods[row] == Method::Pmscp.as_str() {
        true => costs[row].and(Some(bounds[row]? / (1.0 - gaps[row]?))),
        false => costs[row],
    };
    // Designs stand in the same order in both tables.
    let span_rows = rows.clone().scan(0.0, |next, row| {
        let first = *next;
        *next += costs[row].and(spans[row]).unwrap_or(0.0);
        Some(first)
    });
    // Only MJCP has bounds on the count, and where it has none they are open.
    let bounds_on_count = |factor: Factor, open: f64| -> PolarsResult<Column> {
        let values = numbers(frame, factor.key())?.into_iter().zip(&methods);
        let bound = |(own, &method): (Option<f64>, _)| {
            (method == Method::Mjcp.as_str()).then(|| own.unwrap_or(open))
        };
        Ok(Column::new(
            factor.key().into(),
            Vec::from_iter(values.map(bound)),
        ))
    };
    let lengths = texts(frame, "length_limit")?.into_iter();
    let lengths = lengths.map(|km| if km.is_empty() { "none" } else { km });
    Ok(vec![
        or("objective", &objective)?,
        or("best_lower_bound", &|row| bounds[row])?,
        or("total_seconds", &|row| seconds[row])?,
        or("traffic_scale", &|_| Some(1.0))?,
        or("demand_scale", &|_| Some(1.0))?,
        or("restoration_level", &|_| Some(1.0))?,
        or("dual_level", &|_| Some(0.0))?,
        bounds_on_count(Factor::FEWEST, 0.0)?,
        bounds_on_count(Factor::MOST, NO_BOUND)?,
        Column::new("length_limit".into(), Vec::from_iter(lengths)),
        Column::new(ORIGIN.into(), vec![origin as f64; rows.len()]),
        Column::new(OWN_NAME.into(), texts(frame, "network")?),
        Column::new(SPAN_ROW.into(), Vec::from_iter(span_rows)),
    ])
}

/// The largest module, and the sizes behind a scheme such as `3x2x` if the table does not name them.
fn of_modules(frame: &DataFrame, sizes: &[u32], names_sizes: bool) -> PolarsResult<Vec<Column>> {
    let prices = sizes
        .iter()
        .map(|size| numbers(frame, &format!("price_{size}")));
    let prices: Vec<_> = prices.collect::<PolarsResult<_>>()?;
    let offered = |row: usize| {
        let priced = sizes
            .iter()
            .zip(&prices)
            .filter(move |(_, prices)| prices[row].is_some());
        priced.map(|(&size, _)| size)
    };
    let largest = (0..frame.height()).map(|row| offered(row).max().map(f64::from));
    let mut columns = vec![Column::new(LARGEST_MODULE.into(), Vec::from_iter(largest))];
    if !names_sizes {
        let is_law = |scheme: &str| scheme.parse::<Economy>().is_ok();
        let listed = |(row, scheme)| {
            is_law(scheme)
                .then(|| Vec::from_iter(offered(row).map(|size| size.to_string())).join(","))
        };
        let lists = texts(frame, "cost_scheme")?
            .into_iter()
            .enumerate()
            .map(listed);
        columns.push(Column::new("module_sizes".into(), Vec::from_iter(lists)));
    }
    Ok(columns)
}

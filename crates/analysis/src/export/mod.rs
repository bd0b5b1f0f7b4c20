//! Writes a campaign's results as Parquet tables, one network at a time.

pub(crate) mod current;
mod details;
mod family;
pub(crate) mod guard;
mod results;
mod risks;
mod sink;
mod summary;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use spansweep_design::Footprint;
use spansweep_sweep::{JobKey, Obstacles, Plan, Record, Status, solver_version};

use self::family::Families;
use self::risks::{Lists, Risks};
use self::sink::{Sink, Target};
use self::summary::Summary;
use crate::assessment::tempering::Baseline;
use crate::error::{Error, Result};
use crate::format::{self, NODES_FILE, RESULTS_FILE, ROUTES_FILE, SPANS_FILE, TRACE_FILE, key};
use crate::pending;
use crate::table::Table;

/// What [`export`] writes besides the usual Parquet tables.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// Write each table as CSV too.
    pub csv: bool,
    /// Write `routes.parquet`, with every route that carries flow.
    pub routes: bool,
    /// Names the state of the store that the records are from.
    #[doc(hidden)]
    pub revision: Option<String>,
    /// The cells that the sweep wants, where a precision makes them fewer than the plan's.
    #[doc(hidden)]
    pub cells: Option<usize>,
    /// The keys of further stored cells, by the keys of their problems.
    #[doc(hidden)]
    pub others: HashMap<JobKey, Vec<JobKey>>,
}

/// Where a record came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Provenance {
    worker: String,
    attempts: u32,
}

impl Provenance {
    /// The worker that sent a record, and how many attempts its cell took.
    pub fn new(worker: impl Into<String>, attempts: u32) -> Self {
        Self {
            worker: worker.into(),
            attempts,
        }
    }
}

/// What [`export`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exported {
    /// The files, with `results.parquet` first.
    pub files: Vec<PathBuf>,
    /// Files of an earlier export that this one was not asked for, and so left as they were.
    pub outdated: Vec<PathBuf>,
    /// The number of finished cells.
    pub rows: usize,
    /// The number of cells in the sweep.
    pub cells: usize,
    /// Counts, and means over networks, for each method and cost scheme.
    pub summary: Table,
    /// For each cause of infeasible cells: their count, an example and the remedy.
    pub infeasible: Vec<String>,
    /// For each user's engine that claimed a bound above a valid design: how often, and an example.
    pub false_claims: Vec<String>,
}

/// Writes the tables of a plan's finished cells into `dir`. `lookup` gives the record of a cell
/// that has one, and is called in the plan's order. A plan that asks for traces gets
/// `trace.parquet` too.
///
/// No file is replaced until all are complete, so an error leaves the earlier tables as they were.
/// A file that no export wrote is never replaced: it gives [`Error::Foreign`].
/// It blocks, and must not be called on a thread that runs asynchronous tasks.
pub fn export<E: Into<Box<dyn std::error::Error + Send + Sync>>>(
    dir: &Path,
    plan: &Plan,
    mut lookup: impl FnMut(&JobKey) -> Result<Option<(Record, Provenance)>, E>,
    options: &ExportOptions,
) -> Result<Exported> {
    write(
        dir,
        plan,
        &mut |key| lookup(key).map_err(|error| Error::Source(error.into())),
        options,
    )
}

type Lookup<'a> = dyn FnMut(&JobKey) -> Result<Option<(Record, Provenance)>> + 'a;

fn write(
    dir: &Path,
    plan: &Plan,
    lookup: &mut Lookup,
    options: &ExportOptions,
) -> Result<Exported> {
    let wanted = options.cells.unwrap_or(plan.len());
    let metadata = [
        (key::FORMAT, format::VERSION.to_string()),
        (key::PRODUCT, env!("CARGO_PKG_VERSION").to_owned()),
        (key::SOLVER, solver_version()),
        (key::CELLS, wanted.to_string()),
        (key::SWEEP, plan.text().to_owned()),
    ]
    .into_iter()
    .chain(options.revision.clone().map(|hash| (key::REVISION, hash)));
    let metadata = Vec::from_iter(metadata.map(|(key, value)| (key.to_owned(), value)));
    let target = Target {
        dir,
        csv: options.csv,
    };
    let check = || guard::check_replaceable(dir, plan, options, Some(&|_| true));
    check()?;
    pending::remove_abandoned(dir);
    let sizes = plan.module_sizes();
    let mut cells = Sink::new(&target, RESULTS_FILE, results::columns(&sizes))?;
    let mut spans = Sink::new(&target, SPANS_FILE, details::span_columns(&sizes))?;
    let mut nodes = Sink::new(&target, NODES_FILE, details::node_columns())?;
    let mut routes = options
        .routes
        .then(|| Sink::new(&target, ROUTES_FILE, details::route_columns()))
        .transpose()?;
    let mut trace = (plan.settings().trace)
        .then(|| Sink::new(&target, TRACE_FILE, details::trace_columns()))
        .transpose()?;

    let (mut summary, mut rows, mut last_name) = (Summary::default(), 0, None);
    let (mut obstacles, mut families) = (Obstacles::default(), Families::default());
    let mut risks = Risks::read(dir);
    for index in 0..plan.network_count() {
        let Some(found) = plan.rows_beside(index, &options.others, &mut *lookup)? else {
            continue;
        };
        let (info, network) = (&found.info, &found.network);
        let (baseline, family) = (Baseline::of(network), families.name(info, network));
        let mut lists = Lists::new();
        for row in &found.rows {
            let design = row.record.design.as_ref();
            let tempering = design.map(|design| baseline.measure(network, design));
            let [restorability, downtime_minutes] = design.map_or([None; 2], |design| {
                risks.of(
                    network,
                    plan.job(row.index).route_rules(),
                    design,
                    &mut lists,
                )
            });
            cells.push(
                results::Cell {
                    plan,
                    info,
                    network,
                    family: &family,
                    baseline: &baseline,
                    row,
                    tempering,
                    footprint: design.map(|design| Footprint::of(network, design)),
                    restorability,
                    downtime_minutes,
                }
                .values(&sizes),
            )?;
            summary.add(plan, &family, row);
            if row.record.status == Status::Infeasible {
                let message = row.record.message.as_deref().unwrap_or_default();
                obstacles.add_infeasible(&row.cell, message);
            }
            let Some(design) = design else { continue };
            let key = row.key.to_string();
            let bill = plan.bill(network, row);
            details::push_spans(&mut spans, row, network, design, bill.as_ref(), &sizes)?;
            if let Some(routes) = &mut routes {
                details::push_routes(routes, &key, network, design)?;
            }
            if let Some(trace) = &mut trace {
                details::push_trace(trace, &key, row)?;
            }
        }
        rows += found.rows.len();
        // A network comes once for each scale, with the same nodes.
        if last_name.as_ref() != Some(&info.name) {
            details::push_nodes(&mut nodes, &info.name, network)?;
            last_name = Some(info.name.clone());
        }
    }

    let staged_files: Vec<_> = [cells, spans, nodes]
        .into_iter()
        .chain(routes)
        .chain(trace)
        .map(|sink| sink.finish(&metadata))
        .collect::<Result<_>>()?;
    let staged_files: Vec<_> = staged_files.into_iter().flatten().collect();
    // A long export leaves time for a file to appear.
    check()?;
    guard::note(dir, &staged_files)?;
    // The main table appears last, so whoever waits for it finds the others in place.
    let mut files: Vec<PathBuf> = staged_files
        .into_iter()
        .rev()
        .map(|staged| staged.publish())
        .collect::<Result<_>>()?;
    files.reverse();
    risks.keep();
    let possible = [
        RESULTS_FILE,
        SPANS_FILE,
        NODES_FILE,
        ROUTES_FILE,
        TRACE_FILE,
    ]
    .map(|file| dir.join(file));
    let possible = possible
        .into_iter()
        .flat_map(|file| [file.with_extension("csv"), file]);
    let outdated = possible
        .filter(|file| !files.contains(file) && guard::was_exported(file))
        .collect();
    Ok(Exported {
        files,
        outdated,
        rows,
        cells: wanted.max(rows),
        false_claims: summary.false_claims(),
        summary: summary.table(),
        infeasible: obstacles.explain(|cells| if cells == 1 { "is" } else { "are" }),
    })
}

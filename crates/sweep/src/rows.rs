//! The finished cells of one network, side by side.

use std::collections::HashSet;

use spansweep_design::{Design, Method, Prices, Problem};
use spansweep_network::Network;

use crate::{Cell, Checker, InputError, Job, JobKey, NetworkInfo, Plan, Record, Status};

/// One network and its finished cells, in the plan's order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetworkRows<T> {
    /// Its name and origin.
    pub info: NetworkInfo,
    /// The network, with its demands scaled.
    pub network: Network,
    /// The cells that have a record.
    pub rows: Vec<Row<T>>,
}

/// One finished cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row<T> {
    /// The cell's number in the plan.
    pub index: usize,
    /// Its labels.
    pub cell: Cell,
    /// Its key.
    pub key: JobKey,
    /// Its record, with a related cell's design if that is valid here and better.
    pub record: Record,
    /// What the lookup gave with the record.
    pub extra: T,
    /// Its prices. Only a cell that failed for its prices has none.
    pub prices: Option<Prices>,
    /// How much less it costs than the PMSCP cell that differs only in its method. PMSCP cells
    /// have none.
    pub saving_percent: Option<f64>,
}

impl<T> Row<T> {
    /// An amount of the record in the user's own unit of money.
    pub fn real(&self, amount: u64) -> Option<f64> {
        self.prices.as_ref().map(|prices| prices.to_real(amount))
    }

    /// The design's cost.
    pub fn cost(&self) -> Option<f64> {
        self.real(self.record.design.as_ref()?.cost)
    }

    /// The bound on the cost or, for PMSCP, on the weighted spare total.
    pub fn lower_bound(&self) -> Option<f64> {
        self.real(self.record.lower_bound?)
    }
}

impl Plan {
    /// The rows of one network, or `None` if none of its cells is finished. `lookup` gives the
    /// stored record of a key, with anything else that should stay beside it.
    ///
    /// Unless the sweep turns sharing off, no row is beaten by a related cell's design.
    pub fn rows<T, E: From<InputError>>(
        &self,
        network: usize,
        mut lookup: impl FnMut(&JobKey) -> Result<Option<(Record, T)>, E>,
    ) -> Result<Option<NetworkRows<T>>, E> {
        let mut found = Vec::new();
        for index in self.cells_of(network) {
            if let Some((record, extra)) = lookup(&self.key(index))? {
                found.push((index, self.job(index), record, extra));
            }
        }
        let Some((_, first, ..)) = found.first() else {
            return Ok(None);
        };
        let scaled = first.network()?;

        let mut offers = Vec::new();
        if self.settings().share && found.iter().any(|(_, _, record, _)| is_open(record)) {
            let mut offered = HashSet::new();
            let mut offer = |key: JobKey, cell: usize, record: &Record| {
                if let Some(design) = &record.design
                    && offered.insert(flows_of(design))
                {
                    offers.push(Offer {
                        finder: record.design_from.unwrap_or(key),
                        design: design.clone(),
                        is_joint: self.cell(cell).method.is_joint(),
                    });
                }
            };
            found
                .iter()
                .for_each(|(cell, job, record, _)| offer(job.key(), *cell, record));
            for cell in self.twins_of(network).flat_map(|twin| self.cells_of(twin)) {
                let key = self.key(cell);
                if let Some((record, _)) = lookup(&key)? {
                    offer(key, cell, &record);
                }
            }
        }

        let mut checker = Checker::new();
        let mut rows = Vec::with_capacity(found.len());
        for (index, job, mut record, extra) in found {
            let problem = job.problem_on(scaled.clone()).ok();
            if let Some(problem) = problem.as_ref().filter(|_| is_open(&record)) {
                take_best(&mut checker, &job, problem, &offers, &mut record);
            }
            rows.push(Row {
                index,
                cell: self.cell(index),
                key: job.key(),
                record,
                extra,
                prices: problem.map(|problem| problem.prices),
                saving_percent: None,
            });
        }
        self.add_savings(&mut rows);
        Ok(Some(NetworkRows {
            info: self.network_info(network),
            network: scaled,
            rows,
        }))
    }

    fn add_savings<T>(&self, rows: &mut [Row<T>]) {
        let methods = &self.axes.methods;
        let Some(pmscp) = methods.iter().position(|&method| method == Method::Pmscp) else {
            return;
        };
        let schemes = self.axes.schemes.len();
        for position in 0..rows.len() {
            let row = &rows[position];
            let method = self.axes.place(row.index).method;
            let benchmark = row.index - method * schemes + pmscp * schemes;
            let base = rows.binary_search_by_key(&benchmark, |row| row.index).ok();
            let base = base
                .filter(|_| method != pmscp)
                .and_then(|base| rows[base].cost());
            let costs = base.filter(|&base| base > 0.0).zip(row.cost());
            rows[position].saving_percent = costs.map(|(base, cost)| 100.0 * (base - cost) / base);
        }
    }
}

/// Whether another cell's design could improve the record.
fn is_open(record: &Record) -> bool {
    !record.status.is_proved() && (record.design.is_some() || record.status != Status::Failed)
}

/// A related cell's design.
struct Offer {
    finder: JobKey,
    design: Design,
    /// Whether its working routes may be other than the shortest paths.
    is_joint: bool,
}

fn take_best(
    checker: &mut Checker,
    job: &Job,
    problem: &Problem,
    offers: &[Offer],
    record: &mut Record,
) {
    for Offer {
        finder,
        design,
        is_joint,
    } in offers
    {
        let adopted = match job.method().is_joint() && !is_joint {
            true => checker.adopt_on_shortest_paths(problem, design),
            false => checker.adopt(job, problem, record, design),
        };
        if let Ok(Some(adopted)) = adopted {
            let objective = problem.objective(&adopted);
            if record.is_beaten_by(objective) {
                record.take(
                    adopted,
                    objective,
                    Some(*finder).filter(|&key| key != job.key()),
                );
            }
        }
    }
}

/// What a design is apart from its modules, which each cell chooses anew.
fn flows_of(design: &Design) -> Vec<(usize, u64, Vec<u32>)> {
    let working = design
        .working
        .iter()
        .map(|flow| (flow.demand, flow.flow, flow.spans.clone()));
    let restoration = design.restoration.iter();
    working
        .chain(restoration.map(|flow| (flow.failed, flow.flow, flow.spans.clone())))
        .collect()
}

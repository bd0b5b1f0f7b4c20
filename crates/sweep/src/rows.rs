//! The finished cells of one network, side by side.

use std::collections::{HashMap, HashSet};

use spansweep_design::{Design, Method, Prices, Problem, Verdict};
use spansweep_network::Network;

use crate::best::Best;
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
    /// Its record, with a related cell's design or bound if that is valid here and better.
    pub record: Record,
    /// What the lookup gave with the record.
    pub extra: T,
    /// Its prices. Only a cell that failed for its prices has none.
    pub prices: Option<Prices>,
    /// How much less it costs than the PMSCP cell that differs only in its method. PMSCP cells
    /// have none.
    pub saving_percent: Option<f64>,
    /// The key that it shares with the cells that differ only in how they are solved.
    pub problem_key: JobKey,
    /// The best that those cells know between them.
    pub best: Best,
}

/// A span's verdict, with the best cost and the bound each way in the user's own unit. A cost is
/// `None` if no such design is known, and a bound if there is none at all.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "they are the columns of `spans.parquet`")]
pub struct Stakes {
    pub verdict: Verdict,
    pub cost_if_kept: Option<f64>,
    pub bound_if_kept: Option<f64>,
    pub cost_if_dropped: Option<f64>,
    pub bound_if_dropped: Option<f64>,
}

impl Stakes {
    /// The columns of the [`amounts`](Self::amounts).
    pub const COLUMNS: [&str; 4] = [
        "cost_if_kept",
        "bound_if_kept",
        "cost_if_dropped",
        "bound_if_dropped",
    ];

    /// The costs and bounds.
    pub fn amounts(self) -> [Option<f64>; 4] {
        [
            self.cost_if_kept,
            self.bound_if_kept,
            self.cost_if_dropped,
            self.bound_if_dropped,
        ]
    }
}

impl<T> Row<T> {
    /// The verdict on the span at this position, if verdicts were sought.
    #[doc(hidden)]
    pub fn stakes(&self, span: usize) -> Option<Stakes> {
        let own = self.record.verdicts.get(span)?;
        let real = |amount: Option<u64>| self.real(amount?);
        Some(Stakes {
            verdict: own.verdict(),
            cost_if_kept: real(own.kept.cost),
            bound_if_kept: real(own.kept.lower_bound),
            cost_if_dropped: real(own.dropped.cost),
            bound_if_dropped: real(own.dropped.lower_bound),
        })
    }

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
        self.real(self.record.proved_bound()?)
    }

    /// The bound that its engine claims, if a verified design of its problem is below that.
    pub fn refuted_claim(&self) -> Option<f64> {
        // The claim is a solver's floating point.
        const TOLERANCE: f64 = 1e-6;
        let best = self.real(self.best.objective?)?;
        (self.record.claimed_lower_bound).filter(|&claim| claim > best + TOLERANCE * best.max(1.0))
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
        lookup: impl FnMut(&JobKey) -> Result<Option<(Record, T)>, E>,
    ) -> Result<Option<NetworkRows<T>>, E> {
        self.rows_beside(network, &HashMap::new(), lookup)
    }

    /// The same, where `others` has the keys of further stored cells, by the keys of their problems.
    #[doc(hidden)]
    pub fn rows_beside<T, E: From<InputError>>(
        &self,
        network: usize,
        others: &HashMap<JobKey, Vec<JobKey>>,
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
                    && offered.insert((self.at(cell).manner(), flows_of(design)))
                {
                    offers.push(Offer {
                        cell,
                        finder: record.design_from.unwrap_or(key),
                        design: design.clone(),
                        is_joint: self.at(cell).method().is_joint(),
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
                let offers = offers
                    .iter()
                    .filter(|offer| self.may_help(offer.cell, index));
                take_best(&mut checker, &job, problem, offers, &mut record);
            }
            rows.push(Row {
                index,
                cell: self.cell(index),
                key: job.key(),
                record,
                extra,
                prices: problem.map(|problem| problem.prices),
                saving_percent: None,
                problem_key: self.problem_key(index),
                best: Best::default(),
            });
        }
        self.add_bounds(&mut rows);
        self.add_savings(&mut rows);
        add_bests(&mut rows, others, |key| {
            Ok::<_, E>(lookup(key)?.map(|found| found.0))
        })?;
        Ok(Some(NetworkRows {
            info: self.network_info(network),
            network: scaled,
            rows,
        }))
    }

    /// Raises each open row's bound to those of the cells whose problems relax its own.
    fn add_bounds<T>(&self, rows: &mut [Row<T>]) {
        for position in 0..rows.len() {
            if !self.settings().share || !is_open(&rows[position].record) {
                continue;
            }
            let looser = (self.relaxations(rows[position].index))
                .filter_map(|cell| rows.binary_search_by_key(&cell, |row| row.index).ok())
                .map(|other| &rows[other].record);
            let bounds = looser.filter_map(|own| Some((own.proved_bound()?, own.rests_on_highs)));
            if let Some(bound) = bounds.max() {
                rows[position].record.take_bound(bound);
            }
        }
    }

    fn add_savings<T>(&self, rows: &mut [Row<T>]) {
        let (methods, schemes) = (&self.axes.methods, self.axes.schemes.len());
        for position in 0..rows.len() {
            let row = &rows[position];
            let first = row.index - self.axes.place(row.index).method * schemes;
            let pmscp = (0..methods.len()).filter(|&place| methods[place] == Method::Pmscp);
            let mut cells = pmscp.map(|place| first + place * schemes);
            let dual_level = |cell| self.at(cell).options().dual_level;
            let benchmark = cells.find(|&cell| {
                self.may_help(cell, row.index) && dual_level(cell) == dual_level(row.index)
            });
            let base =
                benchmark.and_then(|cell| rows.binary_search_by_key(&cell, |row| row.index).ok());
            let base = base
                .filter(|_| row.cell.method != Method::Pmscp)
                .and_then(|base| rows[base].cost());
            let costs = base.filter(|&base| base > 0.0).zip(row.cost());
            rows[position].saving_percent = costs.map(|(base, cost)| 100.0 * (base - cost) / base);
        }
    }
}

/// Gives each row the best of its problem, and says so where that refutes its engine's claim.
fn add_bests<T, E>(
    rows: &mut [Row<T>],
    others: &HashMap<JobKey, Vec<JobKey>>,
    mut lookup: impl FnMut(&JobKey) -> Result<Option<Record>, E>,
) -> Result<(), E> {
    let mut known = HashMap::<JobKey, Vec<Best>>::new();
    for row in rows.iter() {
        known
            .entry(row.problem_key)
            .or_default()
            .push(Best::of(row.key, &row.record));
    }
    let mut bests = HashMap::new();
    for (problem, mut known) in known {
        for key in others.get(&problem).into_iter().flatten() {
            known.extend(lookup(key)?.map(|record| Best::of(*key, &record)));
        }
        bests.insert(problem, Best::among(&known));
    }
    for row in rows {
        row.best = bests[&row.problem_key];
        if let Some((claim, best)) = row
            .refuted_claim()
            .zip(row.best.objective.and_then(|own| row.real(own)))
        {
            let said = row
                .record
                .message
                .take()
                .map(|said| said + "; ")
                .unwrap_or_default();
            let refuted =
                format!("its claimed bound of {claim} is false, since a valid design has {best}");
            row.record.message = Some(said + &refuted);
        }
    }
    Ok(())
}

/// Whether another cell's design could improve the record. A user's engine shows only what it did.
fn is_open(record: &Record) -> bool {
    !record.is_external
        && !record.status.is_proved()
        && (record.design.is_some() || record.status != Status::Failed)
}

/// A related cell's design.
struct Offer {
    cell: usize,
    finder: JobKey,
    design: Design,
    /// Whether its working routes may be other than the shortest paths.
    is_joint: bool,
}

fn take_best<'a>(
    checker: &mut Checker,
    job: &Job,
    problem: &Problem,
    offers: impl Iterator<Item = &'a Offer>,
    record: &mut Record,
) {
    for Offer {
        finder,
        design,
        is_joint,
        cell: _,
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
    let multiple = design.multiple.iter().flat_map(|own| &own.restoration);
    let restoration = design.restoration.iter().chain(multiple);
    working
        .chain(restoration.map(|flow| (flow.failed, flow.flow, flow.spans.clone())))
        .collect()
}

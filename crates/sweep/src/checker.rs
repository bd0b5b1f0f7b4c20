//! The check of a record that another process made, or that was read from a store.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use spansweep_design::{Design, Method, Problem, adopt, verify};
use spansweep_network::{Network, Routes};

use crate::key::{Digest, Hasher};
use crate::{CheckError, Job, Record, Status};

/// Checks records against their jobs. It keeps recent networks and route lists, in some tens of
/// megabytes, so the cells of one network are best given to one checker.
#[derive(Default)]
pub struct Checker {
    networks: Cache<Digest, Network>,
    routes: Cache<Digest, Routes>,
}

impl Checker {
    /// A checker with nothing kept yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Checks that the record's design solves the job, and that its figures fit its status.
    ///
    /// A bound is a claim about all designs, so it can be checked only against the one at hand.
    pub fn check(&mut self, job: &Job, record: &Record) -> Result<(), CheckError> {
        let unkeyed_failure = record.key.is_none() && record.design.is_none();
        require(
            record.key == Some(job.key()) || (unkeyed_failure && record.status == Status::Failed),
            "the record belongs to another cell",
        )?;
        is_consistent(record)?;
        if record.design.is_none() && record.faulty_spans.is_empty() {
            return Ok(());
        }
        let problem = self.problem(job)?;
        let spans = problem.network.spans().len();
        require(
            record.faulty_spans.iter().all(|&span| span < spans),
            "a span at fault does not exist",
        )?;
        let Some(design) = &record.design else {
            return Ok(());
        };
        verify(&problem, &*self.routes(job, &problem)?, design).map_err(fault)?;
        require(
            record.objective == Some(problem.objective(design)),
            "the stated objective is not that of the design",
        )
    }

    /// Checks that no design among `others`, the records of related cells, disproves the record's
    /// bound or its claim that no design exists.
    pub fn cross_check<'a>(
        &mut self,
        job: &Job,
        record: &Record,
        others: impl IntoIterator<Item = &'a Record>,
    ) -> Result<(), CheckError> {
        let bound = match record.status {
            Status::Infeasible => u64::MAX,
            _ => record.lower_bound.unwrap_or(0),
        };
        let mut designs = others
            .into_iter()
            .filter_map(|other| other.design.as_ref())
            .peekable();
        if bound == 0 || designs.peek().is_none() {
            return Ok(());
        }
        let problem = self.problem(job)?;
        for design in designs {
            if let Some(adopted) = self.adopt(job, &problem, record, design)? {
                require(
                    problem.objective(&adopted) >= bound,
                    "a related cell's design is valid here, and beats what the record calls best",
                )?;
            }
        }
        Ok(())
    }

    fn problem(&mut self, job: &Job) -> Result<Problem, CheckError> {
        let size = |network: &Network| network.demands().len() + 4 * network.spans().len();
        let network = self
            .networks
            .get(job.content(), size, || job.network().map_err(fault))?;
        job.problem_on(Network::clone(&network)).map_err(fault)
    }

    /// Another cell's design at this cell's prices, if it is valid here and not the record's own.
    pub(crate) fn adopt(
        &mut self,
        job: &Job,
        problem: &Problem,
        record: &Record,
        design: &Design,
    ) -> Result<Option<Design>, CheckError> {
        if record
            .design
            .as_ref()
            .is_some_and(|own| !could_differ(job, own, design))
        {
            return Ok(None);
        }
        Ok(adopt(problem, &*self.routes(job, problem)?, design))
    }

    fn routes(&mut self, job: &Job, problem: &Problem) -> Result<Arc<Routes>, CheckError> {
        let key = Hasher::new("routes")
            .digest(job.content())
            .digest(crate::axes::rules_digest(&problem.routes))
            .number((problem.method == Method::Mjcp).into())
            .finish();
        let network = &problem.network;
        let size = |routes: &Routes| {
            let working = (0..network.demands().len()).map(|demand| routes.working(demand).len());
            let restoration = (0..network.spans().len()).map(|span| routes.restoration(span).len());
            working.chain(restoration).sum()
        };
        self.routes
            .get(key, size, || problem.list_routes().map_err(fault))
    }
}

/// Whether an offer could be another valid design of the cell, judged without listing routes.
fn could_differ(job: &Job, own: &Design, offer: &Design) -> bool {
    let mut spans = own.spans.iter().zip(&offer.spans);
    if spans.all(|(own, offer)| own.working == offer.working) {
        own.restoration != offer.restoration
    } else {
        job.method() == Method::Mjcp
    }
}

fn is_consistent(record: &Record) -> Result<(), CheckError> {
    let designed = record.design.is_some();
    require(
        match record.status {
            Status::Optimal | Status::Feasible => designed,
            Status::Infeasible | Status::NoSolution => !designed,
            Status::Failed => true,
        },
        "the status and the presence of a design disagree",
    )?;
    require(
        record.objective.is_some() == designed && (record.lower_bound.is_some() || !designed),
        "a design must come with its objective and a bound",
    )?;
    require(
        !designed || record.lower_bound <= record.objective,
        "the lower bound is above the design's objective",
    )?;
    require(
        record.status != Status::Optimal || record.lower_bound == record.objective,
        "the status is optimal, but the bound is below the objective",
    )?;
    if let Some(range) = record.elimination_range {
        let eliminated = record.design.as_ref().map(Design::spans_eliminated);
        require(
            eliminated.is_some_and(|count| (range.min..=range.max).contains(&count)),
            "the design lies outside its own elimination range",
        )?;
    }
    if let Some(kept) = record.keep_all {
        require(
            kept.cost >= kept.lower_bound.max(record.lower_bound.unwrap_or(0)),
            "keeping every span is said to cost less than a lower bound",
        )?;
    }
    require(
        record.solve_seconds.is_finite() && record.solve_seconds >= 0.0,
        "the solve time is not a duration",
    )?;
    require(
        record.message.as_ref().map_or(0, String::len) <= Record::MAX_MESSAGE_BYTES,
        "the message is too long",
    )
}

fn require(holds: bool, otherwise: &str) -> Result<(), CheckError> {
    if holds { Ok(()) } else { Err(fault(otherwise)) }
}

fn fault(cause: impl ToString) -> CheckError {
    CheckError(cause.to_string())
}

/// Two generations of values. When the new one is full, whatever it has not taken over from the
/// old one is dropped.
struct Cache<K, V> {
    new: HashMap<K, Arc<V>>,
    old: HashMap<K, Arc<V>>,
    size: usize,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self {
            new: HashMap::new(),
            old: HashMap::new(),
            size: 0,
        }
    }
}

impl<K: Hash + Eq, V> Cache<K, V> {
    /// In routes or demands, each of which takes some tens of bytes.
    const GENERATION_SIZE: usize = 500_000;

    fn get<E>(
        &mut self,
        key: K,
        size_of: impl FnOnce(&V) -> usize,
        make: impl FnOnce() -> Result<V, E>,
    ) -> Result<Arc<V>, E> {
        if let Some(value) = self.new.get(&key) {
            return Ok(value.clone());
        }
        let value = match self.old.remove(&key) {
            Some(value) => value,
            None => Arc::new(make()?),
        };
        if self.size >= Self::GENERATION_SIZE {
            self.old = std::mem::take(&mut self.new);
            self.size = 0;
        }
        self.size += size_of(&value) + 16;
        self.new.insert(key, value.clone());
        Ok(value)
    }
}

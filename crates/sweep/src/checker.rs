//! The check of a record that another process made, or that was read from a store.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use spansweep_design::{Design, Method, Problem, RouteRequest, adopt, verify};
use spansweep_network::{Network, Routes};

use crate::cache::{Cache, Request};
use crate::source::Recipe;
use crate::{CheckError, Job, Record, Status, trace, verdicts};

/// Checks records against their jobs. It keeps recent networks and route lists, in some tens of
/// megabytes, so the cells of one network are best given to one checker.
#[derive(Default)]
pub struct Checker {
    networks: Cache<NetworkRequest>,
    routes: Cache<RouteRequest>,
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
        is_consistent(job, record)?;
        require(
            record.design.is_none() || record.is_external == job.is_external(),
            "the record misstates whose engine made it",
        )?;
        require(
            record.verdicts.is_empty() || job.options.has_verdicts(job.method()),
            "the record has verdicts that its job does not give",
        )?;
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
        verify(&problem, &*self.routes(&problem)?, design).map_err(fault)?;
        require(
            record.objective == Some(problem.objective(design)),
            "the stated objective is not that of the design",
        )
    }

    /// Checks that no design among `others`, the records of related cells, disproves the record's
    /// bound, its verdicts or its claim that no design exists.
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
                    problem.objective(&adopted) >= bound
                        && !verdicts::are_refuted_by(&record.verdicts, &adopted),
                    "a related cell's design is valid here, and beats what the record calls best",
                )?;
            }
        }
        Ok(())
    }

    fn problem(&mut self, job: &Job) -> Result<Problem, CheckError> {
        let request = NetworkRequest {
            recipe: job.recipe.clone(),
            demand_scale: job.demand_scale,
        };
        let network = self.networks.get(request).map_err(fault)?;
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
        Ok(adopt(problem, &*self.routes(problem)?, design))
    }

    /// Like [`adopt`](Self::adopt), for a design that works on shortest paths only. It lists no other
    /// working routes, which on a large network are most of the time and the memory.
    pub(crate) fn adopt_on_shortest_paths(
        &mut self,
        problem: &Problem,
        design: &Design,
    ) -> Result<Option<Design>, CheckError> {
        let mut fixed = problem.clone();
        fixed.method = Method::Mscp;
        Ok(adopt(problem, &*self.routes(&fixed)?, design))
    }

    fn routes(&mut self, problem: &Problem) -> Result<Arc<Routes>, CheckError> {
        self.routes.get(problem.route_request()).map_err(fault)
    }
}

#[derive(PartialEq)]
struct NetworkRequest {
    recipe: Recipe,
    demand_scale: f64,
}

// A NaN, from damaged bytes, makes no network and so is never kept.
impl Eq for NetworkRequest {}

impl Hash for NetworkRequest {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.recipe.name(), self.demand_scale.to_bits()).hash(state);
    }
}

impl Request for NetworkRequest {
    type Value = Network;

    fn make(&self) -> Result<Network, String> {
        self.recipe.network(self.demand_scale)
    }

    fn size(&self, network: &Network) -> usize {
        size_of_network(network)
    }
}

impl Request for RouteRequest {
    type Value = Routes;

    fn make(&self) -> Result<Routes, String> {
        self.list(None).map_err(|error| error.to_string())
    }

    fn size(&self, routes: &Routes) -> usize {
        // Routes that were counted need not have been kept.
        let network = self.network();
        let working = (0..network.demands().len()).map(|demand| routes.working(demand).len());
        let restoration = (0..network.spans().len()).map(|span| routes.restoration(span).len());
        size_of_network(network) + working.chain(restoration).sum::<usize>()
    }
}

fn size_of_network(network: &Network) -> usize {
    network.demands().len() + 4 * network.spans().len()
}

/// Whether an offer could be another valid design of the cell, judged without listing routes.
fn could_differ(job: &Job, own: &Design, offer: &Design) -> bool {
    let mut spans = own.spans.iter().zip(&offer.spans);
    if spans.all(|(own, offer)| own.working == offer.working) {
        own.restoration != offer.restoration || own.multiple != offer.multiple
    } else {
        job.method().is_joint()
    }
}

fn is_consistent(job: &Job, record: &Record) -> Result<(), CheckError> {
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
        // Under bounds on the count, keeping every span need not be a design of the cell.
        let may_keep_all = job.options.count(job.method()) == (0, None);
        let bound = record.lower_bound.filter(|_| may_keep_all).unwrap_or(0);
        require(
            kept.cost >= kept.lower_bound.max(bound),
            "keeping every span is said to cost less than a lower bound",
        )?;
    }
    if let Some(cause) = trace::fault(record) {
        return Err(fault(cause));
    }
    if let Some(cause) = verdicts::fault(record) {
        return Err(fault(cause));
    }
    require(
        !record.is_external
            || (record.lower_bound.unwrap_or(0) == 0
                && record.keep_all.is_none()
                && record.elimination_range.is_none()),
        "a user's engine can only claim a bound",
    )?;
    require(
        record.claimed_lower_bound.is_none_or(f64::is_finite),
        "the claimed bound is not a number",
    )?;
    require(
        [record.solve_seconds, record.earlier_seconds]
            .iter()
            .all(|seconds| (0.0..1e18).contains(seconds)),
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

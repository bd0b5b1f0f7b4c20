//! A problem's usable routes, laid out flat for the engines. It knows nothing of prices.

mod failures;
mod obstacle;
mod oracle;
mod route_table;

use std::ops::Range;
use std::sync::Arc;

use spansweep_network::graph::{Flow, Graph, Length};
use spansweep_network::{Route, Routes};

pub(crate) use self::failures::{Failures, Outage};
pub(crate) use self::obstacle::Obstacle;
pub(crate) use self::oracle::Cheapest;
use self::oracle::Rule;
pub(crate) use self::route_table::RouteTable;
use crate::{Method, Problem, RestorationLevel};

/// Past so many routes for each demand, or for each outage, a search pays for passing over them all.
const PLENTY_WORKING: usize = 24;
const PLENTY_RESTORATION: usize = 48;

/// Whether something holds of each kind of route.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Kinds {
    pub working: bool,
    pub restoration: bool,
}

impl Kinds {
    pub fn any(self) -> bool {
        self.working || self.restoration
    }
}

/// A span as one failure sees it: one row of equation 3.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Loan {
    /// `None` for the intact network, which borrows nothing.
    pub failure: Option<u32>,
    pub span: u32,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Instance {
    pub nodes: usize,
    pub ends: Vec<[usize; 2]>,
    pub graph: Graph,
    /// Each span's level when it fails alone.
    pub levels: Vec<RestorationLevel>,
    pub failures: Failures,
    /// The spans that can carry anything, and those that can carry working units.
    pub for_sale: Vec<bool>,
    pub workable: Vec<bool>,
    /// The kinds whose tables are empty. Only the oracle knows their routes.
    pub unlisted: Kinds,
    /// Those of them of which every simple path is eligible.
    pub unlimited: Kinds,
    /// The kinds that are unlisted, or have long lists.
    pub plentiful: Kinds,
    rules: [Rule; 2],
    pub demand_ends: Vec<[usize; 2]>,
    pub units: Vec<u64>,
    /// Every demand has at least one route, if they are listed.
    pub working: RouteTable,
    /// It has a group for each outage.
    pub restoration: RouteTable,
    /// For each span, the working routes over it whose demands have a choice.
    pub crossings: Vec<Vec<u32>>,
    /// Whether any demand has a choice of routes.
    pub joint: bool,
    /// Whether it has only some of the eligible routes.
    pub is_sample: bool,
    /// The first entries are those of the intact network, one for each span in order. Each
    /// failure's follow together.
    pub loans: Vec<Loan>,
    pub loans_of_span: Vec<Vec<u32>>,
    first_loan: Vec<usize>,
    /// Parallel to the hops of `restoration`.
    loan_of_hop: Vec<u32>,
    /// The working units on each span from demands that have one route.
    pub forced: Vec<u64>,
    /// The units of all the demands that could cross each span.
    most_working: Vec<u64>,
    /// No span needs more capacity than this.
    pub ceiling: Vec<u64>,
}

impl Instance {
    /// Keeps the routes that can carry flow under `method`.
    ///
    /// Unless spans have limits, a design exists exactly when every demand keeps a route.
    pub fn new(problem: &Problem, method: Method, routes: &Routes) -> Result<Self, Obstacle> {
        let network = &problem.network;
        let count = network.spans().len();
        // No span works more than the total demand.
        let failures = Failures::new(problem).simplified_for(network.total_demand());
        let levels = Vec::from_iter(failures.outages[..count].iter().map(|outage| outage.level));
        let for_sale: Vec<bool> = problem
            .prices
            .spans()
            .iter()
            .map(|span| span.most_capacity() != Some(0))
            .collect();
        let bare = (0..count).filter(|&span| problem.prices.spans()[span].kept && !for_sale[span]);
        if bare.clone().next().is_some() {
            return Err(Obstacle::not_keepable(problem, bare.collect()));
        }
        let ends = Vec::from_iter(
            network
                .spans()
                .iter()
                .map(|span| [span.source, span.target]),
        );
        let graph = Graph::of_spans(network.nodes().len(), network.spans());
        let counts = routes.counts();
        let unlisted = Kinds {
            working: !routes.lists_working() && method.is_joint(),
            restoration: !routes.lists_restoration(),
        };
        let unlimited = Kinds {
            working: counts.any_working && method.is_joint(),
            restoration: counts.any_restoration,
        };
        let [of_demands, of_spans] = routes.sets();
        let hop = |is_usable: bool| if is_usable { 1 } else { u64::BARRED };
        let within =
            |allowed: &[bool], route: &[u32]| route.iter().all(|&span| allowed[span as usize]);
        let lends = |failure: usize, span: usize| for_sale[span] && !failures.cuts(failure, span);
        let restoring = |&Outage { failure, span, .. }: &Outage| {
            let is_usable =
                move |route: &&Route| route.iter().all(|&other| lends(failure, other as usize));
            routes.restoration(span).iter().filter(is_usable)
        };
        let is_survived = |outage: &Outage| match unlisted.restoration {
            _ if outage.level == RestorationLevel::NONE => true,
            true => {
                (of_spans.cheapest(outage.span, |span| hop(lends(outage.failure, span)))).is_some()
            }
            false => restoring(outage).next().is_some(),
        };
        let is_workable =
            |span: usize| for_sale[span] && failures.of_span(span).iter().all(is_survived);
        let workable = Vec::from_iter((0..count).map(is_workable));

        let mut working = RouteTable::default();
        let mut stranded = Vec::new();
        let mut faulty = vec![false; count];
        let parts = graph.components_among(|span| workable[span]);
        for (demand, pair) in network.demands().iter().enumerate() {
            let most = if method.is_joint() { usize::MAX } else { 1 };
            let eligible = routes.working(demand).iter().take(most);
            let usable = eligible.clone().filter(|route| within(&workable, route));
            working.push_group(usable.clone().filter(|_| !unlisted.working));
            let is_carried = usable.clone().next().is_some()
                || unlisted.working
                    && parts[pair.source] == parts[pair.target]
                    && (unlimited.working
                        || of_demands
                            .cheapest(demand, |span| hop(workable[span]))
                            .is_some());
            if !is_carried {
                stranded.push(demand);
                eligible
                    .flatten()
                    .for_each(|&span| faulty[span as usize] = !workable[span as usize]);
            }
        }
        if !stranded.is_empty() {
            // A faulty span that is for sale has some failure in which it has no route.
            let fatal = |span: usize| {
                let outage = failures.of_span(span).iter().find(|own| !is_survived(own));
                Some(failures.of(outage.filter(|_| for_sale[span])?.failure))
            };
            return Err(Obstacle::new(problem, &stranded, &faulty, fatal));
        }

        let demands = network.demands().iter();
        let mut instance = Self {
            nodes: network.nodes().len(),
            ends,
            graph,
            levels,
            failures: failures.clone(),
            unlisted,
            unlimited,
            rules: [method.is_joint().then_some(of_demands), Some(of_spans)]
                .map(|set| Rule(set.map(Arc::clone))),
            demand_ends: demands
                .clone()
                .map(|demand| [demand.source, demand.target])
                .collect(),
            units: demands.map(|demand| demand.units).collect(),
            for_sale: for_sale.clone(),
            workable,
            ..Self::default()
        };
        instance.set_working(working);
        let mut restoration = RouteTable::default();
        for outage in &failures.outages {
            let is_needed = !unlisted.restoration && instance.most_restored(outage) > 0;
            restoration.push_group(restoring(outage).filter(|_| is_needed));
        }
        instance.plentiful = Kinds {
            working: unlisted.working
                || instance.working.len() > PLENTY_WORKING * instance.units.len(),
            restoration: unlisted.restoration
                || restoration.len() > PLENTY_RESTORATION * failures.outages.len(),
        };
        instance.set_restoration(restoration);
        Ok(instance)
    }

    /// The problem with only these routes. Its designs are valid here, but its bounds are not.
    pub fn restricted(&self, [working, restoration]: &[Vec<Vec<Route>>; 2]) -> Self {
        let mut instance = Self {
            nodes: self.nodes,
            ends: self.ends.clone(),
            graph: self.graph.clone(),
            levels: self.levels.clone(),
            failures: self.failures.clone(),
            demand_ends: self.demand_ends.clone(),
            units: self.units.clone(),
            for_sale: self.for_sale.clone(),
            workable: self.workable.clone(),
            is_sample: true,
            ..Self::default()
        };
        instance.set_working(RouteTable::from_lists(working));
        instance.set_restoration(RouteTable::from_lists(restoration));
        instance.joint = self.joint;
        instance
    }

    /// The working and the restoration routes of the kinds that are not plentiful.
    pub fn short_lists(&self) -> [Vec<Vec<Route>>; 2] {
        let lists = |table: &RouteTable, groups: usize, is_plentiful: bool| match is_plentiful {
            true => vec![Vec::new(); groups],
            false => table.to_lists(),
        };
        [
            lists(&self.working, self.units.len(), self.plentiful.working),
            lists(
                &self.restoration,
                self.failures.outages.len(),
                self.plentiful.restoration,
            ),
        ]
    }

    /// Whether a span can hold spare for a failure.
    pub fn lends(&self, failure: usize, span: usize) -> bool {
        self.for_sale[span] && !self.failures.cuts(failure, span)
    }

    /// The least share of a span's working units that is restored when it is cut with any other of these.
    pub fn level_in_pairs(
        &self,
        span: usize,
        among: impl Iterator<Item = usize>,
    ) -> RestorationLevel {
        let others = among.filter(|&other| other != span);
        let levels = others.map(|other| Some(self.failures.of_pair([span, other])?.level));
        levels.min().flatten().unwrap_or(RestorationLevel::NONE)
    }

    /// Whether a failure is that of one span, and can take any route.
    pub fn is_maximum_flow(&self, failure: usize) -> bool {
        self.unlimited.restoration && failure < self.spans()
    }

    /// A maximum flow of up to `need` around a span that fails alone, whatever the limits on routes. It
    /// goes on from `paths`.
    pub fn detour_flow(
        &self,
        (failed, need): (usize, f64),
        paths: &[(Route, u64)],
        spare: &[f64],
        work: &mut u64,
    ) -> Flow {
        let room = |span: usize| match span != failed && self.for_sale[span] {
            true => spare[span],
            false => 0.0,
        };
        let flow = self.graph.flow_from(paths, self.ends[failed], need, room);
        *work += 400 + self.spans() as u64 / 2 + 25 * flow.steps;
        flow
    }

    fn set_working(&mut self, working: RouteTable) {
        (self.forced, self.most_working) = working_range(&working, &self.units, self.spans());
        if self.unlisted.working {
            let total: u64 = self.units.iter().sum();
            self.most_working =
                Vec::from_iter(self.workable.iter().map(|&can| total * u64::from(can)));
        }
        self.joint = self.unlisted.working || working.len() > self.units.len();
        self.crossings = crossings(&working, self.spans());
        self.working = working;
    }

    fn set_restoration(&mut self, restoration: RouteTable) {
        let count = self.spans() as u32;
        self.restoration = restoration;
        self.loans = Vec::from_iter((0..count).map(|span| Loan {
            failure: None,
            span,
        }));
        self.loans_of_span = (0..count).map(|span| vec![span]).collect();
        self.first_loan = vec![self.spans()];
        self.ceiling = self.most_working.clone();
        self.list_loans();
        if self.unlisted.restoration {
            let most = (0..self.failures.len())
                .map(|failure| self.most_borrowed(failure))
                .max();
            for span in (0..count as usize).filter(|&span| self.for_sale[span]) {
                self.ceiling[span] += most.unwrap_or(0);
            }
        }
    }

    /// The most units that an outage can need restored.
    pub fn most_restored(&self, outage: &Outage) -> u64 {
        outage.level.of(self.most_working[outage.span])
    }

    /// The same for all the outages of a failure.
    pub fn most_borrowed(&self, failure: usize) -> u64 {
        let outages = self.failures.of(failure).iter();
        outages.map(|outage| self.most_restored(outage)).sum()
    }

    /// The listed routes of all its outages.
    pub fn routes_of_failure(&self, failure: usize) -> Range<usize> {
        self.restoration.groups(self.failures.range(failure))
    }

    /// Each node that is the source of a demand, with the positions of its demands.
    pub fn by_source(&self) -> impl Iterator<Item = (usize, Vec<usize>)> {
        let mut demands = vec![Vec::new(); self.nodes];
        for (demand, ends) in self.demand_ends.iter().enumerate() {
            demands[ends[0]].push(demand);
        }
        (demands.into_iter().enumerate()).filter(|(_, demands)| !demands.is_empty())
    }

    /// The units of the demands with no listed routes whose ends are in different parts.
    pub fn unlisted_across<T: PartialEq>(&self, parts: &[T]) -> u64 {
        let demands = self.demand_ends.iter().zip(&self.units);
        let apart = demands.map(|(&[a, b], &units)| units * u64::from(parts[a] != parts[b]));
        if self.unlisted.working {
            apart.sum()
        } else {
            0
        }
    }

    fn list_loans(&mut self) {
        for failure in 0..self.failures.len() {
            let first = self.loans.len();
            let need = self.most_borrowed(failure);
            for route in self.routes_of_failure(failure) {
                for &span in self.restoration.spans(route) {
                    let (position, of_span) =
                        (span as usize, &mut self.loans_of_span[span as usize]);
                    if of_span.last().is_some_and(|&last| (last as usize) < first) {
                        of_span.push(self.loans.len() as u32);
                        self.loans.push(Loan {
                            failure: Some(failure as u32),
                            span,
                        });
                        self.ceiling[position] =
                            self.ceiling[position].max(self.most_working[position] + need);
                    }
                    self.loan_of_hop.extend(of_span.last());
                }
            }
            self.first_loan.push(self.loans.len());
        }
    }

    pub fn spans(&self) -> usize {
        self.ends.len()
    }

    /// The most that any span could be loaded with.
    pub fn highest_ceiling(&self) -> u64 {
        self.ceiling.iter().copied().max().unwrap_or(0)
    }

    /// The independent cycles beyond those of a network that is proved within seconds.
    pub fn further_cycles(&self) -> usize {
        const FEW: usize = 12;
        (self.spans() + 1).saturating_sub(self.nodes + FEW)
    }

    /// The loans that a restoration route draws on.
    pub fn loans_on(&self, route: usize) -> &[u32] {
        &self.loan_of_hop[self.restoration.hop_range(route)]
    }

    pub fn loans_of_failure(&self, failure: usize) -> Range<usize> {
        self.first_loan[failure]..self.first_loan[failure + 1]
    }

    /// Whether the demand of this working route could take another.
    pub fn movable(&self, route: usize) -> bool {
        self.working.group(self.working.owner(route)).len() > 1
    }

    /// The rows and columns of the flow equations, as a measure of the work that they take.
    pub fn size(&self) -> usize {
        let working = if self.joint {
            self.working.len() + self.units.len()
        } else {
            0
        };
        let Kinds {
            working: by_source,
            restoration: by_failure,
        } = self.unlisted;
        let asks = |outage: &&Outage| {
            outage.number < self.spans() || outage.level != RestorationLevel::NONE
        };
        let outages = || self.failures.outages.iter().filter(asks).count();
        let commodities =
            usize::from(by_source) * self.nodes + if by_failure { outages() } else { 0 };
        let arcs = commodities * (self.nodes + 2 * self.spans());
        working + arcs + self.restoration.len() + self.loans.len() + 4 * self.spans()
    }

    /// About the size of the instance that the windows work on.
    pub fn sample_size(&self) -> usize {
        match self.plentiful.any() {
            true => {
                8 * self.units.len() * usize::from(self.joint) + 80 * self.failures.outages.len()
            }
            false => self.size(),
        }
    }
}

fn crossings(working: &RouteTable, spans: usize) -> Vec<Vec<u32>> {
    let mut crossings = vec![Vec::new(); spans];
    for route in (0..working.len()).filter(|&route| working.group(working.owner(route)).len() > 1) {
        for &span in working.spans(route) {
            crossings[span as usize].push(route as u32);
        }
    }
    crossings.iter_mut().for_each(Vec::shrink_to_fit);
    crossings
}

/// For each span, the units of demands with no other route, and the units of all demands that could
/// cross it.
fn working_range(working: &RouteTable, units: &[u64], spans: usize) -> (Vec<u64>, Vec<u64>) {
    let (mut forced, mut most) = (vec![0; spans], vec![0; spans]);
    let mut counted_for = vec![usize::MAX; spans];
    for (demand, &units) in units.iter().enumerate() {
        let routes = working.group(demand);
        for &span in routes.clone().flat_map(|route| working.spans(route)) {
            let span = span as usize;
            if std::mem::replace(&mut counted_for[span], demand) != demand {
                most[span] += units;
                forced[span] += if routes.len() == 1 { units } else { 0 };
            }
        }
    }
    (forced, most)
}

//! A problem's usable routes, laid out flat for the engines. It knows nothing of prices.

use std::ops::Range;

use spansweep_network::Routes;

use crate::{Method, Problem, RestorationLevel};

/// Groups of routes: one group for each demand, or for each failed span.
#[derive(Debug, PartialEq)]
pub(crate) struct RouteTable {
    first_route: Vec<usize>,
    first_hop: Vec<usize>,
    owners: Vec<u32>,
    hops: Vec<u32>,
}

impl RouteTable {
    fn new() -> Self {
        Self {
            first_route: vec![0],
            first_hop: vec![0],
            owners: Vec::new(),
            hops: Vec::new(),
        }
    }

    fn push_group<'a>(&mut self, routes: impl Iterator<Item = &'a Vec<u32>>) {
        for route in routes {
            self.owners.push(self.first_route.len() as u32 - 1);
            self.hops.extend(route);
            self.first_hop.push(self.hops.len());
        }
        self.first_route.push(self.owners.len());
    }

    /// The number of routes in all groups.
    pub fn len(&self) -> usize {
        self.owners.len()
    }

    pub fn group(&self, group: usize) -> Range<usize> {
        self.first_route[group]..self.first_route[group + 1]
    }

    /// The group that a route belongs to.
    pub fn owner(&self, route: usize) -> usize {
        self.owners[route] as usize
    }

    pub fn spans(&self, route: usize) -> &[u32] {
        &self.hops[self.hop_range(route)]
    }

    fn hop_range(&self, route: usize) -> Range<usize> {
        self.first_hop[route]..self.first_hop[route + 1]
    }
}

/// A span as one failure sees it: one row of equation 3.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Loan {
    /// `None` for the intact network, which borrows nothing.
    pub failed: Option<u32>,
    pub span: u32,
}

/// Why no design exists.
#[derive(Debug)]
pub(crate) struct Obstacle {
    pub spans: Vec<usize>,
    pub message: String,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Instance {
    pub nodes: usize,
    pub ends: Vec<[usize; 2]>,
    pub levels: Vec<RestorationLevel>,
    pub demand_ends: Vec<[usize; 2]>,
    pub units: Vec<u64>,
    /// Every demand has at least one route.
    pub working: RouteTable,
    pub restoration: RouteTable,
    /// For each span, the working routes over it whose demands have a choice.
    pub crossings: Vec<Vec<u32>>,
    /// Whether any demand has a choice of routes.
    pub joint: bool,
    /// The first entries are those of the intact network, one for each span in order. Each
    /// failure's follow together.
    pub loans: Vec<Loan>,
    pub loans_of_span: Vec<Vec<u32>>,
    first_loan: Vec<usize>,
    /// Parallel to the hops of `restoration`.
    loan_of_hop: Vec<u32>,
    /// The working units on each span from demands that have one route.
    pub forced: Vec<u64>,
    /// No span needs more capacity than this.
    pub ceiling: Vec<u64>,
}

impl Instance {
    /// Keeps the routes that can carry flow under `method`.
    ///
    /// Capacity can always be bought, so a design exists exactly when every demand keeps a route.
    pub fn new(problem: &Problem, method: Method, routes: &Routes) -> Result<Self, Obstacle> {
        let network = &problem.network;
        let count = network.spans().len();
        // No span works more than the total demand. Small denominators keep cuts' weights in range.
        let total = network.total_demand();
        let levels = problem.levels_in_force().into_iter();
        let levels: Vec<_> = levels.map(|level| level.simplified_for(total)).collect();
        let for_sale: Vec<bool> = problem
            .prices
            .spans()
            .iter()
            .map(|span| !span.modules.is_empty())
            .collect();
        let within =
            |allowed: &[bool], route: &[u32]| route.iter().all(|&span| allowed[span as usize]);
        let restoring = |span: usize| {
            routes
                .restoration(span)
                .iter()
                .filter(|route| within(&for_sale, route))
        };
        let workable: Vec<bool> = (0..count)
            .map(|span| {
                for_sale[span]
                    && (levels[span] == RestorationLevel::NONE || restoring(span).next().is_some())
            })
            .collect();

        let mut working = RouteTable::new();
        let mut stranded = Vec::new();
        let mut faulty = vec![false; count];
        for demand in 0..network.demands().len() {
            let eligible = routes
                .working(demand)
                .iter()
                .take(if method == Method::Mjcp {
                    usize::MAX
                } else {
                    1
                });
            working.push_group(eligible.clone().filter(|route| within(&workable, route)));
            if working.group(demand).is_empty() {
                stranded.push(demand);
                eligible
                    .flatten()
                    .for_each(|&span| faulty[span as usize] = !workable[span as usize]);
            }
        }
        if !stranded.is_empty() {
            return Err(Obstacle::new(problem, &stranded, &faulty, &for_sale));
        }

        let units: Vec<u64> = network
            .demands()
            .iter()
            .map(|demand| demand.units)
            .collect();
        let (forced, most_working) = working_range(&working, &units, count);
        let mut restoration = RouteTable::new();
        for span in 0..count {
            restoration
                .push_group(restoring(span).filter(|_| levels[span].of(most_working[span]) > 0));
        }
        let mut instance = Self {
            nodes: network.nodes().len(),
            ends: network
                .spans()
                .iter()
                .map(|span| [span.source, span.target])
                .collect(),
            levels,
            demand_ends: network
                .demands()
                .iter()
                .map(|demand| [demand.source, demand.target])
                .collect(),
            joint: working.len() > units.len(),
            units,
            crossings: crossings(&working, count),
            working,
            restoration,
            loans: (0..count as u32)
                .map(|span| Loan { failed: None, span })
                .collect(),
            loans_of_span: (0..count as u32).map(|span| vec![span]).collect(),
            first_loan: vec![count],
            loan_of_hop: Vec::new(),
            forced,
            ceiling: most_working.clone(),
        };
        instance.list_loans(&most_working);
        Ok(instance)
    }

    fn list_loans(&mut self, most_working: &[u64]) {
        for failed in 0..self.spans() {
            let first = self.loans.len();
            let need = self.levels[failed].of(most_working[failed]);
            for route in self.restoration.group(failed) {
                for &span in self.restoration.spans(route) {
                    let (position, of_span) =
                        (span as usize, &mut self.loans_of_span[span as usize]);
                    if of_span.last().is_some_and(|&last| (last as usize) < first) {
                        of_span.push(self.loans.len() as u32);
                        self.loans.push(Loan {
                            failed: Some(failed as u32),
                            span,
                        });
                        self.ceiling[position] =
                            self.ceiling[position].max(most_working[position] + need);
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

    /// The loans that a restoration route draws on.
    pub fn loans_on(&self, route: usize) -> &[u32] {
        &self.loan_of_hop[self.restoration.hop_range(route)]
    }

    pub fn loans_of_failure(&self, failed: usize) -> Range<usize> {
        self.first_loan[failed]..self.first_loan[failed + 1]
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
        working + self.restoration.len() + self.loans.len() + 4 * self.spans()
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

impl Obstacle {
    fn new(problem: &Problem, stranded: &[usize], faulty: &[bool], for_sale: &[bool]) -> Self {
        const NAMED: usize = 40;
        let network = &problem.network;
        let spans: Vec<usize> = (0..faulty.len()).filter(|&span| faulty[span]).collect();
        let mut causes = Vec::new();
        for (sold, cause) in [
            (true, "no eligible restoration route for"),
            (false, "no module on offer for"),
        ] {
            let names: Vec<_> = spans
                .iter()
                .filter(|&&span| for_sale[span] == sold)
                .map(|&span| network.span_label(span))
                .collect();
            let more = if names.len() > NAMED {
                format!(" and {} more", names.len() - NAMED)
            } else {
                String::new()
            };
            if !names.is_empty() {
                let noun = if names.len() == 1 { "span" } else { "spans" };
                causes.push(format!(
                    "{cause} {noun} {}{more}",
                    names[..names.len().min(NAMED)].join(", ")
                ));
            }
        }
        if causes.is_empty() {
            causes.push("the network is not connected".into());
        }
        let demand = &network.demands()[stranded[0]];
        let pair = format!(
            "{}-{}",
            network.nodes()[demand.source].name,
            network.nodes()[demand.target].name
        );
        let others = if stranded.len() > 1 {
            format!(" and {} more", stranded.len() - 1)
        } else {
            String::new()
        };
        Self {
            spans,
            message: format!(
                "{}, so the demand {pair}{others} cannot be carried",
                causes.join("; ")
            ),
        }
    }
}

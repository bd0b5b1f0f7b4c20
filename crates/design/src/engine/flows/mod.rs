//! Whole-number flows on an instance's routes: the engines' form of a design.

mod greedy;
mod on_arcs;
mod thinning;

use spansweep_network::Route;

use crate::engine::instance::{Instance, RouteTable};
use crate::{RestorationFlow, WorkingFlow};

/// The units on each working and each restoration route.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Flows {
    pub working: Vec<u64>,
    pub restoration: Vec<u64>,
    /// The flows of those kinds whose routes the instance does not list.
    pub unlisted_working: Vec<WorkingFlow>,
    /// Here `failed` is the number of an outage, and they are in that order.
    pub unlisted_restoration: Vec<RestorationFlow>,
}

/// Flows with their routes written out, so that they belong to no one list of routes. Here too, `failed`
/// is the number of an outage.
pub(crate) type Lists = (Vec<WorkingFlow>, Vec<RestorationFlow>);
/// Routes of one demand or outage, each with its units.
pub(crate) type Paths = Vec<(Route, u64)>;
/// The same with fractions of units.
pub(crate) type Mix = Vec<(Route, f64)>;

/// The units on each span.
pub(crate) struct Loads {
    pub working: Vec<u64>,
    pub spare: Vec<u64>,
}

impl Loads {
    pub fn totals(&self) -> impl Iterator<Item = u64> {
        self.working
            .iter()
            .zip(&self.spare)
            .map(|(working, spare)| working + spare)
    }

    pub fn fit_in(&self, capacities: &[u64]) -> bool {
        self.totals()
            .zip(capacities)
            .all(|(load, &capacity)| load <= capacity)
    }
}

impl Flows {
    /// Whole flows near fractional ones. Where routes are listed, every demand is carried and every
    /// failure restored, with nothing over.
    pub fn rounded(instance: &Instance, working: &[f64], restoration: &[f64]) -> Self {
        let mut flows = Self::empty(instance);
        flows.round_working(instance, working);
        flows.round_restoration(instance, restoration);
        flows
    }

    /// The same from a mix of eligible routes for each demand and each outage.
    pub fn of_mixes(instance: &Instance, working: &[Mix], restoration: &[Mix]) -> Option<Self> {
        let divide = |total: u64, mix: &Mix| {
            let (shares, mut parts) = (
                Vec::from_iter(mix.iter().map(|own| own.1)),
                vec![0; mix.len()],
            );
            apportion(total, &shares, &mut parts);
            let flows = mix.iter().zip(parts).filter(|flow| flow.1 > 0);
            Vec::from_iter(flows.map(|((spans, _), units)| (spans.clone(), units)))
        };
        let mut carried = Vec::new();
        for (demand, (&units, mix)) in instance.units.iter().zip(working).enumerate() {
            let flows = divide(units, mix).into_iter();
            carried.extend(flows.map(|(spans, flow)| WorkingFlow {
                demand,
                spans,
                flow,
            }));
        }
        let mut flows = Self::from_lists(instance, &carried, &[])?;
        let loads = flows.working_loads(instance);
        for (outage, mix) in instance.failures.outages.iter().zip(restoration) {
            for (spans, units) in divide(outage.level.of(loads[outage.span]), mix) {
                flows.restore(instance, outage.number, &spans, units);
            }
        }
        Some(flows)
    }

    /// Adds units on an eligible route of an outage. Each outage's must be added together.
    fn restore(&mut self, instance: &Instance, failed: usize, spans: &[u32], flow: u64) {
        if let Some(route) = instance.restoration.find(failed, spans) {
            return self.restoration[route] += flow;
        }
        let latest = self.unlisted_restoration.iter_mut().rev();
        match latest
            .take_while(|own| own.failed == failed)
            .find(|own| own.spans == spans)
        {
            Some(own) => own.flow += flow,
            None => self.unlisted_restoration.push(RestorationFlow {
                failed,
                spans: spans.to_vec(),
                flow,
            }),
        }
    }

    pub fn round_working(&mut self, instance: &Instance, shares: &[f64]) {
        for (demand, &units) in instance.units.iter().enumerate() {
            let routes = instance.working.group(demand);
            apportion(units, &shares[routes.clone()], &mut self.working[routes]);
        }
    }

    pub fn round_restoration(&mut self, instance: &Instance, shares: &[f64]) {
        let loads = self.working_loads(instance);
        for outage in &instance.failures.outages {
            let routes = instance.restoration.group(outage.number);
            apportion(
                outage.level.of(loads[outage.span]),
                &shares[routes.clone()],
                &mut self.restoration[routes],
            );
        }
    }

    /// The flows of a verified design, unless it uses a route that this instance lacks.
    pub fn from_lists(
        instance: &Instance,
        working: &[WorkingFlow],
        restoration: &[RestorationFlow],
    ) -> Option<Self> {
        let mut flows = Self::empty(instance);
        if instance.unlisted.working {
            flows.unlisted_working = working.to_vec();
        } else {
            for flow in working {
                flows.working[instance.working.find(flow.demand, &flow.spans)?] += flow.flow;
            }
        }
        if instance.unlisted.restoration {
            flows.unlisted_restoration = restoration.to_vec();
            flows.unlisted_restoration.sort_by_key(|flow| flow.failed);
        } else {
            for flow in restoration {
                let route = instance.restoration.find(flow.failed, &flow.spans)?;
                flows.restoration[route] += flow.flow;
            }
        }
        Some(flows)
    }

    /// The same flows in another instance of the problem, unless that lacks one of their routes.
    pub fn moved(&self, from: &Instance, to: &Instance) -> Option<Self> {
        let (working, restoration) = self.to_lists(from);
        Self::from_lists(to, &working, &restoration)
    }

    /// Adds the routes in use to each demand's and each outage's list.
    pub fn add_routes_to(
        &self,
        instance: &Instance,
        [working, restoration]: &mut [Vec<Vec<Route>>; 2],
    ) {
        let add = |list: &mut Vec<Route>, route: Route| {
            if !list.contains(&route) {
                list.push(route);
            }
        };
        let (carried, restored) = self.to_lists(instance);
        (carried.into_iter()).for_each(|flow| add(&mut working[flow.demand], flow.spans));
        (restored.into_iter()).for_each(|flow| add(&mut restoration[flow.failed], flow.spans));
    }

    pub fn to_lists(&self, instance: &Instance) -> Lists {
        let working =
            in_use(&instance.working, &self.working).map(|(demand, spans, flow)| WorkingFlow {
                demand,
                spans: spans.to_vec(),
                flow,
            });
        let restoration =
            in_use(&instance.restoration, &self.restoration).map(|(failed, spans, flow)| {
                RestorationFlow {
                    failed,
                    spans: spans.to_vec(),
                    flow,
                }
            });
        (
            working
                .chain(self.unlisted_working.iter().cloned())
                .collect(),
            restoration
                .chain(self.unlisted_restoration.iter().cloned())
                .collect(),
        )
    }

    pub fn empty(instance: &Instance) -> Self {
        Self {
            working: vec![0; instance.working.len()],
            restoration: vec![0; instance.restoration.len()],
            unlisted_working: Vec::new(),
            unlisted_restoration: Vec::new(),
        }
    }

    pub fn working_loads(&self, instance: &Instance) -> Vec<u64> {
        let mut loads = vec![0; instance.spans()];
        for (_, spans, flow) in in_use(&instance.working, &self.working) {
            add_along(&mut loads, spans, flow);
        }
        for flow in &self.unlisted_working {
            add_along(&mut loads, &flow.spans, flow.flow);
        }
        loads
    }

    /// What the working units leave of these capacities.
    pub fn spare_in(&self, instance: &Instance, capacities: &[u64]) -> Vec<u64> {
        let spans = capacities.iter().zip(self.working_loads(instance));
        Vec::from_iter(spans.map(|(capacity, load)| capacity.saturating_sub(load)))
    }

    /// The units drawn on each of the instance's loans.
    pub fn borrowed(&self, instance: &Instance) -> Vec<u64> {
        let mut borrowed = vec![0; instance.loans.len()];
        for (route, &flow) in self
            .restoration
            .iter()
            .enumerate()
            .filter(|&(_, &flow)| flow > 0)
        {
            instance
                .loans_on(route)
                .iter()
                .for_each(|&loan| borrowed[loan as usize] += flow);
        }
        borrowed
    }

    pub fn loads(&self, instance: &Instance) -> Loads {
        self.loads_given(instance, &self.borrowed(instance))
    }

    /// The same, where the units on each loan are at hand.
    pub fn loads_given(&self, instance: &Instance, borrowed: &[u64]) -> Loads {
        let mut spare = vec![0; instance.spans()];
        for (loan, &units) in instance.loans.iter().zip(borrowed) {
            spare[loan.span as usize] = units.max(spare[loan.span as usize]);
        }
        let mut lent = vec![0; spare.len()];
        let failure = |flow: &RestorationFlow| instance.failures.outages[flow.failed].failure;
        for flows in (self.unlisted_restoration).chunk_by(|a, b| failure(a) == failure(b)) {
            flows
                .iter()
                .for_each(|flow| add_along(&mut lent, &flow.spans, flow.flow));
            for span in flows
                .iter()
                .flat_map(|flow| &flow.spans)
                .map(|&span| span as usize)
            {
                spare[span] = spare[span].max(std::mem::take(&mut lent[span]));
            }
        }
        Loads {
            working: self.working_loads(instance),
            spare,
        }
    }
}

fn add_along(loads: &mut [u64], route: &[u32], units: u64) {
    route.iter().for_each(|&span| loads[span as usize] += units);
}

/// The group, spans and flow of each route that carries something.
fn in_use<'a>(
    table: &'a RouteTable,
    flows: &'a [u64],
) -> impl Iterator<Item = (usize, &'a [u32], u64)> {
    flows
        .iter()
        .enumerate()
        .filter(|&(_, &flow)| flow > 0)
        .map(|(route, &flow)| (table.owner(route), table.spans(route), flow))
}

/// Splits `total` into whole parts near `shares`, none above its share unless the shares fall
/// short.
fn apportion(total: u64, shares: &[f64], parts: &mut [u64]) {
    let mut left = total;
    for (part, share) in parts.iter_mut().zip(shares) {
        *part = ((share + 1e-6) as u64).min(left);
        left -= *part;
    }
    while left > 0 {
        let lacking = |&position: &usize| shares[position] - parts[position] as f64;
        let Some(neediest) = (0..parts.len())
            .rev()
            .max_by(|a, b| lacking(a).total_cmp(&lacking(b)))
        else {
            break;
        };
        let units = left.div_ceil(parts.len() as u64);
        parts[neediest] += units;
        left -= units;
    }
}

//! Whole-number flows on an instance's routes: the engines' form of a design.

use crate::engine::instance::{Instance, RouteTable};
use crate::{RestorationFlow, WorkingFlow};

/// The units on each working and each restoration route.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Flows {
    pub working: Vec<u64>,
    pub restoration: Vec<u64>,
}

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

    /// The number of spans that carry nothing.
    pub fn eliminated(&self) -> usize {
        self.totals().filter(|&load| load == 0).count()
    }
}

impl Flows {
    /// A first design: each demand on its first route, and each failure restored where it needs
    /// least new spare.
    pub fn greedy(instance: &Instance) -> Self {
        const PORTIONS: u64 = 12;
        let mut flows = Self::empty(instance);
        for (demand, &units) in instance.units.iter().enumerate() {
            flows.working[instance.working.group(demand).start] = units;
        }
        let working = flows.working_loads(instance);
        let mut failures: Vec<usize> = (0..instance.spans()).collect();
        failures.sort_by_key(|&span| std::cmp::Reverse(working[span]));
        let mut spare = vec![0_u64; instance.spans()];
        let mut borrowed = vec![0_u64; instance.spans()];
        for failed in failures {
            let mut left = instance.levels[failed].of(working[failed]);
            let portion = left.div_ceil(PORTIONS);
            borrowed.fill(0);
            while left > 0 {
                let units = portion.min(left);
                let new_spare = |&route: &usize| -> u64 {
                    let spans = instance
                        .restoration
                        .spans(route)
                        .iter()
                        .map(|&span| span as usize);
                    spans
                        .map(|span| (borrowed[span] + units).saturating_sub(spare[span]))
                        .sum()
                };
                let Some(route) = instance.restoration.group(failed).min_by_key(new_spare) else {
                    break;
                };
                for &span in instance.restoration.spans(route) {
                    let span = span as usize;
                    borrowed[span] += units;
                    spare[span] = spare[span].max(borrowed[span]);
                }
                flows.restoration[route] += units;
                left -= units;
            }
        }
        flows
    }

    /// Whole flows near fractional ones. Every demand is carried and every failure restored, with
    /// nothing over.
    pub fn rounded(instance: &Instance, working: &[f64], restoration: &[f64]) -> Self {
        let mut flows = Self::empty(instance);
        for (demand, &units) in instance.units.iter().enumerate() {
            let routes = instance.working.group(demand);
            apportion(units, &working[routes.clone()], &mut flows.working[routes]);
        }
        for (failed, working) in flows.working_loads(instance).into_iter().enumerate() {
            let routes = instance.restoration.group(failed);
            apportion(
                instance.levels[failed].of(working),
                &restoration[routes.clone()],
                &mut flows.restoration[routes],
            );
        }
        flows
    }

    /// The flows of a verified design, unless it uses a route that this instance lacks.
    pub fn from_lists(
        instance: &Instance,
        working: &[WorkingFlow],
        restoration: &[RestorationFlow],
    ) -> Option<Self> {
        let find = |table: &RouteTable, group: usize, spans: &[u32]| {
            table
                .group(group)
                .find(|&route| table.spans(route) == spans)
        };
        let mut flows = Self::empty(instance);
        for flow in working {
            flows.working[find(&instance.working, flow.demand, &flow.spans)?] += flow.flow;
        }
        for flow in restoration {
            flows.restoration[find(&instance.restoration, flow.failed, &flow.spans)?] += flow.flow;
        }
        Some(flows)
    }

    pub fn to_lists(&self, instance: &Instance) -> (Vec<WorkingFlow>, Vec<RestorationFlow>) {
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
        (working.collect(), restoration.collect())
    }

    fn empty(instance: &Instance) -> Self {
        Self {
            working: vec![0; instance.working.len()],
            restoration: vec![0; instance.restoration.len()],
        }
    }

    pub fn working_loads(&self, instance: &Instance) -> Vec<u64> {
        let mut loads = vec![0; instance.spans()];
        for (_, spans, flow) in in_use(&instance.working, &self.working) {
            spans.iter().for_each(|&span| loads[span as usize] += flow);
        }
        loads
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
        Loads {
            working: self.working_loads(instance),
            spare,
        }
    }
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

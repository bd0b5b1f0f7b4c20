//! Flows without a search: each demand on a short route, and each failure restored where it needs
//! least new spare.

use spansweep_network::Route;
use spansweep_network::graph::Length;

use super::{Flows, Paths, add_along};
use crate::WorkingFlow;
use crate::engine::failure_lp::FailureLp;
use crate::engine::instance::{Instance, Outage};

/// An outage's units are placed in about this many portions.
const PORTIONS: u64 = 8;
/// A unit of new spare counts as this many hops, so that free spare is not sought all over the network.
const NEW_SPARE: u64 = 16;

impl Flows {
    pub fn greedy(instance: &Instance) -> Self {
        let mut flows = Self::empty(instance);
        if instance.unlisted.working {
            let carry = |demand: usize, _, spans: &[u32]| {
                flows.unlisted_working.push(WorkingFlow {
                    demand,
                    spans: spans.to_vec(),
                    flow: instance.units[demand],
                })
            };
            instance.cheapest_working(|_| 1_u64, carry);
        } else {
            for (demand, &units) in instance.units.iter().enumerate() {
                flows.working[instance.working.group(demand).start] = units;
            }
        }
        flows.restore_all_greedily(instance, |_| true);
        flows
    }

    /// Gives flows that have no restoration yet theirs, on the open spans. The heaviest failures go first.
    pub(super) fn restore_all_greedily(
        &mut self,
        instance: &Instance,
        is_open: impl Fn(usize) -> bool,
    ) {
        let working = self.working_loads(instance);
        let mut failures = Vec::from_iter(
            (0..instance.failures.len()).map(|failure| instance.failures.of(failure)),
        );
        let load = |outage: &Outage| working[outage.span];
        failures.sort_by_key(|outages| std::cmp::Reverse(outages.iter().map(load).sum::<u64>()));
        let mut spare = vec![0; instance.spans()];
        for outages in failures {
            let mut borrowed = vec![0; spare.len()];
            for outage in outages {
                let need = (outage.number, outage.level.of(load(outage)));
                self.restore_greedily(instance, need, [&mut borrowed, &mut spare], &is_open);
            }
        }
        self.unlisted_restoration.sort_by_key(|flow| flow.failed);
    }

    /// Flows near those of a design with these capacities, in an instance that lacks some of its routes.
    pub fn near(instance: &Instance, mut working: Vec<WorkingFlow>, capacities: &[u64]) -> Self {
        for flow in &mut working {
            if (flow.spans.iter()).any(|&span| !instance.workable[span as usize]) {
                flow.spans = detour(instance, flow, |_| true)
                    .expect("an instance has a route for each demand");
            }
        }
        let Some(mut flows) = Self::from_lists(instance, &merged(working), &[]) else {
            return Self::greedy(instance);
        };
        flows.restore_within(instance, flows.spare_in(instance, capacities), &mut 0);
        flows
    }

    /// Restores every failure afresh within `spare`. Where that falls short, more spare is taken.
    pub fn restore_within(&mut self, instance: &Instance, spare: Vec<u64>, work: &mut u64) {
        let mut program = FailureLp::new(instance, 0.0);
        self.restore_by(instance, spare, |failure, need, spare| {
            program.whole_flows(failure, need, spare, work)
        });
    }

    /// The same, where `find` gives whole flows within the spare for up to the needs of a failure's outages.
    pub fn restore_by(
        &mut self,
        instance: &Instance,
        mut spare: Vec<u64>,
        mut find: impl FnMut(usize, &dyn Fn(&Outage) -> u64, &[f64]) -> Vec<Paths>,
    ) {
        let fractions = |spare: &[u64]| Vec::from_iter(spare.iter().map(|&units| units as f64));
        let (mut room, working) = (fractions(&spare), self.working_loads(instance));
        let need = |outage: &Outage| outage.level.of(working[outage.span]);
        self.restoration.fill(0);
        self.unlisted_restoration.clear();
        for failure in 0..instance.failures.len() {
            let (found, mut borrowed) = (find(failure, &need, &room), vec![0; spare.len()]);
            (found.iter().flatten())
                .for_each(|(spans, units)| add_along(&mut borrowed, spans, *units));
            for (outage, paths) in instance.failures.of(failure).iter().zip(found) {
                (paths.iter()).for_each(|(spans, units)| {
                    self.restore(instance, outage.number, spans, *units)
                });
                let left = need(outage) - paths.iter().map(|path| path.1).sum::<u64>();
                if left > 0 {
                    self.restore_greedily(
                        instance,
                        (outage.number, left),
                        [&mut borrowed, &mut spare],
                        |_| true,
                    );
                    room = fractions(&spare);
                }
            }
        }
    }

    /// Restores `left` more units of an outage whose failure has `borrowed` so far, and raises `spare` to suit.
    fn restore_greedily(
        &mut self,
        instance: &Instance,
        (outage, mut left): (usize, u64),
        [borrowed, spare]: [&mut [u64]; 2],
        is_open: impl Fn(usize) -> bool,
    ) {
        let portion = left.div_ceil(PORTIONS);
        while left > 0 {
            let units = portion.min(left);
            let length = |span: usize| match is_open(span) {
                true => NEW_SPARE * (borrowed[span] + units).saturating_sub(spare[span]) + units,
                false => u64::BARRED,
            };
            let Some(route) = instance.restoration_oracle().cheapest(outage, length) else {
                break;
            };
            self.restore(instance, outage, &route.spans, units);
            add_along(borrowed, &route.spans, units);
            for span in route.spans.iter().map(|&span| span as usize) {
                spare[span] = spare[span].max(borrowed[span]);
            }
            left -= units;
        }
    }
}

/// The eligible route over open spans that strays least from a flow's own, so that little changes far
/// from where that is broken.
pub(super) fn detour(
    instance: &Instance,
    flow: &WorkingFlow,
    is_open: impl Fn(usize) -> bool,
) -> Option<Route> {
    let length = |span: usize| match is_open(span) {
        true => 1 + NEW_SPARE * u64::from(!flow.spans.contains(&(span as u32))),
        false => u64::BARRED,
    };
    let found = instance.working_oracle().cheapest(flow.demand, length);
    found.map(|route| route.spans.into_owned())
}

/// One flow for each route.
pub(super) fn merged(mut flows: Vec<WorkingFlow>) -> Vec<WorkingFlow> {
    flows.sort_by(|a, b| (a.demand, &a.spans).cmp(&(b.demand, &b.spans)));
    flows.dedup_by(|next, own| {
        let is_same = (next.demand, &next.spans) == (own.demand, &own.spans);
        own.flow += if is_same { next.flow } else { 0 };
        is_same
    });
    flows
}

//! How much of one failure the spare can restore, and where it runs short.
//!
//! With no limit on routes that is a maximum flow, and a minimum cut. Otherwise it is a linear
//! program, whose routes the oracle gives as they are needed.

use spansweep_network::Route;
use spansweep_network::graph::Length;

use crate::engine::instance::{Cheapest, Instance};
use crate::engine::tableau::{Ended, Tableau};

const MAX_PIVOTS: u64 = 5000;
/// The whole number that stands for a toll of 1. Each hop counts one more, which breaks ties.
const ONE: f64 = (1_u64 << 36) as f64;
/// Fewer units than this are none.
const TRACE: f64 = 1e-6;

/// The most that a failure can restore equals the least spare, weighted by tolls, that makes each
/// of its routes cost 1.
pub(crate) struct FailureLp<'a> {
    instance: &'a Instance,
    tableau: Tableau,
    /// The span of each column, and the route of each row.
    lenders: Vec<u32>,
    routes: Vec<Cheapest<'a, u64>>,
    costs: Vec<(usize, f64)>,
    /// For each span, its toll as the oracle takes it.
    lengths: Vec<u64>,
    tolls: Vec<(u32, f64)>,
    need: f64,
    pivots: u64,
}

impl<'a> FailureLp<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            tableau: Tableau::default(),
            lenders: Vec::new(),
            routes: Vec::new(),
            costs: Vec::new(),
            lengths: vec![0; instance.spans()],
            tolls: Vec::new(),
            need: 0.0,
            pivots: 0,
        }
    }

    /// Tolls on spans under which each of the failure's routes costs at least 1, and `spare` is worth
    /// less than `need`, if there are any.
    pub fn bottleneck(
        &mut self,
        failed: usize,
        need: f64,
        spare: &[f64],
        work: &mut u64,
    ) -> Option<&[(u32, f64)]> {
        let instance = self.instance;
        self.routes.clear();
        if need < TRACE {
            return None;
        }
        if instance.unlimited.restoration {
            let side = instance.detour_flow(failed, need, spare, work).side?;
            let across = instance
                .graph
                .across(&side)
                .filter(|&span| instance.lends(failed, span));
            self.tolls = across.map(|span| (span as u32, 1.0)).collect();
            return Some(&self.tolls);
        }
        // Most routes cross a span that has no spare. They need tolls only once the others fall short.
        self.state(self.instance.lenders(failed), need, spare);
        let is_short = self.falls_short(failed, Some(spare), &[], work)
            && self.falls_short(failed, None, &[], work);
        is_short.then_some(&self.tolls)
    }

    /// The same under a limit on routes, where they may use only these lenders. `hints` are eligible
    /// routes that are tried before the oracle is asked.
    pub fn bottleneck_among(
        &mut self,
        (failed, need): (usize, f64),
        (lenders, spare): (Vec<u32>, &[f64]),
        hints: &[(Route, u64)],
        work: &mut u64,
    ) -> Option<&[(u32, f64)]> {
        self.state(lenders, need, spare);
        self.falls_short(failed, None, hints, work)
            .then_some(&self.tolls)
    }

    /// The listed routes on which the last program restored as much as it could, with their units.
    pub fn listed_flows(&self) -> impl Iterator<Item = (usize, f64)> {
        self.flows()
            .filter_map(|(route, units)| Some((route.number?, units)))
    }

    /// The same, listed or not. With no limit on routes, there are none.
    pub fn flows(&self) -> impl Iterator<Item = (&Cheapest<'a, u64>, f64)> {
        let scale = self.need / self.tableau.objective().max(1.0);
        let route = |slack: usize| self.routes.get(slack.checked_sub(self.lenders.len())?);
        (self.tableau.duals())
            .filter_map(move |(slack, share)| Some((route(slack)?, share * scale)))
    }

    /// Whole flows within `spare`, which is whole too, that restore as much of `need` as can be
    /// found. Each program's flows are rounded down, and what is left is solved again.
    pub fn whole_flows(
        &mut self,
        failed: usize,
        mut need: u64,
        spare: &[f64],
        work: &mut u64,
    ) -> Vec<(Route, u64)> {
        let instance = self.instance;
        if instance.unlimited.restoration {
            let mut flow = instance.detour_flow(failed, need as f64, spare, work);
            return (instance.graph).peel(&mut flow.net, instance.ends[failed], need);
        }
        let (mut spare, mut found) = (spare.to_vec(), Vec::<(Route, u64)>::new());
        while need > 0 {
            self.state(instance.lenders(failed), need as f64, &spare);
            self.falls_short(failed, Some(&spare), &[], work);
            let (mut flows, before) = (Vec::from_iter(self.flows()), need);
            flows.sort_by(|a, b| b.1.total_cmp(&a.1));
            for (route, units) in flows {
                let rooms = route.spans.iter().map(|&span| spare[span as usize] as u64);
                let units = rooms
                    .fold(
                        ((units + TRACE) as u64).max((need == before).into()),
                        u64::min,
                    )
                    .min(need);
                (route.spans.iter()).for_each(|&span| spare[span as usize] -= units as f64);
                match found.iter_mut().find(|known| *known.0 == *route.spans) {
                    Some(known) => known.1 += units,
                    None => found.extend((units > 0).then(|| (route.spans.to_vec(), units))),
                }
                need -= units;
            }
            if need == before {
                break;
            }
        }
        found
    }

    /// Starts a program that has no routes yet.
    fn state(&mut self, lenders: Vec<u32>, need: f64, spare: &[f64]) {
        (self.lenders, self.need, self.pivots) = (lenders, need, MAX_PIVOTS);
        let cost = |&span: &u32| spare[span as usize].max(0.0) / need + 1e-9;
        self.costs.clear();
        self.costs.extend(self.lenders.iter().map(cost).enumerate());
        self.tableau.reset(self.lenders.len(), 0.0, &self.costs);
        self.routes.clear();
        self.tolls.clear();
    }

    /// Adds routes until each costs 1, and says whether the spare is then worth less than the need.
    /// Given the spare, it takes only routes that have some.
    fn falls_short(
        &mut self,
        failed: usize,
        spare: Option<&[f64]>,
        hints: &[(Route, u64)],
        work: &mut u64,
    ) -> bool {
        let (oracle, pivots) = (self.instance.restoration_oracle(), self.pivots);
        let is_short = loop {
            self.lengths.fill(u64::BARRED);
            for span in self.lenders.iter().map(|&span| span as usize) {
                let is_open = spare.is_none_or(|spare| spare[span] > TRACE);
                self.lengths[span] = if is_open { 1 } else { u64::BARRED };
            }
            for &(span, toll) in &self.tolls {
                let length = &mut self.lengths[span as usize];
                *length = length.plus((toll * ONE) as u64);
            }
            let is_cheap = |length: u64| (length as f64) < (1.0 - 1e-4) * ONE;
            let length = |route: &Route| {
                (route.iter()).fold(0, |sum, &span| self.lengths[span as usize].plus(sum))
            };
            let hinted = hints
                .iter()
                .map(|(route, _)| (length(route), route))
                .min_by_key(|own| own.0);
            *work += 100 + 2 * self.lenders.len() as u64 + 10 * hints.len() as u64;
            let cheapest = match hinted.filter(|own| is_cheap(own.0)) {
                Some((length, route)) => Some(Cheapest {
                    length,
                    spans: route.clone().into(),
                    number: None,
                }),
                None => {
                    *work += oracle.work(failed);
                    oracle.cheapest(failed, |span| self.lengths[span])
                }
            };
            let Some(route) = cheapest.filter(|route| is_cheap(route.length)) else {
                break self.tableau.objective() < 1.0;
            };
            route
                .spans
                .iter()
                .for_each(|&span| self.lengths[span as usize] = 0);
            let crosses = |column: usize| (self.lengths[self.lenders[column] as usize] == 0).into();
            self.tableau
                .add_row(self.lenders.len() + self.routes.len(), -1.0, crosses);
            self.routes.push(route);
            self.pivots = self.pivots.saturating_sub(1);
            if self.tableau.solve(1.0, &mut self.pivots) != Ended::Optimal || self.pivots == 0 {
                break false;
            }
            self.tolls.clear();
            let values = self.tableau.values();
            self.tolls
                .extend(values.map(|(column, toll)| (self.lenders[column], toll)));
        };
        *work += (pivots - self.pivots) * self.tableau.pivot_work() / 2;
        is_short
    }
}

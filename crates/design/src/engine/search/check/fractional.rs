//! Whether fractional flows fit in given capacities, and if not, which cut shows it.
//!
//! Restoration flows never enter the routing problem. With `s = c - w`, each bottleneck of a
//! failure is a limit on the working loads alone, and is added when the loads first break it.

use super::failure_lp::FailureLp;
use super::routing::{Limit, Progress, Routing};
use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::search::cut::Cut;

/// Steps between looks at the clock and at the cut's depth.
const STEPS_AT_ONCE: u64 = 8;

pub(super) enum Fit {
    /// Whole flows near fractional ones that fit.
    Near(Flows),
    Cuts(Vec<Cut>),
    Unknown,
}

pub(super) struct Fractional<'a> {
    instance: &'a Instance,
    routing: Routing<'a>,
    /// For each of the routing's limits, the loans whose spans' capacity makes its room, with their
    /// tolls.
    tolls: Vec<Vec<(usize, f64)>>,
    failure: FailureLp,
    restoration: Vec<f64>,
}

impl<'a> Fractional<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let restoration = vec![0.0; instance.restoration.len()];
        let mut fractional = Self {
            instance,
            routing: Routing::new(instance),
            tolls: Vec::new(),
            failure: FailureLp::default(),
            restoration,
        };
        fractional.forget_limits();
        fractional
    }

    /// Keeps only the limits of the intact network: each span's working load fits in its capacity.
    fn forget_limits(&mut self) {
        self.routing.reset();
        self.routing.limits.clear();
        self.tolls.clear();
        (0..self.instance.spans()).for_each(|span| self.add_limit(None, vec![(span, 1.0)], &[]));
    }

    fn add_limit(&mut self, failed: Option<usize>, tolls: Vec<(usize, f64)>, capacities: &[f64]) {
        let lenders = tolls
            .iter()
            .map(|&(loan, toll)| (self.instance.loans[loan].span, toll));
        let room = lenders
            .clone()
            .map(|(span, toll)| toll * capacities.get(span as usize).unwrap_or(&0.0))
            .sum();
        let weights: Vec<_> = lenders
            .chain(failed.map(|failed| (failed as u32, self.instance.levels[failed].share())))
            .collect();
        let scale = weights
            .iter()
            .map(|(_, weight)| weight * weight)
            .sum::<f64>()
            .sqrt()
            .recip();
        self.routing.limits.push(Limit {
            weights,
            relief: tolls.iter().map(|(_, toll)| toll).sum(),
            room,
            scale,
        });
        self.tolls.push(tolls);
    }

    pub fn fit(&mut self, capacities: &[f64], deadline: Deadline, work: &mut u64) -> Fit {
        if !self.instance.joint {
            return self.fit_each_failure(capacities, work);
        }
        if self.tolls.len() > 60 * self.instance.spans() {
            self.forget_limits();
        }
        for (limit, tolls) in self.routing.limits.iter_mut().zip(&self.tolls) {
            limit.room = tolls
                .iter()
                .map(|&(loan, toll)| toll * capacities[self.instance.loans[loan].span as usize])
                .sum();
        }
        // The last basis is further from the next answer than shortest routes are.
        self.routing.reset();
        if !self.route(capacities, deadline, work) {
            return Fit::Unknown;
        }
        *work += 30 * self.instance.size() as u64;
        if self.routing.extra < 1e-5 {
            return Fit::Near(Flows::rounded(
                self.instance,
                &self.routing.flows(),
                &self.restoration,
            ));
        }
        let mut tolls = vec![0.0; self.instance.loans.len()];
        for (limit, dual) in self.routing.duals() {
            self.tolls[limit]
                .iter()
                .for_each(|&(loan, toll)| tolls[loan] += dual * toll);
        }
        Fit::Cuts(vec![Cut::from_tolls(self.instance, &tolls)])
    }

    /// Routes the demands until every failure can be restored or the duals give a deep cut. Says
    /// whether it got there.
    fn route(&mut self, capacities: &[f64], deadline: Deadline, work: &mut u64) -> bool {
        let instance = self.instance;
        let mut last_extra = 0.0;
        for _ in 0..200 + 10 * instance.spans() {
            let progress = self.routing.solve(STEPS_AT_ONCE, work);
            let extra = self.routing.extra;
            match progress {
                Progress::Optimal => {}
                Progress::Stuck => return false,
                // The duals already give a cut. Once it stops getting deeper, the rest is work on
                // other parts of the network.
                Progress::UnderWay if extra > 0.01 && extra < 1.1 * last_extra => return true,
                Progress::UnderWay if deadline.passed() => return false,
                Progress::UnderWay => {
                    last_extra = extra;
                    continue;
                }
            }
            let spare: Vec<f64> = capacities
                .iter()
                .zip(&self.routing.loads)
                .map(|(capacity, load)| capacity + extra - load)
                .collect();
            let known = self.tolls.len();
            for failed in 0..instance.spans() {
                let need = self.routing.loads[failed] * instance.levels[failed].share() - 1e-4;
                if let Some(tolls) = self.failure.bottleneck(
                    instance,
                    failed,
                    need,
                    &spare,
                    &mut self.restoration,
                    work,
                ) {
                    let tolls = instance
                        .loans_of_failure(failed)
                        .zip(tolls.iter().copied())
                        .filter(|&(_, toll)| toll > 0.0)
                        .collect();
                    self.add_limit(Some(failed), tolls, capacities);
                }
            }
            if self.tolls.len() == known {
                return true;
            }
        }
        false
    }

    /// Where working units are fixed, each failure is a problem of its own.
    fn fit_each_failure(&mut self, capacities: &[f64], work: &mut u64) -> Fit {
        let instance = self.instance;
        let spare: Vec<f64> = capacities
            .iter()
            .zip(&instance.forced)
            .map(|(capacity, &working)| capacity - working as f64)
            .collect();
        let mut cuts = Vec::new();
        for failed in 0..instance.spans() {
            let need = instance.levels[failed].of(instance.forced[failed]) as f64 - 1e-4;
            let tolls = self.failure.bottleneck(
                instance,
                failed,
                need,
                &spare,
                &mut self.restoration,
                work,
            );
            cuts.extend(tolls.map(|tolls| Cut::from_failure(instance, failed, tolls)));
        }
        if cuts.is_empty() {
            Fit::Near(Flows::rounded(
                instance,
                &vec![0.0; instance.working.len()],
                &self.restoration,
            ))
        } else {
            Fit::Cuts(cuts)
        }
    }
}

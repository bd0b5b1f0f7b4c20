//! Whether fractional flows fit in given capacities, and if not, which tolls show it.
//!
//! Restoration flows never enter the routing problem. With `s = c - w`, each bottleneck of a
//! failure is a limit on the working loads alone, and is added when the loads first break it.

use super::bottlenecks::{Bottlenecks, TOLERANCE};
use super::routing::{Limit, Progress, Routing};
use super::warm_start::WarmStart;
use crate::deadline::Deadline;
use crate::engine::failure_lp::{Bottleneck, FailureLp};
use crate::engine::flows::Flows;
use crate::engine::instance::{Instance, Outage};
use crate::engine::search::pricing::Toll;

/// Work between looks at the clock.
const WORK_BETWEEN_LOOKS: u64 = 100_000;
/// Steps between looks at the cut's depth.
const STEPS_AT_ONCE: u64 = 8;
/// A cut is deep enough once that many steps deepen it by less than this factor. The rest would be
/// work on other parts of the network.
const DEEPENING: f64 = 1.1;

pub(crate) enum Fit {
    /// Whole flows near fractional ones that fit.
    Near(Flows),
    /// Sets of tolls, under each of which the capacities cannot pay for the flows. Where working
    /// units are fixed, a set is on the loans of one failure.
    Short(Vec<Vec<Toll>>),
    Unknown,
}

pub(super) struct Fractional<'a> {
    instance: &'a Instance,
    routing: Routing<'a>,
    /// For each of the routing's limits, the tolls that weigh the capacities into its room.
    tolls: Vec<Vec<Toll>>,
    bottlenecks: Bottlenecks,
    failure: FailureLp<'a>,
    /// Whether that program has the instance's own routes, and so gives their flows.
    knows_flows: bool,
    spare: Vec<f64>,
    /// The failures for which the warm start's restoration flows will not do, in order.
    upset: Vec<usize>,
    /// Their fractional flows.
    restoration: Vec<f64>,
}

fn room(tolls: &[Toll], capacities: &[f64]) -> f64 {
    tolls
        .iter()
        .map(|toll| toll.amount * capacities[toll.span as usize])
        .sum()
}

fn tolls_of(failure: Option<usize>, bottleneck: &Bottleneck) -> Vec<Toll> {
    let failure = failure.map(|failure| failure as u32);
    let toll = |&(span, amount): &(u32, f64)| Toll {
        failure,
        span,
        amount,
    };
    bottleneck.tolls.iter().map(toll).collect()
}

/// What an outage must restore under these working loads. Where they are fixed, it is a whole number.
fn need(instance: &Instance, loads: &[f64]) -> impl Fn(&Outage) -> f64 {
    |outage| match instance.joint {
        true => loads[outage.span] * outage.level.share(),
        false => outage.level.of(instance.forced[outage.span]) as f64,
    }
}

impl<'a> Fractional<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self::resume(instance, Bottlenecks::new(instance), instance)
    }

    /// Goes on with the bottlenecks of an instance that differs only in its working routes. Failures
    /// may take the routes of `restoring`, which has the instance's unless they are plentiful.
    pub fn resume(
        instance: &'a Instance,
        bottlenecks: Bottlenecks,
        restoring: &'a Instance,
    ) -> Self {
        Self {
            instance,
            routing: Routing::new(instance),
            tolls: Vec::new(),
            bottlenecks,
            failure: FailureLp::new(restoring, TOLERANCE),
            knows_flows: !restoring.plentiful.restoration,
            spare: Vec::new(),
            upset: Vec::new(),
            restoration: vec![0.0; instance.restoration.len()],
        }
    }

    pub fn into_bottlenecks(self) -> Bottlenecks {
        self.bottlenecks
    }

    /// Gives up at the deadline, or once `work` passes `most_work`.
    pub fn fit(
        &mut self,
        start: &WarmStart,
        capacities: &[f64],
        (deadline, most_work): (Deadline, u64),
        work: &mut u64,
    ) -> Fit {
        self.routing.reset(start, capacities);
        self.tolls.clear();
        if !self.instance.joint {
            return self.fit_each_failure(start, capacities, work);
        }
        let (mut last_extra, mut looked_at) = (0.0, *work);
        for _ in 0..200 + 10 * self.instance.spans() {
            let progress = self.routing.solve(start, STEPS_AT_ONCE, work);
            let extra = self.routing.extra;
            if matches!(progress, Progress::Stuck) {
                break;
            }
            // Once extra capacity is needed, the duals give a cut at every step.
            if extra > 0.01 && (extra < DEEPENING * last_extra || *work > most_work) {
                return self.short();
            }
            last_extra = extra;
            if matches!(progress, Progress::Optimal)
                && !self.add_broken_limits(start, capacities, work)
            {
                return if extra < 1e-5 {
                    self.near(start, work)
                } else {
                    self.short()
                };
            }
            if *work > looked_at + WORK_BETWEEN_LOOKS {
                looked_at = *work;
                if deadline.passed() || (*work > most_work && extra <= 0.01) {
                    break;
                }
            }
        }
        Fit::Unknown
    }

    /// Works out the spare that the present routing leaves, and the failures that this upsets.
    fn find_upset(&mut self, start: &WarmStart, capacities: &[f64], work: &mut u64) {
        let (instance, routing) = (self.instance, &self.routing);
        self.spare.clear();
        let spans = capacities.iter().zip(&routing.loads);
        self.spare
            .extend(spans.map(|(capacity, load)| capacity + routing.extra - load));
        self.upset.clear();
        for (span, &spare) in self.spare.iter().enumerate() {
            if routing.loads[span] > start.loads.working[span] as f64 + TOLERANCE {
                self.upset.extend(
                    instance
                        .failures
                        .of_span(span)
                        .iter()
                        .map(|outage| outage.failure),
                );
            }
            if spare + TOLERANCE < start.loads.spare[span] as f64 {
                let loans = instance.loans_of_span[span]
                    .iter()
                    .map(|&loan| loan as usize);
                let overdrawn = loans.filter(|&loan| start.borrowed[loan] as f64 > spare.max(0.0));
                let failures = overdrawn.filter_map(|loan| instance.loans[loan].failure);
                self.upset.extend(failures.map(|failure| failure as usize));
            }
        }
        *work += 3 * self.spare.len() as u64 + 30 * self.upset.len() as u64;
        self.upset.sort_unstable();
        self.upset.dedup();
    }

    /// Adds limits that the routing breaks, known ones if there are any. Says whether it found one.
    fn add_broken_limits(&mut self, start: &WarmStart, capacities: &[f64], work: &mut u64) -> bool {
        let (instance, before) = (self.instance, self.tolls.len());
        self.find_upset(start, capacities, work);
        for span in 0..instance.spans() as u32 {
            if self.spare[span as usize] < -TOLERANCE {
                let tolls = vec![(span, 1.0)];
                self.add_limit(
                    None,
                    &Bottleneck {
                        tolls,
                        least: Vec::new(),
                    },
                    capacities,
                );
            }
        }
        let upset = std::mem::take(&mut self.upset);
        for &failure in &upset {
            let (outages, need) = (
                instance.failures.of(failure),
                need(instance, &self.routing.loads),
            );
            if let Some(known) = self
                .bottlenecks
                .narrowest(outages, need, &self.spare, work)
                .cloned()
            {
                self.add_limit(Some(failure), &known, capacities);
            }
        }
        if self.tolls.len() == before {
            for &failure in &upset {
                if let Some(found) = self.new_bottleneck(failure, work) {
                    self.add_limit(Some(failure), &found, capacities);
                    self.bottlenecks.add(failure, found);
                }
            }
        }
        self.upset = upset;
        *work += 150 * (self.tolls.len() - before) as u64;
        self.tolls.len() > before
    }

    fn new_bottleneck(&mut self, failure: usize, work: &mut u64) -> Option<Bottleneck> {
        let need = need(self.instance, &self.routing.loads);
        let found = (self.failure)
            .bottleneck(failure, need, &self.spare, work)
            .cloned();
        if self.knows_flows {
            self.restoration[self.instance.routes_of_failure(failure)].fill(0.0);
            let flows = self
                .failure
                .flows()
                .filter_map(|(_, route, units)| Some((route.number?, units)));
            flows.for_each(|(route, units)| self.restoration[route] = units);
        }
        found
    }

    fn add_limit(&mut self, failure: Option<usize>, bottleneck: &Bottleneck, capacities: &[f64]) {
        let outages = failure.map_or(&[][..], |failure| self.instance.failures.of(failure));
        let own = (outages.iter().zip(&bottleneck.least))
            .map(|(outage, least)| (outage.span as u32, least * outage.level.share()));
        let weights = Vec::from_iter(bottleneck.tolls.iter().copied().chain(own));
        let tolls = tolls_of(failure, bottleneck);
        let square: f64 = weights.iter().map(|(_, weight)| weight * weight).sum();
        self.routing.limits.push(Limit {
            weights,
            relief: tolls.iter().map(|toll| toll.amount).sum(),
            room: room(&tolls, capacities),
            scale: square.sqrt().recip(),
        });
        self.tolls.push(tolls);
    }

    /// The tolls of the tight limits, weighted by their duals. A loan may have several.
    fn short(&self) -> Fit {
        let duals = self.routing.duals().filter(|&(_, dual)| dual > 1e-9);
        let weighted = duals.flat_map(|(limit, dual)| {
            self.tolls[limit].iter().map(move |&toll| Toll {
                amount: dual * toll.amount,
                ..toll
            })
        });
        Fit::Short(vec![weighted.collect()])
    }

    /// The warm start's flows, with the routing's changes and the upset failures' new flows, rounded.
    fn near(&self, start: &WarmStart, work: &mut u64) -> Fit {
        let instance = self.instance;
        let fractions = |flows: &[u64]| flows.iter().map(|&flow| flow as f64).collect::<Vec<_>>();
        let mut working = fractions(&start.flows.working);
        self.routing.move_flows(&mut working);
        let mut restoration = fractions(&start.flows.restoration);
        for &failure in &self.upset {
            let routes = instance.routes_of_failure(failure);
            restoration[routes.clone()].copy_from_slice(&self.restoration[routes]);
        }
        *work += 6 * instance.size() as u64;
        Fit::Near(Flows::rounded(instance, &working, &restoration))
    }

    /// Where working units are fixed, each failure is a problem of its own.
    fn fit_each_failure(&mut self, start: &WarmStart, capacities: &[f64], work: &mut u64) -> Fit {
        self.find_upset(start, capacities, work);
        let mut short = Vec::new();
        for failure in self.upset.clone() {
            short.extend(
                self.new_bottleneck(failure, work)
                    .map(|found| tolls_of(Some(failure), &found)),
            );
        }
        if short.is_empty() {
            self.near(start, work)
        } else {
            Fit::Short(short)
        }
    }
}

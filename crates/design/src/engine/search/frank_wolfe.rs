//! Fractional flows that need little capacity at given prices for a unit, by the method of Frank and
//! Wolfe. A round is one call of the oracle for each demand and each outage, so it serves any size,
//! and it has an answer whenever it is stopped.
//!
//! Each span shares its price out as tolls among the failures that borrow most from it. All flow then
//! takes a step towards the routes that are cheapest under those tolls.

use super::pricing::Toll;
use crate::engine::flows::{Flows, Mix};
use crate::engine::instance::Instance;

/// Where routes are not listed, so many spans near a failure have a toll for it from the start.
const NEAR_SPANS: usize = 200;
/// The most routes in a mix. A new one then takes the place of the lightest.
const MOST_ROUTES: usize = 48;
/// The whole number that stands for the highest price.
const ONE: f64 = (1_u64 << 40) as f64;

/// What a failure borrows from one span. Sums are over the rounds, each times its weight.
#[derive(Clone, Copy, Default)]
struct Loan {
    span: u32,
    borrowed: f64,
    /// Its claim to the span's price in this round, and the sum of its tolls.
    claim: f64,
    tolls: f64,
}

pub(super) struct FrankWolfe<'a> {
    instance: &'a Instance,
    /// For each failure, and last for the intact network.
    loans: Vec<Vec<Loan>>,
    /// The sums of each span's working units, of the most that it lends, and of the weights.
    carried: Vec<f64>,
    lent: Vec<f64>,
    weight: f64,
    /// The routes of each demand and of each outage, with the sums of their units.
    mixes: [Vec<Mix>; 2],
}

impl<'a> FrankWolfe<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let spans = instance.spans();
        let loan = |span: u32| Loan {
            span,
            ..Loan::default()
        };
        let most = if instance.unlisted.restoration {
            NEAR_SPANS
        } else {
            usize::MAX
        };
        let of_failure = |failure: usize| match instance.most_borrowed(failure) {
            0 => Vec::new(),
            _ => Vec::from_iter(instance.lenders(failure).into_iter().take(most).map(loan)),
        };
        let intact = Vec::from_iter((0..spans as u32).map(loan));
        Self {
            instance,
            loans: (0..instance.failures.len())
                .map(of_failure)
                .chain([intact])
                .collect(),
            carried: vec![0.0; spans],
            lent: vec![0.0; spans],
            weight: 0.0,
            mixes: [instance.units.len(), instance.failures.outages.len()]
                .map(|groups| vec![Mix::new(); groups]),
        }
    }

    /// Moves the share `step` of all flow. The greater `sharpness`, the more of a span's price goes
    /// to the failures that borrow most from it.
    pub fn round(&mut self, prices: &[f64], sharpness: f64, step: f64, work: &mut u64) {
        let instance = self.instance;
        let weight = if self.weight > 0.0 {
            self.weight * step / (1.0 - step)
        } else {
            1.0
        };
        self.weight += weight;
        let (idle, mut rates) = ((-sharpness).exp(), vec![0.0; prices.len()]);
        for loan in self.loans.iter_mut().flatten() {
            loan.claim = match loan.borrowed {
                0.0 => idle,
                units => (sharpness * (units / self.lent[loan.span as usize] - 1.0)).exp(),
            };
            rates[loan.span as usize] += loan.claim;
        }
        (rates.iter_mut().zip(prices)).for_each(|(rate, price)| *rate = price / *rate);
        for loan in self.loans.iter_mut().flatten() {
            loan.tolls += weight * loan.claim * rates[loan.span as usize];
            *work += 12;
        }

        let scale = ONE / prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let whole = |amount: f64| (amount * scale) as u64 + 1;
        let idle_tolls = Vec::from_iter(rates.iter().map(|rate| whole(idle * rate)));
        let (mut tolls, mut lengths) = (
            idle_tolls.clone(),
            Vec::from_iter(prices.iter().map(|&price| whole(price))),
        );
        let (oracle, mut detours) = (instance.restoration_oracle(), Vec::new());
        for outage in
            (instance.failures.outages.iter()).filter(|outage| instance.most_restored(outage) > 0)
        {
            let lending = self.loans[outage.failure]
                .iter()
                .filter(|loan| loan.borrowed > 0.0);
            let lending = lending.map(|loan| (loan.span as usize, loan.claim));
            (lending.clone()).for_each(|(span, claim)| tolls[span] = whole(claim * rates[span]));
            if let Some(detour) = oracle.cheapest(outage.number, |span| tolls[span]) {
                lengths[outage.span] += (detour.length as f64 * outage.level.share()) as u64;
                detours.push((outage, detour.spans));
            }
            lending.for_each(|(span, _)| tolls[span] = idle_tolls[span]);
            *work += oracle.work(outage.number);
        }

        let [working, restoration] = &mut self.mixes;
        let mut loads = Vec::from_iter(instance.forced.iter().map(|&units| weight * units as f64));
        if instance.joint {
            loads.fill(0.0);
            let carry = |demand: usize, _, route: &[u32]| {
                let units = weight * instance.units[demand] as f64;
                route.iter().for_each(|&span| loads[span as usize] += units);
                add(&mut working[demand], route, units);
            };
            instance.cheapest_working(|span| lengths[span], carry);
            *work += instance.routing_work() + 40 * working.len() as u64;
        }
        (self.carried.iter_mut().zip(&loads)).for_each(|(carried, load)| *carried += load);
        for (outage, route) in detours {
            let (units, loans) = (
                loads[outage.span] * outage.level.share(),
                &mut self.loans[outage.failure],
            );
            add(&mut restoration[outage.number], &route, units);
            for &span in route.iter().filter(|_| units > 0.0) {
                let place = loans
                    .iter()
                    .position(|loan| loan.span == span)
                    .unwrap_or_else(|| {
                        loans.push(Loan {
                            span,
                            ..Loan::default()
                        });
                        loans.len() - 1
                    });
                loans[place].borrowed += units;
                self.lent[span as usize] = self.lent[span as usize].max(loans[place].borrowed);
            }
        }
    }

    /// The working and spare units on a span.
    pub fn load(&self, span: usize) -> f64 {
        (self.carried[span] + self.lent[span]) / self.weight
    }

    /// Forgets the routes that have been taken so far. The loads stay.
    pub fn forget_routes(&mut self) {
        self.mixes.iter_mut().flatten().for_each(Vec::clear);
    }

    /// The problem with only the routes that have been taken. There must have been a round.
    pub fn sample(&self) -> Instance {
        let routes = |mix: &Mix| Vec::from_iter(mix.iter().map(|own| own.0.clone()));
        self.instance.restricted(
            &self
                .mixes
                .each_ref()
                .map(|mixes| mixes.iter().map(routes).collect()),
        )
    }

    /// The nearest whole flows. There must have been a round.
    pub fn flows(&self) -> Option<Flows> {
        let instance = self.instance;
        let mean = |mix: &Mix| {
            Mix::from_iter(
                mix.iter()
                    .map(|(route, units)| (route.clone(), units / self.weight)),
            )
        };
        let [mut working, restoration] = self
            .mixes
            .each_ref()
            .map(|mixes| Vec::from_iter(mixes.iter().map(mean)));
        for (demand, mix) in working.iter_mut().enumerate().filter(|_| !instance.joint) {
            mix.push((
                instance
                    .working
                    .spans(instance.working.group(demand).start)
                    .to_vec(),
                0.0,
            ));
        }
        Flows::of_mixes(instance, &working, &restoration)
    }

    /// The mean tolls, up to a factor.
    pub fn tolls(&self) -> Vec<Toll> {
        let failures = (0..self.instance.failures.len() as u32)
            .map(Some)
            .chain([None]);
        let tolls = failures.zip(&self.loans).flat_map(|(failure, loans)| {
            loans.iter().map(move |loan| Toll {
                failure,
                span: loan.span,
                amount: loan.tolls,
            })
        });
        tolls.collect()
    }
}

fn add(mix: &mut Mix, route: &[u32], units: f64) {
    if let Some(known) = mix.iter_mut().find(|known| known.0 == route) {
        known.1 += units;
    } else if mix.len() < MOST_ROUTES {
        mix.push((route.to_vec(), units));
    } else if let Some(lightest) = mix.iter_mut().min_by(|a, b| a.1.total_cmp(&b.1)) {
        *lightest = (route.to_vec(), lightest.1 + units);
    }
}

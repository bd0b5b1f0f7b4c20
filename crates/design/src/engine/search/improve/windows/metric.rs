//! Metric inequalities in floating point. They only steer the windows, and prune nothing.

use crate::engine::instance::Instance;
use crate::engine::search::check::WarmStart;
use crate::engine::search::cut::Cut;
use crate::engine::search::pricing::Toll;

/// `sum of weight * capacity >= need`, with a largest weight of 1.
pub(super) struct Metric {
    pub terms: Box<[(u32, f32)]>,
    pub need: f64,
}

impl Metric {
    fn new(terms: &[(usize, f64)], need: f64) -> Self {
        let largest = terms
            .iter()
            .map(|&(_, weight)| weight)
            .fold(f64::MIN_POSITIVE, f64::max);
        let term = |&(span, weight): &(usize, f64)| {
            let (exact, single) = (weight / largest, (weight / largest) as f32);
            (
                span as u32,
                if f64::from(single) < exact {
                    single.next_up()
                } else {
                    single
                },
            )
        };
        Self {
            terms: terms.iter().map(term).collect(),
            need: need / largest,
        }
    }

    pub fn from_cut(cut: &Cut) -> Self {
        let terms: Vec<_> = cut
            .terms
            .iter()
            .map(|&(span, weight)| (span, weight as f64))
            .collect();
        Self::new(&terms, cut.need as f64)
    }

    /// What `Pricing` derives, without a pass over the network: a demand whose flows at
    /// `start` pay no toll has a free route, and adds nothing to the need.
    pub fn from_tolls(
        instance: &Instance,
        start: &WarmStart,
        tolls: &[Toll],
        work: &mut u64,
    ) -> Self {
        let tolls = Toll::merged(tolls);
        let mut weights = vec![0.0; instance.spans()];
        tolls
            .iter()
            .for_each(|toll| weights[toll.span as usize] += toll.amount);

        let (mut lengths, mut need) = (weights.clone(), 0.0);
        let mut amounts = vec![0.0; instance.spans()];
        let (table, failures) = (&instance.restoration, &instance.failures);
        for tolls in tolls.chunk_by(|a, b| a.failure == b.failure) {
            (tolls.iter()).for_each(|toll| amounts[toll.span as usize] = toll.amount);
            for outage in
                (tolls[0].failure).map_or(&[][..], |failure| failures.of(failure as usize))
            {
                let paid = table
                    .group(outage.number)
                    .map(|route| table.length(route, &amounts));
                let restoring = paid.min_by(f64::total_cmp).unwrap_or(0.0);
                if instance.joint {
                    lengths[outage.span] += restoring * outage.level.share();
                } else {
                    need += restoring * outage.level.of(instance.forced[outage.span]) as f64;
                }
                *work += 200 + 10 * table.group(outage.number).len() as u64;
            }
            (tolls.iter()).for_each(|toll| amounts[toll.span as usize] = 0.0);
        }

        let working = &instance.working;
        let mut demands = Vec::new();
        for span in (0..lengths.len()).filter(|&span| lengths[span] > 0.0) {
            need += lengths[span] * instance.forced[span] as f64;
            let crossings = instance.crossings[span].iter().map(|&route| route as usize);
            *work += 3 * crossings.len() as u64;
            let used = crossings.filter(|&route| start.flows.working[route] > 0);
            demands.extend(used.map(|route| working.owner(route)));
        }
        demands.sort_unstable();
        demands.dedup();
        let length = |route| working.length(route, &lengths);
        for demand in demands {
            let cheapest = working
                .group(demand)
                .map(length)
                .fold(f64::INFINITY, f64::min);
            need += cheapest * instance.units[demand] as f64;
            *work += 10 * working.group(demand).len() as u64;
        }
        let terms: Vec<_> = weights
            .into_iter()
            .enumerate()
            .filter(|&(_, weight)| weight > 0.0)
            .collect();
        Self::new(&terms, need)
    }

    /// The units lacking, on the span of largest weight.
    pub fn shortfall(&self, capacities: &[u64]) -> f64 {
        let held =
            |&(span, weight): &(u32, f32)| f64::from(weight) * capacities[span as usize] as f64;
        self.need - self.terms.iter().map(held).sum::<f64>()
    }
}

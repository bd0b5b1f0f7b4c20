//! From duals to an inequality, in whole numbers. It is valid whatever the duals are, so the rounding
//! errors of the solver that suggested them can make it weak, but never wrong.
//!
//! The duals are *tolls*, each on one span under one failure or none. A span's weight is the sum of its
//! tolls, so its weighted capacity covers the tolls of all that it lends and of its working units. Each
//! unit restored pays at least its outage's cheapest route. So each working unit pays for its own spans
//! and for their restoration, and at least what its demand's cheapest route does.

use spansweep_network::graph::Length;

use super::cut::Cut;
use super::problems::Whole;
use crate::engine::instance::{Instance, Outage};

/// Divisible by 1 to 16, so that duals with small denominators become whole without loss.
const SCALE: f64 = 720_720.0;
/// A toll times a restoration level is rounded down to these parts, which can only weaken a cut.
pub(super) const PARTS: u128 = 1_000_000_000_000;
/// The low bits of a path's length only break ties.
const TIE_BITS: u32 = 24;
/// The most that one span adds to them. No path is long enough to carry into the length.
pub(super) const MOST_TIE: u32 = 1 << 10;

/// The dual of one row of equation 3, or of a span's limit in the intact network.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Toll {
    pub failure: Option<u32>,
    pub span: u32,
    pub amount: f64,
}

impl Toll {
    /// One toll for each failure and span, in that order.
    pub fn merged(tolls: &[Self]) -> Vec<Self> {
        let mut tolls = Vec::from_iter(tolls.iter().copied().filter(|toll| toll.amount > 0.0));
        tolls.sort_by_key(|toll| (toll.failure, toll.span));
        tolls.dedup_by(|next, own| {
            let is_same = (next.failure, next.span) == (own.failure, own.span);
            own.amount += if is_same { next.amount } else { 0.0 };
            is_same
        });
        tolls
    }
}

#[derive(Clone)]
pub(super) struct Pricing<'a> {
    instance: &'a Instance,
    /// The sum of each span's tolls.
    pub weights: Vec<u64>,
    /// What the cheapest route of each outage pays.
    restoring: Vec<u64>,
    /// What a working unit pays on each span and for its restoration, in `PARTS` of a toll.
    lengths: Vec<u128>,
}

impl<'a> Pricing<'a> {
    pub fn new(whole: Whole<'a>, tolls: &[Toll], work: &mut u64) -> Self {
        let (instance, tolls) = (whole.instance, Toll::merged(tolls));
        let (spans, oracle) = (instance.spans(), instance.restoration_oracle());
        let mut sums = vec![0.0; spans];
        (tolls.iter()).for_each(|toll| sums[toll.span as usize] += toll.amount);
        let scale = SCALE / sums.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let (mut weights, mut restoring, mut own) = (
            vec![0; spans],
            vec![0; instance.failures.outages.len()],
            vec![0; spans],
        );
        for tolls in tolls.chunk_by(|a, b| a.failure == b.failure) {
            for toll in tolls {
                let amount = ((toll.amount * scale + 0.5) as u64).min(SCALE as u64);
                weights[toll.span as usize] += amount;
                own[toll.span as usize] = amount;
            }
            for outage in
                (tolls[0].failure).map_or(0..0, |failure| instance.failures.range(failure as usize))
            {
                let cheapest = oracle.cheapest(outage, |span| own[span] << TIE_BITS | 1);
                restoring[outage] = cheapest.map_or(0, |route| route.length >> TIE_BITS);
                *work += oracle.work(outage);
            }
            tolls.iter().for_each(|toll| own[toll.span as usize] = 0);
        }
        *work += (30 * tolls.len() + 40 * spans) as u64;
        let for_each_unit = |outage: &Outage| {
            let (numerator, denominator) = outage.level.fraction();
            let [numerator, denominator] = [numerator, denominator].map(u128::from);
            let restored = u128::from(restoring[outage.number]) * PARTS;
            restored / denominator * numerator + restored % denominator * numerator / denominator
        };
        let length = |span: usize| {
            let outages = instance.failures.of_span(span).iter();
            u128::from(weights[span]) * PARTS + outages.map(for_each_unit).sum::<u128>()
        };
        Self {
            lengths: (0..spans).map(length).collect(),
            instance,
            weights,
            restoring,
        }
    }

    pub fn length(&self, route: &[u32]) -> u128 {
        route.iter().map(|&span| self.lengths[span as usize]).sum()
    }

    fn with_ties(&self, ties: &[Option<u32>]) -> Vec<u128> {
        let length = |(length, tie): (&u128, &Option<u32>)| {
            tie.map_or(u128::BARRED, |tie| {
                length << TIE_BITS | u128::from(tie.min(MOST_TIE))
            })
        };
        self.lengths.iter().zip(ties).map(length).collect()
    }

    /// Visits each demand with its cheapest route and that route's length. Routes keep to the spans
    /// that have one of `ties`, and a demand that has none then is passed over.
    pub fn visit(
        &self,
        ties: &[Option<u32>],
        work: &mut u64,
        mut visitor: impl FnMut(usize, u128, &[u32]),
    ) {
        let lengths = self.with_ties(ties);
        let visit =
            |demand, length: u128, route: &[u32]| visitor(demand, length >> TIE_BITS, route);
        self.instance.cheapest_working(|span| lengths[span], visit);
        *work += self.instance.routing_work();
    }

    /// Raises the intact network's toll on each span that has none of `ties`, until it is a short
    /// cut for no demand that can take any route.
    pub fn bar(&mut self, ties: &[Option<u32>], work: &mut u64) {
        let instance = self.instance;
        let is_barred = |&span: &usize| ties[span].is_none() && instance.workable[span];
        let barred = Vec::from_iter((0..ties.len()).filter(is_barred));
        let (mut least, lengths) = (self.lengths.clone(), self.with_ties(ties));
        let length = |span: usize| {
            if instance.workable[span] {
                lengths[span]
            } else {
                u128::BARRED
            }
        };
        for (source, demands) in instance.by_source().filter(|_| !barred.is_empty()) {
            let distances = (instance.graph)
                .tree_until(source, None, |hop| length(hop.span as usize))
                .cost;
            let reached = demands
                .iter()
                .map(|&demand| distances[instance.demand_ends[demand][1]]);
            let furthest = reached
                .filter(|&own| own != u128::BARRED)
                .max()
                .unwrap_or(0);
            for &span in &barred {
                let [a, b] =
                    instance.ends[span].map(|node| distances[node].min(furthest) >> TIE_BITS);
                least[span] = least[span].max(a.abs_diff(b));
            }
        }
        for span in barred {
            let toll = (least[span] - self.lengths[span]).div_ceil(PARTS);
            self.weights[span] += toll as u64;
            self.lengths[span] += toll * PARTS;
        }
        *work += instance.routing_work();
    }

    /// The cut that holds whatever routes are taken.
    pub fn cut(&self, work: &mut u64) -> Cut {
        let (instance, mut need) = (self.instance, 0);
        if instance.joint {
            self.visit(
                &vec![Some(1); instance.spans()],
                work,
                |demand, length, _| {
                    need += u128::from(instance.units[demand]) * length;
                },
            );
            need = need.div_ceil(PARTS);
        } else {
            // The working units are fixed, and so is the whole number that each outage restores.
            for (&weight, &working) in self.weights.iter().zip(&instance.forced) {
                need += u128::from(weight) * u128::from(working);
            }
            for (outage, &paid) in instance.failures.outages.iter().zip(&self.restoring) {
                need +=
                    u128::from(paid) * u128::from(outage.level.of(instance.forced[outage.span]));
            }
        }
        Cut::new(self.weights.iter().copied().enumerate(), need)
    }
}

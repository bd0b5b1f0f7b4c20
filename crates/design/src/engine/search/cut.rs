//! Inequalities that every feasible capacity vector meets, derived in whole numbers.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use super::locked;
use crate::engine::covers::gcd;

/// `sum of weight * capacity >= need`. It does not depend on prices.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cut {
    /// Spans in order, each with a positive weight.
    pub terms: Vec<(usize, u64)>,
    pub need: u128,
}

impl Cut {
    /// Capacities are whole, so dividing out the weights' common factor rounds the need up.
    pub fn new(weights: impl IntoIterator<Item = (usize, u64)>, need: u128) -> Self {
        let mut terms: Vec<_> = weights
            .into_iter()
            .filter(|&(_, weight)| weight > 0)
            .collect();
        let common = terms
            .iter()
            .fold(0, |common, &(_, weight)| gcd(common, weight))
            .max(1);
        terms.iter_mut().for_each(|(_, weight)| *weight /= common);
        Self {
            terms,
            need: need.div_ceil(common.into()),
        }
    }

    pub fn holds(&self, capacities: &[u64]) -> bool {
        self.terms
            .iter()
            .map(|&(span, weight)| u128::from(weight) * u128::from(capacities[span]))
            .sum::<u128>()
            >= self.need
    }

    pub fn largest_weight(&self) -> u64 {
        self.terms
            .iter()
            .map(|&(_, weight)| weight)
            .max()
            .unwrap_or(1)
    }

    /// The capacity missing, measured on the span of largest weight.
    pub fn shortfall(&self, capacities: &[f64]) -> f64 {
        let held: f64 = self
            .terms
            .iter()
            .map(|&(span, weight)| weight as f64 * capacities[span])
            .sum();
        (self.need as f64 - held) / self.largest_weight() as f64
    }
}

/// The cuts found for one instance, shared between threads and between cost schemes.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Cuts>);

#[derive(Clone, Default)]
struct Cuts {
    in_order: Vec<Arc<Cut>>,
    known: HashSet<Arc<Cut>>,
    terms: usize,
}

impl Pool {
    /// Past this many terms in all, about 64 MB, new cuts are used once and not kept.
    const MAX_TERMS: usize = 4_000_000;

    pub fn add(&self, cut: Cut) -> Arc<Cut> {
        let cut = Arc::new(cut);
        let mut cuts = locked(&self.0);
        if cuts.terms < Self::MAX_TERMS && cuts.known.insert(Arc::clone(&cut)) {
            cuts.terms += cut.terms.len();
            cuts.in_order.push(Arc::clone(&cut));
        }
        cut
    }

    /// A pool that starts with the same cuts.
    pub fn copy(&self) -> Self {
        Self(Mutex::new(locked(&self.0).clone()))
    }

    /// The cuts after the first `seen`.
    pub fn after(&self, seen: usize) -> Vec<Arc<Cut>> {
        locked(&self.0).in_order[seen..].to_vec()
    }
}

//! Cuts laid out span by span, so that vector instructions measure them all at once. The figures
//! only steer searches.

use std::sync::Arc;

use super::cut::Cut;
use crate::engine::covers::gcd;
use crate::engine::kernels::{self, Singles, WIDE};
use crate::engine::task::Task;

/// Shortfalls below this many units are rounding noise.
const NOISE: f32 = 0.01;

pub(super) struct CutTable {
    cuts: Vec<Arc<Cut>>,
    /// For each span, its weight in each cut, the cut's largest being 1.
    weights: Vec<Vec<Singles>>,
    needs: Vec<Singles>,
    /// What each span's capacities are multiples of.
    units: Vec<u64>,
}

impl CutTable {
    pub fn new(task: &Task) -> Self {
        let units: Vec<u64> = task.covers.iter().map(|covers| covers.unit()).collect();
        Self {
            cuts: Vec::new(),
            weights: vec![Vec::new(); units.len()],
            needs: Vec::new(),
            units,
        }
    }

    pub fn cuts(&self) -> &[Arc<Cut>] {
        &self.cuts
    }

    pub fn add(&mut self, cut: Arc<Cut>) {
        let (line, lane) = (self.cuts.len() / WIDE, self.cuts.len() % WIDE);
        if lane == 0 {
            self.needs.push(Singles::default());
            self.weights
                .iter_mut()
                .for_each(|weights| weights.push(Singles::default()));
        }
        let largest = cut.largest_weight() as f64;
        let step = cut
            .terms
            .iter()
            .fold(0, |step, &(span, weight)| {
                gcd(weight * self.units[span], step)
            })
            .max(1);
        self.needs[line].0[lane] =
            (cut.need.next_multiple_of(step.into()) as f64 / largest) as f32 - NOISE;
        cut.terms.iter().for_each(|&(span, weight)| {
            self.weights[span][line].0[lane] = (weight as f64 / largest) as f32
        });
        self.cuts.push(cut);
    }

    /// Sets `shortfalls` to the units that each cut lacks. Those that are met come out at or below
    /// zero.
    pub fn measure(&self, capacities: &[u64], shortfalls: &mut Vec<Singles>, work: &mut u64) {
        shortfalls.clone_from(&self.needs);
        for (weights, &capacity) in self.weights.iter().zip(capacities) {
            kernels::relieve(shortfalls, capacity as f32, weights);
        }
        *work += (self.weights.len() * (5 + self.needs.len())) as u64;
    }

    /// Each cut with its shortfall.
    pub fn with_shortfalls<'a>(
        &'a self,
        shortfalls: &'a [Singles],
    ) -> impl Iterator<Item = (&'a Arc<Cut>, f32)> {
        self.cuts
            .iter()
            .zip(shortfalls.iter().flat_map(|line| line.0))
    }
}

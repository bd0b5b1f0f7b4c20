//! Cuts as a window sees them, laid out span by span so that vector instructions measure many at
//! once. Sums keep one order, so every processor gives the same bits.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::engine::kernels::{Singles, WIDE};

/// What each cut lacks at some capacities of the window's spans. Those that are met are at or below
/// zero.
#[derive(Default)]
pub(super) struct Shortfalls {
    count: usize,
    values: Vec<Singles>,
    /// What a unit lacking in each cut counts for.
    penalties: Vec<Singles>,
    /// For each of the window's spans, its weight in each cut.
    weights: Vec<Vec<Singles>>,
}

#[inline(always)]
fn load<S: Simd>(simd: S, line: &Singles) -> f32x16<S> {
    f32x16::load_array_ref(simd, &line.0)
}

impl Shortfalls {
    /// Starts again with this many cuts, which ask for nothing.
    pub fn reset(&mut self, spans: usize, cuts: usize) {
        self.values.clear();
        self.penalties.clear();
        self.weights.resize_with(spans, Vec::new);
        self.weights.iter_mut().for_each(Vec::clear);
        self.grow_to(cuts);
    }

    fn grow_to(&mut self, cuts: usize) {
        self.count = cuts;
        let lines = cuts.div_ceil(WIDE);
        if lines > self.lines() {
            self.values.resize(lines, Singles::default());
            self.penalties.resize(lines, Singles([1.0; WIDE]));
            self.weights
                .iter_mut()
                .for_each(|weights| weights.resize(lines, Singles::default()));
        }
    }

    /// The number of vectors that a pass over the cuts takes.
    pub fn lines(&self) -> usize {
        self.values.len()
    }

    /// Adds a cut with its weight on each span.
    pub fn add(&mut self, shortfall: f32, weights: impl Iterator<Item = f32>) {
        let cut = self.count;
        self.grow_to(cut + 1);
        self.set_shortfall(cut, shortfall);
        weights
            .enumerate()
            .for_each(|(span, weight)| self.set_weight(span, cut, weight));
    }

    pub fn shortfall(&self, cut: usize) -> f32 {
        self.values[cut / WIDE].0[cut % WIDE]
    }

    pub fn set_shortfall(&mut self, cut: usize, shortfall: f32) {
        self.values[cut / WIDE].0[cut % WIDE] = shortfall;
    }

    #[inline]
    pub fn weight(&self, span: usize, cut: usize) -> f32 {
        self.weights[span][cut / WIDE].0[cut % WIDE]
    }

    #[inline]
    pub fn set_weight(&mut self, span: usize, cut: usize, weight: f32) {
        self.weights[span][cut / WIDE].0[cut % WIDE] = weight;
    }

    #[inline]
    pub fn raise_penalty(&mut self, cut: usize) {
        self.penalties[cut / WIDE].0[cut % WIDE] += 1.0;
    }

    /// Follows a rise in one span's capacity.
    #[inline(always)]
    pub fn follow<S: Simd>(&mut self, simd: S, span: usize, rise: f32) {
        for (value, weights) in self.values.iter_mut().zip(&self.weights[span]) {
            (load(simd, value) - load(simd, weights) * rise).store_array(&mut value.0);
        }
    }

    /// The penalty for all broken cuts if one span rose so far. Each counts as lacking `surcharge`
    /// more than it does.
    #[inline(always)]
    pub fn penalty_after<S: Simd>(&self, simd: S, span: usize, rise: f32, surcharge: f32) -> f32 {
        let zero = f32x16::splat(simd, 0.0);
        let mut sums = zero;
        for ((value, weights), penalty) in self
            .values
            .iter()
            .zip(&self.weights[span])
            .zip(&self.penalties)
        {
            let after = load(simd, value) - load(simd, weights) * rise;
            sums += after
                .simd_gt(zero)
                .select((after + surcharge) * load(simd, penalty), zero);
        }
        let (low, high) = sums.split();
        let (low, high) = (low + high).split();
        let four = (low + high).to_array();
        (four[0] + four[2]) + (four[1] + four[3])
    }

    /// Lists the cuts that are broken.
    #[inline(always)]
    pub fn list_broken<S: Simd>(&self, simd: S, broken: &mut Vec<usize>) {
        broken.clear();
        for (line, values) in self.values.iter().enumerate() {
            let mut lanes = load(simd, values).simd_gt(0.0).to_bitmask();
            while lanes != 0 {
                broken.push(line * WIDE + lanes.trailing_zeros() as usize % WIDE);
                lanes &= lanes - 1;
            }
        }
    }
}

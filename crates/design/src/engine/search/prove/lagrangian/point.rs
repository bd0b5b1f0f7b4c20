//! The relaxation's own solution: a mix of levels on each span, and of routes for each demand.

use super::scope::Scope;
use crate::engine::search::crossings::{LANES, Lanes, SELECT, selected};
use crate::engine::search::prove::quota::MOST_QUOTAS;

/// The share of what a quota lacks that the next step would make up, if every span moved.
const QUOTA_PACE: f32 = 0.5;

#[derive(Clone, Default)]
pub(super) struct Point {
    /// For each column, the share of its span's mix that is at this level or a higher one.
    pub at_least: Vec<f32>,
    /// For each word, its routes' shares of their demand.
    pub shares: Vec<Lanes>,
    /// The rebate that each quota pays on the columns that count for it.
    pub of_quotas: [f32; MOST_QUOTAS],
    /// Under a clamp, the capacity that each span buys by the unit, beyond its top column.
    pub bought: Vec<f32>,
    /// Under a clamp, each span's working units and its capacity beyond that, as of the last `add_up`.
    pub loads: Vec<f32>,
    pub tails: Vec<f32>,
}

/// A figure for each column and each route: what the blocks offer for the first and charge for the
/// second.
#[derive(Default)]
pub(super) struct Charges {
    pub rebates: Vec<f32>,
    pub tolls: Vec<Lanes>,
    /// For each span, what they charge for a working unit whose route is generated, and offer for a unit
    /// of capacity beyond the clamp.
    pub lengths: Vec<f32>,
    pub slopes: Vec<f32>,
}

impl Charges {
    pub fn clear(&mut self, scope: &Scope) {
        let model = scope.model;
        self.rebates.clear();
        self.rebates.resize(model.domains.levels.len(), 0.0);
        for figures in [&mut self.lengths, &mut self.slopes] {
            figures.clear();
            figures.resize(model.domains.spans(), 0.0);
        }
        self.tolls.clear();
        self.tolls.resize(scope.usable.len(), [0.0; LANES]);
    }
}

/// How far one step goes, for each span's levels and capacity by the unit, and for each demand.
pub(super) struct Strides {
    pub of_levels: Vec<f32>,
    pub of_bought: Vec<f32>,
    pub of_demands: Vec<f32>,
}

/// What a point puts on one span.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Usage {
    pub capacity: f32,
    pub variance: f32,
    pub working: f32,
}

impl Point {
    /// The lowest levels, and each demand on its first route.
    pub fn new(scope: &Scope) -> Self {
        let mut point = Self::zero(scope);
        let first =
            (0..scope.crossings.units.len()).map(|demand| scope.crossings.words(demand).start);
        first.for_each(|word| point.shares[word][0] = 1.0);
        point.confine(scope);
        point
    }

    pub fn zero(scope: &Scope) -> Self {
        Self {
            at_least: vec![0.0; scope.model.domains.levels.len()],
            shares: vec![[0.0; LANES]; scope.usable.len()],
            bought: vec![0.0; scope.model.clamp.map_or(0, |_| scope.spans())],
            ..Self::default()
        }
    }

    /// Moves to the nearest point of a narrower scope.
    pub fn confine(&mut self, scope: &Scope) {
        let model = scope.model;
        for span in 0..scope.spans() {
            let (all, own) = (model.domains.columns(span), scope.up_to_top(span));
            self.at_least[all.start..=own.start].fill(1.0);
            self.at_least[own.end..all.end].fill(0.0);
        }
        for demand in 0..scope.crossings.units.len() {
            let words = scope.crossings.words(demand);
            onto_simplex(&mut self.shares[words.clone()], &scope.usable[words]);
        }
        (self.bought.iter_mut().enumerate())
            .for_each(|(span, own)| *own = own.min(scope.beyond_top(span)));
        self.add_up(scope);
    }

    /// Moves each quota's rebate by what the point lacks of it, and adds it to the charges. `lengths`
    /// are those of the spans' steps.
    pub fn price_quotas(&mut self, scope: &Scope, charges: &mut Charges, lengths: &[f32]) {
        for (quota, rebate) in scope.model.quotas.iter().zip(&mut self.of_quotas) {
            let change = |column: usize| {
                f32::from(quota.counts[column]) - f32::from(quota.counts[column - 1])
            };
            let rising = |span: usize| scope.up_to_top(span).skip(1);
            let counted = (0..scope.spans()).map(|span| {
                f32::from(quota.counts[scope.columns(span).start])
                    + rising(span)
                        .map(|column| change(column) * self.at_least[column])
                        .sum::<f32>()
            });
            let lack = quota.least as f32 - counted.sum::<f32>();
            let new = (*rebate + QUOTA_PACE * lack / lengths.iter().sum::<f32>()).max(0.0);
            let ahead = 2.0 * new - std::mem::replace(rebate, new);
            for column in (0..scope.spans()).flat_map(rising) {
                charges.rebates[column] += ahead * change(column);
            }
        }
    }

    /// One step of projected gradient descent.
    pub fn descend(&mut self, scope: &Scope, charges: &mut Charges, strides: &Strides) {
        let model = scope.model;
        let mut runs = Vec::new();
        for (span, length) in strides.of_levels.iter().enumerate() {
            let own = scope.up_to_top(span);
            let own = own.start + 1..own.end;
            for column in own.clone() {
                self.at_least[column] -= length
                    * (model.rises[column]
                        - charges.rebates[column]
                        - charges.slopes[span] * scope.tail(column) as f32);
            }
            onto_falling(&mut self.at_least[own], &mut runs);
        }
        for (span, bought) in self.bought.iter_mut().enumerate() {
            let gain = charges.slopes[span] - model.unit_prices[span];
            *bought = (*bought + strides.of_bought[span] * gain).clamp(0.0, scope.beyond_top(span));
            for &(word, mask) in &scope.crossings.of_span[span] {
                let tolls = charges.tolls[word as usize]
                    .iter_mut()
                    .zip(SELECT[usize::from(mask)]);
                tolls.for_each(|(toll, on)| *toll += on * charges.lengths[span]);
            }
        }
        for (demand, length) in strides.of_demands.iter().enumerate() {
            let words = scope.crossings.words(demand);
            for word in words.clone() {
                let shares = self.shares[word].iter_mut().zip(charges.tolls[word]);
                shares.for_each(|(share, toll)| *share -= length * toll);
            }
            onto_simplex(&mut self.shares[words.clone()], &scope.usable[words]);
        }
        self.add_up(scope);
    }

    fn add_up(&mut self, scope: &Scope) {
        let tail = |span: usize| {
            let top = scope.up_to_top(span).end - 1;
            self.at_least[top] * scope.tail(top) as f32 + self.bought[span]
        };
        let spans = (0..self.bought.len()).map(|span| (self.routed(scope, span), tail(span)));
        (self.loads, self.tails) = spans.unzip();
    }

    fn routed(&self, scope: &Scope, span: usize) -> f32 {
        let crossings = &scope.crossings;
        let routed = crossings.of_span[span].iter().map(|&(word, mask)| {
            let units = crossings.units[crossings.owners[word as usize] as usize];
            units as f32 * selected(&self.shares[word as usize], mask)
        });
        routed.sum()
    }

    pub fn usage(&self, scope: &Scope) -> Vec<Usage> {
        let of_span = |span: usize| {
            let (mut below, mut mean, mut square) = (0.0, 0.0, 0.0);
            for column in scope.up_to_top(span) {
                let (share, capacity) = (
                    f64::from(self.at_least[column]),
                    scope.capacity(column) as f64,
                );
                mean += share * (capacity - below);
                square += share * (capacity * capacity - below * below);
                below = capacity;
            }
            Usage {
                capacity: mean as f32 + self.bought.get(span).unwrap_or(&0.0),
                variance: (square - mean * mean).max(0.0) as f32,
                working: scope.model.forced[span] as f32 + self.routed(scope, span),
            }
        };
        (0..scope.spans()).map(of_span).collect()
    }
}

/// The nearest values that never rise and lie between 0 and 1, by pooling adjacent violators.
fn onto_falling(values: &mut [f32], runs: &mut Vec<(f32, f32)>) {
    // Values below zero at the end stay there, whatever comes before.
    let kept = values
        .iter()
        .rposition(|&value| value > 0.0)
        .map_or(0, |last| last + 1);
    let (values, rest) = values.split_at_mut(kept);
    rest.fill(0.0);
    runs.clear();
    for &value in values.iter() {
        let (mut sum, mut count) = (value, 1.0);
        while let Some((earlier, length)) =
            runs.pop_if(|&mut (earlier, length)| earlier * count < sum * length)
        {
            (sum, count) = (sum + earlier, count + length);
        }
        runs.push((sum, count));
    }
    let mut start = 0;
    for &(sum, count) in runs.iter() {
        values[start..][..count as usize].fill((sum / count).clamp(0.0, 1.0));
        start += count as usize;
    }
}

/// The nearest shares that add up to 1 over the usable lanes, by Michelot's method.
fn onto_simplex(words: &mut [Lanes], usable: &[u8]) {
    let mut highest = f32::MIN;
    for (shares, &mask) in words.iter_mut().zip(usable) {
        for (share, keep) in shares.iter_mut().zip(SELECT[usize::from(mask)]) {
            *share = if keep > 0.0 { *share } else { f32::MIN };
            highest = if *share > highest { *share } else { highest };
        }
    }
    let (mut cut, mut counted) = (highest - 1.0, u32::MAX);
    loop {
        let (mut sum, mut count) = (0.0, 0);
        for shares in words.iter() {
            sum += selected(&shares.map(|share| (share - cut).max(0.0)), u8::MAX);
            count += shares
                .iter()
                .map(|&share| u32::from(share > cut))
                .sum::<u32>();
        }
        if count <= 1 || count >= counted {
            break;
        }
        (cut, counted) = (cut + (sum - 1.0) / count as f32, count);
    }
    let shares = words.iter_mut().flatten();
    shares.for_each(|share| *share = (*share - cut).max(0.0));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_pooled_where_they_would_rise() {
        let mut values = [1.5, 0.25, 0.75, -0.5, 0.25, -1.0];
        onto_falling(&mut values, &mut Vec::new());
        assert_eq!(values, [1.0, 0.5, 0.5, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn shares_add_up_to_one_over_the_usable_routes() {
        let mut words = [[0.0; LANES]; 2];
        (words[0][0], words[0][1], words[0][2], words[1][0]) = (1.0, 9.0, 0.125, 0.5);
        onto_simplex(&mut words, &[0b101, 0b1]);
        assert_eq!(words[0], [0.75, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        assert_eq!(words[1], [0.25, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    }
}

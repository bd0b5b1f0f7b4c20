//! How safely a fractional point meets each knapsack's condition. The figures only choose which
//! hulls are tried.

use super::knapsack::Knapsack;
use crate::engine::search::domains::Domains;

/// A point's mix of levels, as it bears on one condition. All is in the condition's steps.
#[derive(Clone, Copy, Default)]
struct Moments {
    mean: f32,
    variance: f32,
    /// The need when the span that loses most fails.
    need: f32,
    /// The gain and the need if each span takes the lowest level in its mix.
    least_gain: f32,
    least_need: f32,
}

/// The conditions laid out span by span, so that a pass over a point's columns measures them all.
pub(super) struct Margins {
    /// For each span, the numbers of the conditions that have it.
    conditions: Vec<Vec<u32>>,
    /// For each column, its gain and the need if its span fails, in each of those.
    gains: Vec<Vec<f32>>,
    needs: Vec<Vec<f32>>,
    moments: Vec<Moments>,
    sums: [Vec<f32>; 3],
}

impl Margins {
    pub fn new(domains: &Domains) -> Self {
        Self {
            conditions: vec![Vec::new(); domains.spans()],
            gains: vec![Vec::new(); domains.levels.len()],
            needs: vec![Vec::new(); domains.levels.len()],
            moments: Vec::new(),
            sums: Default::default(),
        }
    }

    /// Conditions are numbered in the order in which they are added.
    pub fn add(&mut self, domains: &Domains, knapsack: &Knapsack) {
        for (term, &span) in knapsack.spans.iter().enumerate() {
            self.conditions[span].push(self.moments.len() as u32);
            for column in domains.columns(span) {
                let (gain, need) = knapsack.gain_and_need(term, column);
                self.gains[column].push(gain);
                self.needs[column].push(need);
            }
        }
        self.moments.push(Moments::default());
    }

    /// Each condition that some mix of the point's levels breaks, after its margin in standard
    /// deviations. `shares` are each span's columns in rising order, and none is empty.
    pub fn measure(&mut self, shares: &[Vec<(usize, f64)>], work: &mut u64) -> Vec<(f32, usize)> {
        self.moments.fill(Moments::default());
        for (conditions, shares) in self.conditions.iter().zip(shares) {
            let count = conditions.len();
            let [first, second, need] = self.sums.each_mut().map(|sums| {
                sums.clear();
                sums.resize(count, 0.0);
                &mut sums[..count]
            });
            for &(column, share) in shares {
                let (gains, needs) = (&self.gains[column][..count], &self.needs[column][..count]);
                let share = share as f32;
                for at in 0..count {
                    first[at] += share * gains[at];
                    second[at] += share * gains[at] * gains[at];
                    need[at] += share * needs[at];
                }
            }
            let lowest = shares[0].0;
            let (gains, needs) = (&self.gains[lowest][..count], &self.needs[lowest][..count]);
            for (at, &condition) in conditions.iter().enumerate() {
                let moments = &mut self.moments[condition as usize];
                moments.mean += first[at];
                moments.variance += (second[at] - first[at] * first[at]).max(0.0);
                moments.need = moments.need.max(need[at]);
                moments.least_gain += gains[at];
                moments.least_need = moments.least_need.max(needs[at]);
            }
            *work += (count * (3 + shares.len())) as u64;
        }
        let breakable =
            (self.moments.iter().zip(0..)).filter(|(own, _)| own.least_gain < own.least_need);
        Vec::from_iter(
            breakable
                .map(|(own, number)| ((own.mean - own.need) / (own.variance.sqrt() + 0.1), number)),
        )
    }
}

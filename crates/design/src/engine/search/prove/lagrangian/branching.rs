//! Where to split a node: by pseudo-costs, the gains that such splits have brought before. Trial
//! solves cost more here than their better choice is worth.

use std::ops::Range;

/// A share this near to 0 or 1 counts as whole.
const WHOLE: f32 = 0.02;
/// What is left of an observation's weight after each later one.
const FADING: f64 = 0.95;

/// The weight, in observations, that a split's history gives to what splits usually gain.
const PRIOR: f64 = 0.5;
/// Added to each side's gain, so that the other side still counts when one gains nothing.
const LEAST_GAIN: f64 = 0.03;

/// One child keeps a span's levels below `column`, and the other those from `column` up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Split {
    pub span: usize,
    pub column: u32,
    /// The share of the point that the lower child, and the upper child, lose.
    moved: [f64; 2],
}

impl Split {
    /// The ranges of the lower (0) or upper (1) child.
    pub fn child(&self, ranges: &[Range<u32>], side: usize) -> Vec<Range<u32>> {
        let mut ranges = ranges.to_vec();
        let own = &mut ranges[self.span];
        *own = if side == 0 {
            own.start..self.column
        } else {
            self.column..own.end
        };
        ranges
    }

    /// A split of a whole point, beside its level on the first of `spans` that has a choice.
    pub fn beside(
        vector: &[usize],
        ranges: &[Range<u32>],
        mut spans: impl Iterator<Item = usize>,
    ) -> Option<Self> {
        let span = spans.find(|&span| ranges[span].len() > 1)?;
        Some(Self {
            span,
            column: (vector[span] as u32 + 1).clamp(ranges[span].start + 1, ranges[span].end - 1),
            moved: [0.0; 2],
        })
    }
}

/// A sum of gains for each share moved, and its weight.
#[derive(Clone, Copy, Default)]
struct Mean(f64, f64);

impl Mean {
    fn add(&mut self, value: f64, fading: f64) {
        *self = Self(fading * self.0 + value, fading * self.1 + 1.0);
    }
}

/// Gains are in cost units.
pub(super) struct PseudoCosts {
    /// For each column, and each side of a split at it.
    of_column: Vec<[Mean; 2]>,
    of_first_tries: [Mean; 2],
}

impl PseudoCosts {
    pub fn new(columns: usize) -> Self {
        Self {
            of_column: vec![Default::default(); columns],
            of_first_tries: [Mean(1.0, 1.0); 2],
        }
    }

    pub fn learn(&mut self, split: &Split, side: usize, gain: f64) {
        if split.moved[side] > 0.0 {
            let (own, rate) = (
                &mut self.of_column[split.column as usize][side],
                gain.max(0.0) / split.moved[side],
            );
            if own.1 == 0.0 {
                self.of_first_tries[side].add(rate, 1.0);
            }
            own.add(rate, FADING);
        }
    }

    fn score(&self, split: &Split) -> f64 {
        let [lower, upper] = [0, 1].map(|side| {
            let (own, usual) = (
                self.of_column[split.column as usize][side],
                self.of_first_tries[side],
            );
            split.moved[side] * (own.0 + PRIOR * usual.0 / usual.1) / (own.1 + PRIOR) + LEAST_GAIN
        });
        lower * upper
    }

    /// The most promising split of a point. `None` if it is whole.
    pub fn choose(&self, ranges: &[Range<u32>], at_least: &[f32]) -> Option<Split> {
        let splits = ranges.iter().enumerate().flat_map(|(span, range)| {
            range.clone().skip(1).filter_map(move |column| {
                let above = at_least[column as usize];
                (WHOLE..1.0 - WHOLE).contains(&above).then(|| Split {
                    span,
                    column,
                    moved: [above, 1.0 - above].map(f64::from),
                })
            })
        });
        let scored = splits.rev().map(|split| (self.score(&split), split));
        scored
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, split)| split)
    }
}

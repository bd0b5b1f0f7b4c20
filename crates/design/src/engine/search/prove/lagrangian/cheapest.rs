//! The cheapest choice of levels that meets a block, by dynamic programming. The ascent runs it in
//! floating point, and the certificate in whole numbers.

use std::ops::{Add, Neg};

use super::block::{Block, with_loss};

pub(super) trait Price:
    Copy + Default + PartialOrd + Add<Output = Self> + Neg<Output = Self>
{
    /// Stands for a choice that does not meet the need. Adding prices to it cannot overflow.
    const NEVER: Self;
    /// No real total comes near this.
    const TOO_DEAR: Self;

    fn times(self, count: usize) -> Self;
}

impl Price for f32 {
    const NEVER: Self = 1e30;
    const TOO_DEAR: Self = 1e29;

    fn times(self, count: usize) -> Self {
        self * count as f32
    }
}

impl Price for i64 {
    const NEVER: Self = 1 << 62;
    const TOO_DEAR: Self = 1 << 61;

    fn times(self, count: usize) -> Self {
        self * count as i64
    }
}

/// A level that no higher one beats at the same price.
#[derive(Clone, Copy)]
struct Candidate<T> {
    pick: u32,
    gain: usize,
    kept: usize,
    price: T,
}

impl<T> Candidate<T> {
    /// The steps that it adds if no failure may take away more than `loss`.
    fn adds(&self, loss: usize) -> usize {
        self.gain.min(self.kept + loss)
    }
}

#[derive(Default)]
pub(super) struct Tables<T> {
    candidates: Vec<Candidate<T>>,
    /// Where each span's candidates start, and the last one's end.
    starts: Vec<usize>,
    losses: Vec<usize>,
    tails: Vec<T>,
    /// The cheapest choice, for each span.
    pub picks: Vec<u32>,
    /// About the nanoseconds spent.
    pub work: u64,
}

impl<T: Price> Tables<T> {
    /// The least of the levels' prices less the profit of their room, or `None` if no levels meet
    /// the need.
    ///
    /// `prices` has one for each of the block's choices, and rises from zero within a span. `profits`
    /// has one for each number of steps from the block's least up, never falls, and its last holds
    /// for all further steps. Each step above the least earns `slope` besides.
    pub fn cheapest(
        &mut self,
        block: &Block,
        prices: &[T],
        (profits, slope): (&[T], T),
    ) -> Option<T> {
        let (least, is_flat) = (block.least as usize, slope == T::default());
        let top = if is_flat {
            least + profits.len() - 1
        } else {
            usize::MAX
        };
        self.list_candidates(block, prices, top);
        self.list_losses(block.together);
        let mut best = T::TOO_DEAR;
        for position in 0..self.losses.len() {
            let loss = self.losses[position];
            if is_flat
                && position > 0
                && self.least_price_with_two(loss) + -profits[profits.len() - 1] >= best
            {
                break;
            }
            self.try_loss(
                loss,
                least + block.together * loss,
                (profits, slope),
                &mut best,
            );
        }
        (best < T::TOO_DEAR).then_some(best)
    }

    fn list_candidates(&mut self, block: &Block, prices: &[T], top: usize) {
        self.candidates.clear();
        self.starts.clear();
        for term in &block.terms {
            self.starts.push(self.candidates.len());
            let figures = |pick: usize| {
                let choice = block.choices[pick];
                (top.min(choice.gain as usize), top.min(choice.kept as usize))
            };
            let highest = figures(term.end - 1);
            for pick in term.clone() {
                let (gain, kept) = figures(pick);
                let is_last = (gain, kept) == highest;
                if is_last || prices[pick + 1] > prices[pick] {
                    self.candidates.push(Candidate {
                        pick: pick as u32,
                        gain,
                        kept,
                        price: prices[pick],
                    });
                }
                if is_last {
                    break;
                }
            }
        }
        self.starts.push(self.candidates.len());
        self.work += 60 + 3 * block.choices.len() as u64;
    }

    /// Capping every span's loss at `m`, and taking `m` off the total for each span that fails, never
    /// overstates what levels keep. It is exact when `m` is the largest loss of the spans that are left.
    /// These are the values that it can have.
    fn list_losses(&mut self, together: usize) {
        let loss = |candidate: &Candidate<T>| candidate.gain - candidate.kept;
        let (mut lowest, mut highest) = ([0; 3], [0; 3]);
        for ends in self.starts.windows(2) {
            let own = self.candidates[ends[0]..ends[1]].iter().map(loss);
            lowest = with_loss(lowest, own.clone().min().unwrap_or(0));
            highest = with_loss(highest, own.max().unwrap_or(0));
        }
        self.losses.clear();
        self.losses.push(lowest[together]);
        let between = |loss: &usize| (lowest[together] + 1..=highest[together]).contains(loss);
        self.losses
            .extend(self.candidates.iter().map(loss).filter(between));
        self.losses.sort_unstable();
        self.losses.dedup();
    }

    /// The least price of levels of which two lose at least this much. Two spans have such levels.
    fn least_price_with_two(&self, loss: usize) -> T {
        let mut least = [T::TOO_DEAR; 2];
        for ends in self.starts.windows(2) {
            let own = &self.candidates[ends[0]..ends[1]];
            if let Some(first) = own
                .iter()
                .find(|candidate| candidate.gain - candidate.kept >= loss)
            {
                if first.price < least[0] {
                    least = [first.price, least[0]];
                } else if first.price < least[1] {
                    least[1] = first.price;
                }
            }
        }
        least[0] + least[1]
    }

    /// Lowers `best`, and sets the picks, if levels with their losses capped at `loss` beat it. They must add
    /// at least `least` steps.
    fn try_loss(&mut self, loss: usize, least: usize, (profits, slope): (&[T], T), best: &mut T) {
        let spans = self.starts.len() - 1;
        let own = |span: usize| &self.candidates[self.starts[span]..self.starts[span + 1]];
        // Tables go by the steps added above each span's lowest candidate.
        let base: usize = (0..spans).map(|span| own(span)[0].adds(loss)).sum();
        let last = (least + profits.len() - 1).saturating_sub(base);
        let extra = |span: usize, candidate: &Candidate<T>| {
            (candidate.adds(loss) - own(span)[0].adds(loss)).min(last)
        };
        let net = |candidate: &Candidate<T>| candidate.price + -slope.times(candidate.adds(loss));
        // Each table is twice as wide as it need be, so that no index has to be capped.
        let width = (last + 1).next_multiple_of(8);
        let stride = 2 * width;
        if self.tails.len() < spans * stride {
            self.tails.resize(spans * stride, T::NEVER);
        }
        // The table of a span holds the least total of those after it.
        let ending = &mut self.tails[(spans - 1) * stride..][..stride];
        for (added, total) in ending.iter_mut().enumerate() {
            *total = match (base + added).checked_sub(least) {
                Some(above) => slope.times(least) + -profits[above.min(profits.len() - 1)],
                None => T::NEVER,
            };
        }
        for span in (1..spans).rev() {
            let (with, without) = self.tails[(span - 1) * stride..].split_at_mut(stride);
            let (with, padding) = with.split_at_mut(width);
            let mut before = None;
            for candidate in own(span) {
                let (extra, price) = (extra(span, candidate), net(candidate));
                let totals = with.iter_mut().zip(&without[extra..]);
                match before.replace((extra, price)) {
                    None => totals.for_each(|(total, &rest)| *total = rest + price),
                    Some(last) if last.0 == extra && last.1 <= price => {}
                    Some(_) => totals.for_each(|(total, &rest)| {
                        let other = rest + price;
                        *total = if other < *total { other } else { *total };
                    }),
                }
            }
            padding.fill(with[width - 1]);
        }
        self.work += 40 + (self.candidates.len() * (4 + width / 6) + stride) as u64;

        let mut added = 0;
        for span in 0..spans {
            let rest = &self.tails[span * stride + added..];
            let total = |candidate: &Candidate<T>| rest[extra(span, candidate)] + net(candidate);
            let cheapest = own(span).iter().fold(&own(span)[0], |cheapest, other| {
                if total(other) < total(cheapest) {
                    other
                } else {
                    cheapest
                }
            });
            if span == 0 {
                if total(cheapest) >= *best {
                    return;
                }
                *best = total(cheapest);
                self.picks.clear();
            }
            self.picks.push(cheapest.pick);
            added = (added + extra(span, cheapest)).min(last);
        }
    }
}

//! The levels that meet one cutset or cut, searched by dynamic programming in whole numbers.

use crate::RestorationLevel;
use crate::engine::covers::gcd;
use crate::engine::kernels::{self, WIDE};
use crate::engine::search::domains::Domains;

/// Gains are counted in at most about this many steps. Coarser steps round them up, which only
/// admits more choices.
const MAX_STEPS: u128 = 160;
/// The most spans for which coarse steps still leave something to gain.
const MOST_COARSE_SPANS: usize = 8;
/// The whole number that stands for a row's right-hand side.
pub(super) const ONE: i32 = 720_720;
/// Above any sum of prices that matters. Lifting keeps a price between `-ONE` and a few dozen times
/// `ONE`, so no sum of two entries of a table overflows.
const NEVER: i32 = i32::MAX / 4;

/// `sum of weight * capacity`, less the most that the failure of one of the spans takes away, is at
/// least `need`.
pub(super) struct Condition {
    /// Each span with its weight, and the share of its capacity that its failure takes away.
    pub terms: Vec<(usize, u64, RestorationLevel)>,
    pub need: u128,
}

/// Consecutive levels of one span that the condition cannot tell apart.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub first_column: usize,
    gain: usize,
    loss: u64,
    pub price: i32,
}

/// A condition in whole steps, ready for dynamic programming.
pub(super) struct Knapsack {
    pub spans: Vec<usize>,
    pub choices: Vec<Vec<Choice>>,
    /// The need beyond the lowest levels, which a loss adds to. It can be negative.
    need: i128,
    step: u128,
}

impl Knapsack {
    /// `None` if the condition is too wide or too fine for a hull to help.
    pub fn new(domains: &Domains, condition: &Condition) -> Option<Self> {
        let lowest = |span: usize| domains.rooms[domains.columns(span).start];
        let held: u128 = condition
            .terms
            .iter()
            .map(|&(span, weight, _)| u128::from(weight) * u128::from(lowest(span)))
            .sum();
        let mut choices = Vec::new();
        let mut raw_gains = Vec::new();
        let (mut step, mut most_loss) = (0, 0);
        for &(span, weight, level) in &condition.terms {
            let (mut of_span, mut gains) = (Vec::new(), Vec::new());
            for column in domains.columns(span) {
                let capacity = domains.rooms[column];
                if !of_span.is_empty() && capacity == domains.rooms[column - 1] {
                    continue;
                }
                // Once what survives the failure of any other span meets the need alone, more
                // capacity changes nothing.
                let whole = level == RestorationLevel::FULL || level == RestorationLevel::NONE;
                let enough = whole && u128::from(weight) * u128::from(capacity) >= condition.need;
                let gain = weight * (capacity - lowest(span));
                of_span.push(Choice {
                    first_column: column,
                    gain: 0,
                    loss: weight * level.of(capacity),
                    price: 0,
                });
                gains.push(gain);
                (step, most_loss) = (gcd(gain, step), most_loss.max(weight * level.of(capacity)));
                if enough {
                    break;
                }
            }
            choices.push(of_span);
            raw_gains.push(gains);
        }
        let need = condition.need as i128 - held as i128;
        let most = u128::try_from(need + i128::from(most_loss))
            .ok()
            .filter(|&most| most > 0)?;
        let exact = u128::from(step.max(1));
        let step = exact.max(most.div_ceil(MAX_STEPS));
        if step > exact && condition.terms.len() > MOST_COARSE_SPANS {
            return None;
        }
        for (choice, gain) in choices
            .iter_mut()
            .flatten()
            .zip(raw_gains.into_iter().flatten())
        {
            choice.gain = u128::from(gain).min(most).div_ceil(step) as usize;
        }
        Some(Self {
            spans: condition.terms.iter().map(|term| term.0).collect(),
            choices,
            need,
            step,
        })
    }

    /// The steps of gain needed when a failure takes away `loss`.
    fn steps_needed(&self, loss: u64) -> usize {
        u128::try_from(self.need + i128::from(loss))
            .map_or(0, |need| need.div_ceil(self.step) as usize)
    }

    /// In steps, what a column of one term gains, and the need if that term's span fails.
    pub fn gain_and_need(&self, term: usize, column: usize) -> (f32, f32) {
        let choice = self.choices[term][choice_of(&self.choices[term], column)];
        let need = (self.need + i128::from(choice.loss)) as f64 / self.step as f64;
        (choice.gain as f32, need as f32)
    }

    /// The least price of a choice that meets the condition. The choice is left in `tables.picks`.
    pub fn cheapest(&self, choices: &[Vec<Choice>], tables: &mut Tables) -> i32 {
        let mut best = NEVER;
        let tails = &mut tables.tails;
        for &loss in &tables.losses {
            let mut left = self.steps_needed(loss);
            tails.fill(choices.iter().rev(), loss, left, &mut tables.work);
            if tails.row(choices.len())[left] < best {
                best = tails.row(choices.len())[left];
                tables.picks.clear();
                for (own, later) in choices.iter().zip((0..choices.len()).rev()) {
                    let rest = tails.row(later);
                    let allowed = own
                        .iter()
                        .enumerate()
                        .filter(|(_, choice)| choice.loss <= loss);
                    let pick = allowed
                        .min_by_key(|(_, choice)| {
                            choice.price + rest[left.saturating_sub(choice.gain)]
                        })
                        .map_or(0, |(pick, _)| pick);
                    left = left.saturating_sub(own[pick].gain);
                    tables.picks.push(pick);
                }
            }
        }
        best
    }

    /// Span by span, sets each level's price to the least, not under `floor`, that leaves every
    /// whole choice costing `ONE`. The row is valid from the first span on, whatever the prices
    /// were.
    pub fn lift(&self, choices: &mut [Vec<Choice>], floor: i32, tables: &mut Tables) {
        let (losses, work) = (&tables.losses, &mut tables.work);
        if tables.by_loss.len() < losses.len() {
            tables.by_loss.resize_with(losses.len(), Default::default);
        }
        for (&loss, [heads, tails]) in losses.iter().zip(&mut tables.by_loss) {
            let steps = self.steps_needed(loss);
            heads.fill(std::iter::empty(), loss, steps, work);
            tails.fill(choices[1..].iter().rev(), loss, steps, work);
        }
        let last = choices.len() - 1;
        for (term, own) in choices.iter_mut().enumerate() {
            for choice in own.iter_mut() {
                let mut others = NEVER;
                for (&loss, [heads, tails]) in losses.iter().zip(&tables.by_loss) {
                    if choice.loss <= loss {
                        let left = heads.steps.saturating_sub(choice.gain);
                        let tail = tails.row(last - term)[..=left].iter().rev();
                        let sums = heads
                            .row(term)
                            .iter()
                            .zip(tail)
                            .map(|(head, tail)| head + tail);
                        others = sums.fold(others, i32::min);
                        *work += 5 + left as u64;
                    }
                }
                choice.price = (ONE - others).max(floor);
            }
            for (&loss, [heads, _]) in losses.iter().zip(&mut tables.by_loss) {
                heads.add(own, loss, work);
            }
        }
    }
}

pub(super) fn choice_of(choices: &[Choice], column: usize) -> usize {
    // Mostly each column is a choice of its own.
    let furthest = (column - choices[0].first_column).min(choices.len() - 1);
    let own = choices[..=furthest]
        .iter()
        .rposition(|choice| choice.first_column <= column);
    own.unwrap_or(0)
}

/// For each number of spans added and each number of steps, the least price at which those spans
/// gain as many.
#[derive(Default)]
struct Table {
    steps: usize,
    /// A row has this many entries, after as many copies of its first, which stand for the steps
    /// below zero.
    width: usize,
    rows: usize,
    entries: Vec<i32>,
}

impl Table {
    fn fill<'a>(
        &mut self,
        spans: impl Iterator<Item = &'a Vec<Choice>>,
        loss: u64,
        steps: usize,
        work: &mut u64,
    ) {
        (self.steps, self.width, self.rows) = (steps, (steps + 1).next_multiple_of(WIDE), 0);
        let (width, (_, first)) = (self.width, self.next_row());
        first[..=width].fill(0);
        first[width + 1..].fill(NEVER);
        spans.for_each(|choices| self.add(choices, loss, work));
    }

    /// The last row, if there is one, and the place for the next.
    fn next_row(&mut self) -> (&[i32], &mut [i32]) {
        let (start, length) = (2 * self.width * self.rows, 2 * self.width);
        self.rows += 1;
        if self.entries.len() < start + length {
            self.entries.resize(start + length, 0);
        }
        let (earlier, next) = self.entries.split_at_mut(start);
        (
            &earlier[start.saturating_sub(length)..],
            &mut next[..length],
        )
    }

    /// Adds one span, at a level that loses at most `loss`.
    fn add(&mut self, choices: &[Choice], loss: u64, work: &mut u64) {
        let allowed = choices.iter().take_while(|choice| choice.loss <= loss);
        *work += 10 + (choices.len() * self.width / 8) as u64;
        let (last, next) = self.next_row();
        let shifts = allowed.map(|choice| (choice.gain, choice.price));
        kernels::least_shifted(last, shifts, NEVER, next);
    }

    fn row(&self, spans: usize) -> &[i32] {
        &self.entries[(2 * spans + 1) * self.width..][..=self.steps]
    }
}

/// Memory that one search leaves for the next.
#[derive(Default)]
pub(super) struct Tables {
    tails: Table,
    /// For each loss, the spans that are lifted and those that are not yet.
    by_loss: Vec<[Table; 2]>,
    losses: Vec<u64>,
    /// The position of each span's choice in the last cheapest one.
    pub picks: Vec<usize>,
    pub work: u64,
}

impl Tables {
    /// Notes the losses that could be the largest in a choice of one level for each span. A search
    /// of `choices` needs them, whatever their prices.
    pub fn list_losses(&mut self, choices: &[Vec<Choice>]) {
        let losses = &mut self.losses;
        let unavoidable = choices
            .iter()
            .filter_map(|choices| choices.first())
            .map(|choice| choice.loss)
            .max()
            .unwrap_or(0);
        losses.clear();
        losses.extend(
            choices
                .iter()
                .flatten()
                .map(|choice| choice.loss)
                .filter(|&loss| loss >= unavoidable),
        );
        losses.sort_unstable();
        losses.dedup();
    }
}

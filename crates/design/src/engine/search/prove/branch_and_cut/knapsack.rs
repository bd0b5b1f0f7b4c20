//! The levels that meet one cutset or cut, searched by dynamic programming in whole numbers.

use crate::RestorationLevel;
use crate::engine::covers::gcd;
use crate::engine::search::domains::Domains;

/// Gains are counted in at most about this many steps. Coarser steps round them up, which only
/// admits more choices.
const MAX_STEPS: u128 = 160;
/// The most spans for which coarse steps still leave something to gain.
const MOST_COARSE_SPANS: usize = 8;
/// The whole number that stands for a row's right-hand side.
pub(super) const ONE: i64 = 720_720;
const NEVER: i64 = i64::MAX / 4;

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
    pub price: i64,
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

    /// How safely the point meets the condition, in standard deviations. `None` if every mix of its
    /// levels does.
    pub fn margin(&self, shares: &[Vec<(usize, f64)>]) -> Option<f64> {
        let (mut least, mut least_loss, mut mean, mut variance, mut loss) =
            (0, 0, 0.0, 0.0, 0.0_f64);
        for (&span, choices) in self.spans.iter().zip(&self.choices) {
            let (mut first, mut second, mut own_loss) = (0.0, 0.0, 0.0);
            for (position, &(column, share)) in shares[span].iter().enumerate() {
                let choice = &choices[choice_of(choices, column)];
                if position == 0 {
                    (least, least_loss) = (least + choice.gain, least_loss.max(choice.loss));
                }
                first += share * choice.gain as f64;
                second += share * (choice.gain as f64).powi(2);
                own_loss += share * choice.loss as f64;
            }
            (mean, variance, loss) = (
                mean + first,
                variance + (second - first * first).max(0.0),
                loss.max(own_loss),
            );
        }
        (least < self.steps_needed(least_loss)).then(|| {
            (mean - (self.need as f64 + loss) / self.step as f64) / (variance.sqrt() + 0.1)
        })
    }

    /// The losses that could be the largest in a choice of one level for each span.
    fn losses(choices: &[Vec<Choice>], losses: &mut Vec<u64>) {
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

    /// The least price of a choice that meets the condition. The choice is left in `tables.picks`.
    pub fn cheapest(&self, choices: &[Vec<Choice>], tables: &mut Tables) -> i64 {
        let mut best = NEVER;
        Self::losses(choices, &mut tables.losses);
        for position in 0..tables.losses.len() {
            let loss = tables.losses[position];
            let width = self.steps_needed(loss) + 1;
            fill_tails(choices, loss, width, &mut tables.tails, &mut tables.work);
            if tables.tails[width - 1] < best {
                best = tables.tails[width - 1];
                tables.picks.clear();
                let mut left = width - 1;
                for (own, rest) in choices.iter().zip(tables.tails.chunks_exact(width).skip(1)) {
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
    pub fn lift(&self, choices: &mut [Vec<Choice>], floor: i64, tables: &mut Tables) {
        Self::losses(choices, &mut tables.losses);
        let mut by_loss: Vec<_> = (tables.losses.iter())
            .map(|&loss| {
                let width = self.steps_needed(loss) + 1;
                let mut tails = Vec::new();
                fill_tails(choices, loss, width, &mut tails, &mut tables.work);
                let head = tails[tails.len() - width..].to_vec();
                (loss, width, head, tails)
            })
            .collect();
        let mut next = Vec::new();
        for (term, own) in choices.iter_mut().enumerate() {
            for choice in own.iter_mut() {
                let others = by_loss
                    .iter()
                    .filter(|table| choice.loss <= table.0)
                    .filter_map(|(_, width, head, tails)| {
                        let left = (width - 1).saturating_sub(choice.gain);
                        let tail = &tails[(term + 1) * width..][..=left];
                        tables.work += 5 + left as u64;
                        head.iter()
                            .zip(tail.iter().rev())
                            .map(|(head, tail)| head + tail)
                            .min()
                    });
                choice.price = (ONE - others.min().unwrap_or(NEVER)).max(floor);
            }
            for (loss, width, head, _) in &mut by_loss {
                next.resize(*width, 0);
                extend(head, own, *loss, &mut next, &mut tables.work);
                std::mem::swap(head, &mut next);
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

/// For each span and each number of steps, the least price at which that span and the later ones
/// gain as many.
fn fill_tails(
    choices: &[Vec<Choice>],
    loss: u64,
    width: usize,
    tails: &mut Vec<i64>,
    work: &mut u64,
) {
    tails.clear();
    tails.resize((choices.len() + 1) * width, NEVER);
    tails[choices.len() * width] = 0;
    for (term, own) in choices.iter().enumerate().rev() {
        let (with, without) = tails[term * width..].split_at_mut(width);
        extend(&without[..width], own, loss, with, work);
    }
}

/// Adds one span, at a level that loses at most `loss`, to a table of least prices by steps gained.
fn extend(without: &[i64], choices: &[Choice], loss: u64, with: &mut [i64], work: &mut u64) {
    with.fill(NEVER);
    for choice in choices.iter().take_while(|choice| choice.loss <= loss) {
        let (met, rest) = with.split_at_mut(choice.gain.min(without.len()));
        met.iter_mut()
            .for_each(|least| *least = (*least).min(without[0] + choice.price));
        rest.iter_mut()
            .zip(without)
            .for_each(|(least, before)| *least = (*least).min(before + choice.price));
        *work += 6 + without.len() as u64;
    }
}

/// Memory that one search leaves for the next.
#[derive(Default)]
pub(super) struct Tables {
    tails: Vec<i64>,
    losses: Vec<u64>,
    /// The position of each span's choice in the last cheapest one.
    pub picks: Vec<usize>,
    pub work: u64,
}

//! One condition on levels and routes together: the working units that cross a set of spans fit in
//! the capacity that the set keeps through a failure.
//!
//! Take any set of spans `C`, and let `F` be those of them whose every usable restoration route
//! also crosses `C`. When `i` in `F` is cut, what it restores needs spare on the others. So
//!
//! ```text
//! sum of w_j over C  <=  sum of c_j over C  -  ceil(L_i * c_i)      for each i in F
//! ```
//!
//! This covers a cutset, where `F` is all of `C`; a span with a cut across its restoration routes;
//! and a single span, where `F` is empty. The left side is the crossings that no routing avoids,
//! plus the *items*: each is the units of one demand that cross `C` more often than they must.
//!
//! Where routes are generated, the block also has *rows*, which say the same of the whole load. Each
//! span then counts up to a *clamp* by its levels, and beyond that by the unit. Items are left to the
//! sets whose tolls a shortest path can price.
//!
//! Under a dual level, any two spans of `C` are cut at once. The right side then loses the terms of
//! both, at their levels in pairs. Under a partial level `L`, a second condition says that the spans
//! that are left hold `L` times the whole load.
//!
//! Restoration routes can also be short of spare where no such set is. A block of the flow check's
//! cut covers that case. It has weights on its spans, and no items.

use std::ops::Range;

use super::condition::{Condition, Failing};
use super::items::{Entry, Item, Items};
use super::scope::Scope;
use crate::RestorationLevel;
use crate::engine::covers::gcd;
use crate::engine::search::crossings::Counter;
use crate::engine::search::cut::Cut;

/// Capacity is counted in at most this many steps. Coarser steps round it up, which only weakens
/// the condition.
const MOST_STEPS: u64 = 256;

/// The three largest of these losses and a new one, in falling order.
pub(super) fn with_loss([first, second, third]: [usize; 3], new: usize) -> [usize; 3] {
    [
        first.max(new),
        second.max(first.min(new)),
        third.max(second.min(new)),
    ]
}

/// One level of a span, in steps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Choice {
    pub column: u32,
    /// What the level adds when another span fails.
    pub gain: u32,
    /// What it adds when its own span does.
    pub kept: u32,
}

pub(super) struct Block {
    pub condition: Condition,
    /// The set, in order.
    pub spans: Box<[u32]>,
    /// How many of its spans fail together.
    pub together: usize,
    /// For each of its spans, a range of `choices` in rising order. The last stands for all higher
    /// levels too.
    pub terms: Vec<Range<usize>>,
    pub choices: Vec<Choice>,
    pub items: Vec<Item>,
    pub entries: Vec<Entry>,
    /// Where routes are generated, its rows on the whole load. Each names the span whose capacity beyond
    /// the clamp it leaves out, if any.
    pub rows: Vec<Option<u32>>,
    /// The share of that capacity that a row leaves out.
    pub loss: RestorationLevel,
    /// The units of capacity in a step.
    pub capacity_step: u64,
    /// The room from which a span may have more than the block sees of it. All items then fit.
    pub clamped: Option<u64>,
    /// The crossings that no routing avoids.
    pub need: u64,
    /// The units of load in a step.
    pub step: u64,
    /// The steps that hold the need, and those past which more are of no use.
    pub least: u32,
    pub most: u32,
}

impl Block {
    /// The block of a condition, unless none of its spans can be opened. Those of a set all can.
    /// `tolled` are the keys of the items that had a toll.
    pub fn new(
        scope: &Scope,
        condition: &Condition,
        tolled: &[u32],
        counter: &mut Counter,
    ) -> Option<Self> {
        let mut block = Self {
            condition: condition.clone(),
            spans: Box::default(),
            together: 1,
            terms: Vec::new(),
            choices: Vec::new(),
            items: Vec::new(),
            entries: Vec::new(),
            rows: Vec::new(),
            loss: RestorationLevel::NONE,
            capacity_step: 1,
            clamped: None,
            need: 0,
            step: 1,
            least: 0,
            most: 0,
        };
        match condition {
            Condition::Set(spans, _) if spans.is_empty() => {}
            Condition::Set(spans, failing) => {
                (block.spans, block.together) = (spans[..].into(), failing.together);
                Items {
                    items: block.items,
                    entries: block.entries,
                    need: block.need,
                } = Items::new(scope, spans, tolled, counter);
                block.list_choices(scope, *failing);
            }
            Condition::Cut(cut) => block.weigh(scope, cut),
        }
        (!block.terms.is_empty()).then_some(block)
    }

    /// The condition of a cut, on those of its spans that can be opened.
    fn weigh(&mut self, scope: &Scope, cut: &Cut) {
        let terms = Vec::from_iter(cut.terms.iter().filter(|&&(span, _)| scope.can_open(span)));
        let lowest = |span: usize| scope.capacity(scope.columns(span).start);
        let weighted = |weight: u64, capacity: u64| u128::from(weight) * u128::from(capacity);
        let held = terms
            .iter()
            .map(|&&(span, weight)| weighted(weight, lowest(span)));
        // The cut only gets weaker with a lower need.
        let need = cut.need.saturating_sub(held.sum()).min(1 << 62) as u64;
        let gain = |&(span, weight): &(usize, u64), column: usize| {
            weighted(weight, scope.capacity(column) - lowest(span)).min(need.into()) as u64
        };
        let gains = (terms.iter())
            .flat_map(|term| scope.columns(term.0).map(|column| gain(term, column)))
            .filter(|&gain| gain < need);
        let exact = gains.fold(0, gcd).max(1);
        let step = need.div_ceil(MOST_STEPS).max(1).next_multiple_of(exact);
        let least = need.div_ceil(step) as u32;
        self.spans = terms.iter().map(|term| term.0 as u32).collect();
        (self.need, self.step, self.least, self.most) = (need, step, least, least);
        for term in terms {
            self.add_term(scope.columns(term.0), |column| {
                let steps = gain(term, column).div_ceil(step) as u32;
                (steps, steps)
            });
        }
    }

    fn list_choices(&mut self, scope: &Scope, failing: Failing) {
        let (spans, clamp) = (self.spans.clone(), scope.model.clamp);
        let exposed = Vec::from_iter(scope.failing(&spans));
        let level = |&span: &u32| match exposed.contains(&span) {
            true => failing.level(scope, span, &spans),
            false => RestorationLevel::NONE,
        };
        let mut losses = Vec::from_iter(spans.iter().map(level));
        let lost = losses
            .iter_mut()
            .filter(|loss| **loss != RestorationLevel::NONE);
        let (mut share, mut count) = (RestorationLevel::FULL, 0);
        for loss in lost {
            if failing.by_share {
                share = share.min(std::mem::replace(loss, RestorationLevel::FULL));
            }
            count += 1;
        }
        let all_fail = count <= self.together;

        // No more capacity than this counts on one span.
        let columns = |&span: &u32| scope.columns(span as usize);
        let room: u64 = (spans.iter().map(columns))
            .map(|own| scope.capacity(own.end - 1))
            .sum();
        let sizes: u64 = self.items.iter().map(|item| item.size).sum();
        let enough = clamp.unwrap_or(
            share
                .of(self.need + sizes)
                .min(room.max(share.of(self.need))),
        );
        let exact = (spans
            .iter()
            .flat_map(|&span| scope.up_to_top(span as usize)))
        .fold(0, |step, column| gcd(scope.capacity(column), step));
        let step = enough
            .div_ceil(MOST_STEPS)
            .max(1)
            .next_multiple_of(exact.max(1));
        let steps = |units: u64| units.min(enough).div_ceil(step) as u32;
        // A step that holds any load at all need be no larger.
        let any_load = (spans.len() as u64 * scope.model.total_demand).max(step);
        (self.capacity_step, self.step) = (step, share.holding(step).min(any_load));
        self.most = steps(enough);
        self.need = self.need.min(u64::from(self.most) * self.step);
        self.least = self.need.div_ceil(self.step) as u32;
        if clamp.is_some() {
            self.list_rows(&losses);
        }

        for (span, loss) in spans.iter().zip(losses) {
            self.add_term(columns(span), |column| {
                let capacity = scope.capacity(column).min(clamp.unwrap_or(u64::MAX));
                // Rounded down, so that a span past the clamp seems to keep no less than it does.
                let lost = if clamp.is_some() {
                    loss.at_most_of(capacity)
                } else {
                    loss.of(capacity)
                };
                let kept = steps(capacity - lost);
                (if all_fail { kept } else { steps(capacity) }, kept)
            });
        }
    }

    fn list_rows(&mut self, losses: &[RestorationLevel]) {
        self.clamped = Some(self.room(self.most));
        self.most *= self.spans.len() as u32;
        self.loss = losses
            .iter()
            .copied()
            .fold(RestorationLevel::NONE, Ord::max);
        let lost = (self.spans.iter().zip(losses)).filter(|own| *own.1 != RestorationLevel::NONE);
        // Only among equal losses is a span at the clamp the one whose failure is worst.
        if lost.clone().all(|own| *own.1 == self.loss) {
            self.rows.extend(lost.map(|(&span, _)| Some(span)));
        }
        self.rows.extend(self.rows.is_empty().then_some(None));
    }

    /// Adds a span's choices, given what each column gains and keeps.
    fn add_term(&mut self, columns: Range<usize>, figures: impl Fn(usize) -> (u32, u32)) {
        let (start, highest) = (self.choices.len(), figures(columns.end - 1));
        for column in columns {
            let (gain, kept) = figures(column);
            self.choices.push(Choice {
                column: column as u32,
                gain,
                kept,
            });
            if (gain, kept) == highest {
                break;
            }
        }
        self.terms.push(start..self.choices.len());
    }

    /// The steps that these choices, one for each span, keep through the worst failure.
    pub fn steps_of(&self, picks: &[u32]) -> u32 {
        let choices = picks.iter().map(|&pick| self.choices[pick as usize]);
        let (total, losses) = choices.fold((0, [0; 3]), |(total, losses), choice| {
            (
                total + choice.gain,
                with_loss(losses, (choice.gain - choice.kept) as usize),
            )
        });
        (total - losses[..self.together].iter().sum::<usize>() as u32).min(self.most)
    }

    /// The load that a unit of capacity beyond the clamp holds, and how much less if it is on a row's span.
    pub fn tail_holds(&self) -> [f32; 2] {
        let whole = self.step as f32 / self.capacity_step as f32;
        [whole, whole * self.loss.share() as f32]
    }

    /// What the items can fill of such a room.
    pub fn for_items(&self, room: f32) -> f32 {
        if self.clamped.is_some_and(|clamped| room >= clamped as f32) {
            1e12
        } else {
            room
        }
    }

    /// What so many steps, at least `least`, leave for the items.
    pub fn room(&self, steps: u32) -> u64 {
        u64::from(steps) * self.step - self.need
    }
}

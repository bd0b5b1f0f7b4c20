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
//! Demands whose routes are not listed count only with one crossing that they cannot avoid.
//!
//! Under a dual level, any two spans of `C` are cut at once. The right side then loses the terms of
//! both, at their levels in pairs.
//!
//! Restoration routes can also be short of spare where no such set is. A block of the flow check's
//! cut covers that case. It has weights on its spans, and no items.

use std::ops::Range;
use std::sync::Arc;

use super::scope::Scope;
use crate::RestorationLevel;
use crate::engine::covers::gcd;
use crate::engine::search::crossings::{Counter, MOST_CROSSINGS};
use crate::engine::search::cut::Cut;

/// Capacity is counted in at most this many steps. Coarser steps round it up, which only weakens
/// the condition.
const MOST_STEPS: u64 = 256;

/// What a block is made from, in any scope.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Condition {
    /// Spans in order, of which so many fail together: one or two.
    Set(Vec<u32>, usize),
    Cut(Arc<Cut>),
}

impl Condition {
    /// The conditions of a set of spans, less one that the other implies.
    pub fn of_set(scope: &Scope, spans: Vec<u32>) -> Vec<Self> {
        let (instance, all) = (
            scope.model.instance,
            spans.iter().map(|&span| span as usize),
        );
        let levels = all.clone().map(|span| {
            (
                instance.level_in_pairs(span, all.clone()),
                instance.levels[span],
            )
        });
        let by_pairs = instance.failures.has_pairs()
            && levels.clone().any(|own| own.0 != RestorationLevel::NONE);
        let alone = !by_pairs || levels.clone().any(|(in_pairs, alone)| in_pairs < alone);
        let counts = [by_pairs.then_some(2), alone.then_some(1)]
            .into_iter()
            .flatten();
        counts
            .map(|together| Self::Set(spans.clone(), together))
            .collect()
    }

    /// Its block, unless none of its spans can be opened.
    pub fn block(&self, scope: &Scope, counter: &mut Counter) -> Option<Block> {
        match self {
            Self::Set(spans, together) => {
                (!spans.is_empty()).then(|| Block::new(scope, (spans, *together), counter))
            }
            Self::Cut(cut) => Block::of_cut(scope, cut),
        }
    }
}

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

/// Some routes of one demand. Each unit on them adds `weight` crossings.
#[derive(Debug, Clone, Copy)]
pub(super) struct Item {
    /// Names the demand and the count of crossings. Items are in the order of their keys.
    pub key: u32,
    pub weight: u32,
    /// The crossings that it adds if the whole demand takes those routes.
    pub size: u64,
}

/// The lanes of one word that belong to an item.
#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub item: u32,
    pub word: u32,
    pub mask: u8,
}

#[derive(Default)]
pub(super) struct Block {
    /// The set, in order.
    pub spans: Box<[u32]>,
    pub cut: Option<Arc<Cut>>,
    /// How many of its spans fail together.
    pub together: usize,
    /// For each of its spans, a range of `choices` in rising order. The last stands for all higher
    /// levels too.
    pub terms: Vec<Range<usize>>,
    pub choices: Vec<Choice>,
    pub items: Vec<Item>,
    pub entries: Vec<Entry>,
    /// The crossings that no routing avoids.
    need: u64,
    /// The units in a step.
    step: u64,
    /// The steps that hold the need, and those past which more are of no use.
    pub least: u32,
    pub most: u32,
}

impl Block {
    /// The condition of these spans, which are in order and can all be opened.
    pub fn new(scope: &Scope, (spans, together): (&[u32], usize), counter: &mut Counter) -> Self {
        let forced = &scope.model.instance.forced;
        let mut block = Self {
            spans: spans.into(),
            together,
            need: spans.iter().map(|&span| forced[span as usize]).sum::<u64>()
                + scope.unlisted_across(spans),
            ..Self::default()
        };
        block.list_items(scope, counter);
        block.list_choices(scope);
        block
    }

    /// The condition of a cut, on those of its spans that can be opened, if there are any.
    fn of_cut(scope: &Scope, cut: &Arc<Cut>) -> Option<Self> {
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
        let mut block = Self {
            spans: terms.iter().map(|term| term.0 as u32).collect(),
            cut: Some(Arc::clone(cut)),
            together: 1,
            need,
            step,
            least,
            most: least,
            ..Self::default()
        };
        for term in terms {
            block.add_term(scope.columns(term.0), |column| {
                let steps = gain(term, column).div_ceil(step) as u32;
                (steps, steps)
            });
        }
        (!block.terms.is_empty()).then_some(block)
    }

    fn list_items(&mut self, scope: &Scope, counter: &mut Counter) {
        let crossings = &scope.model.crossings;
        let spans = self.spans.iter().map(|&span| span as usize);
        counter.visit(crossings, &scope.usable, spans, |demand, fewest, counts| {
            let units = crossings.units[demand];
            self.need += fewest as u64 * units;
            let masks = |count: usize| counts.iter().map(move |own| own[count]);
            let occurs = |&count: &usize| masks(count).any(|mask| mask != 0);
            for count in (fewest..MOST_CROSSINGS).take_while(occurs) {
                let repeats = count > fewest && masks(count).eq(masks(count - 1));
                if let Some(item) = self.items.last_mut().filter(|_| repeats) {
                    item.weight += 1;
                    item.size += units;
                    continue;
                }
                let item = self.items.len() as u32;
                let own = crossings.words(demand).zip(masks(count));
                self.entries.extend(
                    own.filter(|&(_, mask)| mask != 0)
                        .map(|(word, mask)| Entry {
                            item,
                            word: word as u32,
                            mask,
                        }),
                );
                self.items.push(Item {
                    key: (demand * MOST_CROSSINGS + count) as u32,
                    weight: 1,
                    size: units,
                });
            }
        });
    }

    fn list_choices(&mut self, scope: &Scope) {
        let (spans, instance) = (self.spans.clone(), scope.model.instance);
        let failing = Vec::from_iter(scope.failing(&spans));
        let loss = |span: &u32| match failing.contains(span) {
            true if self.together == 1 => instance.levels[*span as usize],
            true => instance.level_in_pairs(*span as usize, spans.iter().map(|&own| own as usize)),
            false => RestorationLevel::NONE,
        };
        let losses: Vec<RestorationLevel> = spans.iter().map(loss).collect();
        let failing = losses
            .iter()
            .filter(|&&loss| loss != RestorationLevel::NONE);
        let all_fail = (1..=self.together).contains(&failing.count());

        let columns = |&span: &u32| scope.columns(span as usize);
        let room: u64 = (spans.iter().map(columns))
            .map(|own| scope.capacity(own.end - 1))
            .sum();
        let sizes: u64 = self.items.iter().map(|item| item.size).sum();
        let most = (self.need + sizes).min(room.max(self.need));
        let exact = (spans.iter().flat_map(columns))
            .fold(0, |step, column| gcd(scope.capacity(column), step))
            .max(1);
        self.step = most.div_ceil(MOST_STEPS).max(1).next_multiple_of(exact);
        let step = self.step;
        let steps = |units: u64| units.min(most).div_ceil(step) as u32;
        (self.least, self.most) = (steps(self.need), steps(most));

        for (span, loss) in spans.iter().zip(losses) {
            self.add_term(columns(span), |column| {
                let capacity = scope.capacity(column);
                let kept = steps(capacity - loss.of(capacity));
                (if all_fail { kept } else { steps(capacity) }, kept)
            });
        }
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

    /// What so many steps, at least `least`, leave for the items.
    pub fn room(&self, steps: u32) -> u64 {
        u64::from(steps) * self.step - self.need
    }
}

//! Which sets of spans are worth a block. A separator only proposes, since every set gives a valid
//! one. To add a separator, implement `Separator` and list it in `SEPARATORS`.

mod cutsets;
mod neighbours;
mod restoration_cuts;

use std::collections::HashSet;

use rand::RngExt;

use super::point::Usage;
use super::scope::Scope;
use crate::engine::search::Random;

/// Wider sets cost more to solve, and gain less from whole modules.
pub(super) const WIDEST: usize = 20;

/// The margin is a rough guide, so sets are shuffled by up to this much of it.
const NOISE: f32 = 0.4;
/// In capacity units. It keeps the margin of a nearly whole point finite.
const LEAST_DEVIATION: f32 = 0.5;
/// Added to the margin, so that of two sets that are alike the narrower comes first.
const FOR_EACH_SPAN: f32 = 0.03;

const SEPARATORS: [&dyn Separator; 4] = [
    &neighbours::Neighbours,
    &SingleSpans,
    &cutsets::Cutsets,
    &restoration_cuts::RestorationCuts,
];

/// A point as the separators see it.
pub(super) struct View<'a> {
    pub scope: &'a Scope<'a>,
    pub usage: &'a [Usage],
    /// The sets that have a block.
    pub known: &'a [&'a [u32]],
}

/// A set of spans that can be opened, with its margin.
type Proposal = (f32, Vec<u32>);

trait Separator {
    fn propose(&self, view: &View, random: &mut Random, found: &mut Vec<Proposal>, work: &mut u64);
}

impl View<'_> {
    /// Takes a span out of a set, or puts it in if it can be opened.
    fn toggle(&self, spans: &mut Vec<u32>, span: u32) {
        match spans.iter().position(|&other| other == span) {
            Some(position) => drop(spans.swap_remove(position)),
            None if self.scope.can_open(span as usize) => spans.push(span),
            None => {}
        }
    }

    /// Moves a node to the other side of a cut.
    fn move_across(&self, spans: &mut Vec<u32>, node: usize) {
        self.scope.model.stars[node]
            .iter()
            .for_each(|&span| self.toggle(spans, span));
    }

    /// The one of these spans that has most capacity.
    fn largest(&self, spans: impl Iterator<Item = u32>) -> Option<u32> {
        let capacity = |span: &u32| self.usage[*span as usize].capacity;
        spans.max_by(|a, b| capacity(a).total_cmp(&capacity(b)))
    }

    /// How safely the point's mix of levels on these spans holds their working units when `failed`
    /// is cut, in standard deviations. The less, the likelier that it lies outside their hull.
    fn margin(&self, spans: impl Iterator<Item = u32>, failed: Option<u32>) -> f32 {
        let (mut slack, mut variance, mut width) = (0.0, 0.0, 0.0);
        // What the failure of a pair takes away beyond that of `failed` alone.
        let (failures, mut further) = (&self.scope.model.instance.failures, 0.0_f32);
        for span in spans {
            if let Some(failed) = failed.map(|own| own as usize)
                && let Some(outage) = failures.of_pair([span as usize, failed])
            {
                let [own, other] = [failed, outage.span].map(|span| self.usage[span].capacity);
                further = further.max(outage.level.share() as f32 * (own + other) - own);
            }
            let (usage, level) = (
                self.usage[span as usize],
                self.scope.model.instance.levels[span as usize],
            );
            let kept = if Some(span) == failed {
                1.0 - level.share() as f32
            } else {
                1.0
            };
            slack += kept * usage.capacity - usage.working;
            variance += kept * kept * usage.variance;
            width += 1.0;
        }
        (slack - further) / (variance.sqrt() + LEAST_DEVIATION * self.scope.model.capacity_unit)
            + FOR_EACH_SPAN * width
    }
}

/// A span alone ties each demand that uses it to its being open.
struct SingleSpans;

impl Separator for SingleSpans {
    fn propose(&self, view: &View, _: &mut Random, found: &mut Vec<Proposal>, _: &mut u64) {
        let used = (0..view.scope.spans()).filter(|&span| {
            view.scope.can_open(span)
                && view.usage[span].working > view.scope.model.forced[span] as f32
        });
        found.extend(used.map(|span| (0.0, vec![span as u32])));
    }
}

/// Sets of spans, each in order and once only, the most promising first.
pub(super) fn propose(view: &View, random: &mut Random, work: &mut u64) -> Vec<Vec<u32>> {
    let mut found = Vec::new();
    for separator in SEPARATORS {
        separator.propose(view, random, &mut found, work);
    }
    found.retain(|(_, spans)| (1..=WIDEST).contains(&spans.len()));
    for (margin, spans) in &mut found {
        spans.sort_unstable();
        *margin += NOISE * random.random::<f32>();
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    *work += 400 * found.len() as u64;
    let mut seen = HashSet::new();
    let fresh = found
        .iter()
        .map(|(_, spans)| spans)
        .filter(|spans| seen.insert(*spans));
    fresh.cloned().collect()
}

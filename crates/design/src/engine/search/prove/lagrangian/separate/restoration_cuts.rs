//! A span, with a few others that lie across all its restoration routes. Under a hop limit these
//! are far fewer than a cutset's. With none, they are a minimum cut.

use super::{Proposal, Separator, View, WIDEST};
use crate::engine::search::Random;

/// The cuts of least spare capacity that are proposed for one span.
const FOR_EACH_SPAN: usize = 3;
/// The search for them ends after looking at this many routes.
const MOST_WORK: u64 = 5000;

pub(super) struct RestorationCuts;

impl Separator for RestorationCuts {
    fn propose(&self, view: &View, _: &mut Random, found: &mut Vec<Proposal>, work: &mut u64) {
        // A little for each span, so that of two cuts with the same spare the narrower wins.
        let least = 0.05 * view.scope.model.capacity_unit;
        let spare = view
            .usage
            .iter()
            .map(|usage| (usage.capacity - usage.working).max(0.0) + least);
        let mut search = HittingSets {
            spare: spare.collect(),
            barred: vec![false; view.usage.len()],
            ..HittingSets::default()
        };
        for failed in (0..view.scope.spans()).filter(|&span| view.usage[span].working > 0.0) {
            search.routes.clear();
            search.routes.extend(view.scope.restoration_routes(failed));
            search.work = 0;
            search.extend(0.0);
            *work += 10 * search.work;
            if view.scope.model.instance.unlisted.restoration {
                search
                    .best
                    .push((0.0, minimum_cut(view, failed, &search.spare)));
                *work += 100 * view.scope.spans() as u64;
            }
            for (_, mut spans) in search.best.drain(..).filter(|(_, spans)| !spans.is_empty()) {
                spans.push(failed as u32);
                found.push((
                    view.margin(spans.iter().copied(), Some(failed as u32)),
                    spans,
                ));
            }
        }
    }
}

fn minimum_cut(view: &View, failed: usize, spare: &[f32]) -> Vec<u32> {
    let instance = view.scope.model.instance;
    let lends = |span: usize| span != failed && view.scope.can_open(span);
    let room = |span: usize| if lends(span) { spare[span].into() } else { 0.0 };
    let side = instance
        .graph
        .flow(instance.ends[failed], f64::MAX, room)
        .side;
    let spans = side.iter().flat_map(|side| instance.graph.across(side));
    spans
        .filter(|&span| lends(span))
        .map(|span| span as u32)
        .collect()
}

/// A depth-first search for minimal sets of spans that meet every route.
#[derive(Default)]
struct HittingSets<'a> {
    routes: Vec<&'a [u32]>,
    spare: Vec<f32>,
    chosen: Vec<u32>,
    /// Spans whose sets an earlier branch has found.
    barred: Vec<bool>,
    best: Vec<Proposal>,
    work: u64,
}

impl HittingSets<'_> {
    fn extend(&mut self, spare: f32) {
        self.work += self.routes.len() as u64;
        let beaten = self
            .best
            .get(FOR_EACH_SPAN - 1)
            .is_some_and(|last| spare >= last.0);
        if beaten || self.work > MOST_WORK || self.chosen.len() >= WIDEST {
            return;
        }
        let hits = |route: &[u32]| {
            route
                .iter()
                .filter(|span| self.chosen.contains(span))
                .count()
        };
        let Some(missed) = self.routes.iter().find(|route| hits(route) == 0) else {
            let needed = |span: &u32| {
                self.routes
                    .iter()
                    .any(|route| route.contains(span) && hits(route) == 1)
            };
            if self.chosen.iter().all(needed) {
                let place = self.best.partition_point(|other| other.0 <= spare);
                self.best.insert(place, (spare, self.chosen.clone()));
                self.best.truncate(FOR_EACH_SPAN);
            }
            return;
        };
        let mut options: Vec<usize> = (missed.iter().map(|&span| span as usize))
            .filter(|&span| !self.barred[span])
            .collect();
        options.sort_by(|&a, &b| self.spare[a].total_cmp(&self.spare[b]));
        for &span in &options {
            self.chosen.push(span as u32);
            self.extend(spare + self.spare[span]);
            self.chosen.pop();
            self.barred[span] = true;
        }
        options.iter().for_each(|&span| self.barred[span] = false);
    }
}

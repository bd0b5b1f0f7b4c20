//! The crossings of a block's set that a routing can avoid.

use super::scope::Scope;
use crate::engine::search::crossings::{Counter, MOST_CROSSINGS};

/// Some routes of one demand. Each unit on them adds `weight` crossings.
#[derive(Debug, Clone, Copy)]
pub(super) struct Item {
    /// Names the demand and, where routes are listed, the count of crossings. Items are in the order of their keys.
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
pub(super) struct Items {
    pub items: Vec<Item>,
    pub entries: Vec<Entry>,
    /// The crossings that no routing avoids.
    pub need: u64,
}

impl Items {
    /// Those of these spans. `tolled` are the keys of items that had a toll.
    pub fn new(scope: &Scope, spans: &[u32], tolled: &[u32], counter: &mut Counter) -> Self {
        let mut items = Self {
            need: (spans.iter().map(|&span| scope.model.forced[span as usize])).sum(),
            ..Self::default()
        };
        match scope.routes {
            Some(_) => items.add_generated(scope, spans, tolled),
            None => items.add_listed(scope, spans, counter),
        }
        items
    }

    fn add_listed(&mut self, scope: &Scope, spans: &[u32], counter: &mut Counter) {
        let crossings = &*scope.crossings;
        let spans = spans.iter().map(|&span| span as usize);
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

    /// A route's toll must be a sum over its spans, for a shortest path to price it. So only one span or
    /// one node's spans have items: a route that need not cross those does so once or twice, or not at all.
    /// A demand that had a toll keeps its item, or else it would come back to the same route.
    fn add_generated(&mut self, scope: &Scope, spans: &[u32], tolled: &[u32]) {
        let (crossings, (pieces, need)) = (&scope.crossings, scope.parted_by(spans));
        self.need += need;
        if spans.len() > 1 && !scope.is_star(spans) {
            return;
        }
        let may_avoid = |demand: u32| {
            let [a, b] = scope.model.instance.demand_ends[demand as usize];
            !pieces.part(a, b)
        };
        let words = spans
            .iter()
            .flat_map(|&span| &crossings.of_span[span as usize]);
        let mut words = Vec::from_iter(
            words
                .copied()
                .filter(|own| may_avoid(crossings.owners[own.0 as usize])),
        );
        words.sort_unstable();
        let mut demands = Vec::from_iter(words.iter().map(|own| crossings.owners[own.0 as usize]));
        demands.extend(tolled.iter().copied().filter(|&demand| may_avoid(demand)));
        demands.sort_unstable();
        demands.dedup();
        let weight = spans.len().min(2) as u32;
        self.items.extend(demands.iter().map(|&key| Item {
            key,
            weight,
            size: u64::from(weight) * crossings.units[key as usize],
        }));
        self.entries
            .extend(words.chunk_by(|a, b| a.0 == b.0).map(|same| Entry {
                item:
                    demands.partition_point(|&demand| demand < crossings.owners[same[0].0 as usize])
                        as u32,
                word: same[0].0,
                mask: same.iter().fold(0, |mask, own| mask | own.1),
            }));
    }
}

//! Sets that differ a little from those that the relaxation rests on: by a node moved across, or by
//! one span more or less.

use rand::RngExt;

use super::{Proposal, Separator, View};
use crate::engine::search::Random;

/// The neighbours that are drawn for each set. More found nothing more.
const FOR_EACH_SET: usize = 4;

pub(super) struct Neighbours;

impl Separator for Neighbours {
    fn propose(&self, view: &View, random: &mut Random, found: &mut Vec<Proposal>, work: &mut u64) {
        let model = view.scope.model;
        for known in view.known.iter().filter(|spans| spans.len() > 1) {
            for _ in 0..FOR_EACH_SET {
                let mut spans = known.to_vec();
                let position = random.random_range(0..spans.len());
                let node = model.instance.ends[spans[position] as usize][random.random_range(0..2)];
                let star = &model.stars[node];
                match random.random_range(0..4) {
                    0 | 1 => view.move_across(&mut spans, node),
                    2 => view.toggle(&mut spans, star[random.random_range(0..star.len())]),
                    _ => {
                        spans.swap_remove(position);
                        view.toggle(&mut spans, star[random.random_range(0..star.len())]);
                    }
                }
                let failed = view.largest(view.scope.failing(&spans));
                *work += (150 + 300 * u64::from(model.instance.unlisted.restoration))
                    * spans.len() as u64;
                found.push((view.margin(spans.iter().copied(), failed), spans));
            }
        }
    }
}

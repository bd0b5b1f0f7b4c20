//! Cutsets, found from the point: a side grows from each node, towards the least margin.

use rand::RngExt;

use super::{Proposal, Separator, View, WIDEST};
use crate::engine::search::Random;

/// Larger sides come from moving nodes across the cutsets that are found.
const LARGEST_SIDE: usize = 16;
/// Up to this much is added to each margin, so that a side grows another way each time.
const NOISE: f32 = 1.0;

pub(super) struct Cutsets;

impl Separator for Cutsets {
    fn propose(&self, view: &View, random: &mut Random, found: &mut Vec<Proposal>, work: &mut u64) {
        let instance = view.scope.model.instance;
        let mut inside = vec![false; instance.nodes];
        let (mut side, mut cutset, mut larger) = (Vec::new(), Vec::new(), Vec::new());
        for first in 0..instance.nodes {
            let mut next = Some(first);
            while let Some(node) = next.take() {
                side.push(node);
                inside[node] = true;
                view.move_across(&mut cutset, node);
                found.push((margin(view, &cutset), cutset.clone()));
                if side.len() >= LARGEST_SIDE.min(instance.nodes / 2) || cutset.len() > WIDEST {
                    break;
                }
                let mut least = f32::INFINITY;
                for &span in &cutset {
                    let [a, b] = instance.ends[span as usize];
                    let beyond = if inside[a] { b } else { a };
                    larger.clone_from(&cutset);
                    view.move_across(&mut larger, beyond);
                    let margin = margin(view, &larger) + NOISE * random.random::<f32>();
                    if margin < least {
                        (least, next) = (margin, Some(beyond));
                    }
                    *work += 30 + 8 * larger.len() as u64;
                }
            }
            side.drain(..).for_each(|node| inside[node] = false);
            cutset.clear();
        }
    }
}

fn margin(view: &View, cutset: &[u32]) -> f32 {
    view.margin(cutset.iter().copied(), view.largest(cutset.iter().copied()))
}

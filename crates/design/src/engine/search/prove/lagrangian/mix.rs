//! A block's own solution: a mix of whole choices of levels.

use super::block::Block;

/// A mix is kept to this many choices of levels. Few blocks come near it.
const MOST_VERTICES: usize = 24;

/// Whole choices of levels that meet a block, each with its weight.
#[derive(Default)]
pub(super) struct Mix {
    pub weights: Vec<f32>,
    /// For each vertex in turn, a choice for each span.
    pub picks: Vec<u32>,
    pub rooms: Vec<f32>,
}

impl Mix {
    /// Adds a vertex, unless it does not meet the block.
    pub fn add(&mut self, block: &Block, picks: &[u32], weight: f32) {
        let steps = block.steps_of(picks);
        let same = self
            .picks
            .chunks_exact(picks.len())
            .position(|other| other == picks);
        if let Some(same) = same {
            self.weights[same] += weight;
        } else if steps >= block.least {
            self.weights.push(weight);
            self.picks.extend(picks);
            self.rooms.push(block.room(steps) as f32);
        }
    }

    fn remove(&mut self, vertex: usize) {
        let spans = self.picks.len() / self.weights.len();
        self.weights.swap_remove(vertex);
        self.rooms.swap_remove(vertex);
        let last = self.weights.len() * spans;
        self.picks.copy_within(last.., vertex * spans);
        self.picks.truncate(last);
    }

    pub fn normalise(&mut self) {
        let total: f32 = self.weights.iter().sum();
        self.weights.iter_mut().for_each(|weight| *weight /= total);
    }

    /// Drops the vertices without weight, and the lightest of too many.
    pub fn thin(&mut self) {
        for vertex in (0..self.weights.len()).rev() {
            if self.weights[vertex] <= 0.0 {
                self.remove(vertex);
            }
        }
        if self.weights.len() > MOST_VERTICES {
            let lighter = |a: &usize, b: &usize| self.weights[*a].total_cmp(&self.weights[*b]);
            self.remove((0..self.weights.len()).min_by(lighter).unwrap_or(0));
            self.normalise();
        }
    }
}

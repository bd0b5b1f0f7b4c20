//! The part of a network that one run of annealing may change.
//!
//! A large network is better mended piece by piece. A run over all of it beats the best design only
//! if every part comes out well at once, and it must learn the cuts of every part first.

use std::ops::RangeInclusive;

use rand::RngExt;

use crate::engine::search::Random;

/// The numbers of spans in a piece.
const PIECE: RangeInclusive<usize> = 8..=32;

/// Some spans near each other, or all.
#[derive(Default)]
pub(super) struct Region {
    pub spans: Vec<usize>,
    inside: Vec<bool>,
}

impl Region {
    pub fn whole(spans: usize) -> Self {
        Self {
            spans: (0..spans).collect(),
            inside: vec![true; spans],
        }
    }

    /// The spans nearest to one that is picked at random.
    pub fn piece(neighbours: &[Vec<usize>], random: &mut Random) -> Self {
        let size = random.random_range(PIECE);
        let centre = random.random_range(0..neighbours.len());
        let (mut spans, mut inside) = (vec![centre], vec![false; neighbours.len()]);
        inside[centre] = true;
        let mut visited = 0;
        while let Some(&span) = spans.get(visited) {
            for &other in &neighbours[span] {
                if spans.len() < size && !std::mem::replace(&mut inside[other], true) {
                    spans.push(other);
                }
            }
            visited += 1;
        }
        Self { spans, inside }
    }

    pub fn contains(&self, span: usize) -> bool {
        self.inside[span]
    }
}

//! Each span's levels, and the one that it stands on.

use super::layout::Layout;
use super::region::Region;
use crate::engine::count::Count;
use crate::engine::covers::Level;

/// A span, and a position among its levels.
pub(super) type Change = (usize, usize);

pub(super) struct Ladders {
    ladders: Vec<Vec<Level>>,
    positions: Vec<usize>,
    capacities: Vec<f32>,
    are_free: Vec<bool>,
    cost: u64,
    count: Count,
    eliminated: usize,
    /// What each span adds to the cost by which the count is outside its bounds.
    pub fine: f64,
}

impl Ladders {
    /// A span outside the region has only the level that it stands on.
    pub fn new(layout: &Layout, region: &Region) -> Self {
        let spans = 0..layout.positions.len();
        let mut ladders = Self {
            ladders: spans.clone().map(|span| vec![layout.level(span)]).collect(),
            positions: vec![0; spans.len()],
            are_free: vec![false; spans.len()],
            capacities: spans
                .map(|span| layout.level(span).capacity as f32)
                .collect(),
            cost: layout.cost,
            count: layout.scales.count,
            eliminated: (0..layout.positions.len())
                .filter(|&span| layout.level(span) == Level::CLOSED)
                .count(),
            fine: 0.0,
        };
        for &span in &region.spans {
            ladders.ladders[span].clone_from(&layout.scales.levels[span]);
            (ladders.positions[span], ladders.are_free[span]) = (layout.positions[span], true);
        }
        ladders
    }

    pub fn capacities(&self) -> &[f32] {
        &self.capacities
    }

    /// With the fines for the count.
    pub fn cost(&self) -> u64 {
        self.cost + (self.fine * self.count.miss(self.eliminated) as f64) as u64
    }

    pub fn meets_count(&self) -> bool {
        self.count.miss(self.eliminated) == 0
    }

    fn eliminated_after(&self, (span, position): Change) -> usize {
        self.eliminated + usize::from(self.ladders[span][position] == Level::CLOSED)
            - usize::from(self.level(span) == Level::CLOSED)
    }

    pub fn position(&self, span: usize) -> usize {
        self.positions[span]
    }

    pub fn of(&self, span: usize) -> &[Level] {
        &self.ladders[span]
    }

    pub fn level(&self, span: usize) -> Level {
        self.ladders[span][self.positions[span]]
    }

    /// Whether the span is in the region.
    pub fn is_free(&self, span: usize) -> bool {
        self.are_free[span]
    }

    pub fn is_open(&self, span: usize) -> bool {
        self.capacities[span] > 0.0
    }

    /// The position of the span's lowest level that holds `load`, or else of its highest.
    pub fn holding(&self, span: usize, load: f32) -> usize {
        let ladder = &self.ladders[span];
        let found = ladder
            .iter()
            .position(|level| level.capacity as f32 >= load);
        found.unwrap_or(ladder.len() - 1)
    }

    /// What a change would add to the cost.
    pub fn extra(&self, (span, position): Change) -> f64 {
        let [before, after] = [self.eliminated, self.eliminated_after((span, position))]
            .map(|eliminated| self.count.miss(eliminated) as f64);
        self.ladders[span][position].cost as f64 - self.level(span).cost as f64
            + self.fine * (after - before)
    }

    /// Makes a change, and returns the one that undoes it.
    pub fn set(&mut self, (span, position): Change) -> Change {
        let level = self.ladders[span][position];
        self.eliminated = self.eliminated_after((span, position));
        self.cost = self.cost + level.cost - self.level(span).cost;
        self.capacities[span] = level.capacity as f32;
        (span, std::mem::replace(&mut self.positions[span], position))
    }
}

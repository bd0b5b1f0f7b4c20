//! Each span's levels, and the one that it stands on.

use crate::engine::covers::Level;
use crate::engine::task::Task;

/// A span may rise to this many times the start's largest load.
const HEADROOM: u64 = 3;
const MOST_LEVELS: usize = 128;
/// Where spans stand higher than this on average, a level is too small a part of the cost to be
/// worth annealing.
const HIGHEST_MEAN_LEVEL: usize = 30;

/// A span, and a position among its levels.
pub(super) type Change = (usize, usize);

pub(super) struct Ladders {
    ladders: Vec<Vec<Level>>,
    positions: Vec<usize>,
    capacities: Vec<f32>,
    cost: u64,
}

impl Ladders {
    /// Stands on the lowest levels that hold these loads, unless those are too high up.
    pub fn new(task: &Task, loads: &[u64]) -> Option<Self> {
        let most = HEADROOM * loads.iter().max()?;
        let ladder = |span: usize| {
            let above =
                |&level: &Level| (task.level_above(span, level)).filter(|_| level.capacity < most);
            let levels = std::iter::successors(Some(task.level_for(span, 0)), above);
            Vec::from_iter(levels.take(MOST_LEVELS))
        };
        let ladders = Vec::from_iter((0..loads.len()).map(ladder));
        let holding = |(ladder, &load): (&Vec<Level>, &u64)| {
            ladder.iter().position(|level| level.capacity >= load)
        };
        let positions: Vec<usize> =
            (ladders.iter().zip(loads).map(holding)).collect::<Option<_>>()?;
        let own = (ladders.iter().zip(&positions)).map(|(ladder, &position)| ladder[position]);
        let (capacities, costs): (_, Vec<u64>) =
            own.map(|level| (level.capacity as f32, level.cost)).unzip();
        let is_low = positions.iter().sum::<usize>() <= HIGHEST_MEAN_LEVEL * loads.len();
        is_low.then(|| Self {
            ladders,
            positions,
            capacities,
            cost: costs.iter().sum(),
        })
    }

    pub fn capacities(&self) -> &[f32] {
        &self.capacities
    }

    pub fn cost(&self) -> u64 {
        self.cost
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
        self.ladders[span][position].cost as f64 - self.level(span).cost as f64
    }

    /// Makes a change, and returns the one that undoes it.
    pub fn set(&mut self, (span, position): Change) -> Change {
        let level = self.ladders[span][position];
        self.cost = self.cost + level.cost - self.level(span).cost;
        self.capacities[span] = level.capacity as f32;
        (span, std::mem::replace(&mut self.positions[span], position))
    }

    /// The mean cost and capacity of a step down, unless no span can take one.
    pub fn mean_step(&self) -> Option<[f64; 2]> {
        let (mut count, mut sums) = (0.0, [0.0; 2]);
        for span in (0..self.positions.len()).filter(|&span| self.positions[span] > 0) {
            let (own, below) = (self.level(span), self.of(span)[self.positions[span] - 1]);
            sums[0] += (own.cost - below.cost) as f64;
            sums[1] += (own.capacity - below.capacity) as f64;
            count += 1.0;
        }
        (sums[0] > 0.0).then(|| sums.map(|sum| sum / count))
    }
}

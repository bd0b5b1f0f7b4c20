//! The levels that each span may take, numbered through as columns.

use std::ops::Range;

use crate::engine::covers::{Grid, Level, gcd};
use crate::engine::task::Task;

/// Each span's levels in rising order of capacity and cost.
pub(crate) struct Domains {
    pub levels: Vec<Level>,
    /// For each column, what its modules could hold. That is its capacity, unless channels have
    /// prices: each load is then a level, and a run of them shares its modules.
    pub rooms: Vec<u64>,
    first: Vec<usize>,
    span_of: Vec<u32>,
}

impl Domains {
    fn new(spans: impl Iterator<Item = Vec<Level>>) -> Self {
        let mut domains = Self {
            levels: Vec::new(),
            rooms: Vec::new(),
            first: vec![0],
            span_of: Vec::new(),
        };
        for (span, levels) in spans.enumerate() {
            domains.levels.extend(levels);
            domains.first.push(domains.levels.len());
            domains.span_of.resize(domains.levels.len(), span as u32);
        }
        domains
    }

    /// Every level that a design of at most this cost can have, unless that makes more than `most`
    /// columns or the time runs out.
    pub fn complete(task: &Task, cost: u64, most: usize) -> Option<Self> {
        let lowest: Vec<Level> = (0..task.instance.spans())
            .map(|span| task.level_for(span, 0))
            .collect();
        let to_spend = cost.saturating_sub(lowest.iter().map(|level| level.cost).sum());
        let mut room = most + 1;
        let mut domains = Self::new(lowest.iter().enumerate().map(|(span, &lowest)| {
            let rising =
                std::iter::successors(Some(lowest), |&level| task.level_above(span, level));
            let levels: Vec<Level> = rising
                .take_while(|level| level.cost - lowest.cost <= to_spend)
                .take(room)
                .collect();
            room -= if task.deadline.passed() {
                room
            } else {
                levels.len()
            };
            levels
        }));
        domains.list_rooms(task);
        (room > 0).then_some(domains)
    }

    fn list_rooms(&mut self, task: &Task) {
        for (span, prices) in task.prices.spans().iter().enumerate() {
            let modules = prices.modules.iter();
            let channel = modules.clone().map(|module| module.channel_price).max();
            let unit = modules.fold(0, |unit, module| gcd(unit, module.size.into()));
            let grid = Grid::new(unit.max(1), prices.installed);
            let share_modules = |a: &Level, b: &Level| Some(b.cost - a.cost) <= channel;
            for run in self.levels[self.columns(span)].chunk_by(share_modules) {
                let room = grid.holding(run[run.len() - 1].capacity);
                self.rooms.extend(run.iter().map(|_| room));
            }
        }
    }

    /// The levels within `reach` steps of those that hold some spans' loads. The spans are numbered
    /// anew, in the order given.
    pub fn around(task: &Task, loads: impl Iterator<Item = (usize, u64)>, reach: usize) -> Self {
        Self::new(loads.map(|(span, load)| {
            let middle = task.level_for(span, load);
            let mut levels: Vec<Level> =
                std::iter::successors(Some(middle), |&level| task.level_below(span, level))
                    .take(reach + 1)
                    .collect();
            levels.reverse();
            levels.extend(
                std::iter::successors(Some(middle), |&level| task.level_above(span, level))
                    .skip(1)
                    .take(reach),
            );
            levels
        }))
    }

    pub fn spans(&self) -> usize {
        self.first.len() - 1
    }

    pub fn columns(&self, span: usize) -> Range<usize> {
        self.first[span]..self.first[span + 1]
    }

    pub fn span_of(&self, column: usize) -> usize {
        self.span_of[column] as usize
    }

    /// The span's lowest column that holds `load`, or else its highest.
    pub fn column_for(&self, span: usize, load: u64) -> usize {
        self.columns(span)
            .find(|&column| self.levels[column].capacity >= load)
            .unwrap_or(self.first[span + 1] - 1)
    }

    pub fn capacities(&self, columns: &[usize]) -> Vec<u64> {
        columns
            .iter()
            .map(|&column| self.levels[column].capacity)
            .collect()
    }

    pub fn cost(&self, columns: &[usize]) -> u64 {
        columns.iter().map(|&column| self.levels[column].cost).sum()
    }
}

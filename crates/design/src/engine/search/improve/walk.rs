//! A walk through designs that always has whole flows at hand. It needs no linear program, so it
//! serves any size.

use rand::RngExt;

use super::region::Adjacency;
use crate::Error;
use crate::engine::covers::Level;
use crate::engine::search::check::Checker;
use crate::engine::search::check::repair::Repair;
use crate::engine::search::rounds::Round;
use crate::engine::search::schedule::Step;

/// The steps that the flows get to fit a change of levels.
const REPAIR_STEPS: u64 = 800;
/// How far uphill a change may go on average, as a share of a span's mean cost.
const WARMTH: f64 = 0.03;

pub(in crate::engine::search) struct Walk<'a> {
    round: &'a Round<'a>,
    neighbours: Vec<Vec<usize>>,
    repair: Repair<'a>,
    levels: Vec<Level>,
    /// The incumbent's cost when the walk last looked.
    best_seen: u64,
    /// Spans yet to be tried alone, the most promising last.
    untried: Vec<usize>,
    lowered_any: bool,
}

impl Step for Walk<'_> {
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        self.try_a_change(checker);
        Ok(true)
    }
}

impl<'a> Walk<'a> {
    pub fn new(round: &'a Round<'a>) -> Self {
        let instance = round.sample.instance;
        let repair = Repair::new(instance, &round.flows());
        let adjacency = Adjacency::new(instance);
        Self {
            round,
            neighbours: (0..instance.spans())
                .map(|span| adjacency.beside(span).collect())
                .collect(),
            repair,
            levels: Vec::new(),
            best_seen: u64::MAX,
            untried: Vec::new(),
            lowered_any: false,
        }
    }

    /// Tries one change of levels.
    fn try_a_change(&mut self, checker: &mut Checker) {
        let (task, round) = (&self.round.sample, self.round);
        if round.cost() < self.best_seen {
            self.best_seen = round.cost();
            self.repair.restart(&round.flows());
            self.settle();
            self.lowered_any = true;
        }
        if self.untried.is_empty() && std::mem::take(&mut self.lowered_any) {
            self.list_untried();
        }
        checker.work += 200;
        let mut levels = self.levels.clone();
        let alone = self.untried.pop();
        let span = alone.unwrap_or_else(|| checker.random.random_range(0..levels.len()));
        let Some(lower) = task.level_below(span, levels[span]) else {
            return;
        };
        levels[span] = lower;
        if alone.is_none() && !self.vary_around(span, &mut levels, checker) {
            return;
        }
        if !checker
            .known_faults(
                &levels
                    .iter()
                    .map(|level| level.capacity)
                    .collect::<Vec<_>>(),
            )
            .is_empty()
        {
            return;
        }
        let before = self.repair.clone();
        levels
            .iter()
            .enumerate()
            .for_each(|(span, level)| self.repair.set_capacity(span, level.capacity));

        checker.work += task.instance.size() as u64;
        if self
            .repair
            .run(REPAIR_STEPS, &mut checker.random, &mut checker.work)
        {
            self.settle();
            self.lowered_any |= alone.is_some();
            if cost(&self.levels) < self.best_seen {
                checker.saved += round.offer(self.repair.flows(), checker.part, &mut checker.work);
                self.best_seen = cost(&self.levels);
            }
        } else {
            self.repair = before;
        }
    }

    /// Takes the lowest levels that hold the present flows.
    fn settle(&mut self) {
        let task = &self.round.sample;
        self.levels = (0..task.instance.spans())
            .map(|span| task.level_for(span, self.repair.load(span)))
            .collect();
        self.levels
            .iter()
            .enumerate()
            .for_each(|(span, level)| self.repair.set_capacity(span, level.capacity));
    }

    /// Ranks the spans by the saving for each unit that would have to move.
    fn list_untried(&mut self) {
        let promise = |span: usize| {
            let lower = self.round.sample.level_below(span, self.levels[span])?;
            Some((
                (self.levels[span].cost - lower.cost) as f64
                    / self.repair.load(span).saturating_sub(lower.capacity).max(1) as f64,
                span,
            ))
        };
        let mut ranked: Vec<_> = (0..self.levels.len()).filter_map(promise).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.untried = ranked.into_iter().map(|(_, span)| span).collect();
    }

    /// Raises and lowers some spans near one that came down, and says whether the result is cheap
    /// enough to try.
    fn vary_around(&self, mut span: usize, levels: &mut [Level], checker: &mut Checker) -> bool {
        let (task, random) = (&self.round.sample, &mut checker.random);
        for turn in 0..random.random_range(0..5) {
            if self.neighbours[span].is_empty() {
                break;
            }
            span = self.neighbours[span][random.random_range(0..self.neighbours[span].len())];
            for _ in 0..random.random_range(1..3) {
                let next = if turn % 2 == 0 {
                    task.level_above(span, levels[span])
                } else {
                    task.level_below(span, levels[span])
                };
                levels[span] = next.unwrap_or(levels[span]);
            }
        }
        let warmth = WARMTH * self.best_seen as f64 / levels.len() as f64;
        levels != self.levels
            && (cost(levels) as f64)
                < cost(&self.levels) as f64 - warmth * random.random::<f64>().ln()
    }
}

fn cost(levels: &[Level]) -> u64 {
    levels.iter().map(|level| level.cost).sum()
}

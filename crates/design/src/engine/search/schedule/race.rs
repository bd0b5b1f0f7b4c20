//! Which tree gets the next step. Neither is better on every network, so they are compared at equal
//! work, and the one that is ahead gets most.

use crate::engine::search::prove::{Runner, Standing};

/// On up to this many spans, or with fixed working routes, branch and cut mostly ends the proof
/// before the other could help.
const FEW_SPANS: usize = 32;
/// It then has this much work to itself: about two seconds.
const HEAD_START: u64 = 2_000_000_000;
/// It keeps all the work while it leads and its bound is within this share of the best cost.
const NEARLY_PROVED: f64 = 0.95;
/// The leader gets this many times the other's work. Each doubling of work gains about the same, so
/// the leader loses little, and the other can still overtake it.
const LEAD: u64 = 8;

/// A rise of this share of the cost for each doubling of work is steep.
const STEEP: f64 = 0.025;

/// One tree's work so far, and its bound after each twentieth more of it.
#[derive(Default)]
struct Record {
    work: u64,
    bounds: Vec<(u64, u64)>,
}

impl Record {
    fn bound_at(&self, work: u64) -> u64 {
        let reached = self.bounds.partition_point(|&(when, _)| when <= work);
        self.bounds[..reached].last().map_or(0, |&(_, bound)| bound)
    }
}

pub(super) struct Race {
    cutting: Record,
    lagrangian: Record,
    head_start: u64,
    root_has_settled: bool,
}

impl Race {
    pub fn new(spans: usize, joint: bool) -> Self {
        Self {
            cutting: Record::default(),
            lagrangian: Record::default(),
            root_has_settled: false,
            head_start: if spans <= FEW_SPANS || !joint {
                HEAD_START
            } else {
                0
            },
        }
    }

    /// `cost` is the best design's.
    pub fn next(&self, cost: u64) -> Runner {
        let (cutting, lagrangian) = (&self.cutting, &self.lagrangian);
        let latest = cutting.bound_at(u64::MAX);
        let nearly_proved =
            latest as f64 >= NEARLY_PROVED * cost as f64 && latest >= lagrangian.bound_at(u64::MAX);
        if cutting.work < self.head_start || nearly_proved {
            return Runner::BranchAndCut;
        }
        let equal = cutting.work.min(lagrangian.work);
        let cuts = if !self.root_has_settled {
            false
        } else if cutting.bound_at(equal) >= lagrangian.bound_at(equal) {
            cutting.work <= LEAD * lagrangian.work
        } else {
            LEAD * cutting.work <= lagrangian.work
        };
        if cuts {
            Runner::BranchAndCut
        } else {
            Runner::Lagrangian
        }
    }

    /// Whether the Lagrangian bound has yet to take shape: the later half of its work raised it by much
    /// of this cost.
    pub fn is_rising(&self, cost: u64) -> bool {
        let [before, now] =
            [self.lagrangian.work / 2, u64::MAX].map(|work| self.lagrangian.bound_at(work));
        self.lagrangian.work > 0
            && (before == 0 || (now - before.min(now)) as f64 > STEEP * cost as f64)
    }

    /// Notes a step of this much work, and where the trees stand after it.
    pub fn record(&mut self, runner: Runner, work: u64, trees: Standing) {
        self.root_has_settled = trees.root_has_settled;
        let record = match runner {
            Runner::BranchAndCut => &mut self.cutting,
            Runner::Lagrangian => &mut self.lagrangian,
        };
        record.work += work;
        if record
            .bounds
            .last()
            .is_none_or(|&(when, _)| record.work > when + when / 20)
        {
            record
                .bounds
                .push((record.work, trees.bounds[runner as usize]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEP: u64 = HEAD_START / 10;

    /// How many of 900 steps go to branch and cut, given each tree's bound after so many steps.
    fn cutting_steps(spans: usize, bounds: [fn(u64) -> u64; 2]) -> u64 {
        let (mut race, mut steps) = (Race::new(spans, true), [0; 2]);
        for _ in 0..900 {
            let runner = race.next(1000);
            let own = usize::from(runner == Runner::Lagrangian);
            steps[own] += 1;
            let trees = Standing {
                bounds: [0, 1].map(|tree| bounds[tree](steps[tree])),
                root_has_settled: steps[1] >= 3,
            };
            race.record(runner, STEP, trees);
        }
        steps[0]
    }

    #[test]
    fn the_tree_that_is_ahead_at_equal_work_gets_most() {
        assert!(cutting_steps(100, [|_| 700, |_| 800]).abs_diff(100) <= 1);
        assert!(cutting_steps(100, [|_| 800, |_| 700]).abs_diff(800) <= 1);
        assert!(cutting_steps(100, [|steps| (600 + 10 * steps).min(900), |_| 800]) > 700);
    }

    #[test]
    fn a_small_proof_that_is_nearly_done_is_left_alone() {
        assert_eq!(cutting_steps(20, [|_| 960, |_| 990]), 900);
    }
}

//! One problem on one engine: its starts, its solves and its verified outcomes.

use crate::deadline::Deadline;
use crate::engine::auto;
use crate::engine::count::Count;
use crate::engine::flows::Flows;
use crate::engine::found::Found;
use crate::engine::log::Part;
use crate::engine::milp::trust;
use crate::engine::room::{self, Room};
use crate::engine::search::Pool;
use crate::engine::task::{Goal, Progress, Task};
use crate::solver::assemble::Assembler;
use crate::solver::side_figures;
use crate::{Design, Engine, Error, KeepAll, Outcome, SolveStatus};

const KEEP_ALL: Part = "keep all";

/// One problem on its way through an engine.
pub(crate) struct Run<'a> {
    pub assembler: &'a Assembler<'a>,
    pub task: Task<'a>,
    pub engine: Engine,
}

impl Run<'_> {
    /// The best of the offered designs that is valid here, with its position.
    pub fn best_start(&self, starts: &[Design]) -> Option<(usize, Flows)> {
        let valid = starts.iter().enumerate().filter_map(|(position, start)| {
            let design = self.assembler.adopt(start)?;
            let (working, restoration) = self.assembler.lists(&design, |_| true);
            Some((
                position,
                Flows::from_lists(self.task.instance, &working, &restoration)?,
            ))
        });
        valid.min_by_key(|(_, flows)| self.task.value(flows))
    }

    /// The flows of a design, which are `start` if that is one.
    pub fn flows_from(&self, start: Flows, pool: &Pool) -> Result<Room, Error> {
        room::find(&self.task, start, |task, start| {
            match trust::holds(task) && task.target.is_none() {
                true => self.solve(task, start, pool, &mut |_, _| {}),
                // HiGHS would not stop at a target. Where it is not trusted, it could neither prove that there
                // is no room, nor be relied on to find any.
                false => auto::solve(task, start, pool, &mut |_, _| {}),
            }
        })
    }

    /// A solve on the chosen engine.
    pub fn solve(
        &self,
        task: &Task,
        start: Flows,
        pool: &Pool,
        progress: Progress,
    ) -> Result<Found, Error> {
        match self.engine {
            Engine::Milp => auto::on_highs_alone(task, Some(start), progress),
            _ => auto::solve(task, start, pool, progress),
        }
    }

    pub fn main_solve(
        &self,
        task: &Task,
        start: Option<Flows>,
        pool: &Pool,
        progress: Progress,
    ) -> Result<Found, Error> {
        match start {
            Some(start) => self.solve(task, start, pool, progress),
            None => auto::on_highs_alone(task, None, progress),
        }
    }

    /// Solves again with every span kept. If that finds cheaper flows than an unproved
    /// `best`, they replace it.
    pub fn keep_all(
        &self,
        (best, main): (&mut Flows, &mut Found),
        deadline: Deadline,
        pool: &Pool,
        progress: Progress,
    ) -> Result<KeepAll, Error> {
        let task = Task {
            goal: Goal::CostKeepingAll,
            count: Count::default(),
            deadline,
            ties: false,
            ..self.task
        };
        // Under bounds on the count, these need not be designs of the problem itself.
        let floor = if self.task.count.is_bounded() {
            0
        } else {
            main.bound
        };
        let (mut flows, mut bound) = (best.clone(), floor);
        if task.value(&flows) > bound {
            // This solve's figures are not the problem's, so the caller hears of the main one's.
            progress(Some(best), main.bound);
            let found = task.log.aside(KEEP_ALL, |log| {
                let mut remind = |_: Option<&Flows>, _| progress(None, main.bound);
                self.solve(&Task { log, ..task }, flows.clone(), pool, &mut remind)
            })?;
            (flows, bound) = (found.flows.unwrap_or(flows), found.bound.max(bound));
            main.timed_out |= found.timed_out;
            main.rests_on_highs |= found.rests_on_highs;
            *best = self.task.better(best.clone(), Some(flows.clone()));
            self.task.note(KEEP_ALL, best);
        }
        side_figures::keep_all(self.assembler, flows.to_lists(task.instance), bound)
    }

    /// The verified outcome of these flows.
    pub fn outcome(&self, flows: &Flows, bound: u64) -> Result<Outcome, Error> {
        self.judge(self.design(flows)?, bound)
    }

    /// The verified design of these flows.
    pub fn design(&self, flows: &Flows) -> Result<Design, Error> {
        self.assembler.assemble(flows.to_lists(self.task.instance))
    }

    /// The outcome of a verified design. Only a bound that meets its objective makes it optimal.
    pub fn judge(&self, design: Design, bound: u64) -> Result<Outcome, Error> {
        let objective = self.assembler.problem.objective(&design);
        if bound > objective {
            return Err(Error::Solver(format!(
                "the bound {bound} is above a verified design of {objective}"
            )));
        }
        let (status, message) = if bound == objective {
            (SolveStatus::Optimal, None)
        } else {
            (
                SolveStatus::Feasible,
                Some("the time limit came before a proof".into()),
            )
        };
        Ok(Outcome {
            status,
            message,
            design: Some(design),
            lower_bound: Some(bound),
            ..Outcome::default()
        })
    }
}

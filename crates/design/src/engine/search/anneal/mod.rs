//! Simulated annealing of a joint design's levels and working routes. Nothing here proves anything.
//!
//! Restoration flows are left out. With `s = c - w`, each bottleneck of a failure is a *row* that
//! limits the working loads, and rows are found as they are first broken. A state may break rows, at
//! a fine. A move changes a few levels, and then reroutes working units off the rows that this breaks.
//! It works on the whole problem, so it needs no sample of routes.

mod chain;
mod draws;
mod failures;
mod ladders;
mod moves;
mod parcels;
mod relief;
mod router;
mod rows;
mod state;
#[cfg(test)]
mod tests;

use std::time::Duration;

use self::chain::Chain;
use super::check::Checker;
use super::{Search, random_stream, trunks};
use crate::deadline::Deadline;
use crate::engine::log::Part;
use crate::engine::task::Task;

pub(super) const PART: Part = "annealing";
/// The random numbers of a thread's chain start at this stream.
const STREAM: usize = 1 << 14;
/// The work in all, for each span and each of `Instance::further_cycles`. It is twice that at
/// `DOUBLING_SPANS`, since a move takes longer in a large network.
const WORK: f64 = 5e6;
const DOUBLING_SPANS: f64 = 100.0;
const WORK_AT_ONCE: u64 = 2_000_000;
/// The most of the time left that finding the trunks may take, and then that annealing may.
const SHARE_FOR_TRUNKS: f64 = 0.25;
const SHARE_OF_TIME: f64 = 0.75;
/// The clock paces the cooling too, unless the time is this many times what the work should take.
const AMPLE: f64 = 3.0;
/// The share of the first, quick coolings, which give a good design early, and the most work of one for each span.
const FIRST_COOLING: f64 = 0.05;
const FIRST_WORK: u64 = 10_000_000;
/// The coolings that share the rest. Four ended no dearer than one that was four times as slow.
const COOLINGS: f64 = 4.0;
/// How often the chain's designs are offered, at even steps. They also are whenever its work has doubled.
const HARVESTS: f64 = 20.0;

/// One thread's annealing, from its start to its end.
pub(super) struct Annealing<'a> {
    task: Task<'a>,
    thread: usize,
    work: f64,
    /// The chain, once it has been started.
    chain: Option<Chain<'a>>,
    /// When it must have ended and the time that it had, if time is short.
    pace: Option<(Deadline, Duration)>,
    progress: f64,
}

impl<'a> Annealing<'a> {
    /// `None` for a task that a proof soon settles, or that has no working routes to choose.
    pub fn new(task: &Task<'a>, thread: usize) -> Option<Self> {
        let cycles = task.instance.further_cycles() as f64;
        let spans = task.instance.spans() as f64;
        let work = match task.proves {
            true => WORK * cycles * spans * (1.0 + spans / DOUBLING_SPANS),
            false => f64::INFINITY,
        };
        let applies = task.instance.joint && !task.brief && !task.prices.has_channel_prices();
        (applies && work > 0.0).then_some(Self {
            task: *task,
            thread,
            work,
            chain: None,
            pace: None,
            progress: 0.0,
        })
    }

    pub fn has_ended(&self) -> bool {
        self.progress >= 1.0
    }

    /// Does a little work, counts it in `checker`, and offers what it finds to the incumbent.
    pub fn step(&mut self, search: &Search, checker: &mut Checker) {
        let Some(chain) = &mut self.chain else {
            return self.start(search, checker);
        };
        checker.part = PART;
        let (before, harvests) = (chain.work(), (self.progress * HARVESTS).floor());
        let first_work = FIRST_WORK * self.task.instance.spans() as u64;
        let cooled = match self.progress {
            ..FIRST_COOLING => {
                let by_work = before as f64 / first_work as f64;
                by_work.max(self.progress / FIRST_COOLING).fract()
            }
            _ => ((self.progress - FIRST_COOLING) / (1.0 - FIRST_COOLING) * COOLINGS).fract(),
        };
        chain.run(cooled, WORK_AT_ONCE);
        let by_clock = (self.pace).map_or(0.0, |(end, time)| {
            1.0 - end.left().as_secs_f64() / time.as_secs_f64().max(1e-9)
        });
        self.progress = by_clock.max(chain.work() as f64 / self.work);
        let doublings = |work: u64| (work / first_work).checked_ilog2();
        if self.progress * HARVESTS >= harvests + 1.0 || doublings(chain.work()) > doublings(before)
        {
            for flows in chain.harvest() {
                checker.saved += search.incumbent.offer(&self.task, &flows, PART);
            }
        }
        checker.work += chain.work() - before;
        if self.has_ended() {
            self.chain = None;
        }
    }

    /// The chain starts from trunks, since its moves are too local to lay those out.
    fn start(&mut self, search: &Search, checker: &mut Checker) {
        let task = &self.task;
        checker.part = trunks::PART;
        let gathering = Task {
            deadline: task.deadline.share(SHARE_FOR_TRUNKS),
            ..*task
        };
        let trunks = trunks::find(&gathering, &mut checker.work);
        if let Some(flows) = &trunks {
            checker.saved += search.incumbent.offer(task, flows, trunks::PART);
        }
        let start = trunks
            .or_else(|| (search.incumbent.flows()).moved(search.task.instance, task.instance));
        let random = random_stream(task, STREAM + self.thread);
        self.chain = start.and_then(|start| Chain::new(task, &start, random));
        let end = task.deadline.share(SHARE_OF_TIME);
        let is_short = (end.left().as_nanos() as f64) < AMPLE * self.work;
        self.pace = is_short.then(|| (end, end.left()));
        self.progress = f64::from(u8::from(self.chain.is_none()));
    }
}

//! Simulated annealing of a joint design's levels and working routes. Nothing here proves anything.
//!
//! Restoration flows are left out. With `s = c - w`, each bottleneck of a failure is a *row* that
//! limits the working loads, and rows are found as they are first broken. A state may break rows, at
//! a penalty. A move changes a few levels, and then reroutes working units off the rows that this breaks.
//!
//! A large network is cooled region by region. In each *epoch* it is divided afresh, and each region gets
//! a short *visit* at the present temperature. So a move's work does not grow with the network, and the
//! threads of a *team* visit different regions side by side.

mod chain;
mod cooling;
mod draws;
mod ladders;
mod layout;
mod matrix;
mod moves;
mod parcels;
mod region;
mod relief;
mod restorer;
mod router;
mod row_pool;
mod rows;
mod separation;
mod state;
mod team;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use self::chain::Chain;
use self::layout::Layout;
use self::restorer::Restorer;
use self::team::{Team, Ticket};
use super::check::Checker;
use super::schedule::Step;
use super::{Random, Search, locked, random_stream, trunks};
use crate::Error;
use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::engine::task::Task;
use crate::engine::tuning::{ANNEALING, TRUNKS, WINDOWS};

/// The random numbers of a thread's visits start at this stream.
const STREAM: usize = 1 << 14;
/// The work in all, for each span and each of `Instance::further_cycles`. It is more where routes are plentiful, since the
/// windows then see only samples.
const WORK: [f64; 2] = [1e7, 2.5e7];
const WORK_AT_ONCE: u64 = 2_000_000;
/// The most of the time left that finding the trunks may take, and that all of annealing may.
const SHARE_FOR_TRUNKS: f64 = 0.15;
const SHARE_OF_TIME: f64 = 0.94;
/// A design that costs less than this share of the trunks, as a stored one does, is the first cooling's start.
const HEAD_START: f64 = 0.92;
/// A team has at most one thread for so many spans. In smaller regions, routes have little freedom.
const SPANS_PER_THREAD: usize = 70;
/// How long a thread waits for the rest of its team to end an epoch.
const PAUSE: Duration = Duration::from_micros(200);

/// After the first slow cooling, the windows get this share of its work. If they save more
/// than this share of the cost, annealing does not suit the problem, and ends.
const TRIAL: f64 = 0.15;
const UNSUITED: f64 = 0.01;

#[derive(Clone, Copy)]
enum Trial {
    Ahead,
    /// With the cost at its start, and the work that is left.
    UnderWay(u64, f64),
    Over,
}

/// What the threads share.
pub(super) struct Annealing {
    planned: f64,
    end: Deadline,
    has_begun: AtomicBool,
    has_ended: AtomicBool,
    trial: Mutex<Trial>,
    /// Each cools a design of its own. They are there once the trunks are.
    teams: OnceLock<Vec<Mutex<Team>>>,
}

impl Annealing {
    /// `None` for a task that a proof soon settles, or that has no working routes to choose.
    pub fn new(task: &Task) -> Option<Self> {
        let cycles = task.instance.further_cycles() * task.instance.spans();
        let planned = match task.proves {
            true => WORK[usize::from(task.instance.plentiful.any())] * cycles as f64,
            false => f64::INFINITY,
        };
        let applies = task.instance.joint && !task.brief && !task.prices.has_channel_prices();
        (applies && planned > 0.0 && task.tuning.runs(ANNEALING)).then(|| Self {
            planned,
            end: task.deadline.share(SHARE_OF_TIME),
            has_begun: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
            trial: Mutex::new(Trial::Ahead),
            teams: OnceLock::new(),
        })
    }

    pub fn goes_on(&self) -> bool {
        !(self.has_ended.load(Ordering::Relaxed) || self.end.passed())
    }

    /// Whether other work of this length would take much of the time that it has left.
    pub fn is_pressed_by(&self, other: Duration) -> bool {
        self.goes_on() && self.end.left() < 4 * other
    }

    pub fn is_on_trial(&self) -> bool {
        matches!(*locked(&self.trial), Trial::UnderWay(..))
    }

    /// Notes a step of the windows, and the best cost after it.
    pub fn note_rival(&self, work: u64, cost: u64) {
        let mut trial = locked(&self.trial);
        if let Trial::UnderWay(before, left) = *trial {
            let is_unsuited = (cost as f64) < (1.0 - UNSUITED) * before as f64;
            self.has_ended.fetch_or(is_unsuited, Ordering::Relaxed);
            *trial = match left - work as f64 {
                left @ 0.0.. if !is_unsuited => Trial::UnderWay(before, left),
                _ => Trial::Over,
            };
        }
    }
}

/// One thread's part.
pub(super) struct Annealer<'a> {
    search: &'a Search<'a>,
    thread: usize,
    random: Random,
    restorer: Option<Restorer<'a>>,
    visit: Option<(Ticket, Chain<'a>)>,
}

impl Step for Annealer<'_> {
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        let Some(annealing) = &self.search.annealing else {
            return Ok(false);
        };
        if !annealing.has_begun.swap(true, Ordering::Relaxed) {
            let teams = self.form_teams(annealing, checker);
            (annealing.has_ended).store(teams.is_none(), Ordering::Relaxed);
            annealing.teams.get_or_init(|| teams.unwrap_or_default());
            return Ok(true);
        }
        let teams = annealing.teams.get().map_or(&[][..], Vec::as_slice);
        let Some(team) = teams.get(self.thread % teams.len().max(1)) else {
            return Ok(false);
        };
        if locked(team).is_done() {
            let are_done = teams.iter().all(|team| locked(team).is_done());
            annealing.has_ended.fetch_or(are_done, Ordering::Relaxed);
            return Ok(false);
        }
        self.go_on(team, checker);
        Ok(true)
    }
}

impl<'a> Annealer<'a> {
    pub fn new(search: &'a Search<'a>, thread: usize) -> Self {
        Self {
            search,
            thread,
            random: random_stream(&search.whole, STREAM + thread),
            restorer: None,
            visit: None,
        }
    }

    /// New trunks, on which a fresh cooling starts, since moves are too local to lay those out.
    fn trunks(&mut self, varies: bool, checker: &mut Checker) -> Option<Arc<Flows>> {
        let task = Some(&self.search.whole).filter(|task| task.tuning.runs(TRUNKS))?;
        let gathering = Task {
            deadline: task.deadline.share(SHARE_FOR_TRUNKS),
            ..**task
        };
        let flows = trunks::find(
            &gathering,
            varies.then_some(&mut self.random),
            &mut checker.work,
        )?;
        self.search.incumbent.offer(task, &flows, TRUNKS);
        Some(Arc::new(flows))
    }

    /// That of these flows, or else of the best design.
    fn layout(&mut self, flows: Option<Arc<Flows>>) -> Option<Layout> {
        let flows = flows.unwrap_or_else(|| self.search.incumbent.flows());
        Layout::new(&self.search.whole, &flows, &mut self.random)
    }

    fn form_teams(
        &mut self,
        annealing: &Annealing,
        checker: &mut Checker,
    ) -> Option<Vec<Mutex<Team>>> {
        let task = &self.search.whole;
        checker.part = TRUNKS;
        let (trunks, best) = (
            self.trunks(false, checker),
            self.search.incumbent.cost() as f64,
        );
        let layout =
            self.layout(trunks.filter(|flows| HEAD_START * (task.value(flows) as f64) < best))?;
        let count = (task.threads).div_ceil((task.instance.spans() / SPANS_PER_THREAD).max(1));
        let team = |number: usize| {
            let threads = (task.threads - number).div_ceil(count);
            Mutex::new(Team::new(
                layout.clone(),
                threads,
                (annealing.planned / count as f64, annealing.end),
            ))
        };
        Some((0..count).map(team).collect())
    }

    /// Goes on with a visit, or makes a whole one if others may be waiting for its region.
    fn go_on(&mut self, team: &Mutex<Team>, checker: &mut Checker) {
        let (task, incumbent) = (&self.search.whole, &self.search.incumbent);
        let Some((ticket, mut chain)) = self.visit.take().or_else(|| self.begin(team, checker))
        else {
            return std::thread::sleep(PAUSE);
        };
        let mut has_run = false;
        loop {
            let work = chain.take_work();
            checker.work += work;
            let Some(cooled) =
                locked(team).report(&ticket, (work, chain.work()), chain.has_promise())
            else {
                break;
            };
            if ticket.is_whole && std::mem::replace(&mut has_run, true) {
                return self.visit = Some((ticket, chain));
            }
            chain.run(cooled, WORK_AT_ONCE.min(ticket.stride));
        }
        let (patches, rows, mut restorer) = chain.end();
        let layouts = locked(team).take_back(task.instance, &ticket, &patches, rows);

        for layout in layouts {
            if let Some(flows) = restorer.restore(&layout, &mut checker.work) {
                incumbent.offer(task, &flows, ANNEALING);
                checker.work += task.instance.listing_work();
            }
        }
        self.restorer = Some(restorer);
    }

    /// A new visit, unless the team has no region free.
    fn begin(&mut self, team: &Mutex<Team>, checker: &mut Checker) -> Option<(Ticket, Chain<'a>)> {
        let (task, incumbent) = (&self.search.whole, &self.search.incumbent);
        let mut team = locked(team);
        if team.has_cooled() {
            if team.is_done() {
                return None;
            }
            let mut trial = locked(&self.search.annealing.as_ref()?.trial);
            if let (Trial::Ahead, Some(work), true) =
                (*trial, team.slow_work(), task.tuning.runs(WINDOWS))
            {
                *trial = Trial::UnderWay(incumbent.cost(), TRIAL * work);
                return None;
            }
            drop(trial);
            team.reheat(|is_fresh| {
                let trunks = is_fresh.then(|| self.trunks(true, checker));
                self.layout(trunks.flatten())
            });
        }
        let (ticket, layout, rows) = team.hand_out(task.instance, &mut self.random)?;
        drop(team);
        let best = match (ticket.is_whole, ticket.is_ending) {
            (true, _) => incumbent.cost(),
            (false, true) => u64::MAX,
            (false, false) => 0,
        };
        let restorer = self
            .restorer
            .take()
            .unwrap_or_else(|| Restorer::new(task.instance));
        let chain = Chain::new(
            task,
            (&layout, best, ticket.cooled),
            &ticket.region,
            (rows, restorer),
            &mut self.random,
        );
        Some((ticket, chain))
    }
}

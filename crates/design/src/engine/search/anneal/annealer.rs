//! One thread's part of annealing: where its coolings start, and its visits.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::chain::Chain;
use super::layout::Layout;
use super::restorer::Restorer;
use super::team::{Team, Ticket};
use super::{Annealing, TRIAL, Trial};
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::search::check::Checker;
use crate::engine::search::step::Step;
use crate::engine::search::{Random, Search, locked, random_stream, trunks};
use crate::engine::task::Task;
use crate::engine::tuning::{ANNEALING, TRUNKS, WINDOWS};

/// The random numbers of a thread's visits start at this stream.
const STREAM: usize = 1 << 14;
const WORK_AT_ONCE: u64 = 2_000_000;
/// The most of the time left that finding the trunks may take.
const SHARE_FOR_TRUNKS: f64 = 0.15;
/// A design that costs less than this share of the trunks, as a stored one does, is the first cooling's start.
const HEAD_START: f64 = 0.92;
/// A team has at most one thread for so many spans. In smaller regions, routes have little freedom.
const SPANS_PER_THREAD: usize = 70;
/// How long a thread waits for the rest of its team to end an epoch.
const PAUSE: Duration = Duration::from_micros(200);

pub(in crate::engine::search) struct Annealer<'a> {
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
        let task = Some(&self.search.whole)
            .filter(|task| task.tuning.runs(TRUNKS) && task.focus.is_none())?;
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
        let cost = |flows: &Flows| task.cost_of_loads(&flows.loads(task.instance)) as f64;
        let layout = self.layout(trunks.filter(|flows| HEAD_START * cost(flows) < best))?;
        let spans = task.instance.spans() * usize::from(task.focus.is_none());
        let count = (task.threads).div_ceil((spans / SPANS_PER_THREAD).max(1));
        let team = |number: usize| {
            let threads = (task.threads - number).div_ceil(count);
            Mutex::new(Team::new(
                layout.clone(),
                task.focus,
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

//! One window from its opening to its end: local search and flow checks in turn.

use std::collections::HashMap;
use std::sync::Arc;

use super::cut_store::CutStore;
use super::metric::Metric;
use super::population::Member;
use super::weighting::Weighting;
use super::window::Window;
use crate::engine::search::check::{Checker, Fit};
use crate::engine::search::rounds::Round;

/// The flow checks for one window. Where more are needed, smaller windows gain faster.
const MOST_CHECKS: u32 = 12;
/// The steps of local search between two looks at the cuts in reserve.
const STEPS_AT_ONCE: usize = 10;
/// When nothing cheaper has been found, the steps in which other levels within the leeway will do.
const CLOSING_STEPS: usize = 100;
/// The work after which a check of fractional flows is given up, for each route that crosses a
/// span, and at least. Few checks take a tenth of it.
const CHECK_WORK: u64 = 40_000;
const LEAST_CHECK_WORK: u64 = 10_000_000;
/// The steps of the search for whole flows. Nearly all that succeed take fewer.
const REPAIR_STEPS: u64 = 1500;
const CLOSING_REPAIR_STEPS: u64 = 500;
/// A change that was left undecided is tried again when it has come up twice as often, for twice as
/// long, up to this factor.
const MOST_PATIENCE: u32 = 8;
/// The undecided changes that are remembered.
const MOST_DOUBTS: usize = 100_000;

/// Which window to open, and what to ask of it.
pub(super) struct Plan {
    pub design: Arc<Member>,
    pub region: Vec<usize>,
    pub steps: usize,
    /// How much dearer its levels may end, in steps between levels.
    pub leeway: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Gained,
    /// The design has other levels, which cost no less.
    Moved,
    /// No levels were found that meet the cuts, or another thread changed the window's spans.
    Searched,
    OutOfChecks,
}

enum Verdict {
    Ends(Ending),
    /// The window now has a cut against these levels.
    Broken,
    Undecided,
}

/// A change of levels that a check left undecided.
#[derive(Clone, Copy, Default)]
struct Doubt {
    times: u32,
    last_window: u64,
}

/// One thread's windows, and what they have learnt.
pub(super) struct Trials<'a> {
    round: &'a Round<'a>,
    thread: usize,
    store: CutStore,
    window: Window,
    /// By the hash of the change.
    doubts: HashMap<u64, Doubt>,
    opened: u64,
    /// The checks of fractional flows, those that passed, and those that whole flows passed too.
    checks: [u64; 3],
    check_work: u64,
}

impl Drop for Trials<'_> {
    fn drop(&mut self) {
        let [checks, fractional_fits, whole_fits] = self.checks;
        let (thread, windows) = (self.thread, self.opened);
        tracing::debug!(
            thread,
            windows,
            checks,
            fractional_fits,
            whole_fits,
            "the windows end"
        );
    }
}

impl<'a> Trials<'a> {
    pub fn new(round: &'a Round<'a>, thread: usize) -> Self {
        let instance = round.sample.instance;
        let crossings =
            instance.crossings.iter().map(Vec::len).sum::<usize>() / instance.spans().max(1);
        Self {
            check_work: (CHECK_WORK * crossings as u64).max(LEAST_CHECK_WORK),
            round,
            thread,
            store: CutStore::new(instance.spans()),
            window: Window::default(),
            doubts: HashMap::new(),
            opened: 0,
            checks: [0; 3],
        }
    }

    pub fn learn(&mut self, cut: Arc<Metric>) {
        self.store.add(cut);
    }

    pub fn run(&mut self, plan: &Plan, checker: &mut Checker) -> Ending {
        let task = &self.round.sample;
        for cut in self.round.population.receive(self.thread) {
            self.learn(cut);
        }
        if self.doubts.len() > MOST_DOUBTS {
            self.doubts.clear();
        }
        self.opened += 1;
        self.window.open(
            task,
            &plan.region,
            &plan.design.capacities,
            &mut self.store,
            &mut checker.work,
        );
        let mut weighting = Weighting::new(&self.window);
        let leeway = (plan.leeway * self.window.step().cost) as i64;
        let mut checks = 0;
        for done in (0..plan.steps + CLOSING_STEPS).step_by(STEPS_AT_ONCE) {
            let most_cost = if done < plan.steps { -1 } else { leeway };
            let mut steps = STEPS_AT_ONCE;
            self.window.call_up(&mut self.store, &mut checker.work);
            loop {
                let is_new = |hash| {
                    self.doubts
                        .get(&hash)
                        .is_none_or(|doubt| doubt.last_window != self.opened)
                };
                let (random, work) = (&mut checker.random, &mut checker.work);
                if !weighting.search(
                    &mut self.window,
                    &mut steps,
                    most_cost,
                    is_new,
                    random,
                    work,
                ) {
                    break;
                }
                if self.window.call_up(&mut self.store, work) {
                    continue;
                }
                if checks == MOST_CHECKS || task.deadline.passed() {
                    return Ending::OutOfChecks;
                }
                checks += 1;
                match self.check(plan, checker) {
                    Verdict::Ends(ending) => return ending,
                    Verdict::Broken => {}
                    Verdict::Undecided => {
                        self.doubts
                            .entry(self.window.hash())
                            .or_default()
                            .last_window = self.opened;
                    }
                }
            }
        }
        Ending::Searched
    }

    /// Checks the window's levels, and gives them to the design if whole flows fit.
    fn check(&mut self, plan: &Plan, checker: &mut Checker) -> Verdict {
        let (round, task) = (self.round, &self.round.sample);
        let mut patience = 1;
        if let Some(doubt) = self.doubts.get_mut(&self.window.hash()) {
            doubt.times += 1;
            if !(doubt.times + 1).is_power_of_two() {
                return Verdict::Undecided;
            }
            patience = u64::from((doubt.times + 1).min(MOST_PATIENCE));
        }
        // Another thread may change the design at any time. Changes to different spans add up.
        loop {
            let design = round.population.get(round);
            let mut capacities = design.capacities.clone();
            for (span, capacity) in self.window.changes() {
                if std::mem::replace(&mut capacities[span], capacity)
                    != plan.design.capacities[span]
                {
                    return Verdict::Ends(Ending::Searched);
                }
            }
            let cutsets = checker.broken_cutsets(&capacities);
            if self.add_cuts(cutsets.iter().map(Metric::from_cut).collect(), checker) {
                return Verdict::Broken;
            }
            self.checks[0] += 1;
            let near =
                match checker.fit_fractions(&design.start, &capacities, patience * self.check_work)
                {
                    Fit::Near(flows) => flows,
                    Fit::Short(all) => {
                        let metric = |tolls: &Vec<_>| {
                            Metric::from_tolls(
                                task.instance,
                                &design.start,
                                tolls,
                                &mut checker.work,
                            )
                        };
                        let cuts = all.iter().map(metric).collect();
                        return if self.add_cuts(cuts, checker) {
                            Verdict::Broken
                        } else {
                            Verdict::Undecided
                        };
                    }
                    Fit::Unknown => return Verdict::Undecided,
                };
            self.checks[1] += 1;
            let steps = if self.window.cost() < 0 {
                patience * REPAIR_STEPS
            } else {
                CLOSING_REPAIR_STEPS
            };
            let Some(flows) = checker.fit_whole(&near, &capacities, steps) else {
                return Verdict::Undecided;
            };
            self.checks[2] += 1;
            let changed = Member::new(task, flows.clone());
            checker.work += 5 * task.instance.size() as u64;
            if changed.cost <= round.cost() {
                round.offer(&changed.start.flows, checker.part, &mut checker.work);
            }
            let ending = if changed.cost < design.cost {
                Ending::Gained
            } else {
                Ending::Moved
            };
            if round.population.replace(&design, changed) {
                return Verdict::Ends(ending);
            }
        }
    }

    /// Gives new cuts to every thread and to the window. Says whether its levels break any.
    fn add_cuts(&mut self, cuts: Vec<Metric>, checker: &mut Checker) -> bool {
        for cut in cuts.into_iter().map(Arc::new) {
            self.round.population.send(self.thread, &cut);
            let number = self.store.add(cut);
            self.window.add_cut(&self.store, number);
        }
        self.window.call_up(&mut self.store, &mut checker.work)
    }
}

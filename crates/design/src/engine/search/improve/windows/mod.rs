//! A large neighbourhood search. Each step opens a *window* of a few neighbouring spans, and looks
//! for cheaper levels on them.
//!
//! The window's levels are chosen against known cuts alone. Only a choice that meets them all goes
//! to the flow check, which either confirms it or adds a cut. No flow is frozen: the check starts
//! from the design's flows, and moves as many as it must. So its cuts hold for every design, and
//! neither part's work grows with the network.
//!
//! Once the best design stops improving, a second one, the *wanderer*, takes most of the windows.
//! It accepts slightly dearer levels too, as in simulated annealing. On a large network it is never
//! at its best everywhere at once, so its good parts are grafted onto the best design one by one.

mod cut_store;
mod metric;
mod population;
mod shortfalls;
#[cfg(test)]
mod tests;
mod trial;
mod weighting;
mod window;

use std::sync::Arc;

use rand::RngExt;

use self::metric::Metric;
pub(crate) use self::population::Population;
use self::population::{Member, Role};
use self::trial::{Ending, Plan, Trials};
use super::region::Adjacency;
use crate::Error;
use crate::engine::search::Random;
use crate::engine::search::check::Checker;
use crate::engine::search::rounds::Round;
use crate::engine::search::schedule::Step;

/// The spans in a window. Small ones give the first gains quickly. Past the largest, the local
/// search seldom finds what is there.
const SMALLEST: f64 = 8.0;
const FIRST_SIZE: f64 = 10.0;
const LARGEST: f64 = 40.0;
/// Windows grow where the cuts are known well, and shrink where the flow check keeps finding new
/// ones. At these rates about one window in six runs out of checks.
const GROWTH: f64 = 1.02;
const SHRINKING: f64 = 0.9;
/// The steps of local search for each span of a window.
const STEPS_PER_SPAN: usize = 8;

/// The wanderer sets out after this many windows in a row have gained nothing.
const FRUITLESS: u32 = 60;
/// From then on, the shares of windows that move it, and that graft its parts onto the best design.
const WANDERING: f64 = 0.7;
const GRAFTING: f64 = 0.2;
/// How far uphill it may go on average, as a share of the cost of a step between levels.
const HEAT: f64 = 0.3;
/// Once it is this share dearer than the best design, it stops going uphill and takes grafts itself.
const LEASH: f64 = 0.005;
/// A graft is the most promising of this many regions.
const GRAFT_DRAWS: usize = 4;
/// Its levels need only to be fitted to their new surroundings, which takes fewer steps.
const GRAFT_STEPS_PER_SPAN: usize = 6;

pub(in crate::engine::search) struct Windows<'a> {
    round: &'a Round<'a>,
    adjacency: Adjacency<'a>,
    trials: Trials<'a>,
    /// How many of the pool's cuts have been taken in.
    seen: usize,
    /// For each span, the largest window around it.
    sizes: Vec<f64>,
    /// The windows since the last gain, until the wanderer sets out.
    fruitless: u32,
    /// Where the last window gained, since one gain often opens the way to another.
    promising: Option<(Role, usize)>,
}

impl Step for Windows<'_> {
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        self.take_in(checker);
        let plan = self.plan(&mut checker.random);
        let ending = self.trials.run(&plan, checker);
        if plan.donor.is_none() {
            let factor = match ending {
                Ending::Searched | Ending::Moved => GROWTH,
                Ending::OutOfChecks => SHRINKING,
                Ending::Gained => 1.0,
            };
            for &span in &plan.region {
                self.sizes[span] = (self.sizes[span] * factor).clamp(SMALLEST, LARGEST);
            }
        }
        let gained = ending == Ending::Gained;
        self.promising = gained.then_some((plan.role, plan.region[0]));
        if self.fruitless < FRUITLESS {
            self.fruitless = if gained { 0 } else { self.fruitless + 1 };
        }
        Ok(true)
    }
}

impl<'a> Windows<'a> {
    pub fn new(round: &'a Round<'a>, thread: usize) -> Self {
        let instance = round.sample.instance;
        Self {
            round,
            adjacency: Adjacency::new(instance),
            trials: Trials::new(round, thread),
            seen: 0,
            sizes: vec![FIRST_SIZE; instance.spans()],
            fruitless: 0,
            promising: None,
        }
    }

    /// Takes in the cuts and the design that the search's other parts have found.
    fn take_in(&mut self, checker: &mut Checker) {
        let round = self.round;
        let cuts = round.search.pool.after(self.seen);
        self.seen += cuts.len();
        for cut in cuts {
            self.trials.learn(Arc::new(Metric::from_cut(&cut)));
        }
        let best = self.member(Role::Best);
        if round.cost() < best.cost {
            let better = Member::new(&round.sample, (*round.flows()).clone());
            round.population.replace(Role::Best, &best, better);
            checker.work += 5 * round.sample.instance.size() as u64;
        }
    }

    fn member(&self, role: Role) -> Arc<Member> {
        self.round.population.get(role, self.round)
    }

    /// Chooses the next window, and the design that it is opened on.
    fn plan(&self, random: &mut Random) -> Plan {
        let anywhere = random.random_range(0..self.sizes.len());
        let (mut role, centre) = self.promising.unwrap_or((Role::Best, anywhere));
        let mut heat = 0.0;
        if self.fruitless >= FRUITLESS
            && self.round.sample.tuning.runs("wanderer")
            && self.promising.is_none()
        {
            let (best, wanderer) = (self.member(Role::Best), self.member(Role::Wanderer));
            let strain =
                wanderer.cost.saturating_sub(best.cost) as f64 / (LEASH * best.cost as f64);
            let draw: f64 = random.random();
            let graft = if draw < WANDERING {
                (role, heat) = (Role::Wanderer, HEAT * (1.0 - strain).max(0.0));
                (strain > 1.0 && draw < GRAFTING).then_some((wanderer, best))
            } else {
                (draw < WANDERING + GRAFTING).then_some((best, wanderer))
            };
            if let Some(plan) = graft.and_then(|(own, donor)| self.graft(role, &own, donor, random))
            {
                return plan;
            }
        }
        let size = self.sizes[centre] * random.random_range(0.5..1.0);
        let region = self.adjacency.region(centre, size.ceil() as usize, random);
        Plan {
            role,
            design: self.member(role),
            steps: STEPS_PER_SPAN * region.len(),
            region,
            donor: None,
            leeway: -heat * (1.0 - random.random::<f64>()).ln(),
        }
    }

    /// A window that starts from another design's levels, in a region where those cost less.
    fn graft(
        &self,
        role: Role,
        own: &Arc<Member>,
        donor: Arc<Member>,
        random: &mut Random,
    ) -> Option<Plan> {
        let extra = |span: usize| donor.costs[span] as i64 - own.costs[span] as i64;
        let cheaper: Vec<usize> = (0..self.sizes.len())
            .filter(|&span| extra(span) < 0)
            .collect();
        // The donor's savings in the region may rest on what it spends just outside.
        let likely_extra = |region: &Vec<usize>| {
            let changed = region.iter().copied().filter(|&span| extra(span) != 0);
            let beside = changed.flat_map(|span| self.adjacency.beside(span));
            let mut spans: Vec<usize> = beside.filter(|&span| extra(span) > 0).collect();
            spans.extend(region);
            spans.sort_unstable();
            spans.dedup();
            spans.into_iter().map(extra).sum::<i64>()
        };
        let regions = (0..GRAFT_DRAWS.min(cheaper.len())).map(|_| {
            let centre = cheaper[random.random_range(0..cheaper.len())];
            let size = random.random_range(SMALLEST..LARGEST);
            self.adjacency.region(centre, size as usize, random)
        });
        let region = regions.min_by_key(likely_extra)?;
        Some(Plan {
            role,
            design: Arc::clone(own),
            steps: GRAFT_STEPS_PER_SPAN * region.len(),
            region,
            donor: Some(donor),
            leeway: 0.0,
        })
    }
}

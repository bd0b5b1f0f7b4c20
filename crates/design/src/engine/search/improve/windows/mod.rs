//! A large neighbourhood search. Each step opens a *window* of a few neighbouring spans, and looks
//! for cheaper levels on them.
//!
//! The window's levels are chosen against known cuts alone. Only a choice that meets them all goes
//! to the flow check, which either confirms it or adds a cut. No flow is frozen: the check starts
//! from the design's flows, and moves as many as it must. So its cuts hold for every design, and
//! neither part's work grows with the network.
//!
//! Once gains have stopped, windows accept slightly dearer levels too, as in record-to-record travel.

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
use rand::seq::IndexedRandom;

use self::metric::Metric;
use self::population::Member;
pub(crate) use self::population::Population;
use self::trial::{Ending, Plan, Trials};
use super::region::region;
use crate::Error;
use crate::engine::search::Random;
use crate::engine::search::check::Checker;
use crate::engine::search::rounds::Round;
use crate::engine::search::step::Step;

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

/// Windows may go uphill after this many in a row have gained nothing.
const FRUITLESS: u32 = 60;
/// How far on average, as a share of the cost of a step between levels.
const HEAT: f64 = 0.3;
/// That falls to nothing as their design gets this share dearer than the best.
const LEASH: f64 = 0.005;

pub(in crate::engine::search) struct Windows<'a> {
    round: &'a Round<'a>,

    trials: Trials<'a>,
    /// How many of the pool's cuts have been taken in.
    seen: usize,
    /// For each span, the largest window around it.
    sizes: Vec<f64>,
    /// The windows since the last gain, until they may go uphill.
    fruitless: u32,
    /// Where the last window gained, since one gain often opens the way to another.
    promising: Option<usize>,
    /// The best cost when it last looked.
    best: u64,
}

impl Step for Windows<'_> {
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        self.take_in(checker);
        let plan = self.plan(&mut checker.random);
        let ending = self.trials.run(&plan, checker);
        let factor = match ending {
            Ending::Searched | Ending::Moved => GROWTH,
            Ending::OutOfChecks => SHRINKING,
            Ending::Gained => 1.0,
        };
        for &span in &plan.region {
            self.sizes[span] = (self.sizes[span] * factor).clamp(SMALLEST, LARGEST);
        }
        let gained = ending == Ending::Gained;
        self.promising = gained.then_some(plan.region[0]);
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

            trials: Trials::new(round, thread),
            seen: 0,
            sizes: vec![FIRST_SIZE; instance.spans()],
            fruitless: 0,
            promising: None,
            best: u64::MAX,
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
        let (own, best) = (round.population.get(round), round.cost());
        if best < own.cost.min(std::mem::replace(&mut self.best, best)) {
            let better = Member::new(&round.sample, (*round.flows()).clone());
            round.population.replace(&own, better);
            checker.work += 5 * round.sample.instance.size() as u64;
        }
    }

    fn plan(&self, random: &mut Random) -> Plan {
        let design = self.round.population.get(self.round);
        let (graph, focus) = (&self.round.sample.instance.graph, self.round.sample.focus);
        let centre = self.promising.unwrap_or_else(|| match focus {
            Some(span) => *region(graph, span, LARGEST as usize, random)
                .choose(random)
                .unwrap_or(&span),
            None => random.random_range(0..self.sizes.len()),
        });
        let strain = design.cost.saturating_sub(self.best) as f64 / (LEASH * self.best as f64);
        let is_stuck = self.fruitless >= FRUITLESS && self.promising.is_none();
        let heat = HEAT * (f64::from(is_stuck) - strain).max(0.0);
        let size = self.sizes[centre] * random.random_range(0.5..1.0);
        let region = region(graph, centre, size.ceil() as usize, random);
        Plan {
            design,
            steps: STEPS_PER_SPAN * region.len(),
            region,
            leeway: -heat * (1.0 - random.random::<f64>()).ln(),
        }
    }
}

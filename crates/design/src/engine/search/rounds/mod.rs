//! The rounds of a search. The windows need short lists of routes. Where routes are
//! plentiful, each round gives them a new `sample`, drawn around the best design. Otherwise there is
//! one round, on all the routes.

mod sample;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use super::improve::{Population, tighten};
use super::problems::{Sample, Whole};
use super::{Random, Search, locked, random_stream};
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::log::Part;
use crate::engine::task::Task;

/// The random numbers of the samples. Each thread has a lower stream.
const STREAM: usize = 1 << 15;
/// The windows' work in a first round, for each row and column of the sample's flow equations.
/// They must learn their cuts afresh in each.
const ROUND_WORK: f64 = 300_000.0;
/// After a round that saves less than this share of the cost, rounds get longer by `LONGER`.
const SLIGHT_GAIN: f64 = 0.001;
const LONGER: f64 = 1.3;
/// After a round that saves nothing, samples take twice as many draws, up to this. Dense networks
/// need that many to leave a design, and more slow the windows.
const MOST_DRAWS: usize = 4;

/// What the threads share in one round.
pub(super) struct Round<'a> {
    pub search: &'a Search<'a>,
    pub sample: Sample<'a>,
    pub population: Population,
    /// The cheapest flows on the sample's routes and their cost, unless it has all routes.
    best: Option<Mutex<(Arc<Flows>, u64)>>,
    /// The work that each thread may give to the windows.
    pub length: u64,
    pub is_over: AtomicBool,
}

impl<'a> Round<'a> {
    /// The only round of a search that needs no samples.
    pub fn complete(search: &'a Search<'a>) -> Self {
        Self {
            search,
            sample: search.whole.sample(search.whole.instance),
            population: Population::new(search.whole.threads),
            best: None,
            length: u64::MAX,
            is_over: AtomicBool::new(false),
        }
    }

    /// `instance` has the incumbent's routes.
    fn sampled(search: &'a Search<'a>, instance: &'a Instance, length: u64) -> Result<Self, Error> {
        let flows = search
            .incumbent
            .flows()
            .moved(search.whole.instance, instance);
        let flows = flows
            .ok_or_else(|| Error::Solver("a design's route is missing from the sample".into()))?;
        Ok(Self {
            sample: search.whole.sample(instance),
            best: Some(Mutex::new((Arc::new(flows), search.incumbent.cost()))),
            length,
            ..Self::complete(search)
        })
    }

    /// The cheapest flows on the sample's routes.
    pub fn flows(&self) -> Arc<Flows> {
        match &self.best {
            Some(best) => Arc::clone(&locked(best).0),
            None => self.search.incumbent.flows(),
        }
    }

    pub fn cost(&self) -> u64 {
        (self.best.as_ref()).map_or_else(|| self.search.incumbent.cost(), |best| locked(best).1)
    }

    /// Whether the best design has routes that the sample may lack.
    pub fn is_stale(&self) -> bool {
        (self.best.as_ref()).is_some_and(|best| locked(best).1 > self.search.incumbent.cost())
    }

    /// Offers flows on the sample's routes to the incumbent.
    pub fn offer(&self, flows: &Flows, part: Part, work: &mut u64) {
        let (whole, incumbent) = (&self.search.whole, &self.search.incumbent);
        let Some(best) = &self.best else {
            return incumbent.offer(whole, flows, part);
        };
        let loads = flows.loads(self.sample.instance);
        let (cost, mut best) = (self.sample.value_of(&loads), locked(best));
        if cost < best.1 {
            *best = (Arc::new(flows.clone()), cost);
        }
        let is_wanted = incumbent.wants(whole, cost, &Vec::from_iter(loads.totals()));
        *work += u64::from(is_wanted) * whole.instance.listing_work();
        let moved = is_wanted.then(|| flows.moved(self.sample.instance, whole.instance));
        if let Some(flows) = moved.flatten() {
            incumbent.offer(whole, &flows, part);
        }
    }

    pub fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
    }
}

/// What one round tells the next.
pub(super) struct Rounds {
    random: Random,
    length: f64,
    draws: usize,
}

impl Rounds {
    pub fn new(whole: Whole) -> Self {
        Self {
            random: random_stream(&whole, STREAM),
            length: ROUND_WORK,
            draws: 1,
        }
    }

    /// Has `work` run the next round. Unless it `improves`, its sample has few routes beyond those in use.
    pub fn next(
        &mut self,
        search: &Search,
        improves: bool,
        work: impl FnOnce(&Round) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let whole = search.whole;
        if !whole.needs_samples() {
            return work(&Round::complete(search));
        }
        let (before, draws) = (search.incumbent.cost(), self.draws * usize::from(improves));
        let draw = || sample::around(&whole, &search.incumbent.flows(), draws, &mut self.random);
        let instance = whole.log.timed("samples", draw);
        let length = self.length * (instance.size() * usize::from(improves)) as f64;
        let round = Round::sampled(search, &instance, length as u64)?;
        work(&round)?;
        let cost = search.incumbent.cost();
        tracing::debug!(
            cost,
            working_routes = instance.working.len(),
            restoration_routes = instance.restoration.len(),
            "a round ends"
        );
        if improves && !round.is_stale() && ((before - cost) as f64) < SLIGHT_GAIN * cost as f64 {
            self.length *= LONGER;
        }
        if improves && cost == before {
            self.draws = (2 * self.draws).min(MOST_DRAWS);
        }
        Ok(())
    }
}

/// The last pass, on a sample of routes.
pub(super) fn tighten(whole: &Task, flows: Flows) -> Flows {
    let drawing = Task {
        deadline: whole.deadline.share(0.5),
        ..*whole
    };
    let instance = sample::around(&drawing, &flows, 1, &mut random_stream(whole, STREAM));
    let task = Task {
        instance: &instance,
        ..*whole
    };
    let tightened = flows
        .moved(whole.instance, &instance)
        .map(|flows| tighten::tighten(&task, flows));
    tightened
        .and_then(|flows| flows.moved(&instance, whole.instance))
        .unwrap_or(flows)
}

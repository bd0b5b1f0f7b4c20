//! Whether flows fit in given capacities: known cuts first, then fractional flows, then whole ones.

mod bottlenecks;
mod bundles;
mod dense;
mod fractional;
mod generation;
pub(super) mod repair;
mod routing;
mod warm_start;
mod whole;

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering;

pub(super) use self::fractional::Fit;
use self::fractional::Fractional;
use self::generation::Generation;
use self::repair::Repair;
pub(super) use self::warm_start::WarmStart;
use self::whole::Answer;
use super::Random;
use super::cut::Cut;
use super::cut_table::CutTable;
use super::cutsets::Cutset;
use super::pricing::Pricing;
use super::rounds::Round;
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::kernels::Singles;
use crate::engine::log::Part;

/// The most known cuts reported against one vector.
const FAULTS_AT_ONCE: usize = 8;

/// How many times longer the local search runs on a vector that resisted it once.
const PERSISTENCE: u64 = 8;

fn fractions(capacities: &[u64]) -> Vec<f64> {
    capacities.iter().map(|&capacity| capacity as f64).collect()
}

pub(super) enum Verdict {
    /// Whole flows fit, and have been offered to the incumbent.
    Fits,
    /// The capacities are ruled out, by these cuts if there are any.
    Breaks(Vec<Arc<Cut>>),
    /// No whole flows fit unless one of these spans gets more capacity.
    NeedsMore(Vec<usize>),
    Undecided,
}

/// One thread's means of checking.
pub(super) struct Checker<'a> {
    round: &'a Round<'a>,
    fractional: Fractional<'a>,
    /// Where `separate` starts from: the incumbent, with its cost.
    start: Option<(WarmStart, u64)>,
    repair: Repair<'a>,
    /// What checks for the proof where the round has a sample of the routes.
    generation: Option<Generation<'a>>,
    cuts: CutTable,
    shortfalls: Vec<Singles>,
    /// Capacities that a quick look could not decide.
    undecided: HashSet<Vec<u64>>,
    pub random: Random,
    /// About the nanoseconds spent. Unlike a clock, it is the same in every run.
    pub work: u64,
    /// The part that the thread is running, which gets the credit for any design.
    pub part: Part,
}

impl<'a> Checker<'a> {
    pub fn new(round: &'a Round<'a>, random: Random) -> Self {
        let repair = Repair::new(round.sample.instance, &round.flows());
        Self {
            round,
            fractional: Fractional::new(round.sample.instance),
            start: None,
            repair,
            generation: None,
            cuts: CutTable::new(&round.sample),
            shortfalls: Vec::new(),
            undecided: HashSet::new(),
            random,
            work: 0,
            part: "",
        }
    }

    /// Known cuts and cutsets that the capacities break. This solves nothing.
    pub fn known_faults(&mut self, capacities: &[u64]) -> Vec<Arc<Cut>> {
        let search = self.round.search;
        search
            .pool
            .after(self.cuts.cuts().len())
            .into_iter()
            .for_each(|cut| self.cuts.add(cut));
        self.cuts
            .measure(capacities, &mut self.shortfalls, &mut self.work);
        let suspects = self
            .cuts
            .with_shortfalls(&self.shortfalls)
            .filter(|&(_, shortfall)| shortfall > 0.0)
            .map(|(cut, _)| cut);
        let faults: Vec<_> = suspects
            .filter(|cut| !cut.holds(capacities))
            .take(FAULTS_AT_ONCE)
            .cloned()
            .collect();
        if !faults.is_empty() {
            return faults;
        }
        let broken = self.broken_cutsets(capacities);
        broken.into_iter().map(|cut| search.pool.add(cut)).collect()
    }

    /// The cuts of a few cutsets that the capacities break.
    pub fn broken_cutsets(&mut self, capacities: &[u64]) -> Vec<Cut> {
        let search = self.round.search;
        self.work += 12 * search.cutsets.len() as u64;
        Cutset::broken(
            &search.cutsets,
            search.whole.instance,
            capacities,
            FAULTS_AT_ONCE,
        )
    }

    /// The cuts that fractional flows show these capacities to break, or else whole flows near ones
    /// that fit. Both are those of the whole problem.
    pub fn separate(&mut self, capacities: &[f64]) -> (Vec<Arc<Cut>>, Option<Flows>) {
        let (round, search) = (self.round, self.round.search);
        let (cuts, near) = match search.whole.needs_samples() {
            true => (self
                .generation
                .get_or_insert_with(|| Generation::new(round)))
            .separate(capacities, &mut self.work),
            false => self.separate_as_listed(capacities),
        };
        let broken = cuts
            .into_iter()
            .filter(|cut| cut.shortfall(capacities) > 0.0);
        (broken.map(|cut| search.pool.add(cut)).collect(), near)
    }

    fn separate_as_listed(&mut self, capacities: &[f64]) -> (Vec<Cut>, Option<Flows>) {
        let (whole, incumbent) = (self.round.search.whole, &self.round.search.incumbent);
        let (best, work) = (incumbent.cost(), &mut self.work);
        if self.start.as_ref().is_some_and(|&(_, cost)| best < cost) {
            self.start = None;
        }
        let new = || {
            (
                WarmStart::new(whole.instance, Flows::clone(&incumbent.flows())),
                best,
            )
        };
        let (start, _) = self.start.get_or_insert_with(new);
        match self
            .fractional
            .fit(start, capacities, (whole.deadline, u64::MAX), work)
        {
            Fit::Near(flows) => (Vec::new(), Some(flows)),
            Fit::Short(sets) => (
                sets.iter()
                    .map(|tolls| Pricing::new(whole, tolls, work).cut(work))
                    .collect(),
                None,
            ),
            Fit::Unknown => (Vec::new(), None),
        }
    }

    /// The check of fractional flows alone, from any design and within about `most_work`.
    pub fn fit_fractions(&mut self, start: &WarmStart, capacities: &[u64], most_work: u64) -> Fit {
        let limits = (
            self.round.sample.deadline,
            self.work.saturating_add(most_work),
        );
        self.fractional
            .fit(start, &fractions(capacities), limits, &mut self.work)
    }

    /// Whole flows in the capacities, if this many steps of local search find any near `flows`.
    pub fn fit_whole(&mut self, flows: &Flows, capacities: &[u64], steps: u64) -> Option<&Flows> {
        self.repair.restart(flows);
        capacities
            .iter()
            .enumerate()
            .for_each(|(span, &capacity)| self.repair.set_capacity(span, capacity));
        self.work += 4 * self.round.sample.instance.size() as u64;
        let fits = self.repair.run(steps, &mut self.random, &mut self.work);
        fits.then(|| self.repair.flows())
    }

    /// Judges whole capacities. At `patience` 0 no large MILP is run; each step up allows several
    /// times the work.
    pub fn check(&mut self, capacities: &[u64], patience: u32) -> Result<Verdict, Error> {
        let (task, instance) = (&self.round.search.whole, self.round.search.whole.instance);
        if patience == 0 && self.undecided.contains(capacities) {
            return Ok(Verdict::Undecided);
        }
        let (mut cuts, mut near) = (self.known_faults(capacities), None);
        if cuts.is_empty() {
            (cuts, near) = self.separate(&fractions(capacities));
            cuts.retain(|cut| !cut.holds(capacities));
        }
        if !cuts.is_empty() {
            return Ok(Verdict::Breaks(cuts));
        }
        let best = || Flows::clone(&self.round.search.incumbent.flows());
        let Some(near) = near.or_else(|| (patience > 0).then(best)) else {
            return Ok(Verdict::Undecided);
        };
        let steps = self.repair_steps() * if patience > 0 { PERSISTENCE / 2 } else { 1 };
        let Err(misfit) = self.fit(&near, capacities, steps) else {
            return Ok(Verdict::Fits);
        };
        let verdict = if !instance.joint && !instance.unlisted.restoration {
            self.fit_each_failure(misfit, capacities)?
        } else if patience == 0 {
            Verdict::Undecided
        } else {
            let nodes = 50_i32.saturating_mul(8_i32.saturating_pow(patience));
            self.work += (nodes as u64 * instance.size() as u64 * 200).min(10_000_000_000);
            match whole::all_flows(instance, capacities, nodes, task.deadline)? {
                Answer::Fits(flows) if self.fit(&flows, capacities, steps).is_ok() => Verdict::Fits,
                Answer::DoesNotFit { rests_on_highs } => {
                    self.needs_more(0..instance.spans(), rests_on_highs)
                }
                Answer::Fits(_) | Answer::Unknown => Verdict::Undecided,
            }
        };
        if matches!(verdict, Verdict::Undecided) {
            self.undecided.insert(capacities.to_vec());
        }
        Ok(verdict)
    }

    fn needs_more(&self, spans: impl Iterator<Item = usize>, rests_on_highs: bool) -> Verdict {
        if let Some(proof) = self.round.search.proof.as_ref().filter(|_| rests_on_highs) {
            proof.rests_on_highs.store(true, Ordering::Relaxed);
        }
        Verdict::NeedsMore(spans.collect())
    }

    fn repair_steps(&self) -> u64 {
        let instance = self.round.sample.instance;
        instance.spans() as u64 * if instance.joint { 200 } else { 20 }
    }

    /// Repairs flows of the whole problem into the capacities, or gives them back as they end.
    /// Fitting or not, they are valid at their own cost, and are offered.
    fn fit(&mut self, flows: &Flows, capacities: &[u64], steps: u64) -> Result<(), Flows> {
        let (whole, incumbent) = (&self.round.search.whole, &self.round.search.incumbent);
        let flows = match &self.generation {
            Some(generation) => generation.repair(
                flows.clone(),
                capacities,
                steps,
                (&mut self.random, &mut self.work),
            ),
            None => {
                self.fit_whole(flows, capacities, steps);
                self.work += 16 * whole.instance.size() as u64;
                self.repair.flows().clone()
            }
        };
        incumbent.offer(whole, &flows, self.part);
        match flows.loads(whole.instance).fit_in(capacities) {
            true => Ok(()),
            false => Err(flows),
        }
    }

    /// Settles the failures that the local search left overdrawn, one by one.
    fn fit_each_failure(&mut self, mut flows: Flows, capacities: &[u64]) -> Result<Verdict, Error> {
        let (task, instance) = (&self.round.search.whole, self.round.search.whole.instance);
        let borrowed = flows.borrowed(instance);
        let is_overdrawn = |loan: usize| {
            let span = instance.loans[loan].span as usize;
            instance.forced[span] + borrowed[loan] > capacities[span]
        };
        for failure in (0..instance.failures.len())
            .filter(|&failure| instance.loans_of_failure(failure).any(is_overdrawn))
        {
            self.work += 1_000_000;
            match whole::one_failure(instance, failure, capacities, task.deadline)? {
                Answer::Fits(units) => {
                    flows.restoration[instance.routes_of_failure(failure)].copy_from_slice(&units)
                }
                Answer::DoesNotFit { rests_on_highs } => {
                    let lenders = instance.loans[instance.loans_of_failure(failure)]
                        .iter()
                        .map(|loan| loan.span as usize);
                    return Ok(self.needs_more(lenders, rests_on_highs));
                }
                Answer::Unknown => return Ok(Verdict::Undecided),
            }
        }
        Ok(if self.fit(&flows, capacities, 0).is_ok() {
            Verdict::Fits
        } else {
            Verdict::Undecided
        })
    }
}

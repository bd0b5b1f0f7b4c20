//! The flow check where routes are not listed. Its cuts hold for every route.
//!
//! A failure with no hop limit is a maximum flow, and its bottleneck a minimum cut. Working routes
//! come by column generation: the check runs on some of them, and its tolls are priced by shortest
//! paths. Either they still give a cut, or those paths join the others.

use spansweep_network::Route;

use super::bottlenecks::{Bottlenecks, TOLERANCE, Toll};
use super::fractional::{Fit, Fractional};
use super::home::Home;
use super::repair::Repair;
use crate::engine::flows::Flows;
use crate::engine::instance::{Instance, RouteTable};
use crate::engine::search::cut::{Cut, PARTS};
use crate::engine::search::pricing::{self, MOST_TIE, Pricing};
use crate::engine::search::{Random, Search};

/// The most times that one check adds routes.
const MOST_ROUNDS: usize = 40;
/// A cut will do once it keeps this share of its depth when every route is priced.
const DEEP_ENOUGH: f64 = 0.3;
/// Routes that were added are forgotten once they are this many for each demand.
const MOST_ADDED: usize = 12;

/// The cuts that capacities break, or else whole flows near fractional ones that fit, if any were found.
pub(super) type Separated = (Vec<Cut>, Option<Flows>);

pub(super) struct Unlisted<'a> {
    search: &'a Search<'a>,
    /// The search's routes, and the working routes that have been added.
    instance: Instance,
    working: Vec<Vec<Route>>,
    bottlenecks: Bottlenecks,
}

impl<'a> Unlisted<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        let sample = search.task.instance;
        Self {
            search,
            instance: sample.restricted(sample.working.clone(), sample.restoration.clone()),
            working: sample.working.to_lists(),
            bottlenecks: Bottlenecks::new(sample),
        }
    }

    /// The flows are those of the whole problem.
    pub fn separate(&mut self, capacities: &[f64], work: &mut u64) -> Separated {
        let (search, whole) = (self.search, self.search.whole.instance);
        if !whole.joint {
            let cuts = minimum_cuts(whole, capacities, work);
            let flows = cuts
                .is_empty()
                .then(|| Flows::clone(&search.incumbent.flows()));
            return (
                cuts,
                flows.and_then(|flows| flows.moved(search.task.instance, whole)),
            );
        }
        if let Some(cut) = severed(whole, capacities) {
            return (vec![cut], None);
        }
        if self.instance.working.len()
            > search.task.instance.working.len() + MOST_ADDED * whole.units.len()
        {
            self.working = search.task.instance.working.to_lists();
            self.renew(work);
        }
        let (working, restoration) = search.incumbent.flows().to_lists(search.task.instance);
        for _ in (0..MOST_ROUNDS).take_while(|_| !search.task.deadline.passed()) {
            let Some(flows) = Flows::from_lists(&self.instance, &working, &restoration) else {
                break;
            };
            let home = Home::new(&self.instance, flows);
            let known = std::mem::take(&mut self.bottlenecks);
            let mut fractional =
                Fractional::resume(&self.instance, known, whole.unlisted.restoration);
            let fit = fractional.fit(&home, capacities, (search.task.deadline, u64::MAX), work);
            self.bottlenecks = fractional.into_bottlenecks();
            *work += 20 * self.instance.size() as u64;
            let tolls = match fit {
                Fit::Near(flows) => return (Vec::new(), flows.moved(&self.instance, whole)),
                Fit::Short(tolls) => tolls.concat(),
                Fit::Unknown => break,
            };
            match self.price(&tolls, capacities, work) {
                Some(cut) => {
                    let is_broken = cut.shortfall(capacities) > 0.0;
                    return (Vec::from_iter(is_broken.then_some(cut)), None);
                }
                None => self.renew(work),
            }
        }
        (Vec::new(), None)
    }

    fn renew(&mut self, work: &mut u64) {
        let (working, restoration) = (
            RouteTable::from_lists(&self.working),
            &self.instance.restoration,
        );
        self.instance = self.instance.restricted(working, restoration.clone());
        *work += 50 * self.instance.size() as u64;
    }

    /// The cut of these tolls, or else `None` after adding routes that escape them.
    fn price(&mut self, tolls: &[Toll], capacities: &[f64], work: &mut u64) -> Option<Cut> {
        let whole = self.search.whole.instance;
        let mut amounts = pricing::no_tolls(whole);
        for toll in tolls {
            let place = if whole.unlisted.restoration {
                toll.loan as usize
            } else {
                let failed = self.instance.loans[toll.loan as usize].failed;
                pricing::place(
                    whole,
                    failed.map(|failed| failed as usize),
                    toll.span as usize,
                )
            };
            amounts[place] += toll.amount;
        }
        let mut pricing = Pricing::new(whole, &amounts);
        let pass = (150 * whole.nodes * whole.spans() / 2 + 150 * whole.units.len()) as u64;
        *work += 3 * amounts.len() as u64 + pass;
        if !whole.unlisted.working {
            return Some(pricing.cut());
        }
        // Of paths with equal tolls, those over few and large spans are likeliest to have room.
        let largest = capacities.iter().copied().fold(1.0, f64::max);
        let tie = |&capacity: &f64| {
            (capacity > TOLERANCE).then(|| (8.0 + largest / capacity).min(MOST_TIE.into()) as u32)
        };
        let ties = Vec::from_iter(capacities.iter().map(tie));
        let (mut needs, mut better) = ([0.0; 2], Vec::new());
        pricing.visit(&ties, |demand, length, route| {
            let listed = self.working[demand]
                .iter()
                .map(|route| pricing.length(route));
            let listed = listed.min().unwrap_or(u128::MAX);
            for (need, length) in needs.iter_mut().zip([length, listed]) {
                *need += whole.units[demand] as f64 * length as f64 / PARTS as f64;
            }
            better.extend((length < listed).then_some((demand, route)));
        });
        let weighted = pricing.weights.iter().zip(capacities);
        let held: f64 = weighted
            .map(|(&weight, capacity)| weight as f64 * capacity)
            .sum();
        if better.is_empty() || needs[0] - held > (DEEP_ENOUGH * (needs[1] - held)).max(1.0) {
            *work += 2 * pass;
            pricing.bar(&ties);
            return Some(pricing.cut());
        }
        better
            .into_iter()
            .for_each(|(demand, route)| self.working[demand].push(route));
        None
    }

    /// Valid flows near `flows`, which fit in the capacities if this many steps of local search can
    /// make them.
    pub fn repair(
        &self,
        mut flows: Flows,
        capacities: &[u64],
        steps: u64,
        (random, work): (&mut Random, &mut u64),
    ) -> Flows {
        let whole = self.search.whole.instance;
        if whole.unlisted.restoration {
            let working = capacities.iter().zip(flows.working_loads(whole));
            let spare = working.map(|(capacity, load)| capacity.saturating_sub(load));
            flows.restore_within(whole, spare.collect());
            *work += (20 * whole.spans() * whole.spans()) as u64;
        }
        if flows.loads(whole).fit_in(capacities) {
            return flows;
        }
        let (mut working, mut restoration) =
            (self.working.clone(), self.instance.restoration.to_lists());
        flows.add_routes_to(&mut working, &mut restoration);
        let instance = whole.restricted(
            RouteTable::from_lists(&working),
            RouteTable::from_lists(&restoration),
        );
        let Some(start) = flows.moved(whole, &instance) else {
            return flows;
        };
        let mut repair = Repair::new(&instance, &start);
        (capacities.iter().enumerate())
            .for_each(|(span, &capacity)| repair.set_capacity(span, capacity));
        repair.run(steps, random, work);
        *work += 150 * instance.size() as u64;
        repair.flows().moved(&instance, whole).unwrap_or(flows)
    }
}

/// The cut around a part of the network that demands cannot leave, if the capacities have one.
fn severed(whole: &Instance, capacities: &[f64]) -> Option<Cut> {
    let parts =
        (whole.graph).components(|span| whole.workable[span] && capacities[span] > TOLERANCE);
    let mut demands = whole.demand_ends.iter().filter(|_| whole.unlisted.working);
    let &[source, _] = demands.find(|&&[a, b]| parts[a] != parts[b])?;
    let side = Vec::from_iter(parts.iter().map(|&part| part == parts[source]));
    let spans = whole
        .graph
        .across(&side)
        .filter(|&span| whole.workable[span]);
    Some(Cut::new(
        spans.map(|span| (span, 1)),
        whole.unlisted_across(&side).into(),
    ))
}

/// With fixed working units, a cut for each failure that the capacities cannot restore. It holds for
/// any side that has one end of the failed span.
fn minimum_cuts(whole: &Instance, capacities: &[f64], work: &mut u64) -> Vec<Cut> {
    let cut = |failed: usize| {
        let need = whole.most_restored(failed);
        let lends = |span: usize| span != failed && whole.for_sale[span];
        let spare = |span: usize| {
            f64::from(lends(span)) * (capacities[span] - whole.forced[span] as f64).max(0.0)
        };
        let side = whole
            .graph
            .flow(whole.ends[failed], need as f64 - TOLERANCE, spare)
            .side?;
        let spans = Vec::from_iter(whole.graph.across(&side).filter(|&span| lends(span)));
        let working: u64 = spans.iter().map(|&span| whole.forced[span]).sum();
        Some(Cut::new(
            spans.into_iter().map(|span| (span, 1)),
            (need + working).into(),
        ))
    };
    *work += (whole.spans() * (800 + 4 * whole.spans())) as u64;
    (0..whole.spans()).filter_map(cut).collect()
}

//! The flow check of the whole problem where a round has only a sample of its routes.
//!
//! Failures are restored over all their routes. Working routes come by column generation: the check
//! runs on some of them, and the oracle prices its tolls. Either they still give a cut, or the
//! oracle's routes join the others.

use spansweep_network::Route;

use super::bottlenecks::{Bottlenecks, TOLERANCE};
use super::fractional::{Fit, Fractional};
use super::repair::Repair;
use super::warm_start::WarmStart;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::search::Random;
use crate::engine::search::cut::Cut;
use crate::engine::search::pricing::{MOST_TIE, PARTS, Pricing, Toll};
use crate::engine::search::rounds::Round;

/// The most times that one check adds routes.
const MOST_ROUNDS: usize = 40;
/// A cut will do once it keeps this share of its depth when every route is priced.
const DEEP_ENOUGH: f64 = 0.3;
/// Routes that were added are forgotten once they are this many for each demand.
const MOST_ADDED: usize = 12;

/// The cuts that capacities break, or else whole flows near fractional ones that fit, if any were found.
pub(super) type Separated = (Vec<Cut>, Option<Flows>);

pub(super) struct Generation<'a> {
    round: &'a Round<'a>,
    /// The sample's routes, and the working routes that have been added.
    instance: Instance,
    lists: [Vec<Vec<Route>>; 2],
    bottlenecks: Bottlenecks,
}

impl<'a> Generation<'a> {
    pub fn new(round: &'a Round<'a>) -> Self {
        let (sample, lists) = (round.sample.instance, round.sample.instance.short_lists());
        Self {
            round,
            instance: sample.restricted(&lists),
            lists,
            bottlenecks: Bottlenecks::new(sample),
        }
    }

    /// The flows are those of the whole problem.
    pub fn separate(&mut self, capacities: &[f64], work: &mut u64) -> Separated {
        let (sample, whole) = (self.round.sample.instance, self.round.search.whole);
        if let Some(cut) = severed(whole.instance, capacities) {
            return (vec![cut], None);
        }
        if self.instance.working.len() > sample.working.len() + MOST_ADDED * sample.units.len() {
            self.lists = sample.short_lists();
            self.renew(work);
        }
        let (working, restoration) = self.round.flows().to_lists(sample);
        for _ in (0..MOST_ROUNDS).take_while(|_| !whole.deadline.passed()) {
            let Some(flows) = Flows::from_lists(&self.instance, &working, &restoration) else {
                break;
            };
            let start = WarmStart::new(&self.instance, flows);
            let known = std::mem::take(&mut self.bottlenecks);
            let mut fractional = Fractional::resume(&self.instance, known, whole.instance);
            let fit = fractional.fit(&start, capacities, (whole.deadline, u64::MAX), work);
            self.bottlenecks = fractional.into_bottlenecks();
            *work += 20 * self.instance.size() as u64;
            let sets = match fit {
                Fit::Near(flows) => {
                    return (Vec::new(), flows.moved(&self.instance, whole.instance));
                }
                Fit::Short(sets) => sets,
                Fit::Unknown => break,
            };
            let cuts = sets.iter().map(|tolls| self.price(tolls, capacities, work));
            match cuts.collect::<Option<Vec<Cut>>>() {
                Some(cuts) => return (cuts, None),
                None => self.renew(work),
            }
        }
        (Vec::new(), None)
    }

    fn renew(&mut self, work: &mut u64) {
        self.instance = self.instance.restricted(&self.lists);
        *work += 50 * self.instance.size() as u64;
    }

    /// The cut of these tolls, or else `None` after adding routes that escape them.
    fn price(&mut self, tolls: &[Toll], capacities: &[f64], work: &mut u64) -> Option<Cut> {
        let whole = self.round.search.whole;
        let pricing = Pricing::new(whole, tolls, work);
        if !whole.instance.plentiful.working {
            return Some(pricing.cut(work));
        }
        // Of paths with equal tolls, those over few and large spans are likeliest to have room.
        let largest = capacities.iter().copied().fold(1.0, f64::max);
        let tie = |&capacity: &f64| {
            (capacity > TOLERANCE).then(|| (8.0 + largest / capacity).min(MOST_TIE.into()) as u32)
        };
        let mut ties = Vec::from_iter(capacities.iter().map(tie));
        if self.adds_routes(&pricing, &ties, capacities, work) {
            return None;
        }
        let mut lifted = pricing.clone();
        lifted.bar(&ties, work);
        let cut = lifted.cut(work);
        if cut.shortfall(capacities) > 0.0 {
            return Some(cut);
        }
        // Under a limit, a span without capacity can bring a cheap route within reach. It gets its
        // toll from the check, once that has such routes.
        ties.iter_mut()
            .for_each(|tie| _ = tie.get_or_insert(MOST_TIE));
        (!self.adds_routes(&pricing, &ties, capacities, work)).then(|| pricing.cut(work))
    }

    /// Adds the routes that are cheaper than those at hand, unless the cut is deep enough with them.
    fn adds_routes(
        &mut self,
        pricing: &Pricing,
        ties: &[Option<u32>],
        capacities: &[f64],
        work: &mut u64,
    ) -> bool {
        let (working, units) = (&mut self.lists[0], &self.instance.units);
        let own = |routes: &Vec<Route>| {
            routes
                .iter()
                .map(|route| pricing.length(route))
                .min()
                .unwrap_or(0)
        };
        let listed = Vec::from_iter(working.iter().map(own));
        let (mut escaped, mut better) = (0.0, Vec::new());
        pricing.visit(ties, work, |demand, length, route| {
            if length < listed[demand] {
                escaped += units[demand] as f64 * (listed[demand] - length) as f64 / PARTS as f64;
                better.push((demand, route.to_vec()));
            }
        });
        let paid = units
            .iter()
            .zip(listed)
            .map(|(&units, length)| units as f64 * length as f64);
        let held = (pricing.weights.iter().zip(capacities))
            .map(|(&weight, capacity)| weight as f64 * capacity);
        let depth = paid.sum::<f64>() / PARTS as f64 - held.sum::<f64>();
        let is_needed = !better.is_empty() && depth - escaped <= (DEEP_ENOUGH * depth).max(1.0);
        (better.into_iter().filter(|_| is_needed))
            .for_each(|(demand, route)| working[demand].push(route));
        is_needed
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
        let whole = self.round.search.whole.instance;
        *work += whole.listing_work();
        if whole.plentiful.restoration && !flows.loads(whole).fit_in(capacities) {
            flows.restore_within(whole, flows.spare_in(whole, capacities), work);
        }
        if flows.loads(whole).fit_in(capacities) {
            return flows;
        }
        let mut lists = self.lists.clone();
        flows.add_routes_to(whole, &mut lists);
        let instance = whole.restricted(&lists);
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
        (whole.graph).components_among(|span| whole.workable[span] && capacities[span] > TOLERANCE);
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

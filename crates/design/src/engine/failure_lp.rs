//! How much of one failure the spare can restore, and where it runs short.
//!
//! For one span with no limit on routes that is a maximum flow, and a minimum cut. Otherwise it is a linear
//! program, whose routes the oracle gives as they are needed.

use spansweep_network::graph::Length;

use crate::engine::flows::Paths;
use crate::engine::instance::{Cheapest, Instance, Outage};
use crate::engine::tableau::{Ended, Tableau};

const MAX_PIVOTS: u64 = 5000;
/// The whole number that stands for a toll of 1. Each hop counts one more, which breaks ties.
const ONE: f64 = (1_u64 << 36) as f64;
/// Fewer units than this are none.
const TRACE: f64 = 1e-6;

/// Tolls on spans. The spare, weighted by them, must pay for all the units that a failure restores.
#[derive(Clone, Default)]
pub(crate) struct Bottleneck {
    pub tolls: Vec<(u32, f64)>,
    /// For each of the failure's outages, the least that a route pays. It is at most 1.
    pub least: Vec<f64>,
}

/// The most that a failure can restore equals the least spare, weighted by tolls, that makes each
/// of its routes cost 1. Where it has several outages, the need of each can be tolled like a span.
pub(crate) struct FailureLp<'a> {
    instance: &'a Instance,
    /// A failure that lacks fewer units than this counts as restored.
    tolerance: f64,
    tableau: Tableau,
    /// The failure's outages, their needs, and what must be restored in all.
    outages: &'a [Outage],
    needs: Vec<f64>,
    total: f64,
    /// The span of each column, and the route of each row with the position of its outage.
    lenders: Vec<u32>,
    routes: Vec<(usize, Cheapest<'a, u64>)>,
    costs: Vec<(usize, f64)>,
    /// For each span, its toll as the oracle takes it.
    lengths: Vec<u64>,
    found: Bottleneck,
    pivots: u64,
}

impl<'a> FailureLp<'a> {
    pub fn new(instance: &'a Instance, tolerance: f64) -> Self {
        Self {
            instance,
            tolerance,
            tableau: Tableau::default(),
            outages: &[],
            needs: Vec::new(),
            total: 0.0,
            lenders: Vec::new(),
            routes: Vec::new(),
            costs: Vec::new(),
            lengths: vec![0; instance.spans()],
            found: Bottleneck::default(),
            pivots: 0,
        }
    }

    /// A bottleneck through which `spare` cannot pass what the failure's outages need, if there is one.
    pub fn bottleneck(
        &mut self,
        failure: usize,
        need: impl Fn(&Outage) -> f64,
        spare: &[f64],
        work: &mut u64,
    ) -> Option<&Bottleneck> {
        let instance = self.instance;
        self.ask(failure, need, self.tolerance);
        if self.total < TRACE {
            return None;
        }
        if instance.is_maximum_flow(failure) {
            let side = instance
                .detour_flow((failure, self.total), &[], spare, work)
                .side?;
            let across =
                (instance.graph.across(&side)).filter(|&span| instance.lends(failure, span));
            self.found
                .tolls
                .extend(across.map(|span| (span as u32, 1.0)));
            return Some(&self.found);
        }
        // Most routes cross a span that has no spare. They need tolls only once the others fall short.
        self.state(instance.lenders(failure), spare);
        let is_short =
            self.falls_short(Some(spare), &[], work) && self.falls_short(None, &[], work);
        is_short.then_some(&self.found)
    }

    /// The same by the linear program, where routes may use only these lenders. `hints` are eligible
    /// routes of each outage, which are tried before the oracle is asked.
    pub fn bottleneck_among(
        &mut self,
        (failure, need): (usize, impl Fn(&Outage) -> f64),
        (lenders, spare): (Vec<u32>, &[f64]),
        hints: &[Paths],
        work: &mut u64,
    ) -> Option<&Bottleneck> {
        self.ask(failure, need, self.tolerance);
        self.state(lenders, spare);
        self.falls_short(None, hints, work).then_some(&self.found)
    }

    /// The routes on which the last program restored as much as it could, each with the position of
    /// its outage and its units. After a maximum flow, there are none.
    pub fn flows(&self) -> impl Iterator<Item = (usize, &Cheapest<'a, u64>, f64)> {
        let scale = self.total / self.tableau.objective().max(1.0);
        (self.tableau.duals()).filter_map(move |(slack, share)| {
            let (outage, route) = self.routes.get(slack.checked_sub(self.costs.len())?)?;
            Some((*outage, route, share * scale))
        })
    }

    /// Whole flows for each outage within `spare`, which is whole too. They restore as much of the needs
    /// as can be found. Each program's flows are rounded down, and what is left is solved again.
    pub fn whole_flows(
        &mut self,
        failure: usize,
        need: impl Fn(&Outage) -> u64,
        spare: &[f64],
        work: &mut u64,
    ) -> Vec<Paths> {
        let (instance, outages) = (self.instance, self.instance.failures.of(failure));
        let mut needs = Vec::from_iter(outages.iter().map(need));
        if instance.unlimited.restoration {
            let found = in_turn(instance, outages, &needs, spare, work);
            let restored = found.iter().flatten().map(|path| path.1).sum::<u64>();
            if outages.len() == 1 || restored == needs.iter().sum::<u64>() {
                return found;
            }
        }
        let (mut spare, mut found) = (spare.to_vec(), vec![Paths::new(); needs.len()]);
        while needs.iter().any(|&need| need > 0) {
            self.ask(
                failure,
                |outage| needs[outage.number - outages[0].number] as f64,
                0.0,
            );
            self.state(instance.lenders(failure), &spare);
            self.falls_short(Some(&spare), &[], work);
            let (mut flows, mut is_stuck) = (Vec::from_iter(self.flows()), true);
            flows.sort_by(|a, b| b.2.total_cmp(&a.2));
            for (outage, route, units) in flows {
                let rooms = route.spans.iter().map(|&span| spare[span as usize] as u64);
                let wanted = ((units + TRACE) as u64).max(is_stuck.into());
                let units = rooms.fold(wanted.min(needs[outage]), u64::min);
                (route.spans.iter()).for_each(|&span| spare[span as usize] -= units as f64);
                match found[outage]
                    .iter_mut()
                    .find(|known| *known.0 == *route.spans)
                {
                    Some(known) => known.1 += units,
                    None => {
                        found[outage].extend((units > 0).then(|| (route.spans.to_vec(), units)))
                    }
                }
                needs[outage] -= units;
                is_stuck &= units == 0;
            }
            if is_stuck {
                break;
            }
        }
        found
    }

    fn ask(&mut self, failure: usize, need: impl Fn(&Outage) -> f64, tolerance: f64) {
        self.outages = self.instance.failures.of(failure);
        self.needs.clear();
        self.needs.extend(self.outages.iter().map(need));
        self.total = self.needs.iter().sum::<f64>() - tolerance;
        self.routes.clear();
        self.clear_tolls();
    }

    fn clear_tolls(&mut self) {
        self.found.tolls.clear();
        self.found.least.clear();
        self.found.least.resize(self.outages.len(), 1.0);
    }

    /// Starts a program that has no routes yet.
    fn state(&mut self, lenders: Vec<u32>, spare: &[f64]) {
        (self.lenders, self.pivots) = (lenders, MAX_PIVOTS);
        let lent = self.lenders.iter().map(|&span| &spare[span as usize]);
        let units = lent.chain(self.needs.iter().filter(|_| self.outages.len() > 1));
        self.costs.clear();
        (self.costs).extend(
            units
                .map(|units| units.max(0.0) / self.total + 1e-9)
                .enumerate(),
        );
        self.tableau.reset(self.costs.len(), 0.0, &self.costs);
    }

    /// Adds routes until each pays enough, and says whether the spare is then worth less than the needs.
    /// Given the spare, it takes only routes that have some.
    fn falls_short(&mut self, spare: Option<&[f64]>, hints: &[Paths], work: &mut u64) -> bool {
        let (pivots, count) = (self.pivots, self.lenders.len());
        let is_short = loop {
            self.lengths.fill(u64::BARRED);
            for span in self.lenders.iter().map(|&span| span as usize) {
                let is_open = spare.is_none_or(|spare| spare[span] > TRACE);
                self.lengths[span] = if is_open { 1 } else { u64::BARRED };
            }
            for &(span, toll) in &self.found.tolls {
                let length = &mut self.lengths[span as usize];
                *length = length.plus((toll * ONE) as u64);
            }
            let escape =
                |outage| Some((outage, self.cheap_route(outage, hints.get(outage), work)?));
            let Some((outage, route)) = (0..self.outages.len()).find_map(escape) else {
                break self.tableau.objective() < 1.0;
            };
            (route.spans.iter()).for_each(|&span| self.lengths[span as usize] = 0);
            let crosses = |column: usize| match self.lenders.get(column) {
                Some(&span) => f64::from(self.lengths[span as usize] == 0),
                None => f64::from(column == count + outage),
            };
            (self.tableau).add_row(self.costs.len() + self.routes.len(), -1.0, crosses);
            self.routes.push((outage, route));
            self.pivots = self.pivots.saturating_sub(1);
            if self.tableau.solve(1.0, &mut self.pivots) != Ended::Optimal || self.pivots == 0 {
                break false;
            }
            self.clear_tolls();
            for (column, toll) in self.tableau.values() {
                match self.lenders.get(column) {
                    Some(&span) => self.found.tolls.push((span, toll)),
                    None => self.found.least[column - count] = (1.0 - toll).max(0.0),
                }
            }
        };
        *work += (pivots - self.pivots) * self.tableau.pivot_work() / 2;
        is_short
    }

    /// A route of the outage at this position that pays too little.
    fn cheap_route(
        &self,
        outage: usize,
        hints: Option<&Paths>,
        work: &mut u64,
    ) -> Option<Cheapest<'a, u64>> {
        let (oracle, hints) = (
            self.instance.restoration_oracle(),
            hints.map_or(&[][..], Vec::as_slice),
        );
        let is_cheap = |length: u64| (length as f64) < (self.found.least[outage] - 1e-4) * ONE;
        let length = |route: &[u32]| {
            (route.iter()).fold(0, |sum, &span| self.lengths[span as usize].plus(sum))
        };
        let hinted = hints
            .iter()
            .map(|(route, _)| (length(route), route))
            .min_by_key(|own| own.0);
        *work += 100 + 2 * self.lenders.len() as u64 + 10 * hints.len() as u64;
        if let Some((length, route)) = hinted.filter(|own| is_cheap(own.0)) {
            return Some(Cheapest {
                length,
                spans: route.clone().into(),
                number: None,
            });
        }
        let number = self.outages[outage].number;
        *work += oracle.work(number);
        (oracle.cheapest(number, |span| self.lengths[span])).filter(|route| is_cheap(route.length))
    }
}

/// A maximum flow for each outage in turn, within the spare that those before it leave.
fn in_turn(
    instance: &Instance,
    outages: &[Outage],
    needs: &[u64],
    spare: &[f64],
    work: &mut u64,
) -> Vec<Paths> {
    let mut spare = spare.to_vec();
    outages.iter().for_each(|outage| spare[outage.span] = 0.0);
    let restore = |(outage, &need): (&Outage, &u64)| {
        let mut flow = instance.detour_flow((outage.span, need as f64), &[], &spare, work);
        let paths = (instance.graph).peel(&mut flow.net, instance.ends[outage.span], need);
        for (route, units) in &paths {
            (route.iter()).for_each(|&span| spare[span as usize] -= *units as f64);
        }
        paths
    };
    outages.iter().zip(needs).map(restore).collect()
}

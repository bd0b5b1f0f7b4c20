//! A local search for whole-number flows within given capacities.
//!
//! Every demand stays carried and every failure restored; only capacity may be overdrawn. Each
//! overdrawn loan has a weight that grows while it stays so, and units move to routes where the
//! weights in their way are lower.

use rand::RngExt;

use crate::engine::flows::Flows;
use crate::engine::instance::{Instance, Outage};
use crate::engine::search::Random;

/// The steps after which weights are halved. The overdrawn part of a large network is small too.
const MOST_MEMORY: u64 = 400;
/// The working routes in use that one move looks at.
const CANDIDATES: usize = 8;
/// The hops in all of one failure's routes, up to which a step takes its usual time.
const USUAL_HOPS: usize = 40;
const NOWHERE: u32 = u32::MAX;

#[derive(Clone)]
pub(crate) struct Repair<'a> {
    instance: &'a Instance,
    flows: Flows,
    working: Vec<u64>,
    capacities: Vec<u64>,
    /// For each loan, `w + borrowed - capacity`.
    excess: Vec<i64>,
    weights: Vec<i32>,
    overdrawn: Vec<u32>,
    /// Each loan's position in `overdrawn`.
    positions: Vec<u32>,
    /// The weight that one more, or one less, working unit on a span would add or remove. Renewed
    /// each step.
    margins: Vec<[Option<i32>; 2]>,
}

impl<'a> Repair<'a> {
    /// Starts from valid flows, in capacities that just hold them.
    pub fn new(instance: &'a Instance, flows: &Flows) -> Self {
        let mut repair = Self {
            instance,
            flows: flows.clone(),
            working: Vec::new(),
            capacities: Vec::new(),
            excess: Vec::new(),
            weights: vec![1; instance.loans.len()],
            overdrawn: Vec::new(),
            positions: vec![NOWHERE; instance.loans.len()],
            margins: vec![[None; 2]; instance.spans()],
        };
        repair.restart(flows);
        repair
    }

    pub fn restart(&mut self, flows: &Flows) {
        let borrowed = flows.borrowed(self.instance);
        let loads = flows.loads_given(self.instance, &borrowed);
        self.flows.clone_from(flows);
        self.capacities = loads.totals().collect();
        let loans = self.instance.loans.iter().zip(borrowed);
        self.excess = loans
            .map(|(loan, borrowed)| borrowed as i64 - loads.spare[loan.span as usize] as i64)
            .collect();
        self.working = loads.working;
        self.overdrawn.clear();
        self.positions.fill(NOWHERE);
    }

    pub fn flows(&self) -> &Flows {
        &self.flows
    }

    /// `w + s` on one span.
    pub fn load(&self, span: usize) -> u64 {
        let most = self.instance.loans_of_span[span]
            .iter()
            .map(|&loan| self.excess[loan as usize])
            .max()
            .unwrap_or(0);
        self.capacities[span].saturating_add_signed(most)
    }

    pub fn set_capacity(&mut self, span: usize, capacity: u64) {
        let fall = self.capacities[span] as i64 - capacity as i64;
        self.capacities[span] = capacity;
        if fall != 0 {
            self.draw(&self.instance.loans_of_span[span], fall);
        }
    }

    /// Moves flow until it fits or `steps` are spent, and says whether it fits. `work` grows by
    /// about the nanoseconds taken.
    pub fn run(&mut self, steps: u64, random: &mut Random, work: &mut u64) -> bool {
        let mut usual = 0;
        let fits = self.search(steps, random, &mut usual);
        let hops = self.instance.restoration.hops() / self.instance.spans().max(1);
        *work += usual * hops.max(USUAL_HOPS) as u64 / USUAL_HOPS as u64;
        fits
    }

    fn search(&mut self, steps: u64, random: &mut Random, work: &mut u64) -> bool {
        self.weights.fill(1);
        *work += self.weights.len() as u64 / 4;
        let memory = MOST_MEMORY.min(10 * self.capacities.len() as u64);
        for step in 1..=steps {
            if self.overdrawn.is_empty() {
                break;
            }
            // Old weights fade, or they would drown those of the loans that are overdrawn now.
            if step.is_multiple_of(memory) {
                self.weights
                    .iter_mut()
                    .for_each(|weight| *weight = (*weight + 1) / 2);
            }
            *work += 200;
            let loan = self.overdrawn[random.random_range(0..self.overdrawn.len())] as usize;
            if !self.move_restoration(loan, random) && !self.move_working(loan, random, work) {
                self.weights[loan] += 1;
            }
        }
        self.overdrawn.is_empty()
    }

    fn draw(&mut self, loans: &[u32], units: i64) {
        for &loan in loans {
            let index = loan as usize;
            self.excess[index] += units;
            let position = self.positions[index];
            if self.excess[index] > 0 && position == NOWHERE {
                self.positions[index] = self.overdrawn.len() as u32;
                self.overdrawn.push(loan);
            } else if self.excess[index] <= 0 && position != NOWHERE {
                self.overdrawn.swap_remove(position as usize);
                if let Some(&moved) = self.overdrawn.get(position as usize) {
                    self.positions[moved as usize] = position;
                }
                self.positions[index] = NOWHERE;
            }
        }
    }

    /// The weight of these loans with an excess of at least `excess`: at 0 what a unit more adds,
    /// at 1 what a unit less removes.
    fn weight_from(&self, loans: &[u32], excess: i64) -> i32 {
        loans
            .iter()
            .map(|&loan| {
                self.weights[loan as usize] * i32::from(self.excess[loan as usize] >= excess)
            })
            .sum()
    }

    fn cheapest_to_add(&self, outage: usize) -> Option<(i32, usize)> {
        self.instance
            .restoration
            .group(outage)
            .map(|route| (self.weight_from(self.instance.loans_on(route), 0), route))
            .min()
    }

    fn best_to_remove(&self, outage: usize) -> Option<(i32, usize)> {
        let used = self
            .instance
            .restoration
            .group(outage)
            .filter(|&route| self.flows.restoration[route] > 0);
        used.map(|route| (self.weight_from(self.instance.loans_on(route), 1), route))
            .max()
    }

    fn restore(&mut self, route: usize, units: i64) {
        self.flows.restoration[route] = self.flows.restoration[route].saturating_add_signed(units);
        self.draw(self.instance.loans_on(route), units);
    }

    /// Far overdrawn loans are relieved in larger portions.
    fn portion(&self, loan: usize, flow: u64) -> i64 {
        (self.excess[loan] / 8).clamp(1, flow as i64)
    }

    /// Moves restoration flow off the loan if a route of the same outage meets less weight.
    fn move_restoration(&mut self, loan: usize, random: &mut Random) -> bool {
        let instance = self.instance;
        let Some(failure) = instance.loans[loan].failure else {
            return false;
        };
        let routes = instance.routes_of_failure(failure as usize);
        let turn = random.random_range(0..routes.len());
        let mut in_turn = routes.clone().skip(turn).chain(routes.clone().take(turn));
        let Some(from) = in_turn.find(|&route| {
            self.flows.restoration[route] > 0 && instance.loans_on(route).contains(&(loan as u32))
        }) else {
            return false;
        };
        let units = self.portion(loan, self.flows.restoration[from]);
        // With the unit lifted, all routes are priced alike, its own included.
        instance
            .loans_on(from)
            .iter()
            .for_each(|&loan| self.excess[loan as usize] -= 1);
        let staying = self.weight_from(instance.loans_on(from), 0);
        let best = self
            .cheapest_to_add(instance.restoration.owner(from))
            .filter(|&(weight, _)| weight < staying);
        instance
            .loans_on(from)
            .iter()
            .for_each(|&loan| self.excess[loan as usize] += 1);
        let Some((_, to)) = best else { return false };
        self.restore(from, -units);
        self.restore(to, units);
        true
    }

    /// Moves working flow off the overdrawn span, or off a failed one, if another route seems to
    /// meet less weight.
    fn move_working(&mut self, loan: usize, random: &mut Random, work: &mut u64) -> bool {
        let (instance, overdrawn) = (self.instance, self.instance.loans[loan]);
        let outages =
            (overdrawn.failure).map_or(&[][..], |failure| instance.failures.of(failure as usize));
        let drawn = outages.get(random.random_range(0..2 * outages.len().max(1)));
        let relieved = drawn.map_or(overdrawn.span, |outage| outage.span as u32);
        let count = instance.crossings[relieved as usize].len();
        if count == 0 {
            return false;
        }
        self.margins.fill([None; 2]);
        let turn = random.random_range(0..count);
        let (mut best, mut tried) = (None, 0);
        for position in (turn..count).chain(0..turn) {
            let from = instance.crossings[relieved as usize][position] as usize;
            if self.flows.working[from] == 0 {
                continue;
            }
            let old = instance.working.spans(from);
            let gain: i32 = old.iter().map(|&span| self.margin(span as usize, 1)).sum();
            for to in instance.working.group(instance.working.owner(from)) {
                let new = instance.working.spans(to);
                if !new.contains(&relieved) {
                    let change = new
                        .iter()
                        .map(|&span| self.margin(span as usize, old.contains(&span).into()))
                        .sum::<i32>()
                        - gain;
                    if best.is_none_or(|(least, _, _)| change < least) {
                        best = Some((change, from, to));
                    }
                }
            }
            *work += 100 + 35 * instance.working.group(instance.working.owner(from)).len() as u64;
            tried += 1;
            if tried == CANDIDATES {
                break;
            }
        }
        let Some((_, from, to)) = best.filter(|&(change, _, _)| change < 0) else {
            return false;
        };
        // The estimate ignores how the spans of one move affect each other. A rising weight keeps
        // it from going in circles.
        self.weights[loan] += 1;
        self.shift(from, to, self.portion(loan, self.flows.working[from]));
        true
    }

    /// The weight that a working unit more (`side` 0) or less (`side` 1) on a span would add or
    /// remove, with its restoration.
    fn margin(&mut self, span: usize, side: usize) -> i32 {
        if let Some(known) = self.margins[span][side] {
            return known;
        }
        let working = self.working[span];
        let restoration = |&Outage { number, level, .. }: &Outage| match side {
            0 if level.of(working + 1) > level.of(working) => self.cheapest_to_add(number),
            1 if level.of(working.saturating_sub(1)) < level.of(working) => {
                self.best_to_remove(number)
            }
            _ => None,
        };
        let routes = self
            .instance
            .failures
            .of_span(span)
            .iter()
            .filter_map(restoration);
        let margin = self.weight_from(&self.instance.loans_of_span[span], side as i64)
            + routes.map(|(weight, _)| weight).sum::<i32>();
        *self.margins[span][side].insert(margin)
    }

    fn shift(&mut self, from: usize, to: usize, units: i64) {
        let (old, new) = (
            self.instance.working.spans(from),
            self.instance.working.spans(to),
        );
        self.flows.working[from] -= units as u64;
        self.flows.working[to] += units as u64;
        let leaving = old
            .iter()
            .filter(|span| !new.contains(span))
            .map(|&span| (span as usize, -units));
        let changes = leaving.chain(
            new.iter()
                .filter(|span| !old.contains(span))
                .map(|&span| (span as usize, units)),
        );
        for (span, units) in changes.clone() {
            self.working[span] = self.working[span].saturating_add_signed(units);
            self.draw(&self.instance.loans_of_span[span], units);
        }
        let failures = &self.instance.failures;
        let outages = changes.flat_map(|(span, units)| {
            failures
                .of_span(span)
                .iter()
                .map(move |outage| (outage, units))
        });
        for (outage, units) in outages {
            let (level, working) = (outage.level, self.working[outage.span]);
            let mut lacking =
                level.of(working) as i64 - level.of(working.saturating_add_signed(-units)) as i64;
            while let Some((_, route)) = (lacking < 0)
                .then(|| self.best_to_remove(outage.number))
                .flatten()
            {
                let units = lacking.max(-(self.flows.restoration[route] as i64));
                self.restore(route, units);
                lacking -= units;
            }
            if let Some((_, route)) = (lacking > 0)
                .then(|| self.cheapest_to_add(outage.number))
                .flatten()
            {
                self.restore(route, lacking);
            }
        }
    }
}

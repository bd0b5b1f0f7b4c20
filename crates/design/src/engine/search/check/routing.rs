//! A dual simplex that reroutes working flows under limits on the working loads.
//!
//! It minimises the extra capacity `z`, the same on every span, that the limits need. It starts
//! from a design's flows, and the units on one route of that design are a *bundle*. Nearly every
//! bundle sits whole on one *key* route, and only as many flows are split off as limits are tight:
//! Dantzig and Van Slyke's generalised upper bounding. So the basis is a matrix of a few dozen rows
//! whatever the number of demands, and one step can move many bundles to new keys.
//!
//! A bundle's own route is its cheapest until a tight limit puts a toll on it. So only the bundles
//! that cross such spans are ever looked at.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dense::Factors;
use super::home::Home;
use crate::engine::instance::Instance;

/// The price of a unit of `z`, against a few for each hop of each working unit.
const EXTRA_PRICE: f64 = 1e8;
/// Any lengths would do, but steps are saved if flows first try the spans that have room. A full
/// span is longer by this many hops, and one with a few units free by half as many.
const CROWDED_HOPS: f64 = 10.0;
const FEW_UNITS: f64 = 4.0;
/// How much shorter than any other a bundle's own route counts, at least.
const HOME_LEAD: f64 = 0.3;
const FEASIBLE: f64 = 1e-6;
const LEAST_PIVOT: f64 = 1e-6;

/// `sum of weight * w - relief * z <= room`.
pub(super) struct Limit {
    pub weights: Vec<(u32, f64)>,
    pub relief: f64,
    pub room: f64,
    /// The reciprocal of the weights' length, for comparing violations.
    pub scale: f64,
}

impl Limit {
    fn value(&self, loads: &[f64]) -> f64 {
        self.weights
            .iter()
            .map(|&(span, weight)| weight * loads[span as usize])
            .sum()
    }
}

pub(super) enum Progress {
    Optimal,
    /// The flows are not yet feasible, but the duals are.
    UnderWay,
    /// Rounding errors left no safe step.
    Stuck,
}

struct Bundle {
    /// The routes of its demand.
    routes: std::ops::Range<usize>,
    home: usize,
    /// What its own route costs it: a little less than any other.
    home_length: f64,
    key: usize,
    units: f64,
}

/// A basic variable other than a key.
#[derive(Clone, Copy, PartialEq)]
enum Basic {
    Extra,
    Split { bundle: usize, route: usize },
}

impl Basic {
    fn bundle(self) -> Option<usize> {
        match self {
            Self::Extra => None,
            Self::Split { bundle, .. } => Some(bundle),
        }
    }
}

/// What is wrong with the solution.
#[derive(Clone, Copy)]
enum Fault {
    /// The basic variable at this position is negative.
    Negative(usize),
    /// The same for the key of that variable's bundle.
    NegativeKey(usize),
    Broken(usize),
}

/// What ends a step of the duals.
#[derive(Clone, Copy)]
enum Block {
    /// The tight limit at this position comes loose.
    Loosens(usize),
    Enters(Basic),
}

pub(super) struct Routing<'a> {
    instance: &'a Instance,
    pub limits: Vec<Limit>,
    /// The lengths of the spans, and of the routes that the listed bundles can take.
    span_lengths: Vec<f64>,
    lengths: Vec<f64>,
    /// A factor near 1 for each span's length, so that few routes tie.
    unevenness: Vec<f64>,
    /// The bundles that cross a span which has had a toll.
    bundles: Vec<Bundle>,
    had_toll: Vec<bool>,
    is_listed: Vec<bool>,
    /// The spans that have.
    tolled: Vec<usize>,
    /// Each span's and each route's toll, and the rate at which it grows in this step.
    span_tolls: Vec<[f64; 2]>,
    route_tolls: Vec<[f64; 2]>,
    /// The part of each span's toll that its routes' tolls hold. Most tolls stay as they are from
    /// step to step.
    charged: Vec<f64>,
    /// No route's toll grows at a lower rate in this step.
    least_growth: f64,
    /// The working loads with every bundle on its key.
    key_loads: Vec<f64>,
    tight: Vec<usize>,
    basics: Vec<Basic>,
    factors: Factors,
    /// For each span, what a unit of each basic variable adds to its load.
    shifts: Vec<f64>,
    /// The positions in `shifts` that may not be zero.
    shifted: Vec<usize>,
    matrix: Vec<f64>,
    values: Vec<f64>,
    pub loads: Vec<f64>,
    pub extra: f64,
}

/// A number from 0 to 1 that has no simple relation to its neighbours'.
fn jitter(position: usize) -> f64 {
    (((position + 2) as f64).sqrt() * std::f64::consts::PI * 31.0).fract()
}

impl<'a> Routing<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let routes = if instance.joint {
            instance.working.len()
        } else {
            0
        };
        Self {
            instance,
            limits: Vec::new(),
            lengths: vec![0.0; routes],
            span_lengths: Vec::new(),
            unevenness: (0..instance.spans())
                .map(|span| 1.0 + 0.2 * jitter(span))
                .collect(),
            bundles: Vec::new(),
            had_toll: vec![false; instance.spans()],
            is_listed: vec![false; routes],
            span_tolls: vec![[0.0; 2]; instance.spans()],
            route_tolls: vec![[0.0; 2]; routes],
            tolled: Vec::new(),
            charged: vec![0.0; instance.spans()],
            least_growth: 0.0,
            key_loads: Vec::new(),
            tight: Vec::new(),
            basics: Vec::new(),
            factors: Factors::default(),
            shifts: Vec::new(),
            shifted: Vec::new(),
            matrix: Vec::new(),
            values: Vec::new(),
            loads: Vec::new(),
            extra: 0.0,
        }
    }

    /// Goes back to the home's flows and no limit, for a check of these capacities.
    pub fn reset(&mut self, home: &Home, capacities: &[f64]) {
        let length = |((&capacity, load), unevenness): ((&f64, u64), &f64)| {
            let free = (capacity - load as f64).max(0.0);
            let crowding = if capacity > 0.0 {
                FEW_UNITS / (FEW_UNITS + free)
            } else {
                2.0
            };
            unevenness * (1.0 + CROWDED_HOPS * crowding)
        };
        self.span_lengths.clear();
        let spans = capacities
            .iter()
            .zip(home.loads.totals())
            .zip(&self.unevenness);
        self.span_lengths.extend(spans.map(length));
        for bundle in self.bundles.drain(..) {
            self.is_listed[bundle.home] = false;
        }
        self.clear_tolls();
        self.tolled
            .drain(..)
            .for_each(|span| self.had_toll[span] = false);
        self.key_loads.clear();
        self.key_loads
            .extend(home.loads.working.iter().map(|&load| load as f64));
        self.loads.clone_from(&self.key_loads);
        self.extra = 0.0;
        self.limits.clear();
        self.tight.clear();
        self.basics.clear();
    }

    fn clear_tolls(&mut self) {
        for &span in &self.tolled {
            self.charged[span] = 0.0;
            let routes = self.instance.crossings[span].iter();
            routes.for_each(|&route| self.route_tolls[route as usize] = [0.0; 2]);
        }
    }

    /// Takes up to `steps` steps from the last basis, which stays usable when limits are added.
    pub fn solve(&mut self, home: &Home, mut steps: u64, work: &mut u64) -> Progress {
        while self.refresh() {
            let size = self.tight.len();
            *work += (300 + size * (150 + size * (size + 60) / 10) + 8 * self.limits.len()) as u64;
            let Some((fault, amount)) = self.worst_fault() else {
                return Progress::Optimal;
            };
            if steps == 0 {
                return Progress::UnderWay;
            }
            steps -= 1;
            if let Fault::Broken(limit) = fault {
                self.list_bundles(home, limit, work);
            }
            if !self.mend(fault, amount, work) {
                break;
            }
        }
        Progress::Stuck
    }

    /// Turns the home's units on each working route into the solution's.
    pub fn move_flows(&self, flows: &mut [f64]) {
        for bundle in &self.bundles {
            flows[bundle.home] -= bundle.units;
            flows[bundle.key] += bundle.units;
        }
        for (&basic, value) in self.basics.iter().zip(&self.values) {
            if let Basic::Split { bundle, route } = basic {
                flows[route] += value;
                flows[self.bundles[bundle].key] -= value;
            }
        }
    }

    /// The tight limits, with their duals for `z` alone.
    pub fn duals(&self) -> impl Iterator<Item = (usize, f64)> {
        let mut duals: Vec<f64> = self
            .basics
            .iter()
            .map(|&basic| -f64::from(basic == Basic::Extra))
            .collect();
        self.factors.solve_transposed(&mut duals);
        self.tight.iter().copied().zip(duals)
    }

    /// Lists the bundles on the spans of a limit that is about to be tight.
    fn list_bundles(&mut self, home: &Home, limit: usize, work: &mut u64) {
        let working = &self.instance.working;
        let before = self.bundles.len();
        for &(span, _) in &self.limits[limit].weights {
            if std::mem::replace(&mut self.had_toll[span as usize], true) {
                continue;
            }
            self.tolled.push(span as usize);
            let crossings = &self.instance.crossings[span as usize];
            *work += 2 * crossings.len() as u64;
            for route in crossings.iter().map(|&route| route as usize) {
                let units = home.flows.working[route];
                if units > 0 && !std::mem::replace(&mut self.is_listed[route], true) {
                    let routes = working.group(working.owner(route));
                    for other in routes.clone() {
                        self.lengths[other] = working
                            .spans(other)
                            .iter()
                            .map(|&span| self.span_lengths[span as usize])
                            .sum();
                    }
                    let shortest = self.lengths[routes.clone()]
                        .iter()
                        .copied()
                        .fold(f64::INFINITY, f64::min);
                    self.bundles.push(Bundle {
                        routes,
                        home: route,
                        home_length: shortest - HOME_LEAD * (1.0 + jitter(route)),
                        key: route,
                        units: units as f64,
                    });
                }
            }
        }
        *work += 120 * (self.bundles.len() - before) as u64;
    }

    fn length(&self, bundle: &Bundle, route: usize) -> f64 {
        if route == bundle.home {
            bundle.home_length
        } else {
            self.lengths[route]
        }
    }

    /// What a unit of each basic variable adds to a limit's left-hand side.
    fn row_of(&self, limit: &Limit, row: &mut [f64]) {
        row.iter_mut()
            .zip(&self.basics)
            .for_each(|(entry, &basic)| {
                *entry = if basic == Basic::Extra {
                    -limit.relief
                } else {
                    0.0
                }
            });
        for &(span, weight) in &limit.weights {
            let shifts = &self.shifts[span as usize * row.len()..];
            row.iter_mut()
                .zip(shifts)
                .for_each(|(entry, shift)| *entry += weight * shift);
        }
    }

    /// Factors the basis afresh, so that no error builds up, and works out the solution.
    fn refresh(&mut self) -> bool {
        let (size, working) = (self.tight.len(), &self.instance.working);
        self.shifted
            .drain(..)
            .for_each(|position| self.shifts[position] = 0.0);
        self.shifts
            .resize(self.shifts.len().max(size * self.instance.spans()), 0.0);
        for (position, &basic) in self.basics.iter().enumerate() {
            if let Basic::Split { bundle, route } = basic {
                for (route, sign) in [(route, 1.0), (self.bundles[bundle].key, -1.0)] {
                    for &span in working.spans(route) {
                        self.shifts[span as usize * size + position] += sign;
                        self.shifted.push(span as usize * size + position);
                    }
                }
            }
        }
        let mut matrix = std::mem::take(&mut self.matrix);
        matrix.resize(size * size, 0.0);
        self.tight
            .iter()
            .zip(matrix.chunks_exact_mut(size.max(1)))
            .for_each(|(&limit, row)| self.row_of(&self.limits[limit], row));
        let regular = self.factors.factor(size, matrix.iter().copied());
        self.matrix = matrix;
        if !regular {
            return false;
        }
        self.values.clear();
        self.values.extend(
            self.tight
                .iter()
                .map(|&limit| self.limits[limit].room - self.limits[limit].value(&self.key_loads)),
        );
        self.factors.solve(&mut self.values);
        self.loads.clone_from(&self.key_loads);
        self.extra = 0.0;
        for (&basic, &value) in self.basics.iter().zip(&self.values) {
            match basic {
                Basic::Extra => self.extra = value,
                Basic::Split { bundle, route } => {
                    for (route, value) in [(route, value), (self.bundles[bundle].key, -value)] {
                        working
                            .spans(route)
                            .iter()
                            .for_each(|&span| self.loads[span as usize] += value);
                    }
                }
            }
        }
        true
    }

    fn worst_fault(&self) -> Option<(Fault, f64)> {
        let (mut worst, mut worst_score) = (None, 0.0);
        let mut consider = |fault: Fault, amount: f64, scale: f64| {
            if amount > FEASIBLE && amount * scale > worst_score {
                (worst, worst_score) = (Some((fault, amount)), amount * scale);
            }
        };
        for (position, (basic, &value)) in self.basics.iter().zip(&self.values).enumerate() {
            let scale = if *basic == Basic::Extra { 1e3 } else { 1.0 };
            consider(Fault::Negative(position), -value, scale);
            if let Some(bundle) = basic.bundle().filter(|_| value > 0.0) {
                let split_off: f64 = self
                    .basics
                    .iter()
                    .zip(&self.values)
                    .filter(|(other, _)| other.bundle() == Some(bundle))
                    .map(|(_, value)| value)
                    .sum();
                let units = self.bundles[bundle].units;
                consider(Fault::NegativeKey(position), split_off - units, 1.0);
            }
        }
        for (number, limit) in self.limits.iter().enumerate() {
            consider(
                Fault::Broken(number),
                limit.value(&self.loads) - limit.relief * self.extra - limit.room,
                limit.scale,
            );
        }
        worst
    }

    /// How the tight limits' duals move in the step that mends a fault.
    fn direction(&self, fault: Fault, direction: &mut [f64]) {
        direction.fill(0.0);
        match fault {
            Fault::Negative(position) => direction[position] = 1.0,
            // The key's reduced cost rises when those of the bundle's other routes fall together.
            Fault::NegativeKey(position) => {
                for (entry, basic) in direction.iter_mut().zip(&self.basics) {
                    *entry = -f64::from(basic.bundle() == self.basics[position].bundle());
                }
            }
            Fault::Broken(limit) => {
                self.row_of(&self.limits[limit], direction);
                direction.iter_mut().for_each(|entry| *entry = -*entry);
            }
        }
        self.factors.solve_transposed(direction);
    }

    fn set_key(&mut self, bundle: usize, route: usize) {
        let bundle = &mut self.bundles[bundle];
        for (route, units) in [(bundle.key, -bundle.units), (route, bundle.units)] {
            let spans = self.instance.working.spans(route);
            spans
                .iter()
                .for_each(|&span| self.key_loads[span as usize] += units);
        }
        bundle.key = route;
    }

    /// One step of the dual simplex. The dual objective rises at the rate `slope` at first.
    fn mend(&mut self, fault: Fault, slope: f64, work: &mut u64) -> bool {
        let price = |&basic: &Basic| match basic {
            Basic::Extra => -EXTRA_PRICE,
            Basic::Split { bundle, route } => {
                let bundle = &self.bundles[bundle];
                self.length(bundle, bundle.key) - self.length(bundle, route)
            }
        };
        let mut duals: Vec<f64> = self.basics.iter().map(price).collect();
        self.factors.solve_transposed(&mut duals);

        let mut direction = vec![0.0; self.tight.len()];
        self.direction(fault, &mut direction);
        match fault {
            Fault::Broken(limit) => {
                self.tight.push(limit);
                duals.push(0.0);
                direction.push(1.0);
            }
            Fault::Negative(position) => drop(self.basics.swap_remove(position)),
            Fault::NegativeKey(position) => {
                if let Basic::Split { bundle, route } = self.basics.swap_remove(position) {
                    self.set_key(bundle, route);
                }
            }
        }
        match self.advance(&duals, &direction, slope, work) {
            Some(Block::Loosens(position)) => drop(self.tight.swap_remove(position)),
            Some(Block::Enters(basic)) => self.basics.push(basic),
            None => return false,
        }
        true
    }

    /// Moves the duals along `direction`, and bundles to the keys that become shortest, until
    /// something blocks.
    fn advance(
        &mut self,
        duals: &[f64],
        direction: &[f64],
        slope: f64,
        work: &mut u64,
    ) -> Option<Block> {
        let (mut block, mut reach) = (None, f64::INFINITY);
        let mut extra = [EXTRA_PRICE, 0.0];
        self.tolled
            .iter()
            .for_each(|&span| self.span_tolls[span] = [0.0; 2]);
        for (position, ((&limit, &dual), &rate)) in
            self.tight.iter().zip(duals).zip(direction).enumerate()
        {
            let limit = &self.limits[limit];
            for &(span, weight) in &limit.weights {
                let [toll, growth] = self.span_tolls[span as usize];
                self.span_tolls[span as usize] = [toll + weight * dual, growth + weight * rate];
            }
            extra = [
                extra[0] - limit.relief * dual,
                extra[1] - limit.relief * rate,
            ];
            if rate < -LEAST_PIVOT && dual.max(0.0) / -rate < reach {
                (block, reach) = (Some(Block::Loosens(position)), dual.max(0.0) / -rate);
            }
        }
        if !self.basics.contains(&Basic::Extra)
            && extra[1] < -LEAST_PIVOT
            && extra[0].max(0.0) / -extra[1] < reach
        {
            (block, reach) = (
                Some(Block::Enters(Basic::Extra)),
                extra[0].max(0.0) / -extra[1],
            );
        }

        self.charge_routes(work);
        *work += 20 * self.bundles.len() as u64;
        if let Some((entering, when)) = self.change_keys(reach, slope) {
            (block, reach) = (Some(Block::Enters(entering)), when);
        }
        let step = if block.is_some() { reach } else { 0.0 };
        let route_tolls = self.route_tolls.as_mut_slice();
        for &span in self
            .tolled
            .iter()
            .filter(|&&span| self.span_tolls[span][1] != 0.0)
        {
            self.charged[span] += step * self.span_tolls[span][1];
            for &route in &self.instance.crossings[span] {
                let [toll, growth] = &mut route_tolls[route as usize];
                *toll += step * std::mem::take(growth);
            }
        }
        block
    }

    /// Brings the routes' tolls and their rates into line with the spans'.
    fn charge_routes(&mut self, work: &mut u64) {
        self.least_growth = 0.0;
        let route_tolls = self.route_tolls.as_mut_slice();
        for &span in &self.tolled {
            let [toll, growth] = &mut self.span_tolls[span];
            if growth.abs() < 1e-11 {
                *growth = 0.0;
            }
            let (rise, growth) = (*toll - self.charged[span], *growth);
            if growth != 0.0 || rise.abs() > 1e-7 {
                self.charged[span] = *toll;
                self.least_growth += growth.min(0.0);
                *work += 2 * self.instance.crossings[span].len() as u64;
                for &route in &self.instance.crossings[span] {
                    let sum = &mut route_tolls[route as usize];
                    *sum = [sum[0] + rise, sum[1] + growth];
                }
            }
        }
    }

    /// The long step: bundles change keys in the order that other routes become shorter, while the
    /// dual objective still rises. Returns the flow that is split off, if that ends before `reach`.
    fn change_keys(&mut self, reach: f64, mut slope: f64) -> Option<(Basic, f64)> {
        let overtaken = (0..self.bundles.len()).filter_map(|bundle| self.overtaking(bundle, reach));
        let mut events: BinaryHeap<_> = overtaken.collect();
        while let Some(Reverse((when, bundle, route))) = events.pop() {
            let (bundle, route) = (bundle as usize, route as usize);
            let Bundle { key, units, .. } = self.bundles[bundle];
            slope -= units * (self.route_tolls[key][1] - self.route_tolls[route][1]);
            if slope < FEASIBLE
                || self
                    .basics
                    .iter()
                    .any(|basic| basic.bundle() == Some(bundle))
            {
                return Some((Basic::Split { bundle, route }, f64::from_bits(when)));
            }
            self.set_key(bundle, route);
            events.extend(self.overtaking(bundle, reach));
        }
        None
    }

    /// The first of a bundle's routes to become shorter than its key, after how far on that is.
    #[inline]
    fn overtaking(&self, number: usize, reach: f64) -> Option<Reverse<(u64, u32, u32)>> {
        let bundle = &self.bundles[number];
        let [key_toll, key_growth] = self.route_tolls[bundle.key];
        let at_rest = bundle.key == bundle.home && key_toll < FEASIBLE && key_growth < LEAST_PIVOT;
        if at_rest || key_growth < self.least_growth + LEAST_PIVOT {
            return None;
        }
        let growths = self.route_tolls[bundle.routes.clone()].iter();
        if !growths.fold(false, |any, tolls| {
            any | (key_growth - tolls[1] > LEAST_PIVOT)
        }) {
            return None;
        }
        let own = key_toll + self.length(bundle, bundle.key);
        let when = |length: f64, [toll, growth]: [f64; 2]| {
            let rate = key_growth - growth;
            std::hint::select_unpredictable(
                rate > LEAST_PIVOT,
                (length + toll - own) / rate,
                f64::INFINITY,
            )
        };
        let mut first = (
            bundle.home,
            when(bundle.home_length, self.route_tolls[bundle.home]),
        );
        let routes = bundle.routes.clone();
        let measures = self.lengths[routes.clone()]
            .iter()
            .zip(&self.route_tolls[routes.clone()]);
        for (route, (&length, &tolls)) in routes.zip(measures) {
            let when = when(length, tolls);
            first = std::hint::select_unpredictable(when < first.1, (route, when), first);
        }
        let (route, when) = first;
        (when < reach).then(|| {
            Reverse((
                when.max(f64::MIN_POSITIVE).to_bits(),
                number as u32,
                route as u32,
            ))
        })
    }
}

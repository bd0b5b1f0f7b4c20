//! A dual simplex that routes the demands under limits on the working loads.
//!
//! It minimises the extra capacity `z`, the same on every span, that the limits need. Nearly every
//! demand sits whole on one *key* route, and only as many flows are split off as limits are tight.
//! So the basis is a matrix of a few dozen rows whatever the number of demands, and one step can
//! move many demands to new keys.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dense::Factors;
use super::prefixes::Prefixes;
use crate::engine::instance::Instance;

/// The price of a unit of `z`, against about 1 for each hop of each working unit.
const EXTRA_PRICE: f64 = 1e9;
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

/// A basic variable other than a key.
#[derive(Clone, Copy, PartialEq)]
enum Basic {
    Extra,
    Route(usize),
}

/// What is wrong with the solution.
#[derive(Clone, Copy)]
enum Fault {
    /// The basic variable at this position is negative.
    Negative(usize),
    /// The same for the key of that variable's demand.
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
    /// Each span's own length, slightly uneven so that few routes tie.
    lengths: Vec<f64>,
    prefixes: Prefixes,
    keys: Vec<usize>,
    /// The working loads with every demand on its key.
    key_loads: Vec<f64>,
    tight: Vec<usize>,
    basics: Vec<Basic>,
    factors: Factors,
    /// For each span, what a unit of each basic variable adds to its load.
    shifts: Vec<f64>,
    matrix: Vec<f64>,
    values: Vec<f64>,
    pub loads: Vec<f64>,
    pub extra: f64,
}

impl<'a> Routing<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let lengths = (0..instance.spans())
            .map(|span| {
                1.0 + 0.2 * (((span + 2) as f64).sqrt() * std::f64::consts::PI * 31.0).fract()
            })
            .collect();
        let mut routing = Self {
            instance,
            limits: Vec::new(),
            lengths,
            prefixes: Prefixes::new(&instance.working),
            keys: Vec::new(),
            key_loads: Vec::new(),
            tight: Vec::new(),
            basics: Vec::new(),
            factors: Factors::default(),
            shifts: Vec::new(),
            matrix: Vec::new(),
            values: Vec::new(),
            loads: Vec::new(),
            extra: 0.0,
        };
        routing.reset();
        routing
    }

    /// Goes back to shortest routes and no tight limit.
    pub fn reset(&mut self) {
        let (instance, working) = (self.instance, &self.instance.working);
        let length = |route: &usize| {
            working
                .spans(*route)
                .iter()
                .map(|&span| self.lengths[span as usize])
                .sum::<f64>()
        };
        self.keys = (0..instance.units.len())
            .filter_map(|demand| {
                working
                    .group(demand)
                    .min_by(|a, b| length(a).total_cmp(&length(b)))
            })
            .collect();
        self.key_loads = vec![0.0; instance.spans()];
        for (&key, &units) in self.keys.iter().zip(&instance.units) {
            working
                .spans(key)
                .iter()
                .for_each(|&span| self.key_loads[span as usize] += units as f64);
        }
        self.tight.clear();
        self.basics.clear();
    }

    /// Takes up to `steps` steps from the last basis, which stays usable when limits are added.
    pub fn solve(&mut self, mut steps: u64, work: &mut u64) -> Progress {
        while self.refresh() {
            let size = self.tight.len();
            *work += (size * size * (size + 60) / 10 + 6 * self.limits.len()) as u64;
            let Some((fault, amount)) = self.worst_fault() else {
                return Progress::Optimal;
            };
            if steps == 0 {
                return Progress::UnderWay;
            }
            steps -= 1;
            *work += 7 * self.instance.working.len() as u64;
            if !self.mend(fault, amount) {
                break;
            }
        }
        Progress::Stuck
    }

    /// The units on each working route.
    pub fn flows(&self) -> Vec<f64> {
        let mut flows = vec![0.0; self.instance.working.len()];
        self.keys
            .iter()
            .zip(&self.instance.units)
            .for_each(|(&key, &units)| flows[key] = units as f64);
        for (&basic, value) in self.basics.iter().zip(&self.values) {
            if let Basic::Route(route) = basic {
                flows[route] += value;
                flows[self.key_of(route)] -= value;
            }
        }
        flows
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

    fn key_of(&self, route: usize) -> usize {
        self.keys[self.instance.working.owner(route)]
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
        self.shifts.clear();
        self.shifts.resize(size * self.instance.spans(), 0.0);
        for (position, &basic) in self.basics.iter().enumerate() {
            if let Basic::Route(route) = basic {
                for (route, sign) in [(route, 1.0), (self.key_of(route), -1.0)] {
                    working
                        .spans(route)
                        .iter()
                        .for_each(|&span| self.shifts[span as usize * size + position] += sign);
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
                Basic::Route(route) => {
                    for (route, value) in [(route, value), (self.key_of(route), -value)] {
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

        let owner = |basic: Basic| {
            if let Basic::Route(route) = basic {
                Some(self.instance.working.owner(route))
            } else {
                None
            }
        };
        let owners: Vec<_> = self.basics.iter().map(|&basic| owner(basic)).collect();
        for (position, &value) in self.values.iter().enumerate() {
            consider(
                Fault::Negative(position),
                -value,
                if owners[position].is_some() { 1.0 } else { 1e3 },
            );
            if let Some(demand) = owners[position].filter(|_| value > 0.0) {
                let split_off: f64 = owners
                    .iter()
                    .zip(&self.values)
                    .filter(|(owner, _)| **owner == Some(demand))
                    .map(|(_, value)| value)
                    .sum();
                consider(
                    Fault::NegativeKey(position),
                    split_off - self.instance.units[demand] as f64,
                    1.0,
                );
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

    fn set_key(&mut self, route: usize) {
        let (working, demand) = (&self.instance.working, self.instance.working.owner(route));
        let units = self.instance.units[demand] as f64;
        working
            .spans(self.keys[demand])
            .iter()
            .for_each(|&span| self.key_loads[span as usize] -= units);
        working
            .spans(route)
            .iter()
            .for_each(|&span| self.key_loads[span as usize] += units);
        self.keys[demand] = route;
    }

    /// One step of the dual simplex. The dual objective rises at the rate `slope` at first.
    fn mend(&mut self, fault: Fault, slope: f64) -> bool {
        let (size, working) = (self.tight.len(), &self.instance.working);
        let length = |route: usize| {
            working
                .spans(route)
                .iter()
                .map(|&span| self.lengths[span as usize])
                .sum::<f64>()
        };
        let price = |&basic: &Basic| {
            if let Basic::Route(route) = basic {
                length(self.key_of(route)) - length(route)
            } else {
                -EXTRA_PRICE
            }
        };
        let mut duals: Vec<f64> = self.basics.iter().map(price).collect();
        self.factors.solve_transposed(&mut duals);

        let mut direction = vec![0.0; size];
        match fault {
            Fault::Negative(position) => direction[position] = 1.0,
            Fault::NegativeKey(position) => {
                // The key's reduced cost rises when those of the demand's other routes fall
                // together.
                let owner = |basic: Basic| {
                    if let Basic::Route(route) = basic {
                        Some(working.owner(route))
                    } else {
                        None
                    }
                };
                direction
                    .iter_mut()
                    .zip(&self.basics)
                    .for_each(|(entry, &basic)| {
                        *entry = -f64::from(owner(basic) == owner(self.basics[position]))
                    });
            }
            Fault::Broken(limit) => {
                self.row_of(&self.limits[limit], &mut direction);
                direction.iter_mut().for_each(|entry| *entry = -*entry);
            }
        }
        self.factors.solve_transposed(&mut direction);
        match fault {
            Fault::Broken(limit) => {
                self.tight.push(limit);
                duals.push(0.0);
                direction.push(1.0);
            }
            Fault::Negative(position) => drop(self.basics.swap_remove(position)),
            Fault::NegativeKey(position) => {
                if let Basic::Route(route) = self.basics.swap_remove(position) {
                    self.set_key(route);
                }
            }
        }
        match self.advance(&duals, &direction, slope) {
            Some(Block::Loosens(position)) => drop(self.tight.swap_remove(position)),
            Some(Block::Enters(basic)) => self.basics.push(basic),
            None => return false,
        }
        true
    }

    /// Moves the duals along `direction`, and demands to the keys that become shortest, until
    /// something blocks.
    fn advance(&mut self, duals: &[f64], direction: &[f64], mut slope: f64) -> Option<Block> {
        let (instance, working) = (self.instance, &self.instance.working);
        let mut spans: Vec<[f64; 2]> = self.lengths.iter().map(|&length| [length, 0.0]).collect();
        let (mut first_block, mut reach) = (None, f64::INFINITY);
        let mut extra = [EXTRA_PRICE, 0.0];
        for (position, ((&limit, &dual), &rate)) in
            self.tight.iter().zip(duals).zip(direction).enumerate()
        {
            let limit = &self.limits[limit];
            for &(span, weight) in &limit.weights {
                let [length, growth] = spans[span as usize];
                spans[span as usize] = [length + weight * dual, growth + weight * rate];
            }
            extra = [
                extra[0] - limit.relief * dual,
                extra[1] - limit.relief * rate,
            ];
            if rate < -LEAST_PIVOT && dual.max(0.0) / -rate < reach {
                (first_block, reach) = (Some(Block::Loosens(position)), dual.max(0.0) / -rate);
            }
        }
        if !self.basics.contains(&Basic::Extra)
            && extra[1] < -LEAST_PIVOT
            && extra[0].max(0.0) / -extra[1] < reach
        {
            (first_block, reach) = (
                Some(Block::Enters(Basic::Extra)),
                extra[0].max(0.0) / -extra[1],
            );
        }

        self.prefixes.measure(&spans);
        let prefixes = std::mem::take(&mut self.prefixes);
        let measure = |route: usize| prefixes.of(route);
        // The first of a demand's routes to become shorter than its key, how far on, and how fast.
        let overtaking = |demand: usize, key: usize| {
            let own = measure(key);
            let (mut first, mut soonest) = (key, reach);
            for route in working.group(demand) {
                let [length, growth] = measure(route);
                let (lead, rate) = (length - own[0], own[1] - growth);
                let when =
                    std::hint::select_unpredictable(rate > LEAST_PIVOT, lead / rate, f64::INFINITY);
                (first, soonest) = std::hint::select_unpredictable(
                    when < soonest,
                    (route, when),
                    (first, soonest),
                );
            }
            (first != key).then(|| Reverse((soonest.max(f64::MIN_POSITIVE).to_bits(), first)))
        };
        let mut events: BinaryHeap<_> = self
            .keys
            .iter()
            .enumerate()
            .filter_map(|(demand, &key)| overtaking(demand, key))
            .collect();
        while let Some(Reverse((_, route))) = events.pop() {
            let demand = working.owner(route);
            slope -=
                instance.units[demand] as f64 * (measure(self.keys[demand])[1] - measure(route)[1]);
            if slope < FEASIBLE
                || self.basics.iter().any(
                    |&basic| matches!(basic, Basic::Route(other) if working.owner(other) == demand),
                )
            {
                first_block = Some(Block::Enters(Basic::Route(route)));
                break;
            }
            self.set_key(route);
            events.extend(overtaking(demand, route));
        }
        self.prefixes = prefixes;
        first_block
    }
}

//! A dual simplex that reroutes working flows under limits on the working loads.
//!
//! It minimises the extra capacity `z`, the same on every span, that the limits need. It starts
//! from a design's flows, in [`Bundles`]. Nearly every bundle sits whole on one *key* route, and
//! only as many flows are split off as limits are tight: Dantzig and Van Slyke's generalised upper
//! bounding. So the basis is a matrix of a few dozen rows whatever the number of demands, and one
//! step can move many bundles to new keys.

use super::bundles::{Bundles, Tie};
use super::dense::Factors;
use super::warm_start::WarmStart;
use crate::engine::instance::Instance;

/// The price of a unit of `z`, against a few for each hop of each working unit. Much more, and the
/// hops would be lost in single precision.
const EXTRA_PRICE: f64 = 1e6;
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
    /// Rounding errors left no safe step, or the routes to price are too many.
    Stuck,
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
    bundles: Bundles<'a>,
    /// The rate at which each span's toll grows. Zero between steps.
    span_rates: Vec<f64>,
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

impl<'a> Routing<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self {
            instance,
            limits: Vec::new(),
            bundles: Bundles::new(instance),
            span_rates: vec![0.0; instance.spans()],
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

    /// Goes back to the warm start's flows and no limit, for a check of these capacities.
    pub fn reset(&mut self, start: &WarmStart, capacities: &[f64]) {
        self.bundles.reset(start, capacities);
        self.loads.clone_from(&self.bundles.key_loads);
        self.extra = 0.0;
        self.limits.clear();
        self.tight.clear();
        self.basics.clear();
    }

    /// Takes up to `steps` steps from the last basis, which stays usable when limits are added.
    pub fn solve(&mut self, start: &WarmStart, mut steps: u64, work: &mut u64) -> Progress {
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
                let mut spans = self.limits[limit].weights.iter();
                if !spans.all(|&(span, _)| self.bundles.prepare(start, span as usize, work)) {
                    break;
                }
            }
            if !self.mend(fault, amount, work) {
                break;
            }
        }
        Progress::Stuck
    }

    /// Turns the warm start's units on each working route into the solution's.
    pub fn move_flows(&self, flows: &mut [f64]) {
        for bundle in &self.bundles.listed {
            flows[bundle.home] -= bundle.units;
            flows[bundle.key] += bundle.units;
        }
        for (&basic, value) in self.basics.iter().zip(&self.values) {
            if let Basic::Split { bundle, route } = basic {
                flows[route] += value;
                flows[self.bundles.listed[bundle].key] -= value;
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
                for (route, sign) in [(route, 1.0), (self.bundles.listed[bundle].key, -1.0)] {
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
        self.values.extend(self.tight.iter().map(|&limit| {
            self.limits[limit].room - self.limits[limit].value(&self.bundles.key_loads)
        }));
        self.factors.solve(&mut self.values);
        self.loads.clone_from(&self.bundles.key_loads);
        self.extra = 0.0;
        for (&basic, &value) in self.basics.iter().zip(&self.values) {
            match basic {
                Basic::Extra => self.extra = value,
                Basic::Split { bundle, route } => {
                    for (route, value) in
                        [(route, value), (self.bundles.listed[bundle].key, -value)]
                    {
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
                let units = self.bundles.listed[bundle].units;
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

    /// One step of the dual simplex. The dual objective rises at the rate `slope` at first.
    fn mend(&mut self, fault: Fault, slope: f64, work: &mut u64) -> bool {
        let price = |&basic: &Basic| match basic {
            Basic::Extra => -EXTRA_PRICE,
            Basic::Split { bundle, route } => {
                let key = self.bundles.listed[bundle].key;
                self.bundles.length(bundle, key) - self.bundles.length(bundle, route)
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
                    self.bundles.set_key(bundle, route);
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
        for (position, ((&limit, &dual), &rate)) in
            self.tight.iter().zip(duals).zip(direction).enumerate()
        {
            let limit = &self.limits[limit];
            for &(span, weight) in &limit.weights {
                self.span_rates[span as usize] += weight * rate;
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

        let is_split = |bundle| {
            self.basics
                .iter()
                .any(|basic| basic.bundle() == Some(bundle))
        };
        match self
            .bundles
            .advance(&mut self.span_rates, (reach, slope), is_split, work)
        {
            Some(Tie { bundle, route, .. }) => Some(Block::Enters(Basic::Split { bundle, route })),
            None => block,
        }
    }
}

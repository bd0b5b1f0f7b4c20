//! A dense dual simplex for the search's small linear programs.
//!
//! A node of the proof takes a few pivots on a few dozen rows, far less than a call to HiGHS costs
//! to set up. Nothing here is trusted: callers use the duals only as multipliers, and work out the
//! bound or cut again themselves.

use super::kernels::{self, Doubles, LANES};

/// Rows come from rounded `f32` values, so entries and faults near 1e-7 are noise, and must never
/// be pivoted on.
const FEASIBLE: f64 = 1e-5;
const LEAST_PIVOT: f64 = 1e-5;
const DUAL_SLACK: f64 = 1e-9;
const NEGLIGIBLE: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Ended {
    Optimal,
    /// The objective passed its limit.
    Exceeded,
    /// This row cannot be met.
    Infeasible(usize),
    /// The pivots ran out.
    Stalled,
}

#[derive(Debug, Clone, Copy)]
struct Basic {
    variable: usize,
    value: f64,
    /// The variable must end at zero, and goes for good once it leaves the basis.
    doomed: bool,
}

/// Minimises over variables that are all at least zero. Each row gives one basic variable in terms
/// of the non-basic.
///
/// Callers number the variables. Those below `structurals` are the program's own; the others name
/// the slack of a row.
#[derive(Debug, Clone, Default)]
pub(crate) struct Tableau {
    structurals: usize,
    stride: usize,
    entries: Vec<Doubles>,
    basics: Vec<Basic>,
    /// Each row's squared length, for steepest-edge pricing.
    squares: Vec<f64>,
    non_basics: Vec<usize>,
    costs: Vec<Doubles>,
    objective: f64,
    pivot_row: Vec<Doubles>,
    factors: Vec<f64>,
}

fn at(row: &[Doubles], column: usize) -> f64 {
    row[column / LANES].0[column % LANES]
}

fn set(row: &mut [Doubles], column: usize, value: f64) {
    row[column / LANES].0[column % LANES] = value;
}

impl Tableau {
    /// Starts again with no rows, and with these variables non-basic. No cost may be negative.
    pub fn reset(&mut self, structurals: usize, objective: f64, costs: &[(usize, f64)]) {
        self.structurals = structurals;
        self.objective = objective;
        self.stride = costs.len().div_ceil(LANES).max(1);
        self.entries.clear();
        self.basics.clear();
        self.squares.clear();
        self.non_basics.clear();
        self.costs.clear();
        self.costs.resize(self.stride, Doubles::default());
        for (column, &(variable, cost)) in costs.iter().enumerate() {
            self.non_basics.push(variable);
            set(&mut self.costs, column, cost);
        }
    }

    /// Becomes a copy of `other` without its unused space, in the memory that it already has.
    pub fn copy_from(&mut self, other: &Self) {
        let used = other.used();
        (self.structurals, self.stride, self.objective) =
            (other.structurals, used, other.objective);
        self.entries.clear();
        other
            .entries
            .chunks_exact(other.stride)
            .for_each(|row| self.entries.extend_from_slice(&row[..used]));
        self.basics.clone_from(&other.basics);
        self.squares.clone_from(&other.squares);
        self.non_basics.clone_from(&other.non_basics);
        self.costs.clear();
        self.costs.extend_from_slice(&other.costs[..used]);
    }

    /// Gives the slacks new numbers, in the order of `duals` if no slack is basic.
    pub fn rename_slacks(&mut self, mut rename: impl FnMut(usize) -> usize) {
        let variables = self
            .basics
            .iter_mut()
            .map(|basic| &mut basic.variable)
            .chain(&mut self.non_basics);
        variables
            .filter(|variable| **variable >= self.structurals)
            .for_each(|slack| *slack = rename(*slack));
    }

    pub fn bytes(&self) -> usize {
        self.basics.len() * (self.used() * size_of::<Doubles>() + 32)
    }

    fn used(&self) -> usize {
        self.non_basics.len().div_ceil(LANES).max(1)
    }

    fn row(&self, row: usize) -> &[Doubles] {
        &self.entries[row * self.stride..][..self.used()]
    }

    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// About the nanoseconds that one pivot or one copy takes.
    pub fn pivot_work(&self) -> u64 {
        (200 + self.basics.len() * (8 + self.used() * 2)) as u64
    }

    /// Adds `variable = constant + sum of coefficient(v) * v` over the structural variables, as a
    /// basic variable.
    pub fn add_row(&mut self, variable: usize, constant: f64, coefficient: impl Fn(usize) -> f64) {
        let (start, used) = (self.entries.len(), self.used());
        self.entries.resize(start + self.stride, Doubles::default());
        let (old, new) = self.entries.split_at_mut(start);
        // Slacks and structural variables come in no order, and a branch here would be mispredicted.
        let factor = |variable: usize| match self.structurals.checked_sub(1) {
            Some(last) => {
                coefficient(variable.min(last)) * [0.0, 1.0][usize::from(variable <= last)]
            }
            None => 0.0,
        };
        for (lanes, variables) in new.iter_mut().zip(self.non_basics.chunks(LANES)) {
            lanes
                .0
                .iter_mut()
                .zip(variables)
                .for_each(|(entry, &other)| *entry = factor(other));
        }
        self.factors.clear();
        self.factors
            .extend(self.basics.iter().map(|basic| factor(basic.variable)));
        let value = constant
            + self
                .basics
                .iter()
                .zip(&self.factors)
                .map(|(basic, factor)| basic.value * factor)
                .sum::<f64>();
        let square = kernels::combine(&mut new[..used], old, self.stride, &self.factors);
        self.basics.push(Basic {
            variable,
            value,
            doomed: false,
        });
        self.squares.push(square);
    }

    /// Holds these structural variables at zero from now on.
    pub fn forbid(&mut self, forbidden: impl Fn(usize) -> bool) {
        for column in (0..self.non_basics.len()).rev() {
            if self.non_basics[column] < self.structurals && forbidden(self.non_basics[column]) {
                self.remove_column(column);
            }
        }
        for basic in &mut self.basics {
            basic.doomed |= basic.variable < self.structurals && forbidden(basic.variable);
        }
    }

    fn remove_column(&mut self, column: usize) {
        self.non_basics.swap_remove(column);
        let last = self.non_basics.len();
        for row in self
            .entries
            .chunks_exact_mut(self.stride)
            .chain([self.costs.as_mut_slice()])
        {
            set(row, column, at(row, last));
            set(row, last, 0.0);
        }
    }

    /// Drops the rows whose slack is above `loose`.
    pub fn drop_loose_rows(&mut self, loose: f64) {
        for row in (0..self.basics.len()).rev() {
            if self.basics[row].variable >= self.structurals && self.basics[row].value > loose {
                let last = (self.basics.len() - 1) * self.stride;
                self.entries.copy_within(last.., row * self.stride);
                self.entries.truncate(last);
                self.basics.swap_remove(row);
                self.squares.swap_remove(row);
            }
        }
    }

    /// Pivots until every row is met, the objective passes `limit`, or `pivots` reaches zero.
    pub fn solve(&mut self, limit: f64, pivots: &mut u64) -> Ended {
        loop {
            if self.objective > limit {
                return Ended::Exceeded;
            }
            let Some(row) = self.leaving_row() else {
                return Ended::Optimal;
            };
            if *pivots == 0 {
                return Ended::Stalled;
            }
            *pivots -= 1;
            if self.basics[row].value > 0.0 {
                // A doomed variable must come down. Its negative must come up, as other leaving
                // variables do.
                self.basics[row].value *= -1.0;
                self.entries[row * self.stride..][..self.stride]
                    .iter_mut()
                    .for_each(|lanes| lanes.0 = lanes.0.map(|entry| -entry));
            }
            let Some(column) =
                kernels::ratio_test(&self.costs, self.row(row), DUAL_SLACK, LEAST_PIVOT)
            else {
                return Ended::Infeasible(row);
            };
            self.pivot(row, column);
        }
    }

    fn leaving_row(&self) -> Option<usize> {
        // The bits of a positive number are in its order, so one maximum picks the row with no branch.
        let mut best = 0_u64;
        for ((basic, square), row) in self.basics.iter().zip(&self.squares).zip(0_u32..) {
            let sign = u64::from(basic.doomed) << 63;
            let fault = -f64::from_bits(basic.value.to_bits() | sign);
            let merit = ((fault * fault / (square + 0.3)) as f32).to_bits();
            let key = u64::from(merit) << 32 | u64::from(!row);
            best = best.max(key * u64::from(fault > FEASIBLE));
        }
        (best > 0).then_some(!(best as u32) as usize)
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let (used, leaving) = (self.used(), self.basics[row]);
        let inverse = 1.0 / at(self.row(row), column);
        let value = -leaving.value * inverse;
        self.factors.clear();
        for (other, basic) in self.entries.chunks_exact(self.stride).zip(&mut self.basics) {
            let factor = at(other, column);
            self.factors.push(if factor.abs() > NEGLIGIBLE {
                factor
            } else {
                0.0
            });
            basic.value += factor * value;
        }
        self.factors[row] = 0.0;

        let own = &mut self.entries[row * self.stride..][..used];
        own.iter_mut()
            .for_each(|lanes| lanes.0 = lanes.0.map(|entry| entry * -inverse));
        set(own, column, inverse);
        self.pivot_row.clear();
        self.pivot_row.extend_from_slice(own);
        // The other rows still hold their factor in this column, and one less here takes it out.
        set(&mut self.pivot_row, column, inverse - 1.0);
        self.squares[row] =
            (self.squares[row] * inverse * inverse - 1.0).max(0.0) + inverse * inverse;
        kernels::eliminate(
            &mut self.entries,
            self.stride,
            &self.factors,
            &self.pivot_row,
            &mut self.squares,
        );

        let cost = at(&self.costs, column).max(0.0);
        set(&mut self.costs, column, cost);
        kernels::add_scaled(&mut self.costs, cost, &self.pivot_row);
        self.objective += cost * value;
        self.basics[row] = Basic {
            variable: self.non_basics[column],
            value,
            doomed: false,
        };
        self.non_basics[column] = leaving.variable;
        if leaving.doomed {
            self.remove_column(column);
        }
    }

    /// The structural variables above zero, with their values.
    pub fn values(&self) -> impl Iterator<Item = (usize, f64)> {
        let positive = |basic: &&Basic| {
            basic.variable < self.structurals && !basic.doomed && basic.value > FEASIBLE
        };
        self.basics
            .iter()
            .filter(positive)
            .map(|basic| (basic.variable, basic.value))
    }

    /// The slacks of the rows that hold the solution in place, with their duals.
    pub fn duals(&self) -> impl Iterator<Item = (usize, f64)> {
        let slacks = self
            .non_basics
            .iter()
            .enumerate()
            .filter(|&(_, &variable)| variable >= self.structurals);
        slacks.map(|(column, &variable)| (variable, at(&self.costs, column)))
    }

    /// What to add to the duals so that an infeasible row raises the objective by `rise`.
    pub fn ray(&self, row: usize, rise: f64) -> impl Iterator<Item = (usize, f64)> {
        let step = rise / self.basics[row].value.abs();
        let others = self
            .non_basics
            .iter()
            .enumerate()
            .map(move |(column, &variable)| (variable, -step * at(self.row(row), column)));
        others
            .chain([(self.basics[row].variable, step)])
            .filter(|&(variable, _)| variable >= self.structurals)
    }
}

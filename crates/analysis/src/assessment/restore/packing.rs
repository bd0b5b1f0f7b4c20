//! Packing programs, by the revised simplex method.
//!
//! A design has thousands of these programs, each with a few dozen rows and a feasible start. They
//! take microseconds here, far less than it takes to hand one to a general solver.

use super::TOLERANCE;

/// The number of the first row's slack. Slacks come after all columns, however many are added.
const SLACKS: usize = usize::MAX / 2;

/// The greatest sum of flows on columns, where each row limits the flow of the columns that have it.
#[derive(Default)]
pub(super) struct Packing {
    /// The rows of each column in turn, and where each column starts and ends.
    rows: Vec<usize>,
    columns: Vec<(usize, usize)>,
    /// The variable in each place of the basis, and its value.
    basis: Vec<(usize, f64)>,
    /// The basis' inverse, row by row, and the rows' prices. Both lack the rows that were added
    /// since the last solution.
    inverse: Vec<f64>,
    prices: Vec<f64>,
    total: f64,
}

impl Packing {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.columns.clear();
        self.basis.clear();
        self.prices.clear();
        self.total = 0.0;
    }

    /// Adds a row that no column has yet.
    pub fn add_row(&mut self, limit: f64) {
        self.basis.push((SLACKS + self.basis.len(), limit));
    }

    pub fn add_column(&mut self, rows: impl Iterator<Item = usize>) {
        let start = self.rows.len();
        self.rows.extend(rows);
        self.columns.push((start, self.rows.len()));
    }

    /// A row's price in the last solution, or zero if that had no such row.
    pub fn price(&self, row: usize) -> f64 {
        self.prices.get(row).copied().unwrap_or(0.0)
    }

    /// The columns of the last solution, each with its flow.
    pub fn flows(&self) -> impl Iterator<Item = (&[usize], f64)> {
        let columns = self.basis.iter().filter(|(variable, _)| *variable < SLACKS);
        columns.map(|&(column, flow)| (self.column(column), flow))
    }

    fn column(&self, column: usize) -> &[usize] {
        let (start, end) = self.columns[column];
        &self.rows[start..end]
    }

    /// Brings the new rows into the inverse, where their slacks make an identity.
    fn grow(&mut self) {
        let (old, size) = (self.prices.len(), self.basis.len());
        self.inverse.truncate(old * old);
        self.inverse.resize(size * size, 0.0);
        for row in (0..old).rev() {
            self.inverse
                .copy_within(row * old..(row + 1) * old, row * size);
            self.inverse[row * size + old..(row + 1) * size].fill(0.0);
        }
        (old..size).for_each(|row| self.inverse[row * size + row] = 1.0);
        self.prices.resize(size, 0.0);
    }

    /// Goes on from the last solution. Stops at `most`, which no solution passes.
    pub fn solve(&mut self, most: f64) -> f64 {
        self.grow();
        let size = self.basis.len();
        let (mut direction, mut pivot) = (vec![0.0; size], vec![0.0; size]);

        // Bland's rule, of the first variable in and the first out, cannot cycle. It also takes the
        // routes in their order, shortest first.
        while self.total < most * (1.0 - TOLERANCE) {
            let gain = |variable: usize| match variable.checked_sub(SLACKS) {
                Some(row) => -self.prices[row],
                None => {
                    1.0 - self
                        .column(variable)
                        .iter()
                        .map(|&row| self.prices[row])
                        .sum::<f64>()
                }
            };
            let variables = (0..self.columns.len()).chain(SLACKS..SLACKS + size);
            let mut gains = variables.map(|variable| (variable, gain(variable)));
            let Some((entering, gain)) = gains.find(|&(_, gain)| gain > TOLERANCE) else {
                break;
            };
            for (change, row) in direction.iter_mut().zip(self.inverse.chunks(size)) {
                *change = match entering.checked_sub(SLACKS) {
                    Some(slack) => row[slack],
                    None => self.column(entering).iter().map(|&own| row[own]).sum(),
                };
            }
            let room = |place: usize| self.basis[place].1 / direction[place];
            let bounded = || (0..size).filter(|&place| direction[place] > TOLERANCE);
            let step = bounded().map(room).fold(f64::INFINITY, f64::min);
            let tied = bounded().filter(|&place| room(place) <= step + TOLERANCE);
            let Some(leaving) = tied.min_by_key(|&place| self.basis[place].0) else {
                break;
            };

            for (entry, old) in pivot.iter_mut().zip(&self.inverse[leaving * size..]) {
                *entry = old / direction[leaving];
            }
            for (place, row) in self.inverse.chunks_mut(size).enumerate() {
                let change = direction[place];
                if place == leaving {
                    row.copy_from_slice(&pivot);
                    self.basis[place] = (entering, step);
                } else if change != 0.0 {
                    row.iter_mut()
                        .zip(&pivot)
                        .for_each(|(entry, pivot)| *entry -= change * pivot);
                    self.basis[place].1 = (self.basis[place].1 - change * step).max(0.0);
                }
            }
            self.prices
                .iter_mut()
                .zip(&pivot)
                .for_each(|(price, pivot)| *price += gain * pivot);
            self.total += gain * step;
        }
        self.total
    }
}

//! Restoration over listed routes, by the revised simplex method.
//!
//! A design has thousands of these programs, each with a few dozen rows and a feasible start. They
//! take microseconds here, far less than it takes to hand one to a general solver.

use spansweep_network::Routes;

use super::{Alone, Cut, Restorer, TOLERANCE};

const NO_ROW: usize = usize::MAX;

pub(super) struct Listed<'a> {
    routes: &'a Routes,
    /// Each span's row, while a program is stated.
    row_of: Vec<usize>,
    /// Each row's span. A cut span's row holds its units, and any other's its spare capacity.
    spans: Vec<usize>,
    packing: Packing,
}

impl<'a> Listed<'a> {
    pub(super) fn new(routes: &'a Routes, spans: usize) -> Self {
        Self {
            routes,
            row_of: vec![NO_ROW; spans],
            spans: Vec::new(),
            packing: Packing::default(),
        }
    }

    fn solve(&mut self, cuts: &[Cut], spare: &[f64]) -> f64 {
        self.spans
            .drain(..)
            .for_each(|span| self.row_of[span] = NO_ROW);
        let Packing {
            limits,
            rows,
            starts,
            ..
        } = &mut self.packing;
        limits.clear();
        rows.clear();
        starts.clear();
        for cut in cuts {
            let is_open = |route: &&Vec<u32>| route.iter().all(|&span| spare[span as usize] > 0.0);
            for route in self.routes.restoration(cut.span).iter().filter(is_open) {
                starts.push(rows.len());
                let lenders = route
                    .iter()
                    .map(|&span| (span as usize, spare[span as usize]));
                for (span, limit) in lenders.chain([(cut.span, cut.units)]) {
                    if self.row_of[span] == NO_ROW {
                        self.row_of[span] = limits.len();
                        self.spans.push(span);
                        limits.push(limit);
                    }
                    rows.push(self.row_of[span]);
                }
            }
        }
        starts.push(rows.len());
        self.packing.solve(cuts.iter().map(|cut| cut.units).sum())
    }
}

impl Restorer for Listed<'_> {
    fn alone(&mut self, cut: Cut, spare: &[f64]) -> Alone {
        let restored = self.solve(&[cut], spare);
        let mut borrowed: Vec<(usize, f64)> = self.spans.iter().map(|&span| (span, 0.0)).collect();
        for (column, flow) in self.packing.flows() {
            column.iter().for_each(|&row| borrowed[row].1 += flow);
        }
        borrowed.retain(|&(span, units)| span != cut.span && units > 0.0);
        Alone { restored, borrowed }
    }

    fn together(&mut self, cuts: [Cut; 2], spare: &[f64]) -> f64 {
        self.solve(&cuts, spare)
    }
}

/// The greatest sum of flows on columns, where each row limits the flow of the columns that have it.
#[derive(Default)]
struct Packing {
    limits: Vec<f64>,
    /// The rows of each column in turn, and where each column starts or the last ends.
    rows: Vec<usize>,
    starts: Vec<usize>,
    /// The variable in each place of the basis, and its value. Slacks are numbered after columns.
    basis: Vec<(usize, f64)>,
    /// The basis' inverse, row by row.
    inverse: Vec<f64>,
}

impl Packing {
    fn columns(&self) -> usize {
        self.starts.len() - 1
    }

    fn column(&self, column: usize) -> &[usize] {
        &self.rows[self.starts[column]..self.starts[column + 1]]
    }

    fn flows(&self) -> impl Iterator<Item = (&[usize], f64)> {
        let columns = self
            .basis
            .iter()
            .filter(|(variable, _)| *variable < self.columns());
        columns.map(|&(column, flow)| (self.column(column), flow))
    }

    /// Stops at `most`, which no solution passes.
    fn solve(&mut self, most: f64) -> f64 {
        let (size, columns) = (self.limits.len(), self.columns());
        self.basis.clear();
        self.basis
            .extend((columns..).zip(self.limits.iter().copied()));
        self.inverse.clear();
        self.inverse.resize(size * size, 0.0);
        self.inverse
            .iter_mut()
            .step_by(size + 1)
            .for_each(|entry| *entry = 1.0);
        let (mut prices, mut direction, mut pivot) =
            (vec![0.0; size], vec![0.0; size], vec![0.0; size]);
        let mut total = 0.0;

        // Bland's rule, of the first variable in and the first out, cannot cycle. It also takes the
        // routes in their order, shortest first.
        while total < most * (1.0 - TOLERANCE) {
            let gain = |variable: usize| match variable.checked_sub(columns) {
                Some(row) => -prices[row],
                None => {
                    1.0 - self
                        .column(variable)
                        .iter()
                        .map(|&row| prices[row])
                        .sum::<f64>()
                }
            };
            let mut gains = (0..columns + size).map(|variable| (variable, gain(variable)));
            let Some((entering, gain)) = gains.find(|&(_, gain)| gain > TOLERANCE) else {
                break;
            };
            for (change, row) in direction.iter_mut().zip(self.inverse.chunks(size)) {
                *change = match entering.checked_sub(columns) {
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
            prices
                .iter_mut()
                .zip(&pivot)
                .for_each(|(price, pivot)| *price += gain * pivot);
            total += gain * step;
        }
        total
    }
}

//! Restoration over routes that have limits, as a linear program with a column for each route.
//!
//! Routes that are not listed are generated: the cheapest under the program's prices is added for as
//! long as it would restore more.

use spansweep_network::graph::Length;
use spansweep_network::{Route, Routes};

use super::packing::Packing;
use super::{Alone, Cut, TOLERANCE};

const NO_ROW: usize = usize::MAX;
/// The whole length that stands for a price of 1. Rounding to it loses far less than the tolerance.
const UNIT_PRICE: f64 = (1_u64 << 44) as f64;

pub(super) struct Limited<'a> {
    routes: &'a Routes,
    /// Each span's row, while a program is stated.
    row_of: Vec<usize>,
    /// Each row's span. A cut span's row holds its units, and any other's its spare capacity.
    spans: Vec<usize>,
    packing: Packing,
}

impl<'a> Limited<'a> {
    pub(super) fn new(routes: &'a Routes, spans: usize) -> Self {
        Self {
            routes,
            row_of: vec![NO_ROW; spans],
            spans: Vec::new(),
            packing: Packing::default(),
        }
    }

    pub(super) fn solve(&mut self, cuts: &[Cut], spare: &[f64]) -> f64 {
        (self.spans.drain(..)).for_each(|span| self.row_of[span] = NO_ROW);
        self.packing.clear();
        let most = cuts.iter().map(|cut| cut.units).sum();
        if !self.routes.lists_restoration() {
            return self.generate(cuts, spare, most);
        }
        let is_open = |route: &&Route| route.iter().all(|&span| spare[span as usize] > 0.0);
        for &cut in cuts.iter().filter(|cut| cut.units > 0.0) {
            for route in self.routes.restoration(cut.span).iter().filter(is_open) {
                self.add(cut, route, spare);
            }
        }
        self.packing.solve(most)
    }

    fn generate(&mut self, cuts: &[Cut], spare: &[f64], most: f64) -> f64 {
        // No route is added twice, so rounding cannot keep this going.
        let (mut added, mut restored) = (Vec::new(), 0.0);
        while restored < most * (1.0 - TOLERANCE) {
            let known = added.len();
            for &cut in cuts {
                let column = self.gainful(cut, spare).map(|route| (cut, route));
                let column = column.filter(|column| !added.contains(column));
                added.extend(column);
            }
            if added.len() == known {
                break;
            }
            for (cut, route) in &added[known..] {
                self.add(*cut, route, spare);
            }
            restored = self.packing.solve(most);
        }
        restored
    }

    /// An eligible route that would restore more, at the prices of the last solution.
    fn gainful(&self, cut: Cut, spare: &[f64]) -> Option<Route> {
        let price = |span: usize| self.packing.price(self.row_of[span]);
        // Of the routes that cost nothing, one of few hops adds few rows.
        let length = |span: usize| match spare[span] > 0.0 {
            true => 1 + (price(span).min(1.0) * UNIT_PRICE) as u64,
            false => u64::BARRED,
        };
        let gain = Some(1.0 - price(cut.span)).filter(|&gain| gain > TOLERANCE)?;
        let [_, restoration] = self.routes.sets();
        let (_, route) = restoration.cheapest(cut.span, length)?;
        let cost: f64 = route.iter().map(|&span| price(span as usize)).sum();
        (gain - cost > TOLERANCE).then_some(route)
    }

    fn add(&mut self, cut: Cut, route: &Route, spare: &[f64]) {
        let lenders = (route.iter()).map(|&span| (span as usize, spare[span as usize]));
        for (span, limit) in lenders.chain([(cut.span, cut.units)]) {
            if self.row_of[span] == NO_ROW {
                self.row_of[span] = self.spans.len();
                self.spans.push(span);
                self.packing.add_row(limit);
            }
        }
        let spans = route.iter().map(|&span| span as usize).chain([cut.span]);
        self.packing.add_column(spans.map(|span| self.row_of[span]));
    }

    pub(super) fn alone(&mut self, cut: Cut, spare: &[f64]) -> Alone {
        // On a ring the one route is long, and a program's work grows with the square of that.
        if let ([route], true) = (
            self.routes.restoration(cut.span),
            self.routes.lists_restoration(),
        ) {
            let lenders = route.iter().map(|&span| span as usize);
            let restored = lenders
                .clone()
                .map(|span| spare[span])
                .fold(cut.units, f64::min);
            let borrowed = lenders
                .filter(|_| restored > 0.0)
                .map(|span| (span, restored));
            return Alone {
                restored,
                borrowed: borrowed.collect(),
            };
        }
        let restored = self.solve(&[cut], spare);
        let mut borrowed: Vec<(usize, f64)> = self.spans.iter().map(|&span| (span, 0.0)).collect();
        for (column, flow) in self.packing.flows() {
            column.iter().for_each(|&row| borrowed[row].1 += flow);
        }
        borrowed.retain(|&(span, units)| span != cut.span && units > 0.0);
        Alone { restored, borrowed }
    }
}

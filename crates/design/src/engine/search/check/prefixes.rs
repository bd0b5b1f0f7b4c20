//! The routes of a table as a tree of their beginnings, so that measuring them all takes about one
//! addition each.

use std::collections::HashMap;

use crate::engine::instance::RouteTable;

#[derive(Default)]
pub(super) struct Prefixes {
    /// Each beginning but the empty one, as a shorter beginning and one more span. Shorter ones
    /// come first.
    steps: Vec<(u32, u32)>,
    /// The beginning that is each whole route.
    ends: Vec<u32>,
    sums: Vec<[f64; 2]>,
}

impl Prefixes {
    pub fn new(table: &RouteTable) -> Self {
        let mut prefixes = Self {
            ends: vec![0; table.len()],
            ..Self::default()
        };
        let mut known = HashMap::new();
        let mut growing: Vec<usize> = (0..table.len()).collect();
        for hop in 0.. {
            growing.retain(|&route| hop < table.spans(route).len());
            if growing.is_empty() {
                break;
            }
            for &route in &growing {
                let step = (prefixes.ends[route], table.spans(route)[hop]);
                prefixes.ends[route] = *known.entry(step).or_insert_with(|| {
                    prefixes.steps.push(step);
                    prefixes.steps.len() as u32
                });
            }
        }
        prefixes.sums = vec![[0.0; 2]; prefixes.steps.len() + 1];
        prefixes
    }

    /// Adds up a pair of figures over the spans of every route.
    pub fn measure(&mut self, spans: &[[f64; 2]]) {
        let sums = self.sums.as_mut_slice();
        for (position, &(shorter, span)) in (1..sums.len()).zip(&self.steps) {
            let (sum, last) = (sums[shorter as usize], spans[span as usize]);
            sums[position] = [sum[0] + last[0], sum[1] + last[1]];
        }
    }

    /// One route's sums, as last measured.
    pub fn of(&self, route: usize) -> [f64; 2] {
        self.sums[self.ends[route] as usize]
    }
}

//! Inequalities over levels, and a store that finds the violated ones quickly.

use std::collections::HashMap;
use std::sync::Arc;

use crate::engine::kernels::{self, BLOCK, Singles, WIDE};
use crate::engine::search::cut::Cut;
use crate::engine::search::domains::Domains;

const PER_BLOCK: usize = BLOCK * WIDE;
/// A row is violated when its value is below this.
const MET: f32 = 1.0 - 1e-4;

/// A stored row is worth its pivots if it is violated by this share of its length.
const WORTH_ADDING: f32 = 0.04;

/// The coefficients of the levels that a design takes add up to at least 1.
pub(super) struct Row {
    /// One for each column, from 0 to 1. They are rounded up, so that rounding can only weaken the
    /// row.
    pub coefficients: Box<[f32]>,
    /// Equal rows have equal prints.
    print: u64,
    /// How far the row's value moves over each span's first few levels, for comparing violations.
    length: f32,
}

impl Row {
    /// From whole gains, of which those of a design's levels add up to at least `need`.
    pub fn from_gains(
        domains: &Domains,
        gains: impl Iterator<Item = (usize, u128)>,
        need: u128,
    ) -> Self {
        let mut coefficients = vec![0.0_f32; domains.levels.len()].into_boxed_slice();
        for (column, gain) in gains.filter(|&(_, gain)| gain > 0) {
            coefficients[column] = ((gain as f64 / need as f64) as f32).next_up().min(1.0);
        }
        let print = coefficients.iter().fold(0_u64, |print, entry| {
            (print.rotate_left(23) ^ u64::from(entry.to_bits())).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        let reach = |span: usize| {
            domains
                .columns(span)
                .take(3)
                .map(|column| coefficients[column])
                .fold(0.0, f32::max)
                .powi(2)
        };
        let length = (0..domains.spans())
            .map(reach)
            .sum::<f32>()
            .sqrt()
            .max(1e-3);
        Self {
            coefficients,
            print,
            length,
        }
    }

    /// A cut over these levels, unless the lowest already meet it.
    pub fn from_cut(domains: &Domains, cut: &Cut) -> Option<Self> {
        let lowest = |span: usize| domains.levels[domains.columns(span).start].capacity;
        let held: u128 = cut
            .terms
            .iter()
            .map(|&(span, weight)| u128::from(weight) * u128::from(lowest(span)))
            .sum();
        let need = cut.need.checked_sub(held).filter(|&need| need > 0)?;
        let gains = cut.terms.iter().flat_map(|&(span, weight)| {
            domains.columns(span).map(move |column| {
                (
                    column,
                    weight * (domains.levels[column].capacity - lowest(span)),
                )
            })
        });
        // Gains that fall short alone add up to a multiple of their common factor.
        let step = gains
            .clone()
            .filter(|&(_, gain)| u128::from(gain) < need)
            .fold(0, |step, (_, gain)| crate::engine::covers::gcd(gain, step));
        let rounded = need.next_multiple_of(step.max(1).into());
        Some(Self::from_gains(
            domains,
            gains.map(|(column, gain)| {
                (
                    column,
                    if u128::from(gain) < need {
                        gain.into()
                    } else {
                        rounded
                    },
                )
            }),
            rounded,
        ))
    }

    /// One of `spans` takes a higher level than it has in `point`.
    pub fn above(domains: &Domains, point: &[usize], spans: &[usize]) -> Self {
        Self::from_gains(
            domains,
            spans
                .iter()
                .flat_map(|&span| point[span] + 1..domains.columns(span).end)
                .map(|column| (column, 1)),
            1,
        )
    }

    pub fn value(&self, point: &[(usize, f32)]) -> f32 {
        point
            .iter()
            .map(|&(column, share)| share * self.coefficients[column])
            .sum()
    }

    pub fn violated_by(&self, point: &[(usize, f32)]) -> bool {
        self.value(point) < MET
    }
}

/// One thread's rows, numbered. The numbers hold until `prune`.
pub(super) struct Rows {
    columns: usize,
    rows: Vec<Arc<Row>>,
    last_used: Vec<u64>,
    clock: u64,
    numbers: HashMap<u64, usize>,
    /// The coefficients again, arranged so that one pass over a point's columns values a block of
    /// rows.
    blocks: Vec<[Singles; BLOCK]>,
    violated: Vec<(usize, f32)>,
}

impl Rows {
    pub fn new(columns: usize) -> Self {
        Self {
            columns,
            rows: Vec::new(),
            last_used: Vec::new(),
            clock: 0,
            numbers: HashMap::new(),
            blocks: Vec::new(),
            violated: Vec::new(),
        }
    }

    pub fn get(&self, number: usize) -> &Arc<Row> {
        &self.rows[number]
    }

    /// The number of this row, which is added if it is new. Rows are valid alike, so a clash of
    /// prints only loses one.
    pub fn insert(&mut self, row: &Arc<Row>) -> usize {
        let number = *self.numbers.entry(row.print).or_insert(self.rows.len());
        if number == self.rows.len() {
            let (block, slot) = (number / PER_BLOCK, number % PER_BLOCK);
            // Empty slots meet every point.
            self.blocks
                .resize((block + 1) * self.columns, [Singles([1.0; WIDE]); BLOCK]);
            for (entries, &coefficient) in self.blocks[block * self.columns..]
                .iter_mut()
                .zip(&row.coefficients)
            {
                entries[slot / WIDE].0[slot % WIDE] = coefficient;
            }
            self.rows.push(Arc::clone(row));
            self.last_used.push(0);
        }
        self.touch(number);
        number
    }

    pub fn touch(&mut self, number: usize) {
        self.clock += 1;
        self.last_used[number] = self.clock;
    }

    /// Up to `most` of the rows that `point` violates worst.
    pub fn most_violated(
        &mut self,
        point: &[(usize, f32)],
        most: usize,
        work: &mut u64,
    ) -> Vec<usize> {
        self.violated.clear();
        kernels::find_violated(&self.blocks, self.columns, point, MET, &mut self.violated);
        *work += (self.rows.len() * point.len() / 10 + self.violated.len() * 10) as u64;
        self.violated
            .retain(|&(number, _)| number < self.rows.len());
        self.violated
            .iter_mut()
            .for_each(|(number, value)| *value = (*value - 1.0) / self.rows[*number].length);
        self.violated.retain(|&(_, depth)| depth < -WORTH_ADDING);
        let order = |a: &(usize, f32), b: &(usize, f32)| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0));
        if self.violated.len() > most {
            self.violated.select_nth_unstable_by(most, order);
            self.violated.truncate(most);
        }
        self.violated.iter().map(|&(number, _)| number).collect()
    }

    /// Once there are more than `most` rows, keeps the three quarters that were of use most lately.
    pub fn prune(&mut self, most: usize, work: &mut u64) {
        if self.rows.len() > most {
            let mut ranked: Vec<_> = self.last_used.drain(..).zip(self.rows.drain(..)).collect();
            ranked.sort_by_key(|&(used, _)| used);
            self.numbers.clear();
            self.blocks.clear();
            for (_, row) in &ranked[ranked.len() - most * 3 / 4..] {
                self.insert(row);
            }
            *work += (most * self.columns * 2) as u64;
        }
    }
}

//! The inner loops, in vector instructions chosen at run time: AVX-512, AVX2, SSE, NEON or a
//! portable fallback.
//!
//! Vectors have the same lanes on every processor, sums keep one order and nothing is fused, so all
//! give the same bits.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, f64x8, i32x16};

pub(crate) const LANES: usize = 8;
pub(crate) const WIDE: usize = 16;
/// The vectors of rows that one pass over a point's columns keeps in registers.
pub(crate) const BLOCK: usize = 4;

/// The widest vectors that this processor has.
pub(crate) static VECTORS: LazyLock<Level> = LazyLock::new(Level::new);

/// One cache line of a tableau row.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Doubles(pub [f64; LANES]);

/// One cache line of values, one for each of sixteen cuts.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Singles(pub [f32; WIDE]);

impl Doubles {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }
}

impl Singles {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }
}

/// The positions of a word's set bits. Going through them mispredicts one branch, where a test of
/// each value would mispredict many.
struct Bits(u64);

impl Bits {
    #[inline(always)]
    fn of_non_zero(values: &[f64]) -> Self {
        let bits = values.iter().enumerate();
        Self(bits.fold(0, |word, (bit, &value)| {
            word | u64::from(value != 0.0) << bit
        }))
    }
}

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}

#[inline(always)]
fn add_scaled_with<S: Simd>(simd: S, row: &mut [Doubles], factor: f64, other: &[Doubles]) -> f64 {
    let mut squares = f64x8::splat(simd, 0.0);
    for (row, other) in row.iter_mut().zip(other) {
        let sum = row.load(simd) + other.load(simd) * factor;
        squares += sum * sum;
        sum.store_array(&mut row.0);
    }
    let (low, high) = squares.split();
    let (low, high) = (low + high).split();
    let pair = (low + high).to_array();
    pair[0] + pair[1]
}

/// Both rows are two halves of whole vectors. Sets each entry of the second half of `next` to the
/// least, up to `most`, of a price plus the entry of `last` that its shift lies before. The first
/// half gets copies of the first such entry.
pub(crate) fn least_shifted(
    last: &[i32],
    shifts: impl Iterator<Item = (usize, i32)> + Clone,
    most: i32,
    next: &mut [i32],
) {
    let width = next.len() / 2;
    let (copies, entries) = next.split_at_mut(width);
    dispatch!(*VECTORS, simd => {
        for (line, entries) in entries.as_chunks_mut::<WIDE>().0.iter_mut().enumerate() {
            let mut least = i32x16::splat(simd, most);
            for (shift, price) in shifts.clone() {
                let from = width + line * WIDE - shift.min(width);
                least = least.min(i32x16::from_slice(simd, &last[from..][..WIDE]) + price);
            }
            least.store_array(entries);
        }
        for copies in copies.as_chunks_mut::<WIDE>().0 {
            i32x16::splat(simd, entries[0]).store_array(copies);
        }
    })
}

/// `row += factor * other`, and the squared length of the result.
pub(crate) fn add_scaled(row: &mut [Doubles], factor: f64, other: &[Doubles]) -> f64 {
    dispatch!(*VECTORS, simd => add_scaled_with(simd, row, factor, other))
}

/// Adds to each row its factor times `pivot`, and renews its squared length. Rows with a zero
/// factor are skipped.
pub(crate) fn eliminate(
    rows: &mut [Doubles],
    stride: usize,
    factors: &[f64],
    pivot: &[Doubles],
    squares: &mut [f64],
) {
    dispatch!(*VECTORS, simd => {
        for (first, some) in (0..).step_by(64).zip(factors.chunks(64)) {
            for row in Bits::of_non_zero(some).map(|bit| first + bit) {
                let entries = &mut rows[row * stride..][..stride];
                squares[row] = add_scaled_with(simd, entries, factors[row], pivot);
            }
        }
    });
}

/// Adds to `sum` each of these rows times its factor, and returns the squared length of the result.
pub(crate) fn combine(
    sum: &mut [Doubles],
    rows: &[Doubles],
    stride: usize,
    factors: &[f64],
) -> f64 {
    dispatch!(*VECTORS, simd => {
        for (first, some) in (0..).step_by(64).zip(factors.chunks(64)) {
            for row in Bits::of_non_zero(some).map(|bit| first + bit) {
                let factor = factors[row];
                for (sum, row) in sum.iter_mut().zip(&rows[row * stride..]) {
                    (sum.load(simd) + row.load(simd) * factor).store_array(&mut sum.0);
                }
            }
        }
        let mut squares = f64x8::splat(simd, 0.0);
        for sum in sum.iter() {
            squares += sum.load(simd) * sum.load(simd);
        }
        squares.to_array().iter().sum()
    })
}

/// Harris's ratio test over the entries above `least`: the position of the largest entry among
/// those whose `cost / entry` is no more than the smallest `(cost + slack) / entry`.
pub(crate) fn ratio_test(
    costs: &[Doubles],
    entries: &[Doubles],
    slack: f64,
    least: f64,
) -> Option<usize> {
    dispatch!(*VECTORS, simd => {
        let never = f64x8::splat(simd, f64::INFINITY);
        let mut smallest = never;
        for (cost, entry) in costs.iter().zip(entries) {
            let ratio = (cost.load(simd).max(0.0) + slack) / entry.load(simd);
            smallest = smallest.min(entry.load(simd).simd_gt(least).select(ratio, never));
        }
        let ratio = smallest.reduce_min();
        let (mut best, mut largest) = (None, least);
        for (position, (cost, entry)) in costs.iter().zip(entries).enumerate() {
            let mut lanes = (entry.load(simd).simd_gt(largest) & cost.load(simd).simd_le(entry.load(simd) * ratio)).to_bitmask();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % LANES;
                if entry.0[lane] > largest {
                    (best, largest) = (Some(position * LANES + lane), entry.0[lane]);
                }
                lanes &= lanes - 1;
            }
        }
        best
    })
}

/// `values -= factor * row`.
pub(crate) fn subtract_scaled(values: &mut [f64], factor: f64, row: &[f32]) {
    dispatch!(*VECTORS, _simd => {
        for (value, &entry) in values.iter_mut().zip(row) {
            *value -= factor * f64::from(entry);
        }
    });
}

/// The rows whose value at `point` is below `least`, with that value. `blocks` holds, for each
/// block of rows in turn, their coefficients for each of `columns` columns.
pub(crate) fn find_violated(
    blocks: &[[Singles; BLOCK]],
    columns: usize,
    point: &[(usize, f32)],
    least: f32,
    found: &mut Vec<(usize, f32)>,
) {
    dispatch!(*VECTORS, simd => {
        for (position, block) in blocks.chunks_exact(columns).enumerate() {
            let mut sums = [f32x16::splat(simd, 0.0); BLOCK];
            for &(column, share) in point {
                for (sum, entries) in sums.iter_mut().zip(&block[column]) {
                    *sum += entries.load(simd) * share;
                }
            }
            for (part, sum) in sums.into_iter().enumerate() {
                let mut lanes = sum.simd_lt(least).to_bitmask();
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % WIDE;
                    found.push(((position * BLOCK + part) * WIDE + lane, sum.as_array()[lane]));
                    lanes &= lanes - 1;
                }
            }
        }
    });
}

/// Lowers the shortfalls for a span whose capacity has risen by `rise`.
pub(crate) fn relieve(shortfalls: &mut [Singles], rise: f32, weights: &[Singles]) {
    dispatch!(*VECTORS, simd => {
        for (shortfall, weights) in shortfalls.iter_mut().zip(weights) {
            (shortfall.load(simd) - weights.load(simd) * rise).store_array(&mut shortfall.0);
        }
    });
}

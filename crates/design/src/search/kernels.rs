//! The inner loops. Each is compiled for AVX-512, for AVX2 and portably, and one is chosen at run time.
//!
//! Sums run over a fixed number of lanes and nothing is fused, so every version gives the same bits.

#![allow(
    unsafe_code,
    reason = "`multiversion` calls the version that it has checked the processor for"
)]

use multiversion::multiversion;

pub(crate) const LANES: usize = 8;
pub(crate) const WIDE: usize = 16;
/// The vectors of cuts that one pass over a point's columns keeps in registers.
pub(crate) const BLOCK: usize = 4;

/// One cache line of a tableau row.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Doubles(pub [f64; LANES]);

/// One cache line of values, one for each of sixteen cuts.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Singles(pub [f32; WIDE]);

macro_rules! vectorised {
    ($($function:item)+) => {$(
        #[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq+avx512bw", "x86_64+avx2"))]
        $function
    )+};
}

#[inline(always)]
fn total(lanes: [f64; LANES]) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6]))
        + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}

#[inline(always)]
fn add_scaled_inline(row: &mut [Doubles], factor: f64, other: &[Doubles]) -> f64 {
    let mut squares = [0.0; LANES];
    for (row, other) in row.iter_mut().zip(other) {
        let sum: [f64; LANES] = std::array::from_fn(|lane| row.0[lane] + factor * other.0[lane]);
        squares = std::array::from_fn(|lane| squares[lane] + sum[lane] * sum[lane]);
        row.0 = sum;
    }
    total(squares)
}

vectorised! {
    /// `row += factor * other`, and the squared length of the result.
    pub(crate) fn add_scaled(row: &mut [Doubles], factor: f64, other: &[Doubles]) -> f64 {
        add_scaled_inline(row, factor, other)
    }

    /// Adds to each row its factor times `pivot`, and renews its squared length. Rows with a zero factor are skipped.
    pub(crate) fn eliminate(rows: &mut [Doubles], stride: usize, factors: &[f64], pivot: &[Doubles], squares: &mut [f64]) {
        for ((row, &factor), square) in rows.chunks_exact_mut(stride).zip(factors).zip(squares) {
            if factor != 0.0 {
                *square = add_scaled_inline(row, factor, pivot);
            }
        }
    }

    /// The smallest `(cost + slack) / entry` over the entries above `least`.
    pub(crate) fn smallest_ratio(costs: &[Doubles], entries: &[Doubles], slack: f64, least: f64) -> f64 {
        let mut smallest = [f64::INFINITY; LANES];
        for (cost, entry) in costs.iter().zip(entries) {
            smallest = std::array::from_fn(|lane| {
                let cost = if cost.0[lane] > 0.0 { cost.0[lane] } else { 0.0 };
                let ratio = (cost + slack) / entry.0[lane];
                if (entry.0[lane] > least) & (ratio < smallest[lane]) { ratio } else { smallest[lane] }
            });
        }
        smallest.into_iter().fold(f64::INFINITY, f64::min)
    }

    /// `values -= factor * row`.
    pub(crate) fn subtract_scaled(values: &mut [f64], factor: f64, row: &[f32]) {
        for (value, &entry) in values.iter_mut().zip(row) {
            *value -= factor * f64::from(entry);
        }
    }

    /// The cuts whose value at `point` is below `least`, with that value. `blocks` holds, for each block of cuts in
    /// turn, their coefficients for each of `columns` columns.
    pub(crate) fn find_violated(blocks: &[[Singles; BLOCK]], columns: usize, point: &[(usize, f32)], least: f32, found: &mut Vec<(usize, f32)>) {
        for (position, block) in blocks.chunks_exact(columns).enumerate() {
            let mut sums = [[0.0_f32; WIDE]; BLOCK];
            for &(column, share) in point {
                for (sum, entries) in sums.iter_mut().zip(&block[column]) {
                    *sum = std::array::from_fn(|lane| sum[lane] + share * entries.0[lane]);
                }
            }
            let sums = sums.as_flattened();
            if sums.iter().fold(false, |any, &sum| any | (sum < least)) {
                let first = position * BLOCK * WIDE;
                found.extend(sums.iter().enumerate().filter(|&(_, &sum)| sum < least).map(|(cut, &sum)| (first + cut, sum)));
            }
        }
    }

    /// The sum of the positive shortfalls after two spans' capacities have risen by these amounts.
    pub(crate) fn shortfall_after(shortfalls: &[Singles], first: (f32, &[Singles]), second: (f32, &[Singles])) -> f32 {
        let mut sums = [0.0_f32; WIDE];
        for ((shortfall, a), b) in shortfalls.iter().zip(first.1).zip(second.1) {
            sums = std::array::from_fn(|lane| {
                let left = shortfall.0[lane] - first.0 * a.0[lane] - second.0 * b.0[lane];
                sums[lane] + if left > 0.0 { left } else { 0.0 }
            });
        }
        let half: [f32; 8] = std::array::from_fn(|lane| sums[lane] + sums[lane + 8]);
        ((half[0] + half[4]) + (half[2] + half[6])) + ((half[1] + half[5]) + (half[3] + half[7]))
    }

    /// Lowers the shortfalls for a span whose capacity has risen by `rise`.
    pub(crate) fn relieve(shortfalls: &mut [Singles], rise: f32, weights: &[Singles]) {
        for (shortfall, weights) in shortfalls.iter_mut().zip(weights) {
            shortfall.0 = std::array::from_fn(|lane| shortfall.0[lane] - rise * weights.0[lane]);
        }
    }
}

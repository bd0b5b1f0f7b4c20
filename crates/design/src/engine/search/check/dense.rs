//! A small square system of equations, solved either way round.

#[derive(Default)]
pub(super) struct Factors {
    size: usize,
    /// Row by row: the multipliers of the elimination below the diagonal, and what it left on and
    /// above.
    entries: Vec<f64>,
    /// The row that each step swapped into place.
    swaps: Vec<usize>,
}

impl Factors {
    /// Gaussian elimination with partial pivoting. Says whether the matrix is safely regular.
    pub fn factor(&mut self, size: usize, entries: impl Iterator<Item = f64>) -> bool {
        self.size = size;
        self.entries.clear();
        self.entries.extend(entries);
        self.swaps.clear();
        for step in 0..size {
            let magnitude = |row: usize| self.entries[row * size + step].abs();
            let best = (step..size).fold(step, |best, row| {
                if magnitude(row) > magnitude(best) {
                    row
                } else {
                    best
                }
            });
            if magnitude(best) < 1e-9 {
                return false;
            }
            self.swaps.push(best);
            let (above, below) = self.entries.split_at_mut((step + 1) * size);
            let pivot = &mut above[step * size..];
            if best != step {
                pivot.swap_with_slice(&mut below[(best - step - 1) * size..][..size]);
            }
            for row in below.chunks_exact_mut(size).filter(|row| row[step] != 0.0) {
                let multiplier = row[step] / pivot[step];
                row[step] = multiplier;
                row[step + 1..]
                    .iter_mut()
                    .zip(&pivot[step + 1..])
                    .for_each(|(entry, pivot)| *entry -= multiplier * pivot);
            }
        }
        true
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..self.size]
    }

    /// Turns `b` into the `x` for which `A x = b`.
    pub fn solve(&self, values: &mut [f64]) {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        self.swaps
            .iter()
            .enumerate()
            .for_each(|(step, &other)| values.swap(step, other));
        for row in 0..self.size {
            values[row] -= dot(&self.row(row)[..row], values);
        }
        for row in (0..self.size).rev() {
            values[row] = (values[row] - dot(&self.row(row)[row + 1..], &values[row + 1..]))
                / self.row(row)[row];
        }
    }

    /// Turns `b` into the `y` for which `y A = b`.
    pub fn solve_transposed(&self, values: &mut [f64]) {
        let take = |values: &mut [f64], factor: f64, row: &[f64]| {
            values
                .iter_mut()
                .zip(row)
                .for_each(|(value, entry)| *value -= factor * entry)
        };
        for row in 0..self.size {
            values[row] /= self.row(row)[row];
            let factor = values[row];
            take(&mut values[row + 1..], factor, &self.row(row)[row + 1..]);
        }
        for row in (0..self.size).rev() {
            let factor = values[row];
            take(&mut values[..row], factor, self.row(row));
        }
        self.swaps
            .iter()
            .enumerate()
            .rev()
            .for_each(|(step, &other)| values.swap(step, other));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_round_are_solved_with_row_swaps() {
        let mut factors = Factors::default();
        assert!(factors.factor(3, [0.0, 2.0, 1.0, 1.0, 0.0, 0.0, 4.0, 0.0, 2.0].into_iter()));
        let mut values = [7.0, 1.0, 10.0];
        factors.solve(&mut values);
        assert_eq!(values, [1.0, 2.0, 3.0]);
        let mut values = [14.0, 2.0, 7.0];
        factors.solve_transposed(&mut values);
        assert_eq!(values, [1.0, 2.0, 3.0]);
        assert!(!factors.factor(2, [1.0, 2.0, 2.0, 4.0].into_iter()));
    }
}

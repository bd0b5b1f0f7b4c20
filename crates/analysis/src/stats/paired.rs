//! Two-sided tests of whether paired differences centre on zero.

use statrs::distribution::ContinuousCDF;

use super::{
    FEWEST_NETWORKS, NEGLIGIBLE, is_informative, mean, normal_tail, standard_error, student,
};

/// Up to this many differences, the signed-rank test counts every pattern of signs.
const MOST_FOR_EXACT: usize = 50;

/// The p-value of Student's paired test.
pub(crate) fn t_test(differences: &[f64]) -> Option<f64> {
    if !is_informative(differences) {
        return None;
    }
    let ratio = mean(differences)? / standard_error(differences)?;
    Some(2.0 * student(differences.len())?.sf(ratio.abs()))
}

/// The p-value of Wilcoxon's signed-rank test. Zeros are left out, and ties share their mean rank.
pub(crate) fn signed_rank_test(differences: &[f64]) -> Option<f64> {
    let mut sorted: Vec<f64> = differences
        .iter()
        .copied()
        .filter(|value| value.abs() > NEGLIGIBLE)
        .collect();
    if differences.len() < FEWEST_NETWORKS || sorted.is_empty() {
        return None;
    }
    sorted.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Twice the ranks, which makes shared ranks whole numbers.
    let mut ranks: Vec<usize> = Vec::with_capacity(sorted.len());
    for tied in sorted.chunk_by(|a, b| b.abs() - a.abs() <= NEGLIGIBLE) {
        ranks.extend(std::iter::repeat_n(
            2 * ranks.len() + tied.len() + 1,
            tied.len(),
        ));
    }
    let total: usize = ranks.iter().sum();
    let positive: usize = ranks
        .iter()
        .zip(&sorted)
        .filter(|(_, value)| **value > 0.0)
        .map(|(rank, _)| rank)
        .sum();
    let lesser = positive.min(total - positive);
    let tail = if ranks.len() <= MOST_FOR_EXACT {
        exact_tail(&ranks, lesser)
    } else {
        let deviation = ranks
            .iter()
            .map(|&rank| (rank as f64).powi(2))
            .sum::<f64>()
            .sqrt()
            / 2.0;
        normal_tail((total as f64 / 2.0 - lesser as f64) / deviation)
    };
    Some((2.0 * tail).min(1.0))
}

/// The chance that a random subset of `ranks` adds up to at most `most`.
fn exact_tail(ranks: &[usize], most: usize) -> f64 {
    let mut chances = vec![0.0; most + 1];
    chances[0] = 1.0;
    for &rank in ranks {
        for sum in (0..=most).rev() {
            chances[sum] =
                (chances[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chances[rest])) / 2.0;
        }
    }
    chances.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Student's own example (1908): extra hours of sleep under two drugs, with t = 4.06. The nine
    /// differences that are not zero all have one sign, as 2 of the 512 patterns do.
    #[test]
    fn students_sleep_data_give_the_known_values() {
        let differences = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4];
        assert!((t_test(&differences).unwrap() - 0.002833).abs() < 1e-6);
        assert_eq!(signed_rank_test(&differences), Some(2.0 / 512.0));
    }

    /// The negative rank is 2, and the subsets {}, {1} and {2} of 1 to 5 add up to no more.
    #[test]
    fn mixed_signs_count_the_subsets() {
        assert_eq!(
            signed_rank_test(&[1.0, -2.0, 3.0, 4.0, 5.0]),
            Some(6.0 / 32.0)
        );
    }

    #[test]
    fn nothing_is_tested_without_evidence() {
        for sample in [&[1.0, 2.0, 3.0][..], &[0.0; 9]] {
            assert_eq!((t_test(sample), signed_rank_test(sample)), (None, None));
        }
    }
}

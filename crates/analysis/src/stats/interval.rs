//! Student's interval for a mean.

use super::{is_informative, mean, standard_error, student};
use statrs::distribution::ContinuousCDF;

/// The 95% interval for the mean of `sample`, unless that is too small or all alike.
///
/// A bootstrap cannot reach beyond the sample's own values, and is too narrow for five of them.
pub(crate) fn of_mean(sample: &[f64]) -> Option<[f64; 2]> {
    if !is_informative(sample) {
        return None;
    }
    let reach = student(sample.len())?.inverse_cdf(0.975) * standard_error(sample)?;
    mean(sample).map(|mean| [mean - reach, mean + reach])
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn small_or_constant_samples_get_no_interval() {
        assert_eq!(of_mean(&[1.0, 2.0, 3.0, 4.0]), None);
        assert_eq!(of_mean(&[0.0; 20]), None);
    }

    /// The percentage of intervals that cover the chance with which each of `spans` is eliminated.
    fn coverage(networks: usize, spans: u32, chance: f64) -> f64 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut share = || {
            let eliminated = (0..spans).filter(|_| random.random_bool(chance));
            eliminated.count() as f64 / f64::from(spans)
        };
        let covers: Vec<f64> = (0..10_000)
            .filter_map(|_| of_mean(&(0..networks).map(|_| share()).collect::<Vec<_>>()))
            .map(|[low, high]| 100.0 * f64::from((low..=high).contains(&chance)))
            .collect();
        mean(&covers).unwrap()
    }

    #[test]
    fn intervals_cover_the_mean_93_to_97_times_in_100_from_five_networks_up() {
        for networks in [5, 6, 8, 10, 20, 50] {
            for (spans, chance) in [(19, 0.19), (19, 0.07), (190, 0.19)] {
                let covered = coverage(networks, spans, chance);
                eprintln!("{networks} networks, {chance} of {spans} spans: {covered:.1}%");
                assert!((93.0..=97.0).contains(&covered));
            }
        }
    }

    /// The limit that the manual states.
    #[test]
    fn intervals_for_a_share_that_is_mostly_zero_cover_less() {
        let covered = coverage(20, 19, 0.01);
        assert!((90.0..92.0).contains(&covered), "{covered}");
    }
}

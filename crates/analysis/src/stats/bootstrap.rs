//! Bootstrap intervals for a mean.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::{is_informative, normal_tail, reach};

/// The 95% expanded percentile interval (Hesterberg, 2015) for the mean of `sample`.
///
/// The plain percentile interval is too narrow for small samples. This one takes percentiles as
/// far out as Student's interval would reach. The seed is fixed, so a report can be made again.
pub(crate) fn interval(sample: &[f64], resamples: usize) -> Option<[f64; 2]> {
    if !is_informative(sample) {
        return None;
    }
    let size = sample.len() as f64;
    let tail = normal_tail((size / (size - 1.0)).sqrt() * reach(sample.len())?);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2000);
    let mut sums: Vec<f64> = (0..resamples)
        .map(|_| resampled_sum(sample, &mut random))
        .collect();
    let rank = (tail * (resamples - 1) as f64).round() as usize;
    Some(
        [rank, resamples - 1 - rank]
            .map(|rank| *sums.select_nth_unstable_by(rank, f64::total_cmp).1 / size),
    )
}

/// Most of a large report's time is spent here, so each random number makes two draws.
fn resampled_sum(sample: &[f64], random: &mut Xoshiro256PlusPlus) -> f64 {
    let pick = |bits: u64| sample[(bits.wrapping_mul(sample.len() as u64) >> 32) as usize];
    let mut sum = if sample.len() % 2 == 1 {
        pick(random.next_u64() >> 32)
    } else {
        0.0
    };
    for _ in 0..sample.len() / 2 {
        let bits = random.next_u64();
        sum += pick(bits >> 32) + pick(bits & 0xffff_ffff);
    }
    sum
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn small_or_constant_samples_get_no_interval() {
        assert_eq!(interval(&[1.0, 2.0, 3.0, 4.0], 1000), None);
        assert_eq!(interval(&[0.0; 20], 1000), None);
    }

    #[test]
    fn intervals_from_ten_networks_cover_the_mean_95_times_in_100() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let covers = |_: &u32| {
            let sample: Vec<f64> = (0..10)
                .map(|_| (0..4).map(|_| random.random::<f64>()).sum())
                .collect();
            let [low, high] = interval(&sample, 1000).unwrap();
            (low..=high).contains(&2.0)
        };
        let covered = (0..2000).filter(covers).count();
        assert!((1860..=1940).contains(&covered), "{covered} of 2000");
    }
}

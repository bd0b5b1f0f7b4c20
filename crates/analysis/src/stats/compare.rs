//! Comparisons of samples that are no plain differences: ratios, several groups and several tests.

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::{FEWEST_NETWORKS, NEGLIGIBLE, interval, mean, squares};

/// The ratio of the means of two paired samples, and its 95% interval. That is Student's for the
/// ratio's logarithm, with the error of the delta method.
pub(crate) fn ratio_of_means(above: &[f64], below: &[f64]) -> Option<(f64, Option<[f64; 2]>)> {
    let (top, bottom) = (mean(above)?, mean(below).filter(|&mean| mean > NEGLIGIBLE)?);
    let pulls = Vec::from_iter(above.iter().zip(below).map(|(a, b)| a / top - b / bottom));
    let ends = (top > NEGLIGIBLE)
        .then(|| interval::of_mean(&pulls))
        .flatten();
    Some((
        top / bottom,
        ends.map(|ends| ends.map(|end| top / bottom * end.exp())),
    ))
}

/// The p-value of a one-way analysis of variance.
pub(crate) fn groups_differ(groups: &[Vec<f64>]) -> Option<f64> {
    let all = groups.concat();
    let within: f64 = groups.iter().filter_map(|group| squares(group)).sum();
    if all.len() < FEWEST_NETWORKS || within < NEGLIGIBLE {
        return None;
    }
    let freedom = [groups.len() as f64 - 1.0, (all.len() - groups.len()) as f64];
    let ratio = ((squares(&all)? - within).max(0.0) / freedom[0]) / (within / freedom[1]);
    Some(FisherSnedecor::new(freedom[0], freedom[1]).ok()?.sf(ratio))
}

/// Holm's adjustment of p-values for their number.
pub(crate) fn holm(values: &[Option<f64>]) -> Vec<Option<f64>> {
    let mut sorted: Vec<f64> = values.iter().flatten().copied().collect();
    sorted.sort_by(f64::total_cmp);
    let adjusted = |own: f64| {
        let steps = sorted.iter().zip((1..=sorted.len()).rev());
        let steps = steps.take_while(|(value, _)| **value <= own);
        steps
            .fold(0.0, |most, (value, left)| (value * left as f64).max(most))
            .min(1.0)
    };
    values.iter().map(|value| value.map(adjusted)).collect()
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn intervals_cover_a_ratio_93_to_97_times_in_100() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for networks in [5, 10, 30] {
            let mut noise = || 0.4 + (0..6).map(|_| random.random::<f64>()).sum::<f64>() / 5.0;
            let covers = |_: &u32| {
                let below = Vec::from_iter((0..networks).map(|_| 10.0 * noise()));
                let above = Vec::from_iter(below.iter().map(|lost| 3.0 * lost * noise()));
                let [low, high] = ratio_of_means(&above, &below).unwrap().1.unwrap();
                (low..=high).contains(&3.0)
            };
            let covered = (0..10_000).filter(covers).count() as f64 / 100.0;
            eprintln!("a ratio over {networks} networks: {covered}%");
            assert!((93.0..=97.0).contains(&covered));
        }
    }

    #[test]
    fn holm_multiplies_by_the_tests_left_and_never_falls() {
        let adjusted = holm(&[Some(0.375), None, Some(0.125), Some(0.25)]);
        assert_eq!(adjusted, [Some(0.5), None, Some(0.375), Some(0.5)]);
    }
}

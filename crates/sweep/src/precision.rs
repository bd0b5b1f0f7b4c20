//! When enough generated networks have been solved for a precision.
//!
//! Student's interval covers too seldom if sampling stops as soon as it is narrow: a run of similar
//! networks ends it early, most of all where shares are skewed or mostly zero. So the interval here
//! is wider in two ways, both of which fade as networks are added. The variance counts one more
//! network far from the mean, after Chow and Robbins (1965), and the quantile grows with the
//! sample's skewness, as in the first term of its Edgeworth expansion.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// The further network lies at least this many spans from the mean,
const FAR_SPANS: f64 = 3.0;
/// and this many times the precision.
const FAR_PRECISIONS: f64 = 4.0;
/// Zeros do not show how much a network loses when it loses any, so among them it lies this many
/// points away.
const FAR_FROM_ZEROS: f64 = 25.0;

/// What a generator's `seeds = { precision = ... }` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Precision {
    /// The widest half of an interval, in percentage points.
    pub points: f64,
    pub at_least: usize,
    pub at_most: usize,
}

impl Precision {
    /// Whether it can be that of so many networks.
    pub fn fits(&self, networks: usize) -> bool {
        self.points > 0.0 && (2..=self.at_most).contains(&self.at_least) && self.at_most == networks
    }

    /// How many networks an interval of this half-width over `networks` of them would take.
    pub fn needed(&self, networks: usize, half_width: f64) -> usize {
        (networks as f64 * (half_width / self.points).powi(2)).ceil() as usize
    }

    /// The count that follows `networks`, if their widest interval has this half-width. It goes half
    /// of the way to what seems needed, and at most doubles, since that is only an estimate.
    pub fn next(&self, networks: usize, half_width: f64) -> Option<usize> {
        let step = (self.needed(networks, half_width).saturating_sub(networks)).div_ceil(2);
        (half_width > self.points && networks < self.at_most)
            .then(|| (networks + step.clamp(1, networks)).min(self.at_most))
    }
}

/// Half the width of the 95% interval for the mean of `shares`, which are percentages of `spans`.
/// `precision` is that at which sampling was to stop; without one, this is Student's interval.
pub fn half_width(shares: &[f64], spans: usize, precision: Option<f64>) -> Option<f64> {
    let count = shares.len() as f64;
    let mut quantile = (StudentsT::new(0.0, 1.0, count - 1.0).ok()?).inverse_cdf(0.975);
    let mean = shares.iter().sum::<f64>() / count;
    let moment = |power| (shares.iter().map(|share| (share - mean).powi(power))).sum::<f64>();
    let mut variance = moment(2) / (count - 1.0);
    if let Some(points) = precision {
        if variance > 1e-12 {
            let skewness = moment(3) / count / variance.powf(1.5);
            quantile += (2.0 * quantile.powi(2) + 1.0) * skewness.abs() / (6.0 * count.sqrt());
        }
        let zeros = shares.iter().filter(|&&share| share == 0.0).count() as f64 / count;
        let far = (FAR_SPANS * 100.0 / spans as f64)
            .max(FAR_PRECISIONS * points)
            .max(FAR_FROM_ZEROS * zeros);
        variance += far * far / count;
    }
    Some(quantile * (variance / count).sqrt())
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    const RUNS: usize = 2000;

    /// Draws a count of eliminated spans, and has this mean.
    type Law = (Box<dyn Fn(&mut Xoshiro256PlusPlus) -> usize>, f64);

    fn binomial(spans: usize, chance: f64) -> Law {
        let draw = move |random: &mut Xoshiro256PlusPlus| {
            (0..spans).filter(|_| random.random_bool(chance)).count()
        };
        (Box::new(draw), spans as f64 * chance)
    }

    fn geometric(mean: f64) -> Law {
        let draw = move |random: &mut Xoshiro256PlusPlus| {
            (0..)
                .take_while(|_| random.random_bool(mean / (1.0 + mean)))
                .count()
        };
        (Box::new(draw), mean)
    }

    /// Zero, but for a share `chance` of the networks.
    fn rarely(chance: f64, (draw, mean): Law) -> Law {
        let draw = move |random: &mut Xoshiro256PlusPlus| match random.random_bool(chance) {
            true => draw(random),
            false => 0,
        };
        (Box::new(draw), chance * mean)
    }

    /// The percentage of runs whose last interval covers the mean, and their mean count of networks.
    fn coverage(spans: usize, (draw, mean): &Law, points: f64) -> (f64, f64) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let (at_least, at_most, span) = (5, 500, 100.0 / spans as f64);
        let precision = Precision {
            points,
            at_least,
            at_most,
        };
        let (mut covered, mut networks) = (0, 0);
        for _ in 0..RUNS {
            let (mut shares, mut wanted, mut reach) = (Vec::new(), Some(at_least), 0.0);
            while let Some(count) = wanted {
                shares.resize_with(count, || span * draw(&mut random) as f64);
                reach = half_width(&shares, spans, Some(points)).unwrap();
                wanted = precision.next(count, reach);
            }
            let found = shares.iter().sum::<f64>() / shares.len() as f64;
            covered += usize::from((found - span * mean).abs() <= reach);
            networks += shares.len();
        }
        let each = |total: usize| total as f64 / RUNS as f64;
        (100.0 * each(covered), each(networks))
    }

    #[test]
    fn intervals_that_stop_at_a_precision_cover_93_times_in_100() {
        let mut least = 100.0_f64;
        for (name, spans, law) in [
            ("symmetric", 19, binomial(19, 0.19)),
            ("symmetric", 190, binomial(190, 0.19)),
            ("skewed", 19, binomial(19, 0.07)),
            ("skewed", 57, geometric(2.0)),
            ("skewed", 190, geometric(6.0)),
            ("mostly zero", 19, binomial(19, 0.01)),
            ("mostly zero", 19, rarely(0.15, binomial(19, 0.16))),
            ("mostly zero", 57, rarely(0.2, binomial(57, 0.1))),
            ("mostly zero", 190, rarely(0.2, binomial(190, 0.06))),
        ] {
            for points in [1.0, 2.0] {
                let (covered, networks) = coverage(spans, &law, points);
                eprintln!("{name}, {spans} spans, ±{points}: {covered:.1}% with {networks:.0}");
                least = least.min(covered);
            }
        }
        assert!(least >= 93.0, "{least}");
    }

    #[test]
    fn without_a_precision_the_interval_is_students() {
        // The standard error is 1/√2, and the quantile for 4 degrees of freedom 2.776445.
        let reach = half_width(&[1.0, 2.0, 3.0, 4.0, 5.0], 10, None).unwrap();
        assert!((reach - 1.963243).abs() < 1e-6, "{reach}");
        assert_eq!(half_width(&[1.0], 10, Some(1.0)), None);
    }
}

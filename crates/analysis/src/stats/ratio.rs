//! The distribution of a slope over its standard error, where few networks may decide both.
//!
//! Student's t holds only if all networks weigh alike in the standard error. With normal errors the
//! ratio is `Z / sqrt(sum of weight * chi-square)`, and the weights follow from the layout of the
//! study alone (Bell and McCaffrey, 2002). Their approximation of it by a t with fewer degrees of
//! freedom covers over 99% where two networks carry a slope, so it is worked out in full.

use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

use nalgebra::{DMatrix, DVector};

/// The networks that weigh most get a chi-square each. The others share one.
const MOST_APART: usize = 64;

/// The squared sines of angles spread evenly over a right angle, at which integrals are sampled.
static SINES: LazyLock<[f64; 256]> = LazyLock::new(|| {
    std::array::from_fn(|step| (FRAC_PI_2 * (step as f64 + 0.5) / 256.0).sin().powi(2))
});

pub(super) struct Ratio {
    /// The weights of chi-squares with one degree of freedom.
    weights: Vec<f64>,
    /// The weight and the degrees of freedom of the chi-square that stands for the rest.
    rest: Option<(f64, f64)>,
}

impl Ratio {
    /// The weights are the eigenvalues of the matrix that has `own` on its diagonal, less the
    /// product of each two networks' `shared` vectors.
    pub(super) fn new(mut networks: Vec<(f64, DVector<f64>)>) -> Self {
        let diagonal = |(own, shared): &(f64, DVector<f64>)| own - shared.norm_squared();
        networks.sort_by(|a, b| diagonal(b).total_cmp(&diagonal(a)));
        let apart = networks.len().min(MOST_APART);
        let matrix = DMatrix::from_fn(apart, apart, |g, h| {
            f64::from(g == h) * networks[g].0 - networks[g].1.dot(&networks[h].1)
        });
        let mut weights: Vec<f64> = matrix.symmetric_eigenvalues().iter().copied().collect();
        weights.retain(|&weight| weight > 0.0);

        // The rest is given the mean and the variance that the whole matrix leaves for it.
        let size = networks.first().map_or(0, |(_, shared)| shared.len());
        let mut products = DMatrix::zeros(size, size);
        let (mut sum, mut squares) = (0.0, 0.0);
        for network @ (own, shared) in &networks {
            products.ger(1.0, shared, shared, 1.0);
            sum += diagonal(network);
            squares += own * (own - 2.0 * shared.norm_squared());
        }
        sum -= weights.iter().sum::<f64>();
        squares += products.norm_squared() - weights.iter().map(|w| w * w).sum::<f64>();
        let rest = (apart < networks.len() && sum > 0.0 && squares > 0.0)
            .then(|| (squares / sum, sum * sum / squares));
        Self { weights, rest }
    }

    /// The chance of a ratio beyond `value` on either side, by Craig's form of the normal tail.
    pub(super) fn p_value(&self, value: f64) -> f64 {
        let at = |sine: &f64| {
            let scale = value * value / sine;
            let rest = self.rest.map_or(1.0, |(weight, freedom)| {
                (1.0 + scale * weight).powf(freedom)
            });
            let product = self
                .weights
                .iter()
                .fold(rest, |product, weight| product * (1.0 + scale * weight));
            product.sqrt().recip()
        };
        SINES.iter().map(at).sum::<f64>() / SINES.len() as f64
    }

    /// How many standard errors a 95% interval reaches each way.
    pub(super) fn reach(&self) -> f64 {
        let (mut low, mut high) = (1e-3_f64, 1e3_f64);
        for _ in 0..26 {
            let middle = (low * high).sqrt();
            match self.p_value(middle) > 0.05 {
                true => low = middle,
                false => high = middle,
            }
        }
        high
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean of equal networks, for which tables of Student's t give the answer.
    #[test]
    fn networks_that_weigh_alike_give_students_t() {
        for (count, student) in [(2, 12.7062), (5, 2.7764), (31, 2.0423), (121, 1.9799)] {
            let own = 1.0 / (count - 1) as f64;
            let shared = DVector::from_element(1, (own / count as f64).sqrt());
            let reach = Ratio::new(vec![(own, shared); count]).reach();
            assert!((reach - student).abs() < 2e-4, "{count}: {reach}");
        }
    }
}

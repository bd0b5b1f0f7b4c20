//! Least squares, with intervals that allow for the cells of a network being alike.

use std::collections::BTreeMap;

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::ratio::Ratio;
use super::{FEWEST_NETWORKS, NEGLIGIBLE};

/// One cell.
pub(crate) struct Observation {
    pub network: usize,
    pub terms: Vec<f64>,
    pub response: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slope {
    pub estimate: f64,
    pub standard_error: f64,
    /// The 95% interval. There is none, and no p-value, if the fit is exact.
    pub interval: Option<[f64; 2]>,
    pub p_value: Option<f64>,
    /// What the fit rests on.
    pub cells: usize,
    pub networks: usize,
    /// The share of the response's variance that the whole fit explains, if it has any.
    pub r_squared: Option<f64>,
}

/// Fits the response to a constant and the terms, with the same weight for each network.
///
/// There is a slope for each term, but for those whose effect the data cannot tell from that of the
/// terms before. Standard errors come from refitting without each network in turn (the jackknife
/// known as CR3), and intervals from their [`Ratio`]. `None` if there are too few networks.
pub(crate) fn fit(cells: &[Observation]) -> Option<Vec<Option<Slope>>> {
    let moments = moments(cells);
    let networks = moments.len();
    if networks < FEWEST_NETWORKS {
        return None;
    }
    let total: DMatrix<f64> = moments.iter().sum();
    let response = total.nrows() - 1;
    let others: Vec<DMatrix<f64>> = moments.iter().map(|one| &total - one).collect();

    // A term stays if the fit can be made with it whichever network is left out.
    let mut kept = vec![0];
    for term in 1..response {
        kept.push(term);
        if !others.iter().all(|rest| factors(rest, &kept).is_some()) {
            kept.pop();
        }
    }
    let size = kept.len();
    let targets =
        |moments: &DMatrix<f64>| DVector::from_fn(size, |i, _| moments[(kept[i], response)]);
    let whole = factors(&total, &kept)?;
    let estimates = whole.solve(&targets(&total));
    let refit = |rest: &DMatrix<f64>| {
        let inverse = factors(rest, &kept)?.inverse();
        Some((&inverse * targets(rest) - &estimates, inverse))
    };
    let refits: Vec<_> = others.iter().map(refit).collect::<Option<_>>()?;
    let moments: Vec<_> = moments.iter().map(|one| among(one, &kept)).collect();

    let level = total[(0, response)].powi(2) / total[(0, 0)];
    let variation = total[(response, response)] - level;
    let explained = estimates.dot(&targets(&total)) - level;
    let shrinkage = (networks - 1) as f64 / networks as f64;
    let (inverse, root) = (whole.inverse(), whole.l());

    let slope = |term: usize| {
        let place = kept.iter().position(|&other| other == term)?;
        let estimate = estimates[place];
        let spread: f64 = refits.iter().map(|(shift, _)| shift[place].powi(2)).sum();
        let standard_error = (spread * shrinkage).sqrt();

        // How each network's residuals move the slope, in units of the slope's own deviation.
        let scale = (shrinkage / inverse[(place, place)]).sqrt();
        let influence = |((_, without), one): (&(_, DMatrix<f64>), &DMatrix<f64>)| {
            let pull: DVector<f64> = without.column(place) * scale;
            let moved = one * &pull;
            Some((pull.dot(&moved), root.solve_lower_triangular(&moved)?))
        };
        let influences = refits.iter().zip(&moments).map(influence);
        let ratio = Ratio::new(influences.collect::<Option<_>>()?);
        let varies = standard_error > NEGLIGIBLE;
        let reach = ratio.reach() * standard_error;
        Some(Slope {
            estimate,
            standard_error,
            interval: varies.then_some([estimate - reach, estimate + reach]),
            p_value: varies.then(|| ratio.p_value(estimate / standard_error)),
            cells: cells.len(),
            networks,
            r_squared: (variation > NEGLIGIBLE).then(|| explained / variation),
        })
    };
    Some((1..response).map(slope).collect())
}

/// For each network, the mean products of the constant, the terms and the response, in that order.
/// All but the constant are centred first, which keeps the sums well conditioned.
fn moments(cells: &[Observation]) -> Vec<DMatrix<f64>> {
    let size = cells.first().map_or(0, |cell| cell.terms.len()) + 2;
    let row = |cell: &Observation| {
        let values = [1.0].into_iter().chain(cell.terms.iter().copied());
        DVector::from_iterator(size, values.chain([cell.response]))
    };
    let mut centre = (cells.iter()).fold(DVector::zeros(size), |sum, cell| sum + row(cell));
    centre /= cells.len().max(1) as f64;
    centre[0] = 0.0;
    let mut sums = BTreeMap::new();
    for cell in cells {
        let row = row(cell) - &centre;
        let sum = (sums.entry(cell.network)).or_insert_with(|| DMatrix::zeros(size, size));
        sum.ger(1.0, &row, &row, 1.0);
    }
    sums.into_values().map(|sum| &sum / sum[(0, 0)]).collect()
}

fn among(moments: &DMatrix<f64>, terms: &[usize]) -> DMatrix<f64> {
    DMatrix::from_fn(terms.len(), terms.len(), |i, j| {
        moments[(terms[i], terms[j])]
    })
}

/// Factors the normal equations for `terms`, unless one is all but a combination of the others.
fn factors(moments: &DMatrix<f64>, terms: &[usize]) -> Option<Cholesky<f64, Dyn>> {
    let factors = among(moments, terms).cholesky()?;
    let is_own = |(i, &term): (usize, &usize)| {
        factors.l_dirty()[(i, i)].powi(2) > 1e-8 * moments[(term, term)].max(1.0)
    };
    terms.iter().enumerate().all(is_own).then_some(factors)
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    const SLOPES: [f64; 3] = [0.7, 1.2, 4.0];

    /// Networks of these sizes under three schemes. A network's cells share most of their noise,
    /// whose deviation goes with the size to the power `growth`.
    fn simulated(sizes: &[f64], growth: f64, random: &mut Xoshiro256PlusPlus) -> Vec<Observation> {
        let mut noise = || (0..12).map(|_| random.random::<f64>() - 0.5).sum::<f64>();
        let mut cells = Vec::new();
        for (network, &size) in sizes.iter().enumerate() {
            let shared = 4.0 * noise();
            for economy in [22.0, 29.0, 35.0] {
                let terms = vec![size, economy, [3.0, 4.0, 3.5, 4.5, 3.2][network % 5]];
                let expected: f64 = terms.iter().zip(SLOPES).map(|(x, slope)| x * slope).sum();
                cells.push(Observation {
                    network,
                    terms,
                    response: expected + (shared + 2.0 * noise()) * (size / 10.0).powf(growth),
                });
            }
        }
        cells
    }

    /// The percentage of intervals that cover each of the true slopes.
    fn coverage(sizes: &[f64], growth: f64) -> [f64; 3] {
        const CAMPAIGNS: u32 = 2000;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut covered = [0; 3];
        for _ in 0..CAMPAIGNS {
            let slopes = fit(&simulated(sizes, growth, &mut random)).unwrap();
            for ((count, slope), truth) in covered.iter_mut().zip(slopes).zip(SLOPES) {
                let [low, high] = slope.unwrap().interval.unwrap();
                *count += u32::from((low..=high).contains(&truth));
            }
        }
        let covered = covered.map(|count| f64::from(100 * count) / f64::from(CAMPAIGNS));
        eprintln!("{sizes:?}, growth {growth}: {covered:?}");
        covered
    }

    fn lopsided() -> Vec<f64> {
        [[6.0, 8.0, 10.0].repeat(6), vec![30.0; 2]].concat()
    }

    #[test]
    fn intervals_cover_the_slopes_93_to_97_times_in_100_from_five_networks_up() {
        let five = vec![6.0, 8.0, 10.0, 12.0, 14.0];
        let studies = [
            (five.clone(), 0.0),
            (five, -0.5),
            ([6.0, 8.0, 10.0, 14.0].repeat(2), -0.5),
            ([6.0, 8.0, 10.0, 14.0, 30.0, 100.0].repeat(4), 0.0),
            (lopsided(), 0.0),
        ];
        for (sizes, growth) in studies {
            let covered = coverage(&sizes, growth);
            assert!(covered.iter().all(|share| (93.0..=97.0).contains(share)));
        }
    }

    /// The limit that the manual states: two networks say little of their own spread.
    #[test]
    fn two_large_networks_with_a_spread_of_their_own_shift_the_coverage() {
        assert!((97.5..99.5).contains(&coverage(&lopsided(), -0.5)[0]));
        assert!((88.0..92.0).contains(&coverage(&lopsided(), 0.5)[0]));
    }

    fn some_cells(sizes: &[f64]) -> Vec<Observation> {
        simulated(sizes, 0.0, &mut Xoshiro256PlusPlus::seed_from_u64(1))
    }

    #[test]
    fn a_term_that_the_data_cannot_tell_apart_gets_no_slope() {
        let mut cells = some_cells(&lopsided());
        for cell in &mut cells {
            let (size, economy) = (cell.terms[0], cell.terms[1]);
            let one_network = f64::from(cell.network == 3);
            cell.terms = vec![size, 2.0 * size + 1.0, one_network, 0.0, economy];
        }
        let slopes = fit(&cells).unwrap();
        assert_eq!(
            slopes.iter().map(Option::is_some).collect::<Vec<_>>(),
            [true, false, false, false, true]
        );
        let size = slopes[0].unwrap();
        assert_eq!((size.cells, size.networks), (60, 20));
    }

    #[test]
    fn a_network_with_more_cells_weighs_no_more() {
        let mut cells = some_cells(&lopsided());
        let before = fit(&cells).unwrap()[0].unwrap();
        cells.extend(some_cells(&lopsided()).split_off(57));
        let after = fit(&cells).unwrap()[0].unwrap();
        assert!((before.estimate - after.estimate).abs() < 1e-9);
    }

    #[test]
    fn four_networks_are_too_few() {
        assert!(fit(&some_cells(&[6.0, 8.0, 10.0, 12.0])).is_none());
        assert!(fit(&[]).is_none());
    }
}

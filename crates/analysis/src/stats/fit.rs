//! Least squares, with intervals that allow for the cells of a network being alike.

use nalgebra::{DMatrix, DVector};
use polars::prelude::*;
use statrs::distribution::ContinuousCDF;

use super::{FEWEST_NETWORKS, NEGLIGIBLE, reach, student};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slope {
    pub estimate: f64,
    pub standard_error: f64,
    /// The 95% interval. There is none, and no p-value, if the fit is exact.
    pub interval: Option<[f64; 2]>,
    pub p_value: Option<f64>,
}

#[derive(Debug)]
pub(crate) struct Fit {
    /// One for each term; `None` where the data cannot tell its effect from those of the terms
    /// before it.
    pub slopes: Vec<Option<Slope>>,
    pub cells: usize,
    pub networks: usize,
    /// The share of the response's variance that the fit explains, if it has any.
    pub r_squared: Option<f64>,
}

/// Fits `response` to a constant and `terms`, on the rows that have them all.
///
/// The standard errors come from refitting without each network in turn (the jackknife known as
/// CR3), which holds its level with few networks better than the usual sandwich estimate does.
/// `None` if there are too few networks.
pub(crate) fn fit(
    cells: LazyFrame,
    network: Expr,
    response: Expr,
    terms: &[Expr],
) -> PolarsResult<Option<Fit>> {
    let moments = moments(cells, network, response, terms)?;
    let networks = moments.len();
    if networks < FEWEST_NETWORKS {
        return Ok(None);
    }
    let total: DMatrix<f64> = moments.iter().sum();
    let response = terms.len() + 1;

    // A term stays if the fit can be made with it whichever network is left out.
    let mut kept = vec![0];
    let mut refits = Vec::new();
    for term in 1..response {
        let tried = [&kept[..], &[term]].concat();
        if let Some(fits) = moments
            .iter()
            .map(|one| solve(&(&total - one), &tried, response))
            .collect()
        {
            (kept, refits) = (tried, fits);
        }
    }
    let Some(estimates) = solve(&total, &kept, response) else {
        return Ok(None);
    };

    let slope = |term: usize| {
        let place = kept.iter().position(|&other| other == term)?;
        let estimate = estimates[place];
        let spread: f64 = refits
            .iter()
            .map(|refit: &DVector<f64>| (refit[place] - estimate).powi(2))
            .sum();
        let standard_error = (spread * (networks - 1) as f64 / networks as f64).sqrt();
        let (reach, student) = (reach(networks)? * standard_error, student(networks)?);
        let varies = standard_error > NEGLIGIBLE;
        Some(Slope {
            estimate,
            standard_error,
            interval: varies.then_some([estimate - reach, estimate + reach]),
            p_value: varies.then(|| 2.0 * student.sf(estimate.abs() / standard_error)),
        })
    };
    let explained: f64 = kept
        .iter()
        .zip(&estimates)
        .map(|(&term, estimate)| estimate * total[(term, response)])
        .sum();
    let variation = total[(response, response)];
    Ok(Some(Fit {
        slopes: (1..response).map(slope).collect(),
        cells: total[(0, 0)].round() as usize,
        networks,
        r_squared: (variation > NEGLIGIBLE).then(|| explained / variation),
    }))
}

/// For each network, the sums of products of the constant, the terms and the response, in that
/// order. All but the constant are centred first, which keeps the sums well conditioned.
fn moments(
    cells: LazyFrame,
    network: Expr,
    response: Expr,
    terms: &[Expr],
) -> PolarsResult<Vec<DMatrix<f64>>> {
    let size = terms.len() + 2;
    let name = |index: usize| format!("v{index}");
    let variables = terms
        .iter()
        .chain([&response])
        .zip(1..)
        .map(|(value, index)| value.clone().alias(name(index)));
    let centred = (1..size).map(|index| col(name(index)) - col(name(index)).mean());
    let pairs: Vec<_> = (0..size)
        .flat_map(|i| (0..=i).map(move |j| (i, j)))
        .collect();
    let product = |&(i, j): &(usize, usize)| format!("p{i}_{j}");
    let sums = cells
        .select(
            variables
                .chain([network.alias("network")])
                .collect::<Vec<_>>(),
        )
        .drop_nulls(None)
        .with_columns(
            centred
                .chain([lit(1.0_f64).alias(name(0))])
                .collect::<Vec<_>>(),
        )
        .with_columns(
            pairs
                .iter()
                .map(|pair| (col(name(pair.0)) * col(name(pair.1))).alias(product(pair)))
                .collect::<Vec<_>>(),
        )
        .group_by_stable([col("network")])
        .agg(
            pairs
                .iter()
                .map(|pair| col(product(pair)).sum())
                .collect::<Vec<_>>(),
        )
        .collect()?;
    let mut moments = vec![DMatrix::zeros(size, size); sums.height()];
    for pair @ &(i, j) in &pairs {
        for (matrix, sum) in moments
            .iter_mut()
            .zip(sums.column(&product(pair))?.f64()?.into_no_null_iter())
        {
            (matrix[(i, j)], matrix[(j, i)]) = (sum, sum);
        }
    }
    Ok(moments)
}

/// Solves the normal equations for `terms`, unless one is all but a combination of the others.
fn solve(moments: &DMatrix<f64>, terms: &[usize], response: usize) -> Option<DVector<f64>> {
    let size = terms.len();
    let factors = DMatrix::from_fn(size, size, |i, j| moments[(terms[i], terms[j])]).cholesky()?;
    let is_own = |(i, &term): (usize, &usize)| {
        factors.l_dirty()[(i, i)].powi(2) > 1e-8 * moments[(term, term)].max(1.0)
    };
    let independent = terms.iter().enumerate().all(is_own);
    independent.then(|| {
        factors.solve(&DVector::from_fn(size, |i, _| {
            moments[(terms[i], response)]
        }))
    })
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// Networks of 6, 8, ... nodes with three cells each, which share most of their noise.
    fn simulated(networks: usize, random: &mut Xoshiro256PlusPlus) -> LazyFrame {
        let mut noise =
            |spread: f64| spread * (0..3).map(|_| random.random::<f64>() - 0.5).sum::<f64>();
        let (mut ids, mut sizes, mut economies, mut shares) = (vec![], vec![], vec![], vec![]);
        for network in 0..networks {
            let (size, shared) = (6.0 + 2.0 * (network % 6) as f64, noise(8.0));
            for economy in [22.0, 29.0, 35.0] {
                ids.push(network as i64);
                sizes.push(size);
                economies.push(economy);
                shares.push(0.7 * size + 1.2 * economy + shared + noise(0.3 * size));
            }
        }
        df!("id" => ids, "size" => sizes, "economy" => economies, "share" => shares)
            .unwrap()
            .lazy()
    }

    #[test]
    fn the_interval_covers_a_known_slope_95_times_in_100() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut covered = [0; 2];
        for _ in 0..1000 {
            let terms = [col("size"), col("economy")];
            let fit = fit(simulated(24, &mut random), col("id"), col("share"), &terms)
                .unwrap()
                .unwrap();
            for ((count, slope), truth) in covered.iter_mut().zip(fit.slopes).zip([0.7, 1.2]) {
                let [low, high] = slope.unwrap().interval.unwrap();
                *count += usize::from((low..=high).contains(&truth));
            }
        }
        eprintln!("covered: {covered:?} of 1000");
        assert!(
            covered.iter().all(|count| (930..=975).contains(count)),
            "{covered:?} of 1000"
        );
    }

    #[test]
    fn a_term_that_the_data_cannot_tell_apart_gets_no_slope() {
        let cells = simulated(12, &mut Xoshiro256PlusPlus::seed_from_u64(1));
        let one_network = col("id").eq(lit(3)).cast(DataType::Float64);
        let terms = [
            col("size"),
            col("size") * lit(2.0) + lit(1.0),
            one_network,
            col("size") * lit(0.0),
            col("economy"),
        ];
        let fit = fit(cells, col("id"), col("share"), &terms)
            .unwrap()
            .unwrap();
        assert_eq!(
            fit.slopes.iter().map(Option::is_some).collect::<Vec<_>>(),
            [true, false, false, false, true]
        );
        assert_eq!((fit.cells, fit.networks), (36, 12));
    }

    #[test]
    fn four_networks_are_too_few() {
        let cells = simulated(4, &mut Xoshiro256PlusPlus::seed_from_u64(1));
        assert!(
            fit(cells, col("id"), col("share"), &[col("size")])
                .unwrap()
                .is_none()
        );
    }
}

//! Intervals, tests and fits. The unit of every sample is a network, never a cell.

pub(crate) mod compare;
pub(crate) mod fit;
pub(crate) mod interval;
pub(crate) mod paired;
mod ratio;

use std::collections::BTreeMap;

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// With fewer networks than this, no interval or test is given.
pub(crate) const FEWEST_NETWORKS: usize = 5;

/// Values closer than this differ only by rounding.
const NEGLIGIBLE: f64 = 1e-9;

pub(crate) fn mean(sample: &[f64]) -> Option<f64> {
    (!sample.is_empty()).then(|| sample.iter().sum::<f64>() / sample.len() as f64)
}

/// The mean of the values of each key, in the order of the keys.
pub(crate) fn means_by<K: Ord>(values: impl IntoIterator<Item = (K, f64)>) -> BTreeMap<K, f64> {
    let mut sums = BTreeMap::new();
    for (key, value) in values {
        let (sum, count) = sums.entry(key).or_insert((0.0, 0.0));
        (*sum, *count) = (*sum + value, *count + 1.0);
    }
    sums.into_iter()
        .map(|(key, (sum, count))| (key, sum / count))
        .collect()
}

/// Whether `sample` is large and varied enough to say anything about its spread.
fn is_informative(sample: &[f64]) -> bool {
    sample.len() >= FEWEST_NETWORKS
        && sample
            .iter()
            .any(|value| (value - sample[0]).abs() > NEGLIGIBLE)
}

/// Student's distribution for a sample of `size`.
fn student(size: usize) -> Option<StudentsT> {
    StudentsT::new(0.0, 1.0, size as f64 - 1.0).ok()
}

/// The standard deviation, of two or more values.
pub(crate) fn deviation(sample: &[f64]) -> Option<f64> {
    let freedom = sample.len().checked_sub(1).filter(|&freedom| freedom > 0)?;
    Some((squares(sample)? / freedom as f64).sqrt())
}

/// The standard error of the mean of `sample`.
fn standard_error(sample: &[f64]) -> Option<f64> {
    Some(deviation(sample)? / (sample.len() as f64).sqrt())
}

/// The sum of the squared distances from the mean.
fn squares(sample: &[f64]) -> Option<f64> {
    let mean = mean(sample)?;
    Some(sample.iter().map(|value| (value - mean).powi(2)).sum())
}

/// Pearson's correlation, if both samples vary.
pub(crate) fn correlation(first: &[f64], second: &[f64]) -> Option<f64> {
    let (a, b) = (mean(first)?, mean(second)?);
    let products: f64 = first
        .iter()
        .zip(second)
        .map(|(x, y)| (x - a) * (y - b))
        .sum();
    let spread = (squares(first)? * squares(second)?).sqrt();
    (spread > NEGLIGIBLE).then(|| products / spread)
}

/// The chance of a standard normal value above `z`.
fn normal_tail(z: f64) -> f64 {
    Normal::standard().sf(z)
}

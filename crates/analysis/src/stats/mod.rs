//! Intervals, tests and fits. The unit of every sample is a network, never a cell.

pub(crate) mod bootstrap;
pub(crate) mod fit;
pub(crate) mod paired;

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// With fewer networks than this, no interval or test is given.
pub(crate) const FEWEST_NETWORKS: usize = 5;

/// Values closer than this differ only by rounding.
const NEGLIGIBLE: f64 = 1e-9;

pub(crate) fn mean(sample: &[f64]) -> Option<f64> {
    (!sample.is_empty()).then(|| sample.iter().sum::<f64>() / sample.len() as f64)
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

/// How many standard errors a 95% interval reaches each way, for a sample of `size`.
fn reach(size: usize) -> Option<f64> {
    Some(student(size)?.inverse_cdf(0.975))
}

/// The chance of a standard normal value above `z`.
fn normal_tail(z: f64) -> f64 {
    Normal::standard().sf(z)
}

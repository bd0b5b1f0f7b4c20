//! Span lengths in whole numbers.

use crate::Span;

/// Span lengths as whole numbers, so that 0.1 + 0.2 ties with 0.3 whatever the order of adding.
pub(crate) struct Lengths {
    whole: Vec<u64>,
    scale: f64,
}

impl Lengths {
    /// Keeps 13 digits of the longest span.
    pub fn new(spans: &[Span]) -> Self {
        let longest = spans.iter().fold(0.0, |longest, s| s.length.max(longest));
        let mut scale = 1e-3;
        for power in [
            1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e18,
        ] {
            if longest * power < 1e13 {
                scale = power;
            }
        }
        Self {
            whole: spans
                .iter()
                .map(|s| (s.length * scale).round() as u64)
                .collect(),
            scale,
        }
    }

    /// Weights that order paths by length, then by hops.
    pub fn length_first(&self) -> Vec<u128> {
        self.whole
            .iter()
            .map(|&length| u128::from(length) << 64 | 1)
            .collect()
    }

    /// Weights that order paths by hops, then by length.
    pub fn hops_first(&self) -> Vec<u128> {
        self.whole
            .iter()
            .map(|&length| 1 << 64 | u128::from(length))
            .collect()
    }

    /// The length and hops of a path that costs `cost` under [`Self::length_first`].
    pub fn split(&self, cost: u128) -> (f64, u64) {
        ((cost >> 64) as u64 as f64 / self.scale, cost as u64)
    }
}

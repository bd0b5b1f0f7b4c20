//! How much of a cut span is restored.

use serde::{Deserialize, Serialize};

use crate::error::{Error, require};

/// The share of a span's working units that must be restored when it is cut, held exactly in
/// millionths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RestorationLevel(u32);

impl RestorationLevel {
    /// Every working unit is restored.
    pub const FULL: Self = Self(Self::WHOLE as u32);
    /// The span is not protected.
    pub const NONE: Self = Self(0);
    pub(crate) const WHOLE: u64 = 1_000_000;

    /// A share from 0 to 1, to six decimal places.
    pub fn new(share: f64) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&share), || {
            format!("the restoration level {share} is not between 0 and 1")
        })?;
        Ok(Self((share * Self::WHOLE as f64).round() as u32))
    }

    /// The share, from 0 to 1.
    pub fn share(self) -> f64 {
        f64::from(self.0) / Self::WHOLE as f64
    }

    pub(crate) fn millionths(self) -> u64 {
        u64::from(self.0)
    }

    /// The least fraction that is not under this share and has a denominator of at most `most`. For
    /// up to `most` working units, it asks for the same whole number to be restored.
    pub(crate) fn fraction_up_to(self, most: u64) -> (u64, u64) {
        let mut least = (1, 1);
        for denominator in 1..=most.min(Self::WHOLE) {
            if least.0 * Self::WHOLE == self.millionths() * least.1 {
                break;
            }
            if self.of(denominator) * least.1 < least.0 * denominator {
                least = (self.of(denominator), denominator);
            }
        }
        least
    }

    /// The units to restore out of `working`: the right-hand side of equation 2.
    pub(crate) fn of(self, working: u64) -> u64 {
        if self == Self::FULL {
            working
        } else {
            (working * self.millionths()).div_ceil(Self::WHOLE)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_fraction_asks_for_the_same_units() {
        for share in [0.0, 0.000_001, 1.0 / 3.0, 0.5, 2.0 / 3.0, 0.9, 1.0] {
            let level = RestorationLevel::new(share).unwrap();
            let (numerator, denominator) = level.fraction_up_to(50);
            assert!(denominator <= 50);
            assert!((0..=50).all(|working| (working * numerator).div_ceil(denominator) == level.of(working)), "{share}");
        }
    }
}

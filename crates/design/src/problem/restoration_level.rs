//! How much of a cut span is restored.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::error::{Error, require};

const MILLION: u64 = 1_000_000;
/// The most decimal places whose denominator fits in 64 bits.
const MAX_PLACES: u32 = 19;

/// The share of a span's working units that must be restored when it is cut, held as an exact
/// fraction. It parses from a decimal such as `0.8`, or a fraction such as `1/6`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RestorationLevel {
    /// In lowest terms.
    numerator: u64,
    denominator: u64,
}

impl RestorationLevel {
    /// Every working unit is restored.
    pub const FULL: Self = Self {
        numerator: 1,
        denominator: 1,
    };
    /// The span is not protected.
    pub const NONE: Self = Self {
        numerator: 0,
        denominator: 1,
    };

    /// A share from 0 to 1. If it is the quotient of two whole numbers up to a million, as
    /// `5.0 / 6.0` is, the level is that fraction. Otherwise it is the decimal that the share prints
    /// as, rounded up if that has more than 19 places.
    pub fn new(share: f64) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&share), || out_of_range(share))?;
        let whole = 10_u64.pow(MAX_PLACES);
        let printed = (share.to_string().parse())
            .unwrap_or_else(|_| Self::reduced((share * whole as f64).ceil() as u64, whole));
        let neighbours = printed.neighbours(MILLION);
        Ok(neighbours
            .into_iter()
            .find(|level| level.share() == share)
            .unwrap_or(printed))
    }

    /// The nearest `f64` to the share.
    pub fn share(self) -> f64 {
        if self.denominator <= 1 << f64::MANTISSA_DIGITS || self.numerator == 0 {
            return self.numerator as f64 / self.denominator as f64;
        }
        // Divided in whole numbers, with a last bit for any remainder, it is rounded only once.
        let (numerator, denominator) = self.wide();
        let shift = numerator.leading_zeros();
        let shifted = numerator << shift;
        ((shifted / denominator) | u128::from(!shifted.is_multiple_of(denominator))) as f64
            / (1_u128 << shift) as f64
    }

    /// The numerator and the denominator, in lowest terms.
    pub fn fraction(self) -> (u64, u64) {
        (self.numerator, self.denominator)
    }

    /// The least fraction that is not under this share and has a denominator of at most `most`. For
    /// up to `most` working units, it asks for the same whole number to be restored.
    pub(crate) fn fraction_up_to(self, most: u64) -> (u64, u64) {
        self.neighbours(most)[1].fraction()
    }

    /// A level that asks for the same as this one of up to `most` working units, and whose
    /// denominator is at most `most` or a million.
    pub(crate) fn simplified_for(self, most: u64) -> Self {
        if self.denominator <= MILLION {
            self
        } else {
            self.neighbours(most)[1]
        }
    }

    /// The units to restore out of `working`: the right-hand side of equation 2.
    pub(crate) fn of(self, working: u64) -> u64 {
        if self.denominator == 1 {
            return working * self.numerator;
        }
        match working.checked_mul(self.numerator) {
            Some(product) => product.div_ceil(self.denominator),
            None => (u128::from(working) * self.wide().0).div_ceil(self.wide().1) as u64,
        }
    }

    /// The share of `units`, rounded down.
    pub(crate) fn at_most_of(self, units: u64) -> u64 {
        (u128::from(units) * self.wide().0 / self.wide().1) as u64
    }

    /// The least whole number of which `units` are no more than this share. It must be above zero.
    pub(crate) fn holding(self, units: u64) -> u64 {
        let whole = (u128::from(units) * self.wide().1).div_ceil(self.wide().0);
        u64::try_from(whole).unwrap_or(u64::MAX)
    }

    /// The product of two shares, unless its denominator passes 64 bits.
    pub(crate) fn times(self, other: Self) -> Option<Self> {
        let first = Self::reduced(self.numerator, other.denominator);
        let second = Self::reduced(other.numerator, self.denominator);
        Some(Self::reduced(
            first.numerator.checked_mul(second.numerator)?,
            first.denominator.checked_mul(second.denominator)?,
        ))
    }

    fn reduced(numerator: u64, denominator: u64) -> Self {
        let (mut common, mut rest) = (denominator, numerator);
        while rest > 0 {
            (common, rest) = (rest, common % rest);
        }
        Self {
            numerator: numerator / common,
            denominator: denominator / common,
        }
    }

    fn wide(self) -> (u128, u128) {
        (self.numerator.into(), self.denominator.into())
    }

    /// The nearest fractions from below and from above with denominators of at most `most`, by a
    /// descent of the Stern-Brocot tree.
    fn neighbours(self, most: u64) -> [Self; 2] {
        if self.denominator <= most.max(1) {
            return [self; 2];
        }
        let mut ends = [Self::NONE, Self::FULL];
        while ends[1].denominator <= most.saturating_sub(ends[0].denominator) {
            let gaps = ends
                .map(|end| (end.wide().0 * self.wide().1).abs_diff(self.wide().0 * end.wide().1));
            // The further end moves towards the nearer, as far as it can without passing the level.
            let (far, near) = if gaps[0] > gaps[1] { (0, 1) } else { (1, 0) };
            let room = (most - ends[far].denominator) / ends[near].denominator;
            let steps = (gaps[far] / gaps[near]).min(room.into()) as u64;
            ends[far].numerator += steps * ends[near].numerator;
            ends[far].denominator += steps * ends[near].denominator;
        }
        ends
    }
}

fn out_of_range(level: impl fmt::Display) -> String {
    format!("the restoration level {level} is not between 0 and 1; write 80% as 0.8")
}

impl FromStr for RestorationLevel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let malformed =
            || format!("`{text}` is not a number such as 0.8, or a fraction such as 1/6");
        let parts = match text.split_once('/') {
            Some((above, below)) => {
                let parts = above.trim().parse().ok().zip(below.trim().parse().ok());
                parts.filter(|&(_, below)| below > 0).ok_or_else(malformed)
            }
            None => match text.parse::<f64>() {
                Ok(share) if (0.0..=1.0).contains(&share) => decimal(text).ok_or_else(|| {
                    format!(
                        "the restoration level {text} has more than {MAX_PLACES} decimals; use \
                         fewer, or a fraction such as 1/6"
                    )
                }),
                Ok(_) => Err(out_of_range(text)),
                Err(_) => Err(malformed()),
            },
        };
        let (numerator, denominator) = parts.map_err(Error::Input)?;
        require(numerator <= denominator, || out_of_range(text))?;
        Ok(Self::reduced(numerator, denominator))
    }
}

/// A well-formed number's size over a power of ten, if both fit.
fn decimal(text: &str) -> Option<(u64, u64)> {
    let unsigned = text.trim_start_matches(['+', '-']);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{whole}{fraction}");
    let digits = all.trim_end_matches('0');
    if digits.is_empty() {
        return Some((0, 1));
    }
    let places =
        digits.len() as i64 - whole.len() as i64 - i64::from(exponent.parse::<i32>().ok()?);
    Some((
        digits.parse().ok()?,
        10_u64.checked_pow(places.try_into().ok()?)?,
    ))
}

impl fmt::Display for RestorationLevel {
    /// As a decimal if one is exact, and else as a fraction.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let exact = |&places: &u32| 10_u64.pow(places).is_multiple_of(self.denominator);
        formatter.pad(&match (0..=MAX_PLACES).find(exact) {
            Some(0) => self.numerator.to_string(),
            Some(places) => {
                let digits = self.numerator * (10_u64.pow(places) / self.denominator);
                format!("0.{digits:0width$}", width = places as usize)
            }
            None => format!("{}/{}", self.numerator, self.denominator),
        })
    }
}

impl Ord for RestorationLevel {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.wide().0 * other.wide().1).cmp(&(other.wide().0 * self.wide().1))
    }
}

impl PartialOrd for RestorationLevel {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Whole millionths are all that the first release writes or reads. It refuses a text, and so never
/// solves for a rounded level.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Millionths(u32),
    Text(String),
}

impl Serialize for RestorationLevel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = if MILLION.is_multiple_of(self.denominator) {
            Stored::Millionths(self.of(MILLION) as u32)
        } else {
            Stored::Text(self.to_string())
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RestorationLevel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match Stored::deserialize(deserializer)? {
            Stored::Millionths(millionths) => format!("{millionths}/{MILLION}"),
            Stored::Text(text) => text,
        };
        text.parse().map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::RestorationLevel;

    fn level(text: &str) -> RestorationLevel {
        text.parse().unwrap()
    }

    #[test]
    fn text_is_taken_as_written() {
        for (text, working, restored) in [
            ("0.1666666666666666", 72, 12),
            ("0.1666666666666667", 72, 13),
            ("0.166667", 72, 13),
            (" 2 / 12 ", 72, 12),
            ("1e-7", 1, 1),
            ("0.9999999", 10_000_000, 9_999_999),
            ("0.5000000000000000001", 1_000_000_000, 500_000_001),
            ("100e-2", 7, 7),
            ("-0.0", 7, 0),
        ] {
            assert_eq!(level(text).of(working), restored, "{text}");
            assert_eq!(level(&level(text).to_string()), level(text));
        }
        assert!(level("0.1666666666666666") < level("1/6") && level("1/6") < level("0.166667"));
    }

    #[test]
    fn what_cannot_be_held_is_refused() {
        for (texts, why) in [
            (
                &["80", "-0.1", "7/6", "1.00000000000000001", "nan"][..],
                "between 0 and 1",
            ),
            (
                &["", "1/0", "0/0", "-1/6", "1/2/3", "0,5", "50%"],
                "not a number",
            ),
            (
                &["1e-20", "-1e-400", "0.33333333333333333333"],
                "19 decimals",
            ),
        ] {
            for text in texts {
                let error = text.parse::<RestorationLevel>().unwrap_err();
                assert!(error.to_string().contains(why), "{text}: {error}");
            }
        }
    }

    #[test]
    fn a_float_is_its_small_fraction_or_its_decimal() {
        for (share, text) in [
            (5.0 / 6.0, "5/6"),
            (1.0 / 999_983.0, "1/999983"),
            (0.123_456, "0.123456"),
            (0.166_666_666_666_666_6, "0.1666666666666666"),
            (1e-30, "1e-19"),
        ] {
            assert_eq!(RestorationLevel::new(share).unwrap(), level(text));
        }
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..2000 {
            let share = random.random_range(0.01..1.0);
            assert_eq!(RestorationLevel::new(share).unwrap().share(), share);
        }
    }

    #[test]
    fn a_small_fraction_asks_for_the_same_units() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
        for _ in 0..2000 {
            let denominator = (random.random::<u64>() >> random.random_range(0..64)).max(1);
            let numerator = random.random_range(0..=denominator) >> random.random_range(0..4);
            let level = RestorationLevel::reduced(numerator, denominator);
            let most = random.random_range(1..80);
            let (numerator, denominator) = level.fraction_up_to(most);
            assert!(denominator <= most);
            let same = |units: u64| (units * numerator).div_ceil(denominator) == level.of(units);
            assert!((0..=most).all(same), "{level} up to {most}");
        }
    }
}

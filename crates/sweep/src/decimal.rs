//! Exact decimal numbers, so that no price is rounded on its way in.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use spansweep_network::scientific;

/// A number that is not negative, held exactly as it was written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Decimal {
    /// The value in units of `10^-places`. It ends in 0 only if `places` is 0.
    digits: u64,
    places: u32,
}

impl Decimal {
    pub const ZERO: Self = Self::whole(0);
    const MAX_PLACES: u32 = 12;

    pub const fn whole(digits: u64) -> Self {
        Self { digits, places: 0 }
    }

    /// `digits * 10^-places`, if that can be held.
    pub fn new(mut digits: u128, mut places: u32) -> Option<Self> {
        while places > 0 && digits.is_multiple_of(10) {
            digits /= 10;
            places -= 1;
        }
        let digits = u64::try_from(digits).ok()?;
        (places <= Self::MAX_PLACES).then_some(Self { digits, places })
    }

    /// The nearest number with at most `places` decimal places.
    pub fn rounded(value: f64, places: usize) -> Option<Self> {
        format!("{value:.places$}").parse().ok()
    }

    pub fn places(self) -> u32 {
        self.places
    }

    /// The value in units of `10^-places`, for at least as many places as it has.
    pub fn in_places(self, places: u32) -> Option<u64> {
        let factor = 10u64.checked_pow(places.checked_sub(self.places)?)?;
        self.digits.checked_mul(factor)
    }

    pub fn checked_add(self, other: Self) -> Option<Self> {
        let places = self.places.max(other.places);
        let sum = u128::from(self.in_places(places)?) + u128::from(other.in_places(places)?);
        Self::new(sum, places)
    }

    pub fn checked_mul(self, other: Self) -> Option<Self> {
        let product = u128::from(self.digits) * u128::from(other.digits);
        Self::new(product, self.places + other.places)
    }
}

impl FromStr for Decimal {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if text.parse::<f64>().is_err() || !text.contains(|c: char| c.is_ascii_digit()) {
            return Err(format!("`{text}` is not a number such as 120 or 99.95"));
        }
        let exact = || {
            let (digits, power) = scientific(text)?;
            let shift = u32::try_from(power.abs()).ok()?;
            match power {
                ..0 => Self::new(digits, shift),
                _ => Self::new(digits.checked_mul(10u128.checked_pow(shift)?)?, 0),
            }
        };
        match exact() {
            Some(value) if text.starts_with('-') && value != Self::ZERO => {
                Err(format!("`{text}` is negative; it must be 0 or more"))
            }
            Some(value) => Ok(value),
            None => Err(format!(
                "`{text}` has too many digits; use at most 19, and {} after the point",
                Self::MAX_PLACES
            )),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, places) = (10u64.pow(self.places), self.places as usize);
        match places {
            0 => write!(f, "{}", self.digits),
            _ => write!(f, "{}.{:0places$}", self.digits / unit, self.digits % unit),
        }
    }
}

impl From<Decimal> for String {
    fn from(value: Decimal) -> Self {
        value.to_string()
    }
}

impl TryFrom<String> for Decimal {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::Decimal;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn spellings_of_one_number_are_equal() {
        for text in ["1250", "1250.000", "1.25e3", "+12500e-1", "125E1"] {
            assert_eq!(number(text), Decimal::whole(1250), "{text}");
        }
        assert_eq!(number("0.0500").to_string(), "0.05");
        assert_eq!(number("-0.0"), Decimal::ZERO);
    }

    #[test]
    fn refuses_what_it_cannot_hold() {
        for text in [
            "", ".", "-1", "nan", "inf", "1,5", "1e40", "1e-13", "1e99999",
        ] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }

    #[test]
    fn arithmetic_is_exact() {
        // In floating point these are 0.30000000000000004 and 55.00000000000001.
        assert_eq!(
            number("0.1").checked_add(number("0.2")),
            Some(number("0.3"))
        );
        assert_eq!(number("1.1").checked_mul(number("50")), Some(number("55")));
    }
}

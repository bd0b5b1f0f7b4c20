//! Amounts of traffic, and the whole units that they fill.
//!
//! A number of up to 14 digits is the decimal that was written, and is computed with exactly. A
//! longer one is some program's print of a binary fraction, such as `0.30000000000000004` or
//! `0.666666666666667`, and is trusted to 14 digits. One that single precision holds exactly, such
//! as `1.2000000476837158`, has been widened from that, and is the decimal that it was there.

/// The part of a long number that may be the error of its last digits.
const DUST: f64 = 1e-14;
const SHORT: u128 = 100_000_000_000_000;

/// A number's size as `digits * 10^power`, where the digits do not end in 0.
pub fn scientific(text: &str) -> Option<(u128, i64)> {
    let unsigned = text.trim_start_matches(['+', '-']);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = format!("{whole}{fraction}");
    match all.trim_end_matches('0') {
        "" => Some((0, 0)),
        digits => {
            let shift = whole.len() as i64 - digits.len() as i64;
            Some((
                digits.parse().ok()?,
                i64::from(exponent.parse::<i32>().ok()?) + shift,
            ))
        }
    }
}

/// `digits × 10^exponent`
#[derive(Clone, Copy)]
struct Exact {
    digits: u128,
    exponent: i32,
}

impl Exact {
    /// The shortest decimal that gives the value, if it is short or whole.
    fn of(value: f64) -> Option<Self> {
        if value.fract() == 0.0 && (0.0..9e15).contains(&value) {
            return Some(Self {
                digits: value as u128,
                exponent: 0,
            });
        }
        let single = Some(value as f32).filter(|&single| f64::from(single) == value);
        Self::of_text(&format!("{value:e}")).or_else(|| Self::of_text(&format!("{:e}", single?)))
    }

    fn of_text(text: &str) -> Option<Self> {
        let (digits, exponent) = scientific(text)?;
        let exponent = exponent.try_into().ok()?;
        (digits < SHORT && !text.starts_with('-')).then_some(Self { digits, exponent })
    }

    /// The digits of both at the lower of their exponents, and that exponent.
    fn aligned(self, other: Self) -> Option<([u128; 2], i32)> {
        let exponent = self.exponent.min(other.exponent);
        let [a, b] = [self, other].map(|number| {
            10_u128
                .checked_pow(number.exponent.abs_diff(exponent))?
                .checked_mul(number.digits)
        });
        Some(([a?, b?], exponent))
    }

    fn plus(self, other: Self) -> Option<Self> {
        let ([a, b], exponent) = self.aligned(other)?;
        Some(Self {
            digits: a.checked_add(b)?,
            exponent,
        })
    }

    fn times(self, other: Self) -> Option<Self> {
        Some(Self {
            digits: self.digits.checked_mul(other.digits)?,
            exponent: self.exponent + other.exponent,
        })
    }
}

/// A sum of numbers from zero up.
#[derive(Clone, Copy)]
pub(crate) struct Amount {
    exact: Option<Exact>,
    sum: f64,
    /// What rounding has taken from `sum`, so that its error does not grow with the terms.
    lost: f64,
}

/// An amount in whole units.
#[derive(Clone, Copy)]
pub(crate) struct Units {
    pub count: u64,
    /// Whether the last digits of a long number were taken for dust, and not rounded up.
    pub dusted: bool,
}

impl Amount {
    pub fn of(value: f64) -> Self {
        Self {
            exact: Exact::of(value),
            sum: value,
            lost: 0.0,
        }
    }

    pub fn product(a: f64, b: f64) -> Self {
        Self::of(a).times(b)
    }

    pub fn times(self, factor: f64) -> Self {
        Self {
            exact: self.exact.and_then(|exact| exact.times(Exact::of(factor)?)),
            sum: self.sum * factor,
            lost: self.lost * factor,
        }
    }

    pub fn add(&mut self, value: f64) {
        self.exact = self.exact.and_then(|exact| exact.plus(Exact::of(value)?));
        let sum = self.sum + value;
        self.lost += (self.sum.max(value) - sum) + self.sum.min(value);
        self.sum = sum;
    }

    /// The nearest binary fraction, from which the same decimal is found again.
    pub fn value(self) -> f64 {
        let exact = self
            .exact
            .and_then(|Exact { digits, exponent }| format!("{digits}e{exponent}").parse().ok());
        exact.unwrap_or(self.sum + self.lost)
    }

    /// `floor(amount / unit)`, and whether anything is left over.
    pub fn whole_units(self, unit: f64) -> (u64, bool) {
        let exact = self.exact.zip(Exact::of(unit));
        match exact.and_then(|(amount, unit)| amount.aligned(unit)) {
            Some(([amount, unit], _)) if unit > 0 => {
                let whole = u64::try_from(amount / unit).unwrap_or(u64::MAX);
                (whole, amount % unit > 0)
            }
            _ => {
                let units = (self.sum + self.lost) / unit;
                (units as u64, units.fract() > 0.0)
            }
        }
    }

    /// `ceil(amount / unit)`, and at least 1.
    pub fn in_units(self, unit: f64) -> Units {
        let exact = self
            .exact
            .zip(Exact::of(unit))
            .and_then(|(amount, unit)| amount.aligned(unit));
        if let Some(([amount, unit], _)) = exact.filter(|([_, unit], _)| *unit > 0) {
            let count = u64::try_from(amount.div_ceil(unit)).unwrap_or(u64::MAX);
            return Units {
                count: count.max(1),
                dusted: false,
            };
        }
        let units = (self.sum + self.lost) / unit;
        let over = units - units.floor();
        let dusted = over > 0.0 && over < 0.5 && over <= units.floor() * DUST;
        let whole = if dusted { units.floor() } else { units.ceil() };
        Units {
            count: (whole as u64).max(1),
            dusted,
        }
    }
}

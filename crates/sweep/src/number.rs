//! Numbers that travel as `f64`, and stand for the shortest decimal that gives that `f64`.

use spansweep_network::scientific;

/// Reads a number, unless an `f64` would stand for another. Fifteen digits always fit, and so does
/// whatever a program prints as the shortest form of an `f64`.
pub fn exact_number(text: &str) -> Result<f64, String> {
    let text = text.trim();
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
    let number = number.ok_or_else(|| format!("`{text}` is not a number such as 2 or 0.25"))?;
    if scientific(text) == scientific(&format!("{number:e}")) {
        Ok(number)
    } else {
        Err(format!(
            "`{text}` has more digits than can be held exactly; the nearest that can is {number:?}"
        ))
    }
}

/// `floor(dividend / divisor)` in decimals, so that 0.3 / 0.1 is 3, and whether anything remains.
/// It saturates.
pub(crate) fn whole_quotient(dividend: f64, divisor: f64) -> (u128, bool) {
    let [dividend, divisor] = [dividend, divisor].map(|number| scientific(&format!("{number:e}")));
    let (Some((dividend, above)), Some((divisor @ 1.., below))) = (dividend, divisor) else {
        return (u128::MAX, true);
    };
    let shifted = |digits: u128, by: i64| match digits {
        0 => Some(0),
        _ => digits.checked_mul(10_u128.checked_pow(by.max(0).try_into().ok()?)?),
    };
    match (
        shifted(dividend, above - below),
        shifted(divisor, below - above),
    ) {
        (Some(dividend), Some(divisor)) => (dividend / divisor, !dividend.is_multiple_of(divisor)),
        (None, _) => (u128::MAX, true),
        (_, None) => (0, dividend > 0),
    }
}

#[cfg(test)]
mod tests {
    use super::{exact_number, whole_quotient};

    #[test]
    fn a_number_is_read_as_written_or_refused() {
        for (text, number) in [
            ("1.1", 1.1),
            ("+0120.500", 120.5),
            ("-.5e-3", -0.0005),
            ("0.0", 0.0),
            ("1E22", 1e22),
            ("0.30000000000000004", 0.1 + 0.2),
            ("2.00000000000000000000000000000000000000000000", 2.0),
        ] {
            assert_eq!(exact_number(text), Ok(number));
        }
        for text in [
            "1.00000000000000001",
            "9007199254740993",
            "1e-400",
            "0.10000000000000001",
        ] {
            assert!(
                exact_number(text).unwrap_err().contains("more digits"),
                "{text}"
            );
        }
        for text in ["", "nan", "inf", "1e400", "1,5"] {
            assert!(
                exact_number(text).unwrap_err().contains("not a number"),
                "{text}"
            );
        }
    }

    #[test]
    fn quotients_are_those_of_the_decimals() {
        for (dividend, divisor, expected) in [
            (0.3, 0.1, (3, false)),
            (155.52, 51.84, (3, false)),
            (2.9999999999999, 1.0, (2, true)),
            (3.0000000001, 1.0, (3, true)),
            (4000.0, 40.0, (100, false)),
            (0.0, 1e-300, (0, false)),
            (1e-300, 1.0, (0, true)),
            (1e300, 1.0, (u128::MAX, true)),
        ] {
            assert_eq!(
                whole_quotient(dividend, divisor),
                expected,
                "{dividend} / {divisor}"
            );
        }
    }
}

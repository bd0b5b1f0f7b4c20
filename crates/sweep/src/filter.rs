//! A condition on one column of the results, as `--only` takes it.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use spansweep_design::RestorationLevel;

/// The fewest digits that stand for a key.
pub const KEY_START: usize = 4;

/// The columns that hold the user's own names, in which letter case counts.
const NAMES: [&str; 5] = [
    "network",
    "network_family",
    "cost_scheme",
    "engine",
    "worker",
];

/// Each sign with the orders of value and operand that meet it. Longer signs come first.
const SIGNS: [(&str, &[Ordering]); 4] = [
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

/// What one cell has in one column.
#[derive(Clone, Debug, PartialEq)]
pub enum Field<'a> {
    /// The column does not apply to the cell.
    Null,
    /// A whole number.
    Int(i64),
    /// Any other number.
    Real(f64),
    /// Text, or `true` or `false`.
    Text(Cow<'a, str>),
}

impl fmt::Display for Field<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Int(number) => number.fmt(f),
            Self::Real(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// `COLUMN=VALUE` or `COLUMN!=VALUE`, where commas part several values, or a comparison such as
/// `gap>0.1`. A cell that has no value in the column meets none.
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    text: String,
    column: String,
    test: Test,
}

#[derive(Clone, Debug, PartialEq)]
enum Test {
    Among { parts: Vec<String>, wanted: bool },
    Ordered(&'static [Ordering], f64),
}

impl FromStr for Filter {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let at = text.find(['=', '!', '<', '>']).unwrap_or(text.len());
        let (column, rest) = text.split_at(at);
        let among = |list: &str, wanted| Test::Among {
            parts: Vec::from_iter(list.split(',').map(|part| part.trim().to_owned())),
            wanted,
        };
        let ordered = SIGNS
            .iter()
            .find_map(|&(sign, orders)| Some((rest.strip_prefix(sign)?.trim(), orders)));
        let test = if let Some(list) = rest.strip_prefix('=') {
            among(list, true)
        } else if let Some(list) = rest.strip_prefix("!=") {
            among(list, false)
        } else if let Some((operand, orders)) = ordered {
            let unfit = || format!("{operand:?} is not a number; write one as in 'gap>0.1'");
            Test::Ordered(orders, magnitude(operand).ok_or_else(unfit)?)
        } else {
            return Err(
                "write COLUMN=VALUE, or a comparison in quotes, such as 'nodes>=100'".into(),
            );
        };
        Ok(Self {
            text: text.trim().into(),
            column: column.trim().into(),
            test,
        })
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Filter {
    /// The column's name.
    pub fn column(&self) -> &str {
        &self.column
    }

    /// Whether a cell with this value in the column meets the condition.
    pub fn holds(&self, value: &Field) -> bool {
        match &self.test {
            _ if *value == Field::Null => false,
            Test::Among { wanted, .. } => self.naming(value).is_empty() != *wanted,
            Test::Ordered(orders, operand) => magnitude(&value.to_string())
                .and_then(|own| own.partial_cmp(operand))
                .is_some_and(|order| orders.contains(&order)),
        }
    }

    /// Fails if the condition names a value that is not among `values`, which is likely a slip, or
    /// compares a column that holds no number.
    pub fn check<'a>(&self, values: impl Iterator<Item = Field<'a>>) -> Result<(), String> {
        const LISTED: usize = 12;
        let column = &self.column;
        let mut values = values.filter(|value| *value != Field::Null);
        let Test::Among { parts, .. } = &self.test else {
            return match values.any(|value| magnitude(&value.to_string()).is_some()) {
                true => Ok(()),
                false => Err(format!(
                    "no cell has a number as its {column}, so `{self}` cannot hold"
                )),
            };
        };
        let (mut is_met, mut seen) = (vec![false; parts.len()], Vec::new());
        for value in values {
            for run in self.naming(&value) {
                is_met[run].fill(true);
            }
            if !is_met.contains(&false) {
                return Ok(());
            }
            if seen.len() <= LISTED && !seen.contains(&value.to_string()) {
                seen.push(value.to_string());
            }
        }
        if let Some(last) = seen.get_mut(LISTED) {
            *last = "and more".into();
        }
        let choice = match seen.is_empty() {
            _ if self.is_key() => format!("give a key, or at least its first {KEY_START} digits"),
            true if column == "seed" => {
                "that is a generated network's, and the solver's is `solver_seed`".into()
            }
            true => "it has no value in that column".into(),
            false => format!("choose among {}", seen.join(", ")),
        };
        let part = &parts[is_met.iter().position(|is_met| !is_met).unwrap_or(0)];
        Err(format!(
            "no cell of the sweep has {part:?} as its {column}; {choice}"
        ))
    }

    /// Fails if it names a value that is no number.
    pub fn check_numbers(&self) -> Result<(), String> {
        match &self.test {
            Test::Among { parts, .. } if parts.iter().any(|part| number(part).is_none()) => {
                Err(format!("`{}` takes numbers, as in '{0}>0.1'", self.column))
            }
            _ => Ok(()),
        }
    }

    fn is_key(&self) -> bool {
        self.column.ends_with("_key") || self.column == "design_from"
    }

    /// The runs of listed parts that name a value. A value with commas takes several parts.
    fn naming(&self, value: &Field) -> Vec<Range<usize>> {
        let Test::Among { parts, .. } = &self.test else {
            return Vec::new();
        };
        let fits = |(part, own): (&String, &str)| match value {
            Field::Int(own) if part.parse::<i64>().is_ok() => part.parse() == Ok(*own),
            Field::Int(_) | Field::Real(_) => number(part).is_some() && number(part) == number(own),
            _ if self.is_key() => {
                part.len() >= KEY_START && own.starts_with(&part.to_ascii_lowercase())
            }
            _ if NAMES.contains(&self.column.as_str()) => part == own.trim(),
            _ => part.eq_ignore_ascii_case(own),
        };
        let text = value.to_string();
        let length = text.split(',').count();
        // One list of sizes may lie within another, so it must be named whole.
        if self.column == "module_sizes" && length != parts.len() {
            return Vec::new();
        }
        let runs = parts.windows(length).enumerate();
        let runs = runs.filter(|(_, run)| run.iter().zip(text.split(',')).all(fits));
        runs.map(|(start, _)| start..start + length).collect()
    }
}

/// A decimal number, or a fraction as a restoration level may be.
fn number(text: &str) -> Option<f64> {
    let level = || Some(text.parse::<RestorationLevel>().ok()?.share());
    let decimal = text.parse().ok().filter(|number: &f64| number.is_finite());
    decimal.or_else(level)
}

/// A number, where the limit `none` is above every other.
fn magnitude(text: &str) -> Option<f64> {
    number(text).or(text.eq_ignore_ascii_case("none").then_some(f64::INFINITY))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sign_compares_as_it_reads() {
        let text = |text: &'static str| Field::Text(text.into());
        for (filter, value, holds) in [
            ("gap>0.1", Field::Real(0.1), false),
            ("gap >= 0.1", Field::Real(0.1), true),
            ("gap<0.1", Field::Null, false),
            ("gap!=0.1", Field::Null, false),
            ("nodes<=100", Field::Int(100), true),
            ("nodes<100", Field::Int(20), true),
            ("nodes!=5,6", Field::Int(6), false),
            ("nodes=5.0", Field::Int(5), true),
            ("seed=9007199254740993", Field::Int(9007199254740992), false),
            ("hop_limit>8", text("none"), true),
            ("hop_limit<8", text("auto"), false),
            ("hop_limit<none", text("12"), true),
            ("network=a>b", text("a>b"), true),
            ("network=A", text("a"), false),
            ("module_sizes=12,24,48", text("12,24"), false),
            ("module_sizes=12, 24", text("12,24"), true),
        ] {
            let found = filter.parse::<Filter>().unwrap().holds(&value);
            assert_eq!(found, holds, "{filter} on {value:?}");
        }
        for slip in ["gap", "gap>", "gap>ten", "gap>nan", "gap!1"] {
            assert!(slip.parse::<Filter>().is_err(), "{slip}");
        }
    }
}

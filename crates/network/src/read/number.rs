//! Numbers as people write them.

use super::Decimal;
use super::error::{ReadError, Result};
use crate::wording::quoted;

/// What a text can mean as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    /// One value, and the decimal mark that its spelling gives away, if any.
    Certain(f64, Option<Decimal>),
    /// As `1,234` or `1.234`: a value for each decimal mark.
    Either { point: f64, comma: f64 },
}

/// Whether a cell stands for no value.
pub(super) fn is_missing(text: &str) -> bool {
    let text = text.trim();
    [
        "",
        "-",
        "–",
        "—",
        "?",
        "na",
        "n/a",
        "#n/a",
        "nan",
        "null",
        "none",
        "\\n",
        "<na>",
        "<missing>",
        "<undefined>",
        "(null)",
    ]
    .iter()
    .any(|mark| text.eq_ignore_ascii_case(mark))
}

pub(super) fn is_infinite(text: &str) -> bool {
    let text = text.trim().trim_start_matches('+');
    (["inf", "infinity", "∞"].iter()).any(|mark| text.eq_ignore_ascii_case(mark))
}

/// Whether a text starts with a spreadsheet's error, whose `#` opens no comment.
pub(super) fn is_error(text: &str) -> bool {
    let mut errors =
        "#N/A #REF! #DIV/0! #VALUE! #NAME? #NUM! #NULL! #SPILL! #CALC! #ERROR!".split(' ');
    text.starts_with('#') && errors.any(|error| text.starts_with(error))
}

/// What stands in a workbook's cell whose formula has no saved value.
pub(super) const UNSAVED: &str = "#FORMULA!";

pub(super) fn unsaved(what: &str, line: usize) -> ReadError {
    ReadError::at(
        line,
        format!(
            "a {what} is a formula with no saved value; open the workbook in a spreadsheet and \
             save it, so that its formulas are calculated"
        ),
    )
}

pub(super) fn is_number(text: &str) -> bool {
    parse(text).is_some()
}

pub(super) fn parse(text: &str) -> Option<Number> {
    let text = text.trim();
    if !text.contains(|c: char| c.is_ascii_digit()) {
        return None;
    }
    match (with_mark(text, '.', ','), with_mark(text, ',', '.')) {
        (Some(point), Some(comma)) if point == comma => Some(Number::Certain(point, None)),
        (Some(point), Some(comma)) => Some(Number::Either { point, comma }),
        (Some(point), None) => Some(Number::Certain(point, Some(Decimal::Point))),
        (None, Some(comma)) => Some(Number::Certain(comma, Some(Decimal::Comma))),
        (None, None) => None,
    }
}

/// The value if `decimal` is the decimal mark. `group`, a space or an apostrophe parts thousands.
fn with_mark(text: &str, decimal: char, group: char) -> Option<f64> {
    let (sign, digits) = match text.strip_prefix(['-', '−']) {
        Some(digits) => (-1.0, digits),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    };
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == decimal) {
        return None;
    }
    let parts = |c: char| c == group || c.is_whitespace() || matches!(c, '\'' | '’');
    let value: f64 = if digits.contains(parts) {
        let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
        let mut groups = whole.split(parts);
        let first = groups
            .next()
            .filter(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
        if first.is_none() || !groups.all(|group| group.len() == 3) {
            return None;
        }
        format!("{}.{fraction}", whole.replace(parts, ""))
            .parse()
            .ok()?
    } else if decimal == ',' && digits.contains(',') {
        digits.replace(',', ".").parse().ok()?
    } else {
        digits.parse().ok()?
    };
    // Adding zero turns -0 into 0.
    value.is_finite().then_some(sign * value + 0.0)
}

/// A value in a file, with what is needed to read it or to say why not.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    pub text: &'a str,
    pub line: usize,
    /// The decimal mark, where the format or the other numbers settle it.
    pub decimal: Option<Decimal>,
}

impl<'a> Value<'a> {
    /// A value in a format whose numbers have a decimal point. A comma there is nobody's standard.
    pub fn plain(text: &'a str, line: usize) -> Self {
        Self {
            text,
            line,
            decimal: (!text.contains(',')).then_some(Decimal::Point),
        }
    }

    /// `None` if the value is missing. `what` names it in an error.
    pub fn number(self, what: &str) -> Result<Option<f64>> {
        match (parse(self.text), self.decimal) {
            (Some(Number::Certain(value, _)), _)
            | (Some(Number::Either { point: value, .. }), Some(Decimal::Point))
            | (Some(Number::Either { comma: value, .. }), Some(Decimal::Comma)) => Ok(Some(value)),
            (Some(Number::Either { point, comma }), None) => Err(self.fault(
                what,
                &format!(
                    "could be {point} or {comma}; write it without a thousands mark, or for a \
                     table set `decimal` to point or comma"
                ),
            )),
            (None, _) if is_missing(self.text) => Ok(None),
            (None, _) if self.text == UNSAVED => Err(unsaved(what, self.line)),
            (None, _) => Err(self.fault(what, "is not a number")),
        }
    }

    /// A number from zero up.
    pub fn amount(self, what: &str) -> Result<Option<f64>> {
        match self.number(what)? {
            Some(value) if value < 0.0 => Err(self.fault(what, "is negative")),
            Some(value) if value > crate::limits::LENGTH => {
                Err(self.fault(what, "passes the limit of 1e15"))
            }
            value => Ok(value),
        }
    }

    /// An amount that counts as zero if it is missing, as a failed formula must not.
    pub fn stated(self, what: &str) -> Result<Option<f64>> {
        self.refuse_error(what)?;
        self.amount(what)
    }

    /// Fails on what a formula leaves when it goes wrong.
    pub fn refuse_error(self, what: &str) -> Result<()> {
        match is_error(self.text) {
            true => Err(self.fault(
                what,
                "is a spreadsheet's error; correct it, or empty the cell",
            )),
            false if self.text == UNSAVED => Err(unsaved(what, self.line)),
            false => Ok(()),
        }
    }

    /// An amount that must be there.
    pub fn required(self, what: &str) -> Result<f64> {
        self.amount(what)?
            .ok_or_else(|| ReadError::at(self.line, format!("the {what} is missing")))
    }

    /// A length in kilometres. A unit after the number overrides `kilometres`, that of its field.
    pub fn length(self, kilometres: f64) -> Result<Option<f64>> {
        let (text, unit) = split_unit(self.text);
        if is_infinite(text) {
            return Ok(Some(f64::INFINITY));
        }
        let length = Self { text, ..self }.amount("length")?;
        // Dividing keeps 1500 m at exactly 1.5.
        Ok(length.map(|length| match unit.unwrap_or(kilometres) {
            METRE => length / 1000.0,
            factor => length * factor,
        }))
    }

    /// A coordinate, which may end in a degree sign and a point of the compass.
    pub fn coordinate(self) -> Result<Option<f64>> {
        let (text, sign) = split_compass(self.text);
        match (Self { text, ..self }).number("coordinate")? {
            Some(value) if value.abs() > crate::limits::LENGTH => {
                Err(self.fault("coordinate", "passes the limit of 1e15"))
            }
            Some(value) if sign < 0.0 => Ok(Some(-value.abs())),
            value => Ok(value),
        }
    }

    /// The same value, knowing that degrees never have a thousands mark.
    pub fn degrees_if(self, degrees: bool) -> Self {
        let decimal = match degrees {
            true if self.text.contains(',') => Some(Decimal::Comma),
            true => Some(Decimal::Point),
            false => self.decimal,
        };
        Self { decimal, ..self }
    }

    fn fault(self, what: &str, fault: &str) -> ReadError {
        ReadError::at(
            self.line,
            format!("the {what} {} {fault}", quoted(self.text.trim())),
        )
    }
}

/// The point with these coordinates, if both are given.
pub(super) fn position([x, y]: [Value; 2]) -> Result<Option<[f64; 2]>> {
    Ok(x.coordinate()?.zip(y.coordinate()?).map(<[f64; 2]>::from))
}

const METRE: f64 = 0.001;

/// The kilometres in a unit of length.
pub(super) fn unit(word: &str) -> Option<f64> {
    match word.trim().to_ascii_lowercase().as_str() {
        "km" | "kms" | "kilometres" | "kilometers" | "kilometre" | "kilometer" => Some(1.0),
        "m" | "metres" | "meters" | "metre" | "meter" => Some(METRE),
        "mi" | "mile" | "miles" => Some(1.609344),
        "ft" | "foot" | "feet" => Some(0.0003048),
        "kft" | "kilofeet" => Some(0.3048),
        "yd" | "yard" | "yards" => Some(0.0009144),
        "nmi" | "nauticalmiles" => Some(1.852),
        _ => None,
    }
}

pub(super) const NO_UNIT: &str = "is not a unit of length; use km, m, mi or ft";

/// The number and the unit of `12 km`.
pub(super) fn split_unit(text: &str) -> (&str, Option<f64>) {
    let digits = text
        .trim_end()
        .trim_end_matches(|c: char| c.is_ascii_alphabetic());
    match unit(&text[digits.len()..]) {
        Some(unit) if !digits.is_empty() => (digits, Some(unit)),
        _ => (text, None),
    }
}

fn split_compass(text: &str) -> (&str, f64) {
    let text = text.trim();
    let digits = text
        .strip_suffix(['N', 'E', 'S', 'W'])
        .unwrap_or(text)
        .trim_end()
        .trim_end_matches('°');
    match is_number(digits) {
        true if text.ends_with(['S', 'W']) => (digits, -1.0),
        true => (digits, 1.0),
        false => (text, 1.0),
    }
}

/// The number in a cell without its unit or point of the compass.
pub(super) fn bare(text: &str) -> &str {
    split_compass(split_unit(text).0).0
}

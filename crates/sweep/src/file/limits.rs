//! The keys that say which routes are eligible.

use spansweep_network::limits::ROUTES;

use super::schema::Section;
use super::value::{MAX_VALUES, Result, Value};
use crate::axes::{HopSetting, LengthSetting};

/// The highest end of a range of length limits, in km.
const MAX_RANGE_KM: u64 = 100_000;

/// `None` stands for no budget.
pub(super) fn route_budget(value: Value) -> Result<Option<usize>> {
    if (value.word()).is_ok_and(|word| word.eq_ignore_ascii_case("none")) {
        return Ok(None);
    }
    match value.whole(1..=ROUTES as u64) {
        Ok(routes) => Ok(Some(routes as usize)),
        Err(_) => Err(value.expected(format!("a whole number from 1 to {ROUTES}, or \"none\""))),
    }
}

pub(super) fn hop_limits(value: Value, budget: Option<usize>) -> Result<Vec<HopSetting>> {
    let range = (MAX_VALUES as u64, "{ from = 3, to = 6 }");
    let texts = texts(value, range, Section::HOP_LIMITS, "auto")?;
    let read = |text: &String| value.check(HopSetting::parse(text, budget));
    texts.iter().map(read).collect()
}

pub(super) fn length_limits(value: Value) -> Result<Vec<LengthSetting>> {
    let range = (MAX_RANGE_KM, "{ from = 1000, to = 3000, step = 500 }");
    let texts = texts(value, range, Section::LENGTH_LIMITS, "none")?;
    texts.iter().map(|text| value.check(text.parse())).collect()
}

/// The limits that an item stands for. It is one limit, a range, or a table with a limit for each
/// kind of route.
fn texts(
    value: Value,
    (most, example): (u64, &str),
    section: Section,
    default: &str,
) -> Result<Vec<String>> {
    Ok(if value.is_range() {
        let range = value.range(1..=most, example)?;
        range.iter().map(u64::to_string).collect()
    } else if value.is_table() {
        let limits = value.table(section)?;
        let word = |key| limits.get(key).map_or(Ok(default.into()), Value::word);
        vec![format!("{}/{}", word("working")?, word("restoration")?)]
    } else {
        vec![value.word()?]
    })
}

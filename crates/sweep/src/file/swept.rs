//! Settings as axes.
//!
//! A table that lists several values for a setting is read once for each, as if it gave only that
//! one. Each axis then keeps the different things that those readings make of it. So a setting
//! multiplies only the cells that it can change: a seed adds no PMSCP cell, and a list of module
//! sizes adds none to a scheme that has its own. [`LABELS`] says which settings these are.

use super::value::{MAX_VALUES, Result, Table, Value};
use crate::labels::LABELS;
use crate::options::MAX_SEED;

/// The key that sets both bounds on the count of eliminated spans, and so has no label of its own.
pub(super) const EXACT_COUNT: &str = "eliminated";

/// The table with each combination of the values that it lists for its settings.
pub(super) fn readings<'d>(
    table: &Table<'d>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Table<'d>>> {
    let mut readings = vec![table.clone()];
    for (position, (key, list)) in table.iter().enumerate() {
        if key != EXACT_COUNT && !LABELS.iter().any(|label| label.setting == Some(key)) {
            continue;
        }
        let values = alternatives(key, list, warnings)?;
        if values.len().saturating_mul(readings.len()) > MAX_VALUES {
            return Err(list.error(format!(
                "the settings of one table may make at most {MAX_VALUES} combinations; list fewer"
            )));
        } else if values.len() > 1 {
            list.note_swept(key);
        }
        let with_each = |reading: &Table<'d>| {
            Vec::from_iter(values.iter().map(|&value| {
                let mut reading = reading.clone();
                reading.0[position].1 = value;
                reading
            }))
        };
        readings = readings.iter().flat_map(with_each).collect();
    }
    Ok(readings)
}

fn alternatives<'d>(
    key: &str,
    list: Value<'d>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Value<'d>>> {
    let items = list.items()?;
    // One value of this setting is itself a list.
    if key == "module_sizes" && !items.iter().any(|item| item.is_list()) {
        return Ok(vec![list]);
    } else if key == "module_sizes"
        && let Some(lone) = items.iter().find(|item| !item.is_list())
    {
        return Err(lone.error("give one list of sizes, or only lists, as in [[12, 24], [48]]"));
    }
    let (mut values, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for item in items {
        let run = match item.is_range() {
            true => (item
                .range(0..=MAX_SEED, "{ from = 1, to = 20 }")?
                .into_iter())
            .map(|number| item.pick(number))
            .collect(),
            false => vec![item],
        };
        for value in run {
            let word = value.word().unwrap_or_else(|_| value.source().into());
            match seen.insert(word.clone()) {
                true => values.push(value),
                false => {
                    warnings.push(item.remark(format!("{word} is listed twice, and counts once")))
                }
            }
        }
    }
    Ok(values)
}

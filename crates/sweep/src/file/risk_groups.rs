//! A network's `risk_groups`.

use spansweep_network::wording::listed_name;

use super::schema::Section;
use super::value::{Result, Value};

/// The groups as the flag lists them. An item is such a list already, or a table of groups.
pub(super) fn lists(groups: Value) -> Result<Vec<String>> {
    let mut lists = Vec::new();
    for item in groups.items()? {
        if item.is_text() {
            lists.push(item.word()?);
            continue;
        }
        for (name, group) in item.entries("{ duct = [\"A-B\", \"A-C\"] }, or \"file\"")? {
            if name.trim().is_empty() {
                return Err(group.error("a risk group needs a name"));
            }
            lists.push(format!("{}={}", listed_name(name), members(group)?));
        }
    }
    Ok(lists)
}

fn members(group: Value) -> Result<String> {
    if group.is_text() {
        return group.word();
    } else if !group.is_table() {
        let spans = group.items()?.into_iter().map(Value::word);
        let spans = spans.map(|span| Ok(listed_name(&span?)));
        return Ok(spans.collect::<Result<Vec<_>>>()?.join("+"));
    }
    let table = group.table(Section::RISK_GROUP)?;
    let spans = table.read("spans", |spans| match spans.is_table() {
        true => Err(spans.expected("a list such as [\"A-B\", \"A-C\"]")),
        false => members(spans),
    })?;
    let [cuts, hours] = ["cuts_per_year", "repair_hours"].map(|key| {
        let rate = table.read(key, |rate| match rate.number()? {
            number if number >= 0.0 => Ok(number.to_string()),
            _ => Err(rate.expected("a number from zero up")),
        });
        rate.map(Option::unwrap_or_default)
    });
    Ok(format!(
        "{}@{}/{}",
        spans.unwrap_or_default(),
        cuts?,
        hours?
    ))
}

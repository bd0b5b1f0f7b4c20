//! The `table` of a `[prices.NAME]`.

use spansweep_network::{Columns, Decimal};

use super::schema::Section;
use super::value::{Result, Value};
use crate::price_table::{Part, TableSpec};
use crate::scheme::{FROM_FILE, module_size};

pub(super) fn spec(value: Value) -> Result<TableSpec> {
    let mut spec = TableSpec::default();
    let path = |value: Value| match value.text()? {
        word if word.trim().eq_ignore_ascii_case(FROM_FILE) => Ok(None),
        _ => value.file().map(Some),
    };
    if !value.is_table() {
        spec.path = path(value)?;
        return Ok(spec);
    }
    let table = value.table(Section::PRICE_TABLE)?;
    spec.path = table.read("path", path)?.ok_or_else(|| {
        value.error("a table needs a `path`, or path = \"file\" for the network's own")
    })?;
    spec.read.sheet = table.read("sheet", Value::word)?;
    spec.read.encoding = table.read("encoding", Value::word)?;
    spec.read.decimal = table.read("decimal", |mark| {
        mark.check(mark.text()?.parse::<Decimal>())
    })?;
    if let Some(columns) = table.get("columns") {
        name_columns(columns, &mut spec)?;
    }
    if spec.path.is_none() && spec.read.sheet.is_none() && spec.read != Default::default() {
        return Err(value.error(
            "the links are read as their network says; put `source`, `target`, `decimal` and \
             `encoding` in its entry",
        ));
    }
    value.check(spec.read.check()).map(|()| spec)
}

fn name_columns(columns: Value, spec: &mut TableSpec) -> Result<()> {
    let mut ends = Vec::new();
    for (key, value) in columns.table(Section::PRICE_COLUMNS)?.iter() {
        let part: fn(Option<u32>) -> Part = match key {
            "size" => |_| Part::Size,
            "modules" => Part::Module,
            "per_km" => Part::PerKm,
            "channel" => Part::Channel,
            "fixed" => |_| Part::Fixed,
            "fixed_per_km" => |_| Part::FixedPerKm,
            _ => {
                ends.push((key, value.word()?));
                continue;
            }
        };
        if !value.is_table() || part(Some(1)) == part(None) {
            spec.columns.push((part(None), value.word()?));
            continue;
        }
        for (size, column) in value.entries("")? {
            spec.columns
                .push((part(Some(column.check(module_size(size))?)), column.word()?));
        }
    }
    if !ends.is_empty() {
        let pairs = ends.iter().map(|(key, column)| (*key, &**column));
        spec.read.columns = Some(columns.check(Columns::from_pairs(pairs))?);
    }
    Ok(())
}

//! The tables of the Open Fibre Data Standard, whose headings are paths such as `spans/0/start`,
//! put together again as its JSON.

use std::collections::HashMap;

use super::block::Block;
use super::{Row, Table};
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::{ReadOptions, words};
use crate::wording::{quoted, some_of};

const LISTS: [&str; 2] = ["nodes", "spans"];
/// The fields that are read, by their folded paths within a node or span.
const FIELDS: [(&str, &str); 11] = [
    ("id", "id"),
    ("name", "name"),
    ("status", "status"),
    ("transmissionmedium", "transmissionMedium"),
    ("location", "location"),
    ("locationcoordinates", "location"),
    ("start", "start"),
    ("end", "end"),
    ("route", "route"),
    ("routecoordinates", "route"),
    ("fibrelength", "fibreLength"),
];
const TOP_ROWS: usize = 50;

/// A table of nodes or spans.
struct Part<'a> {
    table: &'a Table,
    /// Its place in [`LISTS`].
    list: usize,
    /// The header's place among the rows.
    header: usize,
}

/// The folded path of a heading within a member of the list.
fn path(heading: &str, list: &str) -> Option<String> {
    let (start, rest) = heading.split_once("/0/")?;
    words::is(start, list).then(|| fold(rest))
}

impl<'a> Part<'a> {
    fn of(table: &'a Table) -> Option<Self> {
        table
            .rows
            .iter()
            .take(TOP_ROWS)
            .enumerate()
            .find_map(|(header, row)| {
                let has = |list: &str, field: &str| {
                    row.texts()
                        .any(|text| path(text, list).is_some_and(|own| own == field))
                };
                // The tables of lists within a node or span repeat only its id.
                let is_own = |list: &&str| FIELDS[1..].iter().any(|(field, _)| has(list, field));
                let list = LISTS.iter().position(is_own)?;
                Some(Self {
                    table,
                    list,
                    header,
                })
            })
    }

    /// Each row as a node or span, with the id of its network.
    fn members(&self, options: &ReadOptions) -> Result<Vec<(&'a str, Item)>> {
        let (header, rows) = (
            &self.table.rows[self.header],
            &self.table.rows[self.header + 1..],
        );
        let paths = Vec::from_iter(header.texts().map(|text| path(text, LISTS[self.list])));
        let named = options
            .length_field
            .as_deref()
            .map(|name| (fold(name), name));
        let fields = FIELDS
            .into_iter()
            .chain(named.as_ref().map(|(field, name)| (&**field, *name)));
        let columns = Vec::from_iter(fields.filter_map(|(field, key)| {
            Some((
                key,
                paths
                    .iter()
                    .position(|path| path.as_deref() == Some(field))?,
            ))
        }));
        let is_length =
            |key: &str| key == "fibreLength" || Some(key) == options.length_field.as_deref();
        let lengths = columns.iter().filter(|(key, _)| is_length(key));
        let lengths = lengths.flat_map(|&(_, column)| rows.iter().map(move |row| row.text(column)));
        let numbers = Block::whole(self.table).numbers(lengths, options);
        let network = header.texts().position(|text| words::is(text, "id"));
        let is_data =
            |row: &&Row| !row.comment && row.filled() > 1 && !row.texts().eq(header.texts());
        let member = |row: &'a Row| {
            if row.cells.len() > header.cells.len() && self.table.separator.is_some() {
                return Err(ReadError::at(
                    row.line,
                    "this row has more cells than the header; put quotes around a route, or a name \
                     that holds a comma",
                ));
            }
            let mut item = Item::leaf("row", "", row.line);
            for &(key, column) in &columns {
                let text = match is_length(key) {
                    true => numbers
                        .value(row, column)
                        .length(1.0)?
                        .map(|km| km.to_string()),
                    false => Some(row.text(column).into()),
                };
                item.children
                    .extend(text.map(|text| Item::leaf(key, &text, row.line)));
            }
            Ok((network.map_or("", |column| row.text(column)), item))
        };
        rows.iter().filter(is_data).map(member).collect()
    }
}

/// The package of networks, if the tables are those of the standard.
pub(in crate::read) fn package(
    tables: &[Table],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<Item>> {
    let parts = Vec::from_iter(tables.iter().filter_map(Part::of));
    if parts.is_empty() {
        return Ok(None);
    }
    let mut networks = Item::leaf("networks", "", 0);
    let mut by_id = HashMap::new();
    for part in &parts {
        for (id, member) in part
            .members(options)
            .map_err(|error| error.in_sheet(&part.table.name))?
        {
            let place = *by_id.entry(id).or_insert(networks.children.len());
            if place == networks.children.len() {
                let [nodes, spans] = LISTS.map(|list| Item::leaf(list, "", 0));
                networks.children.push(Item {
                    children: vec![nodes, spans, Item::leaf("id", id, 0)],
                    ..Item::default()
                });
            }
            networks.children[place].children[part.list]
                .children
                .push(member);
        }
    }
    for table in tables
        .iter()
        .filter(|table| words::is(&table.name, "networks"))
    {
        let column = |word| {
            table
                .rows
                .first()?
                .texts()
                .position(|text| words::is(text, word))
        };
        let (Some(id), Some(name)) = (column("id"), column("name")) else {
            continue;
        };
        for row in &table.rows {
            if let Some(&place) = by_id.get(row.text(id)) {
                networks.children[place].children.push(Item::leaf(
                    "name",
                    row.text(name),
                    row.line,
                ));
            }
        }
    }
    let is_foreign = |table: &&Table| {
        let mut top = table.rows.iter().take(TOP_ROWS).flat_map(Row::texts);
        !words::is(&table.name, "networks") && !top.any(|text| text.contains("/0/"))
    };
    let foreign = some_of(
        tables
            .iter()
            .filter(is_foreign)
            .map(|table| quoted(&table.name)),
    );
    if !foreign.is_empty() {
        notes.add(
            "ignored",
            format!("these sheets were not read: {foreign}; for one of demands, name the workbook as `demands` too"),
        );
    }
    Ok(Some(Item {
        children: vec![networks],
        ..Item::default()
    }))
}

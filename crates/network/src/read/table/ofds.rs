//! The tables of the Open Fibre Data Standard, whose headings are paths such as `spans/0/start`,
//! put together again as its JSON.

use indexmap::IndexMap;

use super::block::Block;
use super::{Row, TOP_ROWS, Table};
use crate::read::error::Result;
use crate::read::names::fold;
use crate::read::outcome::Notes;
use crate::read::syntax::Item;
use crate::read::{ReadOptions, words};
use crate::wording::quoted;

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
        (0..TOP_ROWS).zip(&table.rows).find_map(|(header, row)| {
            // The tables of lists within a node or span repeat only its id.
            let is_field = |path: String| FIELDS[1..].iter().any(|(field, _)| *field == path);
            let is_own = |list: &&str| {
                row.texts()
                    .filter_map(|text| path(text, list))
                    .any(is_field)
            };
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
        let header = &self.table.rows[self.header];
        let rows = &self.table.rows[self.header + 1..];
        let paths = Vec::from_iter(header.texts().map(|text| path(text, LISTS[self.list])));
        let mut fields = Vec::from_iter(FIELDS.map(|(field, key)| (field.to_owned(), key)));
        fields.extend(options.length_field.iter().map(|key| (fold(key), &**key)));
        let column = |field| paths.iter().position(|path| path.as_ref() == Some(field));
        let columns = fields
            .iter()
            .filter_map(|(field, key)| Some((*key, column(field)?)));
        let columns = Vec::from_iter(columns);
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
                return Err(row.fault(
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
    let mut networks = IndexMap::new();
    for part in &parts {
        let members = part.members(options);
        for (id, member) in members.map_err(|error| error.in_sheet(&part.table.name))? {
            let network = networks.entry(id).or_insert_with(|| {
                let [nodes, spans] = LISTS.map(|list| Item::leaf(list, "", 0));
                vec![nodes, spans, Item::leaf("id", id, 0)]
            });
            network[part.list].children.push(member);
        }
    }
    let lists_networks = |table: &&Table| words::is(&table.name, "networks");
    for Table { rows, .. } in tables.iter().filter(lists_networks) {
        let column = |word| rows.first()?.texts().position(|text| words::is(text, word));
        let (Some(id), Some(name)) = (column("id"), column("name")) else {
            continue;
        };
        for row in rows {
            if let Some(network) = networks.get_mut(row.text(id)) {
                network.push(Item::leaf("name", row.text(name), row.line));
            }
        }
    }
    let is_foreign = |table: &&Table| {
        let mut top = table.rows.iter().take(TOP_ROWS).flat_map(Row::texts);
        !lists_networks(table) && !top.any(|text| text.contains("/0/"))
    };
    let foreign = tables.iter().filter(is_foreign);
    let fix = "for one of demands, name the workbook as `demands` too";
    notes.list(
        "ignored",
        foreign.map(|table| quoted(&table.name)),
        |foreign| format!("these sheets were not read: {foreign}; {fix}"),
    );
    let networks = networks.into_values().map(|own| Item::list("", own, 0));
    let networks = Item::list("networks", networks.collect(), 0);
    Ok(Some(Item::list("", vec![networks], 0)))
}

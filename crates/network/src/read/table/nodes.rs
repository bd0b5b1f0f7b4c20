//! Names, positions and populations from a table of nodes.

use super::block::{Block, is_total};
use super::pairs::note_unread;
use super::picks::Picks;
use super::{Role, Row, row_names};
use crate::read::columns::Part;
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
use crate::read::finder::Finder;
use crate::read::names::fold;
use crate::read::number::{bare, is_number, position};
use crate::read::outcome::Notes;
use crate::read::words::{NodeField, node_field};
use crate::read::{Coordinates, ReadOptions};
use crate::wording::{quoted, some_of};

const HEAD_IT: &str = "add a header such as Name, Longitude, Latitude, Population, or name the \
                       columns as in `--columns node=1,longitude=2,latitude=3`";

#[derive(Default)]
struct Columns {
    /// Those that may be what the links call a node.
    keys: Vec<usize>,
    label: Option<usize>,
    position: Option<[usize; 2]>,
    geographic: bool,
    population: Option<usize>,
    /// What kind of site each is.
    kind: Option<usize>,
}

/// A table that is part of the network's `own` file may add nodes that have no link.
pub(super) fn read(
    draft: &mut Draft,
    block: &Block,
    role: Role,
    own: bool,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let mut rows: Vec<_> = block.data().collect();
    if own && rows.is_empty() {
        return Ok(());
    }
    let mut picks = Picks::of_nodes(block, role, options, draft)?;
    let mut headings = Vec::new();
    let mut shift = picks.shift;
    let mut skipped = Vec::new();
    if let Some(header) = &block.header {
        shift = usize::from(row_names::are_there(header, None, &rows, role)?);
        picks.shift_headings(shift);
        headings.extend(&header.headings);
    } else if let Some(heading) = picks.heading {
        skipped.extend(rows.drain(..rows.partition_point(|row| row.line <= heading.line)));
        skipped.pop();
        headings.extend(heading.texts());
    }
    if shift > 0 {
        notes.add("columns", row_names::NOTE);
        headings.insert(0, "");
    }
    let mut columns = match headings.is_empty() {
        false => Columns::named(&headings),
        true => {
            let key = picks.place(Part::Node).unwrap_or(0);
            skipped = above_first_node(draft, &mut rows, key);
            headings.extend(skipped.last().into_iter().flat_map(|row| row.texts()));
            match Columns::by_position(&headings, &rows, role, picks.any(), notes) {
                Some(columns) => columns,
                None if own => {
                    let place = block.place();
                    notes.add("ignored", format!("the table of nodes at {place} was not read, as it has no known header; {HEAD_IT}"));
                    return Ok(());
                }
                None => {
                    let line = rows.first().map_or(0, |row| row.line);
                    return Err(ReadError::at(
                        line,
                        format!("the columns are unclear; {HEAD_IT}"),
                    ));
                }
            }
        }
    };
    columns.follow(&picks);
    block.note_skipped(&skipped, notes);
    let first_line = rows.first().map_or(0, |row| row.line);
    if role == Role::Populations && columns.population.is_none() {
        return Err(ReadError::at(first_line, "no column is headed Population"));
    }
    let matched = |&column: &usize| {
        let finder = Finder::new(draft, rows.iter().map(|row| row.text(column)));
        let found = rows
            .iter()
            .filter(|row| matches!(finder.get(row.text(column), 0), Ok(Some(_))))
            .count();
        (found, column, finder)
    };
    let Some((1.., key, finder)) = columns
        .keys
        .iter()
        .take(4)
        .rev()
        .map(matched)
        .max_by_key(|best| best.0)
    else {
        let known = some_of(draft.nodes.iter().map(|node| quoted(node.name())));
        return Err(ReadError::at(
            first_line,
            format!("no row names a node of the network, which has {known}"),
        ));
    };
    let axes = columns.position.iter().flatten();
    let numeric = axes.chain(&columns.population);
    let cells = numeric.flat_map(|&column| rows.iter().map(move |row| row.text(column)));
    let numbers = block.numbers(cells, options);
    let position_columns = columns.position.filter(|_| role == Role::Nodes);
    if position_columns.is_some() {
        // Positions from two files need not be on one map.
        draft.nodes.iter_mut().for_each(|node| node.position = None);
        draft.coordinates = columns.geographic.then_some(Coordinates::Geographic);
    }
    let is_inline = |text: &str| ["ila", "fused"].contains(&&*fold(text));
    let kind = (columns.kind)
        .filter(|&kind| role == Role::Nodes && rows.iter().any(|row| is_inline(row.text(kind))));
    let taken: Vec<_> = [Some(key), columns.label, columns.population, kind]
        .into_iter()
        .flatten()
        .chain(position_columns.into_iter().flatten())
        .collect();
    let unread = (headings.iter().copied().enumerate())
        .filter(|(place, heading)| !heading.is_empty() && !taken.contains(place));
    note_unread(unread, notes);
    let mut listed = vec![false; draft.nodes.len()];
    let (mut order, mut strangers) = (Vec::new(), Vec::new());
    for row in rows {
        block.check_width(row, shift)?;
        let name = row.text(key);
        let place = match finder.get(name, row.line)? {
            Some(place) => place,
            None if own
                && role == Role::Nodes
                && row.filled() > 1
                && !name.is_empty()
                && !is_total(name) =>
            {
                draft.mention(name, row.line)?
            }
            None => {
                strangers.push(quoted(name));
                continue;
            }
        };
        listed.resize(draft.nodes.len(), false);
        if std::mem::replace(&mut listed[place], true) {
            return Err(row.fault(format!(
                "node {} is listed twice; keep one row",
                quoted(name)
            )));
        }
        order.push(place);
        let node = &mut draft.nodes[place];
        node.inline |= kind.is_some_and(|kind| is_inline(row.text(kind)));
        if let Some(label) = columns
            .label
            .filter(|&label| label != key && node.label.is_none() && node.id.parse::<u64>().is_ok())
        {
            node.set_label(Some(row.text(label)), row.line)?;
        }
        if let Some(axes) = position_columns {
            let axes = axes.map(|axis| numbers.value(row, axis).degrees_if(columns.geographic));
            node.position = position(axes)?;
        }
        if let Some(column) = columns.population {
            node.population = numbers
                .value(row, column)
                .amount("population")?
                .or(node.population);
        }
    }
    let absent = (draft.nodes.iter().zip(&listed)).filter(|(_, listed)| !**listed);
    let absent = absent.map(|(node, _)| quoted(node.name()));
    notes.list("nodes-file", absent, |absent| {
        format!("the table of nodes has no row for {absent}")
    });
    if role == Role::Nodes && strangers.is_empty() && !listed.contains(&false) {
        draft.table_order = Some(order);
    }
    notes.left_out("row", "for no node of the network", strangers);
    Ok(())
}

impl Columns {
    fn named(headings: &[&str]) -> Self {
        let fields = Vec::from_iter(headings.iter().map(|text| fold(text)));
        let kinds = Vec::from_iter(fields.iter().map(|field| match field.as_str() {
            "pop" => Some(NodeField::Population),
            field => node_field(field),
        }));
        let column = |kind| kinds.iter().position(|&found| found == Some(kind));
        let axes = |x, y| column(x).zip(column(y)).map(<[usize; 2]>::from);
        let on_globe = axes(NodeField::Longitude, NodeField::Latitude);
        let named = [NodeField::Id, NodeField::Name, NodeField::Label]
            .into_iter()
            .filter_map(column);
        let unknown = (0..kinds.len()).filter(|&place| kinds[place].is_none());
        let has_index = fields.first().is_some_and(String::is_empty);
        Self {
            keys: named
                .chain(unknown.take(1 + usize::from(has_index)))
                .collect(),
            label: column(NodeField::Name).or(column(NodeField::Label)),
            position: on_globe.or(axes(NodeField::X, NodeField::Y)),
            geographic: on_globe.is_some(),
            population: column(NodeField::Population),
            kind: fields.iter().position(|field| field == "type"),
        }
    }

    /// Puts the user's word before what the headings say.
    fn follow(&mut self, picks: &Picks) {
        if let Some(key) = picks.place(Part::Node) {
            self.keys = vec![key];
        }
        let on_globe = picks.pair([Part::Longitude, Part::Latitude]);
        if let Some(axes) = on_globe.or(picks.pair([Part::X, Part::Y])) {
            (self.position, self.geographic) = (Some(axes), on_globe.is_some());
        }
        self.population = picks.place(Part::Population).or(self.population);
    }

    /// A name, then a population or two coordinates, unless the user has `picked` the columns.
    fn by_position(
        headings: &[&str],
        rows: &[&Row],
        role: Role,
        picked: bool,
        notes: &mut Notes,
    ) -> Option<Self> {
        let named = Self::named(headings);
        if named.population.is_some()
            || named.position.is_some()
            || (role == Role::Nodes && named.label.is_some())
        {
            return Some(named);
        }
        let mut columns = Self {
            keys: vec![0],
            ..Self::default()
        };
        let has_numbers = rows.iter().any(|row| is_number(bare(row.text(1))));
        match (role, rows.iter().map(|row| row.cells.len()).max()) {
            _ if picked => {}
            (Role::Populations, Some(2)) => columns.population = Some(1),
            (Role::Nodes, Some(1)) => {}
            (Role::Nodes, Some(3)) if has_numbers => {
                notes.add(
                    "columns",
                    "no header is known, so the columns were read as Name, X or Longitude, Y or \
                     Latitude",
                );
                columns.position = Some([1, 2]);
            }
            _ => return None,
        }
        Some(columns)
    }
}

/// Takes out the rows above the first node, whose name is in the column `key`.
fn above_first_node<'a>(draft: &Draft, rows: &mut Vec<&'a Row>, key: usize) -> Vec<&'a Row> {
    let finder = Finder::new(draft, rows.iter().map(|row| row.text(key)));
    let is_data = |row: &&Row| {
        matches!(finder.get(row.text(key), 0), Ok(Some(_))) || is_number(bare(row.text(1)))
    };
    let first = rows.iter().position(is_data).unwrap_or(0);
    rows.drain(..first).collect()
}

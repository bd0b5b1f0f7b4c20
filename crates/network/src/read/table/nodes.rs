//! Names, positions and populations from a table of nodes.

use super::block::{Block, is_total};
use super::{Role, Row};
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
use crate::read::names::{Finder, fold};
use crate::read::number::{bare, is_number};
use crate::read::outcome::Notes;
use crate::read::words::{NodeField, node_field};
use crate::read::{Coordinates, ReadOptions};
use crate::wording::{counted, quoted, some_of};

#[derive(Default)]
struct Columns {
    /// Those that may be what the links call a node.
    keys: Vec<usize>,
    label: Option<usize>,
    position: Option<[usize; 2]>,
    geographic: bool,
    population: Option<usize>,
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
    let columns = match &block.header {
        Some(header) => Columns::named(&header.fields),
        None => Columns::by_position(draft, &mut rows, role, notes)?,
    };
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
    let numeric: Vec<_> = columns
        .position
        .into_iter()
        .flatten()
        .chain(columns.population)
        .collect();
    let numbers = block.numbers(
        rows.iter()
            .flat_map(|row| numeric.iter().map(|&column| row.text(column))),
        options,
    );
    let position_columns = columns.position.filter(|_| role == Role::Nodes);
    if position_columns.is_some() {
        // Positions from two files need not be on one map.
        draft.nodes.iter_mut().for_each(|node| node.position = None);
        draft.coordinates = columns.geographic.then_some(Coordinates::Geographic);
    }
    let mut listed = vec![false; draft.nodes.len()];
    let (mut order, mut strangers) = (Vec::new(), Vec::new());
    for row in rows {
        block.check_width(row)?;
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
            return Err(ReadError::at(
                row.line,
                format!("node {} is listed twice; keep one row", quoted(name)),
            ));
        }
        order.push(place);
        let node = &mut draft.nodes[place];
        if let Some(label) = columns
            .label
            .filter(|&label| label != key && node.label.is_none() && node.id.parse::<u64>().is_ok())
        {
            node.set_label(Some(row.text(label)), row.line)?;
        }
        if let Some(axes) = position_columns {
            let [x, y] = axes.map(|axis| {
                numbers
                    .value(row, axis)
                    .degrees_if(columns.geographic)
                    .coordinate()
            });
            node.position = x?.zip(y?).map(<[f64; 2]>::from);
        }
        if let Some(column) = columns.population {
            node.population = numbers
                .value(row, column)
                .amount("population")?
                .or(node.population);
        }
    }
    let absent = some_of(
        draft
            .nodes
            .iter()
            .zip(&listed)
            .filter(|(_, listed)| !**listed)
            .map(|(node, _)| quoted(node.name())),
    );
    if !absent.is_empty() {
        notes.add(
            "nodes-file",
            format!("the table of nodes has no row for {absent}"),
        );
    } else if role == Role::Nodes && strangers.is_empty() {
        draft.table_order = Some(order);
    }
    if !strangers.is_empty() {
        let count = counted(strangers.len(), "row");
        notes.add(
            "ignored",
            format!(
                "left out {count} for no node of the network: {}",
                some_of(strangers.into_iter())
            ),
        );
    }
    Ok(())
}

impl Columns {
    fn named(fields: &[String]) -> Self {
        let kinds: Vec<_> = fields
            .iter()
            .map(|field| {
                if field == "pop" {
                    Some(NodeField::Population)
                } else {
                    node_field(field)
                }
            })
            .collect();
        let column = |kind| kinds.iter().position(|&found| found == Some(kind));
        let axes = |x, y| column(x).zip(column(y)).map(<[usize; 2]>::from);
        let on_globe = axes(NodeField::Longitude, NodeField::Latitude);
        let named = [NodeField::Id, NodeField::Name, NodeField::Label]
            .into_iter()
            .filter_map(column);
        Self {
            keys: named
                .chain(kinds.iter().position(Option::is_none))
                .collect(),
            label: column(NodeField::Name).or(column(NodeField::Label)),
            position: on_globe.or(axes(NodeField::X, NodeField::Y)),
            geographic: on_globe.is_some(),
            population: column(NodeField::Population),
        }
    }

    /// A name, then a population or two coordinates. Drops the rows above the first node.
    fn by_position(
        draft: &Draft,
        rows: &mut Vec<&Row>,
        role: Role,
        notes: &mut Notes,
    ) -> Result<Self> {
        let finder = Finder::new(draft, rows.iter().map(|row| row.text(0)));
        let is_data = |row: &&Row| {
            matches!(finder.get(row.text(0), 0), Ok(Some(_))) || is_number(bare(row.text(1)))
        };
        let above: Vec<_> = rows
            .drain(..rows.iter().position(is_data).unwrap_or(0))
            .collect();
        if let Some(heading) = above.last() {
            let columns = Self::named(&heading.texts().map(fold).collect::<Vec<_>>());
            if columns.population.is_some()
                || columns.position.is_some()
                || (role == Role::Nodes && columns.label.is_some())
            {
                return Ok(columns);
            }
        }
        let keys = vec![0];
        match (role, rows.iter().map(|row| row.cells.len()).max()) {
            (Role::Populations, Some(2)) => Ok(Self {
                keys,
                population: Some(1),
                ..Self::default()
            }),
            (Role::Nodes, Some(1)) => Ok(Self {
                keys,
                ..Self::default()
            }),
            (Role::Nodes, Some(3)) => {
                notes.add(
                    "columns",
                    "no header is known, so the columns were read as Name, X or Longitude, Y or \
                     Latitude",
                );
                Ok(Self {
                    keys,
                    position: Some([1, 2]),
                    ..Self::default()
                })
            }
            _ => Err(ReadError::at(
                rows.first().map_or(0, |row| row.line),
                "the columns are unclear; add a header such as Name, Longitude, Latitude, \
                 Population",
            )),
        }
    }
}

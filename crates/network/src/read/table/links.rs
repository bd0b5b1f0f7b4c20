//! Links from a list, or from a matrix of lengths.

use super::absent::{self, Entry};
use super::block::Block;
use super::evidence::counts_up;
use super::matrix::Matrix;
use super::pairs::{Column, Pairs};
use super::picks::Picks;
use super::readings::{Way, refusal};
use super::shape::{Shape, is_zero};
use super::spellings::Spellings;
use super::units::LengthUnit;
use super::{Role, demands};
use crate::read::columns::Part;
use crate::read::draft::{Draft, Link};
use crate::read::error::{ReadError, Result};
use crate::read::facts::Fact;
use crate::read::finder::Finder;
use crate::read::names::{fold, whole_number};
use crate::read::number::{Value, is_infinite, is_number, split_unit};
use crate::read::outcome::Notes;
use crate::read::{ReadOptions, attributes, syntax, words};
use crate::wording::{quoted, some_of};

/// `demands_apart` says that the demands have a table of their own.
pub(super) fn read(
    draft: &mut Draft,
    block: &Block,
    demands_apart: bool,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let mut picks = Picks::of_links(block, demands_apart, options, draft)?;
    if let Some(matrix) = Matrix::of(block, &picks, &|_| false, options) {
        matrix.note_margins(block, notes);
        return from_matrix(draft, &matrix, options, notes);
    }
    let mut pairs = Pairs::of(block, &mut picks, Role::Links, notes)?;
    let length = length_column(&pairs, &picks, options, notes)?;
    let weight = (pairs.headed(words::is_weight).map(|column| column.place))
        .filter(|_| picks.get(Part::Length).is_none());
    let used = length.or(weight);
    absent::drop_open_ends(&mut pairs, used, options.no_link, notes)?;
    pairs.check_ends()?;
    let unit = length.map(|place| LengthUnit::of(&pairs, pairs.column(place)));
    let numbers = block.numbers(used.iter().flat_map(|&place| pairs.cells(place)), options);

    let installed = pairs.headed(|field| words::installed(field).is_some());
    let installed = installed
        .filter(|_| options.reads_installed())
        .map(|column| {
            let mut units = pairs.skipped.iter().map(|row| fold(row.text(column.place)));
            let in_wavelengths = words::installed(&column.field) == Some(true)
                || units.any(|unit| words::is_wavelengths(&unit));
            let numbers = block.numbers(pairs.cells(column.place), options);
            (column.place, numbers, in_wavelengths)
        });

    let others = pairs.others.iter().take(words::MOST_COLUMNS);
    let facts = Vec::from_iter(others.filter_map(|Column { place, field, .. }| {
        let fact = Fact::of(field, options).filter(|_| Some(*place) != used)?;
        Some((*place, fact, block.numbers(pairs.cells(*place), options)))
    }));

    let mut spellings = Spellings::default();
    let mut entries = Vec::with_capacity(pairs.rows.len());
    for (place, row) in pairs.rows.iter().enumerate() {
        let [source, target] =
            (pairs.ends).map(|end| spellings.node(draft, row.text(end), row.line));
        let value = used.map(|column| numbers.value(row, column));
        entries.push(Entry {
            ends: [source?, target?],
            value: value.and_then(plain_number),
            line: row.line,
            place,
        });
    }
    match used {
        Some(column) if pairs.cells(column).any(|text| text.starts_with('{')) => {}
        Some(_) => absent::drop_unlinked(&mut entries, false, options.no_link, notes)?,
        None if picks.get(Part::Length).is_none() => check_flags(&pairs, &entries)?,
        None => {}
    }
    for entry in entries {
        let row = pairs.rows[entry.place];
        let mut link = Link::new(entry.ends, entry.line, None);
        match (length.zip(unit.as_ref()), weight) {
            (Some((column, _)), _) if row.text(column).starts_with('{') => {
                link = with_attributes(draft, &link, row.text(column), options)?;
            }
            (Some((column, unit)), _) => {
                link.length = numbers.value(row, column).length(unit.of_row(row)?)?
            }
            (None, Some(column)) => link.weight = numbers.value(row, column).amount("weight")?,
            (None, None) => {}
        }
        if let Some((column, numbers, in_wavelengths)) = installed {
            let capacity = numbers.value(row, column).stated("installed capacity")?;
            (link.installed, link.in_wavelengths) = (capacity.or(Some(0.0)), in_wavelengths);
        }
        for (column, fact, numbers) in &facts {
            (link.facts).read_cell(*fact, numbers.value(row, *column), options)?;
        }
        draft.add_link(link)?;
    }
    spellings.note(draft, notes);

    let mut taken = Vec::from_iter(used);
    taken.extend(unit.and_then(|unit| unit.column));
    taken.extend(&options.priced_columns);
    taken.extend(facts.iter().map(|&(column, ..)| column));
    taken.extend(installed.map(|(column, ..)| column));
    if let Some(amounts) = picks.get(Part::Demand) {
        demands::add(draft, block, &pairs, amounts, options, notes)?;
        taken.extend(amounts);
    }
    for spare in pairs
        .numeric()
        .filter(|column| !taken.contains(&column.place) && !column.heading.is_empty())
    {
        draft.add_spare_field(spare.heading);
    }
    let traffic = pairs
        .headed(words::is_traffic)
        .filter(|column| !taken.contains(&column.place));
    if let Some(traffic) = traffic.filter(|_| !demands_apart) {
        let number = traffic.place + 1;
        notes.add(
            "ignored",
            format!(
                "{traffic} was not read; `--columns demand={number}` takes it as the demand \
                 between each link's ends"
            ),
        );
        taken.push(traffic.place);
    }
    pairs.note_unread(&taken, notes);
    note_counts(&pairs, draft.nodes.len(), notes);
    Ok(())
}

/// The number in a cell, whatever its unit and size.
fn plain_number(value: Value) -> Option<f64> {
    let text = split_unit(value.text).0;
    match (Value { text, ..value }).number("") {
        Ok(number) => number,
        Err(_) if is_infinite(text) => Some(f64::INFINITY),
        // Reading it as a length will say what is wrong with it.
        Err(_) => Some(f64::NAN),
    }
}

fn note_counts(pairs: &Pairs, nodes: usize, notes: &mut Notes) {
    let links = pairs.rows.len();
    if let Some(count) = pairs
        .counts
        .iter()
        .find(|&&count| ![nodes, links, links * 2, links / 2].contains(&count))
    {
        notes.add(
            "counts",
            format!(
                "the file starts with a count of {count}, but lists {nodes} nodes and {links} \
                 links; is it whole?"
            ),
        );
    }
}

/// Refuses a list of every pair that has no lengths, if zeros in another column may say which
/// pairs have no link.
fn check_flags(pairs: &Pairs, entries: &[Entry]) -> Result<()> {
    let has_zeros = |column: &&Column| {
        let zeros = pairs.cells(column.place).filter(|text| is_zero(text));
        (2..pairs.rows.len()).contains(&zeros.count())
    };
    match pairs.numeric().find(has_zeros) {
        Some(column) if absent::has_every_pair(entries, 4) => Err(refusal(
            entries[0].line,
            &format!("the table has every pair of nodes, and zero in {column} may mean no link"),
            [
                Way {
                    what: "lengths in that column".into(),
                    ..Way::values_in(column, Role::Links)
                },
                Way::columns("a link in every row", Role::Links, "length=none"),
            ],
        )),
        _ => Ok(()),
    }
}

fn length_column(
    pairs: &Pairs,
    picks: &Picks,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Option<usize>> {
    if let Some(picked) = picks.get(Part::Length) {
        return Ok(picked);
    }
    let free =
        || (pairs.others.iter()).filter(|column| Some(column.place) != picks.place(Part::Demand));
    let next = free().find(|column| column.place > pairs.ends[0].max(pairs.ends[1]));
    if next.is_some_and(|column| pairs.cells(column.place).all(|text| text.starts_with('{'))) {
        return Ok(next.map(|column| column.place));
    }
    if let Some(wanted) = &options.length_field {
        let column = pairs.headed(|field| field == fold(wanted)).ok_or_else(|| {
            let others = some_of(pairs.others.iter().map(|column| quoted(column.heading)));
            ReadError::new(format!(
                "no column is headed {}; besides the ends there are: {others}",
                quoted(wanted)
            ))
        })?;
        return Ok(Some(column.place));
    }
    let known: Vec<_> = free()
        .filter(|column| words::length(&column.field).is_some())
        .collect();
    let hinted = pairs
        .numeric()
        .find(|column| words::hints_at_length(&column.field) && !words::names_unit(&column.field));
    let guess = match known[..] {
        [only] => return Ok(Some(only.place)),
        [first, ..] => Some(first),
        [] if pairs.named || hinted.is_some() => hinted,
        [] => return by_position(pairs, next, notes),
    };
    if let Some(column) = guess {
        notes.add(
            "lengths",
            format!("{column} was taken for the lengths; see `length_field`"),
        );
    }
    Ok(guess.map(|column| column.place))
}

/// With no heading to go by, the lengths are `next` to the ends, unless another column is as likely.
fn by_position(pairs: &Pairs, next: Option<&Column>, notes: &mut Notes) -> Result<Option<usize>> {
    let varies = |column: &Column| {
        let mut cells = pairs.cells(column.place);
        let first = cells.next();
        cells.any(|text| Some(text) != first)
    };
    // One value throughout is more likely a capacity, unless it is the 1 that counts hops.
    let counts_hops = |column: &Column| {
        pairs
            .cells(column.place)
            .all(|text| whole_number(text) == Some(1))
    };
    let is_flat =
        next.is_none_or(|next| !varies(next) && !counts_hops(next) && pairs.rows.len() > 2);
    let is_rival = |column: &&Column| {
        varies(column)
            && pairs.cells(column.place).all(is_number)
            && !counts_up(pairs.cells(column.place))
    };
    let rivals: Vec<_> = pairs.numeric().filter(is_rival).collect();
    if is_flat && !rivals.is_empty() {
        let way = |column: &Column| Way::values_in(column, Role::Links);
        let last = next.map_or_else(
            || Way::columns("no lengths", Role::Links, "length=none"),
            way,
        );
        let ways = rivals.into_iter().take(4).map(way).chain([last]);
        return Err(refusal(
            pairs.rows[0].line,
            "no header says which column holds the lengths",
            ways,
        ));
    }
    if let Some(next) = next.filter(|next| pairs.others.len() > 1 || !next.heading.is_empty()) {
        notes.add(
            "columns",
            format!("no header is known, so {next} was read as the lengths; see `columns`"),
        );
    }
    Ok(next.map(|column| column.place))
}

/// A link of NetworkX's edge list, whose attributes are a Python dictionary.
fn with_attributes(
    draft: &mut Draft,
    link: &Link,
    dictionary: &str,
    options: &ReadOptions,
) -> Result<Link> {
    let json = dictionary
        .replace('\'', "\"")
        .replace("True", "true")
        .replace("False", "false")
        .replace("None", "null");
    let at_line = |error: ReadError| {
        ReadError::at(
            link.line,
            format!("in the link's attributes, {}", error.message()),
        )
    };
    let (item, others) = syntax::json::parse(&json).map_err(at_line)?;
    if !others.is_empty() {
        return Err(at_line(item.fault("more follows the closing brace")));
    }
    Ok(Link {
        line: link.line,
        ..attributes::link_from(draft, link.ends, &item, options).map_err(at_line)?
    })
}

fn from_matrix(
    draft: &mut Draft,
    matrix: &Matrix,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let (Shape { rows, names, .. }, unit) = (&matrix.shape, matrix.length_unit()?);
    let line = rows[0].line;
    for (place, row) in rows.iter().enumerate() {
        let number = (place + 1).to_string();
        let name = names.as_ref().map_or(&*number, |[down, _]| down[place]);
        draft.declare(name, row.line)?;
    }
    let columns: Vec<usize> = match names {
        Some([_, across]) => {
            Finder::new(draft, across.iter().copied()).find_all(draft, across, line)?
        }
        None => (0..rows.len()).collect(),
    };
    // Zero and -1 are no link in any matrix.
    let is_link =
        |value: &Value| plain_number(*value).is_some_and(|number| number != 0.0 && number != -1.0);
    let cells: Vec<_> = matrix
        .values()
        .filter(|(_, value)| is_link(value))
        .collect();
    let entry = |(place, &([row, column], value)): (usize, &([usize; 2], Value))| Entry {
        ends: [row, columns[column]],
        value: plain_number(value),
        line: value.line,
        place,
    };
    let mut entries: Vec<_> = cells.iter().enumerate().map(entry).collect();
    absent::drop_unlinked(&mut entries, true, options.no_link, notes)?;
    for entry in entries {
        let length = cells[entry.place].1.length(unit)?;
        draft.add_link(Link::new(entry.ends, entry.line, length))?;
    }
    let meaning = if draft.links.iter().all(|link| link.length == Some(1.0)) {
        draft.links.iter_mut().for_each(|link| link.length = None);
        "each 1 is a link"
    } else {
        "each value above zero is a link of that length"
    };
    notes.add(
        "matrix",
        format!(
            "the table was read as a matrix in which {meaning}; a matrix of traffic goes with a \
             network, as its `demands`"
        ),
    );
    Ok(())
}

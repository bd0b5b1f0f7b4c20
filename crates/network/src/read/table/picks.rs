//! Finds in a table the columns that the user has named.

use super::block::Block;
use super::{Role, Row, TOP_ROWS};
use crate::read::ReadOptions;
use crate::read::columns::{Columns, Part};
use crate::read::draft::Draft;
use crate::read::error::{ReadError, Result};
use crate::read::names::fold;
use crate::wording::{counted, quoted};

const ENDS: [Part; 2] = [Part::Source, Part::Target];
const OF_LINKS: [Part; 3] = [Part::Source, Part::Target, Part::Length];

/// The user's word on one table.
#[derive(Default)]
pub(super) struct Picks<'a> {
    /// Each part's column, or `None` where the user says that the table has none, and whether it
    /// was given by its heading.
    places: Vec<(Part, Option<usize>, bool)>,
    /// Whether the ends were.
    pub by_heading: bool,
    /// The row with the named headings, in a table whose header is not in known words.
    pub heading: Option<&'a Row>,
    /// Whether that row is a cell short, so that it starts over the second column.
    pub shift: usize,
    pub first_row: Option<usize>,
}

impl<'a> Picks<'a> {
    /// `apart` says that the demands have a table of their own, which `columns` may be meant for.
    pub fn of_links(
        block: &Block<'a>,
        apart: bool,
        options: &ReadOptions,
        draft: &mut Draft,
    ) -> Result<Self> {
        let Some(all) = &options.columns else {
            return Ok(Self::default());
        };
        let mut own = match apart {
            true => all.only(&OF_LINKS),
            false => all.only(&[Part::Source, Part::Target, Part::Length, Part::Demand]),
        };
        if apart && options.demand_columns.is_none() && !has_ends(block, all) {
            let for_demands = match headings(block, &all.only(&ENDS)).is_empty() {
                true => block.has_ends() && all.has(Part::Demand) && !all.has(Part::Length),
                false => true,
            };
            if for_demands {
                own = own.only(&[Part::Length]);
            }
        }
        draft.picked.extend(own.parts.keys());
        Self::find(block, &own)
    }

    pub fn of_demands(block: &Block<'a>, options: &ReadOptions, draft: &mut Draft) -> Result<Self> {
        let all = match (&options.demand_columns, &options.columns) {
            (Some(own), _) => {
                draft.demands_picked = true;
                return Self::find(block, own);
            }
            (None, Some(all)) => all,
            (None, None) => return Ok(Self::default()),
        };
        let by_number = headings(block, &all.only(&ENDS)).is_empty();
        let is_unclaimed = !draft.picked.contains(&Part::Source);
        let with_ends = is_unclaimed
            || has_ends(block, all)
            || (by_number && all.has(Part::Demand) && !block.has_ends());
        let mut own = match with_ends {
            true => all.only(&[Part::Source, Part::Target, Part::Demand]),
            false => all.only(&[Part::Demand]),
        };
        own.first_row = None;
        draft.picked.extend(own.parts.keys());
        Self::find(block, &own)
    }

    pub fn of_nodes(
        block: &Block<'a>,
        role: Role,
        options: &ReadOptions,
        draft: &mut Draft,
    ) -> Result<Self> {
        use Part::{Latitude, Longitude, Node, Population, X, Y};
        let parts: &[Part] = match role {
            Role::Populations => &[Node, Population],
            _ if options.populations.is_some() => &[Node, Longitude, Latitude, X, Y],
            _ => &[Node, Longitude, Latitude, X, Y, Population],
        };
        let mut own = (options.columns.as_ref()).map_or_else(Columns::default, |c| c.only(parts));
        own.first_row = None;
        draft.picked.extend(own.parts.keys());
        Self::find(block, &own)
    }

    fn find(block: &Block<'a>, columns: &Columns) -> Result<Self> {
        let mut picks = Self {
            first_row: columns.first_row,
            ..Self::default()
        };
        if columns.parts.is_empty() {
            return Ok(picks);
        }
        let named = headings(block, columns);
        let (line, texts): (usize, Vec<&str>) = match &block.header {
            Some(header) => (header.row.line, header.headings.clone()),
            None if named.is_empty() => (0, Vec::new()),
            None => {
                let row = heading_row(block, &named);
                let below: Vec<_> = block.data().filter(|r| r.line > row.line).collect();
                picks.heading = Some(row);
                picks.shift = usize::from(super::row_names::are_numbers(row.cells.len(), &below));
                let texts = std::iter::repeat_n("", picks.shift).chain(row.texts());
                (row.line, texts.collect())
            }
        };
        for (&part, column) in &columns.parts {
            let by_heading = named.contains(&column.as_str());
            picks.by_heading |= by_heading && part == Part::Source;
            let place = match by_heading {
                true => Some(headed(&texts, part, column, line, block)?),
                false => column.parse::<usize>().ok().map(|number| number - 1),
            };
            if let Some((other, ..)) =
                (picks.places.iter()).find(|(_, taken, _)| place.is_some() && *taken == place)
            {
                return Err(ReadError::new(format!(
                    "`{other}` and `{part}` name the same column; give each its own, with \
                     `--demand-columns` for a table of demands"
                )));
            }
            picks.places.push((part, place, by_heading));
        }
        Ok(picks)
    }

    /// Moves the columns that were given by heading along with their header.
    pub fn shift_headings(&mut self, shift: usize) {
        for (_, place, by_heading) in &mut self.places {
            *place = place.map(|place| place + shift * usize::from(*by_heading));
        }
    }

    /// `Some(None)` where the user says that no column holds it.
    pub fn get(&self, part: Part) -> Option<Option<usize>> {
        let found = self.places.iter().find(|(known, ..)| *known == part);
        found.map(|&(_, place, _)| place)
    }

    pub fn place(&self, part: Part) -> Option<usize> {
        self.get(part).flatten()
    }

    pub fn pair(&self, parts: [Part; 2]) -> Option<[usize; 2]> {
        Some([self.place(parts[0])?, self.place(parts[1])?])
    }

    pub fn ends(&self) -> Option<[usize; 2]> {
        self.pair(ENDS)
    }

    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.places.iter().filter_map(|&(_, place, _)| place)
    }

    /// Whether any column is named, so that the table is a list.
    pub fn any(&self) -> bool {
        !self.places.is_empty()
    }
}

/// The columns that are given by heading. A number is one if it counts no column, as a year does
/// not, and all numbers are if one is 0, as in the header that pandas makes up.
fn headings<'c>(block: &Block, columns: &'c Columns) -> Vec<&'c str> {
    let width = block.width();
    let from_zero = columns.parts.values().any(|column| column == "0");
    let is_heading = |&(part, column): &(&Part, &String)| match column.parse::<usize>() {
        Ok(number) => from_zero || !(1..=width).contains(&number),
        Err(_) => {
            !(matches!(part, Part::Length | Part::Demand) && column.eq_ignore_ascii_case("none"))
        }
    };
    let named = columns.parts.iter().filter(is_heading);
    named.map(|(_, column)| column.as_str()).collect()
}

fn is_like(heading: &str, wanted: &str) -> bool {
    let folded = fold(wanted);
    heading == wanted || (!folded.is_empty() && fold(heading) == folded)
}

fn found_in(row: &Row, named: &[&str]) -> usize {
    let is_there = |wanted: &&&str| row.texts().any(|heading| is_like(heading, wanted));
    named.iter().filter(is_there).count()
}

/// The first row with most of the headings; or, if none has any, the first with several cells.
fn heading_row<'a>(block: &Block<'a>, named: &[&str]) -> &'a Row {
    let top = block.rows.iter().take(TOP_ROWS).rev();
    top.max_by_key(|row| (found_in(row, named), row.filled() > 1))
        .unwrap_or(&block.table.rows[0])
}

/// Whether some of the columns are given by heading, and the block has all those headings.
fn has_headings(block: &Block, columns: &Columns) -> bool {
    let named = headings(block, columns);
    let row = block.top().unwrap_or_else(|| heading_row(block, &named));
    !named.is_empty() && found_in(row, &named) == named.len()
}

fn has_ends(block: &Block, columns: &Columns) -> bool {
    has_headings(block, &columns.only(&ENDS))
}

/// The one column under a heading. The same spelling goes before a like one.
fn headed(texts: &[&str], part: Part, wanted: &str, line: usize, block: &Block) -> Result<usize> {
    let places = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..texts.len()).filter(|&at| test(texts[at])).collect()
    };
    let mut found = places(&|heading| heading == wanted);
    if found.is_empty() {
        found = places(&|heading| is_like(heading, wanted));
    }
    let fault = match found[..] {
        [only] => return Ok(only),
        [first, second, ..] => format!(
            "both column {} and column {} are headed so; give its number",
            first + 1,
            second + 1
        ),
        [] if wanted.parse::<usize>().is_ok() => format!(
            "the table has {}, counted from 1",
            counted(block.width(), "column")
        ),
        [] => {
            let all = texts.iter().filter(|text| !text.is_empty()).take(20);
            let all: Vec<_> = all.map(|text| quoted(text)).collect();
            format!("no column is headed so; there are {}", all.join(", "))
        }
    };
    let wanted = quoted(wanted);
    Err(ReadError::at(
        line,
        format!("`columns` names {wanted} as `{part}`, but {fault}"),
    ))
}

/// Gives the blocks of a network's own file the roles that the user's headings show.
pub(super) fn recast(blocks: &mut [Block], options: &ReadOptions) {
    let none = Columns::default();
    let all = options.columns.as_ref().unwrap_or(&none);
    let of_links = all.only(&OF_LINKS);
    // Where all headers are those of nodes, the links are where the user says that they start.
    let no_links = (blocks.iter()).all(|b| matches!(b.role, Some(Role::Nodes | Role::Populations)));
    let start = |block: &Block| block.rows.first().map_or(usize::MAX, |row| row.line);
    if let Some(block) = (blocks.iter_mut()).rfind(|b| no_links && Some(start(b)) <= all.first_row)
    {
        block.role = Some(Role::Links);
        let is_headed = Some(start(block)) == all.first_row || !of_links.parts.is_empty();
        block.header.take_if(|_| !is_headed);
        (block.header.iter_mut()).for_each(|header| header.ends = Some([0, 1]));
    }
    if let [only] = blocks {
        if !of_links.parts.is_empty() || all.has(Part::Demand) {
            only.role = Some(Role::Links);
        }
        return;
    }
    let of_demands = (options.demand_columns.clone()).unwrap_or_else(|| all.only(&[Part::Demand]));
    let of_nodes = all.only(&[Part::Longitude, Part::Latitude, Part::X, Part::Y]);
    let holds_links: Vec<_> = blocks.iter().map(|b| has_headings(b, &of_links)).collect();
    let rivals = holds_links.iter().filter(|&&holds| holds).count();
    for (block, holds_links) in blocks.iter_mut().zip(holds_links) {
        let holds_demands = has_headings(block, &of_demands);
        if holds_demands && !(holds_links && (rivals == 1 && all.has(Part::Length))) {
            block.role = Some(Role::Demands);
        } else if holds_links && (block.role != Some(Role::Demands) || holds_demands) {
            block.role = Some(Role::Links);
        } else if has_headings(block, &of_nodes) {
            block.role = Some(Role::Nodes);
        } else if block.role.is_none() && has_headings(block, &all.only(&[Part::Population])) {
            block.role = Some(Role::Populations);
        }
    }
}

/// Refuses columns that were named for a table that is not there.
pub(in crate::read) fn check_used(draft: &Draft, options: &ReadOptions) -> Result<()> {
    if options.demand_columns.is_some() && !draft.demands_picked {
        return Err(ReadError::new(
            "`demand_columns` is set, but no table of demands is read; name one as `demands`",
        ));
    }
    let mut parts = options.columns.iter().flat_map(|all| all.parts.keys());
    let Some(part) = parts.find(|part| !draft.picked.contains(part)) else {
        return Ok(());
    };
    let table = match part {
        Part::Source | Part::Target => "of links or demands; leave it out",
        Part::Length => "of links; name an attribute with `length_field`",
        Part::Demand => "of demands that it applies to; name one as `demands`",
        _ => "of nodes; name one as `nodes`",
    };
    Err(ReadError::new(format!(
        "`columns` names `{part}`, but there is no table {table}"
    )))
}

//! Tables of links, nodes and demands, from text or from a workbook.
//!
//! A file is one or more [`Table`]s. Header rows cut each into blocks, and a block's header or
//! its sheet's name says what it holds. A block is read if one reading accounts for its rows and
//! columns, and else refused with the `readings` that it could have.

mod absent;
mod amounts;
mod annotated;
mod block;
mod demands;
mod ends;
mod evidence;
mod find_pairs;
mod header;
mod links;
mod matrix;
mod money;
mod nodes;
mod ofds;
mod opening;
mod pairs;
mod picks;
mod positional;
mod readings;
mod restate;
mod row_names;
mod rows;
mod separator;
mod shape;
mod sheet;
mod spellings;
mod split;
mod top;
mod units;
mod xls;
mod xlsx;

use block::Block;
pub(super) use matrix::matrix_order;
pub(super) use money::span_rows;
pub(super) use ofds::package as ofds_package;
pub(super) use picks::check_used;
pub(super) use restate::of_lists;
pub(super) use separator::has_header;
pub(super) use split::split;
pub(super) use xls::{XLS_START, xls};
pub(super) use xlsx::xlsx;

use super::columns::Part;
use super::draft::{Draft, within};
use super::error::{ReadError, Result};
use super::names::fold;
use super::outcome::Notes;
use super::{ReadOptions, words};
use crate::limits;
use crate::wording::{quoted, some_of};

/// The rows among which a header is looked for. Below them it holds no number, such as a year.
const TOP_ROWS: usize = 50;

/// The rows of a text file or of one sheet, without the empty ones.
#[derive(Default)]
pub(super) struct Table {
    /// The sheet's name; empty for a text file.
    name: String,
    rows: Vec<Row>,
    /// What parts the cells of a text file.
    separator: Option<char>,
    /// Whether the workbook does not show the sheet.
    hidden: bool,
    /// What was assumed about the sheet's cells, to be said if it is read.
    remarks: Vec<String>,
}

#[derive(Default)]
struct Row {
    line: usize,
    /// Trimmed, and without the empty ones at the end.
    cells: Vec<Cell>,
    /// Whether the line starts with a comment mark, which is not among the cells.
    comment: bool,
}

#[derive(Clone, Default)]
struct Cell {
    text: Box<str>,
    /// Whether a workbook holds it as a number, so that its point is a decimal point.
    exact: bool,
}

impl Cell {
    fn new(text: &str, exact: bool) -> Self {
        let text = text.into();
        Self { text, exact }
    }
}

impl Row {
    fn new(line: usize, cells: Vec<Cell>) -> Self {
        Self {
            line,
            cells,
            comment: false,
        }
    }

    fn fault(&self, message: impl AsRef<str>) -> ReadError {
        ReadError::at(self.line, message)
    }

    fn has_number(&self) -> bool {
        self.texts().any(super::number::is_number)
    }
    fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &*cell.text)
    }

    /// The columns in which it has something.
    fn places(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&place| !self.text(place).is_empty())
    }

    fn filled(&self) -> usize {
        self.places().count()
    }
}

/// What a block holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Links,
    Nodes,
    Populations,
    Demands,
}

/// The network in a file of tables: its links, and any nodes and demands that it has too.
pub(super) fn network(tables: &[Table], options: &ReadOptions, notes: &mut Notes) -> Result<Draft> {
    let mut blocks = blocks(tables)?;
    picks::recast(&mut blocks, options);
    let of = |role| blocks.iter().filter(move |block| block.role == Some(role));
    let links = choose(&blocks, Role::Links, options.sheet.as_deref())?;
    if links.is_empty() {
        return Err(ReadError::new(
            match (of(Role::Demands).next(), blocks.is_empty()) {
                (_, true) => "the file has no rows",
                (Some(_), _) => {
                    "the file lists demands and no links; name it as a network's `demands`, or \
                     head its links From, To, Length"
                }
                _ => {
                    "the file lists nodes and no links; name it as a network's `nodes`, head its \
                     links From, To, Length, or give their first line as `--columns first_row=N`"
                }
            },
        ));
    }
    let mut draft = Draft::default();
    let mut used = links.clone();
    check_second_list(&links, options)?;
    let is_shown = |block: &Block| {
        !block.table.hidden
            || links
                .iter()
                .any(|own| own.table.hidden && own.table.name == block.table.name)
    };
    let has_demands = of(Role::Demands).any(is_shown) || options.demand_sheet.is_some();
    let apart = has_demands || options.demands.is_some();
    for block in &links {
        block.in_sheet(links::read(&mut draft, block, apart, options, notes))?;
    }

    for block in of(Role::Nodes).chain(of(Role::Populations)) {
        if !block.is_among(&used) {
            let role = block.role.unwrap_or(Role::Nodes);
            block.in_sheet(nodes::read(&mut draft, block, role, true, options, notes))?;
            used.push(block);
        }
    }
    if options.demands.is_none() && has_demands {
        for block in choose(&blocks, Role::Demands, options.demand_sheet.as_deref())? {
            if !block.is_among(&used) {
                block.in_sheet(demands::read(&mut draft, block, options, notes))?;
                used.push(block);
            }
        }
    }
    for block in &used {
        block.check_preamble(&draft)?;
    }
    let mut requests = blocks.iter().filter(|block| block.lists_requests());
    if let Some(block) = requests.find(|block| !block.is_among(&used) && !apart) {
        let sheet = quoted(&block.table.name);
        notes.add(
            "demands",
            format!(
                "GNPy's requests were not read; `--demand-sheet {sheet}` takes them as the demands"
            ),
        );
    }
    note_use(tables, &blocks, &used, notes);
    Ok(draft)
}

/// Refuses a list with amounts and no lengths below a list of links: it may hold more links with
/// their capacities, or demands.
fn check_second_list(links: &[&Block], options: &ReadOptions) -> Result<()> {
    for block in links.iter().skip(1) {
        let Some(header) = &block.header else {
            continue;
        };
        let is_length = |field: &String| words::length(field).is_some() || words::is_weight(field);
        let has_length = header.fields.iter().any(is_length) || options.names(Part::Length);
        let amounts = (header.fields.iter()).position(|field| words::is_amount(field));
        if let (Some(place), false) = (amounts, has_length) {
            let heading = header.headings[place];
            return block.in_sheet(Err(header.row.fault(format!(
                "this table may hold demands, or more links; for demands set `--columns \
                     demand={heading}`, and for links give it a column Length"
            ))));
        }
    }
    Ok(())
}

/// Says which sheets and tables were left out, and what was assumed about those that were `used`.
fn note_use(tables: &[Table], blocks: &[Block], used: &[&Block], notes: &mut Notes) {
    let is_read = |table: &&Table| used.iter().any(|block| block.table.name == table.name);
    let (read, unread): (Vec<_>, Vec<_>) = tables.iter().partition(is_read);
    for table in read {
        note_remarks(table, notes);
    }
    let sheets = |hidden: bool| {
        let tables = unread.iter().filter(move |table| table.hidden == hidden);
        tables.map(|table| quoted(&table.name))
    };
    let mut say = |what, items: Vec<String>, fix| {
        notes.list("ignored", items, |which| {
            format!("these {what} were not read: {which}{fix}")
        })
    };
    let fix = "; name a sheet Links, Nodes or Demands to have it read";
    say("sheets", sheets(false).collect(), fix);
    let fix = "; show one, or name it as `sheet` or `demand_sheet`, to have it read";
    say("hidden sheets", sheets(true).collect(), fix);
    let is_left = |block: &&Block| is_read(&block.table) && !block.is_among(used);
    say(
        "tables",
        blocks.iter().filter(is_left).map(Block::place).collect(),
        "",
    );
}

fn note_remarks(table: &Table, notes: &mut Notes) {
    let hidden = table
        .hidden
        .then(|| "it is hidden, and was read".to_owned());
    for remark in hidden.iter().chain(&table.remarks) {
        notes.add(
            "sheet",
            format!("on sheet {}, {remark}", quoted(&table.name)),
        );
    }
}

/// Applies a file that the user has said holds nodes, populations or demands.
pub(super) fn side_file(
    draft: &mut Draft,
    tables: &[Table],
    role: Role,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    let blocks = blocks(tables)?;
    let sheet = options
        .demand_sheet
        .as_deref()
        .filter(|_| role == Role::Demands);
    let requests = Vec::from_iter(blocks.iter().filter(|block| block.lists_requests()));
    let chosen = match (choose(&blocks, role, sheet)?, &blocks[..]) {
        (chosen, _) if !chosen.is_empty() => chosen,
        (_, [only]) => vec![only],
        _ if role == Role::Demands && !requests.is_empty() => requests,
        _ => {
            return Err(ReadError::new(
                "no table in the file has the expected header; see the manual's page on networks",
            ));
        }
    };
    for &block in &chosen {
        block.in_sheet(match role {
            Role::Demands => demands::read(draft, block, options, notes),
            _ => nodes::read(draft, block, role, false, options, notes),
        })?;
        block.check_preamble(draft)?;
    }
    note_use(tables, &blocks, &chosen, notes);
    Ok(())
}

fn blocks(tables: &[Table]) -> Result<Vec<Block<'_>>> {
    let blocks: Vec<_> = tables.iter().flat_map(Block::cut).collect();
    within(blocks.len().saturating_sub(1), limits::TABLES, "tables", 0)?;
    Ok(blocks)
}

/// Keeps only the blocks that pass the test, unless none does.
fn prefer(blocks: &mut Vec<&Block>, test: impl Fn(&Block) -> bool) {
    if blocks.iter().any(|block| test(block)) {
        blocks.retain(|block| test(block));
    }
}

/// The blocks in a role, all from one sheet. If none is known to have it, those of unknown role.
fn choose<'a>(
    blocks: &'a [Block<'a>],
    role: Role,
    sheet: Option<&str>,
) -> Result<Vec<&'a Block<'a>>> {
    let sheets = |blocks: &[&Block]| {
        let mut names: Vec<_> = blocks
            .iter()
            .map(|block| quoted(&block.table.name))
            .collect();
        names.dedup();
        names
    };
    let mut candidates: Vec<_> = blocks.iter().collect();
    if let Some(sheet) = sheet {
        let all = sheets(&candidates).join(", ");
        candidates.retain(|block| fold(&block.table.name) == fold(sheet));
        match candidates.len() {
            0 => {
                return Err(ReadError::new(format!(
                    "there is no sheet {}; the file has {all}",
                    quoted(sheet)
                )));
            }
            1 => return Ok(candidates),
            _ => {}
        }
    }
    let fits = |block: &Block| {
        block.role == Some(role) || (role, block.role) == (Role::Populations, Some(Role::Nodes))
    };
    let known = candidates.iter().any(|block| fits(block));
    candidates.retain(|block| fits(block) || (!known && block.role.is_none()));
    if matches!(role, Role::Links | Role::Demands) {
        prefer(&mut candidates, |block| !block.table.hidden);
    }
    // A sheet that both its name and its header mark goes before one that only either does.
    let marked = |block: &Block| {
        block.header.is_some() && block::role_of_sheet(&block.table.name) == Some(role)
    };
    if role != Role::Nodes {
        prefer(&mut candidates, marked);
    }
    if sheets(&candidates).len() > 1 && !known {
        // A cover sheet of notes is no rival to a sheet of rows.
        candidates.retain(|block| block.data().filter(|row| row.filled() > 1).count() > 2);
    }
    match (&sheets(&candidates)[..], role) {
        (names @ [_, _, ..], Role::Links | Role::Demands) => {
            let (what, key) = match role {
                Role::Links => ("links", "sheet"),
                _ => ("demands", "demand_sheet"),
            };
            Err(ReadError::new(format!(
                "the sheets {} could each hold the {what}; choose one with `{key}`",
                some_of(names.iter().cloned())
            )))
        }
        _ => Ok(candidates),
    }
}

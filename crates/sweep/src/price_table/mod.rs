//! Prices by span from a table: one of their own, or the links' in each network's file.

mod columns;
mod currency;
mod tables;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use spansweep_network::{Network, ReadOptions, SpanRow, SpanSheet, wording::counted};

pub(crate) use columns::Part;
use currency::Currencies;
pub(crate) use tables::PriceTables;

use crate::decimal::Decimal;
use crate::scheme::{Listed, Parts, PriceBySize, Rate, Scheme, module_size};
use crate::span_table::SpanTable;

/// Where a scheme's table is, and how it is laid out.
#[derive(Clone, Default)]
pub(crate) struct TableSpec {
    /// `None` for each network's own file.
    pub path: Option<PathBuf>,
    pub read: ReadOptions,
    /// The columns that the user has named, by heading or number.
    pub columns: Vec<(Part, String)>,
}

impl TableSpec {
    /// Reads the table, which is in the `network`'s file unless it has its own. `read` are that
    /// file's options.
    fn open(&self, network: &Path, read: &ReadOptions) -> Result<PriceTable, String> {
        let (mut columns, mut currencies) = (Vec::new(), Currencies::default());
        let mut choose = |headings: &[Option<&str>]| {
            columns = columns::find(headings, &self.columns)?;
            for &(place, _) in &columns {
                currencies.add_heading(headings[place].unwrap_or_default())?;
            }
            Ok(columns.iter().map(|&(place, _)| place).collect())
        };
        let path = self.path.as_deref().unwrap_or(network);
        let among_links = self.path.is_none() && self.read.sheet.is_none();
        let sheet = match among_links {
            true => SpanSheet::of_links(path, read, &mut choose),
            false => SpanSheet::read(path, &self.read, &mut choose),
        };
        let sheet = sheet.map_err(|error| match error.message().contains("`--columns") {
            // That flag is for the network's own file.
            true if !among_links => format!(
                "{}: no columns From and To say which span each price is for; add them, or name \
                 `source` and `target` in the table's `columns`. Prices for any span are a list, \
                 as in `--cost-scheme 10=1200,40=3100`",
                path.display()
            ),
            _ => error.to_string(),
        })?;
        for row in &sheet.rows {
            let at_line = |fault| format!("{}:{}: {fault}", path.display(), row.line);
            currencies.add_row(row).map_err(at_line)?;
        }
        if !sheet
            .rows
            .iter()
            .flat_map(|row| &row.amounts)
            .any(Option::is_some)
        {
            return Err(format!("{}: the table has no prices", path.display()));
        }
        Ok(PriceTable {
            shown: path.display().to_string(),
            matched: vec![false; sheet.rows.len()],
            sheet,
            columns,
            among_links,
            has_gaps: false,
        })
    }
}

struct PriceTable {
    shown: String,
    sheet: SpanSheet,
    columns: Vec<(usize, Part)>,
    among_links: bool,
    /// For each row, whether some network has its span.
    matched: Vec<bool>,
    /// Whether some network has a span with no row.
    has_gaps: bool,
}

/// Each of a span's prices, with the line that gives it.
type Given = BTreeMap<Part, (Decimal, usize)>;

impl PriceTable {
    /// The columns that it takes from the network's table of links.
    pub fn link_columns(&self) -> impl Iterator<Item = usize> {
        self.columns
            .iter()
            .filter(|_| self.among_links)
            .map(|&(place, _)| place)
    }

    /// The scheme with this table's prices on the network's spans. The scheme's own go first.
    pub fn applied(&mut self, scheme: &Scheme, network: &Network) -> Result<Scheme, String> {
        let spans = self
            .sheet
            .spans_in(network)
            .map_err(|error| format!("{}, {error}", self.shown))?;
        let mut given = vec![None; network.spans().len()];
        for (place, (row, span)) in self.sheet.rows.iter().zip(spans).enumerate() {
            if let Some(span) = span {
                self.matched[place] = true;
                let prices = given[span].get_or_insert_default();
                self.add(row, prices)
                    .map_err(|fault| format!("{}:{}: {fault}", self.shown, row.line))?;
            }
        }
        self.has_gaps |= given.contains(&None);
        let mut all = Vec::new();
        for (span, given) in given.iter().enumerate() {
            let listed = parts(given.as_ref().unwrap_or(&Given::new()), scheme);
            let listed =
                listed.map_err(|(line, fault)| format!("{}:{line}: {fault}", self.shown))?;
            all.push(
                scheme
                    .spans
                    .get(network, span)
                    .cloned()
                    .unwrap_or_default()
                    .or(listed),
            );
        }
        Ok(Scheme {
            spans: SpanTable::of_all(network, all)?,
            ..scheme.clone()
        })
    }

    fn add(&self, row: &SpanRow, given: &mut Given) -> Result<(), String> {
        let cells = || {
            (self.columns.iter().zip(&row.amounts))
                .filter_map(|(&(_, part), amount)| Some((part, amount.as_ref()?.to_string())))
        };
        let size = cells().find(|(part, _)| *part == Part::Size);
        let size = size.map(|(_, size)| module_size(&size)).transpose()?;
        for (part, amount) in cells().filter(|(part, _)| *part != Part::Size) {
            let (part, price) = (part.for_size(size), amount.parse()?);
            let (first, line) = *given.entry(part).or_insert((price, row.line));
            if part == Part::Module(None) {
                return Err("this price has no module size; fill it in".into());
            } else if first != price {
                let [a, b] = &row.ends;
                return Err(format!(
                    "the span {a}-{b} has the price {price} here and {first} on line {line}; keep one"
                ));
            }
        }
        Ok(())
    }

    /// What was assumed about the table.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.sheet
            .notes
            .iter()
            .map(|note| format!("{}: {note}", self.shown))
    }

    /// Says which rows are for no span, and whether that looks like a slip: some span lacks a row.
    pub fn strays(&self) -> Option<(String, bool)> {
        let is_stray = |(row, matched): &(&SpanRow, &bool)| {
            !**matched && row.amounts.iter().any(Option::is_some)
        };
        let mut strays = self.sheet.rows.iter().zip(&self.matched).filter(is_stray);
        let (
            SpanRow {
                line, ends: [a, b], ..
            },
            _,
        ) = strays.next()?;
        let more = match strays.count() {
            0 => String::new(),
            count => format!(", nor those of {}", counted(count, "more row")),
        };
        let fix = if self.among_links {
            "so its prices are not used"
        } else {
            "correct its ends, or remove the row"
        };
        let message = format!(
            "{}:{line}: no designed network has the span `{a}-{b}`{more}; {fix}",
            self.shown
        );
        Some((message, self.has_gaps && !self.among_links))
    }

    /// Says that a network took no prices from the table.
    pub fn passed_over(&mut self) {
        self.has_gaps = true;
    }
}

/// A span's prices as a scheme has them. An error comes with its line.
fn parts(given: &Given, scheme: &Scheme) -> Result<Parts, (usize, &'static str)> {
    let by_size = |kind: fn(Option<u32>) -> Part| {
        let sized = given.range(kind(Some(0))..=kind(Some(u32::MAX)));
        let prices = PriceBySize::from_iter(sized.filter_map(|(part, &(price, _))| match *part {
            Part::Module(size) | Part::PerKm(size) | Part::Channel(size) => Some((size?, price)),
            _ => None,
        }));
        (!prices.is_empty()).then_some(prices)
    };
    let rate = |kind: fn(Option<u32>) -> Part| match (given.get(&kind(None)), by_size(kind)) {
        (Some(&(_, line)), Some(_)) => Err((
            line,
            "this span has a rate for any size, and rates by size; keep one kind",
        )),
        (Some(&(rate, _)), None) => Ok(Some(Rate::AnySize(rate))),
        (None, rates) => Ok(rates.map(Rate::BySize)),
    };
    // As in a sweep file, rates by the kilometre can say which sizes there are.
    let free = by_size(Part::PerKm).filter(|_| scheme.parts.modules.is_none());
    let free = free.map(|rates| {
        rates
            .into_keys()
            .map(|size| (size, Decimal::ZERO))
            .collect()
    });
    let price = |part| given.get(&part).map(|&(price, _)| price);
    Ok(Parts {
        modules: by_size(Part::Module).or(free).map(Listed::Here),
        per_km: rate(Part::PerKm)?,
        channel: rate(Part::Channel)?,
        fixed: price(Part::Fixed).map(Listed::Here),
        fixed_per_km: price(Part::FixedPerKm),
    })
}

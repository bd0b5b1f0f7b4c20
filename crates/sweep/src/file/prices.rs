//! The `[prices.NAME]` tables.

use super::schema::Section;
use super::value::{Result, Table, Value};
use crate::InputError;
use crate::decimal::Decimal;
use crate::error::{listed, similar_word};
use crate::scheme::{
    DEFAULT_SIZES, FROM_FILE, Listed, Parts, PriceBySize, Rate, Scheme, module_size, modules_named,
    sizes_behind,
};
use crate::span_table::SpanTable;

/// The cost schemes that a file can name.
pub(super) struct Catalogue<'d> {
    /// The sizes for `AxBx`.
    sizes: Vec<u32>,
    /// The file's own schemes, each with its keys.
    named: Vec<(Scheme, Table<'d>)>,
}

impl<'d> Catalogue<'d> {
    /// `sizes` take the place of the file's `module_sizes`.
    pub fn read(top: &Table<'d>, sizes: Option<&[u32]>) -> Result<Self> {
        let in_file = top.read("module_sizes", |list| {
            let sizes = list
                .items()?
                .into_iter()
                .map(|item| item.check(module_size(&item.word()?)));
            let sizes = sizes.collect::<Result<Vec<_>>>()?;
            list.check(modules_named("2x2x", &sizes)).map(|_| sizes)
        })?;
        let sizes = sizes
            .or(in_file.as_deref())
            .unwrap_or(&DEFAULT_SIZES)
            .to_vec();
        if sizes.is_empty() {
            return Err(InputError("give at least one module size".into()));
        }
        let entries = top.read("prices", |prices| prices.entries("[prices.vendor]"))?;
        let mut named = Vec::new();
        for (name, value) in entries.unwrap_or_default() {
            let is_part = |(key, _): &(&str, Value)| {
                Section::PRICES
                    .keys()
                    .any(|own| own.eq_ignore_ascii_case(key))
            };
            let has_parts = value
                .entries("")
                .is_ok_and(|entries| entries.iter().any(is_part));
            if !has_parts && is_part(&(name, value)) {
                return Err(value.error("prices need a name; write [prices.vendor], not [prices]"));
            } else if Scheme::built_in(name, &sizes).is_ok() {
                return Err(value.error(format!("`{name}` is built in; choose another name")));
            }
            let table = value.table(Section::PRICES)?;
            if let Some(spans) = table.get("spans").filter(|spans| spans.is_text()) {
                return Err(spans.error("a file of prices goes under `table`"));
            }
            let spans = table.read("spans", |spans| {
                by_span(spans, |span| {
                    parts(&span.table(Section::SPAN_PRICES)?, &sizes)
                })
            })?;
            let singly = table.get("spans").and_then(|spans| spans.entries("").ok());
            let singly = singly
                .into_iter()
                .flatten()
                .flat_map(|(_, span)| span.table(Section::SPAN_PRICES));
            let mut lists = singly
                .chain([table.clone()])
                .flat_map(|own| own.get("modules")?.text().ok());
            let mut scheme = Scheme {
                sizes: lists.find_map(|name| sizes_behind(name, &sizes)),
                name: name.into(),
                parts: parts(&table, &sizes)?,
                spans: spans.unwrap_or_default(),
            };
            if let (None, Some(Rate::BySize(rates))) = (&scheme.parts.modules, &scheme.parts.per_km)
            {
                let free = rates.keys().map(|&size| (size, Decimal::ZERO));
                scheme.parts.modules = Some(Listed::Here(free.collect()));
            }
            let has_table = table.get("table").is_some();
            if scheme.parts.modules.is_none() && scheme.spans.0.is_empty() && !has_table {
                return Err(value.error(format!(
                    "the prices `{name}` have no modules; add a line such as modules = {BY_SIZE}"
                )));
            }
            if !has_table {
                has_no_stray_size(&scheme, &table)?;
            }
            named.push((scheme, table));
        }
        Ok(Self { sizes, named })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.named.iter().map(|(scheme, _)| scheme.name.as_str())
    }

    pub fn scheme(&self, name: &str) -> Result<Scheme, String> {
        if let Some((scheme, _)) = self.named.iter().find(|(own, _)| own.name == name.trim()) {
            return Ok(scheme.clone());
        }
        Scheme::built_in(name, &self.sizes).map_err(|cause| {
            let own: Vec<_> = self.names().collect();
            if let Some(own) = similar_word(name, own.iter().copied()) {
                format!("there is no cost scheme `{name}`; did you mean `{own}`?")
            } else if name.trim().starts_with(|c: char| c.is_ascii_digit()) {
                cause
            } else {
                let choices = [&["3x2x", FROM_FILE, "10=1200,40=3100"], own.as_slice()].concat();
                format!(
                    "there is no cost scheme `{name}`; define it under [prices.NAME], or use one \
                     such as {}",
                    listed(&choices)
                )
            }
        })
    }

    /// A scheme's `table`, if it has one.
    pub fn table(&self, name: &str) -> Option<Value<'d>> {
        let own = self.named.iter().find(|(scheme, _)| scheme.name == name);
        own?.1.get("table")
    }

    /// The spans that a scheme prices singly.
    pub fn span_entries(&self, name: &str) -> Vec<(&'d str, Value<'d>)> {
        let own = self.named.iter().find(|(scheme, _)| scheme.name == name);
        own.and_then(|(_, keys)| keys.get("spans")?.entries("").ok())
            .unwrap_or_default()
    }
}

const BY_SIZE: &str = "{ 10 = 1200, 40 = 3100.50 }";

pub(super) fn by_span<'d, T>(
    table: Value<'d>,
    read: impl Fn(Value<'d>) -> Result<T>,
) -> Result<SpanTable<T>> {
    let entries = table.entries("{ \"A-B\" = ... }")?.into_iter();
    let entries = entries.map(|(name, value)| Ok((name.to_owned(), read(value)?)));
    Ok(SpanTable(entries.collect::<Result<_>>()?))
}

fn parts(table: &Table, sizes: &[u32]) -> Result<Parts> {
    Ok(Parts {
        modules: table.read("modules", |value| match value.text() {
            Ok(name) => value.check(modules_named(name, sizes)),
            Err(_) => by_size(value).map(Listed::Here),
        })?,
        per_km: table.read("per_km", rate)?,
        channel: table.read("channel", rate)?,
        fixed: table.read("fixed", |value| match value.text() {
            Ok(word) if word.trim().eq_ignore_ascii_case(FROM_FILE) => Ok(Listed::InNetworkFile),
            _ => value.decimal().map(Listed::Here),
        })?,
        fixed_per_km: table.read("fixed_per_km", Value::decimal)?,
    })
}

fn rate(value: Value) -> Result<Rate> {
    if value.is_table() {
        by_size(value).map(Rate::BySize)
    } else {
        value.decimal().map(Rate::AnySize)
    }
}

fn by_size(table: Value) -> Result<PriceBySize> {
    let mut prices = PriceBySize::new();
    for (size, price) in table.entries(BY_SIZE)? {
        if price.is_table() {
            // TOML reads the key `2.5` as the table `2` with the key `5`.
            return Err(price.error("a module size is a whole number of wavelengths"));
        }
        if prices
            .insert(price.check(module_size(size))?, price.decimal()?)
            .is_some()
        {
            return Err(price.error(format!("module size {size} is listed twice; keep one")));
        }
    }
    Ok(prices)
}

/// A rate for a size that no span can buy is a slip, and would be ignored.
fn has_no_stray_size(scheme: &Scheme, table: &Table) -> Result<()> {
    for (key, rate) in [
        ("per_km", &scheme.parts.per_km),
        ("channel", &scheme.parts.channel),
    ] {
        if let (Some(Rate::BySize(rates)), Some(value)) = (rate, table.get(key))
            && !scheme.reads_file()
            && let Some(size) = rates
                .keys()
                .find(|&&size| scheme.listed_sizes().all(|s| s != size))
        {
            return Err(value.error(format!("`{key}` prices size {size}, which `modules` lacks")));
        }
    }
    Ok(())
}

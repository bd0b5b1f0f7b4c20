//! The `networks` list.

use std::ops::Range;

use serde_json::json;
use spansweep_network::{
    Columns, DemandRounding, Generator, GraphKind, ReadOptions, Traffic, limits,
};

use super::prices::by_span;
use super::risk_groups;
use super::schema::Section;
use super::swept::readings;
use super::value::{MAX_VALUES, Result, Table, Value};
use crate::builder::{FileEntry, PlanBuilder};
use crate::paths;
use crate::precision::Precision;
use crate::source::Rates;

const DEFAULT_DEGREE: f64 = 3.8;
const RATES: [&str; 2] = ["cuts_per_1000_km", "repair_hours"];
const MAX_SEED: u64 = i64::MAX as u64;

pub(super) fn add(list: Value, builder: &mut PlanBuilder) -> Result<()> {
    for item in list.items()? {
        if item.is_text() {
            add_files(item, &[FileEntry::default()], builder)?;
            continue;
        } else if !item.is_table() {
            return Err(item.expected("paths in quotes, or tables such as { path = \"net.json\" }"));
        }
        let table = item.table(Section::NETWORK)?;
        match (table.get("path"), table.get("generate")) {
            (Some(path), None) => {
                let mut warnings = Vec::new();
                let units = readings(&table, &mut warnings)?;
                warnings
                    .into_iter()
                    .for_each(|warning| builder.warn(warning));
                let mut entries = Vec::new();
                for table in &units {
                    entries.extend(
                        file_entries(item, table, units.len() > 1)?
                            .into_iter()
                            .enumerate(),
                    );
                }
                // One network's units stand together.
                entries.sort_by_key(|&(demands, _)| demands);
                add_files(
                    path,
                    &Vec::from_iter(entries.into_iter().map(|own| own.1)),
                    builder,
                )?
            }
            (None, Some(parameters)) => {
                let is_stray = |key| key != "generate" && !RATES.contains(&key);
                if let Some((key, value)) = table.iter().find(|&(key, _)| is_stray(key)) {
                    return Err(value.error(format!(
                        "`{key}` is for files; a generator's keys go inside generate = {{ ... }}"
                    )));
                }
                add_generated(parameters, rates(&table)?, builder)?;
            }
            _ => return Err(item.error("a network needs one of `path` and `generate`")),
        }
    }
    Ok(())
}

fn add_files(patterns: Value, entries: &[FileEntry], builder: &mut PlanBuilder) -> Result<()> {
    for pattern in patterns.items()? {
        for path in pattern.files()? {
            for entry in entries {
                pattern.check(builder.add_file(&path, pattern.folder(), entry))?;
            }
        }
    }
    Ok(())
}

/// One for each file of demands.
fn file_entries(item: Value, table: &Table, is_one_of_units: bool) -> Result<Vec<FileEntry>> {
    let mut entry = FileEntry {
        is_one_of_units,
        ..FileEntry::default()
    };
    let mut options = json!({});
    for (key, value) in table.iter() {
        match key {
            "path" | "demands" => {}
            "name" => match value.word()? {
                name if name.is_empty() => return Err(value.error("`name` is empty")),
                name => entry.name = Some(name),
            },
            "span_levels" => {
                entry.span_levels = by_span(value, Value::level)?;
            }
            _ => {
                options[key] = read_option(key, value)?;
                // Each option is tried alone, so that an error points at its own line.
                value.check(read_options(json!({ key: options[key] })))?;
            }
        }
    }
    entry.read = item.check(read_options(options))?;
    let Some(list) = table.get("demands") else {
        return Ok(vec![entry]);
    };
    let (mut files, mut is_series) = (Vec::new(), list.items()?.len() > 1);
    for pattern in list.items()? {
        let found = pattern.files()?;
        is_series |= found != [paths::resolve(pattern.text()?, pattern.folder())];
        files.extend(found);
        if files.len() > MAX_VALUES {
            return Err(list.error(format!("`demands` may name at most {MAX_VALUES} files")));
        }
    }
    let labels = paths::labels(&files);
    let with_demands = |(file, label)| {
        let mut entry = entry.clone();
        entry.read.demands = Some(file);
        entry.series_label = is_series.then_some(label);
        item.check(entry.read.check()).map(|()| entry)
    };
    files.into_iter().zip(labels).map(with_demands).collect()
}

fn read_options(json: serde_json::Value) -> Result<ReadOptions, String> {
    let options: ReadOptions = serde_json::from_value(json).map_err(|error| error.to_string())?;
    options.check().map(|()| options)
}

/// One option as JSON, of the type that the schema gives it.
fn read_option(key: &str, value: Value) -> Result<serde_json::Value> {
    let schema = &Section::NETWORK.properties()[key];
    if let Some(words) = schema["enum"].as_array() {
        let words: Vec<_> = words.iter().filter_map(|word| word.as_str()).collect();
        return Ok(json!(value.choice(&words, |word| word)?));
    }
    if key.ends_with("columns") && value.is_table() {
        let entries = value.entries("{ source = \"A\", target = \"Z\", length = 3 }")?;
        let columns = entries.iter().map(|(_, column)| column.word());
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let pairs = (entries.iter().zip(&columns)).map(|((part, _), column)| (*part, &**column));
        return Ok(json!(value.check(Columns::from_pairs(pairs))?));
    }
    let count = |value: Value| value.whole(0..=u32::MAX.into());
    match key {
        "installed" | "max_modules" if value.is_table() => {
            return Ok(json!(by_span(value, count)?.0));
        }
        "max_modules" if !value.is_text() => return Ok(json!(count(value)?)),
        "demand_unit" => return Ok(json!(value.number()?)),
        "risk_groups" => return Ok(json!(risk_groups::lists(value)?)),
        "keep_spans" | "drop_spans" => {
            let names = value.items()?.into_iter().map(Value::word);
            return Ok(json!(names.collect::<Result<Vec<_>>>()?));
        }
        _ => {}
    }
    Ok(match schema["type"].as_str() {
        Some("number") => json!(value.number()?),
        Some("integer") => json!(value.whole(1..=limits::TOTAL_DEMAND)?),
        Some("boolean") => json!(value.flag()?),
        _ if schema["format"] == "path" => value.check(serde_json::to_value(value.file()?))?,
        _ => json!(value.word()?),
    })
}

/// Those beside a generator. Its networks have no rates of their own, so they need both or neither.
fn rates(table: &Table) -> Result<Option<Rates>> {
    let [cuts, hours] = RATES.map(|key| {
        table.read(key, |value| {
            let rate = value.number()?;
            value.check(read_options(json!({ key: rate })))?;
            Ok((rate, value))
        })
    });
    match (cuts?, hours?) {
        (Some((cuts, _)), Some((hours, _))) => Ok(Some((cuts, hours))),
        (None, None) => Ok(None),
        (Some((_, lone)), None) | (None, Some((_, lone))) => {
            Err(lone
                .error("downtime needs both `cuts_per_1000_km` and `repair_hours`; add the other"))
        }
    }
}

fn add_generated(parameters: Value, rates: Option<Rates>, builder: &mut PlanBuilder) -> Result<()> {
    let table = parameters.table(Section::GENERATE)?;
    let numbers = |key| -> Result<Vec<f64>> {
        let items = table.read(key, Value::items)?.unwrap_or_default();
        items.into_iter().map(Value::number).collect()
    };
    let Some(sizes) = table.read("nodes", node_counts)? else {
        return Err(parameters.error("a generator needs `nodes`, as in { nodes = [9, 12] }"));
    };
    let mut degrees = numbers("degree")?;
    if degrees.is_empty() {
        degrees.push(DEFAULT_DEGREE);
    }
    let mut traffics: Vec<_> = (numbers("demand_per_pair")?
        .into_iter()
        .map(Traffic::DemandPerPair))
    .chain(
        numbers("load_per_span")?
            .into_iter()
            .map(Traffic::LoadPerSpan),
    )
    .collect();
    if traffics.is_empty() {
        traffics.push(Traffic::default());
    }
    let precision = table
        .get("seeds")
        .filter(|seeds| seeds.is_table())
        .map(precision)
        .transpose()?;
    let seeds = seeds(&table, precision)?;
    let kinds = choices(&table, "graph", GraphKind::ALL, GraphKind::as_str)?;
    let roundings = choices(
        &table,
        "demand_rounding",
        DemandRounding::ALL,
        DemandRounding::as_str,
    )?;
    let traffics = pairs(&roundings, &traffics);
    let nested = table.read("nested", Value::flag)?.unwrap_or(false);
    for (graph, (rounding, traffic)) in pairs(&kinds, &traffics) {
        for &nodes in &sizes {
            for &degree in &degrees {
                let mut generator = Generator::new(nodes, degree, 0).with_traffic(traffic);
                (generator.graph, generator.nested) = (graph, nested);
                generator.demand_rounding = rounding;
                for seeds in &seeds {
                    parameters.check(builder.add_generated(
                        generator,
                        seeds.clone(),
                        precision,
                        rates,
                    ))?;
                }
            }
        }
    }
    Ok(())
}

/// The choices that a key lists, or else the default.
fn choices<T: Copy + Default>(
    table: &Table,
    key: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<Vec<T>> {
    let listed = table.read(key, |list| {
        let items = list.items()?.into_iter();
        items.map(|item| item.choice(all, name)).collect()
    })?;
    Ok(listed.unwrap_or(vec![T::default()]))
}

/// Each of `outer` with each of `inner`.
fn pairs<A: Copy, B: Copy>(outer: &[A], inner: &[B]) -> Vec<(A, B)> {
    let with = |&a: &A| inner.iter().map(move |&b| (a, b));
    outer.iter().flat_map(with).collect()
}

fn node_counts(list: Value) -> Result<Vec<usize>> {
    let sizes = 3..=limits::GRAVITY_NODES as u64;
    let mut counts = Vec::new();
    for item in list.items()? {
        match item.is_table() {
            true => counts.extend(item.range(sizes.clone(), "{ from = 6, to = 30, step = 2 }")?),
            false => counts.push(item.whole(sizes.clone())?),
        }
    }
    Ok(counts.into_iter().map(|count| count as usize).collect())
}

fn precision(seeds: Value) -> Result<Precision> {
    const EXAMPLE: &str = "{ precision = 1.0, at_least = 5, at_most = 200 }";
    let table = seeds.table(Section::PRECISION)?;
    let count = |key| table.read(key, |count| count.whole(2..=u32::MAX.into()));
    let (at_least, at_most) = (count("at_least")?, count("at_most")?);
    let at_least = at_least.unwrap_or(at_most.unwrap_or(5).min(5)) as usize;
    let at_most = at_most.map_or(at_least.max(200), |most| most as usize);
    match table.read("precision", Value::nearest_number)? {
        _ if at_least > at_most => Err(seeds.error("`at_least` is above `at_most`; swap them")),
        Some(points) if points > 0.0 && points <= 100.0 => Ok(Precision {
            points,
            at_least,
            at_most,
        }),
        _ => Err(seeds.error(format!(
            "give a `precision` in percentage points, above 0 and up to 100, as in {EXAMPLE}"
        ))),
    }
}

/// `seeds = 20` is a count, from `first_seed`, and so is the most of a precision. A list gives the
/// seeds themselves.
fn seeds(table: &Table, precision: Option<Precision>) -> Result<Vec<Range<u64>>> {
    let seed = |value: Value| value.whole(0..=MAX_SEED);
    match (table.get("seeds"), table.get("first_seed")) {
        (Some(list), Some(first)) if list.is_list() => {
            Err(first.error("`first_seed` goes with a count of `seeds`, not with a list"))
        }
        (Some(list), None) if list.is_list() => {
            let mut runs: Vec<Range<u64>> = Vec::new();
            for item in list.items()? {
                match (seed(item)?, runs.last_mut()) {
                    (next, Some(run)) if next == run.end => run.end += 1,
                    (next, _) => runs.push(next..next + 1),
                }
            }
            Ok(runs)
        }
        _ => {
            let first = table.read("first_seed", seed)?.unwrap_or(1);
            let count = match precision {
                Some(precision) => Some(precision.at_most as u64),
                None => table.read("seeds", |count| count.whole(1..=u32::MAX.into()))?,
            };
            Ok(Vec::from_iter(std::iter::once(
                first..first + count.unwrap_or(1),
            )))
        }
    }
}

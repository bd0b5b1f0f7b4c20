//! The `[solver]` and `[pmscp]` tables, and the other settings of a solve.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use spansweep_design::Method;

use super::engines::Engines;
use super::prices::by_span;
use super::schema::Section;
use super::swept::{EXACT_COUNT, readings};
use super::value::{Result, Table, Value};
use crate::options::{self, Options};
use crate::scheme::Weights;
use crate::time::parse_time;

const BOUNDS: [&str; 2] = ["min_eliminated", "max_eliminated"];

/// Takes the keys that go into each method's options out of the file's top.
pub(super) fn take_model<'d>(top: &mut Table<'d>) -> Result<Table<'d>> {
    let is_own = |key| key == "dual_levels" || key == EXACT_COUNT || BOUNDS.contains(&key);
    let model = Table(top.0.extract_if(.., |&mut (key, _)| is_own(key)).collect());
    if let Some(exact) = model.get(EXACT_COUNT) {
        if let Some(bound) = BOUNDS.into_iter().find(|key| model.get(key).is_some()) {
            return Err(exact.error(format!(
                "`{EXACT_COUNT}` sets both bounds on the count; leave out either it or `{bound}`"
            )));
        } else if exact.items()?.len() > 1 || exact.items()?[0].is_range() {
            BOUNDS.into_iter().for_each(|key| exact.note_swept(key));
        }
    }
    Ok(model)
}

/// Each method with each of the options that differ for it.
pub(super) fn of_methods<'d>(
    top: &Table<'d>,
    model: Table<'d>,
    methods: &[Method],
    engines: &mut Engines,
    warnings: &mut Vec<String>,
) -> Result<(Vec<Method>, Vec<Arc<Options>>)> {
    let mut both = model;
    for (key, section) in [("solver", Section::SOLVER), ("pmscp", Section::PMSCP)] {
        let table = top.read(key, |value| value.table(section))?;
        both.0.extend(table.unwrap_or_default().0);
    }
    let mut all = Vec::new();
    for reading in readings(&both, warnings)? {
        all.push(options(top, &reading, engines)?);
    }
    let time = |options: &Options| (options.settings.time_limit, options.time_per_node);
    let time_is_axis = all.iter().any(|options| time(options) != time(&all[0]));
    let all = Vec::from_iter(all.into_iter().map(|options| {
        Arc::new(Options {
            time_is_axis,
            ..options
        })
    }));
    let mut seen = HashSet::new();
    let pairs = methods
        .iter()
        .flat_map(|&method| all.iter().map(move |own| (method, own.clone())));
    Ok(pairs
        .filter(|(method, own)| seen.insert((own.digest(*method), own.engine().to_owned())))
        .unzip())
}

/// `table` has the keys of `[solver]`, of `[pmscp]` and of the model, with one value for each.
fn options(top: &Table, table: &Table, engines: &mut Engines) -> Result<Options> {
    let mut options = Options {
        max_modules: top.read("max_modules", common_cap)?,
        ..Options::default()
    };
    if table.get("time_per_node").is_some() {
        options.settings.time_limit = Duration::from_secs_f64(options::MAX_SECONDS);
    }
    for (key, value) in table.iter() {
        let settings = &mut options.settings;
        match key {
            "time_limit" => {
                settings.time_limit = value.check(options::time_limit(seconds(value)?))?
            }
            "gap" => settings.gap = value.check(options::gap(value.nearest_number()?))?,
            "time_per_node" => {
                let time = value.check(options::time_limit(seconds(value)?))?;
                options.time_per_node = Some(time.as_secs_f64());
            }
            "engine" => value.check(engines.choose(value.text()?, &mut options)?)?,
            "threads" => settings.threads = value.whole(1..=options::MAX_THREADS)? as usize,
            "seed" => settings.seed = value.whole(0..=options::MAX_SEED)?,
            "trace" => settings.trace = value.flag()?,
            "share" => settings.share = value.flag()?,
            "elimination_range" => settings.elimination_range = value.flag()?,
            "keep_all_spans" => settings.keep_all = value.flag()?,
            "verdicts" => settings.verdicts = value.flag()?,
            "dual_levels" => options.dual_level = value.level()?,
            "min_eliminated" => options.min_eliminated = count(value)?,
            "max_eliminated" => options.max_eliminated = count(value)?,
            EXACT_COUNT => [options.min_eliminated, options.max_eliminated] = [count(value)?; 2],
            "attempts" => options.attempts = value.whole(1..=100)? as u32,
            "memory_limit" => {
                options.memory_limit = Some(value.check(crate::memory::limit(&value.word()?))?);
            }
            "rounding" => options.rounding = value.check(options::rounding(value.text()?))?,
            "weights" if value.is_table() => {
                options.weights = Weights::BySpan(by_span(value, Value::decimal)?);
            }
            "weights" => options.weights = value.check(options::weights(value.text()?))?,
            _ => return Err(value.error(format!("`{key}` is in the schema, but is not read"))),
        }
    }
    Ok(options)
}

/// A count of spans. `None` stands for no bound.
fn count(value: Value) -> Result<Option<usize>> {
    match value.whole(0..=u32::MAX.into()) {
        Ok(count) => Ok(Some(count as usize)),
        Err(_) if (value.text()).is_ok_and(|text| text.trim().eq_ignore_ascii_case("none")) => {
            Ok(None)
        }
        Err(_) => Err(value.expected("a whole number of spans, or \"none\"")),
    }
}

fn common_cap(value: Value) -> Result<u32> {
    if value.is_table() {
        return Err(value.error(
            "caps by span belong in their network's entry, as in \
             { path = \"net.json\", max_modules = { \"A-B\" = 1 } }",
        ));
    }
    Ok(value.whole(0..=u32::MAX.into())? as u32)
}

/// The spans that `[pmscp]` gives a weight.
pub(super) fn weight_entries<'d>(top: &Table<'d>) -> Result<Vec<(&'d str, Value<'d>)>> {
    let pmscp = top.read("pmscp", |value| value.table(Section::PMSCP))?;
    let weights = pmscp.and_then(|pmscp| pmscp.get("weights"));
    weights.map_or(Ok(Vec::new()), |weights| weights.entries(""))
}

fn seconds(value: Value) -> Result<f64> {
    // TOML takes 00:10:00 without quotes, as a time of day.
    let text = value.text().unwrap_or(value.source());
    match (value.nearest_number(), parse_time(text)) {
        (Ok(seconds), _) => Ok(seconds),
        (_, Ok(time)) => Ok(time.as_secs_f64()),
        (_, Err(cause)) if text.contains(':') => Err(value.error(cause)),
        _ => Err(value.expected("seconds, or a time such as \"10 min\"")),
    }
}

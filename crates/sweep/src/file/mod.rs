//! The sweep file.

mod document;
mod engines;
mod limits;
mod networks;
mod price_table;
mod prices;
mod risk_groups;
mod schema;
mod settings;
mod swept;
mod value;

use std::collections::{BTreeMap, HashSet};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use spansweep_design::{Method, RestorationLevel};
use spansweep_network::RouteRules;

use crate::axes::{self, Axes, HopSetting};
use crate::builder::PlanBuilder;
use crate::inputs::Inputs;
use crate::options::Options;
use crate::paths::{self, existing, is_toml};
use crate::price_table::TableSpec;
use crate::program::Program;
use crate::scheme::{Scheme, Weights};
use crate::{InputError, Plan};
use document::{Document, NOT_A_SWEEP};
use engines::Engines;
use limits::{hop_limits, length_limits, route_budget};
use prices::Catalogue;
pub use schema::JSON_SCHEMA;
use swept::readings;
use value::{MAX_VALUES, Result, Table, Value};

/// The methods of a sweep that names none. A new method stays out, or it would add cells to every
/// such sweep.
const DEFAULT_METHODS: [Method; 3] = [Method::Pmscp, Method::Mscp, Method::Mjcp];

const MAX_BYTES: u64 = 16 << 20;
const DEFAULT_SCHEMES: [&str; 3] = ["3x2x", "4x2x", "6x2x"];

impl Plan {
    /// Reads a sweep file and the networks that it names, and checks them all.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let (text, warning) = read_text(path.as_ref())?;
        let mut plan = Self::parse(&text, path.as_ref())?;
        plan.warnings.splice(..0, warning);
        Ok(plan)
    }

    /// Like [`load`](Self::load), for text that stands in for the file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, InputError> {
        let plan = parse(text, path)?;
        plan.check_route_limits().map_err(InputError)?;
        Ok(plan)
    }
}

/// A file's text, with a warning if its encoding had to be guessed.
fn read_text(path: &Path) -> Result<(String, Option<String>)> {
    let refuse = |cause: &dyn std::fmt::Display| InputError(format!("{}: {cause}", path.display()));
    let mut bytes = Vec::new();
    std::fs::File::open(existing(path).map_err(InputError)?)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(&error))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(refuse(&format!(
            "a sweep file may have at most {} MB",
            MAX_BYTES >> 20
        )));
    }
    let text = spansweep_network::decode_text(&bytes).map_err(|error| {
        if is_toml(path) {
            refuse(&error)
        } else {
            refuse(&format!("it is not text{NOT_A_SWEEP}"))
        }
    })?;
    // UTF-16 and UTF-32 have zero bytes, which no code page has.
    let guessed = str::from_utf8(&bytes).is_err() && !bytes.contains(&0);
    let warning = "it is not UTF-8, and was read as Windows-1252; check its accented names";
    Ok((text, guessed.then(|| refuse(&warning).0)))
}

fn parse(text: &str, path: &Path) -> Result<Plan> {
    let document = Document::new(text, path)?;
    let root = document.parse()?;
    let mut top = document.top(&root)?;
    let model = settings::take_model(&mut top)?;
    let mut warnings = Vec::from_iter(document.warning());

    let tops = readings(&top, &mut warnings)?;
    let catalogue = Catalogue::read(&tops[0], None)?;
    let mut engines = Engines::read(&top)?;
    let axes = swept_axes(&tops, model, &mut engines, &mut warnings)?;
    let (programs, remarks) = engines.finish();
    warnings.extend(remarks);
    let (used, weights) = (axes.schemes.clone(), axes.options[0].weights.clone());
    for name in catalogue
        .names()
        .filter(|&name| used.iter().all(|used| used.name != name))
    {
        warnings.push(format!(
            "the prices `{name}` are not used; add them to `cost_schemes`"
        ));
    }
    let mut builder = PlanBuilder::new(axes, programs);
    let mut said = HashSet::new();
    (warnings
        .into_iter()
        .filter(|warning| said.insert(warning.clone())))
    .for_each(|warning| builder.warn(warning));
    let Some(networks) = top.get("networks") else {
        return Err(InputError(format!(
            "{}:1: `networks` is missing; add a line such as networks = [\"network.json\"]",
            path.display()
        )));
    };
    for (place, scheme) in used.iter().enumerate() {
        if let Some(table) = catalogue.table(&scheme.name) {
            table.check(builder.price_tables.add(place, &price_table::spec(table)?))?;
        }
    }
    networks::add(networks, &mut builder)?;
    if let Some(slip) = builder.close_tables().into_iter().next() {
        return Err(InputError(slip));
    }

    for scheme in &used {
        for (name, value) in catalogue.span_entries(&scheme.name) {
            value.check(builder.span_names.check(name, &scheme.spans))?;
        }
    }
    if let Weights::BySpan(weights) = &weights {
        for (name, value) in settings::weight_entries(&top)? {
            value.check(builder.span_names.check(name, weights))?;
        }
    }
    let mentions = document.mentions.take();
    Ok(Plan {
        text: text.into(),
        swept: document.swept.take(),
        inputs: Inputs::gather(document.text(), document.folder(), mentions).unwrap_or_default(),
        ..builder.finish()
    })
}

/// Makes an engine that of the options, and gives its program if it is one of the file's.
pub(crate) fn one_engine(
    name: &str,
    file: Option<&Path>,
    options: &mut Options,
) -> Result<BTreeMap<String, Arc<Program>>> {
    let (text, _) = file.map(read_text).transpose()?.unwrap_or_default();
    let document = Document::new(&text, file.unwrap_or(Path::new("")))?;
    let root = document.parse()?;
    let mut engines = Engines::read(&document.top(&root)?)?;
    let hint = |cause| match file {
        Some(_) => InputError(cause),
        None => InputError(format!("{cause} Name its file with --engines.")),
    };
    engines.choose(name, options)?.map_err(hint)?;
    Ok(engines.finish().0)
}

/// The scheme of this name and its table, from the file of prices if there is one.
pub(crate) fn one_scheme(
    name: Option<&str>,
    file: Option<&Path>,
    sizes: Option<&[u32]>,
) -> Result<(Scheme, Option<TableSpec>)> {
    if let Some(path) = file.filter(|file| paths::is_table(file)) {
        // A named scheme prices what the table does not.
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut scheme = Scheme {
            name: stem.into(),
            parts: Default::default(),
            spans: Default::default(),
            sizes: None,
        };
        if name.is_some() {
            let (common, _) = one_scheme(name, None, sizes)?;
            (scheme.name, scheme.parts) =
                (format!("{}+{}", common.name, scheme.name), common.parts);
            scheme.sizes = common.sizes;
        }
        let path = Some(existing(path).map_err(InputError)?);
        return Ok((
            scheme,
            Some(TableSpec {
                path,
                ..TableSpec::default()
            }),
        ));
    }
    let (text, _) = file.map(read_text).transpose()?.unwrap_or_default();
    let document = Document::new(&text, file.unwrap_or(Path::new("")))?;
    let root = document.parse()?;
    let tops = readings(&document.top(&root)?, &mut Vec::new())?;
    let catalogue = Catalogue::read(&tops[0], sizes)?;
    let names: Vec<_> = catalogue.names().collect();
    let name = match (name, names.as_slice(), file) {
        (Some(name), ..) | (None, &[name], _) => name,
        (None, _, None) => DEFAULT_SCHEMES[0],
        (None, [], Some(file)) => {
            return Err(InputError(format!(
                "{} has no [prices.NAME] table",
                file.display()
            )));
        }
        (None, _, Some(file)) => {
            let (file, names) = (file.display(), crate::error::listed(&names));
            return Err(InputError(format!(
                "choose a cost scheme: {file} has {names}"
            )));
        }
    };
    let scheme = catalogue.scheme(name).map_err(InputError)?;
    if sizes.is_none() && scheme.sizes.is_some() && document.swept.take().contains("module_sizes") {
        return Err(InputError(
            "the file of prices has several lists of `module_sizes`; choose with --module-sizes"
                .into(),
        ));
    }
    let table = catalogue.table(&scheme.name).map(price_table::spec);
    Ok((scheme, table.transpose()?))
}

/// The axes, with all that any reading of the file's top makes of them.
fn swept_axes<'d>(
    tops: &[Table<'d>],
    model: Table<'d>,
    engines: &mut Engines,
    warnings: &mut Vec<String>,
) -> Result<Axes> {
    let mut all = axes(&tops[0], warnings)?;
    for top in &tops[1..] {
        let mut more = axes(top, warnings)?;
        more.hop_limits
            .retain(|limit| !all.hop_limits.contains(limit));
        more.schemes.retain(|scheme| !all.schemes.contains(scheme));
        all.hop_limits.extend(more.hop_limits);
        all.schemes.extend(more.schemes);
        if let Some(setting) = top.get("route_budget").or(top.get("module_sizes"))
            && all.limit_pairs().max(all.schemes.len()) > MAX_VALUES
        {
            return Err(setting.error(format!(
                "with their settings, route limits or cost schemes pass {MAX_VALUES}; list fewer"
            )));
        }
    }
    (all.methods, all.options) =
        settings::of_methods(&tops[0], model, &all.methods, engines, warnings)?;
    Ok(all)
}

/// The axes of one reading, apart from the methods' options.
fn axes(top: &Table, warnings: &mut Vec<String>) -> Result<Axes> {
    let catalogue = Catalogue::read(top, None)?;
    let budget = match top.get("route_budget") {
        Some(value) => route_budget(value)?,
        None => Some(RouteRules::default().budget),
    };
    let auto = HopSetting::parse("auto", budget).map_err(InputError)?;
    let schemes = axis(top.get("cost_schemes"), warnings, |value| {
        value.check(catalogue.scheme(value.text()?)).map(Arc::new)
    })?;
    let default_schemes = || {
        let own: Vec<_> = catalogue.names().collect();
        let names = if own.is_empty() {
            DEFAULT_SCHEMES.into()
        } else {
            own
        };
        let schemes = names
            .into_iter()
            .map(|name| catalogue.scheme(name).map(Arc::new));
        schemes.collect::<Result<_, _>>().map_err(InputError)
    };
    let axes = Axes {
        traffic_scales: axis(top.get("traffic_scales"), warnings, |value| {
            value.check(axes::scale("traffic", value.number()?))
        })?
        .unwrap_or_else(axes::unscaled),
        scales: axis(top.get("demand_scales"), warnings, |value| {
            value.check(axes::scale("demand", value.number()?))
        })?
        .unwrap_or_else(axes::unscaled),
        hop_limits: axis_of_runs(top.get("hop_limits"), warnings, |value| {
            hop_limits(value, budget)
        })?
        .unwrap_or_else(|| vec![auto]),
        length_limits: axis_of_runs(top.get("length_limits"), warnings, length_limits)?
            .unwrap_or_else(axes::any_length),
        levels: axis(top.get("restoration_levels"), warnings, |value| {
            value.level()
        })?
        .unwrap_or_else(|| vec![RestorationLevel::FULL]),
        methods: axis(top.get("methods"), warnings, |value| {
            value.choice(Method::ALL, |method| method.as_str())
        })?
        .unwrap_or_else(|| DEFAULT_METHODS.into()),
        options: Vec::new(),
        schemes: schemes.map_or_else(default_schemes, Ok)?,
    };
    match top.get("length_limits") {
        Some(list) if axes.limit_pairs() > MAX_VALUES => Err(list.error(format!(
            "hop limits and length limits may make at most {MAX_VALUES} pairs; list fewer"
        ))),
        _ => Ok(axes),
    }
}

/// The values of one axis, without repeats.
fn axis<T: PartialEq>(
    list: Option<Value>,
    warnings: &mut Vec<String>,
    read: impl Fn(Value) -> Result<T>,
) -> Result<Option<Vec<T>>> {
    axis_of_runs(list, warnings, |item| Ok(vec![read(item)?]))
}

/// The same, where an item may stand for several values.
fn axis_of_runs<T: PartialEq>(
    list: Option<Value>,
    warnings: &mut Vec<String>,
    read: impl Fn(Value) -> Result<Vec<T>>,
) -> Result<Option<Vec<T>>> {
    let Some(list) = list else { return Ok(None) };
    let items = list.items()?;
    let (mut values, mut count) = (Vec::new(), items.len());
    for item in items {
        let mut run = read(item)?;
        let listed = run.len();
        count += listed - 1;
        if count > MAX_VALUES {
            return Err(list.error(format!("a list may have at most {MAX_VALUES} values")));
        }
        run.retain(|value| !values.contains(value));
        if run.len() < listed {
            let part = if listed > 1 { "part of " } else { "" };
            warnings.push(item.remark(format!(
                "{part}{} is listed twice, and counts once",
                item.source()
            )));
        }
        values.extend(run);
    }
    Ok(Some(values))
}

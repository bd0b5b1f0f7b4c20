//! Puts a plan together network by network, and refuses what could not be solved.

mod exemptions;
mod names;
mod roundings;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use spansweep_design::{RestorationLevel, Rounding, Settings};
use spansweep_network::{Generator, Network, ReadOptions, Traffic};

use crate::Plan;
use crate::axes::{Axes, coarse_scale, rounded_up, rules_digest};
use crate::key::{Copies, Digest};
use crate::precision::Precision;
use crate::price_table::PriceTables;
use crate::program::Program;
use crate::scheme::{UNPRICED, Weights, prices_digest};
use crate::source::{FileFacts, Rates, Recipe, Source, identity, offers_digest};
use crate::span_table::{SpanNames, SpanTable};

const MAX_CELLS: usize = 50_000_000;

const TIES: &str = "which of several optima a cell gets can depend on the order of solving, and so can the \
    seeds that a precision uses; to rule that out, solve mjcp with `elimination_range = true`, or set \
    `share = false` on one thread";

/// A network file, and what the user says about it.
#[derive(Clone, Default)]
pub(crate) struct FileEntry {
    pub name: Option<String>,
    /// What tells its demands from the others of a series.
    pub series_label: Option<String>,
    /// Whether the sweep lists other demand units for it, under the same name.
    pub is_one_of_units: bool,
    pub read: ReadOptions,
    pub span_levels: SpanTable<RestorationLevel>,
}

pub(crate) struct PlanBuilder {
    plan: Plan,
    copies: Copies,
    /// Each file with its name, unit, content and offers, to tell one that is listed again.
    listed: HashSet<(String, Vec<Digest>)>,
    /// For each file that has several demand units, the first of its sources.
    first_units: HashMap<(String, Option<PathBuf>), usize>,
    /// The further ones, each with that first one.
    further_units: HashMap<usize, usize>,
    warned: HashSet<String>,
    /// Whether a generated network has had the warning on demand scales, and so stands for all.
    warned_of_scales: bool,
    /// The seeds in use, for each set of the other generator parameters.
    seeds: HashMap<Digest, Vec<Range<u64>>>,
    /// The spans of every file's network, and of the first of each run of generated ones.
    pub span_names: SpanNames,
    pub price_tables: PriceTables,
}

impl PlanBuilder {
    pub fn new(axes: Axes, programs: BTreeMap<String, Arc<Program>>) -> Self {
        let mut copies = Copies::default();
        let rules = axes.limits().map(|(hops, km)| hops.rules_within(km));
        let hop_digests = Vec::from_iter(rules.map(|rules| copies.distinct(rules_digest(&rules))));
        let methods = || axes.methods.iter().copied().zip(&axes.options);
        let levels = axes.levels.iter().copied().filter_map(rounded_up);
        let warnings = levels.chain(axes.unheeded()).collect();
        let digests = methods().map(|(method, options)| copies.distinct(options.digest(method)));
        let problems = methods().map(|(method, options)| options.problem_digest(method));
        let plan = Plan {
            text: String::new(),
            hop_digests,
            method_digests: digests.collect(),
            compares: HashSet::<_>::from_iter(problems).len() < axes.methods.len(),
            options: axes.options[0].clone(),
            axes,
            swept: Default::default(),
            programs,
            inputs: Default::default(),
            sources: Vec::new(),
            ends: Vec::new(),
            twins: Vec::new(),
            module_sizes: Default::default(),
            warnings,
        };
        Self {
            plan,
            copies,
            listed: HashSet::new(),
            first_units: HashMap::new(),
            further_units: HashMap::new(),
            warned: HashSet::new(),
            warned_of_scales: false,
            seeds: HashMap::new(),
            span_names: SpanNames::default(),
            price_tables: PriceTables::default(),
        }
    }

    pub fn warn(&mut self, warning: String) {
        self.plan.warnings.push(warning);
    }

    /// `folder` is the sweep file's. Results name the file from there, wherever the command ran.
    pub fn add_file(
        &mut self,
        path: &Path,
        folder: &Path,
        entry: &FileEntry,
    ) -> Result<(), String> {
        if crate::paths::is_toml(path) {
            return Err(format!(
                "{} is not a network; a sweep file goes to `spansweep plan` or `spansweep run`",
                path.display()
            ));
        }
        let FileEntry {
            name,
            series_label,
            is_one_of_units,
            read,
            span_levels,
        } = entry;
        let mut read = self.price_tables.enter(path, read)?;
        let places: Vec<_>;
        (places, read.traffic_scales) = self.plan.axes.rescalings().unzip();
        let reading = spansweep_network::read(path, &read).map_err(|e| e.to_string())?;
        let shown = path.display().to_string();
        let in_file = |cause: String| format!("{shown}: {cause}");
        let mut name = name.as_deref().unwrap_or(reading.network.name()).to_owned();
        name.extend(series_label.iter().map(|label| format!("-{label}")));
        let network = reading.network.with_name(&name);
        let mut own_spans = SpanNames::default();
        own_spans.add(&network);
        own_spans.check_all(span_levels).map_err(in_file)?;

        let schemes = self
            .price_tables
            .applied(&self.plan.axes.schemes, &network)?;
        let network = Arc::new(network);
        let recipe = Recipe::Given(network.clone());
        let content = recipe.digest();
        let rescaled = (reading.rescaled.into_iter())
            .map(|network| with_digest(Recipe::Given(Arc::new(network.with_name(&name)))));
        let rescaled = BTreeMap::from_iter(places.into_iter().zip(rescaled));
        let identity = identity(&network, content, span_levels);
        let file = std::fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let demand_unit = read.demand_unit.unwrap_or(1.0);
        let named = format!("{}\n{}", file.display(), network.name());
        let listing = format!("{named}\n{demand_unit}");
        let mut digests = vec![identity, offers_digest(&network)];
        digests.extend(rescaled.values().map(|&(_, content)| content));
        if !self.listed.insert((listing, digests)) {
            self.warn(in_file(
                "it is listed more than once, and is designed once".into(),
            ));
            return Ok(());
        }

        if *is_one_of_units {
            let own = self.plan.sources.len();
            let first = *self
                .first_units
                .entry((named, read.demands.clone()))
                .or_insert(own);
            self.further_units
                .extend((first != own).then_some((own, first)));
        }

        let notes = reading.notes.iter().map(|note| note.to_string());
        let notes = (notes.chain(self.rounded_modules(&network, demand_unit)))
            .chain(coarse_scale(&network, &self.plan.axes.scales))
            .chain(self.rounded_lengths(&network, &schemes))
            .chain(span_levels.0.values().copied().filter_map(rounded_up));
        for warning in Vec::from_iter(notes.map(in_file)) {
            // What is said of a network holds for its whole series of demands.
            if self.warned.insert(warning.clone()) {
                self.warn(warning);
            }
        }
        let from_folder = |path: &Path| {
            path.strip_prefix(folder)
                .unwrap_or(path)
                .display()
                .to_string()
        };
        let source = Source {
            first: recipe,
            count: 1,
            file: Some(FileFacts {
                path: from_folder(path),
                demands: read.demands.as_deref().map(from_folder),
                demand_unit,
                notes: reading.notes,
            }),
            span_levels: Arc::new(span_levels.clone()),
            content,
            identity: self.copies.distinct(identity),
            prices: Vec::new(),
            schemes,
            rescaled,
            precision: None,
            rates: None,
        };
        self.add(source, &network).map_err(|cause| {
            match self
                .price_tables
                .slip()
                .filter(|_| cause.ends_with(UNPRICED))
            {
                Some(slip) => format!("{slip}\n{}", in_file(cause)),
                None => in_file(cause),
            }
        })
    }

    /// Adds the networks of these seeds, apart from any that the plan has already.
    pub fn add_generated(
        &mut self,
        mut first: Generator,
        seeds: Range<u64>,
        precision: Option<Precision>,
        rates: Option<Rates>,
    ) -> Result<(), String> {
        first.check().map_err(|error| error.to_string())?;
        self.price_tables.pass_generated(&self.plan.axes.schemes)?;
        let content = Recipe::Generated(first).digest();
        let taken = self.seeds.entry(content).or_default();
        let fresh = without(seeds.clone(), taken);
        taken.extend(fresh.iter().cloned());
        if fresh != [seeds] {
            let (nodes, spans) = (first.nodes, first.spans());
            if precision.is_some() && !fresh.is_empty() {
                return Err(format!(
                    "some seeds of {nodes} nodes and {spans} spans are listed already, and a \
                     precision needs all of its own; give it another `first_seed`"
                ));
            }
            self.warn(format!(
                "generated networks of {nodes} nodes and {spans} spans are listed more than once \
                 with the same seed, and are designed once"
            ));
        }
        let Settings {
            elimination_range,
            share,
            threads,
            ..
        } = *self.plan.settings();
        let has_range = elimination_range
            && self
                .plan
                .axes
                .methods
                .iter()
                .any(|method| method.is_joint());
        if precision.is_some()
            && !has_range
            && (share || threads > 1)
            && self.warned.insert(TIES.into())
        {
            self.warn(TIES.into());
        }
        for seeds in fresh {
            first.seed = seeds.start;
            let rescaled = (self.plan.axes.rescalings())
                .map(|(place, scale)| Ok((place, with_digest(with_more_traffic(first, scale)?))));
            let source = Source {
                first: Recipe::Generated(first),
                count: usize::try_from(seeds.end - seeds.start).unwrap_or(usize::MAX),
                file: None,
                span_levels: Arc::default(),
                content,
                identity: content,
                prices: Vec::new(),
                schemes: BTreeMap::new(),
                rescaled: rescaled.collect::<Result<_, String>>()?,
                precision,
                rates,
            };
            let network = source.first.network(1.0)?;
            let (cuts, hours) = rates.unzip();
            let network = (network.with_rates(cuts, hours)).map_err(|error| error.to_string())?;
            if !self.warned_of_scales
                && let Some(warning) = coarse_scale(&network, &self.plan.axes.scales)
            {
                self.warned_of_scales = true;
                self.warn(format!("{}: {warning}", first.name()));
            }
            self.add(source, &network)
                .map_err(|cause| format!("{}: {cause}", first.name()))?;
        }
        Ok(())
    }

    /// Warns of what the tables of prices leave to say, and gives what looks like a slip.
    pub fn close_tables(&mut self) -> Vec<String> {
        let remarks = std::mem::take(&mut self.price_tables).finish().into_iter();
        let (slips, warnings): (Vec<_>, Vec<_>) = remarks.partition(|&(_, is_slip)| is_slip);
        self.plan
            .warnings
            .extend(warnings.into_iter().map(|(text, _)| text));
        slips.into_iter().map(|(text, _)| text).collect()
    }

    pub fn finish(mut self) -> Plan {
        let plan = &mut self.plan;
        let nodes = plan
            .sources
            .iter()
            .map(|source| source.first.size().0)
            .max();
        let limits = plan
            .axes
            .options
            .iter()
            .map(|own| own.time_limit(nodes.unwrap_or(0)));
        Arc::make_mut(&mut plan.options).settings.time_limit = limits.max().unwrap_or_default();
        self.make_names_unique();
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (position, source) in self.plan.sources.iter().enumerate() {
            if source.file.is_some() {
                groups.entry(source.content).or_default().push(position);
            }
        }
        self.plan.twins = groups
            .into_values()
            .filter(|group| group.len() > 1)
            .collect();
        self.plan
    }

    /// Prices the source's first network, and states its hardest problems to see that they hold.
    fn add(&mut self, mut source: Source, network: &Network) -> Result<(), String> {
        let plan = &mut self.plan;
        let before = plan.ends.last().copied().unwrap_or(0);
        let end = before.saturating_add(source.count);
        let cells = end.saturating_mul(plan.axes.scalings());
        if cells.saturating_mul(plan.axes.cells_per_network()) > MAX_CELLS {
            return Err(format!(
                "the sweep passes the limit of {MAX_CELLS} cells; split it"
            ));
        }
        let mut copies = Copies::default();
        for place in 0..plan.axes.schemes.len() {
            let scheme = source.scheme(&plan.axes.schemes, place).clone();
            let prices = scheme.prices(network, source.demand_unit(), &Weights::Unit)?;
            let modules = prices.spans().iter().flat_map(|span| &span.modules);
            plan.module_sizes.extend(modules.map(|module| module.size));
            source.prices.push(copies.distinct(match source.first {
                Recipe::Given(_) => prices_digest(&prices),
                Recipe::Generated(_) => scheme.digest(),
            }));
            // Other seeds have other spans, on which other sizes may be listed.
            if source.file.is_none() {
                plan.module_sizes.extend(scheme.listed_sizes());
            }
        }
        plan.sources.push(source);
        plan.ends.push(end);

        let axes = &plan.axes;
        let [(traffic, factor), (largest, scale)] =
            [&axes.traffic_scales, &axes.scales].map(|scales| {
                let scales = scales.iter().copied().enumerate();
                (scales.max_by(|a, b| a.1.total_cmp(&b.1))).unwrap_or((0, 1.0))
            });
        let cells = plan.cells_of(before * axes.scalings() + traffic * axes.scales.len() + largest);
        // A generated network at its own traffic is at hand, and need not be made again.
        let scaled = match factor == 1.0 {
            true => network.scaled(scale).map_err(|error| error.to_string())?,
            false => plan.job(cells.start).network().map_err(|error| error.0)?,
        };
        // PMSCP's weights and rounding rule can only bring a problem nearer to the limits.
        let methods = axes.methods.iter().zip(&axes.options).enumerate();
        let hardest = methods.min_by_key(|(_, (method, options))| {
            (
                !method.minimises_spare(),
                options.rounding == Rounding::Cheapest,
            )
        });
        for cell in (cells.clone())
            .skip(hardest.map_or(0, |(place, _)| place) * axes.schemes.len())
            .take(axes.schemes.len())
        {
            plan.job(cell)
                .problem_on(scaled.clone())
                .map_err(|error| error.0)?;
        }
        let exemptions = exemptions::check(plan, cells, &scaled)?;
        let by_span = axes.schemes.iter().any(|scheme| !scheme.spans.0.is_empty());
        if by_span || matches!(plan.options.weights, Weights::BySpan(_)) {
            self.span_names.add(network);
        }
        for (subject, warning) in exemptions {
            if self.warned.insert(subject) {
                self.warn(warning);
            }
        }
        Ok(())
    }
}

fn with_digest(recipe: Recipe) -> (Recipe, Digest) {
    let content = recipe.digest();
    (recipe, content)
}

/// The same nodes and spans, with `scale` times the traffic that their demands are made to reach.
fn with_more_traffic(mut generator: Generator, scale: f64) -> Result<Recipe, String> {
    if let Traffic::DemandPerPair(units) | Traffic::LoadPerSpan(units) = &mut generator.traffic {
        *units *= scale;
    }
    match generator.check() {
        Ok(()) => Ok(Recipe::Generated(generator)),
        Err(error) => Err(format!("at the traffic scale {scale}, {error}")),
    }
}

/// The parts of `range` that lie in none of `taken`.
fn without(range: Range<u64>, taken: &[Range<u64>]) -> Vec<Range<u64>> {
    let mut overlaps: Vec<_> = (taken.iter())
        .filter(|other| other.start < range.end && range.start < other.end)
        .collect();
    overlaps.sort_by_key(|other| other.start);
    let mut parts = Vec::new();
    let mut from = range.start;
    for other in overlaps {
        parts.push(from..other.start);
        from = other.end;
    }
    parts.push(from..range.end);
    parts.retain(|part| !part.is_empty());
    parts
}

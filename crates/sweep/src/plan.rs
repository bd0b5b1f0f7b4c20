//! A sweep's cells, by number.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use spansweep_design::{Method, Settings};

use crate::axes::{Axes, Place};
use crate::key::{Digest, Hasher};
use crate::options::Options;
use crate::source::{Recipe, Source};
use crate::{DecodeError, InputError, Job, JobKey, NetworkInfo, codec, file};

/// A checked snapshot of a sweep and of its network files. Later edits to them do not reach it.
///
/// Cells are numbered in a stable order and made on demand, so a plan's size does not grow with
/// their number. Its networks are numbered too: a network at each traffic scale and demand scale
/// counts as one, and its cells are adjacent. Methods that take such a number panic if it is out of
/// range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub(crate) text: String,
    pub(crate) axes: Axes,
    pub(crate) options: Arc<Options>,
    pub(crate) sources: Vec<Source>,
    /// For each source, the number of networks in it and before it.
    pub(crate) ends: Vec<usize>,
    /// For each pair of a hop limit and a length limit, and for each method, its part of a key.
    pub(crate) hop_digests: Vec<Digest>,
    pub(crate) method_digests: Vec<Digest>,
    /// Groups of sources that hold the same network under different names.
    pub(crate) twins: Vec<Vec<usize>>,
    pub(crate) module_sizes: BTreeSet<u32>,
    pub(crate) warnings: Vec<String>,
}

/// The labels of one cell, spelt as in the sweep file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The network's name.
    pub network: String,
    /// The design method.
    pub method: Method,
    /// The cost scheme's name.
    pub cost_scheme: String,
    /// The hop limit, or `WORKING/RESTORATION` where the two differ.
    pub hop_limit: String,
    /// The length limit in km or `none`, or `WORKING/RESTORATION` where the two differ.
    pub length_limit: String,
    /// The factor on the network's traffic, before that is rounded to wavelengths.
    pub traffic_scale: f64,
    /// The factor on the network's demands.
    pub demand_scale: f64,
    /// The restoration level of every span that has none of its own.
    pub restoration_level: f64,
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (network, scheme, hops) = (&self.network, &self.cost_scheme, &self.hop_limit);
        write!(f, "{network} {} {scheme} hops={hops}", self.method)?;
        if self.length_limit != "none" {
            write!(f, " length={}", self.length_limit)?;
        }
        if self.traffic_scale != 1.0 {
            write!(f, " traffic={}", self.traffic_scale)?;
        }
        if self.demand_scale != 1.0 {
            write!(f, " scale={}", self.demand_scale)?;
        }
        if self.restoration_level != 1.0 {
            write!(f, " level={}", self.restoration_level)?;
        }
        Ok(())
    }
}

impl Plan {
    /// Reads a sweep file and the networks that it names, and checks them all.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let (text, warning) = file::read_text(path.as_ref())?;
        let mut plan = Self::parse(&text, path.as_ref())?;
        plan.warnings.splice(..0, warning);
        Ok(plan)
    }

    /// Like [`load`](Self::load), for text that stands in for the file at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self, InputError> {
        let plan = file::parse(text, path)?;
        plan.check_route_limits().map_err(InputError)?;
        Ok(plan)
    }

    /// The plan as bytes.
    pub fn encode(&self) -> Vec<u8> {
        codec::encode(self)
    }

    /// Reads what [`encode`](Self::encode) wrote, in this release or an earlier one.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let plan: Self = codec::decode("plan", bytes)?;
        plan.is_whole().then_some(plan).ok_or(DecodeError::Damaged {
            what: "plan",
            cause: "its parts do not fit together".into(),
        })
    }

    /// The sweep file's text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What was assumed or changed while the sweep and its networks were read.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The engine, the time limit, the threads and the other settings of every solve.
    pub fn settings(&self) -> &Settings {
        &self.options.settings
    }

    /// The settings of this sweep that only a worker which declares them can follow.
    #[doc(hidden)]
    pub fn added_settings(&self) -> Vec<&'static str> {
        let has_existing = self.sources.iter().any(|source| match &source.first {
            Recipe::Given(network) => network.spans().iter().any(|span| span.existing().is_some()),
            Recipe::Generated(_) => false,
        });
        let generators = self.sources.iter().filter_map(|source| match source.first {
            Recipe::Generated(generator) => Some(generator),
            Recipe::Given(_) => None,
        });
        self.options
            .added_settings(&self.axes, &Vec::from_iter(generators), has_existing)
    }

    /// The seed of a method's search. PMSCP has none, and one result serves it for every seed.
    pub fn solver_seed(&self, method: Method) -> Option<u64> {
        method.is_seeded().then_some(self.settings().seed)
    }

    /// The wall time that each cell may take.
    pub fn time_limit(&self) -> Duration {
        self.settings().time_limit
    }

    /// The most memory that a solve may take, in bytes.
    pub fn memory_limit(&self) -> Option<u64> {
        self.options.memory_limit
    }

    /// How often a cell is tried before it is `failed`.
    pub fn attempts(&self) -> u32 {
        self.options.attempts
    }

    /// Every module size that any cell can buy, in rising order.
    pub fn module_sizes(&self) -> Vec<u32> {
        self.module_sizes.iter().copied().collect()
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.network_count() * self.axes.cells_per_network()
    }

    /// Whether there are no cells, which holds for no sweep that loads.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of networks, counting each once for every traffic scale and demand scale.
    pub fn network_count(&self) -> usize {
        self.ends
            .last()
            .map_or(0, |bases| bases * self.axes.scalings())
    }

    /// The number of a cell's network.
    pub fn network_of(&self, cell: usize) -> usize {
        cell / self.axes.cells_per_network()
    }

    /// The cells of a network. They are related: one's design may be valid for another.
    pub fn cells_of(&self, network: usize) -> Range<usize> {
        let count = self.axes.cells_per_network();
        network * count..(network + 1) * count
    }

    /// What is known of a network without making it.
    pub fn network_info(&self, network: usize) -> NetworkInfo {
        let (place, source, member) = self.locate(self.cells_of(network).start);
        let (recipe, file) = (source.recipe(member), source.file.as_ref());
        let (nodes, spans) = recipe.size();
        NetworkInfo {
            name: recipe.name(),
            nodes,
            spans,
            traffic_scale: self.axes.traffic_scales[place.traffic],
            demand_scale: self.axes.scales[place.scale],
            generator: match recipe {
                Recipe::Generated(generator) => Some(generator),
                Recipe::Given(_) => None,
            },
            path: file.map(|file| file.path.clone()),
            demands_path: file.and_then(|file| file.demands.clone()),
            demand_unit: file.map(|file| file.demand_unit),
            notes: file.map_or_else(Vec::new, |file| file.notes.clone()),
        }
    }

    /// The number of values on each axis other than the networks, with its name in the singular.
    pub fn axes(&self) -> Vec<(&'static str, usize)> {
        let axes = &self.axes;
        vec![
            ("traffic scale", axes.traffic_scales.len()),
            ("demand scale", axes.scales.len()),
            ("hop limit", axes.hop_limits.len()),
            ("length limit", axes.length_limits.len()),
            ("restoration level", axes.levels.len()),
            ("method", axes.methods.len()),
            ("cost scheme", axes.schemes.len()),
        ]
    }

    /// A cell's labels.
    pub fn cell(&self, cell: usize) -> Cell {
        let (place, source, member) = self.locate(cell);
        Cell {
            network: source.recipe(member).name(),
            method: self.axes.methods[place.method],
            cost_scheme: self.axes.schemes[place.scheme].name.clone(),
            hop_limit: self.axes.hop_limits[place.hop_limit].label.clone(),
            length_limit: self.axes.length_limits[place.length_limit].to_string(),
            traffic_scale: self.axes.traffic_scales[place.traffic],
            demand_scale: self.axes.scales[place.scale],
            restoration_level: self.axes.levels[place.level].share(),
        }
    }

    /// A cell's key. It takes under a microsecond, and makes no network.
    pub fn key(&self, cell: usize) -> JobKey {
        let (place, source, member) = self.locate(cell);
        // `locate` has turned the base into a source and a member.
        let Place {
            base: _,
            traffic,
            scale,
            hop_limit,
            length_limit,
            level,
            method,
            scheme,
        } = place;
        // The identity covers the network and its span levels. Of a file's facts only the demand
        // unit counts, through the demands and the prices. Its schemes count through the prices.
        let Source {
            first: _,
            count: _,
            file: _,
            span_levels: _,
            content: _,
            identity,
            prices,
            schemes: _,
            rescaled,
        } = source;
        let mut hasher = Hasher::new("cell");
        hasher.digest(*identity).number(source.seed(member));
        if let Some((_recipe, content)) = rescaled.get(&traffic) {
            let factor = self.axes.traffic_scales[traffic];
            hasher.text("traffic").real(factor).digest(*content);
        }
        hasher.real(self.axes.scales[scale]);
        hasher.level(self.axes.levels[level]);
        hasher.digest(self.hop_digests[self.axes.limit_pair(hop_limit, length_limit)]);
        hasher.digest(self.method_digests[method]);
        JobKey(hasher.digest(prices[scheme]).finish())
    }

    /// The number of nodes in a cell's network.
    pub fn size(&self, cell: usize) -> usize {
        self.locate(cell).1.first.size().0
    }

    /// A rough guess at a cell's solve time in seconds, good for comparing cells.
    pub fn effort(&self, cell: usize) -> f64 {
        let (place, source, _) = self.locate(cell);
        let spans = source.first.size().1 as f64;
        let method = self.axes.methods[place.method];
        let search = if method.minimises_spare() {
            0.0
        } else if method.is_joint() {
            0.5 * 2f64.powf(spans - 17.0) + 0.002 * spans
        } else {
            0.02 * 1.15f64.powf(spans - 17.0)
        };
        (search + 0.001 * spans).min(self.time_limit().as_secs_f64())
    }

    /// All that a worker needs for a cell.
    pub fn job(&self, cell: usize) -> Job {
        let (place, source, member) = self.locate(cell);
        let demand_scale = self.axes.scales[place.scale];
        let mut content = Hasher::new("content");
        content
            .digest(source.content_at(place.traffic))
            .number(source.seed(member))
            .real(demand_scale);
        Job {
            key: self.key(cell),
            content: content.finish(),
            recipe: source.recipe_at(place.traffic, member),
            demand_unit: source.demand_unit(),
            demand_scale,
            method: self.axes.methods[place.method],
            scheme: source.scheme(&self.axes.schemes, place.scheme).clone(),
            rules: self.axes.hop_limits[place.hop_limit]
                .rules_within(self.axes.length_limits[place.length_limit]),
            name: self.cell(cell).to_string(),
            level: self.axes.levels[place.level],
            span_levels: source.span_levels.clone(),
            options: self.options.clone(),
        }
    }

    /// The other networks with the same content, at the same scales.
    pub(crate) fn twins_of(&self, network: usize) -> impl Iterator<Item = usize> {
        let scales = self.axes.scalings();
        let own = self.source_of(network / scales);
        let traffic = self.axes.place(self.cells_of(network).start).traffic;
        let content = move |source: usize| self.sources[source].content_at(traffic);
        let group = self.twins.iter().find(|group| group.contains(&own));
        let others = group
            .into_iter()
            .flatten()
            .filter(move |&&source| source != own && content(source) == content(own));
        others.map(move |&source| (self.ends[source] - 1) * scales + network % scales)
    }

    /// A cell's place, its source, and its network's position in that source.
    pub(crate) fn locate(&self, cell: usize) -> (Place, &Source, usize) {
        let place = self.axes.place(cell);
        let position = self.source_of(place.base);
        let source = &self.sources[position];
        (
            place,
            source,
            place.base + source.count - self.ends[position],
        )
    }

    fn source_of(&self, base: usize) -> usize {
        self.ends.partition_point(|&end| end <= base)
    }

    /// Whether every position that the other methods take for granted exists.
    fn is_whole(&self) -> bool {
        let axes = &self.axes;
        let mut bases = 0usize;
        let sources_fit = self.sources.iter().zip(&self.ends).all(|(source, &end)| {
            bases = bases.saturating_add(source.count);
            source.count > 0 && bases == end && source.prices.len() == axes.schemes.len()
        });
        let cells = bases
            .saturating_mul(axes.scalings())
            .saturating_mul(axes.cells_per_network());
        sources_fit
            && (1..=u32::MAX as usize).contains(&cells)
            && self.ends.len() == self.sources.len()
            && self.hop_digests.len() == axes.limit_pairs()
            && self.method_digests.len() == axes.methods.len()
            && self
                .twins
                .iter()
                .flatten()
                .all(|&source| source < self.sources.len())
    }
}

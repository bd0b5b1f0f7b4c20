//! A sweep's cells, by number.

mod cell;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use spansweep_design::{Method, Settings};

pub(crate) use self::cell::At;
pub use self::cell::Cell;
use crate::axes::Axes;
use crate::inputs::Inputs;
use crate::key::Digest;
use crate::options::Options;
use crate::program::Program;
use crate::source::{Recipe, Source};
use crate::{DecodeError, Job, JobKey, NetworkInfo, codec};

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
    /// Those of the first method, with the longest time limit of any cell.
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
    /// The keys of the settings for which the sweep lists several values.
    #[serde(default)]
    pub(crate) swept: BTreeSet<String>,
    /// Whether it solves some problem in several ways.
    #[serde(default)]
    pub(crate) compares: bool,
    /// The user's engines, by name.
    #[serde(default)]
    pub(crate) programs: BTreeMap<String, Arc<Program>>,
    #[serde(default)]
    pub(crate) inputs: Inputs,
}

impl Plan {
    /// The plan as bytes.
    pub fn encode(&self) -> Vec<u8> {
        codec::encode(self)
    }

    /// Reads what [`encode`](Self::encode) wrote, in this release or an earlier one.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        let mut plan: Self = codec::decode("plan", bytes)?;
        if plan.axes.options.is_empty() {
            plan.axes.options = vec![plan.options.clone(); plan.axes.methods.len()];
        }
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

    /// The threads and the other settings of every solve. Of the engines and seeds that the sweep
    /// lists, these have the first, and of its time limits the longest.
    pub fn settings(&self) -> &Settings {
        &self.options.settings
    }

    /// The first seed of a method's search. PMSCP has none, and one result serves it for every seed.
    pub fn solver_seed(&self, method: Method) -> Option<u64> {
        self.options.seed(method)
    }

    /// The longest wall time that any cell may take.
    pub fn time_limit(&self) -> Duration {
        self.settings().time_limit
    }

    /// The wall time that one cell may take.
    pub fn time_limit_of(&self, cell: usize) -> Duration {
        self.at(cell).time_limit()
    }

    /// Whether some cells are for a user's engine.
    #[doc(hidden)]
    pub fn has_own_engines(&self) -> bool {
        !self.programs.is_empty()
    }

    /// Whether it solves some problem with several engines, seeds or time limits.
    #[doc(hidden)]
    pub fn compares(&self) -> bool {
        self.compares
    }

    /// Whether one cell's design may serve a related cell. Those that differ in how they are solved
    /// never help each other, or their comparison would mean nothing.
    #[doc(hidden)]
    pub fn may_help(&self, from: usize, to: usize) -> bool {
        let (from, to) = (self.at(from), self.at(to));
        // A cell that has no seed helps every seed alike.
        let seed = from
            .options()
            .seed(from.method())
            .and(to.options().seed(to.method()));
        !self.compares || from.manner() == Some(to.options().manner(seed))
    }

    /// The other cells whose bounds hold for this one: those that differ from it only in a lower dual
    /// level, or in looser bounds on the count of eliminated spans.
    pub(crate) fn relaxations(&self, cell: usize) -> impl Iterator<Item = usize> {
        let (at, schemes) = (self.at(cell), self.axes.schemes.len());
        let first = cell - at.place.method * schemes;
        let settings = self.axes.methods.iter().zip(&self.axes.options).enumerate();
        let looser = settings.filter(move |&(place, (&method, options))| {
            place != at.place.method && method == at.method() && options.relax(at.options(), method)
        });
        looser.map(move |(place, _)| first + place * schemes)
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
        let At {
            place,
            source,
            member,
            ..
        } = self.at(self.cells_of(network).start);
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
        let has_repeats = axes.methods.windows(2).any(|pair| pair[0] == pair[1]);
        vec![
            ("traffic scale", axes.traffic_scales.len()),
            ("demand scale", axes.scales.len()),
            (
                if self.swept.contains("route_budget") {
                    "route setting"
                } else {
                    "hop limit"
                },
                axes.hop_limits.len(),
            ),
            ("length limit", axes.length_limits.len()),
            ("restoration level", axes.levels.len()),
            (
                if has_repeats {
                    "method setting"
                } else {
                    "method"
                },
                axes.methods.len(),
            ),
            ("cost scheme", axes.schemes.len()),
        ]
    }

    /// A cell's labels.
    pub fn cell(&self, cell: usize) -> Cell {
        self.at(cell).cell()
    }

    /// A cell's key. It takes under a microsecond, and makes no network.
    pub fn key(&self, cell: usize) -> JobKey {
        self.at(cell).key()
    }

    /// The key that a cell shares with those that differ only in how they are solved.
    pub fn problem_key(&self, cell: usize) -> JobKey {
        self.at(cell).problem_key()
    }

    /// The number of nodes in a cell's network.
    pub fn size(&self, cell: usize) -> usize {
        self.at(cell).source.first.size().0
    }

    /// A rough guess at a cell's solve time in seconds, good for comparing cells.
    pub fn effort(&self, cell: usize) -> f64 {
        let at = self.at(cell);
        let (spans, method) = (at.source.first.size().1 as f64, at.method());
        let search = if method.minimises_spare() {
            0.0
        } else if method.is_joint() {
            0.5 * 2f64.powf(spans - 17.0) + 0.002 * spans
        } else {
            0.02 * 1.15f64.powf(spans - 17.0)
        };
        let options = at.options();
        // Few pairs of spans bind, and most verdicts follow from other spans' solves.
        let failures = if options.has_pairs() { spans } else { 1.0 };
        let solves = 1.0 + 0.5 * spans * f64::from(options.has_verdicts(method));
        ((search + 0.001 * spans) * failures * solves).min(at.time_limit().as_secs_f64())
    }

    /// All that a worker needs for a cell.
    pub fn job(&self, cell: usize) -> Job {
        self.at(cell).job()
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

    pub(crate) fn at(&self, cell: usize) -> At<'_> {
        let place = self.axes.place(cell);
        let position = self.source_of(place.base);
        let source = &self.sources[position];
        At {
            plan: self,
            number: cell,
            place,
            source,
            member: place.base + source.count - self.ends[position],
        }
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
            source.count > 0
                && bases == end
                && source.precision.is_none_or(|own| own.fits(source.count))
                && source.prices.len() == axes.schemes.len()
        });
        let cells = bases
            .saturating_mul(axes.scalings())
            .saturating_mul(axes.cells_per_network());
        sources_fit
            && (1..=u32::MAX as usize).contains(&cells)
            && self.ends.len() == self.sources.len()
            && self.hop_digests.len() == axes.limit_pairs()
            && self.method_digests.len() == axes.methods.len()
            && axes.options.len() == axes.methods.len()
            && self
                .twins
                .iter()
                .flatten()
                .all(|&source| source < self.sources.len())
    }
}

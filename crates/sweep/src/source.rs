//! Where a plan's networks come from.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spansweep_design::RestorationLevel;
use spansweep_network::{Demand, Generator, ListedModule, Network, Node, Note, RiskGroup};

use crate::key::{Digest, Hasher};
use crate::precision::Precision;
use crate::scheme::Scheme;
use crate::span_table::SpanTable;

/// One network: either all of it, or the parameters that make it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Recipe {
    Given(Arc<Network>),
    Generated(Generator),
}

impl Recipe {
    pub fn name(&self) -> String {
        match self {
            Self::Given(network) => network.name().into(),
            Self::Generated(generator) => generator.name(),
        }
    }

    /// The numbers of nodes and spans.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Given(network) => (network.nodes().len(), network.spans().len()),
            Self::Generated(generator) => (generator.nodes, generator.spans()),
        }
    }

    pub fn network(&self, demand_scale: f64) -> Result<Network, String> {
        let network = match self {
            Self::Given(network) => Network::clone(network),
            Self::Generated(generator) => {
                generator.generate().map_err(|error| error.to_string())?
            }
        };
        if demand_scale == 1.0 {
            return Ok(network);
        }
        network
            .scaled(demand_scale)
            .map_err(|error| error.to_string())
    }

    /// The hash of what flows depend on, or of a generator's parameters other than its seed. Node
    /// names count, since messages hold them.
    pub fn digest(&self) -> Digest {
        let mut hasher = Hasher::new("network");
        match self {
            Self::Given(network) => {
                // Positions count only through the lengths and demands that were made from them.
                // Groups and dropped spans are in the identity, since a design may serve across them.
                let (_name, nodes, spans, demands, _geographic, _groups) = network.fields();
                hasher.count(nodes.len()).count(spans.len());
                for (name, _position) in nodes.iter().map(Node::fields) {
                    hasher.text(name);
                }
                for span in spans {
                    // A cell's key has the prices that its scheme makes of the file's offers.
                    let (source, target, length, protected, _modules, _setup_cost, _dropped) =
                        span.fields();
                    hasher.count(source).count(target);
                    hasher.real(length).number(protected.into());
                }
                for (source, target, units) in demands.iter().map(Demand::fields) {
                    hasher.count(source).count(target).number(units);
                }
            }
            Self::Generated(generator) => {
                // The name spells out these, and the same in every release.
                let (nodes, degree, _seed, traffic, graph, nested, rounding) = generator.fields();
                let mut unseeded = Generator::new(nodes, degree, 0).with_traffic(traffic);
                (unseeded.graph, unseeded.nested) = (graph, nested);
                unseeded.demand_rounding = rounding;
                hasher.text("generated").text(&unseeded.name());
            }
        }
        hasher.finish()
    }
}

/// The hash of a file's `content` with all else that is asked of its spans.
pub(crate) fn identity(
    network: &Network,
    content: Digest,
    levels: &SpanTable<RestorationLevel>,
) -> Digest {
    let mut identity = Hasher::new("identity");
    identity.digest(content);
    for (position, span) in network.spans().iter().enumerate() {
        if let Some(&level) = levels.get(network, position) {
            identity.count(position).level(level);
        }
        if let Some((installed, cap, kept)) = span.existing() {
            identity.text("existing").count(position).number(installed);
            identity.number(cap.map_or(u64::MAX, u64::from));
            identity.number(kept.into());
        }
        if span.dropped {
            identity.text("dropped").count(position);
        }
    }
    for spans in failing_groups(network) {
        identity.text("group").count(spans.len());
        spans.iter().for_each(|&span| _ = identity.count(span));
    }
    identity.finish()
}

/// The sets of spans that the risk groups add to the failures. Their names, order and rates change no
/// design.
pub(crate) fn failing_groups(network: &Network) -> BTreeSet<&[usize]> {
    let groups = network.risk_groups().iter().map(RiskGroup::fields);
    let sets = groups.map(|(_name, spans, _rates)| spans);
    sets.filter(|spans| spans.len() > 1).collect()
}

/// The hash of the modules, setup costs and rates in a network's file, which its identity leaves out.
pub(crate) fn offers_digest(network: &Network) -> Digest {
    let mut hasher = Hasher::new("offers");
    let of_groups = network.risk_groups().iter().map(|group| group.fields().2);
    let of_spans = (network.spans().iter()).map(|span| [span.cuts_per_year, span.repair_hours]);
    for rate in of_spans.chain(of_groups).flatten() {
        hasher.real(rate.unwrap_or(-1.0));
    }
    for span in network.spans() {
        let (_source, _target, _length, _protected, modules, setup_cost, _dropped) = span.fields();
        hasher.real(setup_cost).count(modules.len());
        for (capacity, cost) in modules.iter().map(ListedModule::fields) {
            hasher.real(capacity).real(cost);
        }
    }
    hasher.finish()
}

/// One file's network, or a run of generated networks that differ only in their seeds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub first: Recipe,
    pub count: usize,
    pub file: Option<FileFacts>,
    pub span_levels: Arc<SpanTable<RestorationLevel>>,
    /// Equal for sources with the same nodes, spans and demands, whatever prices their files list.
    pub content: Digest,
    /// Covers the span levels, the risk groups, and what spans have or must do too. It differs between
    /// copies of one network.
    pub identity: Digest,
    /// For each cost scheme, its prices here.
    pub prices: Vec<Digest>,
    /// In place of each scheme that has a table, that scheme with the table's prices on these spans.
    #[serde(default)]
    pub schemes: BTreeMap<usize, Arc<Scheme>>,
    /// In place of `first` and `content` at each traffic scale other than 1, by its place.
    #[serde(default)]
    pub rescaled: BTreeMap<usize, (Recipe, Digest)>,
    /// If it has one, only as many of its networks are solved as that takes.
    #[serde(default)]
    pub precision: Option<Precision>,
    /// Those of generated networks. A file's network holds its own.
    #[serde(default)]
    pub rates: Option<Rates>,
}

/// The cuts a year on 1,000 km, and the hours to repair one.
pub(crate) type Rates = (f64, f64);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FileFacts {
    pub path: String,
    #[serde(default)]
    pub demands: Option<String>,
    pub demand_unit: f64,
    pub notes: Vec<Note>,
}

impl Source {
    pub fn recipe(&self, member: usize) -> Recipe {
        self.seeded(self.first.clone(), member)
    }

    /// A network's recipe at the traffic scale of this place.
    pub fn recipe_at(&self, traffic: usize, member: usize) -> Recipe {
        match self.rescaled.get(&traffic) {
            Some((recipe, _)) => self.seeded(recipe.clone(), member),
            None => self.recipe(member),
        }
    }

    pub fn content_at(&self, traffic: usize) -> Digest {
        (self.rescaled.get(&traffic)).map_or(self.content, |&(_, content)| content)
    }

    fn seeded(&self, mut recipe: Recipe, member: usize) -> Recipe {
        if let Recipe::Generated(generator) = &mut recipe {
            generator.seed = self.seed(member);
        }
        recipe
    }

    pub fn seed(&self, member: usize) -> u64 {
        match &self.first {
            Recipe::Given(_) => 0,
            Recipe::Generated(first) => first.seed.wrapping_add(member as u64),
        }
    }

    /// The scheme at this place among `all`, as it holds here.
    pub fn scheme<'a>(&'a self, all: &'a [Arc<Scheme>], place: usize) -> &'a Arc<Scheme> {
        self.schemes.get(&place).unwrap_or(&all[place])
    }

    pub fn demand_unit(&self) -> f64 {
        self.file.as_ref().map_or(1.0, |file| file.demand_unit)
    }
}

/// What is known of one network of a plan without making it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NetworkInfo {
    /// The file's stem or the generator's parameters, unique in the sweep.
    pub name: String,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of spans.
    pub spans: usize,
    /// The factor on its traffic, before that is rounded to wavelengths.
    pub traffic_scale: f64,
    /// The factor on its demands.
    pub demand_scale: f64,
    /// Its parameters and seed, if it is generated.
    pub generator: Option<Generator>,
    /// Its file, if it has one.
    pub path: Option<String>,
    /// The file of its demands, if they have their own. The first release did not store it.
    pub demands_path: Option<String>,
    /// The traffic of one wavelength in its file, if it has one.
    pub demand_unit: Option<f64>,
    /// What was assumed or changed when its file was read.
    pub notes: Vec<Note>,
}

//! Where a plan's networks come from.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spansweep_design::RestorationLevel;
use spansweep_network::{Generator, Network, Note};

use crate::key::{Digest, Hasher};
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

    /// The hash of what a design depends on, or of a generator's parameters other than its seed.
    /// Node names count, since messages hold them.
    pub fn digest(&self) -> Digest {
        let mut hasher = Hasher::new("network");
        match self {
            Self::Given(network) => {
                hasher
                    .count(network.nodes().len())
                    .count(network.spans().len());
                for node in network.nodes() {
                    hasher.text(&node.name);
                }
                for span in network.spans() {
                    hasher.count(span.source).count(span.target);
                    hasher.real(span.length).number(span.protected.into());
                }
                for demand in network.demands() {
                    hasher
                        .count(demand.source)
                        .count(demand.target)
                        .number(demand.units);
                }
            }
            Self::Generated(generator) => {
                // The name spells out every parameter that matters, and the same in every release.
                let mut unseeded = *generator;
                unseeded.seed = 0;
                hasher.text("generated").text(&unseeded.name());
            }
        }
        hasher.finish()
    }
}

/// One file's network, or a run of generated networks that differ only in their seeds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub first: Recipe,
    pub count: usize,
    pub file: Option<FileFacts>,
    pub span_levels: Arc<SpanTable<RestorationLevel>>,
    /// Equal for sources with the same network.
    pub content: Digest,
    /// Covers the span levels too, and differs between copies of one network.
    pub identity: Digest,
    /// For each cost scheme, its prices here.
    pub prices: Vec<Digest>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct FileFacts {
    pub path: String,
    pub demand_unit: f64,
    pub notes: Vec<Note>,
}

impl Source {
    pub fn recipe(&self, member: usize) -> Recipe {
        let mut recipe = self.first.clone();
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
    /// The factor on its demands.
    pub demand_scale: f64,
    /// Its parameters and seed, if it is generated.
    pub generator: Option<Generator>,
    /// Its file, if it has one.
    pub path: Option<String>,
    /// The traffic of one wavelength in its file, if it has one.
    pub demand_unit: Option<f64>,
    /// What was assumed or changed when its file was read.
    pub notes: Vec<Note>,
}

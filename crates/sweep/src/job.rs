//! One cell with everything that it takes to solve it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spansweep_design::{Method, Prices, Problem, RestorationLevel, Settings};
use spansweep_network::{Network, RouteRules};

use crate::key::Digest;
use crate::options::Options;
use crate::program::Program;
use crate::scheme::{Scheme, Weights};
use crate::source::{Rates, Recipe};
use crate::span_table::SpanTable;
use crate::{DecodeError, InputError, JobKey, codec};

/// All that a worker needs for one cell. It refers to no file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub(crate) key: JobKey,
    /// Equal for jobs whose designs may serve each other: the same nodes, spans and demands. It
    /// leaves out the prices in the network's file, so it must never stand for the network.
    pub(crate) content: Digest,
    pub(crate) recipe: Recipe,
    pub(crate) demand_unit: f64,
    pub(crate) demand_scale: f64,
    pub(crate) method: Method,
    pub(crate) scheme: Arc<Scheme>,
    pub(crate) rules: RouteRules,
    pub(crate) level: RestorationLevel,
    pub(crate) span_levels: Arc<SpanTable<RestorationLevel>>,
    pub(crate) options: Arc<Options>,
    /// The cell's labels. The first release sends none.
    #[serde(default)]
    pub(crate) name: String,
    /// The user's engine, if that is to solve it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) program: Option<Arc<Program>>,
    /// Equal for jobs that may help each other, in a sweep that solves a problem in several ways.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) manner: Option<Digest>,
    /// Those of a generated network. They change no design.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) rates: Option<Rates>,
}

impl Job {
    /// The cell's key.
    pub fn key(&self) -> JobKey {
        self.key
    }

    /// The cell's labels, or else its key, for a log.
    pub fn name(&self) -> String {
        match self.name.is_empty() {
            true => self.key.to_string(),
            false => self.name.clone(),
        }
    }

    /// The design method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Whether it is for a user's engine.
    #[doc(hidden)]
    pub fn is_external(&self) -> bool {
        self.options.own_engine.is_some()
    }

    /// Which routes are eligible.
    #[doc(hidden)]
    pub fn route_rules(&self) -> &RouteRules {
        &self.rules
    }

    /// The engine, the time limit, the threads and the other settings of the solve.
    pub fn settings(&self) -> &Settings {
        &self.options.settings
    }

    /// The most memory that the solve may take, in bytes.
    pub fn memory_limit(&self) -> Option<u64> {
        self.options.memory_limit
    }

    /// The number of nodes in the network, which need not be made for that.
    #[doc(hidden)]
    pub fn nodes(&self) -> usize {
        self.recipe.size().0
    }

    /// Lowers the number of threads to what a worker has.
    pub fn limit_threads(&mut self, most: usize) {
        let threads = &mut Arc::make_mut(&mut self.options).settings.threads;
        *threads = most.min(*threads).max(1);
    }

    /// Makes the network, prices it, and states the problem.
    pub fn problem(&self) -> Result<Problem, InputError> {
        self.problem_on(self.network()?)
    }

    /// The job as bytes.
    pub fn encode(&self) -> Vec<u8> {
        codec::encode(self)
    }

    /// Reads what [`encode`](Self::encode) wrote.
    pub fn decode(bytes: &[u8]) -> Result<Self, DecodeError> {
        codec::decode("job", bytes)
    }

    pub(crate) fn content(&self) -> Digest {
        self.content
    }

    pub(crate) fn network(&self) -> Result<Network, InputError> {
        let network = self.recipe.network(self.demand_scale).map_err(InputError)?;
        let (cuts, hours) = self.rates.unzip();
        (network.with_rates(cuts, hours)).map_err(|error| InputError(error.to_string()))
    }

    /// The problem on a network that [`network`](Self::network) made.
    pub(crate) fn problem_on(&self, network: Network) -> Result<Problem, InputError> {
        let pmscp = self.method.minimises_spare();
        let weights = if pmscp {
            &self.options.weights
        } else {
            &Weights::Unit
        };
        let prices = self.scheme.prices(&network, self.demand_unit, weights);
        let mut problem = Problem::new(network, self.method, prices.map_err(InputError)?);
        if let Some(cap) = self.options.max_modules {
            let mut spans = problem.prices.spans().to_vec();
            (spans.iter_mut()).for_each(|span| _ = span.max_modules.get_or_insert(cap));
            problem.prices = Prices::new(problem.prices.decimals(), spans)
                .map_err(|error| InputError(error.to_string()))?;
        }
        problem.routes = self.rules.clone();
        for (span, level) in problem.levels.iter_mut().enumerate() {
            *level = *self
                .span_levels
                .get(&problem.network, span)
                .unwrap_or(&self.level);
        }
        problem.dual_level = self.options.dual_level;
        (problem.min_eliminated, problem.max_eliminated) = self.options.count(self.method);
        if pmscp {
            problem.rounding = self.options.rounding;
        }
        problem
            .check()
            .map_err(|error| InputError(error.to_string()))?;
        Ok(problem)
    }
}

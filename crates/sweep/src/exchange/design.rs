//! A design as it is written, before it is held against any problem.

use std::collections::BTreeMap;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use spansweep_design::{Design, RestorationFlow};
use spansweep_network::{Network, Route};
use unicode_normalization::UnicodeNormalization;

/// The JSON Schema of a design.
pub const DESIGN_SCHEMA: &str = include_str!("../../design.schema.json");

/// How far from a whole number a solver's tolerances may leave a value.
const TOLERANCE: f64 = 1e-6;

/// A design, a claimed bound, or both.
#[derive(Debug)]
pub struct Submission {
    pub(super) content: Option<Content>,
    /// What it says that no design beats.
    pub lower_bound: Option<f64>,
    /// What it says that it costs.
    pub cost: Option<f64>,
}

#[derive(Debug)]
pub(super) enum Content {
    Flows(Flows),
    Modules(Vec<SpanModules>),
}

/// The routes of a design that carry flow.
#[derive(Debug, Default, Serialize)]
pub struct Flows {
    pub(super) working_routes: Vec<WorkingRoute>,
    pub(super) restoration_routes: Vec<RestorationRoute>,
    pub(super) multiple_restoration_routes: Vec<MultipleRoute>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(expecting = "a working route, with `source`, `target`, `spans` and `flow`")]
pub(super) struct WorkingRoute {
    #[serde(deserialize_with = "name")]
    pub source: String,
    #[serde(deserialize_with = "name")]
    pub target: String,
    #[serde(deserialize_with = "ids")]
    pub spans: Route,
    #[serde(deserialize_with = "whole")]
    pub flow: u64,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(expecting = "a restoration route, with `failed`, `spans` and `flow`")]
pub(super) struct RestorationRoute {
    #[serde(deserialize_with = "whole")]
    pub failed: usize,
    #[serde(deserialize_with = "ids")]
    pub spans: Route,
    #[serde(deserialize_with = "whole")]
    pub flow: u64,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(
    expecting = "a route for a failure of several spans, with `cut`, `failed`, `spans` and `flow`"
)]
pub(super) struct MultipleRoute {
    #[serde(deserialize_with = "ids")]
    pub cut: Vec<usize>,
    #[serde(flatten)]
    pub route: RestorationRoute,
}

#[derive(Debug, Deserialize)]
#[serde(expecting = "a span, with its `id` and its `modules`")]
pub(super) struct SpanModules {
    #[serde(deserialize_with = "whole")]
    pub id: usize,
    pub modules: BTreeMap<u32, Whole<u64>>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Whole<T: TryFrom<u64>>(#[serde(deserialize_with = "whole")] pub T);

#[derive(Deserialize)]
#[serde(expecting = "a JSON object")]
struct WithRoutes {
    working_routes: Option<Vec<WorkingRoute>>,
    restoration_routes: Option<Vec<RestorationRoute>>,
    multiple_restoration_routes: Option<Vec<MultipleRoute>>,
    lower_bound: Option<f64>,
    cost: Option<Value>,
}

#[derive(Deserialize)]
struct WithSpans {
    spans: Option<Vec<SpanModules>>,
}

impl Submission {
    /// Reads one JSON object. Its `spans` count only if it has no routes.
    pub fn parse(json: &[u8]) -> serde_json::Result<Self> {
        let given: WithRoutes = serde_json::from_slice(json)?;
        let content = match (given.working_routes, given.restoration_routes) {
            (None, None) => {
                (serde_json::from_slice::<WithSpans>(json)?.spans).map(Content::Modules)
            }
            (working, restoration) => Some(Content::Flows(Flows {
                working_routes: working.unwrap_or_default(),
                restoration_routes: restoration.unwrap_or_default(),
                multiple_restoration_routes: given.multiple_restoration_routes.unwrap_or_default(),
            })),
        };
        Ok(Self {
            content,
            lower_bound: given.lower_bound,
            cost: given.cost.and_then(|cost| cost.as_f64()),
        })
    }

    /// Whether it has routes or modules.
    pub fn has_design(&self) -> bool {
        self.content.is_some()
    }
}

impl Flows {
    /// Those of a verified design.
    pub fn of(network: &Network, design: Option<&Design>) -> Self {
        let name = |node: usize| network.nodes()[node].name.clone();
        let working = design
            .iter()
            .flat_map(|design| &design.working)
            .map(|own| WorkingRoute {
                source: name(network.demands()[own.demand].source),
                target: name(network.demands()[own.demand].target),
                spans: own.spans.clone(),
                flow: own.flow,
            });
        let restoration = design.iter().flat_map(|design| &design.restoration);
        let multiple = design.iter().flat_map(|design| &design.multiple);
        let multiple = multiple.flat_map(|failure| {
            failure.restoration.iter().map(|own| MultipleRoute {
                cut: failure.cut.clone(),
                route: own.into(),
            })
        });
        Self {
            working_routes: working.collect(),
            restoration_routes: restoration.map(Into::into).collect(),
            multiple_restoration_routes: multiple.collect(),
        }
    }
}

impl From<&RestorationFlow> for RestorationRoute {
    fn from(own: &RestorationFlow) -> Self {
        Self {
            failed: own.failed,
            spans: own.spans.clone(),
            flow: own.flow,
        }
    }
}

impl RestorationRoute {
    pub fn into_flow(self) -> RestorationFlow {
        let mut flow = RestorationFlow::default();
        (flow.failed, flow.spans, flow.flow) = (self.failed, self.spans, self.flow);
        flow
    }
}

/// A node's name, which a program may have turned into a number.
fn name<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    match Value::deserialize(from)? {
        Value::String(name) => Ok(name.nfc().collect()),
        Value::Number(number) => Ok(number.to_string()),
        _ => Err(D::Error::custom("a node is given by its name, in quotes")),
    }
}

fn ids<'de, D: Deserializer<'de>, T: TryFrom<u64>>(from: D) -> Result<Vec<T>, D::Error> {
    Ok(Vec::<Whole<T>>::deserialize(from)?
        .into_iter()
        .map(|span| span.0)
        .collect())
}

/// A whole number, which a solver may have written as a real one.
fn whole<'de, D: Deserializer<'de>, T: TryFrom<u64>>(from: D) -> Result<T, D::Error> {
    let (number, unfit) = (
        f64::deserialize(from)?,
        "a flow, a count or an id is a whole number from 0",
    );
    let nearest = Some(number.round())
        .filter(|&nearest| nearest >= 0.0 && (number - nearest).abs() <= TOLERANCE);
    (nearest.and_then(|nearest| T::try_from(nearest as u64).ok()))
        .ok_or_else(|| D::Error::custom(format!("{unfit}, not {number}")))
}

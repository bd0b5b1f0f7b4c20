//! How much of a network a design keeps, and how far its routes run.

use spansweep_network::{Network, Route};

use super::design::Design;

/// The figures of a design's shape. Those of a kind of route are `None` if it has no such route.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Footprint {
    /// The mean degree of the spans that are not eliminated.
    pub kept_degree: f64,
    /// The hops of a mean restored unit.
    pub restoration_hops_mean: Option<f64>,
    /// The most hops of a restoration route.
    pub restoration_hops_max: Option<usize>,
    /// The longest restoration route in km. Each span counts to the metre, as for a length limit.
    pub restoration_length_max: Option<f64>,
    /// The same for working routes.
    pub working_length_max: Option<f64>,
}

impl Footprint {
    /// Measures a design of this network.
    pub fn of(network: &Network, design: &Design) -> Self {
        let km = |route: &Route| {
            let spans = (route.iter()).filter_map(|&span| network.spans().get(span as usize));
            spans.fold(0.0, |sum, span| sum + (span.length * 1000.0).round()) / 1000.0
        };
        let (working, restoration) = (design.working.iter(), || design.restoration.iter());
        let units: f64 = restoration().map(|route| route.flow as f64).sum();
        let hops = restoration().map(|route| route.flow as f64 * route.spans.len() as f64);
        let kept = design.spans.len() - design.spans_eliminated();
        Self {
            kept_degree: 2.0 * kept as f64 / network.nodes().len().max(1) as f64,
            restoration_hops_mean: (units > 0.0).then(|| hops.sum::<f64>() / units),
            restoration_hops_max: restoration().map(|route| route.spans.len()).max(),
            restoration_length_max: restoration().map(|route| km(&route.spans)).reduce(f64::max),
            working_length_max: working.map(|route| km(&route.spans)).reduce(f64::max),
        }
    }
}

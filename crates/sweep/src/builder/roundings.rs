//! Warnings of what is rounded when a network is priced.

use std::collections::BTreeMap;
use std::sync::Arc;

use spansweep_network::Network;

use super::PlanBuilder;
use crate::Plan;
use crate::scheme::{Scheme, Weights, is_finer_than_metres, wavelengths};

impl PlanBuilder {
    pub(super) fn rounded_modules(&self, network: &Network, demand_unit: f64) -> Option<String> {
        self.plan
            .axes
            .schemes
            .iter()
            .find(|scheme| scheme.reads_file())?;
        let mut modules = network.spans().iter().flat_map(|span| &span.modules);
        let capacity = modules
            .find(|module| wavelengths(module.capacity, demand_unit).1)?
            .capacity;
        Some(format!(
            "the file's modules are rounded down to whole wavelengths: at demand_unit = \
             {demand_unit}, one of {capacity} carries {}",
            wavelengths(capacity, demand_unit).0
        ))
    }

    pub(super) fn rounded_lengths(
        &self,
        network: &Network,
        own: &BTreeMap<usize, Arc<Scheme>>,
    ) -> Option<String> {
        let Plan { axes, options, .. } = &self.plan;
        let weighed = options.weights == Weights::Length
            && axes.methods.iter().any(|method| method.minimises_spare());
        if !weighed
            && !(axes.schemes.iter().chain(own.values())).any(|scheme| scheme.goes_by_length())
        {
            return None;
        }
        let span = network.spans().iter().position(is_finer_than_metres)?;
        let (label, length) = (network.span_label(span), network.spans()[span].length);
        Some(format!(
            "prices and weights take lengths to the metre: span {label} of {length} km counts as \
             {length:.3}"
        ))
    }
}

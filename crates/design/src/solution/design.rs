//! A finished design: modules on spans, and the flows that fit in them.

use std::collections::BTreeMap;

use spansweep_network::Route;

/// Modules and flows for a whole network. Only [`verify`](crate::verify) vouches for one.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Design {
    /// The total cost, on the scale of the problem's [`Prices`](crate::Prices).
    pub cost: u64,
    /// Every span, in the network's order.
    pub spans: Vec<SpanDesign>,
    /// The working routes that carry flow.
    pub working: Vec<WorkingFlow>,
    /// The restoration routes that carry flow when one span is cut.
    pub restoration: Vec<RestorationFlow>,
    /// The same for each of the problem's [multiple failures](crate::Problem::multiple_failures) that
    /// has something to restore, in their order.
    pub multiple: Vec<MultipleRestoration>,
}

impl Design {
    /// The number of spans that are [eliminated](SpanDesign::is_eliminated).
    pub fn spans_eliminated(&self) -> usize {
        self.spans
            .iter()
            .filter(|span| span.is_eliminated())
            .count()
    }

    /// The working units on all spans.
    pub fn working_capacity(&self) -> u64 {
        self.total(|span| span.working)
    }

    /// The spare units on all spans.
    pub fn spare_capacity(&self) -> u64 {
        self.total(|span| span.spare)
    }

    /// Working and spare units together.
    pub fn required_capacity(&self) -> u64 {
        self.working_capacity()
            .saturating_add(self.spare_capacity())
    }

    /// The capacity of all new modules.
    pub fn modular_capacity(&self) -> u64 {
        self.total(SpanDesign::modular_capacity)
    }

    /// The units that were in place already, on all spans.
    pub fn installed_capacity(&self) -> u64 {
        self.total(|span| span.installed)
    }

    /// The number of modules of one size on all spans.
    pub fn modules(&self, size: u32) -> u64 {
        self.total(|span| span.modules.get(&size).copied().unwrap_or(0))
    }

    fn total(&self, of: impl Fn(&SpanDesign) -> u64) -> u64 {
        self.spans.iter().map(of).fold(0, u64::saturating_add)
    }
}

/// What one span carries, and what is installed on it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpanDesign {
    /// Working units.
    pub working: u64,
    /// Spare units: the most that any one failure borrows.
    pub spare: u64,
    /// The number of new modules of each size.
    pub modules: BTreeMap<u32, u64>,
    /// The units that were in place already.
    pub installed: u64,
    /// Whether the problem says that the span must stay.
    pub kept: bool,
}

impl SpanDesign {
    /// The capacity of the new modules and the installed units.
    pub fn capacity(&self) -> u64 {
        self.modular_capacity().saturating_add(self.installed)
    }

    /// Whether the span has no new module, carries nothing, and need not be kept.
    pub fn is_eliminated(&self) -> bool {
        self.modules.is_empty() && self.working == 0 && self.spare == 0 && !self.kept
    }

    fn modular_capacity(&self) -> u64 {
        self.modules
            .iter()
            .map(|(&size, &count)| count.saturating_mul(size.into()))
            .fold(0, u64::saturating_add)
    }
}

/// Working units of one demand on one route.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkingFlow {
    /// The demand's position in the network.
    pub demand: usize,
    /// Span positions, in order from the demand's source.
    pub spans: Route,
    /// The units carried.
    pub flow: u64,
}

/// Units of one failed span, restored over one route.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RestorationFlow {
    /// The failed span's position in the network.
    pub failed: usize,
    /// Span positions, in order from the failed span's source.
    pub spans: Route,
    /// The units carried.
    pub flow: u64,
}

/// How a design restores several spans that are cut together.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MultipleRestoration {
    /// The positions of the cut spans, in rising order.
    pub cut: Vec<usize>,
    /// The routes of those spans. They avoid all of the cut, and share the spare.
    pub restoration: Vec<RestorationFlow>,
}

//! The sums over a design's spans.

use std::collections::BTreeMap;

use spansweep_design::Design;

/// The capacities of a whole design, in wavelengths.
#[derive(Default)]
pub struct Totals {
    /// Working units.
    pub working: u64,
    /// Spare units.
    pub spare: u64,
    /// The capacity of the installed modules.
    pub modular: u64,
    /// The number of modules of each size that is in use.
    pub modules: BTreeMap<u32, u64>,
}

impl Totals {
    /// Adds up a verified design.
    pub fn of(design: &Design) -> Self {
        let mut totals = Self::default();
        for span in &design.spans {
            totals.working += span.working;
            totals.spare += span.spare;
            totals.modular += span.capacity();
            for (&size, count) in &span.modules {
                *totals.modules.entry(size).or_default() += count;
            }
        }
        totals
    }

    /// Working and spare units together.
    pub fn required(&self) -> u64 {
        self.working + self.spare
    }
}

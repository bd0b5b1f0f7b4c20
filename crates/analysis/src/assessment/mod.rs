//! All that is worked out about one design, for the tables, the terminal and the page alike.

pub(crate) mod advice;
mod restore;
pub(crate) mod risk;
mod series;
pub(crate) mod tempering;

use std::time::Instant;

use spansweep_design::Footprint;
use spansweep_network::{Network, Routes, Scope};
use spansweep_sweep::{Bill, Plan, Row};

use self::risk::Risk;
use self::tempering::{Baseline, Tempering};

/// What a design costs, how far its routes run, and what it risks.
#[derive(Clone, Debug)]
pub struct Assessment {
    /// The cost of each span.
    pub bill: Bill,
    /// Its longest routes.
    pub footprint: Footprint,
    /// The stretch of its working routes.
    pub tempering: Tempering,
    /// What failures lose. `None` if the deadline came first.
    pub risk: Option<Risk>,
}

impl Assessment {
    /// Assesses a row of this plan and network, if it has a design.
    pub fn of<T>(
        plan: &Plan,
        network: &Network,
        row: &Row<T>,
        deadline: Option<Instant>,
    ) -> Option<Self> {
        let (design, job) = (row.record.design.as_ref()?, plan.job(row.index));
        let routes = Routes::list_until(network, job.route_rules(), Scope::Restoration, deadline);
        Some(Self {
            risk: (routes.ok()).and_then(|routes| Risk::of(network, &routes, design, deadline)),
            bill: plan.bill(network, row)?,
            footprint: Footprint::of(network, design),
            tempering: Baseline::of(network).measure(network, design),
        })
    }
}

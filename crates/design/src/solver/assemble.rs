//! From flows to a verified design with tight figures.

use spansweep_network::Routes;

use crate::engine::covers::Covers;
use crate::verify::joins;
use crate::{Design, Error, Problem, RestorationFlow, Rounding, SpanDesign, WorkingFlow, verify};

/// Prices the flows of one problem.
pub(crate) struct Assembler<'a> {
    pub problem: &'a Problem,
    pub routes: &'a Routes,
    pub covers: Vec<Covers>,
}

impl<'a> Assembler<'a> {
    /// `problem` must have passed its check.
    pub fn new(problem: &'a Problem, routes: &'a Routes) -> Result<Self, Error> {
        Ok(Self {
            problem,
            routes,
            covers: Covers::of_spans(problem.prices.spans(), 2 * problem.network.total_demand())?,
        })
    }

    /// The verified design that [`tighten`](Self::tighten) makes of these flows.
    pub fn assemble(
        &self,
        working: Vec<WorkingFlow>,
        restoration: Vec<RestorationFlow>,
    ) -> Result<Design, Error> {
        let design = self.tighten(working, restoration);
        verify(self.problem, self.routes, &design)?;
        Ok(design)
    }

    /// Drops restoration flow beyond equation 2, takes the spare that is left to need, and covers
    /// each span's load. Every route must be a path, and no demand may be exceeded.
    pub fn tighten(
        &self,
        working: Vec<WorkingFlow>,
        mut restoration: Vec<RestorationFlow>,
    ) -> Design {
        let mut spans = vec![SpanDesign::default(); self.covers.len()];
        for flow in &working {
            flow.spans
                .iter()
                .for_each(|&span| spans[span as usize].working += flow.flow);
        }
        let levels = self.problem.levels_in_force();
        restoration.sort_by_key(|flow| flow.failed);
        let mut borrowed = vec![0; spans.len()];
        for flows in restoration.chunk_by_mut(|a, b| a.failed == b.failed) {
            let failed = flows[0].failed;
            let mut need = levels[failed].of(spans[failed].working);
            borrowed.fill(0);
            for flow in flows {
                flow.flow = flow.flow.min(need);
                need -= flow.flow;
                for &span in &flow.spans {
                    let span = span as usize;
                    borrowed[span] += flow.flow;
                    spans[span].spare = spans[span].spare.max(borrowed[span]);
                }
            }
        }
        restoration.retain(|flow| flow.flow > 0);

        let by_the_text = self.problem.method.minimises_spare()
            && self.problem.rounding == Rounding::LargestFirst;
        let mut cost = 0;
        let offers = self.covers.iter().zip(self.problem.prices.spans());
        for (span, (covers, prices)) in spans.iter_mut().zip(offers) {
            (span.installed, span.kept) = (prices.installed, prices.kept);
            let load = span.working + span.spare;
            let (modules, price) = if load == 0 && span.kept {
                covers.idle()
            } else if by_the_text {
                covers.largest_first(load)
            } else {
                covers.cheapest(load)
            };
            span.modules = modules;
            cost += price;
        }
        Design {
            cost,
            spans,
            working,
            restoration,
            multiple: Vec::new(),
        }
    }

    /// The flows of any design at all, priced for this problem if they are valid in it.
    pub fn adopt(&self, design: &Design) -> Option<Design> {
        let network = &self.problem.network;
        // Routes that are not listed could be anything, and flows are priced before they are verified.
        let carried = design.working.iter().try_fold(0_u64, |total, flow| {
            let demand = network.demands().get(flow.demand)?;
            let valid = self.routes.allows_working(flow.demand, &flow.spans)
                && joins(network, &flow.spans, demand.source, demand.target);
            total.checked_add(flow.flow).filter(|_| valid)
        });
        if carried != Some(self.problem.network.total_demand()) {
            return None;
        }
        // Where less must be restored here, a design may do without its ineligible routes.
        let usable = |flow: &&RestorationFlow| {
            network.spans().get(flow.failed).is_some_and(|span| {
                self.routes.allows_restoration(flow.failed, &flow.spans)
                    && joins(network, &flow.spans, span.source, span.target)
            })
        };
        self.assemble(
            design.working.clone(),
            design.restoration.iter().filter(usable).cloned().collect(),
        )
        .ok()
    }
}

/// The flows of a related problem's design under this problem's prices, if they are valid here. The
/// result is verified.
pub fn adopt(problem: &Problem, routes: &Routes, design: &Design) -> Option<Design> {
    problem.check().ok()?;
    Assembler::new(problem, routes).ok()?.adopt(design)
}

//! From flows to a verified design with tight figures.

use spansweep_network::Routes;

use crate::engine::count::Count;
use crate::engine::covers::Covers;
use crate::engine::flows::Lists;
use crate::engine::instance::Failures;
use crate::verify::joins;
use crate::{
    Design, Error, MultipleRestoration, Problem, RestorationFlow, Rounding, SpanDesign, verify,
};

/// Prices the flows of one problem.
pub(crate) struct Assembler<'a> {
    pub problem: &'a Problem,
    pub routes: &'a Routes,
    pub covers: Vec<Covers>,
    failures: Failures,
}

impl<'a> Assembler<'a> {
    /// `problem` must have passed its check.
    pub fn new(problem: &'a Problem, routes: &'a Routes) -> Result<Self, Error> {
        Ok(Self {
            problem,
            routes,
            covers: Covers::of_spans(problem.prices.spans(), problem.most_load())?,
            failures: Failures::new(problem),
        })
    }

    /// The verified design that [`tighten`](Self::tighten) makes of these flows.
    pub fn assemble(&self, lists: Lists) -> Result<Design, Error> {
        let design = self.tighten(lists);
        verify(self.problem, self.routes, &design)?;
        Ok(design)
    }

    /// A restoration flow as the engines number it, if this problem has its failure.
    pub fn of_outage(&self, cut: &[usize], flow: &RestorationFlow) -> Option<RestorationFlow> {
        Some(RestorationFlow {
            failed: self.failures.find(cut, flow.failed)?,
            ..flow.clone()
        })
    }

    /// The design's flows, with those restoration flows that serve a failure of this problem and are
    /// `usable`.
    pub fn lists(&self, design: &Design, usable: impl Fn(&RestorationFlow) -> bool) -> Lists {
        let number = |cut: &[usize], flow| usable(flow).then(|| self.of_outage(cut, flow))?;
        let alone = (design.restoration.iter()).filter_map(|flow| number(&[flow.failed], flow));
        let together = (design.multiple.iter().filter(|own| own.cut.len() > 1)).flat_map(|own| {
            own.restoration
                .iter()
                .filter_map(|flow| number(&own.cut, flow))
        });
        (design.working.clone(), alone.chain(together).collect())
    }

    /// Drops restoration flow beyond equation 2, takes the spare that is left to need, and covers
    /// each span's load. Every route must be a path, and no demand may be exceeded.
    pub fn tighten(&self, (working, mut flows): Lists) -> Design {
        let mut spans = vec![SpanDesign::default(); self.covers.len()];
        for flow in &working {
            flow.spans
                .iter()
                .for_each(|&span| spans[span as usize].working += flow.flow);
        }
        let outages = &self.failures.outages;
        let mut needs = Vec::from_iter(
            outages
                .iter()
                .map(|own| own.level.of(spans[own.span].working)),
        );
        flows.sort_by_key(|flow| flow.failed);
        flows.retain_mut(|flow| {
            flow.flow = flow.flow.min(needs[flow.failed]);
            needs[flow.failed] -= flow.flow;
            flow.flow > 0
        });
        let (mut restoration, mut multiple) = (Vec::new(), Vec::new());
        let mut borrowed = vec![0; spans.len()];
        for flows in
            flows.chunk_by_mut(|a, b| outages[a.failed].failure == outages[b.failed].failure)
        {
            let cut = self.failures.of(outages[flows[0].failed].failure);
            for flow in &mut *flows {
                flow.failed = outages[flow.failed].span;
                flow.spans
                    .iter()
                    .for_each(|&span| borrowed[span as usize] += flow.flow);
            }
            for span in flows
                .iter()
                .flat_map(|flow| &flow.spans)
                .map(|&span| span as usize)
            {
                spans[span].spare = spans[span].spare.max(std::mem::take(&mut borrowed[span]));
            }
            let flows = flows.iter_mut().map(std::mem::take);
            match cut {
                [_] => restoration.extend(flows),
                _ => multiple.push(MultipleRestoration {
                    cut: cut.iter().map(|outage| outage.span).collect(),
                    restoration: flows.collect(),
                }),
            }
        }
        Design {
            cost: self.cover(&mut spans),
            spans,
            working,
            restoration,
            multiple,
        }
    }

    /// Gives each span the modules for its load, holds in use those that must be, and returns the cost.
    fn cover(&self, spans: &mut [SpanDesign]) -> u64 {
        let by_the_text = self.problem.method.minimises_spare()
            && self.problem.rounding == Rounding::LargestFirst;
        for (span, prices) in spans.iter_mut().zip(self.problem.prices.spans()) {
            (span.installed, span.kept) = (prices.installed, prices.kept);
        }
        let empty = Vec::from_iter((0..spans.len()).filter(|&span| spans[span].is_eliminated()));
        let held = Count::of(self.problem).held(&empty, |span| self.covers[span].holding_cost());
        let mut cost = 0;
        for (position, (span, covers)) in spans.iter_mut().zip(&self.covers).enumerate() {
            let load = span.working + span.spare;
            let is_idle = (load == 0 && span.kept && span.installed == 0)
                || held.iter().flatten().any(|own| own.1 == position);
            let (modules, price) = match covers.holding().filter(|_| is_idle) {
                Some((size, price)) => {
                    span.spare = size.is_none().into();
                    (size.map(|size| (size, 1)).into_iter().collect(), price)
                }
                None if by_the_text => covers.largest_first(load),
                None => covers.cheapest(load),
            };
            span.modules = modules;
            cost += price;
        }
        cost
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
        let usable = |flow: &RestorationFlow| {
            network.spans().get(flow.failed).is_some_and(|span| {
                self.routes.allows_restoration(flow.failed, &flow.spans)
                    && joins(network, &flow.spans, span.source, span.target)
            })
        };
        self.assemble(self.lists(design, usable)).ok()
    }
}

/// The flows of a related problem's design under this problem's prices, if they are valid here. The
/// result is verified.
pub fn adopt(problem: &Problem, routes: &Routes, design: &Design) -> Option<Design> {
    problem.check().ok()?;
    Assembler::new(problem, routes).ok()?.adopt(design)
}

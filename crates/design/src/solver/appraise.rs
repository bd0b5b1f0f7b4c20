//! From a design that was made elsewhere, which may be loose or wrong, to a verified one.

use std::collections::BTreeMap;
use std::time::Duration;

use spansweep_network::{Route, Routes};

use super::assemble::Assembler;
use crate::verify::{Subject, joins, violations};
use crate::{
    Design, Error, MultipleRestoration, Prices, Problem, RestorationFlow, Settings, SolveStatus,
    SpanPrices, Violation, WorkingFlow,
};

/// What a design turned out to be.
#[derive(Debug)]
pub enum Appraisal {
    /// It is valid, and this is it with tight figures.
    Valid(Design),
    /// It breaks these conditions.
    Broken(Vec<Violation>),
    /// Its modules were given, and the time ran out before flows were found in them or ruled out.
    Undecided,
}

/// Judges the designs of one problem.
pub struct Appraiser<'a>(Assembler<'a>);

impl<'a> Appraiser<'a> {
    /// `routes` are the problem's eligible routes.
    pub fn new(problem: &'a Problem, routes: &'a Routes) -> Result<Self, Error> {
        problem.check()?;
        Assembler::new(problem, routes).map(Self)
    }

    /// Judges flows, and works out their spare and their modules. A route may be given from either
    /// end. Flow beyond what a demand or a failure needs is dropped, from the last routes first.
    pub fn flows(
        &self,
        mut working: Vec<WorkingFlow>,
        mut restoration: Vec<RestorationFlow>,
        mut multiple: Vec<MultipleRestoration>,
    ) -> Appraisal {
        let Assembler {
            problem, routes, ..
        } = self.0;
        let network = &problem.network;
        let is_path = |route: &mut Route, ends: Option<(usize, usize)>| {
            ends.is_some_and(|(source, target)| {
                if joins(network, route, target, source) {
                    route.reverse();
                }
                joins(network, route, source, target)
            })
        };
        working.retain(|flow| flow.flow > 0);
        let stray_working = Vec::from_iter(working.extract_if(.., |flow| {
            let demand = network.demands().get(flow.demand);
            !is_path(&mut flow.spans, demand.map(|own| (own.source, own.target)))
        }));
        // What is taken leaves the stray flows behind, for the verifier to name.
        let mut taken = Vec::new();
        let mut take = |cut: Option<&[usize]>, flow: &mut RestorationFlow| {
            let span = network.spans().get(flow.failed);
            let is_route = is_path(&mut flow.spans, span.map(|own| (own.source, own.target)));
            let own = self
                .0
                .of_outage(cut.unwrap_or(&[flow.failed]), flow)
                .filter(|_| is_route);
            let is_stray = own.is_none() && flow.flow > 0;
            taken.extend(own);
            is_stray
        };
        restoration.retain_mut(|flow| take(None, flow));
        multiple.retain_mut(|MultipleRestoration { cut, restoration }| {
            cut.sort_unstable();
            restoration.retain_mut(|flow| take(Some(cut), flow));
            !restoration.is_empty()
        });
        let mut lacking = Vec::from_iter(network.demands().iter().map(|demand| demand.units));
        working.retain_mut(|flow| {
            flow.flow = flow.flow.min(lacking[flow.demand]);
            lacking[flow.demand] -= flow.flow;
            flow.flow > 0
        });

        let mut design = self.0.tighten((working, taken));
        design.working.extend(stray_working);
        design.restoration.extend(restoration);
        design.multiple.extend(multiple);
        match violations(problem, routes, &design, usize::MAX) {
            broken if broken.is_empty() => Appraisal::Valid(design),
            broken => Appraisal::Broken(broken),
        }
    }

    /// Seeks flows within each span's installed units and these counts of modules by size, and judges
    /// them.
    pub fn modules(
        &self,
        spans: &[BTreeMap<u32, u64>],
        time: Duration,
    ) -> Result<Appraisal, Error> {
        let problem = self.0.problem;
        let (mut broken, mut given) = (Vec::new(), Vec::new());
        for (position, (modules, prices)) in spans.iter().zip(problem.prices.spans()).enumerate() {
            let mut span = SpanPrices::new(Vec::new());
            match capacity(modules, prices) {
                Ok(units) => span.installed = units.min(problem.most_load()),
                Err(fault) => broken.push(self.of_span(position, &fault)),
            }
            // With nothing to save, the first flows that fit end the search.
            span.spare_weight = Some(0);
            span.kept = prices.kept && span.installed > 0;
            given.push(span);
        }
        if !broken.is_empty() {
            return Ok(Appraisal::Broken(broken));
        }
        let within = Problem {
            prices: Prices::new(0, given)?,
            max_eliminated: None,
            ..problem.clone()
        };
        let settings = Settings {
            time_limit: time,
            elimination_range: false,
            gap: 1.0,
            ..Settings::default()
        };
        let outcome = super::solve(&within, &settings)?;
        Ok(match outcome.design {
            Some(design) => self.flows(design.working, design.restoration, design.multiple),
            None if outcome.status == SolveStatus::Infeasible => {
                let whole = "no flows that carry and restore every demand fit in these modules";
                broken.push(Violation::new(Subject::Design, whole.into()));
                let short = outcome.faulty_spans.iter();
                let fault = "is among the spans that lack capacity, or a way to restore it";
                broken.extend(short.map(|&span| self.of_span(span, fault)));
                Appraisal::Broken(broken)
            }
            None => Appraisal::Undecided,
        })
    }

    fn of_span(&self, span: usize, fault: &str) -> Violation {
        let label = self.0.problem.network.span_label(span);
        Violation::new(Subject::Span(span), format!("span {label} {fault}"))
    }
}

/// What a span holds with these new modules, if it may have them.
fn capacity(modules: &BTreeMap<u32, u64>, prices: &SpanPrices) -> Result<u64, String> {
    let (mut units, mut count) = (prices.installed, 0_u64);
    for (&size, &placed) in modules.iter().filter(|(_, placed)| **placed > 0) {
        if prices.modules.iter().all(|module| module.size != size) {
            return Err(format!(
                "has a module of size {size}, which is not on offer"
            ));
        }
        units = units.saturating_add(placed.saturating_mul(size.into()));
        count = count.saturating_add(placed);
    }
    match prices.max_modules {
        Some(cap) if count > cap.into() => {
            Err(format!("has {count} new modules, but room for {cap}"))
        }
        _ if prices.kept && units == 0 => Err("must be kept, but has no module".into()),
        _ => Ok(units),
    }
}

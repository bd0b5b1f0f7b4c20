//! Equations 2 and 3, for each span alone and for each failure of several.

use spansweep_network::Routes;

use super::faults::{Enough, Faults, Subject, ensure};
use super::joins;
use super::lengths::Lengths;
use crate::{Design, Problem, RestorationFlow, RestorationLevel};

struct Check<'a> {
    problem: &'a Problem,
    routes: &'a Routes,
    design: &'a Design,
    lengths: Lengths<'a>,
    /// What the failure in hand borrows from each span, and the most that any has.
    borrowed: Vec<u128>,
    most_borrowed: Vec<u128>,
}

/// Gives the most that a failure borrows from each span.
pub(super) fn failures_are_restored(
    problem: &Problem,
    routes: &Routes,
    design: &Design,
    faults: &mut Faults,
) -> Result<Vec<u128>, Enough> {
    let count = design.spans.len();
    let mut check = Check {
        problem,
        routes,
        design,
        lengths: Lengths::new(&problem.network),
        borrowed: vec![0; count],
        most_borrowed: vec![0; count],
    };
    let mut flows_of = vec![Vec::new(); count];
    for flow in &design.restoration {
        if ensure!(
            faults,
            Subject::Design,
            flow.failed < count,
            "a restoration route serves span {}, which does not exist",
            flow.failed
        ) {
            flows_of[flow.failed].push(flow);
        }
    }
    for (failed, (flows, level)) in flows_of.iter().zip(problem.levels_in_force()).enumerate() {
        check.failure(&[failed], &[level], flows, faults)?;
    }

    let failures = problem.multiple_failures();
    let mut flows_of = vec![Vec::new(); failures.len()];
    for given in &design.multiple {
        let position = failures.binary_search_by(|failure| failure.cut.cmp(&given.cut));
        let is_cut = |flow: &RestorationFlow| given.cut.contains(&flow.failed);
        match position {
            Ok(position) if given.restoration.iter().all(is_cut) => {
                flows_of[position].extend(&given.restoration);
            }
            _ => {
                let fault = format!(
                    "routes are given for the spans {:?} together, which are no failure of this problem or lack the span that a route serves",
                    given.cut
                );
                faults.add(Subject::Design, fault)?;
            }
        }
    }
    for (failure, flows) in failures.iter().zip(&flows_of) {
        check.failure(&failure.cut, &failure.levels, flows, faults)?;
    }
    Ok(check.most_borrowed)
}

impl Check<'_> {
    fn failure(
        &mut self,
        cut: &[usize],
        levels: &[RestorationLevel],
        flows: &[&RestorationFlow],
        faults: &mut Faults,
    ) -> Result<(), Enough> {
        let (network, mut lenders) = (&self.problem.network, Vec::new());
        for (&failed, level) in cut.iter().zip(levels) {
            let (subject, span) = (Subject::Failure(failed), &network.spans()[failed]);
            let label = || {
                let others = cut.iter().filter(|&&other| other != failed);
                let others = Vec::from_iter(others.map(|&other| network.span_label(other)));
                match (network.span_label(failed), others.join(" and ")) {
                    (own, _) if cut.len() == 1 => own,
                    (own, others) => format!("{own}, when it is cut with {others},"),
                }
            };
            let mut add = |fault: &dyn std::fmt::Display| {
                let fault = format!("a restoration route of span {} {fault}", label());
                faults.add(subject, fault)
            };
            let mut restored = 0_u128;
            for flow in flows.iter().filter(|flow| flow.failed == failed) {
                let (route, limit) = (&flow.spans, self.problem.routes.restoration_length);
                if flow.flow == 0 {
                    add(&"carries nothing")?;
                }
                if !joins(network, route, span.source, span.target) {
                    add(&format_args!(
                        "is not a simple path between its ends: {route:?}"
                    ))?;
                    continue;
                } else if route.contains(&(failed as u32)) {
                    add(&"restores the span over itself")?;
                } else if let Some(&down) = cut.iter().find(|&&own| route.contains(&(own as u32))) {
                    add(&format_args!("crosses {}", network.span_label(down)))?;
                } else if let Some(excess) = self.lengths.excess(route, limit) {
                    add(&excess)?;
                } else if !self.routes.allows_restoration(failed, route) {
                    add(&format_args!("is not eligible: {route:?}"))?;
                }
                restored += u128::from(flow.flow);
                for other in route.iter().map(|&other| other as usize) {
                    self.borrowed[other] += u128::from(flow.flow);
                    lenders.push(other);
                }
            }
            let (numerator, denominator) = level.fraction();
            let needed = (u128::from(self.design.spans[failed].working) * u128::from(numerator))
                .div_ceil(denominator.into());
            ensure!(
                faults,
                subject,
                restored == needed,
                "span {} needs {needed} units restored, but its routes restore {restored}",
                label()
            );
        }
        for span in lenders {
            let borrowed = std::mem::take(&mut self.borrowed[span]);
            self.most_borrowed[span] = self.most_borrowed[span].max(borrowed);
        }
        Ok(())
    }
}

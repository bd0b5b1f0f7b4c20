//! The check that every design passes before it is shown or stored.
//!
//! It works from the problem's network, prices, failures and route lists alone, in whole numbers, and
//! shares nothing else with the engines. Sums are 128 bits wide, so that no figure from a peer can
//! overflow them.

mod failures;
mod faults;
mod lengths;
mod modules;

use spansweep_network::{Network, Route, Routes};

use self::failures::failures_are_restored;
use self::faults::{Enough, Faults, ensure};
pub use self::faults::{Subject, Violation};
use self::lengths::Lengths;
pub(crate) use self::modules::cost_of_span;
use crate::{Design, Method, Problem};

/// Checks that `design` solves `problem` at the cost that it states, and that its figures are
/// tight. The error is the first fault found.
///
/// `routes` are the problem's eligible routes, from [`Problem::list_routes`] or [`Routes::list`].
pub fn verify(problem: &Problem, routes: &Routes, design: &Design) -> Result<(), Violation> {
    violations(problem, routes, design, 1)
        .pop()
        .map_or(Ok(()), Err)
}

/// The first `most` conditions that a design breaks.
pub(crate) fn violations(
    problem: &Problem,
    routes: &Routes,
    design: &Design,
    most: usize,
) -> Vec<Violation> {
    if let Err(error) = problem.check() {
        return vec![Violation::new(Subject::Design, error.to_string())];
    }
    let (stated, spans) = (design.spans.len(), problem.network.spans().len());
    if stated != spans {
        let fault = format!("the design has {stated} spans, but the network has {spans}");
        return vec![Violation::new(Subject::Design, fault)];
    }
    let found = Vec::new();
    let mut faults = Faults { found, most };
    let _ = demands_are_carried(problem, routes, design, &mut faults)
        .and_then(|()| failures_are_restored(problem, routes, design, &mut faults))
        .and_then(|borrowed| modules_hold_the_loads(problem, design, &borrowed, &mut faults));
    faults.found
}

/// Equations 6 and 7.
fn demands_are_carried(
    problem: &Problem,
    routes: &Routes,
    design: &Design,
    faults: &mut Faults,
) -> Result<(), Enough> {
    let network = &problem.network;
    let mut carried = vec![0_u128; network.demands().len()];
    let mut working = vec![0_u128; network.spans().len()];
    let mut lengths = Lengths::new(network);
    for flow in &design.working {
        let (number, route) = (flow.demand, &flow.spans);
        let Some(demand) = network.demands().get(number) else {
            let fault = format!("a working route serves demand {number}, which does not exist");
            faults.add(Subject::Design, fault)?;
            continue;
        };
        let (source, target) = (demand.source, demand.target);
        let mut add = |fault: &dyn std::fmt::Display| {
            let pair = pair_label(network, source, target);
            faults.add(
                Subject::Demand(number),
                format!("a working route of {pair} {fault}"),
            )
        };
        if flow.flow == 0 {
            add(&"carries nothing")?;
        }
        if !joins(network, route, source, target) {
            add(&format_args!(
                "is not a simple path between them: {route:?}"
            ))?;
            continue;
        }
        let is_fixed = match problem.method {
            Method::Pmscp | Method::Mscp => true,
            Method::Mjcp => false,
        };
        if is_fixed && routes.working(number).first() != Some(route) {
            add(&format_args!("is not its shortest path: {route:?}"))?;
        } else if let Some(excess) = lengths.excess(route, problem.routes.working_length)
            && !lengths.is_shortest(&excess, source, target)
        {
            add(&excess)?;
        } else if !routes.allows_working(number, route) {
            add(&format_args!("is not eligible: {route:?}"))?;
        }
        carried[number] += u128::from(flow.flow);
        for &span in route {
            working[span as usize] += u128::from(flow.flow);
        }
    }
    for (number, (demand, carried)) in network.demands().iter().zip(carried).enumerate() {
        ensure!(
            faults,
            Subject::Demand(number),
            carried == u128::from(demand.units),
            "{} needs {} units, but its routes carry {carried}",
            pair_label(network, demand.source, demand.target),
            demand.units
        );
    }
    for (position, (span, working)) in design.spans.iter().zip(working).enumerate() {
        ensure!(
            faults,
            Subject::Span(position),
            u128::from(span.working) == working,
            "span {} states {} working units, but its routes put {working} on it",
            network.span_label(position),
            span.working
        );
    }
    Ok(())
}

/// Equations 4 and 5, and the bounds on the count of eliminated spans.
fn modules_hold_the_loads(
    problem: &Problem,
    design: &Design,
    most_borrowed: &[u128],
    faults: &mut Faults,
) -> Result<(), Enough> {
    let ((min, max), eliminated) = (problem.count_in_force(), design.spans_eliminated());
    let mut total = Some(0_u128);
    for (position, (span, prices)) in design.spans.iter().zip(problem.prices.spans()).enumerate() {
        let (subject, label) = (Subject::Span(position), || {
            problem.network.span_label(position)
        });
        let most = most_borrowed[position];
        // Where no more may go, a span is held in use by an idle module, or by one installed spare unit.
        let is_held = Some(eliminated) == max && !span.kept && span.working == 0 && most == 0;
        ensure!(
            faults,
            subject,
            u128::from(span.spare) == most
                || (is_held && span.spare == 1 && span.modules.is_empty()),
            "span {} states {} spare units, but the most that a failure borrows is {most}",
            label(),
            span.spare
        );
        match cost_of_span(span, prices, is_held) {
            Ok(cost) => total = total.map(|total| total + cost),
            Err(fault) => {
                faults.add(subject, format!("span {} {fault}", label()))?;
                total = None;
            }
        }
    }
    ensure!(
        faults,
        Subject::Design,
        eliminated >= min,
        "the design eliminates {eliminated} spans, but min_eliminated is {min}"
    );
    if let Some(max) = max {
        ensure!(
            faults,
            Subject::Design,
            eliminated <= max,
            "the design eliminates {eliminated} spans, but max_eliminated is {max}"
        );
    }
    if let Some(cost) = total {
        ensure!(
            faults,
            Subject::Design,
            cost == u128::from(design.cost),
            "the stated cost is {}, but the modules cost {cost}",
            design.cost
        );
    }
    Ok(())
}

/// Whether `route` leads from `source` to `target` without visiting a node twice.
pub(crate) fn joins(network: &Network, route: &Route, source: usize, target: usize) -> bool {
    let mut visited = Vec::with_capacity(route.len() + 1);
    visited.push(source);
    let mut at = source;
    for &position in route {
        at = match network.spans().get(position as usize) {
            Some(span) if span.source == at => span.target,
            Some(span) if span.target == at => span.source,
            _ => return false,
        };
        visited.push(at);
    }
    visited.sort_unstable();
    at == target && visited.is_sorted_by(|a, b| a < b)
}

fn pair_label(network: &Network, source: usize, target: usize) -> String {
    format!(
        "the demand {}-{}",
        network.nodes()[source].name,
        network.nodes()[target].name
    )
}

//! The check that every design passes before it is shown or stored.
//!
//! It works from the network, the prices and the route lists alone, in whole numbers, and shares
//! nothing with the engines. Sums are 128 bits wide, so that no figure from a peer can overflow
//! them.

mod faults;
mod lengths;
mod modules;

use spansweep_network::{Network, Route, Routes};

use self::faults::{Enough, Faults};
pub use self::faults::{Subject, Violation};
use self::lengths::Lengths;
pub(crate) use self::modules::cost_of_span;
use crate::{Design, Method, Problem};

/// Notes a violation unless the condition holds, and gives whether it does.
macro_rules! ensure {
    ($faults:expr, $subject:expr, $holds:expr, $($message:tt)+) => {{
        let holds = $holds;
        if !holds {
            $faults.add($subject, format!($($message)+))?;
        }
        holds
    }};
}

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
        .and_then(|()| modules_hold_the_loads(problem, design, &mut faults));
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

/// Equations 2 and 3.
fn failures_are_restored(
    problem: &Problem,
    routes: &Routes,
    design: &Design,
    faults: &mut Faults,
) -> Result<(), Enough> {
    let network = &problem.network;
    let count = network.spans().len();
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
    let mut most_borrowed = vec![0_u128; count];
    let mut borrowed = vec![0_u128; count];
    let lengths = Lengths::new(network);
    for (failed, (span, flows)) in network.spans().iter().zip(flows_of).enumerate() {
        let (subject, label) = (Subject::Failure(failed), || network.span_label(failed));
        let mut add = |fault: &dyn std::fmt::Display| {
            faults.add(
                subject,
                format!("a restoration route of span {} {fault}", label()),
            )
        };
        let mut restored = 0_u128;
        borrowed.fill(0);
        for flow in flows {
            let route = &flow.spans;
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
            } else if let Some(excess) = lengths.excess(route, problem.routes.restoration_length) {
                add(&excess)?;
            } else if !routes.allows_restoration(failed, route) {
                add(&format_args!("is not eligible: {route:?}"))?;
            }
            restored += u128::from(flow.flow);
            for &other in route {
                let other = other as usize;
                borrowed[other] += u128::from(flow.flow);
                most_borrowed[other] = most_borrowed[other].max(borrowed[other]);
            }
        }
        let (numerator, denominator) = if span.protected {
            problem.levels[failed].fraction()
        } else {
            (0, 1)
        };
        let needed = (u128::from(design.spans[failed].working) * u128::from(numerator))
            .div_ceil(denominator.into());
        ensure!(
            faults,
            subject,
            restored == needed,
            "span {} needs {needed} units restored, but its routes restore {restored}",
            label()
        );
    }
    for (position, (span, most)) in design.spans.iter().zip(most_borrowed).enumerate() {
        ensure!(
            faults,
            Subject::Span(position),
            u128::from(span.spare) == most,
            "span {} states {} spare units, but the most that a failure borrows is {most}",
            network.span_label(position),
            span.spare
        );
    }
    Ok(())
}

/// Equations 4 and 5.
fn modules_hold_the_loads(
    problem: &Problem,
    design: &Design,
    faults: &mut Faults,
) -> Result<(), Enough> {
    let mut total = Some(0_u128);
    for (position, (span, prices)) in design.spans.iter().zip(problem.prices.spans()).enumerate() {
        match cost_of_span(span, prices) {
            Ok(cost) => total = total.map(|total| total + cost),
            Err(fault) => {
                let label = problem.network.span_label(position);
                faults.add(Subject::Span(position), format!("span {label} {fault}"))?;
                total = None;
            }
        }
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

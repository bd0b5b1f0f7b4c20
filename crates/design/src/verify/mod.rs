//! The check that every design passes before it is shown or stored.
//!
//! It works from the network, the prices and the route lists alone, in whole numbers, and shares
//! nothing with the engines. Sums are 128 bits wide, so that no figure from a peer can overflow
//! them.

mod lengths;

use spansweep_network::{Network, Route, Routes};

use self::lengths::Lengths;
use crate::{Design, Method, Problem, SpanDesign, SpanPrices};

/// The first fault found in a design.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Violation(String);

macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {
        if !$holds {
            return Err(Violation(format!($($message)+)));
        }
    };
}

/// Checks that `design` solves `problem` at the cost that it states, and that its figures are
/// tight.
///
/// `routes` are the problem's eligible routes, from [`Problem::list_routes`] or [`Routes::list`].
pub fn verify(problem: &Problem, routes: &Routes, design: &Design) -> Result<(), Violation> {
    problem
        .check()
        .map_err(|error| Violation(error.to_string()))?;
    let network = &problem.network;
    let (stated, spans) = (design.spans.len(), network.spans().len());
    ensure!(
        stated == spans,
        "the design has {stated} spans, but the network has {spans}"
    );
    demands_are_carried(problem, routes, design)?;
    failures_are_restored(problem, routes, design)?;
    let mut cost = 0_u128;
    for (position, (span, prices)) in design.spans.iter().zip(problem.prices.spans()).enumerate() {
        let part = cost_of_span(span, prices);
        cost += part.map_err(|Violation(fault)| {
            Violation(format!("span {} {fault}", network.span_label(position)))
        })?;
    }
    ensure!(
        cost == u128::from(design.cost),
        "the stated cost is {}, but the modules cost {cost}",
        design.cost
    );
    Ok(())
}

/// Equations 6 and 7.
fn demands_are_carried(
    problem: &Problem,
    routes: &Routes,
    design: &Design,
) -> Result<(), Violation> {
    let network = &problem.network;
    let mut carried = vec![0_u128; network.demands().len()];
    let mut working = vec![0_u128; network.spans().len()];
    let mut lengths = Lengths::new(network);
    for flow in &design.working {
        let Some(demand) = network.demands().get(flow.demand) else {
            return Err(Violation(format!(
                "a working route serves demand {}, which does not exist",
                flow.demand
            )));
        };
        let pair = || pair_label(network, demand.source, demand.target);
        ensure!(
            flow.flow > 0,
            "a working route of {} carries nothing",
            pair()
        );
        ensure!(
            joins(network, &flow.spans, demand.source, demand.target),
            "a working route of {} is not a simple path between them",
            pair()
        );
        let shortest = routes.working(flow.demand).first();
        ensure!(
            match problem.method {
                Method::Pmscp | Method::Mscp => shortest == Some(&flow.spans),
                Method::Mjcp => true,
            },
            "the working route of {} is not its shortest path",
            pair()
        );
        if let Some(excess) = lengths.excess(&flow.spans, problem.routes.working_length) {
            ensure!(
                lengths.is_shortest(&excess, demand.source, demand.target),
                "a working route of {} {excess}",
                pair()
            );
        }
        ensure!(
            routes.allows_working(flow.demand, &flow.spans),
            "a working route of {} is not eligible",
            pair()
        );
        carried[flow.demand] += u128::from(flow.flow);
        for &span in &flow.spans {
            working[span as usize] += u128::from(flow.flow);
        }
    }
    for (demand, carried) in network.demands().iter().zip(carried) {
        let pair = || pair_label(network, demand.source, demand.target);
        ensure!(
            carried == u128::from(demand.units),
            "{} needs {} units, but its routes carry {carried}",
            pair(),
            demand.units
        );
    }
    for (position, (span, working)) in design.spans.iter().zip(working).enumerate() {
        let label = || network.span_label(position);
        ensure!(
            u128::from(span.working) == working,
            "span {} states {} working units, but its routes put {working} on it",
            label(),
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
) -> Result<(), Violation> {
    let network = &problem.network;
    let count = network.spans().len();
    let mut flows_of = vec![Vec::new(); count];
    for flow in &design.restoration {
        ensure!(
            flow.failed < count,
            "a restoration route serves span {}, which does not exist",
            flow.failed
        );
        flows_of[flow.failed].push(flow);
    }
    let mut most_borrowed = vec![0_u128; count];
    let mut borrowed = vec![0_u128; count];
    let lengths = Lengths::new(network);
    for (failed, (span, flows)) in network.spans().iter().zip(flows_of).enumerate() {
        let label = || network.span_label(failed);
        let mut restored = 0_u128;
        borrowed.fill(0);
        for flow in flows {
            ensure!(
                flow.flow > 0,
                "a restoration route of span {} carries nothing",
                label()
            );
            ensure!(
                joins(network, &flow.spans, span.source, span.target),
                "a restoration route of span {} is not a simple path between its ends",
                label()
            );
            ensure!(
                flow.spans.iter().all(|&other| other as usize != failed),
                "span {} is restored over itself",
                label()
            );
            if let Some(excess) = lengths.excess(&flow.spans, problem.routes.restoration_length) {
                return Err(Violation(format!(
                    "a restoration route of span {} {excess}",
                    label()
                )));
            }
            ensure!(
                routes.allows_restoration(failed, &flow.spans),
                "a restoration route of span {} is not eligible",
                label()
            );
            restored += u128::from(flow.flow);
            for &other in &flow.spans {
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
            restored == needed,
            "span {} needs {needed} units restored, but its routes restore {restored}",
            label()
        );
    }
    for (position, (span, most)) in design.spans.iter().zip(most_borrowed).enumerate() {
        let label = || network.span_label(position);
        ensure!(
            u128::from(span.spare) == most,
            "span {} states {} spare units, but the most that a failure borrows is {most}",
            label(),
            span.spare
        );
    }
    Ok(())
}

/// Equations 4 and 5 for one span. Channels are lit where they cost least.
pub(crate) fn cost_of_span(span: &SpanDesign, prices: &SpanPrices) -> Result<u128, Violation> {
    ensure!(
        (span.installed, span.kept) == (prices.installed, prices.kept),
        "misstates its installed units, or whether it must be kept"
    );
    let load = u128::from(span.working) + u128::from(span.spare);
    let mut placed = Vec::new();
    for (&size, &count) in &span.modules {
        let Some(module) = prices.modules.iter().find(|module| module.size == size) else {
            return Err(Violation(format!(
                "has a module of size {size}, which is not on offer"
            )));
        };
        ensure!(count > 0, "lists no modules of size {size}");
        placed.push((module, u128::from(count)));
    }
    let count: u128 = placed.iter().map(|(_, count)| count).sum();
    let cap = prices.max_modules.map_or(u128::MAX, u128::from);
    ensure!(count <= cap, "has {count} new modules, but room for {cap}");
    let needs_a_module = prices.kept && prices.installed == 0;
    ensure!(
        count > 0 || !needs_a_module,
        "must be kept, but has no module"
    );
    let may_idle = needs_a_module && count == 1;

    placed.sort_by_key(|(module, _)| (module.channel_price, std::cmp::Reverse(module.size)));
    let mut cost = u128::from(prices.fixed) * u128::from(load > 0 || count > 0);
    let (mut unlit, mut dark) = (load, u128::from(prices.installed));
    let installed_price = prices.installed_channel_price();
    let mut light_installed = |unlit: &mut u128| {
        let lit = std::mem::take(&mut dark).min(*unlit);
        *unlit -= lit;
        lit * u128::from(installed_price)
    };
    for (module, count) in placed {
        if installed_price <= module.channel_price {
            cost += light_installed(&mut unlit);
        }
        let size = u128::from(module.size);
        let lit = unlit.min(count * size);
        ensure!(
            lit > (count - 1) * size || may_idle,
            "has a module of size {size} that carries nothing"
        );
        cost += count * u128::from(module.price) + lit * u128::from(module.channel_price);
        unlit -= lit;
    }
    cost += light_installed(&mut unlit);
    ensure!(
        unlit == 0,
        "carries {load} units, but its modules hold {}",
        load - unlit
    );
    Ok(cost)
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

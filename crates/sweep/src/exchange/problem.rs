//! A problem as a user's program gets it. `problem.schema.json` says what each field means.

use std::borrow::Cow;
use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Number, Value, json};
use spansweep_design::{Design, Problem};
use spansweep_network::{LengthLimit, Route, Routes};

use super::design::Flows;
use crate::Job;

/// The JSON Schema of a problem.
pub const PROBLEM_SCHEMA: &str = include_str!("../../problem.schema.json");

/// Routes can number millions, so they are borrowed and not copied.
#[derive(Serialize)]
struct Posed<'a> {
    #[serde(flatten)]
    fields: Value,
    failures: Vec<Failure<'a>>,
    spans: Vec<WithRoutes<'a, Value>>,
    demands: Vec<WithRoutes<'a, Demand<'a>>>,
    start: Option<Flows>,
}

#[derive(Serialize)]
struct Failure<'a> {
    spans: Vec<usize>,
    level: Number,
    restoration_fractions: Vec<(u64, u64)>,
    exempt: Vec<usize>,
    risk_groups: Vec<&'a str>,
}

#[derive(Serialize)]
struct Demand<'a> {
    source: &'a str,
    target: &'a str,
    units: u64,
}

#[derive(Serialize)]
struct WithRoutes<'a, T> {
    #[serde(flatten)]
    own: T,
    max_hops: Option<usize>,
    routes: Cow<'a, [Route]>,
}

/// A job's problem, with its eligible routes and a design to go on from, as one line of JSON.
pub fn problem_json(
    job: &Job,
    problem: &Problem,
    routes: &Routes,
    start: Option<&Design>,
) -> Vec<u8> {
    let (network, prices, settings) = (&problem.network, &problem.prices, job.settings());
    let (name, money) = (
        |node: usize| network.nodes()[node].name.as_str(),
        |amount| prices.to_real(amount),
    );
    let ([working, restoration], is_joint) = (routes.sets(), problem.method.is_joint());
    let (levels, weights) = (
        problem.levels_in_force(),
        Vec::from_iter(prices.spare_weights()),
    );
    let spans = network.spans().iter().zip(prices.spans()).enumerate().map(|(id, (span, offer))| {
        let modules = offer.modules.iter().map(|module| {
            json!({ "size": module.size, "price": money(module.price), "channel_price": money(module.channel_price) })
        });
        WithRoutes {
            own: json!({
                "id": id,
                "source": name(span.source),
                "target": name(span.target),
                "length": span.length,
                "restoration_level": levels[id].share(),
                "restoration_fraction": levels[id].fraction(),
                "modules": Vec::from_iter(modules),
                "max_modules": offer.max_modules,
                "fixed_cost": money(offer.fixed),
                "installed": offer.installed,
                "installed_channel_price": money(offer.installed_channel_price()),
                "kept": offer.kept,
                "dropped": span.dropped,
                "link_ids": span.link_ids,
                "spare_weight": money(weights[id]),
            }),
            max_hops: restoration.reach(id).sure_hops(),
            routes: match routes.restoration(id) {
                // Where they are not listed, a simple engine still has one to go by.
                [] => Vec::from_iter(restoration.cheapest(id, |_| 1_u64).map(|found| found.1)).into(),
                listed => listed.into(),
            },
        }
    });
    let demands = network
        .demands()
        .iter()
        .enumerate()
        .map(|(number, demand)| {
            let all = routes.working(number);
            WithRoutes {
                own: Demand {
                    source: name(demand.source),
                    target: name(demand.target),
                    units: demand.units,
                },
                max_hops: if is_joint {
                    working.reach(number).sure_hops()
                } else {
                    Some(0)
                },
                routes: if is_joint {
                    all
                } else {
                    &all[..all.len().min(1)]
                }
                .into(),
            }
        });
    let limit = |length: LengthLimit, all_listed: bool| json!({ "max_length": length.metres().map(|metres| metres as f64 / 1000.0), "all_listed": all_listed });
    let nodes = network
        .nodes()
        .iter()
        .map(|node| json!({ "name": node.name, "position": node.position }));
    let (failures, count) = (failures(problem), job.options.count(problem.method));
    // The format rises only where a program that passed over a new field would make designs that are
    // not valid.
    let is_plain = count == (0, None) && failures.iter().all(|own| own.spans.len() == 1);
    let posed = Posed {
        fields: json!({
            "format": if is_plain { 1 } else { 2 },
            "name": job.name(),
            "method": problem.method.as_str(),
            "objective": if problem.method.minimises_spare() { "spare" } else { "cost" },
            "time_limit": settings.time_limit.as_secs_f64(),
            "threads": settings.threads,
            "seed": settings.seed,
            "gap": settings.gap,
            "limits": {
                "working": limit(problem.routes.working_length, !is_joint || routes.lists_working()),
                "restoration": limit(problem.routes.restoration_length, routes.lists_restoration()),
            },
            "nodes": Vec::from_iter(nodes),
            "min_eliminated": count.0,
            "max_eliminated": count.1,
        }),
        failures,
        spans: spans.collect(),
        demands: demands.collect(),
        start: start.map(|design| Flows::of(network, Some(design))),
    };
    let mut json = serde_json::to_vec(&posed).expect("plain data can always be written to memory");
    json.push(b'\n');
    json
}

/// Those of single spans that have something to restore, and then those of several.
fn failures(problem: &Problem) -> Vec<Failure<'_>> {
    let mut names = HashMap::<&[usize], Vec<&str>>::new();
    for group in problem.network.risk_groups() {
        names.entry(&group.spans).or_default().push(&group.name);
    }
    let levels = problem.levels_in_force().into_iter().enumerate();
    let restored = levels.filter(|(_, level)| level.share() > 0.0);
    let single = restored.map(|(span, level)| (vec![span], vec![level], Vec::new()));
    let multiple = problem.multiple_failures().into_iter();
    let all = single.chain(multiple.map(|own| (own.cut, own.levels, own.exempt)));
    Vec::from_iter(all.map(|(spans, levels, exempt)| {
        let risk_groups = names.remove(&*spans).unwrap_or_default();
        let is_pair = spans.len() > 1 && risk_groups.is_empty();
        let dual_level = Number::from_f64(problem.dual_level.share()).filter(|_| is_pair);
        Failure {
            level: dual_level.unwrap_or(1.into()),
            restoration_fractions: Vec::from_iter(levels.iter().map(|level| level.fraction())),
            spans,
            exempt,
            risk_groups,
        }
    }))
}

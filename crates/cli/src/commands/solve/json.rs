//! One design as JSON. The fields are named as the columns of the exported results.

use serde::Serialize;
use serde_json::{Map, Value, json};
use spansweep_analysis::{Assessment, Loss};
use spansweep_design::{Design, SpanDesign};
use spansweep_network::{Network, RouteCounts};
use spansweep_sweep::{Bill, Charge, Field, Flows, LABELS, Label, NetworkRows, Plan, Row, Stakes};

/// The working routes can number hundreds of thousands, so they are not made into values.
#[derive(Serialize)]
pub struct Solved {
    #[serde(flatten)]
    pub fields: Map<String, Value>,
    spans: Vec<Value>,
    #[serde(flatten)]
    flows: Flows,
}

pub fn design(
    plan: &Plan,
    solved: &NetworkRows<()>,
    row: &Row<()>,
    assessed: Option<&Assessment>,
) -> Solved {
    let (network, cell, record) = (&solved.network, &row.cell, &row.record);
    let (design, routes) = (record.design.as_ref(), record.routes.as_ref());
    let joint_routes = routes.filter(|routes| cell.method.is_joint() && !routes.any_working);
    let routes = routes.and_then(|routes| routes.of_restoration());
    let working_count = joint_routes.and_then(RouteCounts::working_count);
    let restoration_count = routes.and_then(RouteCounts::restoration_count);
    // Routes that have only a length limit have no mean hop limit.
    let hop_limit = |mean: f64, count| (mean > 0.0 || count == Some(0)).then_some(mean);
    let footprint = assessed.map(|own| own.footprint);
    let tempering = assessed.map(|own| own.tempering);
    let risk = assessed.and_then(|own| own.risk.as_ref());
    let money = |amount: Option<u64>| amount.and_then(|amount| row.real(amount)).map(number);
    let label = |label: &Label| match label.of(plan, row.index) {
        Field::Null => Value::Null,
        Field::Int(whole) => whole.into(),
        Field::Real(real) => number(real),
        Field::Text(text) => text.into(),
    };
    let column = |column| Label::named(column).map(label);
    let mut fields = Map::new();
    let mut add = |part: Value| {
        if let Value::Object(part) = part {
            fields.extend(part);
        }
    };
    add(json!({
        "network": cell.network,
        "method": cell.method.as_str(),
        "cost_scheme": cell.cost_scheme,
        "hop_limit": cell.hop_limit,
        "length_limit": cell.length_limit,
        "traffic_scale": number(cell.traffic_scale),
        "demand_scale": number(cell.demand_scale),
        "restoration_level": number(cell.restoration_level),
        "status": record.status.as_str(),
        "message": record.message,
        "cost": row.cost().map(number),
        "lower_bound": row.lower_bound().map(number),
        "gap": record.gap(),
        "spans_eliminated": design.map(Design::spans_eliminated),
        "spans_eliminated_min": record.elimination_range.map(|range| range.min),
        "spans_eliminated_max": record.elimination_range.map(|range| range.max),
        "keep_all_cost": money(record.keep_all.map(|kept| kept.cost)),
        "keep_all_lower_bound": money(record.keep_all.map(|kept| kept.lower_bound)),
        "working_capacity": design.map(Design::working_capacity),
        "spare_capacity": design.map(Design::spare_capacity),
        "required_capacity": design.map(Design::required_capacity),
        "modular_capacity": design.map(Design::modular_capacity),
        "installed_capacity": design.map(Design::installed_capacity),
    }));
    add(json!({
        "kept_degree": footprint.map(|of| of.kept_degree),
        "restoration_hops_mean": footprint.and_then(|of| of.restoration_hops_mean),
        "restoration_hops_max": footprint.and_then(|of| of.restoration_hops_max),
        "restoration_length_max": footprint.and_then(|of| of.restoration_length_max).map(number),
        "working_length_max": footprint.and_then(|of| of.working_length_max).map(number),
        "working_stretch": tempering.and_then(|own| own.stretch),
        "working_stretch_max": tempering.and_then(|own| own.stretch_max),
        "cut_pairs": tempering.map(|own| own.cut_pairs),
        "dual_failure_restorability": risk.and_then(|own| own.restorability),
        "downtime_minutes": risk.and_then(|own| own.downtime_minutes),
        "worst_failures": risk.map(|own| losses(network, &own.worst)),
        "downtime_failures": risk.filter(|own| own.downtime_minutes.is_some()).map(|own| losses(network, &own.most_downtime)),
    }));
    for size in plan.module_sizes() {
        let count = design.map(|design| design.modules(size));
        add(json!({ format!("modules_{size}"): count }));
    }
    add(json!({
        "nodes": network.nodes().len(),
        "demand_pairs": network.demands().len(),
        "total_demand": network.total_demand(),
        "unprotected_spans": network.spans().iter().filter(|span| !span.protected).count(),
        "eligible_working_routes": working_count,
        "eligible_restoration_routes": restoration_count,
        "mean_working_hop_limit": joint_routes.and_then(|routes| hop_limit(routes.mean_working_hop_limit, working_count)),
        "mean_restoration_hop_limit": routes.and_then(|routes| hop_limit(routes.mean_restoration_hop_limit, restoration_count)),
        "working_lists_cut": joint_routes.map(|routes| routes.working_lists_cut),
        "restoration_lists_cut": routes.map(|routes| routes.restoration_lists_cut),
        "faulty_spans": record.faulty_spans,
        "warnings": plan.warnings(),
        "job_key": row.key.to_string(),
        "cell": cell.to_string(),
        "engine": column("engine"),
        "rests_on_highs": record.rests_on_highs,
        "solver_seed": column("solver_seed"),
        "threads": record.threads,
        "solve_seconds": record.solve_seconds,
        "time_limit": number(record.time_limit.as_secs_f64()),
        "timed_out": record.timed_out,
    }));
    add(json!({
        "total_seconds": record.total_seconds(),
        "problem_key": row.problem_key.to_string(),
        "objective": money(record.objective),
        "best_cost": money(row.best.cost),
        "best_objective": money(row.best.objective),
        "best_lower_bound": money(row.best.lower_bound),
        "claimed_lower_bound": record.claimed_lower_bound.map(number),
    }));
    for setting in LABELS.iter().filter(|own| own.setting.is_some()) {
        // The result has its own time limit.
        if setting.column != "time_limit" {
            add(json!({ setting.column: label(setting) }));
        }
    }
    if plan.settings().trace {
        let points = record.trace.iter().map(|point| {
            json!({
                "seconds": point.seconds,
                "cost": money(Some(point.cost)),
                "lower_bound": money(Some(point.lower_bound)),
                "spans_eliminated": point.spans_eliminated,
            })
        });
        add(json!({ "trace": Vec::from_iter(points) }));
    }
    with_lists(fields, network, row, assessed.map(|own| &own.bill))
}

fn losses(network: &Network, losses: &[Loss]) -> Vec<Value> {
    let loss = |loss: &Loss| {
        json!({
            "name": loss.label(network),
            "is_group": loss.group.is_some(),
            "spans": loss.spans,
            "working": loss.working,
            "lost": number(loss.lost),
            "downtime_minutes": loss.minutes,
        })
    };
    losses.iter().map(loss).collect()
}

/// Every span, and the routes that carry flow. Without a design, spans have only their facts.
fn with_lists(
    fields: Map<String, Value>,
    network: &Network,
    row: &Row<()>,
    bill: Option<&Bill>,
) -> Solved {
    let design = row.record.design.as_ref();
    let name = |node: usize| &network.nodes()[node].name;
    let spans = network.spans().iter().enumerate().map(|(id, span)| {
        let built = design.and_then(|design| design.spans.get(id));
        let (charge, stakes) = (bill.and_then(|bill| bill.spans.get(id)), row.stakes(id));
        let mut all = json!({
            "id": id,
            "source": name(span.source),
            "target": name(span.target),
            "length": number(span.length),
            "protected": span.protected,
            "installed": span.installed,
            "kept": span.kept,
            "eliminated": built.map(SpanDesign::is_eliminated),
            "working": built.map(|built| built.working),
            "spare": built.map(|built| built.spare),
            "modules": built.map(|built| &built.modules),
            "link_ids": span.link_ids,
            "dropped": span.dropped,
            "verdict": stakes.map(|own| own.verdict.as_str()),
        });
        let bill = charge.map_or([None; 5], |own| own.amounts().map(Some));
        let stakes = stakes.map_or([None; 4], Stakes::amounts);
        let columns = Charge::COLUMNS.into_iter().chain(Stakes::COLUMNS);
        for (column, amount) in columns.zip(bill.into_iter().chain(stakes)) {
            all[column] = amount.map(number).into();
        }
        all
    });
    Solved {
        fields,
        spans: spans.collect(),
        flows: Flows::of(network, design),
    }
}

/// A whole value as an integer, so that scripts can compare it with one.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e18 {
        json!(value as i64)
    } else {
        json!(value)
    }
}

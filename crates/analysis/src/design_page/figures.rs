//! What the page's head and tables say. The template puts it into words.

use minijinja::{Value, context};
use spansweep_design::{Design, Problem};
use spansweep_network::Network;
use spansweep_sweep::{Field, LABELS, Plan, Row};

use crate::assessment::Assessment;
use crate::assessment::risk::{Loss, Risk};
use crate::text::{printable, prose};

/// The result and the settings. `cell` has every column that a cell has before it is solved.
pub(super) fn head<T>(
    plan: &Plan,
    problem: &Problem,
    row: &Row<T>,
    design: &Design,
    assessment: &Assessment,
) -> Value {
    let cell = LABELS.iter().map(|label| {
        let value = match label.of(plan, row.index) {
            Field::Null => Value::from(()),
            Field::Int(whole) => whole.into(),
            Field::Real(real) => real.into(),
            Field::Text(words) => printable(&words).into(),
        };
        (label.column, value)
    });
    let notes = plan.network_info(plan.network_of(row.index)).notes;
    context! {
        cell => Value::from_pairs(cell),
        status => row.record.status.as_str(),
        lower_bound => row.lower_bound(),
        gap => row.record.gap(),
        bounds_spare => problem.method.minimises_spare(),
        seconds => row.record.total_seconds(),
        eliminated => design.spans_eliminated(),
        demand => problem.network.total_demand(),
        pairs => problem.network.demands().len(),
        dual_level => problem.dual_level.share(),
        min_eliminated => problem.min_eliminated,
        max_eliminated => problem.max_eliminated,
        stretch => assessment.tempering.stretch,
        working_length_max => assessment.footprint.working_length_max,
        restoration_length_max => assessment.footprint.restoration_length_max,
        notes => Value::from_iter(notes.iter().map(|note| prose(&note.message))),
        version => env!("CARGO_PKG_VERSION"),
    }
}

/// Each span, with its line of the bill and its verdict.
pub(super) fn spans<T>(
    problem: &Problem,
    row: &Row<T>,
    design: &Design,
    assessment: &Assessment,
) -> Value {
    let levels = problem.levels_in_force();
    let spans = problem.network.spans().iter().zip(&design.spans);
    let spans = spans.zip(&assessment.bill.spans).enumerate();
    Value::from_iter(spans.map(|(id, ((span, built), charge))| {
        let name = |node: usize| printable(&problem.network.nodes()[node].name);
        let modules = built.modules.iter().rev();
        let stakes = row.stakes(id);
        // What dropping it adds. A way that has no design sorts as the dearest.
        let cost = |found: Option<f64>| found.unwrap_or(f64::MAX);
        let adds = stakes.map(|own| cost(own.cost_if_dropped) - cost(own.cost_if_kept));
        context! {
            id,
            name => format!("{} – {}", name(span.source), name(span.target)),
            links => printable(&span.link_ids.join(", ")),
            km => span.length,
            level => levels[id].share(),
            must_stay => built.kept,
            must_go => span.dropped,
            is_eliminated => built.is_eliminated(),
            working => built.working,
            spare => built.spare,
            capacity => built.capacity(),
            installed => built.installed,
            modules => Value::from_iter(modules.map(|(size, count)| format!("{count} × {size}"))),
            amounts => Value::from_iter(charge.amounts()),
            adds,
            verdict => stakes.map(|own| own.verdict.as_str()),
            stakes => stakes.map(|own| Value::from_iter(own.amounts())),
        }
    }))
}

pub(super) fn groups(network: &Network) -> Value {
    Value::from_iter(network.risk_groups().iter().map(|group| {
        context! { name => printable(&group.name), spans => group.spans.clone() }
    }))
}

pub(super) fn risk(network: &Network, risk: &Risk) -> Value {
    let loss = |loss: &Loss| {
        context! {
            group => loss.group.map(|_| printable(&loss.label(network))),
            spans => loss.spans.clone(),
            working => loss.working,
            lost => loss.lost,
            minutes => loss.minutes,
        }
    };
    context! {
        restorability => risk.restorability,
        downtime => risk.downtime_minutes,
        worst => Value::from_iter(risk.worst.iter().map(loss)),
        most_downtime => Value::from_iter(risk.most_downtime.iter().map(loss)),
    }
}

//! One design as a page that needs nothing else: its map, verdicts, bill and worst failures.

mod figures;
mod routes;

use minijinja::{Environment, Value, context};
use spansweep_network::Network;
use spansweep_sweep::{Plan, Row};

use crate::assessment::Assessment;
use crate::error::{Error, Result};
use crate::figure::ink::{ELIMINATED, FAINT_INK, INK, INSTALLED, KEPT, Palette};
use crate::figure::sketch::Sketch;
use crate::text;

/// The page of a row of this plan and network, which must have a design.
pub fn design_page<T>(
    plan: &Plan,
    network: &Network,
    row: &Row<T>,
    assessment: &Assessment,
) -> Result<String> {
    let design = (row.record.design.as_ref()).ok_or_else(|| Error::internal("no design"))?;
    let problem = plan.job(row.index).problem()?;
    let values = context! {
        head => figures::head(plan, &problem, row, design, assessment),
        nodes => Value::from_iter(network.nodes().iter().map(|node| text::printable(&node.name))),
        spans => figures::spans(&problem, row, design, assessment),
        total => Value::from_iter(assessment.bill.total.amounts()),
        groups => figures::groups(network),
        risk => assessment.risk.as_ref().map(|risk| figures::risk(network, risk)),
        map => routes::map(&problem, design, &Sketch::of(network, design)),
        inks => context! {
            ink => INK.0, faint => FAINT_INK.0, kept => KEPT.0, installed => INSTALLED.0, eliminated => ELIMINATED.0,
        },
        route_inks => Value::from_iter(Palette::Schemes.colours().iter().copied()),
        style => Value::from_safe_string(include_str!("page.css").into()),
        script => Value::from_safe_string(include_str!("page.js").into()),
    };
    let mut environment = Environment::new();
    // Prices by the kilometre give more decimals than a large bill has use for.
    let most = if assessment.bill.total.cost < 1e3 {
        6
    } else {
        2
    };
    let decimals = problem.prices.decimals().min(most) as usize;
    environment.add_filter("money", move |amount| {
        thousands(&text::fixed(amount, decimals))
    });
    environment.add_filter("number", |value, decimals| {
        thousands(&text::trimmed(value, decimals))
    });
    environment.add_filter("counted", text::counted);
    // The template's name turns on HTML escaping of every value.
    environment
        .render_named_str("page.html", include_str!("page.html"), values)
        .map_err(Error::internal)
}

/// A number's text with commas between the thousands.
fn thousands(number: &str) -> String {
    if let Some(size) = number.strip_prefix('−') {
        return format!("−{}", thousands(size));
    }
    let (whole, fraction) = number.split_at(number.find('.').unwrap_or(number.len()));
    whole.parse().map_or_else(|_| whole.into(), text::grouped) + fraction
}

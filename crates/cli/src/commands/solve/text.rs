//! One design for people: a line for each span, and then the figures.

use spansweep_design::{Design, Footprint};
use spansweep_network::{Network, RouteCounts};
use spansweep_sweep::{NetworkRows, Row};

use crate::output::{self, counted};

pub fn design(solved: &NetworkRows<()>, row: &Row<()>) -> String {
    let record = &row.record;
    let why = (record.message.as_ref()).map(|message| format!(": {message}"));
    let (status, seconds) = (record.status, record.total_seconds());
    with_status(
        solved,
        row,
        format!("{status} after {seconds:.2} s{}", why.unwrap_or_default()),
    )
}

pub fn with_status(solved: &NetworkRows<()>, row: &Row<()>, status: String) -> String {
    let figures = figures(&solved.network, row, status).into_iter();
    let figures = output::table(&[], figures.map(|(name, value)| vec![name.into(), value]));
    match &row.record.design {
        Some(design) => format!("{}\n\n{figures}", spans(&solved.network, design)),
        None => figures,
    }
}

pub fn percent(share: f64) -> String {
    match 100.0 * share {
        percent if percent > 0.0 && percent < 0.01 => "under 0.01%".into(),
        percent => format!("{percent:.2}%"),
    }
}

/// How many working routes and how many restoration routes are eligible.
pub fn route_counts(counts: &RouteCounts) -> [String; 2] {
    let working = (counts.working_count(), counts.any_working);
    let restoration = (counts.restoration_count(), counts.any_restoration);
    [working, restoration].map(|count| match count {
        (Some(routes), _) => routes.to_string(),
        (None, true) => "any".into(),
        (None, false) => "many".into(),
    })
}

/// The longest routes of a design, if it has any.
fn longest(footprint: Footprint) -> Option<String> {
    let working = (footprint.working_length_max).map(|km| format!("working up to {km} km"));
    let restoration = (footprint
        .restoration_length_max
        .zip(footprint.restoration_hops_max))
    .map(|(km, hops)| format!("restoration up to {km} km and {}", counted(hops, "hop")));
    (working.into_iter().chain(restoration)).reduce(|first, second| format!("{first}, {second}"))
}

fn spans(network: &Network, design: &Design) -> String {
    let rows = design.spans.iter().enumerate().map(|(position, span)| {
        let modules = span
            .modules
            .iter()
            .rev()
            .map(|(size, count)| format!("{count} x {size}"));
        let installed = (span.installed > 0).then(|| format!("{} installed", span.installed));
        let mut modules = Vec::from_iter(modules.chain(installed)).join(" + ");
        if span.is_eliminated() {
            modules.push_str(if span.installed > 0 {
                ", eliminated"
            } else {
                "eliminated"
            });
        } else if span.kept {
            modules.push_str(", kept");
        }
        if !span.is_eliminated() && !network.spans()[position].protected {
            modules.push_str(", unprotected");
        }
        let units = [span.working, span.spare, span.capacity()].map(|units| units.to_string());
        [&[network.span_label(position)], &units[..], &[modules]].concat()
    });
    output::table(&["span", "working", "spare", "capacity", "modules"], rows)
}

fn figures(network: &Network, row: &Row<()>, status: String) -> Vec<(&'static str, String)> {
    let (cell, record) = (&row.cell, &row.record);
    let mut figures = vec![("cell", cell.to_string())];
    let (nodes, spans) = (network.nodes().len(), network.spans().len());
    figures.push((
        "network",
        format!(
            "{nodes} nodes, {}, {} between {}",
            counted(spans, "span"),
            counted(network.total_demand() as usize, "wavelength"),
            counted(network.demands().len(), "pair"),
        ),
    ));
    if let Some(routes) = &record.routes {
        let [working, restoration] = route_counts(routes);
        let mut text = format!("{restoration} restoration");
        if cell.method.is_joint() {
            text = format!("{working} working, {text}");
        }
        if let cut @ 1.. = routes.working_lists_cut + routes.restoration_lists_cut {
            text += &format!("; the route budget cut {}", counted(cut as usize, "list"));
        }
        figures.push(("routes", text));
    }
    figures.push(("status", status));
    let (Some(design), Some(cost)) = (&record.design, row.cost()) else {
        return figures;
    };

    figures.push(("cost", cost.to_string()));
    if let Some((bound, gap)) = row.lower_bound().zip(record.gap()) {
        let of = if cell.method.minimises_spare() {
            " on the spare total"
        } else {
            ""
        };
        figures.push(("lower bound", format!("{bound}{of}, gap {}", percent(gap))));
    }
    if record.is_external && cell.method.minimises_spare() {
        let total = record.objective.and_then(|total| row.real(total));
        figures.extend(total.map(|total| ("spare total", total.to_string())));
    }
    figures.extend((record.claimed_lower_bound).map(|claim| ("claimed bound", claim.to_string())));
    let best = row.best;
    if (best.objective, best.lower_bound) != (record.objective, record.proved_bound()) {
        let part = |name, amount: Option<u64>| Some(format!("{name} {}", row.real(amount?)?));
        let parts = [
            part("cost", best.cost),
            part("lower bound", best.lower_bound),
        ];
        figures.push((
            "best known",
            Vec::from_iter(parts.into_iter().flatten()).join(", "),
        ));
    }
    figures.push((
        "capacity",
        format!(
            "{} working + {} spare, in {}",
            design.working_capacity(),
            design.spare_capacity(),
            match (design.modular_capacity(), design.installed_capacity()) {
                (bought, 0) => format!("{bought} of modules"),
                (bought, installed) => format!("{bought} of modules + {installed} installed"),
            }
        ),
    ));
    figures.extend(longest(Footprint::of(network, design)).map(|text| ("longest", text)));
    let range = record
        .elimination_range
        .map(|range| match (range.min, range.max) {
            (min, max) if min == max => ", as in every optimal design".into(),
            (min, max) => format!("; optimal designs have {min} to {max}"),
        });
    let eliminated = design.spans_eliminated();
    figures.push((
        "eliminated",
        format!("{eliminated} of {spans} spans{}", range.unwrap_or_default()),
    ));
    if let Some(kept) = record.keep_all
        && let Some((cost, bound)) = row.real(kept.cost).zip(row.real(kept.lower_bound))
    {
        let proof = if cost == bound {
            "proved".into()
        } else {
            format!("at least {bound}")
        };
        figures.push(("all spans kept", format!("cost {cost}, {proof}")));
    }
    figures
}

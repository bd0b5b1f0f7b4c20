//! One design for people: a line for each span, and then the figures.

use spansweep_analysis::Assessment;
use spansweep_design::{Footprint, SpanVerdict, Verdict};
use spansweep_network::{Network, RouteCounts};
use spansweep_sweep::{NetworkRows, Row};

use super::lists;
use crate::output::{self, counted};

pub fn design(solved: &NetworkRows<()>, row: &Row<()>, assessed: Option<&Assessment>) -> String {
    let record = &row.record;
    let why = (record.message.as_ref()).map(|message| format!(": {message}"));
    let (status, seconds) = (record.status, record.total_seconds());
    let status = format!("{status} after {seconds:.2} s{}", why.unwrap_or_default());
    with_status(solved, row, assessed, status)
}

pub fn with_status(
    solved: &NetworkRows<()>,
    row: &Row<()>,
    assessed: Option<&Assessment>,
    status: String,
) -> String {
    let network = &solved.network;
    let mut figures = figures(network, row, status);
    figures.extend(assessed.into_iter().flat_map(costs_besides_money));
    let figures = figures.into_iter();
    let built = row.record.design.as_ref().zip(assessed);
    let parts = [
        built.map(|(design, own)| lists::bill(network, design, &own.bill)),
        lists::verdicts(network, row),
        assessed.and_then(|own| lists::failures(network, own.risk.as_ref()?)),
        Some(output::table(
            &[],
            figures.map(|(name, value)| vec![name.into(), value]),
        )),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("\n\n")
}

/// How far the search for verdicts has come, if it has begun.
pub fn decided(verdicts: &[SpanVerdict]) -> Option<String> {
    let decided = verdicts.iter().filter(|own| own.verdict() != Verdict::Open);
    let (decided, all) = (decided.count(), verdicts.len());
    (all > 0).then(|| format!("{decided} of {} decided", counted(all, "span")))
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

fn costs_besides_money(assessed: &Assessment) -> Vec<(&'static str, String)> {
    let (tempering, risk) = (assessed.tempering, assessed.risk.as_ref());
    let stretch = (tempering.stretch.zip(tempering.stretch_max)).map(|(mean, most)| {
        format!("working routes are {mean:.2} times the shortest on average, and up to {most:.2}")
    });
    let restored = match risk {
        // Rounded down, so that only a design that loses nothing shows 100%.
        Some(risk) => risk.restorability.map(|share| {
            let share = (share * 1e4 + 1e-6).floor() / 1e4;
            format!("{} when two spans are cut", percent(share))
        }),
        None => Some("not worked out in time; a campaign's tables and `show` have it".into()),
    };
    let downtime = risk.and_then(|risk| risk.downtime_minutes).map(|own| {
        format!(
            "{} minutes a year for a mean wavelength",
            lists::minutes(own)
        )
    });
    let figures = [
        ("longest", longest(assessed.footprint)),
        ("stretch", stretch),
        ("restorability", restored),
        ("downtime", downtime),
    ];
    let given = |(name, value): (_, Option<_>)| Some((name, value?));
    figures.into_iter().filter_map(given).collect()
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
    figures.extend(decided(&record.verdicts).map(|text| ("verdicts", text)));
    figures
}

//! The tables of one design for people: its bill, its verdicts and its worst failures.

use spansweep_analysis::{Loss, Risk, advice};
use spansweep_design::{Design, SpanDesign};
use spansweep_network::{Network, Span};
use spansweep_sweep::{Bill, Charge, Row};

use crate::output;

/// How many failures are listed. The JSON has more.
const FAILURES: usize = 5;

/// A line for each span, and their total.
pub fn bill(network: &Network, design: &Design, bill: &Bill) -> String {
    let has_ids = network.spans().iter().any(|span| !span.link_ids.is_empty());
    // A cost that has one part needs no splitting.
    let mut parts = Vec::from_iter((1..5).filter(|&part| bill.total.amounts()[part] > 0.0));
    if parts.len() == 1 {
        parts.clear();
    }
    let line = |[name, ids, modules]: [String; 3], units: [u64; 3], charge: Charge| {
        let money = [&0].into_iter().chain(&parts);
        let money = money.map(|&part| charge.amounts()[part].to_string());
        let names = [name].into_iter().chain(has_ids.then_some(ids));
        let held = units.map(|units| units.to_string()).into_iter();
        Vec::from_iter(names.chain(held).chain([modules]).chain(money))
    };
    let spans = network.spans().iter().zip(&design.spans).zip(&bill.spans);
    let rows = spans.enumerate().map(|(position, ((span, built), cost))| {
        let words = [
            network.span_label(position),
            span.link_ids.join(", "),
            modules(span, built),
        ];
        line(words, [built.working, built.spare, built.capacity()], *cost)
    });
    let capacity = design.modular_capacity() + design.installed_capacity();
    let units = [design.working_capacity(), design.spare_capacity(), capacity];
    let total = line(["total", "", ""].map(Into::into), units, bill.total);

    let mut header = vec!["span"];
    header.extend(has_ids.then_some("link"));
    header.extend(["working", "spare", "capacity", "modules", "cost"]);
    let names = ["", "for modules", "for km", "for channels", "fixed"];
    header.extend(parts.iter().map(|&part| names[part]));
    output::table(&header, rows.chain([total]))
}

fn modules(span: &Span, built: &SpanDesign) -> String {
    let bought = built.modules.iter().rev();
    let bought = bought.map(|(size, count)| format!("{count} x {size}"));
    let installed = (built.installed > 0).then(|| format!("{} installed", built.installed));
    let held = Vec::from_iter(bought.chain(installed)).join(" + ");
    let words = [
        (!held.is_empty(), held.as_str()),
        (built.is_eliminated(), "eliminated"),
        (span.dropped, "as asked"),
        (built.kept, "kept"),
        (!built.is_eliminated() && !span.protected, "unprotected"),
    ];
    let words = words.into_iter().filter(|word| word.0);
    Vec::from_iter(words.map(|word| word.1)).join(", ")
}

/// What keeping or dropping each span costs, if that was sought.
pub fn verdicts(network: &Network, row: &Row<()>) -> Option<String> {
    let verdicts = &row.record.verdicts;
    let prices = row.prices.as_ref().filter(|_| !verdicts.is_empty())?;
    let rows = (0..network.spans().len()).zip(verdicts).map(|(span, own)| {
        let names = [network.span_label(span), own.verdict().to_string()];
        [&names[..], &advice(*own, prices)].concat()
    });
    let header = ["span", "verdict", "cost if kept", "cost if dropped", ""];
    Some(output::table(&header, rows))
}

/// The failures that add most to the downtime, or without that those that lose most.
pub fn failures(network: &Network, risk: &Risk) -> Option<String> {
    let (losses, header): (_, &[_]) = match &risk.most_downtime[..] {
        [] => (
            &risk.worst[..],
            &["cuts not designed for", "working", "lost"],
        ),
        most => (
            most,
            &["most downtime", "working", "lost", "minutes a year"],
        ),
    };
    let row = |loss: &Loss| {
        let always = [
            loss.label(network),
            loss.working.to_string(),
            ((loss.lost * 100.0).round() / 100.0).to_string(),
        ];
        let all = always.into_iter().chain(loss.minutes.map(minutes));
        Vec::from_iter(all.take(header.len()))
    };
    (!losses.is_empty()).then(|| output::table(header, losses.iter().take(FAILURES).map(row)))
}

/// To three digits, or to the minute.
pub fn minutes(minutes: f64) -> String {
    let decimals = match minutes > 0.0 {
        true => (2.0 - minutes.log10().floor()).clamp(0.0, 12.0) as usize,
        false => 0,
    };
    format!("{minutes:.decimals$}")
}

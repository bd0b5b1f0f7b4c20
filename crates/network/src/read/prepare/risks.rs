//! Which spans are cut together, how often, and for how long.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::Parts;
use super::existing::find;
use crate::read::draft::Link;
use crate::read::error::{ReadError, Result};
use crate::read::facts::Facts;
use crate::read::names::spelling;
use crate::read::outcome::Notes;
use crate::read::{ReadOptions, risk_list};
use crate::wording::quoted;
use crate::{Network, RiskGroup};

/// The groups that the links name, in the order in which they first do. `rates` has the file's own for
/// some of them.
pub(super) fn in_file(
    links: &[Link],
    rates: &HashMap<String, Facts>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Vec<RiskGroup>> {
    let mut groups = IndexMap::new();
    for (span, link) in links.iter().enumerate() {
        for name in &link.facts.groups {
            let group = groups.entry(spelling(name)).or_insert_with(|| RiskGroup {
                cuts_per_year: rates.get(name).and_then(|own| own.cuts_per_year),
                repair_hours: rates.get(name).and_then(|own| own.repair_hours),
                ..RiskGroup::new(name, [])
            });
            group.spans.push(span);
        }
    }
    match (options.reads_risk_groups(), groups.is_empty()) {
        (true, false) => Ok(groups.into_values().collect()),
        (true, true) => Err(ReadError::new(match &options.risk_field {
            Some(name) => format!("no link has a value for `{name}`; check `risk_field`"),
            None => {
                "the file gives no risk groups; add a column or attribute `SRLG`, name another \
                     as `risk_field`, or list the groups, as in duct=A-B+A-C"
                    .into()
            }
        })),
        (false, _) => {
            if options.risk_groups.is_empty() {
                notes.count("risk-groups", groups.len(), "risk group", |groups| {
                    format!(
                        "left out {groups} in the file; set `risk_groups` to file to use its groups"
                    )
                });
            }
            Ok(Vec::new())
        }
    }
}

/// Adds the groups that the options list. One with the name of a file's group adds to that group.
pub(super) fn add_listed(parts: &mut Parts, options: &ReadOptions) -> Result<()> {
    for listed in risk_list::parse(&options.risk_groups).map_err(ReadError::new)? {
        let spans = find(parts, "risk_groups", listed.spans.iter())?;
        let known = (parts.groups.iter()).position(|group| group.name == listed.name);
        if known.is_none() && spans.is_empty() {
            return Err(ReadError::new(format!(
                "the risk group {} has no spans; list them, or add `file` to `risk_groups` and name \
                 one of the file's groups",
                quoted(&listed.name)
            )));
        }
        let place = known.unwrap_or(parts.groups.len());
        (parts.groups).extend(known.is_none().then(|| RiskGroup::new(listed.name, [])));
        let group = &mut parts.groups[place];
        group.spans.extend(spans);
        group.cuts_per_year = listed.cuts_per_year.or(group.cuts_per_year);
        group.repair_hours = listed.repair_hours.or(group.repair_hours);
    }
    Ok(())
}

/// Says which groups and rates will have no effect.
pub(super) fn note_idle(network: &Network, notes: &mut Notes) {
    let (spans, groups) = (network.spans(), network.risk_groups());
    let lone = groups.iter().filter(|group| group.spans.len() == 1);
    let lone = lone.map(|group| quoted(&group.name));
    notes.list("risk-groups", lone, |lone| {
        format!("these risk groups have only one span, and so add no failure: {lone}")
    });
    let of_spans = (spans.iter()).map(|span| [span.cuts_per_year, span.repair_hours]);
    let of_groups = (groups.iter()).map(|group| [group.cuts_per_year, group.repair_hours]);
    if (of_spans.clone().chain(of_groups.clone())).all(|rates| rates == [None; 2]) {
        return;
    }
    for (part, what, key) in [
        (0, "cuts a year", "cuts_per_1000_km"),
        (1, "hours to repair", "repair_hours"),
    ] {
        let lacking = (of_spans.clone().enumerate()).filter(|(_, rates)| rates[part].is_none());
        let lacking = lacking.map(|(span, _)| network.span_label(span));
        let halves = (of_groups.clone().zip(groups))
            .filter(|([cuts, hours], _)| part == 1 && cuts.is_some() && hours.is_none());
        let lacking = lacking.chain(halves.map(|(_, group)| quoted(&group.name)));
        notes.list("rates", lacking, |lacking| {
            format!("downtime leaves out {lacking}, for lack of the {what}; set `{key}`")
        });
    }
}

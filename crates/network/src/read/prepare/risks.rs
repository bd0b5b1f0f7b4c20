//! Which spans are cut together, how often, and for how long.

use std::collections::HashMap;

use super::Parts;
use super::existing::find;
use crate::read::draft::Link;
use crate::read::error::{ReadError, Result};
use crate::read::facts::Facts;
use crate::read::names::spelling;
use crate::read::outcome::Notes;
use crate::read::{ReadOptions, risk_list};
use crate::wording::{counted, quoted, some_of};
use crate::{Network, RiskGroup};

/// The groups that the links name, in the order in which they first do. `rates` has the file's own for
/// some of them.
pub(super) fn in_file(
    links: &[Link],
    rates: &HashMap<String, Facts>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Vec<RiskGroup>> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for (span, link) in links.iter().enumerate() {
        for name in &link.facts.groups {
            let place = *places.entry(spelling(name)).or_insert(groups.len());
            if place == groups.len() {
                let mut group = RiskGroup::new(name, []);
                if let Some(own) = rates.get(name) {
                    (group.cuts_per_year, group.repair_hours) =
                        (own.cuts_per_year, own.repair_hours);
                }
                groups.push(group);
            }
            groups[place].spans.push(span);
        }
    }
    match (options.reads_risk_groups(), groups.is_empty()) {
        (true, false) => Ok(groups),
        (true, true) => Err(ReadError::new(match &options.risk_field {
            Some(name) => format!("no link has a value for `{name}`; check `risk_field`"),
            None => {
                "the file gives no risk groups; add a column or attribute `SRLG`, name another \
                     as `risk_field`, or list the groups, as in duct=A-B+A-C"
                    .into()
            }
        })),
        (false, is_empty) => {
            if !is_empty && options.risk_groups.is_empty() {
                let groups = counted(groups.len(), "risk group");
                notes.add(
                    "risk-groups",
                    format!(
                        "left out {groups} in the file; set `risk_groups` to file to use its groups"
                    ),
                );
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
    let lone = some_of(lone.map(|group| quoted(&group.name)));
    if !lone.is_empty() {
        notes.add(
            "risk-groups",
            format!("these risk groups have only one span, and so add no failure: {lone}"),
        );
    }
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
        let lacking = some_of(lacking.chain(halves.map(|(_, group)| quoted(&group.name))));
        if !lacking.is_empty() {
            notes.add(
                "rates",
                format!("downtime leaves out {lacking}, for lack of the {what}; set `{key}`"),
            );
        }
    }
}

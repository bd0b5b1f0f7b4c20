//! Warnings of the spans that a failure of several leaves no way to restore.

use std::collections::HashSet;
use std::ops::Range;

use spansweep_network::Network;
use spansweep_network::wording::{counted, printable, some_of};

use crate::Plan;

/// Sees that a network's problems hold at each dual level. Each warning comes after a text that is
/// the same for those that need not be repeated.
pub(super) fn check(
    plan: &Plan,
    cells: Range<usize>,
    network: &Network,
) -> Result<Vec<(String, String)>, String> {
    if network.risk_groups().is_empty() && !plan.axes.options.iter().any(|own| own.has_pairs()) {
        return Ok(Vec::new());
    }
    let (mut levels, mut hardest) = (HashSet::new(), None);
    for at in cells.map(|cell| plan.at(cell)) {
        let (options, level) = (at.options(), plan.axes.levels[at.place.level]);
        if levels.insert([options.dual_level.fraction(), level.fraction()]) {
            let problem = at.job().problem_on(network.clone()).map_err(|own| own.0)?;
            if options.has_pairs() || hardest.is_none() {
                hardest = Some((problem, at.source.file.as_ref()));
            }
        }
    }
    let Some((problem, file)) = hardest else {
        return Ok(Vec::new());
    };
    let name = file.map_or(network.name(), |file| &file.path);
    let labels = |spans: &[usize], joint| {
        Vec::from_iter(spans.iter().map(|&span| network.span_label(span))).join(joint)
    };
    let mut failures = problem.multiple_failures();
    // Bridges have had their own warning.
    failures.retain_mut(|failure| {
        (failure.exempt).retain(|&span| network.spans()[span].protected);
        !failure.exempt.is_empty()
    });

    let (mut warnings, mut named) = (Vec::new(), HashSet::new());
    for group in network.risk_groups() {
        if let Ok(place) = failures.binary_search_by(|own| own.cut.cmp(&group.spans)) {
            named.insert(place);
            let warning = printable(&format!(
                "{name}: cutting the risk group \"{}\" splits the network, so that failure need not \
                 restore these exempt spans: {}",
                group.name,
                labels(&failures[place].exempt, ", ")
            ));
            warnings.push((warning.clone(), warning));
        }
    }
    let pairs = (0..failures.len()).filter(|place| !named.contains(place));
    let shown = some_of(
        pairs
            .clone()
            .map(|own| labels(&failures[own].cut, " with ")),
    );
    if !shown.is_empty() {
        let warning = printable(&format!(
            "{name}: the dual level leaves {} of spans exempt, since cutting both splits the \
             network: {shown}",
            counted(pairs.count(), "pair")
        ));
        // One generated network stands for all.
        warnings.push((file.map_or("pairs".into(), |_| warning.clone()), warning));
    }
    Ok(warnings)
}

//! Elimination against degree, hop limit and whatever else the sweep varies.

use spansweep_design::Method;

use super::breakdown::{self, Breakdown, digest};
use super::model;
use super::size::Curves;
use crate::error::Result;
use crate::report::document::{Document, interval_note};
use crate::report::factor::Factor;
use crate::report::group::Group;
use crate::report::results::{ELIMINATED_BEFORE, Results, share_of_spans};
use crate::report::tally::Tally;
use crate::table::Table;

pub(super) fn add(
    results: &Results,
    curves: &Curves,
    all: &Tally,
    document: &mut Document,
) -> Result<()> {
    document.section("What else elimination depends on");
    let drivers = [
        &[Factor::Degree][..],
        &Factor::settings(),
        &[Factor::Traffic, Factor::Graph],
    ]
    .concat();
    let mut wide_limits = Vec::new();
    // MJCP has no rounding.
    for driver in results
        .varying(&drivers)
        .into_iter()
        .filter(|&driver| driver != Factor::ROUNDING)
    {
        let by_scheme = |scheme: &[Factor]| -> Result<_> {
            let own = [&[driver], scheme].concat();
            Ok((
                Breakdown::along(results, Some(driver), results.apart(&own))?,
                own,
            ))
        };
        let (breakdown, _) = by_scheme(&[Factor::Scheme])?;
        let caption = format!(
            "Share of spans that MJCP eliminates against {}, by cost scheme. {}",
            driver.noun(),
            breakdown.scope(results)
        );
        let charts =
            (breakdown.plot(driver, Factor::Scheme, all)).charts(results, &breakdown.marks());
        document.chart(&breakdown::name(&[driver]), &caption, charts);
        let table = document.by_scheme(results, |scheme| {
            by_scheme(scheme).map(|(breakdown, own)| breakdown.table(results, &own))
        })?;
        if Factor::settings().contains(&driver) {
            let mut short = digest(&table);
            if results.has_dropouts(driver) {
                short.title += ", on the cases with a design at each";
            }
            document.digest.push(short);
        }
        if driver == Factor::Hops {
            document.by_scheme(results, |scheme| hop_steps(results, scheme))?;
            let doubtful = breakdown.means.iter().filter(|mean| mean.is_doubtful());
            wide_limits.extend(doubtful.map(|mean| mean.group.levels[breakdown.by.len() - 2]));
        }
    }
    model::add(results, curves, all, &wide_limits, document)
}

/// The change from each hop limit to the next, on the cases that have a design at both. These can
/// be many more than have one at every limit.
fn hop_steps(results: &Results, scheme: &[Factor]) -> Result<Table> {
    let change = share_of_spans("spans_eliminated") - share_of_spans(ELIMINATED_BEFORE);
    let by = results.apart(&[scheme, &[Factor::Hops]].concat());
    let groups = results.groups(results.is_method(Method::Mjcp), &by, &[change])?;
    let last = by.len() - 1;
    let row = |pair: &[Group]| {
        let [from, to] = [0, 1].map(|end| results.label(Factor::Hops, pair[end].levels[last]));
        let changes = &pair[1].samples[0];
        let row = (results.row(&by[..last], &pair[1].levels))
            .text("from_hop_limit", "From", from)
            .text("hop_limit", "To", to)
            .count("networks", "Networks", changes.values.len());
        let row = (changes
            .estimate()
            .columns(row, "change_points", "Change (points)"))
        .count("pairs", "Pairs", changes.cells)
        .flag(
            "wide_gaps",
            pair.iter().any(|group| group.tally.is_doubtful()),
        );
        (changes.cells > 0).then_some(row)
    };
    let name = if scheme.is_empty() {
        "hop-limit-steps"
    } else {
        "hop-limit-steps-by-cost-scheme"
    };
    let title = "Change in the share of spans eliminated, from one hop limit to the next";
    Ok(Table::new(name, title, groups.windows(2).filter_map(row))
        .noting("Each step compares the cases that have a design at both of its limits.")
        .noting(&results.averaged_over(&by))
        .noting(&interval_note()))
}

//! What the designs restore when two spans are cut together.

use polars::prelude::*;
use spansweep_design::Method;

use crate::error::Result;
use crate::report::document::{Block, Document, interval_note};
use crate::report::factor::Factor;
use crate::report::group::Group;
use crate::report::results::{RESTORABILITY, Results, beside, gap_against, only};
use crate::report::tally::{WIDE_GAP, is_doubtful};
use crate::table::Table;
use crate::text::{counted, fixed};

const NOTE: &str = "Over all pairs of spans that carry working wavelengths, with fractional flows in all the capacity \
                    that is not working. The share rises with size, as more pairs lie far apart. The change compares \
                    cells that differ only in their method, and comes from tighter modules as well as from elimination.";

pub(in crate::report) fn add(results: &Results, document: &mut Document) -> Result<()> {
    // MSCP has the same aim as MJCP, and cannot move working routes off a span.
    let other = results
        .method(Method::Mscp)
        .map_or(Method::Pmscp, |_| Method::Mscp);
    let against = other.as_str().to_uppercase();
    let change = (col(RESTORABILITY) - beside(RESTORABILITY, other)) * lit(100.0);
    let change = only(results.is_method(Method::Mjcp), change);
    let measures = [
        col(RESTORABILITY) * lit(100.0),
        change.clone(),
        only(gap_against(other).gt(lit(WIDE_GAP)), change),
    ];
    let has_wide_pairs =
        |group: &Group| is_doubtful(group.samples[2].cells, group.samples[1].cells);

    let table = |name: &str, by: [Factor; 2]| -> Result<Table> {
        let groups = results.groups(lit(true), &by, &measures)?;
        let row = |group: &Group| {
            let own = group.samples[0].estimate().within(0.0, 100.0);
            let row = results
                .row(&by, &group.levels)
                .count("networks", "Networks", own.networks);
            let row = own.columns(row, "restorability_percent", "Restored (%)");
            (group.samples[1].estimate())
                .columns(row, "change_points", &format!("Against {against} (points)"))
                .count("designs", "Designs", group.samples[0].cells)
                .flag(
                    "wide_gaps",
                    group.tally.is_doubtful() || has_wide_pairs(group),
                )
        };
        let rows = groups
            .iter()
            .filter(|group| group.samples[0].cells > 0)
            .map(row);
        let title = format!(
            "Working wavelengths restored when two spans are cut, by {}",
            by[1].noun()
        );
        Ok(Table::new(name, &title, rows)
            .noting(NOTE)
            .noting(&results.averaged_over(&by))
            .noting(&interval_note()))
    };
    document.table(
        Block::Table,
        table("dual-failures", [Factor::Method, Factor::Scheme])?,
    );
    if results.varies(Factor::Size) {
        document.table(
            Block::Folded,
            table("dual-failures-by-nodes", [Factor::Method, Factor::Size])?,
        );
    }

    let Some(joint) = results.overall(results.is_method(Method::Mjcp), &measures)? else {
        return Ok(());
    };
    let change = joint.samples[1].estimate();
    if let Some(points) = change.mean {
        let doubtful = has_wide_pairs(&joint);
        let interval = change.interval.map_or(String::new(), |[low, high]| {
            format!(" (95% interval {} to {})", fixed(low, 1), fixed(high, 1))
        });
        let finding = format!(
            "When two spans are cut, the share of their working wavelengths that MJCP's designs restore differs from \
             {against}'s by {} points{}{interval}, over {}.",
            fixed(points, 1),
            if doubtful { "†" } else { "" },
            counted(change.networks, "network"),
        );
        document.finding(finding, doubtful);
    }
    Ok(())
}

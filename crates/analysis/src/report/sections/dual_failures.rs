//! What the designs restore when two spans are cut together.

use polars::prelude::*;
use spansweep_design::Method;

use super::verdict::MOST_NAMED;
use crate::error::Result;
use crate::report::document::{Block, Document, interval_note};
use crate::report::factor::Factor;
use crate::report::group::{Group, bracketed};
use crate::report::input::RESTORABILITY;
use crate::report::plot::spread;
use crate::report::results::{Results, beside, gap_against, only};
use crate::report::tally::{WIDE_GAP, is_doubtful};
use crate::stats::compare::ratio_of_means;
use crate::table::{Format, Table};
use crate::text;

const NOTE: &str = "Over all pairs of spans that carry working wavelengths, with fractional flows in all the capacity \
                    that is not working. The share rises with size, as more pairs lie far apart, so only the ratio of \
                    what is lost compares across sizes. The comparison is of cells that differ only in their method, \
                    and comes from tighter modules as well as from elimination.";

/// The places of the samples. All but the first are of the MJCP cells that have a pair.
const RESTORED: usize = 0;
const CHANGE: usize = 1;
const WIDE: usize = 2;
const LOST: usize = 3;
const LOST_BY_OTHER: usize = 4;

fn has_wide_pairs(group: &Group) -> bool {
    is_doubtful(group.samples[WIDE].cells, group.samples[CHANGE].cells)
}

fn lost_ratio(group: &Group) -> Option<(f64, Option<[f64; 2]>)> {
    ratio_of_means(
        &group.samples[LOST].values,
        &group.samples[LOST_BY_OTHER].values,
    )
}

pub(super) fn add(results: &Results, document: &mut Document) -> Result<()> {
    // MSCP has the same aim as MJCP, and cannot move working routes off a span.
    let other = results
        .method(Method::Mscp)
        .map_or(Method::Pmscp, |_| Method::Mscp);
    let against = other.as_str().to_uppercase();
    let (own, others) = (col(RESTORABILITY), beside(RESTORABILITY, other));
    let is_paired = (results.is_method(Method::Mjcp))
        .and(own.clone().is_not_null())
        .and(others.clone().is_not_null());
    let paired = |value: Expr| only(is_paired.clone(), value * lit(100.0));
    let measures = [
        own.clone() * lit(100.0),
        paired(own.clone() - others.clone()),
        paired(only(gap_against(other).gt(lit(WIDE_GAP)), own.clone())),
        paired(lit(1.0) - own),
        paired(lit(1.0) - others),
    ];

    let table = |name: &str, own: &[Factor]| -> Result<Table> {
        let by = results.apart(&[&[Factor::Method], own].concat());
        let is_one_size = own.contains(&Factor::Size) || !results.varies(Factor::Size);
        let row = |group: &Group| {
            let restored = group.samples[RESTORED].estimate().within(0.0, 100.0);
            let (ratio, ends) = lost_ratio(group).unzip();
            let row =
                (results.row(&by, &group.levels)).count("networks", "Networks", restored.networks);
            let row = restored.columns(row, "restorability_percent", "Restored (%)");
            (group.samples[CHANGE].estimate())
                .columns(row, "change_points", &format!("Against {against} (points)"))
                .number(
                    "lost_ratio",
                    &format!("Times what {against} loses"),
                    Format::Fixed(2),
                    ratio,
                )
                .interval("lost_ratio", "95% interval", 2, ends.flatten())
                .count("designs", "Designs", group.samples[RESTORED].cells)
                .flag(
                    "wide_gaps",
                    group.tally.is_doubtful() || has_wide_pairs(group),
                )
        };
        let groups = results.groups(lit(true), &by, &measures)?;
        let rows = groups
            .iter()
            .filter(|group| group.samples[RESTORED].cells > 0)
            .map(row);
        let nouns = text::listed(&Vec::from_iter(own.iter().map(|factor| factor.noun())));
        let title = format!("Working wavelengths restored when two spans are cut, by {nouns}");
        let across = if is_one_size {
            ""
        } else {
            "The shares and the points are means across sizes."
        };
        Ok((Table::new(name, &title, rows).noting(NOTE).noting(across))
            .noting(&results.averaged_over(&by))
            .noting(&interval_note()))
    };
    let place = if results.varies(Factor::Size) {
        Block::Filed
    } else {
        Block::Table
    };
    document.table(place, table("dual-failures", &[Factor::Scheme])?);
    if results.varies(Factor::Size) {
        document.by_scheme(results, |scheme| match scheme {
            [] => table("dual-failures-by-nodes", &[Factor::Size]),
            _ => table(
                "dual-failures-by-nodes-and-cost-scheme",
                &[Factor::Size, Factor::Scheme],
            ),
        })?;
    }

    // Generated networks are compared at their largest size. Named ones share none.
    let is_sized = results.varies(Factor::Size) && !results.has_named();
    let own = [Factor::Size, Factor::Scheme];
    let by = results.apart(&own[usize::from(!is_sized)..]);
    let apart = by.len() - 1 - usize::from(is_sized);
    let mut groups = results.groups(is_paired.clone(), &by, &measures)?;
    groups.retain(|group| lost_ratio(group).is_some());
    let settings = Vec::from_iter(groups.chunk_by(|a, b| a.levels[..apart] == b.levels[..apart]));
    for setting in spread(settings.len(), MOST_NAMED)
        .into_iter()
        .map(|index| settings[index])
    {
        let last = by.len() - 1;
        let largest = (setting.chunk_by(|a, b| a.levels[..last] == b.levels[..last]))
            .next_back()
            .unwrap_or(setting);
        let named = Vec::from_iter(
            spread(largest.len(), MOST_NAMED)
                .into_iter()
                .map(|index| &largest[index]),
        );
        let ratio = |(index, group): (usize, &&Group)| {
            let (ratio, ends) = lost_ratio(group)?;
            Some(format!(
                "{}{}{} under {}",
                text::fixed(ratio, 1),
                if has_wide_pairs(group) { "†" } else { "" },
                bracketed(ends, index == 0),
                results.label(Factor::Scheme, group.levels[last])
            ))
        };
        let size = match is_sized {
            true => format!(
                " at {} nodes",
                results.label(Factor::Size, largest[0].levels[apart])
            ),
            false => String::new(),
        };
        let rest = format!(
            "when two spans are cut{size}, the ratio of what MJCP's designs fail to restore to what {against}'s do is {}.",
            text::listed(&Vec::from_iter(named.iter().enumerate().filter_map(ratio)))
        );
        let doubtful = named.iter().any(|group| has_wide_pairs(group));
        document.finding(
            results.sentence(&by[..apart], &largest[0].levels, &rest),
            doubtful,
        );
    }
    Ok(())
}

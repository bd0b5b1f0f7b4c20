//! Where the networks and their demands came from, and what was assumed in reading them.

use polars::prelude::*;

use crate::error::{Query, Result};
use crate::report::document::{Block, Document};
use crate::report::input::source::{numbers, texts};
use crate::report::results::Results;
use crate::table::{Row, Table};
use crate::text::{self, counted};

/// Words of the readers' notes that say that demands were made up, and that nodes were dropped.
const GRAVITY: &[&str] = &[": gravity gives "];
const DROPPED: &[&str] = &["the network is in ", ": trimmed, with "];

pub(super) fn add(results: &Results, document: &mut Document) -> Result<()> {
    let firsts =
        ["network_notes", "seed", "risk_groups", "dropped_spans"].map(|name| col(name).first());
    let networks = (results
        .cells()
        .group_by_stable([col("network")])
        .agg(firsts)
        .collect())
    .query()?;
    let (names, notes) = (
        texts(&networks, "network").query()?,
        texts(&networks, "network_notes").query()?,
    );

    let seeds = numbers(&networks, "seed").query()?;
    if seeds.iter().any(Option::is_some) {
        document.overview += match seeds.iter().all(Option::is_some) {
            true => " The networks are generated, with demands from a gravity model.",
            false => " Some of the networks are generated, with demands from a gravity model.",
        };
    }
    if results.units < names.len() {
        document.overview += &format!(
            " The sweep's {} count as {}, since some are variants of one graph.",
            counted(names.len(), "network"),
            text::grouped(results.units),
        );
    }

    let noted = |is_meant: &dyn Fn(&str) -> bool| {
        let meant = names
            .iter()
            .zip(&notes)
            .filter(|(_, notes)| is_meant(notes));
        let names: Vec<String> = meant.map(|(name, _)| text::shortened(name, 60)).collect();
        (!names.is_empty()).then(|| text::listed_up_to(&names, 4))
    };
    let saying =
        |phrases: &[&str]| noted(&|notes| phrases.iter().any(|phrase| notes.contains(phrase)));
    let warnings = [
        saying(GRAVITY).map(|names| format!("The demands of {names} were made up by a gravity model, and are no real traffic.")),
        saying(DROPPED).map(|names| format!("The designs of {names} may not be of the whole file: nodes that were cut off, or their demands, were dropped.")),
        noted(&|notes| !notes.is_empty()).map(|names| format!("The table `network-notes` lists what was assumed or changed in reading {names}.")),
    ];
    document.warnings.extend(warnings.into_iter().flatten());

    for (column, what) in [
        ("risk_groups", "survive the cut of each risk group"),
        (
            "dropped_spans",
            "must drop the spans that were named, which count as eliminated",
        ),
    ] {
        let counts = numbers(&networks, column).query()?;
        let meant = (names.iter().zip(counts)).filter(|(_, count)| *count > Some(0.0));
        let meant = Vec::from_iter(meant.map(|(name, _)| text::shortened(name, 60)));
        document.warnings.extend((!meant.is_empty()).then(|| {
            let names = text::listed_up_to(&meant, 4);
            format!("Unlike the paper's, the designs of {names} {what}.")
        }));
    }

    let rows = names.iter().zip(&notes).flat_map(|(name, notes)| {
        let row = |note| {
            Row::default()
                .text("network", "Network", name)
                .prose("note", "Note", note)
        };
        notes.split(" | ").filter(|note| !note.is_empty()).map(row)
    });
    let table = Table::new(
        "network-notes",
        "What was assumed or changed in reading the networks",
        rows,
    );
    document.table(Block::folded_if_long, table);
    Ok(())
}

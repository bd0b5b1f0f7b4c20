//! The report's sections, each of which adds its blocks and findings to the document.

mod breakdown;
mod convergence;
mod cost;
mod designs;
mod drivers;
mod dual_failures;
mod effort;
mod elimination;
mod engines;
mod lead;
mod model;
mod one_network;
mod origins;
mod outcomes;
mod paper;
mod size;
mod topology;
mod verdict;

use polars::prelude::lit;

use self::breakdown::Breakdown;
use super::document::Document;
use super::results::Results;
use crate::error::Result;

/// Fills the document. `cells` are all of them, and `results` has the best one for each problem.
pub(super) fn add(
    cells: &Results,
    results: &Results,
    scope: &[String],
    network: Option<&str>,
    document: &mut Document,
) -> Result<()> {
    let Some(all) = results.overall(lit(true), &[])? else {
        return Ok(());
    };
    let joint = Breakdown::of(results, Vec::new())?
        .means
        .pop()
        .map(|mean| mean.group.tally);
    outcomes::add(cells, results, scope, document)?;
    origins::add(results, document)?;
    let mut drawing = topology::figure(results, network, document)?;
    if results.units == 1 {
        one_network::add(results, document)?;
        document.lead.extend(drawing.take());
    }

    let means = document.bookmark();
    let curves = size::Curves::of(results)?;
    if let Some(joint) = &joint {
        if results.units > 1 {
            lead::add(results, &curves, joint, document)?;
        }
        size::add(results, &curves, joint, document)?;
    }
    cost::add(results, &all, document)?;
    elimination::add(results, joint.as_ref(), drawing, document)?;
    dual_failures::add(results, document)?;
    if let Some(joint) = &joint {
        drivers::add(results, &curves, joint, document)?;
    }
    paper::add(results, document)?;
    effort::add(results, &all, document)?;
    convergence::add(results, document)?;
    if results.units == 1 {
        document.file_since(&means);
    }
    engines::add(cells, document)?;
    designs::add(results, document)
}

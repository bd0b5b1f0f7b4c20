//! The report's sections, each of which adds its blocks and findings to the document.

mod breakdown;
mod convergence;
mod cost;
mod counts;
mod designs;
mod downtime;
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
use super::document::{Block, Document};
use super::input::Input;
use super::results::Results;
use crate::error::Result;
use crate::text;

/// Fills the document. `cells` are all of them, and `results` has the best one for each problem.
pub(super) fn add(
    cells: &Results,
    results: &Results,
    input: &Input,
    network: Option<&str>,
    document: &mut Document,
) -> Result<()> {
    outcomes::add(cells, results, &input.scope, document)?;
    origins::add(results, document)?;
    if results.units == 1 {
        one_network::add(results, document)?;
    }
    match results.overall(results.is_free().not(), &[])? {
        None => findings(results, network, document)?,
        // A count that was imposed says nothing of how many spans are worth eliminating.
        Some(bounded) => {
            counts::add(results, document)?;
            if let Some(free) = results.part(input, results.is_free())? {
                findings(&free, network, document)?;
            }
            document.lead.push(Block::Text(format!(
                "The number of spans to drop is bounded in {}. Those are under \"How many spans to drop\", and in no \
                 mean or finding on elimination.",
                text::counted(bounded.tally.cells, "problem"),
            )));
        }
    }
    engines::add(cells, document)?;
    designs::add(results, document)
}

/// The sections on the paper's questions.
fn findings(results: &Results, network: Option<&str>, document: &mut Document) -> Result<()> {
    let Some(all) = results.overall(lit(true), &[])? else {
        return Ok(());
    };
    let joint = Breakdown::of(results, Vec::new())?
        .means
        .pop()
        .map(|mean| mean.group.tally);
    let mut drawing = topology::figure(results, network, document)?;
    if results.units == 1 {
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
    downtime::add(results, document)?;
    if let Some(joint) = &joint {
        drivers::add(results, &curves, joint, document)?;
    }
    paper::add(results, document)?;
    effort::add(results, &all, document)?;
    convergence::add(results, document)?;
    if results.units == 1 {
        document.file_since(&means);
    }
    Ok(())
}

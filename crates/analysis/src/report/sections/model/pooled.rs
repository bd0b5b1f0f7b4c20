//! The model with a slope for each node, over all schemes. Its tables are for programs, and are on
//! no page, since one slope for all hides schemes and hop limits that move differently.

use polars::prelude::*;
use spansweep_sweep::Status;

use super::terms::{ELIMINATED, Model};
use super::{Slice, rows};
use crate::error::Result;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::results::{Results, has_status};
use crate::report::sections::size::Curves;
use crate::report::tally::Tally;
use crate::table::Table;

pub(super) fn add(
    results: &Results,
    curves: &Curves,
    all: &Tally,
    document: &mut Document,
) -> Result<()> {
    let model = Model::per_node(results)?;
    let wide = results.groups(results.joint_designs(), &[Factor::Size], &[])?;
    let wide = wide.iter().filter(|size| size.tally.is_doubtful());
    let narrow = wide
        .map(|size| Factor::Size.is(size.levels[0]).not())
        .reduce(Expr::and);
    let proved = (all.count(Status::Optimal) < all.designs).then(|| has_status(Status::Optimal));
    let with_load = model.without(Factor::Load);
    let load_follows = curves.all.values().any(|curve| curve.load_follows);
    let upper_half = curves.all.values().find_map(|curve| curve.upper_half());
    let larger = upper_half.map(|least| col("nodes").gt_eq(lit(least as f64)));
    let has_wide_larger = match &larger {
        Some(larger) => (results.overall(results.joint_designs().and(larger.clone()), &[])?)
            .is_some_and(|group| group.tally.is_doubtful()),
        None => false,
    };
    let larger_name = format!("{} nodes and more", upper_half.unwrap_or(0));
    let samples = [
        ("sizes with narrow gaps", &model, narrow, ELIMINATED, false),
        ("proved designs", &model, proved, ELIMINATED, false),
        (
            "fewest among optima",
            &model,
            Some(lit(true)),
            "spans_eliminated_min",
            false,
        ),
        (
            "most among optima",
            &model,
            Some(lit(true)),
            "spans_eliminated_max",
            false,
        ),
        (
            "no term for load",
            &with_load,
            load_follows.then(|| lit(true)),
            ELIMINATED,
            all.is_doubtful(),
        ),
        (&larger_name, &model, larger, ELIMINATED, has_wide_larger),
    ];

    let (mut main, mut checks, mut by_scheme) = (Vec::new(), Vec::new(), Vec::new());
    for slice in Slice::all(results, &[])? {
        let start = |sample| slice.row.clone().text("sample", "Sample", sample);
        let fit = model.fit(slice.filter.clone(), ELIMINATED)?;
        main.extend(rows(
            start("all designs").data_only(),
            &fit,
            slice.is_doubtful,
        ));
        for (name, model, filter, count, doubtful) in &samples {
            if let Some(filter) = filter {
                let fit = model.fit(slice.filter.clone().and(filter.clone()), count)?;
                checks.extend(rows(start(name), &fit, *doubtful));
            }
        }
    }
    if results.varies(Factor::Scheme) {
        let model = model.without(Factor::Scheme);
        for slice in Slice::all(results, &[Factor::Scheme])? {
            by_scheme.extend(rows(
                slice.row,
                &model.fit(slice.filter, ELIMINATED)?,
                slice.is_doubtful,
            ));
        }
    }
    for (name, title, rows) in [
        (
            "model",
            "Linear model of the share of spans eliminated, in percentage points",
            main,
        ),
        (
            "model-by-cost-scheme",
            "The linear model for each cost scheme",
            by_scheme,
        ),
        ("model-checks", "The linear model on other samples", checks),
    ] {
        let table = Table::new(name, title, rows).noting(
            "Least squares on MJCP cells, with the same weight for each network. A slope here is an average over \
             settings that may move differently.",
        );
        document.table(Block::Filed, table);
    }
    Ok(())
}

//! A linear model of the share of spans eliminated, and checks on it.

mod terms;
mod verdict;

use std::collections::HashMap;

use polars::prelude::*;
use spansweep_design::Method;
use spansweep_sweep::Status;

use self::terms::{Model, Term, designs};
use self::verdict::{Evidence, Sizes};
use crate::error::Result;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::plot::looks;
use crate::report::results::{Results, has_status};
use crate::report::tally::Tally;
use crate::stats::FEWEST_NETWORKS;
use crate::stats::fit::Slope;
use crate::table::{Format, Row, Table};
use crate::text::{self, counted};

const ELIMINATED: &str = "spans_eliminated";

/// For each factor that varies, the levels at which gaps are too wide.
pub(super) type Doubts = HashMap<Factor, Vec<usize>>;

pub(super) fn add(
    results: &Results,
    all: &Tally,
    doubts: &Doubts,
    document: &mut Document,
) -> Result<()> {
    let model = Model::of(results)?;
    let main = model.fit(lit(true), ELIMINATED)?;
    let Some(main) = main.filter(|_| !model.terms.is_empty()) else {
        let reason = match model.terms.is_empty() {
            true => "the campaign does not vary size, degree, load, economy of scale or hop limit"
                .into(),
            false => format!("it needs MJCP designs for at least {FEWEST_NETWORKS} networks"),
        };
        document.push(Block::Text(format!("No model is fitted: {reason}.")));
        return Ok(());
    };
    let is_fitted = |term: &&Term| main.iter().any(|(fitted, _)| fitted.key == term.key);
    let unfitted = model.terms.iter().filter(|term| !is_fitted(term));
    let mut left_out: Vec<Factor> = model
        .lacking
        .iter()
        .copied()
        .chain(unfitted.map(|term| term.factor))
        .collect();
    left_out.dedup();
    let sizes = Sizes::of(results)?;
    main_table(&main, &left_out, &sizes, all, document);
    by_scheme(results, &model, document)?;

    let wide_sizes = doubts.get(&Factor::Size).into_iter().flatten();
    let narrow_sizes = wide_sizes
        .map(|&level| Factor::Size.is(level).not())
        .reduce(Expr::and);
    let fit_if =
        |filter: Option<Expr>| filter.map_or(Ok(None), |filter| model.fit(filter, ELIMINATED));
    let narrow = fit_if(narrow_sizes)?;
    let some_unproved = all.count(Status::Optimal) < all.designs;
    let with_load = match sizes.load_follows() {
        true => model.without(Factor::Load).fit(lit(true), ELIMINATED)?,
        false => None,
    };
    let mut checks = [
        ("sizes with narrow gaps", narrow.clone(), false),
        (
            "proved designs",
            fit_if(some_unproved.then(|| has_status(Status::Optimal)))?,
            false,
        ),
        (
            "fewest among optima",
            model.fit(lit(true), "spans_eliminated_min")?,
            false,
        ),
        (
            "most among optima",
            model.fit(lit(true), "spans_eliminated_max")?,
            false,
        ),
        ("no term for load", with_load.clone(), all.is_doubtful()),
    ]
    .map(|(name, fit, doubtful)| (name.to_owned(), fit, doubtful))
    .to_vec();
    if let Some(least) = sizes.upper_half() {
        let larger = col("nodes").gt_eq(lit(least));
        let tally = results.overall(designs(results).and(larger.clone()), &[])?;
        let doubtful = tally.is_some_and(|group| group.tally.is_doubtful());
        checks.push((
            format!("{least} nodes and more"),
            fit_if(Some(larger))?,
            doubtful,
        ));
    }
    let rows = checks.iter().flat_map(|(name, fit, doubtful)| {
        rows(
            Row::default().text("sample", "Sample", name),
            fit.as_deref().unwrap_or_default(),
            *doubtful,
        )
    });
    let checks = Table::new("model-checks", "The same model on other samples", rows).noting(
        "Cells that were proved are the easier ones, not a random sample. Fewest and most use the proved range over all \
         optimal designs, and show how much ties matter. The larger sizes alone show whether the share levels off.",
    );
    document.table(Block::Folded, checks);

    let evidence = Evidence {
        results,
        doubts,
        main: &main,
        left_out: &left_out,
    };
    document
        .findings
        .extend(evidence.on_size(&sizes, narrow.as_deref(), with_load.as_deref()));
    document.findings.extend(evidence.on_hops()?);
    Ok(())
}

fn main_table(
    main: &[(Term, Slope)],
    left_out: &[Factor],
    sizes: &Sizes,
    all: &Tally,
    document: &mut Document,
) {
    let start = Row::default()
        .text("sample", "Sample", "all designs")
        .data_only();
    let title = "Linear model of the share of spans eliminated, in percentage points";
    let mut table = Table::new("model", title, rows(start, main, all.is_doubtful())).noting(
        "Least squares on MJCP cells, with a constant and the same weight for each network. Intervals allow for the \
         cells of one network being alike, and for few networks deciding a slope. The discount on doubling is how much \
         less a wavelength costs in a module of twice the size: 22.6% under 3x2x, 29.3% under 4x2x and 34.6% under \
         6x2x. A slope is an average over the range studied, and says nothing beyond it.",
    );
    let cells = || main.iter().map(|(_, slope)| slope.cells);
    if cells().min() < cells().max() {
        table = table.noting("A slope with fewer cells rests on the cases that have a design at every level of its setting.");
    }
    if !left_out.is_empty() {
        let nouns: Vec<String> = left_out.iter().map(|factor| factor.noun()).collect();
        table = table.noting(&format!(
            "The data cannot single out the effect of {}.",
            text::listed(&nouns)
        ));
    }
    if sizes.load_follows() {
        table = table.noting("Load goes with size in this campaign, so only the model's form tells their slopes apart.");
    }
    let mut digest = table.narrowed(&["step", "slope", "p_value", "wide_gaps"]);
    let networks = main.iter().map(|(_, slope)| slope.networks).max();
    digest.title += &format!(" ({})", counted(networks.unwrap_or(0), "network"));
    document.digest.push(digest);
    document.table(Block::Table, table);
}

fn by_scheme(results: &Results, model: &Model, document: &mut Document) -> Result<()> {
    if !results.varies(Factor::Scheme) {
        return Ok(());
    }
    let (by, model) = ([Factor::Scheme], model.without(Factor::Scheme));
    let drawn = looks(results, Factor::Scheme);
    let mut all = Vec::new();
    for group in results.groups(results.is_method(Method::Mjcp), &by, &[])? {
        if drawn.iter().any(|(scheme, _)| *scheme == group.levels[0]) {
            let fit = model.fit(Factor::Scheme.is(group.levels[0]), ELIMINATED)?;
            all.extend(rows(
                results.row(&by, &group.levels),
                &fit.unwrap_or_default(),
                group.tally.is_doubtful(),
            ));
        }
    }
    let mut table = Table::new(
        "model-by-cost-scheme",
        "The same model for each cost scheme",
        all,
    );
    if drawn.len() < results.levels(Factor::Scheme).len() {
        table = table.noting("Only the schemes that the figures show are fitted.");
    }
    document.table(Block::Table, table);
    Ok(())
}

/// A row for each slope, after the columns of `start`.
fn rows(start: Row, fit: &[(Term, Slope)], doubtful: bool) -> Vec<Row> {
    let row = |(term, slope): &(Term, Slope)| {
        (start.clone().text("term", "Term", &term.key).data_only())
            .text("step", "For", &term.step)
            .number("slope", "Change", Format::Fixed(2), Some(slope.estimate))
            .interval("slope", "95% interval", 2, slope.interval)
            .number(
                "standard_error",
                "Standard error",
                Format::Fixed(2),
                Some(slope.standard_error),
            )
            .number("p_value", "p", Format::Probability, slope.p_value)
            .count("networks", "Networks", slope.networks)
            .count("cells", "Cells", slope.cells)
            .number("r_squared", "R²", Format::Fixed(2), slope.r_squared)
            .flag("wide_gaps", doubtful)
    };
    fit.iter().map(row).collect()
}

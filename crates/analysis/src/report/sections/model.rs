//! A linear model of the share of spans eliminated, and what it says of the paper's two remarks.

use std::collections::HashMap;

use polars::prelude::*;
use spansweep_design::Method;
use spansweep_sweep::Status;

use crate::error::{Query, Result};
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::results::{Results, UNIT, has_status, share_of_spans};
use crate::report::tally::Tally;
use crate::stats::FEWEST_NETWORKS;
use crate::stats::fit::{Fit, Slope, fit};
use crate::table::{Format, Row, Table};
use crate::text::{self, counted, fixed};

/// For each factor that varies, the levels at which gaps are too wide.
pub(super) type Doubts = HashMap<Factor, Vec<usize>>;

struct Term {
    factor: Factor,
    key: String,
    /// What one unit of it is.
    step: String,
    value: Expr,
}

/// A term for each thing that the campaign varies, and the factors that cannot be given one.
fn terms(results: &Results) -> Result<(Vec<Term>, Vec<Factor>)> {
    // An `auto` limit or a pair of limits is no single number, so the mean of what it came to
    // stands in.
    let restoration = col("mean_restoration_hop_limit");
    let mean_hops =
        (col("mean_working_hop_limit").fill_null(restoration.clone()) + restoration) / lit(2.0);
    let hops =
        results
            .levels(Factor::Hops)
            .iter()
            .enumerate()
            .fold(mean_hops, |rest, (index, level)| {
                level.position.map_or(rest.clone(), |hops| {
                    when(Factor::Hops.is(index)).then(lit(hops)).otherwise(rest)
                })
            });
    let term = |factor, key: &str, step: &str, value| Term {
        factor,
        key: key.into(),
        step: step.into(),
        value,
    };
    let mut terms = vec![
        term(Factor::Size, "nodes", "one more node", col("nodes")),
        term(
            Factor::Scheme,
            "economy_of_scale",
            "one more point of discount on doubling",
            col("doubling_discount_percent"),
        ),
        term(Factor::Hops, "hop_limit", "one more hop", hops),
        term(
            Factor::Degree,
            "degree",
            "one more unit of mean degree",
            col("nominal_degree"),
        ),
        term(
            Factor::Scale,
            "demand_scale",
            "one more unit of demand scale",
            col("demand_scale"),
        ),
        term(
            Factor::Restoration,
            "restoration_level",
            "restoring all in place of nothing",
            col("restoration_level"),
        ),
    ];
    // Each further term multiplies the work, and a study with more kinds of traffic needs a model
    // of its own.
    let kinds = results.levels(Factor::Traffic);
    terms.extend(
        kinds
            .iter()
            .enumerate()
            .skip(1)
            .take(6)
            .map(|(index, kind)| {
                let step = format!("{} in place of {}", kind.label, kinds[0].label);
                term(
                    Factor::Traffic,
                    &format!("traffic {}", kind.label),
                    &step,
                    Factor::Traffic.is(index).cast(DataType::Float64),
                )
            }),
    );
    terms.retain(|term| results.varies(term.factor));

    let counts: Vec<Expr> = terms
        .iter()
        .map(|term| term.value.clone().count())
        .chain([len()])
        .collect();
    let designs = results
        .is_method(Method::Mjcp)
        .and(col("cost").is_not_null());
    let counts = results
        .aggregates(designs, &[], &counts)?
        .pop()
        .map(|all| all.values)
        .unwrap_or_default();
    let (whole, lacking): (Vec<_>, Vec<_>) = terms
        .into_iter()
        .enumerate()
        .partition(|(index, _)| counts.get(*index) == counts.last());
    Ok((
        whole.into_iter().map(|(_, term)| term).collect(),
        lacking.into_iter().map(|(_, term)| term.factor).collect(),
    ))
}

pub(super) fn add(
    results: &Results,
    all: &Tally,
    doubts: &Doubts,
    document: &mut Document,
) -> Result<()> {
    let (terms, lacking) = terms(results)?;
    let values: Vec<Expr> = terms.iter().map(|term| term.value.clone()).collect();
    let fit_to = |filter: Expr, count: &str| {
        let cells = results
            .cells()
            .filter(results.is_method(Method::Mjcp).and(filter));
        if terms.is_empty() {
            Ok(None)
        } else {
            fit(cells, col(UNIT), share_of_spans(count), &values).query()
        }
    };
    let Some(main) = fit_to(lit(true), "spans_eliminated")? else {
        let reason = match terms.is_empty() {
            true => "the campaign does not vary size, degree, economy of scale or hop limit".into(),
            false => format!("it needs MJCP designs for at least {FEWEST_NETWORKS} networks"),
        };
        document.push(Block::Text(format!("No model is fitted: {reason}.")));
        return Ok(());
    };

    let wide_sizes = doubts.get(&Factor::Size).map_or(&[][..], Vec::as_slice);
    let narrow_sizes = match wide_sizes
        .iter()
        .map(|&level| Factor::Size.is(level).not())
        .reduce(Expr::and)
    {
        Some(filter) => fit_to(filter, "spans_eliminated")?,
        None => None,
    };
    let all_proved = all.count(Status::Optimal) == all.designs;
    let others = [
        ("sizes with narrow gaps", &narrow_sizes),
        (
            "proved designs",
            &if all_proved {
                None
            } else {
                fit_to(has_status(Status::Optimal), "spans_eliminated")?
            },
        ),
        (
            "fewest among optima",
            &fit_to(lit(true), "spans_eliminated_min")?,
        ),
        (
            "most among optima",
            &fit_to(lit(true), "spans_eliminated_max")?,
        ),
    ];
    let others = others
        .iter()
        .filter_map(|(name, fit)| Some((*name, fit.as_ref()?)));

    let unfitted = terms
        .iter()
        .zip(&main.slopes)
        .filter(|(_, slope)| slope.is_none())
        .map(|(term, _)| term.factor);
    let mut left_out: Vec<String> = lacking
        .into_iter()
        .chain(unfitted)
        .map(Factor::noun)
        .collect();
    left_out.dedup();
    let title = "Linear model of the share of spans eliminated, in percentage points";
    let mut table = Table::new("model", title, rows(&terms, "all designs", &main, all.is_doubtful())).noting(
        "Least squares on MJCP cells, with a constant. Intervals allow for the cells of one network being alike \
         (jackknife over networks, Student's t). The discount on doubling is how much less a wavelength costs in a \
         module of twice the size: 22.6% under 3x2x, 29.3% under 4x2x and 34.6% under 6x2x. A slope is an average \
         over the range studied, and says nothing beyond it.",
    );
    if !left_out.is_empty() {
        table = table.noting(&format!(
            "The data cannot single out the effect of {}.",
            text::listed(&left_out)
        ));
    }
    let mut digest = table.narrowed(&["step", "slope", "p_value", "wide_gaps"]);
    digest.title += &format!(" ({})", counted(main.networks, "network"));
    document.digest.push(digest);
    document.table(Block::Table, table);
    let checks = others.flat_map(|(name, fit)| rows(&terms, name, fit, false));
    let checks = Table::new("model-checks", "The same model on firmer data", checks).noting(
        "Cells that were proved are the easier ones, not a random sample. Fewest and most use the proved range over all \
         optimal designs, and show how much ties matter.",
    );
    document.table(Block::Table, checks.printing("sample"));

    for (factor, remark) in [
        (Factor::Size, "in larger networks"),
        (Factor::Hops, "with larger hop limits"),
    ] {
        let Some(index) = terms.iter().position(|term| term.factor == factor) else {
            continue;
        };
        let Some(slope) = main.slopes[index] else {
            continue;
        };
        let wide = doubts.get(&factor).map_or(&[][..], Vec::as_slice);
        let mut finding = verdict(results, &terms[index], slope, wide, remark);
        if let Some(slope) = narrow_sizes
            .as_ref()
            .filter(|_| factor == Factor::Size)
            .and_then(|fit| fit.slopes[index])
        {
            finding += &format!(
                " Over the sizes with narrow gaps alone, the change is {}.",
                change(slope)
            );
        }
        document.findings.push(finding);
    }
    Ok(())
}

fn rows(terms: &[Term], sample: &str, fit: &Fit, doubtful: bool) -> Vec<Row> {
    let row = |(term, slope): (&Term, &Option<Slope>)| {
        let slope = slope.as_ref()?;
        let row = Row::default()
            .text("sample", "Sample", sample)
            .data_only()
            .text("term", "Term", &term.key)
            .data_only();
        Some(
            row.text("step", "For", &term.step)
                .number("slope", "Change", Format::Fixed(2), Some(slope.estimate))
                .interval("slope", "95% interval", 2, slope.interval)
                .number(
                    "standard_error",
                    "Standard error",
                    Format::Fixed(2),
                    Some(slope.standard_error),
                )
                .number("p_value", "p", Format::Probability, slope.p_value)
                .count("networks", "Networks", fit.networks)
                .count("cells", "Cells", fit.cells)
                .number("r_squared", "R²", Format::Fixed(2), fit.r_squared)
                .flag("wide_gaps", doubtful),
        )
    };
    terms.iter().zip(&fit.slopes).filter_map(row).collect()
}

/// "+0.52 points (95% interval 0.31 to 0.73)".
fn change(slope: Slope) -> String {
    let points = format!(
        "{}{} points",
        if slope.estimate >= 0.005 { "+" } else { "" },
        fixed(slope.estimate, 2)
    );
    match slope.interval {
        Some([low, high]) => format!(
            "{points} (95% interval {} to {})",
            fixed(low, 2),
            fixed(high, 2)
        ),
        None => points,
    }
}

/// What a slope says of the paper's remark that elimination is greater `remark`.
fn verdict(results: &Results, term: &Term, slope: Slope, wide: &[usize], remark: &str) -> String {
    let levels = results.levels(term.factor);
    let labels = |indices: &mut dyn Iterator<Item = usize>| {
        indices
            .map(|index| levels[index].label.clone())
            .collect::<Vec<_>>()
    };
    let scope = match term.factor {
        Factor::Size => format!(
            "From {} to {} nodes",
            levels[0].label,
            levels[levels.len() - 1].label
        ),
        _ => format!(
            "Over the hop limits {}",
            text::listed(&labels(&mut (0..levels.len())))
        ),
    };
    let remark = format!("the paper's remark that elimination is greater {remark}");
    let conclusion = match slope.interval {
        _ if !wide.is_empty() => {
            let at = match wide.len() {
                ..=4 => text::listed(&labels(&mut wide.iter().copied())),
                count => format!("{count} of the {}", levels.len()),
            };
            let what = match (term.factor, wide.len()) {
                (Factor::Size, ..=4) => format!("{at} nodes"),
                (Factor::Size, _) => format!("{at} sizes"),
                (_, ..=4) => format!("hop limit {at}"),
                _ => format!("{at} limits"),
            };
            format!("The gaps at {what} are too wide for this to settle {remark}.")
        }
        Some([low, _]) if low > 0.0 => format!("This bears out {remark}."),
        Some([_, high]) if high < 0.0 => format!("This goes against {remark}."),
        _ => format!("This neither bears out nor rules out {remark}."),
    };
    format!(
        "{scope}, {} changes the share eliminated by {}. {conclusion}",
        term.step,
        change(slope)
    )
}

//! Linear models of the share of spans eliminated, and what they say of hop limits.

mod pooled;
mod terms;

use polars::prelude::*;

use self::terms::{ELIMINATED, Model, Term};
use super::size::Curves;
use super::verdict::{self, MOST_NAMED};
use crate::error::Result;
use crate::report::document::{Block, Document};
use crate::report::factor::{Factor, distinct};
use crate::report::plot::{looks, spread};
use crate::report::results::Results;
use crate::report::tally::Tally;
use crate::stats::FEWEST_NETWORKS;
use crate::stats::fit::Slope;
use crate::table::{Format, Row, Table};
use crate::text;

const REMARK: &str = "the paper's remark that elimination is greater with larger hop limits";

/// The settings that have no term, so that each of their levels gets a fit of its own.
fn without_terms() -> Vec<Factor> {
    // MJCP has no rounding.
    let is_one =
        |&factor: &Factor| matches!(factor, Factor::Setting(_)) && factor != Factor::ROUNDING;
    Factor::settings().into_iter().filter(is_one).collect()
}

/// The designs of one fit.
struct Slice {
    /// Its levels of the settings that have no term, and then of any further factors.
    levels: Vec<usize>,
    row: Row,
    filter: Expr,
    is_doubtful: bool,
}

impl Slice {
    /// Of many schemes, only those that the figures show are taken.
    fn all(results: &Results, own: &[Factor]) -> Result<Vec<Self>> {
        let by = [&results.varying(&without_terms()), own].concat();
        let drawn = looks(results, Factor::Scheme);
        let mut groups = results.groups(results.joint_designs(), &by, &[])?;
        if let Some(place) = by.iter().position(|&factor| factor == Factor::Scheme) {
            groups.retain(|group| {
                drawn
                    .iter()
                    .any(|(scheme, _)| *scheme == group.levels[place])
            });
        }
        let slices = groups.into_iter().map(|group| Self {
            row: results.row(&by, &group.levels),
            filter: (by.iter().zip(&group.levels))
                .fold(lit(true), |all, (factor, &level)| all.and(factor.is(level))),
            is_doubtful: group.tally.is_doubtful(),
            levels: group.levels,
        });
        Ok(slices.collect())
    }
}

type Fit = Vec<(Term, Slope)>;

/// `wide_limits` are the hop limits at which gaps are too wide.
pub(super) fn add(
    results: &Results,
    curves: &Curves,
    all: &Tally,
    wide_limits: &[usize],
    document: &mut Document,
) -> Result<()> {
    if results.units < FEWEST_NETWORKS {
        return Ok(());
    }
    pooled::add(results, curves, all, document)?;
    let model = Model::per_doubling(results, &curves.left_out())?;
    let fitted = |slice: Slice| Ok((model.fit(slice.filter.clone(), ELIMINATED)?, slice));
    let fits = Slice::all(results, &[Factor::Scheme])?
        .into_iter()
        .map(fitted);
    let fits: Vec<(Fit, Slice)> = fits.collect::<Result<_>>()?;

    let title = "Linear model of the share of spans eliminated under each cost scheme, in percentage points";
    let all_rows =
        (fits.iter()).flat_map(|(fit, slice)| rows(slice.row.clone(), fit, slice.is_doubtful));
    let mut table = Table::new("model-per-doubling", title, all_rows)
        .noting(
            "Least squares on MJCP cells, with a constant and the same weight for each network. Intervals allow for \
             the cells of one network being alike, and for few networks deciding a slope. A slope is an average over \
             the range studied, and says nothing beyond it.",
        )
        .noting(&curves.left_out_note());
    let is_fitted = |term: &&Term| {
        fits.iter()
            .flat_map(|fit| &fit.0)
            .any(|(own, _)| own.key == term.key)
    };
    let unfitted = model
        .terms
        .iter()
        .filter(|term| !is_fitted(term) && !term.is_with_size);
    let left_out = model
        .lacking
        .iter()
        .copied()
        .chain(unfitted.map(|term| term.factor));
    let nouns = distinct(left_out.map(Factor::noun)).0;
    let has_dropouts = model
        .terms
        .iter()
        .any(|term| results.has_dropouts(term.factor));
    for (is_so, note) in [
        (has_dropouts, "The slope of a setting rests on the cases that have a design at each of its levels.".into()),
        (!nouns.is_empty(), format!("The data cannot single out the effect of {}.", text::listed(&nouns))),
        (
            curves.all.values().any(|curve| curve.load_follows),
            "Load goes with size in this campaign, so only the model's form tells their slopes apart.".into(),
        ),
        (
            looks(results, Factor::Scheme).len() < results.levels(Factor::Scheme).len(),
            "Only the schemes that the figures show are fitted.".into(),
        ),
    ] {
        table = table.noting(if is_so { &note } else { "" });
    }
    document.table(Block::folded_if_long, table);

    let apart = results.varying(&without_terms());
    let settings = Vec::from_iter(
        fits.chunk_by(|a, b| a.1.levels[..apart.len()] == b.1.levels[..apart.len()]),
    );
    for setting in spread(settings.len(), MOST_NAMED)
        .into_iter()
        .map(|index| settings[index])
    {
        for term in model
            .terms
            .iter()
            .filter(|term| term.factor == Factor::Hops && !term.is_with_size)
        {
            let finding = on_hops(results, term, setting, wide_limits)?;
            document.findings.extend(
                finding.map(|words| results.sentence(&apart, &setting[0].1.levels, &words)),
            );
        }
    }
    Ok(())
}

/// What one term of the hop limit comes to, in fits that differ only in their scheme.
fn on_hops(
    results: &Results,
    term: &Term,
    fits: &[(Fit, Slice)],
    wide_limits: &[usize],
) -> Result<Option<String>> {
    let named = |index: usize| {
        let (fit, slice) = &fits[index];
        let (_, slope) = fit.iter().find(|(own, _)| own.key == term.key)?;
        Some((results.label(Factor::Scheme, *slice.levels.last()?), *slope))
    };
    let slopes = Vec::from_iter(spread(fits.len(), MOST_NAMED).into_iter().filter_map(named));
    let Some(networks) = slopes.iter().map(|(_, slope)| slope.networks).max() else {
        return Ok(None);
    };
    let found = results.aggregates(results.joint_designs(), &[Factor::Hops], &[len()])?;
    let labels = |is_meant: &dyn Fn(usize) -> bool| {
        let levels = found
            .iter()
            .map(|level| level.levels[0])
            .filter(|&level| is_meant(level));
        Vec::from_iter(levels.map(|level| results.label(Factor::Hops, level).to_owned()))
    };
    let step = match term.key == Factor::Hops.key() {
        true => {
            let limits = labels(&|level| !results.label(Factor::Hops, level).contains("none"));
            format!(
                "over the hop limits {}, {}",
                text::listed(&limits),
                term.step
            )
        }
        false => format!("the {}", term.step),
    };
    let networks = match results.has_dropouts(Factor::Hops) {
        true => format!(
            ", on the {} with designs at every limit",
            text::counted(networks, "network")
        ),
        false => String::new(),
    };
    let conclusion = match &labels(&|level| wide_limits.contains(&level))[..] {
        // `none/4` is not larger than `6`, nor `4/none` than `none/4`.
        [] if term.key.contains('/') => String::new(),
        [] => verdict::on(REMARK, &slopes),
        wide => verdict::too_wide(
            &format!("hop limit {}", text::listed_up_to(wide, 4)),
            REMARK,
        ),
    };
    let changes = verdict::changes(&slopes);
    Ok(Some(
        format!("{step} changes the share eliminated by {changes}{networks}. {conclusion}")
            .trim_end()
            .into(),
    ))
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
            .number("r_squared", "R squared", Format::Fixed(2), slope.r_squared)
            .flag("wide_gaps", doubtful)
    };
    fit.iter().map(row).collect()
}

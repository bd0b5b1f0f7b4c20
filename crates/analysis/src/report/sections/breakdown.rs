//! The share of spans that MJCP eliminates and the degree that it keeps, in groups.

use polars::prelude::*;
use spansweep_design::Method;
use spansweep_sweep::half_width;

use crate::error::Result;
use crate::figure::chart::{Rise, Style};
use crate::report::document::interval_note;
use crate::report::factor::Factor;
use crate::report::group::{Estimate, Group};
use crate::report::input::LARGEST_MODULE;
use crate::report::plot::{MEAN_WHISKERS, Mark, Plot};
use crate::report::results::{Results, kept_degree, mean_degree, only, percent, share_of_spans};
use crate::report::tally::{Tally, is_wide};
use crate::stats::FEWEST_NETWORKS;
use crate::table::{Format, Table};
use crate::text;

/// The places of a group's samples.
const SHARE: usize = 0;
const SPANS_ELIMINATED: usize = 1;
const FEWEST: usize = 2;
const MOST: usize = 3;
/// These count the cells with a proved range, those with a tie, and the designs with wide gaps.
const RANGED: usize = 4;
const TIED: usize = 5;
const WIDE: usize = 6;
const KEPT: usize = 7;
const DEGREE: usize = 8;
const SPANS: usize = 9;
const PRECISION: usize = 10;
const FILLING: usize = 11;

pub(super) struct Mean {
    pub group: Group,
    /// The share of spans eliminated, in percent.
    pub share: Estimate,
    pub kept: Estimate,
}

impl Mean {
    fn of(mut group: Group) -> Self {
        // The gaps that matter are those behind the mean.
        group.tally.designs = group.samples[SHARE].cells;
        group.tally.wide_gaps = group.samples[WIDE].cells;
        let [mut share, mut kept] = [SHARE, KEPT].map(|index| group.samples[index].estimate());
        let [spans, degree] =
            [SPANS, DEGREE].map(|index| group.samples[index].mean().unwrap_or(1.0));
        let precision = group.samples[PRECISION]
            .values
            .iter()
            .copied()
            .reduce(f64::max);
        // Student's interval is too narrow if networks were added until it was narrow.
        if precision.is_some()
            && share.networks >= FEWEST_NETWORKS
            && let Some(reach) = half_width(
                &group.samples[SHARE].values,
                spans.round() as usize,
                precision,
            )
        {
            let around = |mean: f64, reach: f64| [mean - reach, mean + reach];
            let own = kept.interval.map_or(0.0, |[low, high]| (high - low) / 2.0);
            share.interval = share.mean.map(|mean| around(mean, reach));
            kept.interval = (kept.mean).map(|mean| around(mean, own.max(degree * reach / 100.0)));
        }
        Self {
            group,
            share: share.not_below_zero(),
            kept: kept.not_below_zero(),
        }
    }

    pub(super) fn is_doubtful(&self) -> bool {
        self.group.tally.is_doubtful()
    }

    /// The cells whose range over optimal designs is proved, and those of them with a tie.
    pub(super) fn ties(&self) -> [usize; 2] {
        [RANGED, TIED].map(|index| self.group.samples[index].cells)
    }

    /// The load on a mean span, as a percentage of the largest module.
    pub(super) fn filling(&self) -> Option<f64> {
        self.group.samples[FILLING].mean()
    }
}

pub(super) struct Breakdown {
    pub by: Vec<Factor>,
    /// The setting for whose sake designs are left out.
    narrowed: Option<Factor>,
    pub means: Vec<Mean>,
}

impl Breakdown {
    pub(super) fn of(results: &Results, by: Vec<Factor>) -> Result<Self> {
        Self::along(results, None, by)
    }

    /// Where `driver` is a setting, such as the hop limit, the means are of the cases that have a
    /// design at each of its levels.
    pub(super) fn along(
        results: &Results,
        driver: Option<Factor>,
        by: Vec<Factor>,
    ) -> Result<Self> {
        let (fewest, most) = (col("spans_eliminated_min"), col("spans_eliminated_max"));
        let or_own = |end: &str| share_of_spans(end).fill_null(share_of_spans("spans_eliminated"));
        let of_designs = |value: Expr| only(col("cost").is_not_null(), value);
        let measures = [
            share_of_spans("spans_eliminated"),
            col("spans_eliminated"),
            or_own("spans_eliminated_min"),
            or_own("spans_eliminated_max"),
            fewest.clone(),
            only(most.gt(fewest), col("spans")),
            only(is_wide(), col("spans")),
            kept_degree(),
            of_designs(mean_degree()),
            of_designs(col("spans")),
            col("precision"),
            of_designs(percent(col("shortest_path_load"), col(LARGEST_MODULE))),
        ];
        let narrowed = driver.filter(|&factor| results.has_dropouts(factor));
        let measures = measures.map(|measure| match narrowed {
            Some(setting) => only(setting.is_common(), measure),
            None => measure,
        });
        let groups = results.groups(results.is_method(Method::Mjcp), &by, &measures)?;
        Ok(Self {
            by,
            narrowed,
            means: groups.into_iter().map(Mean::of).collect(),
        })
    }

    /// Sentences on what the means are taken over.
    pub(super) fn scope(&self, results: &Results) -> String {
        let common = self.narrowed.map(|setting| {
            format!(
                "Means are of the cases that have a design at each {0}, leaving aside any {0} with no design at all.",
                setting.noun()
            )
        });
        let is_stopped = |mean: &Mean| mean.group.samples[PRECISION].cells > 0;
        let stopped = (self.means.iter().any(is_stopped))
            .then(|| "Where networks were added up to a precision, the interval is widened to allow for that.".into());
        let sentences = [common, stopped, Some(results.averaged_over(&self.by))];
        Vec::from_iter(sentences.into_iter().flatten())
            .join(" ")
            .trim()
            .to_owned()
    }

    /// A plot of the share.
    pub(super) fn plot<'a>(&'a self, across: Factor, series: Factor, all: &'a Tally) -> Plot<'a> {
        Plot {
            style: Style::Lines,
            rise: Rise::From(0.0),
            by: &self.by,
            across,
            series,
            y_title: "Spans eliminated (%)",
            whiskers: MEAN_WHISKERS,
            sample: (all, "MJCP cell"),
        }
    }

    pub(super) fn marks(&self) -> Vec<Mark> {
        self.means
            .iter()
            .map(|mean| Mark::of(&mean.group, mean.share))
            .collect()
    }

    /// The table that is named after `own` among its factors.
    pub(super) fn table(&self, results: &Results, own: &[Factor]) -> Table {
        let row = |mean @ Mean { group, share, kept }: &Mean| {
            let [ranged, tied] = mean.ties();
            let end = |index: usize| group.samples[index].mean().filter(|_| ranged > 0);
            let row = (results.row(&self.by, &group.levels)).count(
                "networks",
                "Networks",
                share.networks,
            );
            let row = (share.columns(row, "eliminated_percent", "Spans eliminated (%)"))
                .number("kept_degree", "Kept degree", Format::Fixed(2), kept.mean)
                .interval("kept_degree", "95% interval", 2, kept.interval)
                .number(
                    "spans_eliminated",
                    "Spans",
                    Format::Fixed(1),
                    group.samples[SPANS_ELIMINATED].mean(),
                )
                .number(
                    "fewest_percent",
                    "Fewest (%)",
                    Format::Fixed(1),
                    end(FEWEST),
                )
                .number("most_percent", "Most (%)", Format::Fixed(1), end(MOST))
                .number(
                    "load_of_module_percent",
                    "Load (% of largest module)",
                    Format::Fixed(0),
                    mean.filling(),
                )
                .shown_if(own.contains(&Factor::Size))
                .count("designs", "Designs in the mean", group.samples[SHARE].cells)
                .shown_if(self.narrowed.is_some())
                .count("ranges_proved", "Ranges proved", ranged)
                .count("ties", "Ties", tied)
                .data_only();
            group.tally.columns(row)
        };
        let nouns = Vec::from_iter(own.iter().map(|factor| factor.noun()));
        let title = format!("Spans eliminated by MJCP, by {}", text::listed(&nouns));
        Table::new(&name(own), &title, self.means.iter().map(row))
            .noting("Fewest and most are the same mean with each tie among optimal designs broken one way or the other, in the cells whose range is proved.")
            .noting(&self.scope(results))
            .noting(&interval_note())
    }
}

/// The name of the table or the figure of elimination by these factors.
pub(super) fn name(own: &[Factor]) -> String {
    let keys = Vec::from_iter(own.iter().map(|factor| text::slug(factor.key())));
    format!("elimination-by-{}", keys.join("-and-"))
}

/// The columns of a [`Breakdown`]'s table that fit in a terminal.
pub(super) fn digest(table: &Table) -> Table {
    table.narrowed(&[
        "networks",
        "eliminated_percent",
        "kept_degree",
        "mean_gap_percent",
    ])
}

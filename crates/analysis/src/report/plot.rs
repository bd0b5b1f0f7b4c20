//! Charts of groups, with the notes that their captions need.

use std::collections::BTreeMap;

use spansweep_design::Method;

use super::factor::Factor;
use super::group::{Estimate, Group};
use super::results::Results;
use super::tally::{DOUBT, Tally};
use crate::figure::chart::{Chart, Place, Point, Rise, Series, Style};
use crate::figure::grid::MOST_CHARTS;
use crate::figure::ink::{Look, Palette};
use crate::text;

/// Sizes go on a logarithmic axis once the largest is this many times the smallest.
const WIDE_RANGE: f64 = 8.0;

pub(super) const MEAN_WHISKERS: &str =
    "95% intervals over networks, unless these are too few or all alike";

/// One value of a chart.
pub(super) struct Mark {
    /// Its level of each factor that the plot is by.
    pub levels: Vec<usize>,
    pub value: Option<f64>,
    pub interval: Option<[f64; 2]>,
    pub networks: usize,
    pub doubtful: bool,
}

impl Mark {
    pub(super) fn of(group: &Group, estimate: Estimate) -> Self {
        Self {
            levels: group.levels.clone(),
            value: estimate.mean,
            interval: estimate.interval,
            networks: estimate.networks,
            doubtful: group.tally.is_doubtful(),
        }
    }
}

/// Charts whose places and series are the levels of two factors, or both of one. The levels of any
/// other factors get a chart each.
#[derive(Clone, Copy)]
pub(super) struct Plot<'a> {
    pub style: Style,
    pub rise: Rise,
    pub by: &'a [Factor],
    pub across: Factor,
    pub series: Factor,
    pub y_title: &'a str,
    /// What the whiskers show.
    pub whiskers: &'a str,
    /// The cells behind the chart, and what to call one.
    pub sample: (&'a Tally, &'a str),
}

/// At most `most` of the indices below `count`, spread evenly from the first to the last.
pub(super) fn spread(count: usize, most: usize) -> Vec<usize> {
    let kept = count.min(most);
    (0..kept)
        .map(|k| k * (count - 1) / (kept - 1).max(1))
        .collect()
}

/// The levels of a factor that can be told apart in a chart, each with its look in every chart.
pub(super) fn looks(results: &Results, factor: Factor) -> Vec<(usize, Look)> {
    let palette = match factor {
        Factor::Method => Palette::Methods,
        Factor::Scheme => Palette::Schemes,
        Factor::Size => Palette::Sizes,
        _ => Palette::Others,
    };
    let look = |(index, level): (usize, usize)| {
        let method = results
            .label(factor, level)
            .to_lowercase()
            .parse::<Method>();
        match (factor, method) {
            (Factor::Method, Ok(method)) => (level, palette.look(method as usize)),
            _ => (level, palette.look(index)),
        }
    };
    let drawn = spread(results.levels(factor).len(), palette.colours().len());
    drawn.into_iter().enumerate().map(look).collect()
}

/// The items of one chart among several, under its heading.
pub(super) type Panel<'a, T> = (Vec<String>, Vec<&'a T>);

/// `items` gathered by their `levels` of some factors, into at most `most` panels. The sentence, with
/// a space before it, says if some are left out.
pub(super) fn panels<'a, T>(
    results: &Results,
    by: &[Factor],
    items: impl IntoIterator<Item = &'a T>,
    levels: impl Fn(&T) -> Vec<usize>,
    most: usize,
) -> (Vec<Panel<'a, T>>, String) {
    let mut all: BTreeMap<Vec<usize>, Vec<&T>> = BTreeMap::new();
    for item in items {
        all.entry(levels(item)).or_default().push(item);
    }
    let (count, drawn) = (all.len(), spread(all.len(), most));
    let panel = |(index, (levels, items)): (usize, (Vec<usize>, _))| {
        let mut heading = results.phrases(by, &levels);
        heading
            .iter_mut()
            .take(1)
            .for_each(|first| *first = text::capitalised(first));
        drawn.contains(&index).then_some((heading, items))
    };
    let note = match count > most {
        true => format!(" {most} of {count} settings are drawn, and the tables have all."),
        false => String::new(),
    };
    (
        all.into_iter().enumerate().filter_map(panel).collect(),
        note,
    )
}

impl Plot<'_> {
    /// The charts, and the sentences that must follow their caption.
    pub(super) fn charts(&self, results: &Results, marks: &[Mark]) -> (Vec<Chart>, String) {
        self.at_most(MOST_CHARTS, results, marks)
    }

    /// A mark's level of a factor. A plot that is not by method is of MJCP.
    fn level(&self, mark: &Mark, factor: Factor) -> Option<usize> {
        Some(mark.levels[self.by.iter().position(|&own| own == factor)?])
    }

    pub(super) fn at_most(
        &self,
        most: usize,
        results: &Results,
        marks: &[Mark],
    ) -> (Vec<Chart>, String) {
        let drawn = looks(results, self.series);
        let is_drawn = |mark: &&Mark| {
            let series = self.level(mark, self.series);
            mark.value.is_some()
                && drawn
                    .iter()
                    .any(|(level, _)| series.is_none_or(|own| own == *level))
        };
        let mut apart = self.by.to_vec();
        apart.retain(|factor| ![self.across, self.series, Factor::Named].contains(factor));
        let levels = |mark: &Mark| {
            Vec::from_iter(apart.iter().filter_map(|&factor| self.level(mark, factor)))
        };
        let (panels, left_out) =
            panels(results, &apart, marks.iter().filter(is_drawn), levels, most);

        let mut notes = self.notes(&Vec::from_iter(
            panels.iter().flat_map(|(_, marks)| marks).copied(),
        ));
        let count = results.levels(self.series).len();
        if drawn.len() < count {
            notes += &format!(
                " {} of {} are drawn.",
                drawn.len(),
                text::counted(count, &self.series.noun())
            );
        }
        let charts = panels
            .into_iter()
            .map(|panel| self.chart(results, panel, &drawn));
        (charts.collect(), notes + &left_out)
    }

    fn chart(
        &self,
        results: &Results,
        (heading, marks): Panel<Mark>,
        drawn: &[(usize, Look)],
    ) -> Chart {
        // Only the levels that have a value get a place.
        let mut used = Vec::from_iter(
            marks
                .iter()
                .filter_map(|mark| self.level(mark, self.across)),
        );
        used.sort_unstable();
        used.dedup();
        let levels = Vec::from_iter(
            used.iter()
                .map(|&level| &results.levels(self.across)[level]),
        );
        let positions: Option<Vec<f64>> = levels.iter().map(|level| level.position).collect();
        let is_named = |mark: &&Mark| {
            self.level(mark, Factor::Named)
                .is_some_and(|level| !results.label(Factor::Named, level).is_empty())
        };
        // A line between two names would suggest values between them.
        let style = match (self.style, &positions) {
            _ if marks.iter().any(is_named) => Style::Points,
            (Style::Lines, None) if self.rise != Rise::Logarithmic => Style::Bars,
            (style, _) => style,
        };
        let is_logarithmic = (self.across == Factor::Size && style != Style::Bars)
            && positions
                .as_ref()
                .is_some_and(|all| all[0] > 0.0 && all[all.len() - 1] >= WIDE_RANGE * all[0]);
        let place = |index: usize| Place {
            label: Some(levels[index].label.clone())
                .filter(|label| !label.is_empty())
                .unwrap_or("any".into()),
            position: match &positions {
                Some(all) if is_logarithmic => all[index].ln(),
                Some(all) => all[index],
                None => index as f64,
            },
        };
        let series = |&(level, look): &(usize, Look)| {
            let point = |mark: &&Mark| {
                let own = self
                    .level(mark, self.series)
                    .or(results.method(Method::Mjcp));
                own.filter(|&own| own == level)?;
                Some(Point {
                    place: used.binary_search(&self.level(mark, self.across)?).ok()?,
                    value: mark.value?,
                    interval: mark.interval,
                    doubtful: mark.doubtful,
                })
            };
            Series {
                label: match self.series == self.across {
                    true => String::new(),
                    false => results.label(self.series, level).to_owned(),
                },
                look,
                points: marks.iter().filter_map(point).collect(),
            }
        };
        Chart {
            style,
            rise: self.rise,
            heading,
            x_title: self.across.heading().to_owned()
                + if is_logarithmic { " (log scale)" } else { "" },
            y_title: self.y_title.into(),
            places: (0..levels.len()).map(place).collect(),
            series: drawn
                .iter()
                .map(series)
                .filter(|series| !series.points.is_empty())
                .collect(),
        }
    }

    fn notes(&self, marks: &[&Mark]) -> String {
        let mut notes = format!("{}.", self.sample.0.words(self.sample.1));
        notes += &resting_on(marks.iter().map(|mark| mark.networks));
        if marks.iter().any(|mark| mark.interval.is_some()) {
            notes += &format!(" Whiskers: {}.", self.whiskers);
        }
        if marks.iter().any(|mark| mark.doubtful) {
            notes += &format!(" Open marks: {DOUBT}.");
        }
        notes
    }
}

/// A sentence on the numbers of networks behind a chart's values, with a space before it.
pub(super) fn resting_on(networks: impl Iterator<Item = usize> + Clone) -> String {
    let (Some(fewest), Some(most)) = (networks.clone().min(), networks.max()) else {
        return String::new();
    };
    let from = if fewest < most {
        format!("{} to ", text::grouped(fewest))
    } else {
        String::new()
    };
    format!(
        " Each value rests on {from}{}.",
        text::counted(most, "network")
    )
}

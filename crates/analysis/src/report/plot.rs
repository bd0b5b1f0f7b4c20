//! Charts of groups, with the notes that their captions need.

use super::factor::Factor;
use super::group::{Estimate, Group};
use super::results::Results;
use super::tally::{DOUBT, Tally};
use crate::figure::chart::{Chart, Place, Point, Series, Style};
use crate::figure::ink::{Look, Palette};
use crate::text;

/// Sizes go on a logarithmic axis once the largest is this many times the smallest.
const WIDE_RANGE: f64 = 8.0;

pub(super) const MEAN_WHISKERS: &str =
    "95% intervals over networks, unless these are too few or all alike";

/// One value of a chart.
pub(super) struct Mark {
    pub place: usize,
    pub series: usize,
    pub value: Option<f64>,
    pub interval: Option<[f64; 2]>,
    pub networks: usize,
    pub doubtful: bool,
}

impl Mark {
    /// The mark of a group whose first level is its place, and whose last is its series.
    pub(super) fn of(group: &Group, estimate: Estimate) -> Self {
        Self {
            place: group.levels[0],
            series: group.levels[group.levels.len() - 1],
            value: estimate.mean,
            interval: estimate.interval,
            networks: estimate.networks,
            doubtful: group.tally.is_doubtful(),
        }
    }
}

/// A chart whose places and series are the levels of two factors, or both of one.
pub(super) struct Plot<'a> {
    pub style: Style,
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
            .parse::<spansweep_design::Method>();
        match (factor, method) {
            (Factor::Method, Ok(method)) => (level, palette.look(method as usize)),
            _ => (level, palette.look(index)),
        }
    };
    let drawn = spread(results.levels(factor).len(), palette.colours().len());
    drawn.into_iter().enumerate().map(look).collect()
}

impl Plot<'_> {
    /// The chart, and the sentences that must follow its caption.
    pub(super) fn chart(&self, results: &Results, marks: &[Mark]) -> (Chart, String) {
        let levels = results.levels(self.across);
        let positions: Option<Vec<f64>> = levels.iter().map(|level| level.position).collect();
        // A line between two names would suggest values between them.
        let style = match (self.style, &positions) {
            (Style::Lines, None) => Style::Bars,
            (style, _) => style,
        };
        let is_logarithmic = (self.across == Factor::Size && style != Style::Bars)
            && positions
                .as_ref()
                .is_some_and(|all| all[0] > 0.0 && all[all.len() - 1] >= WIDE_RANGE * all[0]);
        let place = |index: usize| Place {
            label: levels[index].label.clone(),
            position: match &positions {
                Some(all) if is_logarithmic => all[index].ln(),
                Some(all) => all[index],
                None => index as f64,
            },
        };
        let drawn = looks(results, self.series);
        let series = |&(level, look): &(usize, Look)| {
            let point = |mark: &Mark| {
                Some(Point {
                    place: mark.place,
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
                points: marks
                    .iter()
                    .filter(|mark| mark.series == level)
                    .filter_map(point)
                    .collect(),
            }
        };
        let chart = Chart {
            style,
            x_title: self.across.heading().to_owned()
                + if is_logarithmic { " (log scale)" } else { "" },
            y_title: self.y_title.into(),
            places: (0..levels.len()).map(place).collect(),
            series: drawn
                .iter()
                .map(series)
                .filter(|series| !series.points.is_empty())
                .collect(),
        };
        let is_drawn = |mark: &&Mark| {
            mark.value.is_some() && drawn.iter().any(|(level, _)| *level == mark.series)
        };
        let mut notes = self.notes(&marks.iter().filter(is_drawn).collect::<Vec<_>>());
        let count = results.levels(self.series).len();
        if drawn.len() < count {
            notes += &format!(
                " {} of {} are drawn.",
                drawn.len(),
                text::counted(count, &self.series.noun())
            );
        }
        (chart, notes)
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

//! The report as content, before it becomes a page, files or terminal text.

use super::factor::Factor;
use super::group::{Estimate, Group};
use super::results::Results;
use super::tally::{DOUBT, Tally};
use crate::error::Result;
use crate::figure::chart::{Chart, Place, Point, Series, Style};
use crate::figure::ink::COLOURS;
use crate::stats::FEWEST_NETWORKS;
use crate::table::Table;
use crate::text;

pub(super) struct Figure {
    /// The stem of its file's name.
    pub name: String,
    pub caption: String,
    pub svg: String,
}

pub(super) enum Block {
    Text(String),
    Figure(Figure),
    Table(Table),
    /// A table that the page keeps closed until it is asked for.
    Folded(Table),
    /// A table that is written as files only, to keep the page short.
    Filed(Table),
}

pub(super) struct Section {
    pub title: &'static str,
    pub blocks: Vec<Block>,
}

#[derive(Default)]
pub(super) struct Document {
    /// What the campaign holds, in a sentence.
    pub overview: String,
    pub findings: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether any value is marked for its wide gaps.
    pub has_doubts: bool,
    pub sections: Vec<Section>,
    /// The tables that the terminal shows.
    pub digest: Vec<Table>,
}

impl Document {
    /// Starts a section. One that stays empty is not shown.
    pub(super) fn section(&mut self, title: &'static str) {
        self.sections.push(Section {
            title,
            blocks: Vec::new(),
        });
    }

    pub(super) fn push(&mut self, block: Block) {
        if let Some(section) = self.sections.last_mut() {
            section.blocks.push(block);
        }
    }

    /// Adds a table as the kind of block that `place` makes, unless it is empty.
    pub(super) fn table(&mut self, place: fn(Table) -> Block, mut table: Table) {
        if table.is_flagged() {
            self.has_doubts = true;
            table = table.noting(&format!("† Here {DOUBT}."));
        }
        if !table.is_empty() {
            self.push(place(table));
        }
    }

    pub(super) fn chart(&mut self, name: &str, caption: &str, chart: &Chart) -> Result<()> {
        if !chart.is_empty() {
            self.push(Block::Figure(Figure {
                name: name.into(),
                caption: caption.into(),
                svg: chart.svg(caption)?,
            }));
        }
        Ok(())
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.sections.iter().flat_map(|section| &section.blocks)
    }
}

/// The note under a table of bootstrap intervals.
pub(super) fn interval_note() -> String {
    format!(
        "Intervals resample networks; none is given for fewer than {FEWEST_NETWORKS} networks, or where all have the same value."
    )
}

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
    /// The mark of a group whose first two levels are its place and its series.
    pub(super) fn of(group: &Group, estimate: Estimate) -> Self {
        Self {
            place: group.levels[0],
            series: group.levels[1],
            value: estimate.mean,
            interval: estimate.interval,
            networks: estimate.networks,
            doubtful: group.tally.is_doubtful(),
        }
    }
}

pub(super) const BOOTSTRAP_WHISKERS: &str =
    "95% bootstrap intervals over networks, unless these are too few or all alike";

/// A chart whose places and series are the levels of two factors.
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

impl Plot<'_> {
    pub(super) fn chart(&self, results: &Results, marks: &[Mark]) -> Chart {
        let levels = results.levels(self.across);
        let is_numeric = levels.iter().all(|level| level.position.is_some());
        let place = |index: usize| Place {
            label: levels[index].label.clone(),
            position: levels[index]
                .position
                .filter(|_| is_numeric)
                .unwrap_or(index as f64),
            networks: marks
                .iter()
                .filter(|mark| mark.place == index)
                .map(|mark| mark.networks)
                .max()
                .unwrap_or(0),
        };
        let count = results.levels(self.series).len();
        let drawn = spread(count, COLOURS.len() - 1);
        let series = |(look, &index): (usize, &usize)| {
            let point = |mark: &Mark| {
                Some(Point {
                    place: mark.place,
                    value: mark.value?,
                    interval: mark.interval,
                    doubtful: mark.doubtful,
                })
            };
            Series {
                label: results.label(self.series, index).to_owned(),
                look,
                points: marks
                    .iter()
                    .filter(|mark| mark.series == index)
                    .filter_map(point)
                    .collect(),
            }
        };
        let series: Vec<Series> = drawn
            .iter()
            .enumerate()
            .map(series)
            .filter(|series| !series.points.is_empty())
            .collect();

        let points = || series.iter().flat_map(|series| &series.points);
        let mut note = format!("{}.", self.sample.0.words(self.sample.1));
        if points().any(|point| point.interval.is_some()) {
            note += &format!(" Whiskers: {}.", self.whiskers);
        }
        if points().any(|point| point.doubtful) {
            note += &format!(" Open marks: {DOUBT}.");
        }
        if drawn.len() < count {
            note += &format!(
                " {} of {} are drawn.",
                drawn.len(),
                text::counted(count, &self.series.noun())
            );
        }
        Chart {
            // A line between two names would suggest values between them.
            style: if !is_numeric && self.style == Style::Lines {
                Style::Bars
            } else {
                self.style
            },
            x_title: self.across.heading().into(),
            y_title: self.y_title.into(),
            places: (0..levels.len()).map(place).collect(),
            series,
            note,
        }
    }
}

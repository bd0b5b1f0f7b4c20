//! Performance profiles, and the excess against time.

use super::runs::{Contest, Problem, Run, SAME, by_network, means, over_seeds, runs_of};
use super::{Comparison, EXCESS, MEANS};
use crate::figure::chart::{Chart, Place, Point, Rise, Series, Style};
use crate::figure::grid::MOST_CHARTS;
use crate::figure::ink::Palette;
use crate::report::document::{Block, Document};
use crate::report::group::Estimate;
use crate::report::plot::{Panel, panels, resting_on, spread};
use crate::report::traces::{self, FIRST_STEP, TIME_TITLE, TimeAxis};
use crate::table::{Format, Table};
use crate::text;

/// One contender's value at one place along a chart.
pub(super) struct Value<'a> {
    pub contest: &'a Contest,
    pub contender: usize,
    pub at: f64,
    pub estimate: Estimate,
}

/// How values become a figure.
pub(super) struct Layout<'a> {
    pub style: Style,
    pub titles: [&'a str; 2],
    pub places: &'a dyn Fn() -> Vec<Place>,
    pub place: &'a dyn Fn(f64) -> usize,
}

impl Comparison<'_> {
    /// The contenders that figures have colours for.
    pub(super) fn drawn(&self) -> Vec<usize> {
        spread(self.runs.contenders.len(), Palette::Engines.colours().len())
    }

    /// A chart for each contest, with a series for each contender. Only bars get whiskers.
    pub(super) fn charts(&self, values: &[Value], layout: &Layout) -> (Vec<Chart>, String) {
        let levels = |value: &Value| value.contest.levels.clone();
        let (panels, mut notes) = panels(self.cells, &self.runs.by, values, levels, MOST_CHARTS);
        let (drawn, has_bars) = (self.drawn(), layout.style == Style::Bars);
        if drawn.len() < self.runs.contenders.len() {
            notes += &format!(
                " {} of {} engines are drawn.",
                drawn.len(),
                self.runs.contenders.len()
            );
        }
        let chart = |(heading, values): Panel<Value>| {
            let point = |value: &&Value| {
                Some(Point {
                    place: (layout.place)(value.at),
                    value: value.estimate.mean?,
                    interval: value.estimate.interval.filter(|_| has_bars),
                    doubtful: false,
                })
            };
            let series = |(index, &contender): (usize, &usize)| Series {
                label: if has_bars {
                    String::new()
                } else {
                    self.name(contender)
                },
                look: Palette::Engines.look(index),
                points: values
                    .iter()
                    .filter(|value| value.contender == contender)
                    .filter_map(point)
                    .collect(),
            };
            let series = drawn.iter().enumerate().map(series);
            Chart {
                style: layout.style,
                rise: Rise::From(0.0),
                heading,
                x_title: layout.titles[0].into(),
                y_title: layout.titles[1].into(),
                places: (layout.places)(),
                series: series.filter(|series| !series.points.is_empty()).collect(),
            }
        };
        let networks = resting_on(values.iter().map(|value| value.estimate.networks));
        (
            panels.into_iter().map(chart).collect(),
            format!("{MEANS}{networks}{notes}"),
        )
    }

    /// The values as a table, with the key and the heading of their places and of themselves.
    fn table(
        &self,
        [name, title]: [&str; 2],
        values: &[Value],
        at: [&str; 2],
        [key, heading]: [&str; 2],
    ) -> Table {
        let row = |value: &Value| {
            (self.row(value.contest, value.contender))
                .number(at[0], at[1], Format::UpTo(3), Some(value.at))
                .count("networks", "Networks", value.estimate.networks)
                .number(key, heading, Format::Fixed(2), value.estimate.mean)
                .interval(key, "95% interval", 2, value.estimate.interval)
        };
        Table::new(name, title, values.iter().map(row)).noting(MEANS)
    }
}

/// The share of runs whose measure is within each of some limits.
struct Profile {
    name: &'static str,
    title: &'static str,
    caption: &'static str,
    /// The key and the heading of the limits.
    along: [&'static str; 2],
    limits: &'static [f64],
    measure: fn(&Problem, &Run) -> Option<f64>,
}

const PROFILES: [Profile; 2] = [
    Profile {
        name: "engine-profile",
        title: "Performance profile of the designs",
        caption: "the share of each engine's runs that end within an excess over the best known objective. A run with \
                  no design is within none.",
        along: ["excess_percent", "Excess of at most (%)"],
        limits: &[
            0.0, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0,
        ],
        measure: |_, run| run.excess,
    },
    Profile {
        name: "engine-time-profile",
        title: "Performance profile of the time",
        caption: "the share of each engine's runs that reach the best known objective within a multiple of the time \
                  of the fastest run on the same problem. A run with no trace reaches it when it ends.",
        along: ["time_ratio", "Times the fastest"],
        limits: &[
            1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0, 512.0, 1024.0,
        ],
        measure: |problem, run| {
            let time = |run: &Run| Some(run.time_to_best()?.max(traces::seconds(FIRST_STEP)));
            Some(
                time(run)?
                    / problem
                        .runs
                        .values()
                        .flatten()
                        .filter_map(time)
                        .reduce(f64::min)?,
            )
        },
    },
];

/// A profile has at least this many limits, and ends at the first that holds every run.
const FEWEST_LIMITS: usize = 5;

pub(super) fn add(comparison: &Comparison, document: &mut Document) {
    for profile in &PROFILES {
        profile.add(comparison, document);
    }
    against_time(comparison, document);
}

impl Profile {
    fn add(&self, comparison: &Comparison, document: &mut Document) {
        let problems = comparison.rivalries().flat_map(|(_, _, problems)| problems);
        let measures = problems.flat_map(|problem| {
            problem
                .runs
                .values()
                .flatten()
                .filter_map(move |run| (self.measure)(problem, run))
        });
        let largest = measures.fold(0.0, f64::max);
        let count = self.limits.partition_point(|&limit| limit < largest) + 1;
        let limits = &self.limits[..count.clamp(FEWEST_LIMITS, self.limits.len())];

        let mut values = Vec::new();
        for (contest, contenders, problems) in comparison.rivalries() {
            for contender in contenders {
                values.extend(limits.iter().map(|&at| {
                    let shares = by_network(&problems, |problem| {
                        let is_within = |run: &Run| {
                            (self.measure)(problem, run).is_some_and(|own| own <= at + SAME)
                        };
                        over_seeds(&problem.runs[&contender], |run| {
                            Some(100.0 * f64::from(is_within(run)))
                        })
                    });
                    let estimate = Estimate::of(&shares).within(0.0, 100.0);
                    Value {
                        contest,
                        contender,
                        at,
                        estimate,
                    }
                }));
            }
        }
        let place = |(limit, index): (&f64, u32)| Place {
            label: text::trimmed(*limit, 1),
            position: index.into(),
        };
        let layout = Layout {
            style: Style::Lines,
            titles: [self.along[1], "Runs (%)"],
            places: &|| limits.iter().zip(0..).map(place).collect(),
            place: &|at| limits.partition_point(|&limit| limit < at),
        };
        let caption = format!("{}: {} Higher is better.", self.title, self.caption);
        document.chart(self.name, &caption, comparison.charts(&values, &layout));
        let table = comparison.table(
            [self.name, self.title],
            &values,
            self.along,
            ["runs_percent", "Runs (%)"],
        );
        document.table(
            Block::Folded,
            table.noting(&text::capitalised(self.caption)),
        );
    }
}

fn against_time(comparison: &Comparison, document: &mut Document) {
    let mut values = Vec::new();
    for (contest, contenders, problems) in comparison.rivalries() {
        for contender in contenders {
            let mean = |measure: &dyn Fn(&Run) -> Option<f64>| {
                Estimate::of(&means(&problems, contender, measure))
            };
            let value = |at: f64, until: f64| Value {
                contest,
                contender,
                at,
                estimate: mean(&|run| run.excess.and(run.excess_at(until))).not_below_zero(),
            };
            let runs = runs_of(&problems, contender).filter(|run| run.excess.is_some());
            if runs.clone().all(|run| run.course.is_empty()) {
                let time = mean(&|run| run.excess.map(|_| run.seconds)).mean;
                values.extend(time.map(|time| value(time, f64::INFINITY)));
                continue;
            }
            let first = |run: &Run| {
                run.course
                    .first()
                    .map_or(run.seconds, |point| point[0].min(run.seconds))
            };
            let start = runs.clone().map(first).fold(0.0, f64::max);
            let end = runs.map(|run| run.seconds).fold(0.0, f64::max);
            let times = (traces::step(start)..=traces::step(end))
                .map(|step| traces::seconds(step).min(end));
            values.extend(times.map(|time| value(time, time)));
        }
    }
    let axis = TimeAxis::new(values.iter().map(|value| value.at));
    let layout = Layout {
        style: Style::Curves,
        titles: [TIME_TITLE, "Excess (%)"],
        places: &|| axis.places(),
        place: &|at| axis.place(at),
    };
    let (name, title) = (
        "engine-excess-by-time",
        "Excess over the best known against time",
    );
    let note = format!(
        "{EXCESS} A curve starts when every run that finds a design has one, and ends with the last run. An engine \
         with no traces is one point, at its mean time."
    );
    document.chart(
        name,
        &format!("{title}. {note}"),
        comparison.charts(&values, &layout),
    );
    let table = comparison.table(
        [name, title],
        &values,
        ["seconds", "Time (s)"],
        ["excess_percent", "Excess (%)"],
    );
    document.table(Block::Folded, table.noting(&note));
}

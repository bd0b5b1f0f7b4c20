//! How designs and bounds improved while cells were solved, from `trace.parquet`.

use std::collections::{BTreeMap, BTreeSet};

use polars::prelude::*;

use crate::error::Result;
use crate::figure::chart::{Chart, Point, Rise, Series, Style};
use crate::figure::grid::MOST_CHARTS;
use crate::figure::ink::Palette;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::plot::{Panel, panels, resting_on, spread};
use crate::report::results::{Results, UNIT};
use crate::report::traces::{self, FIRST_STEP, TIME_TITLE, TimeAxis, seconds};
use crate::stats::mean;
use crate::table::{Format, Row, Table};
use crate::text;

/// The places of the measures.
const COST: usize = 0;
const BOUND: usize = 1;
const ELIMINATED: usize = 2;

/// Each figure's measure, name, axis and caption.
const FIGURES: [(usize, &str, &str, &str); 3] = [
    (
        COST,
        "convergence",
        "Above the final cost (%)",
        "Cost of the best design as the search goes on, against that of each cell's final design.",
    ),
    (
        BOUND,
        "convergence-of-bound",
        "Bound against final cost (%)",
        "The lower bound as the search goes on, against the cost of each cell's final design. Zero is a proof.",
    ),
    (
        ELIMINATED,
        "convergence-of-elimination",
        "Spans eliminated (%)",
        "Share of spans that the best design eliminates as the search goes on. A curve that still moves at its end \
         has not settled, and a flat one is no proof.",
    ),
];

/// One cell's trace.
struct Course {
    unit: usize,
    spans: f64,
    /// The time of its last point.
    end: f64,
    /// The cost, the bound and the spans eliminated, from each step at which they changed.
    changes: BTreeMap<i32, [f64; 3]>,
}

impl Course {
    /// The cost and the bound against the final cost, and the share eliminated, all in percent.
    fn at(&self, step: i32) -> Option<[f64; 3]> {
        let last = self.changes.last_key_value()?.1[COST];
        let [cost, bound, eliminated] = *self.changes.range(..=step).next_back()?.1;
        let off = |value: f64| 100.0 * (value / last - 1.0);
        // A bound of zero is no bound yet.
        (bound > 0.0 && last > 0.0)
            .then(|| [off(cost), off(bound), 100.0 * eliminated / self.spans])
    }
}

/// The means over the networks of one size at one time.
struct Moment {
    levels: Vec<usize>,
    seconds: f64,
    cells: usize,
    networks: usize,
    means: [f64; 3],
}

pub(super) fn add(results: &Results, document: &mut Document) -> Result<()> {
    let method = results.levels(Factor::Method).len() - 1;
    let by = results.apart(&[Factor::Size]);
    let moments: Vec<Moment> = match courses(results, method, &by) {
        Ok(groups) => groups
            .iter()
            .flat_map(|(levels, courses)| moments(levels, courses))
            .collect(),
        Err(error) => {
            document
                .warnings
                .push(format!("Convergence is not drawn: {error}."));
            return Ok(());
        }
    };
    let method = results.label(Factor::Method, method);
    figures(results, &by, method, &moments, document);

    let row = |moment: &Moment| {
        let measure = |row: Row, (index, key, heading)| {
            row.number(
                key,
                heading,
                Format::Fixed(2),
                moment.means.get::<usize>(index).copied(),
            )
        };
        let row = (results.row(&by, &moment.levels))
            .number(
                "seconds",
                "Time (s)",
                Format::Fixed(3),
                Some(moment.seconds),
            )
            .count("networks", "Networks", moment.networks);
        [
            (COST, "cost_percent", "Design against the final cost (%)"),
            (
                BOUND,
                "lower_bound_percent",
                "Bound against the final cost (%)",
            ),
            (ELIMINATED, "eliminated_percent", "Spans eliminated (%)"),
        ]
        .into_iter()
        .fold(row, measure)
    };
    let title = format!("Convergence of {method} by network size");
    document.table(
        Block::Folded,
        Table::new("convergence", &title, moments.iter().map(row)),
    );
    Ok(())
}

fn figures(
    results: &Results,
    by: &[Factor],
    method: &str,
    moments: &[Moment],
    document: &mut Document,
) {
    // A series is a size, or a named network.
    let size = by.len() - 1 - usize::from(results.has_named());
    let sizes = Vec::from_iter(BTreeSet::from_iter(
        moments.iter().map(|moment| &moment.levels[size..]),
    ));
    let sizes = Vec::from_iter(
        spread(sizes.len(), Palette::Sizes.colours().len())
            .into_iter()
            .map(|index| sizes[index]),
    );
    let drawn = moments
        .iter()
        .filter(|moment| sizes.contains(&&moment.levels[size..]));
    let (panels, left_out) = panels(
        results,
        by,
        drawn,
        |moment| moment.levels[..size].to_vec(),
        MOST_CHARTS,
    );
    let drawn = || panels.iter().flat_map(|(_, moments)| moments);
    let cells = BTreeMap::from_iter(drawn().map(|moment| (&moment.levels, moment.cells)));
    let notes = format!(
        "Means over {}, from when all of a size have a design and a bound. A cell that has ended keeps its last \
         values, which designs shared between cells may have bettered since.{}{left_out}",
        text::counted(cells.values().sum(), &format!("traced {method} cell")),
        resting_on(drawn().map(|moment| moment.networks)),
    );
    let axis = TimeAxis::new(drawn().map(|moment| moment.seconds));
    for (measure, name, y_title, caption) in FIGURES {
        let point = |moment: &&Moment| Point {
            place: axis.place(moment.seconds),
            value: moment.means[measure],
            interval: None,
            doubtful: false,
        };
        let chart = |(heading, moments): &Panel<Moment>| {
            let series = |(index, own): (usize, &&[usize])| Series {
                label: match own
                    .get(1)
                    .map_or("", |&name| results.label(Factor::Named, name))
                {
                    "" => format!("{} nodes", results.label(Factor::Size, own[0])),
                    name => name.into(),
                },
                look: Palette::Sizes.look(index),
                points: moments
                    .iter()
                    .filter(|moment| moment.levels[size..] == **own)
                    .map(point)
                    .collect(),
            };
            Chart {
                style: Style::Curves,
                rise: Rise::From(0.0),
                heading: heading.clone(),
                x_title: TIME_TITLE.into(),
                y_title: y_title.into(),
                places: axis.places(),
                series: sizes.iter().enumerate().map(series).collect(),
            }
        };
        document.chart(
            name,
            caption,
            (panels.iter().map(chart).collect(), notes.clone()),
        );
    }
}

/// The traces of the cells of one method, by their levels of `by`.
fn courses(
    results: &Results,
    method: usize,
    by: &[Factor],
) -> Result<BTreeMap<Vec<usize>, Vec<Course>>> {
    let values = [col(UNIT), col("spans"), Factor::Method.code()].into_iter();
    let columns = results.values(
        lit(true),
        &Vec::from_iter(values.chain(by.iter().map(|factor| factor.code()))),
    )?;
    let whole = |column: usize, row: usize| columns[column][row].unwrap_or(0.0) as usize;
    let mut courses = BTreeMap::new();
    traces::read(results, &mut |row, reading| {
        if let (true, Some(bound), Some(eliminated)) =
            (whole(2, row) == method, reading.bound, reading.eliminated)
        {
            let course = courses.entry(row).or_insert_with(|| Course {
                unit: whole(0, row),
                spans: whole(1, row).max(1) as f64,
                end: seconds(FIRST_STEP),
                changes: BTreeMap::new(),
            });
            course.end = reading.seconds.max(course.end);
            (course.changes).insert(
                traces::step(reading.seconds),
                [reading.objective, bound, eliminated],
            );
        }
    })?;
    let mut groups: BTreeMap<Vec<usize>, Vec<Course>> = BTreeMap::new();
    for (row, course) in courses
        .into_iter()
        .filter(|(_, course)| course.at(i32::MAX).is_some())
    {
        groups
            .entry(
                (3..columns.len())
                    .map(|column| whole(column, row))
                    .collect(),
            )
            .or_default()
            .push(course);
    }
    Ok(groups)
}

/// The steps at which every one of these cells has values, up to the end of the last.
fn moments(levels: &[usize], courses: &[Course]) -> Vec<Moment> {
    let mut networks: BTreeMap<usize, Vec<&Course>> = BTreeMap::new();
    let (mut last, mut end) = (i32::MIN, 0.0);
    for course in courses {
        networks.entry(course.unit).or_default().push(course);
        end = course.end.max(end);
        last = course
            .changes
            .keys()
            .next_back()
            .map_or(last, |&step| step.max(last));
    }
    let means = |values: Vec<[f64; 3]>| {
        let [cost, bound, eliminated] = [COST, BOUND, ELIMINATED]
            .map(|index| mean(&values.iter().map(|value| value[index]).collect::<Vec<_>>()));
        Some([cost?, bound?, eliminated?])
    };
    let moment = |step: i32| {
        let network = |cells: &Vec<&Course>| {
            means(
                cells
                    .iter()
                    .map(|course| course.at(step))
                    .collect::<Option<_>>()?,
            )
        };
        Some(Moment {
            levels: levels.to_vec(),
            cells: courses.len(),
            // Past the end of the last cell, a curve would look settled.
            seconds: seconds(step).min(end),
            networks: networks.len(),
            means: means(networks.values().map(network).collect::<Option<_>>()?)?,
        })
    };
    (FIRST_STEP..=last).filter_map(moment).collect()
}

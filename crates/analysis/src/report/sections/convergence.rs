//! How designs and bounds improved while cells were solved, from `trace.parquet`.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use polars::prelude::*;

use crate::error::{Query, Result};
use crate::figure::chart::{Chart, Place, Point, Series, Style};
use crate::figure::ink::Look;
use crate::format::TRACE_FILE;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::plot::{looks, resting_on};
use crate::report::results::{Results, UNIT};
use crate::report::source::{Source, numbers, texts, typed};
use crate::stats::mean;
use crate::table::{Format, Row, Table};
use crate::text;

/// Times are looked at in steps, with this many for each factor of ten, from a millisecond on.
const STEPS_PER_DECADE: i32 = 8;
const FIRST_STEP: i32 = -3 * STEPS_PER_DECADE;
const ROWS_AT_A_TIME: usize = 500_000;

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

fn seconds(step: i32) -> f64 {
    10_f64.powf(f64::from(step) / f64::from(STEPS_PER_DECADE))
}

/// One cell's trace.
struct Course {
    size: usize,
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
    size: usize,
    seconds: f64,
    networks: usize,
    means: [f64; 3],
}

pub(in crate::report) fn add(results: &Results, dir: &Path, document: &mut Document) -> Result<()> {
    if !dir.join(TRACE_FILE).exists() {
        return Ok(());
    }
    let method = results.levels(Factor::Method).len() - 1;
    let courses = match courses(results, method, dir) {
        Ok(courses) => courses,
        Err(error) => {
            document
                .warnings
                .push(format!("Convergence is not drawn: {error}."));
            return Ok(());
        }
    };
    let sizes = 0..results.levels(Factor::Size).len();
    let moments: Vec<Moment> = sizes.flat_map(|size| moments(&courses, size)).collect();
    let mut sizes = looks(results, Factor::Size);
    sizes.retain(|(size, _)| moments.iter().any(|moment| moment.size == *size));
    let is_drawn = |size: usize| sizes.iter().any(|(drawn, _)| *drawn == size);
    let drawn = || moments.iter().filter(|moment| is_drawn(moment.size));

    let method = results.label(Factor::Method, method);
    let notes = format!(
        "Means over {}, from when all of a size have a design and a bound. A cell that has ended keeps its last \
         values, which designs shared between cells may have bettered since.{}",
        text::counted(
            courses
                .iter()
                .filter(|course| is_drawn(course.size))
                .count(),
            &format!("traced {method} cell")
        ),
        resting_on(drawn().map(|moment| moment.networks)),
    );
    let mut times: Vec<f64> = drawn().map(|moment| moment.seconds).collect();
    times.sort_by(f64::total_cmp);
    if let (Some(&first), Some(&last)) = (times.first(), times.last()) {
        // The axis has at least two numbers.
        let [first, last] = [first, last].map(|time| time.log10().floor() as i32);
        let decades: Vec<f64> = (first..=last.max(first + 1))
            .map(|power| seconds(power * STEPS_PER_DECADE))
            .collect();
        times.extend(&decades);
        times.sort_by(f64::total_cmp);
        times.dedup();
        let place = |time: &f64| Place {
            label: match decades.contains(time) {
                true => text::trimmed(*time, 3),
                false => String::new(),
            },
            position: time.log10(),
        };
        for (measure, name, y_title, caption) in FIGURES {
            let point = |moment: &Moment| Point {
                place: times.partition_point(|&time| time < moment.seconds),
                value: moment.means[measure],
                interval: None,
                doubtful: false,
            };
            let series = |&(size, look): &(usize, Look)| Series {
                label: format!("{} nodes", results.label(Factor::Size, size)),
                look,
                points: drawn()
                    .filter(|moment| moment.size == size)
                    .map(point)
                    .collect(),
            };
            let chart = Chart {
                style: Style::Curves,
                x_title: "Time (s, log scale)".into(),
                y_title: y_title.into(),
                places: times.iter().map(place).collect(),
                series: sizes.iter().map(series).collect(),
            };
            document.chart(name, caption, (chart, notes.clone()));
        }
    }

    let row = |moment: &Moment| {
        let measure = |row: Row, (index, key, heading)| {
            row.number(
                key,
                heading,
                Format::Fixed(2),
                moment.means.get::<usize>(index).copied(),
            )
        };
        let row = (results.row(&[Factor::Size], &[moment.size]))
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

/// The traces of the cells of one method, in the order of the cells.
fn courses(results: &Results, method: usize, dir: &Path) -> Result<Vec<Course>> {
    let cells = results
        .cells()
        .filter(Factor::Method.is(method))
        .collect()
        .query()?;
    let column = |name: &str| -> Result<Vec<f64>> {
        Ok(numbers(&cells, name)
            .query()?
            .into_iter()
            .map(Option::unwrap_or_default)
            .collect())
    };
    let (sizes, units, spans) = (
        column(&Factor::Size.code_name())?,
        column(UNIT)?,
        column("spans")?,
    );
    let course = |row: usize| Course {
        size: sizes[row] as usize,
        unit: units[row] as usize,
        spans: spans[row].max(1.0),
        end: seconds(FIRST_STEP),
        changes: BTreeMap::new(),
    };
    let mut courses: Vec<Course> = (0..cells.height()).map(course).collect();
    let rows: HashMap<&str, usize> = texts(&cells, "job_key")
        .query()?
        .into_iter()
        .zip(0..)
        .collect();

    let measures = ["seconds", "cost", "lower_bound", "spans_eliminated"];
    let open = || Source::open(dir.join(TRACE_FILE));
    for start in (0..open()?.rows).step_by(ROWS_AT_A_TIME) {
        let points = open()?.read(
            &typed(&["job_key"], &measures),
            Some((start, ROWS_AT_A_TIME)),
        )?;
        let columns = measures.iter().map(|name| numbers(&points, name));
        let columns: Vec<_> = columns.collect::<PolarsResult<_>>().query()?;
        for (point, key) in texts(&points, "job_key").query()?.into_iter().enumerate() {
            let values = [0, 1, 2, 3].map(|index| columns[index][point]);
            if let (Some(&row), [Some(time), Some(cost), Some(bound), Some(eliminated)]) =
                (rows.get(key), values)
            {
                let step = (f64::from(STEPS_PER_DECADE) * time.log10()).ceil() as i32;
                courses[row].end = time.max(courses[row].end);
                courses[row]
                    .changes
                    .insert(step.max(FIRST_STEP), [cost, bound, eliminated]);
            }
        }
    }
    courses.retain(|course| course.at(i32::MAX).is_some());
    Ok(courses)
}

/// The steps at which every cell of this size has values, up to the end of the last.
fn moments(courses: &[Course], size: usize) -> Vec<Moment> {
    let mut networks: BTreeMap<usize, Vec<&Course>> = BTreeMap::new();
    let (mut last, mut end) = (i32::MIN, 0.0);
    for course in courses.iter().filter(|course| course.size == size) {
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
            size,
            // Past the end of the last cell, a curve would look settled.
            seconds: seconds(step).min(end),
            networks: networks.len(),
            means: means(networks.values().map(network).collect::<Option<_>>()?)?,
        })
    };
    (FIRST_STEP..=last).filter_map(moment).collect()
}

//! Cost against the number of spans dropped, where a sweep bounds that number.

use std::collections::BTreeSet;

use polars::prelude::*;
use spansweep_design::Method;
use spansweep_sweep::Status;

use crate::error::Result;
use crate::figure::chart::{Chart, Place, Point, Rise, Series, Style};
use crate::figure::grid::MOST_CHARTS;
use crate::figure::ink::Palette;
use crate::report::document::{Block, Document};
use crate::report::factor::{Factor, NO_BOUND};
use crate::report::input::{DOWNTIME, RESTORABILITY};
use crate::report::plot::{Panel, panels};
use crate::report::results::{Results, has_status};
use crate::report::tally::WIDE_GAP;
use crate::table::{Format, Table};
use crate::text;

const CAPTION: &str = "Cost against the number of spans dropped. A mark is the best design found, and its whisker \
                       reaches down to the proved bound. An open mark has a gap above 1%.";

/// One MJCP problem.
struct Cell {
    /// Its network, scheme and settings.
    levels: Vec<usize>,
    least: f64,
    most: f64,
    status: Status,
    cost: Option<f64>,
    bound: Option<f64>,
    eliminated: Option<f64>,
    restored: Option<f64>,
    downtime: Option<f64>,
}

impl Cell {
    fn asks(&self) -> String {
        match (self.least, self.most) {
            (0.0, NO_BOUND) => "any number".into(),
            (least, NO_BOUND) => format!("at least {least}"),
            (least, most) if least == most => format!("exactly {most}"),
            (0.0, most) => format!("at most {most}"),
            (least, most) => format!("{least} to {most}"),
        }
    }
}

/// `results` has a cell whose count is bounded.
pub(super) fn add(results: &Results, document: &mut Document) -> Result<()> {
    let mut by = results.apart(&[Factor::Network, Factor::Scheme]);
    by.retain(|factor| !Factor::COUNTS.contains(factor) && *factor != Factor::ROUNDING);
    let cells = cells(results, &by)?;
    let alike = || cells.chunk_by(|a, b| a.levels == b.levels);

    let rows = alike().flat_map(|cells| {
        let cheapest = cells.iter().filter_map(|cell| cell.cost).reduce(f64::min);
        let by = &by;
        cells.iter().map(move |cell| {
            let extra = (cell.cost.zip(cheapest)).map(|(own, least)| 100.0 * (own / least - 1.0));
            (results.row(by, &cell.levels))
                .text("asked", "Spans to drop", &cell.asks())
                .number("min_eliminated", "", Format::Fixed(0), Some(cell.least))
                .data_only()
                .number(
                    "max_eliminated",
                    "",
                    Format::Fixed(0),
                    Some(cell.most).filter(|&most| most < NO_BOUND),
                )
                .data_only()
                .text("status", "Status", cell.status.as_str())
                .number(
                    "spans_eliminated",
                    "Dropped",
                    Format::Fixed(0),
                    cell.eliminated,
                )
                .number("cost", "Cost", Format::UpTo(2), cell.cost)
                .number("lower_bound", "Bound", Format::UpTo(2), cell.bound)
                .number(
                    "extra_percent",
                    "Above the cheapest (%)",
                    Format::Fixed(1),
                    extra,
                )
                .number(
                    "restorability_percent",
                    "Restored after two cuts (%)",
                    Format::Fixed(1),
                    cell.restored,
                )
                .number(
                    DOWNTIME,
                    "Downtime (minutes a year)",
                    Format::UpTo(3),
                    cell.downtime,
                )
        })
    });
    let name = "cost-by-spans-dropped";
    let table = Table::new(name, "Cost against the number of spans dropped", rows);

    let shown = results.varying(&by);
    let own = |cell: &Cell| {
        let levels = by.iter().zip(&cell.levels);
        Vec::from_iter(
            levels.filter_map(|(factor, &level)| shown.contains(factor).then_some(level)),
        )
    };
    let (panels, left_out) = panels(results, &shown, &cells, own, MOST_CHARTS);
    let varied = Factor::COUNTS.map(|factor| {
        let levels = results.levels(factor).iter();
        levels.filter(|level| !level.label.is_empty()).count() > 1
    });
    let charts = Vec::from_iter(panels.into_iter().map(|panel| chart(panel, varied)));
    let count = |status: Status| cells.iter().filter(|cell| cell.status == status).count();
    let mut notes = String::new();
    if count(Status::Infeasible) > 0 {
        notes += "A cross marks a count that is proved infeasible.";
    }
    if count(Status::NoSolution) > 0 {
        let cells = text::counted(count(Status::NoSolution), "cell");
        notes += &format!(" A limit came before any design in {cells}, which get no mark.");
    }

    document.section("How many spans to drop");
    document.chart(name, CAPTION, (charts, notes + &left_out));
    document.digest_if_short(table.narrowed(&[
        "asked",
        "status",
        "spans_eliminated",
        "cost",
        "lower_bound",
    ]));
    document.table(Block::folded_if_long, table);
    Ok(())
}

/// In the order of their levels, and then of their bounds.
fn cells(results: &Results, by: &[Factor]) -> Result<Vec<Cell>> {
    let figures = [
        "cost",
        "best_lower_bound",
        "spans_eliminated",
        RESTORABILITY,
        DOWNTIME,
    ];
    let mut wanted = Vec::from_iter(Factor::COUNTS.map(|factor| col(factor.key()).first()));
    wanted.extend(figures.map(|name| col(name).first()));
    let is_own = |&status: &Status| has_status(status).cast(DataType::Float64).first();
    wanted.extend(Status::ALL.iter().map(is_own));
    let all = [by, &Factor::COUNTS].concat();
    let found = results.aggregates(results.is_method(Method::Mjcp), &all, &wanted)?;
    let cells = found.into_iter().filter_map(|cell| {
        let (&[least, most, cost, bound, eliminated, restored, downtime], statuses) =
            cell.values.split_first_chunk()?;
        Some(Cell {
            levels: cell.levels[..by.len()].to_vec(),
            least: least?,
            most: most?,
            status: Status::ALL[statuses.iter().position(|&is| is == Some(1.0))?],
            cost,
            bound,
            eliminated,
            restored: restored.map(|share| 100.0 * share),
            downtime,
        })
    });
    // Two axes also pair a least count with a lower most, which asks for nothing.
    Ok(cells.filter(|cell| cell.least <= cell.most).collect())
}

/// A curve along each bound that is `varied` while the other is open or fixed, and one along both.
fn chart((heading, cells): Panel<Cell>, [least_varies, most_varies]: [bool; 2]) -> Chart {
    let count = |curve: usize, cell: &Cell| {
        let (count, is_on) = match curve {
            0 => (
                cell.least,
                least_varies && (!most_varies || cell.most == NO_BOUND),
            ),
            1 => (
                cell.most,
                most_varies && (!least_varies || cell.least == 0.0),
            ),
            _ => (
                cell.most,
                least_varies && most_varies && cell.least == cell.most,
            ),
        };
        (is_on && count < NO_BOUND).then_some(count as usize)
    };
    let mut curves = [0, 1, 2].map(|curve| {
        let own = cells
            .iter()
            .filter_map(|&cell| Some((count(curve, cell)?, cell)));
        Vec::from_iter(own)
    });
    (curves.iter_mut().filter(|curve| curve.len() < 2)).for_each(Vec::clear);
    let counts = BTreeSet::from_iter(curves.iter().flatten().map(|point| point.0));
    let point = |&(count, cell): &(usize, &Cell)| {
        let infeasible = (cell.status == Status::Infeasible).then_some(f64::INFINITY);
        let interval = cell
            .bound
            .zip(cell.cost)
            .filter(|(bound, cost)| bound < cost);
        Some(Point {
            place: counts.range(..count).count(),
            value: cell.cost.or(infeasible)?,
            interval: interval.map(Into::into),
            doubtful: (cell.cost).is_some_and(|cost| cell.bound < Some(cost * (1.0 - WIDE_GAP))),
        })
    };
    let labels = ["At least K", "At most K", "Exactly K"];
    let series = curves.iter().enumerate().map(|(index, curve)| Series {
        label: labels[index].into(),
        look: Palette::Others.look(index),
        points: curve.iter().filter_map(point).collect(),
    });
    let place = |&count: &usize| Place {
        label: count.to_string(),
        position: count as f64,
    };
    Chart {
        style: Style::Lines,
        rise: Rise::Fitted,
        heading,
        x_title: "Spans dropped, K".into(),
        y_title: "Cost".into(),
        places: counts.iter().map(place).collect(),
        series: series.filter(|own| !own.points.is_empty()).collect(),
    }
}

//! Bar and line charts with intervals, drawn by `plotters`.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::ink::{
    Area, COLOURS, Drawn, FAINT_INK, GRID, INK, SCALE, bar, font, marker, stroke, units, whisker,
    write,
};
use super::{WIDTH, document, text_width};
use crate::error::{Error, Result};
use crate::text;

const LEFT: f64 = 68.0;
const RIGHT: f64 = 14.0;
const PLOT_WIDTH: f64 = WIDTH as f64 - LEFT - RIGHT;
const PLOT_HEIGHT: f64 = 280.0;
const BELOW_PLOT: f64 = 62.0;
const LABEL_SIZE: f64 = 13.0;
const NOTE_SIZE: f64 = 11.0;
const LEGEND_ROW: f64 = 20.0;
const NOTE_ROW: f64 = 14.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Bars,
    /// Markers joined by lines.
    Lines,
    /// The same on a logarithmic axis.
    LogLines,
}

/// A place on the horizontal axis.
pub(crate) struct Place {
    pub label: String,
    /// Its coordinate. Bars ignore it, and stand evenly apart.
    pub position: f64,
    /// The number of networks behind the values there.
    pub networks: usize,
}

pub(crate) struct Point {
    /// An index into the chart's places.
    pub place: usize,
    pub value: f64,
    pub interval: Option<[f64; 2]>,
    /// Drawn open, for a value that wide gaps make doubtful.
    pub doubtful: bool,
}

pub(crate) struct Series {
    /// Empty if the chart has one series, which its axis names.
    pub label: String,
    /// Picks the colour and the marker, so that a thing looks the same in every chart.
    pub look: usize,
    pub points: Vec<Point>,
}

pub(crate) struct Chart {
    pub style: Style,
    pub x_title: String,
    pub y_title: String,
    pub places: Vec<Place>,
    pub series: Vec<Series>,
    /// The small print that must travel with the figure, such as its sample size.
    pub note: String,
}

impl Chart {
    pub(crate) fn is_empty(&self) -> bool {
        self.series.iter().all(|series| series.points.is_empty())
    }

    pub(crate) fn svg(&self, title: &str) -> Result<String> {
        let notes = text::wrapped(
            &self.note,
            (f64::from(WIDTH - 16) / (NOTE_SIZE * 0.48)) as usize,
        );
        let legend = self.legend();
        let top = legend.last().map_or(0.0, |(_, [_, y])| *y + 6.0) + LEGEND_ROW;
        let notes_top = top + PLOT_HEIGHT + BELOW_PLOT + NOTE_ROW / 2.0;
        let height = notes_top + notes.len() as f64 * NOTE_ROW;

        let mut svg = String::new();
        let mut paint = || -> Drawn {
            let size = (units(f64::from(WIDTH)) as u32, units(height) as u32);
            let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            for (series, (label, [x, y])) in self.series.iter().zip(&legend) {
                self.key(&area, series.look, [*x, *y])?;
                write(
                    &area,
                    label,
                    font(LABEL_SIZE, &INK),
                    HPos::Left,
                    [x + 25.0, *y],
                )?;
            }
            self.plot(&area, top)?;
            for (row, line) in notes.iter().enumerate() {
                write(
                    &area,
                    line,
                    font(NOTE_SIZE, &FAINT_INK),
                    HPos::Left,
                    [8.0, notes_top + row as f64 * NOTE_ROW],
                )?;
            }
            area.present()
        };
        paint().map_err(Error::internal)?;
        let body = svg
            .split_once('>')
            .map_or("", |(_, rest)| rest.trim().trim_end_matches("</svg>"));
        Ok(document(title, [WIDTH, height as u32], SCALE as u32, body))
    }

    fn has_bars(&self) -> bool {
        self.style == Style::Bars
    }

    /// Each series' label and where it starts, in rows above the plot.
    fn legend(&self) -> Vec<(String, [f64; 2])> {
        let (mut x, mut y) = (LEFT, 14.0);
        let entry = |series: &Series| {
            let label = text::shortened(&series.label, 36);
            let width = text_width(&label, LABEL_SIZE) + 52.0;
            if x + width > f64::from(WIDTH) + 20.0 {
                (x, y) = (LEFT, y + LEGEND_ROW);
            }
            x += width;
            (label, [x - width, y])
        };
        self.series
            .iter()
            .filter(|series| !series.label.is_empty())
            .map(entry)
            .collect()
    }

    fn key(&self, area: &Area, look: usize, [x, y]: [f64; 2]) -> Drawn {
        let at = |dx, dy| (units(x + dx), units(y + dy));
        if self.has_bars() {
            return bar(area, look, [at(4.0, -6.0), at(19.0, 5.0)], false);
        }
        area.draw(&PathElement::new(
            [at(0.0, 0.0), at(20.0, 0.0)],
            stroke(COLOURS[look % COLOURS.len()], 1.5),
        ))?;
        marker(area, look, at(10.0, 0.0), false)
    }

    fn height_of(&self, value: f64) -> f64 {
        // Zero has no logarithm, and shorter times than this mean nothing.
        if self.style == Style::LogLines {
            value.max(1e-4).log10()
        } else {
            value
        }
    }

    fn y_axis(&self) -> Axis {
        let points = self.series.iter().flat_map(|series| &series.points);
        let values =
            points.flat_map(|point| point.interval.into_iter().flatten().chain([point.value]));
        let (low, high) = values
            .map(|value| self.height_of(value))
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        match self.style {
            Style::LogLines => Axis::logarithmic(low, high),
            Style::Bars => Axis::linear(low, high),
            Style::Lines => Axis::linear(low, high).with_room_below(),
        }
    }

    /// The horizontal axis, each place's coordinate, and the least distance between two.
    fn x_axis(&self) -> (Axis, Vec<f64>, f64) {
        let coordinate = |(index, place): (usize, &Place)| {
            if self.has_bars() {
                index as f64
            } else {
                place.position
            }
        };
        let positions: Vec<f64> = self.places.iter().enumerate().map(coordinate).collect();
        let mut sorted = positions.clone();
        sorted.sort_by(f64::total_cmp);
        let step = sorted
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .filter(|&d| d > 0.0)
            .reduce(f64::min)
            .unwrap_or(1.0);
        let (first, last) = (sorted[0], sorted[sorted.len() - 1]);
        let margin = (step / 2.0).max((last - first) * 0.03);
        let range = first - margin..last + margin;

        // A label that would run into the one before it is left out.
        let pixels = PLOT_WIDTH / (range.end - range.start);
        let longest = ((step * pixels / text_width("m", LABEL_SIZE)) as usize)
            .saturating_sub(1)
            .max(7);
        let mut free_from = f64::NEG_INFINITY;
        let tick = |(place, &at): (&Place, &f64)| {
            let label = text::printable(&text::shortened(&place.label, longest));
            let half = text_width(&label, LABEL_SIZE)
                .max(text_width(&place.networks.to_string(), NOTE_SIZE))
                / 2.0;
            let fits = at * pixels - half >= free_from;
            if fits {
                free_from = at * pixels + half + 5.0;
            }
            (at, if fits { label } else { String::new() })
        };
        let ticks = self.places.iter().zip(&positions).map(tick).collect();
        (Axis { range, ticks }, positions, step)
    }

    fn plot(&self, area: &Area, top: f64) -> Drawn {
        let ((x_axis, positions, step), y_axis) = (self.x_axis(), self.y_axis());
        let bottom = top + PLOT_HEIGHT;
        let frame = area.clone().shrink(
            (0, units(top)),
            (
                units(f64::from(WIDTH) - RIGHT),
                units(PLOT_HEIGHT + BELOW_PLOT),
            ),
        );
        let mut chart = ChartBuilder::on(&frame)
            .x_label_area_size(units(BELOW_PLOT))
            .y_label_area_size(units(LEFT))
            .build_cartesian_2d(x_axis.clone(), y_axis)?;
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(stroke(GRID, 0.75))
            .axis_style(stroke(INK, 0.75))
            .set_all_tick_mark_size(units(4.0))
            .label_style(font(LABEL_SIZE, &INK))
            .draw()?;
        let at = |x: f64, y: f64| chart.backend_coord(&(x, self.height_of(y)));

        let title = || font(LABEL_SIZE + 1.0, &INK);
        write(
            area,
            &self.x_title,
            title(),
            HPos::Center,
            [LEFT + PLOT_WIDTH / 2.0, bottom + 48.0],
        )?;
        write(
            area,
            &self.y_title,
            title().transform(FontTransform::Rotate270),
            HPos::Center,
            [14.0, top + PLOT_HEIGHT / 2.0],
        )?;
        if self.places.iter().any(|place| place.networks > 1) {
            let small = || font(NOTE_SIZE, &FAINT_INK);
            write(
                area,
                "networks",
                small(),
                HPos::Right,
                [LEFT - 4.0, bottom + 29.0],
            )?;
            for (place, (x, _)) in self
                .places
                .iter()
                .zip(&x_axis.ticks)
                .filter(|(_, tick)| !tick.1.is_empty())
            {
                let x = f64::from(at(*x, 1.0).0) / SCALE;
                write(
                    area,
                    &place.networks.to_string(),
                    small(),
                    HPos::Center,
                    [x, bottom + 29.0],
                )?;
            }
        }

        let pixel = (x_axis.range.end - x_axis.range.start) / PLOT_WIDTH;
        let count = self.series.len() as f64;
        let (width, spacing) = match self.style {
            Style::Bars => [(0.76 * step / count).min(70.0 * pixel); 2].into(),
            Style::Lines | Style::LogLines => {
                (0.0, (0.6 * step / count).clamp(2.0 * pixel, 6.0 * pixel))
            }
        };

        for (index, series) in self.series.iter().enumerate() {
            let x = |point: &Point| {
                positions[point.place] + (index as f64 - (count - 1.0) / 2.0) * spacing
            };
            let colour = COLOURS[series.look % COLOURS.len()];
            if !self.has_bars() {
                let line: Vec<_> = series
                    .points
                    .iter()
                    .map(|point| at(x(point), point.value))
                    .collect();
                area.draw(&PathElement::new(line, stroke(colour, 1.5)))?;
            }
            for point in &series.points {
                let x = x(point);
                if self.has_bars() {
                    let corners = [at(x - width * 0.47, 0.0), at(x + width * 0.47, point.value)];
                    bar(area, series.look, corners, point.doubtful)?;
                }
                if self.has_bars() && width / pixel >= 26.0 {
                    let (x, y) = at(
                        x,
                        point
                            .interval
                            .map_or(point.value, |[_, high]| high)
                            .max(0.0),
                    );
                    let label = text::fixed(point.value, 1);
                    write(
                        area,
                        &label,
                        font(NOTE_SIZE - 1.0, &INK),
                        HPos::Center,
                        [f64::from(x) / SCALE, f64::from(y) / SCALE - 7.0],
                    )?;
                }
                if let Some([low, high]) = point.interval {
                    whisker(
                        area,
                        if self.has_bars() { INK } else { colour },
                        at(x, low),
                        at(x, high),
                    )?;
                }
                if !self.has_bars() {
                    marker(area, series.look, at(x, point.value), point.doubtful)?;
                }
            }
        }
        Ok(())
    }
}

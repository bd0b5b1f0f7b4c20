//! Bar and line charts with intervals.

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, Pen, Text};
use super::font::{self, fitted, room};
use super::ink::{GRID, INK, Look, whisker};
use super::options::FigureWidth;
use crate::text;

pub(super) const EDGE: f64 = 3.0;
const TICK: f64 = 3.5;
/// From an axis to its labels.
const GAP: f64 = TICK + 2.5;
/// The most room that a slanted name gets, in a chart that stands alone.
const LONGEST_NAME: f64 = 240.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Bars,
    /// Markers joined by lines.
    Lines,
    /// Lines with a marker only at their end.
    Curves,
    /// Markers alone.
    Points,
}

/// A place on the horizontal axis.
pub(crate) struct Place {
    /// Empty for a place with no tick.
    pub label: String,
    /// Its coordinate, in rising order. Bars ignore it, and stand evenly apart.
    pub position: f64,
}

pub(crate) struct Point {
    /// An index into the chart's places.
    pub place: usize,
    /// Infinite for a case that is infeasible, which is drawn as a cross at the top.
    pub value: f64,
    pub interval: Option<[f64; 2]>,
    /// Drawn open, for a value that wide gaps make doubtful.
    pub doubtful: bool,
}

pub(crate) struct Series {
    /// Empty if the axes or the caption name it.
    pub label: String,
    pub look: Look,
    pub points: Vec<Point>,
}

/// The scale of the vertical axis.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rise {
    /// A linear one that takes in this value.
    From(f64),
    /// A linear one that fits this chart's values, whatever those beside it have.
    Fitted,
    Logarithmic,
}

pub(crate) struct Chart {
    pub style: Style,
    pub rise: Rise,
    /// Phrases that tell it from the charts beside it.
    pub heading: Vec<String>,
    pub x_title: String,
    pub y_title: String,
    pub places: Vec<Place>,
    pub series: Vec<Series>,
}

/// The plot's edges on the canvas, and its axes.
struct Frame {
    size: FigureWidth,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
    across: Axis,
    up: Axis,
    /// The least distance between two places, along `across`.
    step: f64,
}

impl Frame {
    fn x(&self, position: f64) -> f64 {
        self.left + self.across.share(position) * (self.right - self.left)
    }

    fn y(&self, height: f64) -> f64 {
        self.bottom - self.up.share(height) * (self.bottom - self.top)
    }

    fn step(&self) -> f64 {
        self.x(self.step) - self.x(0.0)
    }
}

impl Chart {
    pub(crate) fn is_empty(&self) -> bool {
        let mut points = self.series.iter().flat_map(|series| &series.points);
        !points.any(|point| point.value.is_finite())
    }

    /// The chart as one of `all`, which fill `columns`. Those of one measure share their axis.
    pub(super) fn draw(
        &self,
        all: &[Self],
        size: FigureWidth,
        columns: usize,
        height: f64,
    ) -> Canvas {
        let mut canvas = Canvas::new(size.pixels / columns as f64);
        let ((across, step), up) = (self.x_axis(), self.y_axis(all));
        let widest = up.widest(size.text());
        let left = EDGE + 1.6 * size.text() + widest + GAP;
        let lines =
            |chart: &Self| font::lines(&chart.heading, size.small_text(), canvas.width - EDGE);
        let (heading, line) = (lines(self), 1.25 * size.small_text());
        let most = all.iter().map(|chart| lines(chart).len()).max();
        let top = size.text() + line * most.unwrap_or(0) as f64;
        let mut frame = Frame {
            size,
            left,
            right: canvas.width - 2.0 * EDGE,
            top,
            bottom: top + height,
            across,
            up,
            step,
        };
        let longest = LONGEST_NAME / (all.len().div_ceil(columns) as f64).powf(1.3);
        let below = self.label_places(&mut canvas, &mut frame, longest) + 1.1 * size.text();
        let middle = |row: i32| EDGE + line * (f64::from(row) + 0.5);
        let heading = (heading.into_iter().zip(0..))
            .map(|(words, row)| (words, size.small_text(), middle(row)));
        let x_title = fitted(&self.x_title, size.text(), canvas.width - EDGE);
        for (words, size, y) in heading.chain([(x_title, size.text(), below)]) {
            let x = ((frame.left + frame.right) / 2.0)
                .min(canvas.width - room(&words, size) / 2.0 - 1.0);
            canvas.text(Text::new(&words, size, Anchor::Middle, [x, y]));
        }
        canvas.height = (below + 0.7 * size.text() + EDGE).ceil();
        self.rule(&mut canvas, &frame);
        self.plot(&mut canvas, &frame);
        canvas
    }

    pub(super) fn has_bars(&self) -> bool {
        self.style == Style::Bars
    }

    fn height_of(&self, value: f64) -> f64 {
        // Zero has no logarithm, and shorter times than this mean nothing.
        if self.rise == Rise::Logarithmic {
            value.max(1e-4).log10()
        } else {
            value
        }
    }

    fn y_axis(&self, all: &[Self]) -> Axis {
        let alike = all.iter().filter(|&chart| match self.rise {
            Rise::Fitted => std::ptr::eq(chart, self),
            _ => chart.y_title == self.y_title,
        });
        let points = (alike.flat_map(|chart| &chart.series)).flat_map(|series| &series.points);
        let values =
            points.flat_map(|point| point.interval.into_iter().flatten().chain([point.value]));
        let has_crosses = values.clone().any(f64::is_infinite);
        let (low, high) = values
            .filter(|value| value.is_finite())
            .map(|value| self.height_of(value))
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        match self.rise {
            Rise::Logarithmic => Axis::logarithmic(low, high),
            Rise::Fitted => {
                let mut axis = Axis::linear(low, high.max(1.01 * low));
                if has_crosses {
                    axis.range.end += 0.15 * (axis.range.end - axis.range.start);
                    axis.ticks.push((axis.range.end, "infeasible".into()));
                }
                axis.with_room_below()
            }
            Rise::From(_) if self.has_bars() => Axis::linear(low.min(0.0), high.max(0.0)),
            Rise::From(base) => Axis::linear(low.min(base), high.max(base)).with_room_below(),
        }
    }

    /// The horizontal axis, with a tick for each place, and the least distance between two.
    fn x_axis(&self) -> (Axis, f64) {
        let tick = |(index, place): (usize, &Place)| match self.has_bars() {
            true => (index as f64, place.label.clone()),
            false => (place.position, place.label.clone()),
        };
        let ticks: Vec<(f64, String)> = self.places.iter().enumerate().map(tick).collect();
        let steps = ticks.windows(2).map(|pair| pair[1].0 - pair[0].0);
        let step = steps
            .filter(|&step| step > 0.0)
            .reduce(f64::min)
            .unwrap_or(1.0);
        let (first, last) = (ticks[0].0, ticks[ticks.len() - 1].0);
        let margin = (step / 2.0).max((last - first) * 0.04);
        let range = first - margin..last + margin;
        (Axis { range, ticks }, step)
    }

    /// Writes the places' labels, and gives the height at which they end. Numbers that would run
    /// into each other are thinned out. Names are slanted, which may take room from the plot.
    fn label_places(&self, canvas: &mut Canvas, frame: &mut Frame, longest: f64) -> f64 {
        let size = frame.size.text();
        let is_name =
            |label: &str| label.contains(|c: char| !c.is_ascii_digit() && !".–".contains(c));
        let labels = || frame.across.ticks.iter().map(|(_, label)| label);
        let widest = frame.across.widest(size);
        if self.has_bars() && widest + 4.0 > frame.step() && labels().any(|label| is_name(label)) {
            return slant_names(canvas, frame, longest);
        }
        let (y, mut free_from) = (frame.bottom + GAP + size / 2.0, 0.0);
        for (at, label) in frame.across.ticks.iter().filter(|tick| !tick.1.is_empty()) {
            let half = room(label, size) / 2.0;
            let x = frame.x(*at).min(canvas.width - half - 1.0);
            if x - half >= free_from {
                canvas.text(Text::new(label, size, Anchor::Middle, [x, y]));
                free_from = x + half + 4.0;
            }
        }
        y + size / 2.0
    }

    /// The grid, the axes and their ticks, and the words on the vertical axis.
    fn rule(&self, canvas: &mut Canvas, frame: &Frame) {
        let [left, right, top, bottom] = [frame.left, frame.right, frame.top, frame.bottom];
        let (size, pen) = (frame.size.text(), Pen::new(INK, 0.75));
        let widest = frame.up.widest(size);
        for (at, label) in &frame.up.ticks {
            let y = frame.y(*at);
            canvas.line(&[[left, y], [right, y]], Pen::new(GRID, 0.75));
            canvas.line(&[[left - TICK, y], [left, y]], pen);
            canvas.text(Text::new(label, size, Anchor::End, [left - GAP, y]));
        }
        for (at, _) in frame.across.ticks.iter().filter(|tick| !tick.1.is_empty()) {
            let x = frame.x(*at);
            canvas.line(&[[x, bottom], [x, bottom + TICK]], pen);
        }
        canvas.line(&[[left, top], [left, bottom], [right, bottom]], pen);
        let beside = [left - GAP - widest - 1.05 * size, (top + bottom) / 2.0];
        canvas.text(Text::new(&self.y_title, size, Anchor::Middle, beside).turned(90.0));
    }

    fn plot(&self, canvas: &mut Canvas, frame: &Frame) {
        let weight = frame.size.weight();
        // Series that never meet at a place need not make room for each other.
        let meet = |place: usize| {
            let is_there =
                |series: &&Series| series.points.iter().any(|point| point.place == place);
            self.series.iter().filter(is_there).nth(1).is_some()
        };
        let is_crowded = (0..self.places.len()).any(meet);
        let lanes = if is_crowded { self.series.len() } else { 1 };
        let lane = frame.step() / lanes as f64;
        let spacing = match self.style {
            Style::Bars => (0.8 * lane).min(70.0),
            Style::Lines | Style::Points => (0.6 * lane).clamp(1.5, 5.0 * weight),
            Style::Curves => 0.0,
        };
        let y = |value: f64| frame.y(self.height_of(value));
        let points = || self.series.iter().flat_map(|series| &series.points);
        let has_room = |point: &Point| value_label(point, [0.0; 2], spacing, frame.size).is_some();
        let has_values = self.has_bars() && points().all(has_room);

        for (index, series) in self.series.iter().enumerate() {
            let aside = ((index % lanes) as f64 - (lanes - 1) as f64 / 2.0) * spacing;
            let x = |point: &Point| frame.x(frame.across.ticks[point.place].0) + aside;
            let at = |point: &Point| [x(point), y(point.value)];
            for run in series.points.split(|point| point.value.is_infinite()) {
                if matches!(self.style, Style::Lines | Style::Curves) && run.len() > 1 {
                    canvas.line(&Vec::from_iter(run.iter().map(at)), series.pen(frame.size));
                }
            }
            for (count, point) in (1..).zip(&series.points) {
                let [x, top] = at(point);
                if point.value.is_infinite() {
                    for [across, up] in
                        [[3.0, 3.0], [3.0, -3.0]].map(|arm| arm.map(|own| own * weight))
                    {
                        let ends = [[x - across, frame.top - up], [x + across, frame.top + up]];
                        canvas.line(&ends, series.pen(frame.size));
                    }
                    continue;
                }
                let mut pen = Pen::new(series.look.colour, weight);
                if self.has_bars() {
                    let corners = [[x - 0.47 * spacing, y(0.0)], [x + 0.47 * spacing, top]];
                    series.look.bar(canvas, corners, point.doubtful);
                    pen.colour = INK;
                }
                if let Some(ends) = point.interval {
                    let cap = (2.5 * weight).min(0.4 * spacing);
                    whisker(canvas, pen, x, ends.map(y), cap);
                }
                if has_values && let Some(label) = value_label(point, [x, top], spacing, frame.size)
                {
                    canvas.text(label);
                }
                if !self.has_bars() && (self.style != Style::Curves || count == series.points.len())
                {
                    series.look.marker(canvas, [x, top], weight, point.doubtful);
                }
            }
        }
    }
}

impl Series {
    pub(super) fn pen(&self, size: FigureWidth) -> Pen {
        Pen::new(self.look.colour, 1.5 * size.weight())
    }
}

/// A bar's value, just over its top and beside its whisker, if a bar of this `width` has room.
fn value_label(point: &Point, [x, top]: [f64; 2], width: f64, size: FigureWidth) -> Option<Text> {
    let (words, size) = (text::fixed(point.value, 1), size.small_text());
    let (anchor, aside, free) = match point.interval {
        Some(_) => (Anchor::Start, 3.5, width / 2.0 - 3.5),
        None => (Anchor::Middle, 0.0, width - 2.0),
    };
    let y = top - 0.6 * size;
    (point.value >= 0.0 && room(&words, size) <= free)
        .then(|| Text::new(&words, size, anchor, [x + aside, y]))
}

/// Writes the places' names at a slant, or upright if the plot would lose over a third of its
/// width to them, and gives the height at which they end.
fn slant_names(canvas: &mut Canvas, frame: &mut Frame, longest: f64) -> f64 {
    const SLANT: f64 = std::f64::consts::FRAC_1_SQRT_2;
    let size = frame.size.small_text();
    let name = |(at, label): &(f64, String)| (*at, fitted(label, size, longest));
    let names: Vec<(f64, String)> = frame.across.ticks.iter().map(name).collect();
    let needed = names.iter().fold(frame.left, |left, (at, name)| {
        let share = frame.across.share(*at);
        let reach = EDGE + SLANT * (room(name, size) + size / 2.0);
        left.max((reach - share * frame.right) / (1.0 - share))
    });
    let kept = (frame.right - needed) / (frame.right - frame.left);
    let (angle, drop) = match kept > 0.67 && kept * frame.step() * SLANT > 1.1 * size {
        true => {
            frame.left = needed;
            (45.0, SLANT)
        }
        false => (90.0, 1.0),
    };
    let (top, mut free_from, mut longest) = (frame.bottom + GAP + 2.0, 0.0, 0.0);
    for (at, name) in &names {
        let x = frame.x(*at);
        if x >= free_from {
            canvas.text(Text::new(name, size, Anchor::End, [x, top]).turned(angle));
            (free_from, longest) = (x + size, room(name, size).max(longest));
        }
    }
    top + drop * longest
}

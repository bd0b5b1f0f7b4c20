//! Finds room for the names of nodes and the capacities of spans.

use std::f64::consts::TAU;

use super::canvas::{Anchor, Canvas, Colour, Pen, Point, Shape, Text};
use super::course::Course;
use super::font::room;
use super::ink::KEPT;
use crate::text;

/// The labels of one panel. One that finds no room is left out; its line or circle still has a
/// tooltip.
pub(super) struct Labels<'a> {
    /// The centre and half the size of each box that is in use.
    taken: Vec<(Point, Point)>,
    width: f64,
    canvas: &'a mut Canvas,
    /// The panel's upper left corner on the canvas.
    corner: Point,
}

impl<'a> Labels<'a> {
    /// Room in a panel of this `width`, around nodes of this `radius`.
    pub(super) fn around(
        nodes: &[Point],
        radius: f64,
        width: f64,
        canvas: &'a mut Canvas,
        corner: Point,
    ) -> Self {
        Self {
            taken: nodes.iter().map(|&node| (node, [radius; 2])).collect(),
            width,
            canvas,
            corner,
        }
    }

    /// Takes the first of `centres` at which a box is clear of all the others, and gives its place
    /// on the canvas.
    fn claim(&mut self, mut centres: impl Iterator<Item = Point>, half: Point) -> Option<Point> {
        let centre = centres.find(|centre| {
            let is_clear = |(other, reach): &(Point, Point)| {
                (0..2).any(|axis| (centre[axis] - other[axis]).abs() >= half[axis] + reach[axis])
            };
            (half[0]..=self.width - half[0]).contains(&centre[0]) && self.taken.iter().all(is_clear)
        })?;
        self.taken.push((centre, half));
        Some([0, 1].map(|axis| self.corner[axis] + centre[axis]))
    }

    /// A node's name, as far as it can be from the spans to its `neighbours`.
    pub(super) fn name(&mut self, name: &str, size: f64, [x, y]: Point, neighbours: &[Point]) {
        let name = text::shortened(name, 20);
        let half = [room(&name, size) / 2.0, size / 2.0];
        let clearance = self.taken.first().map_or(0.0, |(_, node)| node[0]) + 2.0;
        let beside = |angle: f64| {
            let reach = |share: f64, half: f64| (1.5 * share).clamp(-1.0, 1.0) * (half + clearance);
            [
                x + reach(angle.cos(), half[0]),
                y + reach(angle.sin(), half[1]),
            ]
        };
        if let Some(at) = self.claim(directions([x, y], neighbours).into_iter().map(beside), half) {
            self.canvas.text(Text {
                halo: true,
                ..Text::new(&name, size, Anchor::Middle, at)
            });
        }
    }

    /// A span's capacity on a small white plate, near its middle.
    pub(super) fn capacity(&mut self, capacity: u64, size: f64, course: &Course) {
        let words = capacity.to_string();
        let half = [room(&words, size) / 2.0 + 3.0, 0.65 * size];
        let along = [0.5, 0.38, 0.62, 0.27, 0.73].map(|share| course.at(share));
        if let Some([x, y]) = self.claim(along.into_iter(), half) {
            let plate = Shape::rectangle([x - half[0], y - half[1]], [x + half[0], y + half[1]]);
            (self.canvas).shape(plate, Some(Colour::WHITE), Some(Pen::new(KEPT, 0.6)), None);
            (self.canvas).text(Text::new(&words, size, Anchor::Middle, [x, y]));
        }
    }
}

/// Angles around a node, with those farthest from the spans to its `neighbours` first.
pub(super) fn directions([x, y]: Point, neighbours: &[Point]) -> Vec<f64> {
    const DIRECTIONS: u32 = 24;
    let spans: Vec<f64> = neighbours
        .iter()
        .map(|[to_x, to_y]| (to_y - y).atan2(to_x - x))
        .collect();
    let crowding = |angle: f64| {
        spans
            .iter()
            .map(|span| (angle - span).cos())
            .fold(-1.0, f64::max)
    };
    let mut angles: Vec<f64> = (0..DIRECTIONS)
        .map(|k| TAU * f64::from(k) / f64::from(DIRECTIONS))
        .collect();
    angles.sort_by(|&a, &b| crowding(a).total_cmp(&crowding(b)));
    angles
}

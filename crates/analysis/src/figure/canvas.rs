//! A figure as shapes and text, before it takes any format.

use zeno::{Command, PathBuilder, Transform};

use super::font;
use crate::text;

pub(super) type Point = [f64; 2];

/// A canvas is measured in the pixels of CSS, with y downwards.
pub(super) const PIXELS_PER_INCH: f64 = 96.0;
pub(super) const POINTS_PER_PIXEL: f64 = 72.0 / PIXELS_PER_INCH;
/// Just over 7 points, the least that journals take.
pub(super) const SMALLEST_TEXT: f64 = 9.4;
/// The white line around text that has a halo.
pub(super) const HALO: Pen = Pen::new(Colour::WHITE, 2.5);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colour(pub u32);

impl Colour {
    pub(super) const WHITE: Self = Self(0xffffff);
    pub(super) const TEXT: Self = Self(0x222222);

    pub(super) fn channels(self) -> [u8; 3] {
        let [_, channels @ ..] = self.0.to_be_bytes();
        channels
    }

    /// The same hue, mostly white.
    pub(super) fn pale(self) -> Self {
        let [red, green, blue] = self.channels().map(|channel| 255 - (255 - channel) / 7);
        Self(u32::from_be_bytes([0, red, green, blue]))
    }
}

/// Lines have round joins and, unless they are dashed, round ends.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    /// The lengths of a dash and of the gap after it.
    pub(super) const DASHES: [f32; 2] = [4.0, 2.5];

    pub(super) const fn new(colour: Colour, width: f64) -> Self {
        Self {
            colour,
            width,
            dashed: false,
        }
    }
}

pub(super) enum Shape {
    /// Straight pieces through the points.
    Line(Vec<Point>),
    Polygon(Vec<Point>),
    /// A quadratic curve: its start, its control point and its end.
    Curve([Point; 3]),
    Circle(Point, f64),
}

impl Shape {
    pub(super) fn rectangle([left, top]: Point, [right, bottom]: Point) -> Self {
        Self::Polygon(vec![
            [left, top],
            [right, top],
            [right, bottom],
            [left, bottom],
        ])
    }

    fn points_mut(&mut self) -> &mut [Point] {
        match self {
            Self::Line(points) | Self::Polygon(points) => points,
            Self::Curve(points) => points,
            Self::Circle(centre, _) => std::slice::from_mut(centre),
        }
    }

    pub(super) fn outline(&self) -> Vec<Command> {
        let at = |point: &Point| zeno::Point::from(point.map(|value| value as f32));
        let mut path = Vec::new();
        match self {
            Self::Line(points) | Self::Polygon(points) => {
                path.extend(points.first().map(at).map(Command::MoveTo));
                path.extend(points.iter().skip(1).map(at).map(Command::LineTo));
                path.extend(matches!(self, Self::Polygon(_)).then_some(Command::Close));
            }
            Self::Curve([from, via, to]) => _ = path.move_to(at(from)).quad_to(at(via), at(to)),
            Self::Circle(centre, radius) => _ = path.add_circle(at(centre), *radius as f32),
        }
        path
    }
}

/// The part of a line of text that stands at its place.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) struct Text {
    pub words: String,
    /// The place of its anchor, at half the height of its digits.
    pub at: Point,
    pub anchor: Anchor,
    pub size: f64,
    pub colour: Colour,
    /// Degrees, against the clock.
    pub angle: f64,
    /// Whether a white edge keeps it clear of the lines beneath.
    pub halo: bool,
}

impl Text {
    pub(super) fn new(words: &str, size: f64, anchor: Anchor, at: Point) -> Self {
        Self {
            words: text::printable(words),
            at,
            anchor,
            size: size.max(SMALLEST_TEXT),
            colour: Colour::TEXT,
            angle: 0.0,
            halo: false,
        }
    }

    pub(super) fn turned(self, angle: f64) -> Self {
        Self { angle, ..self }
    }

    /// The point this far along the baseline from the anchor, and this far above it.
    pub(super) fn point(&self, along: f64, above: f64) -> Point {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let above = above - 0.36 * self.size;
        [
            self.at[0] + along * cos - above * sin,
            self.at[1] - along * sin - above * cos,
        ]
    }

    /// How far along the baseline the first letter starts.
    pub(super) fn start(&self) -> f64 {
        let share = match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle => 0.5,
            Anchor::End => 1.0,
        };
        -share * font::width(&self.words, self.size)
    }

    /// The matrix that takes letters with y upwards to the start of the baseline.
    pub(super) fn matrix(&self) -> [f32; 6] {
        let (sin, cos) = self.angle.to_radians().sin_cos();
        let [x, y] = self.point(self.start(), 0.0);
        [cos, -sin, -sin, -cos, x, y].map(|value| value as f32)
    }

    pub(super) fn outline(&self) -> Vec<Command> {
        let ([xx, xy, yx, yy, x, y], size) = (self.matrix(), self.size as f32);
        let place = Transform::scale(size, size).then(&Transform::new(xx, xy, yx, yy, x, y));
        font::outline(&self.words, &place)
    }
}

pub(super) enum Item {
    Shape {
        shape: Shape,
        fill: Option<Colour>,
        pen: Option<Pen>,
        /// What a browser shows when the pointer rests on it.
        tip: Option<String>,
    },
    Text(Text),
}

/// Items on white, each over those before.
pub(crate) struct Canvas {
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) items: Vec<Item>,
}

impl Canvas {
    /// A canvas whose height is set once it is known.
    pub(super) fn new(width: f64) -> Self {
        Self {
            width,
            height: 0.0,
            items: Vec::new(),
        }
    }

    pub(super) fn line(&mut self, points: &[Point], pen: Pen) {
        self.shape(Shape::Line(points.to_vec()), None, Some(pen), None);
    }

    pub(super) fn shape(
        &mut self,
        shape: Shape,
        fill: Option<Colour>,
        pen: Option<Pen>,
        tip: Option<String>,
    ) {
        self.items.push(Item::Shape {
            shape,
            fill,
            pen,
            tip,
        });
    }

    pub(super) fn text(&mut self, text: Text) {
        self.items.push(Item::Text(text));
    }

    /// Adds another canvas, with its upper left corner at this place.
    pub(super) fn place(&mut self, other: Self, [left, top]: Point) {
        for mut item in other.items {
            let points = match &mut item {
                Item::Shape { shape, .. } => shape.points_mut(),
                Item::Text(text) => std::slice::from_mut(&mut text.at),
            };
            points
                .iter_mut()
                .for_each(|at| *at = [at[0] + left, at[1] + top]);
            self.items.push(item);
        }
        self.height = self.height.max(top + other.height).ceil();
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &Text> {
        self.items.iter().filter_map(|item| match item {
            Item::Text(text) => Some(text),
            Item::Shape { .. } => None,
        })
    }

    /// Whether any of its text has a character that only SVG can show.
    pub(crate) fn lacks_letters(&self) -> bool {
        self.texts().any(|text| !font::covers(&text.words))
    }
}

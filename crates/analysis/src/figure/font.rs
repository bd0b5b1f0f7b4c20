//! The font that the program carries, so that figures need none from the system.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::outline::{Point, Step};
use crate::text;

pub(super) fn file() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

pub(super) static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(file(), 0).expect("the built-in font is valid"));

/// The character's glyph, or an empty box.
pub(super) fn glyph(character: char) -> GlyphId {
    FACE.glyph_index(character).unwrap_or_default()
}

pub(super) fn covers(words: &str) -> bool {
    words
        .chars()
        .all(|character| FACE.glyph_index(character).is_some())
}

/// One of the font's own measures, as a share of its size.
pub(super) fn share(units: impl Into<f64>) -> f64 {
    units.into() / f64::from(FACE.units_per_em())
}

pub(super) fn advance(glyph: GlyphId) -> f64 {
    share(FACE.glyph_hor_advance(glyph).unwrap_or(0))
}

pub(super) fn width(words: &str, size: f64) -> f64 {
    size * words.chars().map(glyph).map(advance).sum::<f64>()
}

/// The width to leave for `words`. A viewer of SVG may fall back on Arial, whose capitals are
/// wider, or on a script whose characters are square.
pub(super) fn room(words: &str, size: f64) -> f64 {
    let of = |character: char| match FACE.glyph_index(character) {
        Some(glyph) if character.is_uppercase() => 1.12 * advance(glyph),
        Some(glyph) => advance(glyph),
        None => 1.0,
    };
    size * words.chars().map(of).sum::<f64>()
}

/// `words`, with as much of the middle left out as it takes to fit `width`.
pub(super) fn fitted(words: &str, size: f64, width: f64) -> String {
    const LONGEST: usize = 200;
    let mut shorter = (3..=LONGEST).rev().map(|most| text::shortened(words, most));
    shorter
        .find(|words| room(words, size) <= width)
        .unwrap_or_else(|| "…".into())
}

/// `phrases` with commas between, in as few lines as fit `width`.
pub(super) fn lines(phrases: &[String], size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases {
        match lines.last_mut() {
            Some(line) if room(&format!("{line}, {phrase}"), size) <= width => {
                *line += &format!(", {phrase}");
            }
            _ => lines.push(fitted(phrase, size, width)),
        }
    }
    lines
}

/// The outlines of `words` at a size of 1 and with y upwards, each point put in its `place`.
pub(super) fn outline(words: &str, place: &dyn Fn(Point) -> Point) -> Vec<Step> {
    let mut tracer = Tracer {
        place,
        along: 0.0,
        last: [0.0; 2],
        steps: Vec::new(),
    };
    for glyph in words.chars().map(glyph) {
        FACE.outline_glyph(glyph, &mut tracer);
        tracer.along += advance(glyph);
    }
    tracer.steps
}

struct Tracer<'a> {
    place: &'a dyn Fn(Point) -> Point,
    along: f64,
    last: Point,
    steps: Vec<Step>,
}

impl Tracer<'_> {
    fn next(&mut self, x: f32, y: f32) -> Point {
        self.last = (self.place)([self.along + share(x), share(y)]);
        self.last
    }
}

impl OutlineBuilder for Tracer<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        let step = Step::Move(self.next(x, y));
        self.steps.push(step);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let step = Step::Line(self.next(x, y));
        self.steps.push(step);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let step = Step::quadratic([self.last, self.next(x1, y1), self.next(x, y)]);
        self.steps.push(step);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let step = Step::Cubic([self.next(x1, y1), self.next(x2, y2), self.next(x, y)]);
        self.steps.push(step);
    }

    fn close(&mut self) {
        self.steps.push(Step::Close);
    }
}

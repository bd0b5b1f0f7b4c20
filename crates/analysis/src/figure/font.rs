//! The font that the program carries, so that figures need none from the system.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId, OutlineBuilder};
use zeno::{Command, PathBuilder, Transform};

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
pub(super) fn outline(words: &str, place: &Transform) -> Vec<Command> {
    let (mut outline, mut along, unit) = (Vec::new(), 0.0, share(1) as f32);
    for glyph in words.chars().map(glyph) {
        let mut letter = Tracer(Vec::new());
        FACE.outline_glyph(glyph, &mut letter);
        let place = Transform::new(unit, 0.0, 0.0, unit, along, 0.0).then(place);
        outline.extend(letter.0.iter().map(|step| step.transform(&place)));
        along += advance(glyph) as f32;
    }
    outline
}

struct Tracer(Vec<Command>);

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to([x, y]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to([x, y]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to([x1, y1], [x, y]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.curve_to([x1, y1], [x2, y2], [x, y]);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

//! The colours, text, markers, bars and whiskers that charts are drawn with.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::FONT;
use crate::text;

/// Okabe and Ito's colours, which stay apart under each common kind of colour blindness.
pub(crate) const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x00, 0x00, 0x00),
];
pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub(super) const FAINT_INK: RGBColor = RGBColor(0x55, 0x55, 0x55);
pub(super) const GRID: RGBColor = RGBColor(0xe6, 0xe6, 0xe6);

/// `plotters` places things on whole units, so the chart is drawn with this many to the pixel.
pub(super) const SCALE: f64 = 4.0;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn units(pixels: f64) -> i32 {
    (pixels * SCALE).round() as i32
}

pub(super) fn stroke(colour: RGBColor, pixels: f64) -> ShapeStyle {
    colour.stroke_width(units(pixels) as u32)
}

pub(super) fn font(size: f64, colour: &'static RGBColor) -> TextStyle<'static> {
    // The SVG back end divides every font size by this.
    const SHRINKAGE: f64 = 1.24;
    (FONT, size * SCALE * SHRINKAGE).into_font().color(colour)
}

pub(super) fn write(
    area: &Area,
    text: &str,
    style: TextStyle,
    side: HPos,
    [x, y]: [f64; 2],
) -> Drawn {
    area.draw_text(
        &text::printable(text),
        &style.pos(Pos::new(side, VPos::Center)),
        (units(x), units(y)),
    )
}

/// A marker whose shape tells series apart in grey too.
pub(super) fn marker(area: &Area, look: usize, (x, y): (i32, i32), open: bool) -> Drawn {
    // Corners, the angle of the first in turns, and the radius.
    const SHAPES: [(u32, f64, f64); 5] = [
        (20, 0.0, 3.6),
        (4, 0.125, 4.6),
        (3, 0.0, 4.8),
        (4, 0.0, 4.6),
        (3, 0.5, 4.8),
    ];
    let (corners, start, radius) = SHAPES[look % SHAPES.len()];
    let corner = |k: u32| {
        let angle = (start + f64::from(k) / f64::from(corners)) * std::f64::consts::TAU;
        (
            x + units(radius * angle.sin()),
            y - units(radius * angle.cos()),
        )
    };
    let colour = COLOURS[look % COLOURS.len()];
    let outline: Vec<_> = (0..corners + 2).map(corner).collect();
    area.draw(&Polygon::new(
        outline.clone(),
        if open { WHITE } else { colour },
    ))?;
    area.draw(&PathElement::new(outline, stroke(colour, 1.25)))
}

pub(super) fn bar(area: &Area, look: usize, corners: [(i32, i32); 2], open: bool) -> Drawn {
    let colour = COLOURS[look % COLOURS.len()];
    let [(left, y0), (right, y1)] = corners;
    let corners = [(left, y0.min(y1)), (right, y0.max(y1))];
    area.draw(&Rectangle::new(
        corners,
        colour.mix(if open { 0.15 } else { 1.0 }).filled(),
    ))?;
    let outline = [(left, y0), (left, y1), (right, y1), (right, y0)];
    if open {
        area.draw(&PathElement::new(outline, stroke(colour, 1.25)))
    } else {
        Ok(())
    }
}

pub(super) fn whisker(
    area: &Area,
    colour: RGBColor,
    (x, low): (i32, i32),
    (_, high): (i32, i32),
) -> Drawn {
    let cap = units(2.5);
    let path = [
        (x - cap, low),
        (x + cap, low),
        (x, low),
        (x, high),
        (x - cap, high),
        (x + cap, high),
    ];
    area.draw(&PathElement::new(path, stroke(colour, 1.0)))
}

//! The colours, markers, bars and whiskers that figures are drawn with.

use super::canvas::{Canvas, Colour, Pen, Point, Shape};

pub(crate) const INK: Colour = Colour::TEXT;
pub(crate) const FAINT_INK: Colour = Colour(0x555555);
pub(super) const GRID: Colour = Colour(0xe6e6e6);
pub(crate) const KEPT: Colour = Colour(0x3d5166);
pub(crate) const INSTALLED: Colour = Colour(0x8fd3c7);
pub(crate) const ELIMINATED: Colour = Colour(0xc1121f);

/// Each kind of thing has colours of its own, so that a colour means one thing in a whole report.
#[derive(Clone, Copy)]
pub(crate) enum Palette {
    Methods,
    Schemes,
    Sizes,
    Engines,
    Others,
}

impl Palette {
    pub(crate) fn colours(self) -> &'static [u32] {
        match self {
            Self::Methods => &[0xb0b0b0, 0x6e6e6e, 0x5e3c99],
            // Okabe and Ito's, which stay apart under each common kind of colour blindness.
            Self::Schemes => &[0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0xcc79a7, 0x56b4e9],
            Self::Sizes => &[0xc9a27a, 0x96592d, 0x331a08],
            Self::Engines => &[0x332288, 0xee7733, 0x117733, 0xcc3311, 0x33bbee, 0xaa4499],
            Self::Others => &[0x882255, 0x999933, 0x000000, 0xee99aa, 0x225555],
        }
    }

    pub(crate) fn look(self, index: usize) -> Look {
        let colours = self.colours();
        Look {
            colour: Colour(colours[index % colours.len()]),
            marker: index,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub(super) colour: Colour,
    /// Picks a shape, which tells series apart in grey too.
    marker: usize,
}

impl Look {
    /// `weight` is the factor on its size.
    pub(super) fn marker(self, canvas: &mut Canvas, [x, y]: Point, weight: f64, open: bool) {
        // Corners, the angle of the first in turns, and the radius.
        const POLYGONS: [(u32, f64, f64); 5] = [
            (4, 0.125, 4.4),
            (3, 0.0, 4.6),
            (4, 0.0, 4.4),
            (3, 0.5, 4.6),
            (5, 0.0, 4.2),
        ];
        let shape = match self.marker.checked_sub(1) {
            None => Shape::Circle([x, y], 3.4 * weight),
            Some(index) => {
                let (corners, start, radius) = POLYGONS[index % POLYGONS.len()];
                let corner = |k: u32| {
                    let angle = (start + f64::from(k) / f64::from(corners)) * std::f64::consts::TAU;
                    [
                        x + weight * radius * angle.sin(),
                        y - weight * radius * angle.cos(),
                    ]
                };
                Shape::Polygon((0..corners).map(corner).collect())
            }
        };
        let fill = if open { Colour::WHITE } else { self.colour };
        let pen = Pen::new(self.colour, 1.25 * weight);
        canvas.shape(shape, Some(fill), Some(pen), None);
    }

    pub(super) fn bar(self, canvas: &mut Canvas, [from, to]: [Point; 2], open: bool) {
        let fill = if open {
            self.colour.pale()
        } else {
            self.colour
        };
        let pen = open.then(|| Pen::new(self.colour, 1.0));
        canvas.shape(Shape::rectangle(from, to), Some(fill), pen, None);
    }
}

/// A vertical line at `x` between two heights, with caps that reach `cap` each way.
pub(super) fn whisker(canvas: &mut Canvas, pen: Pen, x: f64, [low, high]: [f64; 2], cap: f64) {
    canvas.line(&[[x, low], [x, high]], pen);
    for y in [low, high] {
        canvas.line(&[[x - cap, y], [x + cap, y]], pen);
    }
}

//! The formats and widths that figures come in.

use std::str::FromStr;

use super::canvas::{Canvas, PIXELS_PER_INCH, SMALLEST_TEXT};
use super::{pdf, png, svg};
use crate::error::{Error, Result};

/// A kind of file for figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FigureFormat {
    /// Vectors, with text in the viewer's fonts.
    Svg,
    /// Vectors, with the font embedded.
    Pdf,
    /// Pixels, at up to 600 to the inch.
    Png,
}

impl FigureFormat {
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }

    pub(crate) fn write(self, canvas: &Canvas, title: &str) -> Result<Vec<u8>> {
        match self {
            Self::Svg => Ok(svg::write(canvas, title).into_bytes()),
            Self::Pdf => pdf::write(canvas, title),
            Self::Png => png::write(canvas),
        }
    }
}

impl FromStr for FigureFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        [Self::Svg, Self::Pdf, Self::Png]
            .into_iter()
            .find(|format| format.extension().eq_ignore_ascii_case(name.trim()))
            .ok_or_else(|| Error::Usage("give svg, pdf or png".into()))
    }
}

/// The width that figures are laid out for, parsed from text such as `3.5in`, `88mm`, `8.8cm` or
/// `252pt`. The default is 7 inches, which spans both columns of a journal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FigureWidth {
    pub(super) pixels: f64,
}

impl Default for FigureWidth {
    fn default() -> Self {
        Self {
            pixels: 7.0 * PIXELS_PER_INCH,
        }
    }
}

impl FromStr for FigureWidth {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_ascii_lowercase();
        let inches = |(unit, per_inch): (&str, f64)| {
            Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? / per_inch)
        };
        let units = [("in", 1.0), ("cm", 2.54), ("mm", 25.4), ("pt", 72.0)];
        match units.into_iter().find_map(inches) {
            Some(inches) if (2.5..=20.0).contains(&inches) => Ok(Self {
                pixels: inches * PIXELS_PER_INCH,
            }),
            Some(_) => Err(Error::Usage(
                "give a width from 2.5in (63.5mm), the least that holds 7-point text, to 20in"
                    .into(),
            )),
            None => Err(Error::Usage(
                "give a width with its unit, such as 3.5in, 88mm, 8.8cm or 252pt".into(),
            )),
        }
    }
}

impl FigureWidth {
    pub(crate) fn inches(self) -> f64 {
        self.pixels / PIXELS_PER_INCH
    }

    /// Whether it is more than one column of a journal's two.
    pub(crate) fn spans_columns(self) -> bool {
        self.inches() > 4.0
    }

    /// The most height, which leaves seven square inches for a caption on a page of 7.16 by 8.8
    /// inches. A wider figure is for a larger page.
    pub(super) fn tallest(self) -> f64 {
        (8.8 * (self.inches() / 7.16).max(1.0) - 7.0 / self.inches()) * PIXELS_PER_INCH
    }

    /// From 0 at the width of a journal's column to 1 at that of its page.
    fn roominess(self) -> f64 {
        ((self.inches() - 3.5) / 3.5).clamp(0.0, 1.0)
    }

    /// The size of the text on axes and in legends: 8 to 9.5 points.
    pub(super) fn text(self) -> f64 {
        10.7 + 2.0 * self.roominess()
    }

    /// The size of lesser text: 7 to 8 points.
    pub(super) fn small_text(self) -> f64 {
        SMALLEST_TEXT + 1.4 * self.roominess()
    }

    /// The factor on markers and on the weight of lines.
    pub(super) fn weight(self) -> f64 {
        0.75 + 0.25 * self.roominess()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_width_needs_a_unit_and_room_for_text() {
        for text in ["3.5in", "88.9mm", " 8.89 CM", "252pt"] {
            let width: FigureWidth = text.parse().unwrap();
            assert!((width.pixels - 336.0).abs() < 1e-9, "{text}");
        }
        for text in [
            "3.5", "", "in", "1in", "-4in", "NaNin", "infin", "1e9mm", "3,5in",
        ] {
            assert!(text.parse::<FigureWidth>().is_err(), "{text}");
        }
    }
}

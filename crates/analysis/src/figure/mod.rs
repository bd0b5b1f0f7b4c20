//! Figures as SVG: charts of statistics, and drawings of designs.

mod axis;
pub(crate) mod chart;
mod course;
pub(crate) mod drawing;
pub(crate) mod ink;
mod labels;
mod layout;

use crate::text;

/// Fonts of the same metrics, one of which every system has.
const FONT: &str = "Helvetica, Arial, 'Liberation Sans', sans-serif";

/// The width of a full figure in pixels, which print as about 19 cm.
const WIDTH: u32 = 720;

/// A generous mean width of a character, as a share of the font's size.
const CHARACTER_WIDTH: f64 = 0.54;

fn text_width(text: &str, font_size: f64) -> f64 {
    text.chars().count() as f64 * font_size * CHARACTER_WIDTH
}

/// An SVG document around `body`, whose coordinates have `scale` units to the pixel.
fn document(title: &str, [width, height]: [u32; 2], scale: u32, body: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {} {}\" \
         role=\"img\" font-family=\"{FONT}\">\n<title>{}</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n",
        width * scale,
        height * scale,
        text::xml(title),
    )
}

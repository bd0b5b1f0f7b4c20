//! A canvas as a PNG picture that knows its size on paper.

use std::io::Write;

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use zeno::{Cap, Command, Fill, Join, Mask, Stroke, Style, Vector};

use super::canvas::{Canvas, Colour, HALO, Item, PIXELS_PER_INCH, Pen, Point, Step};
use crate::error::{Error, Result};

/// What journals ask of line art, unless the picture would have more dots across than the second.
const DOTS_PER_INCH: f64 = 600.0;
const MOST_DOTS: f64 = 3000.0;

pub(super) fn write(canvas: &Canvas) -> Result<Vec<u8>> {
    let scale = (DOTS_PER_INCH / PIXELS_PER_INCH).min(MOST_DOTS / canvas.width);
    let [width, height] = [canvas.width, canvas.height].map(|side| (side * scale).round() as usize);
    let mut picture = Picture {
        scale,
        width,
        dots: vec![[255; 3]; width * height],
    };
    for item in &canvas.items {
        let (outline, layers) = match item {
            Item::Shape {
                shape, fill, pen, ..
            } => (
                shape.outline(),
                [
                    fill.map(|fill| (fill, None)),
                    pen.map(|pen| (pen.colour, Some(pen))),
                ],
            ),
            Item::Text(text) => {
                let halo = (Colour::WHITE, Some(Pen::new(Colour::WHITE, HALO)));
                (
                    text.outline(),
                    [text.halo.then_some(halo), Some((text.colour, None))],
                )
            }
        };
        for (colour, pen) in layers.into_iter().flatten() {
            picture.paint(&outline, colour, pen);
        }
    }
    picture.encoded()
}

pub(super) fn deflated(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder
        .write_all(bytes)
        .and_then(|()| encoder.finish())
        .map_err(Error::internal)
}

struct Picture {
    /// Dots for each pixel of the canvas.
    scale: f64,
    width: usize,
    dots: Vec<[u8; 3]>,
}

impl Picture {
    /// Fills an outline, or follows it with a pen.
    fn paint(&mut self, outline: &[Step], colour: Colour, pen: Option<Pen>) {
        let scale = self.scale as f32;
        let dot = |[x, y]: Point| Vector::new(x as f32 * scale, y as f32 * scale);
        let command = |step: &Step| match *step {
            Step::Move(to) => Command::MoveTo(dot(to)),
            Step::Line(to) => Command::LineTo(dot(to)),
            Step::Cubic([first, second, to]) => Command::CurveTo(dot(first), dot(second), dot(to)),
            Step::Close => Command::Close,
        };
        let path: Vec<Command> = outline.iter().map(command).collect();
        let dashes = Pen::DASHES.map(|length| length * scale);
        let style = pen.map_or(Style::Fill(Fill::NonZero), |pen| {
            let mut stroke = Stroke::new(pen.width as f32 * scale);
            match pen.dashed {
                true => stroke.dash(&dashes, 0.0).cap(Cap::Butt),
                false => stroke.cap(Cap::Round),
            };
            Style::Stroke(*stroke.join(Join::Round))
        });
        let (mask, place) = Mask::new(&path[..]).style(style).render();
        let channels = colour.channels();
        for (covers, y) in mask.chunks(place.width.max(1) as usize).zip(place.top..) {
            for (&cover, x) in covers
                .iter()
                .zip(place.left..)
                .filter(|(cover, _)| **cover > 0)
            {
                if y < 0 || !(0..self.width as i32).contains(&x) {
                    continue;
                }
                if let Some(dot) = self.dots.get_mut(y as usize * self.width + x as usize) {
                    let blend = |old: u8, new: u8| {
                        (u32::from(old) * u32::from(255 - cover)
                            + u32::from(new) * u32::from(cover))
                            / 255
                    };
                    *dot = [0, 1, 2].map(|k| blend(dot[k], channels[k]) as u8);
                }
            }
        }
    }

    /// Four chunks: the size, the resolution, unfiltered rows of red, green and blue, and the end.
    fn encoded(&self) -> Result<Vec<u8>> {
        let mut rows = Vec::new();
        for row in self.dots.chunks(self.width) {
            rows.push(0);
            rows.extend_from_slice(row.as_flattened());
        }
        let [width, height] =
            [self.width, self.dots.len() / self.width].map(|side| (side as u32).to_be_bytes());
        let per_metre = ((self.scale * PIXELS_PER_INCH / 0.0254).round() as u32).to_be_bytes();
        let chunks = [
            (b"IHDR", [&width[..], &height, &[8, 2, 0, 0, 0]].concat()),
            (b"pHYs", [&per_metre[..], &per_metre, &[1]].concat()),
            (b"IDAT", deflated(&rows)?),
            (b"IEND", Vec::new()),
        ];
        let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
        for (kind, data) in chunks {
            let mut check = Crc::new();
            check.update(kind);
            check.update(&data);
            let length = (data.len() as u32).to_be_bytes();
            file.extend([&length[..], kind, &data, &check.sum().to_be_bytes()].concat());
        }
        Ok(file)
    }
}

//! A canvas as a PNG picture that knows its size on paper.

use std::io::Write;

use flate2::write::ZlibEncoder;
use flate2::{Compression, Crc};
use zeno::{Cap, Command, Join, Mask, Placement, Stroke, Transform};

use super::canvas::{Canvas, Colour, HALO, Item, PIXELS_PER_INCH, Pen};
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
        match item {
            Item::Shape {
                shape, fill, pen, ..
            } => picture.draw(&shape.outline(), *fill, *pen),
            Item::Text(text) => {
                let outline = text.outline();
                picture.draw(&outline, None, text.halo.then_some(HALO));
                picture.draw(&outline, Some(text.colour), None);
            }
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
    /// Fills an outline, and follows it with a pen.
    fn draw(&mut self, outline: &[Command], fill: Option<Colour>, pen: Option<Pen>) {
        let scale = self.scale as f32;
        let zoom = Transform::scale(scale, scale);
        let path = Vec::from_iter(outline.iter().map(|step| step.transform(&zoom)));
        if let Some(colour) = fill {
            self.paint(Mask::new(&path[..]).render(), colour);
        }
        if let Some(pen) = pen {
            let dashes = Pen::DASHES.map(|length| length * scale);
            let mut stroke = Stroke::new(pen.width as f32 * scale);
            match pen.dashed {
                true => stroke.dash(&dashes, 0.0).cap(Cap::Butt),
                false => stroke.cap(Cap::Round),
            };
            stroke.join(Join::Round);
            self.paint(Mask::new(&path[..]).style(stroke).render(), pen.colour);
        }
    }

    fn paint(&mut self, (mask, place): (Vec<u8>, Placement), colour: Colour) {
        let channels = colour.channels();
        for (covers, y) in mask.chunks(place.width.max(1) as usize).zip(place.top..) {
            for (&cover, x) in covers.iter().zip(place.left..) {
                if cover == 0 || y < 0 || !(0..self.width as i32).contains(&x) {
                    continue;
                }
                if let Some(dot) = self.dots.get_mut(y as usize * self.width + x as usize) {
                    let share = |channel: u8, of: u8| u32::from(channel) * u32::from(of);
                    let blend = |k: usize| share(dot[k], 255 - cover) + share(channels[k], cover);
                    *dot = [0, 1, 2].map(|k| (blend(k) / 255) as u8);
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

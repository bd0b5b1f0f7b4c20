//! Drawings of designs: capacity as line width, eliminated spans dashed.

use std::collections::BTreeSet;

use spansweep_design::{Design, SpanDesign};
use spansweep_network::Network;

use super::canvas::{Anchor, Canvas, Colour, Pen, Point, SMALLEST_TEXT, Shape, Text};
use super::course::Course;
use super::font::{self, fitted, room};
use super::ink::{ELIMINATED, FAINT_INK, INK, INSTALLED, KEPT};
use super::labels::Labels;
use super::layout;
use super::options::{FigureFormat, FigureWidth};
use crate::error::Result;
use crate::text;

/// Panels narrower than these, in pixels, have no room for capacities, and for names.
const NARROWEST_WITH_CAPACITIES: f64 = 480.0;
const NARROWEST_WITH_NAMES: f64 = 200.0;
/// Beyond this many nodes or spans, their labels would hide the lines.
const MOST_LABELS: usize = 70;
/// The most nodes that are named in a small panel.
const MOST_SMALL_LABELS: usize = 15;
/// Beyond this many spans a drawing is too dense for bends to help.
const MOST_BENT: usize = 200;

/// The graph that designs are drawn on.
pub(crate) struct Map {
    pub names: Vec<String>,
    pub positions: Vec<Option<[f64; 2]>>,
    /// Whether positions are longitude and latitude.
    pub geographic: bool,
    pub spans: Vec<[usize; 2]>,
}

/// One design, or an empty place where a cell has none.
pub(crate) struct Panel {
    pub heading: String,
    /// Phrases that share a line if they fit.
    pub details: Vec<String>,
    /// Empty if there is no design.
    pub spans: Vec<Built>,
}

/// What a design has on one span. An eliminated span has nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Built {
    pub capacity: u64,
    /// The part of it that was in place already.
    pub installed: u64,
}

impl Built {
    fn of(span: &SpanDesign) -> Self {
        match span.is_eliminated() {
            true => Self::default(),
            false => Self {
                capacity: span.capacity(),
                installed: span.installed,
            },
        }
    }
}

/// Draws one design as an SVG document.
///
/// A span's width shows its capacity, with a pale core for units that were in place already. An
/// eliminated span is dashed. Nodes stand at their coordinates, or, in a network without any, at
/// distances that reflect the hops between them. A span bends around a node that is in its way.
pub fn draw(network: &Network, design: &Design, title: &str) -> String {
    super::svg::write(&canvas(network, design, title), title)
}

/// The same drawing in any format, and whether that has all the letters of its names.
pub fn draw_as(
    format: FigureFormat,
    network: &Network,
    design: &Design,
    title: &str,
) -> Result<(Vec<u8>, bool)> {
    let canvas = canvas(network, design, title);
    let is_whole = format == FigureFormat::Svg || !canvas.lacks_letters();
    Ok((format.write(&canvas, title)?, is_whole))
}

fn canvas(network: &Network, design: &Design, title: &str) -> Canvas {
    let panel = Panel {
        heading: title.to_owned(),
        details: vec![format!(
            "{} of {} eliminated",
            design.spans_eliminated(),
            text::counted(design.spans.len(), "span")
        )],
        spans: design.spans.iter().map(Built::of).collect(),
    };
    Map::of(network).draw(&[panel], 1, FigureWidth::default())
}

/// Sizes in pixels that all the panels of a drawing share.
pub(super) struct Scale {
    size: FigureWidth,
    /// Each node's place within a panel.
    pub places: Vec<[f64; 2]>,
    pub courses: Vec<Course>,
    /// The size of a node.
    radius: f64,
    pub width: f64,
    pub height: f64,
    /// Line width for each unit of capacity.
    thickness: f64,
    /// The size of the nodes' names, if there is room for them.
    names: Option<f64>,
    /// Whether there is room for large nodes and each span's capacity.
    roomy: bool,
}

impl Scale {
    pub(super) fn pen(&self, capacity: u64) -> Pen {
        match capacity {
            0 => Pen {
                dashed: true,
                ..Pen::new(ELIMINATED, 1.3 * self.size.weight())
            },
            _ => Pen::new(KEPT, (capacity as f64 * self.thickness).max(0.6)),
        }
    }
}

impl Panel {
    /// Its heading and its details in lines that fit `width`, each with its size and colour.
    fn lines(&self, size: FigureWidth, width: f64) -> Vec<(String, f64, Colour)> {
        let (small, width) = (size.small_text(), width - 4.0);
        let lines = font::lines(&self.details, small, width);
        let heading = (fitted(&self.heading, size.text(), width), size.text(), INK);
        let details = lines.into_iter().map(|line| (line, small, FAINT_INK));
        [heading].into_iter().chain(details).collect()
    }
}

impl Map {
    pub(super) fn of(network: &Network) -> Self {
        let (nodes, spans) = (network.nodes().iter(), network.spans().iter());
        Self {
            names: nodes.clone().map(|node| node.name.clone()).collect(),
            positions: nodes.map(|node| node.position).collect(),
            geographic: network.is_geographic(),
            spans: spans.map(|span| [span.source, span.target]).collect(),
        }
    }

    /// The places of the other ends of a node's spans.
    pub(super) fn neighbours(&self, node: usize, places: &[Point]) -> Vec<Point> {
        let spans = self.spans.iter().filter(|ends| ends.contains(&node));
        spans.map(|[a, b]| places[a + b - node]).collect()
    }

    /// The panels in rows of `columns`, over a legend.
    pub(crate) fn draw(&self, panels: &[Panel], columns: usize, size: FigureWidth) -> Canvas {
        let mut spans = panels.iter().flat_map(|panel| &panel.spans);
        let capacities: BTreeSet<u64> = spans.clone().map(|span| span.capacity).collect();
        let has_installed = spans.any(|span| span.installed > 0);
        // Each row has up to four lines of text, and the legend up to three.
        let rows = panels.len().div_ceil(columns) as f64;
        let tallest = (size.tallest() - 4.5 * size.text()) / rows - 5.5 * size.text();
        let largest = capacities.last().copied().unwrap_or(1);
        let scale = self.scale(size, columns, tallest, largest);
        let mut canvas = Canvas::new(size.pixels);
        let mut top = 0.0;
        for row in panels.chunks(columns) {
            let mut below = top;
            for (column, panel) in row.iter().enumerate() {
                let (x, mut y) = ((column as f64 + 0.5) * scale.width, top + 4.0);
                for (words, size, colour) in panel.lines(size, scale.width) {
                    let line = Text::new(&words, size, Anchor::Middle, [x, y + 0.6 * size]);
                    canvas.text(Text { colour, ..line });
                    y += 1.25 * size;
                }
                below = y.max(below);
            }
            for (column, panel) in row.iter().enumerate() {
                let corner = [column as f64 * scale.width, below];
                self.panel(&mut canvas, panel, &scale, corner);
            }
            top = below + scale.height;
        }
        canvas.height = legend(&mut canvas, &capacities, has_installed, &scale, top).ceil();
        canvas
    }

    pub(super) fn scale(
        &self,
        size: FigureWidth,
        columns: usize,
        tallest: f64,
        largest: u64,
    ) -> Scale {
        let width = size.pixels / columns as f64;
        let roomy = width >= NARROWEST_WITH_CAPACITIES && self.names.len() <= MOST_LABELS;
        let (names, margin) = match self.names.len() {
            31.. if roomy => (Some(10.0), [72.0, 30.0]),
            _ if roomy => (Some(12.0), [72.0, 30.0]),
            ..=MOST_SMALL_LABELS if width >= NARROWEST_WITH_NAMES => {
                (Some(SMALLEST_TEXT), [34.0, 20.0])
            }
            _ => (None, [0.08 * width, 7.0]),
        };
        let positions = layout::positions(&self.positions, &self.spans, self.geographic);
        let (low, high) = layout::bounds(&positions);
        let extent = [0, 1].map(|axis| (high[axis] - low[axis]).max(f64::MIN_POSITIVE.sqrt()));
        let height = (0.8 * width).min(tallest - 2.0 * margin[1]);
        let zoom = ((width - 2.0 * margin[0]) / extent[0]).min(height / extent[1]);
        let left = (width - zoom * extent[0]) / 2.0;
        let place =
            |[x, y]: &[f64; 2]| [left + (x - low[0]) * zoom, margin[1] + (high[1] - y) * zoom];
        let widest = (width / (self.spans.len() as f64).sqrt() / 8.0).clamp(2.0, 12.0);
        let radius = if roomy {
            6.0
        } else {
            (0.06 * width / (self.names.len() as f64).sqrt()).clamp(1.0, 4.0)
        };
        let places: Vec<_> = positions.iter().map(place).collect();
        let course = |ends: &[usize; 2]| {
            let ends = ends.map(|node| places[node]);
            match self.spans.len() {
                ..=MOST_BENT => {
                    Course::among(ends, &places, radius + widest / 2.0 + radius.min(2.0))
                }
                _ => Course::straight(ends),
            }
        };
        Scale {
            size,
            courses: self.spans.iter().map(course).collect(),
            places,
            radius,
            width,
            height: zoom * extent[1] + 2.0 * margin[1],
            thickness: widest / largest.max(1) as f64,
            names,
            roomy,
        }
    }

    /// One design, with the upper left `corner` of its place.
    fn panel(&self, canvas: &mut Canvas, panel: &Panel, scale: &Scale, corner: Point) {
        let spans = self.spans.iter().zip(&scale.courses);
        for ((&[a, b], course), built) in spans.zip(&panel.spans) {
            let (capacity, installed) = (built.capacity, built.installed);
            let meaning = match (capacity, installed) {
                (0, _) => "eliminated".to_owned(),
                (_, 0) => format!("capacity {capacity}"),
                _ => format!("capacity {capacity}, with {installed} installed already"),
            };
            let tip = format!("{} – {}: {meaning}", self.names[a], self.names[b]);
            let core = (installed > 0).then(|| Pen::new(INSTALLED, scale.pen(installed).width));
            for pen in [scale.pen(capacity)].into_iter().chain(core) {
                canvas.shape(course.shape(corner), None, Some(pen), Some(tip.clone()));
            }
        }
        let pen = Pen::new(INK, (0.3 * scale.radius).clamp(0.5, 1.2));
        for (name, [x, y]) in self.names.iter().zip(&scale.places) {
            let node = Shape::Circle([corner[0] + x, corner[1] + y], scale.radius);
            canvas.shape(node, Some(Colour::WHITE), Some(pen), Some(name.clone()));
        }

        let Some(size) = scale.names else { return };
        let mut labels = Labels::around(&scale.places, scale.radius, scale.width, canvas, corner);
        for (node, name) in self.names.iter().enumerate() {
            let neighbours = self.neighbours(node, &scale.places);
            labels.name(name, size, scale.places[node], &neighbours);
        }
        for (course, &Built { capacity, .. }) in scale.courses.iter().zip(&panel.spans) {
            if scale.roomy && capacity > 0 && self.spans.len() <= MOST_LABELS {
                labels.capacity(capacity, 10.0, course);
            }
        }
    }
}

/// Draws sample lines for up to five of the capacities, and for installed units and elimination if
/// there are any. Gives the height at which they end.
fn legend(
    canvas: &mut Canvas,
    capacities: &BTreeSet<u64>,
    has_installed: bool,
    scale: &Scale,
    top: f64,
) -> f64 {
    const TITLE: &str = "Wavelengths:";
    let size = scale.size.small_text();
    let kept: Vec<u64> = capacities.range(1..).copied().collect();
    let samples = kept.len().min(5);
    let samples = (0..samples).map(|k| kept[k * (kept.len() - 1) / (samples - 1).max(1)]);
    let start = 4.0 + room(TITLE, size) + size;
    let (mut x, mut y) = (start, top + 1.1 * size);
    canvas.text(Text::new(TITLE, size, Anchor::Start, [4.0, y]));
    let installed = has_installed.then(|| ("installed".to_owned(), Pen::new(INSTALLED, 3.0)));
    let eliminated = (capacities.contains(&0)).then(|| ("eliminated".to_owned(), scale.pen(0)));
    let samples = samples.map(|capacity| (capacity.to_string(), scale.pen(capacity)));
    for (label, pen) in samples.chain(installed).chain(eliminated) {
        let (from, to) = (pen.width / 2.0, pen.width / 2.0 + 1.6 * size);
        let words = to + pen.width / 2.0 + 3.0;
        if x + words + room(&label, size) > canvas.width - 2.0 {
            (x, y) = (start, y + 1.5 * size);
        }
        canvas.line(&[[x + from, y], [x + to, y]], pen);
        canvas.text(Text::new(&label, size, Anchor::Start, [x + words, y]));
        x += words + room(&label, size) + size;
    }
    y + size
}

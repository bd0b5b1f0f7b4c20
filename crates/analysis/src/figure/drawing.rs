//! Drawings of designs: capacity as line width, eliminated spans dashed.

use std::collections::BTreeSet;

use spansweep_design::Design;
use spansweep_network::Network;

use super::course::Course;
use super::labels::Labels;
use super::{WIDTH, document, layout, text_width};
use crate::text::{self, xml};

const KEPT: &str = "stroke=\"#0072b2\" stroke-linecap=\"round\"";
const ELIMINATED: &str = "stroke=\"#d55e00\" stroke-width=\"1.3\" stroke-dasharray=\"5 3\"";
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
    pub detail: String,
    /// The installed capacity of each span; empty if there is no design.
    pub capacities: Vec<u64>,
}

/// Draws one design as an SVG document.
///
/// A span's width shows its installed capacity, and an eliminated span is dashed. Nodes stand at
/// their coordinates, or, in a network without any, at distances that reflect the hops between
/// them. A span bends around a node that is in its way.
pub fn draw(network: &Network, design: &Design, title: &str) -> String {
    let map = Map {
        names: network
            .nodes()
            .iter()
            .map(|node| node.name.clone())
            .collect(),
        positions: network.nodes().iter().map(|node| node.position).collect(),
        geographic: network.is_geographic(),
        spans: network
            .spans()
            .iter()
            .map(|span| [span.source, span.target])
            .collect(),
    };
    let panel = Panel {
        heading: title.to_owned(),
        detail: format!(
            "{} of {} eliminated",
            design.spans_eliminated(),
            text::counted(design.spans.len(), "span")
        ),
        capacities: design.spans.iter().map(|span| span.capacity()).collect(),
    };
    map.draw(title, &[panel], 1, "")
}

/// Sizes in pixels that all the panels of a drawing share.
struct Scale {
    /// Each node's place within a panel.
    places: Vec<[f64; 2]>,
    courses: Vec<Course>,
    /// The size of a node.
    radius: f64,
    width: f64,
    height: f64,
    /// Line width for each unit of capacity.
    thickness: f64,
    /// The size of the nodes' names, if there is room for them.
    names: Option<f64>,
    /// Whether there is room for large nodes and each span's capacity.
    roomy: bool,
}

impl Scale {
    fn line_width(&self, capacity: u64) -> f64 {
        (capacity as f64 * self.thickness).max(0.6)
    }
}

impl Map {
    /// The panels in rows of `columns`, over a legend and a note.
    pub(crate) fn draw(&self, title: &str, panels: &[Panel], columns: usize, note: &str) -> String {
        let capacities: BTreeSet<u64> = panels
            .iter()
            .flat_map(|panel| &panel.capacities)
            .copied()
            .collect();
        let scale = self.scale(columns, capacities.last().copied().unwrap_or(1));
        let mut body = String::new();
        for (index, panel) in panels.iter().enumerate() {
            let (x, y) = (
                (index % columns) as f64 * scale.width,
                (index / columns) as f64 * scale.height,
            );
            body += &format!(
                "<g transform=\"translate({x:.1} {y:.1})\">\n{}</g>\n",
                self.panel(panel, &scale)
            );
        }
        let mut y = panels.len().div_ceil(columns) as f64 * scale.height + 14.0;
        body += &legend(&capacities, &scale, y);
        y += 12.0;
        for line in text::wrapped(note, 130) {
            y += 14.0;
            body += &format!(
                "<text x=\"8\" y=\"{y:.1}\" font-size=\"11\" fill=\"#555\">{}</text>\n",
                xml(&line)
            );
        }
        document(title, [WIDTH, y as u32 + 8], 1, &body)
    }

    fn scale(&self, columns: usize, largest: u64) -> Scale {
        const HEADING: f64 = 44.0;
        let width = f64::from(WIDTH) / columns as f64;
        let roomy = columns == 1 && self.names.len() <= MOST_LABELS;
        let (names, margin) = match self.names.len() {
            31.. if roomy => (Some(10.0), [72.0, 30.0]),
            _ if roomy => (Some(12.0), [72.0, 30.0]),
            ..=MOST_SMALL_LABELS => (Some(9.0), [34.0, 20.0]),
            _ => (None, [20.0, 12.0]),
        };
        let positions = layout::positions(&self.positions, &self.spans, self.geographic);
        let (low, high) = layout::bounds(&positions);
        let extent = [0, 1].map(|axis| (high[axis] - low[axis]).max(f64::MIN_POSITIVE.sqrt()));
        let zoom = ((width - 2.0 * margin[0]) / extent[0]).min(0.8 * width / extent[1]);
        let left = (width - zoom * extent[0]) / 2.0;
        let place = |[x, y]: &[f64; 2]| {
            [
                left + (x - low[0]) * zoom,
                HEADING + margin[1] + (high[1] - y) * zoom,
            ]
        };
        let widest = (width / (self.spans.len() as f64).sqrt() / 8.0).clamp(3.0, 12.0);
        let radius = if roomy {
            6.0
        } else {
            (14.0 / (self.names.len() as f64).sqrt()).clamp(1.8, 4.0)
        };
        let places: Vec<_> = positions.iter().map(place).collect();
        let course = |ends: &[usize; 2]| {
            let ends = ends.map(|node| places[node]);
            match self.spans.len() {
                ..=MOST_BENT => Course::among(ends, &places, radius + widest / 2.0 + 2.0),
                _ => Course::straight(ends),
            }
        };
        Scale {
            courses: self.spans.iter().map(course).collect(),
            places,
            radius,
            width,
            height: HEADING + zoom * extent[1] + 2.0 * margin[1],
            thickness: widest / largest.max(1) as f64,
            names,
            roomy,
        }
    }

    fn panel(&self, panel: &Panel, scale: &Scale) -> String {
        let line = |words: &str, y: u32, size: f64, look: &str| {
            let words = xml(&text::shortened(
                words,
                (scale.width / text_width("m", size)) as usize,
            ));
            let x = scale.width / 2.0;
            format!(
                "<text x=\"{x:.1}\" y=\"{y}\" font-size=\"{size}\" text-anchor=\"middle\" {look}>{words}</text>\n"
            )
        };
        let mut svg = line(
            &panel.heading,
            20,
            13.0,
            "font-weight=\"bold\" fill=\"#222\"",
        );
        svg += &line(&panel.detail, 36, 11.0, "fill=\"#555\"");

        let spans = self.spans.iter().zip(&scale.courses);
        for ((&[a, b], course), &capacity) in spans.zip(&panel.capacities) {
            let (look, meaning) = match capacity {
                0 => (ELIMINATED.to_owned(), "eliminated".to_owned()),
                _ => (
                    format!("{KEPT} stroke-width=\"{:.2}\"", scale.line_width(capacity)),
                    format!("capacity {capacity}"),
                ),
            };
            let (a, b) = (xml(&self.names[a]), xml(&self.names[b]));
            svg += &course.svg(&look, &format!("<title>{a} – {b}: {meaning}</title>"));
        }
        let radius = scale.radius;
        for (node, [x, y]) in scale.places.iter().enumerate() {
            svg += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"#fff\" stroke=\"#222\" stroke-width=\"1.2\"><title>{}</title></circle>\n",
                xml(&self.names[node]),
            );
        }
        match scale.names {
            Some(size) => svg + &self.labels(panel, scale, size),
            None => svg,
        }
    }

    fn labels(&self, panel: &Panel, scale: &Scale, size: f64) -> String {
        let mut labels = Labels::around(&scale.places, scale.radius, scale.width);
        for (node, name) in self.names.iter().enumerate() {
            let spans = self.spans.iter().filter(|ends| ends.contains(&node));
            let neighbours: Vec<_> = spans.map(|[a, b]| scale.places[a + b - node]).collect();
            labels.name(name, size, scale.places[node], &neighbours);
        }
        for (course, &capacity) in scale.courses.iter().zip(&panel.capacities) {
            if scale.roomy && capacity > 0 && self.spans.len() <= MOST_LABELS {
                labels.capacity(capacity, course);
            }
        }
        labels.svg
    }
}

/// Sample lines for up to five of the capacities, and for elimination if there is any.
fn legend(capacities: &BTreeSet<u64>, scale: &Scale, y: f64) -> String {
    let kept: Vec<u64> = capacities
        .iter()
        .copied()
        .filter(|&capacity| capacity > 0)
        .collect();
    let samples = kept.len().min(5);
    let mut entries: Vec<(String, String)> = (0..samples)
        .map(|k| kept[k * (kept.len() - 1) / (samples - 1).max(1)])
        .map(|capacity| {
            (
                format!("{KEPT} stroke-width=\"{:.2}\"", scale.line_width(capacity)),
                capacity.to_string(),
            )
        })
        .collect();
    if capacities.contains(&0) {
        entries.push((ELIMINATED.to_owned(), "eliminated".to_owned()));
    }
    let words = |x: f64, words: &str| {
        format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"12\" fill=\"#222\">{words}</text>\n",
            y + 4.0
        )
    };
    let mut svg = words(8.0, "Capacity in wavelengths:");
    let mut x = 158.0;
    for (look, label) in entries {
        svg += &format!(
            "<path d=\"M{x:.1} {y:.1}h22\" {look}/>{}",
            words(x + 32.0, &label)
        );
        x += 54.0 + text_width(&label, 12.0);
    }
    svg
}

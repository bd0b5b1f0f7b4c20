//! The measures of a design's drawing, for a page that draws it itself.

use spansweep_design::Design;
use spansweep_network::Network;

use super::drawing::Map;
use super::labels::directions;
use super::options::FigureWidth;

/// Places and widths in pixels, with y downwards.
pub(crate) struct Sketch {
    pub size: [f64; 2],
    /// Each node's x and y, and the angle at which its name is clearest of its spans.
    pub nodes: Vec<[f64; 3]>,
    /// Each span's control point as a quadratic curve, its width, and the width of its installed core.
    pub spans: Vec<[f64; 4]>,
}

impl Sketch {
    pub(crate) fn of(network: &Network, design: &Design) -> Self {
        let (map, size) = (Map::of(network), FigureWidth::default());
        let largest = design.spans.iter().map(|span| span.capacity()).max();
        let scale = map.scale(size, 1, size.tallest(), largest.unwrap_or(1));
        let rounded = |value: f64| (value * 1e3).round() / 1e3;
        let nodes = scale.places.iter().enumerate().map(|(node, &[x, y])| {
            let angles = directions([x, y], &map.neighbours(node, &scale.places));
            [x, y, angles[0]].map(rounded)
        });
        let spans = scale
            .courses
            .iter()
            .zip(&design.spans)
            .map(|(course, span)| {
                let ([x, y], width) = (course.control(), |units| scale.pen(units).width);
                [x, y, width(span.capacity()), width(span.installed)].map(rounded)
            });
        Self {
            size: [scale.width, scale.height].map(rounded),
            nodes: nodes.collect(),
            spans: spans.collect(),
        }
    }
}

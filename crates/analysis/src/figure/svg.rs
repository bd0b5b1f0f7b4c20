//! A canvas as SVG, whose text stays text.

use super::canvas::{
    Anchor, Canvas, Colour, HALO, Item, POINTS_PER_PIXEL, Pen, Point, Shape, Text,
};
use crate::text::xml;

/// The font that the layout was measured with, and others of nearly its widths.
const FONTS: &str = "'DejaVu Sans Condensed', Helvetica, Arial, 'Liberation Sans', sans-serif";

pub(crate) fn write(canvas: &Canvas, title: &str) -> String {
    let Canvas { width, height, .. } = *canvas;
    let items = canvas.items.iter().map(|item| match item {
        Item::Shape {
            shape,
            fill,
            pen,
            tip,
        } => element(shape, *fill, *pen, tip.as_deref()),
        Item::Text(text) => lettering(text),
    });
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.2}pt\" height=\"{:.2}pt\" viewBox=\"0 0 {width:.2} {height:.2}\" \
         role=\"img\" font-family=\"{FONTS}\" fill=\"none\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
         <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
        width * POINTS_PER_PIXEL,
        height * POINTS_PER_PIXEL,
        xml(title),
        items.collect::<String>(),
    )
}

fn pairs(points: &[Point]) -> String {
    let pairs = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}"));
    pairs.collect::<Vec<_>>().join(" ")
}

fn element(shape: &Shape, fill: Option<Colour>, pen: Option<Pen>, tip: Option<&str>) -> String {
    let (name, mut attributes) = match shape {
        Shape::Line(points) => match points[..] {
            [[x1, y1], [x2, y2]] => (
                "line",
                format!("x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\""),
            ),
            _ => ("polyline", format!("points=\"{}\"", pairs(points))),
        },
        Shape::Polygon(points) => ("polygon", format!("points=\"{}\"", pairs(points))),
        Shape::Curve(points) => (
            "path",
            format!("d=\"M{}Q{}\"", pairs(&points[..1]), pairs(&points[1..])),
        ),
        Shape::Circle([x, y], radius) => (
            "circle",
            format!("cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\""),
        ),
    };
    if let Some(Colour(fill)) = fill {
        attributes += &format!(" fill=\"#{fill:06x}\"");
    }
    if let Some(pen) = pen {
        let (Colour(colour), width) = (pen.colour, pen.width);
        attributes += &format!(" stroke=\"#{colour:06x}\" stroke-width=\"{width:.2}\"");
        if pen.dashed {
            let [dash, gap] = Pen::DASHES;
            attributes += &format!(" stroke-dasharray=\"{dash} {gap}\" stroke-linecap=\"butt\"");
        }
    }
    match tip {
        Some(tip) => format!(
            "<{name} {attributes}><title>{}</title></{name}>\n",
            xml(tip)
        ),
        None => format!("<{name} {attributes}/>\n"),
    }
}

fn lettering(text: &Text) -> String {
    let [x, y] = text.point(0.0, 0.0);
    let mut attributes = format!(
        "x=\"{x:.1}\" y=\"{y:.1}\" font-size=\"{:.1}\" fill=\"#{:06x}\"",
        text.size, text.colour.0
    );
    attributes += match text.anchor {
        Anchor::Start => "",
        Anchor::Middle => " text-anchor=\"middle\"",
        Anchor::End => " text-anchor=\"end\"",
    };
    if text.angle != 0.0 {
        attributes += &format!(" transform=\"rotate({} {x:.1} {y:.1})\"", -text.angle);
    }
    if text.halo {
        let width = HALO.width;
        attributes += &format!(" stroke=\"#fff\" stroke-width=\"{width}\" paint-order=\"stroke\"");
    }
    format!("<text {attributes}>{}</text>\n", xml(&text.words))
}

//! Charts side by side, under one legend.

use indexmap::IndexMap;

use super::canvas::{Anchor, Canvas, Text};
use super::chart::{Chart, EDGE, Style};
use super::font::{fitted, room};
use super::options::FigureWidth;

/// More charts than this would not fit a page.
pub(crate) const MOST_CHARTS: usize = 6;

/// Draws charts that are not empty. Two measures that alternate get a column each.
pub(crate) fn draw(charts: &[Chart], size: FigureWidth) -> Canvas {
    let is_one_measure = charts
        .iter()
        .all(|chart| chart.y_title == charts[0].y_title);
    let columns = match (charts.len(), size.spans_columns()) {
        (..=1, _) | (..=3, false) => 1,
        (3 | 5 | 6, true) if is_one_measure && size.inches() >= 6.0 => 3,
        _ => 2,
    };
    let drawn = |height: f64| {
        let mut canvas = legend(charts, size);
        for row in charts.chunks(columns) {
            let top = canvas.height + EDGE;
            for (column, chart) in row.iter().enumerate() {
                let left = size.pixels * column as f64 / columns as f64;
                canvas.place(chart.draw(charts, size, columns, height), [left, top]);
            }
        }
        canvas
    };
    let height = (size.pixels * if columns > 1 { 0.27 } else { 0.39 }).max(160.0);
    let canvas = drawn(height);
    match canvas.height - size.tallest() {
        ..=0.0 => canvas,
        excess => drawn((height - 1.0 - excess / charts.len().div_ceil(columns) as f64).max(60.0)),
    }
}

/// The series' names, in rows.
fn legend(charts: &[Chart], size: FigureWidth) -> Canvas {
    let mut named = IndexMap::new();
    for chart in charts {
        for series in &chart.series {
            named.entry(&*series.label).or_insert((chart, series));
        }
    }
    named.shift_remove("");
    let mut canvas = Canvas::new(size.pixels);
    let (left, row, mut x) = (3.5 * size.text(), 1.45 * size.text(), f64::INFINITY);
    for (chart, series) in named.into_values() {
        let key = if chart.has_bars() { 11.0 } else { 20.0 } * size.weight();
        let free = size.pixels - left - key - 4.0 - EDGE;
        let label = fitted(&series.label, size.text(), free);
        let width = key + 4.0 + room(&label, size.text());
        if x + width > size.pixels - EDGE {
            (x, canvas.height) = (left, canvas.height + row);
        }
        let y = canvas.height - row / 2.0 + EDGE;
        if matches!(chart.style, Style::Lines | Style::Curves) {
            canvas.line(&[[x, y], [x + key, y]], series.pen(size));
        }
        let (look, square) = (series.look, [[x, y - key / 2.0], [x + key, y + key / 2.0]]);
        match chart.has_bars() {
            true => look.bar(&mut canvas, square, false),
            false => look.marker(&mut canvas, [x + key / 2.0, y], size.weight(), false),
        }
        let beside = [x + key + 4.0, y];
        canvas.text(Text::new(&label, size.text(), Anchor::Start, beside));
        x += width + 1.2 * size.text();
    }
    canvas
}

#[cfg(test)]
mod tests {
    use super::super::canvas::{Item, Shape};
    use super::super::chart::{Place, Point, Rise, Series};
    use super::super::ink::Palette;
    use super::*;

    fn bars(names: &[String], interval: Option<[f64; 2]>) -> Chart {
        let point = |place| Point {
            place,
            value: 8.0,
            interval,
            doubtful: false,
        };
        let place = |name: &String| Place {
            label: name.clone(),
            position: 0.0,
        };
        Chart {
            style: Style::Bars,
            rise: Rise::From(0.0),
            heading: vec!["Hop limit none".into(), "module sizes 12,24,48,96".into()],
            x_title: "Network".into(),
            y_title: "Share".into(),
            places: names.iter().map(place).collect(),
            series: vec![Series {
                label: "3x2x".into(),
                look: Palette::Schemes.look(0),
                points: (0..names.len()).map(point).collect(),
            }],
        }
    }

    #[test]
    fn a_value_is_written_at_its_bar_and_not_at_its_whisker() {
        let canvas = draw(
            &[bars(&["4x2x".into()], Some([0.0, 16.0]))],
            "3.5in".parse().unwrap(),
        );
        let top = canvas.items.iter().rev().find_map(|item| match item {
            Item::Shape {
                shape: Shape::Polygon(corners),
                ..
            } => Some(corners[2][1]),
            _ => None,
        });
        let label = canvas.texts().find(|text| text.words == "8.0").unwrap();
        assert!((0.0..label.size).contains(&(top.unwrap() - label.at[1])));
    }

    #[test]
    fn charts_keep_within_a_page_and_one_alone_has_whole_names() {
        for width in ["2.5in", "3.5in", "7in"] {
            let size: FigureWidth = width.parse().unwrap();
            for (count, stem) in [
                (2, "a"),
                (7, "9n17s-seed"),
                (8, "Deutsches Forschungsnetz, variant "),
            ] {
                let names: Vec<String> = (0..count).map(|k| format!("{stem}{k}")).collect();
                for charts in 1..=MOST_CHARTS {
                    let canvas = draw(
                        &Vec::from_iter((0..charts).map(|_| bars(&names, None))),
                        size,
                    );
                    let is_written = |name: &String| canvas.texts().any(|text| text.words == *name);
                    assert!(
                        charts > 1 || names.iter().all(is_written),
                        "{stem} at {width}"
                    );
                    assert!(
                        canvas.height <= size.tallest(),
                        "{charts} of {stem} at {width}"
                    );
                    for text in canvas.texts() {
                        let [x, y] = text.point(text.start(), 0.0);
                        assert!(x >= 0.0 && y <= canvas.height, "{} at {width}", text.words);
                    }
                }
            }
        }
    }
}

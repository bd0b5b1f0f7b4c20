//! Points and lines, as GeoJSON's geometry or as well-known text.

use crate::read::attributes::point;
use crate::read::error::{ReadError, Result};
use crate::read::number::{Value, is_missing};
use crate::read::prepare::distance;
use crate::read::syntax::Item;
use crate::wording::quoted;

/// The points of each unbroken stretch.
#[derive(Default)]
pub(super) struct Geometry(Vec<Vec<[f64; 2]>>);

impl Geometry {
    pub fn of(item: Option<&Item>) -> Result<Self> {
        let mut geometry = Self::default();
        match item.map(|item| item.get("coordinates").unwrap_or(item)) {
            Some(list) if list.is_array() => geometry.add_list(list)?,
            Some(text) if !is_missing(&text.text) => geometry.add_text(&text.text, text.line)?,
            _ => {}
        }
        Ok(geometry)
    }

    fn add_list(&mut self, list: &Item) -> Result<()> {
        let position = |item: &Item| point(item.children.first(), item.children.get(1));
        let depth = std::iter::successors(list.children.first(), |item| item.children.first());
        match depth.count() {
            ..=1 => self.0.push(Vec::from_iter(position(list)?)),
            2 => {
                let points = list
                    .children
                    .iter()
                    .filter_map(|item| position(item).transpose());
                self.0.push(points.collect::<Result<_>>()?);
            }
            _ => list
                .children
                .iter()
                .try_for_each(|part| self.add_list(part))?,
        }
        Ok(())
    }

    /// `POINT (1 2)` and `LINESTRING (1 2, 3 4)`, or early OFDS tables' `1;2` and `1,2;3,4`.
    fn add_text(&mut self, text: &str, line: usize) -> Result<()> {
        let fault = || {
            ReadError::at(
                line,
                format!(
                    "{} is no geometry such as POINT (5.3 60.4) or LINESTRING (5.3 60.4, 7.2 62.7); \
                     is the cell cut short?",
                    quoted(text)
                ),
            )
        };
        let (inside, between_points, between_axes) = match text.split_once('(') {
            Some((_, inside)) => {
                let inside = inside.trim_end().strip_suffix(')');
                (inside.ok_or_else(fault)?, ',', ' ')
            }
            None if text.trim_end().to_ascii_uppercase().ends_with("EMPTY") => return Ok(()),
            None if text.contains(',') => (text, ';', ','),
            None => (text, ',', ';'),
        };
        let position = |text: &str| {
            let mut axes = text
                .split(between_axes)
                .map(str::trim)
                .filter(|axis| !axis.is_empty());
            let mut next = || Value::plain(axes.next()?, line).coordinate().ok()?;
            next().zip(next()).map(<[f64; 2]>::from).ok_or_else(fault)
        };
        for stretch in inside.split(')') {
            let stretch = stretch.trim_matches([' ', ',', '(']);
            if !stretch.is_empty() {
                let points = stretch.split(between_points).map(position);
                self.0.push(points.collect::<Result<_>>()?);
            }
        }
        Ok(())
    }

    pub fn first(&self) -> Option<[f64; 2]> {
        self.0.first()?.first().copied()
    }

    pub fn last(&self) -> Option<[f64; 2]> {
        self.0.last()?.last().copied()
    }

    /// In kilometres, if it is a line through longitudes and latitudes.
    pub fn length(&self) -> Option<f64> {
        let fits = |[x, y]: &[f64; 2]| x.abs() <= 360.0 && y.abs() <= 90.0;
        let steps = self.0.iter().flat_map(|stretch| stretch.windows(2));
        let metres = steps.map(|step| (distance(step[0], step[1], true) * 1000.0).round());
        let metres = metres.reduce(|a, b| a + b)?;
        self.0.iter().flatten().all(fits).then_some(metres / 1000.0)
    }
}

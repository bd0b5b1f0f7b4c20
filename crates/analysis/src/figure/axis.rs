//! Chart axes, with ticks at chosen places.

use std::ops::Range;

use super::font::room;
use crate::text;

/// A linear axis with labelled ticks. A logarithmic one is a linear axis of logarithms.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis that takes in all of `low..=high`, and ends on round numbers.
    pub(super) fn linear(low: f64, high: f64) -> Self {
        let high = if high - low < 1e-6 { low + 1.0 } else { high };
        let rough = (high - low) / 6.0;
        let unit = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|k| k * unit)
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * unit);
        let (first, last) = (
            (low / step + 1e-9).floor() as i64,
            (high / step - 1e-9).ceil() as i64,
        );
        let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
        let ticks = (first..=last)
            .map(|k| k as f64 * step)
            .map(|at| (at, text::fixed(at, decimals)));
        Self {
            range: first as f64 * step..last as f64 * step,
            ticks: ticks.collect(),
        }
    }

    /// The same axis, reaching a little lower, so that markers at its foot stand clear of the
    /// frame.
    pub(super) fn with_room_below(mut self) -> Self {
        self.range.start -= 0.03 * (self.range.end - self.range.start);
        self
    }

    /// The room for its longest label, in text of this size.
    pub(super) fn widest(&self, size: f64) -> f64 {
        (self.ticks.iter()).fold(0.0, |most, (_, label)| room(label, size).max(most))
    }

    /// How far along the axis `value` is, from 0 to 1.
    pub(super) fn share(&self, value: f64) -> f64 {
        (value - self.range.start) / (self.range.end - self.range.start)
    }

    /// Whole decades around the decimal logarithms `low..=high`.
    pub(super) fn logarithmic(low: f64, high: f64) -> Self {
        let first = low.floor() as i32;
        let last = (high.ceil() as i32).max(first + 1);
        let ticks = (first..=last).map(|k| {
            (
                f64::from(k),
                text::fixed(10_f64.powi(k), (-k).max(0) as usize),
            )
        });
        Self {
            range: f64::from(first)..f64::from(last),
            ticks: ticks.collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        axis.ticks
            .into_iter()
            .map(|tick| tick.1)
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn axes_end_on_round_numbers() {
        assert_eq!(labels(Axis::linear(0.0, 23.0)), "0 5 10 15 20 25");
        assert_eq!(labels(Axis::linear(80.0, 100.0)), "80 85 90 95 100");
        assert_eq!(
            labels(Axis::linear(-0.05, 0.31)),
            "−0.1 0.0 0.1 0.2 0.3 0.4"
        );
        assert_eq!(labels(Axis::linear(0.0, 0.0)), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(Axis::logarithmic(-1.5, 1.0)), "0.01 0.1 1 10");
    }
}

//! The course of a solve.

use serde::{Deserialize, Serialize};

/// The most points in a trace: enough for a smooth plot, and small beside a stored design.
const MOST_POINTS: usize = 200;

/// What a solve knew at one moment.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TracePoint {
    /// The time since the solve began.
    pub seconds: f64,
    /// The best design's [`objective`](crate::Problem::objective): its cost, or for PMSCP its
    /// weighted spare total.
    pub cost: u64,
    /// No design has a smaller objective.
    pub lower_bound: u64,
    /// The spans on which the best design puts nothing.
    pub spans_eliminated: usize,
}

/// Adds a point. A full trace then loses the one that is most crowded on a logarithmic time axis,
/// which is never the first or the last.
pub(crate) fn extend(trace: &mut Vec<TracePoint>, point: TracePoint) {
    trace.push(point);
    if trace.len() > MOST_POINTS {
        let room = |&position: &usize| {
            let (before, after) = (trace[position - 1].seconds, trace[position + 1].seconds);
            (after - before) / after.max(f64::MIN_POSITIVE)
        };
        let crowded = (1..MOST_POINTS).min_by(|a, b| room(a).total_cmp(&room(b)));
        trace.remove(crowded.unwrap_or(1));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_keeps_its_ends_and_every_decade() {
        let mut trace = Vec::new();
        for second in 1..=10_000 {
            let point = TracePoint {
                seconds: f64::from(second),
                ..TracePoint::default()
            };
            extend(&mut trace, point);
        }
        let seconds: Vec<f64> = trace.iter().map(|point| point.seconds).collect();
        assert_eq!(seconds.len(), MOST_POINTS);
        assert_eq!((seconds[0], seconds[MOST_POINTS - 1]), (1.0, 10_000.0));
        assert!(seconds[20..].windows(2).all(|pair| pair[1] < 1.1 * pair[0]));
    }
}

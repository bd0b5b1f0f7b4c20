//! The rules that a record's trace keeps: how one is made to keep them, and how one is checked.

use spansweep_design::TracePoint;

use crate::Record;

/// The most points in a record's trace.
const MOST_POINTS: usize = 200;

/// Makes a trace of the earlier solves' points, and then of this solve's `points`.
pub(crate) fn attach_after(record: &mut Record, earlier: Option<&Record>, points: &[TracePoint]) {
    let before = earlier.map_or(&[][..], |earlier| &earlier.trace);
    let mut all = before.to_vec();
    all.extend(
        points
            .iter()
            .map(|&(mut point)| {
                point.seconds += record.earlier_seconds;
                // The search finds its bound anew, but the cell has never lost it.
                point.lower_bound = point
                    .lower_bound
                    .max(before.last().map_or(0, |last| last.lower_bound));
                point
            })
            .filter(|point| before.last().is_none_or(|last| point.cost <= last.cost)),
    );
    attach(record, &all, before.len());
}

/// Ends `points` with the record's own figures, and makes them its trace.
///
/// A point that does not lead there is left out, so that a trace never gets a result refused. So is
/// one that repeats the figures before it, unless it is among the first `stored`, which users have seen.
fn attach(record: &mut Record, points: &[TracePoint], stored: usize) {
    let Some(mut end) = end_of(record) else {
        return;
    };
    end.seconds = record.total_seconds();
    let mut trace = vec![end];
    let mut next_stays = true;
    for (position, point) in points.iter().enumerate().rev() {
        let next = trace[trace.len() - 1];
        if point.seconds >= 0.0 && leads_to(point, &next) {
            // Of equal points the first tells when the figures were reached, and the end stays.
            if !next_stays && figures(point) == figures(&next) {
                trace.pop();
            }
            trace.push(*point);
            next_stays = position < stored;
        }
    }
    trace.reverse();
    while trace.len() > MOST_POINTS {
        // The point whose neighbours are closest on a logarithmic time axis.
        let room = |&at: &usize| trace[at + 1].seconds / trace[at - 1].seconds.max(1e-9);
        let crowded = (1..trace.len() - 1).min_by(|a, b| room(a).total_cmp(&room(b)));
        trace.remove(crowded.unwrap_or(1));
    }
    record.trace = trace;
}

/// Why the record's trace cannot be that of a solve which led to it.
pub(crate) fn fault(record: &Record) -> Option<&'static str> {
    let (trace, last) = (&record.trace, record.trace.last()?);
    let Some((design, end)) = record.design.as_ref().zip(end_of(record)) else {
        return Some("there is a trace, but no design");
    };
    let is_timed = |point: &TracePoint| point.seconds.is_finite() && point.seconds >= 0.0;
    let spans = design.spans.len();
    if trace.len() > MOST_POINTS {
        Some("the trace is too long")
    } else if !trace.iter().all(is_timed) {
        Some("a time in the trace is not a duration")
    } else if !trace.is_sorted_by(leads_to) {
        Some("the trace goes backwards")
    } else if !leads_to(last, &end) {
        Some("the trace is better than the result")
    } else if trace.iter().any(|point| point.spans_eliminated > spans) {
        Some("the trace eliminates more spans than there are")
    } else {
        None
    }
}

/// The record's figures, at the time that its own solve had taken.
pub(crate) fn point_of(record: &Record) -> Option<TracePoint> {
    let mut point = end_of(record)?;
    point.seconds = record.solve_seconds;
    Some(point)
}

/// The record's figures, as a point later than any other.
fn end_of(record: &Record) -> Option<TracePoint> {
    let mut end = TracePoint::default();
    end.seconds = f64::INFINITY;
    (end.cost, end.lower_bound) = record.objective.zip(record.lower_bound)?;
    end.spans_eliminated = record.design.as_ref()?.spans_eliminated();
    Some(end)
}

fn leads_to(point: &TracePoint, next: &TracePoint) -> bool {
    point.seconds <= next.seconds
        && point.cost >= next.cost
        && point.lower_bound <= next.lower_bound
}

fn figures(point: &TracePoint) -> (u64, u64, usize) {
    (point.cost, point.lower_bound, point.spans_eliminated)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn any_points_become_a_trace_that_passes_the_check() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut record = Record::failed("stopped");
        record.design = Some(Default::default());
        (record.objective, record.lower_bound) = (Some(1100), Some(900));
        record.solve_seconds = 1000.0;
        for noise in [0, 3, 500] {
            let points = Vec::from_iter((0..1000).map(|step| {
                let mut point = TracePoint::default();
                point.seconds = (step + random.random_range(0..=noise)) as f64;
                point.cost = 2000 - step + random.random_range(0..=noise);
                point.lower_bound = step + random.random_range(0..=noise);
                point
            }));
            attach(&mut record, &points, 0);
            assert_eq!(fault(&record), None);
            assert_eq!(record.trace.last().map(figures), Some((1100, 900, 0)));
            if noise == 0 {
                assert_eq!((record.trace[0], record.trace.len()), (points[0], 200));
            }
        }
    }

    #[test]
    fn a_reopened_cell_keeps_every_row_of_its_trace() {
        let solved = |earlier: Option<&Record>, course: &[(f64, u64, u64)]| {
            let mut record = Record::failed("stopped");
            record.design = Some(Default::default());
            record.earlier_seconds = earlier.map_or(0.0, Record::total_seconds);
            record.solve_seconds = 4.0;
            let points = Vec::from_iter(course.iter().map(|&(seconds, cost, bound)| {
                let mut point = TracePoint::default();
                (point.seconds, point.cost, point.lower_bound) = (seconds, cost, bound);
                (record.objective, record.lower_bound) = (Some(cost), Some(bound));
                point
            }));
            attach_after(&mut record, earlier, &points);
            record
        };
        let first = solved(None, &[(1.0, 90, 10), (2.0, 80, 50)]);
        let second = solved(Some(&first), &[(1.0, 80, 0), (2.0, 80, 40), (3.0, 70, 60)]);
        let rows =
            (second.trace.iter()).map(|point| (point.seconds, point.cost, point.lower_bound));
        assert_eq!(
            Vec::from_iter(rows),
            [
                (1.0, 90, 10),
                (2.0, 80, 50),
                (4.0, 80, 50),
                (7.0, 70, 60),
                (8.0, 70, 60)
            ]
        );
    }
}

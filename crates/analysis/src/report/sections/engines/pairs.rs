//! Each two engines, tested against each other with one difference for each network.

use super::runs::{Contest, Problem, Run, SAME, by_network, over_seeds};
use super::{Comparison, MEANS};
use crate::report::document::{Block, Document, interval_note};
use crate::report::group::Estimate;
use crate::report::traces::{FIRST_STEP, seconds};
use crate::stats::compare::holm;
use crate::stats::paired::{signed_rank_test, t_test};
use crate::table::{Format, Row, Table};

struct Pair<'a> {
    contenders: [usize; 2],
    /// The problems on which every run of both has a design, and the number of others that both ran.
    problems: Vec<&'a Problem>,
    unpaired: usize,
}

impl<'a> Pair<'a> {
    fn new(contest: &'a Contest, contenders: [usize; 2]) -> Self {
        let is_whole = |problem: &&Problem| {
            contenders
                .iter()
                .flat_map(|own| &problem.runs[own])
                .all(|run| run.excess.is_some())
        };
        let (problems, others): (Vec<_>, Vec<_>) =
            contest.shared(&contenders).into_iter().partition(is_whole);
        Self {
            contenders,
            problems,
            unpaired: others.len(),
        }
    }

    /// For each network, the first contender's mean less the second's.
    fn differences(&self, measure: fn(&Run) -> Option<f64>) -> Vec<f64> {
        by_network(&self.problems, |problem| {
            let [own, other] = self
                .contenders
                .map(|contender| over_seeds(&problem.runs[&contender], measure));
            Some(own? - other?)
        })
    }

    fn columns(&self, row: Row, adjusted: Option<f64>) -> Row {
        let excesses = self.differences(|run| run.excess);
        let [excess, share, time] = [
            Estimate::of(&excesses),
            Estimate::of(&self.differences(|run| run.share)),
            Estimate::of(&self.differences(|run| Some(run.seconds.max(seconds(FIRST_STEP)).ln()))),
        ];
        let networks = |test: fn(f64) -> bool| excesses.iter().filter(|&&own| test(own)).count();
        let row = row
            .count("networks", "Networks", excesses.len())
            .number(
                "excess_points",
                "More excess (points)",
                Format::Fixed(2),
                excess.mean,
            )
            .interval("excess_points", "95% interval", 2, excess.interval)
            .count("better", "Better", networks(|own| own < -SAME))
            .count("equal", "Equal", networks(|own| own.abs() <= SAME))
            .count("worse", "Worse", networks(|own| own > SAME))
            .number(
                "t_test_p",
                "Paired t, p",
                Format::Probability,
                t_test(&excesses),
            )
            .number(
                "wilcoxon_p",
                "Wilcoxon, p",
                Format::Probability,
                signed_rank_test(&excesses),
            )
            .number("holm_p", "Holm, p", Format::Probability, adjusted)
            .number(
                "time_ratio",
                "Times as long",
                Format::Fixed(2),
                time.mean.map(f64::exp),
            )
            .interval(
                "time_ratio",
                "95% interval",
                2,
                time.interval.map(|ends| ends.map(f64::exp)),
            );
        (share.columns(row, "eliminated_points", "More eliminated (points)"))
            .count("problems", "Problems", self.problems.len())
            .exceptions("unpaired", "Unpaired", self.unpaired)
    }
}

pub(super) fn add(comparison: &Comparison, document: &mut Document) {
    let mut rows = Vec::new();
    for contest in &comparison.runs.contests {
        let all = contest.contenders();
        let both = (0..all.len())
            .flat_map(|first| (first + 1..all.len()).map(move |second| [second, first]));
        let pairs = both.map(|both| Pair::new(contest, both.map(|index| all[index])));
        let pairs = Vec::from_iter(pairs.filter(|pair| pair.problems.len() + pair.unpaired > 0));
        let tests = pairs
            .iter()
            .map(|pair| signed_rank_test(&pair.differences(|run| run.excess)));
        for (pair, adjusted) in pairs.iter().zip(holm(&Vec::from_iter(tests))) {
            let other = &comparison.runs.contenders[pair.contenders[1]];
            let row = (comparison.row(contest, pair.contenders[0]))
                .text("against", "Against", &other.engine)
                .text("against_time_limit", "Its time limit", &other.time);
            rows.push(pair.columns(row, adjusted));
        }
    }
    let table = Table::new("engine-pairs", "Engines compared in pairs", rows)
        .noting(MEANS)
        .noting(
            "Each network gives one difference; better, equal and worse count networks. A problem is unpaired if a run \
             of either engine has no design. The tests are two-sided, and Holm's p is Wilcoxon's, adjusted for the \
             number of pairs under one method and setting. Times are compared by their geometric mean.",
        )
        .noting(&interval_note());
    document.digest_if_short(table.narrowed(&["excess_points", "holm_p"]));
    document.table(Block::folded_if_long, table);
}

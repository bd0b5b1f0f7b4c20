//! Slopes in words, and what they say of a remark in the paper.

use crate::report::group::bracketed;
use crate::stats::fit::Slope;
use crate::text;

/// The most schemes, and the most settings, that sentences go through.
pub(super) const MOST_NAMED: usize = 3;

/// A slope, and the name of its cost scheme.
pub(super) type Named<'a> = (&'a str, Slope);

/// "+0.5 points (95% interval 0.3 to 0.7) under 3x2x and −1.2 (−1.7 to −0.7) under 6x2x".
pub(super) fn changes(slopes: &[Named]) -> String {
    let change = |(index, (scheme, slope)): (usize, &Named)| {
        let unit = if index == 0 { " points" } else { "" };
        let interval = bracketed(slope.interval, index == 0);
        format!(
            "{}{unit}{interval} under {scheme}",
            text::signed(slope.estimate, 1)
        )
    };
    text::listed(&Vec::from_iter(slopes.iter().enumerate().map(change)))
}

/// What the slopes say of a remark that they are above zero.
pub(super) fn on(remark: &str, slopes: &[Named]) -> String {
    let verb = |(_, slope): &Named| match slope.interval {
        Some([low, _]) if low > 0.0 => "bears out",
        Some([_, high]) if high < 0.0 => "goes against",
        _ => "neither bears out nor rules out",
    };
    let mut verbs = Vec::from_iter(slopes.iter().map(verb));
    verbs.sort_unstable();
    verbs.dedup();
    if let [verb] = verbs[..] {
        return format!("This {verb} {remark}.");
    }
    let clause = |(index, own): (usize, &&str)| {
        let schemes = slopes.iter().filter(|slope| verb(slope) == *own);
        let schemes = text::listed(&Vec::from_iter(
            schemes.map(|(scheme, _)| scheme.to_string()),
        ));
        let object = if index == 0 { remark } else { "that remark" };
        format!("Under {schemes}, this {own} {object}.")
    };
    Vec::from_iter(verbs.iter().enumerate().map(clause)).join(" ")
}

/// The sentence that stands in for a verdict where gaps are too wide `at` some places.
pub(super) fn too_wide(at: &str, remark: &str) -> String {
    format!("The gaps at {at} are too wide for this to settle {remark}.")
}

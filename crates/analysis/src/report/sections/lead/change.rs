//! Which way the share goes with size, in words.

use crate::report::factor::distinct;
use crate::report::sections::size::{Curve, Trend};
use crate::report::sections::verdict::{self, Named};
use crate::stats::fit::Slope;
use crate::text;

/// How the share changes under one scheme.
pub(super) struct Change<'a> {
    scheme: &'a str,
    pub whole: Trend,
    /// The size at which the larger half starts and the slope from there, if that is clearly another.
    later: Option<(usize, Slope)>,
}

impl<'a> Change<'a> {
    pub(super) fn of(scheme: &'a str, curve: &Curve) -> Option<Self> {
        let whole = curve.trend_from(0)?;
        let later = curve
            .upper_half()
            .and_then(|least| Some((least, curve.trend_from(least)?.slope)));
        let is_other = |(_, slope): &(usize, Slope)| {
            slope
                .interval
                .is_some_and(|[low, high]| !(low..=high).contains(&whole.slope.estimate))
        };
        Some(Self {
            scheme,
            later: later.filter(is_other),
            whole,
        })
    }

    fn direction(&self) -> (&'static str, String) {
        let verb = |slope: Slope| match slope.interval.unwrap_or([slope.estimate; 2]) {
            [low, _] if low > 1e-9 => "rises",
            [_, high] if high < -1e-9 => "falls",
            _ => "shows no clear trend",
        };
        let whole = verb(self.whole.slope);
        let later = self.later.filter(|&(_, later)| verb(later) != whole);
        let but = later
            .map(|(least, later)| format!(" overall, but {} from {least} nodes up", verb(later)));
        (whole, but.unwrap_or_default())
    }
}

pub(super) fn wholes<'a>(changes: &[Change<'a>]) -> Vec<Named<'a>> {
    changes
        .iter()
        .map(|change| (change.scheme, change.whole.slope))
        .collect()
}

/// "elimination under 3x2x and 4x2x rises with size. Under 6x2x it falls."
pub(super) fn directions(changes: &[Change]) -> String {
    let sentence = |(index, direction): (usize, (&str, String))| {
        let alike = changes
            .iter()
            .filter(|change| change.direction() == direction);
        let schemes = text::listed(&Vec::from_iter(
            alike.map(|change| change.scheme.to_owned()),
        ));
        let (verb, but) = direction;
        match index {
            0 => format!("elimination under {schemes} {verb} with size{but}."),
            _ => format!("Under {schemes} it {verb}{but}."),
        }
    };
    let directions = distinct(changes.iter().map(Change::direction)).0;
    Vec::from_iter(directions.into_iter().enumerate().map(sentence)).join(" ")
}

/// A sentence on the slopes of the larger sizes, where one slope for all sizes misleads.
pub(super) fn bends(changes: &[Change]) -> impl Iterator<Item = String> {
    let starts = distinct(changes.iter().filter_map(|change| Some(change.later?.0))).0;
    starts.into_iter().map(|least| {
        let later = changes.iter().filter_map(|change| Some((change.scheme, change.later.filter(|own| own.0 == least)?.1)));
        format!(
            "the change with size is not steady. From {least} nodes up, each doubling changes the share by {}.",
            verdict::changes(&Vec::from_iter(later))
        )
    })
}

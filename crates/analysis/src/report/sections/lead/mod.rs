//! The answer that a report on several networks starts with: a few sentences, and one figure.

mod change;

use std::collections::BTreeSet;

use self::change::{Change, bends, directions, wholes};
use super::breakdown::{Breakdown, Mean};
use super::size::{Curve, Curves};
use super::verdict::{self, MOST_NAMED};
use crate::error::Result;
use crate::figure::chart::{Rise, Style};
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::plot::{Mark, Plot, spread};
use crate::report::results::Results;
use crate::report::tally::Tally;
use crate::text;

const REMARK: &str = "the paper's remark that elimination is greater in larger networks";
/// The degree of a ring, which is the least that can restore every span.
const RING: f64 = 2.0;

pub(super) fn add(
    results: &Results,
    curves: &Curves,
    all: &Tally,
    document: &mut Document,
) -> Result<()> {
    let by_scheme = Breakdown::of(results, curves.by(results, &[Factor::Scheme]))?;
    let by_size = Breakdown::of(results, curves.by(results, &[Factor::Scheme, Factor::Size]))?;
    let apart = curves.apart.len();
    let all_curves = Vec::from_iter(&curves.all);
    let settings = Vec::from_iter(all_curves.chunk_by(|a, b| a.0[..apart] == b.0[..apart]));

    let mut paragraphs = Vec::new();
    for setting in spread(settings.len(), MOST_NAMED)
        .into_iter()
        .map(|index| settings[index])
    {
        let named = spread(setting.len(), MOST_NAMED)
            .into_iter()
            .map(|index| setting[index]);
        let part = Part {
            results,
            apart: &curves.apart,
            curves: named.map(|(levels, curve)| (&levels[..], curve)).collect(),
        };
        let changes = part.changes();
        let shares = part.shares(&by_scheme, &by_size).unwrap_or_default();
        let (words, verdict) = match part.slopes(&changes) {
            Some(slopes) => {
                let words = [directions(&changes), text::capitalised(&shares), slopes].join(" ");
                (words, Some(part.verdict(&changes)))
            }
            None => (shares, None),
        };
        let at_setting = |words: &str| results.sentence(&curves.apart, setting[0].0, words);
        document
            .findings
            .extend(bends(&changes).map(|words| at_setting(&words)));
        document.has_doubts |= words.contains('†');
        paragraphs.push((at_setting(&words), verdict));
    }
    // A verdict that holds for each setting is given once.
    let is_shared =
        paragraphs.len() > 1 && paragraphs.windows(2).all(|pair| pair[0].1 == pair[1].1);
    let mut closing = Vec::from_iter(
        paragraphs
            .first()
            .and_then(|first| first.1.clone())
            .filter(|_| is_shared),
    );
    for (words, verdict) in paragraphs {
        let verdict = verdict.filter(|_| !is_shared).unwrap_or_default();
        document
            .lead
            .push(Block::Text(format!("{words} {verdict}").trim().into()));
    }
    if settings.len() > MOST_NAMED {
        closing.push(format!(
            "These are {MOST_NAMED} of {} settings, and the tables have all.",
            settings.len()
        ));
    }
    closing.extend(Some(curves.left_out_note()).filter(|note| !note.is_empty()));
    document
        .lead
        .extend((!closing.is_empty()).then(|| Block::Text(closing.join(" "))));

    let (breakdown, across) = match curves.vary() {
        true => (&by_size, Factor::Size),
        false => (&by_scheme, Factor::Scheme),
    };
    let is_fitted = |mean: &&Mean| {
        let levels = &mean.group.levels;
        let nodes = levels
            .get(apart + 1)
            .and_then(|&size| results.levels(Factor::Size)[size].position);
        let left_out = curves
            .all
            .get(&levels[..=apart])
            .map_or(&[][..], |curve| &curve.left_out);
        nodes.is_none_or(|nodes| !left_out.contains(&(nodes as usize)))
    };
    let means = || breakdown.means.iter().filter(is_fitted);
    let plot = Plot {
        style: if curves.vary() {
            Style::Lines
        } else {
            Style::Bars
        },
        ..breakdown.plot(across, Factor::Scheme, all)
    };
    let marks = Vec::from_iter(means().map(|mean| Mark::of(&mean.group, mean.share)));
    let (shares, notes) = plot.at_most(MOST_NAMED, results, &marks);
    let plot = Plot {
        rise: Rise::From(RING),
        y_title: "Kept degree",
        ..plot
    };
    let marks = Vec::from_iter(means().map(|mean| Mark::of(&mean.group, mean.kept)));
    let charts = shares
        .into_iter()
        .zip(plot.at_most(MOST_NAMED, results, &marks).0);
    let caption = format!(
        "The share of spans that MJCP eliminates, and the mean degree of the spans that it keeps, by {}. {}",
        across.noun(),
        breakdown.scope(results)
    );
    let charts = charts.flat_map(<[_; 2]>::from).collect();
    document
        .lead
        .extend(document.charted("answer", &caption, (charts, notes)));
    Ok(())
}

/// The curves that one paragraph is about. They differ only in their scheme, the last of their levels.
struct Part<'a> {
    results: &'a Results,
    apart: &'a [Factor],
    curves: Vec<(&'a [usize], &'a Curve)>,
}

impl Part<'_> {
    fn scheme(&self, levels: &[usize]) -> &str {
        self.results.label(Factor::Scheme, levels[self.apart.len()])
    }

    fn sizes(&self, of: fn(&Curve) -> &[usize]) -> Vec<usize> {
        Vec::from_iter(BTreeSet::from_iter(
            self.curves.iter().flat_map(|(_, curve)| of(curve)).copied(),
        ))
    }

    /// The shares and the kept degrees: at the largest size of generated networks, or else over all.
    fn shares(&self, by_scheme: &Breakdown, by_size: &Breakdown) -> Option<String> {
        let (results, size) = (self.results, self.apart.len() + 1);
        let sizes = self.sizes(|curve| &curve.sizes);
        let (least, most) = (*sizes.first()?, *sizes.last()?);
        let is_own = |mean: &&Mean| {
            mean.share.mean.is_some()
                && self
                    .curves
                    .iter()
                    .any(|(levels, _)| mean.group.levels.starts_with(levels))
        };
        let is_generated = |mean: &Mean| {
            (mean.group.levels.get(size + 1))
                .is_none_or(|&name| results.label(Factor::Named, name).is_empty())
        };
        let is_fitted = |mean: &&Mean| {
            let nodes = results.levels(Factor::Size)[mean.group.levels[size]].position;
            nodes.is_some_and(|nodes| nodes <= most as f64)
        };
        let own = || by_size.means.iter().filter(is_own).filter(is_fitted);
        let largest = own().map(|mean| mean.group.levels[size]).max();
        let (means, scope) = match largest.filter(|_| own().all(is_generated)) {
            Some(largest) => (
                Vec::from_iter(own().filter(|mean| mean.group.levels[size] == largest)),
                format!("at {} nodes", results.label(Factor::Size, largest)),
            ),
            None if least == most => (
                by_scheme.means.iter().filter(is_own).collect(),
                format!("at {most} nodes"),
            ),
            None => (
                by_scheme.means.iter().filter(is_own).collect(),
                format!("over networks of {least} to {most} nodes"),
            ),
        };
        let share = |(index, mean): (usize, &&Mean)| {
            let words = mean.share.words(mean.is_doubtful(), index == 0)?;
            Some(format!("{words} under {}", self.scheme(&mean.group.levels)))
        };
        let shares = text::listed(&Vec::from_iter(means.iter().enumerate().filter_map(share)));
        let kept = means
            .iter()
            .filter_map(|mean| Some(text::fixed(mean.kept.mean?, 2)));
        Some(format!(
            "{scope}, the share of spans that MJCP eliminates is {shares}. That keeps a mean degree of {}.",
            text::listed(&Vec::from_iter(kept))
        ))
    }

    fn changes(&self) -> Vec<Change<'_>> {
        let change = |&(levels, curve): &(&[usize], &Curve)| Change::of(self.scheme(levels), curve);
        self.curves.iter().filter_map(change).collect()
    }

    fn slopes(&self, changes: &[Change]) -> Option<String> {
        let nouns = |start: &str, factors: &[Factor]| match factors {
            [] => String::new(),
            _ => format!(
                ", {start} {}",
                text::listed(&Vec::from_iter(factors.iter().map(|factor| factor.noun())))
            ),
        };
        let (sizes, first) = (self.sizes(|curve| &curve.sizes), &changes.first()?.whole);
        Some(format!(
            "From {} to {} nodes{}{}, each doubling of size changes the share by {}.",
            sizes.first()?,
            sizes.last()?,
            nouns("at equal", &first.held),
            nouns("not allowing for", &first.loose),
            verdict::changes(&wholes(changes)),
        ))
    }

    fn verdict(&self, changes: &[Change]) -> String {
        let curves = || self.curves.iter().map(|(_, curve)| curve);
        if curves().any(|curve| curve.loads.is_none()) {
            return format!(
                "The tables do not give the load on the spans, which may go with size, so this cannot settle \
                 {REMARK}. `spansweep export` adds it."
            );
        }
        if let Some(loads) = curves()
            .find(|curve| curve.load_follows)
            .and_then(|curve| curve.loads)
        {
            let [least, most] = loads.map(|load| text::trimmed(load, 1));
            return format!(
                "But the load goes with size, over a range of {least} to {most} wavelengths a span, so the change may \
                 be the work of either, and cannot settle {REMARK}. To hold the load fixed, generate networks with \
                 `load_per_span`."
            );
        }
        let wide = Vec::from_iter(
            self.sizes(|curve| &curve.wide_sizes)
                .iter()
                .map(ToString::to_string),
        );
        match &wide[..] {
            [] => verdict::on(REMARK, &wholes(changes)),
            [least, _, _, _, .., most] => verdict::too_wide(
                &format!("{} sizes from {least} to {most} nodes", wide.len()),
                REMARK,
            ),
            _ => verdict::too_wide(&format!("{} nodes", text::listed(&wide)), REMARK),
        }
    }
}

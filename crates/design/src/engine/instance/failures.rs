//! The failures that a design must survive.
//!
//! A *failure* is a set of spans that are cut together. Each of them then has an *outage*: its working
//! units, times a level, are restored between its ends over routes that avoid the whole set. The outages
//! of one failure share the spare.
//!
//! The first failures are the single spans in order, so a span's number is also that of its own
//! failure and outage. A bound that reads only those holds whatever other failures there are.

use std::ops::Range;

use crate::{Problem, RestorationLevel};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Outage {
    pub number: usize,
    pub failure: usize,
    pub span: usize,
    pub level: RestorationLevel,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Failures {
    /// Those of one failure follow together.
    pub outages: Vec<Outage>,
    ranges: Vec<Range<usize>>,
    of_span: Vec<Vec<Outage>>,
    /// For each span and each other, the number of its outage. It is empty without a dual level.
    pairs: Vec<u32>,
}

impl Failures {
    /// Each span alone at its level, and then the failures of several.
    pub fn new(problem: &Problem) -> Self {
        let spans = problem.network.spans().len();
        let mut failures = Self {
            of_span: vec![Vec::new(); spans],
            pairs: vec![u32::MAX; spans * spans * usize::from(problem.has_pairs())],
            ..Self::default()
        };
        for (span, level) in problem.levels_in_force().into_iter().enumerate() {
            failures.add(&[span], &[level]);
        }
        for failure in problem.multiple_failures() {
            if let (&[a, b], true) = (&failure.cut[..], failures.has_pairs()) {
                let first = failures.outages.len() as u32;
                (failures.pairs[a * spans + b], failures.pairs[b * spans + a]) = (first, first + 1);
            }
            failures.add(&failure.cut, &failure.levels);
        }
        failures
    }

    /// The same failures, with levels that ask for the same of up to `most` working units. Their small
    /// denominators keep cuts' weights in range.
    pub fn simplified_for(mut self, most: u64) -> Self {
        self.change(|outage| outage.level = outage.level.simplified_for(most));
        self
    }

    /// Makes some failures ask for nothing.
    pub fn excuse(&mut self, is_excused: impl Fn(usize) -> bool) {
        self.change(|outage| {
            if is_excused(outage.failure) {
                outage.level = RestorationLevel::NONE;
            }
        });
    }

    fn change(&mut self, change: impl FnMut(&mut Outage)) {
        (self
            .outages
            .iter_mut()
            .chain(self.of_span.iter_mut().flatten()))
        .for_each(change);
    }

    fn add(&mut self, spans: &[usize], levels: &[RestorationLevel]) {
        let (failure, first) = (self.len(), self.outages.len());
        for (number, (&span, &level)) in (first..).zip(spans.iter().zip(levels)) {
            let outage = Outage {
                number,
                failure,
                span,
                level,
            };
            self.outages.push(outage);
            self.of_span[span].push(outage);
        }
        self.ranges.push(first..self.outages.len());
    }

    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// The numbers of a failure's outages.
    pub fn range(&self, failure: usize) -> Range<usize> {
        self.ranges[failure].clone()
    }

    pub fn of(&self, failure: usize) -> &[Outage] {
        &self.outages[self.range(failure)]
    }

    /// The span's outages, one for each failure that it is in.
    pub fn of_span(&self, span: usize) -> &[Outage] {
        &self.of_span[span]
    }

    /// The number of a span's outage in the failure of just these spans, which are in order.
    pub fn find(&self, cut: &[usize], span: usize) -> Option<usize> {
        let spans = |outage: &Outage| self.of(outage.failure).iter().map(|own| own.span);
        let (alone, others) = self.of_span.get(span)?.split_first()?;
        if cut == [span] {
            return Some(alone.number);
        }
        let position = others.binary_search_by(|outage| spans(outage).cmp(cut.iter().copied()));
        Some(others[position.ok()?].number)
    }

    /// The first span's outage when the two are cut together, if every pair is a failure.
    pub fn of_pair(&self, [span, other]: [usize; 2]) -> Option<&Outage> {
        (self.outages).get(*self.pairs.get(span * self.of_span.len() + other)? as usize)
    }

    pub fn has_pairs(&self) -> bool {
        !self.pairs.is_empty()
    }

    pub fn cuts(&self, failure: usize, span: usize) -> bool {
        self.of(failure).iter().any(|outage| outage.span == span)
    }
}

//! The failures that a design must survive.
//!
//! A *failure* is a set of spans that are cut together. Each of them then has an *outage*: its working
//! units, times a level, are restored between its ends over routes that avoid the whole set. The outages
//! of one failure share the spare.
//!
//! The first failures are the single spans in order, so a span's number is also that of its own
//! failure and outage. A bound that reads only those holds whatever other failures there are.

use std::cmp::Reverse;
use std::ops::Range;

use spansweep_network::graph::Graph;

use crate::RestorationLevel;

/// Spans that are cut together, each with the share of its working units that is then restored.
pub(crate) type Failure = Vec<(usize, RestorationLevel)>;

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
}

impl Failures {
    /// Each span alone at its level, and then the others. A span is exempt in any of those that parts its ends.
    pub fn new(graph: &Graph, levels: &[RestorationLevel], others: &[Failure]) -> Self {
        let mut failures = Self {
            of_span: vec![Vec::new(); levels.len()],
            ..Self::default()
        };
        (levels.iter().copied().enumerate()).for_each(|alone| failures.add(&[alone]));
        for mut failure in others.iter().cloned() {
            failure.sort_unstable_by_key(|&(span, level)| (span, Reverse(level)));
            failure.dedup_by_key(|own| own.0);
            let parts = graph.components_among(|span| failure.iter().all(|own| own.0 != span));
            for (span, level) in &mut failure {
                let [a, b] = graph.ends()[*span];
                if parts[a] != parts[b] {
                    *level = RestorationLevel::NONE;
                }
            }
            failures.add(&failure);
        }
        failures
    }

    fn add(&mut self, spans: &[(usize, RestorationLevel)]) {
        let (failure, first) = (self.len(), self.outages.len());
        for (number, &(span, level)) in (first..).zip(spans) {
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

    pub fn cuts(&self, failure: usize, span: usize) -> bool {
        self.of(failure).iter().any(|outage| outage.span == span)
    }
}

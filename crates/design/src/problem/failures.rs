//! The failures of several spans that a problem asks a design to survive.

use std::collections::BTreeMap;

use spansweep_network::graph::Graph;

use crate::error::{Error, require};
use crate::{Problem, RestorationLevel};

/// A design lists routes for every pair of spans, so its size grows with the square of this.
const MOST_SPANS_FOR_PAIRS: usize = 600;

/// Two or more spans that are cut together: a risk group, or a pair under the dual level.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct MultipleFailure {
    /// The positions of the cut spans, in rising order.
    pub cut: Vec<usize>,
    /// For each of them, the share of its working units that must be restored.
    pub levels: Vec<RestorationLevel>,
    /// Those of them whose ends the failure parts. Their levels are zero.
    pub exempt: Vec<usize>,
}

impl Problem {
    /// The failures besides those of single spans, in the order of their `cut`. Each set of spans
    /// comes once, so a risk group of two spans stands for that pair too.
    pub fn multiple_failures(&self) -> Vec<MultipleFailure> {
        let (network, mut sets) = (&self.network, BTreeMap::new());
        let count = network.spans().len();
        if self.has_pairs() {
            let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| vec![a, b]));
            sets.extend(pairs.map(|pair| (pair, self.dual_level)));
        }
        let groups = (network.risk_groups().iter()).filter(|group| group.spans.len() > 1);
        sets.extend(groups.map(|group| (group.spans.clone(), RestorationLevel::FULL)));

        let graph = Graph::of_spans(network.nodes().len(), network.spans());
        let alone = self.levels_in_force();
        let failure = |(cut, share): (Vec<usize>, RestorationLevel)| {
            let parts = graph.components_among(|span| cut.binary_search(&span).is_err());
            let is_parted = |&span: &usize| {
                let [a, b] = graph.ends()[span];
                parts[a] != parts[b]
            };
            let level = |span: &usize| match is_parted(span) {
                true => RestorationLevel::NONE,
                false => alone[*span].times(share).unwrap_or(alone[*span]),
            };
            MultipleFailure {
                levels: cut.iter().map(level).collect(),
                exempt: cut.iter().copied().filter(is_parted).collect(),
                cut,
            }
        };
        sets.into_iter().map(failure).collect()
    }

    /// Whether every pair of spans is a failure.
    pub(crate) fn has_pairs(&self) -> bool {
        self.dual_level != RestorationLevel::NONE
    }

    pub(super) fn check_failures(&self) -> Result<(), Error> {
        let spans = self.network.spans().len();
        require(!self.has_pairs() || spans <= MOST_SPANS_FOR_PAIRS, || {
            format!(
                "a dual level needs routes for every pair of spans, and {spans} spans are more than {MOST_SPANS_FOR_PAIRS}; name the pairs that matter as risk groups"
            )
        })?;
        let is_exact = |level: &RestorationLevel| level.times(self.dual_level).is_some();
        require(self.levels.iter().all(is_exact), || {
            format!(
                "the dual level {} times a restoration level has more than 19 digits; use fewer decimals",
                self.dual_level
            )
        })
    }
}

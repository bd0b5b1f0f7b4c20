//! What a block is made from, in any scope.

use std::sync::Arc;

use super::scope::Scope;
use crate::RestorationLevel;
use crate::engine::search::cut::Cut;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Condition {
    /// The spans are in order.
    Set(Vec<u32>, Failing),
    Cut(Arc<Cut>),
}

/// What a set of spans must hold through.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Failing {
    /// How many of its spans fail together: one or two.
    pub together: usize,
    /// Whether the others alone must hold a share of the whole load, which is the least restoration
    /// level. If not, they hold all but what the failed spans keep.
    pub by_share: bool,
}

impl Failing {
    pub const ALONE: Self = Self {
        together: 1,
        by_share: false,
    };

    /// A span's restoration level in such a failure among these.
    pub fn level(self, scope: &Scope, span: u32, spans: &[u32]) -> RestorationLevel {
        let (instance, among) = (scope.model.instance, spans.iter().map(|&own| own as usize));
        match self.together {
            1 => instance.levels[span as usize],
            _ => instance.level_in_pairs(span as usize, among),
        }
    }
}

impl Condition {
    /// The conditions of a set of spans, less those that another implies.
    pub fn of_set(scope: &Scope, spans: &[u32]) -> Vec<Self> {
        let (alone, pairs) = (
            Failing::ALONE,
            Failing {
                together: 2,
                ..Failing::ALONE
            },
        );
        let levels = |failing: Failing| {
            spans
                .iter()
                .map(move |&span| failing.level(scope, span, spans))
        };
        let by_pairs = scope.model.instance.failures.has_pairs()
            && levels(pairs).any(|level| level != RestorationLevel::NONE);
        let singly = !by_pairs
            || levels(pairs)
                .zip(levels(alone))
                .any(|(own, alone)| own < alone);
        let is_partial = |level| level != RestorationLevel::NONE && level != RestorationLevel::FULL;
        let mut all = Vec::new();
        for failing in [by_pairs.then_some(pairs), singly.then_some(alone)]
            .into_iter()
            .flatten()
        {
            all.push(failing);
            if spans.len() > 1 && levels(failing).any(is_partial) {
                all.push(Failing {
                    by_share: true,
                    ..failing
                });
            }
        }
        all.into_iter()
            .map(|failing| Self::Set(spans.to_vec(), failing))
            .collect()
    }
}

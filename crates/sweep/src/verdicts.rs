//! A record's verdicts: what two solves know of them together, and whether they fit a design.

use spansweep_design::{Alternative, Design, SpanVerdict};

use crate::Record;

impl Record {
    /// Takes in the verdicts of another solve of the cell, unless that has the better design.
    pub(crate) fn add_verdicts(&mut self, others: &[SpanVerdict], objective: Option<u64>) {
        if others.is_empty() || objective.is_none_or(|other| self.is_beaten_by(other)) {
            return;
        } else if self.verdicts.len() != others.len() {
            self.verdicts = others.into();
        }
        for (own, other) in self.verdicts.iter_mut().zip(others) {
            for (own, other) in [
                (&mut own.kept, other.kept),
                (&mut own.dropped, other.dropped),
            ] {
                own.cost = own.cost.into_iter().chain(other.cost).min();
                // No bound at all says that there is no such design.
                own.lower_bound = (own.lower_bound.zip(other.lower_bound)).map(|(a, b)| a.max(b));
            }
        }
        self.settle_verdicts();
    }

    /// Counts the design among the verdicts' costs, and its bound among theirs. If a design then beats
    /// one of their bounds, none of them can be trusted.
    pub(crate) fn settle_verdicts(&mut self) {
        let Some(design) = &self.design else {
            return self.verdicts.clear();
        };
        for (verdict, span) in self.verdicts.iter_mut().zip(&design.spans) {
            let mut sides = [&mut verdict.kept, &mut verdict.dropped];
            let own = &mut sides[usize::from(span.is_eliminated())];
            own.cost = Some(own.cost.map_or(design.cost, |cost| cost.min(design.cost)));
            for side in sides {
                side.lower_bound = side.lower_bound.and(side.lower_bound.max(self.lower_bound));
            }
        }
        if fault(self).is_some() {
            self.verdicts.clear();
        }
    }
}

/// Why a record's verdicts cannot be true.
pub(crate) fn fault(record: &Record) -> Option<&'static str> {
    let verdicts = &record.verdicts;
    let mut sides = verdicts.iter().flat_map(|own| [own.kept, own.dropped]);
    Some(match &record.design {
        _ if verdicts.is_empty() => return None,
        Some(design) if design.spans.len() == verdicts.len() => {
            if are_refuted_by(verdicts, design) {
                "a verdict's bound is above the cost of the design itself"
            } else if (sides.clone()).any(|own| own.cost.is_some_and(|cost| beats(cost, own))) {
                "a verdict's bound is above its cost"
            } else if sides.any(|own| own.cost.is_some_and(|cost| cost < design.cost)) {
                "a verdict has a cost below that of the best design"
            } else {
                return None;
            }
        }
        _ => "there must be a design, and one verdict for each of its spans",
    })
}

/// Whether a valid design costs less than the verdicts allow for the spans that it keeps and drops.
pub(crate) fn are_refuted_by(verdicts: &[SpanVerdict], design: &Design) -> bool {
    verdicts.iter().zip(&design.spans).any(|(own, span)| {
        let side = [own.kept, own.dropped][usize::from(span.is_eliminated())];
        beats(design.cost, side)
    })
}

fn beats(cost: u64, side: Alternative) -> bool {
    side.lower_bound.is_none_or(|bound| bound > cost)
}

//! The most that can be restored of some spans that are cut together. Flows may be fractional.

mod any_route;
mod limited;
mod packing;

use spansweep_design::Design;
use spansweep_network::{Network, Routes};

use self::any_route::AnyRoute;
use self::limited::Limited;

/// Flows that differ by less than this share differ by rounding.
pub(super) const TOLERANCE: f64 = 1e-9;

/// A span that is cut, and the units that it asks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Cut {
    pub span: usize,
    pub units: f64,
}

/// The most that can be restored of one span, and one way to do it.
pub(super) struct Alone {
    pub restored: f64,
    /// The spans that it borrows from, and how much.
    pub borrowed: Vec<(usize, f64)>,
}

/// Restores within the capacity that a design's spans hold beyond their working load.
pub(super) struct Restorer<'a> {
    /// What each span has to lend, which a cut one has not.
    spare: Vec<f64>,
    /// The quicker way for one span or two, if every route is eligible.
    flows: Option<AnyRoute>,
    program: Limited<'a>,
}

impl<'a> Restorer<'a> {
    pub fn new(network: &Network, routes: &'a Routes, design: &Design) -> Self {
        let spans = design.spans.iter();
        let spare = spans.map(|span| span.capacity().saturating_sub(span.working) as f64);
        Self {
            spare: spare.collect(),
            flows: (routes.counts().any_restoration).then(|| AnyRoute::new(network)),
            program: Limited::new(routes, design.spans.len()),
        }
    }

    pub fn spare(&self, span: usize) -> f64 {
        self.spare[span]
    }

    pub fn alone(&mut self, cut: Cut) -> Alone {
        self.without(&[cut], |own| match &own.flows {
            Some(flows) => flows.alone(cut, &own.spare),
            None => own.program.alone(cut, &own.spare),
        })
    }

    /// The spans must differ.
    pub fn together(&mut self, cuts: &[Cut]) -> f64 {
        self.without(cuts, |own| match (&own.flows, cuts) {
            (Some(flows), &[first, second]) => flows.together([first, second], &own.spare),
            _ => own.program.solve(cuts, &own.spare),
        })
    }

    fn without<T>(&mut self, cuts: &[Cut], restore: impl FnOnce(&mut Self) -> T) -> T {
        let spare = |cut: &Cut| std::mem::take(&mut self.spare[cut.span]);
        let held = Vec::from_iter(cuts.iter().map(spare));
        let restored = restore(self);
        (cuts.iter().zip(held)).for_each(|(cut, units)| self.spare[cut.span] = units);
        restored
    }
}

//! Equations for some of the failures alone, with the others brought in as they bind. Whatever no flows
//! meet under those failures, none meet under all.

use crate::engine::failure_lp::FailureLp;
use crate::engine::flows::{Flows, Paths};
use crate::engine::instance::{Instance, Outage};

pub(crate) struct Binding<'a> {
    whole: &'a Instance,
    binds: Vec<bool>,
}

impl<'a> Binding<'a> {
    /// Starts with the failures that `binds` picks.
    pub fn new(whole: &'a Instance, binds: impl Fn(usize) -> bool) -> Self {
        let binds = (0..whole.failures.len()).map(binds).collect();
        Self { whole, binds }
    }

    /// The problem in which the other failures ask for nothing.
    pub fn instance(&self) -> Instance {
        let mut instance = self.whole.clone();
        instance.failures.excuse(|failure| !self.binds[failure]);
        instance
    }

    /// Makes flows of that problem into flows of the whole. It restores the other failures within
    /// `spare` where it can, brings in those where it cannot, and says whether there were any.
    pub fn complete(&mut self, flows: &mut Flows, spare: Vec<u64>, work: &mut u64) -> bool {
        let whole = self.whole;
        if self.binds.iter().all(|&binds| binds) {
            return false;
        }
        let mut given = vec![Paths::new(); whole.failures.outages.len()];
        for flow in flows.to_lists(whole).1 {
            given[flow.failed].push((flow.spans, flow.flow));
        }
        let (mut program, mut are_more) = (FailureLp::new(whole, 0.0), false);
        flows.restore_by(whole, spare, |failure, need, spare| {
            if self.binds[failure] {
                return given[whole.failures.range(failure)].to_vec();
            }
            let found = program.whole_flows(failure, need, spare, work);
            let is_short = |(outage, paths): (&Outage, &Paths)| {
                paths.iter().map(|path| path.1).sum::<u64>() < need(outage)
            };
            self.binds[failure] = whole.failures.of(failure).iter().zip(&found).any(is_short);
            are_more |= self.binds[failure];
            found
        });
        are_more
    }
}

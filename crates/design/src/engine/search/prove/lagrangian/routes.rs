//! The few routes that the point has for each demand, where they are too many to take all.
//!
//! After each round, a demand's cheapest route under the multipliers takes the place of the one that
//! carries least. That is column generation. The certificate prices every eligible route, so no bound
//! rests on which are here.

use std::sync::Arc;

use spansweep_network::Route;

use crate::engine::search::crossings::{Crossings, LANES, Lanes};

/// For each demand in turn, a route or none in each lane of its one word. A route keeps its lane.
#[derive(Clone, Default)]
pub(super) struct Routes(Vec<Option<Arc<[u32]>>>);

impl Routes {
    pub fn empty(demands: usize) -> Self {
        Self(vec![None; demands * LANES])
    }

    fn of_demand(&mut self, demand: usize) -> &mut [Option<Arc<[u32]>>] {
        &mut self.0[demand * LANES..][..LANES]
    }

    /// Takes away the routes over spans that are not usable. A demand that is left with none gets what
    /// `find` gives, and if that is nothing, so is the result.
    pub fn confined(
        mut self,
        usable: &[bool],
        find: impl Fn(usize) -> Option<Route>,
    ) -> Option<Self> {
        for demand in 0..self.0.len() / LANES {
            let lanes = self.of_demand(demand);
            for lane in lanes.iter_mut() {
                lane.take_if(|route| route.iter().any(|&span| !usable[span as usize]));
            }
            if lanes.iter().all(Option::is_none) {
                lanes[0] = Some(find(demand)?.into());
            }
        }
        Some(self)
    }

    /// Adds each demand's route, unless it is known. `shares` are the point's, and lose any that is replaced.
    pub fn with(mut self, new: &[Route], shares: &mut [Lanes]) -> Self {
        for ((demand, route), shares) in new.iter().enumerate().zip(shares) {
            let lanes = self.of_demand(demand);
            if lanes.iter().flatten().all(|known| **known != **route) {
                // Of those that carry nothing, a different one goes each time.
                let turn = route.iter().sum::<u32>() as usize;
                let places = (0..lanes.len()).map(|place| (place + turn) % lanes.len());
                let worth = |&lane: &usize| lanes[lane].as_ref().map_or(-1.0, |_| shares[lane]);
                let lane = places
                    .min_by(|a, b| worth(a).total_cmp(&worth(b)))
                    .unwrap_or(0);
                (lanes[lane], shares[lane]) = (Some(route[..].into()), 0.0);
            }
        }
        self
    }

    pub fn crossings(&self, units: &[u64], spans: usize) -> Crossings {
        let demands = units.iter().copied().zip(self.0.chunks(LANES));
        Crossings::of(
            spans,
            demands.map(|(units, lanes)| (units, lanes.iter().map(Option::as_deref))),
        )
    }

    /// About the memory that it holds, beside the routes that it shares.
    pub fn bytes(&self) -> usize {
        20 * self.0.len()
    }
}

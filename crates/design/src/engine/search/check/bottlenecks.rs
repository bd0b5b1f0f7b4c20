//! What has been learnt of where each failure's restoration runs short.

use crate::engine::instance::Instance;
use crate::engine::search::pricing::Toll;

/// The bottlenecks kept for one failure. With the default routes a failure has a dozen or so.
const MOST_KEPT: usize = 48;
/// A lack of fewer units than this is rounding noise.
pub(super) const TOLERANCE: f64 = 1e-4;

/// For each failure, sets of tolls under which each of its routes costs at least 1. The spare,
/// weighted by any such set, must cover the units to restore. That holds for all capacities.
#[derive(Default)]
pub(super) struct Bottlenecks(Vec<Vec<Vec<Toll>>>);

impl Bottlenecks {
    pub fn new(instance: &Instance) -> Self {
        Self(vec![Vec::new(); instance.spans()])
    }

    /// Keeps a bottleneck, in place of the one that has gone unused longest if need be.
    pub fn add(&mut self, failed: usize, tolls: Vec<Toll>) {
        self.0[failed].truncate(MOST_KEPT - 1);
        self.0[failed].insert(0, tolls);
    }

    /// The failure's narrowest known bottleneck, if `spare` cannot pass `need` through it.
    pub fn narrowest(
        &mut self,
        failed: usize,
        need: f64,
        spare: &[f64],
        work: &mut u64,
    ) -> Option<&[Toll]> {
        let known = &mut self.0[failed];
        *work += 10 + 9 * known.len() as u64;
        let (mut narrowest, mut least) = (None, need - TOLERANCE);
        for (position, tolls) in known.iter().enumerate() {
            let passes = |toll: &Toll| toll.amount * spare[toll.span as usize];
            let width: f64 = tolls.iter().map(passes).sum();
            if width < least {
                (narrowest, least) = (Some(position), width);
            }
        }
        known[..=narrowest?].rotate_right(1);
        Some(&known[0])
    }
}

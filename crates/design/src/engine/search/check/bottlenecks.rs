//! What has been learnt of where each failure's restoration runs short.

use crate::engine::failure_lp::Bottleneck;
use crate::engine::instance::{Instance, Outage};

/// The bottlenecks kept for one failure. With the default routes a failure has a dozen or so.
const MOST_KEPT: usize = 48;
/// A lack of fewer units than this is rounding noise.
pub(super) const TOLERANCE: f64 = 1e-4;

/// Those of each failure. They hold for all capacities.
#[derive(Default)]
pub(super) struct Bottlenecks(Vec<Vec<Bottleneck>>);

impl Bottlenecks {
    pub fn new(instance: &Instance) -> Self {
        Self(vec![Vec::new(); instance.failures.len()])
    }

    /// Keeps a bottleneck, in place of the one that has gone unused longest if need be.
    pub fn add(&mut self, failure: usize, bottleneck: Bottleneck) {
        self.0[failure].truncate(MOST_KEPT - 1);
        self.0[failure].insert(0, bottleneck);
    }

    /// The narrowest known bottleneck of the failure that has these outages, if `spare` cannot pass
    /// their needs through it.
    pub fn narrowest(
        &mut self,
        outages: &[Outage],
        need: impl Fn(&Outage) -> f64,
        spare: &[f64],
        work: &mut u64,
    ) -> Option<&Bottleneck> {
        let known = &mut self.0[outages[0].failure];
        *work += 10 + 9 * known.len() as u64;
        let (mut narrowest, mut most) = (None, TOLERANCE);
        for (position, Bottleneck { tolls, least }) in known.iter().enumerate() {
            let owed = outages
                .iter()
                .zip(least)
                .map(|(outage, least)| least * need(outage));
            let passed = tolls
                .iter()
                .map(|&(span, toll)| toll * spare[span as usize]);
            let lack = owed.sum::<f64>() - passed.sum::<f64>();
            if lack > most {
                (narrowest, most) = (Some(position), lack);
            }
        }
        known[..=narrowest?].rotate_right(1);
        Some(&known[0])
    }
}

//! Routes from flows on spans, where nothing limits the routes. Whatever is given, the result is valid.

use super::Flows;
use crate::WorkingFlow;
use crate::engine::instance::Instance;

impl Flows {
    /// Carries the demands of one source along `net`, a flow in whole numbers. What that lacks takes
    /// the fewest hops.
    pub fn carry(&mut self, instance: &Instance, demands: &[usize], net: &mut [f64]) {
        for &demand in demands {
            let (ends, units) = (instance.demand_ends[demand], instance.units[demand]);
            let mut paths = instance.graph.peel(net, ends, units);
            let left = units - paths.iter().map(|path| path.1).sum::<u64>();
            let fewest_hops = || instance.working_oracle().cheapest(demand, |_| 1_u64);
            if let Some(found) = (left > 0).then(fewest_hops).flatten() {
                let route = found.spans.into_owned();
                match paths.iter_mut().find(|path| path.0 == route) {
                    Some(path) => path.1 += left,
                    None => paths.push((route, left)),
                }
            }
            let flows = paths.into_iter();
            self.unlisted_working
                .extend(flows.map(|(spans, flow)| WorkingFlow {
                    demand,
                    spans,
                    flow,
                }));
        }
    }
}

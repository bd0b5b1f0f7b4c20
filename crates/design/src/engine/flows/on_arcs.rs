//! Routes from flows on spans, where routes are not listed. Whatever is given, the result is valid.

use super::{Flows, add_along};
use crate::engine::instance::Instance;
use crate::{RestorationFlow, WorkingFlow};

impl Flows {
    /// Carries the demands of one source along `net`, a flow in whole numbers. What that lacks takes
    /// the fewest hops.
    pub fn carry(
        &mut self,
        instance: &Instance,
        source: usize,
        demands: &[usize],
        net: &mut [f64],
    ) {
        let graph = &instance.graph;
        let tree = graph.tree(source, None, |span| {
            instance.workable[span].then_some(1_u32)
        });
        for &demand in demands {
            let (ends, units) = (instance.demand_ends[demand], instance.units[demand]);
            let mut paths = graph.peel(net, ends, units);
            let left = units - paths.iter().map(|path| path.1).sum::<u64>();
            if let Some(route) = graph.route(&tree, ends[1]).filter(|_| left > 0) {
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

    /// Restores every failure afresh, by a maximum flow in `spare`. Where that falls short, more spare
    /// is taken.
    pub fn restore_within(&mut self, instance: &Instance, mut spare: Vec<u64>) {
        self.unlisted_restoration.clear();
        for (failed, working) in self.working_loads(instance).into_iter().enumerate() {
            let (ends, mut left) = (instance.ends[failed], instance.levels[failed].of(working));
            let lends = |span: usize| span != failed && instance.for_sale[span];
            let room = |span: usize| if lends(span) { spare[span] as f64 } else { 0.0 };
            let mut net = instance.graph.flow(ends, left as f64, room).net;
            let mut borrowed = vec![0; spare.len()];
            for (spans, flow) in instance.graph.peel(&mut net, ends, left) {
                add_along(&mut borrowed, &spans, flow);
                left -= flow;
                self.unlisted_restoration.push(RestorationFlow {
                    failed,
                    spans,
                    flow,
                });
            }
            self.restore_greedily(instance, failed, left, &mut borrowed, &mut spare);
        }
    }
}

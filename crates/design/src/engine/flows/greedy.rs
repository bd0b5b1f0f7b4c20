//! A first design: each demand on its first route, and each failure restored where it needs least
//! new spare.

use spansweep_network::Route;

use super::{Flows, add_along};
use crate::RestorationFlow;
use crate::engine::instance::Instance;

/// A failure's units are placed in about this many portions. Searching for a route costs more than
/// picking one from a list.
const PORTIONS: u64 = 12;
const UNLISTED_PORTIONS: u64 = 4;

impl Flows {
    pub fn greedy(instance: &Instance) -> Self {
        let mut flows = Self::empty(instance);
        if instance.unlisted.working {
            for (source, demands) in instance.by_source() {
                flows.carry(instance, source, &demands, &mut vec![0.0; instance.spans()]);
            }
        } else {
            for (demand, &units) in instance.units.iter().enumerate() {
                flows.working[instance.working.group(demand).start] = units;
            }
        }
        let working = flows.working_loads(instance);
        let mut failures: Vec<usize> = (0..instance.spans()).collect();
        failures.sort_by_key(|&span| std::cmp::Reverse(working[span]));
        let mut spare = vec![0; instance.spans()];
        for failed in failures {
            let need = instance.levels[failed].of(working[failed]);
            flows.restore_greedily(
                instance,
                failed,
                need,
                &mut vec![0; spare.len()],
                &mut spare,
            );
        }
        flows.unlisted_restoration.sort_by_key(|flow| flow.failed);
        flows
    }

    /// Restores `left` more units of a failure that has `borrowed` so far, and raises `spare` to suit.
    pub(super) fn restore_greedily(
        &mut self,
        instance: &Instance,
        failed: usize,
        mut left: u64,
        borrowed: &mut [u64],
        spare: &mut [u64],
    ) {
        let unlisted = instance.unlisted.restoration;
        let portion = left.div_ceil(if unlisted {
            UNLISTED_PORTIONS
        } else {
            PORTIONS
        });
        while left > 0 {
            let units = portion.min(left);
            let new_spare = |span: usize| (borrowed[span] + units).saturating_sub(spare[span]);
            let route = match unlisted {
                true => self.restore_anywhere(instance, failed, units, new_spare),
                false => self.restore_as_listed(instance, failed, units, new_spare),
            };
            let Some(route) = route else {
                break;
            };
            add_along(borrowed, &route, units);
            for span in route.into_iter().map(|span| span as usize) {
                spare[span] = spare[span].max(borrowed[span]);
            }
            left -= units;
        }
    }

    fn restore_as_listed(
        &mut self,
        instance: &Instance,
        failed: usize,
        units: u64,
        price: impl Fn(usize) -> u64,
    ) -> Option<Route> {
        let table = &instance.restoration;
        let total = |&route: &usize| -> u64 {
            let spans = table.spans(route).iter();
            spans.map(|&span| price(span as usize)).sum()
        };
        let route = table.group(failed).min_by_key(total)?;
        self.restoration[route] += units;
        Some(table.spans(route).to_vec())
    }

    fn restore_anywhere(
        &mut self,
        instance: &Instance,
        failed: usize,
        units: u64,
        price: impl Fn(usize) -> u64,
    ) -> Option<Route> {
        let [source, target] = instance.ends[failed];
        // Hops count for a little, so that free spare is not sought all over the network.
        let length = |span: usize| {
            (span != failed && instance.for_sale[span]).then(|| 8 * price(span) + units)
        };
        let tree = instance.graph.tree(source, Some(target), length);
        let route = instance.graph.route(&tree, target)?;
        let own = self.unlisted_restoration.iter_mut().rev();
        match own
            .take_while(|flow| flow.failed == failed)
            .find(|flow| flow.spans == route)
        {
            Some(flow) => flow.flow += units,
            None => self.unlisted_restoration.push(RestorationFlow {
                failed,
                spans: route.clone(),
                flow: units,
            }),
        }
        Some(route)
    }
}

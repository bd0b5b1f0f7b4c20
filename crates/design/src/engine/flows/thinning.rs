//! Flows on fewer spans, without a search: the span that carries least is closed, unless a demand or a
//! failure would then have no route, and so on.

use spansweep_network::Route;
use spansweep_network::graph::Length;

use super::greedy::{detour, merged};
use super::{Flows, add_along};
use crate::deadline::Deadline;
use crate::engine::instance::Instance;

impl Flows {
    /// Flows near these that leave so many of the `eliminable` spans empty, if closing them in turn
    /// gets that far.
    pub fn thinned(
        &self,
        instance: &Instance,
        (mut eliminable, count): (Vec<usize>, usize),
        deadline: Deadline,
    ) -> Option<Self> {
        let (oracle, outages) = (instance.restoration_oracle(), &instance.failures.outages);
        let mut is_open = instance.for_sale.clone();
        let mut working = self.to_lists(instance).0;
        let mut loads = Vec::from_iter(self.loads(instance).totals());
        let route_of = |outage: usize, is_open: &[bool]| {
            let found = oracle.cheapest(outage, |span| if is_open[span] { 1 } else { u64::BARRED });
            found.map(|route| route.spans.into_owned())
        };
        // A route for each outage that can need one.
        let first = |outage| {
            (instance.most_restored(outage) > 0).then(|| route_of(outage.number, &is_open))
        };
        let mut routes = Vec::from_iter(
            outages
                .iter()
                .map(|outage| first(outage).flatten().unwrap_or_default()),
        );
        let mut closed = 0;
        while closed < count {
            let lightest = (0..eliminable.len()).min_by_key(|&place| loads[eliminable[place]]);
            let span = eliminable.swap_remove(lightest.filter(|_| !deadline.passed())?);
            let was_open = std::mem::replace(&mut is_open[span], false);
            let crosses = |route: &Route| route.contains(&(span as u32));
            let upset =
                (outages.iter()).filter(|own| is_open[own.span] && crosses(&routes[own.number]));
            let restoring = upset.map(|own| Some((own.number, route_of(own.number, &is_open)?)));
            let moved = working
                .iter()
                .enumerate()
                .filter(|(_, flow)| crosses(&flow.spans));
            let moved = moved
                .map(|(place, flow)| Some((place, detour(instance, flow, |span| is_open[span])?)));
            let both = || {
                Some((
                    restoring.collect::<Option<Vec<_>>>()?,
                    moved.collect::<Option<Vec<_>>>()?,
                ))
            };
            let Some((restoring, moved)) = both() else {
                is_open[span] = was_open;
                continue;
            };
            (restoring.into_iter()).for_each(|(outage, route)| routes[outage] = route);
            for (place, route) in moved {
                let flow = &mut working[place];
                add_along(&mut loads, &route, flow.flow);
                let old = std::mem::replace(&mut flow.spans, route);
                (old.into_iter()).for_each(|span| loads[span as usize] -= flow.flow);
            }
            closed += 1;
        }
        let mut flows = Self::from_lists(instance, &merged(working), &[])?;
        flows.restore_all_greedily(instance, |span| is_open[span]);
        Some(flows)
    }
}

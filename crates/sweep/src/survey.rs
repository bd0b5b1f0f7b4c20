//! The sizes of a plan's route lists, before anything is solved.

use std::time::{Duration, Instant};

use spansweep_network::{Network, RouteCounts, RouteError, Routes, Scope, limits};

use crate::axes::{HopSetting, LengthSetting};
use crate::{InputError, Plan};

/// A network and the sizes of its route lists.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The network, with its demands scaled.
    pub network: Network,
    /// Each hop limit, with its counts unless they take more than a few seconds to make. It comes
    /// once for each length limit.
    pub routes: Vec<(String, Option<RouteCounts>)>,
    /// The length limit of each entry of [`routes`](Self::routes).
    pub length_limits: Vec<String>,
    /// Whether any of the plan's methods chooses among working routes.
    pub working_routes_apply: bool,
}

impl Plan {
    /// Makes a network, and counts its routes under each hop limit and length limit.
    pub fn survey(&self, network: usize) -> Result<Survey, InputError> {
        let made = self.job(self.cells_of(network).start).network()?;
        let routes = self.axes.limits().map(|limit| {
            let deadline = Instant::now() + Duration::from_secs(5);
            let counts = self.count_routes(&made, limit, Some(deadline));
            let budget = match (self.swept.contains("route_budget"), &limit.0.rules) {
                (false, _) => String::new(),
                (true, rules) if rules.ignores_budget => " route_budget=none".into(),
                (true, rules) => format!(" route_budget={}", rules.budget),
            };
            Ok((
                format!("{}{budget}", limit.0.label),
                counts.map_err(InputError)?,
            ))
        });
        Ok(Survey {
            routes: routes.collect::<Result<_, InputError>>()?,
            length_limits: Vec::from_iter(self.axes.limits().map(|(_, km)| km.to_string())),
            working_routes_apply: self.axes.methods.iter().any(|method| method.is_joint()),
            network: made,
        })
    }

    /// The routes that the plan's methods need, or `None` if the deadline comes first.
    fn count_routes(
        &self,
        network: &Network,
        (hops, km): (&HopSetting, LengthSetting),
        deadline: Option<Instant>,
    ) -> Result<Option<RouteCounts>, String> {
        let joint = self.axes.methods.iter().any(|method| method.is_joint());
        let scope = if joint {
            Scope::All
        } else {
            Scope::Restoration
        };
        match Routes::list_until(network, &hops.rules_within(km), scope, deadline) {
            Ok(routes) => Ok(Some(routes.counts())),
            Err(RouteError::OutOfTime) => Ok(None),
            Err(error) if km.is_none() => Err(format!("at hop limit {}, {error}", hops.label)),
            Err(error) => Err(format!(
                "at hop limit {} and length limit {km}, {error}",
                hops.label
            )),
        }
    }

    /// Lists the routes of those networks that have so many pairs that they could pass the limit.
    /// That limit bounds the time, and a deadline would make the verdict depend on the machine.
    pub(crate) fn check_route_limits(&self) -> Result<(), String> {
        for source in &self.sources {
            let (nodes, spans) = source.first.size();
            let lists = nodes * nodes / 2 + spans;
            for limit in self.axes.limits() {
                if lists.saturating_mul(limit.0.rules.budget) > limits::ROUTES {
                    let network = source.first.network(1.0)?;
                    let counts = self.count_routes(&network, limit, None);
                    counts.map_err(|cause| format!("network {}: {cause}", network.name()))?;
                }
            }
        }
        Ok(())
    }
}

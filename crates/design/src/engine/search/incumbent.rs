//! The best flows so far, shared by every thread.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::locked;
use super::problems::Whole;
use crate::engine::flows::Flows;
use crate::engine::log::Part;
use crate::engine::task::Task;
use crate::engine::ties::Ties;

pub(super) struct Incumbent {
    cost: AtomicU64,
    best: Mutex<Best>,
}

struct Best {
    flows: Arc<Flows>,
    /// Over all the flows seen at this cost.
    eliminated: Ties,
}

impl Incumbent {
    pub fn new(task: &Whole, flows: Flows) -> Self {
        let best = Best {
            flows: Arc::new(flows.clone()),
            eliminated: Ties::default(),
        };
        let incumbent = Self {
            cost: AtomicU64::new(u64::MAX),
            best: Mutex::new(best),
        };
        incumbent.offer(task, &flows, "start");
        incumbent
    }

    /// Keeps valid flows if they are the cheapest yet. A tie only widens the range of eliminated spans.
    pub fn offer(&self, task: &Whole, flows: &Flows, part: Part) {
        let loads = flows.loads(task.instance);
        let (cost, totals) = (task.value_of(&loads), Vec::from_iter(loads.totals()));
        let mut best = locked(&self.best);
        if cost < self.cost() {
            best.flows = Arc::new(flows.clone());
            best.eliminated = Ties::new(task, &totals);
            self.cost.store(cost, Ordering::Release);
            task.log.design(part, cost, task.eliminated(loads.totals()));
        } else if cost == self.cost() && task.ties {
            best.eliminated.add(task, flows, &totals);
        }
    }

    pub fn cost(&self) -> u64 {
        self.cost.load(Ordering::Acquire)
    }

    pub fn flows(&self) -> Arc<Flows> {
        Arc::clone(&locked(&self.best).flows)
    }

    pub fn eliminated(&self) -> Ties {
        locked(&self.best).eliminated.clone()
    }

    /// Whether flows in these capacities, at this cost, would change what is known.
    pub fn wants(&self, task: &Task, cost: u64, capacities: &[u64]) -> bool {
        let best = locked(&self.best);
        cost < self.cost()
            || (task.ties && cost == self.cost() && best.eliminated.lack(task, capacities))
    }
}

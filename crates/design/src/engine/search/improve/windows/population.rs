//! The design that windows work on, and the cuts that threads send each other.

use std::sync::{Arc, Mutex};

use super::metric::Metric;
use crate::engine::flows::Flows;
use crate::engine::search::check::WarmStart;
use crate::engine::search::locked;
use crate::engine::search::rounds::Round;
use crate::engine::task::Task;

/// Flows, with the lowest levels that hold them.
pub(super) struct Member {
    pub start: WarmStart,
    pub capacities: Vec<u64>,
    pub cost: u64,
}

impl Member {
    pub fn new(task: &Task, flows: Flows) -> Arc<Self> {
        let start = WarmStart::new(task.instance, flows);
        let mut loads = Vec::from_iter(start.loads.totals());
        let held = task.held_for_count(&start.loads).unwrap_or_default();
        held.iter().for_each(|&(_, span)| loads[span] = 1);
        Arc::new(Self {
            capacities: task.capacities(loads.into_iter()),
            cost: task.value_of(&start.loads),
            start,
        })
    }
}

/// What the windows of all threads share.
pub(crate) struct Population {
    member: Mutex<Option<Arc<Member>>>,
    /// For each thread, the cuts that the others have found.
    mail: Vec<Mutex<Vec<Arc<Metric>>>>,
}

impl Population {
    /// A thread that falls this far behind, or was never started, is sent no more.
    const MOST_MAIL: usize = 10_000;

    pub fn new(threads: usize) -> Self {
        Self {
            member: Mutex::default(),
            mail: (0..threads).map(|_| Mutex::default()).collect(),
        }
    }

    /// The design. It starts as the incumbent.
    pub(super) fn get(&self, round: &Round) -> Arc<Member> {
        let first = || Member::new(&round.sample, Flows::clone(&round.flows()));
        Arc::clone(locked(&self.member).get_or_insert_with(first))
    }

    /// Replaces `old`, unless another thread already has. Says whether it did.
    pub(super) fn replace(&self, old: &Arc<Member>, new: Arc<Member>) -> bool {
        let mut member = locked(&self.member);
        let unchanged = member.as_mut().filter(|member| Arc::ptr_eq(member, old));
        unchanged.map(|member| *member = new).is_some()
    }

    pub(super) fn send(&self, from: usize, cut: &Arc<Metric>) {
        for (thread, mail) in self.mail.iter().enumerate() {
            let mut mail = locked(mail);
            if thread != from && mail.len() < Self::MOST_MAIL {
                mail.push(Arc::clone(cut));
            }
        }
    }

    pub(super) fn receive(&self, thread: usize) -> Vec<Arc<Metric>> {
        std::mem::take(&mut locked(&self.mail[thread]))
    }
}

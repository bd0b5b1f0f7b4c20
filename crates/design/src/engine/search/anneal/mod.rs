//! Simulated annealing of a joint design's levels and working routes. Nothing here proves anything.
//!
//! Restoration flows are left out. With `s = c - w`, each bottleneck of a failure is a *row* that
//! limits the working loads, and rows are found as they are first broken. A state may break rows, at
//! a penalty. A move changes a few levels, and then reroutes working units off the rows that this breaks.
//!
//! A large network is cooled region by region. In each *epoch* it is divided afresh, and each region gets
//! a short *visit* at the present temperature. So a move's work does not grow with the network, and the
//! threads of a *team* visit different regions side by side.

mod annealer;
mod chain;
mod cooling;
mod draws;
mod exposed;
mod ladders;
mod layout;
mod matrix;
mod moves;
mod parcels;
mod region;
mod relief;
mod restorer;
mod router;
mod row_pool;
mod rows;
mod separation;
mod state;
mod team;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

pub(super) use self::annealer::Annealer;
use self::team::Team;
use super::locked;
use crate::deadline::Deadline;
use crate::engine::task::Task;
use crate::engine::tuning::ANNEALING;

/// The work in all, for each span and each of `Instance::further_cycles`. It is more where routes are
/// plentiful, since the windows then see only samples.
const WORK: [f64; 2] = [1e7, 2.5e7];
/// The most of the time left that it may take.
const SHARE_OF_TIME: f64 = 0.94;
/// After the first slow cooling, the windows get this share of its work. If they save more
/// than this share of the cost, annealing does not suit the problem, and ends.
const TRIAL: f64 = 0.15;
const UNSUITED: f64 = 0.01;

#[derive(Clone, Copy)]
enum Trial {
    Ahead,
    /// With the cost at its start, and the work that is left.
    UnderWay(u64, f64),
    Over,
}

/// What the threads share.
pub(super) struct Annealing {
    planned: f64,
    end: Deadline,
    has_begun: AtomicBool,
    has_ended: AtomicBool,
    trial: Mutex<Trial>,
    /// Each cools a design of its own. They are there once the trunks are.
    teams: OnceLock<Vec<Mutex<Team>>>,
}

impl Annealing {
    /// `None` for a task that a proof soon settles, or that has no working routes to choose.
    pub fn new(task: &Task) -> Option<Self> {
        let cycles = task.instance.further_cycles() * task.instance.spans();
        let planned = match task.proves {
            true => WORK[usize::from(task.instance.plentiful.any())] * cycles as f64,
            false => f64::INFINITY,
        };
        let applies = task.instance.joint && !task.brief && !task.prices.has_channel_prices();
        (applies && planned > 0.0 && task.tuning.runs(ANNEALING)).then(|| Self {
            planned,
            end: task.deadline.share(SHARE_OF_TIME),
            has_begun: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
            trial: Mutex::new(Trial::Ahead),
            teams: OnceLock::new(),
        })
    }

    pub fn goes_on(&self) -> bool {
        !(self.has_ended.load(Ordering::Relaxed) || self.end.passed())
    }

    /// Whether other work of this length would take much of the time that it has left.
    pub fn is_pressed_by(&self, other: Duration) -> bool {
        self.goes_on() && self.end.left() < 4 * other
    }

    pub fn is_on_trial(&self) -> bool {
        matches!(*locked(&self.trial), Trial::UnderWay(..))
    }

    /// Notes a step of the windows, and the best cost after it.
    pub fn note_rival(&self, work: u64, cost: u64) {
        let mut trial = locked(&self.trial);
        if let Trial::UnderWay(before, left) = *trial {
            let is_unsuited = (cost as f64) < (1.0 - UNSUITED) * before as f64;
            self.has_ended.fetch_or(is_unsuited, Ordering::Relaxed);
            *trial = match left - work as f64 {
                left @ 0.0.. if !is_unsuited => Trial::UnderWay(before, left),
                _ => Trial::Over,
            };
        }
    }
}

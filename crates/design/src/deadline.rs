//! The moment by which work must stop. Time in which the process is suspended does not count.

use std::time::{Duration, Instant};

use crate::clock::now;

/// Longer limits are cut to this, so that adding one to the clock cannot overflow.
const LONGEST: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Deadline(Duration);

impl Deadline {
    pub fn after(limit: Duration) -> Self {
        Self(now() + limit.min(LONGEST))
    }

    /// When it passes on the system's clock, unless the process is suspended before then.
    pub fn instant(self) -> Instant {
        let left = self.left();
        Instant::now() + left
    }

    pub fn passed(self) -> bool {
        now() >= self.0
    }

    pub fn left(self) -> Duration {
        self.0.saturating_sub(now())
    }

    /// The moment when this share of the time left has gone.
    pub fn share(self, share: f64) -> Self {
        Self::after(self.left().mul_f64(share))
    }

    pub fn shortened(self, by: Duration) -> Self {
        Self::after(self.left().saturating_sub(by))
    }

    pub fn extended(self, by: Duration) -> Self {
        Self(self.0 + by)
    }
}

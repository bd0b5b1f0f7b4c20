//! The moment by which work must stop.

use std::time::{Duration, Instant};

/// Longer limits are cut to this, so that adding one to the clock cannot overflow.
const LONGEST: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

#[derive(Debug, Clone, Copy)]
pub(crate) struct Deadline(Instant);

impl Deadline {
    pub fn after(limit: Duration) -> Self {
        Self(Instant::now() + limit.min(LONGEST))
    }

    pub fn instant(self) -> Instant {
        self.0
    }

    pub fn passed(self) -> bool {
        Instant::now() >= self.0
    }

    pub fn left(self) -> Duration {
        self.0.saturating_duration_since(Instant::now())
    }

    /// The moment when this share of the time left has gone.
    pub fn share(self, share: f64) -> Self {
        Self::after(self.left().mul_f64(share))
    }

    pub fn extended(self, by: Duration) -> Self {
        Self(self.0 + by)
    }
}

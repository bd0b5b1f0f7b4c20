//! What the worker's other parts tell its loop.

use std::time::Duration;

use prost::bytes::Bytes;
use spansweep_proto::{report, to_worker};

use super::Departure;
use super::outbox::Outbox;
use crate::error::Result;

/// What the supervisor reacts to.
pub(super) enum Event {
    /// A session is open, and wants heartbeats this often.
    Connected(Outbox, Duration),
    Told(to_worker::Kind),
    Disconnected,
    /// There will be no further session.
    Ended(Result<Departure>),
    Warning(String),
    /// A lane has a better design.
    Improved(u32, Bytes),
    /// A lane's job is over; without an outcome it was cut short.
    Done(u32, Option<report::Outcome>),
}

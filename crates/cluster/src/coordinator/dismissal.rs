//! Telling the workers that were started for a run that it has nothing for them.

use std::time::Duration;

use spansweep_proto::{Dismiss, Welcome, to_worker};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};
use tonic::Status;
use tonic::metadata::MetadataValue;

use super::listener::Listener;
use super::{CoordinatorOptions, Event, server};
use crate::access::Credentials;
use crate::error::{Error, Result, one_line};
use crate::stop::{Stop, runtime};
use crate::terms::CALLED_OFF;

/// How long calls are still answered after the first. Waiting workers call every second.
const LAST_CALLS: Duration = Duration::from_secs(3);

/// Waits for a worker to call, and tells it that the campaign is finished, or else why it is
/// called off. Returns whether one was told.
pub fn dismiss_workers(
    options: &CoordinatorOptions,
    called_off: Option<&str>,
    patience: Duration,
    stop: &Stop,
) -> Result<bool> {
    let path = options.credentials.as_ref();
    let credentials = Credentials::read(path.ok_or_else(|| Error::input("no credentials given"))?)?;
    runtime()?.block_on(async {
        let (events, mut inbox) = mpsc::channel(1024);
        let listener = Listener::bind(options, credentials.port)?;
        server::spawn(listener, &credentials, &[], events)?;
        let (mut end, mut told) = (Instant::now() + patience, false);
        loop {
            let outbox = tokio::select! {
                () = stop.0.cancelled() => return Ok(told),
                () = sleep_until(end) => return Ok(told),
                Some(event) = inbox.recv() => match event {
                    Event::Opened(_, _, _, outbox) => outbox,
                    _ => continue,
                },
            };
            if let Some(reason) = called_off {
                let mut status = Status::failed_precondition(one_line(reason, 500));
                let mark = MetadataValue::from_static("1");
                status.metadata_mut().insert(CALLED_OFF, mark);
                let _ = outbox.send(Err(status));
            } else {
                let welcome = Welcome {
                    heartbeat_millis: 1000,
                };
                let _ = outbox.send(Ok(to_worker::Kind::Welcome(welcome).into()));
                let _ = outbox.send(Ok(to_worker::Kind::Dismiss(Dismiss::default()).into()));
            }
            if !std::mem::replace(&mut told, true) {
                end = Instant::now() + LAST_CALLS;
            }
        }
    })
}

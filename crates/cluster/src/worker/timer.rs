//! Waiting for time in which the worker runs, since a batch system may suspend it for any length.

use std::time::Duration;

use spansweep_design::Stopwatch;

/// The output of `work`, unless the process has run for `limit` first.
pub(super) async fn within<T>(limit: Duration, work: impl Future<Output = T>) -> Option<T> {
    let watch = Stopwatch::start();
    tokio::pin!(work);
    loop {
        match tokio::time::timeout(limit.saturating_sub(watch.elapsed()), &mut work).await {
            Ok(output) => return Some(output),
            Err(_) if watch.elapsed() >= limit => return None,
            Err(_) => {}
        }
    }
}

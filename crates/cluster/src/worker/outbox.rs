//! The way to the coordinator, which takes messages up to a size of its own.

use spansweep_proto::report::Outcome;
use spansweep_proto::{FromWorker, from_worker};
use tokio::sync::mpsc;

pub(super) struct Outbox {
    pub queue: mpsc::UnboundedSender<FromWorker>,
    /// The most bytes in a message. A larger one would end this session, and each later one.
    pub room: usize,
}

impl Outbox {
    /// Sends a message. Of one that is too large, a draft is left out and a result becomes a failure.
    pub(super) fn send(&self, mut message: from_worker::Kind) {
        if message.encoded_len() > self.room {
            let from_worker::Kind::Report(report) = &mut message else {
                return;
            };
            report.draft.clear();
            if let Some(Outcome::Record(_)) = report.outcome {
                report.outcome = Some(Outcome::Failure(too_large(self.room)));
            }
        }
        let _ = self.queue.send(message.into());
    }
}

/// The cause of failure of a result that does not fit in so many bytes.
pub(super) fn too_large(room: usize) -> String {
    format!(
        "its result is larger than the {} MiB that the coordinator's release takes",
        room >> 20
    )
}

#[cfg(test)]
mod tests {
    use from_worker::Kind;
    use spansweep_proto::{Draft, Report};

    use super::*;

    #[test]
    fn what_a_coordinator_has_no_room_for_is_not_sent() {
        let (queue, mut sent) = mpsc::unbounded_channel();
        let outbox = Outbox {
            queue,
            room: 2 << 20,
        };
        let bytes = |mebibytes: usize| vec![7; mebibytes << 20].into();
        let report = |outcome, draft| {
            Kind::Report(Report {
                id: 4,
                outcome,
                draft: bytes(draft),
                ..Report::default()
            })
        };
        let mut pass = |message| {
            outbox.send(message);
            sent.try_recv().ok().and_then(|message| message.kind)
        };
        let result = |size| report(Some(Outcome::Record(bytes(size))), 0);
        assert!(pass(result(1)) == Some(result(1)));
        let failure = Outcome::Failure(too_large(2 << 20));
        assert!(pass(result(2)) == Some(report(Some(failure), 0)));
        assert!(pass(report(None, 3)) == Some(report(None, 0)));
        let (cell, record) = (None, bytes(3));
        assert!(pass(Kind::Draft(Draft { cell, record })).is_none());
    }
}

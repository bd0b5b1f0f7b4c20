//! Keeping a session with the coordinator open, through its restarts.

use std::path::PathBuf;
use std::time::Duration;

use spansweep_design::Stopwatch;
use spansweep_proto::coordinator_client::CoordinatorClient;
use spansweep_proto::{Hello, MAX_MESSAGE, ToWorker, from_worker, to_worker};
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::transport::Endpoint;
use tonic::{Code, Request, Status, Streaming};

use super::Departure;
use super::event::Event;
use super::outbox::Outbox;
use crate::access::JoinFile;
use crate::error::{Error, Result, chain, one_line};
use crate::folder::Folder;
use crate::progress::Progress;
use crate::terms::{CALLED_OFF, MAX_MESSAGE_KEY};

/// The first and the longest pause between calls.
const PAUSES: (Duration, Duration) = (Duration::from_millis(50), Duration::from_secs(1));

/// How long one call may take to be welcomed.
const CALL_TIME: Duration = Duration::from_secs(20);

/// How long connecting may take, to the first address and to each further one.
const CONNECT_TIMES: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(2));

/// How long a ping may go unanswered, and how often one is sent.
const KEEPALIVE: Duration = Duration::from_secs(20);

/// How long a new worker waits for a finished campaign to be extended.
const EXTENSION_WAIT: Duration = Duration::from_secs(10);

/// Where a worker finds its coordinator.
pub(crate) enum Invitation {
    /// A file, and what it last said. A restarted coordinator may write a new address there.
    File(PathBuf, JoinFile),
    Given(JoinFile),
}

impl Invitation {
    fn latest(&mut self) -> &JoinFile {
        if let Self::File(path, known) = self
            && let Ok(file) = JoinFile::read(path)
        {
            *known = file;
        }
        let (Self::File(_, file) | Self::Given(file)) = self;
        file
    }

    /// Whether the join file lies in the folder of a campaign that has nothing left to do.
    fn is_finished(&self) -> bool {
        let Self::File(path, _) = self else {
            return false;
        };
        let progress = path
            .parent()
            .and_then(|folder| Progress::load(&Folder::new(folder)));
        progress.is_some_and(|last| !last.running && last.cells > 0 && last.is_complete())
    }
}

/// What a worker says of itself when it calls.
pub(super) struct Introduction {
    pub hello: Hello,
    pub abilities: spansweep_sweep::Abilities,
}

enum Miss {
    /// Calling again would not help.
    Refused(String),
    /// Nor would starting another worker.
    CalledOff(String),
    Unreachable(String),
}

impl From<Status> for Miss {
    fn from(status: Status) -> Self {
        let source = std::error::Error::source(&status);
        match status.code() {
            _ if status.metadata().contains_key(CALLED_OFF) => {
                Self::CalledOff(one_line(status.message(), 600))
            }
            Code::Unauthenticated
            | Code::PermissionDenied
            | Code::FailedPrecondition
            | Code::InvalidArgument
            | Code::Unimplemented => Self::Refused(one_line(status.message(), 600)),
            _ => Self::Unreachable(source.map_or_else(|| one_line(status.message(), 600), chain)),
        }
    }
}

/// Opens one session after another and passes on what they bring, until there is reason to stop.
pub(super) async fn maintain(
    mut invitation: Invitation,
    own: Introduction,
    give_up_after: Duration,
    events: mpsc::UnboundedSender<Event>,
) {
    let mut first = true;
    let ended = loop {
        let (outbox, heartbeat, mut inbound) =
            match connect(&mut invitation, &own, give_up_after, first, &events).await {
                Ok(session) => session,
                Err(ended) => break ended,
            };
        first = false;
        let _ = events.send(Event::Connected(outbox, heartbeat));
        while let Ok(Some(message)) = inbound.message().await {
            let _ = message.kind.map(|kind| events.send(Event::Told(kind)));
        }
        let _ = events.send(Event::Disconnected);
        sleep(PAUSES.0).await;
    };
    let _ = events.send(Event::Ended(ended));
}

type Session = (Outbox, Duration, Streaming<ToWorker>);

/// Calls until a session opens, or else says how the worker ends.
async fn connect(
    invitation: &mut Invitation,
    own: &Introduction,
    give_up_after: Duration,
    first: bool,
    events: &mpsc::UnboundedSender<Event>,
) -> Result<Session, Result<Departure>> {
    let began = Stopwatch::start();
    let was_finished = first && invitation.is_finished();
    let (mut pause, mut told) = (PAUSES.0, false);
    loop {
        let file = invitation.latest().clone();
        let address = &file.addresses[0];
        let call_time = give_up_after
            .saturating_sub(began.elapsed())
            .clamp(2 * PAUSES.1, CALL_TIME);
        let reason = match call_any(&file, own, call_time).await {
            Ok(session) => return Ok(session),
            Err(Miss::CalledOff(reason)) => {
                return Err(Err(Error::input(format!(
                    "the campaign at {address} is called off: {reason}"
                ))));
            }
            Err(Miss::Refused(reason)) if *invitation.latest() == file => {
                return Err(Err(Error::run(format!(
                    "cannot join the campaign at {address}: {reason}"
                ))));
            }
            Err(Miss::Refused(reason) | Miss::Unreachable(reason)) => reason,
        };
        let waited = began.elapsed();
        if invitation.is_finished()
            && (!was_finished || waited >= EXTENSION_WAIT.min(give_up_after))
        {
            return Err(Ok(Departure::Finished));
        }
        let patience = humantime::format_duration(give_up_after);
        if waited >= give_up_after {
            return Err(Err(Error::run(format!(
                "gave up: no coordinator has answered at {address} for {patience} ({reason})"
            ))));
        }
        if !was_finished && !std::mem::replace(&mut told, true) {
            let text =
                format!("no coordinator answers at {address} ({reason}); trying for {patience}");
            let _ = events.send(Event::Warning(text));
        }
        // Workers that lost their coordinator together should not all call together.
        sleep(pause.mul_f64(0.5 + (own.hello.instance % 512) as f64 / 1024.0)).await;
        pause = (2 * pause).min(PAUSES.1);
    }
}

/// Tries each address. Only the first is sure to be meant for this worker, so its answer counts.
async fn call_any(file: &JoinFile, own: &Introduction, time: Duration) -> Result<Session, Miss> {
    let mut first = None;
    for endpoint in file.endpoints().map_err(Miss::Refused)? {
        let endpoint = endpoint.connect_timeout(if first.is_none() {
            CONNECT_TIMES.0
        } else {
            CONNECT_TIMES.1
        });
        let miss = match timeout(time, call(endpoint, &file.token, own)).await {
            Ok(Ok(session)) => return Ok(session),
            Ok(Err(miss)) => miss,
            Err(_) => Miss::Unreachable("the call timed out".into()),
        };
        first.get_or_insert(miss);
    }
    Err(first.unwrap_or(Miss::Refused("the join file lists no address".into())))
}

async fn call(endpoint: Endpoint, token: &str, own: &Introduction) -> Result<Session, Miss> {
    let bearer = format!("Bearer {token}").parse();
    let bearer =
        bearer.map_err(|_| Miss::Refused("the join file's token is not plain text".into()))?;
    let endpoint = endpoint
        .http2_keep_alive_interval(KEEPALIVE)
        .keep_alive_timeout(KEEPALIVE);
    let channel = endpoint
        .connect()
        .await
        .map_err(|error| match chain(&error) {
            text if text.contains("invalid peer certificate") => Miss::Refused(
                "the server's certificate is not the one in the join file; \
             use the join file of the campaign that runs there"
                    .into(),
            ),
            text => Miss::Unreachable(text.rsplit(": ").next().unwrap_or_default().into()),
        })?;
    let (queue, outbound) = mpsc::unbounded_channel();
    let _ = queue.send(from_worker::Kind::Hello(own.hello.clone()).into());
    let mut request = Request::new(UnboundedReceiverStream::new(outbound));
    request.metadata_mut().insert("authorization", bearer);
    if let Ok(settings) = Vec::from_iter(own.abilities.names()).join(",").parse() {
        request
            .metadata_mut()
            .insert("spansweep-settings", settings);
    }
    let mut client = CoordinatorClient::new(channel).max_decoding_message_size(MAX_MESSAGE);
    let (metadata, mut inbound, _) = client.work(request).await?.into_parts();
    let declared = || metadata.get(MAX_MESSAGE_KEY)?.to_str().ok()?.parse().ok();
    let room = declared().unwrap_or(MAX_MESSAGE).max(MAX_MESSAGE);
    match inbound.message().await?.and_then(|message| message.kind) {
        Some(to_worker::Kind::Welcome(welcome)) => Ok((
            Outbox { queue, room },
            Duration::from_millis(welcome.heartbeat_millis.max(10).into()),
            inbound,
        )),
        _ => Err(Miss::Unreachable("the call ended with no welcome".into())),
    }
}

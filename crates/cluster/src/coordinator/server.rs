//! The gRPC service: it admits workers, and passes their messages to the driver.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use http_body_util::BodyExt;
use spansweep_proto::coordinator_server::{Coordinator, CoordinatorServer};
use spansweep_proto::{FromWorker, Hello, MAX_MESSAGE, PROTOCOL, ToWorker, from_worker};
use spansweep_sweep::Abilities;
use subtle::ConstantTimeEq;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::time::timeout;
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream};
use tonic::body::Body;
use tonic::codegen::http;
use tonic::transport::{Server, ServerTlsConfig};
use tonic::{Request, Response, Status, Streaming};
use tower::util::MapRequestLayer;

use super::event::{Event, Outbox};
use super::listener::Listener;
use crate::access::Credentials;
use crate::error::{Error, Result, chain, one_line};
use crate::scheduler::WorkerId;
use crate::terms::{MAX_MESSAGE_KEY, MAX_REPORT, MAX_SLOTS};

/// How long a new connection has for each step of its introduction.
const INTRODUCTION: Duration = Duration::from_secs(30);

/// How often a message that is still arriving renews its worker's lease. The shortest lasts 1 s.
const RENEWAL: Duration = Duration::from_millis(250);

/// The first byte of a TLS handshake.
const TLS_HANDSHAKE: u8 = 0x16;

type Connections = mpsc::Sender<io::Result<TcpStream>>;

/// Serves on the current runtime for as long as that runs.
pub(super) fn spawn(
    listener: Listener,
    credentials: &Credentials,
    needs: &[Abilities],
    events: mpsc::Sender<Event>,
) -> Result<()> {
    let service = |bearer| Service {
        bearer,
        needs: needs.into(),
        events: events.clone(),
        sessions: AtomicU64::new(0),
    };
    let admitting = service(Some(format!("Bearer {}", credentials.token)));
    if listener.is_secure() {
        let tls = ServerTlsConfig::new()
            .identity(credentials.identity())
            .timeout(INTRODUCTION);
        let server = Server::builder().tls_config(tls).map_err(|error| {
            Error::input(format!(
                "the certificate or its key is unusable: {}",
                chain(&error)
            ))
        })?;
        // Plain text gets a server of its own, which only says why it is refused.
        let plain = serve(Server::builder(), service(None));
        tokio::spawn(accept(
            listener.socket,
            Some(serve(server, admitting)),
            plain,
        ));
    } else {
        tokio::spawn(accept(
            listener.socket,
            None,
            serve(Server::builder(), admitting),
        ));
    }
    Ok(())
}

fn serve(server: Server, service: Service) -> Connections {
    let (connections, incoming) = mpsc::channel(64);
    let service = CoordinatorServer::new(service)
        .max_decoding_message_size(MAX_REPORT)
        .max_encoding_message_size(MAX_MESSAGE);
    let router = server
        .max_concurrent_streams(16)
        .http2_keepalive_interval(Some(Duration::from_secs(60)))
        .http2_keepalive_timeout(Some(Duration::from_secs(60)))
        .layer(MapRequestLayer::new(Arrivals::watch))
        .add_service(service);
    tokio::spawn(router.serve_with_incoming(ReceiverStream::new(incoming)));
    connections
}

/// Whether bytes of a call have come since the last look. Heartbeats queue behind a large result,
/// so its own bytes must show that the worker lives.
#[derive(Clone, Default)]
struct Arrivals(Arc<AtomicBool>);

impl Arrivals {
    /// Gives a call its arrivals, as an extension.
    fn watch(mut request: http::Request<Body>) -> http::Request<Body> {
        let arrivals = Self::default();
        request.extensions_mut().insert(arrivals.clone());
        request.map(|body| {
            Body::new(body.map_frame(move |frame| {
                arrivals.0.store(true, Ordering::Relaxed);
                frame
            }))
        })
    }

    fn take(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

/// Sorts connections by their first byte. Those that send none, such as probes, are dropped.
async fn accept(socket: TcpListener, secure: Option<Connections>, plain: Connections) {
    loop {
        let Ok((stream, _)) = socket.accept().await else {
            // Out of file descriptors, most likely; some will be closed soon.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let (secure, plain) = (secure.clone(), plain.clone());
        tokio::spawn(async move {
            let mut first = [0];
            if let Ok(Ok(1)) = timeout(INTRODUCTION, stream.peek(&mut first)).await {
                let _ = stream.set_nodelay(true);
                let server = secure
                    .filter(|_| first[0] == TLS_HANDSHAKE)
                    .unwrap_or(plain);
                let _ = server.send(Ok(stream)).await;
            }
        });
    }
}

struct Service {
    /// The `authorization` that admits a worker; `None` refuses all, for want of TLS.
    bearer: Option<String>,
    /// The different needs of the sweep's cells.
    needs: Vec<Abilities>,
    events: mpsc::Sender<Event>,
    sessions: AtomicU64,
}

#[tonic::async_trait]
impl Coordinator for Service {
    type WorkStream = UnboundedReceiverStream<Result<ToWorker, Status>>;

    async fn work(
        &self,
        request: Request<Streaming<FromWorker>>,
    ) -> Result<Response<Self::WorkStream>, Status> {
        let peer = request
            .remote_addr()
            .map_or("?".into(), |peer| peer.ip().to_string());
        let arrivals = request.extensions().get().cloned().unwrap_or_default();
        let (hello, abilities, inbound) = match self.admit(request).await {
            Ok(admitted) => admitted,
            Err(status) => {
                let text = format!("refused a worker at {peer}: {}", status.message());
                let _ = self.events.try_send(Event::Warning(text));
                return Err(status);
            }
        };
        let id = WorkerId(self.sessions.fetch_add(1, Ordering::Relaxed));
        let (outbox, outbound) = mpsc::unbounded_channel();
        let events = self.events.clone();
        tokio::spawn(session(
            id,
            (hello, abilities),
            inbound,
            arrivals,
            outbox,
            events,
        ));
        let mut response = Response::new(UnboundedReceiverStream::new(outbound));
        (response.metadata_mut()).insert(MAX_MESSAGE_KEY, MAX_REPORT.into());
        Ok(response)
    }
}

impl Service {
    async fn admit(
        &self,
        request: Request<Streaming<FromWorker>>,
    ) -> Result<(Hello, Abilities, Streaming<FromWorker>), Status> {
        let Some(bearer) = &self.bearer else {
            return Err(Status::permission_denied(
                "plain text is not accepted here, only TLS; use the campaign's join file as it is",
            ));
        };
        let given = request
            .metadata()
            .get("authorization")
            .map(|value| value.as_bytes());
        if !bool::from(given.unwrap_or_default().ct_eq(bearer.as_bytes())) {
            return Err(Status::unauthenticated(
                "wrong token; use this campaign's join file",
            ));
        }
        let declared = request.metadata().get("spansweep-settings");
        let declared = declared.and_then(|list| list.to_str().ok());
        let abilities = Abilities::declared(declared.unwrap_or_default());
        let lacks = self.needs.iter().map(|&needs| abilities.lacking(needs));
        let unknown = lacks.min().unwrap_or_default();
        let mut inbound = request.into_inner();
        let first = timeout(INTRODUCTION, inbound.message()).await;
        let first = first.map_err(|_| Status::deadline_exceeded("no Hello came"))??;
        let Some(from_worker::Kind::Hello(hello)) = first.and_then(|message| message.kind) else {
            return Err(Status::invalid_argument(
                "the first message must be a Hello",
            ));
        };
        let job_format = u32::from(spansweep_sweep::FORMAT);
        if (hello.protocol, hello.job_format) != (PROTOCOL, job_format) {
            return Err(Status::failed_precondition(format!(
                "incompatible versions: the worker is spansweep {} (protocol {}, job format {}) and \
                 the coordinator is {} (protocol {PROTOCOL}, job format {job_format}); \
                 install the same version on both",
                one_line(&hello.version, 40),
                hello.protocol,
                hello.job_format,
                env!("CARGO_PKG_VERSION"),
            )));
        }
        if unknown.has_engines() {
            return Err(Status::failed_precondition(
                "the cells are for a user's engine; if you trust the sweep's commands, start the \
                 worker with --allow-engines",
            ));
        } else if let Some(name) = unknown.names().next() {
            return Err(Status::failed_precondition(format!(
                "incompatible versions: the sweep sets `{name}`, which the worker's spansweep {} \
                 would ignore; install the coordinator's build on both",
                one_line(&hello.version, 40),
            )));
        }
        if !(1..=MAX_SLOTS).contains(&hello.slots) {
            return Err(Status::invalid_argument(format!(
                "a worker has 1 to {MAX_SLOTS} slots"
            )));
        }
        Ok((hello, abilities, inbound))
    }
}

async fn session(
    id: WorkerId,
    (hello, abilities): (Hello, Abilities),
    mut inbound: Streaming<FromWorker>,
    arrivals: Arrivals,
    outbox: Outbox,
    events: mpsc::Sender<Event>,
) {
    // The stream to the worker ends when the driver drops its sender.
    let weak = outbox.downgrade();
    let _ = events
        .send(Event::Opened(id, hello, abilities, outbox))
        .await;
    loop {
        let message = timeout(RENEWAL, inbound.message()).await;
        let is_heard = arrivals.take();
        let Ok(message) = message else {
            if is_heard {
                let _ = events.send(Event::Said(id, None)).await;
            }
            continue;
        };
        match message {
            Ok(Some(message)) => drop(events.send(Event::Said(id, message.kind)).await),
            Ok(None) => break,
            Err(status) => {
                if let Some(outbox) = weak.upgrade() {
                    let _ = outbox.send(Err(status));
                }
                break;
            }
        }
    }
    let _ = events.send(Event::Closed(id)).await;
}

//! A coordinator on a thread, and a worker that a test steers message by message.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use http_body::Frame;
use http_body_util::StreamBody;
use prost::Message;
use prost::bytes::Bytes;
use spansweep_cluster::{Campaign, CoordinatorOptions, Notice, Stop, Stored, coordinate};
use spansweep_proto::coordinator_client::CoordinatorClient;
use spansweep_proto::{
    Assign, FromWorker, Hello, PROTOCOL, Ready, Report, ToWorker, from_worker, report, to_worker,
};
use spansweep_sweep::{Job, Plan, Record, Runner};
use tempfile::TempDir;
use tokio::runtime::Runtime;
use tokio::sync::mpsc;
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::body::Body;
use tonic::codegen::http;
use tonic::transport::Endpoint;
use tonic::{Request, Status, Streaming};
use tower::ServiceExt;

pub fn hello(slots: u32) -> Hello {
    static INSTANCES: AtomicU64 = AtomicU64::new(0);
    Hello {
        protocol: PROTOCOL,
        job_format: spansweep_sweep::FORMAT.into(),
        name: "peer".into(),
        instance: INSTANCES.fetch_add(1, Ordering::Relaxed),
        slots,
        ..Hello::default()
    }
}

pub fn solve(assign: &Assign) -> Record {
    Runner::new().run(&Job::decode(&assign.job).unwrap(), &[], &mut |_| {})
}

/// A message as gRPC sends it: not compressed, and with its length before it.
pub fn framed(message: from_worker::Kind) -> Bytes {
    let bytes = FromWorker::from(message).encode_to_vec();
    let length = (bytes.len() as u32).to_be_bytes();
    [&[0][..], &length, &bytes].concat().into()
}

/// Options under which no lease runs out.
pub fn patient() -> CoordinatorOptions {
    let mut options = CoordinatorOptions::default();
    options.lease = Duration::from_secs(3600);
    options
}

pub struct Coordinator {
    pub folder: Arc<TempDir>,
    stop: Stop,
    thread: Option<JoinHandle<()>>,
}

impl Coordinator {
    pub fn start(sweep: &str) -> Self {
        Self::start_with(sweep, patient())
    }

    pub fn start_with(sweep: &str, options: CoordinatorOptions) -> Self {
        Self::start_in(tempfile::tempdir().unwrap().into(), sweep, options)
    }

    /// Stops, and starts again with another sweep.
    pub fn restart(self, sweep: &str) -> Self {
        let folder = self.folder.clone();
        drop(self);
        Self::start_in(folder, sweep, patient())
    }

    fn start_in(folder: Arc<TempDir>, sweep: &str, options: CoordinatorOptions) -> Self {
        let plan = Plan::parse(sweep, "sweep.toml".as_ref()).unwrap();
        let (stop, (running, started)) = (Stop::default(), std::sync::mpsc::channel());
        let (path, asked) = (folder.path().to_owned(), stop.clone());
        let thread = std::thread::spawn(move || {
            let mut notify = |notice: Notice| {
                if matches!(notice, Notice::Progress(_)) {
                    let _ = running.send(());
                }
            };
            let finish = coordinate(plan, &path, &options, &asked, &mut notify).unwrap();
            assert!(finish.error.is_none(), "{:?}", finish.error);
        });
        started.recv().unwrap();
        Self {
            folder,
            stop,
            thread: Some(thread),
        }
    }

    /// Opens a session, and reads the welcome.
    pub fn call(&self, hello: Hello) -> Result<Worker, Status> {
        let file = std::fs::read_to_string(self.folder.path().join("join.toml")).unwrap();
        let file: toml::Table = file.parse().unwrap();
        let (outbox, outbound) = mpsc::unbounded_channel();
        outbox
            .send(framed(from_worker::Kind::Hello(hello)))
            .unwrap();
        let frames = UnboundedReceiverStream::new(outbound).map(Frame::data);
        let mut body = Some(Body::new(StreamBody::new(frames.map(Ok::<_, Status>))));
        let with_body = move |request: http::Request<Body>| request.map(|_| body.take().unwrap());
        let mut request = Request::new(tokio_stream::empty());
        let bearer = format!("Bearer {}", file["token"].as_str().unwrap());
        request
            .metadata_mut()
            .insert("authorization", bearer.parse().unwrap());
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(1)
            .enable_all()
            .build()
            .unwrap();
        let inbound = runtime.block_on(async {
            let address = file["addresses"][0].as_str().unwrap().to_owned();
            let channel = Endpoint::try_from(address).unwrap().connect().await;
            let mut client = CoordinatorClient::new(channel.unwrap().map_request(with_body));
            client.work(request).await
        });
        let mut worker = Worker {
            outbox,
            inbound: inbound?.into_inner(),
            runtime,
            reports: 0,
            acknowledged: 0,
        };
        assert!(matches!(worker.next()?, to_worker::Kind::Welcome(_)));
        Ok(worker)
    }

    pub fn join(&self, slots: u32) -> Worker {
        let worker = self.call(hello(slots)).unwrap();
        worker.say(from_worker::Kind::Ready(Ready::default()));
        worker
    }

    /// Waits for the end of the campaign.
    pub fn finish(mut self) -> Results {
        self.thread.take().unwrap().join().unwrap();
        Results {
            campaign: Campaign::open(self.folder.path()).unwrap(),
            _folder: self.folder.clone(),
        }
    }
}

impl Drop for Coordinator {
    fn drop(&mut self) {
        self.stop.request();
        let ended = self.thread.take().map(JoinHandle::join);
        assert!(std::thread::panicking() || ended.is_none_or(|ended| ended.is_ok()));
    }
}

pub struct Results {
    campaign: Campaign,
    _folder: Arc<TempDir>,
}

impl Results {
    pub fn stored(&self, cell: usize) -> Stored {
        self.campaign
            .get(&self.campaign.plan().key(cell))
            .unwrap()
            .unwrap()
    }

    pub fn record(&self, cell: usize) -> Record {
        self.stored(cell).record
    }
}

pub struct Worker {
    outbox: mpsc::UnboundedSender<Bytes>,
    inbound: Streaming<ToWorker>,
    runtime: Runtime,
    reports: u64,
    acknowledged: u64,
}

impl Worker {
    pub fn say(&self, message: from_worker::Kind) {
        self.write(framed(message));
    }

    /// Sends bytes, which need not be a whole message.
    pub fn write(&self, bytes: Bytes) {
        self.outbox.send(bytes).unwrap();
    }

    pub fn next(&mut self) -> Result<to_worker::Kind, Status> {
        let message =
            async { tokio::time::timeout(Duration::from_secs(120), self.inbound.message()).await };
        let message = self.runtime.block_on(message).expect("a message")?;
        let kind = message
            .and_then(|message| message.kind)
            .ok_or_else(|| Status::aborted("closed"))?;
        self.acknowledged += u64::from(matches!(kind, to_worker::Kind::Ack(_)));
        Ok(kind)
    }

    pub fn assignment(&mut self) -> Assign {
        loop {
            if let to_worker::Kind::Assign(assign) = self.next().unwrap() {
                return assign;
            }
        }
    }

    pub fn wait_for_acknowledgements(&mut self) {
        while self.acknowledged < self.reports {
            self.next().unwrap();
        }
    }

    pub fn send(&mut self, report: Report) {
        self.reports += 1;
        self.say(from_worker::Kind::Report(Report {
            id: self.reports,
            ..report
        }));
    }

    pub fn report(&mut self, assign: &Assign, outcome: report::Outcome) {
        self.send(Report {
            lane: assign.lane,
            cell: assign.cell.clone(),
            outcome: Some(outcome),
            ..Report::default()
        });
    }

    pub fn result(&mut self, assign: &Assign, record: &Record) {
        self.report(assign, report::Outcome::Record(record.encode().into()));
    }

    /// Solves until it is dismissed, and returns what it was given.
    pub fn solve_all(mut self) -> Vec<Assign> {
        let mut assigned = Vec::new();
        loop {
            match self.next().unwrap() {
                to_worker::Kind::Assign(assign) => {
                    self.result(&assign, &solve(&assign));
                    assigned.push(assign);
                }
                to_worker::Kind::Dismiss(_) => return assigned,
                _ => {}
            }
        }
    }
}

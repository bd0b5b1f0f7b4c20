//! A worker whose solves are a pause and a ready answer.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use spansweep_proto::coordinator_client::CoordinatorClient;
use spansweep_proto::{Assign, Hello, PROTOCOL, Ready, Report, from_worker, report, to_worker};
use spansweep_sweep::{Job, Record};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint};

use crate::{Args, CELLS_PER_NETWORK, Result, SEEDS};

/// What all the workers have in common.
pub struct Shared {
    endpoint: Endpoint,
    bearer: String,
    /// The result of each cell at one scale.
    answers: Vec<Record>,
    cells: usize,
    slots: u32,
    solve_time: Duration,
    pub first_job: OnceLock<Instant>,
    pub acknowledged: AtomicUsize,
}

impl Shared {
    pub fn new(join_file: &Path, answers: Vec<Record>, cells: usize, args: &Args) -> Result<Self> {
        let file: toml::Table = std::fs::read_to_string(join_file)?.parse()?;
        let text = |value: &toml::Value| value.as_str().unwrap_or_default().to_owned();
        let certificate = Certificate::from_pem(text(&file["certificate"]));
        let tls = ClientTlsConfig::new()
            .domain_name("spansweep")
            .ca_certificate(certificate);
        Ok(Self {
            endpoint: Endpoint::from_shared(text(&file["addresses"][0]))?.tls_config(tls)?,
            bearer: format!("Bearer {}", text(&file["token"])),
            answers,
            cells,
            slots: args.slots,
            solve_time: Duration::from_millis(args.solve_ms),
            first_job: OnceLock::new(),
            acknowledged: AtomicUsize::new(0),
        })
    }

    pub async fn work(self: Arc<Self>, instance: u64) -> Result<()> {
        let (outbox, outbound) = tokio::sync::mpsc::unbounded_channel();
        let hello = Hello {
            protocol: PROTOCOL,
            job_format: spansweep_sweep::FORMAT.into(),
            name: format!("simulated-{instance}"),
            instance,
            slots: self.slots,
            ..Hello::default()
        };
        outbox.send(from_worker::Kind::Hello(hello).into())?;
        outbox.send(from_worker::Kind::Ready(Ready::default()).into())?;
        let mut request = tonic::Request::new(UnboundedReceiverStream::new(outbound));
        request
            .metadata_mut()
            .insert("authorization", self.bearer.parse()?);
        let mut client = CoordinatorClient::new(self.endpoint.connect().await?);
        let mut inbound = client.work(request).await?.into_inner();
        while let Some(message) = inbound.message().await? {
            match message.kind {
                Some(to_worker::Kind::Assign(assign)) => {
                    self.first_job.get_or_init(Instant::now);
                    let (outbox, (pause, report)) = (outbox.clone(), self.solve(assign)?);
                    tokio::spawn(async move {
                        tokio::time::sleep(pause).await;
                        outbox
                            .send(from_worker::Kind::Report(report).into())
                            .is_ok()
                    });
                }
                Some(to_worker::Kind::Ack(_)) => drop(self.acknowledged.fetch_add(1, Relaxed)),
                Some(to_worker::Kind::Dismiss(_)) => return Ok(()),
                _ => {}
            }
        }
        Err("the session ended early".into())
    }

    /// How long a job takes, from half the mean to half as much again, and its report.
    fn solve(&self, assign: Assign) -> Result<(Duration, Report)> {
        let cell = assign
            .cell
            .ok_or("a trial: the coordinator saw a failure")?;
        let index = cell.index as usize;
        let answer = index * SEEDS / self.cells * CELLS_PER_NETWORK + index % CELLS_PER_NETWORK;
        let mut record = self.answers[answer].clone();
        record.design_from = None;
        record.key = Some(Job::decode(&assign.job)?.key());
        let pause = self
            .solve_time
            .mul_f64(0.5 + f64::from(cell.key[0]) / 256.0);
        let outcome = Some(report::Outcome::Record(record.encode().into()));
        let (id, lane) = (cell.index.into(), assign.lane);
        Ok((
            pause,
            Report {
                id,
                lane,
                cell: Some(cell),
                outcome,
                ..Report::default()
            },
        ))
    }
}

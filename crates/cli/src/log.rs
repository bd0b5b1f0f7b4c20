//! The solver's log on standard error, as `-v` or `RUST_LOG` asks for it.
//!
//! A thread of its own writes the lines, so that a slow reader holds up no search and no worker.

use std::io::{self, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Mutex, OnceLock, PoisonError};

use indicatif::{ProgressBar, WeakProgressBar};
use spansweep_network::wording::printable;
use tracing_subscriber::filter::{LevelFilter, Targets, filter_fn};
use tracing_subscriber::prelude::*;

use crate::failure::{Failure, Result};
use crate::output;

/// The most lines that wait for a slow reader. Further ones are dropped, and counted.
const BACKLOG: usize = 1 << 16;

/// The most lines that are written between two drawings of the progress display.
const BATCH: usize = 256;

static QUEUE: OnceLock<SyncSender<Entry>> = OnceLock::new();
static DROPPED: AtomicUsize = AtomicUsize::new(0);
static BAR: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

enum Entry {
    Line(String),
    /// Dropped when the lines before it are written.
    Flush {
        _written: SyncSender<()>,
    },
}

#[derive(clap::Args, Clone, Copy)]
pub struct Verbosity {
    /// Log each better design and bound on standard error; -vv adds the solves within a solve, and each cell's steps in a campaign
    #[arg(short, long, action = clap::ArgAction::Count)]
    verbose: u8,
}

impl Verbosity {
    /// How many times `-v` was given, as far as that matters.
    pub fn count(self) -> u8 {
        self.verbose.min(2)
    }

    /// Starts the log of a command, if one is asked for.
    pub fn start(self) -> Result {
        let targets = self.targets().unwrap_or_else(|cause| {
            output::warn(cause);
            None
        });
        let Some(targets) = targets else {
            return Ok(());
        };
        let (queue, entries) = mpsc::sync_channel(BACKLOG);
        let writer = std::thread::Builder::new().name("log".into());
        writer
            .spawn(move || write(&entries))
            .map_err(Failure::run)?;
        let _ = QUEUE.set(queue);
        subscribe(targets, line);
        Ok(())
    }

    /// Starts the log of a solver process. Its worker has warned of a wrong `RUST_LOG`.
    pub fn start_in_solver(self) {
        if let Ok(Some(targets)) = self.targets() {
            subscribe(targets, spansweep_cluster::log_to_worker);
        }
    }

    fn targets(self) -> Result<Option<Targets>, String> {
        let variable = std::env::var("RUST_LOG").unwrap_or_default();
        match (self.verbose, variable.trim()) {
            (0, "") => Ok(None),
            (0, text) => text.parse().map(Some).map_err(|_| {
                format!("RUST_LOG is ignored: `{text}` is not a filter such as `info` or `spansweep=debug`")
            }),
            (1, _) => Ok(Some(Targets::new().with_default(LevelFilter::INFO))),
            _ => Ok(Some(Targets::new().with_default(LevelFilter::DEBUG))),
        }
    }
}

/// Adds a line to the log, without waiting.
pub fn line(text: &str) {
    if let Some(queue) = QUEUE.get()
        && queue.try_send(Entry::Line(printable(text))).is_err()
    {
        DROPPED.fetch_add(1, Relaxed);
    }
}

/// Waits until the lines so far are written.
pub fn flush() {
    if let Some(queue) = QUEUE.get() {
        let (_written, done) = mpsc::sync_channel(0);
        drop(queue.send(Entry::Flush { _written }));
        let _ = done.recv();
    }
}

/// Has the log written above this display, for as long as it lasts.
pub fn keep_above(bar: &ProgressBar) {
    *BAR.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
}

fn subscribe(targets: Targets, sink: fn(&str)) {
    let format = tracing_subscriber::fmt::layer()
        .without_time()
        .with_level(false)
        .with_target(false)
        .with_writer(move || Lines(sink));
    // The network libraries' events would drown the solver's, and may show what workers send.
    let own = filter_fn(|event| event.target().starts_with("spansweep"));
    let subscriber = tracing_subscriber::registry().with(format);
    let _ = subscriber.with(targets).with(own).try_init();
}

/// The formatter writes each event whole.
struct Lines(fn(&str));

impl Write for Lines {
    fn write(&mut self, event: &[u8]) -> io::Result<usize> {
        String::from_utf8_lossy(event).lines().for_each(self.0);
        Ok(event.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write(entries: &Receiver<Entry>) {
    while let Ok(first) = entries.recv() {
        let batch = Vec::from_iter([first].into_iter().chain(entries.try_iter().take(BATCH)));
        let write = || {
            for entry in &batch {
                if let Entry::Line(text) = entry {
                    output::note(text);
                }
            }
            if let dropped @ 1.. = DROPPED.swap(0, Relaxed) {
                let lines = output::counted(dropped, "line");
                output::warn(format!(
                    "the log lost {lines}, since its reader was too slow"
                ));
            }
        };
        let bar = BAR.lock().unwrap_or_else(PoisonError::into_inner).clone();
        match bar.and_then(|bar| bar.upgrade()) {
            Some(bar) => bar.suspend(write),
            None => write(),
        }
    }
}

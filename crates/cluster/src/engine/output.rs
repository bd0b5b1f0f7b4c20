//! What an engine prints, read as fast as it comes and kept within bounds.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use spansweep_sweep::Heard;

use crate::error::one_line;

/// The most bytes of lines that wait to be verified, apart from the latest. Older ones are dropped,
/// so that the engine never waits for the verifier.
const WAITING: usize = 32 << 20;

/// The most lines that wait and cannot be designs.
const STRAYS: usize = 1000;

/// The bytes that are kept of such a line, and of the end of standard error.
const KEPT: usize = 2048;

/// The characters of standard error in the cause of a failure.
const LAST_WORDS: usize = 450;

/// An engine's standard output.
pub(super) struct Lines(Arc<(Mutex<Waiting>, Condvar)>);

#[derive(Default)]
struct Waiting {
    /// The lines that may be designs, the latest last.
    designs: VecDeque<Vec<u8>>,
    bytes: usize,
    /// The start of each other line, or `None` for one that was too long.
    strays: VecDeque<Option<Vec<u8>>>,
    has_ended: bool,
}

impl Lines {
    pub(super) fn read(stream: impl Read + Send + 'static, longest: usize) -> io::Result<Self> {
        let shared = Arc::new((Mutex::<Waiting>::default(), Condvar::new()));
        let (lines, mut stream) = (
            Self(shared.clone()),
            BufReader::with_capacity(1 << 16, stream),
        );
        thread::Builder::new().spawn(move || {
            let waiting = || shared.0.lock().unwrap_or_else(PoisonError::into_inner);
            let mut line = Vec::new();
            while let Ok(1..) = (&mut stream)
                .take(longest as u64)
                .read_until(b'\n', &mut line)
            {
                let is_cut = line.len() == longest && !line.ends_with(b"\n");
                waiting().add(Some(std::mem::take(&mut line)).filter(|_| !is_cut));
                shared.1.notify_one();
                if is_cut {
                    let _ = stream.skip_until(b'\n');
                }
            }
            waiting().has_ended = true;
            shared.1.notify_one();
        })?;
        Ok(lines)
    }

    /// Waits at most so long until every line has been read, and so the last is the next.
    pub(super) fn wait_for_end(&self, patience: Duration) {
        let waiting = self.0.0.lock().unwrap_or_else(PoisonError::into_inner);
        drop(
            self.0
                .1
                .wait_timeout_while(waiting, patience, |own| !own.has_ended),
        );
    }

    /// Gives `hear` the latest line that may be a design, or else another, or else nothing once it
    /// has waited so long. It says whether more can come.
    pub(super) fn next(&self, patience: Duration, hear: &mut dyn FnMut(Heard)) -> bool {
        let is_idle =
            |own: &mut Waiting| own.designs.is_empty() && own.strays.is_empty() && !own.has_ended;
        let waiting = self.0.0.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.0.1.wait_timeout_while(waiting, patience, is_idle);
        let mut waiting = waited.unwrap_or_else(PoisonError::into_inner).0;
        let design = waiting
            .designs
            .pop_back()
            .inspect(|line| waiting.bytes -= cost(line));
        let line = design.map(Some).or_else(|| waiting.strays.pop_front());
        let goes_on = line.is_some() || !waiting.has_ended;
        drop(waiting);
        hear(match &line {
            Some(Some(line)) => Heard::Line(line),
            Some(None) => Heard::TooLong,
            None => Heard::Nothing,
        });
        goes_on
    }
}

impl Waiting {
    fn add(&mut self, line: Option<Vec<u8>>) {
        match line {
            Some(line) if line.trim_ascii().is_empty() => {}
            Some(line) if line.trim_ascii_start().starts_with(b"{") => {
                while self.bytes > WAITING
                    && let Some(oldest) = self.designs.pop_front()
                {
                    self.bytes -= cost(&oldest);
                }
                self.bytes += cost(&line);
                self.designs.push_back(line);
            }
            stray if self.strays.len() < STRAYS => {
                self.strays
                    .push_back(stray.map(|line| line[..line.len().min(KEPT)].to_vec()));
            }
            _ => {}
        }
    }
}

/// The memory that a waiting line takes.
fn cost(line: &[u8]) -> usize {
    line.len() + 64
}

/// The end of an engine's standard error. All of it goes to the log.
pub(super) struct Tail(mpsc::Receiver<Vec<u8>>);

impl Tail {
    pub(super) fn read(stream: impl Read + Send + 'static) -> io::Result<Self> {
        let ((sender, receiver), mut stream) =
            (mpsc::channel(), BufReader::with_capacity(1 << 16, stream));
        thread::Builder::new().spawn(move || {
            let (mut tail, mut start) = (Vec::new(), 0);
            while let Ok(1..) = (&mut stream).take(KEPT as u64).read_until(b'\n', &mut tail) {
                tracing::info!(
                    "engine: {}",
                    one_line(&String::from_utf8_lossy(&tail[start..]), KEPT)
                );
                if tail.len() > 2 * KEPT {
                    tail.drain(..tail.len() - KEPT);
                }
                start = tail.len();
            }
            let _ = sender.send(tail);
        })?;
        Ok(Self(receiver))
    }

    /// As one line.
    pub(super) fn last_words(self) -> String {
        let tail = self
            .0
            .recv_timeout(Duration::from_secs(1))
            .unwrap_or_default();
        let words = Vec::from_iter(String::from_utf8_lossy(&tail).split_whitespace()).join(" ");
        match words.char_indices().nth_back(LAST_WORDS) {
            Some((start, _)) => format!("...{}", one_line(&words[start..], usize::MAX)),
            None => one_line(&words, usize::MAX),
        }
    }
}

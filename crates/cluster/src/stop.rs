//! Asking a coordinator or a worker to stop in good order.

use std::time::{Duration, Instant};

use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::error::{Error, Result};

/// A request to stop, shared among its clones.
#[derive(Clone, Debug, Default)]
pub struct Stop(pub(crate) CancellationToken);

impl Stop {
    /// A request that Ctrl-C or SIGTERM makes. Another, a second or more later, ends the process.
    ///
    /// SIGHUP makes the request too, unless the process ignores it, as under `nohup`. It never ends
    /// the process, since one lost terminal can send several.
    pub fn on_signals() -> Result<Self> {
        let runtime = runtime()?;
        let listen = |kind| {
            let _inside = runtime.enter();
            signal(kind).map_err(|error| Error::run(format!("cannot handle signals: {error}")))
        };
        let mut interrupt = listen(SignalKind::interrupt())?;
        let mut terminate = listen(SignalKind::terminate())?;
        let mut hangup = (!ignores_hangup())
            .then(|| listen(SignalKind::hangup()))
            .transpose()?;
        // Once this is handled, a write past the file size limit is an error and not a death.
        listen(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw())).map(drop)?;

        let stop = Self::default();
        let shared = stop.clone();
        let watch = async move {
            let mut first = None;
            loop {
                tokio::select! {
                    _ = interrupt.recv() => {}
                    _ = terminate.recv() => {}
                    Some(()) = async { hangup.as_mut()?.recv().await } => {
                        shared.request();
                        continue;
                    }
                }
                if first.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1) {
                    std::process::exit(1);
                }
                shared.request();
            }
        };
        std::thread::spawn(move || runtime.block_on(watch));
        Ok(stop)
    }

    /// Makes the request.
    pub fn request(&self) {
        self.0.cancel();
    }
}

#[allow(unsafe_code)]
fn ignores_hangup() -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// A runtime on the calling thread. All that takes time runs on other threads or in other
/// processes.
pub(crate) fn runtime() -> Result<tokio::runtime::Runtime> {
    // Each worker takes a file descriptor of its coordinator, and each solver three of its worker.
    let mut files = rustix::process::getrlimit(rustix::process::Resource::Nofile);
    files.current = files.maximum;
    let _ = rustix::process::setrlimit(rustix::process::Resource::Nofile, files);

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build();
    runtime.map_err(|error| Error::run(format!("cannot start: {error}")))
}

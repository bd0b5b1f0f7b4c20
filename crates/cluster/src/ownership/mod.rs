//! Admitting one coordinator to a folder, also where a file lock is seen only on its own machine.
//!
//! A coordinator takes the lock and makes a `claim`, and goes on only when no other claim is left.
//! Of two that start together, at least one therefore sees the other. A claim that has fallen silent
//! is ousted. Its coordinator may only be suspended, so the store is moved out of its reach, and it
//! stops when it misses its claim.
//!
//! A lock can also outlive its process: NFSv3 keeps a dead machine's until that reboots. So where
//! the holder is on another machine, its claim decides, and its locks go with the files that are
//! replaced.

mod claim;

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{JoinHandle, sleep};
use std::time::Duration;

use crate::error::{Cause, Error, Result, one_line};
use crate::folder::Folder;
use crate::progress::Notice;
use crate::stop::Stop;
use crate::store;
use claim::{Claim, Line, this_process};

/// How often a claim is renewed.
const BEAT: Duration = Duration::from_secs(1);

/// How long a claim must stay the same to be ousted.
const SILENCE: Duration = Duration::from_secs(15);

/// How often other claims are read. Time is counted in these, so no two clocks need agree.
const LOOK: Duration = Duration::from_millis(100);

const INTERRUPTED: &str = "interrupted before the campaign began";

/// The right to write to a folder, until this is dropped.
pub(crate) struct Ownership {
    tenure: Tenure,
    heart: Option<(Sender<()>, JoinHandle<()>)>,
    lock: Option<File>,
}

/// Tells whether an [`Ownership`] still stands.
#[derive(Clone)]
pub(crate) struct Tenure(Arc<State>);

struct State {
    folder: Folder,
    claim: Claim,
    holds: AtomicBool,
    lost: AtomicBool,
}

impl Ownership {
    /// Makes the folder if need be, and takes it.
    pub(crate) fn take(
        folder: &Folder,
        stop: &Stop,
        notify: &mut dyn FnMut(Notice),
    ) -> Result<Self> {
        folder.create()?;
        folder.check_names_are_free()?;
        let early_lock = match lock(folder) {
            Err(error) if error.cause() == Cause::InUse && is_locked_from_afar(folder) => None,
            lock => Some(lock?),
        };
        let failed = |error| Error::file("write in", &folder.claims(), error);
        let tenure = Tenure(Arc::new(State {
            folder: folder.clone(),
            claim: Claim::stake(&folder.claims()).map_err(failed)?,
            holds: false.into(),
            lost: false.into(),
        }));
        // From here on a failure withdraws the claim.
        let mut ownership = Self {
            tenure: tenure.clone(),
            heart: None,
            lock: early_lock,
        };
        ownership.heart = Some(tenure.keep_up()?);
        tenure.outlast_others(stop, notify)?;
        tenure.0.holds.store(true, Ordering::Relaxed);
        tenure.check()?;

        let ousted = Claim::all_ousted(&folder.claims()).map_err(failed)?;
        if ownership.lock.is_none() {
            if !ousted.is_empty() {
                fs::remove_file(folder.lock_file()).map_err(failed)?;
            }
            ownership.lock = Some(lock(folder)?);
        }
        // The name ties the lock to the claim, and must reach the server before this machine can die.
        if let Some(lock) = &mut ownership.lock {
            let _ = (lock.set_len(0))
                .and_then(|()| writeln!(lock, "{}", this_process()))
                .and_then(|()| lock.sync_data());
        }
        if !ousted.is_empty() {
            store::detach(&folder.store(), &folder.takeovers(), &|| tenure.check())?;
            ousted.iter().for_each(Claim::remove);
        }
        Ok(ownership)
    }

    /// Takes the folder as soon as no other coordinator holds it.
    pub(crate) fn take_in_turn(
        folder: &Folder,
        stop: &Stop,
        notify: &mut dyn FnMut(Notice),
    ) -> Result<Self> {
        let is_in_use = |taken: &Result<Self>| matches!(taken, Err(e) if e.cause() == Cause::InUse);
        let mut taken = Self::take(folder, stop, notify);
        if is_in_use(&taken) {
            notify(Notice::Info(format!(
                "another coordinator holds {}; waiting for it to end",
                folder.path().display()
            )));
        }
        while is_in_use(&taken) {
            if stop.0.is_cancelled() {
                return Err(Error::run(INTERRUPTED));
            }
            sleep(LOOK);
            taken = Self::take(folder, stop, &mut |_| {});
        }
        taken
    }

    pub(crate) fn tenure(&self) -> &Tenure {
        &self.tenure
    }
}

impl Drop for Ownership {
    fn drop(&mut self) {
        if let Some((going, thread)) = self.heart.take() {
            drop(going);
            let _ = thread.join();
        }
        self.tenure.0.claim.remove();
    }
}

impl Tenure {
    /// Looks at the claim, and fails if it is gone.
    pub(crate) fn check(&self) -> Result<()> {
        let State { folder, claim, .. } = &*self.0;
        let line = claim.read();
        if (line.map_err(|error| Error::file("read in", &folder.claims(), error))?).is_none() {
            self.0.lost.store(true, Ordering::Relaxed);
        }
        self.loss().map_or(Ok(()), Err)
    }

    /// Why the run must end, if the last look found the claim gone. It does no I/O.
    pub(crate) fn loss(&self) -> Option<Error> {
        self.0.lost.load(Ordering::Relaxed).then(|| {
            Error::run(format!(
                "this coordinator no longer holds {}: another took over while it was suspended \
                 or cut off, or the folder was moved\nEvery stored result is safe.",
                self.0.folder.path().display()
            ))
        })
    }

    /// Renews the claim until the sender is dropped.
    fn keep_up(&self) -> Result<(Sender<()>, JoinHandle<()>)> {
        let (tenure, (going, ended)) = (self.clone(), channel());
        let beat = move || {
            while ended.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout) {
                let State { claim, holds, .. } = &*tenure.0;
                if claim.renew(holds.load(Ordering::Relaxed)).is_err() {
                    let _ = tenure.check();
                }
            }
        };
        let thread = std::thread::Builder::new().name("claim".into()).spawn(beat);
        let thread = thread.map_err(|error| Error::run(format!("cannot start a thread: {error}")));
        Ok((going, thread?))
    }

    /// Returns when every other claim is gone, and fails if one is alive and comes first.
    fn outlast_others(&self, stop: &Stop, notify: &mut dyn FnMut(Notice)) -> Result<()> {
        let State { folder, claim, .. } = &*self.0;
        let failed = |error| Error::file("use", &folder.claims(), error);
        let mut watched = BTreeMap::<Claim, (Line, Duration)>::new();
        loop {
            let mut others = Claim::all(&folder.claims()).map_err(failed)?;
            others.retain(|other| other != claim);
            for dead in others.extract_if(.., |other| other.is_dead()) {
                dead.remove();
            }
            if others.is_empty() {
                return Ok(());
            }
            for other in others {
                let Some(line) = other.read().map_err(failed)? else {
                    continue;
                };
                let (last, silent) = watched.entry(other.clone()).or_insert_with(|| {
                    notify(Notice::Info(format!(
                        "{} is claimed by {}; waiting up to {} s for a sign of life",
                        folder.path().display(),
                        one_line(line.holder(), 100),
                        SILENCE.as_secs()
                    )));
                    (line.clone(), Duration::ZERO)
                });
                if *last == line {
                    *silent += LOOK;
                } else if line.waits() && *claim < other || last.holder().is_empty() {
                    // Of two that wait, the one with the later name gives way.
                    (*last, *silent) = (line, Duration::ZERO);
                } else {
                    return Err(in_use(folder, line.holder()));
                }
                if *silent >= SILENCE {
                    self.check()?;
                    other.oust().map_err(failed)?;
                }
            }
            if stop.0.is_cancelled() {
                return Err(Error::run(INTERRUPTED));
            }
            sleep(LOOK);
        }
    }
}

/// Takes the file lock, which the system releases when the process ends, unless its machine does too.
fn lock(folder: &Folder) -> Result<File> {
    let path = folder.lock_file();
    let file = File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(&path);
    let file = file.map_err(|error| Error::file("write", &path, error))?;
    // `is_owned` holds the lock for a moment, and so does a process that was just killed.
    for _ in 0..50 {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => sleep(Duration::from_millis(20)),
            Err(TryLockError::Error(error)) => {
                return Err(Error::run(format!(
                    "cannot lock {}: {error}\nA campaign folder needs a file system with locks.",
                    path.display()
                )));
            }
        }
    }
    let refusal = in_use(folder, &fs::read_to_string(&path).unwrap_or_default());
    let advice = format!("If its machine is dead, delete {}.", path.display());
    Err(Error::new(Cause::InUse, format!("{refusal}\n{advice}")))
}

/// Whether the process that the lock file names has a claim from another machine. The first release
/// makes no claims and would not notice a takeover, so its lock always counts.
fn is_locked_from_afar(folder: &Folder) -> bool {
    let holder = fs::read_to_string(folder.lock_file()).unwrap_or_default();
    let claims = [Claim::all, Claim::all_ousted].map(|list| list(&folder.claims()));
    let afar = (claims.into_iter().flatten().flatten()).filter(|claim| !claim.is_of_this_machine());
    let mut lines = afar.filter_map(|claim| claim.read().ok().flatten());
    !holder.is_empty() && lines.any(|line| line.holder() == holder)
}

/// The refusal of a second coordinator.
fn in_use(folder: &Folder, holder: &str) -> Error {
    Error::new(
        Cause::InUse,
        format!(
            "{} is in use: a coordinator is already running there ({})\n\
         Stop it first, or use another folder. `spansweep status` shows its progress.",
            folder.path().display(),
            one_line(holder, 100)
        ),
    )
}

/// Whether a coordinator is running. It writes nothing.
pub(crate) fn is_owned(folder: &Folder) -> bool {
    let is_held = |file: File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
    let claims = Claim::all(&folder.claims()).unwrap_or_default();
    File::open(folder.lock_file()).is_ok_and(is_held) && !is_locked_from_afar(folder)
        || claims.iter().any(shows_life)
}

fn shows_life(claim: &Claim) -> bool {
    let read = || claim.read().ok().flatten();
    let Some(line) = read().filter(|_| !claim.is_dead()) else {
        return false;
    };
    if line.age().is_some_and(|age| age < SILENCE) {
        return true;
    }
    // Another machine's clock may be wrong, so its claim is watched for two beats.
    let has_changed = |_| {
        sleep(LOOK);
        read().is_some_and(|later| later != line)
    };
    !claim.is_of_this_machine() && (0..=2 * BEAT.as_millis() / LOOK.as_millis()).any(has_changed)
}

//! A file that says that a coordinator holds the folder, or wants to.
//!
//! Its name tells the machine and the process. Its one line tells the time, and is renewed each
//! second, so that any machine can see whether the process still runs.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use rustix::process::{Pid, test_kill_process};

use crate::family::stat;
use crate::folder::host_name;

const LIVE: &str = "claim";

/// The extension of a claim that was set aside while its process may still exist.
const OUSTED: &str = "ousted";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Claim(PathBuf);

/// What a claim says. One that is being written may say nothing.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Line(String);

impl Claim {
    /// Makes this process's claim.
    pub(super) fn stake(folder: &Path) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        let unique = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?;
        let name = format!("{}-{}-{unique:x}.{LIVE}", machine(), std::process::id());
        let claim = Self(folder.join(name));
        File::create_new(&claim.0)?;
        claim.renew(false).inspect_err(|_| claim.remove())?;
        Ok(claim)
    }

    pub(super) fn all(folder: &Path) -> io::Result<Vec<Self>> {
        Self::listed(folder, LIVE)
    }

    pub(super) fn all_ousted(folder: &Path) -> io::Result<Vec<Self>> {
        Self::listed(folder, OUSTED)
    }

    fn listed(folder: &Path, extension: &str) -> io::Result<Vec<Self>> {
        let claims = fs::read_dir(folder)?.map(|entry| Ok(Self(entry?.path())));
        let mut claims = claims.collect::<io::Result<Vec<_>>>()?;
        claims.retain(|claim| claim.0.extension().is_some_and(|end| end == extension));
        claims.retain(|claim| claim.process().is_some());
        Ok(claims)
    }

    /// Writes the line anew, in place: a claim that was ousted must not come back.
    pub(super) fn renew(&self, holds: bool) -> io::Result<()> {
        let millis = UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        let state = if holds { "holds" } else { "waits" };
        let line = format!("{millis:015} {state} {}\n", this_process());
        let mut file = File::options().write(true).open(&self.0)?;
        file.write_all(line.as_bytes())
    }

    /// The line, or `None` if the claim is gone. Opening the file makes NFS ask its server.
    pub(super) fn read(&self) -> io::Result<Option<Line>> {
        match fs::read(&self.0) {
            Ok(bytes) => Ok(Some(Line(String::from_utf8_lossy(&bytes).into_owned()))),
            Err(error) if is_gone(&error) => Ok(None),
            // It cannot be seen to change, but it is there.
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                let changed = fs::metadata(&self.0).and_then(|file| file.modified());
                Ok(Some(Line(format!("{:?}", changed.ok()))))
            }
            Err(error) => Err(error),
        }
    }

    pub(super) fn oust(&self) -> io::Result<()> {
        match fs::rename(&self.0, self.0.with_extension(OUSTED)) {
            Err(error) if is_gone(&error) => Ok(()),
            renamed => renamed,
        }
    }

    /// A claim that stays behind only makes the next coordinator look at it.
    pub(super) fn remove(&self) {
        let _ = fs::remove_file(&self.0);
    }

    fn process(&self) -> Option<(&str, Pid)> {
        let mut parts = self.0.file_stem()?.to_str()?.split('-');
        let (machine, pid) = (parts.next()?, parts.next()?.parse::<i32>().ok()?);
        Some((machine, Pid::from_raw(pid.max(0))?))
    }

    pub(super) fn is_of_this_machine(&self) -> bool {
        self.process().is_some_and(|process| process.0 == machine())
    }

    /// Whether its process is known to have ended, which only its own machine can tell.
    pub(super) fn is_dead(&self) -> bool {
        let Some((_, pid)) = self.process().filter(|_| self.is_of_this_machine()) else {
            return false;
        };
        test_kill_process(pid) == Err(rustix::io::Errno::SRCH)
            || stat(pid.as_raw_pid() as u32).is_some_and(|own| own.state == 'Z')
    }
}

impl Line {
    fn part(&self, position: usize) -> &str {
        self.0.splitn(3, ' ').nth(position).unwrap_or_default()
    }

    /// How far its time is from this machine's.
    pub(super) fn age(&self) -> Option<Duration> {
        let written = Duration::from_millis(self.part(0).parse().ok()?);
        Some(UNIX_EPOCH.elapsed().ok()?.abs_diff(written))
    }

    pub(super) fn waits(&self) -> bool {
        self.part(1) == "waits"
    }

    pub(super) fn holder(&self) -> &str {
        self.part(2)
    }
}

fn is_gone(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::NotFound | ErrorKind::StaleNetworkFileHandle
    )
}

/// This process, as messages name it.
pub(super) fn this_process() -> String {
    format!("process {} on {}", std::process::id(), host_name())
}

/// A name for the place in which a process id means what it means here.
fn machine() -> String {
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").ok();
    let container = fs::read_link("/proc/self/ns/pid").ok();
    let place = format!("{:?}", (host_name(), boot, container));
    blake3::hash(place.as_bytes()).to_hex()[..16].to_owned()
}

//! A process and all that it has started, where the system says.

use std::collections::HashMap;
use std::fs;

use procfs_core::FromRead;
use procfs_core::process::{Stat, StatM};

/// The state of a process.
pub(crate) fn stat(pid: u32) -> Option<Stat> {
    Stat::from_file(format!("/proc/{pid}/stat")).ok()
}

/// The state of each of its threads.
pub(crate) fn threads(pid: u32) -> impl Iterator<Item = Stat> {
    listed(format!("/proc/{pid}/task"))
}

fn listed(folder: String) -> impl Iterator<Item = Stat> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    // `/proc/self` would count this process twice.
    let own = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir()));
    own.flat_map(|entry| Stat::from_file(entry.path().join("stat")))
}

/// The processes below one.
pub(crate) fn descendants(pid: u32) -> Vec<u32> {
    let mut children = HashMap::<u32, Vec<u32>>::new();
    for own in listed("/proc".into()) {
        children
            .entry(own.ppid as u32)
            .or_default()
            .push(own.pid as u32);
    }
    let (mut found, mut next) = (children.remove(&pid).unwrap_or_default(), 0);
    while let Some(own) = found.get(next).copied() {
        found.extend(children.remove(&own).unwrap_or_default());
        next += 1;
    }
    found
}

/// The bytes of a process that are in memory.
pub(crate) fn resident(pid: u32) -> Option<u64> {
    let pages = StatM::from_file(format!("/proc/{pid}/statm")).ok()?;
    Some(pages.resident * rustix::param::page_size() as u64)
}

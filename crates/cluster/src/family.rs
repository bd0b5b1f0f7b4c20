//! A process and all that it has started, where the system says.

use std::collections::HashMap;
use std::fs;

/// The processes below one.
pub(crate) fn descendants(pid: u32) -> Vec<u32> {
    let mut children = HashMap::<u32, Vec<u32>>::new();
    for entry in fs::read_dir("/proc").into_iter().flatten().flatten() {
        let parent = |own: u32| {
            // A program's name need not be text.
            let line = fs::read(format!("/proc/{own}/stat")).ok()?;
            field(&String::from_utf8_lossy(&line), 1)?.parse().ok()
        };
        if let Some(own) = entry
            .file_name()
            .to_str()
            .and_then(|name| name.parse().ok())
            && let Some(parent) = parent(own)
        {
            children.entry(parent).or_default().push(own);
        }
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
    let pages = fs::read_to_string(format!("/proc/{pid}/statm")).ok()?;
    let pages: u64 = pages.split(' ').nth(1)?.parse().ok()?;
    Some(pages * rustix::param::page_size() as u64)
}

/// A field of a `stat` file, counted from the one after the program's name.
pub(crate) fn field(line: &str, position: usize) -> Option<&str> {
    line.rsplit(')').next()?.split_whitespace().nth(position)
}

//! A solver process's error output. Marked lines are its log, which its worker passes on. The end
//! of the rest is kept, to explain a crash.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use spansweep_network::wording::printable;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, BufReader};

/// What a line of the log starts with: ASCII's record separator.
const MARK: char = '\x1e';

/// How much of the end of the other output is kept, in bytes.
const TAIL: usize = 2048;

/// The most bytes that are read as one line.
const LONGEST_LINE: u64 = 64 << 10;

/// The cell that this process is solving. A span would not reach the search's own threads.
static CELL: Mutex<String> = Mutex::new(String::new());

/// Names the cell that the following lines are about.
pub(super) fn begin(cell: &str) {
    *CELL.lock().unwrap_or_else(PoisonError::into_inner) = printable(cell);
}

/// In a solver process, gives its worker a line of the log, with the cell's name before it.
pub fn log_to_worker(line: &str) {
    let cell = CELL.lock().unwrap_or_else(PoisonError::into_inner);
    let _ = io::stderr().write_all(format!("{MARK}{cell}: {line}\n").as_bytes());
}

/// Gives each line of the log to `log`, and returns the end of the other output.
pub(super) async fn relay(stream: impl AsyncRead + Unpin, mut log: impl FnMut(&str)) -> Vec<u8> {
    let (mut stream, mut tail) = (BufReader::new(stream), Vec::new());
    loop {
        let (mut line, mut next) = (Vec::new(), (&mut stream).take(LONGEST_LINE));
        if !matches!(next.read_until(b'\n', &mut line).await, Ok(1..)) {
            return tail;
        }
        // A library may have left its own line unfinished.
        if let Some(mark) = line.iter().position(|&byte| byte == MARK as u8) {
            log(String::from_utf8_lossy(&line[mark + 1..]).trim_end());
            line.truncate(mark);
        }
        tail.extend(line);
        tail.drain(..tail.len().saturating_sub(TAIL));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn the_log_stays_out_of_a_solvers_last_words() {
        let noise = "x".repeat(200_000);
        let output = format!("{MARK}a: one\n{noise}\nno {MARK}a: two\nroute\n{MARK}b: three\n");
        let mut lines = Vec::new();
        let tail = relay(output.as_bytes(), |line| lines.push(line.to_owned())).await;
        assert_eq!(lines, ["a: one", "a: two", "b: three"]);
        assert!(tail.len() == TAIL && tail.ends_with(b"x\nno route\n"));
    }
}

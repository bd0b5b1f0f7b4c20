//! The `spansweep` command.

fn main() {}

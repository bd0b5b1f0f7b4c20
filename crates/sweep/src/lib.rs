//! Sweep files, cells, job keys and result records for spansweep.

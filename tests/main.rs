//! End-to-end tests of the real `spansweep` binary, one module for each subject.

mod support;

mod init;

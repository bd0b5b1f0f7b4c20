//! End-to-end tests of the real `spansweep` binary, one module for each subject.

mod support;

mod bills;
mod campaigns;
mod check;
mod existing;
mod init;
mod limits;
mod manual;
mod networks;
mod overwriting;
mod plan;
mod prices;
mod reference;
mod report;
mod risks;
mod scales;
mod solve;
mod stored;

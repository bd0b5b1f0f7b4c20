//! Export, report and drawing, on small campaigns that are really solved.

mod draw;
mod export;
mod report;
mod support;

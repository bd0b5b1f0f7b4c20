//! Tests of the crate through its public interface.

mod awkward;
mod formats;
mod generator;
mod limits;
mod properties;
mod public;
mod routes;
mod saved;
mod side_files;
mod support;
mod tables;
mod writers;

//! Tests of the crate through its public interface.

mod amounts;
mod awkward;
mod columns;
mod exported;
mod formats;
mod generator;
mod limits;
mod maps;
mod matrices;
mod misreadings;
mod old_excel;
mod properties;
mod public;
mod readings;
mod risks;
mod routes;
mod saved;
mod sheets;
mod side_files;
mod support;
mod tables;
mod traffic;
mod writers;

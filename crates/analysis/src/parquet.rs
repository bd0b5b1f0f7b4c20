//! Writes Parquet that every reader takes alike.

use std::io::Write;
use std::sync::PoisonError;

use polars::io::parquet::write::{BatchedWriter, KeyValueMetadata, ParquetMetadataContext};
use polars::prelude::{ParquetCompression, ParquetWriter, PolarsResult};

use crate::batch::{Audience, Batch};

pub(crate) struct Writer<W: Write>(BatchedWriter<W>);

impl<W: Write> Writer<W> {
    /// Starts a file with the columns of `batch`.
    pub(crate) fn new(file: W, batch: &Batch) -> PolarsResult<Self> {
        // Snappy is the one codec that even the smallest builds of Arrow have.
        let writer = ParquetWriter::new(file).with_compression(ParquetCompression::Snappy);
        writer.batched(&batch.schema()).map(Self)
    }

    /// Adds a row group.
    pub(crate) fn write(&mut self, batch: &Batch) -> PolarsResult<()> {
        self.0.write_batch(&batch.frame(Audience::Programs)?)
    }

    /// Ends the file with this metadata and no other. Polars would add an Arrow schema that calls
    /// text `string_view`, which R and much of pyarrow cannot work with.
    pub(crate) fn finish(self, metadata: Vec<(String, String)>) -> PolarsResult<()> {
        let pairs = KeyValueMetadata::from_static(metadata)
            .collect(ParquetMetadataContext { arrow_schema: "" })?;
        let mut file = self
            .0
            .get_writer()
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        file.end(Some(pairs)).map(drop)
    }
}

//! Writes one table in batches, as Parquet and, on request, as CSV.

use std::path::Path;

use polars::prelude::{CsvWriter, SerWriter};

use crate::batch::{Audience, Batch, Kind, Value};
use crate::error::{Result, Writing};
use crate::parquet;
use crate::pending::{Draft, Pen, PendingFile};

/// The fields in a row group. It bounds the memory of an export, whatever the campaign's size.
const BATCH_FIELDS: usize = 1 << 20;

/// What all the tables of one export share.
pub(super) struct Target<'a> {
    pub dir: &'a Path,

    pub csv: bool,
}

pub(super) struct Sink {
    batch: Batch,
    parquet: (PendingFile, parquet::Writer<Pen>),
    csv: Option<PendingFile>,
}

impl Sink {
    pub(super) fn new(target: &Target, file: &str, columns: Vec<(String, Kind)>) -> Result<Self> {
        let batch = Batch::new(columns);
        let staged = PendingFile::new(target.dir.join(file))?;
        let writer = staged.written(parquet::Writer::new(staged.pen()?, &batch))?;
        let csv = target
            .csv
            .then(|| PendingFile::new(staged.path().with_extension("csv")))
            .transpose()?;
        if let Some(csv) = &csv {
            let mut empty = batch.frame(Audience::Spreadsheets).writing(csv.path())?;
            csv.written(CsvWriter::new(csv.pen()?).finish(&mut empty))?;
        }
        Ok(Self {
            batch,
            parquet: (staged, writer),
            csv,
        })
    }

    pub(super) fn push<'a>(&mut self, row: impl IntoIterator<Item = Value<'a>>) -> Result<()> {
        self.batch.push(row);
        if self.batch.fields() >= BATCH_FIELDS {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> Result<()> {
        let (staged, writer) = &mut self.parquet;
        staged.written(writer.write(&self.batch))?;
        if let Some(csv) = &self.csv {
            let mut frame = self
                .batch
                .frame(Audience::Spreadsheets)
                .writing(csv.path())?;
            let mut writer = CsvWriter::new(csv.pen()?).include_header(false);
            csv.written(writer.finish(&mut frame))?;
        }
        self.batch.clear();
        Ok(())
    }

    /// The finished files, on disk but not yet under their names.
    pub(super) fn finish(mut self, metadata: &[(String, String)]) -> Result<Vec<Draft>> {
        self.flush()?;
        let (staged, writer) = self.parquet;
        staged.written(writer.finish(metadata.to_vec()))?;
        let files = [staged].into_iter().chain(self.csv);
        files.map(PendingFile::finish).collect()
    }
}

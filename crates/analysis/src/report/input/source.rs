//! Reads the exported Parquet files.

use std::collections::HashMap;
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use polars::prelude::*;
use spansweep_sweep::Field;

use crate::error::{Error, Result};
use crate::format::{self, key};
use crate::report::factor::{Factor, NO_BOUND};

/// An open Parquet file.
pub(in crate::report) struct Source {
    pub path: PathBuf,
    reader: ParquetReader<File>,
    pub rows: usize,
    pub columns: Vec<String>,
    pub metadata: HashMap<String, String>,
}

fn damaged(path: &Path, error: &PolarsError) -> Error {
    Error::read(
        path,
        format!("{error}; delete it, and `spansweep export` writes it anew"),
    )
}

impl Source {
    pub(in crate::report) fn open(path: PathBuf) -> Result<Self> {
        let file = File::open(&path).map_err(|error| match error.kind() {
            ErrorKind::NotFound | ErrorKind::NotADirectory => Error::read(
                &path,
                "there is no such file; `spansweep run` and `spansweep export` write it",
            ),
            _ => Error::read(&path, error),
        })?;
        let mut reader = ParquetReader::new(file);
        let schema = reader.schema().map_err(|error| damaged(&path, &error))?;
        let rows = reader.num_rows().map_err(|error| damaged(&path, &error))?;
        let pairs = reader
            .get_metadata()
            .map_err(|error| damaged(&path, &error))?
            .key_value_metadata()
            .clone();
        let metadata: HashMap<_, _> = pairs
            .into_iter()
            .flatten()
            .filter_map(|pair| Some((pair.key, pair.value?)))
            .collect();
        let version = metadata
            .get(key::FORMAT)
            .and_then(|version| version.parse::<u32>().ok());
        if version.is_some_and(|version| version > format::VERSION) {
            return Err(Error::read(
                &path,
                "a later release of spansweep wrote it; upgrade to read it",
            ));
        }
        Ok(Self {
            path,
            reader,
            rows,
            columns: schema.iter_names().map(ToString::to_string).collect(),
            metadata,
        })
    }

    /// The `wanted` columns as the wanted types, from `rows` (a start and a count) or from all.
    /// Those that the file lacks are null, so that tables from any release can be read.
    pub(in crate::report) fn read(
        self,
        wanted: &[(String, DataType)],
        rows: Option<(usize, usize)>,
    ) -> Result<DataFrame> {
        let present = wanted
            .iter()
            .map(|(name, _)| name.clone())
            .filter(|name| self.columns.contains(name));
        let reader = self
            .reader
            .with_columns(Some(present.collect()))
            .with_slice(rows)
            .set_rechunk(true);
        let typed = || {
            let frame = reader.finish()?;
            let column = |(name, kind): &(String, DataType)| match frame.column(name) {
                Ok(column) => column.strict_cast(kind),
                Err(_) => Ok(Column::full_null(name.into(), frame.height(), kind)),
            };
            DataFrame::new(
                frame.height(),
                wanted.iter().map(column).collect::<PolarsResult<_>>()?,
            )
        };
        typed().map_err(|error| damaged(&self.path, &error))
    }

    /// One column in its own type, for a condition. It is null if the file lacks it.
    pub(super) fn fields(self, name: &str) -> Result<Vec<Field<'static>>> {
        if !self.columns.iter().any(|column| column == name) {
            return Ok(vec![Field::Null; self.rows]);
        }
        let read = || {
            let frame = self.reader.with_columns(Some(vec![name.into()])).finish()?;
            let column = frame.column(name)?;
            let fields: Vec<Option<Field>> = match column.dtype() {
                kind if kind.is_integer() => (column.cast(&DataType::Int64)?.i64()?.iter())
                    .map(|own| own.map(Field::Int))
                    .collect(),
                kind if kind.is_float() => numbers(&frame, name)?
                    .into_iter()
                    .map(|own| own.map(Field::Real))
                    .collect(),
                _ => (column.cast(&DataType::String)?.str()?.iter())
                    .map(|own| Some(Field::Text(own?.to_owned().into())))
                    .collect(),
            };
            Ok(fields
                .into_iter()
                .map(|own| own.unwrap_or(Field::Null))
                .collect())
        };
        read().map_err(|error| damaged(&self.path, &error))
    }
}

/// Each cell's value of a factor as text, which is empty where it has none.
pub(in crate::report) fn written(frame: &DataFrame, factor: Factor) -> PolarsResult<Vec<String>> {
    let shown = |number: Option<f64>| match number {
        Some(NO_BOUND) => "none".into(),
        _ => number.map_or(String::new(), |own| own.to_string()),
    };
    Ok(match factor.is_number() {
        true => numbers(frame, factor.key())?
            .into_iter()
            .map(shown)
            .collect(),
        false => texts(frame, factor.key())?
            .into_iter()
            .map(Into::into)
            .collect(),
    })
}

/// Names and types for [`Source::read`].
pub(in crate::report) fn typed(texts: &[&str], numbers: &[&str]) -> Vec<(String, DataType)> {
    let texts = texts
        .iter()
        .map(|name| (name.to_string(), DataType::String));
    texts
        .chain(
            numbers
                .iter()
                .map(|name| (name.to_string(), DataType::Float64)),
        )
        .collect()
}

/// A column of numbers. One that is not finite counts as missing.
pub(in crate::report) fn numbers(frame: &DataFrame, name: &str) -> PolarsResult<Vec<Option<f64>>> {
    let column = frame.column(name)?.cast(&DataType::Float64)?;
    Ok(column
        .f64()?
        .iter()
        .map(|value| value.filter(|value| value.is_finite()))
        .collect())
}

/// A column of text, with null as the empty string.
pub(in crate::report) fn texts<'a>(frame: &'a DataFrame, name: &str) -> PolarsResult<Vec<&'a str>> {
    Ok(frame
        .column(name)?
        .str()?
        .iter()
        .map(Option::unwrap_or_default)
        .collect())
}

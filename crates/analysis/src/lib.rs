//! Parquet tables, statistics and reports for spansweep campaigns.

//! The names that the writer and the reader of the Parquet files share.

/// Rises only if a column changes its meaning or type. Adding one does not change it.
pub(crate) const VERSION: u32 = 1;

/// The name of the main table in a campaign's folder.
pub const RESULTS_FILE: &str = "results.parquet";
pub(crate) const SPANS_FILE: &str = "spans.parquet";
pub(crate) const NODES_FILE: &str = "nodes.parquet";
pub(crate) const ROUTES_FILE: &str = "routes.parquet";
pub(crate) const TRACE_FILE: &str = "trace.parquet";

/// Keys of the files' metadata.
pub(crate) mod key {
    pub(crate) const FORMAT: &str = "spansweep.format_version";
    pub(crate) const PRODUCT: &str = "spansweep.version";
    pub(crate) const SOLVER: &str = "spansweep.solver";
    pub(crate) const SWEEP: &str = "spansweep.sweep";
    pub(crate) const CELLS: &str = "spansweep.cells";
    pub(crate) const REVISION: &str = "spansweep.revision";
}

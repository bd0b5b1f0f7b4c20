//! The sizes past which input is refused. All are far above what can be designed.

/// Bytes in a file, also after it is decompressed.
pub(crate) const FILE_BYTES: usize = 128 << 20;
/// Levels of nesting in GML, XML and JSON.
pub(crate) const NESTING: usize = 64;
/// Values in a file: cells, JSON or GML values, or XML elements and attributes.
pub(crate) const VALUES: usize = 5_000_000;
/// Lines in a text table, or filled rows in a sheet.
pub(crate) const ROWS: usize = 2_000_000;
/// Sheets in a workbook, and headed tables in a file.
pub(crate) const TABLES: usize = 100;
/// Bytes in a node's name or id.
pub(crate) const NAME_BYTES: usize = 1_000;
/// Nodes in a network.
pub(crate) const NODES: usize = 200_000;
/// Links in a file, before twins are merged.
pub(crate) const LINKS: usize = 1_000_000;
/// Demands in a file, before the two directions are merged.
pub(crate) const DEMANDS: usize = 4_000_000;
/// Nodes in a network that is generated or gets gravity demands, which join every pair.
pub const GRAVITY_NODES: usize = 2_000;
/// Units in all the demands of a network together.
pub const TOTAL_DEMAND: u64 = 1_000_000_000_000_000;
/// The length of a span, and the size of a coordinate.
pub(crate) const LENGTH: f64 = 1e15;
/// Working and restoration routes that are kept in lists. More are only described.
pub const ROUTES: usize = 2_000_000;
/// Hops in all those routes together.
pub(crate) const ROUTE_HOPS: usize = 40_000_000;
/// Routes of one kind that are listed where no budget cuts the lists.
pub(crate) const ROUTES_WITHOUT_BUDGET: usize = 250_000;
/// Routes that are looked at to see where the budget cuts each list.
pub(crate) const ROUTES_COUNTED: usize = 30_000_000;
/// Spans in a network whose routes are not listed.
pub(crate) const SPANS_WITHOUT_LISTS: usize = 5_000;
/// Nodes up to which [`inspect`](crate::inspect) makes gravity demands. It refuses nothing past it.
pub(crate) const INSPECTED_GRAVITY_NODES: usize = 300;

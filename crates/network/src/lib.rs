//! Networks for span-restorable design: graphs with demands, their eligible routes, a generator
//! of synthetic ones, and readers for the files that planners have.
//!
//! ```
//! use spansweep_network::{Generator, HopLimit, RouteRules, Routes};
//!
//! let network = Generator::new(9, 3.8, 1).generate()?;
//! assert_eq!(network.spans().len(), 17);
//!
//! let routes = Routes::list(&network, &RouteRules::new(HopLimit::Auto(5)))?;
//! assert!(routes.restoration(0).len() >= 5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod amount;
mod generate;
mod gravity;
mod network;
mod read;
mod routes;
mod write;

// These serve spansweep's other crates, and are no part of the library's interface.
#[doc(hidden)]
pub mod graph;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod wording;
#[doc(hidden)]
pub use amount::scientific;
#[doc(hidden)]
pub use read::{SpanRow, SpanSheet, decode_text};
#[doc(hidden)]
pub use routes::{Extent, Reach, RouteSet, Ruler};

pub use generate::{DemandRounding, GenerateError, Generator, GraphKind, Traffic};
pub use network::{Demand, ListedModule, Network, NetworkError, Node, RiskGroup, Span};
pub use read::{
    Bridges, Columns, Components, Coordinates, Counts, Decimal, Directions, Format, Installed,
    Mass, MaxModules, NoLink, Note, ReadError, ReadOptions, Reading, Twins, inspect, read,
    read_bytes,
};
pub use routes::{
    HopLimit, LengthLimit, Route, RouteCounts, RouteError, RouteRules, Routes, Scope,
};

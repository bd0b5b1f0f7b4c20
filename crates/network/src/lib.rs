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

mod generate;
mod graph;
mod gravity;
pub mod limits;
mod network;
mod read;
mod routes;
mod write;

pub use generate::{GenerateError, Generator, Traffic};
pub use network::{Demand, ListedModule, Network, NetworkError, Node, Span};
pub use read::*;
pub use routes::{HopLimit, Route, RouteCounts, RouteError, RouteRules, Routes, Scope};

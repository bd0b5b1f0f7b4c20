//! Tests of the design crate through its public interface.

mod agreement;
mod cases;
mod exhaustive;
mod failures;
mod heavy_loads;
mod limits;
mod near_ties;
mod no_hop_limit;
mod prices;
mod random;
mod sharing;
mod trace;
mod truth;
mod verifier;

//! The gRPC contract between a spansweep coordinator and its workers.
//!
//! `spansweep/v1/coordinator.proto` defines it. Messages may gain fields and kinds in any release,
//! so build them with `..Default::default()` and match them with a catch-all arm.

/// The revision of the contract's rules that [`Hello`] declares. Added fields do not change it.
pub const PROTOCOL: u32 = 1;

/// The largest message that either side always accepts, in bytes. A coordinator that accepts more
/// says so in the metadata `spansweep-max-message` of its answer.
pub const MAX_MESSAGE: usize = 64 << 20;

#[allow(missing_docs, clippy::all)]
mod generated {
    tonic::include_proto!("spansweep.v1");
}

pub use generated::*;

impl From<from_worker::Kind> for FromWorker {
    fn from(kind: from_worker::Kind) -> Self {
        Self { kind: Some(kind) }
    }
}

impl From<to_worker::Kind> for ToWorker {
    fn from(kind: to_worker::Kind) -> Self {
        Self { kind: Some(kind) }
    }
}

#[cfg(test)]
mod tests {
    const RELEASED: &str = include_str!("../released.txt");
    const CURRENT: &str = include_str!(concat!(env!("OUT_DIR"), "/contract.txt"));

    fn lacking(text: &str, lines_of: &'static str) -> String {
        let missing = lines_of
            .lines()
            .filter(|&line| !text.lines().any(|known| known == line));
        missing.collect::<Vec<_>>().join("\n")
    }

    #[test]
    fn the_contract_only_grows() {
        let broken = lacking(CURRENT, RELEASED);
        assert!(broken.is_empty(), "released peers rely on these:\n{broken}");
        let added = lacking(RELEASED, CURRENT);
        assert!(
            added.is_empty(),
            "add these to proto/released.txt:\n{added}"
        );
    }
}

//! The gRPC contract between a spansweep coordinator and its workers.

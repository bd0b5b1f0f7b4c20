//! Modular capacity design of span-restorable networks: methods, engines and verifier.

//! Feeds the parser that `PARSER` names. It runs in a scratch folder that holds the fixtures.
#![no_main]

mod network;
#[cfg(feature = "sweep")]
mod sweep;

use std::sync::LazyLock;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match PARSER.as_str() {
    #[cfg(feature = "sweep")]
    "sweep" => sweep::file(bytes),
    #[cfg(feature = "sweep")]
    "prices" => sweep::prices(bytes),
    parser => network::feed(parser, bytes),
});

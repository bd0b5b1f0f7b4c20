//! The keys of the sweep file. The JSON Schema is their only list, so it cannot fall behind.

use std::sync::LazyLock;

use serde_json::Value;

use crate::error::{advice, similar_word};

/// The JSON Schema of the sweep file, with which editors complete and check it.
pub const JSON_SCHEMA: &str = include_str!("../../sweep.schema.json");

static SCHEMA: LazyLock<Value> =
    LazyLock::new(|| serde_json::from_str(JSON_SCHEMA).expect("the schema is JSON"));

/// A kind of table in the sweep file.
#[derive(Clone, Copy)]
pub(super) struct Section {
    pointer: &'static str,
    /// Where its keys go, for a user who put one elsewhere.
    place: &'static str,
    pub example: &'static str,
}

impl Section {
    pub const SWEEP: Self = Self::new("", "at the top of the file, above every [table]", "");
    pub const SOLVER: Self = Self::new("/properties/solver", "under [solver]", "[solver]");
    pub const PMSCP: Self = Self::new("/properties/pmscp", "under [pmscp]", "[pmscp]");
    pub const NETWORK: Self = Self::new(
        "/definitions/network",
        "in a network's entry, as in networks = [{ path = \"net.json\", demand_unit = 40 }]",
        "{ path = \"net.json\" }",
    );
    pub const GENERATE: Self = Self::new(
        "/definitions/generate",
        "in a generator, as in networks = [{ generate = { nodes = 9, seeds = 5 } }]",
        "{ nodes = 9, seeds = 5 }",
    );
    pub const PRICES: Self = Self::new(
        "/definitions/prices",
        "under [prices.NAME]",
        "[prices.vendor]",
    );
    pub const ENGINE: Self = Self::new(
        "/definitions/engine",
        "under [engines.NAME]",
        "[engines.cycles]",
    );
    pub const PRECISION: Self = Self::new(
        "/definitions/precision",
        "in a generator's seeds, as in seeds = { precision = 1.0 }",
        "",
    );
    pub const SPAN_PRICES: Self = Self::new("/definitions/span_prices", "", "{ fixed = 500 }");
    pub const PRICE_TABLE: Self = Self::new("/definitions/price_table", "", "");
    pub const PRICE_COLUMNS: Self =
        Self::new("/definitions/price_columns", "", "{ fixed = \"Lease\" }");
    pub const RISK_GROUP: Self = Self::new("/definitions/risk_group", "", "");
    pub const HOP_LIMITS: Self = Self::new("/definitions/hop_limits", "", "");
    pub const LENGTH_LIMITS: Self = Self::new("/definitions/length_limits", "", "");
    pub const RANGE: Self = Self::new("/definitions/range", "", "");

    const fn new(pointer: &'static str, place: &'static str, example: &'static str) -> Self {
        Self {
            pointer,
            place,
            example,
        }
    }

    pub fn keys(self) -> impl Iterator<Item = &'static str> {
        let keys = self.properties().as_object().into_iter().flatten();
        keys.map(|(key, _)| key.as_str())
    }

    /// The schema of each key.
    pub fn properties(self) -> &'static Value {
        SCHEMA
            .pointer(self.pointer)
            .map_or(&Value::Null, |section| &section["properties"])
    }

    /// What to do about a key that the section lacks.
    pub fn advice(self, typed: &str) -> String {
        let own: Vec<_> = self.keys().collect();
        let sections = [
            Self::SWEEP,
            Self::SOLVER,
            Self::PMSCP,
            Self::GENERATE,
            Self::NETWORK,
            Self::PRICES,
            Self::ENGINE,
            Self::PRECISION,
        ];
        let home = |key: &str| {
            sections
                .iter()
                .find(|section| section.keys().any(|own| own == key))
        };
        let all = own
            .iter()
            .copied()
            .chain(sections.iter().flat_map(|section| section.keys()));
        let elsewhere = similar_word(typed, all).filter(|key| !own.contains(key));
        match elsewhere.and_then(|key| Some((key, home(key)?))) {
            Some((key, home)) => format!("`{key}` belongs {}", home.place),
            None => advice(typed, &own),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Section;

    #[test]
    fn lists_every_option_for_reading_a_network() {
        let options = serde_json::to_value(spansweep_network::ReadOptions::default()).unwrap();
        for option in options.as_object().unwrap().keys() {
            assert!(
                Section::NETWORK.keys().any(|key| key == option),
                "add `{option}` to the network definition in sweep.schema.json"
            );
        }
    }
}

//! Spans that are cut together.

use serde::{Deserialize, Serialize};

use super::{Network, NetworkError};

/// Spans that share a duct, a bridge or a building's entry, and so fail together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RiskGroup {
    /// It is the user's text: escape it wherever it is shown.
    pub name: String,
    /// Span positions, in rising order.
    pub spans: Vec<usize>,
    /// How often all of them are cut at once, on average.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cuts_per_year: Option<f64>,
    /// How long such a cut lasts, on average.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repair_hours: Option<f64>,
}

impl RiskGroup {
    /// A group of the spans at these positions, in any order.
    pub fn new(name: impl Into<String>, spans: impl IntoIterator<Item = usize>) -> Self {
        let mut spans = Vec::from_iter(spans);
        spans.sort_unstable();
        spans.dedup();
        Self {
            name: name.into(),
            spans,
            cuts_per_year: None,
            repair_hours: None,
        }
    }
}

impl Network {
    /// The same network with these risk groups.
    pub fn with_risk_groups(mut self, groups: Vec<RiskGroup>) -> Result<Self, NetworkError> {
        self.risk_groups.clear();
        for mut group in groups {
            group.spans.sort_unstable();
            group.spans.dedup();
            if (group.spans.last()).is_none_or(|&last| last >= self.spans.len()) {
                return Err(NetworkError(format!(
                    "the risk group {:?} is empty, or has a span that does not exist",
                    group.name
                )));
            }
            self.risk_groups.push(group);
        }
        Ok(self)
    }

    /// The risk groups. A span may be in several.
    pub fn risk_groups(&self) -> &[RiskGroup] {
        &self.risk_groups
    }
}

//! Spans that are cut together.

use serde::{Deserialize, Serialize};

use super::{Network, NetworkError};

/// Spans that share a duct, a bridge or a building's entry, and so fail together.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RiskGroup {
    /// It is the user's text: escape it wherever it is shown.
    pub name: String,
    /// Span positions, in rising order.
    pub spans: Vec<usize>,
}

impl RiskGroup {
    /// A group of the spans at these positions, in any order.
    pub fn new(name: impl Into<String>, spans: impl IntoIterator<Item = usize>) -> Self {
        let mut spans = Vec::from_iter(spans);
        spans.sort_unstable();
        spans.dedup();
        let name = name.into();
        Self { name, spans }
    }
}

impl Network {
    /// The same network with these risk groups.
    pub fn with_risk_groups(mut self, groups: Vec<RiskGroup>) -> Result<Self, NetworkError> {
        self.risk_groups.clear();
        for group in groups {
            let group = RiskGroup::new(group.name, group.spans);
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

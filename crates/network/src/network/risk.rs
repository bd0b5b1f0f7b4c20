//! Spans that are cut together, and how often spans are cut.

use serde::{Deserialize, Serialize};

use super::{Network, NetworkError};

const HOURS_A_YEAR: f64 = 8760.0;

/// Spans that share a duct, a bridge or a building's entry, and so fail together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RiskGroup {
    /// It is the user's text: escape it wherever it is shown.
    pub name: String,
    /// Span positions, in rising order.
    pub spans: Vec<usize>,
    /// How often all of them are cut at once, on average.
    #[serde(default)]
    pub cuts_per_year: Option<f64>,
    /// How long such a cut lasts, on average.
    #[serde(default)]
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
        self.check_rates().map(|()| self)
    }

    /// The same network with these rates on every span that has none of its own. The hours also go to
    /// each risk group that has only its cuts a year.
    pub fn with_rates(
        mut self,
        cuts_per_1000_km: Option<f64>,
        repair_hours: Option<f64>,
    ) -> Result<Self, NetworkError> {
        for span in &mut self.spans {
            let by_length = cuts_per_1000_km.map(|rate| rate * span.length / 1000.0);
            span.cuts_per_year = span.cuts_per_year.or(by_length);
            span.repair_hours = span.repair_hours.or(repair_hours);
        }
        for group in &mut self.risk_groups {
            group.repair_hours = (group.repair_hours).or(group.cuts_per_year.and(repair_hours));
        }
        self.check_rates().map(|()| self)
    }

    fn check_rates(&self) -> Result<(), NetworkError> {
        let check = |cuts: Option<f64>, hours: Option<f64>, name: &dyn Fn() -> String| {
            let (cuts, hours) = (cuts.unwrap_or(0.0), hours.unwrap_or(0.0));
            match cuts >= 0.0 && hours >= 0.0 && cuts * hours <= HOURS_A_YEAR {
                true => Ok(()),
                false => Err(NetworkError(format!(
                    "{} has {cuts} cuts a year of {hours} hours each, which is no share of a year; \
                     check the rates, and that lengths are in km",
                    name()
                ))),
            }
        };
        for (position, span) in self.spans.iter().enumerate() {
            let name = || format!("span {:?}", self.span_label(position));
            check(span.cuts_per_year, span.repair_hours, &name)?;
        }
        self.risk_groups.iter().try_for_each(|group| {
            let name = || format!("the risk group {:?}", group.name);
            check(group.cuts_per_year, group.repair_hours, &name)
        })
    }

    /// The risk groups. A span may be in several.
    pub fn risk_groups(&self) -> &[RiskGroup] {
        &self.risk_groups
    }
}

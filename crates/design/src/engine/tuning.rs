//! Which parts of the search run. Each can be left out, so that its worth can be measured.

use std::sync::LazyLock;

use crate::engine::log::Part;

/// The environment variable that names the parts to leave out, with commas between them.
const VARIABLE: &str = "SPANSWEEP_WITHOUT";

pub(crate) const BY_THE_UNIT: Part = "by the unit";
pub(crate) const TRUNKS: Part = "trunks";
pub(crate) const ANNEALING: Part = "annealing";
pub(crate) const WINDOWS: Part = "windows";
pub(crate) const BRANCH_AND_CUT: Part = "branch and cut";
pub(crate) const LAGRANGIAN_TREE: Part = "Lagrangian tree";

/// Designs and bounds stay valid without any of the parts.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tuning {
    without: &'static str,
    only_bounds: bool,
}

impl Tuning {
    pub fn from_environment() -> Self {
        static WITHOUT: LazyLock<String> =
            LazyLock::new(|| std::env::var(VARIABLE).unwrap_or_default());
        Self::without(&WITHOUT)
    }

    pub fn without(parts: &'static str) -> Self {
        Self {
            without: parts,
            only_bounds: false,
        }
    }

    /// The same without the heuristics.
    pub fn for_bounds(self) -> Self {
        Self {
            only_bounds: true,
            ..self
        }
    }

    pub fn runs(self, part: Part) -> bool {
        let is_left_out = self.only_bounds && [ANNEALING, WINDOWS].contains(&part);
        !is_left_out && self.without.split(',').all(|name| name.trim() != part)
    }
}

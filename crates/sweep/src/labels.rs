//! The columns that a cell has before it is solved. The tables, the report, `--only` and a cell's name
//! all take them from here.

use spansweep_design::Rounding;
use spansweep_network::Traffic;

use crate::plan::At;
use crate::{Field, Plan};

use self::LabelKind::{Int, Real, Text};

/// The type of a label's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are those of `Field`")]
pub enum LabelKind {
    Int,
    Real,
    Text,
}

/// One column.
#[derive(Debug)]
pub struct Label {
    /// Its name in the results.
    pub column: &'static str,
    /// The type of its values.
    pub kind: LabelKind,
    /// The key of the setting that it shows. A list under that key makes an axis.
    pub setting: Option<&'static str>,
    /// Its heading in a report, if it is a setting that changes the problem.
    pub heading: Option<&'static str>,
    value: fn(&At) -> Field<'static>,
    /// Whether a cell's name shows it even where the sweep has one value.
    is_notable: fn(&At) -> bool,
}

const fn fact(column: &'static str, kind: LabelKind, value: fn(&At) -> Field<'static>) -> Label {
    Label {
        column,
        kind,
        setting: None,
        heading: None,
        value,
        is_notable: |_| false,
    }
}

/// A setting of the problem, whose key is its column.
const fn setting(
    column: &'static str,
    heading: &'static str,
    kind: LabelKind,
    value: fn(&At) -> Field<'static>,
) -> Label {
    Label {
        setting: Some(column),
        heading: Some(heading),
        ..fact(column, kind, value)
    }
}

/// A setting of how the problem is solved.
const fn manner(
    key: &'static str,
    column: &'static str,
    kind: LabelKind,
    value: fn(&At) -> Field<'static>,
) -> Label {
    Label {
        setting: Some(key),
        ..fact(column, kind, value)
    }
}

/// Every label.
#[rustfmt::skip]
pub const LABELS: &[Label] = &[
    fact("job_key", Text, |at| text(at.key())),
    fact("problem_key", Text, |at| text(at.problem_key())),
    fact("network", Text, |at| text(at.source.recipe(at.member).name())),
    fact("method", Text, |at| text(at.method())),
    fact("cost_scheme", Text, |at| text(&at.scheme().name)),
    fact("hop_limit", Text, |at| text(&at.hops().label)),
    fact("length_limit", Text, |at| text(at.lengths())),
    fact("traffic_scale", Real, |at| Field::Real(at.plan.axes.traffic_scales[at.place.traffic])),
    fact("demand_scale", Real, |at| Field::Real(at.plan.axes.scales[at.place.scale])),
    fact("restoration_level", Real, |at| Field::Real(at.plan.axes.levels[at.place.level].share())),
    fact("nodes", Int, |at| Field::Int(at.source.first.size().0 as i64)),
    fact("spans", Int, |at| Field::Int(at.source.first.size().1 as i64)),
    fact("degree", Real, |at| real(at.generator().map(|own| own.degree))),
    fact("graph", Text, |at| maybe_text(at.generator().map(|own| own.graph.as_str()))),
    fact("demand_rounding", Text, |at| maybe_text(at.generator().map(|own| own.demand_rounding.as_str()))),
    fact("seed", Int, |at| int(at.generator().map(|_| at.source.seed(at.member)))),
    fact("demand_per_pair", Real, |at| match traffic(at) { Some(Traffic::DemandPerPair(units)) => Field::Real(units), _ => Field::Null }),
    fact("load_per_span", Real, |at| match traffic(at) { Some(Traffic::LoadPerSpan(units)) => Field::Real(units), _ => Field::Null }),
    fact("precision", Real, |at| real(at.source.precision.map(|precision| precision.points))),

    setting("module_sizes", "Module sizes", Text, |at| maybe_text(at.scheme().sizes.as_deref())),
    setting("route_budget", "Route budget", Text, |at| match &at.hops().rules { own if own.ignores_budget => text("none"), own => text(own.budget) }),
    setting("rounding", "Rounding", Text, |at| maybe_text(at.method().minimises_spare().then(|| rounding(at)))),
    setting("demand_unit", "Demand unit", Real, |at| real(at.source.file.as_ref().map(|file| file.demand_unit))),
    Label { setting: Some("dual_levels"), is_notable: |at| at.options().has_pairs(), ..setting("dual_level", "Dual level", Real, |at| Field::Real(at.options().dual_level.share())) },
    Label { is_notable: |_| true, ..setting("min_eliminated", "Fewest eliminated", Int, |at| count(at, at.options().min_eliminated)) },
    Label { is_notable: |_| true, ..setting("max_eliminated", "Most eliminated", Int, |at| count(at, at.options().max_eliminated)) },
    manner("engine", "engine", Text, |at| text(at.options().engine())),
    manner("seed", "solver_seed", Int, |at| int(at.options().seed(at.method()))),
    manner("time_limit", "time_limit", Real, |at| Field::Real(at.time_limit().as_secs_f64())),
    manner("time_per_node", "time_per_node", Real, |at| real(at.options().time_per_node)),
];

impl Label {
    /// The label of this column.
    pub fn named(column: &str) -> Option<&'static Self> {
        LABELS.iter().find(|label| label.column == column)
    }

    /// A cell's value.
    pub fn of(&self, plan: &Plan, cell: usize) -> Field<'static> {
        (self.value)(&plan.at(cell))
    }

    pub(crate) fn is_in_name(&self, at: &At) -> bool {
        self.is_swept(at.plan) || (self.is_notable)(at)
    }

    fn is_swept(&self, plan: &Plan) -> bool {
        self.setting.is_some_and(|key| plan.swept.contains(key))
    }
}

impl Plan {
    /// The labels of the settings for which the sweep lists several values.
    #[doc(hidden)]
    pub fn swept(&self) -> impl Iterator<Item = &'static Label> {
        LABELS.iter().filter(|label| label.is_swept(self))
    }
}

fn text(value: impl ToString) -> Field<'static> {
    Field::Text(value.to_string().into())
}

fn maybe_text(value: Option<&str>) -> Field<'static> {
    value.map_or(Field::Null, text)
}

fn real(value: Option<f64>) -> Field<'static> {
    value.map_or(Field::Null, Field::Real)
}

fn int(value: Option<u64>) -> Field<'static> {
    (value.and_then(|value| value.try_into().ok())).map_or(Field::Null, Field::Int)
}

/// A bound on the count of eliminated spans, where the method heeds it.
fn count(at: &At, bound: Option<usize>) -> Field<'static> {
    int(bound
        .filter(|_| at.method().is_joint())
        .map(|own| own as u64))
}

fn traffic(at: &At) -> Option<Traffic> {
    at.generator().map(|generator| generator.traffic)
}

fn rounding(at: &At) -> &'static str {
    match at.options().rounding {
        Rounding::LargestFirst => "largest_first",
        _ => "cheapest",
    }
}

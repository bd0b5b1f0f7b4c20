//! The columns of `results.parquet`. A column that has been released keeps its name, type and
//! meaning.

use std::sync::LazyLock;

use spansweep_design::{Design, Footprint, Module, Prices};
use spansweep_network::{Network, RouteCounts};
use spansweep_sweep::{Field, LABELS, Label, LabelKind, NetworkInfo, Plan, Row};

use super::Provenance;
use crate::assessment::tempering::{Baseline, Tempering};
use crate::batch::Kind::{self, Bool, Float, Int, Text};
use crate::batch::Value;

/// Everything that one row is made from.
pub(super) struct Cell<'a> {
    pub plan: &'a Plan,
    pub info: &'a NetworkInfo,
    pub network: &'a Network,
    pub family: &'a str,
    pub baseline: &'a Baseline,
    pub row: &'a Row<Provenance>,
    pub tempering: Option<Tempering>,
    pub footprint: Option<Footprint>,
    pub restorability: Option<f64>,
    pub downtime_minutes: Option<f64>,
}

type Column = (&'static str, Kind, for<'a> fn(&'a Cell<'a>) -> Value<'a>);

/// These come first, then the further labels, and then `modules_SIZE` and `price_SIZE` for each module size.
#[rustfmt::skip]
const COLUMNS: &[Column] = &[
    ("network", Text, |c| c.row.cell.network.as_str().into()),
    ("method", Text, |c| c.row.cell.method.as_str().into()),
    ("cost_scheme", Text, |c| c.row.cell.cost_scheme.as_str().into()),
    ("hop_limit", Text, |c| c.row.cell.hop_limit.as_str().into()),
    ("demand_scale", Float, |c| c.row.cell.demand_scale.into()),
    ("restoration_level", Float, |c| c.row.cell.restoration_level.into()),
    ("traffic_scale", Float, |c| c.row.cell.traffic_scale.into()),
    ("length_limit", Text, |c| c.row.cell.length_limit.as_str().into()),

    ("status", Text, |c| c.row.record.status.as_str().into()),
    ("message", Text, |c| c.row.record.message.as_deref().into()),
    ("cost", Float, |c| c.row.cost().into()),
    ("lower_bound", Float, |c| c.row.lower_bound().into()),
    ("gap", Float, |c| c.row.record.gap().into()),
    ("saving_percent", Float, |c| c.row.saving_percent.into()),
    ("working_capacity", Int, |c| c.design().map(Design::working_capacity).into()),
    ("spare_capacity", Int, |c| c.design().map(Design::spare_capacity).into()),
    ("required_capacity", Int, |c| c.design().map(Design::required_capacity).into()),
    ("modular_capacity", Int, |c| c.design().map(Design::modular_capacity).into()),
    ("installed_capacity", Int, |c| c.design().map(Design::installed_capacity).into()),

    ("spans_eliminated", Int, |c| c.design().map(Design::spans_eliminated).into()),
    ("spans_eliminated_min", Int, |c| c.row.record.elimination_range.map(|range| range.min).into()),
    ("spans_eliminated_max", Int, |c| c.row.record.elimination_range.map(|range| range.max).into()),
    ("keep_all_cost", Float, |c| c.row.record.keep_all.and_then(|all| c.row.real(all.cost)).into()),
    ("keep_all_lower_bound", Float, |c| c.row.record.keep_all.and_then(|all| c.row.real(all.lower_bound)).into()),
    ("keep_all_percent", Float, |c| c.keep_all_percent().into()),
    ("working_stretch", Float, |c| c.tempering.as_ref().and_then(|t| t.stretch).into()),
    ("working_stretch_max", Float, |c| c.tempering.as_ref().and_then(|t| t.stretch_max).into()),
    ("cut_pairs", Int, |c| c.tempering.as_ref().map(|t| t.cut_pairs).into()),
    ("cut_pairs_all_spans", Int, |c| c.baseline.cut_pairs.into()),
    ("dual_failure_restorability", Float, |c| c.restorability.into()),
    ("kept_degree", Float, |c| c.footprint.map(|of| of.kept_degree).into()),
    ("restoration_hops_mean", Float, |c| c.footprint.and_then(|of| of.restoration_hops_mean).into()),
    ("restoration_hops_max", Int, |c| c.footprint.and_then(|of| of.restoration_hops_max).into()),
    ("restoration_length_max", Float, |c| c.footprint.and_then(|of| of.restoration_length_max).into()),
    ("working_length_max", Float, |c| c.footprint.and_then(|of| of.working_length_max).into()),
    ("downtime_minutes", Float, |c| c.downtime_minutes.into()),

    ("nodes", Int, |c| c.network.nodes().len().into()),
    ("spans", Int, |c| c.network.spans().len().into()),
    ("mean_degree", Float, |c| (2.0 * c.network.spans().len() as f64 / c.network.nodes().len() as f64).into()),
    ("unprotected_spans", Int, |c| c.network.spans().iter().filter(|span| !span.protected).count().into()),
    ("risk_groups", Int, |c| c.network.risk_groups().len().into()),
    ("dropped_spans", Int, |c| c.network.spans().iter().filter(|span| span.dropped).count().into()),
    ("demand_pairs", Int, |c| c.network.demands().len().into()),
    ("total_demand", Int, |c| c.network.total_demand().into()),
    ("shortest_path_load", Float, |c| c.baseline.load.into()),
    ("network_family", Text, |c| c.family.into()),
    ("degree", Float, |c| c.label("degree")),
    ("graph", Text, |c| c.label("graph")),
    ("seed", Int, |c| c.label("seed")),
    ("demand_per_pair", Float, |c| c.label("demand_per_pair")),
    ("load_per_span", Float, |c| c.label("load_per_span")),
    ("demand_rounding", Text, |c| c.label("demand_rounding")),
    ("network_file", Text, |c| c.info.path.as_deref().into()),
    ("demands_file", Text, |c| c.info.demands_path.as_deref().into()),
    ("demand_unit", Float, |c| c.label("demand_unit")),
    ("network_notes", Text, |c| c.notes().into()),

    ("working_routes", Int, |c| c.working().and_then(RouteCounts::working_count).into()),
    ("restoration_routes", Int, |c| c.routes().and_then(RouteCounts::restoration_count).into()),
    ("mean_working_hop_limit", Float, |c| c.working().map(|routes| routes.mean_working_hop_limit).filter(|&hops| hops > 0.0).into()),
    ("mean_restoration_hop_limit", Float, |c| c.routes().map(|routes| routes.mean_restoration_hop_limit).filter(|&hops| hops > 0.0).into()),
    ("working_lists_cut", Int, |c| c.working().map(|routes| routes.working_lists_cut).into()),
    ("restoration_lists_cut", Int, |c| c.routes().map(|routes| routes.restoration_lists_cut).into()),
    ("doubling_discount_percent", Float, |c| c.row.prices.as_ref().and_then(doubling_discount).into()),

    ("job_key", Text, |c| c.row.key.to_string().into()),
    ("design_from", Text, |c| c.row.record.design_from.map(|key| key.to_string()).into()),
    ("engine", Text, |c| c.label("engine")),
    ("rests_on_highs", Bool, |c| c.row.record.rests_on_highs.into()),
    ("solver_seed", Int, |c| c.label("solver_seed")),
    ("solve_seconds", Float, |c| Some(c.row.record.solve_seconds).filter(|&seconds| c.has_run() || seconds > 0.0).into()),
    ("time_limit", Float, |c| Some(c.row.record.time_limit.as_secs_f64()).filter(|&seconds| c.has_run() || seconds > 0.0).into()),
    ("timed_out", Bool, |c| c.row.record.timed_out.into()),
    ("worker", Text, |c| Some(c.row.extra.worker.as_str()).filter(|worker| !worker.is_empty()).into()),
    ("attempts", Int, |c| c.row.extra.attempts.into()),
    ("threads", Int, |c| c.row.record.threads.into()),
    ("total_seconds", Float, |c| Some(c.row.record.total_seconds()).filter(|&seconds| c.has_run() || seconds > 0.0).into()),

    ("objective", Float, |c| c.real(c.row.record.objective)),
    ("best_cost", Float, |c| c.real(c.row.best.cost)),
    ("best_objective", Float, |c| c.real(c.row.best.objective)),
    ("best_lower_bound", Float, |c| c.real(c.row.best.lower_bound)),
    ("claimed_lower_bound", Float, |c| c.row.record.claimed_lower_bound.into()),
];

/// The labels that have no place above.
static FURTHER: LazyLock<Vec<&Label>> = LazyLock::new(|| {
    let is_new = |label: &&Label| COLUMNS.iter().all(|column| column.0 != label.column);
    LABELS.iter().filter(is_new).collect()
});

pub(super) fn columns(sizes: &[u32]) -> Vec<(String, Kind)> {
    let named = COLUMNS
        .iter()
        .map(|&(name, kind, _)| (name.to_owned(), kind));
    let further = FURTHER.iter().map(|label| {
        let kind = match label.kind {
            LabelKind::Int => Int,
            LabelKind::Real => Float,
            LabelKind::Text => Text,
        };
        (label.column.to_owned(), kind)
    });
    named
        .chain(further)
        .chain(module_columns(sizes))
        .chain(sizes.iter().map(|size| (format!("price_{size}"), Float)))
        .collect()
}

pub(super) fn module_columns(sizes: &[u32]) -> impl Iterator<Item = (String, Kind)> {
    sizes.iter().map(|size| (format!("modules_{size}"), Int))
}

impl Cell<'_> {
    /// A value for each of the [`columns`].
    pub(super) fn values<'a>(&'a self, sizes: &'a [u32]) -> impl Iterator<Item = Value<'a>> {
        let price = |size: u32| mean_price(self.row.prices.as_ref()?, size);
        let modules = move |&size: &u32| {
            let count = price(size)
                .and(self.design())
                .map(|design| design.modules(size));
            Value::from(count)
        };
        let named = COLUMNS.iter().map(|(_, _, value)| value(self));
        named
            .chain(FURTHER.iter().map(|label| self.label(label.column)))
            .chain(sizes.iter().map(modules))
            .chain(sizes.iter().map(move |&size| price(size).into()))
    }

    fn design(&self) -> Option<&Design> {
        self.row.record.design.as_ref()
    }

    /// False for a failure that was recorded from outside the solver.
    fn has_run(&self) -> bool {
        self.row.record.key.is_some()
    }

    fn label(&self, column: &str) -> Value<'static> {
        match Label::named(column).map(|label| label.of(self.plan, self.row.index)) {
            Some(Field::Int(number)) => Value::Int(number),
            Some(Field::Real(number)) => number.into(),
            Some(Field::Text(text)) => Value::Text(text),
            Some(Field::Null) | None => Value::Null,
        }
    }

    fn real(&self, amount: Option<u64>) -> Value<'static> {
        amount.and_then(|amount| self.row.real(amount)).into()
    }

    fn notes(&self) -> Option<String> {
        let notes: Vec<&str> = self
            .info
            .notes
            .iter()
            .map(|note| note.message.as_str())
            .collect();
        (!notes.is_empty()).then(|| notes.join(" | "))
    }

    /// The route counts, if something limits restoration routes.
    fn routes(&self) -> Option<&RouteCounts> {
        self.row.record.routes.as_ref()?.of_restoration()
    }

    /// The route counts, if the method chooses among working routes that something limits.
    fn working(&self) -> Option<&RouteCounts> {
        (self.row.record.routes.as_ref()?.of_working()).filter(|_| self.row.cell.method.is_joint())
    }

    fn keep_all_percent(&self) -> Option<f64> {
        let (kept, best) = (
            self.row.record.keep_all?.cost as f64,
            self.design()?.cost as f64,
        );
        Some(100.0 * (kept - best) / best)
    }
}

/// The mean price of a module over the spans that offer it.
fn mean_price(prices: &Prices, size: u32) -> Option<f64> {
    let offers = prices
        .spans()
        .iter()
        .filter_map(|span| span.modules.iter().find(|module| module.size == size));
    let (sum, count) = offers.fold((0, 0_u32), |(sum, count), module| {
        (sum + module.price, count + 1)
    });
    (count > 0).then(|| prices.to_real(sum) / f64::from(count))
}

/// The economy of scale of any price list: by how many percent a wavelength gets cheaper with each
/// doubling from a span's smallest full module to its largest, as a mean over the spans.
fn doubling_discount(prices: &Prices) -> Option<f64> {
    let discounts = prices.spans().iter().filter_map(|span| {
        let smallest = span.modules.iter().min_by_key(|module| module.size)?;
        let largest = span.modules.iter().max_by_key(|module| module.size)?;
        let unit_price = |module: &Module| {
            module.price as f64 / f64::from(module.size) + module.channel_price as f64
        };
        let doublings = (f64::from(largest.size) / f64::from(smallest.size)).log2();
        let kept = (unit_price(largest) / unit_price(smallest)).powf(1.0 / doublings);
        (doublings > 0.0 && kept.is_finite()).then_some(100.0 * (1.0 - kept))
    });
    let (sum, count) = discounts.fold((0.0, 0.0), |(sum, count), discount| {
        (sum + discount, count + 1.0)
    });
    // Rounded, so that one scheme has one value however many spans were added up.
    (count > 0.0).then(|| (sum / count * 1e6_f64).round() / 1e6)
}
